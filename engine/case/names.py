"""Gather the names of a case, give each one spelling, and report those that are unknown or misspelt."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from functools import partial

from engine.case import schema
from engine.case.calendar import Calendar, read_dates, shape
from engine.case.limits import MAX_NAMES
from engine.case.schema import ALL, Key
from engine.case.sites import settle_sites
from engine.case.spelling import did_you_mean, identity, is_all, namesakes, quoted, slips, trimmed
from engine.case.table import Names
from engine.case.typed import Typed
from engine.problems import Place, Severity

Tables = Mapping[str, Typed]

OWN_SHEETS = {
    schema.PRODUCT: schema.PRODUCTS,
    schema.SUPPLIER: schema.OFFERS,
    schema.POINT: schema.PROCESSING,
    schema.CENTRE: schema.CENTRES,
    schema.OUTLET: schema.OUTLETS,
    schema.PERIOD: schema.PERIODS,
    schema.VEHICLE: schema.VEHICLES,
}
_NEEDED_IN = {
    schema.PRODUCT: (),
    schema.SUPPLIER: (),
    schema.POINT: (schema.PROCESSING, schema.TRUCK_LANES, schema.OFFERS),
    schema.CENTRE: (schema.TRUCK_LANES, schema.DELIVERY_LANES),
    schema.OUTLET: (schema.DELIVERY_LANES, schema.DEMAND),
}
"""The sheets that a site must be in for goods to pass through it."""


def check_name_counts(tables: Tables) -> None:
    """Refuse a case with too many names, before any time is spent on them."""
    for key in OWN_SHEETS:
        using = _using(key, tables)
        count = len({name for typed in using for name in typed.named(key)})
        if count > MAX_NAMES:
            message = f"The case has {count:,} {key.name.lower()}s. The limit is {MAX_NAMES:,}. Plan it in parts."
            using[0].log.add("error", message, Place(sheet=max(using, key=len).sheet.name))
            using[0].log.raise_if_failed()


def settle_names(tables: Tables, periods: tuple[str, ...]) -> Names:
    """The names of each key, in the order shown. Key cells are rewritten in those spellings."""
    names = {}
    for key in (*_NEEDED_IN, schema.VEHICLE):
        using = _using(key, tables)
        _respell(key, using)
        names[key.field] = _names(key, using)
        remedy = f"Correct it, or list it in {OWN_SHEETS[key].name}."
        for typed in using:
            _flag_unknown(
                typed, key, names[key.field], partial(did_you_mean, choices=names[key.field], otherwise=remedy)
            )
        if key in _NEEDED_IN:
            _flag_loose_ends(key, names[key.field], tables)
    _flag_idle_products(tables)
    names[schema.PERIOD.field] = periods
    for typed in tables.values():
        if schema.SITE in typed.sheet.keys:
            settle_sites(typed, names)
    return {key.field: names[key.field] for key in schema.KEYS}


def flag_unknown_periods(tables: Tables, calendar: Calendar, weekdays: Collection[str]) -> None:
    """One date is never a slip for another, so a label that is a period in itself is told the plan's span instead."""
    first, last = calendar.labels[0], calendar.labels[-1]
    span = (
        f"The plan runs from {quoted(first)} to {quoted(last)}."
        if first != last
        else f"The only one is {quoted(first)}."
    )
    remedy = f"{span} Correct it, or list every period in a Periods sheet."

    def advice(name: str) -> str:
        if shape(name) == "weekday" and calendar.weekdays is None:
            return f"A weekday stands for each such day only where the periods are days with dates. {remedy}"
        day = read_dates([name]).dates.get(name)
        if (
            day
            and calendar.starts
            and calendar.days
            and 0 <= (position := calendar.position_on(day)) < len(calendar.labels)
        ):
            return f"That day falls in the period {quoted(calendar.labels[position])}. Write that instead."
        return remedy if shape(name) else did_you_mean(name, calendar.labels, remedy)

    for typed in _using(schema.PERIOD, tables):
        _flag_unknown(typed, schema.PERIOD, (*calendar.labels, *weekdays), advice)


def _using(key: Key, tables: Tables) -> list[Typed]:
    """The sheets that have a key, its own first."""
    own = tables[OWN_SHEETS[key].name]
    return [own, *(typed for typed in tables.values() if typed.field_of(key) and typed is not own)]


def _respell(key: Key, using: list[Typed]) -> None:
    first: dict[str, str] = {}
    shown = {
        name: ALL if is_all(name) else first.setdefault(identity(name), trimmed(name))
        for typed in using
        for name in typed.named(key)
    }
    for typed in using:
        typed.respell(key, shown)


