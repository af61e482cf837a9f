"""Processing, shipments and their trucks, and deliveries."""

import math
from collections import defaultdict
from math import inf

from tests.properties.reference.facts import OFFER, SLOT, key_of, keyed, matching, score


def process(model):
    """For each product, point and period, what is accepted of each batch."""
    return {slot: _accepted(model, slot, point) for slot, point in model.facts.points.items()}


def _open_orders(facts, slot):
    """Each with its offer, which is empty if it has none."""
    rows = [row for row in facts["Open orders"] if key_of(row, SLOT) == slot]
    return [(row, facts.offers.get(key_of(row, OFFER), {})) for row in rows]


def _accepted(model, slot, point):
    facts, (product, _, period) = model.facts, slot
    arrivals = [(order.quantity, order.offer, None) for order in model.orders if key_of(order.offer, SLOT) == slot]
    arrivals += [(row["quantity"], offer, row.get("life_left")) for row, offer in _open_orders(facts, slot)]
    batches = defaultdict(model.total)
    for quantity, offer, life_left in arrivals:
        kept = facts.kept(slot, offer) * quantity
        batches[facts.batch(product, period, life_left or offer.get("shelf_life"))] += kept
        model.loss += (2 - score(offer)) * kept
    if period == 1:
        batches[facts.batch(product, 1)] += point.get("opening_stock", 0)
    received, accepted = model.total(quantity for quantity, _, _ in arrivals), model.total(batches.values())
    model.require(received <= point.get("receiving_capacity", inf))
    model.require(accepted <= min(point.get("sorting_capacity", inf), point.get("dispatch_capacity", inf)))
    model.cost += point.get("receiving_cost", 0) * received
    model.cost += (point.get("sorting_cost", 0) + point.get("dispatch_cost", 0)) * accepted
    return batches


def ship(model, accepted):
    facts = model.facts
    dispatched, late = defaultdict(model.total), defaultdict(model.total)
    for lane in facts["Truck lanes"]:
        point, centre, period = key_of(lane, ("processing_point", "distribution_centre", "period"))
        arrival, cargo = period + lane.get("transit_time", 0), {}
        for product in facts.products:
            slot = product, point, period
            for batch in accepted.get(slot, ()):
                if arrival <= batch:
                    shipped = model.amount()
                    dispatched[slot, batch] += shipped
                    model.shipments[product, point, centre, period] += shipped
                    cargo[product] = model.shipments[product, point, centre, period]
                    if arrival <= facts.last_period:
                        model.arriving[product, centre, arrival][batch] += shipped
                    else:
                        late[slot] += shipped
        _load(model, lane, cargo)
    for slot, batches in accepted.items():
        for batch, quantity in batches.items():
            model.require(dispatched[slot, batch] == quantity)
        on_order = sum(facts.kept(slot, offer) * row["quantity"] for row, offer in _open_orders(facts, slot))
        model.require(late[slot] <= on_order)


def _load(model, lane, cargo):
    """Divide each product among the kinds of truck and LTL."""
    facts = model.facts
    keys = {key: lane[key] for key in ("processing_point", "distribution_centre", "period")}
    kinds = matching(facts["Vehicles"], **keys) + ([lane] if "truck_cost" in lane else [])
    carried = defaultdict(model.total)

    def hold():
        """The weight and the volume of a new part of the cargo."""
        parts = {product: model.amount() for product in cargo}
        for product, part in parts.items():
            carried[product] += part
        return (
            model.total(facts.products[product].get(field, default) * part for product, part in parts.items())
            for field, default in (("weight", 1), ("volume", 0))
        )

    for kind in kinds:
        trucks, (weight, volume) = model.count(_most_trucks(model, lane, kind)), hold()
        model.require(weight <= kind["truck_capacity"] * trucks)
        if "truck_volume" in kind:
            model.require(volume <= kind["truck_volume"] * trucks)
        model.cost += kind["truck_cost"] * trucks
    limit = lane.get("ltl_limit", lane.get("truck_capacity", inf))
    if "ltl_rate" in lane and limit > 0:
        chargeable, (weight, volume) = model.amount(limit), hold()
        model.require(chargeable >= weight)
        for kind in kinds:
            if "truck_volume" in kind:
                model.require(chargeable >= kind["truck_capacity"] / kind["truck_volume"] * volume)
        model.cost += lane["ltl_rate"] * chargeable
    for product, quantity in cargo.items():
        model.require(carried[product] == quantity)


def _most_trucks(model, lane, kind):
    """Enough for all that the point could receive in that period, unless fewer are available."""
    facts, here = model.facts, {key: lane[key] for key in ("processing_point", "period")}
    goods = [(order.offer, order.most) for order in model.orders if matching([order.offer], **here)]
    goods += [(row, row["quantity"]) for row in matching(facts["Open orders"], **here)]
    goods += [(row, row.get("opening_stock", 0)) for row in matching(facts["Processing"], **here)]
    needed = 0
    for row, quantity in goods:
        product = facts.products[row["product"]]
        by_weight = product.get("weight", 1) / kind["truck_capacity"]
        needed += quantity * (by_weight + product.get("volume", 0) / kind.get("truck_volume", inf))
    return min(math.ceil(needed), kind.get("trucks_available", inf))


def deliver(model):
    facts = model.facts
    outlets = keyed(facts["Outlets"], ("product", "outlet", "period"))
    for lane in facts["Delivery lanes"]:
        product, centre, outlet, period = key = key_of(lane, ("product", "distribution_centre", "outlet", "period"))
        arrival = period + lane.get("transit_time", 0)
        if arrival > facts.last_period:
            continue
        terms = outlets[product, outlet, arrival]
        for batch in model.batches_so_far(product, centre, period):
            if batch - arrival + 1 >= max(terms.get("minimum_life", 0), 1):
                delivered = model.amount()
                model.deliveries[key] += delivered
                model.leaving[product, centre, period][batch] += delivered
                model.arriving[product, outlet, arrival][batch] += delivered
                model.cost += (lane["delivery_cost"] + terms.get("inspection_cost", 0)) * delivered
