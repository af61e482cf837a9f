"""Each family of constraints, and each limit on a single variable, on a case whose answer is worked out here.

Every case is solved twice: as it is, and without the rule, which must then give another answer.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pytest

from engine.case import schema
from engine.model.constraints import FAMILIES
from engine.model.goals import cheapest
from engine.model.model import build_model
from engine.solving.backends.branching import Brancher
from engine.solving.control import Control
from engine.solving.formulation import Formulation
from tests.cases import chain, periods

CHEAP, DEAR = dict(supplier="S", price=10), dict(supplier="T", price=20)
POINT, LANE = dict(processing_point="P"), dict(processing_point="P", distribution_centre="D")
PRICE_RISE = dict(periods=periods(2), offers=[CHEAP | dict(period="1"), CHEAP | dict(period="2", price=30)])
SPOILING = [dict(product="Fish", spoilage_rate=0.25)]
PAPER = dict(rules="paper")


class Worked(NamedTuple):
    """Demand is 100 in each period, and all is free but the price, unless `sheets` says otherwise."""

    rule: str
    cost: float
    without_the_rule: float
    sheets: dict
    settings: dict | None = None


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
        "sourcing", 100 * 20, 60 * 10 + 40 * 20, dict(offers=[CHEAP | dict(capacity=60), DEAR]), PAPER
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
        "dispatch", (100 - 20) / 0.8 * 10, 0, dict(processing=[POINT | dict(reject_rate=0.2, opening_stock=20)])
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
        "centre_balance",
        (100 + 125 - 40) * 10 + 100 * 2,
        0,
        PRICE_RISE
        | dict(products=SPOILING, centres=[dict(holding_cost=2, opening_stock=40)], outlets=[dict(holding_cost=9)]),
    ),
    "stock spoils at an outlet": Worked(
        "outlet_balance",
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
        "shortage_limit",
        100 * 1 + 100 * 10,
        200 * 1,
        dict(periods=periods(2), outlets=[dict(period="1", shortage_cost=1)]),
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
        "centre_stock",
        130 * 10 + 70 * 30,
        2000,
        PRICE_RISE | dict(centres=[dict(storage_capacity=30)], outlets=[dict(holding_cost=99)]),
    ),
    "storage_capacity at an outlet": Worked(
        "outlet_stock",
        130 * 10 + 70 * 30,
        2000,
        PRICE_RISE | dict(centres=[dict(holding_cost=99)], outlets=[dict(storage_capacity=30)]),
    ),
    "shortage_limit": Worked("shortages", 25 + 750, 100, dict(outlets=[dict(shortage_cost=1, shortage_limit=25)])),
}


def least_cost(worked, families=FAMILIES, unbounded=()):
    formulation = Formulation(build_model(chain(worked.settings, **worked.sheets).network, families))
    program = formulation.task(cheapest()).program
    program = replace(program, upper=np.where(formulation.mask(*unbounded), np.inf, program.upper))
    return formulation.cost(Brancher("highs")(program, Control()).values)


@pytest.mark.parametrize("worked", ROWS.values(), ids=ROWS)
def test_a_family_of_constraints_decides_its_worked_case(worked):
    assert worked.cost != worked.without_the_rule
    assert least_cost(worked) == pytest.approx(worked.cost)
    others = [family for family in FAMILIES if family.__name__ != worked.rule]
    assert least_cost(worked, others) == pytest.approx(worked.without_the_rule)


@pytest.mark.parametrize("worked", BOUNDS.values(), ids=BOUNDS)
def test_a_limit_on_one_variable_decides_its_worked_case(worked):
    assert worked.cost != worked.without_the_rule
    assert least_cost(worked) == pytest.approx(worked.cost)
    assert least_cost(worked, unbounded=[worked.rule]) == pytest.approx(worked.without_the_rule)


def test_every_family_of_constraints_has_a_worked_case():
    assert {worked.rule for worked in ROWS.values()} == {family.__name__ for family in FAMILIES}


def test_every_limit_in_the_workbook_has_a_worked_case():
    used = {
        (sheet.replace("_", " ").capitalize(), field)
        for worked in (ROWS | BOUNDS).values()
        for sheet, rows in worked.sheets.items()
        for row in rows
        for field in row
    }
    limits = {(sheet.name, c.field) for sheet in schema.NETWORK_SHEETS for c in sheet.columns if c.is_limit}
    assert limits <= used
