"""The page's background runs, and whether what they found still answers the question on screen."""

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from engine.analysis.what_if.scenarios import scenarios_of
from engine.analysis.what_if.variants import Batch, ScenarioResult
from engine.solving.control import Control
from engine.solving.results.result import Result
from engine.solving.results.selection import pick
from engine.wording import money
from ui import status
from ui.text import plain
from ui.workspace import Workspace

_BATCH = Batch(workers=Control().threads)
"""A batch takes one place among the server's solves, so it uses no more cores than a search does."""


@dataclass(frozen=True)
class Run:
    """One kind of run. `question` gives all that its answer depends on, apart from the network's tables."""

    name: str
    doing: str
    question: Callable[[Workspace], object]

    def button(self, workspace: Workspace, text: str, study: Callable[..., Any], **arguments: Any) -> None:
        """The button that starts `study(case, **arguments)`, or its progress while it runs."""
        self.task_button(workspace, text, partial(study, workspace.case, batch=_BATCH, **arguments))

    def start(self, workspace: Workspace, task: Callable[..., Any], question: object = None) -> None:
        workspace.scratch[f"asked-{self.name}"] = question or self.question(workspace)
        workspace.start(self.name, task)

    def task_button(self, workspace: Workspace, text: str, task: Callable[..., Any]) -> None:
        start = partial(self.start, workspace, task, self.question(workspace))
        job = workspace.jobs.get(self.name)
        if job is None or job.is_over:
            kind: Any = "secondary" if self.answer(workspace) and not (job and job.stopped) else "primary"
            st.button(text, key=f"run-{self.name}", on_click=start, type=kind, icon=":material/play_arrow:")

    def show_state(self, workspace: Workspace) -> Any:
        """Draw the progress, or why there is nothing new to show. Returns the answer, if there is a current one."""
        if (job := workspace.jobs.get(self.name)) is None:
            return None
        is_over = job.is_over
        status.watch(job, self.doing)
        answer = self.answer(workspace) if is_over else None
        if is_over and job.value and not answer:
            st.info("Something has changed since the last run. Run it again to see the effect.", icon=":material/sync:")
        elif answer and job.stopped:
            st.caption("Stopped. What was finished is kept.")
        return answer

    def answer(self, workspace: Workspace) -> Any:
        job = workspace.jobs.get(self.name)
        is_current = workspace.scratch.get(f"asked-{self.name}") == self.question(workspace)
        return job.value if job and job.is_over and is_current else None


def on_screen(workspace: Workspace, method: str | None = None) -> Result | None:
    """The plan that the other pages show, or the best that is known for another method, to stand as the baseline."""
    result = pick(workspace.case.with_settings(method=method), workspace.findings) if method else workspace.result
    return result if result.plan else None


def note_if_bettered(baseline: ScenarioResult, now: Result | None) -> None:
    """The search goes on in the background, and may overtake the plan that a comparison was made with."""
    if now and now.plan and baseline.plan and not math.isclose(now.plan.cost, baseline.plan.cost):
        cost = money(now.plan.cost, now.case.settings.currency)
        text = f"The search has found a better baseline since, at {cost}. Run this again to compare with that."
        st.info(plain(text), icon=":material/sync:")


def _dependence_question(workspace: Workspace) -> object:
    settings = workspace.case.settings
    if workspace.scratch.get("own-method"):
        return settings
    return settings.network_key, settings.gap, settings.time_limit


def _caution_question(workspace: Workspace) -> object:
    return replace(workspace.case.settings, caution=0), workspace.scratch.get("draws")


SCENARIOS = Run("scenarios", "Comparing scenarios", lambda space: (space.case.settings, scenarios_of(space.case)))
DEPENDENCE = Run("dependence", "Testing each loss and swing", _dependence_question)
DECISIONS = Run("decisions", "Costing your decisions", lambda space: space.case.settings)
CAUTION = Run("caution", "Solving each step", _caution_question)
