"""What-if studies with direct deliveries, lanes between any sites, closures, recipes and bookings."""

import numpy as np
import pytest

from engine import Batch, CaseError, Draws, dependence, solve, stress_test
from engine.analysis.what_if.decisions import Decision, deciding
from engine.analysis.what_if.demand import crisp_count, draw_demand
from engine.analysis.what_if.scenarios import Scenario, scenario_problems, scenarios_of, supplier_out, with_scenarios
from tests.cases import periods
from tests.weekly.plans import day, days, shops


def edit(sheet, column, change, where=None):
    return dict(scenario="Test", sheet=sheet, column=column, change=change) | (where or {})


def chain_of_shops(**sheets):
    """A needs 10 Fish and B 20, half of them in pies. They cost 4 at the depot and 1 to send, or 9 at the door."""
    tables = dict(
        periods=days(1),
        offers=[
            dict(supplier="Import", deliver_to="Depot", price=80, price_per=10),
            dict(supplier="Local", deliver_to="All outlets", price=9),
            dict(supplier="Later", deliver_to="Depot", price=1, valid_from=day(30)),
        ],
        supplier_details=[
            dict(supplier="Import", currency="EUR", exchange_rate=0.5),
            dict(supplier="Local", currency="£"),
            dict(supplier="Later", code="L"),
        ],
        order_terms=[dict(supplier="Import", delivery_fee=6, free_from=900)],
        lanes=[{"from": "Depot", "to": "All outlets", "cost_per_unit": 1, "trip_cost": 2}],
        recipes=[dict(sold_as="Pie", product="Fish", quantity=2)],
        demand=[dict(outlet=outlet, product="Fish", demand=10) for outlet in "AB"]
        + [dict(outlet="B", product="Pie", demand=5)],
    )
    return shops({"currency": "£"}, **tables | sheets)


BASELINE = 30 * 5 + 2 * 2 + 3
STANDING = [dict(supplier="Farm", product="Fish", deliver_to="A", period="All", quantity=4)]
BREAKS = [dict(supplier="Import", from_quantity=size, discount=0.0) for size in (20, 500)]


@pytest.mark.parametrize(
    ("row", "sheets", "change"),
    [
        (edit("Supplier details", "Exchange rate", "+10%"), {}, 12.3),
        (edit("Offers", "Price per", 20, dict(supplier="Import")), {}, -60),
        (edit("Offers", "Price", 1, dict(deliver_to="All outlets")), {}, 30 - BASELINE),
        (edit("Order terms", "Free from", 200), {}, -3),
        (edit("Lanes", "Trip cost", "+50%", {"from": "Depot", "to": "All outlets"}), {}, 2),
        (edit("Lanes", "Cost per unit", 2, {"to": "B"}), {}, 20),
        (edit("Lanes", "Multiple", 12, {"to": "A"}), {}, 10),
        (edit("Demand", "Demand", "+100%", dict(product="Pie")), {}, 50),
        (edit("Recipes", "Quantity", 1, dict(product="Pie")), {}, -25),
        (edit("Standing orders", "Quantity", "+50%"), dict(standing_orders=STANDING), -30),
        (
            edit("Bookings", "Quantity", 3),
            dict(bookings=[dict(outlet="A", product="Pie", period=day(0), quantity=1)]),
            30,
        ),
        (edit("Price breaks", "Discount", 0.5, dict(from_quantity=500)), dict(price_breaks=BREAKS), 0),
        (
            edit("Stock", "Quantity", 5, dict(site_type="outlet")),
            dict(stock=[dict(site="All", product="Fish", quantity=0)]),
            -50,
        ),
        (
            edit("Vehicles", "Truck cost", 7, {"to": "A"}),
            dict(
                vehicles=[
                    {"from": "Depot", "to": "All outlets", "vehicle": "Van", "truck_cost": 0, "truck_capacity": 99}
                ]
            ),
            7,
        ),
    ],
)
def test_a_scenario_reaches_each_new_column_by_each_new_key(row, sheets, change):
    case = chain_of_shops(scenarios=[row], **sheets)
    (scenario,) = scenarios_of(case)
    assert scenarios_of(with_scenarios(case, [scenario])) == (scenario,)
    assert solve(scenario.apply(case)).plan.cost == pytest.approx(BASELINE + change)


def test_edits_say_which_lanes_they_mean_and_what_they_leave_to_recipes():
    lanes = edit("Lanes", "Trip cost", 3, {"from": "Depot", "to": "B"})
    case = chain_of_shops(scenarios=[lanes, edit("Demand", "Demand", "+10%", dict(product="Fish"))])
    assert scenarios_of(case)[0].changes[0] == "Trip cost set to 3 from Depot, to B"
    assert "leaves what goes into Pie as it is" in scenario_problems(case)[0].message


