"""The fuzzy goals: levels, memberships, and each method as one kind of target."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import pulp

from engine.case.settings import Settings

NOISE = 1e-8
"""Relative differences in cost or performance below this are rounding error."""


def margin(performance: float, share: float = NOISE) -> float:
    """A tolerance on a performance. PR is a best score less its losses, so a PR of 0 has rounding error too."""
    return share * max(abs(performance), 1.0)


@dataclass(frozen=True)
class PayoffTable:
    """The payoff table: cost and performance of the cheapest plan, and of the best-performing one."""

    lowest_cost: float
    highest_cost: float
    highest_performance: float
    lowest_performance: float

    @property
    def has_trade_off(self) -> bool:
        return self.lowest_cost < self.highest_cost


@dataclass(frozen=True)
class Memberships:
    """How far each goal is met, from 0 (at its tolerance, or past it) to 1 (at its aspiration, or past it)."""

    cost: float
    performance: float
    demand: float


@dataclass(frozen=True)
class Levels:
    """C0, C0*, PR0 and PR0*. A typed level beyond every plan crosses its automatic partner, and leaves no range."""

    cost_aspiration: float
    cost_tolerance: float
    performance_aspiration: float
    performance_tolerance: float

    @property
    def cost_range(self) -> float:
        return max(self.cost_tolerance - self.cost_aspiration, 0.0)

    @property
    def performance_range(self) -> float:
        return max(self.performance_aspiration - self.performance_tolerance, 0.0)

    def cost_membership(self, cost: float) -> float:
        """μ_C = (C0* − C) / (C0* − C0), not clipped. It is 1 where the levels coincide, and 0 or 1 where they cross."""
        if self.cost_aspiration > self.cost_tolerance:
            return float(cost <= self.cost_tolerance * (1 + NOISE))
        return (self.cost_tolerance - cost) / self.cost_range if self.cost_range > 0 else 1.0

    def performance_membership(self, performance: float) -> float:
        """μ_PR = (PR − PR0*) / (PR0 − PR0*), not clipped, and otherwise as μ_C."""
        if self.performance_aspiration < self.performance_tolerance:
            return float(performance >= self.performance_tolerance - margin(performance))
        span = self.performance_range
        return (performance - self.performance_tolerance) / span if span > 0 else 1.0


@dataclass(frozen=True)
class Scalarisation:
    """Every method in one form: the highest score in [lowest, highest], then the least cost, then the best PR.

        cost        ≤ cost_limit − cost_step × score
        performance ≥ performance_floor + performance_step × score
        served      = 1 − demand_tolerance × (1 − score)

    For the fuzzy methods the score is α. With no demand tolerance, the share of demand served is `served`.
    """

    cost_limit: float = math.inf
    cost_step: float = 0.0
    performance_floor: float = -math.inf
    performance_step: float = 0.0
    lowest: float = -math.inf
    highest: float = math.inf
    demand_tolerance: float = 0.0
    served: float = 1.0

    @property
    def is_bounded(self) -> bool:
        """Whether the score is a degree, such as α, and not a plain cost or performance."""
        return math.isfinite(self.highest)

    def cost_at(self, score: float) -> float:
        return self.cost_limit - self.cost_step * score if self.cost_step else self.cost_limit

    def performance_at(self, score: float) -> float:
        return (
            self.performance_floor + self.performance_step * score if self.performance_step else self.performance_floor
        )

    def loosened(self) -> "Scalarisation":
        """With a hair's room in its fixed limits. One set at a plan's own, rounded, figure may be just out of reach,
        and then a solver cuts off solutions at random.
        """
        more = 0.0 if self.cost_step else NOISE / 2 * abs(self.cost_limit)
        less = 0.0 if self.performance_step else margin(self.performance_floor) / 2
        return replace(self, cost_limit=self.cost_limit + more, performance_floor=self.performance_floor - less)

    def demand_membership(self, served: float) -> float:
        """μ_D, from s = 1 − tolerance × (1 − μ_D)."""
        return 1 - (1 - served) / self.demand_tolerance if self.demand_tolerance else 1.0

    def score(self, cost: float, performance: float, served: float = 1.0) -> float:
        """A plan's score, or −∞ if the target rules it out. With fuzzy demand, μ_D = α ties it to the share served."""
        if self.demand_tolerance:
            score = self.demand_membership(served)
            return (
                max(score, 0.0) if score > -NOISE and self._allows(score, cost, performance, 10 * NOISE) else -math.inf
            )
        if abs(served - self.served) > NOISE or not self._allows(self.lowest, cost, performance, NOISE):
            return -math.inf
        by_cost = (self.cost_limit - cost) / self.cost_step if self.cost_step else math.inf
        step = self.performance_step
        by_performance = (performance - self.performance_floor) / step if step else math.inf
        return max(min(by_cost, by_performance, self.highest), self.lowest)

    def _allows(self, score: float, cost: float, performance: float, slack: float) -> bool:
        is_affordable = cost * (1 - slack) <= self.cost_at(score)
        return is_affordable and performance + margin(performance, slack) >= self.performance_at(score)

    def wants_performance(self, cost: float, performance: float) -> bool:
        """Whether, along the frontier, this target lies towards dearer and better plans than this one."""
        if not self.performance_step:
            return performance < self.performance_floor
        score = (performance - self.performance_floor) / self.performance_step
        return score < self.highest and cost < self.cost_at(score)


