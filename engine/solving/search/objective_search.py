"""The work on one target once it has a rough plan, in rounds that each cost more than the last.

The first round solves the full relaxation and dives from it. Each later one searches neighbourhoods, and beside that
raises the bound.
"""

import random
from collections.abc import Callable
from functools import partial

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.solving.bounds.bounding import FAR, Bounding, expected_performance, expected_slope, is_near
from engine.solving.bounds.branch_and_bound import dive_full_model, relax_full_model, settle
from engine.solving.bounds.lagrangian import FINEST_GAP, LagrangianRelaxation, bound_by_location
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.drop_and_add import drop_and_add, shared_switches
from engine.solving.heuristics.fix_and_optimise import WIDE_GAP, Sweeps
from engine.solving.heuristics.relax_and_fix import RelaxAndFix
from engine.solving.heuristics.sequential_fixing import ProductDive, place_all
from engine.solving.heuristics.trucks import fill_trucks
from engine.solving.results.findings import MATERIAL
from engine.solving.results.selection import FAR_END
from engine.solving.search.state import SearchState

POOR_GAP = 0.03  # A cheapest plan this far from its bound is improved before a larger model's compromise.
POOR_BEST_GAP = 0.05  # So is a best-performing one, whose cost sets the limit that the compromise is measured from.
DIVE_ROUNDS = 3  # After so many rounds, a move of the target is left to the neighbourhoods.
END_GAP = 3  # An end of the trade-off needs no proof, so it is good enough within this many gaps.
END_GAIN = 5e-4  # Or when a round saves less than this share of its cost.
ROUND_GAIN = 0.1  # While the gap is wide, or the model small, a round is poor if it closes less than this share of it.
ROUNDS_TO_PROOF = 3  # Otherwise it is poor unless so many like it would bring the proof.
NEAR_PROOF = 1.5  # Within this many of the gaps that were asked for, any model gets a round after its dive.
WIDE_PATIENCE = 6  # While the gap is wide, it takes so many poor rounds in a row to stall the search.
DAYS_PATIENCE = 2  # Or so many where shops have delivery days, as each sweep then visits them all.


