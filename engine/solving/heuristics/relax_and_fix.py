"""Relax-and-fix: settle the pattern of suppliers, drops and trucks for all products at once, and round the lots last.

Once the relaxation counts packs, a pattern that is good with fractional lots loses very little to whole ones.
"""

import math
from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.model.goals import Scalarisation
from engine.model.variables import Role
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.coupling import products_with_decisions
from engine.solving.heuristics.blocks import SOLVER_ALLOWANCE, BlockProblem
from engine.solving.heuristics.diving import TRUCK_PACE, Sourcing, dive, in_turn, nearest_integers
from engine.solving.heuristics.sequential_fixing import ProductDive, mend, place
from engine.solving.heuristics.trucks import second_look
from engine.solving.search.state import SearchState

PAST_TARGET = 0.8  # A dive for a compromise values PR beyond its target at this share of the slope.
PATTERN_ALLOWANCE = 1e-3  # Branching for a pattern ends within this share of the cost.


class RelaxAndFix:
    """Each way gives a solution, which it has offered, or None.

    A compromise is sought as the cheapest plan near the `performance` that it is expected to have. That is several
    times quicker, since no row then holds the whole cost.
    """

    def __init__(self, state: SearchState, target: Scalarisation, performance: float, slope: float) -> None:
        self._state, self._pattern = state, state.formulation.mask(Role.SWITCH, Role.TRUCKS)
        if target.is_bounded and target.performance_step:
            score = (performance - target.performance_floor) / target.performance_step
            capped = replace(target, cost_limit=math.inf, cost_step=0.0, highest=score)
            self._for_pattern = BlockProblem(state, capped, PAST_TARGET * slope)
            self._for_lots = BlockProblem.free(state, slope, target.served)
        else:
            self._for_pattern = self._for_lots = BlockProblem(state, target, slope)

    def by_diving(self, closed: Array) -> Array | None:
        """The `closed` columns are left unused if possible."""
        formulation, control, values = self._state.formulation, self._state.control, np.zeros(len(closed))
        program = self._for_pattern.part(~closed, values)
        lp = LinearProgram(program, presolve=True, for_diving=True)
        sourcing = Sourcing.among(formulation, ~closed, program.rows)
        trucks = np.flatnonzero(formulation.mask(Role.TRUCKS)[~closed])
        choose = in_turn(sourcing.by_order, sourcing.other_switches, nearest_integers(trucks))
        tolerance = second_look(program.objective[trucks])
        if (found := dive(lp, lp.solve(control), choose, control, TRUCK_PACE, tolerance)) is None:
            return None
        values[~closed] = sourcing.taken(found)
        return self._lots_by_product(values, closed)

    def by_branching(self, start: Array) -> Array | None:
        """This takes longer, and finds patterns that no dive would. Their trucks are too full to round lots in turn."""
        state, problem, highs = self._state, self._for_pattern, Brancher("highs")
        loose = problem.program.relaxing(state.formulation.mask(Role.LOTS))
        allowance = problem.share_of_cost(PATTERN_ALLOWANCE, start)
        values = highs(loose, state.control, start=problem.scored(start), allowance=allowance, nodes=1).values
        if values is None:
            return None
        for held in (self._pattern, state.formulation.mask(Role.SWITCH)):
            program = problem.program.fixing(held, np.round(values))
            if (rounded := highs(program, state.control, allowance=allowance / 4, nodes=1).values) is not None:
                state.offer(rounded)
                return rounded
        return self._lots_by_product(values, np.zeros(len(values), dtype=bool))

    def _lots_by_product(self, values: Array, closed: Array) -> Array | None:
        """Each product keeps to the pattern if its lots fit into it."""
        problem, formulation, control = self._for_lots, self._state.formulation, self._state.control
        values = problem.scored(np.where(self._pattern, np.round(values), values))
        lots, allowance = formulation.mask(Role.LOTS), problem.share_of_cost(SOLVER_ALLOWANCE, values)
        for product in products_with_decisions(formulation):
            if not np.any(lots & (formulation.owners == product)):
                continue
            block = problem.columns(product, closed) & ~self._pattern
            placed = Brancher("highs")(problem.part(block, values), control, allowance=allowance, nodes=1).values
            if placed is None:
                block, placed = place(problem, product, values, ProductDive.by_solver, None, whole_trucks=True)
            if placed is None:
                return None
            values[block] = placed
        return mend(problem, values, ProductDive.finely)
