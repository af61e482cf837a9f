"""Talking to the terminal: results on standard output, progress and messages on standard error."""

import json
import logging
import math
import signal
import sys
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager

from engine.problems import Problem
from engine.solving.control import Control, Progress
from engine.wording import number, percent

EXIT_CODES = {
    "optimal": 0,
    "within_gap": 0,
    "feasible": 0,
    "invalid": 2,
    "infeasible": 3,
    "goals_unreachable": 3,
    "no_plan": 4,
}
_QUIET_SECONDS = 1.0


def print_json(content: Mapping[str, object]) -> None:
    print(json.dumps(content, allow_nan=False))


def print_problems(problems: Iterable[Problem]) -> None:
    for problem in problems:
        file = f"{problem.place.file}: " if problem.place.file and problem.place.sheet else ""
        print(f"{problem.severity}: {file}{problem}", file=sys.stderr)


@contextmanager
def watched(deadline: float = math.inf, *, verbose: bool = False) -> Iterator[Control]:
    """A control that prints progress, or if `verbose` the search's own log. Ctrl-C stops it, keeping the best plan."""
    control = Control(deadline=deadline) if verbose else Control(_ProgressLines(), deadline=deadline)
    with ExitStack() as afterwards:
        if verbose:
            log, handler = logging.getLogger("engine.solving"), logging.StreamHandler(sys.stderr)
            afterwards.callback(log.setLevel, log.level)
            afterwards.callback(log.removeHandler, handler)
            log.addHandler(handler)
            log.setLevel(logging.INFO)
        if threading.current_thread() is threading.main_thread():
            for stopper in (getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)):
                afterwards.callback(signal.signal, stopper, signal.signal(stopper, lambda *_: control.stop.set()))
        yield control


class _ProgressLines:
    """Prints a line when there is news, at most one a second, so that a quick solve prints none."""

    def __init__(self) -> None:
        self._printed = time.monotonic()
        self._began = self._printed - time.process_time()
        self._last = ""

    def __call__(self, progress: Progress) -> None:
        line, now = progress.phase, time.monotonic()
        if progress.total:
            line += f": {progress.done} of {progress.total}"
        if progress.cost is not None and progress.performance is not None:
            line += f": cost {number(progress.cost)}, performance {number(progress.performance)}"
        if progress.gap is not None:
            line += f", gap {percent(progress.gap, 2)}"
        if line != self._last and now - self._printed >= _QUIET_SECONDS:
            print(f"[{now - self._began:5.1f} s] {line}", file=sys.stderr, flush=True)
            self._last, self._printed = line, now
