"""Sites, lanes, recipes and money: what their cells mean, and what is wrong with them."""

import numpy as np
import pytest

from engine.case import build, schema
from engine.case.build import build_case
from engine.case.settings import Settings
from engine.case.typed import Origin
from engine.problems import CaseError, Place
from tests.case.saying import warnings
from tests.cases import chain, chain_tables, lane, shop

S = dict(supplier="S", price=10)
DEPOT = dict(offers=[S | dict(deliver_to="Depot")], lanes=[lane("Depot", "All outlets")])
TWO_SHOPS = dict(demand=[dict(outlet=name, demand=1) for name in ("Harbour", "Market")])
TWO_PRODUCTS = [dict(product="Fish"), dict(product="Crab")]
THERE, BACK = lane("Harbour", "Market", cost_per_unit=1), lane("Market", "Harbour", cost_per_unit=1)
GOODS, CLOSED = dict(product="Fish", period="1", quantity=5), dict(closed=[dict(name="O", period="1")])
BOX = dict(sold_as="Box", product="Fish", quantity=2)
STAGES = {sheet.replace(" ", "_").lower(): chain_tables()[sheet] for sheet in ("Processing", "Truck lanes")}


def placed_errors(**sheets):
    """Each row's cells are named by its number, from 1, and their field."""
    tables = chain_tables(**{"processing": [], "truck_lanes": [], "delivery_lanes": []} | sheets)
    origins = {
        name: Origin(
            lambda row, field, name=name: Place(sheet=name, cell=f"{field}{row + 1}"), np.zeros(len(rows), bool)
        )
        for name, rows in tables.items()
    }
    with pytest.raises(CaseError) as caught:
        build_case(tables, Settings(currency="GBP"), origins)
    return [problem for problem in caught.value.problems if problem.severity == "error"]


FAULTS = {
    "a loop with no cost": (
        TWO_SHOPS | dict(lanes=[THERE, lane("Market", "Harbour")]),
        "Lanes cost_per_unit2",
        "needs a Cost per unit above 0",
    ),
    "a loop with a Transit time": (
        TWO_SHOPS | dict(lanes=[THERE | dict(transit_time=1), BACK]),
        "Lanes transit_time1",
        "park goods on the road. Clear it",
    ),
    "a loop of two products with a Multiple": (
        TWO_SHOPS
        | dict(products=TWO_PRODUCTS, lanes=[THERE | dict(product="Fish", multiple=6), BACK | dict(product="Crab")]),
        "Lanes multiple1",
        "take most of it back. Clear it",
    ),
    "a loop through Delivery lanes": (
        dict(delivery_lanes=chain_tables()["Delivery lanes"], lanes=[lane("O", "D", cost_per_unit=1)]),
        "Delivery lanes delivery_cost1",
        "needs a Delivery cost above 0",
    ),
    "a lane to itself": (dict(lanes=[lane("O", "O")]), "Lanes to1", "to itself. Correct one end"),
    "a lane to a point": (STAGES | dict(lanes=[lane(), lane("D", "P")]), "Lanes to2", "Name a centre or an outlet"),
    "a lane on two sheets": (STAGES | dict(lanes=[lane(), lane("P", "D")]), "Lanes to2", "on one of the two sheets"),
    "products that disagree on a trip": (
        DEPOT
        | dict(
            products=TWO_PRODUCTS,
            lanes=[lane("Depot", product="Fish", trip_cost=5), lane("Depot", product="Crab", trip_cost=6)],
        ),
        "Lanes trip_cost2",
        "make the rows agree",
    ),
    "a truck with no capacity": (
        DEPOT | dict(lanes=[lane("Depot", truck_cost=5)]),
        "Lanes truck_capacity1",
        "Say what one truck carries",
    ),
    "a slip under To": (
        TWO_SHOPS | DEPOT | dict(lanes=[lane("Depot", "Market"), lane("Depot", "Harbor")]),
        "Lanes to2",
        "Did you mean 'Harbour'?",
    ),
    "a slip under Deliver to": (
        TWO_SHOPS | dict(offers=[S | dict(deliver_to="Market"), S | dict(deliver_to="Harbor")]),
        "Offers processing_point2",
        "Did you mean 'Harbour'?",
    ),
    "a slip under From": (
        TWO_SHOPS | DEPOT | dict(lanes=[lane("Depot", "Market"), lane("Deppot", "Harbour")]),
        "Lanes from2",
        "Did you mean 'Depot'?",
    ),
    "a slip in Closed": (TWO_SHOPS | dict(closed=[dict(name="Harbor")]), "Closed name1", "Did you mean 'Harbour'?"),
    "a name of two sites": (
        dict(centres=[dict(distribution_centre="O")], offers=[S | dict(deliver_to="O")]),
        "Offers processing_point1",
        "Rename one of them",
    ),
    "no Exchange rate": (
        dict(supplier_details=[dict(supplier="S", currency="€")]),
        "Supplier details currency1",
        "Give an Exchange rate: what one EUR costs in GBP",
    ),
    "an Exchange rate for the case's currency": (
        dict(supplier_details=[dict(supplier="S", currency="£", exchange_rate=2)]),
        "Supplier details exchange_rate1",
        "Clear it",
    ),
    "a Price per of 0": (dict(offers=[S | dict(price_per=0)]), "Offers price_per1", "Leave it empty for 1"),
    "a recipe in a recipe": (
        dict(recipes=[BOX, dict(sold_as="Hamper", product="Box", quantity=2)]),
        "Recipes product2",
        "List its own products here",
    ),
    "a recipe in Products": (
        dict(products=[dict(product="Fish"), dict(product="Box")], recipes=[BOX]),
        "Recipes sold_as1",
        "Remove it there",
    ),
    "a recipe in Offers": (dict(recipes=[BOX], offers=[S, S | dict(product="Box")]), "Offers product2", "no product"),
    "a Code for two products": (
        dict(products=[row | dict(code="7") for row in TWO_PRODUCTS]),
        "Products code2",
        "Give each its own Code",
    ),
    "an open order at a closed site": (
        CLOSED | dict(open_orders=[GOODS | dict(supplier="S")]),
        "Open orders period1",
        "Closed!period1. This order cannot arrive then. Change its Period",
    ),
    "a booking at a closed site": (
        CLOSED | dict(bookings=[GOODS]),
        "Bookings period1",
        "Closed!period1. Nothing can be sold then. Change this Period",
    ),
    "a minimum on an offer with too short a life": (
        dict(
            offers=[S | dict(shelf_life=1)],
            outlets=[dict(minimum_life=2)],
            contracts=[dict(supplier="S", minimum_quantity=5)],
        ),
        "Contracts minimum_quantity1",
        "no offer that can arrive",
    ),
    "dates in the wrong order": (
        dict(periods=[dict(period="2027-01-04")], offers=[S, S | dict(valid_from="2027-01-09", valid_to="2027-01-02")]),
        "Offers valid_to2",
        "Correct one of them",
    ),
    "no date": (
        dict(periods=[dict(period="2027-01-04")], offers=[S, S | dict(valid_from="soon")]),
        "Offers valid_from2",
        "It must be a date",
    ),
}


