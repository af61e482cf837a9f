"""Settle what each column of a table is, and report the columns, titles and hidden parts around it."""

import re
from collections import defaultdict

from engine.case import schema
from engine.case.limits import MAX_CELLS
from engine.case.network.sites import KINDS
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Key, Kind
from engine.case.sites import is_group
from engine.case.spelling import folded, is_all, is_together, quoted
from engine.case.typed import other_headers
from engine.problems import Severity
from engine.reading import synonyms
from engine.reading.attempt import Attempt, Scope
from engine.reading.cells import Refusal, as_text, column_letters
from engine.reading.layout.guesses import guess_columns
from engine.reading.layout.table import Heading, Layout, NameIndex
from engine.reading.values.figures import is_figure
from engine.reading.values.units import has_currency, is_measure, scale_in
from engine.reading.vocabulary import (
    bare,
    column_hint,
    has_word,
    headers_of,
    is_among,
    match,
    plain,
    total_of,
    units_within,
)
from engine.wording import some


def is_aside(heading: Heading) -> bool:
    """Whether a column is plainly notes or totals."""
    return total_of(heading.text) is not None or is_among(heading.text, synonyms.NOTES) or heading.text == "#"


def settle_headings(layout: Layout, name_index: NameIndex, attempt: Attempt) -> None:
    """Leave at most one heading for each field, and add one for each column that has none."""
    for heading in layout.headings:
        is_name = layout.main and any(name_index.has(key.field, heading.text) for key in layout.sheet.keys)
        is_grid_header = is_name and not _is_own_header(layout, heading)
        is_misfit = _holds_something_else(layout, heading, name_index, attempt)
        if is_grid_header or is_misfit or _is_corner_title(layout, heading, name_index):
            heading.field = heading.any_site = None
    _settle_shared_headers(layout)
    _add_headless_columns(layout)
    _apply_choices(layout, attempt)
    _drop_repeats(layout, attempt.log)
    for heading in layout.headings:
        is_needed = not heading.is_chosen and not set(layout.expected_keys).isdisjoint(layout.absent_keys)
        is_open = heading.field is None and (is_needed or not heading.is_reported)
        if is_open and layout.absent_keys and not is_aside(heading):
            _recognise_by_content(layout, heading, name_index, attempt.log)
    guess_columns(layout, name_index, attempt)
    if not attempt.is_old and layout.body and layout.sheet is not schema.SCENARIOS:
        _drop_blank_keys(layout, attempt.log)


def _holds_something_else(layout: Layout, heading: Heading, name_index: NameIndex, attempt: Attempt) -> bool:
    """Whether a column's cells belie its header."""
    if heading.field == "unit":
        return any(map(is_figure, layout.sample(heading.column)))
    if heading.any_site is not schema.DELIVER_TO:
        return heading.field in layout.sheet.value_fields and holds_units(layout, heading)
    is_exact = bare(heading.text) == plain(schema.DELIVER_TO.name)
    names = {name for name in layout.sample(heading.column) if not (is_all(name) or is_together(name))}
    kinds = KINDS[:1] if attempt.is_old and not is_exact else KINDS
    known = [name for name in names if is_group(name) or any(name_index.has(kind, name, layout.tab) for kind in kinds)]
    if attempt.is_old:
        return 2 * len(known) <= len(names) and (bool(names) or not all(layout.values(heading.column)))
    return not is_exact and 2 * len(known) < len(names)


