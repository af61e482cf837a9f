"""The search on networks too large to branch on whole. Deadlines here are far off: nothing depends on speed."""

import pytest

from benchmarks.generate import make_case
from engine.analysis.answers import solve
from engine.case.build import build_case
from engine.reading import read_case
from engine.solving.backends import cbc, highs
from engine.solving.control import Control
from engine.solving.heuristics import construction
from engine.solving.results.selection import pick
from engine.solving.search import state
from engine.solving.search.driver import search
from tests.command import FISH

pytestmark = pytest.mark.slow


@pytest.fixture(scope="module")
def regional():
    return make_case("regional", 1).with_settings(time_limit=600, gap=0.005)


@pytest.fixture(scope="module")
def searched(regional):
    """The findings, and the progress reports on the way to them."""
    reports = []
    return search(regional, Control(reports.append)), reports


@pytest.fixture
def no_branching(monkeypatch):
    for solver in (cbc, highs):
        monkeypatch.setattr(solver, "branch", lambda *_: pytest.fail("rounding should have been enough"))


def assert_demand_is_bought(case, plan):
    """The generated networks start with no stock and reject 2%, and no shortage is allowed."""
    bought = plan.orders.groupby("product", observed=True)["quantity"].sum().to_numpy()
    network = case.network
    demand = network.products.total(network.outlets, network.outlets["demand"])
    assert 0.98 * bought == pytest.approx(1.01 * demand, rel=0.0101)


def varied(case, sheet, **columns):
    return build_case({**case.tables, sheet: case.tables[sheet].assign(**columns)}, case.settings)


def test_rounding_proves_the_compromise_within_the_gap(regional, searched):
    result = pick(regional, searched[0])
    assert result.status == "within_gap"
    assert_demand_is_bought(regional, result.plan)
    assert 0 < result.gap <= 0.005
    assert result.alpha < result.alpha_bound < result.alpha + 0.02
    assert result.memberships.cost == pytest.approx(result.memberships.performance, abs=0.05)


def test_every_report_on_the_way_gives_an_honest_answer(regional, searched):
    findings, reports = searched
    final = pick(regional, findings)
    answers = [pick(regional, report.partial) for report in reports]
    assert (answers[0].status, answers[-1].plan) == ("no_plan", final.plan)
    assert {answer.status for answer in answers} == {"no_plan", "feasible", "within_gap"}
    assert all(answer.alpha_bound >= final.alpha for answer in answers if answer.alpha is not None)
    assert {answer.levels for answer in answers} == {None, final.levels}


def test_other_weights_are_answered_at_once_and_then_bettered_at_the_same_levels(regional, searched):
    case = regional.with_settings(cost_weight=0.8)
    at_once = pick(case, searched[0])
    later = pick(case, search(case, Control(), searched[0]))
    assert (at_once.status, later.status) == ("feasible", "within_gap")
    assert at_once.alpha < later.alpha <= at_once.alpha_bound
    assert at_once.levels == later.levels


def test_a_question_already_answered_builds_no_model(regional, searched, monkeypatch):
    monkeypatch.setattr(state, "build_model", lambda *_: pytest.fail("the model was built"))
    assert search(regional, Control(), searched[0]) is searched[0]


def test_a_stop_at_the_first_plan_keeps_it_and_claims_no_compromise(regional):
    control = Control(lambda progress: control.stop.set() if progress.cost else None)
    result = solve(regional, control)
    assert result.status == "feasible"
    assert_demand_is_bought(regional, result.plan)
    assert "before it had found the best suppliers" in result.problems[-1].message


@pytest.mark.parametrize(
    "settings",
    [
        dict(method="best"),
        dict(rules="paper"),
        dict(max_suppliers=2),
        dict(method="maxmin", demand_tolerance=0.05),
        dict(method="auto", cost_aspiration=1, cost_tolerance=1e7, cost_weight=0.05),
    ],
    ids=str,
)
def test_rounding_alone_serves_every_method_and_both_rule_sets(regional, settings, no_branching):
    assert solve(regional.with_settings(gap=0.01, **settings)).status == "within_gap"


def test_a_plan_far_past_an_aspiration_is_not_good_enough(regional, searched, no_branching):
    reach = searched[0].reach
    wanted = 0.2 * reach.lowest_performance + 0.8 * reach.highest_performance
    loose = dict(cost_aspiration=2 * reach.highest_cost, cost_tolerance=3 * reach.highest_cost)
    case = regional.with_settings(performance_aspiration=wanted, **loose)
    at_once, later = pick(case, searched[0]), pick(case, search(case, Control(), searched[0]))
    assert (at_once.alpha, at_once.status, at_once.plan.cost) == (1, "feasible", reach.highest_cost)
    assert (later.alpha, later.status) == (1, "within_gap")
    assert later.plan.cost < 0.98 * reach.highest_cost


def test_rounding_alone_keeps_to_a_budget(regional, searched, no_branching):
    budget = 1.02 * searched[0].reach.lowest_cost
    result = solve(regional.with_settings(method="budget", budget=budget))
    assert result.status == "within_gap"
    assert 0.995 * budget < result.plan.cost <= budget


@pytest.mark.parametrize("terms", [dict(order_multiple=10), dict(order_cost=2000, minimum_order=200)], ids=str)
def test_rounding_alone_meets_order_terms(regional, terms, no_branching):
    assert solve(varied(regional, "Offers", **terms).with_settings(method="cheapest", gap=0.01)).status == "within_gap"


def test_a_limit_that_products_share_is_kept(regional):
    lanes = regional.tables["Truck lanes"]
    by_ltl = lanes["processing_point"] == lanes["processing_point"][0]
    case = varied(
        regional,
        "Truck lanes",
        truck_cost=lanes["truck_cost"].mask(by_ltl),
        ltl_rate=lanes["ltl_rate"].mask(by_ltl, 0.1),
        ltl_limit=lanes["ltl_limit"].mask(by_ltl, 1500),
    )
    result = solve(case.with_settings(method="cheapest", gap=0.01))
    freight = result.plan.freight
    assert result.status == "within_gap"
    assert freight["weight"][freight["processing_point"] == lanes["processing_point"][0]].max() == pytest.approx(1500)


def test_branching_takes_over_where_rounding_fails(monkeypatch):
    monkeypatch.setattr(construction.Construction, "construct", lambda *_, **__: None)
    monkeypatch.setattr(construction, "dive_full_model", lambda *_: None)
    result = solve(read_case(FISH))
    assert (result.status, result.plan.cost) == ("optimal", pytest.approx(573153.16))