@pytest.mark.parametrize(("sheets", "cell", "remedy"), FAULTS.values(), ids=FAULTS)
def test_each_fault_is_one_error_with_its_cell_and_a_remedy(sheets, cell, remedy):
    (error,) = placed_errors(**sheets)
    assert f"{error.place.sheet} {error.place.cell}" == cell
    assert remedy in error.message


@pytest.mark.parametrize(
    ("sheets", "cause"),
    [
        (TWO_SHOPS | dict(offers=[S | dict(deliver_to="Market")]), "Nothing can reach the outlet 'Harbour'. Add"),
        (dict(offers=[S | dict(deliver_to=site) for site in ("O", "Barn")]), "Nothing can leave the distribution"),
        (dict(closed=[dict(name="S")], open_orders=[GOODS | dict(supplier="S")]), "still taken to arrive"),
        (dict(order_terms=[dict(supplier="S", free_from=9)]), "no Delivery fee"),
        (dict(offers=[S | dict(shelf_life=1)], outlets=[dict(minimum_life=2)]), "below the outlet's Minimum life"),
    ],
)
def test_what_is_doubtful_gets_a_warning(sheets, cause):
    (warning,) = warnings(shop(**sheets))
    assert cause in warning


def test_three_sheets_with_no_outlet_are_one_shop():
    case = build_case({"Products": [dict(product="Fish")], "Offers": [S], "Demand": [dict(demand=1)]})
    assert (case.network.sites.names, case.warnings) == ((schema.ONLY_OUTLET,), ())


def pairs(case, field="cost_per_unit"):
    return {(row["from"], row["to"]): row[field] for row in case.expanded["Lanes"].frame().to_dict("records")}


def test_a_wildcard_passes_over_a_site_itself_points_and_the_pairs_of_the_old_sheets():
    delivery_lanes = [dict(distribution_centre="D", outlet="O", delivery_cost=1)]
    case = chain(delivery_lanes=delivery_lanes, lanes=[lane("All", "All", cost_per_unit=1)])
    assert set(pairs(case)) == {("P", "O"), ("O", "D")}


def test_fewer_alls_win_and_then_fewer_groups():
    lanes = [
        lane("Depot", "All", cost_per_unit=1),
        lane("All centres", "All outlets", cost_per_unit=2),
        lane("All centres", "Market", cost_per_unit=3),
    ]
    case = shop(**TWO_SHOPS | DEPOT | dict(lanes=lanes))
    assert pairs(case) == {("Depot", "Harbour"): 2, ("Depot", "Market"): 3}


def test_on_terms_all_means_where_the_supplier_has_an_offer():
    offers = [*DEPOT["offers"], dict(supplier="T", deliver_to="Market", price=9)]
    case = shop(**TWO_SHOPS | DEPOT | dict(offers=offers, order_terms=[dict(supplier="T", delivery_fee=1)]))
    assert case.expanded["Order terms"].frame()["processing_point"].tolist() == ["Market"]


def test_a_code_stands_for_its_name():
    case = shop(
        products=[dict(product="Fish", code=17)],
        supplier_details=[dict(supplier="Sea Ltd", code="S")],
        site_details=[dict(site="Harbour", code="O")],
        demand=[dict(outlet="O", product="17", demand=1)],
    )
    assert [case.names[key] for key in ("product", "supplier", "outlet")] == [("Fish",), ("Sea Ltd",), ("Harbour",)]


@pytest.mark.parametrize("outlets", [1500, 2000])
def test_too_many_wildcard_lanes_are_refused_before_they_are_spelt_out(outlets, monkeypatch):
    monkeypatch.delattr(build, "expand")
    demand = [dict(outlet=f"Shop {number}", demand=1) for number in range(outlets)]
    (error,) = placed_errors(demand=demand, lanes=[lane("All", "All", cost_per_unit=1)])
    assert error.place.sheet == "Lanes" and "The limit is" in error.message
