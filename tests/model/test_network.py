"""Any network, with a calendar, each term on a case whose answer is worked out here.

Demand is 100 a period at the outlet O, and all is free but the price of 10. Each case is also solved without the term.
"""

import pytest

from engine.analysis.answers import solve
from engine.case.settings import LEVEL_FIELDS
from engine.problems import CaseError
from engine.solving.search import strategy
from tests.cases import chain, days, lane, periods, shop

S, DEAR = dict(supplier="S", price=10), dict(supplier="T", price=20)
DEPOT = dict(offers=[S | dict(deliver_to="D")], lanes=[lane()])
TWO_SHOPS = dict(demand=[dict(outlet="O", demand=100), dict(outlet="Z", demand=100)])
TWO_PRODUCTS = [dict(product="Fish"), dict(product="Crab")]
GOODS = dict(supplier="S", product="Fish", period="1")
SCOPE = dict(supplier="S", product="Together", deliver_to="Together", period="All")
EUROS = dict(supplier_details=[dict(supplier="S", currency="EUR", exchange_rate=0.5)])
BOX = dict(
    recipes=[dict(sold_as="Box", product="Fish", quantity=2)], demand=[dict(outlet="O", product="Box", demand=10)]
)


def closed(name, period):
    return dict(closed=[dict(name=name, period=period)])


def booked(*quantities, product="Fish"):
    return dict(bookings=[dict(product=product, period="1", quantity=quantity) for quantity in quantities])