def goal_constraints(
    target: Scalarisation, cost: Any, performance: Any, served: Any, score: Any
) -> Iterator[pulp.LpConstraint]:
    """A target's rows, over PuLP variables or expressions."""
    if math.isfinite(target.cost_limit):
        yield cost + target.cost_step * score <= target.cost_limit
    if math.isfinite(target.performance_floor):
        yield performance - target.performance_step * score >= target.performance_floor
    if target.demand_tolerance:
        yield served == 1 - target.demand_tolerance * (1 - score)


def cheapest(performance: float = -math.inf, served: float = 1.0) -> Scalarisation:
    """min C with PR ≥ performance, then max PR."""
    return Scalarisation(cost_limit=0.0, cost_step=1.0, performance_floor=performance, served=served)


def best(budget: float = math.inf, served: float = 1.0) -> Scalarisation:
    """max PR with C ≤ budget, then min C."""
    return Scalarisation(cost_limit=budget, performance_floor=0.0, performance_step=1.0, served=served)


def fgp(levels: Levels, settings: Settings) -> Scalarisation:
    """min u, with u ≥ w_C (1 − μ_C), u ≥ w_PR (1 − μ_PR) and 0 ≤ u ≤ 1; α = 1 − u. A weight of 0 drops its row."""
    on_cost, on_performance = settings.cost_weight, 1 - settings.cost_weight
    cost_step = levels.cost_range / on_cost if on_cost else 0.0
    performance_step = levels.performance_range / on_performance if on_performance else 0.0
    return Scalarisation(
        cost_limit=levels.cost_aspiration + cost_step if on_cost else math.inf,
        cost_step=cost_step,
        performance_floor=levels.performance_aspiration - performance_step if on_performance else -math.inf,
        performance_step=performance_step,
        lowest=0.0,
        highest=1.0,
    )


def maxmin(levels: Levels, settings: Settings) -> Scalarisation:
    """max α ≤ 1, with μ_C, μ_PR, μ_D ≥ α ≥ 0."""
    return _from_tolerances(levels, 1.0, 1.0, settings.cut_allowed)


def weighted(levels: Levels, settings: Settings) -> Scalarisation:
    """max α ≤ 1, with μ_C ≥ w_C α, μ_PR ≥ w_PR α and μ_D ≥ α ≥ 0."""
    return _from_tolerances(levels, settings.cost_weight, 1 - settings.cost_weight, settings.cut_allowed)


def _from_tolerances(levels: Levels, on_cost: float, on_performance: float, demand_tolerance: float) -> Scalarisation:
    return Scalarisation(
        cost_limit=levels.cost_tolerance,
        cost_step=on_cost * levels.cost_range,
        performance_floor=levels.performance_tolerance,
        performance_step=on_performance * levels.performance_range,
        lowest=0.0,
        highest=1.0,
        demand_tolerance=demand_tolerance,
    )


FUZZY_METHODS = {"fgp": fgp, "maxmin": maxmin, "weighted": weighted}
