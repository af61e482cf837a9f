"""On any network, with a calendar, both solvers give the answer of the reference, and no cut or bound passes it."""

import math

import pandas as pd
import pytest

from engine.analysis.answers import solve
from engine.analysis.diagnosis import allow_shortages, diagnose, quick_check
from engine.case.build import build_case
from engine.case.settings import LEVEL_FIELDS, METHODS, SOLVERS
from engine.model.goals import cheapest
from engine.model.model import build_model
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.cuts.pack_counts import pack_counts
from engine.solving.cuts.separation import Separator
from engine.solving.formulation import Formulation
from engine.solving.search import strategy
from engine.solving.search.driver import search
from tests.properties.diagnosis import has_plan_after, reference_for
from tests.properties.network_cases import RULES, crate_input, network_input, rule_of, with_deliver_to, with_lanes
from tests.properties.questions import assert_agrees, assert_least_cost, assert_same, network_question
from tests.properties.random_cases import as_case, chosen_seeds, mostly_slow, random_input, seeds
from tests.properties.reference import Reference
from tests.properties.test_bounds import STRATEGIES, assert_bounds_hold
from tests.properties.trade_cases import trade_input

TELLING_SEEDS = (154, 45, 46, 91, 26, 49, 94, 29, 118, 53, 76, 121, 78, 79, 58, 125, 82, 83, 62, 41, 64, 65)
"""For each rule in turn, a small case in which that rule changes the least cost."""
CRATE_SEEDS = (24, 2, 7, 23, 36)
"""Cases with so little demand that every order is mostly for filling crates."""
METHOD_SEEDS = (7, 8, 2, 24, 4, 19, 13)
"""A case with a trade-off for each method."""
IMPOSSIBLE_SEEDS = (108, 6, 9, 10, 39, 87, 103, 153, 192, 15)
"""Tight cases that have no plan, for as many different causes as could be found."""


def least_cost(reference):
    found = reference.lowest([reference.cost], reference.served == 1)
    return found[0] if found else math.inf


def assert_no_cut_removes(case, plan):
    formulation = Formulation(build_model(case.network))
    separator, cuts = Separator(formulation), pack_counts(formulation)
    for _ in range(4):
        cuts += separator.violated(LinearProgram(formulation.task(cheapest(), cuts).program).solve(Control()))
    assert formulation.task(cheapest(), cuts).program.admits(formulation.values(plan))


def assert_cheapest_agrees(tables, rules, solver):
    reference, case = Reference(tables, rules), as_case(tables, rules, method="cheapest", solver=solver)
    result = solve(case)
    assert_least_cost(reference, reference.cheapest(), result)
    if result.plan:
        assert_no_cut_removes(case, result.plan)


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*TELLING_SEEDS), quick=11), ids=rule_of)
def test_the_cheapest_plan_agrees_and_no_cut_removes_it(seed):
    assert_cheapest_agrees(*network_input(seed), SOLVERS[seed % 2])


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*CRATE_SEEDS), quick=1))
def test_buying_more_to_fill_crates_is_found_where_no_capacity_bounds_it(seed):
    assert_cheapest_agrees(*crate_input(seed), SOLVERS[seed % 2])


@pytest.mark.parametrize("seed", mostly_slow(TELLING_SEEDS, quick=4), ids=rule_of)
def test_each_rule_changes_the_least_cost_of_its_case(seed):
    with_it, without = (least_cost(Reference(*network_input(seed, without=rule))) for rule in (None, rule_of(seed)))
    assert with_it < math.inf and with_it != pytest.approx(without, rel=1e-3)


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*METHOD_SEEDS), quick=1))
def test_each_method_agrees_on_both_solvers(seed):
    assert_agrees(network_question(seed))


def test_the_seeds_cover_every_rule_and_method():
    assert [rule_of(seed) for seed in TELLING_SEEDS] == list(RULES)
    assert {METHODS[seed % len(METHODS)] for seed in METHOD_SEEDS} == set(METHODS)


@pytest.mark.parametrize("method", ["maxmin", pytest.param("weighted", marks=pytest.mark.slow)])
def test_fuzzy_demand_agrees_where_there_are_bookings(method):
    asked, settings = network_question(65), dict(method=method, demand_tolerance=0.3)
    result = asked.solve(**settings, **dict.fromkeys(LEVEL_FIELDS))
    assert_same(result, asked.exact(**settings, levels=asked.reach))
    assert asked.tables["Bookings"] and (result.plan.served < 1 or method == "weighted")


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*METHOD_SEEDS), quick=1))
def test_the_methods_for_each_size_of_model_find_a_plan_and_true_bounds(seed, monkeypatch):
    monkeypatch.setattr(strategy, "EXACT_INTEGERS", -1)
    monkeypatch.setattr(strategy, "BY_COLUMNS", {math.inf: STRATEGIES[seed % len(STRATEGIES)]})
    asked = network_question(seed)
    assert assert_bounds_hold(asked, search(asked.case(gap=0.005), Control())).status != "no_plan"


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*IMPOSSIBLE_SEEDS), quick=2))
def test_an_impossible_case_gets_changes_that_give_a_plan(seed):
    tables, rules = network_input(seed, tight=True)
    case = as_case(tables, rules, method="cheapest", solver="highs", time_limit=600)
    if Reference(tables, rules).has_plan():
        assert seed not in IMPOSSIBLE_SEEDS and not quick_check(case)
        return
    diagnosis = diagnose(case)
    assert diagnosis.complete
    assert has_plan_after(case, diagnosis.changes)
    assert reference_for(allow_shortages(case)).has_plan()


@pytest.mark.parametrize("seed", mostly_slow(seeds(8), quick=2))
def test_an_older_case_rewritten_with_lanes_and_deliver_to_has_the_same_optimum(seed):
    """Every fourth is under paper rules."""
    tables, rules = (random_input if seed % 4 == 3 else trade_input)(seed)
    old, new = (
        solve(as_case(each, rules, method="cheapest", solver="highs"))
        for each in (tables, with_deliver_to(with_lanes(tables, ["All"])))
    )
    assert new.status == old.status
    if old.plan:
        assert (new.plan.cost, new.plan.performance) == pytest.approx((old.plan.cost, old.plan.performance))


@pytest.mark.parametrize("seed", mostly_slow(seeds(20), quick=5))
def test_a_case_built_from_its_own_tables_is_the_same_case(seed):
    case = as_case(*network_input(seed))
    again = build_case(case.tables, case.settings)
    assert again.names == case.names
    for name, table in case.expanded.items():
        pd.testing.assert_frame_equal(again.tables[name], case.tables[name])
        pd.testing.assert_frame_equal(*(pd.DataFrame(each.columns) for each in (again.expanded[name], table)))
