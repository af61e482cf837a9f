import math

import pytest

from engine.analysis.answers import solve
from engine.analysis.what_if.scenarios import (
    Scenario,
    adding,
    point_out,
    scenario_problems,
    scenarios_of,
    supplier_out,
    with_scenarios,
)
from engine.problems import CaseError
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from tests.cases import chain, periods
from tests.what_if.networks import edit, market

FUZZY = [dict(outlet="O", demand=100, demand_low=80, demand_high=140)]


def edited(*edits, **sheets):
    case = market(scenarios=list(edits), **sheets)
    return scenarios_of(case)[0].apply(case)


def triple(case):
    return [case.network.outlets[f"demand_{side}"][0] for side in ("low", "likely", "high")]


def said(case):
    return " ".join(problem.message for problem in case.warnings)


def test_an_edit_reaches_one_period_of_a_row_that_says_all():
    case = edited(edit("Offers", "Price", "+50%", supplier="Cheap", period="2"), periods=periods(3))
    assert case.network.offers["price"].tolist() == [10, 15, 10, 12, 12, 12]
    assert case.warnings == ()


@pytest.mark.parametrize(
    ("column", "change", "expected"),
    [
        ("Demand", "-50%", [40, 50, 70]),
        ("Demand", "90", [90, 90, 90]),
        ("Demand high", "+50%", [80, 100, 210]),
        ("Demand low", "60", [60, 100, 140]),
    ],
)
def test_a_fuzzy_value_changes_as_a_whole_unless_one_side_is_named(column, change, expected):
    assert triple(edited(edit("Demand", column, change), demand=FUZZY)) == expected


def test_a_missing_high_value_scales_from_the_likely_one():
    assert triple(edited(edit("Demand", "Demand high", "+25%"))) == [100, 100, 125]


def test_an_edit_gets_the_checks_of_a_workbook():
    with pytest.raises(CaseError, match=r"In 'Test': Demand high is 70, below the likely value"):
        edited(edit("Demand", "Demand high", "-50%"), demand=FUZZY)
    with pytest.raises(CaseError, match="no Truck capacity"):
        edited(edit("Truck lanes", "Truck cost", "500"))


def test_an_empty_cell_scales_from_its_default():
    assert edited(edit("Offers", "On-time", "-50%")).network.offers["on_time"].tolist() == [0.4, 0.5]
    assert edited(edit("Products", "Weight", "+100%")).network.products["weight"].tolist() == [2]


def test_an_empty_ltl_limit_scales_from_one_truckload():
    lanes = [dict(processing_point="P", distribution_centre="D", truck_cost=9, truck_capacity=80, ltl_rate=1)]
    case = edited(edit("Truck lanes", "LTL limit", "-25%"), truck_lanes=lanes)
    assert case.network.freight["ltl_limit"].tolist() == [60]


def test_scaling_leaves_no_limit_alone_and_says_so():
    offers = [dict(supplier="Cheap", price=10, capacity=60), dict(supplier="Good", price=12)]
    case = edited(edit("Offers", "Capacity", "-50%"), offers=offers)
    assert case.network.offers["capacity"].tolist() == [30, math.inf]
    assert "1 of its 2 values with no limit" in said(case)
    assert "changes nothing, since Capacity has no limit" in said(edited(edit("Offers", "Capacity", "-50%")))


def test_a_cut_of_100_percent_closes_even_an_offer_with_no_limit():
    assert solve(edited(edit("Offers", "Capacity", "-100%", supplier="Cheap"))).plan.cost == 1200


def test_scaling_gives_no_lane_trucks_and_allows_no_shortage():
    case = edited(edit("Truck lanes", "Truck cost", "-100%"), edit("Outlets", "Shortage cost", "+10%"), outlets=[{}])
    assert math.isnan(case.network.freight["truck_cost"][0])
    assert math.isnan(case.network.outlets["shortage_cost"][0])
    assert said(case).count("changes nothing") == 2


def test_a_rate_stops_at_one_with_a_warning():
    case = edited(edit("Offers", "On-time", "+10%"))
    assert case.network.offers["on_time"].tolist() == pytest.approx([0.88, 1])
    assert "takes 1 of its 2 values past 100%" in said(case)


def test_a_lead_time_is_rounded_up_with_a_warning():
    case = edited(
        edit("Offers", "Lead time", "+50%"), offers=[dict(supplier="S", price=1, lead_time=1)], periods=periods(3)
    )
    assert case.network.offers["lead_time"].tolist() == [2]
    assert "rounds up" in said(case)


