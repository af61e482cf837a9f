import os
import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest

from engine.analysis.answers import solve
from engine.jobs.job import Job, Pool
from engine.jobs.process import pickled
from engine.problems import CaseError
from engine.reading import read_case
from tests.jobs import tasks
from tests.jobs.tasks import is_gone, until

ROOT = Path(__file__).parents[2]


def finished(task, pool, **options):
    job = Job(task, pool=pool, **options)
    assert job.wait(120)
    return job


def nothing_is_left(worker, solver, folder):
    return until(lambda: is_gone(worker) and is_gone(solver) and not Path(folder).parent.exists())


def test_progress_arrives_in_order_and_then_the_value(pool):
    seen = []
    job = finished(
        partial(tasks.count_to, 3), pool, on_change=lambda job: seen.append((job.progress.done, job.is_over))
    )
    assert seen == [(1, False), (2, False), (3, False), (3, True)]
    assert (job.value, job.error) == ("counted", None)


def test_one_worker_serves_job_after_job_until_the_pool_rests(pool):
    first, second = (finished(tasks.own_pid, pool).value for _ in range(2))
    assert first == second != os.getpid()
    pool.rest()
    assert is_gone(first)


def test_a_stopped_task_hands_back_its_best_and_the_next_is_not_stopped(pool):
    job = Job(tasks.work_until_stopped, pool=pool)
    until(lambda: job.value == "so far")
    job.stop(grace=60)
    following = Job(tasks.work_until_stopped, pool=pool)
    until(lambda: following.value)
    assert (job.value, job.error, following.is_over) == ("the best so far", None, False)
    following.stop(grace=60)
    assert following.wait(120)


def test_bad_input_comes_back_with_its_problems(pool):
    error = finished(tasks.refuse, pool).error
    assert isinstance(error, CaseError)
    assert [problem.message for problem in error.problems] == ["Price must be a number."]


def test_a_fault_in_a_task_is_a_message_and_the_worker_goes_on(pool):
    assert "fault of its own (ZeroDivisionError)" in str(finished(tasks.divide_by_zero, pool).error)
    assert finished(partial(tasks.count_to, 1), pool).value == "counted"


def test_a_task_that_cannot_be_sent_is_an_error_not_an_empty_answer(pool):
    assert "fault of its own" in str(finished(lambda control: None, pool).error)


def test_a_cache_that_fills_while_its_owner_is_pickled_does_no_harm():
    class FillsCache:
        def __reduce__(self):
            owner.cached = 2
            return int, (1,)

    owner = SimpleNamespace(first=FillsCache(), second=0)
    assert vars(pickle.loads(pickled(owner))) == {"first": 1, "second": 0, "cached": 2}


def test_without_a_temporary_folder_cbc_says_what_to_do_and_highs_still_solves(pool):
    fish = read_case(ROOT / "sample_data" / "fish.xlsx").with_settings(method="cheapest")
    by_cbc, by_highs = (
        finished(partial(tasks.without_temporary_folder, partial(solve, fish.with_settings(solver=solver))), pool)
        for solver in ("cbc", "highs")
    )
    assert "temporary folder" in str(by_cbc.error or by_cbc.value.problems)
    assert by_highs.value.status == "optimal"


def test_jobs_past_the_bound_wait_their_turn_and_can_be_withdrawn(pool):
    running = Job(tasks.work_until_stopped, pool=pool)
    until(lambda: running.value)
    withdrawn, waiting = Job(tasks.own_pid, pool=pool), Job(tasks.own_pid, pool=pool)
    assert not waiting.wait(0.3)
    withdrawn.cancel()
    assert withdrawn.wait(120)
    assert withdrawn.began is waiting.began is None
    running.stop(grace=60)
    assert waiting.wait(120)
    assert waiting.value


def test_spare_work_gives_its_place_to_other_work_only(pool):
    spare = Job(tasks.work_until_stopped, spare=True, pool=pool)
    until(lambda: spare.value)
    more_spare = Job(tasks.own_pid, spare=True, pool=pool)
    assert not spare.wait(0.3)
    needed = finished(tasks.own_pid, pool)
    assert more_spare.wait(120)
    assert spare.stopped
    assert needed.began < more_spare.began


@pytest.mark.parametrize("end", [Job.cancel, partial(Job.stop, grace=0.1)], ids=["cancel", "stop"])
def test_a_task_that_will_not_stop_is_killed_with_its_solver_and_files(pool, end):
    job = Job(tasks.hang_with_solver, pool=pool)
    left = until(lambda: job.value)
    end(job)
    assert job.wait(120)
    assert nothing_is_left(*left)
    assert (job.value, job.error) == (left, None)


def test_a_killed_worker_is_reported_and_leaves_nothing(pool):
    job = Job(tasks.hang_with_solver, pool=pool)
    left = until(lambda: job.value)
    psutil.Process(left[0]).kill()
    assert job.wait(120)
    assert "ended unexpectedly" in str(job.error)
    assert nothing_is_left(*left)


def test_a_worker_that_cannot_start_is_reported(monkeypatch):
    monkeypatch.setattr(sys, "executable", "no such python")
    assert "could not be started" in str(finished(tasks.own_pid, Pool(1)).error)


def test_nothing_outlives_a_killed_parent(tmp_path):
    script = (
        "from engine.jobs.job import Job; from tests.jobs.tasks import *\n"
        "job = Job(hang_with_solver); print(*until(lambda: job.value), sep='|', flush=True); job.wait()"
    )
    (temporary := tmp_path / "with a space").mkdir()
    environment = os.environ | {"TMPDIR": str(temporary)}
    with subprocess.Popen([sys.executable, "-c", script], cwd=ROOT, env=environment, stdout=subprocess.PIPE) as parent:
        worker, solver, folder = parent.stdout.readline().decode().strip().split("|")
        assert temporary in Path(folder).parents
        parent.kill()
    assert nothing_is_left(int(worker), int(solver), folder)
