"""No reported bound cuts off the exact optimum, however the findings behind it came about."""

import itertools
import math
from dataclasses import astuple

import pytest

from engine.case.settings import METHODS, SOLVERS
from engine.solving.control import Control
from engine.solving.results.frontier import pick_frontier
from engine.solving.results.selection import pick
from engine.solving.search import objective_search, strategy
from engine.solving.search.driver import search
from engine.solving.search.frontier import search_frontier
from tests.properties.questions import question, trade_question
from tests.properties.random_cases import chosen_seeds, mostly_slow, seeds


@pytest.fixture(autouse=True)
def small_cases_are_rounded_like_large_ones(monkeypatch):
    monkeypatch.setattr(strategy, "EXACT_INTEGERS", -1)


def assert_gap_holds(asked, plan, gap):
    assert plan.cost * (1 - gap) <= asked.reference.least_cost(plan.performance, plan.served) * (1 + 1e-5)


def assert_bounds_hold(asked, findings, **changes):
    result = pick(asked.case(gap=0.02, **changes), findings)
    assert result.status != "infeasible"
    if result.levels:
        changes["levels"] = astuple(result.levels)
    if result.status == "goals_unreachable":
        assert asked.exact(**changes) is None
    if result.plan:
        assert_gap_holds(asked, result.plan, result.gap)
    if result.performance_bound is not None:
        assert result.performance_bound >= asked.exact(**changes).performance - 1e-5
    if result.alpha_bound is not None and min(result.levels.cost_range, result.levels.performance_range) > 0:
        exact = asked.exact(**changes | {"method": result.method})
        if exact is None:  # With fuzzy demand, a plan may stand in before it is known that the goals are out of reach.
            assert result.status == "feasible"
        else:
            assert result.alpha_bound >= exact.alpha - 1e-5
    return result


@pytest.mark.parametrize("seed", mostly_slow(seeds(3), quick=1))
def test_bounds_hold_for_the_settings_searched_and_for_others(seed):
    asked = question(seed)
    findings = search(asked.case(gap=0.02, solver=SOLVERS[seed % 2]), Control())
    assert assert_bounds_hold(asked, findings).status in ("optimal", "within_gap", "goals_unreachable")
    for method, weight in zip(METHODS, itertools.cycle([0.1, 0.5, 0.9, 0, 1][seed % 5 :])):
        assert_bounds_hold(asked, findings, method=method, cost_weight=weight)


@pytest.mark.parametrize("seed", mostly_slow(seeds(4, first=3), quick=1))
def test_bounds_hold_at_every_stage_of_a_search_that_is_stopped(seed):
    asked, stages = question(seed), []

    def watch(progress):
        stages.append(progress.partial)
        if len(stages) > 6 + 2 * (seed % 7):
            control.stop.set()

    control = Control(on_progress=watch)
    findings = search(asked.case(solver=SOLVERS[1 - seed % 2]), control)
    assert findings.plans or control.stop.is_set()
    for stage in [*stages[3::4], findings]:
        assert_bounds_hold(asked, stage)


@pytest.mark.parametrize("seed", mostly_slow(seeds(2, first=2), quick=1))
def test_the_gaps_of_a_frontier_hold(seed):
    asked = question(seed)
    case = asked.case(gap=0.02)
    frontier = pick_frontier(case, search_frontier(case, Control(), points=4), 4)
    assert frontier.points
    for point in frontier.points:
        assert_gap_holds(asked, point.plan, point.gap)


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(29, 142, 149), quick=1))
def test_bounds_from_cuts_and_from_branching_on_each_product_hold_with_terms_of_trade(seed, monkeypatch):
    monkeypatch.setattr(strategy, "BY_COLUMNS", {math.inf: strategy.LARGE})
    asked = trade_question(seed)
    assert_bounds_hold(asked, search(asked.case(gap=1e-4), Control()))


STRATEGIES = list(strategy.BY_COLUMNS.values())[1:]


@pytest.mark.parametrize("seed", mostly_slow(seeds(len(STRATEGIES) + 2), quick=1))
def test_the_methods_for_each_size_of_model_find_a_plan_and_true_bounds(seed, monkeypatch):
    monkeypatch.setattr(strategy, "BY_COLUMNS", {math.inf: STRATEGIES[seed % len(STRATEGIES)]})
    monkeypatch.setattr(objective_search, "WIDE_GAP", 0.0)
    monkeypatch.setattr(objective_search, "WIDE_PATIENCE", 2)
    asked = trade_question(seed)
    assert assert_bounds_hold(asked, search(asked.case(gap=1e-4), Control())).status != "no_plan"
