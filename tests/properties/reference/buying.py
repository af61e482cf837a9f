"""Orders, and the suppliers' terms: price breaks, drops and contracts."""

import itertools
from math import inf
from typing import Any, NamedTuple

from tests.properties.reference.facts import OFFER, SLOT, key_of, matching, score


class Order(NamedTuple):
    offer: dict
    most: float
    quantity: Any
    chosen: Any
    spend: Any


def buy(model):
    """An order for each offer that may be used."""
    facts = model.facts
    offers = [offer for offer in facts["Offers"] if facts.can_arrive(offer) and facts.is_allowed(offer)]
    orders = [_order(model, offer) for offer in offers]
    for slot in dict.fromkeys(key_of(offer, SLOT) for offer in offers):
        chosen = model.total(order.chosen for order in orders if key_of(order.offer, SLOT) == slot)
        model.require(chosen == 1 if facts.paper else chosen <= facts.max_suppliers)
    for terms in facts["Order terms"]:
        _drop(model, terms, orders)
    for contract in facts["Contracts"]:
        for scope in _scopes(facts, contract):
            _contract(model, contract, scope, orders)
    return orders


def _plenty(facts):
    """Far more than any plan of a test's case would order from one offer."""
    ample = 3 * sum([*facts.demand.values(), *facts.booked.values()]) + 400
    return 20 * ample if facts["Contracts"] or facts["Order terms"] else ample


def _covers(scope, row):
    return all(row[key] == name for key, name in scope.items() if name != "Together")


def _on_order(facts, scope, last=inf):
    return sum(row["quantity"] for row in facts["Open orders"] if _covers(scope, row) and row["period"] <= last)


def _order(model, offer):
    facts, keys = model.facts, {key: offer[key] for key in OFFER}
    most = max(offer["capacity"] - _on_order(facts, keys), 0) if "capacity" in offer else _plenty(facts)
    quantity, chosen = model.amount(), model.count(1)
    model.require(quantity <= most * chosen)
    model.require(quantity >= offer.get("minimum_order", 0) * chosen)
    if lot := offer.get("order_multiple"):
        model.require(quantity == lot * model.count(int(most // lot)))
    breaks = matching(facts["Price breaks"], **keys)
    spend = _spend(model, offer, breaks, quantity, most) if breaks else offer["price"] * quantity
    spend = facts.per_unit(offer, 1) * spend
    model.cost += spend + facts.rate(offer) * offer.get("order_cost", 0) * chosen
    model.score += score(offer) * chosen
    return Order(offer, most, quantity, chosen, spend)


def _spend(model, offer, breaks, quantity, most):
    """The order lies on exactly one step of its ladder, and on each step the spend is a straight line."""
    breaks = sorted(breaks, key=lambda row: row["from_quantity"])
    starts = [0, *(row["from_quantity"] for row in breaks)]
    prices = [offer["price"], *(row.get("price", offer["price"] * (1 - row.get("discount", 0))) for row in breaks)]
    is_extra = breaks[0].get("applies_to") == "extra units"
    steps, paid_below = [], 0
    for start, end, price in zip(starts, [*starts[1:], most], prices, strict=True):
        is_here, units = model.count(1), model.amount()
        model.require(units >= start * is_here)
        model.require(units <= end * is_here)
        spend = paid_below * is_here + price * (units - start * is_here) if is_extra else price * units
        steps.append((is_here, units, spend))
        paid_below += price * (end - start)
    on_steps, units, spend = (model.total(column) for column in zip(*steps, strict=True))
    model.require(on_steps == 1)
    model.require(units == quantity)
    return spend


def _drop(model, terms, orders):
    scope = {key: terms[key] for key in ("supplier", "processing_point", "period")}
    aboard = [order for order in orders if _covers(scope, order.offer)]
    comes = model.count(1)
    for order in aboard:
        model.require(order.quantity <= order.most * comes)
    value = model.total(order.offer["price"] / order.offer.get("price_per", 1) * order.quantity for order in aboard)
    model.require(value >= terms.get("minimum_order_value", 0) * comes)
    pays = comes
    if "free_from" in terms:
        pays = model.count(1)
        model.require(value >= terms["free_from"] * (comes - pays))
    model.cost += model.facts.rate(terms) * terms.get("delivery_fee", 0) * pays


def _scopes(facts, contract):
    """The contract's keys, once for each name that an All stands for."""
    cells = [
        dict.fromkeys(offer[key] for offer in facts["Offers"]) if contract[key] == "All" else [contract[key]]
        for key in OFFER
    ]
    return [dict(zip(OFFER, names, strict=True)) for names in itertools.product(*cells)]


def _contract(model, contract, scope, orders):
    facts = model.facts
    last = contract.get("ends_after", inf)
    covered = [order for order in orders if _covers(scope, order.offer) and order.offer["period"] <= last]
    if not covered:
        return
    units = model.total(order.quantity for order in covered)
    from_all = model.total(order.quantity for order in orders if _covers(scope | {"supplier": "Together"}, order.offer))
    on_order = _on_order(facts, scope, last)
    model.require(units >= max(contract.get("minimum_quantity", 0) - on_order, 0))
    model.require(units <= max(contract.get("maximum_quantity", inf) - on_order, 0))
    units, from_all = units + contract.get("bought_before", 0), from_all + contract.get("bought_from_all", 0)
    if "minimum_share" in contract:
        model.require(units >= contract["minimum_share"] * from_all)
    if "maximum_share" in contract:
        model.require(units <= contract["maximum_share"] * from_all)
    model.require(model.total(order.spend for order in covered) <= contract.get("maximum_spend", inf))
