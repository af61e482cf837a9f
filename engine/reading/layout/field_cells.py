"""A table's cells field by field, so that lists and grids are read alike."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.schema import Kind
from engine.case.spelling import is_all, quoted
from engine.problems import Place
from engine.reading.attempt import Attempt
from engine.reading.cells import Refusal, Value, as_text
from engine.reading.layout.grids import Spread, find_spread
from engine.reading.layout.guesses import guess_years
from engine.reading.layout.headers import report_hidden, report_titles, report_unused, settle_headings
from engine.reading.layout.name_index import NameIndex
from engine.reading.layout.rows import trim_body
from engine.reading.layout.table import Heading, Layout
from engine.reading.values.figures import DASHES
from engine.reading.values.units import is_by_unit, is_measure, parse_unit
from engine.reading.vocabulary import has_word, stated_units


@dataclass(frozen=True)
class FieldCells:
    """The cells of one field, with the row and column of each, and the headings that they stand under."""

    layout: Layout
    headings: list[Heading]
    values: list[Value | None]
    rows: list[int]
    columns: list[int]

    def place(self, at: int) -> Place:
        return self.layout.place(self.rows[at], self.columns[at])


TableCells = Mapping[str, FieldCells]


def cells_by_field(layout: Layout, is_value_sheet: bool, name_index: NameIndex, attempt: Attempt) -> TableCells:
    """Raises Refusal if the table lacks a column that it cannot be read without."""
    log = attempt.log
    settle_headings(layout, name_index, attempt)
    spread = find_spread(layout, name_index, log)
    years = None if spread else guess_years(layout, attempt)
    used = [heading for heading in layout.headings if heading.field] + (spread.headings if spread else [])
    columns = [heading.column for heading in used]
    for heading in layout.headings:
        if heading.column not in columns:
            report_unused(layout, heading, name_index, log)
    trim_body(layout, columns, name_index, log)
    absent = [key for key in layout.absent_keys if not spread or key not in spread.names]
    lacking = [key.name for key in absent if key in layout.sheet.required_keys and not is_value_sheet]
    if is_value_sheet and not spread and all(heading.field != layout.main for heading in used):
        lacking.append(layout.sheet.headers[layout.main or ""])
    if lacking:
        raise Refusal(f"There is no column for {' or '.join(lacking)}. Add it, or correct its header.")
    _inherit_units(layout, used)
    report_titles(layout, absent, name_index, log)
    report_hidden(layout, columns, log)
    if spread:
        return _unfolded(layout, spread, log)
    table_cells = {one.field or "": _down(layout, one) for one in used}
    if years:
        table_cells[schema.PERIOD.field] = _with_years(table_cells[schema.PERIOD.field], years)
    return table_cells


def _inherit_units(layout: Layout, used: list[Heading]) -> None:
    """On a sheet about one value, a unit in the sheet's name or title is that value's unit.

    On any other, a pack or a weight there is put to the first quantity or price, so that it is checked once.
    """
    titles = [as_text(value) for row in layout.titles for value in layout.own_cells(row).values()]
    units = [unit for title in (layout.tab.name, *titles) for unit in stated_units(title)]
    sheet = layout.sheet
    if layout.main:
        heirs = [heading for heading in used if heading.field in (None, layout.main)]
        units = [unit for unit in units if sheet.column(layout.main).kind is Kind.RATE or "%" not in unit]
    else:
        heirs = [one for one in used if one.field in sheet.value_fields and is_by_unit(sheet.column(one.field))][:1]
        units = [unit for unit in units if is_measure(unit) and not parse_unit(unit).time]
    for heading in heirs:
        heading.unit = " ".join([heading.unit, *units]).strip()


def _with_years(periods: FieldCells, years: Heading) -> FieldCells:
    """Weeks or months joined to the years in a column of their own."""
    header = periods.headings[0].text
    numbered = "{year}-W{period:0>2}" if has_word(header, "Week, Wk") else "{year}-{period:0>2}"
    labels: list[Value | None] = []
    for period, year in zip(periods.values, periods.layout.values(years.column), strict=True):
        if period is None or year is None or is_all(as_text(period)):
            labels.append(period)
        else:
            form = numbered if as_text(period).isdecimal() else "{period} {year}"
            labels.append(form.format(period=as_text(period), year=as_text(year)))
    return replace(periods, values=labels)


def _down(layout: Layout, heading: Heading, rows: list[int] | None = None) -> FieldCells:
    rows = layout.body if rows is None else rows
    values = [layout.tab.rows[row].get(heading.column) for row in rows]
    return FieldCells(layout, [heading], values, rows, [heading.column] * len(rows))


def _unfolded(layout: Layout, spread: Spread, log: ProblemLog) -> TableCells:
    """One row for each filled cell of a grid. An empty cell is no row: no lane, no demand or no value."""
    assert layout.main is not None
    grid = layout.tab.rows
    positions = {heading.column: at for at, heading in enumerate(spread.headings)}
    cells = [(row, column) for row in layout.body for column in sorted(grid[row]) if column in positions]
    if not layout.sheet.column(layout.main).is_limit:
        cells = _without_dashes(layout, cells, log)
    rows, columns = [row for row, _ in cells], [column for _, column in cells]
    table_cells = {
        layout.main: FieldCells(layout, spread.headings, [grid[row][at] for row, at in cells], rows, columns)
    }
    for level, (key, names) in enumerate(spread.names.items()):
        values: list[Value | None] = [names[positions[column]] or None for column in columns]
        tops = [spread.headings[positions[column]].row - level for column in columns]
        table_cells[key.field] = FieldCells(layout, [], values, tops, columns)
    for heading in layout.headings:
        if heading.field in layout.sheet.key_fields or (heading.field and _is_shared(layout, heading, log)):
            table_cells[heading.field or ""] = _down(layout, heading, rows)
    return table_cells


def _is_shared(layout: Layout, heading: Heading, log: ProblemLog) -> bool:
    """Whether a value column beside a grid can apply to each cell of its row. A low or a high cannot."""
    column = layout.sheet.column(heading.field or "")
    if layout.main in column.fields:
        message = (
            f"{quoted(heading.text)} cannot stand beside a grid. Type triples such as (80, 100, 120) in its cells, "
            f"or give a second grid on a sheet named '{layout.sheet.headers[heading.field or '']}'."
        )
        log.add("error", message, layout.place_of(heading))
        return False
    return True


def _without_dashes(layout: Layout, cells: list[tuple[int, int]], log: ProblemLog) -> list[tuple[int, int]]:
    """In a grid a dash says 'none here'. That cannot be assumed of a capacity, where it might be 0 or no limit."""
    kept = [(row, column) for row, column in cells if layout.tab.rows[row][column] not in DASHES]
    if len(kept) < len(cells):
        message = "A dash in this grid is read as an empty cell. Type 0 where you mean zero."
        log.add("warning", message, layout.place(*min(set(cells) - set(kept))))
    return kept
