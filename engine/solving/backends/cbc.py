"""CBC, the program that comes with PuLP, run as a child process that never outlives its solve."""

import math
import re
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pulp

from engine.problems import SolverError
from engine.solving.backends.outcome import GRACE, POLL, Outcome, Request
from engine.solving.backends.program import Program
from engine.solving.control import Control

BINARY: str = pulp.PULP_CBC_CMD.pulp_cbc_path
_NUMBER = r"(-?\d[\d.]*(?:e[-+]?\d+)?)"
_STOPS_ON_SIGNAL = sys.platform != "win32"


@cache
def can_run(binary: str) -> bool:
    try:
        return subprocess.run([binary, "-quit"], stdin=subprocess.DEVNULL, capture_output=True).returncode == 0
    except OSError:
        return False


def branch(program: Program, request: Request, control: Control) -> Outcome:
    """Branch and bound. CBC runs inside its own folder, so spaces and accents in that folder's path do no harm."""
    try:
        with tempfile.TemporaryDirectory(prefix="freshplan-") as name:
            folder = Path(name)
            (folder / "model.mps").write_text(mps_text(program))
            if _STOPS_ON_SIGNAL or request.is_short:
                return _solve(folder, program, request, control)
            return _solve_in_relays(folder, program, request, control)
    except OSError as error:
        raise SolverError(
            f"The solver CBC could not use the temporary folder ({error}). "
            "Free some space there, or point TMPDIR at a folder that you can write to."
        ) from error


def _solve_in_relays(folder: Path, program: Program, request: Request, control: Control) -> Outcome:
    """Where a stop can only kill CBC, it hands in each better solution as it finds it, and starts again from there."""
    best = Outcome(request.start)
    while not control.is_over:
        solutions = 1 if best.values is None else 2  # CBC counts the start as one.
        latest = _solve(folder, program, replace(request, start=best.values), control, "-maxSolutions", str(solutions))
        if latest.finished:
            return latest
        if latest.values is None:
            break
        if best.values is not None and program.objective @ latest.values >= program.objective @ best.values:
            latest = _solve(folder, program, replace(request, start=best.values), control)
            return latest if latest.values is not None else best
        best = Outcome(latest.values, max(best.bound, latest.bound))
    return best


def _solve(folder: Path, program: Program, request: Request, control: Control, *options: str) -> Outcome:
    # CBC's own limit is a safety net where we can stop it by a signal, since at that limit it can garble its solution.
    limit = min(control.seconds_left, 1e8) + (2 * GRACE if _STOPS_ON_SIGNAL else 0.0)
    command = [BINARY, "model.mps", "-timeMode", "elapsed", "-seconds", f"{limit:.2f}", *options]
    command += ["-ratioGap", "0", "-allowableGap", repr(float(request.allowance)), "-integerTolerance", "1e-7"]
    command += ["-passCuts", "10"]  # The default of 100 rounds of cuts triples the time, for no better bound.
    if request.nodes is not None:
        command += ["-maxNodes", str(request.nodes)]
    if (start := request.start) is not None:
        lines = (f"{column} c{column} {round(start[column])}\n" for column in np.flatnonzero(program.integer))
        (folder / "start.txt").write_text("Stopped - objective value 0\n" + "".join(lines))
        command += ["-mipStart", "start.txt"]
    (folder / "status.txt").unlink(missing_ok=True)
    began = time.monotonic()
    stopped = _run([*command, "-solve", "-solution", "status.txt", "-saveSolution", "values.bin"], folder, control)
    return _read(folder, program, request.allowance, in_time=not stopped and time.monotonic() - began < 0.9 * limit)


