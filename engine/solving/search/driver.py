"""The search: a good audited plan first, better ones after, and proven bounds throughout. It can stop at any time."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.case.case import Case
from engine.case.settings import Settings
from engine.model import goals
from engine.model.goals import Aim
from engine.plan.plan import Plan
from engine.solving.control import Control, Effort
from engine.solving.results.findings import Findings
from engine.solving.results.selection import FAR_END, aims_for
from engine.solving.search import parameters
from engine.solving.search.construction import Construction
from engine.solving.search.full_model import (
    branch_and_bound,
    close_gap,
    dive_full_model,
    polish,
    relax_full_model,
    settle,
)
from engine.solving.search.lns import improve
from engine.solving.search.state import SearchState

_ENDS = {"Finding the cheapest plan": goals.cheapest(), "Finding the best suppliers": goals.best()}


def search(
    case: Case,
    control: Control,
    findings: Findings | None = None,
    *,
    start: Iterable[Plan] = (),
    effort: Effort = Effort.NORMAL,
) -> Findings:
    """Add to the findings until they answer the case's settings, or the time limit or a stop comes."""
    settings = case.settings
    findings = (findings or Findings()).merged(Findings.of_plans(case.network, start))
    control = control.within(settings.time_limit)
    if _is_answered(settings, findings) or (state := SearchState.set_up(case, control, findings)) is None:
        return findings
    run = Search(state)
    if settings.method not in ("cheapest", "best"):
        run.find_reach(control, exactly=settings.method != "budget" and None in settings.typed_levels)
    aims = aims_for(settings, state.findings.reach)
    for aim in aims:
        run.pursue(aim, control, leaving_time=aim is not aims[-1])
        if state.incumbent(aim):
            break
    return state.findings


def _is_answered(settings: Settings, findings: Findings) -> bool:
    aims = aims_for(settings, findings.reach)
    if not aims:
        return findings.reach is not None or findings.infeasible
    answering = next((aim for aim in aims if not findings.bounds.rule_out(aim)), aims[-1])
    return findings.has_settled(answering, settings.gap)


class Search:
    """Tries ever more costly ways of meeting an aim, until it is proven met."""

    def __init__(self, state: SearchState) -> None:
        self.state = state

    @cached_property
    def construction(self) -> Construction:
        return Construction(self.state)

    def find_reach(self, control: Control, *, exactly: bool) -> None:
        """Fix the two ends of the trade-off, once. They are proven in a tiny model, and if `exactly` at a gap of 0."""
        state = self.state
        if state.findings.reach:
            return
        for phase, aim in _ENDS.items():
            state.begin(phase, aim)
            with state.step("Diving by product", aim):
                self.construction.round(aim, control, thorough=len(state.formulation.program) < parameters.FILL_COLUMNS)
            self._find_any_plan(control)
            if not state.findings.full_plans:
                return
            if not state.is_tiny:
                self._refine_end(aim, control)
        if state.is_tiny or (exactly and state.gap == 0):
            state.begin("Proving the cheapest and the best plan", goals.cheapest())
            state.in_turns(
                lambda aim, share: settle(state, aim, share),
                list(_ENDS.values()),
                control.share(parameters.EXACT_ENDS_SHARE),
            )
        state.update(reach=state.findings.ends)

    def _find_any_plan(self, control: Control) -> None:
        """Where rounding gave none: branch by product, dive on the full model, and in the end branch on it."""
        state, aim = self.state, goals.cheapest()
        attempts = (
            lambda: self.construction.tighten(aim, control.share(parameters.FIRST_PLAN_SHARE)),
            lambda: dive_full_model(state, aim, control.share(parameters.STEP_SHARE)),
            lambda: branch_and_bound(state, aim, control, gap=0.1),
        )
        for attempt in attempts:
            if not (state.findings.full_plans or state.findings.infeasible or control.is_over):
                attempt()

    def _refine_end(self, aim: Aim, control: Control) -> None:
        state = self.state
        if aim == goals.best():
            branch_and_bound(state, aim, control.share(parameters.BEST_END_SHARE), max(state.gap, FAR_END / 2))
        plan, briefly = (
            state.incumbent(aim),
            control.share(parameters.ROUGH_END_SHARE).within(parameters.SECONDS_PER_END),
        )
        if not (plan and state.findings.is_within(aim, plan, parameters.FAR_OUTSIDE * state.gap)):
            self.construction.tighten(aim, briefly.share(parameters.STEP_SHARE))
            improve(state, aim, briefly)

    def pursue(self, aim: Aim, control: Control, *, leaving_time: bool = False) -> None:
        """Work on an aim until it is done. With `leaving_time`, give up early if no plan turns up."""
        state = self.state
        state.begin(next((phase for phase, end in _ENDS.items() if end == aim), "Finding the compromise"), aim)
        if state.findings.has_settled(aim, state.gap):
            return
        if aim.demand_tolerance:
            self._round_with_fuzzy_demand(aim, control)
        else:
            with state.step("Diving by product", aim):
                self.construction.round(aim, control)
        self.close(
            aim, control.share(parameters.FIRST_METHOD_SHARE) if leaving_time and not state.incumbent(aim) else control
        )
        if state.is_done(aim):
            state.settle(aim)

    def close(self, aim: Aim, control: Control) -> None:
        """Take an aim from its rounded plan to a proof."""
        state = self.state
        if not state.is_tiny:
            if not state.is_done(aim) and not aim.demand_tolerance:
                self.construction.tighten(aim, control.share(parameters.STEP_SHARE))
            if not state.is_done(aim) and (self._shares_limits or not state.incumbent(aim)):
                dive_full_model(state, aim, control.share(parameters.STEP_SHARE))
            with state.step("Large neighbourhood search", aim):
                improve(state, aim, control.share(parameters.LNS_SHARE if state.gap else parameters.EXACT_LNS_SHARE))
        if not state.is_done(aim):
            with state.step("Branch and bound", aim):
                (close_gap if state.gap else settle)(state, aim, control)

    @cached_property
    def _shares_limits(self) -> bool:
        """Whether an LTL limit can bind with fractions allowed. Split by product, the model cannot see it."""
        lanes = self.state.formulation.tables["ltl"]
        by_truck = lanes["truck_cost"] / lanes["truck_capacity"]
        return bool(np.any(np.isfinite(lanes["ltl_limit"]) & ~(by_truck <= lanes["ltl_rate"])))

    def _round_with_fuzzy_demand(self, aim: Aim, control: Control) -> None:
        """Round at the share of demand that the whole relaxed model serves, then let that share find its level."""
        state = self.state
        _, relaxed = relax_full_model(state, aim, control)
        if relaxed is None:
            return
        fixed = replace(aim, demand_tolerance=0.0, served=float(relaxed[state.formulation.served]))
        Construction(state, fixed.served).round(fixed, control)
        if plan := state.incumbent(fixed):
            polish(state, aim, state.formulation.values(plan), control)
        if plan := state.incumbent(aim):
            Construction(state, plan.served).relaxation.locate(goals.cheapest(plan.performance, plan.served), control)
