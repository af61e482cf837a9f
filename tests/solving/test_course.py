"""The course of a search on cases with real terms: what comes first, what moves the levels, and when it ends."""

import itertools
import threading
import time
from dataclasses import replace

import pytest

from engine.analysis.answers import frontier, solve
from engine.model import goals
from engine.solving.backends.highs import LinearProgram
from engine.solving.bounds.bounding import Bounding
from engine.solving.control import Control, Effort
from engine.solving.heuristics import construction
from engine.solving.results.findings import Findings
from engine.solving.results.selection import pick
from engine.solving.search import driver, strategy
from engine.solving.search.driver import search
from engine.solving.search.objective_search import ObjectiveSearch
from tests.cases import chain, periods, two_suppliers


def shop(dearer=0.0, **settings):
    """Three products in packs that share trucks, drops, a contract and a small store. Cheap is the less punctual."""
    products = ("Fish", "Milk", "Salad")
    return chain(
        {"method": "fgp", "gap": 0.0025, "time_limit": 600} | settings,
        periods=periods(4),
        products=[dict(product=name, volume=1, shelf_life=3) for name in products],
        offers=[
            dict(
                supplier=supplier,
                product=name,
                price=price + rank / 3,
                on_time=on_time,
                order_multiple=12,
                order_cost=15,
            )
            for supplier, price, on_time in (("Cheap", 10 + dearer, 0.8), ("Good", 12, 0.99))
            for rank, name in enumerate(products)
        ],
        order_terms=[dict(supplier="Cheap", delivery_fee=40, minimum_order_value=700)],
        contracts=[
            dict(supplier="Cheap", product="Together", processing_point="All", period="Together", maximum_share=0.7)
        ],
        truck_lanes=[dict(processing_point="P", distribution_centre="D", truck_cost=90, truck_capacity=130)],
        centres=[dict(holding_cost=0.3)],
        outlets=[dict(holding_cost=0.5)],
        space=[dict(site="D", space=40), dict(site="O", space=10)],
        demand=[
            dict(outlet="O", product=name, period=str(day + 1), demand=50 + (17 * (day + 4 * rank)) % 41)
            for rank, name in enumerate(products)
            for day in range(4)
        ],
    )


@pytest.fixture
def not_tiny(monkeypatch):
    monkeypatch.setattr(strategy, "EXACT_INTEGERS", -1)


def figures(plan):
    return plan.cost, plan.performance, plan.orders["quantity"].tolist()


def test_a_rough_compromise_comes_before_any_end_is_polished(not_tiny, monkeypatch):
    control = Control()
    monkeypatch.setattr(ObjectiveSearch, "next_round", lambda *_: control.stop.set())
    monkeypatch.setattr(construction, "dive_full_model", lambda *_: pytest.fail("placing in turn should be enough"))
    result = solve(shop(), control)
    assert result.reach.lowest_cost < result.plan.cost < result.reach.highest_cost
    assert min(result.memberships.cost, result.memberships.performance) > 0.2
    assert (result.status, result.stalled) == ("feasible", False)
    orders = result.plan.orders
    assert orders["quantity"][orders["supplier"] == "Cheap"].sum() <= 0.7 * orders["quantity"].sum()


@pytest.mark.slow
def test_the_plan_does_not_depend_on_the_threads_or_on_which_is_quicker(not_tiny, monkeypatch):
    alone = solve(shop(gap=0.01), Control(threads=1))
    honest, turns, lock = LinearProgram.solve, itertools.count(), threading.Lock()

    def fitful(*arguments, **options):
        with lock:
            turn = next(turns)
        time.sleep(0.03 if turn % 37 == 0 else 0)
        return honest(*arguments, **options)

    monkeypatch.setattr(LinearProgram, "solve", fitful)
    together = solve(shop(gap=0.01), Control(threads=4))
    assert (figures(together.plan), together.gap, together.levels) == (figures(alone.plan), alone.gap, alone.levels)
    assert together.levels.cost_aspiration == together.ends[0].cost


