"""The checks of meaning that every case passes through, with or without files."""

import math

import pytest

from engine.case import schema
from engine.case.build import build_case
from engine.case.spelling import slips
from engine.problems import CaseError
from tests.cases import chain, chain_tables, periods

TWO = [dict(product="Rohu"), dict(product="Katle")]


def offer(**values):
    return dict(supplier="S", price=10) | values


def lane(**values):
    return [dict(processing_point="P", distribution_centre="D") | values]


def errors(**sheets):
    with pytest.raises(CaseError) as caught:
        chain(**sheets)
    return [problem.message for problem in caught.value.problems if problem.severity == "error"]


def periods_of(*names):
    return chain(demand=[dict(outlet="O", period=name, demand=1) for name in names])


def test_a_specific_row_overrides_a_general_one_column_by_column():
    offers = chain(
        products=TWO, offers=[offer(capacity=50), dict(supplier="S", product="Rohu", price=12)]
    ).network.offers
    assert offers["price"].tolist() == [12, 10] and offers["capacity"].tolist() == [50, 50]


def test_a_fuzzy_triple_is_overridden_whole():
    general = dict(outlet="O", demand=100, demand_low=50, demand_high=200)
    case = chain(products=TWO, demand=[general, dict(outlet="O", product="Rohu", demand=10)])
    assert case.network.outlets["demand_high"].tolist() == [10, 200]


def test_equally_specific_rows_that_disagree_are_an_error_until_their_overlap_is_settled():
    rows = [offer(product="Rohu"), offer(period="2", price=12)]
    (error,) = errors(products=TWO, periods=periods(2), offers=rows)
    assert "12 in the row for S, 2 but 10 in the row for S, Rohu" in error
    case = chain(products=TWO, periods=periods(2), offers=[*rows, offer(product="Rohu", period="2", price=11)])
    assert case.network.offers["price"].tolist() == [10, 11, 12]


def test_rows_that_agree_may_repeat_except_in_demand():
    assert len(chain(offers=[offer(), offer()]).network.offers) == 1
    assert "repeats the demand" in errors(demand=[dict(outlet="O", demand=5)] * 2)[0]


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (dict(offers=[offer(price=-1)]), "cannot be negative"),
        (dict(offers=[offer(price=-math.inf)]), "cannot be negative"),
        (dict(offers=[offer(price=math.inf)]), "too large"),
        (dict(offers=[offer(price="ten")]), "must be a number"),
        (dict(offers=[offer(price=None)]), "There is no Price for S, Fish, P"),
        (dict(offers=[offer(capacty=5)]), "Did you mean 'capacity'?"),
        (dict(offers=[offer(on_time=1.01)]), "share from 0 to 1"),
        (dict(offers=[offer(on_time=0.9, on_time_high=0.8)]), "below the likely value"),
        (dict(offers=[offer(on_time_low=0.8)]), "without On-time"),
        (dict(offers=[offer(lead_time=1.5)]), "whole number"),
        (dict(offers=[]), "names no supplier"),
        (dict(processing=[dict(processing_point="P", reject_rate=1)]), "below 100%"),
        (dict(truck_lanes=lane(truck_cost=1, truck_capacity=0)), "above 0"),
        (dict(truck_lanes=lane(truck_cost=1)), "no Truck capacity"),
        (dict(truck_lanes=lane()), "neither a Truck cost nor an LTL rate"),
        (dict(periods=periods(1) * 2), "listed twice"),
        (dict(periods=periods(2), offers=[offer(period="3")]), "no period '3'"),
        (dict(decisions=[dict(supplier="T", decision="forbid")]), "no supplier 'T'"),
        (dict(decisions=[dict(supplier="S", decision="maybe")]), "one of forbid, require"),
        (dict(scenarios=[dict(scenario="baseline", sheet="Offers", column="Price", change=1)]), "another name"),
    ],
)
def test_each_fault_is_one_error_that_names_its_cause(sheets, cause):
    assert cause in errors(**sheets)[0]
    assert len(errors(**sheets)) == 1


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (
            dict(
                products=TWO, processing=[dict(processing_point="P", product="Rohu")], offers=[offer(product="Katle")]
            ),
            "Processing has no row",
        ),
        (dict(offers=[offer(lead_time=1)]), "nothing can arrive"),
        (dict(offers=[offer(minimum_order=60, capacity=50)]), "nothing can be ordered"),
        (dict(truck_lanes=lane(ltl_rate=1, truck_capacity=5)), "has no Truck cost"),
        (dict(truck_lanes=lane(truck_cost=1, truck_capacity=5, ltl_limit=2)), "has no LTL rate"),
        (dict(periods=periods(2), outlets=[dict(period="2", opening_stock=5)]), "counts once"),
        (dict(centres=[dict(distribution_centre="D 2", holding_cost=1)]), "no row in Truck lanes or Delivery lanes"),
        (dict(demand=[]), "Demand has no rows"),
        (
            dict(
                products=TWO,
                offers=[offer(product="Rohu")],
                decisions=[dict(supplier="S", product="Katle", decision="require")],
            ),
            "no such offer",
        ),
    ],
)
def test_input_without_effect_gets_a_warning(sheets, cause):
    (warning,) = chain(**sheets).warnings
    assert warning.severity == "warning" and cause in warning.message