def _names(key: Key, using: list[Typed]) -> tuple[str, ...]:
    """Products are those that Products lists, unless it says `All`. A site or supplier may be named anywhere in the
    network, and a supplier also by an open order."""
    own = using[0]
    is_listed = key is schema.VEHICLE or (key is schema.PRODUCT and len(own) and ALL not in own[key.field])
    sheets = (*schema.NETWORK_SHEETS, schema.OPEN_ORDERS) if key is schema.SUPPLIER else schema.NETWORK_SHEETS
    naming = [own] if is_listed else [typed for typed in using if typed.sheet in sheets]
    return tuple(dict.fromkeys(name for typed in naming for name in typed.named(key)))


def _flag_unknown(typed: Typed, key: Key, names: Collection[str], advice: Callable[[str], str]) -> None:
    if (names or key is schema.VEHICLE) and (unknown := set(typed.named(key)) - set(names)):
        cells = typed[typed.field_of(key)]
        typed.flag(
            [row for row, name in enumerate(cells) if name in unknown],
            typed.field_of(key),
            lambda row: f"There is no {key.name.lower()} {quoted(cells[row])}. {advice(cells[row])}",
        )


def _flag_loose_ends(key: Key, names: tuple[str, ...], tables: Tables) -> None:
    """Report sites that lead nowhere, and names that look like a slip for a better established one."""
    using = [tables[sheet.name] for sheet in schema.NUMBER_SHEETS if key in sheet.keys]
    counts = [Counter(typed[key.field]) for typed in using]
    standing = {name: (sum(name in one for one in counts), sum(one[name] for one in counts)) for name in names}
    present = {sheet: _present(tables[sheet.name], key) for sheet in _NEEDED_IN[key]}
    first = {name: (typed, row) for typed in using[::-1] for row, name in list(enumerate(typed[key.field]))[::-1]}
    near, noun = slips(names), key.name.lower()
    if key is schema.SUPPLIER:
        near = {name: near[name] + others for name, others in namesakes(names).items()}
    for position, name in enumerate(names):
        lacking = " or ".join(sheet.name for sheet, has in present.items() if has and not has & {name, ALL})
        meant = max(near[name], key=standing.__getitem__, default=name)
        is_lone = standing[name][0] == 1
        is_slip = is_lone and meant != name and standing[name] <= standing[meant]
        is_doubtful = is_slip and (
            standing[name] < standing[meant]
            or (meant in names[:position] and not _are_rivals(first[name][0], key, name, meant))
        )
        if not (lacking or is_doubtful):
            continue
        if is_slip:
            fault = f"There is no {noun} {quoted(name)} in {lacking}" if lacking else f"{quoted(name)} is a new {noun}"
            remedy = " If not, add it there." if lacking else ""
            message = f"{fault}. Did you mean {quoted(meant)}?{remedy}"
        else:
            message = f"The {noun} {quoted(name)} has no row in {lacking}. Add one, or check the spelling."
        typed, row = first[name]
        severity: Severity = "error" if is_slip and lacking else "warning"
        typed.log.add(severity, message, typed.origin.place(row, key.field), kind=("loose end", key))


def _are_rivals(typed: Typed, key: Key, name: str, other: str) -> bool:
    """Whether two names have rows for the very same thing, which one name would have no use for."""
    fields = [field for field in typed.sheet.key_fields if field != key.field]
    own, others = (
        {tuple(typed[field][row] for field in fields) for row, cell in enumerate(typed[key.field]) if cell == one}
        for one in (name, other)
    )
    return bool(own & others)


def _flag_idle_products(tables: Tables) -> None:
    """A line of text under Products would otherwise quietly become one more product."""
    key, products = schema.PRODUCT, tables[schema.PRODUCTS.name]
    others = [
        tables[sheet.name] for sheet in schema.NETWORK_SHEETS if key in sheet.keys and sheet is not products.sheet
    ]
    demanded, column = set(tables[schema.DEMAND.name][key.field]), products[key.field]
    if demanded and ALL not in demanded:
        used = {name for typed in others for name in typed.named(key)}
        products.flag(
            ~products.holds(key.field, used),
            key.field,
            lambda row: f"No other sheet names the product {quoted(column[row])}. Add its demand, or remove this row.",
            "warning",
        )


def _present(typed: Typed, key: Key) -> set[str]:
    return set(typed[key.field][~typed.origin.joined])
