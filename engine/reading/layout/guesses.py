"""Columns that a table needs, under headers that are not among the known ones.

A guess needs evidence from both the header and the cells, and the user is told of it.
"""

import re
from collections.abc import Callable
from functools import partial

from engine.case import schema
from engine.case.calendar import shape
from engine.case.calendar.reading import LIST_MARK, RANGE_MARK
from engine.case.schema import Key, Kind
from engine.case.spelling import quoted
from engine.reading import synonyms
from engine.reading.attempt import Attempt, Scope, Trial
from engine.reading.cells import Refusal
from engine.reading.layout.rows import starts_with_subtotal
from engine.reading.layout.table import Heading, Layout, NameIndex
from engine.reading.values.figures import is_number
from engine.reading.values.units import has_currency, is_count, is_unit
from engine.reading.vocabulary import (
    fields_within,
    has_word,
    headers_of,
    is_among,
    is_header_word,
    match,
    pivot_subject,
    total_of,
    units_within,
)

PIVOT_OPTIONS = "In the pivot table's Design > Report Layout, choose Show in Tabular Form and Repeat All Item Labels."
_SHORT_LABEL = re.compile(r"\D*\d{0,2}")
_BETWEEN_PERIODS = re.compile(rf"{LIST_MARK.pattern}|(?<!\d)/|(?!(?<=\d)-\d)(?:{RANGE_MARK.pattern})", re.I)
_USE_BY = f"{schema.USE_BY.name}, {synonyms.COLUMNS[schema.USE_BY.name]}"


def is_period(text: str) -> bool:
    """Whether a header looks like a period, or a list or a range of them."""
    parts = [part.strip() for part in _BETWEEN_PERIODS.split(text[:200]) if part.strip()]
    return bool(shape(text)) or (len(parts) > 1 and all(map(shape, parts)))


def guess_columns(layout: Layout, name_index: NameIndex, attempt: Attempt) -> None:
    """Raises Refusal for a pivot table that has two keys in one column."""
    _refuse_nested_rows(layout, name_index)
    free = [one for one in layout.headings if one.field is None and one.text and not one.is_reported]
    keys = layout.absent_keys
    spread = {key for key in keys for one in free if name_index.has(key.field, one.text)}
    if schema.PERIOD in keys and any(is_period(one.text) for one in free):
        spread.add(schema.PERIOD)
    if not spread:
        _read_qualified_names(layout, free, attempt)
    for key in (key for key in keys if key in layout.expected_keys and key not in spread):
        _guess_key(layout, key, free, attempt)
    if layout.sheet is schema.DEMAND and schema.PERIOD in layout.absent_keys and schema.PERIOD not in spread:
        _guess_period(layout, free, name_index, attempt)
    if layout.main and not spread:
        _guess_main_value(layout, layout.main, free, attempt)


def guess_years(layout: Layout, attempt: Attempt) -> Heading | None:
    """The column of years beside Demand's weeks or months, where they run into another year."""
    periods = next((one for one in layout.keys if one.field == schema.PERIOD.field), None)
    years = next((one for one in layout.headings if not one.is_reported and is_among(one.text, "Year, Yr")), None)
    if layout.sheet is not schema.DEMAND or not periods or not years or len(set(layout.values(years.column))) < 2:
        return None
    if not has_word(periods.text, "Week, Wk, Month") or not _mostly(layout, periods, _SHORT_LABEL.fullmatch):
        return None
    years.is_reported, place = True, layout.place_of(years)
    if not attempt.tries(Trial(Scope.GUESS, place, f"The column {quoted(years.text)} is not used.")):
        return None
    years.joins = schema.PERIOD.field
    attempt.log.add("info", f"The column {quoted(years.text)} is joined to {quoted(periods.text)}.", place)
    return years


def _take(layout: Layout, heading: Heading, field: str, attempt: Attempt, reason: str = "") -> bool:
    """Read a column as this field, if that has not already failed. A `reason` makes it an assumption."""
    name, place = layout.sheet.headers[field], layout.place_of(heading)
    heading.is_reported = True
    withdrawal = f"The column {quoted(heading.text)} looks like {name}, but is not taken as that."
    if not attempt.tries(Trial(Scope.GUESS, place, withdrawal)):
        heading.is_reported = not layout.may_be_grid
        return False
    heading.field, heading.is_assumed = field, bool(reason)
    if reason:
        message = f"The column {quoted(heading.text)} is read as {name}, {reason}. If not, head the right one '{name}'."
        attempt.log.add("warning", message, place)
    return True


def _mostly(layout: Layout, heading: Heading, holds: Callable[[str], object]) -> bool:
    """Whether most of a column's first cells are of one sort. A total's label or a slip may be among them."""
    texts = [text for text in layout.sample(heading.column) if total_of(text) is None]
    return 2 * sum(bool(holds(text)) for text in texts) > len(texts)


def _read_qualified_names(layout: Layout, free: list[Heading], attempt: Attempt) -> None:
    """'Sum of Demand' and 'Capacity in kegs' are known names with more said about them."""
    meanings = headers_of(layout.sheet)
    for heading in free:
        with_unit = re.fullmatch(r"(?i)(.+?)((?: in | per | ?/ ?)\D+)", heading.text)
        name, unit = (with_unit[1], with_unit[2].lower()) if with_unit else (heading.text, "")
        field, own_unit = match(pivot_subject(name) or name, meanings)
        is_open = field in layout.sheet.value_fields and all(one.field != field for one in layout.headings)
        is_open = is_open and layout.sheet.column(field or "").kind is not Kind.TEXT
        if field and is_open and _mostly(layout, heading, is_number) and _take(layout, heading, field, attempt):
            heading.unit = f"{own_unit} {unit}".strip()


