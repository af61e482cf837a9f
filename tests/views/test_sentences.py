"""What is said about a plan follows from its figures."""

from dataclasses import replace
from typing import get_args

import pytest

from engine.analysis.answers import solve
from engine.model.goals import PayoffTable
from engine.solving.results.result import Status
from engine.views.proof import STATUS_LABELS, status_sentence
from engine.views.story import describe_step, plan_story
from tests.cases import chain
from tests.views.plans import every_option, fish

OFFERS = [dict(supplier="Cheap", price=10, on_time=0.8), dict(supplier="Good", price=11, on_time=0.95)]


@pytest.fixture(scope="module")
def ends():
    case = chain({"currency": "$"}, offers=OFFERS)
    return case, solve(case).plan, solve(case.with_settings(method="best")).plan


def test_the_best_plan_says_what_it_gains_on_the_cheapest(ends):
    case, cheapest, best = ends
    assert plan_story(case, best, cheapest, best) == [
        "Buy 100 units in 1 order line from Good. The whole plan costs $1,100.",
        "For 10.0% more than the cheapest plan (an extra $100.00), on-time delivery rises from 80.0% to 95.0%, "
        "by moving Fish to Good.",
        "No plan found has better supplier performance.",
    ]


def test_the_cheapest_plan_says_what_better_suppliers_would_cost(ends):
    case, cheapest, best = ends
    assert plan_story(case, cheapest, cheapest, best)[1:] == [
        "It is the cheapest plan found.",
        "The best suppliers would cost 10.0% more (an extra $100.00), "
        "and take supplier performance from 90.0% to 97.5%.",
    ]


def test_the_payoff_table_stands_in_for_plans_that_are_not_at_hand(ends):
    case, _, best = ends
    assert plan_story(case, best, reach=PayoffTable(1000, 1100, 1.95, 1.8))[1] == (
        "For 10.0% more than the cheapest plan (an extra $100.00), supplier performance rises from 90.0% to 97.5%."
    )
    assert len(plan_story(case, best)) == 1


def test_a_step_down_reads_as_one(ends):
    case, cheapest, best = ends
    assert describe_step(case, best, cheapest, "plan 2").startswith(
        "For 9.1% less than plan 2 (a saving of $100.00), on-time delivery falls from 95.0% to 80.0%"
    )


@pytest.mark.slow
def test_unmet_demand_is_always_told_with_its_cause():
    cut = every_option(method="maxmin", demand_tolerance=0.2)
    for result, cause in (
        (every_option(), "shortages at"),
        (cut, "demand tolerance"),
        (fish("fish_paper.xlsx"), "rules"),
    ):
        assert cause in plan_story(result.case, result.plan)[1]
    assert "cheapest" not in " ".join(plan_story(cut.case, cut.plan, reach=cut.reach))
    assert "unmet" not in " ".join(plan_story(fish().case, fish().plan))


def test_bounds_are_rounded_up_so_that_the_claim_stays_true():
    result = replace(fish(), status="within_gap", gap=0.00121, alpha=0.9, alpha_bound=0.90011)
    assert status_sentence(result) == (
        "No plan with suppliers as good is more than Rs 694 (0.13%) cheaper. "
        "No plan has a goal fit above 90.1%, against this plan's 90.0%."
    )


def test_a_plan_with_no_bound_claims_nothing():
    assert "Nothing is proven" in status_sentence(replace(fish(), status="feasible", gap=1.0))


def test_only_an_optimal_result_is_called_optimal_and_a_time_out_is_not_called_impossible():
    assert [status for status in get_args(Status) if "Proven optimal" in STATUS_LABELS[status]] == ["optimal"]
    assert "does not mean that there is none" in status_sentence(replace(fish(), status="no_plan", plan=None))
