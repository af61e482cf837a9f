"""Contracts: limits on the quantity, the share and the spend of all the orders in a scope."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.network.contracts import (
    MARKET,
    in_awkward_market,
    in_scope,
    markets_by_kind,
    markets_cross,
    owed,
    scope_totals,
    with_shares,
)
from engine.case.network.limits import (
    MAXIMUM_QUANTITY,
    MAXIMUM_SHARE,
    MAXIMUM_SPEND,
    MINIMUM_QUANTITY,
    MINIMUM_SHARE,
    OPEN_ORDERS,
)
from engine.case.table import MISSING, Array, Table
from engine.model.balance import written_off
from engine.model.order_bound import needed_orders
from engine.model.rules import Constraints, Model, Rules, or_zero
from engine.model.sourcing import spend

RULES = Rules()


def _whole_minimum(network: Network, _: Array) -> Array:
    contracts, largest = network.contracts, np.zeros(len(network.offers))
    covering, covered = in_scope(contracts, network.offers)
    np.maximum.at(largest, covered, contracts["minimum_quantity"][covering])
    return largest


@RULES.rule(order_bound=_whole_minimum)
def contract_quantity(model: Model) -> Constraints:
    """minimum quantity − open orders ≤ Σ X ≤ maximum quantity − open orders, or 0 if that is more"""
    contracts, offers, orders = model.network.contracts, model.network.offers, model["orders"].items
    turned_away = written_off(model, OPEN_ORDERS)
    unmet = contracts.take(contracts["minimum_quantity"] > (0 if turned_away.items else contracts["placed"]))
    below = or_zero(model.easing(MINIMUM_QUANTITY, unmet), len(unmet))
    totals, lost = _totals(unmet, offers, orders), _totals(unmet, turned_away.table, turned_away.items)
    least = (unmet["minimum_quantity"] - unmet["placed"]).tolist()
    for ordered, cancelled, eased, quantity in zip(totals, lost, below, least, strict=True):
        yield ordered - cancelled + eased >= quantity

    capped = contracts.assign(maximum_quantity=np.maximum(contracts["maximum_quantity"], contracts["placed"]))
    capped = capped.take(np.isfinite(capped["maximum_quantity"]))
    above = or_zero(model.easing(MAXIMUM_QUANTITY, capped), len(capped))
    most = (capped["maximum_quantity"] - capped["placed"]).tolist()
    for ordered, eased, quantity in zip(_totals(capped, offers, orders), above, most, strict=True):
        yield ordered - eased <= quantity


_AWKWARD = 100
"""How many times larger orders are allowed for where shares set no limit that can be derived."""


def _enough_to_meet_shares(network: Network, worth_buying: Array) -> Array:
    """A market can be scaled down until the orders that other rules call for just fit within its shares. Where markets
    lie inside one another, the wider allows for what the narrower call for.

    That does not hold with packs or where markets cross. An offer there is bounded by its Capacity, or else generously.
    """
    offers, contracts = network.offers, with_shares(network.contracts)
    called_for, largest = np.maximum(needed_orders(network), worth_buying), np.zeros(len(offers))
    for markets in markets_by_kind(contracts).values():
        market, offer = in_scope(markets, offers, MARKET)
        own = contracts.take(markets.find(contracts) != MISSING)
        called_for[offer] += markets.total(own, _to_make_up(own))[market] / np.bincount(market)[market]
        called_for[offer] /= _least_room(markets, own)[market]
        largest_pack = np.zeros(len(markets))
        np.maximum.at(largest_pack, market, offers["order_multiple"][offer])
        whole = scope_totals(markets, offers, called_for, MARKET) + 2 * _AWKWARD * largest_pack
        largest[offer] = np.maximum(largest[offer], whole[market])
    if markets_cross(contracts):
        largest = np.where(in_awkward_market(contracts, offers), _AWKWARD * largest.max(), largest)
    has_capacity = in_awkward_market(contracts, offers) & np.isfinite(offers["capacity"])
    return np.where(has_capacity, np.maximum(largest, offers["capacity"]), largest)


def _to_make_up(contracts: Table) -> Array:
    """The orders that what was bought before may call for. Beside a Maximum share they too are bounded generously."""
    most = contracts["maximum_share"]
    excess = np.maximum(contracts["bought_before"] - most * contracts["bought_from_all"], 0)
    return (owed(contracts) + excess) * (_AWKWARD if (most < 1).any() else 1)


def _least_room(markets: Table, contracts: Table) -> Array:
    """The smallest share of each market that some orders may have to fit into."""
    suppliers = Table.distinct(contracts.names, contracts.keys, [contracts])
    least = np.zeros(len(suppliers))
    np.maximum.at(least, suppliers.find(contracts), contracts["minimum_share"])
    room = 1 - markets.total(suppliers, least)
    is_shared_out = room < 1e-9
    room[is_shared_out] = 1.0
    market = markets.find(contracts)
    for shares in (contracts["maximum_share"], np.where(is_shared_out[market], contracts["minimum_share"], 1.0)):
        np.minimum.at(room, market, np.where(shares > 0, shares, 1.0))
    return room


@RULES.rule(order_bound=_enough_to_meet_shares)
def contract_share(model: Model) -> Constraints:
    """minimum share × M ≤ bought before + Σ X ≤ maximum share × M, with M = bought from all + Σ X of all suppliers"""
    contracts, offers, orders = model.network.contracts, model.network.offers, model["orders"].items
    for limit, sign, applies in (
        (MINIMUM_SHARE, -1, contracts["minimum_share"] > 0),
        (MAXIMUM_SHARE, 1, contracts["maximum_share"] < 1),
    ):
        scopes = contracts.take(applies)
        markets = _totals(scopes, offers, orders, MARKET, scopes["bought_from_all"])
        past = or_zero(model.easing(limit, scopes, per=markets), len(scopes))
        totals, shares = _totals(scopes, offers, orders, before=scopes["bought_before"]), scopes[limit.field].tolist()
        for ordered, market, share, eased in zip(totals, markets, shares, past, strict=True):
            yield sign * (ordered - share * market) <= eased


@RULES.rule()
def contract_spend(model: Model) -> Constraints:
    """spent + Σ spend ≤ maximum spend, or spent if that is more"""
    contracts = model.network.contracts
    budgets = contracts.assign(maximum_spend=np.maximum(contracts["maximum_spend"], contracts["spent"]))
    budgets = budgets.take(np.isfinite(budgets["maximum_spend"]))
    if len(budgets):
        above = or_zero(model.easing(MAXIMUM_SPEND, budgets, unit=model.network.typical_spend), len(budgets))
        spent = _totals(budgets, model.network.offers, spend(model), before=budgets["spent"])
        for total, eased, most in zip(spent, above, budgets["maximum_spend"].tolist(), strict=True):
            yield total - eased <= most


def _totals(
    scopes: Table, orders: Table, amounts: Sequence[Any], keys: Sequence[str] = (), before: Array | float = 0.0
) -> list[pulp.LpAffineExpression]:
    """For each scope, the sum of a variable or an expression over the orders that it covers."""
    totals = [pulp.LpAffineExpression(constant=start) for start in np.broadcast_to(before, len(scopes)).tolist()]
    covering, covered = in_scope(scopes, orders, keys)
    for scope, order in zip(covering.tolist(), covered.tolist(), strict=True):
        totals[scope] += amounts[order]
    return totals
