"""Supplier performance agrees with the rates beside it, or a sentence accounts for the difference."""

import re

import pytest

from engine.analysis.answers import solve
from engine.views.story import plan_story
from tests.cases import chain, periods
from tests.views.plans import every_option, every_term, fish

OFFER = dict(supplier="S", price=10, on_time=0.8)
ORDER = dict(processing_point="P", period="1", quantity=40)


def explanation(result):
    return "".join(text for text in plan_story(result.case, result.plan) if "what is bought average" in text)


def test_there_is_nothing_to_explain_where_all_that_is_bought_is_sold():
    assert explanation(solve(chain(offers=[OFFER]))) == ""


@pytest.mark.parametrize(
    ("sheets", "performance", "cause"),
    [
        (dict(outlets=[dict(opening_stock=30)]), "93.00%", "+3.00 for stock, which counts as perfect."),
        (
            dict(periods=periods(2), demand=[dict(outlet="O", demand=50)], offers=[OFFER | dict(period="2")])
            | dict(open_orders=[ORDER | dict(supplier="S", product="Fish", quantity=50)]),
            "95.00%",
            "+5.00 for 50 units on order, which have no rates for their period and count as perfect.",
        ),
        (
            dict(offers=[OFFER, dict(supplier="Poor", price=99, on_time=0.5)])
            | dict(open_orders=[ORDER | dict(supplier="Poor", product="Fish")]),
            "84.00%",
            "−6.00 for orders already placed, at their offers' rates.",
        ),
        (
            dict(offers=[OFFER | dict(capacity=75)], outlets=[dict(shortage_cost=30)]),
            "67.50%",
            "−22.50 for unmet demand.",
        ),
        (dict(offers=[OFFER | dict(minimum_order=150)]), "85.00%", "−5.00 for goods that go unsold."),
    ],
)
def test_each_cause_is_named_with_its_points(sheets, performance, cause):
    assert explanation(solve(chain(**dict(offers=[OFFER]) | sheets))) == (
        "The on-time and acceptance rates of what is bought average 90.00%, but supplier performance is "
        f"{performance}, as it is measured against demand. In points: {cause}"
    )


@pytest.mark.parametrize("result", [every_option, every_term])
def test_the_causes_add_up_to_the_difference(result):
    text = explanation(result()).replace("−", "-")
    mean, performance = map(float, re.findall(r"([\d.]+)%", text))
    assert mean + sum(map(float, re.findall(r"([+-][\d.]+) for", text))) == pytest.approx(performance, abs=0.025)


@pytest.mark.slow
def test_paper_rules_are_their_own_cause():
    assert "each choice of supplier counts in full" in explanation(fish("fish_paper.xlsx"))
