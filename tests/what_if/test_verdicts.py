"""What a comparison says first of a plan: the demand that it leaves unmet, and a limit that it passes."""

import io

import openpyxl
import pytest

from engine.analysis.answers import solve
from engine.analysis.diagnosis import diagnose
from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.scenarios import Edit, Scenario, adding, scenario_problems, supplier_out
from engine.analysis.what_if.variants import Batch
from engine.problems import CaseError
from engine.reporting.comparison import tables
from engine.reporting.comparison.workbook import comparison_workbook
from tests.cases import chain, two_suppliers

HERE = Batch(workers=1)
DEARER = Scenario("Dearer", (Edit("Offers", "Price", "+50%"),))


@pytest.mark.slow
def test_unmet_demand_ranks_above_cost_even_where_it_has_a_price():
    offers = [
        dict(supplier="Small", product="Fish", price=10),
        dict(supplier="Cheap", product="Crab", price=1),
        dict(supplier="Dear", product="Crab", price=10),
    ]
    case = chain(products=[dict(product="Fish"), dict(product="Crab")], offers=offers, outlets=[dict(shortage_cost=12)])
    study = dependence(case, batch=HERE)
    rows = tables.side_by_side(study.losses).worded("£").iloc[2:4, [0, 1, 3, -1]]
    assert rows.to_numpy().tolist() == [
        ["Without Small", "50.0%", "+£200.00", "Leaves demand unmet"],
        ["Without Cheap", "0.0%", "+£900.00", "Proven optimal"],
    ]
    summary = openpyxl.load_workbook(io.BytesIO(comparison_workbook(case, study)))["Summary"]
    assert summary["A3"].value == "Demand goes unmet: 100.0% in 'Without P' and 50.0% in 'Without Small'."
    assert (summary["B4"].value, summary["B7"].value) == ("Demand unmet", 0.5)


@pytest.mark.slow
def test_a_scenario_beyond_the_only_typed_limit_has_its_cheapest_plan_marked():
    comparison = compare(adding(two_suppliers(cost_tolerance=1150), DEARER), batch=HERE)
    dearer = comparison.results[1]
    assert dearer.cost == pytest.approx(1500)
    assert tables.side_by_side(comparison).frame["Result"].tolist() == ["Proven optimal", "Past your limit"]


@pytest.mark.parametrize(
    ("settings", "cost", "met"),
    [
        ({"cost_tolerance": 900, "cost_weight": 0.95}, 1000, (0, 0)),
        ({"cost_tolerance": 900, "method": "auto"}, 1000, (0, 0)),
        ({"cost_aspiration": 1300}, 1200, (1, 1)),
        ({"performance_tolerance": 2.5}, 1200, (0, 0)),
        ({"performance_aspiration": 1.0}, 1000, (1, 1)),
    ],
)
def test_a_lone_level_beyond_every_plan_gives_the_nearest(settings, cost, met):
    result = solve(two_suppliers(**settings))
    assert result.plan.cost == pytest.approx(cost)
    assert (result.memberships.cost, result.memberships.performance) == pytest.approx(met)
    assert any("your" in problem.message and "limit" in problem.message for problem in result.problems) == (met[0] == 0)


def test_a_method_that_never_passes_a_limit_says_that_it_is_out_of_reach():
    assert solve(two_suppliers(cost_tolerance=900, method="weighted")).status == "goals_unreachable"


def test_a_scenario_is_not_added_twice():
    with pytest.raises(CaseError, match="It has this change already"):
        adding(adding(two_suppliers(), DEARER), DEARER)


def test_a_scenario_says_which_orders_outlast_a_supplier():
    case = chain(open_orders=[dict(supplier="S", product="Fish", period="1", quantity=5)])
    (told,) = scenario_problems(case, [Scenario("Out", (Edit("Offers", "Capacity", "0"),))])
    assert "The Open orders from S still arrive" in told.message
    assert not scenario_problems(case, [Scenario("Out", supplier_out(case, "S"))])


def test_a_shut_dock_is_opened_and_its_contract_left_alone():
    contract = dict(supplier="S", product="Fish", period="Together", minimum_quantity=50)
    shut = [dict(processing_point="P", receiving_capacity=0)]
    found = diagnose(chain(processing=shut, contracts=[contract], outlets=[dict(shortage_cost=20)]))
    assert found.problems[0].message.startswith("P is shut")
    assert [change.column for change in found.changes] == ["Receiving capacity"]


def test_caution_is_named_where_it_raises_the_demand_that_cannot_be_met():
    demand = [dict(outlet="O", demand=100, demand_low=60, demand_high=140)]
    case = chain({"caution": 1}, demand=demand, offers=[dict(supplier="S", price=1, capacity=120)])
    assert "Caution is 100%" in " ".join(problem.message for problem in diagnose(case).problems)
