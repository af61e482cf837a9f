"""Tasks for workers to run, and ways to look at what they leave behind."""

import os
import subprocess
import sys
import tempfile
import time
from contextlib import suppress

import psutil

from engine.problems import CaseError, Problem
from engine.solving.control import Progress


def until(condition, seconds=120):
    """Wait for something to come true. Only a failure waits for long."""
    deadline = time.monotonic() + seconds
    while not (outcome := condition()):
        assert time.monotonic() < deadline, "It never happened"
        time.sleep(0.02)
    return outcome


def is_gone(pid):
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    return True


def own_pid(control):
    return os.getpid()


def count_to(last, control):
    for number in range(1, last + 1):
        print("noise from a solver", flush=True)
        control.on_progress(Progress("Counting", done=number, total=last))
    return "counted"


def work_until_stopped(control):
    control.on_progress(Progress("Working", partial="so far"))
    control.stop.wait()
    return "the best so far"


def hang_with_solver(control):
    """Start a process and write a file, as CBC does, then ignore every request to stop."""
    solver = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(600)"])
    control.on_progress(Progress("Hanging", partial=(os.getpid(), solver.pid, tempfile.mkdtemp())))
    time.sleep(600)


def refuse(control):
    raise CaseError([Problem("error", "Price must be a number.")])


def divide_by_zero(control):
    return 1 / 0


def without_temporary_folder(task, control):
    tempfile.tempdir = tempfile.gettempdir() + " that does not exist"
    return task(control=control)
