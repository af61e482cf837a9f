"""Buying: the size of each order, the choice of suppliers, price breaks, and the terms of a drop."""

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.network.limits import (
    MAX_SUPPLIERS,
    MINIMUM_ORDER,
    MINIMUM_ORDER_VALUE,
    ORDER_MULTIPLE,
    SUPPLIER_CAPACITY,
)
from engine.case.network.supply import is_delivered_free, reaches
from engine.case.table import MISSING, Array, dot
from engine.model.order_bound import smallest_orders
from engine.model.rules import Amounts, BalanceTerm, Constraints, Model, OrderBound, Rules, by_offer, or_zero
from engine.model.variables import Role, sums

RULES = Rules()


@RULES.rule(order_bound=lambda network, _: network.offers["minimum_order"])
def order_size(model: Model) -> Constraints:
    """minimum order × V ≤ X ≤ capacity × V"""
    network = model.network
    offers = network.offers.assign(offer=np.arange(len(network.offers)), largest_order=model.largest_orders)
    orders = model.add("orders", Role.ORDER, offers, most=offers["largest_order"])
    is_choice = _choice_matters(network)
    # Under paper rules a supplier is chosen even with no order.
    implied = None if network.paper_rules else lambda amounts: amounts["orders"][is_choice] > 0
    chosen = model.add("chosen", Role.SWITCH, offers.take(is_choice), implied=implied)
    model.balance.append(BalanceTerm("orders", offers, offers["kept"]))
    placed, sent = network.open_orders, network.sent
    model.charge("purchase", orders, offers["price"], sent["spend"].sum())
    model.charge("ordering", chosen, chosen.table["order_cost"], (sent["order_cost"] + sent["delivery_fee"]).sum())
    on_offers, on_placed = (network.nodes.lookup("inspection_cost", goods) for goods in (offers, placed))
    model.charge("inspection", orders, on_offers, dot(on_placed, placed["quantity"]))

    below = by_offer(model.easing(MINIMUM_ORDER, offers.take(offers["minimum_order"] > 0)), chosen.table)
    smallest = chosen.table["minimum_order"] if model.is_elastic else smallest_orders(chosen.table)
    limits = smallest.tolist(), chosen.table["largest_order"].tolist()
    for order, switch, eased, least, most in zip(
        orders.take(is_choice).items, chosen.items, below, *limits, strict=True
    ):
        yield order <= most * switch
        if least:
            yield order + eased >= least * switch

    # Only in an elastic model can the largest order be above the capacity.
    limited = orders.take(offers["capacity"] * (1 + 1e-6) < offers["largest_order"])
    above = or_zero(model.easing(SUPPLIER_CAPACITY, limited.table), len(limited.items))
    switches, capacities = by_offer(chosen, limited.table), limited.table["capacity"].tolist()
    for order, switch, eased, capacity in zip(limited.items, switches, above, capacities, strict=True):
        yield order - eased <= capacity * (1 if switch is None else switch)


def _choice_matters(network: Network) -> Array:
    offers, slots = network.offers, network.nodes
    has_terms = (offers["minimum_order"] > 0) | (offers["order_cost"] > 0)
    return network.paper_rules | has_terms | (slots.count(offers)[slots.find(offers)] > network.max_suppliers)


@RULES.rule()
def order_multiple(model: Model) -> Constraints:
    """X = order multiple × lots"""
    orders = model["orders"].take(model["orders"].table["order_multiple"] > 0)
    offers, sizes = orders.table, orders.table["order_multiple"]
    lots = model.add(
        "lots",
        Role.LOTS,
        offers,
        most=np.round(offers["largest_order"] / sizes),
        implied=lambda amounts: np.round(amounts["orders"][offers["offer"]] / sizes),
    )
    odd = model.easing(ORDER_MULTIPLE, offers)
    for order, count, size, eased in zip(
        orders.items, lots.items, sizes.tolist(), or_zero(odd, len(offers)), strict=True
    ):
        if model.is_elastic:
            yield order - size * count <= eased
            yield size * count - order <= eased
        else:
            yield order == size * count


@RULES.rule()
def sourcing(model: Model) -> Constraints:
    """Σ_j V ≤ max suppliers in each slot"""
    network, chosen = model.network, model["chosen"]
    crowded = network.nodes.take(
        (network.nodes.count(chosen.table) > network.max_suppliers) & (not network.paper_rules)
    )
    extra = model.easing(MAX_SUPPLIERS, crowded, unit=1)
    yield from (suppliers <= network.max_suppliers for suppliers in sums(crowded, [(chosen, 1.0), (extra, -1.0)]))


def _highest_break(network: Network, _: Array) -> Array:
    """Only a price for all units can make a larger order cost less."""
    steps, highest = network.breaks, np.zeros(len(network.offers))
    np.maximum.at(highest, steps["offer"], np.where(steps["all_units"], steps["from_quantity"], 0.0))
    return highest


