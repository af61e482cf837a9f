"""The search: a good audited plan first, better ones after, and proven bounds throughout. It can stop at any time."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from engine.case.case import Case
from engine.case.settings import Settings
from engine.model import goals
from engine.model.goals import Aim, Reach
from engine.solving.control import Control
from engine.solving.results.findings import Findings
from engine.solving.results.selection import FAR_END, aims_for
from engine.solving.search.construction import Rounder
from engine.solving.search.full_model import branch_whole, close_gap, polish, relax_whole, round_whole, settle
from engine.solving.search.lns import improve
from engine.solving.search.state import Bench

_ENDS = {"Finding the cheapest plan": goals.cheapest(), "Finding the best suppliers": goals.best()}
_SECONDS_PER_END = 2.0
"""How long an end that rounding left far outside the gap is worked on. The levels wait for it, and need no proof."""
_FAR_OUTSIDE = 3
_QUICK_TO_FILL = 50_000
"""With more columns than this, filling an end's trucks takes seconds and moves the levels very little."""


def search(case: Case, control: Control, findings: Findings | None = None) -> Findings:
    """Add to the findings until they answer the case's settings, or the time limit or a stop comes."""
    settings, findings = case.settings, findings or Findings()
    control = control.within(settings.time_limit)
    if _is_answered(settings, findings) or (bench := Bench.set_up(case, control, findings)) is None:
        return findings
    seeker = Seeker(bench)
    if settings.method not in ("cheapest", "best"):
        seeker.find_reach(control, exactly=settings.method != "budget" and None in settings.typed_levels)
    aims = aims_for(settings, bench.findings.reach)
    for aim in aims:
        seeker.pursue(aim, control, leaving_time=aim is not aims[-1])
        if bench.findings.best_for(aim):
            break
    return bench.findings


def _is_answered(settings: Settings, findings: Findings) -> bool:
    aims = aims_for(settings, findings.reach)
    if not aims:
        return findings.reach is not None or findings.infeasible
    answering = next((aim for aim in aims if not findings.bounds.rule_out(aim)), aims[-1])
    return findings.has_settled(answering, settings.gap)


class Seeker:
    """Tries ever more costly ways of meeting an aim, until it is proven met."""

    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    @cached_property
    def rounder(self) -> Rounder:
        return Rounder(self.bench)

    def find_reach(self, control: Control, *, exactly: bool) -> None:
        """Fix the two ends of the trade-off, once. They are proven in a tiny model, and if `exactly` at a gap of 0."""
        bench = self.bench
        if bench.findings.reach:
            return
        for phase, aim in _ENDS.items():
            bench.begin(phase, aim)
            self.rounder.round(aim, control, thorough=len(bench.formulation.program) < _QUICK_TO_FILL)
            self._find_any_plan(control)
            if not bench.findings.full_plans:
                return
            if not bench.is_tiny:
                self._refine_end(aim, control)
        if bench.is_tiny or (exactly and bench.gap == 0):
            bench.begin("Proving the cheapest and the best plan", goals.cheapest())
            bench.in_turns(lambda aim, share: settle(bench, aim, share), list(_ENDS.values()), control.share(0.7))
        cheapest, best = bench.findings.full_plans[0], bench.findings.full_plans[-1]
        bench.update(reach=Reach(cheapest.cost, best.cost, best.performance, cheapest.performance))

    def _find_any_plan(self, control: Control) -> None:
        """Where rounding gave none: branch by product, round the whole, and in the end branch on the whole."""
        bench, aim = self.bench, goals.cheapest()
        attempts = (
            lambda: self.rounder.tighten(aim, control.share(0.4)),
            lambda: round_whole(bench, aim, control.share(0.5)),
            lambda: branch_whole(bench, aim, control, gap=0.1),
        )
        for attempt in attempts:
            if not (bench.findings.full_plans or bench.findings.infeasible or control.is_over):
                attempt()

    def _refine_end(self, aim: Aim, control: Control) -> None:
        bench = self.bench
        if aim == goals.best():
            branch_whole(bench, aim, control.share(0.3), max(bench.gap, FAR_END / 2))
        plan, briefly = bench.findings.best_for(aim), control.share(0.15).within(_SECONDS_PER_END)
        if not (plan and bench.findings.is_within(aim, plan, _FAR_OUTSIDE * bench.gap)):
            self.rounder.tighten(aim, briefly.share(0.5))
            improve(bench, aim, briefly)

    def pursue(self, aim: Aim, control: Control, *, leaving_time: bool = False) -> None:
        """Work on an aim until it is done. With `leaving_time`, give up early if no plan turns up."""
        bench = self.bench
        bench.begin(next((phase for phase, end in _ENDS.items() if end == aim), "Finding the compromise"), aim)
        if bench.findings.has_settled(aim, bench.gap):
            return
        if aim.demand_tolerance:
            self._round_with_fuzzy_demand(aim, control)
        else:
            self.rounder.round(aim, control)
        self.close(aim, control.share(0.6) if leaving_time and not bench.findings.best_for(aim) else control)
        if bench.is_done(aim):
            bench.settle(aim)

    def close(self, aim: Aim, control: Control) -> None:
        """Take an aim from its rounded plan to a proof."""
        bench = self.bench
        if not bench.is_tiny:
            if not bench.is_done(aim) and not aim.demand_tolerance:
                self.rounder.tighten(aim, control.share(0.5))
            if not bench.is_done(aim) and (self._shares_limits or not bench.findings.best_for(aim)):
                round_whole(bench, aim, control.share(0.5))
            improve(bench, aim, control.share(0.7 if bench.gap else 0.2))
        if not bench.is_done(aim):
            (close_gap if bench.gap else settle)(bench, aim, control)

    @cached_property
    def _shares_limits(self) -> bool:
        """Whether an LTL limit can bind with fractions allowed. Split by product, the model cannot see it."""
        lanes = self.bench.formulation.tables["ltl"]
        by_truck = lanes["truck_cost"] / lanes["truck_capacity"]
        return bool(np.any(np.isfinite(lanes["ltl_limit"]) & ~(by_truck <= lanes["ltl_rate"])))

    def _round_with_fuzzy_demand(self, aim: Aim, control: Control) -> None:
        """Round at the share of demand that the whole relaxed model serves, then let that share find its level."""
        bench = self.bench
        _, relaxed = relax_whole(bench, aim, control)
        if relaxed is None:
            return
        fixed = replace(aim, demand_tolerance=0.0, served=float(relaxed[bench.formulation.served]))
        Rounder(bench, fixed.served).round(fixed, control)
        if plan := bench.findings.best_for(fixed):
            polish(bench, aim, bench.formulation.values(plan), control)
        if plan := bench.findings.best_for(aim):
            Rounder(bench, plan.served).relaxation.locate(goals.cheapest(plan.performance, plan.served), control)
