"""Each rule of the model, and each limit on a single variable, on a case whose answer is worked out here.

Every case is solved twice: as it is, and without the rule, which must then give another answer.
"""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from engine.case import schema
from engine.model.goals import cheapest
from engine.model.model import RULES, build_model
from engine.model.rules import Rule
from engine.solving.backends.branching import Brancher
from engine.solving.control import Control
from engine.solving.formulation import Formulation
from tests.cases import chain, lane, periods

CHEAP, DEAR = dict(supplier="S", price=10), dict(supplier="T", price=20)
POINT, LANE = dict(processing_point="P"), dict(processing_point="P", distribution_centre="D")
PRICE_RISE = dict(periods=periods(2), offers=[CHEAP | dict(period="1"), CHEAP | dict(period="2", price=30)])
DEAR_TO_KEEP = dict(centres=[dict(holding_cost=1)], outlets=[dict(holding_cost=1)])
SPOILING = [dict(product="Fish", spoilage_rate=0.25)]
PAPER, UNCERTAIN = dict(rules="paper"), dict(uncertain_demand="yes")
TWO_PRODUCTS, BULKY = [dict(product="Fish"), dict(product="Crab")], [dict(product="Fish", volume=0.5)]
BREAK, OPEN = dict(supplier="S"), dict(supplier="S", product="Fish", processing_point="P", period="1")
SCOPE = dict(supplier="S", product="Together", processing_point="Together", period="Together")


class Worked(NamedTuple):
    """Demand is 100 in each period, and all is free but the price, unless `sheets` says otherwise."""

    rule: str
    cost: float
    without_the_rule: float
    sheets: dict
    settings: dict | None = None
    within: float | None = None


def two_points(**first):
    """The cheap supplier reaches only the first point."""
    return dict(
        offers=[CHEAP | POINT, DEAR | dict(processing_point="Q")],
        processing=[POINT | dict(reject_rate=0.2) | first, dict(processing_point="Q")],
        truck_lanes=[LANE | dict(processing_point="All", ltl_rate=0)],
    )


