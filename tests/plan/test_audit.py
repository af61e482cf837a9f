"""The audit passes a sound plan, and names each kind of damage to the plan or to the limits that it was made for."""

import random
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from engine.analysis.answers import solve
from engine.case.network import limits
from engine.plan import audit as audit_module
from engine.plan.audit import audit
from engine.plan.ledger import Ledger
from engine.plan.plan import COLUMNS, COST_PARTS
from tests.cases import chain, days, lane, periods, shop
from tests.properties.random_cases import random_case, seeds
from tests.uncertain import THREE_SHOPS, random_shop

OFFER, POINT = dict(supplier="S", price=10, on_time=0.9), dict(processing_point="P", reject_rate=0.2)
LANE = dict(processing_point="P", distribution_centre="D", truck_cost=90, truck_capacity=150, ltl_rate=2)
SHEETS = dict(
    periods=periods(2),
    offers=[OFFER | dict(capacity=200), OFFER | dict(period="2", price=99), dict(supplier="T", price=999)],
    processing=[POINT],
    truck_lanes=[LANE],
    centres=[dict(holding_cost=1)],
    outlets=[dict(holding_cost=4, safety_stock=5), dict(period="2", shortage_cost=80)],
)
"""The plan buys 200 and ships 160 by one truck and LTL. The centre keeps 55, the outlet 5, and 45 go short."""


SCOPE = dict(supplier="S", product="Together", processing_point="Together", period="Together")
MILK = dict(product="Fish", shelf_life=3, volume=0.1, disposal_cost=1)
VAN_LANE = LANE | dict(truck_cost=50, truck_capacity=200, truck_volume=15, ltl_rate=0.5)
TRADE = dict(
    periods=periods(3),
    products=[MILK],
    offers=[dict(supplier="S", price=10, period="1"), dict(supplier="T", price=50, period="3")],
    stock=[dict(site="O", product="Fish", quantity=120, life_left=1)],
    truck_lanes=[VAN_LANE],
    centres=[dict(holding_cost=1)],
    outlets=[dict(holding_cost=4, storage_capacity=0), dict(period="3", minimum_life=2)],
    demand=[dict(outlet="O", period=period, demand=demand) for period, demand in (("1", 100), ("2", 160), ("3", 40))],
)
"""Old stock serves period 1, and 20 expire. S's 160 go by one truck, full by volume, and LTL, and wait at the centre
for period 2. Period 3 asks for fresher goods, so T brings 40.
"""


TO_DEPOT, TO_SHOP = dict(supplier="S", deliver_to="D", price=10), dict(supplier="T", deliver_to="Z", price=20)
DROP = dict(supplier="S", delivery_fee=30, free_from=1080)
SHOPS = dict(
    products=[dict(product="Fish", shelf_life=2)],
    offers=[TO_DEPOT, TO_SHOP],
    order_terms=[DROP],
    lanes=[lane(multiple=12, trip_cost=18)],
    demand=[dict(outlet="O", demand=100), dict(outlet="Z", demand=10)],
)
"""S brings 108 free of charge, which go on to O in nine crates. T brings 10 to Z."""


RANDOM = dict(periods=days(2), stock=[dict(site="O", product="Fish", quantity=100, life_left=1)])
"""About 12 of the old stock are expected to expire, although as much is expected to be sold as there is."""


@cache
def solved(rules):
    if rules == "random":
        return random_shop(**RANDOM).network, solve(random_shop(**RANDOM)).plan
    if rules == "shops":
        return shop(**SHOPS).network, solve(shop(**SHOPS)).plan
    case = chain(**TRADE) if rules == "trade" else chain(dict(rules=rules), **SHEETS)
    return case.network, solve(case).plan


def edited(table, row=0, **values):
    def edit(plan):
        frame = getattr(plan, table).astype(dict.fromkeys(values, object))
        frame.loc[frame.index[row], list(values)] = list(values.values())
        return replace(plan, **{table: frame.infer_objects()})

    return edit


def with_second_supplier(plan):
    return replace(plan, selections=plan.selections.iloc[[0, 0]].assign(supplier=["S", "T"]))


def without_selections(plan):
    return replace(plan, selections=plan.selections.iloc[:0])


