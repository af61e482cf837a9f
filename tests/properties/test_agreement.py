"""Both solvers give the answer of a model that was written separately."""

import pytest

from engine.analysis.answers import solve
from engine.case.settings import SOLVERS
from tests.properties.questions import assert_both_solvers_agree, assert_least_cost, question
from tests.properties.random_cases import as_case, random_input, seeds
from tests.properties.reference import Reference


@pytest.mark.parametrize("seed", seeds(7))
def test_both_solvers_agree_with_enumeration_on_tiny_cases(seed):
    assert_both_solvers_agree(question(seed, tiny=True))


@pytest.mark.parametrize("seed", seeds(7))
def test_both_solvers_agree_with_the_reference_on_small_cases(seed):
    assert_both_solvers_agree(question(seed))


def test_fuzzy_demand_stays_tied_to_alpha_where_serving_more_would_score_higher():
    assert_both_solvers_agree(question(29))


@pytest.mark.parametrize("seed", seeds(6))
def test_a_case_is_called_infeasible_only_if_the_reference_has_no_plan(seed):
    tables, rules = random_input(seed, tight=True)
    reference = Reference(tables, rules)
    result = solve(as_case(tables, rules, method="cheapest", solver=SOLVERS[seed % 2]))
    assert_least_cost(reference, reference.cheapest(), result)
