"""Whatever the rules and options, the views add up to the plan."""

from functools import cache

import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.plan.plan import COLUMNS, COST_PARTS
from engine.views.capacities import capacity_use
from engine.views.costs import cost_breakdown, cost_by, cost_to_serve
from engine.views.frames import SITE_TYPES
from engine.views.freight import alternatives, dispatch_list, loads, trips, truck_use
from engine.views.headline import headline
from engine.views.stock import expiries, outlet_arrivals, stock_by_age
from engine.views.suppliers import offer_use, purchase_list, supplier_summary
from tests.cases import chain
from tests.views.plans import every_link, every_option, every_term, fish, one_shop
from ui.plan.chart_data import cost_to_serve_by, flow_links, flow_totals, lane_summary, stock_by_period

CUT = dict(method="maxmin", demand_tolerance=0.2)
RESULTS = {
    "fish": fish,
    "fish as published": lambda: fish("fish_paper.xlsx"),
    "every option": every_option,
    "every term": every_term,
    "every link": every_link,
    "one shop": one_shop,
    "every term, best suppliers": lambda: every_term(method="best"),
    "paper rules": lambda: every_option(rules="paper"),
    "demand cut": lambda: every_option(**CUT),
    "demand cut under paper rules": lambda: fish(rules="paper", **CUT),
    "no demand": cache(lambda: solve(chain(demand=[dict(outlet="O", demand=0)]))),
    "caution": lambda: every_option(caution=1.0),
}


QUICK = ("every option", "every term", "every link", "one shop", "no demand")


@pytest.fixture(params=[*QUICK, *(pytest.param(name, marks=pytest.mark.slow) for name in RESULTS if name not in QUICK)])
def result(request):
    return RESULTS[request.param]()


@pytest.fixture
def both(result):
    return result.case.network, result.plan


@pytest.mark.slow
def test_the_cases_here_use_what_they_are_meant_to():
    plan = every_option().plan
    assert all(plan.cost_parts[part] + every_term().plan.cost_parts[part] > 0 for part in COST_PARTS)
    assert all(len(getattr(every_term().plan, table)) for table in COLUMNS.keys() - {"shortages"})
    flows = [flow_totals(flow_links(each.case.network, each.plan)) for each in (every_term(), every_link())]
    assert all(flows[0][end] + flows[1][end] > 0 for end in flows[0])
    assert set(plan.freight["mode"]) == {"TL", "LTL", "TL+LTL"}
    assert every_option(**CUT).plan.served < 1
    assert fish(rules="paper", **CUT).plan.served < 1


def test_every_split_of_the_cost_adds_up_to_each_part(both):
    network, plan = both
    served = cost_to_serve(network, plan)
    by_product = cost_by(network, plan, "product")
    for split in by_product, cost_by(network, plan, "period"), served, cost_to_serve_by(served, "outlet"):
        assert split[list(COST_PARTS)].sum().to_dict() == pytest.approx(plan.cost_parts)
        assert split["total"].sum() == pytest.approx(plan.cost)
    assert served.groupby("product", observed=False)["total"].sum().tolist() == pytest.approx(list(by_product["total"]))
    assert cost_breakdown(plan)["cost"].sum() == pytest.approx(plan.cost)


def test_as_much_leaves_each_site_as_enters_it_under_any_filter(both):
    network, plan = both
    for product in (), network.names["product"][:1]:
        for period in (), network.names["period"][1:2], network.names["period"][::2], network.names["period"][1:]:
            links = flow_links(network, plan, product, period)
            for site in SITE_TYPES.keys() - {"supplier"}:
                entering = links[links["target_type"] == site].groupby("target")["quantity"].sum()
                leaving = links[links["source_type"] == site].groupby("source")["quantity"].sum()
                assert entering.to_dict() == pytest.approx(leaving.to_dict()), (site, product, period)


def test_the_views_agree_on_what_is_bought_and_sold(both):
    network, plan = both
    figures, totals, stock = headline(*both), flow_totals(flow_links(*both)), stock_by_period(*both)
    assert [figures.bought, totals["bought"]] == pytest.approx([plan.orders["quantity"].sum()] * 2)
    assert [totals["sold"], stock["sold"].sum(), cost_to_serve(*both)["sold"].sum()] == pytest.approx(
        [figures.sold] * 3
    )
    lost = [figures.rejected, figures.spoiled, figures.expired]
    assert [totals["rejected"], totals["spoiled"], totals["expired"]] == pytest.approx(lost)
    assert [stock["expired"].sum(), expiries(*both)["quantity"].sum()] == pytest.approx([figures.expired] * 2)
    assert totals["opening"] + totals["incoming"] == pytest.approx(figures.in_stock)
    assert figures.sold + figures.unmet == pytest.approx(network.total_demand)
    assert stock["unmet"].sum() == pytest.approx(figures.unmet)


def test_the_purchase_list_costs_what_the_plan_says(result, both):
    plan, use = both[1], offer_use(*both)
    orders = purchase_list(use)
    assert len(orders) == len(plan.orders)
    assert orders["order_cost"].sum() + orders["delivery_fee"].sum() == pytest.approx(plan.cost_parts["ordering"])
    for spend in orders["spend"], supplier_summary(result.case, use)["spend"]:
        assert spend.sum() == pytest.approx(plan.cost_parts["purchase"])


def test_loads_add_up_and_no_single_mode_is_cheaper_within_its_limits(both):
    plan, rows = both[1], loads(*both)
    assert lane_summary(rows)["cost"].sum() + trips(*both)["cost"].sum() == pytest.approx(plan.cost_parts["freight"])
    assert dispatch_list(*both).query("mode != ''")["weight"].sum() == pytest.approx(rows["weight"].sum())
    trucks = truck_use(*both)
    assert trucks[["trucks", "weight"]].sum().tolist() == pytest.approx(rows[["trucks", "truck_weight"]].sum().tolist())
    assert (trucks["fill"] <= 1 + 1e-6).all()
    assert (rows["truck_weight"] + rows["ltl_weight"] >= rows["weight"] - 1e-6).all()
    if not both[0].freight["by_volume"].any():
        assert np.allclose(rows["truck_weight"] + rows["ltl_weight"], rows["weight"])
    assert all(other.saving >= 0 or other.over_limit for other in alternatives(rows))


def test_goods_by_age_add_up_and_none_is_past_its_date(both):
    plan, stock, deliveries = both[1], stock_by_age(*both), outlet_arrivals(*both)
    assert stock["quantity"].sum() == pytest.approx(
        plan.stock.query("site_type != 'processing_point'")["quantity"].sum()
    )
    brought = [plan.moves.query("to_type == 'outlet'"), plan.orders.query("site_type == 'outlet'")]
    placed = both[0].outlets.total(both[0].open_orders, both[0].open_orders["quantity"]).sum()
    assert deliveries["quantity"].sum() == pytest.approx(sum(rows["quantity"].sum() for rows in brought) + placed)
    assert not (stock["life_left"] < 1).any()
    assert not (deliveries["life_left"] < deliveries["minimum_life"].clip(lower=1)).any()
    assert expiries(*both)["disposal"].sum() == pytest.approx(plan.cost_parts["disposal"])


def test_no_capacity_is_shown_as_exceeded(both):
    use = capacity_use(*both)
    assert (use["used"] <= use["capacity"] * (1 + 1e-6)).all()
