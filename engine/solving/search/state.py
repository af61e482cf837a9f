"""The state of one search: the model, the findings so far, and the only door by which a plan joins them."""

import gc
import logging
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from engine.case.case import Case
from engine.case.table import Array
from engine.model import goals
from engine.model.goals import Aim
from engine.model.model import build_model
from engine.plan.audit import audit
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import release_thread
from engine.solving.control import Control, Progress
from engine.solving.formulation import Formulation
from engine.solving.results.bounds import Bounds
from engine.solving.results.findings import Findings, dominates
from engine.solving.search import parameters
from engine.solving.search.log import LOG, describe_step

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class SearchState:
    """Shared by the threads of a search."""

    def __init__(self, case: Case, formulation: Formulation, control: Control, findings: Findings) -> None:
        self.formulation, self.findings = formulation, findings
        program = formulation.program
        self.is_tiny = program.integer.sum() <= parameters.TINY_INTEGERS and len(program) <= parameters.TINY_COLUMNS
        self.gap = 0.0 if self.is_tiny else case.settings.gap
        self.branch = Brancher(case.settings.solver)
        self._control, self._lock = control, threading.RLock()
        self._phase, self._aim = "", goals.cheapest()
        self._has_warned = False

    @classmethod
    def set_up(cls, case: Case, control: Control, findings: Findings) -> "SearchState | None":
        """Build the model. None if time ran out first."""
        control.on_progress(Progress("Building the model", partial=findings))
        collecting = gc.isenabled()
        gc.disable()  # Looking for garbage among PuLP's millions of live objects takes longer than making them.
        try:
            model = build_model(case.network, is_over=lambda: control.is_over)
            return None if control.is_over else cls(case, Formulation(model), control, findings)
        finally:
            if collecting:
                gc.enable()

    def begin(self, phase: str, aim: Aim) -> None:
        """From now on, report progress under this name, with the best plan for this aim."""
        self._phase, self._aim = phase, aim
        self.update()

    @contextmanager
    def step(self, name: str, aim: Aim) -> Iterator[None]:
        """Log a step's time, and what it did to an aim's incumbent and bound."""
        began, before = time.monotonic(), self.findings
        yield
        if LOG.isEnabledFor(logging.INFO):
            LOG.info(describe_step(name, time.monotonic() - began, aim, before, self.findings))

    def update(self, **changes: Any) -> None:
        with self._lock:
            findings = self.findings = replace(self.findings, **changes).merged(Findings(notes=self.branch.notes))
            plan = findings.best_for(self._aim)
            progress = Progress(self._phase, partial=findings)
            if plan:
                progress = replace(progress, cost=plan.cost, performance=plan.performance, gap=findings.gap(plan))
            self._control.on_progress(progress)

    def learn(self, news: Findings) -> None:
        with self._lock:
            self.findings = self.findings.merged(news)
            self.update()

    def offer(self, values: Array, *, from_solver: bool = False) -> Plan | None:
        """Keep a solution if no plan so far is as good, and it meets the model's rows and passes the audit.

        Returns its plan if so. Rounding may well break a limit that products share, but that a solver's own answer
        fails, or that the model and the audit disagree, is worth a warning.
        """
        formulation = self.formulation
        values = formulation.tidy(values)
        figures = formulation.cost(values), formulation.performance(values), values[formulation.served]
        if any(dominates(plan, *figures) for plan in self.findings.plans):
            return None
        if not self.admits(values):
            if from_solver:
                self._warn("A solver's plan broke one of the model's rules and was thrown away.")
            return None
        plan = formulation.plan(values)
        if breaches := audit(formulation.network, plan):
            self._warn(f"A plan failed its audit and was thrown away. {breaches[0]}.")
            return None
        self.learn(Findings((plan,)))
        return plan

    def admits(self, values: Array) -> bool:
        """Whether these values meet the model's own rows, at their own share of demand."""
        formulation = self.formulation
        return formulation.program.fixing(np.arange(len(values)) >= formulation.served, values).admits(values)

    def _warn(self, message: str) -> None:
        if not self._has_warned:
            self._has_warned = True
            self.learn(Findings(notes=(Problem("warning", message),)))

    def incumbent(self, aim: Aim) -> Plan | None:
        return self.findings.best_for(aim)

    def prove(self, bounds: Bounds) -> None:
        self.learn(Findings(bounds=bounds))

    def settle(self, aim: Aim) -> None:
        self.learn(Findings(settled={aim: self.gap}))

    def is_done(self, aim: Aim) -> bool:
        """Whether an aim has a plan that is proven good enough, or is proven to have none."""
        findings = self.findings
        plan = findings.best_for(aim)
        return findings.is_within(aim, plan, self.gap) if plan and self.gap else findings.has_settled(aim, self.gap)

    def side_by_side(self, work: Callable[[Item], Answer], items: Iterable[Item]) -> list[Answer]:
        """Solvers run outside Python's lock, so threads put every core to use."""

        def guarded(item: Item) -> Answer:
            try:
                return work(item)
            finally:
                release_thread()

        with ThreadPoolExecutor(self._control.threads) as pool:
            try:
                return list(pool.map(guarded, items))
            except BaseException:
                self._control.stop.set()  # Such as Ctrl-C in a script: the solvers must not run on.
                raise

    def in_turns(self, work: Callable[[Item, Control], object], items: Sequence[Item], control: Control) -> None:
        """Work side by side, with a fair share of the time that is left for each item as its turn comes."""

        def take_turn(turn: int) -> None:
            work(items[turn], control.share(1 / math.ceil((len(items) - turn) / control.threads)))

        self.side_by_side(take_turn, range(len(items)))
