"""The work on one aim once it has a rough plan, in rounds that each cost more than the last.

The first round solves the full relaxation, dives from it, and fills the trucks. Each later one searches neighbourhoods,
and beside that raises the bound.
"""

import math
import random
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import Aim
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.results.selection import FAR_END
from engine.solving.search import parameters
from engine.solving.search.blocks import BlockProblem
from engine.solving.search.construction import place_all
from engine.solving.search.coupling import products_with_decisions, shared_columns
from engine.solving.search.full_model import close_gap, dive_full_model, relax_full_model, settle
from engine.solving.search.lagrangian import LagrangianRelaxation
from engine.solving.search.lns import NeighbourhoodSearch
from engine.solving.search.placement import Placement, Way
from engine.solving.search.relaxation import FullRelaxation
from engine.solving.search.state import SearchState
from engine.solving.search.trucks import fill_trucks


class _Kind(NamedTuple):
    """A kind of neighbourhood. It is searched by the chosen solver unless `by_highs`."""

    name: str
    products: int = 1
    by_highs: bool = False
    jumps: bool = False


_KINDS = (
    _Kind("single products"),
    _Kind("single products", by_highs=True),
    _Kind("pairs of products", products=2),
    _Kind("pairs of products", products=2, by_highs=True),
)
_KINDS_WITH_JUMP = (_KINDS[0], _Kind("a jump and a descent", jumps=True), *_KINDS[1:])