def _guess_key(layout: Layout, key: Key, free: list[Heading], attempt: Attempt) -> None:
    """A column of text whose header has the key's name in it, or the row labels of a pivot table."""
    names = [one for one in free if not one.is_reported and _mostly(layout, one, lambda text: not is_number(text))]
    fitting = [one for one in names if key.field in fields_within(one.text, headers_of(layout.sheet))]
    if key is schema.OUTLET and not fitting:
        fitting = [one for one in names if has_word(one.text, synonyms.OUTLET_WORDS)]
    if len(fitting) == 1:
        _take(layout, fitting[0], key.field, attempt, "going by its header")
    elif layout.is_pivot and names == layout.headings[:1] and not _mostly(layout, names[0], shape):
        _take(layout, names[0], key.field, attempt, "since the table needs that")


def _guess_period(layout: Layout, free: list[Heading], name_index: NameIndex, attempt: Attempt) -> None:
    """Dates need one sign: a header that speaks of time, rows that only they tell apart, or a place in Periods.

    Plain numbers need a header that says nothing else, or both of the first two signs.
    """

    def distinct(columns: list[int]) -> int:
        return len({tuple(map(layout.tab.rows[row].get, columns)) for row in layout.body})

    keys, fitting = [key.column for key in layout.keys], []
    for heading in free:
        if heading.is_reported or is_among(heading.text, _USE_BY) or not _mostly(layout, heading, shape):
            continue
        name = re.split("(?i) per |(?<=..)/", heading.text)[0]
        tells_apart = distinct([*keys, heading.column]) > distinct(keys)
        if _mostly(layout, heading, is_number):
            fits = is_among(name, synonyms.TIME_WORDS) or (has_word(name, synonyms.TIME_WORDS) and tells_apart)
        else:
            is_listed = _mostly(layout, heading, partial(name_index.has, schema.PERIOD.field))
            fits = is_listed or tells_apart or has_word(name, f"{synonyms.TIME_WORDS}, {synonyms.DUE_WORDS}, W")
        if fits:
            fitting.append(heading)
    if fitting:
        best = max(fitting, key=lambda one: has_word(one.text, synonyms.DUE_WORDS))
        _take(layout, best, schema.PERIOD.field, attempt, "since it holds periods and no other column is headed so")


def _guess_main_value(layout: Layout, main: str, free: list[Heading], attempt: Attempt) -> None:
    """The column of figures whose header speaks of this value, or else the only one that speaks of nothing else."""
    holder = next((one for one in layout.headings if one.field == main), None)
    if holder and (holder.is_chosen or not is_among(holder.text, synonyms.VAGUE)):
        return
    is_quantity = layout.sheet.column(main).kind is Kind.QUANTITY
    numeric = [one for one in free if not one.is_reported and _mostly(layout, one, is_number)]
    possible = [one for one in numeric if not (is_quantity and _is_no_quantity(one.text))]
    named = [one for one in possible if main in fields_within(one.text, headers_of(layout.sheet))]
    if is_quantity:
        named += [one for one in possible if has_word(one.text, synonyms.QUANTITY_WORDS) or is_count(one.text)]
    unknown = [one for one in possible if not is_header_word(one.text) and not is_unit(one.text.lower())]
    left = unknown or possible
    best = next(iter(named or (left if holder is None and len(numeric) > len(left) == 1 else [])), None)
    rival = f" rather than {quoted(holder.text)}" if holder else ""
    if best and _take(layout, best, main, attempt, f"as the likeliest column{rival}"):
        best.unit = units_within(best.text)
        if holder:
            holder.field, holder.is_reported = None, True
    elif holder and main == "demand" and is_among(holder.text, synonyms.ANY_VALUE):
        holder.is_assumed = True
        message = f"The column {quoted(holder.text)} is read as units of demand, not as money. Rename it to say so."
        attempt.log.add("warning", message, layout.place_of(holder))


def _is_no_quantity(text: str) -> bool:
    return has_word(text, synonyms.NO_QUANTITY_WORDS) or has_currency(text.lower())


def _refuse_nested_rows(layout: Layout, name_index: NameIndex) -> None:
    """A pivot table's compact form lists each outlet, and then its products beneath it in the same column."""
    if not layout.is_pivot or not layout.headings:
        return
    labels = [text for text in layout.sample(layout.headings[0].column) if total_of(text) is None]

    def sort_of(text: str) -> tuple[bool, ...]:
        return (*(name_index.has(key.field, text, layout.tab) for key in layout.sheet.keys), bool(shape(text)))

    is_mixed = len(labels) > 1 and len(layout.keys) < 2 and sort_of(labels[0]) != sort_of(labels[1])
    if is_mixed and (any(sort_of(labels[1])) or starts_with_subtotal(layout)):
        raise Refusal(
            f"This pivot table lists {quoted(labels[1])} under {quoted(labels[0])} in one column. {PIVOT_OPTIONS}"
        )
