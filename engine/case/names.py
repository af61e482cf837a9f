"""Gather the names of a case, give each one spelling, and report those that are unknown."""

from collections.abc import Callable, Collection
from functools import partial

from engine.case import schema
from engine.case.limits import MAX_NAMES
from engine.case.schema import ALL, Key
from engine.case.sites import choice_in, further_sites, identities, is_group, places_of_delivery, settle_mixed_columns
from engine.case.spelling import ONLY_IN_CONTRACTS, did_you_mean, identity, is_all, is_together, quoted, slips, trimmed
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
_ALSO_NAMED_IN = {
    schema.SUPPLIER: (schema.OPEN_ORDERS, schema.STANDING_ORDERS),
    schema.PRODUCT: (schema.RECIPES,),
}
_SALES = (schema.DEMAND, schema.BOOKINGS, schema.EVENTS, schema.SCENARIOS)
"""The sheets on which a recipe may stand for a product."""
_CODED = (schema.PRODUCTS, schema.SUPPLIER_DETAILS, schema.SITE_DETAILS)


def check_name_counts(tables: Tables) -> None:
    """Refuse a case with too many names, before any time is spent on them."""
    for key in (*OWN_SHEETS, schema.FROM, schema.TO, schema.SOLD_AS):
        using = [typed for typed in tables.values() if typed.field_of(key)]
        count = len({name for typed in using for name in typed.named(key)})
        if count > MAX_NAMES:
            what = f"{key.name.lower()}s" if key in OWN_SHEETS else f"names under {key.name}"
            message = f"The case has {count:,} {what}. The limit is {MAX_NAMES:,}. Plan it in parts."
            using[0].log.add("error", message, Place(sheet=max(using, key=len).sheet.name))
            using[0].log.raise_if_failed()


def settle_names(tables: Tables, periods: tuple[str, ...]) -> Names:
    """The names of each key, in the order shown. Key cells are rewritten in those spellings."""
    _replace_codes(tables)
    names = {schema.PERIOD.field: periods}
    excluded = {schema.PRODUCT: identities(tables, schema.SOLD_AS, [schema.RECIPES])}
    excluded[schema.POINT] = places_of_delivery(tables)[0]
    for key in (key for key in OWN_SHEETS if key is not schema.PERIOD):
        using = _using(key, tables)
        _respell(key, using)
        names[key.field] = _names(key, using, excluded.get(key, set()))
    names |= further_sites(tables, names)
    sold_as = _settle_recipes(tables, names[schema.PRODUCT.field])
    for key in (key for key in OWN_SHEETS if key is not schema.PERIOD):
        remedy = f"Correct it, or list it in {OWN_SHEETS[key].name}."
        for typed in (typed for typed in _using(key, tables) if not choice_in(typed.sheet, key)):
            known = names[key.field] + (sold_as if key is schema.PRODUCT and typed.sheet in _SALES else ())
            flag_unknown(typed, key, known, partial(did_you_mean, choices=known, otherwise=remedy))
    settle_mixed_columns(tables, names)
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


def _names(key: Key, using: list[Typed], excluded: Collection[str]) -> tuple[str, ...]:
    """Products are those that Products lists, unless it says `All`. Any other name may be anywhere in the network."""
    own = using[0]
    if key is schema.VEHICLE or (key is schema.PRODUCT and len(own) and ALL not in own[key.field]):
        return tuple(own.named(key))
    naming = (typed for typed in using if typed.sheet in (*schema.NETWORK_SHEETS, *_ALSO_NAMED_IN.get(key, ())))
    return tuple(dict.fromkeys(name for typed in naming for name in typed.named(key) if identity(name) not in excluded))


def _replace_codes(tables: Tables) -> None:
    products, suppliers, sites = (_codes(tables[sheet.name]) for sheet in _CODED)
    by_key = {schema.PRODUCT: products, schema.SUPPLIER: suppliers, schema.NAME: sites | suppliers}
    by_key |= dict.fromkeys((schema.POINT, schema.CENTRE, schema.OUTLET, schema.SITE, schema.FROM, schema.TO), sites)
    for typed in (typed for typed in tables.values() if typed.sheet not in _CODED):
        for key in (key for key in typed.sheet.keys if by_key.get(key)):
            typed.respell(key, {name: by_key[key].get(identity(name), name) for name in typed.named(key)})


def _codes(typed: Typed) -> dict[str, str]:
    """The name that each Code on a sheet stands for, by the code's identity. A code must not mean two things."""
    (key,), owners = typed.sheet.keys, dict[str, str]()
    names = {identity(name): name for name in typed.named(key)}
    for row, (name, code) in enumerate(zip(typed[key.field], typed["code"], strict=True)):
        if not isinstance(code, str):
            continue
        if is_all(name) or is_all(code) or is_group(name):
            typed.flag([row], "code", "A Code stands for one name. Give each its own row, or clear this cell.")
        elif identity(owner := owners.setdefault(identity(code), names.get(identity(code), name))) != identity(name):
            typed.flag([row], "code", f"{quoted(code)} stands for {quoted(owner)} already. Give each its own Code.")
    return owners


def _settle_recipes(tables: Tables, products: Collection[str]) -> tuple[str, ...]:
    """The names under Sold as, which sales are rewritten to spell as Recipes does."""
    recipes, key = tables[schema.RECIPES.name], schema.SOLD_AS
    _respell(key, [recipes])
    sold_as, bought = {identity(name): name for name in recipes.named(key)}, set(map(identity, products))
    for sheet in _SALES:
        sales = tables[sheet.name]
        sales.respell(schema.PRODUCT, {name: sold_as.get(identity(name), name) for name in sales.named(schema.PRODUCT)})
    made, parts = recipes[key.field], recipes[schema.PRODUCT.field]
    for field in recipes.sheet.key_fields:
        recipes.flag(recipes[field] == ALL, field, "A recipe cannot say All. Give each product a row of its own.")
    recipes.flag(
        [row for row, name in enumerate(made) if identity(name) in bought],
        key.field,
        lambda row: f"{quoted(made[row])} is in Products, so it is bought. Remove it there, or rename this recipe.",
    )
    recipes.flag(
        [row for row, name in enumerate(parts) if identity(name) in sold_as and identity(name) not in bought],
        schema.PRODUCT.field,
        lambda row: f"{quoted(parts[row])} is a recipe, and one cannot be in another. List its own products here.",
    )
    sold = {name for sheet in _SALES for name in tables[sheet.name].named(schema.PRODUCT)}
    for name, near in slips(sold_as.values()).items():
        for meant in sorted(sold.intersection(near))[:1] if name not in sold else ():
            recipes.flag_name(key, name, f"Nothing sells {quoted(name)}. Did you mean {quoted(meant)}?", "warning")
    return tuple(sold_as.values())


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
