"""Grids: tables that spread the names of one key across their columns."""

from dataclasses import dataclass

from engine.case import schema
from engine.case.calendar import odd_ones, shape
from engine.case.problem_log import ProblemLog
from engine.case.schema import Key
from engine.case.spelling import is_all, quoted
from engine.reading import synonyms
from engine.reading.cells import Refusal
from engine.reading.hints import misspelt
from engine.reading.layout.headers import is_aside, labelled_keys
from engine.reading.layout.name_index import NameIndex
from engine.reading.layout.table import Heading, Layout
from engine.reading.layout.totals import is_summing_column
from engine.reading.values.figures import is_figure
from engine.reading.values.units import is_unit
from engine.reading.vocabulary import has_word, headers_of, split_unit, total_of


@dataclass(frozen=True)
class Spread:
    """The columns of a grid, and for each spread key the name that each column stands for."""

    headings: list[Heading]
    names: dict[Key, list[str]]


def find_spread(layout: Layout, name_index: NameIndex, log: ProblemLog) -> Spread | None:
    """None for an ordinary list. Raises Refusal for a grid whose headers could be more than one thing."""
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
    key = _spread_key(layout, headings, name_index)
    if key is None:
        return None
    for heading in headings:
        heading.across = key
    spread = Spread(headings, {key: [_name(heading, key, name_index) for heading in headings]})
    uppers = [heading.above for heading in headings]
    for other in layout.absent_keys:
        is_named = any(name_index.has(other.field, text) for text in uppers)
        if other is not key and (is_named or (other is schema.PERIOD and all(map(_is_period, uppers)))):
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
        and not (is_all(one.text) or (key is schema.PERIOD and _is_period(one.text)))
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
        return _is_name(layout, heading.text, name_index) or _is_period(heading.text)

    is_apart = not is_name(last) and (has_word(last.text, synonyms.TOTAL_WORDS) or all(map(is_name, others)))
    return is_apart and is_summing_column(layout, last, others)


def _is_period(text: str) -> bool:
    return shape(text) is not None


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
    return _is_period(heading.text) or not values or any(not isinstance(one, str) or is_figure(one) for one in values)


def _is_total_of_something(layout: Layout, heading: Heading) -> bool:
    """'Total demand' or 'Q1 total', but not an outlet called 'Total Foods', which the other sheets would name."""
    return layout.sheet is schema.DEMAND or (total_of(heading.text) or "") in ("cost", "price")


def _is_misspelt_list(layout: Layout, headings: list[Heading], name_index: NameIndex) -> bool:
    """A column headed 'Demnad' must not become a period of that name."""
    meanings = headers_of(layout.sheet, layout.main)
    if any(_is_name(layout, one.text, name_index) or _is_period(one.text) for one in headings):
        return False
    return any(misspelt(heading.text, meanings) == layout.main for heading in headings)


def _spread_key(layout: Layout, headings: list[Heading], name_index: NameIndex) -> Key | None:
    absent = layout.absent_keys
    labels = _labels(layout, headings)
    hits = {key: sum(name_index.has(key.field, _name(one, key, name_index)) for one in headings) for key in absent}
    named = [key for key in absent if hits[key] and hits[key] == max(hits.values())]
    required = [key for key in absent if key in layout.sheet.required_keys]
    if all(is_figure(one.text) for one in headings) and named:
        # Outlets 1, 2 and 3 that no sheet has named yet are not the periods 1, 2 and 3.
        named += [key for key in required if not name_index.of(key.field)]
    dated = [schema.PERIOD] if 2 * sum(_is_period(one.text) for one in headings) > len(headings) else []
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
    odd = odd_ones([name for name in names if not is_all(name)])
    for heading, name in zip(spread.headings, names, strict=True):
        if name in odd and not name_index.has(schema.PERIOD.field, name):
            message = (
                f"{quoted(heading.text)} does not look like the other periods. "
                "Correct or remove this column, or list it in a Periods sheet."
            )
            log.add("error", message, layout.place_of(heading), kind=("odd period", layout.tab))