def test_a_brief_search_ends_by_itself_and_says_how_near_it_is_in_money(not_tiny, monkeypatch):
    monkeypatch.setitem(strategy.BY_COLUMNS, 1500, replace(strategy.SMALL, brief_rounds=1))
    case = shop(method="cheapest", gap=1e-5)
    findings = search(case, Control(), effort=Effort.BRIEF)
    result = pick(case, findings)
    assert (result.status, result.stalled) == ("feasible", True)
    assert result.excess == pytest.approx(result.plan.cost - findings.bounds.least_cost(result.plan.performance))
    assert search(case, Control(lambda _: pytest.fail("it searched again")), findings, effort=Effort.BRIEF).plans


@pytest.mark.slow
def test_a_search_that_stops_gaining_ends_and_searching_on_goes_further(not_tiny, monkeypatch):
    case, raise_bound = shop(method="cheapest", gap=1e-5), Bounding.next_step
    monkeypatch.setattr(Bounding, "next_step", lambda *_, **__: None)
    stalled = search(case, Control())
    assert pick(case, stalled).stalled
    monkeypatch.setattr(Bounding, "next_step", raise_bound)
    assert pick(case, search(case, Control(), stalled, effort=Effort.FULL)).status in ("optimal", "within_gap")


def test_a_tiny_case_that_is_hard_is_searched_only_to_its_gap(monkeypatch):
    monkeypatch.setattr(driver, "EXACT_WORK", 0)
    case = shop(method="cheapest", gap=0.2)
    findings = search(case, Control())
    assert (pick(case, findings).status, findings.settled) == ("within_gap", {goals.cheapest(): 0.2})


def test_a_plan_of_a_changed_case_is_costed_anew_and_kept(not_tiny, monkeypatch):
    before = solve(shop(method="cheapest", gap=0.2)).plan
    monkeypatch.setattr(construction.Construction, "first_plan", lambda *_, **__: pytest.fail("it started afresh"))
    after = solve(shop(dearer=0.1, method="cheapest", gap=0.2), start=[before]).plan
    from_cheap = before.orders["quantity"][before.orders["supplier"] == "Cheap"].sum()
    assert from_cheap > 0
    assert after.cost == pytest.approx(before.cost + 0.1 * from_cheap)


def test_levels_that_rest_on_poor_ends_move_to_the_best_known():
    case = two_suppliers(cost_weight=0.95)
    findings = search(case, Control())
    frozen = replace(findings, reach=replace(findings.reach, lowest_cost=1150), settled={})
    assert pick(case, frozen).reach.lowest_cost == pytest.approx(1000)
    result = pick(case, search(case, Control(), frozen))
    assert (result.levels.cost_aspiration, result.plan.cost) == pytest.approx((1000, 1010))


@pytest.mark.parametrize(("lowest_cost", "followed"), [(1003, 1003), (1005, 1000)])
def test_levels_move_only_for_a_material_change(lowest_cost, followed):
    found = search(two_suppliers(), Control())
    findings = Findings(found.plans, reach=replace(found.reach, lowest_cost=lowest_cost))
    assert findings.following_ends().reach.lowest_cost == pytest.approx(followed)


def test_a_frontier_that_runs_out_of_time_says_so(monkeypatch):
    late = []
    monkeypatch.setattr(Control, "seconds_left", property(lambda control: 0.0 if late else 60.0))
    control = Control(lambda progress: late.append(True) if "Tracing" in progress.phase else None)
    result = frontier(two_suppliers(), 5, control)
    assert result.status == "feasible"
    assert "Time ran out" in result.problems[-1].message


@pytest.mark.parametrize(("capacity", "is_said"), [(60, True), (100, False)])
def test_the_default_of_one_supplier_is_named_where_it_is_what_costs_money(capacity, is_said):
    offers = [
        dict(supplier="A", price=10, capacity=capacity),
        dict(supplier="B", price=11, capacity=capacity),
        dict(supplier="C", price=30),
    ]
    notes = [problem.message for problem in solve(chain(offers=offers, periods=periods(3))).problems]
    assert any("costs 6,600" in note and "Max suppliers 2, one costs 3,120" in note for note in notes) == is_said
    assert len(notes) == (1 if is_said else 0)