def test_a_supplier_who_is_out_on_some_days_need_not_deliver_on_all_of_them():
    offers = [dict(supplier="S", period="Mon", price=1), dict(supplier="T", price=2)]
    case = shops(periods=days(2), offers=offers)
    assert solve(Scenario("Out", supplier_out(case, "S", [day(0), day(1)])).apply(case)).plan.cost == 400


def test_a_decision_may_name_a_shop():
    case = deciding(chain_of_shops(), Decision("forbid", {"supplier": "Local", "processing_point": "All outlets"}))
    assert set(case.network.offers.frame()["supplier"]) == {"Import"}
    with pytest.raises(CaseError, match="matches no offer"):
        deciding(case, Decision("forbid", {"supplier": "Import", "processing_point": "A"}))


@pytest.mark.slow
def test_dependence_loses_standing_orders_with_their_supplier_and_stock_with_its_depot():
    case = chain_of_shops(
        standing_orders=STANDING,
        stock=[dict(site="Depot", product="Fish", quantity=1)],
        open_orders=[dict(supplier="Import", product="Fish", deliver_to="Depot", period=day(0), quantity=1)],
    )
    study = dependence(case, batch=Batch(workers=1))
    costs = {result.name: result.cost for result in study.losses.results}
    assert set(costs) == {"Baseline", "Without Import", "Without Local", "Without Farm", "Without Depot"}
    assert (costs["Without Depot"], costs["Without Farm"] - costs["Baseline"]) == (26 * 9, 4 * 5)
    assert study.factors == ("Prices", "Demand", "Freight", "Exchange rates")


@pytest.mark.slow
def test_a_lost_depot_is_not_mended_by_opening_it():
    case = shops(
        offers=[dict(supplier="S", deliver_to="Depot", price=1)],
        lanes=[{"from": "Depot", "to": "A"}],
        demand=[dict(outlet="A", demand=5)],
    )
    (lost,) = (one for one in dependence(case, batch=Batch(workers=1)).losses.results if one.name == "Without Depot")
    assert (lost.status, lost.with_shortages.unmet) == ("infeasible", 5)
    assert [str(problem) for problem in lost.problems if problem.place.sheet == "Closed"] == []


def test_a_recipes_products_are_drawn_together_and_bookings_and_closed_days_do_not_vary():
    case = shops(
        periods=periods(2),
        products=[dict(product=name) for name in ("Rose", "Fern")],
        recipes=[dict(sold_as="Bunch", product=name, quantity=count) for name, count in (("Rose", 6), ("Fern", 2))],
        demand=[dict(product="Bunch", demand=10)],
        bookings=[dict(product="Rose", period="1", quantity=500)],
        closed=[dict(name="Shop", period="2")],
    )
    ((open_day, closed_day),) = draw_demand(case.network, Draws(spread=0.5, count=50))
    roses, ferns = open_day.T
    assert roses == pytest.approx(500 + 3 * ferns)
    assert 10 <= ferns.min() < ferns.max() <= 30
    assert (closed_day.any(), crisp_count(case.network)) == (False, 1)


def promised(**spread):
    """All comes to A's door on the first day. On the second, 50 are booked there and 30 go on to B."""
    return shops(
        periods=periods(2),
        products=[dict(product="Fish", spoilage_rate=0.25, shelf_life=3)],
        offers=[dict(supplier="S", deliver_to="A", period="1", price=10)],
        lanes=[{"from": "A", "to": "B", "period": "2", "cost_per_unit": 1}],
        outlets=[dict(holding_cost=0.5, inspection_cost=2)],
        demand=[dict(outlet="A", period="1", demand=20, **spread), dict(outlet="B", period="2", demand=30)],
        bookings=[dict(outlet="A", product="Fish", period="2", quantity=50)],
    )


def test_what_is_booked_or_goes_on_to_another_shop_is_not_sold_to_others():
    test = stress_test(solve(promised(demand_low=0, demand_high=40)), Draws(count=4000))
    unmet = dict(zip(test.by_outlet["outlet"], test.by_outlet["unmet"], strict=True))
    assert unmet == pytest.approx({"A": 20 / 6, "B": 0}, abs=0.3)
    assert np.min(test.by_draw["waste"]) == pytest.approx(20)


def test_with_demand_as_planned_the_stress_test_gives_the_plans_cost():
    test = stress_test(solve(promised()), Draws(spread=0, count=1))
    assert (test.overall["cost"], test.overall["fill_rate"]) == pytest.approx((test.planned_cost, 1))
    assert test.planned_cost == pytest.approx(120 * 12 + 80 * 0.5 + 30 * 3)
