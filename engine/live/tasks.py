"""The engine's long work in the form that a job runs: bind all but `control` with `functools.partial`."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TypeVar

from engine.analysis.diagnosis import Diagnosis, quick_check
from engine.analysis.single_sourcing import single_sourcing_notes
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.solving.control import Control, Effort, Progress
from engine.solving.results.findings import Findings
from engine.solving.results.selection import pick
from engine.solving.search.driver import search
from engine.solving.search.frontier import search_frontier

T = TypeVar("T")


def answer(
    case: Case, earlier: Findings, effort: Effort, control: Control, start: Sequence[Plan] = ()
) -> Findings | Diagnosis:
    """News from the search for the case's settings or, where no plan exists, what is quickly known of the reason."""
    if not earlier.plans and (reasons := quick_check(case)):
        return Diagnosis(reasons, (), complete=False)
    news = _News(earlier, control)
    findings = search(case, news.control, earlier, start=() if earlier.plans else start, effort=effort)
    if not earlier.reach:
        findings = replace(findings, notes=findings.notes + single_sourcing_notes(case, findings, control))
    return Diagnosis((), (), complete=False) if pick(case, findings).status == "infeasible" else news.of(findings)


def trace(case: Case, earlier: Findings, effort: Effort, control: Control) -> Findings:
    """News from the search for the frontier."""
    news = _News(earlier, control)
    return news.of(search_frontier(case, news.control, earlier, effort=effort))


def within_time_limit(work: Callable[[Case, Control], T], case: Case, control: Control) -> T:
    return work(case, control.within(case.settings.time_limit))


def unwatched(work: Callable[[], T], control: Control) -> T:
    """Work that reports no progress."""
    return work()


class _News:
    """Findings less the plans that the parent has, so that each plan crosses the pipe once."""

    def __init__(self, earlier: Findings, control: Control) -> None:
        self._sent: set[Plan] = set(earlier.plans)
        self.control = replace(control, on_progress=lambda progress: control.on_progress(self._in(progress)))

    def of(self, findings: Findings) -> Findings:
        plans = tuple(plan for plan in findings.plans if plan not in self._sent)
        self._sent.update(plans)
        return replace(findings, plans=plans)

    def _in(self, progress: Progress) -> Progress:
        findings = progress.partial
        return replace(progress, partial=self.of(findings)) if isinstance(findings, Findings) else progress
