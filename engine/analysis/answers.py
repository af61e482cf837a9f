"""A case's answer: the search, and the reason when there is no plan."""

from dataclasses import replace

from engine.case.case import Case
from engine.solving.branching import solver_notes
from engine.solving.control import Control
from engine.solving.frontier import DEFAULT_POINTS, pick_frontier, search_frontier
from engine.solving.result import Frontier, Result
from engine.solving.search import search
from engine.solving.verdict import pick


def solve(case: Case, control: Control | None = None) -> Result:
    """Find the best plan under the case's settings, within its time limit."""
    control = (control or Control()).within(case.settings.time_limit)
    result = pick(case, search(case, control))
    return replace(result, problems=result.problems + solver_notes(case.settings.solver))


def frontier(case: Case, points: int = DEFAULT_POINTS, control: Control | None = None) -> Frontier:
    """Find up to `points` evenly spread plans, from the cheapest to the best-performing."""
    control = (control or Control()).within(case.settings.time_limit)
    result = pick_frontier(case, search_frontier(case, control, points=points), points)
    return replace(result, problems=result.problems + solver_notes(case.settings.solver))
