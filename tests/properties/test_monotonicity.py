"""Changes that can only help never raise the cost."""

import itertools
import random

import pytest

from tests.properties.questions import question
from tests.properties.random_cases import mostly_slow, seeds


@pytest.mark.parametrize("sheet", ["Offers", "Processing"])
@pytest.mark.parametrize("seed", mostly_slow(seeds(3), quick=1))
def test_more_capacity_never_raises_the_least_cost(seed, sheet):
    asked, dice = question(seed), random.Random(seed)
    roomier = [
        {field: value * dice.choice([1, 1.3, 1e4]) if "capacity" in field else value for field, value in row.items()}
        for row in asked.tables[sheet]
    ]
    result = asked.solve(asked.tables | {sheet: roomier}, method="cheapest")
    assert result.plan.cost <= asked.reach[0] * (1 + 1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", seeds(2, first=3))
def test_more_weight_on_cost_never_raises_cost_under_fgp(seed):
    asked = question(seed)
    results = [asked.solve(method="fgp", cost_weight=weight, solver="highs") for weight in (0, 0.3, 0.7, 1)]
    costs = [result.plan.cost for result in results if result.status != "goals_unreachable"]
    assert costs or "cost_aspiration" in asked.settings
    assert all(later <= earlier * (1 + 1e-6) for earlier, later in itertools.pairwise(costs))
