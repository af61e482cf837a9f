from dataclasses import replace

import pytest

from engine.analysis.answers import solve
from engine.analysis.what_if.comparison import Comparison, basis, compare
from engine.analysis.what_if.decisions import Decision, cost_of_decisions, deciding, decisions_of, with_decisions
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.variants import Change, ScenarioResult
from engine.case.settings import Settings
from engine.problems import CaseError, Place, Problem
from engine.reporting.comparison import tables
from engine.solving.control import Control
from tests.cases import periods
from tests.what_if.networks import edit, market
from tests.what_if.workbook_edits import assert_same_as_in_the_workbook, fish_with_scenarios


@pytest.mark.slow
def test_a_scenario_gives_the_same_result_as_the_same_edit_in_the_workbook():
    assert_same_as_in_the_workbook(compare(fish_with_scenarios()))


@pytest.fixture(scope="module")
def compared():
    scenarios = [
        edit("Offers", "Capacity", "40", "Scarce"),
        edit("Offers", "Capacity", "0", "No Cheap", supplier="Cheap"),
        edit("Truck lanes", "LTL rate", "2", "Dear LTL"),
    ]
    lanes = [dict(processing_point="P", distribution_centre="D", truck_cost=150, truck_capacity=100, ltl_rate=1)]
    reports = []
    case = market(scenarios=scenarios, truck_lanes=lanes)
    return compare(case, Control(on_progress=reports.append), baseline=solve(case)), reports


@pytest.mark.slow
def test_an_infeasible_scenario_has_its_diagnosis_and_stops_no_other(compared):
    comparison, _ = compared
    assert [(result.name, result.status, result.cost) for result in comparison.results] == [
        ("Baseline", "optimal", 1100),
        ("Scarce", "infeasible", None),
        ("No Cheap", "optimal", 1300),
        ("Dear LTL", "optimal", 1150),
    ]
    assert "60 units of demand unmet, at O. No other change can" in comparison.results[1].problems[0].message


def test_the_tables_say_what_moved(compared):
    comparison, _ = compared
    assert tables.side_by_side(comparison).worded("$").iloc[2].tolist() == [
        *("No Cheap", "0.0%", "$1,300", "+$200.00", "+18.18%", "100.00%", "+10.00 points", "Proven optimal")
    ]
    assert tables.what_moved(comparison).worded("").iloc[1:, 2:].to_numpy().tolist() == [
        ["Moves Fish to Good", "Same modes"],
        ["Same shares", "1 load changed"],
    ]
    assert tables.freight_moves(comparison).frame.to_numpy().tolist() == [["Dear LTL", "P", "D", "1", "LTL", "TL"]]


def test_progress_counts_up_from_the_known_baseline_and_carries_what_is_finished(compared):
    _, reports = compared
    assert [(report.done, report.total) for report in reports] == [(1, 4), (2, 4), (3, 4), (4, 4)]
    assert [sum(one.status != "no_plan" for one in report.partial.results) for report in reports] == [1, 2, 3, 4]


def test_a_scenario_that_cannot_be_made_is_refused_before_any_solving():
    reports = []
    with pytest.raises(CaseError, match="matches no row"):
        compare(market(scenarios=[edit("Centres", "Holding cost", "+10%")]), Control(on_progress=reports.append))
    assert reports == []


@pytest.mark.parametrize(
    ("proof", "is_marked"),
    [
        (dict(status="optimal", method="fgp", gap=0.0), False),
        (dict(status="within_gap", gap=0.0009), False),
        (dict(status="within_gap", gap=0.0011), True),
        (dict(status="within_gap", method="fgp", gap=0.0009), True),
    ],
)
def test_a_difference_of_a_thousandth_is_marked_if_the_gap_could_explain_it(proof, is_marked):
    baseline = replace(solve(market({"gap": 0.0025})), **proof)
    dearer = solve(market(offers=[dict(supplier="S", price=10.01)]))
    results = tuple(ScenarioResult.of(Change(), result) for result in (baseline, dearer))
    listing = tables.side_by_side(Comparison(market(), results))
    assert (listing.frame["Result"][1] == tables.WITHIN_GAP) == is_marked == any(tables.marks_explained(listing))