WORKED = {
    "a direct offer saves the lane": (
        DEPOT | dict(lanes=[lane(cost_per_unit=3)]),
        dict(offers=[*DEPOT["offers"], dict(supplier="T", deliver_to="All outlets", price=12)]),
        1300,
        1200,
    ),
    "an offer for All is for the centres, and not for the outlets too": (
        dict(offers=[S | dict(deliver_to="O"), DEAR | dict(deliver_to="D")], lanes=[lane(cost_per_unit=3)]),
        dict(offers=[S, DEAR | dict(deliver_to="D")]),
        1000,
        1300,
    ),
    "Capacity is for each site": (
        TWO_SHOPS | dict(offers=[S, DEAR], settings=dict(max_suppliers=2)),
        dict(offers=[S | dict(capacity=60), DEAR]),
        2000,
        2 * (600 + 800),
    ),
    "each site is a drop of its own": (TWO_SHOPS, dict(order_terms=[dict(supplier="S", delivery_fee=7)]), 2000, 2014),
    "acceptance losses at an outlet, which inspects before them": (
        dict(offers=[S | dict(acceptance=0.8)], outlets=[dict(inspection_cost=1)]),
        dict(settings=dict(acceptance_losses="yes")),
        1100,
        125 * 11,
    ),
    "open and standing orders are inspected, and Stock is not": (
        dict(
            open_orders=[GOODS | dict(quantity=20)],
            standing_orders=[GOODS | dict(quantity=30)],
            stock=[dict(site="O", quantity=50)],
        ),
        dict(outlets=[dict(inspection_cost=1)]),
        0,
        20 + 30,
    ),
    "a Minimum life bars a direct offer, but no standing order": (
        dict(offers=[S | dict(shelf_life=2), DEAR | dict(shelf_life=3)], standing_orders=[GOODS | dict(quantity=30)]),
        dict(outlets=[dict(minimum_life=3)]),
        700,
        1400,
    ),
    "goods pass through one shop to another in the same period": (
        TWO_SHOPS | dict(offers=[S | dict(deliver_to="O"), DEAR | dict(deliver_to="Z")]),
        dict(lanes=[lane("All outlets", "All outlets", cost_per_unit=1)]),
        3000,
        2100,
    ),
    "a shop cannot send what it only ran short of": (
        dict(
            demand=[dict(outlet="O", demand=10), dict(outlet="Z", demand=100)],
            offers=[DEAR | dict(deliver_to="Z")],
            lanes=[lane("O", "Z", cost_per_unit=1)],
            outlets=[dict(outlet="O", shortage_cost=1)],
        ),
        dict(stock=[dict(site="O", quantity=30)]),
        10 + 2000,
        10 + 30 + 70 * 20,
    ),
    "a Multiple is over all batches": (
        DEPOT | dict(stock=[dict(site="D", quantity=5, life_left=1)]),
        dict(lanes=[lane(multiple=12)]),
        950,
        (108 - 5) * 10,
    ),
    "packs and crates meet at 84 where the rest is dear to keep": (
        dict(
            offers=[S | dict(deliver_to="D", order_multiple=7)],
            lanes=[lane(multiple=12)],
            demand=[dict(outlet="O", demand=12)],
        ),
        dict(centres=[dict(holding_cost=1000)]),
        140,
        840,
    ),
    "a Trip cost on one product's row is for all": (
        DEPOT | dict(products=TWO_PRODUCTS, demand=[dict(outlet="O", product="Fish", demand=100)]),
        dict(lanes=[lane(), lane(product="Crab", trip_cost=18)]),
        1000,
        1018,
    ),
    "a vehicle on a lane of Lanes": (
        DEPOT,
        dict(vehicles=[lane(vehicle="Van", truck_cost=9, truck_capacity=40)]),
        1000,
        1000 + 3 * 9,
    ),
    "a closed supplier": (dict(periods=days(2), offers=[S, DEAR]), closed("S", "Mon"), 2000, 2000 + 1000),
    "a closed supplier takes no order": (
        dict(periods=days(3), offers=[S | dict(lead_time=1), DEAR]),
        closed("S", "Mon"),
        2000 + 2 * 1000,
        2 * 2000 + 1000,
    ),
    "working days skip the weekend": (
        dict(periods=days(4, first=2), offers=[S | dict(lead_time=1), DEAR]),
        dict(offers=[S | dict(lead_time=1, working_days="yes"), DEAR]),
        2000 + 3 * 1000,
        3 * 2000 + 1000,
    ),
    "a closed outlet sells nothing and needs no safety stock": (
        dict(periods=days(2), outlets=[dict(period="Tue", safety_stock=5)]),
        closed("All outlets", "Tue"),
        2050,
        1000,
    ),
    "Stock reaches a closed outlet, and pays holding there": (
        dict(periods=days(2), stock=[dict(site="O", quantity=100)], outlets=[dict(holding_cost=1)]),
        closed("O", "Mon"),
        1000,
        100,
    ),
    "nothing leaves a closed centre": (
        DEPOT | dict(periods=days(2), outlets=[dict(holding_cost=1)]),
        closed("D", "Tue"),
        2000,
        2100,
    ),
    "goods are on the road while their outlet is closed, but do not arrive then": (
        dict(
            periods=days(3),
            offers=[S | dict(deliver_to="D")],
            lanes=[lane(period="Mon", transit_time=1), lane(period="Tue", transit_time=1, cost_per_unit=2)],
            demand=[dict(outlet="O", period="Wed", demand=100)],
        ),
        closed("O", "Tue"),
        1000,
        1200,
    ),
    "a contract passes over a closed period": (
        dict(periods=days(2), contracts=[SCOPE | dict(minimum_quantity=300)]),
        closed("S", "Tue"),
        6000,
        3000,
    ),
    "a standing order counts towards a minimum that no order could meet": (
        dict(periods=periods(2), offers=[S | dict(lead_time=1)], standing_orders=[GOODS | dict(quantity=150)]),
        dict(contracts=[SCOPE | dict(minimum_quantity=150)]),
        500,
        1500,
    ),
    "a dated 0 skips one standing order": (
        dict(periods=days(3), standing_orders=[GOODS | dict(period="Mon-Wed", quantity=60)]),
        dict(standing_orders=[GOODS | dict(period="Mon-Wed", quantity=60), GOODS | dict(period="5 Jan", quantity=0)]),
        1200,
        1800,
    ),
    "a closure skips a standing order, but no open order": (
        dict(offers=[DEAR], standing_orders=[GOODS | dict(quantity=60)], open_orders=[GOODS | dict(quantity=10)]),
        closed("S", "1"),
        30 * 20,
        90 * 20,
    ),
    "bookings add up, and never run short": (dict(outlets=[dict(shortage_cost=1)]), booked(10, 20), 100, 100 + 300),
    "Caution leaves bookings alone": (
        booked(50) | dict(demand=[dict(outlet="O", demand=100, demand_low=80, demand_high=120)]),
        dict(settings=dict(caution=0.5)),
        1500,
        1600,
    ),
    "a recipe is booked too": (BOX, booked(5, product="Box"), 200, 300),
    "ranges that meet add as squares: 30 and 2 × 20 make 50": (
        BOX
        | dict(
            demand=[
                dict(outlet="O", product="Fish", demand=100, demand_low=70, demand_high=130),
                dict(outlet="O", product="Box", demand=30, demand_low=10, demand_high=50),
            ]
        ),
        dict(settings=dict(caution=1)),
        1600,
        2100,
    ),
    "each product of a recipe runs short on its own": (
        BOX | dict(products=TWO_PRODUCTS, recipes=[*BOX["recipes"], dict(sold_as="Box", product="Crab", quantity=1)]),
        dict(outlets=[dict(product="Crab", shortage_cost=4)]),
        300,
        200 + 40,
    ),
    "a price holds from its first date to its last": (
        dict(periods=days(4), outlets=[dict(storage_capacity=0)]),
        dict(offers=[S, S | dict(price=30, valid_from="5 Jan 2027", valid_to="2027-01-06")]),
        4000,
        2 * 1000 + 2 * 3000,
    ),
    "Price per is for the breaks too": (
        dict(price_breaks=[dict(supplier="S", from_quantity=60, price=5, applies_to="extra units")]),
        dict(offers=[S | dict(price_per=10)]),
        600 + 200,
        60 + 20,
    ),
    "an Exchange rate is for prices, breaks, order costs and fees": (
        dict(
            offers=[S | dict(order_cost=40)],
            price_breaks=[dict(supplier="S", from_quantity=60, price=8)],
            order_terms=[dict(supplier="S", delivery_fee=20)],
        ),
        EUROS,
        860,
        430,
    ),
    "Minimum order value and Free from are in the supplier's money": (
        dict(order_terms=[dict(supplier="S", minimum_order_value=1200, delivery_fee=200, free_from=1300)]),
        EUROS,
        1300,
        650,
    ),
    "Maximum spend is in the case's": (
        dict(offers=[S, DEAR], contracts=[SCOPE | dict(maximum_spend=400)], settings=dict(max_suppliers=2)),
        EUROS,
        400 + 60 * 20,
        400 + 20 * 20,
    ),
    "Free from goes by the value before breaks": (
        dict(
            price_breaks=[dict(supplier="S", from_quantity=1, price=5)],
            order_terms=[dict(supplier="S", delivery_fee=9)],
        ),
        dict(order_terms=[dict(supplier="S", delivery_fee=9, free_from=1000)]),
        509,
        500,
    ),
}


