"""A case's answer: the search, and the reason when there is no plan."""

from collections.abc import Iterable
from dataclasses import replace
from typing import TypeVar

from engine.analysis import diagnosis
from engine.analysis.single_sourcing import single_sourcing_notes
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.problems import FreshplanError, Problem
from engine.solving.control import Control, Effort
from engine.solving.results.frontier import DEFAULT_POINTS, pick_frontier
from engine.solving.results.result import Frontier, Result
from engine.solving.results.selection import pick
from engine.solving.search.driver import search
from engine.solving.search.frontier import search_frontier

_Answer = TypeVar("_Answer", Result, Frontier)
_FRONTIER_OUT_OF_TIME = Problem(
    "warning",
    "Time ran out before the trade-off was finished, so plans may be missing, or further from the best than the gap "
    "that was asked for. Allow more time, or a wider gap.",
)


def solve(
    case: Case,
    control: Control | None = None,
    *,
    allow_shortages: bool = False,
    start: Iterable[Plan] = (),
    effort: Effort = Effort.NORMAL,
) -> Result:
    """Find the best plan under the case's settings, within its time limit, or say why there is none.

    With `allow_shortages`, a case that has no plan gets the best one that leaves as little short as possible.
    The result is never worse than a plan in `start` that passes the audit. The others serve as first guesses.
    """
    control = (control or Control()).within(case.settings.time_limit)
    start = tuple(start)
    result = searched(case, control, start, effort, advises=True)
    if allow_shortages and result.status == "infeasible":
        try:
            result = searched(diagnosis.allow_shortages(case, control.share(0.5)), control, start, effort)
        except FreshplanError as error:
            result = replace(result, problems=(*result.problems, Problem("warning", str(error))))
    return _explained(result, control)


def frontier(case: Case, points: int = DEFAULT_POINTS, control: Control | None = None) -> Frontier:
    """Find up to `points` evenly spread plans, from the cheapest to the best-performing."""
    control = (control or Control()).within(case.settings.time_limit)
    in_full = case.with_settings(demand_tolerance=0.0)
    if diagnosis.quick_check(in_full):
        return _explained(Frontier(case=in_full, status="infeasible", problems=case.all_warnings), control)
    result = pick_frontier(case, search_frontier(case, control, points=points), points)
    if result.status == "feasible" and control.is_over and not control.stop.is_set():
        result = replace(result, problems=(*result.problems, _FRONTIER_OUT_OF_TIME))
    return _explained(result, control)


def searched(case: Case, control: Control, start: Iterable[Plan], effort: Effort, *, advises: bool = False) -> Result:
    """The answer without a diagnosis. If it `advises`, it says where a default setting is what costs money."""
    if diagnosis.quick_check(case):
        return Result(case=case, status="infeasible", method=case.settings.method, problems=case.all_warnings)
    findings = search(case, control, start=start, effort=effort)
    result = pick(case, findings)
    advice = single_sourcing_notes(case, findings, control) if advises else ()
    return replace(result, problems=result.problems + advice)


def _explained(answer: _Answer, control: Control) -> _Answer:
    if answer.status != "infeasible":
        return answer
    return replace(answer, problems=answer.problems + diagnosis.diagnose(answer.case, control).problems)
