"""On any network, with a calendar, an impossible case gets its cause, and the smallest change gives a plan."""

import pytest

from engine.analysis.answers import solve
from engine.analysis.diagnosis import allow_shortages, apply_changes, diagnose
from tests.cases import days, lane, shop

S = dict(supplier="S", price=10)
DEPOT = dict(offers=[S | dict(deliver_to="D")], lanes=[lane()])
TWO_PRODUCTS = [dict(product="Fish"), dict(product="Crab")]
RECIPES = [dict(sold_as="Box", product="Fish", quantity=20), dict(sold_as="Box", product="Crab", quantity=1)]
NO_STORAGE = dict(outlets=[dict(storage_capacity=0)])
NO_DEMAND = dict(demand=[dict(outlet="O", demand=0)])
GOODS = dict(product="Fish", period="1")

KINDS = {
    "a closed supplier": (dict(closed=[dict(name="S")]), "a closure", [("Closed", "Closed", None)]),
    "a closed centre": (DEPOT | dict(closed=[dict(name="All centres")]), "a closure", [("Closed", "Closed", None)]),
    "a lead time to the only shop": (dict(offers=[S | dict(lead_time=1)]), "lead time", [("Offers", "Lead time", 0)]),
    "a Multiple": (
        DEPOT | NO_STORAGE | dict(lanes=[lane(multiple=30)]),
        "a lane's Multiple",
        [("Lanes", "Multiple", 0)],
    ),
    "a missing lane": (
        DEPOT | dict(lanes=[lane(cost_per_unit=2)], demand=[dict(outlet=name, demand=9) for name in "OZ"]),
        "a missing lane",
        [("Lanes", "", 2)],
    ),
    "a missing lane to a second centre": (
        DEPOT | dict(lanes=[lane(), lane("Hub", "Z")], demand=[dict(outlet=name, demand=9) for name in "OZ"]),
        "a missing lane",
        [("Lanes", "", 0)],
    ),
    "a booking beyond capacity, though demand may run short": (
        dict(offers=[S | dict(capacity=20)], outlets=[dict(shortage_cost=1)], bookings=[GOODS | dict(quantity=30)]),
        "10 units of bookings unmet",
        [("Offers", "Capacity", 30)],
    ),
    "a booking that nobody offers": (
        NO_DEMAND
        | dict(products=TWO_PRODUCTS, offers=[S | dict(product="Crab")], bookings=[GOODS | dict(quantity=30)]),
        "30 units of bookings unmet",
        [("Bookings", "Quantity", 0)],
    ),
    "a standing order with nowhere to go": (
        dict(
            offers=[S | dict(deliver_to="O")],
            standing_orders=[GOODS | dict(supplier="S", quantity=130)],
            **NO_STORAGE,
        ),
        "30 units of open orders with nowhere to go",
        [("Outlets", "Storage capacity", 30)],
    ),
    "a recipe with a product that nobody offers": (
        dict(
            products=TWO_PRODUCTS,
            offers=[S | dict(product="Crab")],
            stock=[dict(site="O", product="Fish", quantity=60)],
            recipes=RECIPES,
            demand=[dict(outlet="O", product="Box", demand=5)],
        ),
        "40 units of demand unmet",
        [("Demand", "Demand", 3)],
    ),
    "a direct offer's Minimum life": (
        dict(offers=[S | dict(shelf_life=2)], outlets=[dict(minimum_life=3)]),
        "the Minimum life",
        [("Outlets", "Minimum life", 2)],
    ),
    "trucks on Lanes": (
        DEPOT | dict(products=TWO_PRODUCTS, lanes=[lane(truck_cost=5, truck_capacity=80, trucks_available=2)]),
        "the number of trucks",
        [("Lanes", "Trucks available", 3)] * 2,
    ),
    "LTL on Lanes": (
        DEPOT | dict(lanes=[lane(ltl_rate=1, ltl_limit=70)]),
        "the LTL limit",
        [("Lanes", "LTL limit", 100)],
    ),
}


