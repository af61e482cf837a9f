"""Price breaks and contracts, laid out against the offers."""

import itertools
from collections.abc import Sequence

import numpy as np

from engine.case import schema
from engine.case.table import MISSING, Array, Table

_NEARLY = 1 - 2e-6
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


def scope_totals(
    scopes: Table, orders: Table, values: Array, keys: Sequence[str] = schema.CONTRACTS.key_fields
) -> Array:
    """For each contract, the sum of `values` over the orders that it covers."""
    covering, covered = in_scope(scopes, orders, keys)
    return np.bincount(covering, values[covered], len(scopes)).astype(float)