DAMAGE = [
    ("standard", "No such offer", edited("orders", supplier="Nobody")),
    ("standard", "No such lane", edited("deliveries", outlet="Nowhere")),
    ("standard", "No such lane", edited("shipments", distribution_centre="Nowhere")),
    ("standard", "Improper quantity", edited("orders", quantity=-1.0)),
    ("standard", "Improper quantity", edited("stock", quantity=float("nan"))),
    ("standard", "Order from a supplier not chosen", without_selections),
    ("standard", "Max suppliers", with_second_supplier),
    ("standard", "Balance", edited("orders", quantity=199.0)),
    ("standard", "Lane weight", edited("freight", weight=159.0)),
    ("standard", "Whole trucks", edited("vehicles", trucks=1.5)),
    ("standard", "Trucks of all kinds", edited("freight", trucks=1.5)),
    ("standard", "No such kind of truck", edited("vehicles", vehicle="Van")),
    ("standard", "Spend on an order", edited("orders", spend=1999.0)),
    ("standard", "Expiry of goods that keep", lambda plan: replace(plan, expired=plan.stock)),
    ("standard", "Cost", lambda plan: replace(plan, cost_parts={**plan.cost_parts, "unlisted": 5.0})),
    ("standard", "Truck capacity", edited("freight", ltl_weight=9.0)),
    ("standard", "Lane cost", edited("freight", cost=100.0)),
    ("standard", "Lanes with the wrong mode", edited("freight", mode="TL")),
    ("standard", "Balance", edited("stock", quantity=54.0)),
    ("standard", "Balance", edited("shortages", quantity=44.0)),
    ("standard", "Shortage", edited("shortages", period="1")),
    ("standard", "Share of demand served", lambda plan: replace(plan, served=1.1)),
    ("standard", "Performance", lambda plan: replace(plan, performance=plan.performance + 1e-4)),
    ("trade", "No such site or batch", edited("batch_stock", batch="99")),
    ("trade", "No such lane or batch", edited("moves", batch="99")),
    ("trade", "Balance", edited("moves", quantity=159.0)),
    ("trade", "Balance", edited("moves", row=-1, quantity=39.0)),
    ("trade", "Stock of all batches", edited("batch_stock", quantity=159.0)),
    ("trade", "Stock of a batch", edited("moves", batch="later")),
    ("trade", "Minimum life", edited("moves", row=1, batch="2")),
    ("trade", "Stock of a batch", edited("batch_stock", batch="1")),
    ("trade", "Sales of a batch", edited("expired", period="2")),
    ("trade", "Expiry of a batch", edited("batch_stock", batch="1")),
    ("trade", "Balance", edited("expired", quantity=19.0)),
    ("trade", "Goods with no truck or LTL", edited("loads", quantity=161.0)),
    ("trade", "Chargeable weight", edited("loads", quantity=149.0)),
    ("shops", "Multiple", edited("moves", quantity=107.0)),
    ("shops", "Lane cost", edited("freight", cost=0.0)),
    ("shops", "No such lane or batch", edited("moves", to="Z")),
    ("random", "Expected lost sales", edited("shortages", quantity=0.0)),
    ("random", "Expected sales of the oldest goods", edited("expired", quantity=1.0)),
    ("paper", "Slot with no supplier", without_selections),
    ("paper", "Stock where none is kept", edited("stock", quantity=1.0)),
    ("paper", "Demand over the horizon", edited("deliveries", quantity=90.0)),
    ("paper", "Performance", lambda plan: replace(plan, performance=4.0)),
    *[
        ("standard", "Cost", lambda plan, part=part: replace(plan, cost_parts={**plan.cost_parts, part: 0.5}))
        for part in COST_PARTS
    ],
]

TIGHTER = {
    "Supplier capacity": dict(offers=[OFFER | dict(capacity=199)]),
    "Minimum order": dict(offers=[OFFER | dict(minimum_order=201)]),
    "Order multiple": dict(offers=[OFFER | dict(order_multiple=30)]),
    "No such offer": dict(offers=[OFFER | dict(lead_time=1)]),
    "Receiving capacity": dict(processing=[POINT | dict(receiving_capacity=199)]),
    "Sorting capacity": dict(processing=[POINT | dict(sorting_capacity=159)]),
    "Dispatch capacity": dict(processing=[POINT | dict(dispatch_capacity=159)]),
    "LTL limit": dict(truck_lanes=[LANE | dict(ltl_limit=9)]),
    "Storage capacity": dict(centres=[dict(holding_cost=1, storage_capacity=54)]),
    "Storage capacity, at an outlet": dict(outlets=[*SHEETS["outlets"], dict(period="1", storage_capacity=4)]),
    "Safety stock": dict(outlets=[*SHEETS["outlets"], dict(period="1", safety_stock=6)]),
    "Shortage": dict(outlets=[*SHEETS["outlets"], dict(outlet="O", shortage_limit=44)]),
}

