"""Many tasks on one case, on this machine's cores or on a Dask cluster."""

import os
import queue
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from engine.analysis.what_if.tasks import GRACE, POLL, Answers, Task
from engine.case.case import Case
from engine.jobs.job import Job, Pool
from engine.problems import FreshplanError
from engine.solving.control import Control

_NO_DASK = (
    'A cluster needs Dask, which is not installed. In the Freshplan folder, run: pip install ".[cluster]". '
    "Or leave the cluster out, to use this machine's cores."
)


def run_batch(
    case: Case, tasks: Sequence[Task], control: Control, cluster: str | None = None, workers: int | None = None
) -> Answers:
    """Run the tasks in order, each on one core. Once `control` is over, those that have not begun are left out."""
    case = replace(case)  # Without its cached network, which is quicker to build again than to send.
    tasks = [partial(_on_one_core, task) for task in tasks]
    if cluster is None:
        return _run_locally(case, tasks, control, _cores() if workers is None else workers)
    if not cluster.strip():
        raise FreshplanError("The cluster's address is empty. Give one such as tcp://127.0.0.1:8786.")
    try:
        from engine.analysis.what_if.cluster import run_on_cluster
    except ImportError as error:
        raise FreshplanError(_NO_DASK) from error
    return run_on_cluster(case, tasks, control, cluster)


def _on_one_core(task: Task, case: Case, control: Control) -> Any:
    return task(case, control=Control(stop=control.stop, threads=1))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _run_locally(case: Case, tasks: Sequence[Task], control: Control, workers: int) -> Answers:
    """The batch has a pool of its own, whose workers stay warm from task to task and end with it."""
    if workers < 1:
        raise FreshplanError(f"The number of workers is {workers}. It must be 1 or more.")
    pool, waiting = Pool(workers), list(enumerate(tasks))[::-1]
    ended: queue.SimpleQueue[Job[Any]] = queue.SimpleQueue()
    running: dict[Job[Any], int] = {}
    try:
        while running or (waiting and not control.is_over):
            while waiting and len(running) < workers and not control.is_over:
                position, task = waiting.pop()
                running[Job(partial(task, case), on_change=ended.put, pool=pool)] = position
            for job in [job for job in running if control.is_over and not job.stopped]:
                job.stop(GRACE)
            with suppress(queue.Empty):
                ended.get(timeout=POLL)
            for job in [job for job in running if job.is_over]:
                position = running.pop(job)
                if job.error or job.value is not None:
                    yield position, job.error or job.value
    finally:
        for job in running:
            job.cancel()
            job.wait()
        pool.rest()
