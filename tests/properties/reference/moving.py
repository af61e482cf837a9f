"""Receiving and processing, and moves on lanes with their crates, trips and trucks."""

import math
from collections import defaultdict
from math import inf

from tests.properties.reference.facts import OFFER, SLOT, key_of, matching, score

MOVE = ("product", "from", "to", "period")
_FOR_ALL_PRODUCTS = (
    *("trip_cost", "truck_cost", "truck_capacity", "truck_volume", "trucks_available"),
    *("ltl_rate", "ltl_limit"),
)


def receive(model):
    """For each product, point and period, what is accepted of each batch. Elsewhere goods join the site's own."""
    facts = model.facts
    slots = [key_of(row, SLOT) for row in (*(order.offer for order in model.orders), *facts["Open orders"])]
    for slot in dict.fromkeys(slot for slot in slots if slot[1] in facts.stores):
        for batch, quantity in _accepted(model, slot, {}).items():
            model.arriving[slot][batch] += quantity
    return {slot: _accepted(model, slot, point) for slot, point in facts.points.items()}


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
    model.cost += (point.get("receiving_cost", 0) + facts.outlets.get(slot, {}).get("inspection_cost", 0)) * received
    model.cost += (point.get("sorting_cost", 0) + point.get("dispatch_cost", 0)) * accepted
    return batches


def _lanes(facts):
    """Those of all three sheets, each for one product and period."""
    lanes = list(facts["Lanes"])
    for row in facts["Truck lanes"]:
        ends = {"from": row["processing_point"], "to": row["distribution_centre"]}
        lanes += [row | ends | {"product": product} for product in facts.products]
    for row in facts["Delivery lanes"]:
        lanes.append(row | {"from": row["distribution_centre"], "to": row["outlet"]})
    return lanes


def move(model, accepted):
    facts, lanes = model.facts, _lanes(model.facts)
    late, tried = defaultdict(model.total), set()

    def untried():
        """Each lane with each batch that has come within its reach."""
        for lane in lanes:
            product, origin, _, period = key = key_of(lane, MOVE)
            there = accepted.get((product, origin, period), model.batches_so_far(product, origin, period))
            yield from ((lane, batch) for batch in there if (key, batch) not in tried)

    while new := list(untried()):
        for lane, batch in new:
            tried.add((key_of(lane, MOVE), batch))
            _send(model, lane, batch, late)
    for slot, batches in accepted.items():
        for batch, quantity in batches.items():
            model.require(model.leaving[slot][batch] == quantity)
        on_order = sum(facts.kept(slot, offer) * row["quantity"] for row, offer in _open_orders(facts, slot))
        model.require(late[slot] <= on_order)

    trips, cargoes = defaultdict(dict), defaultdict(dict)
    for lane in lanes:
        key = key_of(lane, MOVE)
        trips[key[1:]] |= {field: lane[field] for field in (*MOVE[1:], *_FOR_ALL_PRODUCTS) if field in lane}
        if key in model.moves:
            cargoes[key[1:]][lane["product"]] = model.moves[key]
            if crate := lane.get("multiple"):
                most = _most_there(model, lane)[lane["product"]]
                model.require(model.moves[key] == crate * model.count(int(most // crate) + 1))
    for key, trip in trips.items():
        _load(model, trip, cargoes[key])


def _send(model, lane, batch, late):
    facts = model.facts
    product, origin, destination, period = key = key_of(lane, MOVE)
    arrival = period + lane.get("transit_time", 0)
    terms = facts.outlets.get((product, destination, arrival), {})
    is_late = arrival > facts.last_period
    if (
        batch - arrival + 1 < max(terms.get("minimum_life", 0), 1)
        or {(origin, period), (destination, arrival)} & facts.closed
        or (is_late and origin in facts.stores)
    ):
        return
    sent = model.amount()
    model.moves[key] += sent
    model.leaving[product, origin, period][batch] += sent
    if is_late:
        late[product, origin, period] += sent
    else:
        model.arriving[product, destination, arrival][batch] += sent
    model.cost += (lane.get("cost_per_unit", lane.get("delivery_cost", 0)) + terms.get("inspection_cost", 0)) * sent


def _load(model, lane, cargo):
    """Pay for the trip, and divide each product among the kinds of truck and LTL."""
    facts = model.facts
    if lane.get("trip_cost"):
        goes, most = model.count(1), _most_there(model, lane)
        for product, quantity in cargo.items():
            model.require(quantity <= most[product] * goes)
        model.cost += lane["trip_cost"] * goes
    keys = dict(processing_point=lane["from"], distribution_centre=lane["to"], period=lane["period"])
    kinds = matching(facts["Vehicles"], **keys) + ([lane] if "truck_cost" in lane else [])
    if not kinds and "ltl_rate" not in lane:
        return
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
    limit = lane.get("ltl_limit", lane["truck_capacity"] if "truck_cost" in lane else inf)
    if "ltl_rate" in lane and limit > 0:
        chargeable, (weight, volume) = model.amount(limit), hold()
        model.require(chargeable >= weight)
        for kind in kinds:
            if "truck_volume" in kind:
                model.require(chargeable >= kind["truck_capacity"] / kind["truck_volume"] * volume)
        model.cost += lane["ltl_rate"] * chargeable
    for product, quantity in cargo.items():
        model.require(carried[product] == quantity)


def _most_there(model, lane):
    """By product, all that a point could receive in the lane's period, or for any other site all there ever is."""
    facts = model.facts
    goods = [(order.offer, order.most) for order in model.orders]
    goods += [(row, row["quantity"]) for row in facts["Open orders"]]
    goods += [(row, row.get("opening_stock", 0)) for row in facts["Processing"]]
    if lane["from"] in facts.stores:
        goods += [(row, row["quantity"]) for row in facts["Stock"]]
        goods += [(row, row.get("opening_stock", 0)) for row in facts["Centres"] + facts["Outlets"]]
    else:
        goods = [pair for pair in goods if matching(pair[:1], processing_point=lane["from"], period=lane["period"])]
    return {product: sum(units for row, units in goods if row["product"] == product) for product in facts.products}


def _most_trucks(model, lane, kind):
    """Enough for all that could be there, unless fewer are available."""
    needed = 0
    for name, quantity in _most_there(model, lane).items():
        product = model.facts.products[name]
        by_weight = product.get("weight", 1) / kind["truck_capacity"]
        needed += quantity * (by_weight + product.get("volume", 0) / kind.get("truck_volume", inf))
    return min(math.ceil(needed), kind.get("trucks_available", inf))