TIGHTER_TERMS = {
    "Minimum order value": dict(order_terms=[dict(supplier="S", minimum_order_value=1601)]),
    "Minimum quantity": dict(contracts=[SCOPE | dict(minimum_quantity=161)]),
    "Maximum quantity": dict(contracts=[SCOPE | dict(maximum_quantity=159)]),
    "Minimum share": dict(contracts=[SCOPE | dict(minimum_share=0.81)]),
    "Maximum share": dict(contracts=[SCOPE | dict(maximum_share=0.79)]),
    "Maximum spend": dict(contracts=[SCOPE | dict(maximum_spend=1599)]),
    "Space": dict(space=[dict(site="D", space=15.9)]),
    "Trucks available": dict(truck_lanes=[VAN_LANE | dict(trucks_available=0)]),
    "Minimum life": dict(outlets=[*TRADE["outlets"], dict(period="2", minimum_life=3)]),
}

OTHER_TERMS = {
    "Truck volume": dict(truck_lanes=[VAN_LANE | dict(truck_volume=14.9)]),
    "Weight aboard": dict(truck_lanes=[VAN_LANE | dict(truck_capacity=149)]),
    "Move that arrives after the plan": dict(truck_lanes=[VAN_LANE | dict(transit_time=1)]),
    "Move that arrives after the plan, at an outlet": dict(
        delivery_lanes=[dict(distribution_centre="D", outlet="O", delivery_cost=0, transit_time=1)]
    ),
    "Stock of a batch": dict(products=[MILK | dict(shelf_life=2)]),
    "Balance": dict(open_orders=[dict(SCOPE, product="Fish", processing_point="P", period="1", quantity=1)]),
    "Spend on an order": dict(price_breaks=[dict(supplier="S", from_quantity=160, price=9)]),
    "Cost": dict(order_terms=[dict(supplier="S", delivery_fee=1)]),
}


SOLD = dict(product="Fish", period="1", quantity=1)
OTHER_SHOPS = {
    "a closed supplier": ("No such offer", dict(closed=[dict(name="S")])),
    "a closed outlet with an order": ("No such offer", dict(closed=[dict(name="Z")])),
    "a closed outlet with a lane": ("No such lane or batch", dict(closed=[dict(name="O")])),
    "a Minimum life": ("No such offer", dict(outlets=[dict(outlet="Z", minimum_life=3)])),
    "a Multiple": ("Multiple", dict(lanes=[lane(multiple=10, trip_cost=18)])),
    "a Trip cost": ("Lane cost", dict(lanes=[lane(multiple=12, trip_cost=19)])),
    "a Cost per unit": ("Cost", dict(lanes=[lane(multiple=12, trip_cost=18, cost_per_unit=0.01)])),
    "Free from": ("Cost", dict(order_terms=[DROP | dict(free_from=1081)])),
    "a booking": ("Balance", dict(bookings=[SOLD | dict(outlet="Z")])),
    "a standing order": ("Balance", dict(standing_orders=[SOLD | dict(supplier="T", deliver_to="Z")])),
    "an Exchange rate": ("Spend on an order", dict(supplier_details=[dict(supplier="T", exchange_rate=1.01)])),
    "Price per": ("Spend on an order", dict(offers=[TO_DEPOT, TO_SHOP | dict(price_per=2)])),
    "inspection of a direct order": ("Cost", dict(outlets=[dict(outlet="Z", inspection_cost=0.1)])),
}


@pytest.mark.parametrize(("rule", "sheets"), OTHER_SHOPS.values(), ids=OTHER_SHOPS)
def test_a_plan_for_shops_that_overlooks_a_term_is_caught(rule, sheets):
    assert rule in {breach.rule for breach in audit(shop(**SHOPS | sheets).network, solved("shops")[1])}


def test_a_plan_that_lets_a_booking_run_short_is_caught():
    sheets = dict(outlets=[dict(shortage_cost=1)])
    booked = shop(**sheets, demand=[dict(outlet="O", demand=99)], bookings=[SOLD])
    assert "Shortage" in {breach.rule for breach in audit(booked.network, solve(shop(**sheets)).plan)}


