"""The audit passes a sound plan, and names each kind of damage to the plan or to the limits that it was made for."""

import random
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

import pytest

from engine.analysis.answers import solve
from engine.plan import audit as audit_module
from engine.plan.audit import audit
from engine.plan.plan import COLUMNS, COST_PARTS
from tests.cases import chain, periods
from tests.properties.random_cases import random_case, seeds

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


@cache
def solved(rules):
    case = chain(dict(rules=rules), **SHEETS)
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
    ("standard", "No such delivery lane", edited("deliveries", outlet="Nowhere")),
    ("standard", "No such truck lane", edited("shipments", distribution_centre="Nowhere")),
    ("standard", "Improper quantity", edited("orders", quantity=-1.0)),
    ("standard", "Improper quantity", edited("stock", quantity=float("nan"))),
    ("standard", "Order from a supplier not chosen", without_selections),
    ("standard", "Suppliers in a slot", with_second_supplier),
    ("standard", "Processing point balance", edited("orders", quantity=199.0)),
    ("standard", "Lane weight", edited("freight", weight=159.0)),
    ("standard", "Whole trucks, on a lane that has them", edited("freight", trucks=1.5)),
    ("standard", "Truck capacity", edited("freight", ltl_weight=9.0)),
    ("standard", "Lane cost", edited("freight", cost=100.0)),
    ("standard", "Lanes with the wrong mode", edited("freight", mode="TL")),
    ("standard", "Centre balance", edited("stock", quantity=54.0)),
    ("standard", "Outlet balance", edited("shortages", quantity=44.0)),
    ("standard", "Shortage", edited("shortages", period="1")),
    ("standard", "Share of demand served", lambda plan: replace(plan, served=1.1)),
    ("standard", "Performance", lambda plan: replace(plan, performance=plan.performance + 1e-4)),
    ("paper", "Slot with no supplier", without_selections),
    ("paper", "Processing point stock", edited("stock", quantity=1.0)),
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
    "Centre storage": dict(centres=[dict(holding_cost=1, storage_capacity=54)]),
    "Outlet storage": dict(outlets=[*SHEETS["outlets"], dict(period="1", storage_capacity=4)]),
    "Safety stock": dict(outlets=[*SHEETS["outlets"], dict(period="1", safety_stock=6)]),
    "Shortage": dict(outlets=[*SHEETS["outlets"], dict(outlet="O", shortage_limit=44)]),
}


@pytest.mark.parametrize("rules", ["standard", "paper"])
def test_a_sound_plan_passes(rules):
    assert audit(*solved(rules)) == []


@pytest.mark.parametrize(("rules", "rule", "damage"), DAMAGE)
def test_damage_to_a_plan_is_named(rules, rule, damage):
    network, plan = solved(rules)
    assert rule in {breach.rule for breach in audit(network, damage(plan))}


@pytest.mark.parametrize("rule", TIGHTER)
def test_a_plan_just_past_one_limit_breaks_that_rule_alone(rule):
    network = chain(**SHEETS | TIGHTER[rule]).network
    assert {breach.rule for breach in audit(network, solved("standard")[1])} == {rule}


def test_every_rule_of_the_audit_is_broken_by_a_test():
    source = Path(audit_module.__file__).read_text(encoding="utf-8")
    rules = set(re.findall(r'(?:at_most|at_least|equal|Breach)\(\s*"([^"]+)"', source))
    assert len(rules) > 20
    assert rules <= {rule for _, rule, _ in DAMAGE} | TIGHTER.keys()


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
            row = dice.randrange(len(frame))
            assert audit(network, edited(table, row, **{columns[-1]: frame[columns[-1]].iloc[row] + 0.1})(plan))
            assert audit(network, replace(plan, **{table: frame.drop(frame.index[row])}))
