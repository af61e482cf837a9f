"""An answer that keeps up with settings as they change: picked at once, and improved in the background."""

import threading
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any, Literal

from engine.analysis.diagnosis import Diagnosis, diagnose
from engine.analysis.diagnosis.structure import least_served
from engine.case.case import Case
from engine.case.settings import Settings
from engine.jobs.job import POOL, Job, Pool
from engine.live import tasks
from engine.model.goals import PayoffTable
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.solving.control import Effort
from engine.solving.results.findings import Findings
from engine.solving.results.result import Result
from engine.solving.results.selection import pick

SETTLING = 0.4
"""Seconds that a new setting must stand before it is searched, so that a moving slider starts nothing."""

_HANDOVER = 1.0
"""Seconds that a search for an outdated setting has to end by itself, which keeps its worker warm."""


@dataclass(eq=False)
class Knowledge:
    """What has been found about one network, and which work on it is finished."""

    findings: Findings = field(default_factory=Findings)
    done: set["Step"] = field(default_factory=set)
    diagnoses: dict["Step", Diagnosis] = field(default_factory=dict)
    """An entry means that no plan exists, even while the reason is still being worked out."""
    start: tuple[Plan, ...] = ()
    """Plans of the case that this one was rolled from, for the first search."""


@dataclass(frozen=True)
class Step:
    """One piece of background work: the search for some settings, the frontier, or the reason why there is no plan."""

    kind: Literal["search", "frontier", "diagnosis"]
    settings: Settings | None = None

    def __post_init__(self) -> None:
        """Names and units change no answer, so steps that differ only in those are the same step."""
        if self.settings:
            unnamed = replace(self.settings, name="", company="", currency="", unit="", weight_unit="")
            object.__setattr__(self, "settings", unnamed)


FRONTIER = Step("frontier")


def _diagnosis_step(settings: Settings) -> Step:
    """One diagnosis serves all the settings that plan for the whole demand."""
    return Step("diagnosis", None if least_served(settings) == 1 else settings)