def test_a_value_can_be_set_on_an_optional_sheet_without_rows():
    assert solve(edited(edit("Outlets", "Inspection cost", "3", outlet="O"))).plan.cost == 1300


def test_edits_of_one_value_apply_in_order_and_say_so():
    rise, fix = edit("Offers", "Price", "+50%"), edit("Offers", "Price", "20", supplier="Good")
    assert edited(fix, rise).network.offers["price"].tolist() == [15, 30]
    assert edited(rise, fix).network.offers["price"].tolist() == [15, 20]
    assert "comes on top of" in said(edited(fix, rise))
    assert "replaces" in said(edited(rise, fix))


def test_an_edit_that_the_model_cannot_feel_is_pointed_out():
    case = edited(edit("Outlets", "Opening stock", "30", period="2"), periods=periods(2))
    assert "same as the baseline" in said(case)


@pytest.mark.parametrize(
    "row",
    [
        edit("Offers", "Price", "+10%", supplier="Cheap", product="Eel"),
        edit("Demand", "Demand", "50", product="Eel"),
        edit("Centres", "Holding cost", "+10%"),
    ],
)
def test_an_edit_that_matches_nothing_is_an_error(row):
    case = chain(
        products=[dict(product="Fish"), dict(product="Eel")],
        offers=[dict(supplier="Cheap", product="Fish", price=10)],
        demand=[dict(outlet="O", product="Fish", demand=100)],
        scenarios=[edit("Offers", "Price", "+1%", "Sound"), row],
    )
    [problem] = scenario_problems(case)
    assert (problem.severity, problem.place.sheet) == ("error", "Scenarios")
    assert problem.message.startswith("In 'Test'")
    assert f"matches no row of {row['sheet']}" in problem.message


def test_a_supplier_that_is_out_does_not_score_under_paper_rules():
    case = market({"rules": "paper", "method": "best"}, periods=periods(2))
    assert solve(case).plan.performance == 4
    assert solve(Scenario("Out", supplier_out(case, "Good", ["2"])).apply(case)).plan.performance == pytest.approx(3.8)


def test_a_point_that_is_out_does_not_score_under_paper_rules():
    lanes = [dict(processing_point=point, distribution_centre="D", ltl_rate=0) for point in "PQ"]
    case = market({"rules": "paper", "method": "best"}, truck_lanes=lanes, processing=[dict(processing_point="All")])
    assert solve(case).plan.performance == 4
    assert solve(Scenario("Out", point_out(case, "Q")).apply(case)).plan.performance == 2


@pytest.mark.parametrize(("when", "cost"), [((), 2000), (["1"], 2000), (["2"], 1700)])
def test_a_point_closed_from_the_start_loses_its_opening_stock(when, cost):
    case = market(
        periods=periods(2),
        processing=[dict(processing_point="P"), dict(processing_point="Q", opening_stock=30)],
        truck_lanes=[dict(processing_point="All", distribution_centre="D", ltl_rate=0)],
    )
    assert solve(Scenario("Out", point_out(case, "Q", when)).apply(case)).plan.cost == cost


def test_adding_joins_a_scenario_of_the_same_name_and_refuses_the_baselines():
    case = adding(
        market(scenarios=[edit("Offers", "Price", "+10%")]), Scenario(" test", supplier_out(market(), "Good"))
    )
    assert [(one.name, one.changes) for one in scenarios_of(case)] == [
        ("Test", ("Price +10%", "Capacity set to 0 for Good"))
    ]
    with pytest.raises(CaseError, match="another name"):
        adding(case, Scenario("baseline", supplier_out(market(), "Good")))


def test_scenarios_come_back_from_the_workbook():
    rows = [
        edit("Offers", "On-time", "-12.5%", "=1+1", supplier="Good"),
        edit("Offers", "On-time", "0.95", "007"),
        edit("Demand", "Demand high", "+5%", "007", period="1"),
    ]
    scenarios = scenarios_of(market(scenarios=rows))
    saved = case_workbook(with_scenarios(market(), scenarios))
    assert scenarios_of(read_case([("case.xlsx", saved)])) == scenarios


def test_edits_read_as_words():
    case = market(periods=periods(3), scenarios=[edit("Outlets", "Holding cost", "2.5", period="3")])
    assert scenarios_of(case)[0].changes == ("Holding cost in Outlets set to 2.5 for period 3",)
    assert Scenario("", supplier_out(market(periods=periods(3)), "Good", ["1", "3"])).changes == (
        "Capacity set to 0 for Good, in periods 1 and 3",
    )
