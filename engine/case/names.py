"""Gather the names of a case, give each one spelling, and report those that are unknown or misspelt."""

from collections import Counter
from collections.abc import Hashable, Mapping

import numpy as np

from engine.case import periods, schema
from engine.case.limits import MAX_NAMES
from engine.case.schema import ALL, TOGETHER, Key
from engine.case.sites import settle_sites
from engine.case.spelling import did_you_mean, folded, identity, is_all, quoted, slips, trimmed
from engine.case.table import Array, Names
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
    schema.SUPPLIER: (),
    schema.PRODUCT: (),
    schema.POINT: (schema.PROCESSING, schema.TRUCK_LANES, schema.OFFERS),
    schema.CENTRE: (schema.TRUCK_LANES, schema.DELIVERY_LANES),
    schema.OUTLET: (schema.DELIVERY_LANES, schema.DEMAND),
}
"""The sheets that a site must be in for goods to pass through it."""


def settle_names(tables: Tables) -> Names:
    """The names of each key, in the order shown. Key cells are rewritten in those spellings."""
    names = {}
    for key in schema.KEYS:
        own = tables[OWN_SHEETS[key].name]
        using = [own, *(typed for typed in tables.values() if _field(typed, key) and typed is not own)]
        _respell(key, using)
        names[key.field] = _periods(tables) if key is schema.PERIOD else _names(key, using)
        for typed in using:
            _flag_unknown(typed, key, names[key.field])
        if key in _NEEDED_IN:
            _flag_loose_ends(key, names[key.field], tables)
    _flag_idle_products(tables)
    _settle_vehicles(tables)
    for typed in tables.values():
        if schema.SITE in typed.sheet.keys:
            settle_sites(typed, names)
    return names


def _field(typed: Typed, key: Key) -> str | None:
    """The field in which a sheet holds this key's names, if it has one."""
    if key is schema.PERIOD and schema.ARRIVES in typed.sheet.columns:
        return schema.ARRIVES.field
    return key.field if key in typed.sheet.keys else None


def _cells(typed: Typed, key: Key) -> Array:
    return typed[_field(typed, key) or key.field]


def _named(typed: Typed, key: Key) -> list[str]:
    """The names in a key's cells, less the words that stand for many."""
    words = (ALL, TOGETHER) if typed.sheet is schema.CONTRACTS else (ALL,)
    return [name for name in dict.fromkeys(_cells(typed, key)) if isinstance(name, str) and name not in words]


def _settle_vehicles(tables: Tables) -> None:
    key, vehicles, scenarios = schema.VEHICLE, tables[schema.VEHICLES.name], tables[schema.SCENARIOS.name]
    _respell(key, [vehicles, scenarios])
    _flag_unknown(scenarios, key, tuple(_named(vehicles, key)))


def _respell(key: Key, using: list[Typed]) -> None:
    for typed in using:
        if typed.sheet is schema.CONTRACTS:
            typed[key.field][[folded(name) == folded(TOGETHER) for name in typed[key.field]]] = TOGETHER
    spellings = dict.fromkeys(name for typed in using for name in _named(typed, key))
    if len(spellings) > MAX_NAMES:
        message = f"The case has {len(spellings):,} {key.name.lower()}s. The limit is {MAX_NAMES:,}. Plan it in parts."
        using[0].log.add("error", message, Place(sheet=max(using, key=len).sheet.name))
        using[0].log.raise_if_failed()
    same = periods.identities(spellings) if key is schema.PERIOD else {name: identity(name) for name in spellings}
    first: dict[Hashable, str] = {}
    shown = {name: ALL if is_all(name) else first.setdefault(same[name], trimmed(name)) for name in spellings}
    if any(name != spelling for name, spelling in shown.items()):
        for typed in using:
            _cells(typed, key)[:] = [shown.get(name, name) for name in _cells(typed, key)]


def _names(key: Key, using: list[Typed]) -> tuple[str, ...]:
    """Products are those that Products lists, unless it says `All`. A site or supplier may be named anywhere."""
    own = using[0]
    is_listed = key is schema.PRODUCT and len(own) and ALL not in own[key.field]
    sheets = (*schema.NETWORK_SHEETS, schema.OPEN_ORDERS) if key is schema.SUPPLIER else schema.NETWORK_SHEETS
    naming = [own] if is_listed else [typed for typed in using if typed.sheet in sheets]
    return tuple(dict.fromkeys(name for typed in naming for name in _named(typed, key)))


