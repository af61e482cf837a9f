"""The frontier has both ends, even steps and no dominated plan."""

from itertools import pairwise

import pytest

from benchmarks.generate import make_case
from engine.analysis.answers import frontier, solve
from engine.problems import CaseError
from engine.reading import read_case
from engine.solving.control import Control
from tests.cases import chain
from tests.command import FISH, run_json


def figures(result):
    return [(point.plan.cost, point.plan.performance) for point in result.points]


def steps(points):
    """The length of each step, as a share of the whole way from one end to the other."""
    (low, worst), (high, best) = points[0], points[-1]
    return [((c2 - c1) / (high - low) + (p2 - p1) / (best - worst)) / 2 for (c1, p1), (c2, p2) in pairwise(points)]


def rises(points):
    return all(c1 < c2 and p1 < p2 for (c1, p1), (c2, p2) in pairwise(points))


@pytest.mark.slow
def test_the_fish_frontier_is_exact_and_runs_from_the_cheapest_to_the_best():
    status, answer = run_json("frontier", FISH, "--points", 5)
    points = [(plan["cost"], plan["performance"]) for plan in answer["plans"]]
    assert (status, [plan["gap"] for plan in answer["plans"]]) == (0, [0] * 5)
    assert points[0] == pytest.approx((559975.05, 34.37189))
    assert points[-1] == pytest.approx((622996.91, 35.06975))
    assert rises(points)
    assert steps(points) == pytest.approx([0.25] * 4, abs=0.06)


@pytest.mark.slow
def test_a_regional_frontier_is_even_and_within_the_gap():
    result = frontier(make_case("regional", 1).with_settings(gap=0.01, time_limit=600), 9)
    assert result.status == "within_gap"
    assert max(point.gap for point in result.points) <= 0.01
    assert rises(figures(result))
    assert steps(figures(result)) == pytest.approx([1 / 8] * 8, abs=0.03)


@pytest.mark.slow
def test_a_plan_that_no_weighted_sum_would_choose_is_found_and_a_dominated_one_is_not():
    terms = [(10, 0.5), (11, 0.51), (11.5, 0.505), (11.9, 0.52), (12, 1.0)]
    offers = [dict(supplier=f"S{price}", price=price, on_time=on_time) for price, on_time in terms]
    result = frontier(chain(offers=offers), 15)
    assert (result.status, [cost for cost, _ in figures(result)]) == ("optimal", [1000, 1100, 1190, 1200])


def test_equal_ends_give_one_plan():
    result = frontier(chain(), 15)
    assert (result.status, figures(result)) == ("optimal", [(1000, 2)])
    assert "no trade-off" in solve(chain({"method": "fgp"})).problems[-1].message


@pytest.mark.slow
def test_a_frontier_that_is_stopped_keeps_its_plans_and_is_not_called_complete():
    control = Control(lambda progress: control.stop.set() if "4 of 15" in progress.phase else None)
    result = frontier(read_case(FISH), 15, control)
    assert result.status == "feasible"
    assert 3 <= len(result.points) < 15
    assert rises(figures(result))


def test_a_frontier_needs_two_points():
    with pytest.raises(CaseError, match="Ask for 2 to"):
        frontier(chain(), 1)
