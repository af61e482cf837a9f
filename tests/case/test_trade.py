"""The sheets of a running business: how their rows combine, and what is wrong with them."""

import pandas as pd
import pytest

from engine.case import schema
from engine.case.build import build_case
from engine.case.table import MISSING
from engine.case.trade_tables import typed_rows
from engine.problems import CaseError
from tests.case.saying import errors, warnings
from tests.cases import chain, periods

TWO = [dict(product="Milk", volume=1), dict(product="Cream", volume=0)]
NO_VOLUME = [dict(product="Milk", volume=1), dict(product="Cream")]
BOTH = dict(
    delivery_lanes=[dict(distribution_centre="D", outlet="D", delivery_cost=0)], demand=[dict(outlet="D", demand=1)]
)


def step(quantity, **values):
    return dict(supplier="S", from_quantity=quantity) | values


def contract(**values):
    return dict(supplier="S", product="Together", processing_point="Together", period="Together") | values


def van(**values):
    return dict(processing_point="P", distribution_centre="D", vehicle="Van", truck_cost=5, truck_capacity=9) | values


def lane(**values):
    return [dict(processing_point="P", distribution_centre="D") | values]


def columns(case, sheet, *fields):
    return list(zip(*(case.expanded[sheet][field].tolist() for field in fields), strict=True))


def test_stock_rows_stay_apart_and_arrive_in_the_first_period_unless_they_say():
    rows = [dict(site="d", quantity=1), dict(site="D", quantity=1), dict(site="O", quantity=3, arrives="2.0")]
    case = chain(periods=periods(2), stock=rows)
    assert columns(case, "Stock", "distribution_centre", "outlet", "period", "quantity") == [
        (0, MISSING, 0, 1),
        (0, MISSING, 0, 1),
        (MISSING, 0, 1, 3),
    ]


def test_space_for_a_type_of_site_overrides_all_and_yields_to_a_name():
    lanes = [dict(distribution_centre="D", outlet=outlet, delivery_cost=0) for outlet in ("O", "Z")]
    rows = [dict(site="Z", space=1), dict(site="All", site_type="Outlet", space=2), dict(site="All", space=3)]
    case = chain(products=TWO, delivery_lanes=lanes, space=rows)
    assert columns(case, "Space", "outlet", "space") == [(MISSING, 3), (0, 2), (1, 1)]


def test_a_site_type_tells_a_centre_from_an_outlet_of_the_same_name():
    case = chain(stock=[dict(site="D", site_type="outlet", quantity=1)], **BOTH)
    assert columns(case, "Stock", "distribution_centre", "outlet") == [(MISSING, 0)]


def test_an_open_order_needs_no_offer():
    case = chain(open_orders=[dict(supplier="Gone", quantity=5)])
    assert case.names["supplier"] == ("S", "Gone") and len(case.expanded["Offers"]) == 1 and not case.warnings


def test_price_breaks_form_one_ladder_in_which_a_price_overrides_a_discount():
    rows = [step(200, discount=0.2), step(100, discount=0.1), step(100, product="Cream", price=8.5)]
    ladders = (
        chain(products=TWO, price_breaks=rows).expanded["Price breaks"].frame().fillna({"price": 0, "discount": 0})
    )
    assert ladders[["product", "from_quantity", "price", "discount", "applies_to"]].to_numpy().tolist() == [
        ["Milk", 100, 0, 0.1, "all units"],
        ["Milk", 200, 0, 0.2, "all units"],
        ["Cream", 100, 8.5, 0, "all units"],
        ["Cream", 200, 0, 0.2, "all units"],
    ]


def test_every_contract_holds_for_each_name_or_for_their_sum():
    rows = [contract(product="All", maximum_quantity=9), contract(product="together", maximum_quantity=12)]
    assert columns(chain(products=TWO, contracts=rows), "Contracts", "product", "maximum_quantity", "row") == [
        (0, 9, 0),
        (1, 9, 0),
        (schema.TOGETHER_CODE, 12, 1),
    ]


