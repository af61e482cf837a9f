"""The most of each product that can leave the processing points in each period, as one limit after another applies."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.analysis.diagnosis.candidates import count, ltl_only_limit, rank_in_slot
from engine.case import schema
from engine.case.network import Network, intake_limit
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import Array, Table


@dataclass(frozen=True)
class Limit:
    """Something that holds supply back. `blocks` is how to say that it lets nothing through."""

    name: str
    sheet: str
    remedy: str
    blocks: str = ""


NO_OFFER = Limit("the lack of an offer", schema.OFFERS.name, "Add an offer.", "no supplier offers it by then")
NOT_HANDLED = Limit(
    "the lack of a Processing row",
    schema.PROCESSING.name,
    "Add a Processing row for it.",
    "no processing point handles it where it is offered",
)
NO_TRUCK_LANE = Limit(
    "the lack of a truck lane",
    schema.TRUCK_LANES.name,
    "Add a truck lane.",
    "no truck lane leaves the processing points that can get it",
)
PROCESSING = Limit("processing capacity", schema.PROCESSING.name, "Raise receiving, sorting or dispatch capacity.")
SUPPLIERS = Limit("supplier capacity", schema.OFFERS.name, "Raise a supplier's Capacity, or add an offer.")
LEAD_TIME = Limit(
    "lead time",
    schema.OFFERS.name,
    "Shorten a Lead time, or enter what is already on its way as Opening stock.",
    "with the suppliers' lead times nothing can arrive by then",
)
DECISIONS = Limit(
    "your choice of suppliers", schema.DECISIONS.name, "Lift a decision.", "your decisions rule out all who offer it"
)
ORDER_TERMS = Limit(
    "the size of orders (minimum or multiple)",
    schema.OFFERS.name,
    "Lower a Minimum order or an Order multiple.",
    "the smallest order that a supplier takes is more than it can send or the processing point can handle",
)
SOURCING = Limit(
    "the limit on suppliers per processing point",
    SETTINGS_SHEET,
    "Raise a supplier's Capacity or, under standard rules, Max suppliers.",
)
LTL = Limit("the LTL limit", schema.TRUCK_LANES.name, "Raise an LTL limit, or give the lane trucks.")
STORAGE = Limit("storage capacity", schema.OUTLETS.name, "Raise a Storage capacity, so that more can be bought ahead.")


def supplies(wide: Network) -> Iterator[tuple[Limit, Array]]:
    """Each limit, with the supply by product and period that it and those before it allow."""
    calendar = Table.grid(wide.names, ("product", "period"))
    most = np.full(len(wide.processing), np.inf)
    for limit, output in _outputs(wide):
        most = np.minimum(most, output)
        yield limit, calendar.total(wide.processing, most).reshape(len(wide.products), -1)


def _outputs(wide: Network) -> Iterator[tuple[Limit, Array]]:
    """What each limit lets each processing point send on."""
    points, offers = wide.processing, wide.offers
    lanes = wide.truck_lanes.take(~wide.truck_lanes["missing"])
    departures = Table.grid(wide.names, ("processing_point", "period"))
    slots, intake = points.find(offers), intake_limit(points)

    def output(received: Array) -> Array:
        return (1 - points["reject_rate"]) * received + points["released"]

    yield NO_OFFER, output(np.where(count(points, offers) > 0, np.inf, 0.0))
    yield NOT_HANDLED, np.where(points["missing"], 0.0, np.inf)
    yield NO_TRUCK_LANE, np.where(count(departures, lanes)[departures.find(points)] > 0, np.inf, 0.0)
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


def orderable(offers: Table, most: Array) -> Array:
    """The largest order up to `most` that each offer's minimum and multiple allow."""
    most = most * (1 + 1e-9)
    lot = np.where(offers["order_multiple"] > 0, offers["order_multiple"], np.nan)
    sizes = np.where(np.isnan(lot), most, lot * np.floor(most / lot))
    return np.where(sizes * (1 + 1e-9) >= offers["minimum_order"], sizes, 0.0)
