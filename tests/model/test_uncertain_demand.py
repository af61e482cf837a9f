"""What Uncertain demand promises, on shops whose answers can be worked out."""

import numpy as np
import pytest

from engine.analysis.answers import frontier, solve
from engine.simulation.expected import expected_of
from engine.uncertainty.draws import draw_demand
from tests.cases import chain, days, lane, periods
from tests.properties.random_cases import mostly_slow
from tests.uncertain import DEVIATION, RANGE, THREE_SHOPS, S, books, fish, random_shop

CERTAIN = dict(demand=[dict(outlet="O", demand=100)])
ON_MONDAY = dict(period="2027-01-04")


def figures(ledger):
    return expected_of(ledger.network, ledger.plan).figures


def warnings(case):
    return " ".join(problem.message for problem in case.all_warnings)


@pytest.mark.parametrize(("sale", "disposal"), [(14, 0), (20, 0), (25, 5), (50, 0), (100, 0)])
def test_a_newsvendor_orders_its_critical_fractile(sale, disposal):
    ledger = books(products=fish(1, selling_price=sale, disposal_cost=disposal), outlets=[])
    demand = np.random.default_rng(0).gamma((100 / DEVIATION) ** 2, DEVIATION**2 / 100, 100_000)
    assert (demand < ledger.ordered[0]).mean() == pytest.approx((sale - 10) / (sale + disposal), abs=0.07)


@pytest.mark.parametrize(
    ("outlet", "cost"),
    [(dict(shortage_cost=40, selling_price=30), 40), (dict(selling_price=30), 30), (dict(holding_cost=0), 25)],
)
def test_a_lost_sale_costs_the_shortage_cost_else_the_outlets_price_else_the_products(outlet, cost):
    ledger = books(periods=days(1), offers=[S | dict(capacity=0)], outlets=[outlet])
    assert ledger.plan.cost == pytest.approx(100 * cost)
    assert figures(ledger).cost == pytest.approx(100 * cost)


@pytest.mark.parametrize("level", mostly_slow([0.95, 0.9, 0.99], quick=1))
@pytest.mark.parametrize("pack", mostly_slow([None, 24], quick=1))
@pytest.mark.parametrize("sheets", [dict(offers=[S]), THREE_SHOPS], ids=["one shop", "a depot"])
def test_with_no_price_on_a_lost_sale_the_service_level_is_met(level, pack, sheets):
    offers = [offer | dict(order_multiple=pack) for offer in sheets["offers"]]
    ledger = books(dict(service_level=level), **sheets | dict(offers=offers, products=fish(3), periods=days(7)))
    assert figures(ledger).fill_rate == pytest.approx(level, abs=0.025)


def test_an_outlets_own_service_level_comes_before_the_cases():
    outlets = [dict(holding_cost=0.1), dict(outlet="A", service_level=0.8)]
    ledger = books(products=fish(3), outlets=outlets, demand=[RANGE | dict(outlet=outlet) for outlet in "AB"])
    before_the_closing_stock = ledger.short.reshape(2, -1)[:, :-1]
    assert before_the_closing_stock.mean(axis=1) == pytest.approx([20, 5], abs=0.1)


@pytest.mark.parametrize("sheets", [{}, dict(offers=[S | dict(order_multiple=40)], products=fish(1, selling_price=90))])
def test_figures_with_no_range_give_the_certain_plan(sheets):
    random, certain = (books(dict(uncertain_demand=is_on), **CERTAIN | sheets) for is_on in ("yes", "no"))
    assert random.ordered == pytest.approx(certain.ordered)
    assert random.plan.cost == pytest.approx(certain.plan.cost)
    assert (figures(random).cost, figures(random).fill_rate) == pytest.approx((certain.plan.cost, 1))


def test_low_and_high_are_about_the_5th_and_95th_percentiles_and_the_mean_is_the_planning_figure():
    nodes = random_shop(demand=[dict(outlet="O", demand_low=70, demand=96, demand_high=138)]).network.nodes
    draws = draw_demand(nodes["forecast"], nodes["deviation"], np.array(False), 2000, np.random.default_rng(0))[0]
    assert draws.mean() == pytest.approx(100)
    assert np.percentile(draws, [5, 95]) == pytest.approx([70, 138], rel=0.03)


