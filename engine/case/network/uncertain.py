"""What Uncertain demand changes in a network: every sale may be lost, at a price, and no stock is a must."""

from collections.abc import Iterator

import numpy as np

from engine.case import schema
from engine.case.network.lanes import leaving
from engine.case.settings import SETTINGS, SETTINGS_SHEET, Settings
from engine.case.table import Array, Table
from engine.problems import Place, Problem

PAIR = ("site", "product")
NINE_IN_TEN = 3.29
"""The standard deviations from the 5th percentile of a normal distribution to its 95th."""
_LARGEST_COUNT = 25
"""Below this demand in a period, a part of a unit matters, so the orders that are commitments are whole."""


def usual_prices(offers: Table) -> Array:
    """For each offer, its supplier's mean price there over the plan, for a unit that is left after rejects."""
    deals = Table.distinct(offers.names, ("supplier", *PAIR), [offers])
    prices = offers["price"] / np.maximum(offers["kept"], 1e-3)
    return (deals.total(offers, prices) / deals.count(offers))[deals.find(offers)]


def unit_costs(nodes: Table, offers: Table, lanes: Table, receipts: Table) -> Array:
    """By node, what a unit usually costs there by the cheapest way, or NaN where none can come."""
    pairs = Table.grid(nodes.names, PAIR)
    costs, cheapest = np.full(len(pairs), np.nan), np.full(len(nodes.names["product"]), np.nan)
    np.fmin.at(costs, pairs.find(offers), usual_prices(offers))
    np.fmin.at(cheapest, offers["product"], usual_prices(offers))
    is_store = np.isnan(costs) & (pairs.count(receipts) > 0) & (pairs.total(nodes, nodes["sells"]) == 0)
    origins, destinations = pairs.find(leaving(lanes)), pairs.find(lanes.assign(site=lanes["destination"]))
    for seeds in (False, is_store):
        costs = np.where(seeds & np.isnan(costs), np.nan_to_num(cheapest)[pairs["product"]], costs)
        for _ in nodes.names["site"]:
            before = costs.copy()
            np.fmin.at(costs, destinations, before[origins] + lanes["cost_per_unit"])
            if np.array_equal(costs, before, equal_nan=True):
                break
    return costs[pairs.find(nodes)]


def with_lost_sales(nodes: Table, products: Table, unit_cost: Array, service_level: float) -> Table:
    """The nodes with the `deviation` of their demand, their `unit_cost`, and a `shortage_cost` wherever they sell.

    Where a sale has no price, losing it costs just what its goods would have. What is lost beyond the `service_level`
    costs the `service_penalty` too. Safety stock becomes a `safety_target`.
    """
    mean, is_whole = nodes["forecast"], products["is_whole"][nodes["product"]]
    low, high = (nodes[f"demand_{side}"] - nodes["booked"] for side in ("low", "high"))
    is_slow = is_whole & (low < 0.5) & (high >= np.minimum(3.9 * mean, mean + 1.3 * np.sqrt(mean)))
    deviation = np.maximum((high - low) / NINE_IN_TEN, np.sqrt(mean) * is_slow)

    priced = np.where(np.isnan(nodes["shortage_cost"]), nodes["selling_price"], nodes["shortage_cost"])
    level = np.where(np.isnan(nodes["service_level"]), service_level, nodes["service_level"])
    known = unit_cost[unit_cost > 0]
    saved = np.where(unit_cost > 0, unit_cost, np.median(known) if len(known) else 1.0)
    at_stake = saved + nodes["holding_cost"] + products["disposal_cost"][nodes["product"]]
    return nodes.assign(
        deviation=deviation,
        unit_cost=unit_cost,
        shortage_cost=np.where(
            nodes["sells"], np.where(np.isnan(priced), np.where(unit_cost >= 0, unit_cost, saved), priced), np.nan
        ),
        service_level=level,
        service_penalty=np.isnan(priced) * nodes["sells"] * at_stake * np.clip(0.5 / (1.001 - level), 10, 100),
        shortage_limit=np.full(len(nodes), np.inf),
        allowed_shortage=nodes["demand"],
        safety_stock=np.zeros(len(nodes)),
    )


def in_whole_units(offers: Table, nodes: Table, products: Table, is_committed: Array) -> Table:
    """The offers, with an Order multiple of 1 on the commitments for slow sellers that have none."""
    pairs = Table.grid(nodes.names, PAIR)
    own = pairs.total(nodes, nodes["demand"])[pairs.find(offers)]
    demand = np.where(own > 0, own, products.total(nodes, nodes["demand"])[offers["product"]])
    is_random = products.total(nodes, nodes["deviation"]) > 0
    is_counted = (products["is_whole"] & is_random)[offers["product"]] & (offers["order_multiple"] == 0)
    is_slow = demand < _LARGEST_COUNT * len(nodes.names["period"])
    return offers.assign(order_multiple=np.where(is_counted & is_slow & is_committed, 1.0, offers["order_multiple"]))


def unused_notes(nodes: Table, settings: Settings) -> Iterator[Problem]:
    """Say what is set, and has no part under uncertain demand."""
    for name in ("caution", "demand_tolerance"):
        if getattr(settings, name):
            message = f"{SETTINGS[name].name} is not used, since Uncertain demand decides how much to buy. Clear it."
            yield Problem("warning", message, Place(sheet=SETTINGS_SHEET))
    if np.isfinite(nodes["shortage_limit"]).any():
        message = "Shortage limit is not used, since no plan can limit random demand. Give a Service level instead."
        yield Problem("warning", message, Place(sheet=schema.OUTLETS.name))
