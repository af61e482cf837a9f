"""Both solvers give the answer of a model that was written separately."""

import pytest

from engine.analysis.answers import solve
from engine.case.settings import SOLVERS
from engine.plan.audit import audit
from tests.properties.questions import assert_same, question
from tests.properties.random_cases import as_case, random_input, seeds
from tests.properties.reference import Reference


def assert_both_solvers_agree(asked):
    expected = asked.exact()
    for solver in SOLVERS:
        result = asked.solve(solver=solver)
        assert_same(result, expected)
        assert result.plan is None or audit(result.case.network, result.plan) == []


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
    expected = Reference(tables, rules).cheapest()
    result = solve(as_case(tables, rules, method="cheapest", solver=SOLVERS[seed % 2]))
    if expected is None:
        assert result.status == "infeasible"
    else:
        assert_same(result, expected)