ROWS = {
    "a minimum order": Worked("order_size", 150 * 10, 100 * 10, dict(offers=[CHEAP | dict(minimum_order=150)])),
    "an order cost": Worked("order_size", 1000 + 75, 1000, dict(offers=[CHEAP | dict(order_cost=75)])),
    "one loaf, which finds no buyer on a day in e": Worked(
        "expected_sales",
        10 + 20 * math.exp(-1),
        10,
        dict(
            products=[dict(product="Fish", shelf_life=1)],
            outlets=[dict(shortage_cost=20)],
            demand=[dict(outlet="O", demand_low=0, demand=0.5, demand_high=3)],
        ),
        UNCERTAIN,
        within=0.03,
    ),
    "a booking that is worth less than its goods": Worked(
        "soft_targets",
        30 * 10 + 100 * 1,
        130 * 1,
        dict(outlets=[dict(shortage_cost=1)], bookings=[dict(product="Fish", period="1", quantity=30)]),
        UNCERTAIN,
    ),
    "four lots of 30": Worked("order_multiple", 120 * 10, 1000, dict(offers=[CHEAP | dict(order_multiple=30)])),
    "one supplier": Worked("sourcing", 100 * 20, 60 * 10 + 40 * 20, dict(offers=[CHEAP | dict(capacity=60), DEAR])),
    "two suppliers of three": Worked(
        "sourcing",
        60 * 10 + 40 * 20,
        60 * 10 + 30 * 12 + 10 * 20,
        dict(offers=[CHEAP | dict(capacity=60), dict(supplier="U", price=12, capacity=30), DEAR]),
        dict(max_suppliers=2),
    ),
    "one supplier under paper rules": Worked(
        "one_supplier", 100 * 20, 60 * 10 + 40 * 20, dict(offers=[CHEAP | dict(capacity=60), DEAR]), PAPER
    ),
    **{
        f"{stage} capacity shared by two suppliers": Worked(
            "processing_capacity",
            received * 10 + (100 - 0.8 * received) * 20,
            125 * 10,
            two_points(**{f"{stage}_capacity": 75})
            | dict(offers=[CHEAP | POINT, CHEAP | POINT | dict(supplier="U"), DEAR | dict(processing_point="Q")]),
            dict(max_suppliers=2),
        )
        for stage, received in (("receiving", 75), ("sorting", 75 / 0.8), ("dispatch", 75 / 0.8))
    },
    "rejects and opening stock": Worked(
        "balance", (100 - 20) / 0.8 * 10, 0, dict(processing=[POINT | dict(reject_rate=0.2, opening_stock=20)])
    ),
    "three trucks of 80 for a weight of 200": Worked(
        "freight",
        1000 + 3 * 70,
        1000,
        dict(products=[dict(product="Fish", weight=2)], truck_lanes=[LANE | dict(truck_cost=70, truck_capacity=80)]),
    ),
    "two products share a truck": Worked(
        "freight",
        2000 + 70,
        2000,
        dict(
            products=[dict(product="Fish"), dict(product="Crab")],
            truck_lanes=[LANE | dict(truck_cost=70, truck_capacity=200)],
        ),
    ),
    "stock spoils at a centre": Worked(
        "balance",
        (100 + 125 - 40) * 10 + 100 * 2,
        0,
        PRICE_RISE
        | dict(products=SPOILING, centres=[dict(holding_cost=2, opening_stock=40)], outlets=[dict(holding_cost=9)]),
    ),
    "stock spoils at an outlet": Worked(
        "balance",
        (100 + 125 - 40) * 10 + 100 * 2,
        0,
        PRICE_RISE
        | dict(products=SPOILING, centres=[dict(holding_cost=9)], outlets=[dict(holding_cost=2, opening_stock=40)]),
    ),
    "period 1 counts only over the horizon, where end stock counts twice": Worked(
        "horizon_cover", (100 + 100 / 2) * 10, 100 * 10, dict(periods=periods(2), offers=[CHEAP]), PAPER
    ),
    "safety stock": Worked("safety_stock", 115 * 10, 1000, dict(outlets=[dict(safety_stock=15)])),
    "a cheap shortage cannot be stocked for later": Worked(
        "shortage",
        100 * 1 + 100 * 10,
        200 * 1,
        dict(periods=periods(2), outlets=[dict(period="1", shortage_cost=1)]),
    ),
    "a price for all units is worth 20 more than are needed": Worked(
        "price_breaks", 120 * 8, 100 * 10 - 120 * 2, dict(price_breaks=[BREAK | dict(from_quantity=120, price=8)])
    ),
    "a discount on extra units": Worked(
        "price_breaks",
        60 * 10 + 40 * 5,
        100 * 10 - 100 * 5,
        dict(price_breaks=[BREAK | dict(from_quantity=60, discount=0.5, applies_to="extra units")]),
    ),
    "one delivery fee for two products": Worked(
        "drop_terms", 2000 + 75, 2000, dict(products=TWO_PRODUCTS, order_terms=[BREAK | dict(delivery_fee=75)])
    ),
    "a minimum order value is worth buying more for": Worked(
        "drop_terms",
        110 * 10,
        1000,
        dict(offers=[CHEAP, DEAR | dict(price=12)], order_terms=[BREAK | dict(minimum_order_value=1100)]),
    ),
    "a minimum quantity, less the open orders": Worked(
        "contract_quantity",
        (180 - 30) * 10,
        (100 - 30) * 10,
        dict(contracts=[SCOPE | dict(minimum_quantity=180)], open_orders=[OPEN | dict(quantity=30)]),
    ),
    "a minimum quantity that is due early": Worked(
        "contract_quantity",
        150 * 10 + 50 * 1 + 50 * 10,
        2000,
        dict(periods=periods(2), contracts=[SCOPE | dict(minimum_quantity=150, ends_after=1)], **DEAR_TO_KEEP),
    ),
    "a maximum quantity over two products": Worked(
        "contract_quantity",
        150 * 10 + 50 * 20,
        2000,
        dict(products=TWO_PRODUCTS, offers=[CHEAP, DEAR], contracts=[SCOPE | dict(maximum_quantity=150)]),
        dict(max_suppliers=2),
    ),
    "a maximum share is diluted with goods that nobody needs": Worked(
        "contract_share",
        100 * 10 + 300 * 1,
        1000,
        dict(
            products=TWO_PRODUCTS,
            offers=[CHEAP | dict(product="Fish"), DEAR | dict(product="Crab", price=1)],
            demand=[dict(outlet="O", product="Fish", demand=100)],
            contracts=[SCOPE | dict(maximum_share=0.25)],
        ),
    ),
    "a minimum share": Worked(
        "contract_share",
        70 * 10 + 30 * 20,
        1000,
        dict(offers=[CHEAP, DEAR], contracts=[SCOPE | dict(supplier="T", minimum_share=0.3)]),
        dict(max_suppliers=2),
    ),
    "a maximum spend, after the price break": Worked(
        "contract_spend",
        400 + 20 * 20,
        100 * 5,
        dict(
            offers=[CHEAP, DEAR],
            price_breaks=[BREAK | dict(from_quantity=50, price=5)],
            contracts=[SCOPE | dict(maximum_spend=400)],
        ),
        dict(max_suppliers=2),
    ),
    "only an open order may leave too late to arrive": Worked(
        "moving",
        200 * 10 + (230 - 100 - 30) * 7,
        200 * 10,
        dict(
            offers=[CHEAP | dict(minimum_order=200)],
            open_orders=[OPEN | dict(quantity=30)],
            truck_lanes=[LANE | dict(ltl_rate=0), LANE | dict(distribution_centre="Far", ltl_rate=0, transit_time=1)],
            centres=[dict(holding_cost=7)],
            outlets=[dict(holding_cost=7)],
        ),
    ),
    "a van takes what the one lorry cannot": Worked(
        "freight",
        1000 + 50 + 2 * 30,
        1000,
        dict(
            truck_lanes=[LANE | dict(truck_cost=50, truck_capacity=70, trucks_available=1)],
            vehicles=[LANE | dict(vehicle="Van", truck_cost=30, truck_capacity=20)],
        ),
    ),
    "bulky goods fill two trucks": Worked(
        "truck_volume",
        1000 + 2 * 70,
        1000,
        dict(products=BULKY, truck_lanes=[LANE | dict(truck_cost=70, truck_capacity=500, truck_volume=30)]),
    ),
    "heavy goods go by the one van, and bulky ones by lorry": Worked(
        "truck_volume",
        2000 + 30 + 70,
        2000,
        dict(
            products=[dict(product="Fish", weight=10, volume=0), dict(product="Crab", weight=0, volume=1)],
            truck_lanes=[LANE | dict(truck_cost=70, truck_capacity=10, truck_volume=100)],
            vehicles=[
                LANE | dict(vehicle="Van", truck_cost=30, truck_capacity=1000, truck_volume=1, trucks_available=1)
            ],
        ),
    ),
    "LTL is charged for volume, at 500 / 100 by weight": Worked(
        "truck_volume",
        1000 + 50 * 5 * 0.1,
        1000,
        dict(
            products=BULKY, truck_lanes=[LANE | dict(truck_cost=70, truck_capacity=500, truck_volume=100, ltl_rate=0.1)]
        ),
    ),
    "nine crates of 12": Worked("lane_multiple", 1080, 1000, dict(delivery_lanes=[], lanes=[lane(multiple=12)])),
    "one trip for two products and two periods": Worked(
        "trip_cost",
        4000 + 250 + 200 * 1,
        4000,
        dict(
            periods=periods(2),
            products=TWO_PRODUCTS,
            delivery_lanes=[],
            lanes=[lane(trip_cost=250)],
            outlets=[dict(holding_cost=1)],
        ),
    ),
    "free delivery is worth 5 more than are needed": Worked(
        "free_delivery", 1050, 1000 + 75 - 75, dict(order_terms=[BREAK | dict(delivery_fee=75, free_from=1050)])
    ),
    "on Lanes too, one truck takes 30 by volume, and LTL the rest at 5 by weight": Worked(
        "truck_volume",
        1000 + 70 + 20 * 5 * 1,
        1000,
        dict(
            products=BULKY,
            delivery_lanes=[],
            lanes=[
                lane(truck_cost=70, truck_capacity=150, truck_volume=30, trucks_available=1, ltl_rate=1, ltl_limit=100)
            ],
        ),
    ),
    "storage holds all batches together": Worked(
        "storage",
        130 * 10 + 70 * 30,
        2000,
        PRICE_RISE
        | dict(
            products=[dict(product="Fish", shelf_life=2)],
            centres=[dict(storage_capacity=30)],
            outlets=[dict(holding_cost=99)],
        ),
    ),
    "two products share a cold room": Worked(
        "space",
        (200 + 100 + 20) * 10 + 80 * 30,
        4000,
        PRICE_RISE
        | dict(
            products=[*BULKY, dict(product="Crab", volume=1)],
            outlets=[dict(holding_cost=99)],
            space=[dict(site="D", space=70)],
        ),
    ),
}

