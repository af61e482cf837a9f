"""A table's cells field by field, so that lists and grids are read alike.

A grid is a table that spreads the names of one key across its columns.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from engine.case import schema
from engine.case.calendar import odd_ones, shape
from engine.case.calendar.horizon import less_weekdays
from engine.case.problem_log import ProblemLog
from engine.case.schema import Key, Kind
from engine.case.spelling import is_all, quoted
from engine.problems import Place
from engine.reading import synonyms
from engine.reading.attempt import Attempt
from engine.reading.cells import Refusal, Value, as_text
from engine.reading.layout.guesses import guess_years, is_period
from engine.reading.layout.headers import (
    is_aside,
    labelled_keys,
    report_hidden,
    report_titles,
    report_unused,
    settle_headings,
)
from engine.reading.layout.holdings import outstanding
from engine.reading.layout.rows import is_summing_column, trim_body
from engine.reading.layout.table import Heading, Layout, NameIndex
from engine.reading.values.figures import DASHES, is_figure
from engine.reading.values.units import is_by_unit, is_measure, is_unit, parse_unit
from engine.reading.vocabulary import has_word, headers_of, misspelt, split_unit, stated_units, total_of


@dataclass(frozen=True)
class Spread:
    """The columns of a grid, and for each spread key the name that each column stands for."""

    headings: list[Heading]
    names: dict[Key, list[str]]


def find_spread(layout: Layout, name_index: NameIndex, attempt: Attempt) -> Spread | None:
    """None for an ordinary list. Raises Refusal for a grid whose headers could be more than one thing."""
    log = attempt.log
    if not layout.may_be_grid:
        return None
    headings = [heading for heading in layout.headings if _may_be_spread(layout, heading, name_index)]
    if not headings or not layout.absent_keys or _is_misspelt_list(layout, headings, name_index):
        return None
    if _is_total_column(layout, headings, name_index):
        total = headings.pop()
        total.is_reported = True
        message = f"The column {quoted(total.text)} is the sum of the others, so it is left out as a total."
        log.add("warning", message, layout.place_of(total))
    key = _spread_key(layout, headings, name_index, attempt.is_old)
    if key is None:
        return None
    for heading in headings:
        heading.across = key
    spread = Spread(headings, {key: [_name(heading, key, name_index) for heading in headings]})
    uppers = [heading.above for heading in headings]
    for other in layout.absent_keys:
        is_named = any(name_index.has(other.field, text) for text in uppers)
        if other is not key and (is_named or (other is schema.PERIOD and all(map(is_period, uppers)))):
            spread.names[other] = uppers
    if key is schema.PERIOD:
        _flag_odd_periods(layout, spread, name_index, log)
    for one, names in spread.names.items():
        name_index.add(one.field, names, layout.tab)
    return spread


def report_new_names(layout: Layout, name_index: NameIndex, log: ProblemLog) -> None:
    """Say what a grid's headers were taken for, where neither another sheet, a label nor their look shows it."""
    key = next((heading.across for heading in layout.headings if heading.across), None)
    if key is None or key in _labels(layout, [one for one in layout.headings if one.across]):
        return
    new = [
        one
        for one in layout.headings
        if one.across
        and not name_index.has(key.field, _name(one, key, name_index), layout.tab)
        and not (is_all(one.text) or (key is schema.PERIOD and is_period(one.text)))
    ]
    for heading in new:
        heading.is_assumed = True
    if new:
        noun, names = key.name.lower(), ", ".join(quoted(heading.text) for heading in new[:4])
        message = (
            f"This is read as a grid with a column for each {noun}, though no other sheet has the {noun} {names}. "
            f"If that is right, write '{key.name}' above the first of them. If not, head the column of figures "
            f"'{layout.sheet.headers[layout.main or '']}'."
        )
        was_never_read = layout.sheet.column(layout.main or "").since > 1
        log.add("error" if was_never_read else "warning", message, layout.place_of(new[0]))


def _labels(layout: Layout, headings: list[Heading]) -> list[Key]:
    """The keys that are named above a grid's first column, or in its corner."""
    return [key for text in (headings[0].above, layout.headings[0].text) for key in labelled_keys(layout, text)]


def _is_total_column(layout: Layout, headings: list[Heading], name_index: NameIndex) -> bool:
    """Whether the last column sums the others, and its header either says so or is not a name as theirs are."""
    *others, last = headings

    def is_name(heading: Heading) -> bool:
        return _is_name(layout, heading.text, name_index) or is_period(heading.text)

    is_apart = not is_name(last) and (has_word(last.text, synonyms.TOTAL_WORDS) or all(map(is_name, others)))
    return is_apart and is_summing_column(layout, last, others)


def _is_name(layout: Layout, text: str, name_index: NameIndex) -> bool:
    return any(name_index.has(key.field, text) for key in layout.absent_keys)


