"""Grids: tables that spread the names of one key across their columns."""

from dataclasses import dataclass

from engine.case import schema
from engine.case.periods import odd_ones, shape
from engine.case.problem_log import ProblemLog
from engine.case.schema import Key
from engine.case.spelling import is_all, quoted
from engine.reading.cells import Refusal
from engine.reading.layout.headers import is_aside, labelled_keys
from engine.reading.layout.name_index import NameIndex
from engine.reading.layout.table import Heading, Layout
from engine.reading.values.figures import is_figure
from engine.reading.vocabulary import headers_of, split_unit, suggestion, total_of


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
    key = _spread_key(layout, headings, name_index)
    if key is None:
        return None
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
    return any(suggestion(heading.text, meanings) == layout.main for heading in headings)


def _spread_key(layout: Layout, headings: list[Heading], name_index: NameIndex) -> Key | None:
    absent = layout.absent_keys
    labels = [key for text in (headings[0].above, layout.headings[0].text) for key in labelled_keys(layout, text)]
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
    if not unit or name_index.has(key.field, heading.text):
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
