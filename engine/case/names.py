"""Gather the names of a case, give each one spelling, and report those that are unknown."""

from collections.abc import Callable, Collection
from functools import partial

from engine.case import schema
from engine.case.limits import MAX_NAMES
from engine.case.schema import ALL, Key
from engine.case.sites import settle_sites
from engine.case.spelling import ONLY_IN_CONTRACTS, did_you_mean, identity, is_all, is_together, quoted, trimmed
from engine.case.table import Names
from engine.case.typed import Tables, Typed
from engine.problems import Place

OWN_SHEETS = {
    schema.PRODUCT: schema.PRODUCTS,
    schema.SUPPLIER: schema.OFFERS,
    schema.POINT: schema.PROCESSING,
    schema.CENTRE: schema.CENTRES,
    schema.OUTLET: schema.OUTLETS,
    schema.PERIOD: schema.PERIODS,
    schema.VEHICLE: schema.VEHICLES,
}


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
    for key in (key for key in OWN_SHEETS if key is not schema.PERIOD):
        using = _using(key, tables)
        _respell(key, using)
        names[key.field] = _names(key, using)
        remedy = f"Correct it, or list it in {OWN_SHEETS[key].name}."
        for typed in using:
            flag_unknown(
                typed, key, names[key.field], partial(did_you_mean, choices=names[key.field], otherwise=remedy)
            )
    names[schema.PERIOD.field] = periods
    for typed in tables.values():
        if schema.SITE in typed.sheet.keys:
            settle_sites(typed, names)
    return {key.field: names[key.field] for key in schema.KEYS}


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


def flag_unknown(typed: Typed, key: Key, names: Collection[str], advice: Callable[[str], str]) -> None:
    if (names or key is schema.VEHICLE) and (unknown := set(typed.named(key)) - set(names)):
        cells = typed[typed.field_of(key)]
        typed.flag(
            [row for row, name in enumerate(cells) if name in unknown],
            typed.field_of(key),
            lambda row: (
                f"There is no {key.name.lower()} {quoted(cells[row])}. "
                f"{ONLY_IN_CONTRACTS if is_together(cells[row]) else advice(cells[row])}"
            ),
        )