def _settle_shared_headers(layout: Layout) -> None:
    """Price per is the Price where no other column is. A code is the name where there is none, and else its Code.
    In Scenarios, From over figures is the From quantity.
    """
    fields = [heading.field for heading in layout.headings]
    for heading in layout.headings:
        if heading.field == "price_per" and "price" not in fields and bare(heading.text) == plain("Price per"):
            heading.field = "price"
        elif heading.field == "code" and not layout.keys:
            heading.field = None
        elif layout.sheet is schema.SCENARIOS and bare(heading.text) == plain(schema.FROM.name):
            is_step = fields.count(heading.field) == 1 and any(map(is_figure, layout.sample(heading.column)))
            heading.field = heading.field if is_step else schema.FROM.field
    if "code" in layout.sheet.fields and "code" not in fields:
        others = sorted(layout.keys, key=lambda heading: _claim(layout, heading), reverse=True)[1:]
        for heading in [one for one in others if has_word(one.text, synonyms.CODE_WORDS)][:1]:
            heading.field = "code"


def _drop_blank_keys(layout: Layout, log: ProblemLog) -> None:
    """An optional key with nothing under it, as the template has for one shop, is as good as left out."""
    required = [key.field for key in layout.sheet.required_keys]
    for heading in layout.keys:
        if heading.field not in required and not layout.sample(heading.column):
            heading.field, heading.is_reported = None, True
            log.add(
                "info", f"The column {quoted(heading.text)} is empty, so it is read as All.", layout.place_of(heading)
            )


def holds_units(layout: Layout, heading: Heading) -> bool:
    """Whether this is an export's column of units of measure, with cells such as 'case' and 'kg'."""
    texts = layout.sample(heading.column)
    return bool(texts) and all(is_measure(text.lower()) for text in texts)


def _add_headless_columns(layout: Layout) -> None:
    headed = {heading.column for heading in layout.headings}
    rows = map(layout.own_cells if layout.anchors else layout.tab.rows.__getitem__, layout.body)
    used: set[int] = set().union(*rows)
    if len(used) * len(layout.body) > 10 * MAX_CELLS:
        raise Refusal(f"This table has {len(used):,} columns and {len(layout.body):,} rows. Delete the stray cells.")
    header_row = max(heading.row for heading in layout.headings)
    layout.headings += [Heading(header_row, column, "") for column in used - headed]
    layout.headings.sort(key=lambda heading: heading.column)


def _apply_choices(layout: Layout, attempt: Attempt) -> None:
    """The user's word settles a column. Otherwise, one of a later format than the workbook's is on trial."""
    sheet = layout.sheet
    declared: list[Key | Column] = [*sheet.keys, *sheet.columns]
    since = {one.field: one.since for one in declared if one.since > sheet.since and one.field != layout.main}
    for heading in layout.headings:
        column, field = (layout.tab.file, layout.tab.name, heading.column), heading.field or ""
        place = layout.place_of(heading)
        if column in attempt.choices.columns:
            chosen = attempt.choices.columns[column]
            other = {one.field: (key.field, one) for key, one in other_headers(sheet).items()}
            heading.field, heading.any_site = other.get(chosen or "", (chosen, None))
            heading.unit = heading.unit or units_within(heading.text)
            heading.is_chosen = heading.is_reported = True
        elif field in since and not attempt.admits(since[field], Scope.COLUMN, place, sheet.headers[field]):
            heading.field, heading.is_reported = None, True


def _claim(layout: Layout, heading: Heading) -> tuple[bool, ...]:
    """How good a column's claim to its field is. Larger is better."""
    is_vague = is_among(heading.text, synonyms.VAGUE)
    is_takings = layout.sheet is schema.DEMAND and has_currency(heading.unit)
    is_new = heading.any_site is schema.DELIVER_TO
    is_own = _is_own_header(layout, heading)
    says_more = is_among(heading.text, synonyms.PREFERRED.get(layout.sheet.name, ""))
    is_preferred = (says_more and bool(layout.sample(heading.column))) or (is_own and heading in layout.keys)
    return heading.is_chosen, not is_takings, is_preferred, is_own, not is_vague, not is_new


def _is_own_header(layout: Layout, heading: Heading) -> bool:
    return heading.field is not None and bare(heading.text) == plain(layout.sheet.headers[heading.field])


