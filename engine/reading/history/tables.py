"""Find the tables of an export: which sheets hold one, and which cells belong to each field."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from io import BytesIO
from zipfile import is_zipfile

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.limits import MAX_NAMES
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Kind, Sheet
from engine.case.spelling import did_you_mean, folded, identity, quoted
from engine.problems import CaseError, FreshplanError, Place, Problem
from engine.reading import synonyms
from engine.reading.cells import Allowance, Limits, Refusal, Tab, Value, as_text
from engine.reading.formats.archive import Archive
from engine.reading.history.columns import Cells
from engine.reading.history.headings import Columns, Headings, labels, required, settled
from engine.reading.history.unused import apply_marks, report_unused
from engine.reading.layout.headers import report_hidden
from engine.reading.layout.rows import trim_body
from engine.reading.layout.table import Heading, Layout, NameIndex, fill_merges, find_layout
from engine.reading.sources import File, Source, load_files, open_tabs, refusing
from engine.reading.vocabulary import is_among, plain, role_of, total_of
from engine.wording import listed, some

LIMITS = Limits("history", 200, 800, 2_500_000, 20_000_000, "Export a shorter span of dates, or fewer columns.")
STATUS = Column("Status", Kind.TEXT, "text", "Marks a row as void, cancelled or a refund.", "Cancelled")
ROWS_SHOWN = 5
_MOST_FAULTY = 0.2
_FEW_ROWS = 3
_LONG, _LONG_BYTES = 20_000, 5_000_000

Export = Source | pd.DataFrame
Table = Mapping[str, Cells]


@dataclass(eq=False)
class Reading:
    """One go at an export. `columns` is the user's word on it, and `by_headers` their word on earlier layouts.

    The rest is filled in, for the first table, even if the export is refused: its `headers`, the one `found` for each
    column, and a few `rows`, as they were understood or else as they stand.
    """

    columns: Columns | None = None
    by_headers: Mapping[tuple[str, ...], Columns] = field(default_factory=dict)
    log: ProblemLog = field(default_factory=ProblemLog)
    headers: tuple[str, ...] = ()
    found: Columns = field(default_factory=dict)
    rows: pd.DataFrame = field(default_factory=pd.DataFrame)
    is_strict: bool = False
    """Whether one cell that cannot be read refuses the export."""


def tried(read: Callable[[Source, Reading], object], source: Source, reading: Reading) -> tuple[Reading, object]:
    """The reading, with what `read` returned or the FreshplanError that it raised. Both can come from a worker."""
    try:
        outcome = read(source, reading)
    except FreshplanError as error:
        outcome = error
    return replace(reading, log=ProblemLog()), outcome


def open_export(source: Export, log: ProblemLog) -> list[Tab]:
    """The sheets that have anything on them. Raises CaseError."""
    if isinstance(source, pd.DataFrame):
        source = [("data frame.csv", source.to_csv(index=False).encode())]
    files = load_files(source, log, LIMITS)
    _check_together(files, log)
    tabs = [tab for tab in open_tabs(files, lambda *_: True, log, LIMITS) if tab.rows]
    log.file = files[0][0] if len(files) == 1 else None
    for tab in tabs:
        if max(map(len, tab.rows.values())) > MAX_NAMES:
            log.add("error", str(LIMITS.passed(f"This sheet has more than {MAX_NAMES:,} columns")), tab.place())
    log.raise_if_failed()
    return tabs


def _check_together(files: list[File], log: ProblemLog) -> None:
    """Size up all the sheets and files before any is read, since reading them could fill the memory."""
    allowance, rows, cells = Allowance(LIMITS), 0, 0
    for name, content in files if sum(len(content) for _, content in files) > _LONG_BYTES else ():
        with refusing(name, log):
            archive = Archive(content, allowance) if is_zipfile(BytesIO(content)) else None
            for part in archive.parts if archive else [name]:
                row_end = b"\n" if part.lower().endswith((".csv", ".tsv", ".txt")) else b"</c></row>"
                text = archive.read(part) if archive else content
                rows, cells = rows + text.count(row_end), cells + text.count(b"</v>")
                if rows > LIMITS.rows:
                    raise LIMITS.passed(f"The history has more than {LIMITS.rows:,} rows")
                allowance.check(name, cells)
    log.raise_if_failed()


def find_tables(source: Export, sheet: Sheet, reading: Reading) -> list[Table]:
    """The sheets that are named after `sheet`, or else all that have its headers. Raises CaseError if there is none."""
    log = reading.log
    tabs = open_export(source, log)
    named = [tab for tab in tabs if is_among(tab.name, f"{sheet.name}, {synonyms.EXPORTS[sheet.name]}")]
    is_case = len({role.name for tab in tabs if (role := role_of(tab.name))}) > 2
    found = [lay_out(tab, sheet, reading) for tab in named or tabs if not (is_case and role_of(tab.name) and not named)]
    nearest = min(found, key=lambda table: len(table.lacking), default=None)
    if nearest:
        _describe(nearest, reading)
        _check_choices(found, reading)
    usable = [table for table in found if not table.lacking]
    if not usable:
        _refuse(None if is_case and not named else nearest, sheet, log)
    for table in found:
        if table.lacking and not is_case:
            message = f"This sheet is not used, since it has no column for {listed(table.lacking)}."
            log.add("warning", message, table.layout.tab.place())
    tables = [_table(table, log) for table in usable]
    _describe(usable[0], reading)
    log.raise_if_failed()
    return [{name: replace(cells, is_strict=reading.is_strict) for name, cells in table.items()} for table in tables]


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """The rows of several sheets, with each name spelt as it first is."""
    rows = pd.concat(frames, ignore_index=True)
    for key in frames[0].select_dtypes("category") if len(frames) > 1 else ():
        first: dict[str, str] = {}
        spelt = {name: first.setdefault(identity(name), name) for name in rows[key].dropna().unique()}
        rows[key] = rows[key].map(spelt).astype("category")
    return rows


def require_most(usable: int, rows: int, log: ProblemLog) -> None:
    """A few bad cells are passed over. Many mean that the file is misread, and no answer should come of it."""
    if not rows:
        log.add("error", "There are no rows under the header. Export the history again.", Place())
    elif not usable or rows - usable > max(_MOST_FAULTY * rows, _FEW_ROWS):
        fault = f"Only {usable:,} of {rows:,} rows can be used" if usable else "No row can be used"
        log.add("error", f"{fault}. Mend the cells that the warnings name, and try again.", Place())
    log.raise_if_failed()


def require_few_pairs(count: int, of: str, problems: Sequence[Problem]) -> None:
    if count > MAX_NAMES:
        message = f"There are {count:,} pairs of {of} and product, and the limit is {MAX_NAMES:,}. Export it in parts."
        raise CaseError((Problem("error", message), *problems))


def lay_out(tab: Tab, sheet: Sheet, reading: Reading) -> Headings:
    try:
        layout = find_layout(tab, fill_merges(tab), sheet)
    except Refusal:
        return Headings(Layout(tab, sheet, None, {}), {})
    headings = labels(layout)
    by_text = {folded(text): heading for text, heading in headings.items()}
    fields = {plain(name): own for own, name in sheet.headers.items()}
    picks: dict[str, Heading | None] = {}
    for name, header in {**reading.by_headers.get(tuple(headings), {}), **(reading.columns or {})}.items():
        if plain(name) not in fields:
            raise FreshplanError(f"Cannot choose a column for {quoted(name)}. {_columns_of(sheet)}")
        if not header or folded(str(header)) in by_text:
            picks[fields[plain(name)]] = by_text[folded(str(header))] if header else None
    if twice := [one.text for one in picks.values() if one and sum(one is own for own in picks.values()) > 1]:
        raise FreshplanError(f"The column {quoted(twice[0])} is chosen twice. Choose it for one thing only.")
    return settled(layout, picks)


def _columns_of(sheet: Sheet) -> str:
    return f"The columns of a {sheet.name.lower()} are {listed(list(sheet.headers.values()))}."


def _describe(table: Headings, reading: Reading) -> None:
    layout, headings = table.layout, labels(table.layout)
    by_field = {heading.field: text for text, heading in reversed(headings.items())}
    reading.headers = tuple(headings)
    reading.found = {name: by_field.get(own) for own, name in layout.sheet.headers.items()}
    rows = [layout.tab.rows[row] for row in layout.body[:ROWS_SHOWN]]
    cells = {text: [as_text(row.get(one.column, "")) for row in rows] for text, one in headings.items()}
    reading.rows = pd.DataFrame(cells, dtype=object)


def _check_choices(tables: list[Headings], reading: Reading) -> None:
    headers = [text for table in tables for text in labels(table.layout)]
    for name, header in (reading.columns or {}).items():
        if header and folded(str(header)) not in map(folded, headers):
            hint = did_you_mean(str(header), headers, f"Its headers are {some(map(quoted, headers), 20)}.")
            reading.log.add("error", f"The export has no column {quoted(header)} to read as {name}. {hint}", Place())
    reading.log.raise_if_failed()


def _refuse(nearest: Headings | None, sheet: Sheet, log: ProblemLog) -> None:
    needs = f"A {sheet.name.lower()} needs the columns {listed(required(sheet))}."
    if nearest and nearest.layout.headings:
        others = [quoted(one.text) for one in nearest.unused]
        can_choose = others and sheet.name in (synonyms.SALES, synonyms.DELIVERIES)
        remedy = f"Choose among {some(others, 8)}" if can_choose else "Rename the one that holds it"
        message = f"There is no column for {listed(nearest.lacking)}. {needs} {remedy}, or add it."
        log.add("error", message, nearest.layout.place_of(nearest.layout.headings[0]))
    else:
        log.add("error", f"No {sheet.name.lower()} was found. {needs} In a case, name its sheet {sheet.name}.", Place())
    log.raise_if_failed()


def _table(found: Headings, log: ProblemLog) -> Table:
    """Besides the sheet's fields, `refund` is filled in the rows that are marked as such."""
    layout = found.layout
    for severity, message, heading in found.remarks:
        log.add(severity, message, layout.place_of(heading))
    refunds = apply_marks(found, log)
    columns = [heading.column for heading in (*found.chosen.values(), *found.across)]
    table = _fields(found, log)
    if any(map(_may_hold_asides, (table[key] for key in layout.sheet.key_fields if key in table))):
        count = len(layout.body)
        trim_body(layout, columns, NameIndex(), log)
        table = table if len(layout.body) == count else _fields(found, log)
    report_hidden(layout, columns, log)
    if unused := report_unused(found, table, log):
        message = f"Not used: {some((quoted(heading.text) for heading in unused), 8)}. {_columns_of(layout.sheet)}"
        log.add("info", message, layout.place_of(unused[0]))
    if refunds:
        own = table["quantity"]
        marks = ["yes" if row in refunds else None for row in own.rows.tolist()]
        table["refund"] = Cells.of(layout, STATUS.name, own.rows, own.columns, marks)
    return table


