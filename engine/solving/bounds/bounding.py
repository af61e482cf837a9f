"""The work on one target's bound, in steps that each cost more than the last."""

import math
from dataclasses import replace
from functools import partial

from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.bounds.branch_and_bound import FULL_NODES, close_gap
from engine.solving.bounds.full_relaxation import FullRelaxation
from engine.solving.coupling import products_with_decisions
from engine.solving.search.state import SearchState

LOCATING_TRIES = 3  # Relaxations that are solved to find where a compromise will lie.
NEARBY, FAR = 0.02, 0.05
"""Shares of the range of PR. A relaxation serves any nearby plan, and a far move of the target calls for a new dive."""
PRODUCT_NODES = 50  # For each product's own bound, the first time.
GROWTH = 4  # Each branching has this many times the nodes of the last.
PRODUCT_GAIN = 0.05  # Products are branched on again only if that closed this share of the gap.


def needed_performance(state: SearchState, target: Scalarisation, plan: Plan) -> float:
    """The PR at which the cost of this plan has to be proven."""
    return state.findings.tied_performance(target, plan) if target.performance_step else target.performance_floor


def net_of_gap(state: SearchState, target: Scalarisation, *plans: Plan) -> Scalarisation:
    """The target for a relaxation, whose costs fall short of a real plan's by as much as the nearest of these does."""
    excess = min(state.findings.gap(plan) * plan.cost for plan in plans)
    return replace(target, cost_limit=target.cost_limit - excess)


def expected_performance(state: SearchState, target: Scalarisation, plan: Plan) -> float:
    """About where a good plan for this target will lie, however far from there the incumbent is."""
    if not (target.performance_step and math.isfinite(target.cost_limit)) or target.demand_tolerance:
        return needed_performance(state, target, plan)
    relaxed = net_of_gap(state, target, plan, *state.findings.full_plans[:1])
    return target.performance_at(state.findings.bounds.highest_score(relaxed))


def expected_slope(state: SearchState, target: Scalarisation, plan: Plan) -> float:
    """What a unit of PR costs there."""
    performance = expected_performance(state, target, plan)
    return state.findings.bounds.slope(performance) if performance > -math.inf else 0.0


def is_near(state: SearchState, performance: float, other: float, share: float) -> bool:
    """Whether two performances lie within this share of the range of PR."""
    ends = state.findings.ends
    room = share * (ends.highest_performance - ends.lowest_performance) if ends else 0.0
    return performance == other or abs(performance - other) <= room


class Bounding:
    def __init__(self) -> None:
        self.relaxation: FullRelaxation | None = None
        self._performance = math.nan
        self._has_branched_loosely, self._products_pay = False, True
        self._product_turns = self._branchings = 0

    def relax(self, state: SearchState, target: Scalarisation, performance: float | None = None) -> None:
        """Solve the full relaxation, by default at the incumbent's performance, and hand its cuts to the state."""
        if (plan := state.incumbent(target)) is None or not state.strategy.full_relaxation or state.control.is_over:
            return
        with state.step("relaxation with cuts", target):
            if self.relaxation is None or self.relaxation.served != plan.served:
                self.relaxation = FullRelaxation(state, plan.served)
            self._performance = needed_performance(state, target, plan) if performance is None else performance
            least_cost = partial(state.findings.bounds.least_cost, served=plan.served)
            dearer_there = max(least_cost(self._performance) - least_cost(plan.performance), 0.0)
            self.relaxation.tighten(state, self._performance, plan.cost + dearer_there)
            state.cuts = self.relaxation.cuts
            if self.relaxation.values is not None:
                state.offer(self.relaxation.values)

    def locate(self, state: SearchState, target: Scalarisation, plan: Plan) -> float:
        """Relax at the expected performance, and return that. Each bound that this proves can change it."""
        performance = expected_performance(state, target, plan)
        for _ in range(LOCATING_TRIES):
            self.relax(state, target, performance)
            performance, former = expected_performance(state, target, plan), performance
            if is_near(state, performance, former, FAR):
                break
        return performance

    def next_step(self, state: SearchState, target: Scalarisation, *, at_any_cost: bool) -> None:
        """Branching on the full model is slow and gains little, unless it is small. So it waits for `at_any_cost`."""
        if (plan := state.incumbent(target)) is None:
            return
        is_current = self.relaxation is not None and self.relaxation.served == plan.served and target != goals.best()
        if not (is_current and is_near(state, needed_performance(state, target, plan), self._performance, NEARBY)):
            self.relax(state, target)
        if (relaxation := self.relaxation) is None or state.control.is_over or state.is_done(target):
            return
        is_small, is_joint = state.strategy.full_branching, state.strategy.joint_branching
        if is_joint and not self._has_branched_loosely:
            self._has_branched_loosely = True
            with state.step("branching with fractional lots", target):
                relaxation.branch(state, plan, FULL_NODES if is_small else 1)
        elif self._products_pay and not is_joint and len(products_with_decisions(state.formulation)) > 1:
            self._branch_by_product(state, target, plan, relaxation)
        elif is_small or at_any_cost:
            self.branch(state, target)

    def branch(self, state: SearchState, target: Scalarisation) -> bool:
        """On the full model, with more nodes each time. True if the solver finished."""
        nodes = FULL_NODES * GROWTH**self._branchings
        self._branchings += 1
        with state.step("branching on the full model", target):
            return close_gap(state, target, nodes, Brancher("highs"))

    def _branch_by_product(
        self, state: SearchState, target: Scalarisation, plan: Plan, relaxation: FullRelaxation
    ) -> None:
        before, nodes = state.findings.distance(target, plan), PRODUCT_NODES * GROWTH**self._product_turns
        with state.step("branching on each product", target):
            relaxation.branch_by_product(state, state.branch, nodes, state.gap / 4 * plan.cost)
        self._product_turns += 1
        self._products_pay = before - state.findings.distance(target, plan) >= PRODUCT_GAIN * before