def _may_be_spread(layout: Layout, heading: Heading, name_index: NameIndex) -> bool:
    if heading.field or heading.is_reported or not heading.text or total_of(heading.above) == "":
        return False
    if _is_name(layout, heading.text, name_index):
        return True
    if is_aside(heading) and (total_of(heading.text) in (None, "") or _is_total_of_something(layout, heading)):
        return False
    values = [value for value in layout.values(heading.column) if value is not None]
    return is_period(heading.text) or not values or any(not isinstance(one, str) or is_figure(one) for one in values)


def _is_total_of_something(layout: Layout, heading: Heading) -> bool:
    """'Total demand' or 'Q1 total', but not an outlet called 'Total Foods', which the other sheets would name."""
    return layout.sheet is schema.DEMAND or (total_of(heading.text) or "") in ("cost", "price")


def _is_misspelt_list(layout: Layout, headings: list[Heading], name_index: NameIndex) -> bool:
    """A column headed 'Demnad' must not become a period of that name."""
    meanings = headers_of(layout.sheet, layout.main)
    if any(_is_name(layout, one.text, name_index) or is_period(one.text) for one in headings):
        return False
    return any(misspelt(heading.text, meanings) == layout.main for heading in headings)


def _spread_key(layout: Layout, headings: list[Heading], name_index: NameIndex, is_old: bool) -> Key | None:
    absent = layout.absent_keys
    labels = _labels(layout, headings)
    hits = {key: sum(name_index.has(key.field, _name(one, key, name_index)) for one in headings) for key in absent}
    named = [key for key in absent if hits[key] and hits[key] == max(hits.values())]
    required = [key for key in absent if key in layout.expected_keys]
    if all(is_figure(one.text) for one in headings) and named and is_old:
        # Outlets 1, 2 and 3 that no sheet has named yet are not the periods 1, 2 and 3.
        named += [key for key in required if not name_index.of(key.field)]
    dated = [schema.PERIOD] if 2 * sum(is_period(one.text) for one in headings) > len(headings) else []
    candidates = named or absent
    for clue in (labels, required if named or not dated else [], dated if not named else []):
        candidates = [key for key in candidates if key in clue] or candidates
    is_supported = named or len(headings) > 1 or candidates[0] in (*labels, *dated) or is_all(headings[0].text)
    if not is_supported:
        return None
    if len(candidates) > 1 and not all(is_all(heading.text) for heading in headings):
        raise Refusal(
            f"This looks like a grid, but its headers, such as {quoted(headings[0].text)}, could be "
            f"{' or '.join(f'{key.name.lower()}s' for key in candidates)}. Check their spelling, or write "
            f"'{candidates[0].name}' or the like in the cell above the first."
        )
    return candidates[0]


def _name(heading: Heading, key: Key, name_index: NameIndex) -> str:
    """The name in a header, less a unit in brackets, as in 'Rohu (kg)'."""
    name, unit = split_unit(heading.text)
    if name_index.has(key.field, heading.text) or not (unit and (is_unit(unit) or name_index.has(key.field, name))):
        return heading.text
    heading.unit = unit
    return name


def _flag_odd_periods(layout: Layout, spread: Spread, name_index: NameIndex, log: ProblemLog) -> None:
    """Without a Periods sheet, a stray column of figures would quietly become one more period."""
    names = spread.names[schema.PERIOD]
    odd = odd_ones(less_weekdays([name for name in names if not is_all(name) and (shape(name) or not is_period(name))]))
    for heading, name in zip(spread.headings, names, strict=True):
        if name in odd and not name_index.has(schema.PERIOD.field, name):
            message = (
                f"{quoted(heading.text)} does not look like the other periods. "
                "Correct or remove this column, or list it in a Periods sheet."
            )
            log.add("error", message, layout.place_of(heading), kind=("odd period", layout.tab))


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
    left = outstanding(layout, log)
    spread = find_spread(layout, name_index, attempt)
    years = None if spread else guess_years(layout, attempt)
    used = [heading for heading in layout.headings if heading.field] + (spread.headings if spread else [])
    columns = [heading.column for heading in used]
    for heading in layout.headings:
        if heading.column not in columns:
            report_unused(layout, heading, name_index, log)
    trim_body(layout, columns, name_index, log)
    absent = [key for key in layout.absent_keys if not spread or key not in spread.names]
    lacking = [key.name for key in absent if _is_needed(layout, key, name_index, attempt) and not is_value_sheet]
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
    if left:
        units = table_cells["quantity"]
        table_cells["quantity"] = replace(units, values=list(map(left.get, units.rows, units.values)))
    if years:
        table_cells[schema.PERIOD.field] = _with_years(table_cells[schema.PERIOD.field], years)
    return table_cells


def _is_needed(layout: Layout, key: Key, name_index: NameIndex, attempt: Attempt) -> bool:
    """Sales need their outlet where there are several. Format 1 left out orders and contracts that named no point."""
    if key in layout.sheet.required_keys or key not in layout.expected_keys:
        return key in layout.sheet.required_keys
    return len(name_index.of(key.field)) > 1 if key is schema.OUTLET else attempt.is_old and attempt.version == 1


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