def test_names_match_loosely_and_are_shown_as_their_own_sheet_first_spells_them():
    case = chain(products=[dict(product=" Café Noir ")], offers=[offer(product="CAFE\u0301  noir", period="ALL")])
    assert case.names["product"] == ("Café Noir",) and len(case.network.offers) == 1


def test_all_covers_the_names_from_every_sheet():
    case = chain(products=[dict(product="all", weight=3)], demand=[dict(outlet="O", product="Rohu", demand=1)])
    assert case.names["product"] == ("Rohu",) and case.network.products["weight"].tolist() == [3]


def test_a_misspelt_site_that_leads_nowhere_is_an_error():
    lanes = [dict(distribution_centre="D", outlet="Mumbai", delivery_cost=1)]
    demand = [dict(outlet="Mumbai", product="Rohu", demand=1), dict(outlet="Mumbia", product="Katle", demand=1)]
    assert errors(products=TWO, delivery_lanes=lanes, demand=demand) == [
        "There is no outlet 'Mumbia' in Delivery lanes. Did you mean 'Mumbai'? If not, add it there."
    ]


def test_names_that_differ_on_purpose_are_not_slips():
    near = slips(["DC 1", "DC 2", "DC 11", "DC1", "Dock A", "Dock B", "Store East", "Store West", "Delhi", "Dehli"])
    assert {name for name, others in near.items() if others} == {"DC 1", "DC1", "Delhi", "Dehli"}


@pytest.mark.parametrize(
    "order",
    [
        ("2", "9", "10"),
        ("W1", "W2", "W10"),
        ("Q4 2025", "Q1 2026", "Q2 2026"),
        ("2025-12-29", "2026-01-05", "2026-02-02"),
        ("29/12/2025", "05/01/2026", "02/02/2026"),
        ("12/29/2025", "1/5/2026", "2/2/2026"),
        ("Dec 2025", "Jan 2026", "Feb 2026"),
    ],
)
def test_periods_that_have_an_order_are_sorted(order):
    case = periods_of(*reversed(order))
    assert case.names["period"] == order and not case.warnings


def test_other_periods_stay_as_they_appear_and_a_periods_sheet_decides():
    assert periods_of("Nov", "Dec", "Jan").names["period"] == ("Nov", "Dec", "Jan")
    assert chain(periods=[dict(period="W52"), dict(period="W1")]).names["period"] == ("W52", "W1")


def test_a_doubtful_order_of_periods_is_never_silent():
    assert "planned from 'W1'" in periods_of("W51", "W52", "W1").warnings[0].message
    assert "'Wek 3' is not like the other" in periods_of("Week 1", "Week 2", "Wek 3").warnings[0].message
    assert "day first or month first" in periods_of("01/02/2026", "02/01/2026").warnings[0].message
    with pytest.raises(CaseError, match="day first or month first"):
        periods_of("02/01/2026", "03/03/2026", "01/02/2026")


@pytest.mark.parametrize(
    ("listed", "typed"),
    [("1", "1.0"), ("W01", "w 1"), ("2026-01-05", "5 Jan 2026"), ("2026-01-05", "1/5/2026"), ("2026-01-05", "46027")],
)
def test_one_period_may_be_spelt_in_several_ways(listed, typed):
    case = chain(periods=[dict(period=listed)], demand=[dict(outlet="O", period=typed, demand=7)])
    assert case.names["period"] == (listed,) and case.network.total_demand == 7


@pytest.mark.parametrize("count", [120, 2000])
def test_a_case_too_large_with_all_spelt_out_is_refused(count):
    outlets = [dict(outlet=f"O{at}") for at in range(count)]
    lanes = [dict(distribution_centre="D", delivery_cost=1)]
    products = [dict(product=f"P{at}") for at in range(50)]
    (error,) = errors(products=products, periods=periods(100), outlets=outlets, delivery_lanes=lanes)
    assert "With All spelt out" in error and "The limit is" in error


def test_a_case_rebuilt_from_its_expanded_tables_is_the_same():
    case = build_case(chain_tables(products=TWO, periods=periods(3), outlets=[dict(opening_stock=5)]))
    spelt_out = {sheet.name: case.expanded[sheet.name].frame() for sheet in schema.NETWORK_SHEETS}
    again = build_case(dict(case.tables) | spelt_out)
    assert again.names == case.names and not again.warnings
    assert all(again.expanded[name].frame().equals(table.frame()) for name, table in case.expanded.items())