@pytest.mark.parametrize(
    "sheets",
    [
        dict(truck_lanes=lane(), vehicles=[van(vehicle="Truck")]),
        dict(price_breaks=[step(50, price=12, applies_to="extra units")]),
        dict(
            products=NO_VOLUME,
            processing=[dict(processing_point="P", product="Milk")],
            offers=[dict(supplier="S", product="Milk", price=1)],
            vehicles=[van(truck_volume=3)],
        ),
        dict(
            periods=periods(2),
            offers=[dict(supplier="S", price=1, lead_time=1)],
            contracts=[contract(supplier="All", period="All", minimum_quantity=5)],
        ),
        dict(
            periods=periods(2),
            offers=[dict(supplier="S", price=1, lead_time=1)],
            contracts=[contract(period="All", minimum_quantity=5)],
            open_orders=[dict(supplier="S", period="1", quantity=5)],
        ),
    ],
)
def test_these_are_in_order(sheets):
    assert not chain(**sheets).warnings


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (dict(products=[dict(product="Milk", shelf_life=0)]), "at least 1"),
        (dict(products=[dict(product="Milk", shelf_life=1.5)]), "whole number of periods"),
        (dict(truck_lanes=lane(ltl_rate=1, transit_time=20_000)), "at most 10,000"),
        (dict(stock=[dict(site="Q", quantity=1)]), "no centre or outlet 'Q'"),
        (dict(stock=[dict(site="P", quantity=1)]), "belong in Open orders"),
        (dict(stock=[dict(site="O")]), "There is no Quantity for O"),
        (dict(stock=[dict(site="O", quantity=1, arrives="2")]), "no period '2'"),
        (dict(stock=[dict(site="O", quantity=1, site_type="distribution centre")]), "Write 'outlet'"),
        (dict(stock=[dict(site="D", quantity=1)], **BOTH), "Site type"),
        (dict(space=[dict(site="O", space=1)]), "Space needs the Volume of 'Fish'"),
        (dict(products=NO_VOLUME, space=[dict(site="D", space=1)]), "'Cream' has no Volume"),
        (dict(products=NO_VOLUME, vehicles=[van(truck_volume=3)]), "'Cream' has no Volume"),
        (dict(truck_lanes=lane(truck_cost=1, truck_capacity=1, truck_volume=1)), "Truck volume needs the Volume"),
        (dict(products=TWO, vehicles=[van(truck_volume=0)]), "above 0"),
        (dict(vehicles=[van(trucks_available=1.5)]), "whole number"),
        (dict(vehicles=[van(truck_capacity=None)]), "no Truck capacity for P, D, Van"),
        (dict(vehicles=[van(distribution_centre="E")]), "no distribution centre 'E'"),
        (dict(truck_lanes=lane(truck_cost=1, truck_capacity=1), vehicles=[van(vehicle="truck")]), "another name"),
        (
            dict(
                products=TWO,
                processing=[dict(processing_point="P", product="Milk")],
                open_orders=[dict(supplier="S", quantity=1)],
            ),
            "Processing has no row for Cream at P",
        ),
        (dict(order_terms=[dict(supplier="T", delivery_fee=1)]), "no supplier 'T'"),
        (dict(price_breaks=[step(50, price=11)]), "rises here from 10 to 11"),
        (dict(price_breaks=[step(50, price=8), step(90, discount=0.1)]), "rises here from 8 to 9"),
        (dict(price_breaks=[step(50, price=9, applies_to="extra units"), step(90, price=8)]), "different kinds"),
        (dict(price_breaks=[step(50, price=9, discount=0.1)]), "both a Price and a Discount"),
        (dict(price_breaks=[step(50)]), "no Price and no Discount"),
        (dict(price_breaks=[step(None, price=9)]), "From quantity is empty"),
        (dict(price_breaks=[step(50, price=9), step(50, price=8)]), "neither row is more specific"),
        (dict(price_breaks=[step(50, discount=5)]), "share from 0 to 1"),
        (
            dict(contracts=[contract(minimum_quantity=5)], decisions=[dict(supplier="S", decision="forbid")]),
            "Decisions rules out",
        ),
        (dict(contracts=[contract(maximum_share=40)]), "share from 0 to 1"),
        (dict(contracts=[contract(minimum_quantity=9, maximum_quantity=5)]), "above Maximum quantity"),
        (
            dict(
                periods=periods(2),
                offers=[dict(supplier="S", price=1, lead_time=1)],
                contracts=[contract(period="All", minimum_share=0.1)],
            ),
            "'S' has no offer that can arrive in period 1",
        ),
        (
            dict(
                products=TWO,
                offers=[dict(supplier="S", product="Milk", price=1)],
                contracts=[contract(product="Cream", minimum_quantity=5)],
            ),
            "no offer that can arrive for Cream",
        ),
        (
            dict(
                vehicles=[van()],
                scenarios=[dict(scenario="A", sheet="Vehicles", column="Truck cost", change=1, vehicle="Bus")],
            ),
            "no vehicle 'Bus'",
        ),
        (dict(scenarios=[dict(scenario="A", sheet="Offers", column="Price", change=1, site="O")]), "no Site column"),
    ],
)
def test_each_fault_is_one_error_that_names_its_cause(sheets, cause):
    (error,) = errors(**sheets)
    assert cause in error


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (dict(products=[dict(product="Milk", disposal_cost=1)]), "never expire"),
        (dict(outlets=[dict(minimum_life=2)]), "never expire"),
        (dict(truck_lanes=lane(ltl_rate=1, transit_time=1)), "nothing can arrive"),
        (dict(truck_lanes=lane(ltl_rate=1, trucks_available=1)), "has no Truck cost"),
        (dict(periods=periods(2), truck_lanes=lane(ltl_rate=1, period="1"), vehicles=[van(period="2")]), "adds none"),
        (
            dict(
                periods=periods(2),
                offers=[dict(supplier="S", period="1", price=9)],
                price_breaks=[step(5, period="2", price=1)],
            ),
            "Offers has no row",
        ),
        (
            dict(
                periods=periods(2),
                offers=[dict(supplier="S", period="1", price=9)],
                order_terms=[dict(supplier="S", period="2", delivery_fee=1)],
            ),
            "no offer here",
        ),
        (
            dict(
                periods=periods(2),
                offers=[dict(supplier="S", period="1", price=9)],
                contracts=[contract(period="2", maximum_spend=1)],
            ),
            "No offer falls under",
        ),
        (
            dict(offers=[dict(supplier="S", price=9, capacity=100)], price_breaks=[step(101, price=1)]),
            "no order can reach",
        ),
        (dict(contracts=[contract()]), "sets no minimum"),
        (dict(contracts=[contract(supplier="Together", maximum_share=0.4)]), "Write All"),
    ],
)
def test_input_without_effect_gets_a_warning(sheets, cause):
    (warning,) = warnings(chain(**sheets))
    assert cause in warning


