"""The frontier that the findings so far give: evenly spread plans, from the cheapest to the best-performing."""

import math
from collections.abc import Sequence

import numpy as np

from engine.case.case import Case
from engine.model import goals
from engine.plan.plan import Plan
from engine.solving.results.findings import Findings
from engine.solving.results.result import Frontier, FrontierPoint, Status
from engine.solving.results.selection import NO_PLAN_IN_TIME

DEFAULT_POINTS = 15


def pick_frontier(case: Case, findings: Findings, points: int = DEFAULT_POINTS) -> Frontier:
    """The most evenly spread of the plans found so far, with both ends."""
    problems = case.all_warnings + findings.notes
    if findings.infeasible:
        return Frontier(case=case, status="infeasible", problems=problems)
    if not findings.full_plans:
        return Frontier(case=case, status="no_plan", problems=(*problems, NO_PLAN_IN_TIME))
    chosen = [FrontierPoint(plan, findings.gap(plan)) for plan in spread(findings, points, case.settings.gap)]
    ends = (goals.cheapest(), chosen[0].plan), (goals.best(), chosen[-1].plan)

    def all_within(gap: float) -> bool:
        proven = all(point.gap <= gap for point in chosen) and all(findings.is_within(*end, gap) for end in ends)
        return proven and max(len(chosen), findings.traced) >= points

    status: Status = "optimal" if all_within(0.0) else "within_gap" if all_within(case.settings.gap) else "feasible"
    return Frontier(case=case, status=status, points=tuple(chosen), problems=problems)


def positions(plans: Sequence[Plan]) -> np.ndarray:
    """How far along the frontier each plan lies, from 0 to 1, with cost and performance counting alike."""
    figures = np.array([(plan.cost, plan.performance) for plan in plans])
    return ((figures - figures[0]) / (figures[-1] - figures[0])).mean(axis=1)


def exact_plans(findings: Findings) -> list[Plan]:
    """The two ends, and the plans between them that are proven cheapest for their performance."""
    plans = findings.full_plans
    return [plan for plan in plans if plan in (plans[0], plans[-1]) or findings.gap(plan) == 0]


def spread(findings: Findings, points: int, gap: float) -> list[Plan]:
    """The plans nearest to even steps. Those within the gap are preferred, and exact ones if there are enough."""
    plans = findings.full_plans
    if len(exact := exact_plans(findings)) >= points:
        plans = exact
    if len(plans) <= points:
        return plans
    places = positions(plans)
    penalty = np.array([1 / points**2 if findings.gap(plan) > gap else 0.0 for plan in plans])
    totals, trail = np.append(0.0, np.full(len(plans) - 1, math.inf)), []
    for step in range(1, points):
        before = [0, *(int(np.argmin(totals[:at])) for at in range(1, len(plans)))]
        totals = np.append(math.inf, (totals[before] + (places - step / (points - 1)) ** 2 + penalty)[1:])
        trail.append(before)
    chosen = [len(plans) - 1]
    for before in reversed(trail):
        chosen.append(before[chosen[-1]])
    return [plans[at] for at in reversed(chosen)]
