"""Price breaks and contracts, laid out against the offers."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from engine.case import schema
from engine.case.table import MISSING, Array, Table
from engine.problems import Place, Problem
from engine.wording import some

_NEARLY = 1 - 2e-7
"""An order that is this share of a From quantity reaches it. The rest is a solver's rounding error."""


def breaks(rows: Table, offers: Table) -> Table:
    """The steps of each offer's ladder of prices, in rising order of quantity.

    A step has its `offer`, its `price` with any discount worked out, the `change` from the price before it, the
    `to_quantity` at which the next step starts, and whether the price is for `all_units`.
    """
    rows = rows.assign(offer=offers.find(rows))
    rows = rows.take(rows["offer"] != MISSING)
    rows = rows.take(np.lexsort((rows["from_quantity"], rows["offer"])))
    own_price = offers["price"][rows["offer"]]
    price = np.where(np.isnan(rows["price"]), own_price * (1 - rows["discount"]), rows["price"])
    is_first, is_last = np.diff(rows["offer"], prepend=MISSING) != 0, np.diff(rows["offer"], append=MISSING) != 0
    return rows.assign(
        price=price,
        change=price - np.where(is_first, own_price, np.roll(price, 1)),
        to_quantity=np.where(is_last, np.inf, np.roll(rows["from_quantity"], -1)),
        all_units=rows["applies_to"] == schema.ALL_UNITS,
    )


def reaches(ordered: Array, quantities: Array) -> Array:
    """Whether each order is placed, and is at least this quantity."""
    return (ordered > 0) & (ordered >= _NEARLY * quantities)


def spend(offers: Table, steps: Table, ordered: Array) -> Array:
    """What the order on each offer costs after its price breaks."""
    order, start = ordered[steps["offer"]], steps["from_quantity"]
    units = np.where(reaches(order, start), np.where(steps["all_units"], order, order - start), 0.0)
    return offers["price"] * ordered + np.bincount(steps["offer"], steps["change"] * units, len(offers))


def contracts(rows: Table, offers: Table, open_orders: Table) -> Table:
    """The scopes that hold an offer. `Together` is one more name of each key, and `placed` is their open orders."""
    names = {key: (*rows.names[key], schema.TOGETHER) for key in rows.keys}
    keys = {key: np.where(rows[key] == schema.TOGETHER_CODE, len(rows.names[key]), rows[key]) for key in rows.keys}
    rows = rows.keyed(rows.keys, names).assign(**keys)
    rows = rows.assign(placed=scope_totals(rows, open_orders, open_orders["quantity"]))
    return rows.take(scope_totals(rows, offers, np.ones(len(offers))) > 0)


MARKET = tuple(key for key in schema.CONTRACTS.key_fields if key != schema.SUPPLIER.field)
"""The keys of what a share is a share of: the orders from all suppliers, in the same products, points and periods."""


def in_scope(scopes: Table, orders: Table, keys: Sequence[str] = schema.CONTRACTS.key_fields) -> tuple[Array, Array]:
    """The positions of each contract and each order or offer that it covers, judged by these keys."""
    pairs = [(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))]
    is_together = np.column_stack([scopes[key] == len(scopes.names[key]) - 1 for key in keys])
    for pattern in np.unique(is_together, axis=0):
        alike = np.flatnonzero((is_together == pattern).all(axis=1))
        ours, theirs = scopes.take(alike).join(orders, list(itertools.compress(keys, ~pattern)))
        pairs.append((alike[ours], theirs))
    covering, covered = map(np.concatenate, zip(*pairs, strict=True))
    return covering, covered


def with_shares(contracts: Table) -> Table:
    return contracts.take((contracts["minimum_share"] > 0) | (contracts["maximum_share"] < 1))


def markets_by_kind(contracts: Table) -> dict[frozenset[str], Table]:
    """The markets that shares are set in, by the keys that are Together in them. The narrowest kinds come first."""
    markets = Table.distinct(contracts.names, MARKET, [with_shares(contracts)])
    is_together = np.column_stack([markets[key] == len(markets.names[key]) - 1 for key in MARKET])
    return {
        frozenset(itertools.compress(MARKET, kind)): markets.take((is_together == kind).all(axis=1))
        for kind in sorted(np.unique(is_together, axis=0), key=np.sum)
    }


def markets_cross(contracts: Table) -> bool:
    """Whether two markets can overlap with neither inside the other, as one product's and one period's do."""
    return any(not narrower <= wider for narrower, wider in itertools.pairwise(markets_by_kind(contracts)))


def in_awkward_market(contracts: Table, offers: Table) -> Array:
    """The offers on which shares may call for an order of any size: where markets cross, or hold packs."""
    awkward = np.zeros(len(offers), dtype=bool)
    for markets in markets_by_kind(contracts).values():
        has_packs = scope_totals(markets, offers, offers["order_multiple"], MARKET) > 0
        awkward[in_scope(markets.take(has_packs | markets_cross(contracts)), offers, MARKET)[1]] = True
    return awkward


def share_notes(contracts: Table, offers: Table) -> Iterator[Problem]:
    if (unlimited := in_awkward_market(contracts, offers) & np.isinf(offers["capacity"])).any():
        suppliers = some(offers.names["supplier"][supplier] for supplier in np.unique(offers["supplier"][unlimited]))
        message = (
            "With packs, or with scopes that overlap, a share could call for an order of any size. Orders that are "
            f"hundreds of times too large are not considered. A Capacity for {suppliers} would settle that."
        )
        yield Problem("info", message, Place(sheet=schema.CONTRACTS.name))


def allowed_by(decisions: Table, offers: Table) -> Array:
    """Which offers the manager's decisions leave. Several suppliers required in one slot all stay."""
    decision, slot = decisions.lookup("decision", offers, "").astype(str), schema.PROCESSING.key_fields
    is_reserved = np.isin(offers.code(slot), decisions.code(slot)[decisions["decision"] == "require"])
    return (decision == "require") | ((decision != "forbid") & ~is_reserved)


def scope_totals(
    scopes: Table, orders: Table, values: Array, keys: Sequence[str] = schema.CONTRACTS.key_fields
) -> Array:
    """For each contract, the sum of `values` over the orders that it covers."""
    covering, covered = in_scope(scopes, orders, keys)
    return np.bincount(covering, values[covered], len(scopes)).astype(float)
