"""Each method on a case with a straight frontier, so that its answer can be worked out.

A share x of the 100 units comes from the good supplier: C = 1,000 + 1,000 x and PR = 1.5 + 0.4 x. With automatic
levels, μ_C = 1 − x and μ_PR = x.
"""

import pytest

from engine.analysis.answers import solve
from engine.case.settings import LEVEL_FIELDS, METHODS
from tests.cases import chain

POOR = dict(supplier="Poor", price=10, on_time=0.7, acceptance=0.8)
GOOD = dict(supplier="Good", price=20, on_time=0.95, acceptance=0.95)
BOTH_TIGHT = (1000, 1400, 1.9, 1.7)
"""μ_C = 1 − 2.5 x and μ_PR = 2 x − 1, which are never both 0 or more."""


def answer(method, levels=(None,) * 4, offers=(POOR, GOOD), **settings):
    settings |= dict(zip(LEVEL_FIELDS, levels, strict=True))
    return solve(chain(dict(method=method, max_suppliers=2) | settings, offers=list(offers)))


WORKED = [
    pytest.param("cheapest", {}, 0, None, id="cheapest"),
    pytest.param("best", {}, 1, None, id="best"),
    pytest.param("budget", dict(budget=1250), 0.25, None, id="budget"),
    pytest.param("fgp", dict(cost_weight=0.8), 0.2, 1 - 0.8 * 0.2, id="fgp: 0.8 x = 0.2 (1 − x)"),
    pytest.param("fgp", dict(levels=BOTH_TIGHT), 4 / 9, 1 - 0.5 * 2.5 * 4 / 9, id="fgp: 2.5 x = 2 − 2 x"),
    pytest.param("maxmin", dict(cost_weight=0.9), 0.5, 0.5, id="maxmin: 1 − x = x, whatever the weight"),
    pytest.param("weighted", dict(cost_weight=0.8), 0.2, 1, id="weighted: 1 − x ≥ 0.8 and x ≥ 0.2"),
    pytest.param(
        "weighted", dict(levels=(1000, 1500, 1.9, 1.5)), 1 / 3, 2 / 3, id="weighted: 1 − 2 x = α / 2 and x = α / 2"
    ),
    pytest.param("auto", dict(levels=(1000, 1500, 1.9, 1.5)), 1 / 3, 2 / 3, id="auto, as weighted"),
    pytest.param("auto", dict(levels=BOTH_TIGHT), 4 / 9, 4 / 9, id="auto, as fgp"),
    pytest.param("fgp", dict(levels=(1900, 2500, 1.6, 1.5)), 0.25, 1, id="the cheapest of all with α = 1"),
]


@pytest.mark.parametrize(("method", "settings", "share", "alpha"), WORKED)
def test_a_method_gives_its_worked_answer(method, settings, share, alpha):
    result = answer(method, **settings)
    assert result.status == "optimal"
    assert (result.plan.cost, result.plan.performance) == pytest.approx((1000 + 1000 * share, 1.5 + 0.4 * share))
    assert result.alpha == pytest.approx(alpha)


def test_every_method_has_a_worked_answer():
    assert {worked.values[0] for worked in WORKED} == set(METHODS)


def test_blank_levels_come_from_the_cheapest_and_the_best_plan():
    levels = answer("fgp", levels=(None, 1800, None, None)).levels
    assert [getattr(levels, field) for field in LEVEL_FIELDS] == pytest.approx([1000, 1800, 1.9, 1.5])


def test_ties_go_to_the_better_supplier_and_to_the_cheaper_one():
    offers = POOR, GOOD, POOR | dict(supplier="Fair", on_time=0.8), GOOD | dict(supplier="Keen", price=19)
    assert list(answer("cheapest", offers=offers).plan.orders["supplier"]) == ["Fair"]
    assert list(answer("best", offers=offers).plan.orders["supplier"]) == ["Keen"]


@pytest.mark.parametrize("method", ["maxmin", "weighted"])
def test_goals_that_exclude_each_other_are_unreachable_and_the_range_is_given(method):
    result = answer(method, BOTH_TIGHT)
    assert (result.status, result.plan) == ("goals_unreachable", None)
    assert "from a cost of 1,000 with performance 75.00% (PR 1.5) to a cost of 2,000" in result.problems[-1].message


def test_auto_says_that_it_fell_back_and_memberships_past_a_tolerance_are_0_with_a_warning():
    result = answer("auto", BOTH_TIGHT)
    assert (result.method, result.memberships.cost, result.memberships.performance) == ("fgp", 0, 0)
    assert [problem.severity for problem in result.problems] == ["warning", "warning", "info"]


def test_fgp_has_no_solution_where_u_would_pass_1():
    assert answer("fgp", (100, 200, 1.9, 1.5)).status == "goals_unreachable"


def test_fuzzy_demand_is_cut_as_far_as_alpha_falls_short():
    """s = 1 − 0.2 (1 − α). A unit cut loses as much as one from the poor supplier, so with g good units in a hundred
    μ_PR = g, and μ_C = 2 − s − g. All three equal α at 2 − (0.8 + 0.2 α) − α = α."""
    alpha, result = 1.2 / 2.2, answer("maxmin", demand_tolerance=0.2)
    served = 0.8 + 0.2 * alpha
    assert (result.alpha, result.memberships.demand, result.plan.served) == pytest.approx((alpha, alpha, served))
    assert (result.plan.cost, result.plan.performance) == pytest.approx((1000 * (served + alpha), 1.5 + 0.4 * alpha))


def test_fuzzy_demand_under_weighted_is_held_to_alpha_itself():
    """μ_PR = g = α / 2, and μ_C = 3 − 2 (s + g) = α / 2 with s = 0.8 + 0.2 α."""
    result = answer("weighted", (1000, 1500, 1.9, 1.5), demand_tolerance=0.2)
    assert (result.alpha, result.plan.served) == pytest.approx((1.4 / 1.9, 0.8 + 0.2 * 1.4 / 1.9))


@pytest.mark.parametrize("method", ["fgp", "cheapest", "best"])
def test_other_methods_serve_all_demand_whatever_the_tolerance(method):
    assert answer(method, demand_tolerance=0.5).plan.deliveries["quantity"].sum() == 100