class Pursuit:
    """Its `aim` changes as the automatic levels move. It changes nothing but itself and the state that it is given, so
    several can run side by side on forks. An end of the trade-off needs a good plan, but no proof.
    """

    def __init__(self, name: str, aim: Aim, lagrangian: LagrangianRelaxation, *, needs_proof: bool = True) -> None:
        self.name, self.aim, self.needs_proof = name, aim, needs_proof
        self.rounds = 0
        self.is_last_resort = False
        """Whether the answer has no plan unless this aim gets one."""
        self.is_hopeless = False
        """Whether a solver has finished with it, and every solution failed the audit."""
        self._lagrangian, self._highs = lagrangian, Brancher("highs")
        self._relaxation: FullRelaxation | None = None
        self._forecast: Array | None = None
        self._poor_rounds = self._lifts = self._branchings = self._kind = 0
        self._lifts_pay = self._sweep_paid = True

    def is_done(self, state: SearchState) -> bool:
        gap = state.gap if self.needs_proof else parameters.END_GAP * (state.gap or parameters.FINEST_GAP)
        return state.control.is_over or state.is_done(self.aim, gap)

    def has_stalled(self, state: SearchState) -> bool:
        patience = 1
        if self.needs_proof and self._distance(state) > parameters.WIDE_GAP:
            patience = parameters.WIDE_PATIENCE
        elif self.needs_proof and state.size <= parameters.SMALL_COLUMNS:
            patience = parameters.SMALL_PATIENCE
        return self.rounds > 1 and self._poor_rounds >= patience

    def next_round(self, state: SearchState) -> None:
        state.purpose, before = self.name, self._distance(state)
        if state.incumbent(self.aim) is None:
            self._look_for_a_plan(state)
        elif self.rounds == 0:
            self._first_round(state)
        else:
            self._later_round(state)
        needed = parameters.ROUND_GAIN * before if self.needs_proof else parameters.END_GAIN
        self._poor_rounds = 0 if before - self._distance(state) >= needed else self._poor_rounds + 1
        self.rounds += 1

    def settle(self, state: SearchState) -> None:
        """Solve the aim exactly, with the cuts that its relaxation calls for."""
        state.purpose = self.name
        self._relax(state)
        with state.step("branching to the optimum", self.aim):
            settle(state, self.aim)

    def _distance(self, state: SearchState) -> float:
        plan = state.incumbent(self.aim)
        return state.findings.distance(self.aim, plan) if plan else 1.0

    def _open_plan(self, state: SearchState) -> Plan | None:
        """The incumbent, unless the work on it is done."""
        return None if self.is_done(state) else state.incumbent(self.aim)

    def _look_for_a_plan(self, state: SearchState) -> None:
        """Plans exist, but none meets the aim's limits yet."""
        if self.rounds == 0:
            with state.step("diving on the full model", self.aim):
                dive_full_model(state, self.aim)
        if not self.is_done(state) and state.incumbent(self.aim) is None:
            self._branch(state)

    def _first_round(self, state: SearchState) -> None:
        """The full relaxation knows what shared limits are worth, which the rough construction did not."""
        aim, is_large = self.aim, state.size > parameters.LARGE_COLUMNS
        if is_large and (plan := self._open_plan(state)):
            self._fill(state, state.formulation.values(plan))
        self._relax(state)
        self._forecast = self._relaxation.values if self._relaxation else None
        self._place_anew(state, "diving from the relaxation", Placement.finely)
        plan = self._open_plan(state)
        if plan and aim == goals.best() and not is_large and not state.findings.score_is_within(aim, plan, FAR_END / 2):
            with state.step("bounding the performance", aim):
                relax_full_model(state, aim)

    def _place_anew(self, state: SearchState, step: str, way: Way) -> None:
        """Place every product around the relaxation's solution, and fill the trucks."""
        aim = self.aim
        if (plan := self._open_plan(state)) is None or aim.demand_tolerance or not self._lagrangian.is_solved:
            return
        slope = self._slope(state, plan)
        forecast = self._lagrangian.solution(slope) if self._forecast is None else self._forecast
        with state.step(step, aim):
            steering = goals.cheapest(plan.performance) if aim == goals.best() else aim
            placed = place_all(BlockProblem(state, steering, slope), forecast, way)
        if not self.is_done(state):
            self._fill(state, state.formulation.values(plan) if placed is None else placed)

    def _slope(self, state: SearchState, plan: Plan) -> float:
        wants_performance = self.aim.performance_step or self.aim.performance_floor > -math.inf
        return state.findings.bounds.slope(plan.performance) if wants_performance else 0.0

    def _fill(self, state: SearchState, values: Array) -> None:
        plan, formulation = state.incumbent(self.aim), state.formulation
        if plan and plan.served == 1 and state.size <= parameters.HUGE_COLUMNS and self._lagrangian.is_solved:
            with state.step("filling the trucks", self.aim):
                slope = self._slope(state, plan)
                costs = self._lagrangian.reduced_costs(slope)
                filled = fill_trucks(formulation, values, costs, slope, state.control, parameters.TRUCK_TOLERANCE)
                if filled is not None:
                    state.offer(filled)

    def _relax(self, state: SearchState) -> None:
        aim = self.aim
        if (plan := state.incumbent(aim)) is None or state.size > parameters.LARGE_COLUMNS or state.control.is_over:
            return
        with state.step("relaxation with cuts", aim):
            if self._relaxation is None or self._relaxation.served != plan.served:
                self._relaxation = FullRelaxation(state.formulation, plan.served)
            performance = state.findings.tied_performance(aim, plan) if aim.performance_step else aim.performance_floor
            self._relaxation.tighten(state, performance, plan.cost)
            state.cuts = self._relaxation.cuts
            if self._relaxation.values is not None:
                state.offer(self._relaxation.values)

    def _later_round(self, state: SearchState) -> None:
        """A kind of neighbourhood is kept while it pays. If its sweeps are quick, the bound waits for that long too."""
        if self._relaxation:
            state.cuts = self._relaxation.cuts
        is_medium = state.size <= parameters.MEDIUM_COLUMNS
        improve: Callable[[SearchState], None] = self._search_neighbourhoods
        if self.rounds == 1 and self._relaxation and not is_medium and self.aim != goals.best():
            improve = self._second_placement(state, self._relaxation)
        bound_waits = self._sweep_paid and is_medium and state.size > parameters.SMALL_COLUMNS
        state.on_forks([improve] if bound_waits else [self._raise_bound, improve])

    def _second_placement(self, state: SearchState, relaxation: FullRelaxation) -> Callable[[SearchState], None]:
        """In a larger model, neighbourhoods make little headway among whole trucks, so all is placed once more first.

        Switches that products share are best decided for all of them at once.
        """
        formulation = state.formulation
        if not np.any(formulation.mask(Role.SWITCH) & shared_columns(formulation)):
            return partial(self._place_anew, step="branching from the relaxation", way=Placement.by_branching)
        with state.step("diving on the shared switches", self.aim):
            self._forecast = relaxation.with_switches_made(state.control)
        return partial(self._place_anew, step="diving from those switches", way=Placement.finely)

    def _search_neighbourhoods(self, state: SearchState) -> None:
        """The kinds take turns, as each finds what the others miss."""
        if (plan := self._open_plan(state)) is None:
            return
        may_jump = (
            self.needs_proof and state.size <= parameters.MEDIUM_COLUMNS and state.formulation.mask(Role.LOTS).any()
        )
        kinds = _KINDS_WITH_JUMP if may_jump else _KINDS
        kind, before = kinds[self._kind % len(kinds)], self._distance(state)
        search = NeighbourhoodSearch(state, self.aim, plan, random.Random(f"{self.rounds} {plan.cost}"))
        brancher = self._highs if kind.by_highs else state.branch
        with state.step(f"{kind.name}, by {brancher.solver}", self.aim):
            if not kind.jumps:
                search.sweep(brancher, kind.products)
            elif search.jump():
                search.descend(brancher)
        self._sweep_paid = before - self._distance(state) >= parameters.SWEEP_GAIN * before
        if kind.jumps or not self._sweep_paid:
            self._kind += 1

    def _raise_bound(self, state: SearchState) -> None:
        """Branch on each product for as long as that pays, and after that on the full model."""
        if not self.needs_proof or state.size > parameters.LARGE_COLUMNS:
            return
        self._relax(state)
        if (plan := self._open_plan(state)) is None:
            return
        comes_apart = state.size > parameters.SMALL_COLUMNS and len(products_with_decisions(state.formulation)) > 1
        if not (self._relaxation and comes_apart and self._lifts_pay):
            self._branch(state)
            return
        before, nodes = self._distance(state), parameters.PRODUCT_NODES * parameters.GROWTH**self._lifts
        with state.step("branching on each product", self.aim):
            self._relaxation.lift(state, state.branch, nodes, state.gap / 4 * plan.cost)
        self._lifts += 1
        self._lifts_pay = before - self._distance(state) >= parameters.LIFT_GAIN * before

    def _branch(self, state: SearchState) -> None:
        with state.step("branching on the full model", self.aim):
            nodes = parameters.FULL_NODES * parameters.GROWTH**self._branchings
            is_finished = close_gap(state, self.aim, nodes, self._highs)
        self.is_hopeless = is_finished and state.incumbent(self.aim) is None
        self._branchings += 1
