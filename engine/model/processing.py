"""Processing points: what they can handle, and that all they accept leaves at once."""

from dataclasses import dataclass

import numpy as np

from engine.case import schema
from engine.case.table import Array, Table, dot
from engine.model.limits import Limit, write_off
from engine.model.rules import Constraints, Model, Rules
from engine.model.variables import Role, Term, Variables, sums

RULES = Rules()

RECEIVING, SORTING, DISPATCH = (
    Limit("processing capacity", schema.PROCESSING, f"{stage}_capacity")
    for stage in ("receiving", "sorting", "dispatch")
)
POINT_STOCK = write_off("opening stock", schema.PROCESSING, "opening_stock")
OPEN_ORDERS = write_off("open orders", schema.OPEN_ORDERS, "quantity")


@dataclass(frozen=True)
class _Throughput:
    """What passes a stage of processing: the terms that the plan decides, and the goods that come `anyway`."""

    terms: list[Term]
    anyway: Table

    def given(self, rows: Table) -> Array:
        return rows.total(self.anyway, self.anyway["quantity"])


def _received(model: Model) -> _Throughput:
    placed = model.network.open_orders
    return _Throughput([(model["orders"], 1.0), (turned_away_orders(model), -1.0)], placed)


def _accepted(model: Model) -> _Throughput:
    orders, points, placed = model["orders"], model.network.processing, model.network.open_orders
    opening = points.assign(quantity=points["released"]).take(points["released"] > 0)
    turned_away, written_off = turned_away_orders(model), model.easing(POINT_STOCK, opening, most=opening["quantity"])
    terms: list[Term] = [(orders, orders.table["kept"]), (turned_away, -turned_away.table["kept"]), (written_off, -1.0)]
    kept = placed.assign(quantity=placed["kept"] * placed["quantity"])
    return _Throughput(terms, Table.stacked([opening, kept], (*points.keys, "batch", "quantity")))


def turned_away_orders(model: Model) -> Variables:
    """How much of each open order is written off, which only an elastic model allows."""
    return model.easing(OPEN_ORDERS, model.network.open_orders, most=model.network.open_orders["quantity"])


@RULES.rule()
def processing_capacity(model: Model) -> Constraints:
    """Y = Σ_j X + open orders ≤ receiving capacity, and A = kept × Y + opening stock ≤ sorting and dispatch capacity"""
    network, orders = model.network, model["orders"]
    points, received, accepted = network.processing, _received(model), _accepted(model)
    slots, onward = points.find(orders.table), points["sorting_cost"] + points["dispatch_cost"]
    fixed = dot(points["receiving_cost"], received.given(points)) + dot(onward, accepted.given(points))
    model.charge("processing", orders, points["receiving_cost"][slots] + orders.table["kept"] * onward[slots], fixed)

    stages = {RECEIVING: received, SORTING: accepted, DISPATCH: accepted}
    rooms = np.array([points[limit.field] - stage.given(points) for limit, stage in stages.items()])
    rooms[1:] /= 1 - points["reject_rate"]
    for position, (limit, stage) in enumerate(stages.items()):
        # Where all offers lose the same share, the tightest of the three capacities implies the others.
        binding = points.take((np.argmin(rooms, axis=0) == position) | network.acceptance_losses | model.is_elastic)
        yield from model.at_most(limit, binding, stage.terms, used=stage.given(binding))


@RULES.rule()
def dispatch(model: Model) -> Constraints:
    """Σ_m B = A, in each batch"""
    batches, accepted = model.routes.at_points, _accepted(model)
    shipments = model.add("shipments", Role.SHIPMENT, model.routes.shipments)
    unsent = sums(batches, [*accepted.terms, (shipments, -1.0)])
    yield from (left == -given for left, given in zip(unsent, accepted.given(batches).tolist(), strict=True))


@RULES.rule()
def late_shipments(model: Model) -> Constraints:
    """Σ B that would arrive after the last period ≤ kept × open orders"""
    network, shipments, turned_away = model.network, model["shipments"], turned_away_orders(model)
    late = shipments.take(shipments.arriving().table["period"] >= len(network.names["period"]))
    points, placed = network.processing.take(network.processing.count(late.table) > 0), network.open_orders
    sent = sums(points, [(late, 1.0), (turned_away, turned_away.table["kept"])])
    kept = points.total(placed, placed["kept"] * placed["quantity"]).tolist()
    yield from (shipped <= most for shipped, most in zip(sent, kept, strict=True))
