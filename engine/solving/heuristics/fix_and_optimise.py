"""Large neighbourhood search: solve again for a few products in a few periods, with the rest of the plan held."""

import random
from collections.abc import Callable, Iterable, Iterator
from functools import partial

import numpy as np

from engine.case.table import Array, dot
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.bounds.branch_and_bound import cheapest_as_good, polish
from engine.solving.coupling import products_with_decisions
from engine.solving.formulation import NEGLIGIBLE
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.results.findings import score_of
from engine.solving.search import parameters
from engine.solving.search.state import SearchState

Move = Callable[[Array], Array]
"""From a solution to one that is no worse."""


class FixAndOptimise:
    """Works on a solution of its own, which may stray a little from the target, and offers it as it improves."""

    def __init__(
        self, state: SearchState, target: Scalarisation, plan: Plan, dice: random.Random, start: Array | None = None
    ) -> None:
        """It starts from the incumbent `plan`, unless it is given another solution."""
        self.state, self.target, self._dice = state, target, dice
        self.problem = _problem(state, target, plan)
        self.values = self.problem.scored(state.formulation.values(plan) if start is None else start)
        self._periods = len(state.formulation.network.names["period"])

    def sweep(self, brancher: Brancher, products_at_once: int) -> None:
        """Each product once, alone or with others, in one window of periods."""
        products = self._shuffled_products()
        groups = [
            (products * 2)[first : first + products_at_once] for first in range(0, len(products), products_at_once)
        ]
        self._apply(partial(self._branch, brancher, group, self._dice.random()) for group in groups)

    def _shuffled_products(self) -> list[int]:
        products = products_with_decisions(self.state.formulation)
        return self._dice.sample(products, len(products))

    def _apply(self, moves: Iterable[Move]) -> None:
        state, gains = self.state, 0

        def jobs() -> Iterator[Callable[[], tuple[Array, Array]]]:
            for move in moves:
                if not state.control.is_over and not state.is_done(self.target):
                    yield partial(_before_and_after, move, self.values)

        for before, after in state.pipeline(jobs()):
            if self._take(before, after):
                gains += 1
                if gains % parameters.OFFER_EVERY == 0:
                    state.offer(self.values)
        if gains % parameters.OFFER_EVERY:
            state.offer(self.values)
        if (
            gains
            and state.size <= parameters.LARGE_COLUMNS
            and not (state.control.is_over or state.is_done(self.target))
        ):
            polish(state, self.target, self.values)

    def _take(self, before: Array, after: Array) -> bool:
        """Another move may have been taken meanwhile. The two are tried together, and this one alone."""
        problem, objective = self.problem, self.problem.program.objective
        if dot(objective, before - after) < problem.share_of_cost(parameters.LEAST_GAIN, before):
            return False
        candidates = [after] if before is self.values else [after, self.values + after - before]
        tidied = [problem.scored(self.state.formulation.tidy(values)) for values in candidates]
        allowed = [values for values in tidied if problem.program.admits(values)]
        best = min([self.values, *allowed], key=lambda values: dot(objective, values))
        has_gained, self.values = best is not self.values, best
        return has_gained

    def _window_length(self, block: Array, values: Array, orders: int) -> int:
        """How many periods hold about so many of a block's orders."""
        placed = int(np.count_nonzero(values[block & self.state.formulation.mask("orders")] > NEGLIGIBLE))
        return min(max(round(orders * self._periods / max(placed, 1)), 2), self._periods)

    def _branch(self, brancher: Brancher, products: list[int], chance: float, values: Array) -> Array:
        """Flows stay free after the window, as whole lots would hardly ever leave exactly the same stock."""
        formulation, problem = self.state.formulation, self.problem
        length = self._window_length(problem.columns(products), values, parameters.SOLVER_ORDERS)
        first = int(chance * (self._periods - length + 1))
        block = problem.columns(products, formulation.periods < first - parameters.LEAD_IN)
        block &= ~formulation.program.integer | (
            (first <= formulation.periods) & (formulation.periods < first + length)
        )
        allowance, nodes = (
            problem.share_of_cost(parameters.SOLVER_ALLOWANCE, values),
            parameters.SOLVER_NODES[brancher.solver],
        )
        outcome = brancher(
            problem.part(block, values), self.state.control, start=values[block], allowance=allowance, nodes=nodes
        )
        values = values.copy()
        if outcome.values is not None:
            values[block] = outcome.values
        return values


def _before_and_after(move: Move, values: Array) -> tuple[Array, Array]:
    return values, move(values)


def _problem(state: SearchState, target: Scalarisation, plan: Plan) -> BlockProblem:
    """Where the score cannot rise, or would rise only at any price, the target is to keep it for less."""
    slope = state.findings.bounds.slope(plan.performance, plan.served)
    if target == goals.best():
        return BlockProblem(state, cheapest_as_good(target, plan), slope)
    if target.demand_tolerance or score_of(target, plan) >= target.highest:
        return BlockProblem(state, cheapest_as_good(target, plan), 0.0)
    return BlockProblem(state, target, slope if target.performance_step else 0.0)
