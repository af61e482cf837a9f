"""Find the tables of an export: which sheets hold one, and which cells belong to each field."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import shape
from engine.case.problem_log import ProblemLog
from engine.case.schema import Sheet
from engine.case.spelling import folded, identity, quoted
from engine.problems import Place
from engine.reading import synonyms
from engine.reading.cells import Limits, Refusal, Tab, as_text
from engine.reading.history.columns import Cells
from engine.reading.layout.headers import holds_units, is_aside, report_hidden
from engine.reading.layout.rows import trim_body
from engine.reading.layout.table import Heading, Layout, NameIndex, fill_merges, find_layout
from engine.reading.sources import Source, load_files, open_tabs
from engine.reading.values.figures import is_figure
from engine.reading.values.units import has_currency, scale_in
from engine.reading.vocabulary import (
    bare,
    column_spellings,
    fields_within,
    has_word,
    headers_of,
    is_among,
    plain,
    role_of,
    total_of,
    units_within,
)
from engine.wording import listed, some

LIMITS = Limits("history", 200, 800, 2_500_000, 20_000_000, "Export a shorter span of dates, or fewer columns.")
_MOST_FAULTY = 0.2
_FEW_ROWS = 3
_LONG = 20_000

Export = Source | pd.DataFrame
Table = Mapping[str, Cells]


def find_tables(source: Export, sheet: Sheet, log: ProblemLog) -> list[Table]:
    """The sheets that are named after `sheet`, or else all that have its headers. Raises CaseError if there is none."""
    if isinstance(source, pd.DataFrame):
        source = [("data frame.csv", source.to_csv(index=False).encode())]
    files = load_files(source, log, LIMITS)
    tabs = [tab for tab in open_tabs(files, lambda *_: True, log, LIMITS) if tab.rows]
    log.file = files[0][0] if len(files) == 1 else None
    log.raise_if_failed()
    named = [tab for tab in tabs if is_among(tab.name, f"{sheet.name}, {synonyms.EXPORTS[sheet.name]}")]
    is_case = sum(bool(role_of(tab.name)) for tab in tabs) > 2
    layouts = [_lay_out(tab, sheet) for tab in named or tabs if not (is_case and role_of(tab.name) and not named)]
    usable = [layout for layout in layouts if not _lacking(layout)]
    if not usable:
        _refuse([] if is_case and not named else layouts, sheet, log)
    for layout in layouts:
        if layout not in usable and not is_case:
            message = f"This sheet is not used, since it has no column for {listed(_lacking(layout))}."
            log.add("warning", message, layout.tab.place())
    for layout in usable[1:]:
        message = f"This sheet and {quoted(usable[0].tab.name)} are read together. Remove it if it repeats those rows."
        log.add("warning", message, layout.tab.place(), "read together")
    tables = [_table(layout, log) for layout in usable]
    log.raise_if_failed()
    return tables


def joined(frames: list[pd.DataFrame]) -> pd.DataFrame:
    """The rows of several sheets, with each name spelt as it first is."""
    rows = pd.concat(frames, ignore_index=True)
    for field in frames[0].select_dtypes("category") if len(frames) > 1 else ():
        first: dict[str, str] = {}
        spelt = {name: first.setdefault(identity(name), name) for name in rows[field].dropna().unique()}
        rows[field] = rows[field].map(spelt).astype("category")
    return rows


def require_most(usable: int, rows: int, log: ProblemLog) -> None:
    """A few bad cells are passed over. Many mean that the file is misread, and no answer should come of it."""
    if not rows:
        log.add("error", "There are no rows under the header. Export the history again.", Place())
    elif not usable or rows - usable > max(_MOST_FAULTY * rows, _FEW_ROWS):
        fault = f"Only {usable:,} of {rows:,} rows can be used" if usable else "No row can be used"
        log.add("error", f"{fault}. Mend the cells that the warnings name, and try again.", Place())
    log.raise_if_failed()


def _lay_out(tab: Tab, sheet: Sheet) -> Layout:
    try:
        layout = find_layout(tab, fill_merges(tab), sheet)
    except Refusal:
        return Layout(tab, sheet, None, {})
    for heading in layout.headings:
        if heading.field == "quantity" and holds_units(layout, heading):
            heading.field = None
    _guess_required(layout)
    return layout


def _guess_required(layout: Layout) -> None:
    """A required column may have its name among other words, as in 'Lineitem quantity', if no other header has."""
    present = {heading.field for heading in layout.headings}
    others = [heading for heading in layout.headings if heading.field is None and not is_aside(heading)]
    if "product" not in present and all(_has_figures(layout, heading) for heading in others):
        return  # A column for each product, and a product may have any name.
    for name in _required(layout.sheet):
        field = schema.field_name(name)
        named = [one for one in others if field in fields_within(one.text, headers_of(layout.sheet))]
        if field == "quantity":
            named = [one for one in named if _has_figures(layout, one)]
            named = [one for one in named if not has_word(one.text, synonyms.NO_QUANTITY_WORDS)]
        elif field == "product":
            named = [one for one in named if not _has_figures(layout, one)]
        if field not in present and len(named) == 1:
            named[0].field, named[0].unit, named[0].is_assumed = field, units_within(named[0].text), True


def _has_figures(layout: Layout, heading: Heading) -> bool:
    return any(is_figure(layout.tab.rows[row].get(heading.column)) for row in layout.body[:100])


def _required(sheet: Sheet) -> list[str]:
    return [key.name for key in sheet.required_keys] + [column.name for column in sheet.columns if column.required]


def _lacking(layout: Layout) -> list[str]:
    present = {heading.field for heading in layout.headings}
    if grid := _grid(layout):
        present |= {grid[0], "quantity"}
    return [name for name in _required(layout.sheet) if schema.field_name(name) not in present]


def _refuse(layouts: list[Layout], sheet: Sheet, log: ProblemLog) -> None:
    nearest = min(layouts, key=lambda layout: len(_lacking(layout)), default=None)
    needs = f"A {sheet.name.lower()} needs the columns {listed(_required(sheet))}."
    if nearest and nearest.headings:
        message = (
            f"There is no column for {listed(_lacking(nearest))}. {needs} Rename the one that holds it, or add it."
        )
        log.add("error", message, nearest.place_of(nearest.headings[0]))
    else:
        log.add("error", f"No {sheet.name.lower()} was found. {needs} In a case, name its sheet {sheet.name}.", Place())
    log.raise_if_failed()


def _grid(layout: Layout) -> tuple[str, list[Heading]] | None:
    """For sales with a column for each date or each product: that field, and those columns."""
    fields = {heading.field for heading in layout.headings}
    if layout.sheet.name != synonyms.SALES or "quantity" in fields or {"date", "product"} <= fields:
        return None
    others = [heading for heading in layout.headings if heading.field is None and not is_aside(heading)]
    if "product" in fields:
        field, across = "date", [heading for heading in others if shape(heading.text) in ("date", "week", "month")]
    else:
        field, across = "product", [heading for heading in others if _has_figures(layout, heading)]
    return (field, across) if len(across) > 1 else None


def _table(layout: Layout, log: ProblemLog) -> Table:
    field, across = _grid(layout) or ("", [])
    chosen = _chosen_headings(layout, across, log)
    columns = [heading.column for heading in (*chosen.values(), *across)]
    table = _fields(layout, chosen, field, across)
    if any(map(_may_hold_asides, (table[key] for key in layout.sheet.key_fields if key in table))):
        trim_body(layout, columns, NameIndex(), log)
        table = _fields(layout, chosen, field, across)
    report_hidden(layout, columns, log)
    if across:
        log.add("info", f"Each column from here on is read as the sales of one {field}.", layout.place_of(across[0]))
    return table


def _may_hold_asides(names: Cells) -> bool:
    """Whether a row may be a total, a note or a repeated header. Looking for those in a million rows takes seconds."""
    heading = {folded(heading.text) for heading in names.layout.headings}
    texts = (value for value in names.distinct if isinstance(value, str) and not value[:1].isdigit())
    has_word = any(total_of(text) is not None or folded(text) in heading for text in texts)
    return has_word or None in names.distinct or len(names.codes) < _LONG


def _fields(layout: Layout, chosen: Mapping[str, Heading], field: str, across: list[Heading]) -> Table:
    """The cells of each field, with a grid's columns, which are of `field`, put one under another."""
    headers, body = layout.sheet.headers, np.array(layout.body, dtype=np.int32)
    repeats = max(len(across), 1)
    rows = np.tile(body, repeats)
    table = {
        name: Cells.of(layout, headers[name], rows, np.full_like(rows, one.column), layout.values(one.column) * repeats)
        for name, one in chosen.items()
    }
    if across:
        spread = np.repeat([heading.column for heading in across], len(body))
        names = [heading.text for heading in across for _ in body]
        figures = [value or 0.0 for heading in across for value in layout.values(heading.column)]
        table[field] = Cells.of(layout, headers[field], np.full_like(rows, across[0].row), spread, names)
        table["quantity"] = Cells.of(layout, headers["quantity"], rows, spread, figures)
    return table