@RULES.rule(order_bound=_highest_break)
def price_breaks(model: Model) -> Constraints:
    """X is x of one step, with from × b ≤ x ≤ to × b and Σ b ≤ V, or else lies below the first step"""
    network, orders = model.network, model["orders"]
    steps = network.breaks
    # The units below a step for extra units still pay the prices before it.
    earlier_units = np.where(steps["all_units"], 0.0, -steps["change"] * steps["from_quantity"])
    step, earlier = steps.join(steps, steps.keys)
    steps = steps.assign(
        at_earlier_prices=np.bincount(step, np.where(earlier <= step, earlier_units[earlier], 0.0), len(steps)),
        saving=network.offers["price"][steps["offer"]] - steps["price"],
        most=np.minimum(steps["to_quantity"], model.largest_orders[steps["offer"]]),
    )
    steps = steps.take(reaches(steps["most"], steps["from_quantity"]))

    def is_on_step(amounts: Amounts) -> Array:
        ordered = amounts["orders"][steps["offer"]]
        return reaches(ordered, steps["from_quantity"]) & ~reaches(ordered, steps["to_quantity"])

    on_step = model.add("on_step", Role.SWITCH, steps, implied=is_on_step)
    at_step = model.add(
        "at_step",
        Role.ORDER,
        steps,
        most=steps["most"],
        implied=lambda amounts: amounts["on_step"] * amounts["orders"][steps["offer"]],
    )
    model.charge("purchase", on_step, steps["at_earlier_prices"])
    model.charge("purchase", at_step, -steps["saving"])

    limits = np.minimum(steps["from_quantity"], steps["most"]).tolist(), steps["most"].tolist()
    for units, switch, least, most in zip(at_step.items, on_step.items, *limits, strict=True):
        yield units >= least * switch
        yield units <= most * switch
    offers, first = np.unique(steps["offer"], return_index=True)
    ladders = orders.take(offers)
    rows = ladders.items, by_offer(model["chosen"], ladders.table), steps["from_quantity"][first].tolist()
    for order, chosen, start, units, switches in zip(
        *rows, at_step.sums(ladders.table), on_step.sums(ladders.table), strict=True
    ):
        below_the_steps = (1 if chosen is None else chosen) - switches
        yield order >= units
        yield order - units <= start * below_the_steps
        if not start:
            yield below_the_steps >= 0


def spend(model: Model) -> list[pulp.LpAffineExpression]:
    """What the order on each offer costs after its price breaks."""
    orders, on_step, at_step = model["orders"], model["on_step"], model["at_step"]
    steps = on_step.table
    terms = (orders, orders.table["price"]), (on_step, steps["at_earlier_prices"]), (at_step, -steps["saving"])
    return sums(orders.table, terms)


def _enough_for(field: str) -> OrderBound:
    """One order may have to make up all of this value of its drop."""

    def bound(network: Network, _: Array) -> Array:
        prices, values = network.offers["price"], network.drops.lookup(field, network.offers, 0.0)
        return np.divide(values, prices, out=np.zeros(len(prices)), where=(prices > 0) & np.isfinite(values))

    return bound


@RULES.rule(order_bound=_enough_for("minimum_order_value"))
def drop_terms(model: Model) -> Constraints:
    """X ≤ capacity × D for each order in a drop, and Σ_i price × X ≥ minimum order value × D"""
    network, orders = model.network, model["orders"]
    offers, terms = orders.table, network.drops
    terms = terms.take((terms["delivery_fee"] > 0) | (terms["minimum_order_value"] > 0))
    drops = model.add("drops", Role.SWITCH, terms, implied=lambda amounts: terms.total(offers, amounts["orders"]) > 0)
    model.charge("ordering", drops, terms["delivery_fee"])

    inside = orders.take(terms.find(offers) != MISSING)
    rows = inside.items, by_offer(model["chosen"], inside.table), inside.table["largest_order"].tolist()
    for order, chosen, most, drop in zip(*rows, drops.take(terms.find(inside.table)).items, strict=True):
        yield order <= most * drop if chosen is None else chosen <= drop

    with_minimum = terms.take(terms["minimum_order_value"] > 0)
    below = model.easing(MINIMUM_ORDER_VALUE, with_minimum, unit=network.typical_spend)
    above_minimum = sums(
        with_minimum, [(orders, offers["price"]), (below, 1.0), (drops, -terms["minimum_order_value"])]
    )
    yield from (value >= 0 for value in above_minimum)


@RULES.rule(order_bound=_enough_for("free_from"))
def free_delivery(model: Model) -> Constraints:
    """Σ_i price × X ≥ free from × F and F ≤ D, where F takes the delivery fee back"""
    orders, drops = model["orders"], model["drops"]
    drops = drops.take(np.isfinite(drops.table["free_from"]) & (drops.table["delivery_fee"] > 0))
    offers, terms = orders.table, drops.table

    def is_free(amounts: Amounts) -> Array:
        return is_delivered_free(terms, offers, amounts["orders"])

    free = model.add("free_drops", Role.SWITCH, terms, implied=is_free)
    model.charge("ordering", free, -terms["delivery_fee"])
    yield from (switch <= drop for switch, drop in zip(free.items, drops.items, strict=True))
    # A drop that is made is worth its minimum in any case, so only the rest hangs on F.
    least = np.minimum(terms["minimum_order_value"], terms["free_from"]) * (not model.is_elastic)
    values = sums(terms, [(orders, offers["price"]), (drops, -least), (free, least - terms["free_from"])])
    yield from (value >= 0 for value in values)
