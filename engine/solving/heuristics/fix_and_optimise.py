"""Fix-and-optimise: solve again for one product in a few periods or shops, with the rest of the plan held."""

import random
from collections.abc import Iterable, Iterator
from functools import partial
from itertools import chain

import numpy as np

from engine.case.table import MISSING, Array, dot
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.bounds.bounding import expected_performance, expected_slope
from engine.solving.bounds.branch_and_bound import cheapest_as_good, polish
from engine.solving.coupling import products_with_decisions
from engine.solving.formulation import NEGLIGIBLE
from engine.solving.heuristics.blocks import SOLVER_ALLOWANCE, SOLVER_NODES, BlockProblem
from engine.solving.heuristics.relax_and_fix import RelaxAndFix
from engine.solving.results.findings import score_of
from engine.solving.search.state import SearchState

WINDOW_ORDERS = 16  # A window holds about this many orders.
LONGEST_DAYS = 2  # In a chain it has no more periods than this, as every shop has crates in it.
MOST_SHOPS = 8  # In one group.
CRATE_NODES = {"cbc": 30, "highs": 1}  # Among many shops' crates, nearly all the gain comes at the root.
LEAD_IN = 2  # Flows may change this many periods before a window.
LEAST_GAIN = 5e-6  # A move that saves less than this share of the cost is not taken.
OFFER_EVERY = 4  # Improvements between audits.
SWEEP_GAIN = 0.15  # A sweep is poor if it closes less than this share of the gap.
POOR_SWEEPS = 4  # After so many, the sweeps are stuck.
WIDE_GAP = 0.01  # A gap above this is worth slow steps.
SWEEPS_PER_JUMP = 3  # While the gap is wide.


class Sweeps:
    """One target's sweeps. Now and then one starts from a jump to another pattern of suppliers and trucks."""

    def __init__(self, *, may_jump: bool, sweeps_first: bool) -> None:
        self.has_jumped = False
        self._may_jump, self._poor_sweeps, self._sweeps_to_jump = may_jump, 0, int(sweeps_first)

    @property
    def is_stuck(self) -> bool:
        return self._poor_sweeps >= POOR_SWEEPS

    def jump_is_due(self, state: SearchState, target: Scalarisation) -> bool:
        """A jump is slow, so it is made only where much is left to gain. A small model has branching instead."""
        if not self._may_jump or self._sweeps_to_jump > 0 or target == goals.best() or target.demand_tolerance:
            return False
        strategy = state.strategy
        is_medium = strategy.joint_branching and not (strategy.full_branching or strategy.delivery_days)
        return is_medium and (self.is_stuck or state.distance(target) > WIDE_GAP)

    def next_sweep(self, state: SearchState, target: Scalarisation, plan: Plan, dice: random.Random) -> None:
        before = state.distance(target)
        landing = self._jump(state, target, plan) if self.jump_is_due(state, target) else None
        with state.step(f"fix-and-optimise, by {state.branch.solver}", target):
            FixAndOptimise(state, target, plan, dice, landing).sweep()
        self._sweeps_to_jump -= 1
        if before - state.distance(target) < SWEEP_GAIN * before:
            self._poor_sweeps += 1

    def _jump(self, state: SearchState, target: Scalarisation, plan: Plan) -> Array | None:
        """A solution with another pattern. It is worth a sweep even if it is dearer for now."""
        self.has_jumped, self._sweeps_to_jump = True, SWEEPS_PER_JUMP
        way = RelaxAndFix(state, target, expected_performance(state, target, plan), expected_slope(state, target, plan))
        with state.step("branching for a pattern", target):
            return way.by_branching(state.formulation.values(plan))


