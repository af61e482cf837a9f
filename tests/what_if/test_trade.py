"""Scenarios, losses and the stress test on a business with the terms of format 2."""

import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.analysis.what_if import variants
from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.demand import Draws
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.scenarios import Edit, Scenario, point_out, prices_changed, supplier_out, with_scenarios
from engine.analysis.what_if.stress import outlet_shelves, play, stress_test
from engine.plan.ledger import Ledger
from engine.reporting.comparison import tables
from engine.reporting.comparison.json import comparison_json
from tests.cases import chain, periods

S, T = dict(supplier="S", price=10), dict(supplier="T", price=20)
LANE = dict(processing_point="P", distribution_centre="D")
SCOPE = dict(supplier="S", product="Together", processing_point="Together", period="Together")
OPEN = dict(supplier="S", product="Fish", processing_point="P", period="1", quantity=30)
DAYS = [dict(period=f"2027-01-{day:02}") for day in range(4, 12)]

EDITS = {
    "stock at a site": (
        dict(stock=[dict(site=site, product="Fish", quantity=20) for site in ("D", "O")]),
        Edit("Stock", "Quantity", "+50%", {"site": "O"}),
        (100 - 20 - 30) * 10,
    ),
    "an open order": (dict(open_orders=[OPEN]), Edit("Open orders", "Quantity", "0"), 1000),
    "a fee": (
        dict(order_terms=[dict(supplier="S", delivery_fee=50)]),
        Edit("Order terms", "Delivery fee", "+100%"),
        1100,
    ),
    "a price in place of a discount": (
        dict(price_breaks=[dict(supplier="S", from_quantity=50, discount=0.1)]),
        Edit("Price breaks", "Price", "7"),
        700,
    ),
    "a contract on everything together": (
        dict(contracts=[SCOPE | dict(minimum_quantity=120)]),
        Edit("Contracts", "Minimum quantity", "+25%", {"supplier": "S"}),
        1500,
    ),
    "one kind of truck": (
        dict(
            truck_lanes=[LANE],
            vehicles=[
                LANE | dict(vehicle=name, truck_cost=cost, truck_capacity=100)
                for name, cost in (("Van", 10), ("Lorry", 25))
            ],
        ),
        Edit("Vehicles", "Truck cost", "30", {"vehicle": "Van"}),
        1025,
    ),
    "a life, which is rounded down": (
        dict(periods=periods(3), products=[dict(product="Fish", shelf_life=3)], offers=[S | dict(period="1"), T]),
        Edit("Products", "Shelf life", "-10%"),
        2000 + 2000,
    ),
    "each Monday": (dict(periods=DAYS), Edit("Demand", "Demand", "0", {"period": "Mon"}), 6000),
}


@pytest.fixture
def in_this_process(monkeypatch):
    def run_batch(case, tasks, control, *_):
        return ((at, task(case, control=control)) for at, task in enumerate(tasks))

    monkeypatch.setattr(variants, "run_batch", run_batch)


@pytest.mark.parametrize(("sheets", "edit", "cost"), EDITS.values(), ids=EDITS)
def test_a_scenario_changes_a_term(sheets, edit, cost):
    assert solve(Scenario("Changed", (edit,)).apply(chain(**sheets))).plan.cost == pytest.approx(cost)


def test_what_was_changed_names_dates_as_the_pages_do(in_this_process):
    busy = Scenario("Busy", (Edit("Demand", "Demand", "+25%", {"period": "2027-01-09"}),))
    moved = tables.what_moved(compare(with_scenarios(chain(periods=DAYS), [busy])))
    assert moved.frame["What was changed"].tolist() == ["Demand +25% for Sat 9 Jan"]


def test_break_prices_move_with_the_prices_or_else_a_warning_says_that_they_stay():
    case = chain(price_breaks=[dict(supplier="S", from_quantity=50, price=8)])
    both, alone = prices_changed(case, "+10%", {}), (Edit("Offers", "Price", "+10%"),)
    results = [solve(Scenario("Dearer", edits).apply(case)) for edits in (both, alone)]
    assert [(result.plan.cost, len(result.problems)) for result in results] == [(880, 0), (800, 1)]
    assert "Price breaks stay as they are" in results[1].problems[0].message