@pytest.mark.parametrize("triple", [(0, 0, 0.4), (0, 0, 1), (0, 0.5, 3), (0, 2, 5)])
def test_a_slow_seller_is_a_count_that_is_at_least_as_wide_as_poisson_and_is_bought_in_whole_units(triple):
    demand = [dict(zip(RANGE, triple, strict=True), outlet="O")]
    ledger = books(dict(unit="loaves"), demand=demand, products=fish(3, selling_price=200))
    nodes = ledger.network.nodes
    draws = draw_demand(nodes["forecast"], nodes["deviation"], np.array(True), 2000, np.random.default_rng(0))[0]
    assert np.array_equal(draws, draws.round())
    assert draws.mean() == pytest.approx(nodes["forecast"][0], rel=0.02)
    assert draws.var() >= 0.98 * draws.mean()
    assert ledger.ordered[0] == round(ledger.ordered[0]) > 0


def test_whole_units_give_way_where_a_point_must_fill_its_crates():
    sheets = dict(truck_lanes=[], lanes=[lane("P", "D", multiple=10)], outlets=[dict(selling_price=90)])
    processing, demand = [dict(processing_point="P", reject_rate=0.03)], [dict(outlet="O", demand=9, demand_high=13)]
    plan = solve(chain(dict(uncertain_demand="yes"), processing=processing, demand=demand, **sheets)).plan
    assert plan.orders["quantity"].item() * 0.97 in (pytest.approx(10), pytest.approx(20))


def test_the_first_order_hardly_depends_on_the_horizon_and_the_last_period_is_not_run_down():
    ledgers = [books(periods=days(count), outlets=[dict(holding_cost=1)]) for count in (1, 2, 7, 14)]
    assert [each.ordered[0] for each in ledgers] == pytest.approx([ledgers[-1].ordered[0]] * 4, rel=0.06)
    assert [each.stock[-1] for each in ledgers] == pytest.approx([ledgers[-1].stock[7]] * 4, rel=0.2)


def test_fewer_order_days_mean_larger_buffers():
    sheets = dict(periods=days(7), products=fish(9, selling_price=25), outlets=[dict(holding_cost=1)])
    daily, twice, once = (books(dict(order_days=on), **sheets).stock[5] for on in ("", "Mon, Thu", "Mon"))
    assert 1.15 * daily < twice < once / 1.15


def test_order_days_without_days_get_a_warning():
    assert "Order days changes nothing" in warnings(random_shop(dict(order_days="Mon"), periods=periods(3)))
    assert not warnings(random_shop(dict(order_days="Mon")))


def test_a_depot_pools_the_risk_of_its_shops():
    """Over a lead time of three days. With a van each day, a shelf needs cover for only one."""
    sheets = dict(periods=days(9), products=fish(9, selling_price=25), demand=THREE_SHOPS["demand"])
    sheets |= dict(outlets=[dict(holding_cost=1, opening_stock=350)])
    direct = books(**sheets, offers=[S | dict(lead_time=3)])
    depot = dict(lanes=THREE_SHOPS["lanes"], centres=[dict(holding_cost=1)])
    pooled = books(**sheets | depot, offers=[S | dict(lead_time=3, deliver_to="D")])
    assert pooled.stock.sum() < 0.9 * direct.stock.sum()
    assert figures(pooled).fill_rate > figures(direct).fill_rate - 0.005


def test_customers_who_take_the_freshest_raise_waste():
    sheets = dict(periods=days(7), products=fish(2, selling_price=60))
    none, half, every = (books(**sheets, outlets=[dict(freshest_first=share)]) for share in (0, 0.5, 1))
    assert figures(none).waste < figures(half).waste < figures(every).waste
    assert none.expired.sum() < half.expired.sum() < every.expired.sum()


def test_a_sale_that_is_lost_by_chance_does_not_lower_performance_but_one_that_is_not_supplied_does():
    sheets = dict(products=fish(1, selling_price=25))
    by_chance, scarce = (books(**sheets, offers=[S | dict(on_time=0.9, capacity=most)]) for most in (None, 40))
    assert by_chance.short.sum() > 20
    assert by_chance.network.performance_share(by_chance.plan.performance) == pytest.approx(0.95)
    assert scarce.plan.performance < 0.8 * by_chance.plan.performance


def test_with_one_supplier_the_slider_has_nothing_to_trade():
    assert len(frontier(random_shop(offers=[S | dict(on_time=0.8)]), 3).points) == 1


@pytest.mark.slow
def test_the_slider_trades_suppliers_and_keeps_the_buffer():
    offers = [S | dict(on_time=0.8), dict(supplier="T", price=12, on_time=0.95)]
    sheets = dict(offers=offers, periods=days(2))
    cheapest, between, best = (books(dict(method=method), **sheets) for method in ("cheapest", "fgp", "best"))
    assert [set(each.plan.orders["supplier"]) for each in (cheapest, between, best)] == [{"S"}, {"S", "T"}, {"T"}]
    assert max(between.short.sum(), best.short.sum()) < cheapest.short.sum() + 0.01 * 200