def _may_hold_asides(names: Cells) -> bool:
    """Whether a row may be a total, a note or a repeated header. Looking for those in a million rows takes seconds."""
    heading = {folded(heading.text) for heading in names.layout.headings}
    texts = (value for value in names.distinct if isinstance(value, str) and not value[:1].isdigit())
    has_word = any(total_of(text) is not None or folded(text) in heading for text in texts)
    return has_word or None in names.distinct or len(names.codes) < _LONG


def _fields(found: Headings, log: ProblemLog) -> dict[str, Cells]:
    """The cells of each field. A grid gives a record for each of its figures."""
    layout, headers = found.layout, found.layout.sheet.headers
    chosen = {name: one.column for name, one in found.chosen.items() if name != STATUS.field}
    body, across = _grid_cells(found, log) if found.across else (layout.body, [])
    rows, cells = np.array(body, dtype=np.int32), list(map(layout.tab.rows.__getitem__, body))

    def of(name: str, columns: int | list[int], values: list[Value | None], at: np.ndarray = rows) -> Cells:
        return Cells.of(layout, headers[name], at, np.broadcast_to(np.array(columns, np.int32), len(at)), values)

    table = {name: of(name, column, [row.get(column) for row in cells]) for name, column in chosen.items()}
    if found.across:
        names = {one.column: one.text for one in found.across}
        top = np.full_like(rows, found.across[0].row)
        table[found.spread] = of(found.spread, across, [names[column] for column in across], top)
        table["quantity"] = of("quantity", across, [row.get(at, 0.0) for row, at in zip(cells, across, strict=True)])
    elif found.counts_rows:
        table["quantity"] = of("quantity", chosen[schema.PRODUCT.field], [1.0] * len(rows))
    return table


def _grid_cells(found: Headings, log: ProblemLog) -> tuple[list[int], list[int]]:
    """The rows and columns of a grid's filled cells, and of its first row and column, so that no name is lost."""
    layout, across = found.layout, dict.fromkeys(one.column for one in found.across)
    first, rows, columns = found.across[0].column, list[int](), list[int]()
    for row in layout.body:
        own = [first, *(at for at in layout.tab.rows[row] if at in across and at != first)] if rows else list(across)
        rows += [row] * len(own)
        columns += own
        if len(rows) > LIMITS.rows:
            log.add("error", str(LIMITS.passed(f"This grid has more than {LIMITS.rows:,} figures")), layout.tab.place())
            log.raise_if_failed()
    return rows, columns
