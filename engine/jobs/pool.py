"""The bound on how many jobs run at once, and the warm workers that they run in."""

import os
import threading
from typing import Protocol

from engine.jobs.process import WorkerProcess

IDLE_SECONDS = 30.0
"""How long a worker waits for more work. A warm one saves a second of imports, but holds on to its memory."""


class Claim(Protocol):
    """What the pool knows of a job. A `spare` one is stopped when another needs its place."""

    spare: bool
    stopped: bool

    def stop(self) -> None: ...


class Pool:
    """At most `size` workers, handed out in order of asking, with spare work last."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._changed = threading.Condition()
        self._waiting: list[Claim] = []
        self._running: list[Claim] = []
        self._idle: dict[WorkerProcess, threading.Timer] = {}

    def acquire(self, claim: Claim) -> WorkerProcess | None:
        """Wait for a worker. None if the claim is stopped first."""
        with self._changed:
            self._waiting.append(claim)
            self._waiting.sort(key=lambda waiting: waiting.spare)
            try:
                while not claim.stopped:
                    if self._waiting.index(claim) < self.size - len(self._running):
                        worker = self._warm_worker() or WorkerProcess()
                        self._running.append(claim)
                        return worker
                    self._make_room()
                    self._changed.wait()
                return None
            finally:
                self._waiting.remove(claim)
                self._changed.notify_all()

    def release(self, claim: Claim, worker: WorkerProcess) -> None:
        if not (alive := worker.is_alive):
            worker.close()
        with self._changed:
            if alive:
                self._idle[worker] = timer = threading.Timer(IDLE_SECONDS, self._retire, [worker])
                timer.daemon = True
                timer.start()
            self._running.remove(claim)
            self._changed.notify_all()

    def is_waiting(self, claim: Claim) -> bool:
        with self._changed:
            return claim in self._waiting

    def wake(self) -> None:
        """Have the waiting claims look again at whether they were stopped."""
        with self._changed:
            self._changed.notify_all()

    def rest(self) -> None:
        """End the idle workers now."""
        with self._changed:
            for worker in list(self._idle):
                self._retire(worker)

    def _retire(self, worker: WorkerProcess) -> None:
        with self._changed:
            if timer := self._idle.pop(worker, None):
                timer.cancel()
                worker.close()

    def _warm_worker(self) -> WorkerProcess | None:
        while self._idle:
            worker, timer = self._idle.popitem()
            timer.cancel()
            if worker.is_alive:
                return worker
            worker.close()
        return None

    def _make_room(self) -> None:
        staying = [claim for claim in self._running if not claim.stopped]
        excess = len(staying) + sum(not claim.spare for claim in self._waiting) - self.size
        for claim in [claim for claim in staying if claim.spare][: max(excess, 0)]:
            claim.stop()


def _default_size() -> int:
    """FRESHPLAN_SOLVES, or half the cores, since a search uses several. Never one, so that a batch blocks nobody."""
    asked = os.environ.get("FRESHPLAN_SOLVES", "")
    return int(asked) if asked.isdecimal() and int(asked) else max(2, (os.cpu_count() or 1) // 2)


POOL = Pool(_default_size())
"""Shared by every user of this process."""
