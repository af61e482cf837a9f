"""A bound on each order that no best plan needs to pass, so that "no limit" is never a fixed big number.

Every cost and every loss of performance grows with what is bought. So an order is larger than what can still be sold
only because some rule makes that pay, and each such rule says by how much.
"""

from collections.abc import Iterable

import numpy as np

from engine.case.network import Network
from engine.case.network.batches import periods_worth_keeping
from engine.case.network.supply import in_packs
from engine.case.table import Array, Table
from engine.model.rules import Rule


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
    needs = network.over_all_sites(nodes["demand"] + decay[nodes["product"]] * nodes["safety_stock"])
    if network.paper_rules:  # Stock that arrives in any period counts towards the first period's demand.
        needs[:, -1] += decay * needs[:, 0]

    on_the_road = network.longest_transit
    worth_keeping = periods_worth_keeping(network.products)[offers["product"]] + on_the_road
    life = np.minimum(offers["use_by"], periods - 1) - offers["period"]
    longest_wait = np.minimum(life, worth_keeping)
    needed = np.zeros(len(offers))
    for wait in range(int(longest_wait.max(initial=0)) + 1):
        rows = np.flatnonzero(wait <= longest_wait)
        products = offers["product"][rows]
        needed[rows] += needs[products, offers["period"][rows] + wait] * decay[products] ** wait
    needed = _before_rejects(offers, needed, 0.0)
    # Where later needs were left out, a Capacity still gives a bound that is sure.
    return np.where(
        (longest_wait < life) & np.isfinite(offers["capacity"]), np.maximum(needed, offers["capacity"]), needed
    )


def _before_rejects(offers: Table, kept: Array, if_all_rejected: float) -> Array:
    return np.divide(kept, offers["kept"], out=np.full(len(offers), if_all_rejected), where=offers["kept"] > 0)
