"""CBC, the program that comes with PuLP, run as a child process that never outlives its solve."""

import ctypes
import math
import re
import signal
import subprocess
import sys
import tempfile
import time
from functools import cache
from pathlib import Path

import numpy as np
import pulp

from engine.case.table import Array
from engine.problems import SolverError
from engine.solving.backends import highs
from engine.solving.backends.outcome import GRACE, POLL, Outcome
from engine.solving.backends.program import Program
from engine.solving.control import Control

BINARY: str = pulp.PULP_CBC_CMD.pulp_cbc_path
_NUMBER = r"(-?\d[\d.]*(?:e[-+]?\d+)?)"
_STOPS_ON_SIGNAL = sys.platform != "win32"
_PR_SET_PDEATHSIG = 1
_prctl = ctypes.CDLL(None).prctl if sys.platform == "linux" else None


@cache
def can_run(binary: str) -> bool:
    try:
        return subprocess.run([binary, "-quit"], stdin=subprocess.DEVNULL, capture_output=True).returncode == 0
    except OSError:
        return False


def branch(program: Program, start: Array | None, allowance: float, control: Control) -> Outcome:
    """Branch and bound. CBC runs inside its own folder, so a space in that folder's path does no harm."""
    try:
        with tempfile.TemporaryDirectory(prefix="freshplan-") as name:
            folder = Path(name)
            arguments = _write(folder, program, start, allowance)
            # Its own limit is a safety net, where we can stop it by a signal: at that limit it can garble its solution.
            limit = min(control.seconds_left, 1e8) + (2 * GRACE if _STOPS_ON_SIGNAL else 0.0)
            began = time.monotonic()
            stopped = _run(
                [BINARY, "model.mps", "-timeMode", "elapsed", "-seconds", f"{limit:.2f}", *arguments], folder, control
            )
            return _read(folder, program, allowance, in_time=not stopped and time.monotonic() - began < 0.9 * limit)
    except OSError as error:
        raise SolverError(
            f"The solver CBC could not use the temporary folder ({error}). "
            "Free some space there, or point TMPDIR at a folder that you can write to."
        ) from error


def _write(folder: Path, program: Program, start: Array | None, allowance: float) -> list[str]:
    """Write the model and the starting plan, and return the arguments that solve them."""
    highs.load(program, relaxed=False).writeModel(str(folder / "model.mps"))
    if not (folder / "model.mps").exists():
        raise OSError(f"cannot write in {folder}")
    arguments = ["-ratioGap", "0", "-allowableGap", repr(allowance), "-integerTolerance", "1e-7"]
    arguments += ["-passCuts", "10"]  # The default of 100 rounds of cuts triples the time, for no better bound.
    if start is not None:
        lines = (f"{column} c{column} {round(start[column])}\n" for column in np.flatnonzero(program.integer))
        (folder / "start.txt").write_text("Stopped - objective value 0\n" + "".join(lines))
        arguments += ["-mipStart", "start.txt"]
    return [*arguments, "-solve", "-solution", "status.txt", "-saveSolution", "values.bin"]


def _die_with_parent() -> None:
    if _prctl:
        _prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _run(command: list[str], folder: Path, control: Control) -> bool:
    """Run CBC to its end, or stop it. True if it was stopped."""
    with (folder / "log.txt").open("w") as log:
        process = subprocess.Popen(
            command,
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=log,
            stderr=subprocess.STDOUT,
            preexec_fn=_die_with_parent if _prctl else None,
        )
    try:
        while not control.is_over:
            if _ends_within(process, POLL):
                if process.returncode and not control.is_over:
                    raise SolverError(
                        f"The solver CBC ended unexpectedly (code {process.returncode}). "
                        "It may have been killed, or have run out of memory."
                    )
                return control.is_over
        if _STOPS_ON_SIGNAL:
            process.send_signal(signal.SIGINT)  # On this signal alone, CBC saves its best solution.
        _ends_within(process, GRACE)
        return True
    finally:
        process.kill()
        process.wait()


def _ends_within(process: subprocess.Popen[bytes], seconds: float) -> bool:
    end = time.monotonic() + seconds
    while process.poll() is None and time.monotonic() < end:
        time.sleep(0.002)
    return process.returncode is not None


def _read(folder: Path, program: Program, allowance: float, in_time: bool) -> Outcome:
    """CBC can call a model infeasible when it runs out of time, so such a claim counts only if `in_time`."""
    status_file, values_file = folder / "status.txt", folder / "values.bin"
    status = status_file.read_text().partition("\n")[0] if status_file.exists() else ""
    if "nfeasible" in status:
        return Outcome(bound=math.inf, finished=True) if in_time else Outcome()
    values = None
    if status.startswith(("Optimal", "Stopped")) and "no integer solution" not in status and values_file.exists():
        # Two counts and the objective, then two figures for each row, then each column's value and reduced cost.
        figures = np.fromfile(values_file, offset=16)
        if len(figures) == 2 * (len(program.rows) + len(program)):
            values = figures[2 * len(program.rows) :][: len(program)]
    log = (folder / "log.txt").read_text(errors="replace")
    logged = re.findall(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE)
    bound = float(logged[-1]) - 1e-3 if logged else -math.inf  # The log rounds to three decimals.
    if values is not None and status.startswith("Optimal") and in_time:
        objective = float(program.objective @ values)
        return Outcome(values, max(bound, objective - allowance) if "gap" in status else objective, finished=True)
    return Outcome(values, bound)