class ObjectiveSearch:
    """Its `target` moves with the automatic levels. It changes nothing but itself and the state that it is given, so
    several can run side by side on forks. An end of the trade-off needs a good plan, but no proof.
    """

    def __init__(
        self,
        name: str,
        target: Scalarisation,
        lagrangian: LagrangianRelaxation,
        *,
        is_brief: bool,
        needs_proof: bool = True,
    ) -> None:
        self.name, self.target, self.needs_proof = name, target, needs_proof
        self.rounds = 0
        self.is_last_resort = False
        """Whether the answer has no plan unless this target gets one."""
        self.is_hopeless = False
        """Whether a solver has finished with it, and every solution failed the audit."""
        self._lagrangian, self._bounding, self._is_brief = lagrangian, Bounding(), is_brief
        self._dived_at: float | None = None
        self._poor_rounds = 0
        # A compromise and its ends sweep before they jump, which gives the levels time to settle.
        self._sweeps = Sweeps(may_jump=not is_brief, sweeps_first=target.is_bounded or not needs_proof)

    def is_done(self, state: SearchState) -> bool:
        gap = state.gap if self.needs_proof else END_GAP * (state.gap or FINEST_GAP)
        return state.control.is_over or state.is_done(self.target, gap)

    def is_poor(self, state: SearchState) -> bool:
        """Whether it has only a rough plan, which is far from its bound."""
        plan, most = state.incumbent(self.target), POOR_BEST_GAP if self.target == goals.best() else POOR_GAP
        return self.rounds == 0 and (plan is None or state.findings.gap(plan) > most)

    def has_stalled(self, state: SearchState) -> bool:
        has_jump_to_try = not self._sweeps.has_jumped and self._sweeps.jump_is_due(state, self.target)
        if self.rounds == 0 or has_jump_to_try or self._target_has_moved(state):
            return False
        return self._poor_rounds >= self._patience(state)

    def _patience(self, state: SearchState) -> int:
        """How many poor rounds in a row end the work. With 0, it ends after the dive."""
        strategy, distance = state.strategy, state.distance(self.target)
        if not self.needs_proof:
            is_wide = distance > WIDE_GAP and self.target != goals.best()
            return int(strategy.full_relaxation if is_wide else strategy.joint_branching)
        if strategy.approximate or state.is_held(state.incumbent(self.target)):
            return int(distance > WIDE_GAP)
        if distance > WIDE_GAP:
            return DAYS_PATIENCE if strategy.delivery_days and not strategy.full_branching else WIDE_PATIENCE
        return max(strategy.patience, int(distance <= NEAR_PROOF * state.gap))

    def _gain_needed(self, state: SearchState, distance: float) -> float:
        """A round that began so far from the bound is poor if it gains less than this share of the cost."""
        ends = state.findings.ends
        if not self.needs_proof:  # An end is worth a round only while that visibly moves the levels.
            span = 1 - ends.lowest_cost / ends.highest_cost if ends and ends.has_trade_off else 0.0
            return max(END_GAIN, MATERIAL * span)
        if distance > WIDE_GAP or state.strategy.full_branching:
            return ROUND_GAIN * distance
        return (distance - state.gap) / ROUNDS_TO_PROOF

    def next_round(self, state: SearchState) -> None:
        state.purpose, plan, before = self.name, state.incumbent(self.target), state.distance(self.target)
        if plan is None:
            self._look_for_a_plan(state)
            self._poor_rounds += 1
        elif self.rounds == 0:
            self._first_round(state, plan)
        elif self._target_has_moved(state):
            self._dive(state)
        else:
            self._later_round(state)
            if not self.needs_proof:  # For an end, only a better plan counts, and not a better bound.
                before = state.findings.distance(self.target, plan)
            has_paid = before - state.distance(self.target) >= self._gain_needed(state, before)
            self._poor_rounds = 0 if has_paid else self._poor_rounds + 1
        self.rounds += 1

    def settle(self, state: SearchState) -> None:
        """Solve the target exactly, with the cuts that its relaxation calls for."""
        state.purpose = self.name
        self._bounding.relax(state, self.target)
        with state.step("branching to the optimum", self.target):
            settle(state, self.target)

    def _target_has_moved(self, state: SearchState) -> bool:
        """Whether the levels have moved so far since the last dive that neighbourhoods would follow them badly."""
        plan = state.incumbent(self.target)
        if plan is None or not self.target.is_bounded or self._dived_at is None or self.rounds >= DIVE_ROUNDS:
            return False
        return not is_near(state, expected_performance(state, self.target, plan), self._dived_at, FAR)

    def _open_plan(self, state: SearchState) -> Plan | None:
        """The incumbent, unless the work on it is done."""
        return None if self.is_done(state) else state.incumbent(self.target)

    def _look_for_a_plan(self, state: SearchState) -> None:
        """Plans exist, but none meets the target's limits yet."""
        if self.rounds == 0:
            with state.step("diving on the full model", self.target):
                dive_full_model(state, self.target)
        if not self.is_done(state) and state.incumbent(self.target) is None:
            self.is_hopeless = self._bounding.branch(state, self.target) and state.incumbent(self.target) is None

    def _first_round(self, state: SearchState, plan: Plan) -> None:
        target, is_huge = self.target, not state.strategy.full_relaxation
        if state.strategy.delivery_days and is_huge:
            state.on_forks([self._bound_by_location, self._thin_out])
            return
        if is_huge:
            self._fill(state, state.formulation.values(plan))
        if self.needs_proof or not is_huge:
            self._dive(state)
        if not is_huge:
            self._drop_and_add(state)
        is_worth_it = not is_huge and (self.needs_proof or state.strategy.relax_and_fix)
        end = self._open_plan(state) if target == goals.best() and is_worth_it else None
        if end and not state.findings.score_is_within(target, end, FAR_END / 2):
            with state.step("bounding the performance", target):
                relax_full_model(state, target)

    def _dive(self, state: SearchState) -> None:
        """From the full relaxation, which knows what shared limits are worth, as the rough construction did not."""
        target = self.target
        if (plan := self._open_plan(state)) is None:
            return
        performance = self._dived_at = self._bounding.locate(state, target, plan)
        if (plan := self._open_plan(state)) is None or target.demand_tolerance:
            return
        relaxation, slope = self._bounding.relaxation, expected_slope(state, self.target, plan)
        steering = goals.cheapest(plan.performance) if target == goals.best() else target
        if relaxation and state.strategy.relax_and_fix:
            with state.step("diving for a pattern", target):
                if RelaxAndFix(state, steering, performance, slope).by_diving(relaxation.long_detours()) is not None:
                    return
        if self._lagrangian.is_solved:
            relaxed = relaxation.values if relaxation else None
            if relaxed is None:
                relaxed = self._lagrangian.solution(slope)
            problem = BlockProblem(state, steering, slope, is_rough=not state.strategy.full_relaxation)
            with state.step("diving product by product", target):
                placed = place_all(problem, relaxed, ProductDive.finely)
            if not self.is_done(state):
                self._fill(state, state.formulation.values(plan) if placed is None else placed)

    def _bound_by_location(self, state: SearchState) -> None:
        if (plan := self._open_plan(state)) and plan.served == 1:
            with state.step("bounding by facility location", self.target):
                bound_by_location(state, expected_slope(state, self.target, plan))

    def _thin_out(self, state: SearchState) -> None:
        """Most of the gain is in closing drops, so that comes first. A huge model has no time for it."""
        if not state.strategy.is_chain:
            return
        self._drop_and_add(state, only_drops=True)
        if self.needs_proof and not self._is_brief:
            self._drop_and_add(state)

    def _drop_and_add(self, state: SearchState, *, only_drops: bool = False) -> None:
        plan, target = self._open_plan(state), self.target
        is_wide = state.distance(target) > WIDE_GAP and target != goals.best() and not target.demand_tolerance
        if plan and is_wide and shared_switches(state.formulation).any():
            with state.step("dropping and adding delivery days", target):
                values = state.formulation.values(plan)
                problem = BlockProblem(state, target, expected_slope(state, target, plan))
                problem = problem.on_the_days_of(values, "trips") if state.strategy.is_chain else problem
                placed = drop_and_add(problem, values, only_drops=only_drops)
            if placed is not None and not self.is_done(state):
                self._fill(state, placed)

    def _fill(self, state: SearchState, values: Array) -> None:
        plan, formulation = state.incumbent(self.target), state.formulation
        if plan and plan.served == 1 and state.strategy.fills_trucks and self._lagrangian.is_solved:
            with state.step("filling the trucks", self.target):
                slope = expected_slope(state, self.target, plan)
                costs = self._lagrangian.reduced_costs(slope)
                if (filled := fill_trucks(formulation, values, costs, slope, state.control, careful=True)) is not None:
                    state.offer(filled)

    def _later_round(self, state: SearchState) -> None:
        if relaxation := self._bounding.relaxation:
            state.cuts = relaxation.cuts
        jobs: list[Callable[[SearchState], None]] = [self._sweep]
        if self.needs_proof and (state.strategy.full_branching or not self._is_brief):
            jobs.insert(0, partial(self._bounding.next_step, target=self.target, at_any_cost=self._sweeps.is_stuck))
        state.on_forks(jobs)

    def _sweep(self, state: SearchState) -> None:
        if plan := self._open_plan(state):
            self._sweeps.next_sweep(state, self.target, plan, random.Random(f"{self.rounds} {plan.cost}"))