@pytest.mark.slow
def test_typed_levels_hold_for_every_scenario_and_automatic_ones_follow_it():
    case = market({"method": "fgp", "cost_tolerance": 2000}, scenarios=[edit("Offers", "Price", "+50%")])
    levels = [result.levels for result in compare(case).results]
    assert [(one.cost_aspiration, one.cost_tolerance) for one in levels] == [(1000, 2000), (1500, 2000)]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        (dict(cost_weight=0.7), ["70% on cost and 30% on performance", "Goal levels are automatic"]),
        (dict(cost_tolerance=5), ["that you typed (cost limit)", "The other levels are automatic"]),
        (dict(method="cheapest"), ["goal levels play no part"]),
        (dict(method="budget", budget=2500, currency="$"), ["same budget of $2,500"]),
    ],
)
def test_the_basis_says_which_levels_were_used(settings, words):
    assert [phrase for phrase in words if phrase not in " ".join(basis(Settings(**settings)))] == []


@pytest.mark.slow
def test_losses_are_ranked_and_the_tornado_is_widest_first():
    lanes = [dict(processing_point="P", distribution_centre="D", ltl_rate=2)]
    study = dependence(market({"method": "best"}, truck_lanes=lanes))
    assert [(result.name, result.cost) for result in study.losses.results] == [
        ("Baseline", 1200),
        ("Without P", None),
        ("Without Cheap", 1400),
        ("Without Good", 1200),
    ]
    tornado = study.tornado()
    assert tornado["factor"].tolist() == ["Demand", "Prices", "Freight"]
    assert tornado["up"].tolist() == pytest.approx([120, 100, 20])
    assert tornado["down"].tolist() == pytest.approx([-120, -100, -20])
    assert "none: holding, spoilage" in study.swing_notes[-1]


@pytest.mark.slow
def test_decisions_are_costed_together_and_each_alone():
    case = deciding(market(periods=periods(3)), Decision("forbid", dict(supplier="Cheap", period="1")))
    case = deciding(case, Decision("require", dict(supplier="Good", period="2")))
    case = market(
        periods=periods(3),
        decisions=case.tables["Decisions"],
        outlets=[dict(holding_cost=9)],
        centres=[dict(holding_cost=9)],
    )
    assert [(result.name, result.cost) for result in cost_of_decisions(case).results] == [
        ("Free choice", 3000),
        ("All your decisions", 3400),
        ("Forbid Cheap for period 1", 3200),
        ("Require Good for period 2", 3200),
    ]


def test_a_new_decision_replaces_one_for_the_same_names_and_needs_an_offer():
    offers = [dict(supplier="S", price=1), dict(supplier="Late", period="2", price=1)]
    case = market(periods=periods(2), offers=offers, decisions=[dict(supplier="S", decision="forbid")])
    assert list(map(str, decisions_of(deciding(case, Decision("require", dict(supplier="S")))))) == ["Require S"]
    with pytest.raises(CaseError, match="matches no offer"):
        deciding(case, Decision("require", dict(supplier="Late", period="1")))
    with pytest.raises(CaseError, match="no decisions"):
        cost_of_decisions(market())


def test_a_change_of_decisions_keeps_the_readers_warnings_and_renews_its_own():
    unread = Problem("warning", "The column 'Capacty' is not used.", Place(sheet="Offers"))
    offers = [dict(supplier="S", price=10), dict(supplier="Late", price=9, period="2")]
    case = replace(market(periods=periods(2), offers=offers), warnings=(unread,))
    idle = with_decisions(case, [Decision("forbid", dict(supplier="Late", period="1"))])
    assert [problem.place.sheet for problem in idle.warnings] == ["Offers", "Decisions"]
    assert with_decisions(idle, []).warnings == (unread,)