BOUNDS = {
    "capacity": Worked(
        "orders",
        60 * 10 + 40 * 20,
        1000,
        dict(offers=[CHEAP | dict(capacity=60), DEAR]),
        dict(max_suppliers=2),
    ),
    "ltl_limit": Worked(
        "ltl",
        1000 + 500 + 20 * 1,
        1000 + 100 * 1,
        dict(truck_lanes=[LANE | dict(truck_cost=500, truck_capacity=80, ltl_rate=1, ltl_limit=30)]),
    ),
    "storage_capacity at a centre": Worked(
        "stock",
        130 * 10 + 70 * 30,
        2000,
        PRICE_RISE | dict(centres=[dict(storage_capacity=30)], outlets=[dict(holding_cost=99)]),
    ),
    "storage_capacity at an outlet": Worked(
        "stock",
        130 * 10 + 70 * 30,
        2000,
        PRICE_RISE | dict(centres=[dict(holding_cost=99)], outlets=[dict(storage_capacity=30)]),
    ),
    "trucks_available": Worked(
        "trucks",
        1000 + 10 + 60 * 1,
        1000 + 3 * 10,
        dict(truck_lanes=[LANE | dict(truck_cost=10, truck_capacity=40, trucks_available=1, ltl_rate=1, ltl_limit=99)]),
    ),
    "shortage_limit": Worked("shortages", 25 + 750, 100, dict(outlets=[dict(shortage_cost=1, shortage_limit=25)])),
}


