"""Solve several variants of one case, each exactly as if the change had been made in the workbook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from engine.analysis.answers import searched, solve
from engine.analysis.diagnosis import allow_shortages, diagnose
from engine.analysis.what_if.batch import run_batch
from engine.analysis.what_if.scenarios import Scenario
from engine.case.case import Case
from engine.case.checks.edits import BASELINE
from engine.model.goals import Levels, PayoffTable
from engine.plan.plan import Plan
from engine.problems import CaseError, FreshplanError, Problem
from engine.solving.control import Control, Effort, Progress
from engine.solving.results.result import Result, Status
from engine.solving.results.selection import plain_target
from engine.views.expectation import missed_targets
from engine.views.headline import unmet_share

_NOT_REACHED = (Problem("warning", "The run was stopped before this was solved."),)
_NOT_ALIKE = Problem(
    "warning",
    "The search ended before the goal levels were known, so this is the cheapest plan found and not a compromise. "
    "Allow more time to compare like with like.",
)


@dataclass(frozen=True)
class Change:
    """A named change of a case, which `changes` describes in words. With nothing to `apply`, the case is unchanged."""

    name: str = BASELINE
    changes: tuple[str, ...] = ()
    apply: Callable[[Case], Case] | None = None


Variant = Change | Scenario


@dataclass(frozen=True, eq=False)
class Shortfall:
    """The best plan where none meets every limit. `unmet` is the demand it leaves, and `note` says what is lost."""

    plan: Plan
    performance_share: float
    unmet: float
    unmet_share: float
    note: str


@dataclass(frozen=True, eq=False, kw_only=True)
class ScenarioResult:
    """What a `Result` says of one variant. It leaves out the changed case, so that hundreds fit in memory."""

    name: str
    changes: tuple[str, ...]
    status: Status
    method: str = ""
    plan: Plan | None = None
    performance_share: float | None = None
    unmet_share: float | None = None
    """Of all demand, with or without a Shortage cost. Where no plan exists, it is that of the plan with shortages."""
    past_limit: bool = False
    levels: Levels | None = None
    reach: PayoffTable | None = None
    alpha: float | None = None
    gap: float | None = None
    margin: float = 0.0
    """By how much money a longer search could move the cost."""
    problems: tuple[Problem, ...] = field(default=(), repr=False)
    with_shortages: Shortfall | None = None

    @classmethod
    def of(cls, variant: Variant, result: Result) -> "ScenarioResult":
        share = result.case.network.performance_share(result.plan.performance) if result.plan else None
        copied = ("status", "method", "plan", "levels", "reach", "alpha", "gap")
        missed = missed_targets(result.case, result.plan) if result.plan else ()
        details = {name: getattr(result, name) for name in copied}
        details["unmet_share"] = unmet_share(result.case.network, result.plan) if result.plan else None
        details["past_limit"] = any(problem.code == "past_limit" for problem in result.problems)
        details["problems"] = (*result.problems, *(new for new in missed if new not in result.problems))
        return cls(
            name=variant.name, changes=variant.changes, performance_share=share, margin=_margin(result), **details
        )

    @classmethod
    def unsolved(cls, variant: Variant, error: FreshplanError | None = None) -> "ScenarioResult":
        if isinstance(error, CaseError):
            return cls(name=variant.name, changes=variant.changes, status="invalid", problems=error.problems)
        problems = (Problem("error", str(error)),) if error else _NOT_REACHED
        return cls(name=variant.name, changes=variant.changes, status="no_plan", problems=problems)

    @property
    def cost(self) -> float | None:
        return self.plan.cost if self.plan else None

    @property
    def performance(self) -> float | None:
        return self.plan.performance if self.plan else None


Results = tuple[ScenarioResult, ...]


@dataclass(frozen=True, kw_only=True)
class Batch:
    """Where variants are solved: on the Dask scheduler at `cluster`, or by `workers` processes here [one a core]."""

    cluster: str | None = None
    workers: int | None = None

    def solve(
        self,
        case: Case,
        variants: Sequence[Variant],
        control: Control | None,
        report: Callable[[Results], object],
        known: Result | None = None,
        effort: Effort = Effort.NORMAL,
    ) -> Results:
        """A result for each variant, whatever befalls the others. `known` is one for the unchanged case, if at hand.

        The unchanged case is solved first, as `solve` would, and each of the others starts from its plans and gets
        this `effort`.
        As each is finished, progress carries what `report` makes of the results so far.
        """
        control = control or Control()
        results = [ScenarioResult.unsolved(variant) for variant in variants]
        if known is None and any(variant.apply is None for variant in variants):
            control.on_progress(Progress("Solving", done=0, total=len(variants), partial=report(tuple(results))))
            known = solve(case, replace(control, on_progress=lambda _: None))
        start = tuple(dict.fromkeys((known.plan, *known.ends))) if known and known.plan else ()
        wanted = []
        for at, variant in enumerate(variants):
            if known and variant.apply is None:
                results[at] = _concluded(variant, known, control)
            else:
                wanted.append(at)

        def tell(solved: int) -> None:
            done = len(variants) - len(wanted) + solved
            control.on_progress(Progress("Solving", done=done, total=len(variants), partial=report(tuple(results))))

        tell(0)
        tasks = [partial(_solve, variants[at], start, effort) for at in wanted]
        for count, (position, answer) in enumerate(run_batch(case, tasks, control, self.cluster, self.workers), 1):
            at, has_failed = wanted[position], isinstance(answer, FreshplanError)
            results[at] = ScenarioResult.unsolved(variants[at], answer) if has_failed else answer
            tell(count)
        return tuple(results)


def _margin(result: Result) -> float:
    """The proven gap holds at a plan's own performance. A compromise may also be out by the gap that was allowed."""
    is_pinned = result.status == "optimal" or result.method == "cheapest"
    gap = max(result.gap or 0.0, 0.0 if is_pinned else result.case.settings.gap)
    return gap * result.plan.cost if result.plan else 0.0


def _solve(variant: Variant, start: tuple[Plan, ...], effort: Effort, case: Case, control: Control) -> ScenarioResult:
    control, changed = control.within(case.settings.time_limit), variant.apply(case) if variant.apply else case
    result = searched(changed, control, start, effort)
    if result.status != "infeasible":
        return _concluded(variant, result, control)
    shortfall = _shortfall(changed, start, effort, control.share(0.7))
    # Undoing the scenario is no remedy for it.
    causes = diagnose(changed, control, settled=variant.cells if isinstance(variant, Scenario) else ()).problems
    failed = replace(ScenarioResult.of(variant, result), problems=result.problems + causes)
    return replace(failed, with_shortages=shortfall, unmet_share=shortfall.unmet_share) if shortfall else failed


def _concluded(variant: Variant, result: Result, control: Control) -> ScenarioResult:
    if result.status == "no_plan" and control.stop.is_set():
        return ScenarioResult.unsolved(variant)
    if result.plan and not (result.levels or plain_target(result.case.settings)):
        result = replace(result, problems=(*result.problems, _NOT_ALIKE))
    return ScenarioResult.of(variant, result)


def _shortfall(case: Case, start: tuple[Plan, ...], effort: Effort, control: Control) -> Shortfall | None:
    try:
        eased = allow_shortages(case, control.share(0.5))
    except FreshplanError:
        return None
    plan = None if eased is case else searched(eased, control, start, effort).plan
    if plan is None:
        return None
    unmet = float(plan.shortages["quantity"].sum())
    performance, note = eased.network.performance_share(plan.performance), eased.warnings[0].message
    return Shortfall(plan, performance, unmet, unmet_share(eased.network, plan), note)
