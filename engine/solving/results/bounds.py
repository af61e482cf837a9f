"""What has been proven: floors under the cost of any plan, at each level of performance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.model.goals import NOISE, Scalarisation, margin
from engine.plan.plan import Plan

_WRONG = 1e-6
"""A bound that is out by more than this share is not just rounding error."""


@dataclass(frozen=True)
class CostBound:
    """Any plan with PR ≥ `performance` (or above it, if `strict`) costs at least `cost` + `slope` × PR.

    It speaks only of plans that serve this share of demand. An infinite cost means that there is no such plan.
    """

    cost: float
    slope: float = 0.0
    performance: float = -math.inf
    strict: bool = False
    served: float = 1.0

    def covers(self, performance: float) -> bool:
        if self.performance == -math.inf:
            return True
        room = margin(self.performance)
        return performance > self.performance + room if self.strict else performance >= self.performance - room

    def at(self, performance: float) -> float:
        if not self.covers(performance):
            return -math.inf
        return self.cost + self.slope * performance if self.slope else self.cost

    def highest_score(self, target: Scalarisation) -> float:
        """The score past which a target asks for more performance, at less cost, than this floor allows."""
        if target.performance_step:
            covered_from = (self.performance - target.performance_floor) / target.performance_step
        else:
            covered_from = -math.inf if self.covers(target.performance_floor) else math.inf
        if self.cost == math.inf:
            return covered_from
        room = target.cost_limit - self.cost - (self.slope * target.performance_floor if self.slope else 0.0)
        if step := target.cost_step + self.slope * target.performance_step:
            return max(covered_from, room / step)
        return covered_from if room < -NOISE * abs(target.cost_limit) else math.inf


@dataclass(frozen=True)
class Bounds:
    """Floors, which serve every target, and the score bounds proven for particular targets.

    Bounds are `withdrawn` for good once an audited plan has contradicted one, since any other may share its fault.
    """

    floors: tuple[CostBound, ...] = ()
    scores: Mapping[Scalarisation, float] = field(default_factory=dict)
    withdrawn: bool = False

    def __add__(self, other: "Bounds") -> "Bounds":
        if self.withdrawn or other.withdrawn:
            return Bounds(withdrawn=True)
        scores = {target: min(score, self.scores.get(target, math.inf)) for target, score in other.scores.items()}
        return Bounds(tuple(dict.fromkeys(self.floors + other.floors)), {**self.scores, **scores})

    @classmethod
    def of_score(cls, target: Scalarisation, score: float) -> "Bounds":
        """All that follows from a proof that no plan has a higher score. −∞ means that the target has no plan."""
        if score >= target.highest:
            return cls()
        if target.demand_tolerance:
            return cls(scores={target: score})
        reached = max(score, target.lowest)
        strict = bool(target.performance_step) and score >= target.lowest
        # A score that was rounded down must not put the best plan itself among those that perform better.
        performance = target.performance_at(reached + NOISE if strict and target.is_bounded else reached)
        return cls((CostBound(target.cost_at(reached), 0.0, performance, strict, target.served),), {target: score})

    def cut_off(self, plan: Plan) -> bool:
        """Whether one of these bounds says that this plan cannot exist."""
        cost, performance = plan.cost * (1 + _WRONG), plan.performance - margin(plan.performance, _WRONG)
        return any(floor.at(performance) > cost for floor in self._serving(plan.served)) or any(
            target.score(cost, performance, plan.served) > top + _WRONG for target, top in self.scores.items()
        )

    def least_cost(self, performance: float = -math.inf, served: float = 1.0) -> float:
        """No plan with at least this performance is cheaper. No cost is negative, so it is at least 0."""
        return max([0.0, *(floor.at(performance) for floor in self._serving(served))])

    def slope(self, performance: float, served: float = 1.0) -> float:
        """About what a unit of PR costs here: the slope of the highest floor that has one."""
        sloped = [floor for floor in self._serving(served) if floor.slope > 0]
        return max(sloped, key=lambda floor: floor.at(performance)).slope if sloped else 0.0

    def highest_score(self, target: Scalarisation) -> float:
        """No plan has a higher score. It is below `target.lowest`, or −∞, if the target is proven to have no plan."""
        floors = [] if target.demand_tolerance else [CostBound(0.0), *self._serving(target.served)]
        return min(
            [target.highest, self.scores.get(target, math.inf), *(floor.highest_score(target) for floor in floors)]
        )

    def rule_out(self, target: Scalarisation) -> bool:
        score = self.highest_score(target)
        return score == -math.inf or score < target.lowest - 100 * NOISE

    def _serving(self, served: float) -> list[CostBound]:
        return [floor for floor in self.floors if abs(floor.served - served) <= NOISE]
