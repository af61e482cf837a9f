"""Each kind of impossible case is put in the manager's words, and the suggested change gives a plan."""

import pickle
from dataclasses import replace
from typing import NamedTuple

import pytest

from engine.analysis.answers import frontier, solve
from engine.analysis.diagnosis import apply_changes, diagnose, easing, quick_check
from engine.problems import Problem
from engine.solving.control import Control
from tests.cases import chain, periods

S, P, D, O = dict(supplier="S", price=10), dict(processing_point="P"), dict(distribution_centre="D"), dict(outlet="O")  # noqa: E741
NO_STORAGE = dict(centres=[dict(storage_capacity=0)], outlets=[dict(storage_capacity=0)])
TWO_PRODUCTS = [dict(product="Fish"), dict(product="Crab", weight=2)]
LANE = P | D | dict(ltl_rate=1)
SCOPE = dict(supplier="S", product="Together", processing_point="Together", period="Together")
OPEN = dict(supplier="S", product="Fish", processing_point="P", period="1")


class Kind(NamedTuple):
    sheets: dict
    is_quick: bool
    sheet: str
    says: str
    changes: list
    settings: dict | None = None


KINDS = {
    "no offer": Kind(
        dict(products=TWO_PRODUCTS, offers=[S | dict(product="Fish")]),
        True,
        "Offers",
        "Crab, period 1: demand is 100 but no supplier offers it by then.",
        [("Demand", "Demand", 0)],
    ),
    "not handled": Kind(
        dict(products=TWO_PRODUCTS, processing=[P | dict(product="Fish", sorting_cost=3)]),
        True,
        "Processing",
        "Crab, period 1: demand is 100 but no processing point handles it where it is offered.",
        [("Processing", "", 3)],
    ),
    "no truck lane from the point": Kind(
        dict(periods=periods(2), truck_lanes=[LANE | dict(period="2")]),
        True,
        "Truck lanes",
        "Fish, period 1: demand is 100 but no truck lane leaves the processing points that can get it.",
        [("Truck lanes", "", 1)],
    ),
    "no truck lane to the centre": Kind(
        dict(truck_lanes=[LANE | dict(distribution_centre="Far")]),
        True,
        "Truck lanes",
        "O is 100 units short of Fish in period 1: no truck lane reaches a centre that delivers to it.",
        [("Truck lanes", "", 1)],
    ),
    "no delivery lane": Kind(
        dict(demand=[O | dict(demand=100), dict(outlet="New", demand=30)]),
        True,
        "Delivery lanes",
        "New is 30 units short of Fish in period 1: no delivery lane reaches it in time.",
        [("Delivery lanes", "", 0)],
    ),
    "lead time": Kind(
        dict(periods=periods(2), offers=[S | dict(lead_time=1)]),
        True,
        "Offers",
        "Fish, period 1: demand is 100 but with the suppliers' lead times nothing can arrive by then.",
        [("Offers", "Lead time", 0)],
    ),
    "supplier capacity": Kind(
        dict(offers=[S | dict(capacity=70)], processing=[P | dict(reject_rate=0.2)]),
        True,
        "Offers",
        "Fish, period 1: demand is 100 but supplier capacity allows 56. That is 44 units short.",
        [("Offers", "Capacity", 125)],
    ),
    "supplier out": Kind(
        dict(offers=[S | dict(capacity=0)]),
        True,
        "Offers",
        "supplier capacity allows 0.",
        [("Offers", "Capacity", 100)],
    ),
    "processing capacity": Kind(
        dict(processing=[P | dict(receiving_capacity=545, reject_rate=0.02)], demand=[O | dict(demand=1175)]),
        True,
        "Processing",
        "Fish, period 1: demand is 1,175 but processing capacity allows 534.1.",
        [("Processing", "Receiving capacity", 1199)],
    ),
    "sorting and dispatch capacity": Kind(
        dict(processing=[P | dict(sorting_capacity=90, dispatch_capacity=80)]),
        True,
        "Processing",
        "processing capacity allows 80.",
        [("Processing", "Sorting capacity", 100), ("Processing", "Dispatch capacity", 100)],
    ),
    "forbidden supplier": Kind(
        dict(decisions=[dict(supplier="S", decision="forbid")]),
        True,
        "Decisions",
        "your decisions rule out all who offer it.",
        [("Decisions", "Decision", None)],
    ),
    "required supplier": Kind(
        dict(offers=[S, dict(supplier="T", price=9, capacity=5)], decisions=[dict(supplier="T", decision="require")]),
        True,
        "Decisions",
        "your choice of suppliers allows 5.",
        [("Decisions", "Decision", "require")],
    ),
    "single sourcing": Kind(
        dict(offers=[S | dict(capacity=60), dict(supplier="T", price=9, capacity=50)]),
        True,
        "Settings",
        "the limit on suppliers per site allows 60.",
        [("Settings", "Max suppliers", 2)],
    ),
    "single sourcing under paper rules": Kind(
        dict(offers=[S | dict(capacity=60), dict(supplier="T", price=9, capacity=50)]),
        True,
        "Settings",
        "allows 60.",
        [("Offers", "Capacity", 100)],
        dict(rules="paper"),
    ),
    "the horizon under paper rules": Kind(
        dict(periods=periods(2), offers=[S | dict(capacity=10, period="1"), S | dict(capacity=100, period="2")]),
        False,
        "Offers",
        "even the nearest plan leaves 45 units of demand unmet, at O. That is because of supplier capacity.",
        [("Offers", "Capacity", 145)],
        dict(rules="paper"),
    ),
    "minimum order": Kind(
        dict(offers=[S | dict(minimum_order=130)], **NO_STORAGE),
        False,
        "Offers",
        "Fish, period 1: even the nearest plan leaves 100 units of demand unmet, at O. That is because of the minimum",
        [("Offers", "Minimum order", 100)],
    ),
    "order multiple": Kind(
        dict(offers=[S | dict(order_multiple=30)], **NO_STORAGE),
        False,
        "Offers",
        "leaves 10 units of demand unmet, at O. That is because of the order multiple.",
        [("Offers", "Order multiple", 0)],
    ),
    "storage": Kind(
        dict(
            periods=periods(2), offers=[S | dict(period="1")], **NO_STORAGE | dict(centres=[dict(storage_capacity=75)])
        ),
        True,
        "Outlets",
        "Fish, period 2: demand is 100 but storage capacity allows 75, with all the stock that can be carried in.",
        [("Centres", "Storage capacity", 100)],
    ),
    "safety stock above storage": Kind(
        dict(outlets=[dict(safety_stock=30, storage_capacity=20)]),
        True,
        "Outlets",
        "Fish at O, period 1: Safety stock is 30 but Storage capacity is 20, which is 10 too little.",
        [("Outlets", "Safety stock", 20)],
    ),
    "safety stock above supply": Kind(
        dict(offers=[S | dict(capacity=110)], outlets=[dict(safety_stock=30)]),
        True,
        "Offers",
        "the outlets must receive 130 (from their demand, stock and safety stock) but supplier capacity allows 110.",
        [("Outlets", "Safety stock", 10)],
    ),
    "LTL limit": Kind(
        dict(truck_lanes=[LANE | dict(ltl_limit=80)]),
        True,
        "Truck lanes",
        "demand is 100 but the LTL limit allows 80.",
        [("Truck lanes", "LTL limit", 100)],
    ),
    "LTL limit shared by products": Kind(
        dict(products=TWO_PRODUCTS, truck_lanes=[LANE | dict(ltl_limit=250)]),
        True,
        "Truck lanes",
        "a weight of 300 has to reach the centres but the LTL limits allow 250. That is 50 too little.",
        [("Truck lanes", "LTL limit", 300)],
    ),
    "LTL limit on the one useful lane": Kind(
        dict(products=TWO_PRODUCTS, truck_lanes=[LANE | dict(ltl_limit=250), LANE | dict(distribution_centre="Idle")]),
        False,
        "Truck lanes",
        "Crab, period 1: even the nearest plan leaves 25 units of demand unmet, at O. That is because of the LTL limit",
        [("Truck lanes", "LTL limit", 300)],
    ),
    "opening stock at a point": Kind(
        dict(processing=[P | dict(opening_stock=150, dispatch_capacity=120)]),
        True,
        "Processing",
        "the Opening stock of 150 units must all be sent on, but sorting and dispatch capacity allow 120.",
        [("Processing", "Dispatch capacity", 150)],
    ),
    "opening stock at a point with no lane": Kind(
        dict(processing=[P, dict(processing_point="Q", opening_stock=5)]),
        True,
        "Truck lanes",
        "Fish at Q, period 1: the Opening stock of 5 units must all be sent on, but no truck lane leaves it then.",
        [("Truck lanes", "", 0)],
    ),
    "opening stock at a centre": Kind(
        NO_STORAGE | dict(centres=[dict(opening_stock=140, storage_capacity=10)]),
        False,
        "Centres",
        "leaves 30 units of opening stock with nowhere to go, at D.",
        [("Centres", "Storage capacity", 40)],
    ),
    "opening stock at an outlet": Kind(
        dict(outlets=[dict(opening_stock=140, storage_capacity=10)]),
        True,
        "Outlets",
        "40 units of earlier stock are left after all demand is met, but Storage capacity is 10",
        [("Outlets", "Storage capacity", 40)],
    ),
    "a life too short for the route": Kind(
        dict(
            periods=periods(3),
            products=[dict(product="Fish", shelf_life=2)],
            truck_lanes=[LANE | dict(transit_time=2)],
            demand=[O | dict(period="3", demand=100)],
        ),
        False,
        "Offers",
        "because of a Shelf life that is too short for the route, together with transit time.",
        [("Offers", "Shelf life", 3)],
    ),
    "a minimum life above the shelf life": Kind(
        dict(products=[dict(product="Fish", shelf_life=2)], outlets=[dict(minimum_life=3)]),
        False,
        "Outlets",
        "because of the Minimum life on delivery, together with a Shelf life",
        [("Outlets", "Minimum life", 2)],
    ),
    "nothing on the road at the start": Kind(
        dict(periods=periods(2), delivery_lanes=[D | O | dict(delivery_cost=0, transit_time=1)]),
        False,
        "Delivery lanes",
        "because of transit time. If goods are in stock or on their way already, enter them in Stock or Open orders.",
        [("Delivery lanes", "Transit time", 0)],
    ),
    "stock that does not fit": Kind(
        NO_STORAGE | dict(stock=[dict(site="D", product="Fish", quantity=130)]),
        False,
        "Centres",
        "30 units of stock with nowhere to go, at D. That is because of storage capacity. Writing that off would give",
        [("Centres", "Storage capacity", 30)],
    ),
    "an open order that does not fit": Kind(
        dict(processing=[P | dict(receiving_capacity=120)], open_orders=[OPEN | dict(quantity=150)]),
        False,
        "Processing",
        "30 units of open orders with nowhere to go, from S. That is because of processing capacity. Writing that off",
        [("Processing", "Receiving capacity", 150)],
    ),
    "an open order that would expire on the road": Kind(
        dict(
            periods=periods(2),
            truck_lanes=[LANE | dict(transit_time=1)],
            demand=[O | dict(period="2", demand=100)],
            open_orders=[OPEN | dict(quantity=40), OPEN | dict(quantity=150, life_left=1)],
        ),
        False,
        "Open orders",
        "150 units of open orders with nowhere to go, from S. Writing that off would give a plan.",
        [("Open orders", "Quantity", 0)],
    ),
    "a capacity that an open order uses": Kind(
        dict(offers=[S | dict(capacity=70)], open_orders=[OPEN | dict(quantity=30)]),
        False,
        "Offers",
        "30 units of demand unmet, at O. That is because of supplier capacity.",
        [("Offers", "Capacity", 100)],
    ),
    "a share that Max suppliers rules out": Kind(
        dict(offers=[S, dict(supplier="T", price=12)], contracts=[SCOPE | dict(supplier="All", maximum_share=0.6)]),
        False,
        "Settings",
        "because of the limit on suppliers per site, together with a contract's Maximum share.",
        [("Settings", "Max suppliers", 2)],
    ),
    "a share that a supplier cannot reach": Kind(
        dict(offers=[S | dict(capacity=20), dict(supplier="T", price=12)], contracts=[SCOPE | dict(minimum_share=0.3)]),
        False,
        "Contracts",
        "because of a contract's Minimum share, together with supplier capacity.",
        [("Contracts", "Minimum share", 0.2)],
        dict(max_suppliers=2),
    ),
    "a minimum order value that overfills the store": Kind(
        dict(
            products=[dict(product="Fish", volume=1)],
            space=[dict(site="All", space=10)],
            order_terms=[dict(supplier="S", minimum_order_value=1500)],
        ),
        False,
        "Order terms",
        "because of the minimum order value, together with space.",
        [("Order terms", "Minimum order value", 1200)],
    ),
    "a minimum quantity above the capacity": Kind(
        dict(offers=[S | dict(capacity=120)], contracts=[SCOPE | dict(minimum_quantity=150)]),
        False,
        "Contracts",
        "leaves a contract's Minimum quantity 30 units short, from S. That is because of supplier capacity.",
        [("Contracts", "Minimum quantity", 120)],
    ),
    "a maximum quantity": Kind(
        dict(contracts=[SCOPE | dict(maximum_quantity=80)]),
        False,
        "Contracts",
        "20 units of demand unmet, at O. That is because of a contract's Maximum quantity.",
        [("Contracts", "Maximum quantity", 100)],
    ),
    "a maximum spend, after the price break": Kind(
        dict(contracts=[SCOPE | dict(maximum_spend=800)], price_breaks=[dict(supplier="S", from_quantity=50, price=9)]),
        False,
        "Contracts",
        "because of a contract's Maximum spend.",
        [("Contracts", "Maximum spend", 900)],
    ),
    "too few of the lane's own trucks": Kind(
        dict(truck_lanes=[P | D | dict(truck_cost=5, truck_capacity=40, trucks_available=2)]),
        False,
        "Truck lanes",
        "because of the number of trucks available.",
        [("Truck lanes", "Trucks available", 3)],
    ),
    "too few vans": Kind(
        dict(
            truck_lanes=[P | D],
            vehicles=[P | D | dict(vehicle="Van", truck_cost=5, truck_capacity=40, trucks_available=2)],
        ),
        False,
        "Vehicles",
        "because of the number of trucks available.",
        [("Vehicles", "Trucks available", 3)],
    ),
    "too little space to buy ahead": Kind(
        dict(
            periods=periods(2),
            offers=[S | dict(period="1")],
            products=[dict(product="Fish", volume=1)],
            space=[dict(site="D", space=70), dict(site="O", space=0)],
        ),
        False,
        "Space",
        "30 units of demand unmet, at O. That is because of space.",
        [("Space", "Space", 100)],
    ),
}
each_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)


