"""A first plan for a target, by the quickest method that suits the model."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from engine.model import goals
from engine.model.goals import Scalarisation
from engine.solving.backends.branching import Brancher
from engine.solving.bounds.bounding import net_of_gap
from engine.solving.bounds.branch_and_bound import branch_and_bound, dive_full_model, polish, relax_full_model
from engine.solving.bounds.lagrangian import LagrangianRelaxation
from engine.solving.coupling import is_separable
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.combination import Combiner
from engine.solving.heuristics.delivery_days import place_on_its_days
from engine.solving.heuristics.sequential_fixing import ProductDive, place_all
from engine.solving.search.state import SearchState


class Construction:
    """Finds plans that serve one share of demand."""

    def __init__(self, state: SearchState, served: float = 1.0) -> None:
        self.state, self.relaxation = state, LagrangianRelaxation(state, served)
        self.is_separable = is_separable(state.formulation)

    @cached_property
    def _combiner(self) -> Combiner:
        return Combiner(self.state, self.relaxation)

    def first_plan(self, target: Scalarisation, *, thorough: bool = True) -> None:
        """A rough plan for a target, or failing that any plan at all, or a proof that there is none."""
        state = self.state
        if target.demand_tolerance:
            self._with_fuzzy_demand(target)
            return
        self.construct(target, thorough=thorough)
        attempts: dict[str, Callable[[], object]] = {
            "diving on the full model": partial(dive_full_model, state, goals.cheapest()),
            "branching for a first plan": partial(
                branch_and_bound, state, goals.cheapest(), 1.0, brancher=Brancher("highs")
            ),
        }
        for name, attempt in attempts.items():
            if not (state.findings.full_plans or state.findings.infeasible or state.control.is_over):
                with state.step(name, target):
                    attempt()

    def _with_fuzzy_demand(self, target: Scalarisation) -> None:
        """Construct at the share of demand that the full relaxation serves, then let that share find its level."""
        state = self.state
        with state.step("relaxing the full model", target):
            _, relaxed = relax_full_model(state, target)
        if relaxed is None:
            return
        fixed = replace(target, demand_tolerance=0.0, served=float(relaxed[state.formulation.served]))
        Construction(state, fixed.served).construct(fixed)
        if plan := state.incumbent(fixed):
            polish(state, target, state.formulation.values(plan))
        if plan := state.incumbent(target):
            relaxation = LagrangianRelaxation(state, plan.served)
            relaxation.locate(goals.cheapest(plan.performance, plan.served), relaxation.fine_dip)

    def construct(self, target: Scalarisation, *, thorough: bool = True) -> None:
        """Where products come apart, the best of their options are combined. Otherwise they are placed in turn."""
        state = self.state
        if state.strategy.exact:
            with state.step("diving on the full model", target):
                dive_full_model(state, target)
            return
        if self.is_separable:
            with state.step("diving and combining", target):
                self._combiner.round(target, thorough=thorough)
            if state.findings.plans:
                return
        self._place_in_turn(target)
        plans = state.findings.full_plans
        if target.is_bounded and plans and state.incumbent(target) in (None, plans[0], plans[-1]):
            self._place_in_turn(net_of_gap(state, target, plans[0]))  # Rounding cost more than the trade-off spans.

    def _place_in_turn(self, target: Scalarisation) -> None:
        state, relaxation = self.state, self.relaxation
        by_days = state.strategy.delivery_days and relaxation.served == 1
        with state.step("Lagrangian relaxation", target):
            slope = relaxation.slope_for(self._net_of_trips(target) if by_days else target)
        if slope is None:
            return
        problem = BlockProblem(state, goals.cheapest() if target == goals.best() else target, slope, is_rough=True)
        if by_days:
            with state.step("diving on the days of facility location", target):
                relaxed = relaxation.on_delivery_days(slope, problem.program)
                if relaxed is not None and place_on_its_days(problem, relaxed, ProductDive.roughly) is not None:
                    return
        with state.step("diving product by product", target):
            place_all(problem, relaxation.solution(slope), ProductDive.roughly)

    def _net_of_trips(self, target: Scalarisation) -> Scalarisation:
        """The relaxation pays for no trips, and so lies below the plans by about as much as it does at the cheapest."""
        plans, low = self.state.findings.full_plans, self.relaxation.at(0.0)
        return replace(target, cost_limit=target.cost_limit - plans[0].cost + low.cost) if plans and low else target
