"""The search for evenly spread plans along the trade-off between cost and performance."""

from collections.abc import Sequence

import numpy as np

from engine.case.case import Case
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.plan.plan import Plan
from engine.problems import CaseError, Problem
from engine.solving.control import Control, Effort
from engine.solving.results.findings import MATERIAL, Findings
from engine.solving.results.frontier import DEFAULT_POINTS, exact_plans, positions, spread
from engine.solving.results.frontier import pick_frontier as pick_frontier
from engine.solving.search.driver import Search
from engine.solving.search.state import SearchState

MOST_POINTS = 200
_PROVING = "Proving the trade-off"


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
    leeway = 0.0 if findings is None else MATERIAL
    findings, control = findings or Findings(), control.within(case.settings.time_limit)
    if (state := SearchState.set_up(case, control, findings)) is None:
        return findings
    run = Search(state, effort, leeway)
    if not run.find_ends():
        return state.findings
    ends = run.ends()
    run.next_round(ends)  # The steps are measured from the ends, so those are worked on first.
    if state.gap == 0 and state.strategy.joint_branching:
        run.settle(ends)
    for _ in range(2 if state.gap else 1):  # Proving can move an end, and so leave a step without its plan.
        run.follow_ends()
        targets = _missing_steps(state.findings.full_plans, points)
        for number, target in enumerate(targets, start=points - len(targets) + 1):
            state.begin(f"Tracing the trade-off ({number} of {points})", target)
            run.construction.construct(target, thorough=False)
        if state.gap == 0:
            _settle_all(run, points)
        if state.gap:  # Also where a tiny model has just turned out to be hard.
            _close_all(run, points)
    run.follow_ends()
    if not control.is_over:
        state.learn(Findings(traced=points))
    return state.findings


def _missing_steps(plans: Sequence[Plan], points: int) -> list[Scalarisation]:
    """The targets of the steps that have no plan near them.

    The middle comes first, then the quarters and so on, so that the plans are evenly spread at any stop.
    """
    if len(plans) < 2:
        return []
    places = positions(plans) * (points - 1)
    steps = [step for step in range(1, points - 1) if np.abs(places - step).min() > 1 / 3]
    return [_between(plans[0], plans[-1], step / (points - 1)) for step in sorted(steps, key=_halvings, reverse=True)]


def _halvings(step: int) -> int:
    return 0 if step % 2 else 1 + _halvings(step // 2)


def _between(cheap: Plan, good: Plan, share: float) -> Scalarisation:
    """The target of the efficient plan that lies this share of the way from one plan to another.

    Its score rises at right angles to the line that joins them, and is 0.5 on that line.
    """
    cost_range, performance_range = good.cost - cheap.cost, good.performance - cheap.performance
    return Scalarisation(
        cost_limit=cheap.cost + (share + 0.5) * cost_range,
        cost_step=cost_range,
        performance_floor=cheap.performance + (share - 0.5) * performance_range,
        performance_step=performance_range,
        lowest=-1.0,
        highest=2.0,
    )


def _close_all(run: Search, points: int) -> None:
    """Give rounds to the places on the frontier whose plans are outside the gap, the worst first."""
    state = run.state
    searches = [run.search_for(_PROVING, goals.cheapest()) for _ in range(points)]
    while True:
        plans = spread(state.findings, points, state.gap)
        for each, plan in zip(searches[1:], plans[1:], strict=False):
            each.target = goals.best() if plan is plans[-1] else goals.cheapest(plan.performance)
        worst_first = sorted(range(len(plans)), key=lambda place: -state.findings.gap(plans[place]))
        if not run.next_round([searches[place] for place in worst_first]):
            return


def _settle_all(run: Search, points: int) -> None:
    """Prove the rough plans or better them, and solve the steps that this leaves empty.

    Where the frontier has holes, steps fall on one plan. Then look between the plans that are furthest apart.
    """
    state = run.state

    def settle_each(targets: list[Scalarisation]) -> None:
        run.settle([run.search_for(_PROVING, target) for target in targets])

    run.settle(run.ends())
    settle_each([goals.cheapest(plan.performance) for plan in spread(state.findings, points, 1.0)[1:-1]])
    settle_each(_missing_steps(exact_plans(state.findings), points))
    tried: set[Scalarisation] = set()
    while not (state.gap or state.control.is_over) and 1 < len(exact := exact_plans(state.findings)) < points:
        widest_first = np.argsort(-np.diff(positions(exact)))
        untried = [target for at in widest_first if (target := _between(exact[at], exact[at + 1], 0.5)) not in tried]
        if not (targets := untried[: points - len(exact)]):
            return
        tried.update(targets)
        settle_each(targets)
