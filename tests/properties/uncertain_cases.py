"""The seeded cases of all three formats with Uncertain demand, each with one of TWISTS, and what must hold of them."""

import random
from datetime import date, timedelta
from unittest import mock

import numpy as np
import pytest

from engine.model import goals, model
from engine.plan.audit import audit
from engine.simulation.expected import played
from engine.solving.backends.branching import Brancher
from engine.solving.control import Control
from engine.solving.formulation import Formulation
from tests.properties.network_cases import network_input
from tests.properties.random_cases import TINY, random_input
from tests.properties.trade_cases import filled, trade_input

TRIPLE = ("demand_low", "demand", "demand_high")


def uncertain_input(seed, tight=False):
    """The tables and the settings. A lost sale has a Shortage cost, a Selling price, or no price at all."""
    dice = random.Random(seed)
    draw = (network_input, trade_input, network_input, lambda *given: random_input(seed, TINY, tight))[seed % 4]
    tables, settings = draw(seed // 2, tight)
    settings |= dict(rules="standard", uncertain_demand="yes", unit=dice.choice(["kg", "units"]), caution=0.0)
    for row in tables["Demand"]:
        spreads = dice.choice([(0.5, 1, 1.6), (0.5, 1, 1.6), (0.9, 1, 1.1), (0, 1, 3), (1, 1, 1)])
        row |= {field: row["demand"] * spread for field, spread in zip(TRIPLE, spreads, strict=True)}
    pricing, freshest = dice.choice(["shortage_cost", "selling_price", None]), dice.choice([0, 0, 0.4, 1])
    for row in tables["Outlets"]:
        row |= dict(shortage_cost=None, shortage_limit=None, freshest_first=freshest)
        row |= {pricing: dice.randint(25, 60)} if pricing else {}
    TWISTS[twist_of(seed)](tables, settings)
    return filled(tables), settings


def twist_of(seed):
    return list(TWISTS)[seed % len(TWISTS)]


def _setting(sheet, **cells):
    def twist(tables, settings):
        for row in tables[sheet]:
            row |= cells

    return twist


def _scaled(factor, unit):
    def twist(tables, settings):
        for row in tables["Demand"]:
            row |= {field: row[field] * factor for field in TRIPLE if row["product"] == "Pro 1"}
        settings["unit"] = unit

    return twist


def _redated(step, **changes):
    """Periods that are only names become dates, so many days apart."""

    def twist(tables, settings):
        names = [row["period"] for row in tables["Periods"] if row["period"].startswith("Per")]
        dates = {name: str(date(2027, 1, 8) + timedelta(step * at)) for at, name in enumerate(names)}
        for row in (row for rows in tables.values() for row in rows):
            row |= {field: dates.get(row[field], row[field]) for field in ("period", "arrives") if field in row}
        settings |= changes

    return twist


def _one_period(tables, settings):
    first = tables["Periods"][0]["period"]
    for rows in tables.values():
        rows[:] = [row for row in rows if row.get("period", first) in (first, "All", "Together")]
        rows[:] = [row for row in rows if not {"arrives", "valid_from", "valid_to"} & row.keys()]


def _no_offers(tables, settings):
    _setting("Offers", lead_time=9)(tables, settings)
    tables["Contracts"] = []


def _free_goods(tables, settings):
    _setting("Offers", price=0)(tables, settings)
    tables["Price breaks"] = []


TWISTS = {
    "none": lambda tables, settings: None,
    "a life of 1": _setting("Products", shelf_life=1),
    "a life of 2": _setting("Products", shelf_life=2),
    "one period": _one_period,
    "no offers": _no_offers,
    "no demand": _setting("Demand", **dict.fromkeys(TRIPLE, 0)),
    "free goods": _free_goods,
    "Order days": _redated(1, order_days="Mon, Fri"),
    "weeks": _redated(7),
    "slow sellers": _scaled(0.02, "units"),
    "tonnes": _scaled(1e-4, "t"),
    "grams": _scaled(1e3, "g"),
    "every sale": lambda tables, settings: settings.update(service_level=1.0),
}


def least_cost(network):
    """Of the bare model, with no cuts and with room for far larger orders. None if it has no plan."""
    useful = model.useful_orders
    with mock.patch.object(model, "useful_orders", lambda *given: 3 * useful(*given) + network.total_demand):
        formulation = Formulation(model.build_model(network))
    values = Brancher("highs")(formulation.task(goals.cheapest()).program, Control()).values
    return None if values is None else formulation.cost(values)


def assert_sound(network, plan):
    """The plan passes the audit, and its simulation neither makes nor loses goods."""
    assert audit(network, plan) == []
    business, offers = played(network, plan, 0.0, {}), network.offers
    brought = offers["kept"] @ business.ordered + network.given(network.products).sum()
    on_the_road = business.sent[network.lanes["period"] + network.lanes["transit_time"] >= network.periods]
    left = business.stock[network.nodes["period"] == network.periods - 1].sum(axis=0) + on_the_road.sum(axis=0)
    gone = (business.demand - business.lost + business.wasted).sum(axis=0)
    assert gone + left == pytest.approx(brought, abs=1e-6 * network.typical_quantity)
    assert np.isfinite(business.figures(range(network.periods)).cost)
    for amounts in (business.ordered, business.sent, business.lost, business.wasted, business.stock):
        assert np.all(amounts >= -1e-6 * network.typical_quantity)