@pytest.mark.parametrize(("sheets", "cause", "changes"), KINDS.values(), ids=KINDS)
def test_the_cause_is_named_and_the_smallest_change_gives_a_plan(sheets, cause, changes):
    case = shop(**sheets)
    result, diagnosis = solve(case), diagnose(case)
    assert result.status == "infeasible"
    assert cause in next(problem.message for problem in result.problems if problem.severity == "error")
    assert [(change.sheet, change.column, change.value) for change in diagnosis.changes] == changes
    assert len(diagnosis.table()) == len(changes)
    assert solve(apply_changes(case, diagnosis.changes)).status == "optimal"


def test_with_shortages_a_standing_order_is_cut_on_its_day_alone():
    orders = [dict(supplier="S", product="Fish", period="Mon, Tue", quantity=130)]
    demand = [dict(outlet="O", demand=100), dict(outlet="O", period="Tue", demand=130)]
    case = allow_shortages(shop(periods=days(2), standing_orders=orders, demand=demand, **NO_STORAGE))
    assert case.network.open_orders["quantity"].tolist() == [100, 130]


def test_demand_goes_short_before_a_booking_does_however_much_its_recipe_takes():
    bookings = [dict(product="Box", period="1", quantity=5)]
    case = shop(products=TWO_PRODUCTS, offers=[S | dict(capacity=120)], recipes=RECIPES, bookings=bookings)
    eased = allow_shortages(case)
    assert eased.tables["Bookings"]["quantity"].tolist() == [5]
    assert solve(eased).plan.shortages["quantity"].tolist() == [80]


def test_a_booking_is_cut_as_far_as_its_scarcest_product_needs():
    offers = [S | dict(product="Fish", capacity=40), S | dict(product="Crab", capacity=4)]
    bookings = [dict(product="Box", period="1", quantity=5)]
    case = shop(products=TWO_PRODUCTS, offers=offers, recipes=RECIPES, bookings=bookings, **NO_DEMAND)
    assert allow_shortages(case).tables["Bookings"]["quantity"].tolist() == [2]


def test_what_a_lost_booking_leaves_with_nowhere_to_go_is_written_off_too():
    sheets = dict(
        products=TWO_PRODUCTS, offers=[S | dict(capacity=0)], stock=[dict(site="O", product="Crab", quantity=5)]
    )
    case = shop(**sheets | NO_DEMAND | NO_STORAGE, recipes=RECIPES, bookings=[dict(product="Box", quantity=5)])
    eased = allow_shortages(case)
    assert (eased.settings.name, solve(eased).status) == ("Case with shortages", "optimal")


def test_a_closure_that_is_lifted_for_a_day_still_holds_in_other_weeks_and_for_others():
    closed = [dict(name="All suppliers", period="Mon, Sun"), dict(name="O", period="Sat")]
    offers = [S, dict(supplier="T", price=10, capacity=0)]
    case = shop(periods=days(8), offers=offers, closed=closed)
    changed = apply_changes(case, diagnose(case).changes)
    assert solve(changed).status == "optimal"
    rows = changed.tables["Closed"].groupby("name")["period"].agg(list).to_dict()
    assert (rows["T"], rows["O"], rows["S"][:3]) == (["Mon, Sun"], ["Sat"], ["Sun", "2027-01-11", "2027-01-18"])
    assert rows["S"][-1] == "2028-01-10"


def test_a_remedy_for_a_name_that_a_centre_and_an_outlet_share_asks_for_another_name_first():
    case = shop(
        offers=[S | dict(deliver_to="All centres", capacity=60)],
        delivery_lanes=[dict(distribution_centre="O", outlet="O", delivery_cost=1)],
    )
    result = solve(case, allow_shortages=False)
    said = " ".join(problem.message for problem in result.problems)
    assert result.status == "infeasible"
    assert "raise Capacity from 60 to 100" in said
    assert "Before these changes can be made: 'O' is the name of a distribution centre and an outlet" in said
    assert not diagnose(case).complete


def test_a_change_keeps_the_rows_that_lie_after_the_plan():
    dates = ("2027-01-04", "2027-02-01")
    case = shop(
        periods=days(2),
        closed=[dict(name="S", period=date) for date in dates],
        bookings=[dict(product="Fish", period=date, quantity=5) for date in dates],
    )
    assert apply_changes(case, diagnose(case).changes).tables["Closed"]["period"].tolist() == [dates[1]]
    assert allow_shortages(case).tables["Bookings"][["period", "quantity"]].to_numpy().tolist() == [
        [dates[0], 0],
        [dates[1], 5],
    ]