class LiveAnswer:
    """Runs one job at a time: first the search for the current settings, then the frontier or the diagnosis.

    A job only ever adds to the findings of the network it was started for, and the answer is always picked from
    those afresh. So a late result can improve the answer to a newer setting, but never stand in for it.

    The automatic levels follow the best ends known, but keep still while a job is giving way to a newer setting.
    `former_reach` is what they rested on before they moved, until the next setting. If `halted`, nothing starts
    until `follow` or `resume`.
    """

    def __init__(
        self, case: Case, knowledge: Knowledge | None = None, pool: Pool = POOL, *, halted: bool = False
    ) -> None:
        self.case, self._pool = case, pool
        self.job: Job[Any] | None = None
        self.step: Step | None = None
        self.error: FreshplanError | None = None
        self.halted = halted
        self.former_reach: PayoffTable | None = None
        self._searching_on = False
        self._by_network = {case.settings.network_key: knowledge or Knowledge()}
        self._working_on: Knowledge | None = None
        self._started_under: Step | None = None
        self._changed = threading.Condition()
        with self._changed:
            self._advance()

    @property
    def knowledge(self) -> Knowledge:
        return self._by_network.setdefault(self.case.settings.network_key, Knowledge())

    @property
    def is_answering(self) -> bool:
        """Whether the answer to the current settings is still being worked on."""
        with self._changed:
            return self.job is not None and self._wanted() not in (None, FRONTIER)

    @property
    def diagnosis(self) -> Diagnosis | None:
        return self.knowledge.diagnoses.get(_diagnosis_step(self.case.settings))

    def result(self) -> Result:
        with self._changed:
            case, findings, diagnosis = self.case, self.knowledge.findings, self.diagnosis
        if diagnosis is None:
            return pick(case, findings)
        problems = case.all_warnings + diagnosis.problems
        return Result(case=case, status="infeasible", method=case.settings.method, problems=problems)

    def follow(self, case: Case) -> None:
        """Turn to the same tables under other settings. A change of names or units starts nothing, unless it changes
        the network.
        """
        with self._changed:
            is_same_network = case.settings.network_key == self.case.settings.network_key
            if is_same_network and Step("search", case.settings) == Step("search", self.case.settings):
                self.case = case
                return
            self.case, self.halted, self.error = case, False, None
            self.former_reach, self._searching_on = None, False
            self._advance(delay=SETTLING)

    def stop(self) -> None:
        """Keep the best so far, and start nothing until `follow` or `resume`."""
        with self._changed:
            self.halted = True
            if self.job:
                self.job.stop()
            else:
                self._pool.rest()

    def close(self) -> None:
        """Stop at once."""
        with self._changed:
            self.stop()
            if self.job:
                self.job.cancel()

    def resume(self, again: bool = False) -> None:
        """Go on after a stop or an error. `again` searches on from where the search ended, for the whole time limit."""
        with self._changed:
            if again:
                self.knowledge.done -= {Step("search", self.case.settings), FRONTIER}
                self._searching_on = True
            self.halted, self.error = False, None
            self._advance()

    def wait(self, seconds: float | None = None, for_frontier: bool = False) -> bool:
        """True if the answer, and if asked the frontier, is finished within this time."""
        with self._changed:
            return self._changed.wait_for(lambda: not (self.job if for_frontier else self.is_answering), seconds)

    def _wanted(self) -> Step | None:
        steps = [_diagnosis_step(self.case.settings) if self.diagnosis else Step("search", self.case.settings)]
        if self.knowledge.findings.full_plans:
            steps.append(FRONTIER)
        return next((step for step in steps if step not in self.knowledge.done), None)

    def _advance(self, delay: float = 0.0) -> None:
        step, knowledge = self._wanted(), self.knowledge
        if self.job is None:
            if step and not self.halted:
                self._start(step, knowledge, delay)
        elif knowledge is not self._working_on or (step != self.step and self._may_interrupt()):
            self.job.stop(_HANDOVER)

    def _may_interrupt(self) -> bool:
        """Every setting needs the two ends of the trade-off, so the first search for them runs on.

        The frontier gives way only to a new setting. If it gave way to the levels that it moves, the plan would depend
        on how far it had got by then.
        """
        if self.step == FRONTIER:
            return Step("search", self.case.settings) != self._started_under
        return not (self.step and self.step.kind == "search") or self.knowledge.findings.reach is not None

    def _start(self, step: Step, knowledge: Knowledge, delay: float) -> None:
        task: Callable[..., Any]
        if step.kind == "diagnosis":
            task = partial(tasks.within_time_limit, diagnose, self.case)
        else:
            work: Callable[..., Any] = tasks.trace if step == FRONTIER else partial(tasks.answer, start=knowledge.start)
            task = partial(work, self.case, knowledge.findings, self._effort(step, knowledge))
        self.step, self._working_on, self._started_under = step, knowledge, Step("search", self.case.settings)
        take = partial(self._take, step, self.case.settings, knowledge)
        self.job = Job(task, on_change=take, delay=delay, spare=step == FRONTIER, pool=self._pool)

    def _effort(self, step: Step, knowledge: Knowledge) -> Effort:
        """Once a first search has run its course, a new setting is only worth a moment."""
        if step == FRONTIER:
            return Effort.NORMAL if self._searching_on else Effort.BRIEF
        if self._searching_on:
            return Effort.FULL
        return Effort.BRIEF if knowledge.findings.reach or knowledge.done else Effort.NORMAL

    def _take(self, step: Step, settings: Settings, knowledge: Knowledge, job: Job[Any]) -> None:
        with self._changed:
            if isinstance(job.value, Findings):
                self._learn(knowledge, job.value, is_cut_short=job.stopped)
            elif isinstance(job.value, Diagnosis):
                knowledge.diagnoses[_diagnosis_step(settings)] = job.value
            if job.is_over:
                self._finish(step, knowledge, job)
            elif not job.stopped:
                self._advance()
            self._changed.notify_all()

    def _learn(self, knowledge: Knowledge, news: Findings, *, is_cut_short: bool) -> None:
        """The levels are the search's own, unless it has since found a materially better end in the middle of a round.

        One that was cut short may not have reached an end, so it sets none.
        """
        knowledge.findings = knowledge.findings.merged(replace(news, reach=None))
        if news.reach and not is_cut_short:
            self._move_levels(knowledge, replace(knowledge.findings, reach=news.reach).following_ends().reach)

    def _move_levels(self, knowledge: Knowledge, reach: PayoffTable | None) -> None:
        former = knowledge.findings.reach
        knowledge.findings = replace(knowledge.findings, reach=reach)
        if former and former != reach:
            knowledge.done -= {step for step in knowledge.done if step.kind == "search"}
            if knowledge is self.knowledge and None in self.case.settings.typed_levels:
                self.former_reach = self.former_reach or former

    def _finish(self, step: Step, knowledge: Knowledge, job: Job[Any]) -> None:
        self.job = self.step = None
        if job.error and not job.stopped:
            self.error, self.halted = job.error, True
        elif not job.stopped:
            knowledge.done.add(step)
        if self.halted:
            self._pool.rest()
        if knowledge.findings.reach and (self.halted or self._wanted() is None):  # No search is left to move them.
            self._move_levels(knowledge, knowledge.findings.following_ends().reach)
        self._advance(delay=SETTLING if job.stopped else 0.0)
