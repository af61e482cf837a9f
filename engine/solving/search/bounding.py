"""The work on one aim's bound, in steps that each cost more than the last."""

import math
from dataclasses import replace
from functools import partial

from engine.model import goals
from engine.model.goals import Aim
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.search import parameters
from engine.solving.search.coupling import products_with_decisions
from engine.solving.search.full_model import close_gap
from engine.solving.search.relaxation import FullRelaxation
from engine.solving.search.state import SearchState


def needed_performance(state: SearchState, aim: Aim, plan: Plan) -> float:
    """The PR at which the cost of this plan has to be proven."""
    return state.findings.tied_performance(aim, plan) if aim.performance_step else aim.performance_floor


def net_of_gap(state: SearchState, aim: Aim, *plans: Plan) -> Aim:
    """The aim for a relaxation, whose costs fall short of a real plan's by as much as the nearest of these does."""
    excess = min((state.findings.gap(plan) * plan.cost for plan in plans), default=0.0)
    return replace(aim, cost_limit=aim.cost_limit - excess)


def expected_performance(state: SearchState, aim: Aim, plan: Plan) -> float:
    """About where a good plan for this aim will lie, however far from there the incumbent is."""
    if not (aim.performance_step and math.isfinite(aim.cost_limit)) or aim.demand_tolerance:
        return needed_performance(state, aim, plan)
    relaxed = net_of_gap(state, aim, plan, *state.findings.full_plans[:1])
    return aim.performance_at(state.findings.bounds.highest_score(relaxed))


def expected_slope(state: SearchState, aim: Aim, plan: Plan) -> float:
    """What a unit of PR costs there."""
    performance = expected_performance(state, aim, plan)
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
        self._has_branched_loosely, self._lifts_pay = False, True
        self._lifts = self._branchings = 0

    def relax(self, state: SearchState, aim: Aim, performance: float | None = None) -> None:
        """Solve the full relaxation, by default at the incumbent's performance, and hand its cuts to the state."""
        if (plan := state.incumbent(aim)) is None or state.size > parameters.LARGE_COLUMNS or state.control.is_over:
            return
        with state.step("relaxation with cuts", aim):
            if self.relaxation is None or self.relaxation.served != plan.served:
                self.relaxation = FullRelaxation(state.formulation, plan.served)
            self._performance = needed_performance(state, aim, plan) if performance is None else performance
            least_cost = partial(state.findings.bounds.least_cost, served=plan.served)
            dearer_there = max(least_cost(self._performance) - least_cost(plan.performance), 0.0)
            self.relaxation.tighten(state, self._performance, plan.cost + dearer_there)
            state.cuts = self.relaxation.cuts
            if self.relaxation.values is not None:
                state.offer(self.relaxation.values)

    def locate(self, state: SearchState, aim: Aim, plan: Plan) -> float:
        """Relax at the expected performance, and return that. Each bound that this proves can change it."""
        performance = expected_performance(state, aim, plan)
        for _ in range(parameters.LOCATING_TRIES):
            self.relax(state, aim, performance)
            performance, former = expected_performance(state, aim, plan), performance
            if is_near(state, performance, former, parameters.FAR):
                break
        return performance

    def next_step(self, state: SearchState, aim: Aim, *, at_any_cost: bool) -> None:
        """Branching on the full model is slow and gains little, unless it is small. So it waits for `at_any_cost`."""
        if (plan := state.incumbent(aim)) is None:
            return
        is_current = self.relaxation is not None and self.relaxation.served == plan.served and aim != goals.best()
        if not (
            is_current and is_near(state, needed_performance(state, aim, plan), self._performance, parameters.NEARBY)
        ):
            self.relax(state, aim)
        if (relaxation := self.relaxation) is None or state.control.is_over or state.is_done(aim):
            return
        is_small = state.size <= parameters.SMALL_COLUMNS
        if state.size <= parameters.MEDIUM_COLUMNS and not self._has_branched_loosely:
            self._has_branched_loosely = True
            with state.step("branching with fractional lots", aim):
                relaxation.branch(state, plan, parameters.FULL_NODES if is_small else 1)
        elif self._lifts_pay and not is_small and len(products_with_decisions(state.formulation)) > 1:
            self._lift(state, aim, plan, relaxation)
        elif is_small or at_any_cost:
            self.branch(state, aim)

    def branch(self, state: SearchState, aim: Aim) -> bool:
        """On the full model, with more nodes each time. True if the solver finished."""
        nodes = parameters.FULL_NODES * parameters.GROWTH**self._branchings
        self._branchings += 1
        with state.step("branching on the full model", aim):
            return close_gap(state, aim, nodes, Brancher("highs"))

    def _lift(self, state: SearchState, aim: Aim, plan: Plan, relaxation: FullRelaxation) -> None:
        before, nodes = state.findings.distance(aim, plan), parameters.PRODUCT_NODES * parameters.GROWTH**self._lifts
        with state.step("branching on each product", aim):
            relaxation.lift(state, state.branch, nodes, state.gap / 4 * plan.cost)
        self._lifts += 1
        self._lifts_pay = before - state.findings.distance(aim, plan) >= parameters.LIFT_GAIN * before
