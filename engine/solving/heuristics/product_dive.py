"""Whole numbers for one product, by diving on its block in the room that the other products leave."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from engine.case.table import Array, dot
from engine.model.variables import Role
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.coupling import columns_in
from engine.solving.formulation import NEGLIGIBLE
from engine.solving.heuristics.aggregation import AggregatedModel
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.diving import Chooser, Sourcing, dive, in_turn, nearest_integers
from engine.solving.heuristics.swapping import swap_suppliers
from engine.solving.search import parameters


class ProductDive:
    """Each way of placing gives values for the block's leaders, or None. Shared rows give way only at a price."""

    def __init__(
        self,
        problem: BlockProblem,
        block: Array,
        sketch: AggregatedModel,
        values: Array,
        urgency: float,
        whole_trucks: bool,
    ) -> None:
        formulation, self._control = problem.state.formulation, problem.state.control
        program, block = sketch.reduced(problem.elastic_part(block, values, urgency), block), sketch.leaders(block)
        self._size = int(block.sum())
        trucks = np.flatnonzero(formulation.mask(Role.TRUCKS)[block])
        if not whole_trucks:
            program = replace(program, integer=program.integer & ~np.isin(np.arange(len(program)), trucks))
        self._program, self._slot_cost = program, problem.share_of_cost(1 / max(formulation.network.slots, 1), values)
        self._brancher = problem.state.branch
        self._lp = LinearProgram(program, for_diving=True)
        self._sourcing = Sourcing.among(formulation, block, program.rows)
        self._trucks = nearest_integers(trucks[program.integer[trucks]])

    def place(self, way: "Way") -> Array | None:
        """Where the product leaves a drop below its minimum order value, it keeps out of that drop and tries again."""
        placed, rows = way(self), self._sourcing.terms
        with_drops = rows.involving(np.isin(np.arange(len(self._program)), self._sourcing.shared_switches))
        for _ in range(parameters.REPAIR_TURNS):
            if placed is None:
                break
            values = np.append(placed, np.zeros(len(self._program) - self._size))
            orders = columns_in(rows, with_drops & rows.broken(values), len(values)) & ~self._program.integer
            orders[self._size :] = False
            if not np.any(values[orders] > NEGLIGIBLE):
                break
            self._program = self._program.fixing(orders, np.zeros(len(values)))
            self._lp.set_bounds(np.flatnonzero(orders), 0.0, 0.0)
            if (again := way(self)) is None or self._value(again) >= self._value(placed):
                break
            placed = again
        return placed

    def _value(self, placed: Array) -> float:
        """The objective, with the price of the rows that have to give way."""
        rows, objective = self._program.rows, self._program.objective
        activity = rows.activity(np.append(placed, np.zeros(len(objective) - self._size)))
        is_slack = rows.column >= self._size
        row, sign = rows.row[is_slack], rows.value[is_slack]
        excess = np.where(sign < 0, activity[row] - rows.upper[row], rows.lower[row] - activity[row])
        return dot(objective[: self._size], placed) + dot(objective[rows.column[is_slack]], np.maximum(excess, 0.0))

    def roughly(self) -> Array | None:
        """By the first dive that does not come to a dead end."""
        for choose, pace in self._sourcing.dives:
            self._release()
            if (placed := self._dive(choose, pace, parameters.ROUGH_TOLERANCE)) is None:
                continue
            self._lp.set_bounds(self._sourcing.chosen[placed[self._sourcing.order] > NEGLIGIBLE], 1.0, 1.0)
            placed = self._dive(in_turn(choose, self._sourcing.the_rest), pace, parameters.ROUGH_TOLERANCE)
            if placed is not None:
                return self._sourcing.taken(placed)[: self._size]
        return None

    def finely(self) -> Array | None:
        """Choose the suppliers in two ways, improve the better choice by swapping, and only then round the rest."""
        lp, sourcing, found = self._lp, self._sourcing, []
        self._release()
        if lp.solve(self._control) is None:
            return None
        relaxed = lp.value
        for choose, pace in sourcing.dives:
            self._release()
            if (values := self._dive(choose, pace, parameters.FINE_TOLERANCE)) is not None:
                found.append(sourcing.taken(values))
        if found:
            self._release()
            best = min(found, key=lambda values: dot(lp.objective, values))
            best = swap_suppliers(lp, sourcing, best, self._control, enough=relaxed, tries=parameters.SWAPS)
            self._release()
            is_used = best[sourcing.order] > 0
            lp.set_bounds(sourcing.chosen[is_used], 1.0, 1.0)
            choose = in_turn(sourcing.by_order, self._sourcing.the_rest)
            if (placed := self._dive(choose, parameters.BOLD_PACE, parameters.FINE_TOLERANCE)) is not None:
                return sourcing.taken(placed)[: self._size]
        return self.roughly()

    def by_solver(self) -> Array | None:
        """By a short branch and bound in the chosen solver, which does better than a dive among whole trucks."""
        nodes = parameters.SOLVER_NODES[self._brancher.solver]
        placed = self._brancher(self._program, self._control, nodes=nodes).values
        return None if placed is None else placed[: self._size]

    def at_all(self) -> Array | None:
        """The first solution that a solver finds."""
        nodes = parameters.RESCUE_NODES
        placed = Brancher("highs")(self._program, self._control, allowance=math.inf, nodes=nodes).values
        return None if placed is None else placed[: self._size]

    def _dive(self, choose: Chooser, pace: float, tolerance: float) -> Array | None:
        choose = in_turn(self._trucks, choose)
        return dive(self._lp, self._lp.solve(self._control), choose, self._control, pace, tolerance * self._slot_cost)

    def _release(self) -> None:
        integers = np.flatnonzero(self._program.integer)
        self._lp.set_bounds(integers, self._program.lower[integers], self._program.upper[integers])


Way = Callable[[ProductDive], Array | None]
