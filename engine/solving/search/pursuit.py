"""The work on one aim once it has a rough plan, in rounds that each cost more than the last.

The first round solves the full relaxation and dives from it. Each later one searches neighbourhoods, and beside that
raises the bound.
"""

import random
from collections.abc import Callable
from functools import partial

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import Aim
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.results.selection import FAR_END
from engine.solving.search import parameters
from engine.solving.search.blocks import BlockProblem
from engine.solving.search.bounding import Bounding, expected_performance, expected_slope, is_near
from engine.solving.search.coupling import shared_columns
from engine.solving.search.full_model import dive_full_model, relax_full_model, settle
from engine.solving.search.lagrangian import LagrangianRelaxation
from engine.solving.search.placement import Placement
from engine.solving.search.placing import place_all
from engine.solving.search.relax_and_fix import RelaxAndFix, suits_relax_and_fix
from engine.solving.search.stalling import gain_needed, patience
from engine.solving.search.state import SearchState
from engine.solving.search.sweeps import Sweeps
from engine.solving.search.trucks import fill_trucks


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
        self._dived_at: float | None = None
        self._poor_rounds = 0
        # A compromise and its ends sweep before they jump, which gives the levels time to settle.
        self._sweeps = Sweeps(may_jump=not is_brief, sweeps_first=aim.is_bounded or not needs_proof)

    def is_done(self, state: SearchState) -> bool:
        gap = state.gap if self.needs_proof else parameters.END_GAP * (state.gap or parameters.FINEST_GAP)
        return state.control.is_over or state.is_done(self.aim, gap)

    def is_poor(self, state: SearchState) -> bool:
        """Whether it has only a rough plan, which is far from its bound."""
        return self.rounds == 0 and state.distance(self.aim) > parameters.POOR_GAP

    def has_stalled(self, state: SearchState) -> bool:
        has_jump_to_try = not self._sweeps.has_jumped and self._sweeps.jump_is_due(state, self.aim)
        if self.rounds == 0 or has_jump_to_try or self._aim_has_moved(state):
            return False
        return self._poor_rounds >= patience(state, self.aim, state.distance(self.aim), needs_proof=self.needs_proof)

    def next_round(self, state: SearchState) -> None:
        state.purpose, plan, before = self.name, state.incumbent(self.aim), state.distance(self.aim)
        if plan is None:
            self._look_for_a_plan(state)
            self._poor_rounds += 1
        elif self.rounds == 0:
            self._first_round(state, plan)
        elif self._aim_has_moved(state):
            self._dive(state)
        else:
            self._later_round(state)
            if not self.needs_proof:  # For an end, only a better plan counts, and not a better bound.
                before = state.findings.distance(self.aim, plan)
            has_paid = before - state.distance(self.aim) >= gain_needed(state, before, needs_proof=self.needs_proof)
            self._poor_rounds = 0 if has_paid else self._poor_rounds + 1
        self.rounds += 1

    def settle(self, state: SearchState) -> None:
        """Solve the aim exactly, with the cuts that its relaxation calls for."""
        state.purpose = self.name
        self._bounding.relax(state, self.aim)
        with state.step("branching to the optimum", self.aim):
            settle(state, self.aim)

    def _aim_has_moved(self, state: SearchState) -> bool:
        """Whether the levels have moved so far since the last dive that neighbourhoods would follow them badly."""
        plan = state.incumbent(self.aim)
        if plan is None or not self.aim.is_bounded or self._dived_at is None or self.rounds >= parameters.DIVE_ROUNDS:
            return False
        return not is_near(state, expected_performance(state, self.aim, plan), self._dived_at, parameters.FAR)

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
        if (plan := self._open_plan(state)) is None:
            return
        performance = self._dived_at = self._bounding.locate(state, aim, plan)
        if (plan := self._open_plan(state)) is None or aim.demand_tolerance:
            return
        relaxation, slope = self._bounding.relaxation, expected_slope(state, self.aim, plan)
        steering = goals.cheapest(plan.performance) if aim == goals.best() else aim
        if relaxation and suits_relax_and_fix(state.formulation):
            with state.step("diving for a pattern", aim):
                if RelaxAndFix(state, steering, performance, slope).by_diving(relaxation.long_detours()) is not None:
                    return
        if self._lagrangian.is_solved:
            forecast = self._forecast(state, slope)
            problem = BlockProblem(state, steering, slope, is_rough=state.size > parameters.LARGE_COLUMNS)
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

    def _fill(self, state: SearchState, values: Array) -> None:
        plan, formulation = state.incumbent(self.aim), state.formulation
        if plan and plan.served == 1 and state.size <= parameters.HUGE_COLUMNS and self._lagrangian.is_solved:
            with state.step("filling the trucks", self.aim):
                slope = expected_slope(state, self.aim, plan)
                costs = self._lagrangian.reduced_costs(slope)
                if (filled := fill_trucks(formulation, values, costs, slope, state.control, careful=True)) is not None:
                    state.offer(filled)

    def _later_round(self, state: SearchState) -> None:
        if relaxation := self._bounding.relaxation:
            state.cuts = relaxation.cuts
        jobs: list[Callable[[SearchState], None]] = [self._sweep]
        if self.needs_proof and (state.size <= parameters.SMALL_COLUMNS or not self._is_brief):
            jobs.insert(0, partial(self._bounding.next_step, aim=self.aim, at_any_cost=self._sweeps.is_stuck))
        state.on_forks(jobs)

    def _sweep(self, state: SearchState) -> None:
        if plan := self._open_plan(state):
            self._sweeps.next_sweep(state, self.aim, plan, random.Random(f"{self.rounds} {plan.cost}"))
