"""A target as one objective that can be lowered a block at a time: one product's columns, with all others held."""

import copy
import math
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.case.table import MISSING, Array
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.model.variables import Role
from engine.solving.backends.program import Program
from engine.solving.coupling import has_freight_limits, with_shared
from engine.solving.formulation import objective_scale
from engine.solving.search.state import SearchState

BALANCE = 2.0  # The weight of a target's own score, against 1 for cost − slope × PR.
GENTLE_BALANCE = 0.15  # In a larger model, lest the first product make up at any price for what all could do cheaply.
URGENCY = 0.15  # Leaving a shared row broken costs this share of the price of goods. Each try to mend it doubles that.
EARLY_BREACH = 0.5  # Breaking one costs this share, while products are still to be placed.
BREACH_PRICE = 100.0  # After that, it costs this many times the dearest flow.
SOLVER_NODES = {"cbc": 100, "highs": 20}  # For branching on one block.
SOLVER_ALLOWANCE = 5e-5  # That ends within this share of the cost.

_LOWEST_SCORE = -1e3


class BlockProblem:
    """The objective is cost − slope × PR − weight × score.

    The score alone would let no product trade cost for performance unless it gained on both. The slope alone would let
    the plan slide along the frontier. Together they keep it near the target, and let products make those trades.
    """

    def __init__(self, state: SearchState, target: Scalarisation, slope: float, *, is_rough: bool = False) -> None:
        """A rough problem pays for freight by weight, if every lane can carry any load."""
        by_weight = is_rough and not has_freight_limits(state.formulation.network)
        formulation = state.formulation.with_freight_by_weight if by_weight else state.formulation
        self.state, self._formulation = state, formulation
        self._left_out = formulation.mask(Role.TRUCKS, Role.LOAD) & by_weight
        self.target = target = replace(target.loosened(), lowest=-math.inf)
        task = formulation.task(target, None if state.strategy.delivery_days else state.cuts_for(target))
        weights = formulation.cost.weights - slope * formulation.performance.weights
        self._scale = objective_scale(weights)
        if target.performance_step:
            is_gentle = target.cost_step and not is_rough and not state.strategy.joint_branching
            balance = GENTLE_BALANCE if is_gentle else BALANCE
            weights = weights - balance * (target.cost_step + slope * target.performance_step) * task.score.weights
        self.program = replace(task.program, objective=self._scale * weights)

    @classmethod
    def free(cls, state: SearchState, slope: float, served: float) -> "BlockProblem":
        """With no target but the slope."""
        return cls(state, goals.cheapest(served=served), slope)

    def holding(self, columns: Array, values: Array) -> "BlockProblem":
        """The same problem with the masked columns held at these values."""
        problem = copy.copy(self)
        problem.program = self.program.fixing(columns, values)
        return problem

    def on_the_days_of(self, values: Array, *groups: str) -> "BlockProblem":
        """The same problem, with the gates in these groups open just where this solution brings goods through them."""
        formulation = self.state.formulation
        is_gate = formulation.mask(*groups) & formulation.is_gate
        return self.holding(is_gate, formulation.gates_used(values).astype(float)).without_shut_gates()

    def without_shut_gates(self) -> "BlockProblem":
        """The same problem but smaller: behind a gate that is held shut, the columns are held at 0 too."""
        gates = self.state.formulation.gates
        return self.holding((gates != MISSING) & (self.program.upper[gates] == 0), np.zeros(len(gates)))

    def scored(self, values: Array) -> Array:
        """The same solution with the highest score that its cost and its performance allow."""
        formulation, values = self.state.formulation, values.copy()
        if self.target.is_bounded:
            score = self.target.score(formulation.cost(values), formulation.performance(values), self.target.served)
            values[formulation.score] = max(score, _LOWEST_SCORE) / formulation.units[formulation.score]
        else:
            values[formulation.score] = 0.0
        return values

    def share_of_cost(self, share: float, values: Array) -> float:
        """This share of a solution's cost, on the objective's scale."""
        return share * self._scale * self.state.formulation.cost(values)

    def columns(self, product: int, held: Array | None = None) -> Array:
        """A block: a product's columns but for those `held`, the free shared ones that it uses, and the score."""
        formulation = self._formulation
        own = (formulation.owners == product) & ~self._left_out
        block = with_shared(formulation, own if held is None else own & ~held)
        block &= own | (self.program.lower < self.program.upper) | ~formulation.mask(Role.SWITCH)
        block &= (formulation.gates == MISSING) | (self.program.upper > 0)
        block[formulation.score] = True
        return block

    def part(self, block: Array, values: Array) -> Program:
        return self.program.part(block, values).compact()

    def elastic_part(self, block: Array, values: Array, urgency: float) -> Program:
        """The same, but the rows that it shares with other products can give way, at a price.

        To leave one of the model's rows broken costs `urgency` times the price of the goods that mend it best, lest
        one product ruin itself to mend what another could mend for little. To break one costs more, and once all
        products are placed it is very dear.
        """
        formulation, rows = self._formulation, self.program.rows
        is_owned = formulation.owners != MISSING
        of_others = is_owned & ~np.isin(formulation.owners, formulation.owners[block])
        is_tied, kept = rows.involving(block & is_owned) & rows.involving(of_others), rows.involving(block)
        part = self.program.part(block, values, kept)
        dearest = np.abs(part.objective[:-1][~part.integer[:-1]]).max(initial=1.0)
        prices = np.full(len(rows), BREACH_PRICE * dearest)
        is_broken, is_mild = formulation.program.rows.broken(values), self._mending_costs > 0
        if urgency > URGENCY:  # All are placed, and one product can mend a drop at once.
            is_mild &= is_broken & ~formulation.program.rows.involving(formulation.mask("drops"))
        mild, shares = np.flatnonzero(is_mild), np.where(is_broken, urgency, EARLY_BREACH)
        prices[mild] = np.minimum((shares * self._mending_costs)[mild], prices[mild])
        return part.elastic(is_tied[kept], prices[kept]).compact()

    @cached_property
    def _mending_costs(self) -> Array:
        """For each of the model's rows, the price of the goods that move it by 1. It is 0 for those of freight."""
        formulation = self.state.formulation
        rows, levers = formulation.program.rows, np.zeros(len(formulation.program.rows))
        np.maximum.at(levers, rows.row, np.where(formulation.program.integer[rows.column], 0.0, np.abs(rows.value)))
        levers[(levers == 0) | rows.involving(formulation.mask(Role.TRUCKS, Role.LOAD))] = math.inf
        prices = formulation.cost.weights[formulation.columns["orders"]]
        return self._scale * (np.median(prices) if len(prices) else 0.0) / levers