def test_a_scenario_may_narrow_by_the_keys_of_its_own_sheet_and_change_only_numbers():
    edit = dict(scenario="A", sheet="Price breaks", column="Discount", change="0.2", from_quantity=50)
    sheets = dict(price_breaks=[step(50, discount=0.1)], stock=[dict(site="O", quantity=1)])
    arrivals = dict(scenario="B", sheet="Stock", column="Quantity", change="0", site="o", period="1")
    assert chain(scenarios=[edit, arrivals], **sheets).tables["Scenarios"]["site"].tolist() == ["All", "O"]
    assert "no From quantity column" in errors(scenarios=[edit | dict(sheet="Offers", column="Price")], **sheets)[0]
    assert "no column 'Applies to' to change" in errors(scenarios=[edit | dict(column="Applies to")], **sheets)[0]


def test_expanded_rows_can_be_typed_again():
    case = chain(
        products=TWO,
        periods=periods(2),
        stock=[dict(site="All", quantity=1, arrives="2", life_left=1)],
        open_orders=[dict(supplier="S", quantity=2)],
        order_terms=[dict(supplier="S", delivery_fee=3)],
        price_breaks=[step(9, price=8), step(5, discount=0.1)],
        contracts=[contract(period="All", maximum_spend=7)],
        vehicles=[van()],
        space=[dict(site="All", space=4)],
    )
    again = build_case({name: typed_rows(schema.SHEETS[name], table) for name, table in case.expanded.items()})
    for name, table in case.expanded.items():
        pd.testing.assert_frame_equal(
            *(pd.DataFrame(one.columns).drop(columns="row", errors="ignore") for one in (again.expanded[name], table))
        )


@pytest.mark.parametrize(("currency", "fault"), [("€", "its Exchange rate is 1"), ("USD", "Give an Exchange rate")])
def test_another_currency_is_checked_against_the_exchange_rates(currency, fault):
    details = [dict(supplier="S", currency="EUR", exchange_rate=0.86), dict(supplier="T", currency="GBP")]
    offers = [dict(supplier=supplier, price=10) for supplier in "ST"]
    case = chain(dict(currency="£"), offers=offers, supplier_details=details)
    assert case.with_settings(currency="GBP").settings.currency == "GBP"
    with pytest.raises(CaseError, match=fault):
        case.with_settings(currency=currency)
