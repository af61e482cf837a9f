"""The search for evenly spread plans along the trade-off between cost and performance."""

from collections.abc import Sequence

import numpy as np

from engine.case.case import Case
from engine.model import goals
from engine.model.goals import Aim
from engine.plan.plan import Plan
from engine.problems import CaseError, Problem
from engine.solving.control import Control, Effort
from engine.solving.results.findings import Findings
from engine.solving.results.frontier import DEFAULT_POINTS, exact_plans, positions, spread
from engine.solving.results.frontier import pick_frontier as pick_frontier
from engine.solving.search import parameters
from engine.solving.search.driver import Search
from engine.solving.search.full_model import settle
from engine.solving.search.state import SearchState

MOST_POINTS = 200


def search_frontier(
    case: Case,
    control: Control,
    findings: Findings | None = None,
    points: int = DEFAULT_POINTS,
    effort: Effort = Effort.NORMAL,
) -> Findings:
    """Add to the findings until they hold this many plans within the gap, or as many as exist."""
    if not 2 <= points <= MOST_POINTS:
        raise CaseError([Problem("error", f"A frontier of {points} plans was asked for. Ask for 2 to {MOST_POINTS}.")])
    findings, control = findings or Findings(), control.within(case.settings.time_limit)
    if (state := SearchState.set_up(case, control, findings)) is None:
        return findings
    run = Search(state)
    run.find_reach(control, exactly=True)
    if not state.findings.full_plans:
        return state.findings
    if state.gap:
        _close_all(run, 2, control.share(parameters.FRONTIER_ENDS_SHARE).within(parameters.SECONDS_PER_END * 2))
    for _ in range(2 if state.gap else 1):  # Proving can move an end, and so leave a step without its plan.
        aims = _missing_steps(state.findings.full_plans, points)
        for number, aim in enumerate(aims, start=points - len(aims) + 1):
            state.begin(f"Tracing the trade-off ({number} of {points})", aim)
            run.construction.round(aim, control, thorough=False)
        state.begin("Proving the trade-off", goals.cheapest())
        if state.gap:
            _close_all(run, points, control.share(parameters.FRONTIER_SHARE))
        else:
            _settle_all(state, points, control)
    if not control.is_over:
        state.update(traced=points)
    return state.findings


def _missing_steps(plans: Sequence[Plan], points: int) -> list[Aim]:
    """The aims of the steps that have no plan near them.

    The middle comes first, then the quarters and so on, so that the plans are evenly spread at any stop.
    """
    if len(plans) < 2:
        return []
    places = positions(plans) * (points - 1)
    steps = [step for step in range(1, points - 1) if np.abs(places - step).min() > 1 / 3]
    return [_between(plans[0], plans[-1], step / (points - 1)) for step in sorted(steps, key=_halvings, reverse=True)]


def _halvings(step: int) -> int:
    return 0 if step % 2 else 1 + _halvings(step // 2)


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


def _close_all(run: Search, points: int, control: Control) -> None:
    """Share the time among the plans that are still outside the gap, the worst first."""
    state = run.state
    tried: set[Plan] = set()
    while not control.is_over:
        findings = state.findings
        plans = spread(findings, points, state.gap)
        waiting = [plan for plan in plans if findings.gap(plan) > state.gap and plan not in tried]
        if not waiting:
            return
        tried.add(plan := max(waiting, key=findings.gap))
        aim = {plans[-1]: goals.best(), plans[0]: goals.cheapest()}.get(plan, goals.cheapest(plan.performance))
        run.close(aim, control.share(1 / len(waiting)))
        tried.add(state.incumbent(aim) or plan)


def _settle_all(state: SearchState, points: int, control: Control) -> None:
    """Prove the rounded plans or better them, and solve the steps that this leaves empty.

    Where the frontier has holes, steps fall on one plan. Then look between the plans that are furthest apart.
    """

    def settle_each(aims: list[Aim]) -> None:
        state.in_turns(lambda aim, share: settle(state, aim, share), aims, control)

    settle_each([goals.cheapest(plan.performance) for plan in spread(state.findings, points, 1.0)[1:-1]])
    settle_each(_missing_steps(exact_plans(state.findings), points))
    tried: set[Aim] = set()
    while not control.is_over and 1 < len(exact := exact_plans(state.findings)) < points:
        widest_first = np.argsort(-np.diff(positions(exact)))
        untried = [aim for at in widest_first if (aim := _between(exact[at], exact[at + 1], 0.5)) not in tried]
        if not (aims := untried[: points - len(exact)]):
            return
        tried.update(aims)
        settle_each(aims)
