"""The checks of meaning that every case passes through, with or without files."""

import math

import pytest

from engine.case import schema
from engine.case.build import build_case
from engine.case.spelling import slips
from tests.case.saying import errors
from tests.cases import chain, chain_tables, periods

TWO = [dict(product="Rohu"), dict(product="Katle")]


def offer(**values):
    return dict(supplier="S", price=10) | values


def lane(**values):
    return [dict(processing_point="P", distribution_centre="D") | values]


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
        (dict(periods=periods(3), outlets=[dict(period=at, opening_stock=5) for at in "12"]), "later goods in Stock"),
        (dict(products=[dict(product="Milk", spoilage_rate=1)]), "loses 50% of the stock"),
        (dict(periods=periods(3), demand=[dict(outlet="O", period=at, demand=1) for at in "13"]), "no row for '2'"),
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


@pytest.mark.parametrize("other", ["Green Valey Dairy", "GreenValley Dairy", "Green Valley Dairy Ltd."])
def test_a_supplier_much_like_another_is_new_only_if_the_two_compete(other):
    usual = dict(supplier="Green Valley Dairy", price=10, capacity=100)
    (warning,) = chain(periods=periods(3), offers=[usual, dict(supplier=other, period="2", price=8)]).warnings
    assert f"'{other}' is a new supplier. Did you mean 'Green Valley Dairy'?" in warning.message
    assert not chain(offers=[usual, dict(supplier=other, price=8)]).warnings


def test_a_code_with_a_decimal_point_is_the_same_name():
    case = chain(products=[dict(product="123")], demand=[dict(outlet="O", product="123.0", demand=7)])
    assert case.names["product"] == ("123",) and case.network.total_demand == 7
    assert chain(products=[dict(product="1.1"), dict(product="1.10")]).names["product"] == ("1.1", "1.10")


def test_no_hint_names_what_differs_only_in_its_digits():
    (error,) = errors(products=[dict(product="Milk 1")], offers=[offer(), offer(product="Milk 2")])
    assert "no product 'Milk 2'" in error and "Did you mean" not in error


def test_repeated_demand_is_added_up_on_request():
    rows = [dict(outlet="O", demand=5), dict(outlet="O", demand=7, demand_high=9), dict(outlet="O", demand=1)]
    case = build_case(chain_tables(demand=rows), add_up=True)
    (row,) = case.tables["Demand"].to_dict("records")
    assert (row["demand"], row["demand_high"]) == (13, 15) and math.isnan(row["demand_low"])
    assert "2 repeated rows" in case.warnings[0].message


def test_a_second_price_or_a_second_truck_is_shown_its_own_sheet():
    assert "Price breaks" in errors(offers=[offer(), offer(price=9, minimum_order=500)])[0]
    assert "Price breaks" not in errors(offers=[offer(), offer(price=9)])[0]
    trucks = lane(truck_cost=90, truck_capacity=1000) + lane(truck_cost=40, truck_capacity=300)
    assert all("Vehicles" in error for error in errors(truck_lanes=trucks))


def test_names_that_differ_on_purpose_are_not_slips():
    near = slips(["DC 1", "DC 2", "DC 11", "DC1", "Dock A", "Dock B", "Store East", "Store West", "Delhi", "Dehli"])
    assert {name for name, others in near.items() if others} == {"DC 1", "DC1", "Delhi", "Dehli"}


@pytest.mark.parametrize("count", [pytest.param(120, marks=pytest.mark.slow), 2000])
def test_a_case_too_large_with_all_spelt_out_is_refused(count):
    outlets = [dict(outlet=f"O{at}") for at in range(count)]
    lanes = [dict(distribution_centre="D", delivery_cost=1)]
    products = [dict(product=f"P{at}") for at in range(50)]
    (error,) = errors(products=products, periods=periods(100), outlets=outlets, delivery_lanes=lanes)
    assert "With All spelt out" in error and "The limit is" in error


def test_the_size_limit_counts_batches():
    def sheets(shelf_life):
        outlets = [dict(distribution_centre="D", outlet=f"O{at}", delivery_cost=1) for at in range(40)]
        products = [dict(product="Cheese", shelf_life=shelf_life)]
        return dict(products=products, periods=periods(365), delivery_lanes=outlets, demand=[dict(demand=1)])

    (error,) = errors(**sheets(120))
    assert "'Cheese' has up to 120 at a time" in error and "Shelf life" in error
    assert all(chain(**sheets(life)).names for life in (7, 5000))


def test_a_case_rebuilt_from_its_expanded_tables_is_the_same():
    case = build_case(chain_tables(products=TWO, periods=periods(3), outlets=[dict(safety_stock=5)]))
    spelt_out = {sheet.name: case.expanded[sheet.name].frame() for sheet in schema.NETWORK_SHEETS}
    again = build_case(dict(case.tables) | spelt_out)
    assert again.names == case.names and not again.warnings
    assert all(again.expanded[name].frame().equals(table.frame()) for name, table in case.expanded.items())
