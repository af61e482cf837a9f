"""A bound on each order that no best plan needs to pass, so that "no limit" is never a fixed big number.

Every cost and every loss of performance grows with what is bought. So an order is larger than what can still be sold
only because some rule makes that pay, and each such rule says by how much.
"""

import math
from collections.abc import Iterable

import numpy as np

from engine.case.network import Network
from engine.case.network.batches import periods_worth_keeping
from engine.case.network.supply import in_packs
from engine.case.table import Array, Table
from engine.model.rules import Rule
from engine.uncertainty.targets import useful_leftovers

_PARTS, _MOST_CRATES = 10_000, 200
"""Sizes are compared in this many parts of a unit, and no more crates than this are bought just to suit a pack."""


def useful_orders(network: Network, rules: Iterable[Rule]) -> Array:
    """The bound if nothing had a capacity: what is needed or what the rules make worth buying, in whole lots."""
    offers, worth_buying = network.offers, np.zeros(len(network.offers))
    for rule in rules:
        if rule.order_bound:
            worth_buying = np.maximum(worth_buying, rule.order_bound(network, worth_buying))
    return in_packs(offers, np.maximum(needed_orders(network), worth_buying), np.ceil)


def possible_orders(network: Network) -> Array:
    """The most that the supplier can send and the site can handle, in whole lots."""
    offers = network.offers
    return in_packs(offers, np.minimum(offers["capacity"], intake_limits(network, offers)), np.floor)


def intake_limits(network: Network, offers: Table) -> Array:
    """The most that each offer's site can receive, given all three of its capacities and its opening stock."""
    nodes, at = network.nodes, network.nodes.find(offers)
    onward = np.minimum(nodes["sorting_capacity"], nodes["dispatch_capacity"]) - network.on_hand
    return np.minimum(nodes["receiving_capacity"][at], _before_rejects(offers, np.maximum(onward[at], 0), np.inf))


def smallest_orders(offers: Table) -> Array:
    """The Minimum order, in whole lots."""
    return in_packs(offers, offers["minimum_order"], np.ceil)


def needed_orders(network: Network) -> Array:
    """All the demand and safety stock within each order's life, grossed up for spoilage and rejects."""
    offers, nodes, periods = network.offers, network.nodes, network.periods
    decay = 1 + network.products["spoilage_rate"]
    by_node = nodes["demand"] + decay[nodes["product"]] * nodes["safety_stock"]
    by_node += useful_leftovers(network) if network.uncertain else 0.0
    needs = network.over_all_sites(by_node)
    if network.paper_rules:  # Stock that arrives in any period counts towards the first period's demand.
        needs[:, -1] += decay * needs[:, 0]

    # Goods at a site that no lane leaves serve only that site.
    is_sink, node = (
        ~np.isin(offers["site"], network.lanes["origin"]) & ~nodes.lookup("processes", offers, True),
        nodes.find(offers),
    )
    on_the_road = network.longest_transit
    worth_keeping = periods_worth_keeping(network.products)[offers["product"]] + on_the_road
    life = np.minimum(offers["use_by"], periods - 1) - offers["period"]
    longest_wait = np.minimum(life, worth_keeping)
    needed = np.zeros(len(offers))
    for wait in range(int(longest_wait.max(initial=0)) + 1):
        rows = np.flatnonzero(wait <= longest_wait)
        products = offers["product"][rows]
        later = np.where(is_sink[rows], by_node[node[rows] + wait], needs[products, offers["period"][rows] + wait])
        needed[rows] += later * decay[products] ** wait
    needed = _before_rejects(offers, needed, 0.0) + filling_multiples(network)
    # Where later needs were left out, a Capacity still gives a bound that is sure.
    return np.where(
        (longest_wait < life) & np.isfinite(offers["capacity"]), np.maximum(needed, offers["capacity"]), needed
    )


def filling_multiples(network: Network) -> Array:
    """What an order may be larger by, so that every lane that it can take within its life has a whole Multiple.

    Where what is left over is dear to keep or has no room, it may also pay to reach a size that suits packs and crates
    at once.
    """
    offers, nodes, lanes = network.offers, network.nodes, network.lanes.take(network.lanes["multiple"] > 0)
    if not len(lanes):
        return np.zeros(len(offers))
    crates = np.zeros((len(network.products), network.periods + 1))
    np.add.at(crates, (lanes["product"], lanes["period"] + 1), lanes["multiple"])
    crates, last = crates.cumsum(axis=1), np.minimum(offers["use_by"], network.periods - 1).astype(int)
    extra = crates[offers["product"], last + 1] - crates[offers["product"], offers["period"]]
    extra *= np.isin(offers["site"], network.lanes["origin"])

    prices = offers["price"].copy()
    np.minimum.at(prices, network.breaks["offer"], network.breaks["price"])
    is_tight = np.isfinite(network.space["space"]).any() or np.isfinite(nodes["storage_capacity"]).any()
    is_priced = (prices > 0) & ~nodes.lookup("processes", offers, False) & (not is_tight)
    holding = network.products.total(nodes, nodes["holding_cost"])[offers["product"]]
    sizes = [np.unique(lanes["multiple"][lanes["product"] == product]) for product in range(len(network.products))]
    for offer in np.flatnonzero(extra).tolist():
        own = [*sizes[offers["product"][offer]], offers["order_multiple"][offer] * offers["kept"][offer]]
        common = math.lcm(*(max(round(size * _PARTS), 1) for size in own)) / _PARTS
        affordable = extra[offer] * holding[offer] / prices[offer] if is_priced[offer] else math.inf
        extra[offer] += min(common, _MOST_CRATES * max(own), affordable)
    waits = np.minimum(last - offers["period"], periods_worth_keeping(network.products)[offers["product"]])
    return _before_rejects(offers, extra * (1 + network.products["spoilage_rate"][offers["product"]]) ** waits, 0.0)


def _before_rejects(offers: Table, kept: Array, if_all_rejected: float) -> Array:
    return np.divide(kept, offers["kept"], out=np.full(len(offers), if_all_rejected), where=offers["kept"] > 0)
