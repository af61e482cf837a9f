"""What has been proven: floors under the cost of any plan, at each level of performance."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from engine.model.goals import NOISE, Aim, margin
from engine.plan.plan import Plan

_WRONG = 1e-6
"""A bound that is out by more than this share is not just rounding error."""


@dataclass(frozen=True)
class Floor:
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

    def highest_score(self, aim: Aim) -> float:
        """The score past which an aim asks for more performance, at less cost, than this floor allows."""
        if aim.performance_step:
            covered_from = (self.performance - aim.performance_floor) / aim.performance_step
        else:
            covered_from = -math.inf if self.covers(aim.performance_floor) else math.inf
        if self.cost == math.inf:
            return covered_from
        room = aim.cost_limit - self.cost - (self.slope * aim.performance_floor if self.slope else 0.0)
        if step := aim.cost_step + self.slope * aim.performance_step:
            return max(covered_from, room / step)
        return covered_from if room < -NOISE * abs(aim.cost_limit) else math.inf


@dataclass(frozen=True)
class Bounds:
    """Floors, which serve every aim, and the score bounds proven for particular aims.

    Bounds are `withdrawn` for good once an audited plan has contradicted one, since any other may share its fault.
    """

    floors: tuple[Floor, ...] = ()
    scores: Mapping[Aim, float] = field(default_factory=dict)
    withdrawn: bool = False

    def __add__(self, other: "Bounds") -> "Bounds":
        if self.withdrawn or other.withdrawn:
            return Bounds(withdrawn=True)
        scores = {aim: min(score, self.scores.get(aim, math.inf)) for aim, score in other.scores.items()}
        return Bounds(tuple(dict.fromkeys(self.floors + other.floors)), {**self.scores, **scores})

    @classmethod
    def of_score(cls, aim: Aim, score: float) -> "Bounds":
        """All that follows from a proof that no plan has a higher score. −∞ means that the aim has no plan."""
        if score >= aim.highest:
            return cls()
        if aim.demand_tolerance:
            return cls(scores={aim: score})
        reached = max(score, aim.lowest)
        strict = bool(aim.performance_step) and score >= aim.lowest
        # A score that was rounded down must not put the best plan itself among those that perform better.
        performance = aim.performance_at(reached + NOISE if strict and aim.is_bounded else reached)
        return cls((Floor(aim.cost_at(reached), 0.0, performance, strict, aim.served),), {aim: score})

    def cut_off(self, plan: Plan) -> bool:
        """Whether one of these bounds says that this plan cannot exist."""
        cost, performance = plan.cost * (1 + _WRONG), plan.performance - margin(plan.performance, _WRONG)
        return any(floor.at(performance) > cost for floor in self._serving(plan.served)) or any(
            aim.score(cost, performance, plan.served) > top + _WRONG for aim, top in self.scores.items()
        )

    def least_cost(self, performance: float = -math.inf, served: float = 1.0) -> float:
        """No plan with at least this performance is cheaper. No cost is negative, so it is at least 0."""
        return max([0.0, *(floor.at(performance) for floor in self._serving(served))])

    def slope(self, performance: float, served: float = 1.0) -> float:
        """About what a unit of PR costs here: the slope of the highest floor that has one."""
        sloped = [floor for floor in self._serving(served) if floor.slope > 0]
        return max(sloped, key=lambda floor: floor.at(performance)).slope if sloped else 0.0

    def highest_score(self, aim: Aim) -> float:
        """No plan has a higher score. It is below `aim.lowest`, or −∞, if the aim is proven to have no plan."""
        floors = [] if aim.demand_tolerance else [Floor(0.0), *self._serving(aim.served)]
        return min([aim.highest, self.scores.get(aim, math.inf), *(floor.highest_score(aim) for floor in floors)])

    def rule_out(self, aim: Aim) -> bool:
        score = self.highest_score(aim)
        return score == -math.inf or score < aim.lowest - 100 * NOISE

    def _serving(self, served: float) -> list[Floor]:
        return [floor for floor in self.floors if abs(floor.served - served) <= NOISE]