def _has_one_unit_each(layout: Layout, products: Heading, units: Heading) -> bool:
    pairs = set(zip(layout.values(products.column), layout.values(units.column), strict=True))
    return len(pairs) == len({product for product, _ in pairs})


def _chosen_headings(layout: Layout, across: list[Heading], log: ProblemLog) -> dict[str, Heading]:
    """One column for each field. Of rivals such as Qty and Sales, the one whose name is listed first counts."""

    def rank(heading: Heading) -> tuple[bool, int]:
        names = [plain(name) for name in column_spellings(layout.sheet, layout.sheet.headers[heading.field or ""])]
        is_code = not bare(heading.text).endswith("name")
        return has_currency(heading.unit), names.index(bare(heading.text)) if bare(heading.text) in names else is_code

    chosen: dict[str, Heading] = {}
    for heading in sorted((heading for heading in layout.headings if heading.field), key=rank):
        first = chosen.setdefault(heading.field or "", heading)
        name = layout.sheet.headers[heading.field or ""]
        if first is not heading:
            message = f"{quoted(first.text)} is read as {name}, so {quoted(heading.text)} is not used."
            if bare(first.text) == plain(name):
                log.add("info", message, layout.place_of(heading))
            else:
                log.add("warning", f"{message} Remove one to be sure.", layout.place_of(heading))
            heading.field, heading.is_reported = None, True
        elif has_currency(heading.unit) or "%" in heading.unit or scale_in(heading.unit):
            message = f"{quoted(heading.text)} is not in single units. Give a column {name} that is."
            log.add("error", message, layout.place_of(heading))
        elif heading.is_assumed:
            message = f"The column {quoted(heading.text)} is read as {name}. If not, head the right one {quoted(name)}."
            log.add("warning", message, layout.place_of(heading))
    unused = [one for one in layout.headings if not (one.field or one.is_reported or one in across)]
    for heading in unused:
        if holds_units(layout, heading) and len(units := set(layout.values(heading.column)) - {None}) > 1:
            is_orders = layout.sheet.name == synonyms.ORDERS
            if is_orders and "product" in chosen and _has_one_unit_each(layout, chosen["product"], heading):
                continue
            named = some(sorted(quoted(as_text(unit)) for unit in units if unit))
            message = f"{quoted(heading.text)} holds {named}. Nothing is converted: keep each product to one unit."
            log.add("warning", message, layout.place_of(heading))
    if unused:
        message = f"Not used: {some((quoted(heading.text) for heading in unused), 8)}."
        known = f"The columns of a {layout.sheet.name.lower()} are {listed(list(layout.sheet.headers.values()))}."
        log.add("info", f"{message} {known}", layout.place_of(unused[0]))
    return chosen