def test_a_supplier_or_point_that_is_out_takes_its_open_orders_and_minimums_with_it():
    case = chain(
        offers=[S | dict(processing_point="P"), T],
        processing=[dict(processing_point=name) for name in "PQ"],
        truck_lanes=[LANE | dict(processing_point="All", ltl_rate=0)],
        open_orders=[OPEN],
        contracts=[SCOPE | dict(processing_point="P", minimum_quantity=60, minimum_share=0.5)],
    )
    for edits in (supplier_out(case, "S"), point_out(case, "P")):
        assert solve(Scenario("Out", edits).apply(case)).plan.cost == 2000


def test_losing_a_vital_supplier_gives_the_best_plan_with_shortages_and_no_advice_to_undo_it(in_this_process):
    case = chain(offers=[S, T | dict(capacity=49)])
    comparison = compare(with_scenarios(case, [Scenario("No S", supplier_out(case, "S"))]))
    lost = comparison.results[1]
    assert (lost.status, lost.with_shortages.unmet, lost.with_shortages.plan.cost) == ("infeasible", 51, 49 * 20)
    advice = [problem.message for problem in lost.problems if problem.severity == "info"]
    assert advice == ["To get a plan: for Fish from T at P, in period 1 raise Capacity from 49 to 100."]
    shown = tables.side_by_side(comparison).worded("").iloc[1]
    assert (shown["Cost"], shown["Cost change"], shown["Result"]) == ("980.00", "", "Short by 51 units")
    assert comparison_json(comparison)["scenarios"][1]["with_shortages"]["unmet"] == 51


def test_the_baseline_is_the_plan_that_is_given_and_each_scenario_starts_from_it(in_this_process, monkeypatch):
    case = with_scenarios(chain(offers=[S, T]), [Scenario("Dearer", (Edit("Offers", "Price", "+10%"),))])
    on_screen, starts, search = solve(case), [], variants.searched
    monkeypatch.setattr(variants, "searched", lambda *given: starts.append(given[2]) or search(*given))
    assert compare(case, baseline=on_screen).baseline.plan is on_screen.plan
    assert [start[0] for start in starts] == [on_screen.plan]


@pytest.mark.slow
def test_losses_are_answered_before_the_swings(in_this_process):
    reports = []
    dependence(chain(offers=[S, T]), variants.Control(on_progress=reports.append))
    after_losses = next(report.partial for report in reports if report.done == 4)
    assert [result.status for result in after_losses.losses.results] == ["optimal", "infeasible", "optimal", "optimal"]
    assert {result.status for result in after_losses.swings.results[1:]} == {"no_plan"}


def played(case, demand):
    (shelves,) = outlet_shelves(Ledger(case.network, solve(case).plan))
    return play(shelves, np.array(demand, dtype=float).reshape(len(demand), 1, -1))[0]


def test_the_stress_test_sells_the_oldest_first_and_counts_what_expires():
    """Of the 100 that last two periods, 30 and 30 are sold. The fresh 100 are there from the start, and all stay."""
    stock = [dict(site="O", product="Fish", quantity=100, life_left=life) for life in (9, 2)]
    case = chain(periods=periods(2), products=[dict(product="Fish", disposal_cost=3)], stock=stock)
    tally = played(case, [30, 30])
    assert [figure.item() for figure in (tally.expired, tally.waste, tally.left_over, tally.cost)] == [40, 40, 100, 120]


def test_what_does_not_fit_the_shared_space_is_waste():
    products = [dict(product="Fish", volume=1), dict(product="Crab", volume=3)]
    tally = played(chain(products=products, space=[dict(site="O", space=100)]), [[50, 50]])
    assert tally.left_over.tolist() == tally.waste.tolist() == [[25, 25]]


def test_when_demand_is_as_planned_the_cost_and_the_expiry_are_the_plans():
    case = chain(
        periods=periods(3),
        products=[dict(product="Fish", shelf_life=2, disposal_cost=2)],
        delivery_lanes=[dict(distribution_centre="D", outlet="O", delivery_cost=1, transit_time=1)],
        stock=[dict(site="O", product="Fish", quantity=130, life_left=1)],
    )
    result = solve(case)
    overall = stress_test(result, Draws(count=2, spread=0)).overall
    assert (overall["cost"], overall["expired"], overall["fill_rate"]) == (pytest.approx(result.plan.cost), 30, 1)
