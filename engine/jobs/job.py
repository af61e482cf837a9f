"""A job is one function, run in a worker process. A pool bounds how many run at once, and keeps their workers warm."""

import os
import threading
import time
from collections.abc import Callable
from typing import Any, Generic, TypeVar

from engine.jobs.process import WorkerProcess, pickled, unexpected
from engine.problems import FreshplanError, SolverError
from engine.solving.control import Progress

IDLE_SECONDS = 30.0
"""How long a worker waits for more work. A warm one saves a second of imports, but holds on to its memory."""
T = TypeVar("T")

GRACE = 3.0
"""Seconds that a stopped task has to hand back its best, before its worker is killed."""

_WORKER_DIED = (
    "The solver's process ended unexpectedly. It may have been killed or run out of memory. "
    "Your case and the plans found so far are kept."
)


class Pool:
    """At most `size` workers, handed out in order of asking, with spare work last."""

    def __init__(self, size: int) -> None:
        self.size = size
        self._changed = threading.Condition()
        self._waiting: list[Job[Any]] = []
        self._running: list[Job[Any]] = []
        self._idle: dict[WorkerProcess, threading.Timer] = {}

    def acquire(self, job: "Job[Any]") -> WorkerProcess | None:
        """Wait for a worker. None if the job is stopped first."""
        with self._changed:
            self._waiting.append(job)
            self._waiting.sort(key=lambda waiting: waiting.spare)
            try:
                while not job.stopped:
                    if self._waiting.index(job) < self.size - len(self._running):
                        worker = self._warm_worker() or WorkerProcess()
                        self._running.append(job)
                        return worker
                    self._make_room()
                    self._changed.wait()
                return None
            finally:
                self._waiting.remove(job)
                self._changed.notify_all()

    def release(self, job: "Job[Any]", worker: WorkerProcess) -> None:
        if not (alive := worker.is_alive):
            worker.close()
        with self._changed:
            if alive:
                self._idle[worker] = timer = threading.Timer(IDLE_SECONDS, self._retire, [worker])
                timer.daemon = True
                timer.start()
            self._running.remove(job)
            self._changed.notify_all()

    def is_waiting(self, job: "Job[Any]") -> bool:
        with self._changed:
            return job in self._waiting

    def wake(self) -> None:
        """Have the waiting jobs look again at whether they were stopped."""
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
        staying = [job for job in self._running if not job.stopped]
        excess = len(staying) + sum(not job.spare for job in self._waiting) - self.size
        for job in [job for job in staying if job.spare][: max(excess, 0)]:
            job.stop()


def _default_size() -> int:
    """FRESHPLAN_SOLVES, or half the cores, since a search uses several. Never one, so that a batch blocks nobody."""
    asked = os.environ.get("FRESHPLAN_SOLVES", "")
    return int(asked) if asked.isdecimal() and int(asked) else max(2, (os.cpu_count() or 1) // 2)


POOL = Pool(_default_size())
"""Shared by every user of this process."""


class Job(Generic[T]):
    """Runs `task(control=...)` in a worker, starting at once. The task and what it reports must pickle.

    Once `is_over`, either `error` says what went wrong or `value` is what the task returned. Until then, and if
    the worker dies, `value` is the latest `Progress.partial`. `on_change` is called, from the job's own thread,
    after each report and at the end. A `spare` job gives its place to any other, and ends as `stopped`.
    """

    def __init__(
        self,
        task: Callable[..., T],
        *,
        on_change: Callable[["Job[T]"], None] = lambda job: None,
        delay: float = 0.0,
        spare: bool = False,
        pool: Pool = POOL,
    ) -> None:
        self.spare, self.stopped, self.is_over = spare, False, False
        self.progress: Progress | None = None
        self.value: T | None = None
        self.error: FreshplanError | None = None
        self.began: float | None = None
        """When it got a worker, on the clock of `time.monotonic`. None while it waits its turn."""
        self._on_change, self._pool = on_change, pool
        self._worker: WorkerProcess | None = None
        self._holding = threading.Lock()
        self._interrupt, self._told = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._run, args=(task, delay), daemon=True)
        self._thread.start()

    @property
    def seconds(self) -> float:
        return 0.0 if self.began is None else time.monotonic() - self.began

    @property
    def is_queued(self) -> bool:
        """Whether it is waiting for other jobs to end."""
        return self._pool.is_waiting(self)

    def stop(self, grace: float = GRACE) -> None:
        """Ask the task to return its best so far, and kill it if it has not within `grace`. Returns at once."""
        self.stopped = True
        self._interrupt.set()
        threading.Thread(target=self._end, args=(grace,), daemon=True).start()

    def cancel(self) -> None:
        """Stop, when nobody wants the answer."""
        self.stop(grace=0.0)

    def wait(self, seconds: float | None = None) -> bool:
        """True if the job is over."""
        self._thread.join(seconds)
        return not self._thread.is_alive()

    def _end(self, grace: float) -> None:
        self._pool.wake()
        if grace and self._told.wait(grace):
            self._with_worker(lambda worker: worker.channel.send("stop", None))
            self._thread.join(grace)
        self._with_worker(WorkerProcess.kill)

    def _with_worker(self, act: Callable[[WorkerProcess], None]) -> None:
        """Once released, the worker may be running somebody else's job."""
        with self._holding:
            if self._worker:
                act(self._worker)

    def _run(self, task: Callable[..., T], delay: float) -> None:
        try:
            self._interrupt.wait(delay)
            if worker := self._pool.acquire(self):
                self._use(worker, task)
        except OSError as error:
            self.error = SolverError(f"The solver's process could not be started: {error}.")
        except Exception as error:
            self.error = unexpected(error)
        finally:
            self.is_over = True
            self._told.set()
            self._on_change(self)

    def _use(self, worker: WorkerProcess, task: Callable[..., T]) -> None:
        answered = False
        with self._holding:
            self._worker, self.began = worker, time.monotonic()
        try:
            answered = self.stopped or self._converse(worker, task)
        finally:
            with self._holding:
                self._worker = None
            if not answered:
                worker.kill()
            self._pool.release(self, worker)
        if not answered and not self.stopped:
            self.error = SolverError(_WORKER_DIED)

    def _converse(self, worker: WorkerProcess, task: Callable[..., T]) -> bool:
        """False if the worker died before its answer."""
        worker.channel.send("task", pickled(task))
        self._told.set()
        content: Any
        for kind, content in worker.channel:
            if kind == "folder":
                worker.folder = content
            elif kind == "progress":
                self.progress = content
                self.value = self.value if content.partial is None else content.partial
                self._on_change(self)
            else:
                self.value, self.error = (content, None) if kind == "value" else (self.value, content)
                return True
        return False
