"""On random cases, about half of which have no plan, the diagnosis agrees with the reference."""

import pytest

from engine.analysis.diagnosis import allow_shortages, apply_changes, diagnose, quick_check
from engine.solving.control import Control
from engine.solving.search.driver import search
from tests.properties.diagnosis import has_plan_after, needless
from tests.properties.random_cases import as_case, chosen_seeds, mostly_slow, random_input, seeds
from tests.properties.reference import Reference
from tests.properties.trade_cases import trade_input


@pytest.mark.parametrize("seed", mostly_slow(seeds(40), quick=8))
def test_the_quick_check_never_rules_out_a_case_that_has_a_plan(seed):
    tables, rules = random_input(seed, tight=True)
    tolerance = (0, 0.2, 0.6)[seed % 3]
    causes = quick_check(as_case(tables, rules, method="maxmin", demand_tolerance=tolerance))
    assert not (causes and Reference(tables, rules).has_plan(least_served=1 - tolerance))


@pytest.mark.parametrize("seed", mostly_slow(seeds(12), quick=2))
def test_changes_are_suggested_only_where_needed_and_give_a_plan(seed):
    tables, rules = random_input(seed, tight=True)
    case = as_case(tables, rules, method="cheapest", solver="highs")
    diagnosis = diagnose(case)
    assert diagnosis.complete != Reference(tables, rules).has_plan()
    if diagnosis.complete:
        assert search(apply_changes(case, diagnosis.changes), Control()).plans
        assert search(allow_shortages(case), Control()).plans


@pytest.mark.parametrize("seed", mostly_slow(seeds(12), quick=4))
def test_the_quick_check_never_rules_out_a_running_business_that_has_a_plan(seed):
    tables, rules = trade_input(seed, tight=True)
    assert not (quick_check(as_case(tables, rules, method="cheapest")) and Reference(tables, rules).has_plan())


IMPOSSIBLE_SEEDS = (0, 46, 8, 26, 44, 48, 64, 96, 106, 42, 82, 94)
"""Tight cases of a running business that have no plan, for as many different causes as could be found."""


@pytest.mark.parametrize("seed", mostly_slow(chosen_seeds(*IMPOSSIBLE_SEEDS), quick=1))
def test_a_running_business_gets_changes_that_give_a_plan_and_are_all_needed(seed):
    tables, rules = trade_input(seed, tight=True)
    if Reference(tables, rules).has_plan():
        assert seed not in IMPOSSIBLE_SEEDS
        pytest.skip("This case has a plan.")
    case = as_case(tables, rules, method="cheapest", solver="highs", time_limit=600)
    diagnosis = diagnose(case)
    assert diagnosis.complete
    assert has_plan_after(case, diagnosis.changes)
    assert needless(case, diagnosis.changes) == []
    assert search(allow_shortages(case), Control()).plans
