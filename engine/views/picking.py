"""A plan's moves in whole units, for the people who pick and load them."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import longest_paths
from engine.case.network.sites import ENDS
from engine.case.spelling import folded
from engine.case.table import Array, Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import COLUMNS, DELIVERIES, SHIPMENTS, Plan, moves_between
from engine.problems import SolverError
from engine.views.rounding import NOISE, Totals, controlled_rounding

ROUNDING_NOTE = (
    "Quantities are rounded to whole units, some up and some down. For each product, what a site sends or receives "
    "is less than one unit from the plan, in each period and as a running total."
)
_MEASURE = re.compile(
    r"(metric |cubic |fl |fluid )?"
    r"(m?g|kg|gm|(kilo|milli)?gramm?e?|kilo|m?t|ton|tonnen?|tonelada|lb|pound|oz|ounce|cwt|qtl|quintal"
    r"|[mcdhk]?l|lt|ltr|(milli|centi|hecto|kilo)?lit(re|er|ro|ri)|gal|gallon|bbl|m3|cbm|met(re|er)|кг|л|т|公斤|吨)s?"
)
_MOST_LINES_TO_BRANCH = 1000


@dataclass(frozen=True, eq=False)
class Picking:
    """The plan's moves, less any line that rounds to nothing. `note` is empty if nothing was rounded."""

    moves: pd.DataFrame
    note: str = ""

    @property
    def shipments(self) -> pd.DataFrame:
        return moves_between(self.moves, *SHIPMENTS)

    @property
    def deliveries(self) -> pd.DataFrame:
        return moves_between(self.moves, *DELIVERIES)


def is_counted(unit: str) -> bool:
    """Whether goods in this unit come in whole numbers. Those in 'kg' or 'litres of milk' do not. '5 kg boxes' do."""
    return not _MEASURE.fullmatch(re.split(r" of | ?[(,]", folded(unit))[0].rstrip("."))


def whole_units(case: Case, plan: Plan) -> Picking:
    return _rounded(case.network, plan) if is_counted(case.settings.unit) else Picking(plan.moves)


@lru_cache(maxsize=8)
def _rounded(network: Network, plan: Plan) -> Picking:
    """Stage by stage downstream, since a site can send on only what it got."""
    moves, sites = ledger_of(network, plan).moves, len(network.sites.names)
    lines = Table.distinct(network.names, ("product", *ENDS, "period"), [moves])
    arrival = lines.later(network.lanes.lookup("transit_time", lines))["period"]
    lines = lines.assign(quantity=lines.total(moves, moves["quantity"]), arrival=arrival)
    stages = longest_paths(lines["origin"], lines["destination"], 1.0, sites, sites)[lines["origin"]]
    whole = lines["quantity"].copy()
    for stage in np.unique(stages):
        leaving = Totals.of(lines.take(stages == stage), ("origin", "product"))
        if stage:  # Each running total goes the same way as that of the site's arrivals.
            cells, arrivals = leaving.cells.join(lines.assign(origin=lines["destination"]), ("origin", "product"))
            extra = (whole - lines["quantity"])[arrivals] * (arrival[arrivals] <= leaving.cells["period"][cells])
            leaving = replace(leaving, wished=np.bincount(cells, extra, len(leaving.cells)))
        whole[stages == stage] = _whole(leaving)
    columns = [column for column in COLUMNS["moves"] if column != "batch"]
    return Picking(
        network.sites.frame(lines.assign(quantity=whole).take(whole > 0), columns),
        ROUNDING_NOTE if (np.abs(whole - lines["quantity"]) > NOISE).any() else "",
    )


def _whole(leaving: Totals) -> Array:
    """The quantities, rounded. Where it can be done, each lane's own running total stays within a unit too."""
    lines, quantities = leaving.lines, leaving.lines["quantity"]
    if (np.abs(quantities - np.round(quantities)) <= NOISE).all():
        return np.round(quantities)
    every_period = tuple(map(str, range(lines["arrival"].max() + 1)))
    arrived = lines.assign(period=lines["arrival"]).keyed(lines.keys, {**lines.names, "period": every_period})
    totals = [leaving, Totals.of(arrived, ("destination", "product"))]
    whole = controlled_rounding(quantities, totals)
    if whole is None:
        raise SolverError("The picking lists could not be rounded. Set Unit to a weight to get them unrounded.")
    by_lane = Totals.of(lines, lines.keys[:-1])
    if len(lines) > _MOST_LINES_TO_BRANCH or (np.abs(by_lane.running(whole - quantities)) < 1 - NOISE).all():
        return whole
    closer = controlled_rounding(quantities, [*totals, by_lane])
    return whole if closer is None else closer