class FixAndOptimise:
    """Works on a solution of its own, which may stray a little from the target, and offers it as it improves."""

    def __init__(
        self, state: SearchState, target: Scalarisation, plan: Plan, dice: random.Random, start: Array | None = None
    ) -> None:
        """It starts from the incumbent `plan`, unless it is given another solution."""
        self.state, self.target, self._dice = state, target, dice
        self.problem = _problem(state, target, plan)
        self.values = self.problem.scored(state.formulation.values(plan) if start is None else start)
        self._nodes = CRATE_NODES if state.strategy.delivery_days else SOLVER_NODES
        if state.strategy.delivery_days:
            is_shut = state.formulation.is_gate & (self.values == 0)
            self.problem = self.problem.holding(is_shut, self.values).without_shut_gates()
        self._periods = len(state.formulation.network.names["period"])

    def sweep(self) -> None:
        """Each product once, in one window of periods. Where shops have delivery days, then in each group of shops."""
        state, gains, products = self.state, 0, products_with_decisions(self.state.formulation)
        products = self._dice.sample(products, len(products))
        blocks: Iterable[tuple[Array, Brancher]] = ((self._window(each), state.branch) for each in products)
        if state.strategy.delivery_days:
            blocks = chain(blocks, ((block, Brancher("highs")) for each in products for block in self._shops(each)))
        jobs = (partial(self._branch, *block, self.values) for block in blocks if not self._is_done)
        for before, after in state.pipeline(jobs):
            if self._take(before, after):
                gains += 1
                if gains % OFFER_EVERY == 0:
                    state.offer(self.values)
        if gains % OFFER_EVERY:
            state.offer(self.values)
        if gains and state.strategy.full_relaxation and not self._is_done:
            polish(state, self.target, self.values)

    @property
    def _is_done(self) -> bool:
        return self.state.control.is_over or self.state.is_done(self.target)

    def _take(self, before: Array, after: Array) -> bool:
        """Another move may have been taken meanwhile. The two are tried together, and this one alone."""
        problem, objective = self.problem, self.problem.program.objective
        if dot(objective, before - after) < problem.share_of_cost(LEAST_GAIN, before):
            return False
        candidates = [after] if before is self.values else [after, self.values + after - before]
        tidied = [problem.scored(self.state.formulation.tidy(values)) for values in candidates]
        allowed = [values for values in tidied if problem.program.admits(values)]
        best = min([self.values, *allowed], key=lambda values: dot(objective, values))
        has_gained, self.values = best is not self.values, best
        return has_gained

    def _window(self, product: int) -> Array:
        """Flows stay free after the window, as lots would hardly leave the same stock."""
        formulation, problem, periods = self.state.formulation, self.problem, self.state.formulation.periods
        orders = int(np.sum(self.values[problem.columns(product) & formulation.mask("orders")] > NEGLIGIBLE))
        length = min(max(round(WINDOW_ORDERS * self._periods / max(orders, 1)), 2), self._periods)
        length = min(length, LONGEST_DAYS) if self.state.strategy.is_chain else length
        first = int(self._dice.random() * (self._periods - length + 1))
        block = problem.columns(product, periods < first - LEAD_IN)
        return block & (~formulation.program.integer | ((first <= periods) & (periods < first + length)))

    def _shops(self, product: int) -> Iterator[Array]:
        """A few shops that get the product mostly from one site, over all periods, and the lots that it buys."""
        formulation = self.state.formulation
        moves, own, sites = formulation.tables["moves"], self.problem.columns(product), formulation.key("site")
        sent = np.zeros((len(formulation.network.sites.names),) * 2)
        np.add.at(sent, (moves["destination"], moves["origin"]), (self.values * own)[formulation.columns["moves"]])
        shops, sources = formulation.network.shops, sent.argmax(axis=1)
        for source in np.unique(sources[shops]).tolist():
            served = shops[sources[shops] == source].tolist()
            is_picked = np.isin(formulation.shops, self._dice.sample(served, min(len(served), MOST_SHOPS)))
            is_upstream = (formulation.shops == MISSING) & (~formulation.program.integer | (sites == source))
            yield own & (is_picked | is_upstream)

    def _branch(self, block: Array, brancher: Brancher, values: Array) -> tuple[Array, Array]:
        """A solution before and after."""
        problem = self.problem
        allowance, nodes = problem.share_of_cost(SOLVER_ALLOWANCE, values), self._nodes[brancher.solver]
        part, after = problem.part(block, values), values.copy()
        found = brancher(part, self.state.control, start=values[block], allowance=allowance, nodes=nodes).values
        if found is not None:
            after[block] = found
        return values, after


def _problem(state: SearchState, target: Scalarisation, plan: Plan) -> BlockProblem:
    """Where the score cannot rise, or would rise only at any price, the target is to keep it for less."""
    slope = state.findings.bounds.slope(plan.performance, plan.served)
    if target == goals.best():
        return BlockProblem(state, cheapest_as_good(target, plan), slope)
    if target.demand_tolerance or score_of(target, plan) >= target.highest:
        return BlockProblem(state, cheapest_as_good(target, plan), 0.0)
    return BlockProblem(state, target, slope if target.performance_step else 0.0)
