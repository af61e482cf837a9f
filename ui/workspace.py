"""All that one visitor has: a case, its answer, and the jobs that pages have started for it."""

import gc
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

from engine.analysis.diagnosis import Diagnosis
from engine.case import schema
from engine.case.case import Case
from engine.jobs.job import Job
from engine.live.answer import FRONTIER, Knowledge, LiveAnswer, Step
from engine.problems import Problem
from engine.solving.results.findings import Findings
from engine.solving.results.result import Result
from ui.samples import FISH, SAMPLES, sample_case

_OPENING = Knowledge()
"""What is known about the opening sample. The first visitor's search fills it, and later visitors start from it."""


@dataclass(frozen=True)
class Detour:
    """How the open case differs from `start`, the manager's own, which had no plan."""

    note: str
    start: Case


class Workspace:
    """`result` is picked once per redraw, so that every figure on the page and the download show one plan."""

    def __init__(self, case: Case, known: Knowledge | None = None) -> None:
        self.live = LiveAnswer(case, known)
        self.result: Result = self.live.result()
        self.findings = Findings()
        self.diagnosis: Diagnosis | None = None
        self.detour: Detour | None = None
        self.is_busy = self.is_answering = True
        self.edition = 0
        """Goes up whenever the tables change. Put it in the key of any widget that holds on to their rows."""
        self.jobs: dict[str, Job[Any]] = {}
        self.uploads = 0
        self.scratch: dict[str, Any] = {}
        """What pages remember about this case. It is emptied when another is opened."""
        self.shows_sample = _is_sample(case)
        self._away = False

    @property
    def case(self) -> Case:
        return self.live.case

    @property
    def data_warnings(self) -> list[Problem]:
        """What reading had to say, less what the banner of a detour already says."""
        in_banner = self.detour.note if self.detour else ""
        return [problem for problem in self.case.warnings if problem.message not in in_banner]

    def refresh(self) -> None:
        self.is_busy, self.is_answering = self.live.job is not None, self.live.is_answering
        self.findings, self.diagnosis = self.live.knowledge.findings, self.live.diagnosis
        self.result = self.live.result()
        if self.case is sample_case(FISH) and self.live.knowledge.done > _OPENING.done:
            _remember_opening(self.live.knowledge)

    def change(self, **settings: Any) -> None:
        """Raises CaseError for a value that is out of range."""
        self.live.follow(self.case.with_settings(**settings))

    def open_case(self, case: Case) -> None:
        """Start afresh with another case."""
        self.scratch.clear()
        self.detour = None
        self._cancel_jobs()
        self.jobs.clear()
        self.replace_case(case)

    def replace_case(self, case: Case) -> None:
        """The plans found and the pages' jobs are kept only if nothing but settings and scenarios differ."""
        self.edition += 1
        self.shows_sample = _is_sample(case)
        if _same_network(case, self.case):
            self.live.follow(case)
        else:
            self._end_work()
            self.jobs.clear()
            gc.collect()  # Redraws skip this for speed, so earlier cases and their charts would pile up.
            self.live = LiveAnswer(case)

    def start(self, name: str, task: Callable[..., Any]) -> Job[Any]:
        """Run `task(control=...)` in the background as `jobs[name]`, in place of any job of that name."""
        if name in self.jobs:
            self.jobs[name].cancel()
        self.jobs[name] = Job(task)
        return self.jobs[name]

    def leave(self) -> None:
        self._away = not self.live.halted
        self._end_work()

    def come_back(self) -> None:
        if self._away:
            self._away = False
            self.live.resume()

    def _end_work(self) -> None:
        self._cancel_jobs()
        self.live.close()

    def _cancel_jobs(self) -> None:
        for job in self.jobs.values():
            if not job.is_over:
                job.cancel()


def _remember_opening(known: Knowledge) -> None:
    """Only while untouched: what was found under one visitor's time limit must not set the levels of the next."""
    if known.done <= {Step("search", sample_case(FISH).settings), FRONTIER}:
        _OPENING.findings, _OPENING.done = known.findings, set(known.done)


def _is_sample(case: Case) -> bool:
    return any(case is sample_case(sample) for sample in SAMPLES)


def _same_network(one: Case, other: Case) -> bool:
    sheets = (name for name in schema.SHEETS if name != schema.SCENARIOS.name)
    return one.names == other.names and all(one.tables[name].equals(other.tables[name]) for name in sheets)


@st.cache_resource(scope="session", on_release=Workspace.leave, show_spinner=False)
def _while_connected(_workspace: Workspace, identity: int) -> Workspace:
    """Streamlit releases this when the tab closes or loses its connection, and calls it again if that returns."""
    _workspace.come_back()
    return _workspace


def current() -> Workspace:
    """This visitor's workspace. Callbacks of widgets may use it too."""
    if "workspace" not in st.session_state:
        st.session_state.workspace = Workspace(sample_case(FISH), Knowledge(_OPENING.findings, set(_OPENING.done)))
    return _while_connected(st.session_state.workspace, id(st.session_state.workspace))
