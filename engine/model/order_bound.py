"""A bound on each order that no best plan needs to pass, so that "no limit" is never a fixed big number.

Every cost and every loss of performance grows with what is bought. So an order is larger than what can still be sold
only because some rule makes that pay, and each such rule says by how much.
"""

from collections.abc import Iterable

import numpy as np

from engine.case.batches import periods_worth_keeping
from engine.case.network import Network
from engine.case.table import Array, Table
from engine.model.rules import Rule


def useful_orders(network: Network, rules: Iterable[Rule]) -> Array:
    """The bound if nothing had a capacity: what is needed or what the rules make worth buying, in whole lots."""
    offers, worth_buying = network.offers, np.zeros(len(network.offers))
    for rule in rules:
        if rule.order_bound:
            worth_buying = np.maximum(worth_buying, rule.order_bound(network, worth_buying))
    useful = np.maximum(needed_orders(network), worth_buying)
    return np.where(offers["order_multiple"] > 0, _lots(offers) * np.ceil(useful / _lots(offers)), useful)


def possible_orders(network: Network) -> Array:
    """The most that the supplier can send and the point can handle, in whole lots."""
    offers = network.offers
    points = network.processing.take(network.processing.find(offers))
    onward = np.maximum(np.minimum(points["sorting_capacity"], points["dispatch_capacity"]) - points["released"], 0)
    intake = np.minimum(points["receiving_capacity"], _before_rejects(offers, onward, np.inf))
    possible = np.minimum(offers["capacity"], intake)
    return np.where(offers["order_multiple"] > 0, _lots(offers) * np.floor(possible / _lots(offers) + 1e-9), possible)


def smallest_orders(offers: Table) -> Array:
    """The Minimum order, in whole lots."""
    least = offers["minimum_order"]
    return np.where(offers["order_multiple"] > 0, _lots(offers) * np.ceil(least / _lots(offers) - 1e-6), least)


def needed_orders(network: Network) -> Array:
    """All the demand and safety stock within each order's life, grossed up for spoilage and rejects."""
    offers, outlets, periods = network.offers, network.outlets, len(network.names["period"])
    decay = 1 + network.products["spoilage_rate"]
    calendar = Table.grid(network.names, ("product", "period"))
    needs = calendar.total(outlets, outlets["demand"] + decay[outlets["product"]] * outlets["safety_stock"])
    needs = needs.reshape(len(decay), periods)
    if network.paper_rules:  # Stock that arrives in any period counts towards the first period's demand.
        needs[:, -1] += decay * needs[:, 0]

    on_the_road = sum(lanes["transit_time"].max(initial=0) for lanes in (network.truck_lanes, network.delivery_lanes))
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


def _lots(offers: Table) -> Array:
    return np.where(offers["order_multiple"] > 0, offers["order_multiple"], 1.0)