@contextmanager
def _started(command: list[str], folder: Path) -> Iterator[subprocess.Popen[bytes]]:
    """A process that ends with this block. Should we be killed first, a shell sees its input close, and kills it."""
    with ExitStack() as stack:

        def start(command: list[str], **options: Any) -> subprocess.Popen[bytes]:
            process = stack.enter_context(subprocess.Popen(command, **options))
            stack.callback(process.kill)
            return process

        log = stack.enter_context((folder / "log.txt").open("w"))
        solver = start(command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=subprocess.STDOUT)
        if sys.platform != "win32":
            watch = f"trap '' INT TERM HUP; read line; kill -9 {solver.pid}"
            start(["/bin/sh", "-c", watch], stdin=subprocess.PIPE, stdout=log, stderr=subprocess.STDOUT)
        yield solver


def _run(command: list[str], folder: Path, control: Control) -> bool:
    """Run CBC to its end, or stop it. True if it was stopped."""
    with _started(command, folder) as process:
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
        figures, counts = np.fromfile(values_file, offset=16), np.fromfile(values_file, np.int32, count=2)
        if len(counts) == 2 and counts[1] == len(program) and len(figures) == 2 * counts.sum():
            values = figures[2 * counts[0] :][: len(program)]
    log = (folder / "log.txt").read_text(errors="replace")
    logged = re.findall(rf"^Lower bound:\s+{_NUMBER}", log, re.MULTILINE)
    bound = float(logged[-1]) - 1e-3 if logged else -math.inf  # The log rounds to three decimals.
    if values is not None and status.startswith("Optimal") and in_time:
        objective = float(program.objective @ values)
        # After a restart, the inner search may exit on the allowed gap while the status says plainly "Optimal".
        on_gap = "gap" in status or "Exiting as integer gap" in log
        return Outcome(values, objective - allowance if on_gap else objective, finished=True)
    return Outcome(values, bound)


def mps_text(program: Program) -> str:
    """Free-format MPS, with columns cn and rows rn. Python writes it, as HiGHS cannot open every path on Windows."""
    limits = list(enumerate(zip(program.rows.lower.tolist(), program.rows.upper.tolist(), strict=True)))
    kinds, sides, ranges = [], [], []
    for row, (lower, upper) in limits:
        kind = "E" if lower == upper else "G" if lower > -math.inf else "L" if upper < math.inf else "N"
        kinds.append(f" {kind} r{row}")
        if kind != "N" and (side := upper if kind == "L" else lower):
            sides.append(f" side r{row} {side}")
        if kind == "G" and upper < math.inf:
            ranges.append(f" range r{row} {upper - lower}")
    lines = ["NAME freshplan FREE", "ROWS", " N cost", *kinds, "COLUMNS", *_entries(program), "RHS", *sides]
    return "\n".join([*lines, "RANGES", *ranges, "BOUNDS", *_bounds(program), "ENDATA", ""])


def _entries(program: Program) -> Iterator[str]:
    rows = program.rows
    order = np.argsort(rows.column, kind="stable")
    columns, positions, values = (entries[order].tolist() for entries in (rows.column, rows.row, rows.value))
    lines = [f" c{column} r{row} {value}" for column, row, value in zip(columns, positions, values, strict=True)]
    starts = np.searchsorted(rows.column[order], np.arange(len(program) + 1)).tolist()
    for column, (cost, integer) in enumerate(zip(program.objective.tolist(), program.integer.tolist(), strict=True)):
        if integer:
            yield " m 'MARKER' 'INTORG'"
        yield f" c{column} cost {cost}"
        yield from lines[starts[column] : starts[column + 1]]
        if integer:
            yield " m 'MARKER' 'INTEND'"


def _bounds(program: Program) -> Iterator[str]:
    limits = zip(program.lower.tolist(), program.upper.tolist(), program.integer.tolist(), strict=True)
    for column, (lower, upper, integer) in enumerate(limits):
        if lower == -math.inf:
            yield f" MI bound c{column}"
        elif lower:
            yield f" LO bound c{column} {lower}"
        if upper < math.inf:
            yield f" UP bound c{column} {upper}"
        elif integer:  # Without a bound, a whole number would be read as 0 or 1.
            yield f" PL bound c{column}"
