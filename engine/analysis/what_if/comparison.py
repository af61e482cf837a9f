"""Scenarios side by side with their baseline."""

from dataclasses import dataclass, field, replace
from functools import partial
from itertools import takewhile

import pandas as pd

from engine.analysis.what_if.scenarios import scenario_problems, scenarios_of
from engine.analysis.what_if.variants import Batch, Change, Results, ScenarioResult
from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS, Settings
from engine.case.spelling import quoted
from engine.model.goals import FUZZY_METHODS, NOISE
from engine.plan.plan import COST_PARTS
from engine.problems import CaseError, Problem
from engine.solving.control import Control
from engine.solving.results.result import Result
from engine.wording import LEVEL_NAMES, money, percent

VERDICT_FIELDS = ("status", "within_gap", "falls_short", "past_limit", "unmet_share")
"""The columns of `Comparison.table` that say how a plan stands."""
_VISIBLE = 5e-4
"""A smaller share reads as 0.0%."""


@dataclass(frozen=True)
class Difference:
    """A scenario's plan less the baseline's. Performance is in shares of a perfect score.

    `margin` is the larger of the two plans' gaps, in money. `lowest_cost` is the change in the cost of the cheapest
    plan, where that was found on the way.
    """

    cost: float
    cost_share: float | None
    performance: float
    margin: float
    lowest_cost: float | None

    @property
    def within_gap(self) -> bool:
        """Whether the change in cost is so small that it may come from where the search stopped."""
        return self.margin > 0 and abs(self.cost) <= self.margin


@dataclass(frozen=True, eq=False)
class Comparison:
    """The results of variants of `case`, with the baseline's first. `subject` says what was varied."""

    case: Case = field(repr=False)
    results: Results
    subject: str = "scenarios"

    @property
    def baseline(self) -> ScenarioResult:
        return self.results[0]

    def difference(self, result: ScenarioResult) -> Difference | None:
        """None for the baseline itself, and where either has no plan."""
        base, reach = self.baseline, result.reach
        if result is base or not (result.plan and base.plan):
            return None
        cost = _less(result.plan.cost, base.plan.cost)
        return Difference(
            cost=cost,
            cost_share=cost / base.plan.cost if base.plan.cost else None,
            performance=_less(result.performance_share or 0.0, base.performance_share or 0.0),
            margin=max(result.margin, base.margin),
            lowest_cost=_less(reach.lowest_cost, base.reach.lowest_cost) if reach and base.reach else None,
        )

    def falls_short(self, result: ScenarioResult) -> bool:
        """Whether it leaves visibly more of the demand unmet than the baseline does."""
        return (result.unmet_share or 0.0) - (self.baseline.unmet_share or 0.0) >= _VISIBLE

    def problems(self, result: ScenarioResult) -> tuple[Problem, ...]:
        """A result's diagnosis and warnings, less the warnings that it merely shares with the baseline."""
        shared = () if result is self.baseline else self.baseline.problems
        return tuple(problem for problem in result.problems if problem.severity == "error" or problem not in shared)

    def named_problems(self, result: ScenarioResult) -> list[Problem]:
        """The same, for a list of several results: each message says whose it is."""
        lead = f"In {quoted(result.name)}: "
        return [replace(one, message=lead + one.message.removeprefix(lead)) for one in self.problems(result)]

    def table(self) -> pd.DataFrame:
        """One row for each result: its status, cost, performance, differences from the baseline and cost parts."""
        frame = pd.DataFrame([self._row(result) for result in self.results])
        return frame.astype(dict.fromkeys(frame.columns.drop(["name", *VERDICT_FIELDS[:-1]]), float))

    def _row(self, result: ScenarioResult) -> dict[str, object]:
        difference, short = self.difference(result), result.with_shortages
        own = ("name", "status", "cost", "performance", "performance_share", "gap", "unmet_share", "past_limit")
        changes = ("cost", "cost_share", "performance", "lowest_cost")
        return (
            {name: getattr(result, name) for name in own}
            | {f"{name}_change": difference and getattr(difference, name) for name in changes}
            | {"within_gap": bool(difference and difference.within_gap), "falls_short": self.falls_short(result)}
            | {"unmet": short and short.unmet, "cost_with_shortages": short and short.plan.cost}
            | {part: result.plan and result.plan.cost_parts[part] for part in COST_PARTS}
        )

    @property
    def basis(self) -> tuple[str, ...]:
        """What the results have in common, and which goal levels they were judged by, and why."""
        return basis(self.case.settings)


def compare(
    case: Case,
    control: Control | None = None,
    batch: Batch | None = None,
    baseline: Result | None = None,
) -> Comparison:
    """Solve the case and each scenario of its Scenarios sheet, each within the case's time limit.

    Raises CaseError, before any solving, for a scenario that cannot be made. A `baseline` result for this very case
    saves solving it again. Each scenario starts from the baseline's plan.
    """
    control = control or Control()
    scenarios = scenarios_of(case)
    problems = scenario_problems(case, takewhile(lambda _: not control.is_over, scenarios))
    if any(problem.severity == "error" for problem in problems):
        raise CaseError(problems)
    report = partial(Comparison, case)
    return report((batch or Batch()).solve(case, [Change(), *scenarios], control, report, baseline))


def basis(settings: Settings) -> tuple[str, ...]:
    if settings.method in (*FUZZY_METHODS, "auto"):
        weights = (
            f"{percent(settings.cost_weight, 0)} on cost and {percent(1 - settings.cost_weight, 0)} on performance"
        )
        same = "cost and performance counting alike" if settings.method == "maxmin" else f"weights of {weights}"
        return (f"Every plan uses the baseline's rules and method, with {same}.", *_levels(settings))
    aims = {
        "cheapest": "the cheapest that is found",
        "best": "the best-performing that is found, at the lowest cost",
        "budget": f"the best-performing within the same budget of {money(settings.budget or 0, settings.currency)}",
    }
    lines = [f"Every plan is {aims[settings.method]}, so weights and goal levels play no part."]
    if settings.method == "budget":
        lines.append("A change then shows in performance rather than cost, and may leave no plan within the budget.")
    return tuple(lines)


def _levels(settings: Settings) -> list[str]:
    typed = [LEVEL_NAMES[name].lower() for name in LEVEL_FIELDS if getattr(settings, name) is not None]
    lines = []
    if typed:
        which = "" if len(typed) == len(LEVEL_FIELDS) else f" ({', '.join(typed)})"
        lines.append(
            f"The goal levels that you typed{which} hold for every plan, since they are your goals whatever happens. "
            "A plan that a change puts past a limit is marked."
        )
    if len(typed) < len(LEVEL_FIELDS):
        lines.append(
            f"{'The other' if typed else 'Goal'} levels are automatic: each case takes them from its own cheapest and "
            "best plans, as it would if you made the change in the workbook. The baseline's levels would let a price "
            "rise put every plan past its limit. So goal fit does not compare. Read cost and performance "
            "together: a plan can cost less because better suppliers are no longer to be had."
        )
    return lines


def _less(value: float, base: float) -> float:
    return value - base if abs(value - base) > NOISE * abs(base) else 0.0
