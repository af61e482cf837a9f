"""A plan's moves in whole units, for the people who pick and load them.

This is controlled rounding: each figure goes up or down to a whole number, and so does each total that people will
check. The totals at the two ends of a set of lanes make a flow network, so such a rounding always exists, and the
linear program for it has whole numbers as its solution. A third set of totals may leave none, and needs branching.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import LANE, longest_paths
from engine.case.network.sites import ENDS
from engine.case.settings import Settings
from engine.case.table import MISSING, Array, Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import COLUMNS, DELIVERIES, SHIPMENTS, Plan, moves_between
from engine.problems import Place, Problem, SolverError
from engine.solving.backends import highs
from engine.solving.backends.outcome import Request
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control
from engine.views.stock import dated_moves
from engine.views.units import counted_products
from engine.wording import some

NOISE = 1e-5
"""A figure this near to a whole number is that number."""
_MISSED = 0.1
_MOST_NODES = 200
_WEIGHT_OF_A_WISH = 100.0
ROUNDING_NOTE = (
    "Quantities are rounded to whole units, some up and some down. For each product, what a site sends or receives "
    "is less than one unit from the plan, in each period and as a running total."
)
_MOST_LINES_TO_BRANCH = 1000


@dataclass(frozen=True, eq=False)
class Totals:
    """Lines added up by site and period. `cells` has a row for each total, with the period varying fastest.

    `wished` is how far each running total had best be off, where it should match one that is rounded already.
    """

    lines: Table
    cells: Table
    wished: Array | None = None

    @classmethod
    def of(cls, lines: Table, keys: Sequence[str]) -> "Totals":
        return cls(lines, Table.distinct(lines.names, (*keys, "period"), [lines]))

    @property
    def sites(self) -> Array:
        return self.cells.code(self.cells.keys[:-1])

    def totals(self, values: Array) -> Array:
        return self.cells.total(self.lines, values)

    def running(self, values: Array) -> Array:
        return pd.Series(self.totals(values)).groupby(self.sites).cumsum().to_numpy()


def round_down(values: Array) -> Array:
    return np.floor(values + NOISE)


def round_up(values: Array) -> Array:
    return np.ceil(values - NOISE)


def controlled_rounding(values: Array, totalled: Sequence[Totals]) -> Array | None:
    """Whole numbers that leave every line, total and running total less than one unit off. None if none were found."""
    program = _program(values, totalled)
    if len(totalled) > 2:
        solution = highs.branch(program, Request(allowance=np.inf, nodes=_MOST_NODES), Control()).values
    else:
        solution = highs.LinearProgram(program, presolve=True).solve(Control())
        highs.release_thread()
    return None if solution is None else np.round(solution[: len(values)]) + 0.0


def _program(values: Array, totalled: Sequence[Totals]) -> Program:
    """The columns are the lines, and then for each set the totals and the running totals."""
    exact, costs, rows = [values], [_cost_of_going_up(values)], Rows.none()
    for sums in totalled:
        rows += _adding_up(sums, first_column=sum(map(len, exact)))
        totals, running = sums.totals(values), sums.running(values)
        exact += [totals, running]
        costs.append(_cost_of_going_up(totals))
        if sums.wished is None:
            costs.append(_cost_of_going_up(running))
        else:
            costs.append(_WEIGHT_OF_A_WISH * _cost_of_going_up(running, sums.wished))
    figures = np.concatenate(exact)
    is_whole = np.ones(len(figures), dtype=bool)
    return Program(np.concatenate(costs), round_down(figures), round_up(figures), is_whole, rows)


def _cost_of_going_up(values: Array, wished: Array | float = 0.0) -> Array:
    """How much further from the wish it is to round up than to round down."""
    return np.abs(round_up(values) - values - wished) - np.abs(round_down(values) - values - wished)


def _adding_up(sums: Totals, first_column: int) -> Rows:
    """Σ lines = total, and then: the running total before + total = running total."""
    count = len(sums.cells)
    cells = np.arange(count)
    totals, running = first_column + cells, first_column + count + cells
    following = np.flatnonzero(np.diff(sums.sites) == 0) + 1
    entries = [
        (sums.cells.find(sums.lines), np.arange(len(sums.lines)), 1.0),
        (cells, totals, -1.0),
        (count + following, running[following - 1], 1.0),
        (count + cells, totals, 1.0),
        (count + cells, running, -1.0),
    ]
    return Rows.summed(
        np.concatenate([rows for rows, _, _ in entries]),
        np.concatenate([columns for _, columns, _ in entries]),
        np.concatenate([np.full(len(rows), sign) for rows, _, sign in entries]),
        np.zeros(2 * count),
        np.zeros(2 * count),
    )


@dataclass(frozen=True, eq=False)
class Picking:
    """The plan's moves, less any line that rounds to nothing, with each lane's `multiple` and the number of `crates`.

    Those two are NaN where there is no Multiple. `note` is empty if nothing was rounded.
    """

    moves: pd.DataFrame
    note: str = ""

    @property
    def shipments(self) -> pd.DataFrame:
        return moves_between(self.moves, *SHIPMENTS)

    @property
    def deliveries(self) -> pd.DataFrame:
        return moves_between(self.moves, *DELIVERIES)


def whole_units(case: Case, plan: Plan) -> Picking:
    """What goes in crates, and what is weighed or measured, stays as planned."""
    return _rounded(case.network, plan, tuple(counted_products(case)))


def unit_warnings(case: Case, plan: Plan) -> tuple[Problem, ...]:
    """Of the products with no stated unit that rounding keeps off a shelf, as it would ham that is sold by the kilo."""
    network, stated = case.network, case.details(schema.PRODUCTS, "unit")
    if case.settings.unit != Settings().unit or network.uncertain:
        return ()
    moves, picks = ledger_of(network, plan).moves, network.table(whole_units(case, plan).moves, LANE)
    lost = moves.take((picks.find(moves) == MISSING) & (moves["quantity"] >= _MISSED))
    names = [name for name in lost.frame(["product"])["product"] if name not in stated]
    message = (
        f"Some picks of {some(names)} round to nothing. If that is weighed or measured, give it a Unit such as kg."
    )
    return (Problem("warning", message, Place(sheet=schema.PRODUCTS.name)),) if names else ()


def picks_of(case: Case, plan: Plan, *, now: bool = False) -> Picking:
    """In whole units, each with the earliest `use_by` among its goods. `now` ends at the next Order day."""
    network, picking = case.network, whole_units(case, plan)
    lines, dated = network.table(picking.moves, LANE), dated_moves(network, plan)
    use_by, line = np.full(len(lines) + 1, np.nan), lines.find(dated)
    np.fmin.at(use_by, line, np.where(dated["quantity"] > NOISE, dated["use_by"], np.nan))
    moves = picking.moves.assign(use_by=use_by[:-1])
    return replace(picking, moves=moves[network.planned_in[lines["period"]] == 0] if now else moves)


@lru_cache(maxsize=8)
def _rounded(network: Network, plan: Plan, is_counted: tuple[bool, ...]) -> Picking:
    moves = ledger_of(network, plan).moves
    lines = Table.distinct(network.names, ("product", *ENDS, "period"), [moves])
    arrival = lines.later(network.lanes.lookup("transit_time", lines))["period"]
    lines = lines.assign(quantity=lines.total(moves, moves["quantity"]), arrival=arrival)
    sizes, whole = network.lanes.lookup("multiple", lines), lines["quantity"].copy()
    is_loose = np.array(is_counted)[lines["product"]] & (sizes == 0)
    whole[is_loose] = _stage_by_stage(lines.take(is_loose))
    sizes = np.where(sizes > 0, sizes, np.nan)
    crates = np.round(whole / sizes)
    picked = lines.assign(quantity=np.where(sizes > 0, crates * sizes, whole), multiple=sizes, crates=crates)
    columns = [column for column in (*COLUMNS["moves"], "multiple", "crates") if column != "batch"]
    return Picking(
        network.sites.frame(picked.take(picked["quantity"] > 0), columns),
        ROUNDING_NOTE if (np.abs(whole - lines["quantity"]) > NOISE).any() else "",
    )


def _stage_by_stage(lines: Table) -> Array:
    """Downstream, since a site can send on only what it got. All that reaches one site is rounded together."""
    sites, whole, arrival = len(lines.names["site"]), lines["quantity"].copy(), lines["arrival"]
    stages = longest_paths(lines["origin"], lines["destination"], 1.0, sites, sites)[lines["origin"]]
    feeding = pd.Series(stages).groupby(lines["destination"]).agg(["min", "max"])
    stages = np.minimum(stages, feeding["min"][feeding["min"] < feeding["max"]].to_numpy().min(initial=np.inf))
    for stage in np.unique(stages):
        leaving = Totals.of(lines.take(stages == stage), ("origin", "product"))
        if stage:  # Each running total goes the same way as that of the site's arrivals.
            cells, arrivals = leaving.cells.join(lines.assign(origin=lines["destination"]), ("origin", "product"))
            extra = (whole - lines["quantity"])[arrivals] * (arrival[arrivals] <= leaving.cells["period"][cells])
            leaving = replace(leaving, wished=np.bincount(cells, extra, len(leaving.cells)))
        whole[stages == stage] = _whole(leaving)
    return whole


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
