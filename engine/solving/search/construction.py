"""A first plan for an aim, by the quickest method that suits the model."""

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property, partial

from engine.model import goals
from engine.model.goals import Aim
from engine.solving.backends.branching import Brancher
from engine.solving.search import parameters
from engine.solving.search.blocks import BlockProblem
from engine.solving.search.bounding import net_of_gap
from engine.solving.search.combination import Combiner
from engine.solving.search.coupling import is_separable
from engine.solving.search.full_model import branch_and_bound, dive_full_model, polish, relax_full_model
from engine.solving.search.lagrangian import LagrangianRelaxation
from engine.solving.search.placement import Placement
from engine.solving.search.placing import place_all
from engine.solving.search.state import SearchState


class Construction:
    """Finds plans that serve one share of demand."""

    def __init__(self, state: SearchState, served: float = 1.0) -> None:
        self.state, self.relaxation = state, LagrangianRelaxation(state, served)
        self.is_separable = is_separable(state.formulation)

    @cached_property
    def _combiner(self) -> Combiner:
        return Combiner(self.state, self.relaxation)

    def first_plan(self, aim: Aim, *, thorough: bool = True) -> None:
        """A rough plan for an aim, or failing that any plan at all, or a proof that there is none."""
        state = self.state
        if aim.demand_tolerance:
            self._with_fuzzy_demand(aim)
            return
        self.construct(aim, thorough=thorough)
        attempts: dict[str, Callable[[], object]] = {
            "diving on the full model": partial(dive_full_model, state, goals.cheapest()),
            "branching for a first plan": partial(
                branch_and_bound, state, goals.cheapest(), 1.0, brancher=Brancher("highs")
            ),
        }
        for name, attempt in attempts.items():
            if not (state.findings.full_plans or state.findings.infeasible or state.control.is_over):
                with state.step(name, aim):
                    attempt()

    def _with_fuzzy_demand(self, aim: Aim) -> None:
        """Construct at the share of demand that the full relaxation serves, then let that share find its level."""
        state = self.state
        with state.step("relaxing the full model", aim):
            _, relaxed = relax_full_model(state, aim)
        if relaxed is None:
            return
        fixed = replace(aim, demand_tolerance=0.0, served=float(relaxed[state.formulation.served]))
        Construction(state, fixed.served).construct(fixed)
        if plan := state.incumbent(fixed):
            polish(state, aim, state.formulation.values(plan))
        if plan := state.incumbent(aim):
            Construction(state, plan.served).relaxation.locate(goals.cheapest(plan.performance, plan.served))

    def construct(self, aim: Aim, *, thorough: bool = True) -> None:
        """Where products come apart, the best of their options are combined. Otherwise they are placed in turn."""
        state, relaxation = self.state, self.relaxation
        if state.is_tiny:
            with state.step("diving on the full model", aim):
                dive_full_model(state, aim)
            return
        if self.is_separable:
            with state.step("diving and combining", aim):
                self._combiner.round(aim, thorough=thorough)
            if state.findings.plans:
                return
        is_far_from_bound = aim.is_bounded and state.size <= parameters.LARGE_COLUMNS  # A large model rounds well.
        steering = net_of_gap(state, aim, *state.findings.full_plans[:1]) if is_far_from_bound else aim
        with state.step("Lagrangian relaxation", aim):
            slope = relaxation.rough_slope(steering)
        if slope is not None:
            problem = BlockProblem(state, goals.cheapest() if aim == goals.best() else steering, slope, is_rough=True)
            with state.step("diving product by product", aim):
                place_all(problem, relaxation.solution(slope), Placement.roughly)