@each_kind
def test_the_cause_is_named_with_its_sheet(kind):
    case = chain(kind.settings, **kind.sheets)
    result = solve(case)
    cause = next(problem for problem in result.problems if problem.severity == "error")
    assert (result.status, bool(quick_check(case)), cause.place.sheet) == ("infeasible", kind.is_quick, kind.sheet)
    assert kind.says in cause.message


@each_kind
def test_the_suggested_change_is_the_smallest_and_gives_a_plan(kind):
    case = chain(kind.settings, **kind.sheets)
    diagnosis = diagnose(case)
    assert [(change.sheet, change.column, change.value) for change in diagnosis.changes] == kind.changes
    assert diagnosis.complete
    assert solve(apply_changes(case, diagnosis.changes)).status == "optimal"


@pytest.mark.parametrize(
    "sheets",
    [
        dict(offers=[S | dict(capacity=60)], outlets=[dict(opening_stock=40)]),
        dict(offers=[S | dict(capacity=60)], centres=[dict(opening_stock=40)]),
        dict(offers=[S | dict(capacity=60)], processing=[P | dict(opening_stock=40)]),
        dict(offers=[S | dict(capacity=60)], outlets=[dict(shortage_cost=50, shortage_limit=40)]),
        dict(periods=periods(2), offers=[S | dict(period="1", capacity=200)]),
        dict(periods=periods(2), delivery_lanes=[D | O | dict(period="1", delivery_cost=1)]),
        dict(periods=periods(2), truck_lanes=[LANE | dict(period="1", ltl_limit=200)]),
        dict(products=[dict(product="Fish", weight=0)], truck_lanes=[LANE | dict(ltl_limit=0)]),
    ],
)
def test_a_case_that_only_just_has_a_plan_passes_the_quick_check(sheets):
    case = chain(**sheets)
    assert (quick_check(case), solve(case).status) == ((), "optimal")