def _periods(tables: Tables) -> tuple[str, ...]:
    key, listed, demand = schema.PERIOD, tables[schema.PERIODS.name], tables[schema.DEMAND.name]
    column = listed[key.field]
    listed.flag(listed[key.field] == ALL, key.field, "'All' is not a period. List each period by name.")
    listed.flag(
        listed.same_keys() != np.arange(len(listed)),
        key.field,
        lambda row: f"The period {quoted(column[row])} is listed twice. Remove one, or rename it.",
    )
    if found := _named(listed, key):
        return tuple(found)
    if found := _named(demand, key):
        return tuple(_in_time_order(found, demand))
    dated = [tables[sheet.name] for sheet in schema.NETWORK_SHEETS if key in sheet.keys]
    elsewhere = {name for typed in dated for name in _named(typed, key)}
    return tuple(elsewhere) if len(elsewhere) == 1 else ("1",)


def _in_time_order(found: list[str], demand: Typed) -> list[str]:
    orders = periods.time_orders(found)
    remedy = "To set the order yourself, list the periods in a Periods sheet."
    first = [int(np.argmax(demand[schema.PERIOD.field] == found[0]))]
    if len(orders) > 1:
        doubt = "These dates can be read day first or month first, and their order depends on which."
        if found in orders:
            demand.flag(first, "period", f"{doubt} They are taken as they appear. {remedy}", "warning")
        else:
            demand.flag(first, "period", f"{doubt} Write them like 2026-01-31. {remedy}")
        return found
    for odd in periods.odd_ones(found)[:1]:
        note = f"{quoted(odd)} is not like the other periods, so all are taken as they appear. Check it. {remedy}"
        demand.flag([int(np.argmax(demand[schema.PERIOD.field] == odd))], "period", note, "warning")
    order = orders[0] if orders else found
    turn = order.index(found[0])
    if turn and len(order) > 2 and order[turn:] + order[:turn] == found:
        note = f"The periods start with {quoted(found[0])} here, but are planned from {quoted(order[0])}. {remedy}"
        demand.flag(first, "period", note, "warning")
    return order


def _flag_unknown(typed: Typed, key: Key, names: tuple[str, ...]) -> None:
    column = _cells(typed, key)
    remedy = f"Correct it, or list it in {OWN_SHEETS[key].name}."
    if key is schema.PERIOD:
        remedy = "Correct it, or list every period in a Periods sheet."

    def message(row: int) -> str:
        return f"There is no {key.name.lower()} {quoted(column[row])}. {did_you_mean(column[row], names, remedy)}"

    if names and (unknown := set(_named(typed, key)) - set(names)):
        typed.flag([row for row, name in enumerate(column) if name in unknown], _field(typed, key) or "", message)


def _flag_loose_ends(key: Key, names: tuple[str, ...], tables: Tables) -> None:
    """Report sites that lead nowhere, and names that look like a slip for a better established one."""
    using = [tables[sheet.name] for sheet in schema.NUMBER_SHEETS if key in sheet.keys]
    counts = [Counter(typed[key.field]) for typed in using]
    standing = {name: (sum(name in one for one in counts), sum(one[name] for one in counts)) for name in names}
    present = {sheet: _present(tables[sheet.name], key) for sheet in _NEEDED_IN[key]}
    first = {name: (typed, row) for typed in using[::-1] for row, name in list(enumerate(typed[key.field]))[::-1]}
    near, noun = slips(names), key.name.lower()
    for name in names:
        lacking = " or ".join(sheet.name for sheet, has in present.items() if has and not has & {name, ALL})
        meant = max(near[name], key=standing.__getitem__, default=name)
        is_lone = standing[name][0] == 1
        is_slip = is_lone and meant != name and standing[name] <= standing[meant]
        if not (lacking or (is_slip and standing[name] < standing[meant])):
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


def _flag_idle_products(tables: Tables) -> None:
    """A line of text under Products would otherwise quietly become one more product."""
    key, products = schema.PRODUCT, tables[schema.PRODUCTS.name]
    others = [
        tables[sheet.name] for sheet in schema.NETWORK_SHEETS if key in sheet.keys and sheet is not products.sheet
    ]
    demanded, column = set(tables[schema.DEMAND.name][key.field]), products[key.field]
    if demanded and ALL not in demanded:
        used = {name for typed in others for name in _named(typed, key)}
        products.flag(
            ~products.holds(key.field, used),
            key.field,
            lambda row: f"No other sheet names the product {quoted(column[row])}. Add its demand, or remove this row.",
            "warning",
        )


def _present(typed: Typed, key: Key) -> set[str]:
    return set(typed[key.field][~typed.origin.joined])
