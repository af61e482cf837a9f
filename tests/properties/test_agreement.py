"""Both solvers give the answer of a model that was written separately."""

import pytest

from engine.analysis.answers import solve
from engine.case.settings import SOLVERS
from tests.properties.questions import assert_agrees, assert_least_cost, question
from tests.properties.random_cases import as_case, mostly_slow, random_input, seeds
from tests.properties.reference import Reference


@pytest.mark.parametrize("seed", mostly_slow(seeds(7), quick=1))
def test_both_solvers_agree_with_enumeration_on_tiny_cases(seed):
    assert_agrees(question(seed, tiny=True))


@pytest.mark.parametrize("seed", mostly_slow(seeds(7), quick=1))
def test_both_solvers_agree_with_the_reference_on_small_cases(seed):
    assert_agrees(question(seed))


@pytest.mark.slow
def test_fuzzy_demand_stays_tied_to_alpha_where_serving_more_would_score_higher():
    assert_agrees(question(29))


@pytest.mark.parametrize("seed", mostly_slow(seeds(6), quick=2))
def test_a_case_is_called_infeasible_only_if_the_reference_has_no_plan(seed):
    tables, rules = random_input(seed, tight=True)
    reference = Reference(tables, rules)
    result = solve(as_case(tables, rules, method="cheapest", solver=SOLVERS[seed % 2]))
    assert_least_cost(reference, reference.cheapest(), result)