def test_the_quick_checks_stand_aside_for_a_rule_that_they_do_not_know():
    """To them, a lane with no Truck cost and no LTL rate would carry nothing, and a capacity of 60 would fall short."""
    vans = [P | D | dict(vehicle="Van", truck_cost=5, truck_capacity=40)]
    stock = [dict(site="O", product="Fish", quantity=40)]
    for sheets in (dict(truck_lanes=[P | D], vehicles=vans), dict(offers=[S | dict(capacity=60)], stock=stock)):
        assert (quick_check(chain(**sheets)), solve(chain(**sheets)).status) == ((), "optimal")


def test_a_change_that_the_others_make_needless_is_dropped():
    """The fewest units are moved by 2 from the forbidden supplier, and two packs from T, 1 above its capacity.

    But with the decision lifted, S can bring any number.
    """
    offers = [S, dict(supplier="T", price=9, capacity=97, order_multiple=49)]
    case = chain(dict(max_suppliers=2), offers=offers, decisions=[dict(supplier="S", decision="forbid")])
    assert [change.sheet for change in diagnose(case).changes] == ["Decisions"]


def test_a_change_keeps_the_readers_warnings():
    case = replace(chain(offers=[S | dict(capacity=70)]), warnings=(Problem("warning", "A total was left out."),))
    assert apply_changes(case, diagnose(case).changes).warnings == case.warnings