def _is_corner_title(layout: Layout, heading: Heading, name_index: NameIndex) -> bool:
    """Whether this is a grid's title in its corner, as 'Price' is over a column of suppliers."""
    if heading is not layout.headings[0] or heading.field is None or heading.field != layout.main or layout.keys:
        return False
    names = [as_text(value) for value in layout.values(heading.column) if value and not is_figure(value)]
    return any(name_index.has(key.field, name) for key in layout.sheet.keys for name in names)


def _drop_repeats(layout: Layout, log: ProblemLog) -> None:
    """Of two columns for one field, the one with the better claim counts. Two equal claims are an error."""
    claims = defaultdict(list)
    for heading in layout.headings:
        if heading.field:
            claims[heading.field].append(heading)
    for field, rivals in claims.items():
        first, *others = sorted(rivals, key=lambda heading: _claim(layout, heading), reverse=True)
        for other in others:
            is_outranked = _claim(layout, first) > _claim(layout, other)
            is_second_label = field in layout.sheet.key_fields and bare(first.text) != bare(other.text)
            fault = (
                f"{quoted(other.text)} and {quoted(first.text)} in column {column_letters(first.column)} "
                f"both mean {layout.sheet.headers[field]}."
            )
            if is_outranked or is_second_label:
                log.add("warning", f"{fault} This column is not used.", layout.place_of(other), kind="repeat")
            else:
                log.add("error", f"{fault} Remove or rename one.", layout.place_of(other), kind="repeat")
            other.field, other.is_reported = None, True


def _recognise_by_content(layout: Layout, heading: Heading, name_index: NameIndex, log: ProblemLog) -> None:
    """A column of known names is that key, whatever its header, such as a grid's empty corner or 'DC \\ Outlet'."""
    names = {as_text(value) for value in set(layout.values(heading.column)) if value is not None}
    names = {name for name in names if total_of(name) != "" and folded(name) != "all"}
    is_corner = layout.main is not None and heading is layout.headings[0] and not layout.keys
    if not is_corner and any(is_figure(name) for name in names):
        return
    hits = {key: sum(name_index.has(key.field, name, layout.tab) for name in names) for key in layout.absent_keys}
    fitting = [key for key, count in hits.items() if count > len(names) / 2 and count == max(hits.values())]
    labels = labelled_keys(layout, heading.text)
    key = next(iter(fitting if len(fitting) == 1 else labels[:1] if len(labels) == 2 else []), None)
    if key is None:
        return
    heading.field = key.field
    name_index.add(key.field, names, layout.tab)
    is_title = is_corner and match(heading.text, headers_of(layout.sheet, layout.main))[0] == layout.main
    if heading.text and key not in labels and not is_title:
        heading.is_assumed = True
        message = f"The column {quoted(heading.text)} is read as {key.name}, since it holds those names."
        log.add("warning", f"{message} Rename it to say so, or remove it.", layout.place_of(heading))


def labelled_keys(layout: Layout, text: str) -> list[Key]:
    """The keys that a label such as 'DC \\ Outlet' names."""
    meanings = headers_of(layout.sheet, layout.main)
    fields = [meanings.get(bare(part)) for part in re.split(r"[\\/|↓→]| by | x ", text)]
    return [key for field in fields for key in layout.sheet.keys if key.field == field]


