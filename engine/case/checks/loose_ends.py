"""Names that lead nowhere, or that look like a slip for another."""

from collections import Counter
from collections.abc import Iterable, Mapping

import numpy as np

from engine.case import schema
from engine.case.checks.lanes import all_lanes
from engine.case.expansion import Expansion
from engine.case.network.lanes import reached_from
from engine.case.network.sites import KINDS, OUTLET, Sites
from engine.case.schema import ALL, Key
from engine.case.sites import choice_in, noun
from engine.case.spelling import ONLY_IN_CONTRACTS, is_together, namesakes, quoted, slips
from engine.case.table import Names
from engine.case.typed import Tables, Typed
from engine.problems import Place, Severity

_NEEDED_IN = {
    schema.PRODUCT: (),
    schema.SUPPLIER: (),
    schema.POINT: (schema.PROCESSING, schema.TRUCK_LANES, schema.OFFERS),
    schema.CENTRE: (schema.TRUCK_LANES, schema.DELIVERY_LANES),
    schema.OUTLET: (schema.DELIVERY_LANES, schema.DEMAND),
}
"""The sheets that a site must be in for goods to pass through it."""


def check_loose_ends(tables: Tables, names: Names, is_chain: bool) -> None:
    """Any other network than the paper's chain is followed along its lanes instead, by `check_dead_ends`."""
    for key, needed_in in _NEEDED_IN.items():
        _flag_loose_ends(key, names[key.field], tables, needed_in if is_chain else ())
    _flag_idle_products(tables)


def _flag_loose_ends(key: Key, names: tuple[str, ...], tables: Tables, needed_in: Iterable[schema.Sheet]) -> None:
    """Report sites that lead nowhere, and names that look like a slip for a better established one."""
    using = [tables[sheet.name] for sheet in schema.NUMBER_SHEETS if key in sheet.keys]
    counts = [Counter(typed[key.field]) for typed in using]
    standing = {name: (sum(name in one for one in counts), sum(one[name] for one in counts)) for name in names}
    present = {sheet: _present(tables[sheet.name], key) for sheet in needed_in}
    first = {name: (typed, row) for typed in using[::-1] for row, name in list(enumerate(typed[key.field]))[::-1]}
    near, what = slips(names), key.name.lower()
    if key is schema.SUPPLIER:
        near = {name: near[name] + others for name, others in namesakes(names).items()}
    for position, name in enumerate(names):
        if name not in first:
            continue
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
            fault = f"There is no {what} {quoted(name)} in {lacking}" if lacking else f"{quoted(name)} is a new {what}"
            remedy = " If not, add it there." if lacking else ""
            message = f"{fault}. Did you mean {quoted(meant)}?{remedy}"
        else:
            remedy = ONLY_IN_CONTRACTS if is_together(name) else "Add one, or check the spelling."
            message = f"The {what} {quoted(name)} has no row in {lacking}. {remedy}"
        typed, row = first[name]
        severity: Severity = "error" if is_slip and lacking else "warning"
        typed.log.add(severity, message, typed.origin.place(row, key.field), kind=("loose end", key))


def check_dead_ends(tables: Tables, expansions: Mapping[str, Expansion], names: Names) -> None:
    """Report the sites that no goods can reach, and those that sell nothing and have no way out."""
    sites = Sites(names)
    lanes, is_source = all_lanes(expansions, sites), np.zeros(len(sites.names), dtype=bool)
    for sheet in schema.GOODS_SHEETS:
        is_source[expansions[sheet.name].table[schema.POINT.field]] = True
    is_reached = reached_from(is_source, lanes)
    has_way_out = sites.are(OUTLET) | np.isin(np.arange(len(sites.names)), lanes["origin"])
    columns = [(typed, key) for typed in tables.values() for key in typed.sheet.keys if _names_sites(typed, key)]
    counts, near = [Counter(typed[key.field]) for typed, key in columns], slips(sites.names)

    def standing(name: str) -> tuple[bool, int]:
        return name in names[OUTLET], sum(count[name] for count in counts)

    for site in np.flatnonzero(~is_reached | ~has_way_out).tolist():
        name, kind = sites.names[site], noun(KINDS[sites.kinds[site]])
        if is_reached[site]:
            fault, remedy = f"Nothing can leave the {kind} {quoted(name)}.", "Add a lane from it"
        else:
            fault, remedy = f"Nothing can reach the {kind} {quoted(name)}.", "Add an offer for it or a lane to it"
        meant = max(near[name], key=standing, default=name)
        is_slip = standing(name) < standing(meant) and sum(name in count for count in counts) == 1
        remedy = (
            f"Did you mean {quoted(meant)}? If not, {remedy.lower()}" if is_slip else f"{remedy}, or check the name"
        )
        cells = (typed.origin.place(int(np.argmax(typed[key.field] == name)), key.field) for typed, key in columns)
        place = next((cell for cell, count in zip(cells, counts, strict=True) if name in count), None)
        log = tables[schema.DEMAND.name].log
        log.add(
            "error" if is_slip else "warning",
            f"{fault} {remedy}.",
            place or Place(sheet=schema.DEMAND.name),
            "dead end",
        )


def _names_sites(typed: Typed, key: Key) -> bool:
    return bool(len(typed)) and (key.field in KINDS or bool(choice_in(typed.sheet, key)))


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
    naming = (*schema.NETWORK_SHEETS, schema.RECIPES, schema.BOOKINGS)
    others = [tables[sheet.name] for sheet in naming if key in sheet.keys and sheet is not products.sheet]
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