@pytest.mark.parametrize(("name", "change"), [("Caution", "caution"), ("Demand tolerance", "demand_tolerance")])
def test_a_setting_that_is_not_used_warns_and_changes_nothing(name, change):
    offers = [S | dict(on_time=0.8), dict(supplier="T", price=12)]
    case = random_shop(dict(method="maxmin"), offers=offers, periods=days(1))
    changed = case.with_settings(**{change: 0.5})
    assert (warnings(case), warnings(changed).partition(",")[0]) == ("", f"{name} is not used")
    plans = [solve(each).plan for each in (case, changed)]
    assert (plans[1].cost, plans[1].served) == (plans[0].cost, 1)


def test_paper_rules_ignore_it_with_a_warning():
    result = solve(chain(dict(rules="paper", uncertain_demand="yes"), demand=[RANGE | dict(outlet="O")]))
    assert (result.plan.cost, result.expected) == (1000, None)
    assert "Uncertain demand is ignored under paper rules" in warnings(result.case)


def test_with_the_setting_off_its_columns_change_nothing():
    outlets = [dict(holding_cost=0.1, selling_price=1, service_level=0.5, freshest_first=1)]
    result = solve(random_shop(dict(uncertain_demand="no", service_level=0.2), outlets=outlets))
    assert (result.plan.orders["quantity"].tolist(), result.plan.cost, result.expected) == ([100] * 4, 4000, None)


def test_safety_stock_is_kept_when_it_can_be():
    assert books(**CERTAIN, outlets=[dict(holding_cost=1, safety_stock=120)]).stock == pytest.approx([120] * 4)


def test_safety_stock_is_kept_although_all_of_it_expires():
    sheets = dict(products=fish(1, selling_price=12, disposal_cost=5), outlets=[dict(safety_stock=30)])
    assert books(**sheets).expired.min() > 29.9


def test_no_sale_is_refused_to_keep_safety_stock():
    sheets = dict(periods=days(14), products=fish(None, selling_price=25), outlets=[dict(safety_stock=30)])
    assert books(**CERTAIN | sheets, offers=[S | dict(capacity=80)]).sold == pytest.approx([80] * 14)


def test_a_sale_that_was_lost_does_not_raise_the_safety_stock():
    offers, outlets = [S, S | ON_MONDAY | dict(capacity=20)], [dict(holding_cost=0.1, safety_stock=30)]
    assert books(**CERTAIN, offers=offers, outlets=outlets).stock == pytest.approx([0, 30, 30, 30])


def test_a_depot_with_no_storage_keeps_nothing():
    offers = [S | dict(deliver_to="D", price=24), S | ON_MONDAY | dict(deliver_to="D", price=1)]
    sheets = dict(lanes=[lane()], centres=[dict(storage_capacity=0)], outlets=[dict(storage_capacity=1)])
    assert books(**CERTAIN | sheets, offers=offers).missed["over_storage"].sum() == 0


def test_the_slider_has_nothing_to_trade_where_each_shop_has_one_supplier():
    offers = [S | dict(deliver_to="A", on_time=0.9), dict(supplier="T", price=10, deliver_to="B", on_time=0.95)]
    case = random_shop(offers=offers, demand=[RANGE | dict(outlet=outlet) for outlet in "AB"])
    assert len(frontier(case, 3).points) == 1


@pytest.mark.parametrize(
    "room",
    [dict(outlets=[dict(storage_capacity=30)]), dict(space=[dict(site="O", space=15)])],
    ids=["storage", "space"],
)
def test_room_is_kept_although_buying_ahead_would_pay_and_stock_that_does_not_fit_still_gives_a_plan(room):
    sheets = CERTAIN | room | dict(products=fish(9, selling_price=25, volume=0.5))
    ahead = books(**sheets, offers=[S | dict(price=20), S | ON_MONDAY])
    assert ahead.stock[0] == pytest.approx(30)
    full = books(**sheets, stock=[dict(site="O", product="Fish", quantity=200)])
    assert full.stock[0] == pytest.approx(100)
    assert (full.missed["over_storage"].sum(), full.missed["over_space"].sum()) in ((70, 0), (0, 35))


@pytest.mark.parametrize(("capacity", "unmet"), [(None, 0), (20, 10)])
def test_a_booking_is_met_as_far_as_it_can_be_whatever_it_costs(capacity, unmet):
    offers = [dict(supplier="S", price=40, order_cost=5000, capacity=capacity)]
    ledger = books(offers=offers, bookings=[dict(product="Fish", quantity=30, **ON_MONDAY)])
    assert ledger.missed["unmet_bookings"].sum() == pytest.approx(unmet, abs=1e-6)
