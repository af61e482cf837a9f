"""The trade-off between cost and performance, as evenly spread plans."""

import itertools
import math
from collections.abc import Sequence

import numpy as np

from engine.case.case import Case
from engine.model import goals
from engine.model.goals import Aim
from engine.plan.plan import Plan
from engine.problems import CaseError, Problem
from engine.solving.control import Control
from engine.solving.results.findings import Findings
from engine.solving.results.result import Frontier, FrontierPoint, Status
from engine.solving.results.selection import NO_PLAN_IN_TIME
from engine.solving.search.driver import Seeker
from engine.solving.search.full_model import settle
from engine.solving.search.state import Bench

DEFAULT_POINTS = 15
MOST_POINTS = 200
_SECONDS_FOR_THE_ENDS = 4.0
"""The steps are measured from the ends, so those are worked on first, but the steps do not wait long."""


def search_frontier(
    case: Case, control: Control, findings: Findings | None = None, points: int = DEFAULT_POINTS
) -> Findings:
    """Add to the findings until they hold this many plans within the gap, or as many as exist."""
    if not 2 <= points <= MOST_POINTS:
        raise CaseError([Problem("error", f"A frontier of {points} plans was asked for. Ask for 2 to {MOST_POINTS}.")])
    findings, control = findings or Findings(), control.within(case.settings.time_limit)
    if (bench := Bench.set_up(case, control, findings)) is None:
        return findings
    seeker = Seeker(bench)
    seeker.find_reach(control, exactly=True)
    if not bench.findings.full_plans:
        return bench.findings
    if bench.gap:
        _close_all(seeker, 2, control.share(0.2).within(_SECONDS_FOR_THE_ENDS))
    for _ in range(2 if bench.gap else 1):  # Proving can move an end, and so leave a step without its plan.
        aims = _missing_steps(bench.findings.full_plans, points)
        for number, aim in enumerate(aims, start=points - len(aims) + 1):
            bench.begin(f"Tracing the trade-off ({number} of {points})", aim)
            seeker.rounder.round(aim, control, thorough=False)
        bench.begin("Proving the trade-off", goals.cheapest())
        if bench.gap:
            _close_all(seeker, points, control.share(0.9))
        else:
            _settle_all(bench, points, control)
    if not control.is_over:
        bench.update(traced=points)
    return bench.findings


def pick_frontier(case: Case, findings: Findings, points: int = DEFAULT_POINTS) -> Frontier:
    """The most evenly spread of the plans found so far, with both ends."""
    problems = case.all_warnings + findings.notes
    if findings.infeasible:
        return Frontier(case=case, status="infeasible", problems=problems)
    if not findings.full_plans:
        return Frontier(case=case, status="no_plan", problems=(*problems, NO_PLAN_IN_TIME))
    chosen = [FrontierPoint(plan, findings.gap(plan)) for plan in _spread(findings, points, case.settings.gap)]
    ends = (goals.cheapest(), chosen[0].plan), (goals.best(), chosen[-1].plan)

    def all_within(gap: float) -> bool:
        proven = all(point.gap <= gap for point in chosen) and all(findings.is_within(*end, gap) for end in ends)
        return proven and max(len(chosen), findings.traced) >= points

    status: Status = "optimal" if all_within(0.0) else "within_gap" if all_within(case.settings.gap) else "feasible"
    return Frontier(case=case, status=status, points=tuple(chosen), problems=problems)


def _missing_steps(plans: Sequence[Plan], points: int) -> list[Aim]:
    """The aims of the steps that have no plan near them.

    The middle comes first, then the quarters and so on, so that the plans are evenly spread at any stop.
    """
    if len(plans) < 2:
        return []
    places = _positions(plans) * (points - 1)
    steps = [step for step in range(1, points - 1) if np.abs(places - step).min() > 1 / 3]
    return [_between(plans[0], plans[-1], step / (points - 1)) for step in sorted(steps, key=lambda s: -(s & -s))]