@pytest.mark.parametrize(
    ("rules", "sheets"),
    [
        ({"Expected lost sales"}, dict(products=[dict(product="Fish")])),
        ({"Expected lost sales"}, THREE_SHOPS | dict(products=[dict(product="Fish")])),
        ({"Expected lost sales", "Expected sales of the oldest goods"}, RANDOM),
    ],
    ids=["a shelf", "a pool", "old stock"],
)
def test_a_plan_that_balances_but_takes_random_demand_for_certain_is_caught(rules, sheets):
    plan = solve(random_shop(dict(uncertain_demand="no"), **sheets)).plan
    assert {breach.rule for breach in audit(random_shop(**sheets).network, plan)} - {"Cost"} == rules


@pytest.mark.parametrize("rule", TIGHTER_TERMS)
def test_a_plan_just_past_one_term_breaks_that_rule_alone(rule):
    network = chain(**TRADE | TIGHTER_TERMS[rule]).network
    assert {breach.rule for breach in audit(network, solved("trade")[1])} == {rule}


@pytest.mark.parametrize("rule", OTHER_TERMS)
def test_a_plan_that_was_made_for_other_terms_is_caught(rule):
    network = chain(**TRADE | OTHER_TERMS[rule]).network
    assert rule.partition(",")[0] in {breach.rule for breach in audit(network, solved("trade")[1])}


def test_a_plan_that_counts_on_goods_which_fail_acceptance_is_caught():
    sheets = SHEETS | dict(offers=[offer | dict(acceptance=0.9) for offer in SHEETS["offers"]])
    plan = solve(chain(**sheets)).plan
    breaches = audit(chain(dict(acceptance_losses="yes"), **sheets).network, plan)
    assert "Balance" in {breach.rule for breach in breaches}


@pytest.mark.parametrize("rules", ["standard", "paper", "trade", "shops", "random"])
def test_a_sound_plan_passes(rules):
    assert audit(*solved(rules)) == []


@pytest.mark.parametrize(("rules", "rule", "damage"), DAMAGE)
def test_damage_to_a_plan_is_named(rules, rule, damage):
    network, plan = solved(rules)
    assert rule in {breach.rule for breach in audit(network, damage(plan))}


@pytest.mark.parametrize("rule", TIGHTER)
def test_a_plan_just_past_one_limit_breaks_that_rule_alone(rule):
    network = chain(**SHEETS | TIGHTER[rule]).network
    assert {breach.rule for breach in audit(network, solved("standard")[1])} == {rule.partition(",")[0]}


def test_every_rule_of_the_audit_is_broken_by_a_test():
    source = Path(audit_module.__file__).read_text(encoding="utf-8")
    rules = set(re.findall(r'(?:at_most|at_least|equal|Breach)\(\s*"([^"]+)"', source))
    rules |= {getattr(limits, name).name for name in re.findall(r"limits\.(\w+)\.name", source)}
    rules |= {use.limit.name for use in Ledger(*solved("trade")).capacities()}
    assert len(rules) > 40
    assert rules <= {rule for _, rule, _ in DAMAGE} | {*TIGHTER, *TIGHTER_TERMS, *OTHER_TERMS}


def test_a_breach_says_where_and_by_how_much():
    network = chain(**SHEETS | TIGHTER["Supplier capacity"]).network
    assert str(audit(network, solved("standard")[1])[0]) == "Supplier capacity (S, Fish, P, 1): 200 against 199"


@pytest.mark.parametrize("seed", seeds(4))
def test_a_small_change_to_any_table_of_a_random_plan_is_caught(seed):
    case, dice = random_case(seed, method="cheapest", solver="highs"), random.Random(seed)
    plan = solve(case, allow_shortages=True)
    network, plan = plan.case.network, plan.plan
    assert audit(network, plan) == []
    for table, columns in COLUMNS.items():
        frame = getattr(plan, table)
        if len(frame) and table != "selections":
            row, figure = dice.randrange(len(frame)), [name for name in columns if not name.endswith("_type")][-1]
            assert audit(network, edited(table, row, **{figure: frame[figure].iloc[row] + 0.1})(plan))
            if (
                len(frame) > 1 or table != "vehicles"
            ):  # With no such table, the freight table's trucks are the lane's own.
                assert audit(network, replace(plan, **{table: frame.drop(frame.index[row])}))
