import random
from dataclasses import replace

import numpy as np
import pytest

from engine.case.table import Table
from engine.plan.plan import DELIVERIES, SHIPMENTS
from engine.views.picking import unit_warnings, whole_units
from engine.views.units import is_counted
from tests.cases import chain, periods
from tests.weekly.plans import solved


def fan(**settings):
    """Three outlets that each sell 10.4 a period, through a centre that keeps nothing."""
    return solved(
        settings,
        periods=periods(5),
        centres=[dict(storage_capacity=0)],
        outlets=[dict(holding_cost=1)],
        delivery_lanes=[dict(distribution_centre="D", outlet="All", delivery_cost=0)],
        demand=[dict(outlet=outlet, demand=10.4) for outlet in "ABC"],
    )


def drift(exact, rounded, keys, lanes=None):
    """The furthest that any total or running total of these keys is off. With `lanes`, by period of arrival."""
    names = list(exact.columns.drop("quantity"))
    lines = exact[names].astype(str).merge(rounded.astype(dict.fromkeys(names, str)), how="left")
    extra = lines["quantity"].fillna(0) - exact["quantity"]
    period = exact["period"].cat.codes.to_numpy()
    if lanes is not None:
        period = period + lanes.lookup("transit_time", Table.from_frame(lanes.names, lanes.keys, exact))
    totals = extra.groupby([*(exact[key] for key in keys), period], observed=True).sum()
    return max(totals.abs().max(), totals.groupby(keys, observed=True).cumsum().abs().max())


def test_rounding_each_line_alone_would_lose_six_units_and_this_loses_none():
    case, plan = fan()
    picking = whole_units(case, plan)
    assert set(picking.deliveries["quantity"]) == {10, 11}
    assert list(picking.deliveries.groupby("outlet")["quantity"].sum()) == [52, 52, 52]
    assert "rounded to whole units" in picking.note


def test_a_centre_that_keeps_nothing_sends_on_exactly_what_it_gets():
    picking = whole_units(*fan())
    assert list(picking.deliveries.groupby("period")["quantity"].sum()) == list(picking.shipments["quantity"])


def test_weights_are_not_rounded_and_whole_numbers_need_no_note():
    picking = whole_units(*fan(unit="kg"))
    assert (list(picking.deliveries["quantity"].unique()), picking.note) == ([10.4], "")
    assert whole_units(*solved()).note == ""


def test_which_units_are_counted():
    measures = ["kg", "KGs", "Tonnes", "t", "litres", "L", "litres of milk", "m³", "lbs.", "metric tons", "kg (net)"]
    assert [unit for unit in measures if is_counted(unit)] == []
    assert [unit for unit in ["units", "", "bottles", "5 kg boxes", "kg bags", "cases"] if not is_counted(unit)] == []


@pytest.mark.parametrize("seed", range(4))
def test_no_total_or_running_total_of_a_tangled_network_is_off_by_a_unit(seed):
    dice = random.Random(seed)
    case = chain(
        periods=periods(8),
        products=[dict(product=name) for name in "XY"],
        processing=[dict(processing_point=name) for name in "PQ"],
        truck_lanes=[
            dict(processing_point=point, distribution_centre=centre, ltl_rate=0, transit_time=dice.randint(0, 2))
            for point in "PQ"
            for centre in "DE"
        ],
        delivery_lanes=[
            dict(distribution_centre=centre, outlet=outlet, delivery_cost=0, transit_time=dice.randint(0, 1))
            for centre in "DE"
            for outlet in "ABC"
        ],
        demand=[dict(outlet="A", demand=1)],
    )
    network, flows = case.network, {}
    keys = {"shipments": ("product", *SHIPMENTS, "period"), "deliveries": ("product", *DELIVERIES, "period")}
    for name in keys:
        lines = Table.grid(network.names, keys[name])
        lines = lines.assign(quantity=np.array([dice.choice([0, 3, dice.uniform(0, 9)]) for _ in range(len(lines))]))
        flows[name] = lines.take(lines["quantity"] > 0).frame()
    plan = replace(solved()[1], moves=None, **flows)
    picking = whole_units(case, plan)
    for name, lanes in (("shipments", case.expanded["Truck lanes"]), ("deliveries", case.expanded["Delivery lanes"])):
        exact, rounded, (product, origin, destination) = flows[name], getattr(picking, name), keys[name][:3]
        assert (rounded["quantity"] % 1 == 0).all()
        assert drift(exact, rounded, [product, origin]) < 1
        assert drift(exact, rounded, [product, destination], lanes) < 1
        assert drift(exact, rounded, [product, origin, destination]) < 1


@pytest.mark.parametrize(("unit", "warnings"), [(None, 1), ("kg", 0), ("each", 0)])
def test_picks_that_round_to_nothing_ask_for_a_unit(unit, warnings):
    sheets = dict(products=[dict(product="Ham", unit=unit)], demand=[dict(outlet="O", demand=0.4)])
    assert len(unit_warnings(*solved(**sheets))) == warnings