def _between(cheap: Plan, good: Plan, share: float) -> Aim:
    """The aim of the efficient plan that lies this share of the way from one plan to another.

    Its score rises at right angles to the line that joins them, and is 0.5 on that line.
    """
    cost_range, performance_range = good.cost - cheap.cost, good.performance - cheap.performance
    return Aim(
        cost_limit=cheap.cost + (share + 0.5) * cost_range,
        cost_step=cost_range,
        performance_floor=cheap.performance + (share - 0.5) * performance_range,
        performance_step=performance_range,
        lowest=-1.0,
        highest=2.0,
    )


def _positions(plans: Sequence[Plan]) -> np.ndarray:
    """How far along the frontier each plan lies, from 0 to 1, with cost and performance counting alike."""
    figures = np.array([(plan.cost, plan.performance) for plan in plans])
    return ((figures - figures[0]) / (figures[-1] - figures[0])).mean(axis=1)


def _exact_plans(findings: Findings) -> list[Plan]:
    """The two ends, and the plans between them that are proven cheapest for their performance."""
    plans = findings.full_plans
    return [plan for plan in plans if plan in (plans[0], plans[-1]) or findings.gap(plan) == 0]


def _spread(findings: Findings, points: int, gap: float) -> list[Plan]:
    """The plans nearest to even steps. Those within the gap are preferred, and exact ones if there are enough."""
    plans = findings.full_plans
    if len(exact := _exact_plans(findings)) >= points:
        plans = exact
    if len(plans) <= points:
        return plans
    positions, penalty = _positions(plans), np.array([findings.gap(plan) > gap for plan in plans]) / points**2
    totals, trail = np.append(0.0, np.full(len(plans) - 1, math.inf)), []
    for step in range(1, points):
        before = [0, *(int(np.argmin(totals[:at])) for at in range(1, len(plans)))]
        totals = np.append(math.inf, (totals[before] + (positions - step / (points - 1)) ** 2 + penalty)[1:])
        trail.append(before)
    chosen = list(itertools.accumulate(reversed(trail), lambda at, before: before[at], initial=len(plans) - 1))
    return [plans[at] for at in reversed(chosen)]


def _close_all(seeker: Seeker, points: int, control: Control) -> None:
    """Share the time among the plans that are still outside the gap, the worst first."""
    bench = seeker.bench
    tried: set[Plan] = set()
    while not control.is_over:
        findings = bench.findings
        plans = _spread(findings, points, bench.gap)
        waiting = [plan for plan in plans if findings.gap(plan) > bench.gap and plan not in tried]
        if not waiting:
            return
        tried.add(plan := max(waiting, key=findings.gap))
        aim = (
            goals.cheapest()
            if plan is plans[0]
            else goals.best()
            if plan is plans[-1]
            else goals.cheapest(plan.performance)
        )
        seeker.close(aim, control.share(1 / len(waiting)))
        tried.add(bench.findings.best_for(aim) or plan)


def _settle_all(bench: Bench, points: int, control: Control) -> None:
    """Prove the rounded plans or better them, and solve the steps that this leaves empty.

    Where the frontier has holes, steps fall on one plan. Then look between the plans that are furthest apart.
    """

    def settle_each(aims: list[Aim]) -> None:
        bench.in_turns(lambda aim, share: settle(bench, aim, share), aims, control)

    settle_each([goals.cheapest(plan.performance) for plan in _spread(bench.findings, points, 1.0)[1:-1]])
    settle_each(_missing_steps(_exact_plans(bench.findings), points))
    tried: set[Aim] = set()
    while not control.is_over and 1 < len(exact := _exact_plans(bench.findings)) < points:
        widest_first = np.argsort(-np.diff(_positions(exact)))
        untried = [aim for at in widest_first if (aim := _between(exact[at], exact[at + 1], 0.5)) not in tried]
        if not (aims := untried[: points - len(exact)]):
            return
        tried.update(aims)
        settle_each(aims)
