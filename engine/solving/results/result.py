"""The answer to a case: a plan, how well it meets the goals, and what is proven about it."""

from dataclasses import dataclass, field
from typing import Literal

from engine.case.case import Case
from engine.model.goals import Levels, Memberships, PayoffTable
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.simulation.business import Figures
from engine.simulation.expected import expected_of

Status = Literal["optimal", "within_gap", "feasible", "infeasible", "goals_unreachable", "no_plan", "invalid"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """What solving `case`, under its settings, gave.

    - `method` is the one that answered, which for 'auto' is 'weighted' or 'fgp'.
    - `reach` holds the figures of the two ends of the trade-off, where they were needed, and `ends` their plans.
    - `stalled` says that the search gave up on a proof because it had stopped gaining, and not for lack of time.
    - Proven: no plan with at least this performance is cheaper by more than `gap`, a share of its cost; none
      has α above `alpha_bound`; and for 'best' and 'budget', none performs above `performance_bound`.
    """

    case: Case = field(repr=False)
    status: Status
    method: str
    plan: Plan | None = None
    levels: Levels | None = None
    reach: PayoffTable | None = None
    alpha: float | None = None
    memberships: Memberships | None = None
    gap: float | None = None
    alpha_bound: float | None = None
    performance_bound: float | None = None
    problems: tuple[Problem, ...] = ()
    ends: tuple[Plan, ...] = field(default=(), repr=False)
    stalled: bool = False

    @property
    def expected(self) -> Figures | None:
        """What the plan can be expected to bring, by a seeded simulation. None unless demand is uncertain."""
        network = self.case.network
        return expected_of(network, self.plan).figures if self.plan and network.uncertain else None

    @property
    def excess(self) -> float | None:
        """`gap` in money: the plan costs at most this much more than the cheapest one that performs as well."""
        return self.gap * self.plan.cost if self.plan and self.gap is not None and self.gap < 1 else None


@dataclass(frozen=True)
class FrontierPoint:
    """An efficient plan, with its proven gap."""

    plan: Plan
    gap: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Frontier:
    """Plans from the cheapest to the best, none dominated by another. `status` is that of the least proven."""

    case: Case = field(repr=False)
    status: Status
    points: tuple[FrontierPoint, ...] = ()
    problems: tuple[Problem, ...] = ()