def without_rows(rule):
    """The rule's variables and costs, but none of its constraints."""
    return Rule(lambda model: iter(list(rule.add_to(model))[:0]), rule.order_bound)


def least_cost(worked, rules=RULES, unbounded=()):
    formulation = Formulation(build_model(chain(worked.settings, **worked.sheets).network, rules))
    program = formulation.task(cheapest()).program
    program = replace(program, upper=np.where(formulation.mask(*unbounded), np.inf, program.upper))
    return formulation.cost(Brancher("highs")(program, Control()).values)


@pytest.mark.parametrize("worked", ROWS.values(), ids=ROWS)
def test_a_rule_decides_its_worked_case(worked):
    assert worked.cost != worked.without_the_rule
    assert least_cost(worked) == pytest.approx(worked.cost, rel=worked.within)
    others = [without_rows(rule) if rule.name == worked.rule else rule for rule in RULES]
    assert least_cost(worked, others) == pytest.approx(worked.without_the_rule)


@pytest.mark.parametrize("worked", BOUNDS.values(), ids=BOUNDS)
def test_a_limit_on_one_variable_decides_its_worked_case(worked):
    assert worked.cost != worked.without_the_rule
    assert least_cost(worked) == pytest.approx(worked.cost)
    assert least_cost(worked, unbounded=[worked.rule]) == pytest.approx(worked.without_the_rule)


def test_every_rule_has_a_worked_case():
    assert {worked.rule for worked in ROWS.values()} == {rule.name for rule in RULES}


def test_every_limit_in_the_workbook_has_a_worked_case():
    used = {
        (sheet.replace("_", " ").capitalize(), field)
        for worked in (ROWS | BOUNDS).values()
        for sheet, rows in worked.sheets.items()
        for row in rows
        for field in row
    }
    limits = {(sheet.name, c.field) for sheet in schema.NUMBER_SHEETS for c in sheet.columns if c.is_limit}
    assert limits <= used


def test_the_largest_order_allows_for_a_long_road_on_which_nothing_spoils():
    """On a shelf, 99.9% of these goods would be gone within ten periods."""
    sheets = dict(
        periods=periods(12),
        products=[dict(product="Fish", spoilage_rate=1)],
        offers=[CHEAP | dict(period="1")],
        truck_lanes=[LANE | dict(ltl_rate=0, transit_time=11)],
        demand=[dict(outlet="O", period="12", demand=100)],
    )
    assert least_cost(Worked("order_size", 1000, 0, sheets)) == pytest.approx(1000)
