"""The one balance of goods at every node, with the receipts that join it and the demand that it meets."""

import numpy as np

from engine.case.network.limits import BOOKINGS, DEMAND, OPEN_ORDERS, OPENING_STOCK, STOCK, Limit
from engine.model.rules import BalanceTerm, Constraints, Model, Rules
from engine.model.variables import Role, Variables, sums

RULES = Rules()

WRITE_OFFS = (OPENING_STOCK, STOCK, OPEN_ORDERS)


def written_off(model: Model, limit: Limit) -> Variables:
    """How much of each receipt of one kind is written off, which only an elastic model allows."""
    goods = model.network.open_orders if limit is OPEN_ORDERS else model.network.receipts
    goods = goods.take(np.isin(goods["sheet"], [sheet.name for sheet in limit.sheets]))
    return model.easing(limit, goods.assign(**{limit.field: goods["quantity"]}), most=goods["quantity"])


def unmet(model: Model) -> Variables:
    """The demand that is given up, beyond the shortage that the case itself allows."""
    nodes = model.network.nodes
    owed = nodes["forecast"] - nodes["allowed_shortage"]
    return model.easing(DEMAND, nodes.take(owed > 0), most=owed[owed > 0])


def cancelled(model: Model) -> Variables:
    """How much of each product of each booking is given up. Under uncertain demand a booking is only a target."""
    bookings = model.network.bookings.take(np.full(len(model.network.bookings), not model.network.uncertain))
    return model.easing(BOOKINGS, bookings, most=bookings["per"] * bookings["quantity"])


@RULES.rule()
def shortage(model: Model) -> Constraints:
    """short ≤ s × demand, which leaves out bookings"""
    nodes, is_uncertain = model.network.nodes, model.network.uncertain
    nodes = nodes.take(~np.isnan(nodes["shortage_cost"]) & (nodes["demand" if is_uncertain else "forecast"] > 0))
    shortages = model.add("shortages", Role.FLOW, nodes, most=nodes["demand" if is_uncertain else "shortage_limit"])
    model.charge("shortage", shortages, nodes["shortage_cost"])
    model.balance.append(BalanceTerm("shortages", nodes, 1.0))
    if not is_uncertain:
        pairs = zip(shortages.items, nodes["forecast"].tolist(), strict=True)
        yield from (short <= demand * model.served for short, demand in pairs)


@RULES.rule()
def balance(model: Model) -> Constraints:
    """Each batch sells I_t−1 + kept × (X + receipts) + M that arrives − M that leaves − (1 + spoilage) I_t − expired.
    That is 0 at a site that does not sell. Elsewhere it is 0 or more, and all sales + short = s × demand + bookings.
    """
    network, batches = model.network, model.routes.batches
    terms = [(model[group].at(rows), weights) for group, rows, weights in model.balance]
    terms += [(goods, -goods.table["kept"]) for goods in (written_off(model, limit) for limit in WRITE_OFFS)]
    of_batches = [term for term in terms if "batch" in term[0].table.columns]

    passing = batches.take(~batches["sells"])
    for left, given in zip(sums(passing, of_batches), network.given(passing).tolist(), strict=True):
        yield left == -given

    selling = network.nodes.take(network.nodes["sells"] & network.nodes["balanced"])
    served = 1 if network.paper_rules else model.served
    met = sums(selling, [*terms, (unmet(model), 1.0), (cancelled(model), 1.0)])
    owed = selling["booked"] - network.given(selling)
    for sold, least, demand in zip(met, owed.tolist(), selling["forecast"].tolist(), strict=True):
        yield sold - demand * served == least

    # A batch that is alone at its node sells demand − short, which is never negative.
    mixed = batches.take(selling.assign(batches=selling.count(batches)).lookup("batches", batches, 0) > 1)
    for sold, given in zip(sums(mixed, of_batches), network.given(mixed).tolist(), strict=True):
        yield sold >= -given
