"""The state of one search: the model, the findings so far, and the only door by which a plan joins them."""

import copy
import gc
import logging
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TypeVar

import numpy as np

from engine.case.case import Case
from engine.case.table import Array
from engine.model import goals
from engine.model.goals import Scalarisation
from engine.model.model import build_model
from engine.plan.audit import audit
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import release_thread
from engine.solving.backends.outcome import POLL
from engine.solving.backends.program import Rows
from engine.solving.control import Control, Progress
from engine.solving.cuts.pack_counts import pack_counts
from engine.solving.formulation import Formulation
from engine.solving.results.bounds import Bounds
from engine.solving.results.findings import Findings, dominates
from engine.solving.search.strategy import choose_strategy
from engine.wording import number, percent

IN_FLIGHT = 2  # Jobs that run at once. It is fixed, so that the plan does not depend on the cores.
LOG = logging.getLogger("engine.solving")  # What `--verbose` prints.
_LOG_LINE = "%-66s%6.2f s  %s"

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class SearchState:
    """Only one thread uses a state. Work in other threads is either free of side effects or done on a fork, and its
    results are taken in a fixed order, so the course of a search does not depend on which thread is quicker.
    """

    def __init__(self, case: Case, formulation: Formulation, control: Control, findings: Findings) -> None:
        self.formulation, self.control, self.findings = formulation, control, findings
        self.size = len(formulation.program)
        self.strategy = choose_strategy(formulation)
        self.gap = 0.0 if self.strategy.exact else case.settings.gap
        self.exact_nodes: int | None = None
        """The most nodes for one step of an exact solve that nobody asked for."""
        self._asked_gap = case.settings.gap
        self.branch = Brancher(case.settings.solver)
        self.cuts = self.pack_counts = pack_counts(formulation)
        """Valid inequalities that have proved useful, for plans that serve all demand."""
        self.purpose = ""
        """What the steps are for, in the log."""
        self._held: tuple[float, float, float] | None = None
        self._reporter = _Reporter(control, findings)

    @classmethod
    def set_up(cls, case: Case, control: Control, findings: Findings) -> "SearchState | None":
        """Build the model. None if time ran out first."""
        control.on_progress(Progress("Building the model", partial=findings))
        began, collecting = time.monotonic(), gc.isenabled()
        gc.disable()  # Looking for garbage among PuLP's millions of live objects takes longer than making them.
        try:
            model = build_model(case.network, is_over=lambda: control.is_over)
            if control.is_over:
                return None
            state = cls(case, Formulation(model), control, findings)
            del model
        finally:
            if collecting:
                gc.enable()
        size = f"{state.size:,} columns, searched as a {state.strategy.name} model"
        LOG.info(_LOG_LINE, "Building the model", time.monotonic() - began, size)
        return state

    @property
    def is_exact_by_choice(self) -> bool:
        return self.strategy.exact and self._asked_gap > 0

    def give_up_exactness(self) -> None:
        """A tiny model can still be hard. Then it is searched like any other, to the gap that was asked for."""
        self.strategy, self.gap, self.exact_nodes = replace(self.strategy, exact=False), self._asked_gap, None

    def hold_on_to(self, values: Array, slope: float) -> None:
        """From now on, take no plan that costs about the same as this one, unless it gains more than the gap on it.

        A unit of PR is worth `slope`. An exact answer could then not be reached, so it is no longer tried for.
        """
        if self._asked_gap > 0 and self.findings.full_plans:
            self.give_up_exactness()
            self._held = self.formulation.cost(values), self.formulation.performance(values), slope

    def is_held(self, plan: Plan | None) -> bool:
        return plan is not None and self._is_needless_change(plan.cost, plan.performance)

    def _is_needless_change(self, cost: float, performance: float) -> bool:
        if self._held is None:
            return False
        its_cost, its_performance, slope = self._held
        saving = its_cost - cost
        return max(abs(saving), saving + slope * (performance - its_performance)) <= self.gap * its_cost

    def begin(self, phase: str, target: Scalarisation) -> None:
        """From now on, report progress under this name, with the best plan for this target."""
        self._reporter.phase, self._reporter.target, self.purpose = phase, target, phase
        self._reporter.tell(Findings())

    @contextmanager
    def step(self, name: str, target: Scalarisation) -> Iterator[None]:
        """Log a step's time, and what it did to a target's incumbent and bound."""
        began, before = time.monotonic(), self.findings
        yield
        if LOG.isEnabledFor(logging.INFO):
            changes = _changes(_figures(target, before), _figures(target, self.findings))
            LOG.info(_LOG_LINE, f"{self.purpose}: {name}", time.monotonic() - began, changes)

    def learn(self, news: Findings) -> None:
        news = replace(news, notes=news.notes + self.branch.notes)
        self.findings = self.findings.merged(news)
        self._reporter.tell(news)

    def follow_ends(self, leeway: float) -> None:
        self.findings = self.findings.following_ends(leeway)
        self._reporter.tell(Findings(reach=self.findings.reach))

    def offer(self, values: Array, *, from_solver: bool = False) -> Plan | None:
        """Keep a solution if no plan so far is as good, and it meets the model's rows and passes the audit.

        Returns its plan if so. Rounding may well break a limit that products share, but that a solver's own answer
        fails, or that the model and the audit disagree, is worth a warning.
        """
        formulation = self.formulation
        values = formulation.tidy(values)
        figures = formulation.cost(values), formulation.performance(values), values[formulation.served]
        if any(dominates(plan, *figures) for plan in self.findings.plans) or self._is_needless_change(*figures[:2]):
            return None
        if not self.admits(values):
            if from_solver:
                self._warn("A solver's plan broke one of the model's rules.")
            return None
        plan = formulation.plan(values)
        if breaches := audit(formulation.network, plan):
            self._warn(f"{breaches[0]}.")
            return None
        self.learn(Findings((plan,)))
        return plan

    def admits(self, values: Array) -> bool:
        """Whether these values meet the model's own rows, at their own share of demand."""
        formulation = self.formulation
        return formulation.program.fixing(np.arange(len(values)) >= formulation.served, values).admits(values)

    def _warn(self, reason: str) -> None:
        opening = "A plan failed its audit and was thrown away."
        if not any(note.message.startswith(opening) for note in self.findings.notes):
            self.learn(Findings(notes=(Problem("warning", f"{opening} {reason}"),)))

    def incumbent(self, target: Scalarisation) -> Plan | None:
        return self.findings.best_for(target)

    def distance(self, target: Scalarisation) -> float:
        """About the least gap that the target's incumbent is within, or 1 if it has none."""
        plan = self.incumbent(target)
        return self.findings.distance(target, plan) if plan else 1.0

    def cuts_for(self, target: Scalarisation) -> Rows:
        return self.cuts if target.served == 1 and not target.demand_tolerance else Rows.none()

    def prove(self, bounds: Bounds) -> None:
        self.learn(Findings(bounds=bounds))

    def settle(self, target: Scalarisation) -> None:
        self.learn(Findings(settled={target: self.gap}))

    def is_done(self, target: Scalarisation, gap: float | None = None) -> bool:
        """Whether a target has a plan that is proven good enough, or is proven to have none."""
        findings, gap = self.findings, self.gap if gap is None else gap
        plan = findings.best_for(target)
        return findings.is_within(target, plan, gap) if plan and gap else findings.has_settled(target, gap)

    def side_by_side(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Solvers run outside Python's lock, so threads put every core to use. The work must not change this state."""
        with self._pool() as pool:
            futures = [pool.submit(_in_thread, partial(work, item)) for item in items]
            return [_awaited(future) for future in futures]

    def on_forks(self, jobs: Sequence[Callable[["SearchState"], Answer]]) -> list[Answer]:
        """Do each job side by side on a copy of this state, and then take over what they all found."""
        forks = [copy.copy(self) for _ in jobs]
        answers = self.side_by_side(lambda turn: jobs[turn](forks[turn]), range(len(jobs)))
        for fork in forks:
            self.findings = self.findings.merged(fork.findings)
        return answers

    def pipeline(self, jobs: Iterable[Callable[[], Answer]]) -> Iterator[Answer]:
        """The jobs' answers, in order. A job is drawn only once all but the last few before it have been dealt with."""
        with self._pool() as pool:
            running: deque[Future[Answer]] = deque()
            for job in jobs:
                running.append(pool.submit(_in_thread, job))
                if len(running) == IN_FLIGHT:
                    yield _awaited(running.popleft())
            while running:
                yield _awaited(running.popleft())

    @contextmanager
    def _pool(self) -> Iterator[ThreadPoolExecutor]:
        with ThreadPoolExecutor(self.control.threads) as pool:
            try:
                yield pool
            except GeneratorExit:  # The reader of a pipeline has seen enough.
                raise
            except BaseException:
                self.control.stop.set()  # Such as Ctrl-C in a script: the solvers must not run on.
                raise


def _changes(old: dict[str, str], new: dict[str, str]) -> str:
    return ", ".join(
        f"{label} {figure}" if old.get(label, figure) == figure else f"{label} {old[label]} -> {figure}"
        for label, figure in new.items()
    )


def _figures(target: Scalarisation, findings: Findings) -> dict[str, str]:
    if (plan := findings.best_for(target)) is None:
        return {"plan": "none", "bound": number(findings.bounds.least_cost(served=target.served))}
    return {
        "cost": number(plan.cost),
        "PR": f"{plan.performance:.3f}",
        "bound": number(findings.bounds.least_cost(plan.performance, plan.served)),
        "gap": percent(findings.gap(plan), 2),
    }


def _awaited(future: Future[Answer]) -> Answer:
    """Python handles Ctrl-C only in the main thread, and only when that is awake. So it wakes now and then."""
    while not future.done():
        wait([future], POLL)
    return future.result()


def _in_thread(job: Callable[[], Answer]) -> Answer:
    try:
        return job()
    finally:
        release_thread()


class _Reporter:
    """Tells the control what a state and its forks have found, as they find it. The search never reads this."""

    def __init__(self, control: Control, findings: Findings) -> None:
        self.phase, self.target = "", goals.cheapest()
        self._control, self._findings, self._lock = control, findings, threading.Lock()

    def tell(self, news: Findings) -> None:
        with self._lock:
            findings = self._findings = replace(self._findings.merged(news), reach=news.reach or self._findings.reach)
            progress = Progress(self.phase, partial=findings)
            if plan := findings.best_for(self.target):
                progress = replace(progress, cost=plan.cost, performance=plan.performance, gap=findings.gap(plan))
            self._control.on_progress(progress)
