"""With the terms of a running business, too, both solvers give the answer of the reference."""

import pytest

from engine.analysis.answers import solve
from engine.case.settings import METHODS, SOLVERS
from tests.properties.questions import assert_agrees, assert_least_cost, assert_same, trade_question
from tests.properties.random_cases import as_case, chosen_seeds, mostly_slow, seeds
from tests.properties.reference import Reference
from tests.properties.replay import replay
from tests.properties.trade_cases import (
    MOTIVES,
    OFFER,
    RULES,
    motive_of,
    past_input,
    rule_of,
    surplus_input,
    trade_input,
)

TELLING_SEEDS = (
    *(78, 495, 340, 29, 446, 291, 32, 293, 34, 87, 504, 115, 142),
    *(143, 14, 93, 120, 979, 18, 149, 462, 21, 750, 881, 232, 363),
)
"""For each rule in turn, a small case in which that rule changes the least cost."""
SURPLUS_SEEDS = (190, 6, 12, 168, 114, 316, 62, 598, 404)
"""Cases in which it pays to buy more than is needed: one for each motive, then some with packs and contracts."""


def least_cost(reference):
    return reference.lowest([reference.cost], reference.served == 1)[0]


def assert_cheapest_agrees(tables, rules, solver):
    reference, case = Reference(tables, rules), as_case(tables, rules, method="cheapest", solver=solver)
    result = solve(case)
    assert_least_cost(reference, reference.cheapest(), result)
    if result.plan:
        replay(reference.facts, case, result.plan)


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*TELLING_SEEDS), quick=13))
def test_the_cheapest_plan_agrees_and_can_be_replayed_batch_by_batch(seed):
    assert_cheapest_agrees(*trade_input(seed), SOLVERS[seed % 2])


@pytest.mark.slow
@pytest.mark.parametrize("seed", chosen_seeds(*TELLING_SEEDS))
def test_each_method_agrees_on_the_other_solver(seed):
    assert_agrees(trade_question(seed), [SOLVERS[1 - seed % 2]])


@pytest.mark.parametrize(
    "settings",
    [dict(method="best"), dict(method="fgp"), dict(method="maxmin", demand_tolerance=0.2)],
    ids=lambda settings: settings["method"],
)
def test_the_best_plan_the_compromise_and_fuzzy_demand_agree(settings):
    asked = trade_question(29)
    result = asked.solve(**settings)
    assert_same(result, asked.exact(**settings))
    assert (result.plan.served < 1) == ("demand_tolerance" in settings)
    replay(asked.reference.facts, result.case, result.plan)


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*SURPLUS_SEEDS), quick=3))
def test_buying_more_than_is_needed_is_found_where_no_capacity_bounds_it(seed):
    assert_cheapest_agrees(*surplus_input(seed), SOLVERS[seed % 2])


@pytest.mark.parametrize("seed", mostly_slow(seeds(9), quick=2))
def test_contracts_with_a_past_or_an_end_agree(seed):
    assert_cheapest_agrees(*past_input(seed), SOLVERS[seed % 2])


@pytest.mark.slow
@pytest.mark.parametrize("seed", chosen_seeds(*SURPLUS_SEEDS))
def test_the_other_solver_buys_more_than_is_needed_too(seed):
    assert_cheapest_agrees(*surplus_input(seed), SOLVERS[1 - seed % 2])


@pytest.mark.parametrize("seed", mostly_slow(seeds(6), quick=1))
def test_a_tight_case_is_called_infeasible_only_if_the_reference_has_no_plan(seed):
    assert_cheapest_agrees(*trade_input(seed, tight=True), SOLVERS[seed % 2])


def test_the_seeds_cover_every_rule_motive_method_and_kind_of_scope():
    assert [rule_of(seed) for seed in TELLING_SEEDS] == list(RULES)
    assert tuple(motive_of(seed) for seed in SURPLUS_SEEDS[: len(MOTIVES)]) == MOTIVES
    assert {METHODS[seed % len(METHODS)] for seed in TELLING_SEEDS} == set(METHODS)
    cases = [*map(trade_input, TELLING_SEEDS), *map(surplus_input, SURPLUS_SEEDS)]
    contracts = [row for tables, _ in cases for row in tables.get("Contracts", [])]
    for key in OFFER:
        assert {row[key] for row in contracts} > {"All", "Together"}


@pytest.mark.parametrize("seed", mostly_slow(TELLING_SEEDS, quick=13), ids=rule_of)
def test_each_rule_changes_the_least_cost_of_its_case(seed):
    with_it, without = (Reference(*trade_input(seed, without=rule)) for rule in (None, rule_of(seed)))
    assert least_cost(with_it) != pytest.approx(least_cost(without), rel=1e-3)


@pytest.mark.parametrize("seed", mostly_slow(SURPLUS_SEEDS, quick=3))
def test_in_each_surplus_case_it_is_the_motive_that_makes_a_surplus_pay(seed):
    with_it, without = (Reference(*surplus_input(seed, without=rule)) for rule in (None, motive_of(seed)))
    assert with_it.least_cost_with_no_surplus() > 1.001 * least_cost(with_it)
    assert without.least_cost_with_no_surplus() == pytest.approx(least_cost(without))
