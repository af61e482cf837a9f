"""A batch on Dask distributed, which does all the scheduling, and runs a lost worker's tasks again elsewhere."""

import logging
import math
import pickle
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from typing import Any

from distributed import Client, Event, Future, KilledWorker

from engine.analysis.what_if.tasks import GRACE, POLL, Answers, Task
from engine.case.case import Case
from engine.problems import FreshplanError, SolverError
from engine.solving.control import Control

CONNECT_SECONDS = 10.0
PATIENCE = 60.0
"""Seconds to wait for a worker to join a cluster that has none."""
_LOOK_EVERY = 0.25
_SAME_VERSION = "The scheduler and every worker need the same versions of Python and Freshplan as this machine."


def run_on_cluster(case: Case, tasks: Sequence[Task], control: Control, address: str) -> Answers:
    """If the cluster fails on the way, each task that is left gets that failure as its answer."""
    with _connected(address) as client:
        # The case is a task's result, not scattered data, so that Dask can make it again if its workers are lost.
        shared = client.submit(pickle.loads, pickle.dumps(case), key=f"case-{uuid.uuid4().hex}")
        stop = Event(f"stop-{uuid.uuid4().hex}", client)
        left = {
            position: client.submit(_work, task, shared, stop, pure=False, priority=-position)
            for position, task in enumerate(tasks)
        }
        try:
            yield from _gather(client, left, stop, control)
        except (OSError, CancelledError, SolverError) as error:
            lost = SolverError(f"The connection to the cluster at {address} was lost. Start it again, and try again.")
            yield from ((position, error if isinstance(error, SolverError) else lost) for position in left)
        finally:
            if left and client.status == "running":
                with suppress(OSError, CancelledError):
                    stop.set()


@contextmanager
def _connected(address: str) -> Iterator[Client]:
    """A client that keeps its own failures out of the log, since they are reported in plain words."""
    log = logging.getLogger("distributed")
    level = log.level
    log.setLevel(logging.CRITICAL + 1)
    try:
        with _Client(address) as client:
            yield client
    finally:
        log.setLevel(level)


class _Client(Client):
    """Closes itself if it cannot connect. Left half made, a client holds up the exit and prints a traceback."""

    def __init__(self, address: str) -> None:
        try:
            super().__init__(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            self.close()
            raise FreshplanError(
                f"No Dask scheduler answers at '{address}'. Start one with `dask scheduler`, and give the address "
                "that it prints, such as tcp://127.0.0.1:8786."
            ) from error


def _gather(client: Client, left: dict[int, Future], stop: Event, control: Control) -> Answers:
    """Yield answers as they come, and take each out of `left`."""
    give_up = math.inf
    staffed = looked = time.monotonic()
    while left and (now := time.monotonic()) < give_up:
        if client.status != "running":
            raise ConnectionError
        if control.is_over and give_up == math.inf:
            stop.set()
            give_up = now + GRACE
        for position in [position for position, future in left.items() if future.done()]:
            with suppress(TimeoutError):  # Its worker has just been lost, and Dask is running it again.
                answer = _answer(left[position])
                del left[position]
                if answer is not None:
                    yield position, answer
        if now > looked + _LOOK_EVERY:
            looked, staffed = now, now if client.nthreads() else staffed
        if now > staffed + PATIENCE:
            raise SolverError(f"The cluster had no worker for {PATIENCE:g} seconds. Start one with `dask worker`.")
        time.sleep(POLL)


def _answer(future: Future) -> Any:
    try:
        return future.result(timeout=GRACE)
    except FreshplanError as error:
        return error
    except KilledWorker:
        return SolverError("Every worker that tried this was lost. They may have run out of memory.")
    except (OSError, CancelledError):
        raise
    except Exception as error:
        return SolverError(f"The cluster could not run this ({type(error).__name__}: {error}). {_SAME_VERSION}")


def _work(task: Task, case: Case, stop: Event) -> Any:
    """On a worker. Dask cannot interrupt a running task, so the task watches for the batch's stop itself."""
    if stop.is_set():
        return None
    control, finished = Control(), threading.Event()

    def watch() -> None:
        with suppress(OSError, RuntimeError, CancelledError):
            while not finished.wait(_LOOK_EVERY) and not stop.is_set():
                pass
        control.stop.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        return task(case, control=control)
    finally:
        finished.set()
