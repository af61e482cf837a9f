"""On random cases, about half of which have no plan, the diagnosis agrees with the reference."""

import pytest

from engine.analysis.diagnosis import allow_shortages, apply_changes, diagnose, quick_check
from engine.solving.control import Control
from engine.solving.search.driver import search
from tests.properties.random_cases import as_case, random_input, seeds
from tests.properties.reference import Reference


@pytest.mark.parametrize("seed", seeds(40))
def test_the_quick_check_never_rules_out_a_case_that_has_a_plan(seed):
    tables, rules = random_input(seed, tight=True)
    tolerance = (0, 0.2, 0.6)[seed % 3]
    causes = quick_check(as_case(tables, rules, method="maxmin", demand_tolerance=tolerance))
    assert not (causes and Reference(tables, rules).has_plan(least_served=1 - tolerance))


@pytest.mark.parametrize("seed", seeds(12))
def test_changes_are_suggested_only_where_needed_and_give_a_plan(seed):
    tables, rules = random_input(seed, tight=True)
    case = as_case(tables, rules, method="cheapest", solver="highs")
    diagnosis = diagnose(case)
    assert diagnosis.complete != Reference(tables, rules).has_plan()
    if diagnosis.complete:
        assert search(apply_changes(case, diagnosis.changes), Control()).plans
        assert search(allow_shortages(case), Control()).plans
