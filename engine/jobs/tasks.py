"""The searches as a worker runs them: each plan crosses the pipe once, however often it is reported."""

from collections.abc import Callable
from dataclasses import replace

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.solving.control import Control, Progress
from engine.solving.findings import Findings

Search = Callable[[Case, Control, Findings], Findings]


def news_of(search: Search, case: Case, known: Findings, control: Control) -> Findings:
    """Run a search, reporting and returning findings without the plans that the parent already has."""
    sent: set[Plan] = set(known.plans)

    def news(findings: Findings) -> Findings:
        plans = tuple(plan for plan in findings.plans if plan not in sent)
        sent.update(plans)
        return replace(findings, plans=plans)

    def report(progress: Progress) -> None:
        findings = progress.partial
        control.on_progress(replace(progress, partial=news(findings)) if isinstance(findings, Findings) else progress)

    return news(search(case, replace(control, on_progress=report).within(case.settings.time_limit), known))
