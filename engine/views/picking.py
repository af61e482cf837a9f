"""A plan's shipments and deliveries in whole units, for the people who pick and load them."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.network import CENTRE, OUTLET, Network
from engine.case.spelling import folded
from engine.case.table import Array, Table
from engine.plan.plan import COLUMNS, Plan
from engine.problems import SolverError
from engine.views.rounding import NOISE, Tally, controlled_rounding

ROUNDING_NOTE = (
    "Quantities are rounded to whole units, some up and some down. For each product, what a site sends or receives "
    "is less than one unit from the plan, in each period and as a running total."
)
_POINT = "processing_point"
_MEASURE = re.compile(
    r"(metric |cubic |fl |fluid )?"
    r"(m?g|kg|gm|(kilo|milli)?gramm?e?|kilo|m?t|ton|tonnen?|tonelada|lb|pound|oz|ounce|cwt|qtl|quintal"
    r"|[mcdhk]?l|lt|ltr|(milli|centi|hecto|kilo)?lit(re|er|ro|ri)|gal|gallon|bbl|m3|cbm|met(re|er)|кг|л|т|公斤|吨)s?"
)
_MOST_LINES_TO_BRANCH = 1000


@dataclass(frozen=True, eq=False)
class Picking:
    """The plan's two tables, less any line that rounds to nothing. `note` is empty if nothing was rounded."""

    shipments: pd.DataFrame
    deliveries: pd.DataFrame
    note: str = ""


def is_counted(unit: str) -> bool:
    """Whether goods in this unit come in whole numbers. Those in 'kg' or 'litres of milk' do not. '5 kg boxes' do."""
    return not _MEASURE.fullmatch(re.split(r" of | ?[(,]", folded(unit))[0].rstrip("."))


def whole_units(case: Case, plan: Plan) -> Picking:
    return _rounded(case.network, plan) if is_counted(case.settings.unit) else Picking(plan.shipments, plan.deliveries)


@lru_cache(maxsize=8)
def _rounded(network: Network, plan: Plan) -> Picking:
    shipments = _lines(network, plan.shipments, "shipments", network.truck_lanes)
    deliveries = _lines(network, plan.deliveries, "deliveries", network.delivery_lanes)
    shipped = _whole(shipments, Tally.of(shipments, (_POINT, "product")), CENTRE)

    # A centre can send on only what it got, so its running total goes the same way as that of its arrivals.
    leaving = Tally.of(deliveries, (CENTRE, "product"))
    cells, arrivals = leaving.cells.join(shipments, (CENTRE, "product"))
    has_arrived = shipments["arrival"][arrivals] <= leaving.cells["period"][cells]
    extra = (shipped - shipments["quantity"])[arrivals]
    wished = np.bincount(cells[has_arrived], extra[has_arrived], len(leaving.cells))
    delivered = _whole(deliveries, replace(leaving, wished=wished), OUTLET)

    changes = np.concatenate([shipped - shipments["quantity"], delivered - deliveries["quantity"]])
    return Picking(
        plan.shipments.assign(quantity=shipped)[shipped > 0],
        plan.deliveries.assign(quantity=delivered)[delivered > 0],
        ROUNDING_NOTE if (np.abs(changes) > NOISE).any() else "",
    )


def _lines(network: Network, frame: pd.DataFrame, name: str, lanes: Table) -> Table:
    lines = Table.from_frame(network.names, COLUMNS[name][:-1], frame)
    arrival = lines.later(lanes.lookup("transit_time", lines, 0))["period"]
    return lines.assign(quantity=lines["quantity"].astype(float), arrival=arrival)


def _whole(lines: Table, leaving: Tally, destination: str) -> Array:
    """The quantities, rounded. Where it can be done, each lane's own running total stays within a unit too."""
    quantities = lines["quantity"]
    if (np.abs(quantities - np.round(quantities)) <= NOISE).all():
        return np.round(quantities)
    every_period = tuple(map(str, range(lines["arrival"].max() + 1)))
    arrived = lines.assign(period=lines["arrival"]).keyed(lines.keys, {**lines.names, "period": every_period})
    tallies = [leaving, Tally.of(arrived, (destination, "product"))]
    whole = controlled_rounding(quantities, tallies)
    if whole is None:
        raise SolverError("The picking lists could not be rounded. Set Unit to a weight to get them unrounded.")
    by_lane = Tally.of(lines, lines.keys[:-1])
    if len(lines) > _MOST_LINES_TO_BRANCH or (np.abs(by_lane.running(whole - quantities)) < 1 - NOISE).all():
        return whole
    closer = controlled_rounding(quantities, [*tallies, by_lane])
    return whole if closer is None else closer
