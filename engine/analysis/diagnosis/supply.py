"""The most of each product that can leave the processing points in each period, as one limit after another applies."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis.diagnosis.candidates import rank_in_slot
from engine.case import schema
from engine.case.network import Network, limits
from engine.case.network.supply import in_packs
from engine.case.table import Array, Table
from engine.model.order_bound import intake_limits


@dataclass(frozen=True)
class Bottleneck:
    """Something that holds supply back. `blocks` is how to say that it lets nothing through."""

    name: str
    sheet: str
    remedy: str
    blocks: str = ""

    @classmethod
    def of(cls, limit: limits.Limit, remedy: str, blocks: str = "") -> "Bottleneck":
        return cls(limit.cause, limit.sheet, remedy, blocks)


NO_OFFER = Bottleneck("the lack of an offer", schema.OFFERS.name, "Add an offer.", "no supplier offers it by then")
NOT_HANDLED = Bottleneck(
    "the lack of a Processing row",
    schema.PROCESSING.name,
    "Add a Processing row for it.",
    "no processing point handles it where it is offered",
)
NO_TRUCK_LANE = Bottleneck(
    "the lack of a truck lane",
    schema.TRUCK_LANES.name,
    "Add a truck lane.",
    "no truck lane leaves the processing points that can get it",
)
PROCESSING = Bottleneck.of(limits.RECEIVING, "Raise receiving, sorting or dispatch capacity.")
SUPPLIERS = Bottleneck.of(limits.SUPPLIER_CAPACITY, "Raise a supplier's Capacity, or add an offer.")
LEAD_TIME = Bottleneck.of(
    limits.LEAD_TIME,
    "Shorten a Lead time, or enter what is already on its way in Open orders or Stock.",
    "with the suppliers' lead times nothing can arrive by then",
)
DECISIONS = Bottleneck.of(limits.DECISION, "Lift a decision.", "your decisions rule out all who offer it")
ORDER_TERMS = Bottleneck(
    "the size of orders (minimum or multiple)",
    schema.OFFERS.name,
    "Lower a Minimum order or an Order multiple.",
    "the smallest order that a supplier takes is more than it can send or the processing point can handle",
)
SOURCING = Bottleneck.of(limits.MAX_SUPPLIERS, "Raise a supplier's Capacity or, under standard rules, Max suppliers.")
LTL = Bottleneck.of(limits.LTL_LIMIT, "Raise an LTL limit, or give the lane trucks.")
STORAGE = Bottleneck.of(limits.STORAGE, "Raise a Storage capacity, so that more can be bought ahead.")


def supplies(wide: Network) -> Iterator[tuple[Bottleneck, Array]]:
    """Each limit, with the supply by product and period that it and those before it allow."""
    pools, most = Table.grid(wide.names, ("product", "period")), np.full(len(wide.processing), np.inf)
    for limit, output in _outputs(wide):
        most = np.minimum(most, output)
        yield limit, pools.total(wide.processing, most).reshape(len(wide.products), -1)


def _outputs(wide: Network) -> Iterator[tuple[Bottleneck, Array]]:
    """What each limit lets each processing point send on."""
    points, offers = wide.processing, wide.offers
    lanes = wide.freight.assign(site=wide.freight["origin"]).take(~wide.freight["missing"])
    departures, slots = Table.grid(wide.names, ("site", "period")), points.find(offers)
    intake = intake_limits(wide, points.assign(kept=1 - points["reject_rate"]))

    def output(received: Array) -> Array:
        return (1 - points["reject_rate"]) * received + wide.given(points)

    yield NO_OFFER, output(np.where(points.count(offers) > 0, np.inf, 0.0))
    yield NOT_HANDLED, np.where(points["missing"], 0.0, np.inf)
    yield NO_TRUCK_LANE, np.where(departures.count(lanes)[departures.find(points)] > 0, np.inf, 0.0)
    yield PROCESSING, output(intake)
    sizes = offers["capacity"]
    yield SUPPLIERS, output(points.total(offers, sizes))
    sizes = np.where(offers["too_early"], 0.0, sizes)
    yield LEAD_TIME, output(points.total(offers, sizes))
    sizes = np.where(offers["ruled_out"], 0.0, sizes)
    yield DECISIONS, output(points.total(offers, sizes))
    sizes = orderable(offers, np.minimum(sizes, intake[slots]))
    yield ORDER_TERMS, output(points.total(offers, sizes))
    yield SOURCING, output(points.total(offers, np.where(rank_in_slot(slots, sizes) < wide.max_suppliers, sizes, 0.0)))
    room, weights = departures.total(lanes, ltl_only_limit(lanes)), wide.products.lookup("weight", points)
    yield LTL, np.divide(room[departures.find(points)], weights, out=np.full(len(points), np.inf), where=weights > 0)


def ltl_only_limit(lanes: Table) -> Array:
    """The most weight that each lane can take. Trucks are never scarce here, so only LTL has a limit."""
    return np.where(np.isnan(lanes["truck_cost"]), lanes["ltl_limit"], np.inf)


def orderable(offers: Table, most: Array) -> Array:
    """The largest order up to `most` that each offer's minimum and multiple allow."""
    sizes = in_packs(offers, most, np.floor)
    return np.where(sizes * (1 + 1e-9) >= offers["minimum_order"], sizes, 0.0)
