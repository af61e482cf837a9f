"""A random case with a random question to ask of it, and the reference's answer."""

import math
import random
from functools import cache, partial

import pytest

from engine.analysis.answers import solve
from engine.case.settings import LEVEL_FIELDS, METHODS, SOLVERS
from tests.properties.network_cases import network_input
from tests.properties.random_cases import SMALL, TINY, as_case, random_input
from tests.properties.reference import Reference
from tests.properties.trade_cases import trade_input


class Question:
    """Seeds take the methods in turn. The case has a plan and a trade-off, though typed goals may be out of reach."""

    def __init__(self, seed, draw, enumerate_choices=False):
        for attempt in range(seed, seed + 10**6, 10**4):
            self.tables, self.rules = draw(attempt)
            self.reference = Reference(self.tables, self.rules, enumerate_choices)
            self.reach = self.reference.automatic_levels()
            if self.reach and self.reach[1] > 1.001 * self.reach[0] and self.reach[2] > 1.001 * self.reach[3]:
                break
        dice = random.Random(seed)
        lowest, highest, best, worst = self.reach
        self.settings = {
            "method": METHODS[seed % len(METHODS)],
            "cost_weight": round(dice.uniform(0.05, 0.95), 2),
            "demand_tolerance": dice.choice([0, 0.1, 0.3]),
            "budget": lowest + dice.uniform(0.05, 0.95) * (highest - lowest),
        }
        self.levels = self.reach
        if dice.random() < 0.4:
            costs = sorted(lowest + dice.uniform(-0.6, 1) * min(highest - lowest, lowest) for _ in range(2))
            scores = sorted((worst + dice.uniform(0, 1.4) * (best - worst) for _ in range(2)), reverse=True)
            self.levels = (*costs, *scores)
            self.settings |= dict(zip(LEVEL_FIELDS, self.levels, strict=True))

    def case(self, tables=None, **settings):
        return as_case(tables or self.tables, self.rules, **self.settings | settings)

    def solve(self, tables=None, **settings):
        return solve(self.case(tables, **settings))

    def exact(self, **changes):
        """The reference's answer, or None if the goals cannot be reached."""
        settings = self.settings | changes
        if settings["method"] == "cheapest":
            return self.reference.cheapest()
        if settings["method"] in ("best", "budget"):
            return self.reference.best(settings["budget"] if settings["method"] == "budget" else math.inf)
        levels = changes.get("levels", self.levels)
        return self.reference.compromise(
            settings["method"], levels, settings["cost_weight"], settings["demand_tolerance"]
        )


@cache
def question(seed, tiny=False):
    return Question(seed, partial(random_input, size=TINY if tiny else SMALL), enumerate_choices=tiny)


@cache
def trade_question(seed):
    return Question(seed, trade_input)


@cache
def network_question(seed):
    return Question(seed, network_input)


def assert_same(result, expected, money=1.0):
    """`expected` is a cost, a performance and α, or None. The result's money is `money` times as large."""
    if expected is None:
        assert result.status == "goals_unreachable"
        return
    cost, performance, alpha = expected
    assert result.status == "optimal"
    assert result.plan.cost / money == pytest.approx(cost, rel=1e-5)
    assert result.plan.performance == pytest.approx(performance, abs=1e-4)
    assert result.alpha == pytest.approx(alpha, abs=1e-4)


def assert_reference_admits(reference, plan):
    """The plan's own flows keep every rule of the reference, at the same cost."""
    assert reference.cost_of(plan) == pytest.approx(plan.cost, rel=1e-4)


def assert_least_cost(reference, expected, result):
    """`expected` is the reference's cheapest plan, or None if it has none."""
    if expected is None:
        assert result.status == "infeasible"
    else:
        assert_same(result, expected)
        assert_reference_admits(reference, result.plan)


def assert_agrees(asked, solvers=SOLVERS):
    expected = asked.exact()
    for solver in solvers:
        result = asked.solve(solver=solver)
        assert_same(result, expected)
        if expected:
            assert_reference_admits(asked.reference, result.plan)
