"""Uncertain demand works with every term and method, and there is always a plan for the morning."""

import random

import pytest

from engine.analysis.answers import frontier, solve
from engine.analysis.diagnosis import apply_changes, diagnose
from engine.case.settings import METHODS, SOLVERS
from engine.solving.search import strategy
from tests.properties.random_cases import as_case, chosen_seeds, mostly_slow, seeds
from tests.properties.uncertain_cases import TWISTS, assert_sound, least_cost, twist_of, uncertain_input

SEEDS = (26, 1, 2, 3, 4, 5, 6, 7, 8, 22, 10, 11, 12)


def assert_no_plan_was_thrown_away(answer):
    assert [problem for problem in answer.problems if "thrown away" in problem.message] == []


def test_the_seeds_cover_every_twist():
    assert [twist_of(seed) for seed in SEEDS] == list(TWISTS)


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*SEEDS), quick=2))
def test_no_cut_or_order_bound_cuts_off_the_cheapest_plan(seed):
    result = solve(as_case(*uncertain_input(seed), method="cheapest", solver=SOLVERS[seed % 2]))
    assert_no_plan_was_thrown_away(result)
    assert result.plan.cost == pytest.approx(least_cost(result.case.network), rel=1e-4)
    assert_sound(result.case.network, result.plan)


@pytest.mark.parametrize("seed", mostly_slow(seeds(len(METHODS)), quick=1))
def test_each_method_gives_a_sound_plan_and_a_true_gap_when_it_rounds_as_in_a_large_case(seed, monkeypatch):
    monkeypatch.setattr(strategy, "EXACT_INTEGERS", -1)
    case = as_case(*uncertain_input(3 + 4 * seed), gap=0.02, solver=SOLVERS[seed % 2])
    least = least_cost(case.network)
    result = solve(case.with_settings(method=METHODS[seed % len(METHODS)], budget=1.05 * least))
    assert_no_plan_was_thrown_away(result)
    assert_sound(case.network, result.plan)
    assert result.plan.cost >= least * (1 - 1e-5)
    assert result.method != "cheapest" or result.plan.cost * (1 - result.gap) <= least * (1 + 1e-5)


@pytest.mark.slow
def test_a_frontier_starts_at_the_cheapest_plan():
    found = frontier(as_case(*uncertain_input(39)), 3)
    assert len(found.points) > 1
    assert found.points[0].plan.cost == pytest.approx(least_cost(found.case.network), rel=1e-4)
    for point in found.points:
        assert_sound(found.case.network, point.plan)


def morning(seed):
    """A tight case with any count, Safety stock, room and bookings, and with no goods that a contract or a processing
    point forces on it.
    """
    (tables, settings), dice = uncertain_input(seed, tight=True), random.Random(seed)
    tables |= {sheet: [] for sheet in ("Contracts", "Open orders", "Standing orders", "Stock", "Space", "Closed")}

    def amount():
        return dice.choice([0, 0.001, 1, 30, 500, 100_000])

    for row in tables["Processing"]:
        row["opening_stock"] = 0
    for row in tables["Centres"] + tables["Outlets"]:
        site = row.get("outlet") or row["distribution_centre"]
        row |= dict(storage_capacity=amount()) | (dict(safety_stock=amount()) if "outlet" in row else {})
        if row["product"] == "Pro 1":
            tables["Space"].append(dict(site=site, period=row["period"], space=amount()))
        if row["period"] == tables["Periods"][0]["period"]:
            life = dice.choice([None, 1, 2, 9])
            tables["Stock"].append(dict(site=site, product=row["product"], quantity=amount(), life_left=life))
    for row in tables["Products"]:
        row["volume"] = 0.1
    keys = ("outlet", "product", "period")
    tables["Bookings"] = [{key: row[key] for key in keys} | dict(quantity=amount()) for row in tables["Outlets"][::2]]
    return as_case(tables, settings, method="cheapest", gap=0.02, solver=SOLVERS[seed % 2])


@pytest.mark.parametrize("seed", mostly_slow(seeds(12), quick=2))
def test_any_count_with_any_safety_stock_room_and_bookings_gives_a_plan(seed):
    result = solve(morning(seed))
    assert_no_plan_was_thrown_away(result)
    assert_sound(result.case.network, result.plan)


@pytest.mark.parametrize("seed", mostly_slow((57, 21, 49), quick=1))
def test_terms_that_contradict_each_other_get_a_remedy(seed):
    case = as_case(*uncertain_input(seed, tight=seed == 49), method="cheapest", gap=0.02)
    diagnosis = diagnose(case)
    assert (least_cost(case.network), diagnosis.complete) == (None, True)
    assert solve(apply_changes(case, diagnosis.changes)).plan
    assert solve(case, allow_shortages=True).plan
