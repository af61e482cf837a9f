"""All that is known about a network: its efficient plans so far, and the bounds proven on any other."""

import math
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import astuple, dataclass, field, replace

from engine.case.network import Network
from engine.model.goals import NOISE, PayoffTable, Scalarisation, margin
from engine.plan.audit import audit
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.solving.results.bounds import Bounds

CLOSED = 1e-6
"""A bound this near, as a share of cost or performance or in α, is closed to within the solvers' tolerances."""
MATERIAL = 0.02
"""Automatic levels that someone is looking at move only when an end has moved by this share of their range."""
_ALPHA_PER_GAP = 10
_WITHDRAWN = Problem(
    "warning",
    "A plan turned out better than Freshplan had proven possible, which is a fault in Freshplan or its solver. "
    "The plans passed every check and can be used, but nothing is claimed about how near the best they are.",
)


class ContradictedBoundWarning(RuntimeWarning):
    """A defect in a bound. The project's tests turn it into an error."""


def score_of(target: Scalarisation, plan: Plan) -> float:
    return target.score(plan.cost, plan.performance, plan.served)


def dominates(plan: Plan, cost: float, performance: float, served: float) -> bool:
    """Whether a plan is at least as good, on both counts, as one with these figures."""
    return (
        abs(served - plan.served) <= NOISE
        and plan.cost <= cost * (1 + NOISE)
        and plan.performance >= performance - margin(performance)
    )


