"""A real process is stopped while CBC runs. It keeps its best plan, and leaves nothing behind."""

import json
import os
import signal
import subprocess
import sys
import time

import psutil
import pytest

from benchmarks.generate import make_case
from engine.reporting.case_workbook import case_workbook
from tests.command import ROOT

pytestmark = [pytest.mark.slow, pytest.mark.skipif(sys.platform == "win32", reason="uses POSIX signals")]


@pytest.fixture
def solving(tmp_path):
    """The command, in a solve that would take far longer than any test, and a CBC process that it has started."""
    case, scratch = tmp_path / "case.xlsx", tmp_path / "temporary files"
    case.write_bytes(case_workbook(make_case("regional", 1)))
    scratch.mkdir()
    flags = ["--json", "--method", "cheapest", "--gap", "0", "--time-limit", "600"]
    command = psutil.Popen(
        [sys.executable, "-m", "engine", "solve", str(case), *flags],
        cwd=ROOT,
        env=os.environ | {"TMPDIR": str(scratch)},
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
    )
    try:
        yield command, frozen_solver(command), scratch
    finally:
        if command.poll() is None:
            command.kill()
        command.communicate()


def frozen_solver(command):
    """It is held still, so that it can neither finish nor obey a request to stop."""
    while command.poll() is None:
        for child in command.children():
            try:
                if "model.mps" in child.cmdline():
                    child.suspend()
                    time.sleep(0.05)
                    if child.status() == psutil.STATUS_STOPPED:
                        return child
            except psutil.Error:
                continue
        time.sleep(0.01)
    raise AssertionError(command.communicate()[1])


def has_ended(process):
    for _ in range(600):
        if not process.is_running() or process.status() == psutil.STATUS_ZOMBIE:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize("stopper", ["SIGINT", "SIGTERM"])
def test_a_stop_keeps_the_best_plan_and_leaves_no_process_or_file(solving, stopper):
    command, solver, scratch = solving
    command.send_signal(getattr(signal, stopper))
    out, err = command.communicate(timeout=60)
    answer = json.loads(out)
    assert (command.returncode, answer["status"], "Traceback" in err) == (0, "feasible", False)
    assert 0 < answer["gap"] < 0.01
    assert has_ended(solver)
    assert list(scratch.iterdir()) == []


def test_the_solver_dies_with_a_command_that_is_killed(solving):
    command, solver, _ = solving
    command.kill()
    assert has_ended(solver)


def test_a_killed_solver_is_reported_and_the_plan_survives(solving):
    command, solver, scratch = solving
    solver.kill()
    while psutil.pid_exists(solver.pid):
        time.sleep(0.02)
    time.sleep(0.5)
    command.send_signal(signal.SIGINT)
    answer = json.loads(command.communicate(timeout=60)[0])
    assert (answer["status"], answer["cost"] > 0) == ("feasible", True)
    assert "CBC ended unexpectedly" in answer["problems"][0]["message"]
    assert list(scratch.iterdir()) == []
