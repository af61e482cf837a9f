"""An aim as one objective that can be lowered a block at a time: some products' columns, with all others held."""

import math
from dataclasses import replace

import numpy as np

from engine.case.table import MISSING, Array
from engine.model import goals
from engine.model.goals import Aim
from engine.solving.backends.program import Program
from engine.solving.formulation import objective_scale
from engine.solving.search import parameters
from engine.solving.search.coupling import with_shared
from engine.solving.search.state import SearchState

_LOWEST_SCORE = -1e3


class BlockProblem:
    """The objective is cost − slope × PR − weight × score.

    The score alone would let no product trade cost for performance unless it gained on both. The slope alone would let
    the plan slide along the frontier. Together they keep it near the aim, and let products make those trades.
    """

    def __init__(self, state: SearchState, aim: Aim, slope: float) -> None:
        self.state, formulation = state, state.formulation
        self.aim = aim = replace(aim.loosened(), lowest=-math.inf)
        task = formulation.task(aim, state.cuts_for(aim))
        weights = formulation.cost.weights - slope * formulation.performance.weights
        self._scale = objective_scale(weights)
        if aim.performance_step:
            weights = weights - parameters.BALANCE * (aim.cost_step + slope * aim.performance_step) * task.score.weights
        self.program = replace(task.program, objective=self._scale * weights)

    @classmethod
    def free(cls, state: SearchState, slope: float, served: float) -> "BlockProblem":
        """With no aim but the slope."""
        return cls(state, goals.cheapest(served=served), slope)

    def scored(self, values: Array) -> Array:
        """The same solution with the highest score that its cost and its performance allow."""
        formulation, values = self.state.formulation, values.copy()
        if self.aim.is_bounded:
            score = self.aim.score(formulation.cost(values), formulation.performance(values), self.aim.served)
            values[formulation.score] = max(score, _LOWEST_SCORE) / formulation.units[formulation.score]
        else:
            values[formulation.score] = 0.0
        return values

    def least_gain(self, values: Array) -> float:
        """A fall in the objective that is too small to look for."""
        return parameters.LEAST_GAIN * self._scale * self.state.formulation.cost(values)

    def slot_cost(self, values: Array) -> float:
        """The cost of supplying one product at one point in one period, on the objective's scale."""
        formulation = self.state.formulation
        return self._scale * formulation.cost(values) / max(formulation.network.slots, 1)

    def columns(self, products: list[int], held: Array | None = None) -> Array:
        """A block: these products' columns but for those `held`, the shared ones that they use, and the score."""
        formulation = self.state.formulation
        own = np.isin(formulation.owners, products)
        block = with_shared(formulation, own if held is None else own & ~held)
        block[formulation.score] = True
        return block

    def part(self, block: Array, values: Array) -> Program:
        return self.program.part(block, values).compact()

    def elastic_part(self, block: Array, values: Array) -> Program:
        """The same, but the rows that it shares with other products can give way, at a price."""
        rows, owners = self.program.rows, self.state.formulation.owners
        is_tied = rows.involving(block & (owners != MISSING)) & rows.involving(~block & (owners != MISSING))
        kept = rows.involving(block)
        part = self.program.part(block, values, kept)
        dearest = np.abs(part.objective[:-1][~part.integer[:-1]]).max(initial=1.0)
        return part.elastic(is_tied[kept], parameters.BREACH_PRICE * dearest).compact()
