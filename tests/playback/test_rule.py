"""The rule of thumb is a fair rival: it keeps the terms, and it is tuned."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import engine
from engine.playback.season import Season
from engine.playback.terms import Terms
from engine.simulation.business import Business
from tests.cases import lane
from tests.playback.shops import FISH, day, fishmonger

DAYS = 28


def played(case, spread=0.0, sold=None, **means):
    """The rule's business after four weeks, on which it was tuned. Each outlet sells about its mean."""
    series = pd.DataFrame({"outlet": list(means), "product": "Fish"})
    mean = np.repeat([[each] for each in means.values()], 14, axis=1).astype(float)
    labels, triples = [day(at) for at in range(DAYS + 14)], (mean * (1 - spread), mean, mean * (1 + spread))
    season = Season(Terms(case, "day"), labels, series, lambda today: triples)
    sold = np.tile(mean, 2) if sold is None else sold
    business, buffers = Business(season.network, 1), season.tuned_buffers(sold, range(7, DAYS))
    season.play(business, season.by_rule(buffers), sold, DAYS, engine.Control())
    return business


def orders(business):
    """The quantities that each supplier was asked for."""
    offers, ordered = business.network.offers, business.ordered[:, 0]
    names = offers.names["supplier"]
    return {name: set(ordered[(offers["supplier"] == at) & (ordered > 0)]) for at, name in enumerate(names)}


@pytest.mark.parametrize(
    ("terms", "quantity"),
    [(dict(order_multiple=12), 24), (dict(minimum_order=30), 30), (dict(order_multiple=6, capacity=15), 12)],
)
def test_it_keeps_packs_minimums_and_capacities(terms, quantity):
    assert orders(played(fishmonger(offers=[dict(supplier="S", price=1, **terms)]), O=20)) == {"S": {quantity}}


def test_it_keeps_a_minimum_order_value():
    case = fishmonger(order_terms=[dict(supplier="S", minimum_order_value=25)])
    assert orders(played(case, O=20)) == {"S": {25}}


@pytest.mark.parametrize(("most", "second"), [(1, set()), (2, {5})])
def test_a_second_supplier_gets_the_rest_only_if_one_is_allowed(most, second):
    offers = [dict(supplier="S", price=1, capacity=15), dict(supplier="T", price=1.5)]
    assert orders(played(fishmonger(dict(max_suppliers=most), offers=offers), O=20)) == {"S": {15}, "T": second}


@pytest.mark.parametrize(("fee", "fill_rate"), [(0, 1), (100, 3 / 7)])
def test_it_fills_in_from_a_dearer_supplier_where_that_pays(fee, fill_rate):
    offers = [dict(supplier="S", price=1, period="Mon, Wed, Fri"), dict(supplier="T", price=1.5)]
    case = fishmonger(offers=offers, order_terms=[dict(supplier="T", delivery_fee=fee)])
    assert played(case, O=20).figures(range(7, DAYS)).fill_rate == approx(fill_rate)


@pytest.mark.slow
def test_a_dock_feeds_each_depot_by_its_need_and_keeps_its_own_capacity():
    sheets = dict(
        processing=[dict(processing_point="P", receiving_capacity=100)],
        lanes=[lane("P", "D"), lane("P", "E"), lane("D", "Big"), lane("E", "Small")],
        demand=[dict(outlet=name, demand=1) for name in ("Big", "Small")],
    )
    assert played(fishmonger(**sheets), Big=90, Small=10).figures(range(DAYS)).fill_rate == approx(1)
    assert orders(played(fishmonger(**sheets), Big=180, Small=20)) == {"S": {100}}


def test_a_depot_that_is_a_day_away_gets_its_share_of_a_weekly_delivery():
    case = fishmonger(
        products=[FISH | dict(shelf_life=20)],
        offers=[dict(supplier="S", price=1, period="Mon")],
        processing=[dict(processing_point="P")],
        lanes=[lane("P", "D"), lane("P", "E", transit_time=1), lane("D", "Near"), lane("E", "Far")],
        demand=[dict(outlet=name, demand=1) for name in ("Near", "Far")],
    )
    assert played(case, 0.3, Near=50, Far=50).figures(range(7, DAYS)).fill_rate > 0.95


def test_the_buffer_follows_the_margin():
    sold = np.rint(np.random.default_rng(0).normal(100, 20, (1, DAYS)))
    for price in (2, 10):
        business = played(fishmonger(products=[FISH | dict(selling_price=price)]), 0.33, sold, O=100)
        newsvendor = np.quantile(sold[0, 7:], (price - 1) / (price + 0.1))
        assert list(orders(business)["S"]) == approx([newsvendor], abs=7)
