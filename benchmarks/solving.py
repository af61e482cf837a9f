"""Time whole commands against their targets. Run it with nothing else running: python -m benchmarks.solving"""

import argparse
import contextlib
import json
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from benchmarks.generate import make_case, with_order_terms
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook

ROOT = Path(__file__).resolve().parents[1]
SEEDS = {"small": range(1, 6), "regional": range(1, 6), "national": range(1, 3)}


@dataclass(frozen=True)
class Run:
    """One process, from its start to its end. Memory is the peak of it and its children together."""

    seconds: float
    megabytes: float
    answer: dict[str, Any]
    progress: str

    def __str__(self) -> str:
        return (
            f"{self.seconds:.1f} s, {self.answer['status']}, gap {self.answer['gap'] or 0:.2%}, {self.megabytes:.0f} MB"
        )


def measure(module: str, *arguments: object) -> Run:
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began, peak = time.monotonic(), 0
        process = psutil.Popen([sys.executable, "-m", module, *map(str, arguments)], cwd=ROOT, stdout=out, stderr=err)
        while process.poll() is None:
            with contextlib.suppress(psutil.Error, psutil.TimeoutExpired, subprocess.TimeoutExpired):
                solvers = [child for child in process.children() if child.exe() != process.exe()]
                peak = max(peak, sum(each.memory_info().rss for each in (process, *solvers)))
                process.wait(0.1)
        seconds = time.monotonic() - began
        out.seek(0)
        err.seek(0)
        return Run(seconds, peak / 2**20, json.load(out), err.read())


def solve(path: Path, *flags: object) -> Run:
    return measure("engine", "solve", path, "--json", *flags)


class Cases:
    """Workbooks named SIZE_SEED.xlsx: those in the given folder, or else generated ones."""

    def __init__(self, given: Path | None, scratch: Path) -> None:
        self.folder, self.scratch = given or scratch, scratch

    def of(self, size: str) -> Iterator[Path]:
        for seed in SEEDS[size]:
            path = self.folder / f"{size}_{seed}.xlsx"
            if self.folder == self.scratch and not path.exists():
                path.write_bytes(case_workbook(make_case(size, seed)))
            yield path


def fish(cases: Cases) -> Iterator[str]:
    """fish: the exact levels and compromise in 2 s"""
    for _ in range(3):
        yield str(solve(ROOT / "sample_data" / "fish.xlsx"))


def small(cases: Cases) -> Iterator[str]:
    """small: with --time-limit 10, within 0.25% of the best known cost (ours, or HiGHS's in 40 s) for that PR"""
    for path in cases.of("small"):
        ours = solve(path, "--time-limit", 10)
        flags = "--gap", 0, "--seconds", 40, "--performance", ours.answer["performance"]
        rival = measure("benchmarks.baseline", path, "highs", *flags).answer
        excess = ours.answer["cost"] / min(ours.answer["cost"], rival["cost"] or ours.answer["cost"]) - 1
        yield f"{path.stem}: {ours}; {excess:.2%} above the {'optimum' if rival['proven'] else 'best known'}"


def cheapest(cases: Cases) -> Iterator[str]:
    """regional: the cheapest plan at a 0.25% gap, 10 times faster than the whole model in CBC"""
    totals = dict.fromkeys(("ours", "cbc", "highs"), 0.0)
    for path in cases.of("regional"):
        runs = {"ours": solve(path, "--method", "cheapest")}
        runs |= {solver: measure("benchmarks.baseline", path, solver) for solver in ("cbc", "highs")}
        totals = {name: total + runs[name].seconds for name, total in totals.items()}
        yield f"{path.stem}: " + "; ".join(
            f"{name} {run.seconds:.1f} s, cost {run.answer['cost'] or 0:,.0f}" for name, run in runs.items()
        )
    yield "in all: " + "; ".join(
        f"{name} {total:.1f} s ({total / totals['ours']:.1f}×)" for name, total in totals.items()
    )


def regional(cases: Cases) -> Iterator[str]:
    """regional: levels and compromise at a 0.25% gap in 5 s"""
    for path in cases.of("regional"):
        yield f"{path.stem}: {solve(path)}"


def frontier(cases: Cases) -> Iterator[str]:
    """regional: a frontier of 15 plans, each within 0.5%, in 8 s"""
    for path in cases.of("regional"):
        run = measure("engine", "frontier", path, "--json", "--gap", 0.005)
        gaps = [plan["gap"] for plan in run.answer["plans"]]
        yield f"{path.stem}: {run.seconds:.1f} s, {len(gaps)} plans, largest gap {max(gaps):.2%}"


def terms(cases: Cases) -> Iterator[str]:
    """regional, with an order cost and a minimum on every offer: levels and compromise at a 1% gap in 60 s"""
    for path in cases.of("regional"):
        (cases.scratch / "terms.xlsx").write_bytes(case_workbook(with_order_terms(read_case(path))))
        yield f"{path.stem}: {solve(cases.scratch / 'terms.xlsx', '--gap', 0.01)}"


def national(cases: Cases) -> Iterator[str]:
    """national: a first plan in 30 s; levels and compromise at a 0.5% gap in 90 s; under 2 GB"""
    small_run = solve(next(cases.of("regional")), "--gap", 0.005)
    yield f"regional_1, to compare: {small_run}"
    for path in cases.of("national"):
        run = solve(path, "--gap", 0.005, "--time-limit", 90)
        first = re.findall(r"\[ *([\d.]+) s\].*cost", run.progress)[0]
        growth = (
            f"{run.seconds / small_run.seconds:.1f}× the time and {run.megabytes / small_run.megabytes:.1f}× the memory"
        )
        yield f"{path.stem}: first plan by {first} s; {run}; {growth}"


def limits(cases: Cases) -> Iterator[str]:
    """--time-limit, at a gap of 0 that cannot be reached: overrun by at most 5% or 2 s"""
    for size, limit in (
        ("small", 3),
        ("regional", 3),
        ("regional", 20),
        ("national", 2),
        ("national", 6),
        ("national", 45),
    ):
        for solver in ("cbc", "highs"):
            run = solve(next(cases.of(size)), "--gap", 0, "--solver", solver, "--time-limit", limit)
            yield f"{size}, {solver}, {limit} s: {run.seconds - limit:+.1f} s; {run}"


PARTS: dict[str, Callable[[Cases], Iterator[str]]] = {
    part.__name__: part for part in (fish, small, cheapest, regional, frontier, terms, national, limits)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--cases", type=Path, help="a folder of ready workbooks named SIZE_SEED.xlsx")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.only:
            print(PARTS[name].__doc__)
            for line in PARTS[name](Cases(options.cases and options.cases.resolve(), Path(scratch))):
                print(f"  {line}", flush=True)