def test_a_demand_tolerance_counts_only_for_the_methods_that_use_it():
    levels = dict(cost_aspiration=900, cost_tolerance=2000, performance_aspiration=2, performance_tolerance=1)
    case = chain(levels | dict(method="maxmin", demand_tolerance=0.2), offers=[S | dict(capacity=90)])
    assert quick_check(case) == ()
    assert solve(case).plan.served == pytest.approx(0.9)
    assert quick_check(case.with_settings(method="fgp"))
    assert quick_check(case.with_settings(demand_tolerance=0.05))
    assert frontier(case).status == "infeasible"


def test_automatic_levels_are_named_when_they_stand_in_the_way_of_a_demand_tolerance():
    result = solve(chain(dict(method="maxmin", demand_tolerance=0.2), offers=[S | dict(capacity=90)]))
    assert result.status == "infeasible"
    assert "Type all four levels" in result.problems[-1].message


def test_periods_are_gathered_into_one_sentence_and_listed_in_the_table():
    diagnosis = diagnose(chain(periods=periods(4), offers=[S | dict(capacity=70)]))
    assert [problem.message for problem in diagnosis.problems] == [
        "Fish, period 1: demand is 100 but supplier capacity allows 70. That is 30 units short, with 90 more in "
        "periods 2 to 4. Raise a supplier's Capacity, or add an offer.",
        "To get a plan: for Fish from S at P, in periods 1 to 4 raise Capacity from 70 to 100.",
    ]
    table = pickle.loads(pickle.dumps(diagnosis)).table()
    assert table.to_numpy().tolist() == [["Offers", "Fish from S at P", t, "Capacity", "70", "100"] for t in "1234"]