def report_unused(layout: Layout, heading: Heading, name_index: NameIndex, log: ProblemLog) -> None:
    """List a column that is not read, with what it may have been meant to be."""
    filled = [row for row in layout.body if heading.column in layout.tab.rows[row]]
    has_figures = any(is_figure(layout.tab.rows[row][heading.column]) for row in filled[:50])
    spread = next((key for key in layout.absent_keys if name_index.has(key.field, heading.text)), None)
    place, message = layout.place_of(heading), f"The column {quoted(heading.text)} is not used."
    severity: Severity = "warning"
    if heading.is_reported or not (heading.text or filled):
        return
    if not heading.text:
        place = layout.place(filled[0], heading.column)
        message = f"Column {column_letters(heading.column)} has no header, so it is not used. Add one if it should be."
    elif is_aside(heading) or not filled:
        severity = "info"
    elif holds_units(layout, heading):
        units = some(map(quoted, layout.sample(heading.column)))
        message += f" It holds the units {units}, but nothing is converted. Give every quantity and price in one unit."
    elif spread and has_figures:
        severity = "error"
        message = (
            f"{quoted(heading.text)} is a {spread.name.lower()}, but this sheet is not read as a grid. A grid has one "
            "value and no column for it: put it on a sheet named after that value, such as Price or Demand."
        )
    else:
        message += f" {column_hint(heading.text, layout.sheet, _open_fields(layout, has_figures))}"
    log.add(severity, message, place, kind=("unused", layout.tab))


def _open_fields(layout: Layout, has_figures: bool) -> list[str]:
    """The fields that no column has, and that a column of figures, or one without any, could be."""
    sheet, taken = layout.sheet, {heading.field for heading in layout.headings}
    fitting = [field for field in sheet.value_fields if has_figures or sheet.column(field).kind is Kind.TEXT]
    return [field for field in (*sheet.key_fields, *fitting) if field not in taken]


def report_titles(layout: Layout, applies_to_all: list[Key], name_index: NameIndex, log: ProblemLog) -> None:
    """What stands above the header is not read, so speak up where it would change the meaning of the table."""
    texts = [(layout.tab.place(), layout.tab.name)]
    texts += [(layout.place_of(one), one.unit) for one in layout.headings if one.unit and not scale_in(one.unit)]
    for row in layout.titles:
        cells = layout.own_cells(row)
        texts += [(layout.place(row, column), value) for column, value in cells.items() if isinstance(value, str)]
        if len(cells) > 1 and any(is_figure(value) for value in cells.values()):
            message = "This row is above the header, so it is not read. Move it down if it is data."
            log.add("warning", message, layout.place(row, min(cells)), kind=("above", layout.tab))
    for place, text in texts[:100]:
        if scale := scale_in(text):
            message = f"The title says {quoted(scale)}, but figures are read as they stand. Give them in single units."
            log.add("warning", message, place)
        for key in applies_to_all if layout.sheet is not schema.SCENARIOS else ():
            named = [name for name in name_index.of(key.field) if _mentions(folded(text), name)]
            if len(named) == 1:
                message = (
                    f"This names the {key.name.lower()} {quoted(named[0])}, but with no {key.name} column these "
                    f"rows apply to every {key.name.lower()}. Add that column if they should not."
                )
                log.add("warning", message, place)


def _mentions(title: str, name: str) -> bool:
    is_word = len(name) > 1 and not name.isdigit() and name in title
    return is_word and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", title) is not None


def report_hidden(layout: Layout, columns: list[int], log: ProblemLog) -> None:
    """Hidden data is read like any other, which the user may not expect."""
    tab, advice = layout.tab, "read like the rest. Delete what should not count."
    if tab.is_hidden and layout.body:
        log.add("warning", f"This sheet is hidden, but it is {advice}", tab.place())
    body = set(layout.body) if tab.hidden_rows else set()
    last = max(body, default=0)
    rows = [row for span in tab.hidden_rows for row in range(span.start, min(span.stop, last + 1)) if row in body]
    if rows:
        count = "This row is hidden, but it is" if len(rows) == 1 else f"{len(rows):,} rows are hidden, but they are"
        log.add("warning", f"{count} {advice}", tab.place(rows[0], min(columns)))
    for heading in layout.headings:
        if heading.column in columns and any(heading.column in span for span in tab.hidden_columns):
            message = f"The column {quoted(heading.text)} is hidden, but it is {advice}"
            log.add("warning", message, layout.place_of(heading), kind=("hidden", tab))