@pytest.mark.parametrize(("base", "term", "without", "cost"), WORKED.values(), ids=WORKED)
def test_a_term_decides_its_worked_case(base, term, without, cost):
    results = solve(shop(**base)), solve(shop(**base | term))
    assert without != cost
    assert [(result.status, result.plan.cost) for result in results] == [
        ("optimal", pytest.approx(without)),
        ("optimal", pytest.approx(cost)),
    ]


def test_a_lane_pays_delivery_by_the_unit_and_freight_for_its_trip():
    plan = solve(shop(**DEPOT | dict(lanes=[lane(cost_per_unit=2, trip_cost=18)]))).plan
    assert {part: cost for part, cost in plan.cost_parts.items() if cost} == dict(
        purchase=1000, delivery=200, freight=18
    )


def test_a_lane_may_skip_the_centre():
    plan = solve(chain(delivery_lanes=[], lanes=[lane(cost_per_unit=2), lane("P", cost_per_unit=1)])).plan
    assert (plan.cost, plan.moves[["from", "to", "quantity"]].to_numpy().tolist()) == (1100, [["P", "O", 100]])


def test_an_order_is_due_in_the_suppliers_own_open_days():
    offers = [S | dict(lead_time=2, working_days="yes", period="Tue")]
    network = shop(periods=days(7, first=6), offers=offers, **closed("S", "Fri, Mon")).network
    assert [network.names["period"][due] for due in network.offers["due"]] == ["2027-01-06"]


def test_bookings_count_in_the_total_demand_and_no_tolerance_cuts_them():
    """μ_C = (2,000 − 10 (100 s + 100)) / 200 and s = 1 − 0.2 (1 − α) meet at α = 0.5."""
    settings = dict(zip(LEVEL_FIELDS, (1800, 2000, 1, 0), strict=True), method="maxmin", demand_tolerance=0.2)
    plan = solve(shop(settings, offers=[S | dict(on_time=0.9)], **booked(100))).plan
    assert (plan.served, plan.cost, plan.performance) == pytest.approx((0.9, 1900, 2 - 0.1 * 200 / 200))


def test_paper_rules_keep_prices_and_recipes_and_name_what_they_ignore():
    sheets = BOX | EUROS | booked(5) | closed("S", "1") | dict(offers=[S | dict(price_per=2)], delivery_lanes=[])
    result = solve(chain(dict(rules="paper"), **sheets, lanes=[lane(multiple=50, trip_cost=9)]))
    assert result.plan.cost == pytest.approx(20 * 10 / 2 * 0.5)
    ignored = {problem.message.partition(" is ignored")[0] for problem in result.problems}
    assert ignored == {"Multiple", "Trip cost", "Bookings", "Closed"}


@pytest.mark.parametrize("sheets", [{}, DEPOT, dict(offers=[S | dict(capacity=0)])])
def test_paper_rules_refuse_any_other_network(sheets):
    with pytest.raises(CaseError, match="four stages"):
        shop(dict(rules="paper"), **sheets)


def test_a_search_for_a_large_case_rounds_crates_and_counts_them_in_its_bound(monkeypatch):
    """Each shop sells 7 a day, so it needs three crates of 12 in five days, and keeps 5 + 10 + 3 + 8 + 1."""
    monkeypatch.setattr(strategy, "EXACT_INTEGERS", -1)
    monkeypatch.setattr(strategy, "BY_COLUMNS", {float("inf"): strategy.VERY_LARGE})
    sheets = dict(
        periods=periods(5),
        lanes=[lane(to="All outlets", multiple=12)],
        outlets=[dict(holding_cost=1)],
        demand=[dict(outlet=name, demand=7) for name in "OZ"],
    )
    result = solve(shop(dict(gap=0.001), **DEPOT | sheets))
    assert (result.status, result.plan.cost) == ("optimal", pytest.approx(2 * (360 + 27)))