def test_a_long_list_is_summed_up_but_every_change_is_kept():
    products = [dict(product=f"Fish {number}") for number in range(20)]
    diagnosis = diagnose(chain(products=products, offers=[S | dict(capacity=70)]))
    assert len(diagnosis.problems) == 8
    assert diagnosis.problems[6].message == (
        "14 more products are short because of supplier capacity: Fish 6, Fish 7, Fish 8 and 11 more."
    )
    assert len(diagnosis.changes) == 20


def test_in_a_large_network_products_take_turns_on_a_limited_lane(monkeypatch):
    monkeypatch.setattr(easing, "_MOST_TOGETHER", 0)
    case = chain(products=[*TWO_PRODUCTS, dict(product="Eel")], truck_lanes=[LANE | dict(ltl_limit=250)])
    diagnosis = diagnose(case)
    assert [(change.was, change.value) for change in diagnosis.changes] == [(250, 400)]
    assert "not proven" in diagnosis.problems[-1].message


def test_out_of_time_the_quick_causes_are_still_given():
    diagnosis = diagnose(chain(offers=[S | dict(capacity=70)]), Control().within(0))
    assert [problem.severity for problem in diagnosis.problems] == ["error", "warning"]
    assert "supplier capacity allows 70" in diagnosis.problems[0].message
    assert (diagnosis.changes, diagnosis.complete) == ((), False)
