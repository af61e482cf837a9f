"""The full model with fractions allowed, tightened by cuts and then by branching on each product at its prices."""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from engine.case.table import MISSING, Array, dot
from engine.model.goals import NOISE
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Rows
from engine.solving.control import Control
from engine.solving.coupling import columns_in, products_with_decisions
from engine.solving.cuts.separation import Separator
from engine.solving.formulation import objective_scale
from engine.solving.heuristics.trucks import long_detours
from engine.solving.results.bounds import Bounds, CostBound
from engine.solving.search.state import SearchState

CUT_ROUNDS = 30
CUT_GAIN = 0.02  # Cutting ends when two rounds together close less than this share of the gap.
WIDEST_GAP = 0.1  # Any more of that gap is put down to a poor plan, and not to the bound.


class FullRelaxation:
    """The least cost with at least some performance. The price of that performance makes it a floor for any other."""

    def __init__(self, state: SearchState, served: float) -> None:
        self.formulation, self.served = (formulation := state.formulation), served
        self._scale = objective_scale(formulation.cost.weights)
        self._base = np.zeros(len(formulation.program))
        self._base[formulation.served] = served
        self._decisions = np.arange(len(self._base)) < formulation.served
        program = replace(formulation.program, objective=self._scale * formulation.cost.weights)
        program = program.part(self._decisions, self._base, np.ones(len(program.rows), dtype=bool)).compact()
        self._performance_row = len(program.rows)
        floor, self._row_scale = formulation.performance_floor(self._decisions)
        has_cuts = served == 1 and not formulation.network.paper_rules
        self.cuts = state.pack_counts if has_cuts else Rows.none()
        self._program = replace(program, rows=program.rows + floor + self.cuts)
        self._lasting_rows = len(self._program.rows)
        self._lp = LinearProgram(self._program, presolve=True)
        self._separator = Separator(formulation, rounds_trucks=state.strategy.joint_branching) if has_cuts else None
        self._floor = CostBound(0.0)
        self.values: Array | None = None
        """The latest solution, on the columns of the full model."""

    def tighten(self, state: SearchState, performance: float, cost: float | None) -> None:
        """Solve at this performance, and add cuts for as long as they bring the bound nearer to a plan's `cost`."""
        least = performance - self.formulation.performance(self._base)
        self._lp.set_row_lower(self._performance_row, least * self._row_scale)
        bounds: list[float] = []
        while (values := self._solve(state)) is not None:
            bounds.append(self.formulation.cost(values))
            if self._separator is None or not _is_worth_cutting(bounds, cost):
                break
            if not len(cuts := self._separator.violated(values)):
                break
            self._lp.add_rows(cuts)
            self._program = replace(self._program, rows=self._program.rows + cuts)
        if self.values is not None:
            self._keep_binding_cuts()

    def _solve(self, state: SearchState) -> Array | None:
        if (solution := self._lp.solve(state.control)) is None:
            self.values = None
            return None
        values = self.values = np.append(solution, self._base[~self._decisions])
        self._prices, self._reduced_costs = self._lp.prices(), self._lp.reduced_costs()
        slope = max(float(self._prices[self._performance_row]), 0.0) * self._row_scale / self._scale
        cost = self.formulation.cost(values) - slope * self.formulation.performance(values)
        self._floor = CostBound(cost, slope, served=self.served)
        state.prove(Bounds((self._floor,)))
        return values

    def _keep_binding_cuts(self) -> None:
        """Other steps get the pack counts and the cuts that bind, and this one is quicker without the rest."""
        rows = self._program.rows
        is_cut = np.arange(len(rows)) > self._performance_row
        is_idle = (np.arange(len(rows)) >= self._lasting_rows) & (self._prices == 0)
        self._lp.delete_rows(np.flatnonzero(is_idle))
        self._program, self._prices = replace(self._program, rows=rows.take(~is_idle)), self._prices[~is_idle]
        self.cuts = rows.take(is_cut & ~is_idle)

    def long_detours(self) -> Array:
        """Those of the latest solution, on the columns of the full model. None are known if there is no solution."""
        if self.values is None:
            return np.zeros(len(self._base), dtype=bool)
        return long_detours(self.formulation, self.values, np.append(self._reduced_costs, np.zeros(2)))

    def branch(self, state: SearchState, plan: Plan, nodes: int) -> None:
        """Raise the floor by branching on all products at once, with performance priced and lots fractional."""
        formulation, slope, program = self.formulation, self._floor.slope, self._program
        weights = self._scale * (formulation.cost.weights - slope * formulation.performance.weights)[self._decisions]
        rows = program.rows.take(np.arange(len(program.rows)) != self._performance_row)
        loose = replace(program, objective=weights, rows=rows).relaxing(formulation.mask(Role.LOTS)[self._decisions])
        start, allowance = formulation.values(plan)[self._decisions], 0.8 * state.gap * self._scale * plan.cost
        outcome = Brancher("highs")(loose, state.control, start=start, allowance=allowance, nodes=nodes, for_bound=True)
        if math.isfinite(outcome.bound):
            fixed = formulation.cost(self._base) - slope * formulation.performance(self._base)
            state.prove(Bounds((CostBound(fixed + outcome.bound / self._scale, slope, served=self.served),)))

    def branch_by_product(self, state: SearchState, brancher: Brancher, nodes: int, allowance: float) -> None:
        """Raise the floor by what whole numbers add to each product, with the rows that tie it to others priced.

        This is a Lagrangian bound at the relaxation's own prices, so with fractions it would add nothing.
        """
        if self.values is None:
            return
        products = products_with_decisions(self.formulation)
        each = self._scale * allowance / len(products)
        gains = state.side_by_side(
            partial(self._product_gain, self.values, brancher, nodes, each, state.control), products
        )
        state.prove(Bounds((replace(self._floor, cost=self._floor.cost + sum(gains) / self._scale),)))

    def _product_gain(
        self, values: Array, brancher: Brancher, nodes: int, allowance: float, control: Control, product: int
    ) -> float:
        """A product has copies of the shared columns, and pays for them what they are worth in its own rows."""
        program, rows, owners = self._program, self._program.rows, self.formulation.owners
        own = (owners == product)[self._decisions]
        kept = rows.involving(own) & ~rows.involving(~own & (owners != MISSING)[self._decisions])
        kept[self._performance_row] = False
        block = own | columns_in(rows, kept, len(own))
        in_kept, in_others = (rows.worth(np.where(picked, self._prices, 0.0), len(own)) for picked in (kept, ~kept))
        objective = np.where(own, program.objective - in_others, in_kept)
        objective[np.abs(objective) < NOISE] = 0.0
        part = replace(program, objective=objective).part(block, values[self._decisions], kept)
        bound = brancher(part, control, allowance=allowance, nodes=nodes).bound
        return max(bound - dot(part.objective, values[self._decisions][block]), 0.0) if math.isfinite(bound) else 0.0


def _is_worth_cutting(bounds: list[float], cost: float | None) -> bool:
    if len(bounds) > CUT_ROUNDS or (cost is not None and bounds[-1] >= cost * (1 - NOISE)):
        return False
    if cost is None or len(bounds) < 3:
        return True
    gap = min(cost - bounds[-3], WIDEST_GAP * bounds[-3])
    return bounds[-1] - bounds[-3] >= CUT_GAIN * gap
