"""The work on one aim once it has a rough plan, in rounds that each cost more than the last.

The first round solves the full relaxation and dives from it. Each later one searches neighbourhoods, and beside that
raises the bound.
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
from engine.solving.results.findings import MATERIAL
from engine.solving.results.selection import FAR_END
from engine.solving.search import parameters
from engine.solving.search.blocks import BlockProblem
from engine.solving.search.bounding import Bounding, expected_performance
from engine.solving.search.coupling import shared_columns
from engine.solving.search.full_model import dive_full_model, relax_full_model, settle
from engine.solving.search.lagrangian import LagrangianRelaxation
from engine.solving.search.lns import NeighbourhoodSearch
from engine.solving.search.placement import Placement
from engine.solving.search.placing import place_all
from engine.solving.search.relax_and_fix import relax_and_fix, suits_relax_and_fix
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
_JUMP = _Kind("a jump, then single products", jumps=True)


class Pursuit:
    """Its `aim` changes as the automatic levels move. It changes nothing but itself and the state that it is given, so
    several can run side by side on forks. An end of the trade-off needs a good plan, but no proof.
    """

    def __init__(
        self, name: str, aim: Aim, lagrangian: LagrangianRelaxation, *, is_brief: bool, needs_proof: bool = True
    ) -> None:
        self.name, self.aim, self.needs_proof = name, aim, needs_proof
        self.rounds = 0
        self.is_last_resort = False
        """Whether the answer has no plan unless this aim gets one."""
        self.is_hopeless = False
        """Whether a solver has finished with it, and every solution failed the audit."""
        self._lagrangian, self._bounding, self._is_brief = lagrangian, Bounding(), is_brief
        self._kinds: tuple[_Kind, ...] = ()
        self._poor_rounds = self._kinds_tried = 0

    def is_done(self, state: SearchState) -> bool:
        gap = state.gap if self.needs_proof else parameters.END_GAP * (state.gap or parameters.FINEST_GAP)
        return state.control.is_over or state.is_done(self.aim, gap)

    def has_stalled(self, state: SearchState) -> bool:
        patience = 1
        if self.needs_proof and self._distance(state) > parameters.WIDE_GAP:
            patience = parameters.WIDE_PATIENCE
        elif self.needs_proof and state.size <= parameters.SMALL_COLUMNS:
            patience = parameters.SMALL_PATIENCE
        is_slow_end = not self.needs_proof and (self.aim == goals.best() or state.size > parameters.LARGE_COLUMNS)
        return self._poor_rounds >= patience and (self.rounds > 1 or is_slow_end)

    def next_round(self, state: SearchState) -> None:
        state.purpose, plan, before = self.name, state.incumbent(self.aim), self._distance(state)
        if plan is None:
            self._look_for_a_plan(state)
        elif self.rounds == 0:
            self._first_round(state, plan)
        else:
            self._later_round(state, plan)
        if self.needs_proof or plan is None or (ends := state.findings.ends) is None or not ends.has_trade_off:
            has_paid = before - self._distance(state) >= parameters.ROUND_GAIN * before
        else:  # An end is worth another round only if this one has visibly moved the levels.
            gain = state.findings.distance(self.aim, plan) - self._distance(state)
            has_paid = gain >= max(parameters.END_GAIN, MATERIAL * (1 - ends.lowest_cost / ends.highest_cost))
        self._poor_rounds = 0 if has_paid else self._poor_rounds + 1
        self.rounds += 1

    def settle(self, state: SearchState) -> None:
        """Solve the aim exactly, with the cuts that its relaxation calls for."""
        state.purpose = self.name
        self._bounding.relax(state, self.aim)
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
            self.is_hopeless = self._bounding.branch(state, self.aim) and state.incumbent(self.aim) is None

    def _first_round(self, state: SearchState, plan: Plan) -> None:
        aim, is_large = self.aim, state.size > parameters.LARGE_COLUMNS
        if is_large:
            self._fill(state, state.formulation.values(plan))
        if self.needs_proof or not is_large:
            self._dive(state)
        end = self._open_plan(state) if aim == goals.best() and not is_large else None
        if end and not state.findings.score_is_within(aim, end, FAR_END / 2):
            with state.step("bounding the performance", aim):
                relax_full_model(state, aim)

    def _dive(self, state: SearchState) -> None:
        """From the full relaxation, which knows what shared limits are worth, as the rough construction did not."""
        aim = self.aim
        if plan := self._open_plan(state):
            self._bounding.relax(state, aim, expected_performance(state, aim, plan))
        if (plan := self._open_plan(state)) is None or aim.demand_tolerance:
            return
        relaxation, slope = self._bounding.relaxation, self._slope(state, plan)
        steering = goals.cheapest(plan.performance) if aim == goals.best() else aim
        problem = BlockProblem(state, steering, slope, is_rough=state.size > parameters.LARGE_COLUMNS)
        if relaxation and suits_relax_and_fix(state.formulation):
            with state.step("diving for a pattern", aim):
                if relax_and_fix(problem, relaxation.long_detours()) is not None:
                    return
        if self._lagrangian.is_solved:
            forecast = self._forecast(state, slope)
            with state.step("diving product by product", aim):
                placed = place_all(problem, forecast, Placement.finely)
            if not self.is_done(state):
                self._fill(state, state.formulation.values(plan) if placed is None else placed)

    def _forecast(self, state: SearchState, slope: float) -> Array:
        """Switches that products share are best decided for all of them at once."""
        relaxation, formulation = self._bounding.relaxation, state.formulation
        if relaxation is None or relaxation.values is None:
            return self._lagrangian.solution(slope)
        if not np.any(formulation.mask(Role.SWITCH) & shared_columns(formulation)):
            return relaxation.values
        with state.step("diving on the shared switches", self.aim):
            return relaxation.with_switches_made(relaxation.values, state.control)

    def _slope(self, state: SearchState, plan: Plan) -> float:
        performance = expected_performance(state, self.aim, plan)
        return state.findings.bounds.slope(performance) if performance > -math.inf else 0.0

    def _fill(self, state: SearchState, values: Array) -> None:
        plan, formulation = state.incumbent(self.aim), state.formulation
        if plan and plan.served == 1 and state.size <= parameters.HUGE_COLUMNS and self._lagrangian.is_solved:
            with state.step("filling the trucks", self.aim):
                slope = self._slope(state, plan)
                costs = self._lagrangian.reduced_costs(slope)
                if (filled := fill_trucks(formulation, values, costs, slope, state.control, careful=True)) is not None:
                    state.offer(filled)

    def _later_round(self, state: SearchState, plan: Plan) -> None:
        bounding, expected = self._bounding, expected_performance(state, self.aim, plan)
        if bounding.relaxation:
            state.cuts = bounding.relaxation.cuts
            if self.rounds < 3 and not bounding.is_solved_near(state, expected, parameters.FAR):
                self._dive(state)
                return
        self._kinds = self._kinds or self._kinds_in_turn(state)
        jobs: list[Callable[[SearchState], None]] = [self._search_neighbourhoods]
        if self.needs_proof and (state.size <= parameters.SMALL_COLUMNS or not self._is_brief):
            is_stuck = self._kinds_tried >= len(self._kinds)
            jobs.insert(0, partial(bounding.next_step, aim=self.aim, at_any_cost=is_stuck))
        state.on_forks(jobs)

    def _kinds_in_turn(self, state: SearchState) -> tuple[_Kind, ...]:
        """A jump is slow, so it comes first only where the gap is wide. In a small model, branching does as much."""
        if self._is_brief or not parameters.SMALL_COLUMNS < state.size <= parameters.MEDIUM_COLUMNS:
            return _KINDS
        place = 0 if self._distance(state) > parameters.WIDE_GAP and self.aim != goals.best() else 2
        return (*_KINDS[:place], _JUMP, *_KINDS[place:])

    def _search_neighbourhoods(self, state: SearchState) -> None:
        """The kinds take turns, as each finds what the others miss. A kind is kept while it pays."""
        if (plan := self._open_plan(state)) is None:
            return
        kind, before = self._kinds[self._kinds_tried % len(self._kinds)], self._distance(state)
        search = NeighbourhoodSearch(state, self.aim, plan, random.Random(f"{self.rounds} {plan.cost}"))
        brancher = Brancher("highs") if kind.by_highs else state.branch
        with state.step(f"{kind.name}, by {brancher.solver}", self.aim):
            if not kind.jumps or search.jump():
                search.sweep(brancher, kind.products)
        if kind.jumps or before - self._distance(state) < parameters.SWEEP_GAIN * before:
            self._kinds_tried += 1
