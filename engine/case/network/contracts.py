"""Contracts, laid out against the offers that fall in their scopes."""

import itertools
from collections.abc import Iterator, Sequence

import numpy as np

from engine.case import schema
from engine.case.table import Array, Table
from engine.problems import Place, Problem
from engine.wording import some


def scopes_of(rows: Table) -> Table:
    """The rows of Contracts, with `Together` as one more name of each key."""
    names = {key: (*rows.names[key], schema.TOGETHER) for key in rows.keys}
    keys = {key: np.where(rows[key] == schema.TOGETHER_CODE, len(rows.names[key]), rows[key]) for key in rows.keys}
    return rows.keyed(rows.keys, names).assign(**keys)


def contracts(rows: Table, offers: Table, open_orders: Table, sent: Table) -> Table:
    """The scopes that hold an offer. `placed` is their open orders, and `spent` what those that are `sent` cost.

    Those are among what was bought before, too.
    """
    rows = scopes_of(rows)
    rows = rows.assign(
        placed=scope_totals(rows, open_orders, open_orders["quantity"]),
        spent=scope_totals(rows, sent, sent["spend"]),
        bought_before=rows["bought_before"] + scope_totals(rows, sent, sent["quantity"]),
        bought_from_all=rows["bought_from_all"] + scope_totals(rows, sent, sent["quantity"], MARKET),
    )
    return rows.take(scope_totals(rows, offers, np.ones(len(offers))) > 0)


MARKET = ("product", "site", "period")
"""The keys of what a share is a share of: the orders from all suppliers, in the same products, sites and periods."""


def in_scope(scopes: Table, orders: Table, keys: Sequence[str] = ()) -> tuple[Array, Array]:
    """The positions of each contract and each order or offer that it covers, judged by all keys or by these."""
    keys = keys or scopes.keys
    pairs = [(np.zeros(0, dtype=np.int64), np.zeros(0, dtype=np.int64))]
    is_together = np.column_stack([scopes[key] == len(scopes.names[key]) - 1 for key in keys])
    for pattern in np.unique(is_together, axis=0):
        alike = np.flatnonzero((is_together == pattern).all(axis=1))
        ours, theirs = scopes.take(alike).join(orders, list(itertools.compress(keys, ~pattern)))
        pairs.append((alike[ours], theirs))
    covering, covered = map(np.concatenate, zip(*pairs, strict=True))
    if "ends_after" not in scopes.columns:
        return covering, covered
    has_ended = orders["period"][covered] >= scopes["ends_after"][covering]
    return covering[~has_ended], covered[~has_ended]


def owed(contracts: Table) -> Array:
    """What each contract's supplier lacks of its Minimum share of what was bought before."""
    return np.maximum(contracts["minimum_share"] * contracts["bought_from_all"] - contracts["bought_before"], 0)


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


def scope_totals(scopes: Table, orders: Table, values: Array, keys: Sequence[str] = ()) -> Array:
    """For each contract, the sum of `values` over the orders that it covers."""
    covering, covered = in_scope(scopes, orders, keys)
    return np.bincount(covering, values[covered], len(scopes)).astype(float)
