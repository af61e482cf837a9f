"""How long work is watched and stopped."""

import math
import os
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from enum import Enum


class Effort(Enum):
    """How long a search goes on for a plan that it cannot yet prove to be within the gap."""

    BRIEF = "a few seconds of work, as for a slider's move or a scenario"
    NORMAL = "until it stops gaining"
    FULL = "until the time limit"


@dataclass(frozen=True)
class Progress:
    """Where long work stands.

    A search gives the best plan's figures, and its `Findings` so far as `partial`. A batch gives `done` of
    `total`, and as `partial` whatever it would return if it were stopped now.
    """

    phase: str
    cost: float | None = None
    performance: float | None = None
    gap: float | None = None
    done: int | None = None
    total: int | None = None
    partial: object = field(default=None, repr=False)


@dataclass(frozen=True)
class Control:
    """Passed to long work, which reports to `on_progress` and returns its best so far once `stop` is set."""

    on_progress: Callable[[Progress], None] = lambda progress: None
    stop: threading.Event = field(default_factory=threading.Event)
    deadline: float = math.inf
    """On the clock of `time.monotonic`."""
    threads: int = min(os.cpu_count() or 1, 4)
    """How many solves one search may run side by side."""

    @property
    def seconds_left(self) -> float:
        return 0.0 if self.stop.is_set() else max(self.deadline - time.monotonic(), 0.0)

    @property
    def is_over(self) -> bool:
        return self.seconds_left <= 0

    def within(self, seconds: float) -> "Control":
        """The same control, ending after `seconds` at the latest."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))

    def share(self, fraction: float) -> "Control":
        """The same control, with this fraction of the time that is left."""
        return self.within(self.seconds_left * fraction)

    def winding_down(self) -> "Control":
        """The same control, which lasts a moment longer if it is over: time to write down what has been found."""
        return (
            replace(self, stop=threading.Event(), deadline=time.monotonic() + 0.4) if self.seconds_left < 0.4 else self
        )