@dataclass(frozen=True, eq=False)
class Findings:
    """Weights and levels do not change which plans are efficient, so findings serve any of them.

    - `plans` are audited, cheapest first, and none dominates another.
    - `reach` holds the ends that the automatic levels rest on. It changes only through `following_ends`.
    - `settled` gives the gap to which a target has been pursued. At 0 its ties are broken too.
    - `stalled` holds the targets that were given up because the search had stopped gaining.
    - `traced` is the size of the last frontier that was traced to its end.
    - `notes` says what befell the solver.
    """

    plans: tuple[Plan, ...] = ()
    bounds: Bounds = field(default_factory=Bounds)
    reach: PayoffTable | None = None
    settled: Mapping[Scalarisation, float] = field(default_factory=dict)
    traced: int = 0
    notes: tuple[Problem, ...] = ()
    stalled: frozenset[Scalarisation] = frozenset()

    @classmethod
    def of_plans(cls, network: Network, plans: Iterable[Plan]) -> "Findings":
        """Those of these plans that pass the audit, with nothing proven about them."""
        return cls().merged(cls(tuple(plan for plan in plans if not audit(network, plan))))

    def merged(self, other: "Findings") -> "Findings":
        """What two searches of the same network found together. The reach held here is kept."""
        plans = list(self.plans)
        for plan in other.plans:
            if not any(dominates(old, plan.cost, plan.performance, plan.served) for old in plans):
                plans = [old for old in plans if not dominates(plan, old.cost, old.performance, old.served)] + [plan]
        bounds, notes = self.bounds + other.bounds, self.notes + other.notes
        if any(map(self.bounds.cut_off, other.plans)) or any(map(other.bounds.cut_off, self.plans + other.plans)):
            warnings.warn("An audited plan contradicts a proven bound.", ContradictedBoundWarning, stacklevel=2)
            bounds, notes = Bounds(withdrawn=True), (*notes, _WITHDRAWN)
        return Findings(
            plans=tuple(sorted(plans, key=lambda plan: plan.cost)),
            bounds=bounds,
            reach=self.reach or other.reach,
            settled={} if bounds.withdrawn else {**self.settled, **other.settled},
            traced=other.traced or self.traced,
            notes=tuple(dict.fromkeys(notes)),
            stalled=self.stalled | other.stalled,
        )

    def following_ends(self, leeway: float = MATERIAL) -> "Findings":
        """With the reach moved to the best ends known, if any level is out by more than this share of its range."""
        ends, reach = self.ends, self.reach
        if ends is None or reach is None:
            return replace(self, reach=ends)
        cost_room = leeway * (ends.highest_cost - ends.lowest_cost)
        performance_room = leeway * (ends.highest_performance - ends.lowest_performance)
        rooms = cost_room, cost_room, performance_room, performance_room
        moves = (abs(new - old) for new, old in zip(astuple(ends), astuple(reach), strict=True))
        return replace(self, reach=ends) if any(move > room for move, room in zip(moves, rooms, strict=True)) else self

    @property
    def full_plans(self) -> list[Plan]:
        """The plans that serve all demand, cheapest first."""
        return [plan for plan in self.plans if plan.served == 1]

    @property
    def ends(self) -> PayoffTable | None:
        """The payoff table that the plans so far give."""
        if not (plans := self.full_plans):
            return None
        return PayoffTable(plans[0].cost, plans[-1].cost, plans[-1].performance, plans[0].performance)

    @property
    def infeasible(self) -> bool:
        """Whether it is proven that no plan serves all demand."""
        return not self.full_plans and self.bounds.least_cost() == math.inf

    def has_settled(self, target: Scalarisation, gap: float) -> bool:
        """Whether more search for a target is pointless at this gap."""
        if self.best_for(target) is None:
            return self.bounds.rule_out(target) or (self.infeasible and not target.demand_tolerance)
        return self.settled.get(target, math.inf) <= gap

    def best_for(self, target: Scalarisation) -> Plan | None:
        """The cheapest of the plans with the best score."""
        scores = [score_of(target, plan) for plan in self.plans]
        top = max(scores, default=-math.inf)
        if top == -math.inf:
            return None
        tie = 10 * NOISE if target.is_bounded else 0.0
        return next(plan for plan, score in zip(self.plans, scores, strict=True) if score >= top - tie)

    def gap(self, plan: Plan) -> float:
        """The share of its cost by which a plan that performs as well could be cheaper."""
        gap = 1 - self.bounds.least_cost(plan.performance, plan.served) / plan.cost if plan.cost else 0.0
        return float(gap) if gap > CLOSED else 0.0

    def score_bound(self, target: Scalarisation, plan: Plan) -> float:
        """The highest score that any plan could have: this plan's own, if the bound is closed."""
        score, bound = score_of(target, plan), self.bounds.highest_score(target)
        room = CLOSED if target.is_bounded else margin(score, CLOSED) if target.performance_step else CLOSED * plan.cost
        return bound if bound > score + room else score

    def score_allowance(self, target: Scalarisation, plan: Plan, gap: float) -> float:
        """How much higher a plan's score would be if its cost and its performance were both better by `gap`.

        Where suppliers are much alike, that share of PR could span the whole goal, so its part in α is capped.
        """
        span = _ALPHA_PER_GAP * target.performance_step if target.is_bounded else math.inf
        loose = replace(target, demand_tolerance=0.0, served=plan.served)
        better = loose.score(
            plan.cost * (1 - gap), plan.performance + gap * min(abs(plan.performance), span), plan.served
        )
        return max(better - score_of(target, plan), 0.0)

    def score_is_within(self, target: Scalarisation, plan: Plan, gap: float) -> bool:
        score = score_of(target, plan)
        return self.score_bound(target, plan) <= score + self.score_allowance(target, plan, gap)

    def tied_performance(self, target: Scalarisation, plan: Plan) -> float:
        """The PR at which a plan's cost has to be proven: its own, or once no better score is possible, the least
        that has the same score. A plan far past an aspiration is efficient, and yet leaves money on the table.
        """
        score = score_of(target, plan)
        return (
            min(target.performance_at(score), plan.performance)
            if self.score_bound(target, plan) == score
            else plan.performance
        )

    def is_within(self, target: Scalarisation, plan: Plan, gap: float) -> bool:
        """Whether a plan is proven to be within `gap` of the best for a target, in both its score and its cost."""
        return self._cost_gap(target, plan) <= max(gap, CLOSED) and self.score_is_within(target, plan, gap)

    def distance(self, target: Scalarisation, plan: Plan) -> float:
        """About the least gap that a plan is within."""
        short, per_cent = (
            self.score_bound(target, plan) - score_of(target, plan),
            self.score_allowance(target, plan, 0.01),
        )
        return min(max(self._cost_gap(target, plan), 0.01 * short / per_cent if per_cent else 0.0), 1.0)

    def _cost_gap(self, target: Scalarisation, plan: Plan) -> float:
        least_cost = self.bounds.least_cost(self.tied_performance(target, plan), plan.served)
        return 1 - least_cost / plan.cost if plan.cost else 0.0
