"""Goods that outlast the plan keep their true last period, and the oldest go first."""

import math
from types import SimpleNamespace

from engine.analysis.answers import solve
from engine.plan.plan import DELIVERIES, SHIPMENTS
from engine.simulation.ages import ages_of
from tests.cases import chain, periods


def aged(**sheets):
    case = chain(**sheets)
    found, sites = ages_of(case.network, solve(case).plan), case.network.sites
    shipments, deliveries = (found.moves.take(sites.joins(found.moves, *ends)) for ends in (SHIPMENTS, DELIVERIES))
    return SimpleNamespace(shipments=shipments, deliveries=deliveries, stock=found.stock)


def rows(table, *fields):
    return sorted(zip(*(table[field].round(6).tolist() for field in (*fields, "use_by", "quantity")), strict=True))


def test_the_oldest_of_the_lasting_batches_is_delivered_and_sold_first():
    found = aged(
        periods=periods(2),
        products=[dict(product="Fish", shelf_life=20, spoilage_rate=0.25)],
        stock=[dict(site="D", product="Fish", quantity=150, life_left=10)],
        offers=[dict(supplier="S", price=10, period="1", minimum_order=200)],
        outlets=[dict(holding_cost=9)],
    )
    assert rows(found.shipments, "period") == [(0, 19, 200)]
    assert rows(found.deliveries, "period") == [(0, 9, 100), (1, 9, 40), (1, 19, 60)]
    assert rows(found.stock, "period") == [(0, 9, 40), (0, 19, 160), (1, 19, 80)]
    assert set(found.stock.frame()["site"]) == {"D"}


def test_goods_on_the_road_have_their_arrival_and_goods_that_keep_have_no_last_period():
    lanes = [dict(processing_point="P", distribution_centre="D", ltl_rate=0, transit_time=1)]
    sheets = dict(periods=periods(2), truck_lanes=lanes, demand=[dict(outlet="O", period="2", demand=100)])
    assert rows(aged(**sheets).shipments, "period", "arrival") == [(0, 1, math.inf, 100)]
    found = aged(**sheets, products=[dict(product="Fish", shelf_life=2)])
    assert rows(found.shipments, "period", "arrival") == rows(found.deliveries.later(-1), "period", "arrival")
    assert rows(found.deliveries) == [(1, 100)]
