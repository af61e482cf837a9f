"""What a site can receive, sort and dispatch, and what that costs."""

import numpy as np

from engine.case.network.limits import DISPATCH, OPEN_ORDERS, RECEIVING, SORTING
from engine.case.table import dot
from engine.model.balance import WRITE_OFFS, written_off
from engine.model.rules import Constraints, Model, Rules
from engine.model.variables import Term

RULES = Rules()


@RULES.rule()
def processing_capacity(model: Model) -> Constraints:
    """Y = Σ_j X + open orders ≤ receiving capacity, and A = kept × Y + opening stock ≤ sorting and dispatch capacity"""
    network, orders = model.network, model["orders"]
    nodes, offers, placed = network.processing, orders.table, network.open_orders
    received: list[Term] = [(orders, 1.0), (written_off(model, OPEN_ORDERS), -1.0)]
    accepted: list[Term] = [(orders, offers["kept"])]
    accepted += [(goods, -goods.table["kept"]) for goods in (written_off(model, limit) for limit in WRITE_OFFS)]
    stages = {RECEIVING: received, SORTING: accepted, DISPATCH: accepted}
    anyway = np.array([nodes.total(placed, placed["quantity"]), network.given(nodes), network.given(nodes)])

    nodes = nodes.assign(onward_cost=nodes["sorting_cost"] + nodes["dispatch_cost"])
    rates = nodes.lookup("receiving_cost", offers, 0.0) + offers["kept"] * nodes.lookup("onward_cost", offers, 0.0)
    fixed = dot(nodes["receiving_cost"], anyway[0]) + dot(nodes["onward_cost"], anyway[1])
    model.charge("processing", orders, rates, fixed)

    rooms = np.array([nodes[limit.field] for limit in stages]) - anyway
    rooms[1:] /= 1 - nodes["reject_rate"]
    for stage, (limit, terms) in enumerate(stages.items()):
        # Where all offers lose the same share, the tightest of the three capacities implies the others.
        binds = (np.argmin(rooms, axis=0) == stage) | network.acceptance_losses | model.is_elastic
        yield from model.at_most(limit, nodes.take(binds), terms, used=anyway[stage][binds])
