"""Time whole commands. Run it with nothing else running: python -m benchmarks.solving"""

import argparse
import contextlib
import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from benchmarks.generate import make_case
from engine.reporting.case_workbook import case_workbook

ROOT = Path(__file__).resolve().parents[1]
WITH_TERMS = ("creamery", "local_packs", "local_trade", "regional_packs", "regional_trade")
SHOPS = ("local_shops", "regional_shops")


@dataclass(frozen=True)
class Run:
    """One process, from its start to its end. Memory is the peak of it and its children together."""

    seconds: float
    megabytes: float
    answer: dict[str, Any]

    def __str__(self) -> str:
        answer = self.answer
        parts = [f"{self.seconds:.1f} s", answer["status"]]
        if answer.get("cost") is not None:
            parts += [f"cost {answer['cost']:,.0f}", f"gap {answer['gap']:.2%}"]
        if answer.get("alpha") is not None:
            parts += [
                f"α {answer['alpha']:.3f} of {answer['alpha_bound']:.3f}",
                f"C0 {answer['levels']['cost_aspiration']:,.0f}",
            ]
        return ", ".join([*parts, f"{self.megabytes:.0f} MB"])


def measure(module: str, *arguments: object) -> Run:
    with tempfile.TemporaryFile("w+") as out:
        began, peak = time.monotonic(), 0
        process = psutil.Popen(
            [sys.executable, "-m", module, *map(str, arguments)], cwd=ROOT, stdout=out, stderr=subprocess.DEVNULL
        )
        while process.poll() is None:
            with contextlib.suppress(psutil.Error, psutil.TimeoutExpired, subprocess.TimeoutExpired):
                solvers = [child for child in process.children() if child.exe() != process.exe()]
                peak = max(peak, sum(each.memory_info().rss for each in (process, *solvers)))
                process.wait(0.1)
        seconds = time.monotonic() - began
        out.seek(0)
        return Run(seconds, peak / 2**20, json.load(out))


def solve(path: Path, *flags: object) -> Run:
    return measure("engine", "solve", path, "--json", *flags)


class Cases:
    """Workbooks named NAME_SEED.xlsx: those in the given folder, or else generated ones."""

    def __init__(self, folder: Path, seeds: list[int]) -> None:
        self.folder, self.seeds = folder, seeds

    def of(self, *names: str) -> Iterator[Path]:
        for name in names:
            for seed in self.seeds:
                path = self.folder / f"{name}_{seed}.xlsx"
                if not path.exists():
                    path.write_bytes(case_workbook(make_case(name, seed)))
                yield path


def exact(cases: Cases) -> Iterator[str]:
    """Cases that are proven optimal at the default settings"""
    for path in (ROOT / "sample_data" / "fish.xlsx", *cases.of("lot_sizing", "facility_location")):
        yield f"{path.stem}: {solve(path)}"


def plain(cases: Cases) -> Iterator[str]:
    """Networks without terms: the levels and the compromise, and a frontier of 15 plans at a 0.5% gap"""
    for path in cases.of("small", "regional", "national"):
        yield f"{path.stem}: {solve(path)}"
    for path in cases.of("regional"):
        run = measure("engine", "frontier", path, "--json", "--gap", 0.005)
        gaps = [plan["gap"] for plan in run.answer["plans"]]
        yield f"{path.stem}, frontier: {run.seconds:.1f} s, {len(gaps)} plans, largest gap {max(gaps):.2%}"


def cheapest(cases: Cases) -> Iterator[str]:
    """Cases with terms: the cheapest plan after 6 s, against plain HiGHS after 60 s, which runs two at a time"""
    paths = list(cases.of(*WITH_TERMS, *SHOPS))
    with ThreadPoolExecutor(2) as pool:
        rivals = list(
            pool.map(lambda path: measure("benchmarks.baseline", path, "highs", "--gap", 0, "--seconds", 60), paths)
        )
    for path, rival in zip(paths, rivals, strict=True):
        ours, theirs = solve(path, "--method", "cheapest", "--time-limit", 6), rival.answer["cost"]
        against = (
            f"{ours.answer['cost'] / theirs - 1:+.2%} against {theirs:,.0f}"
            if theirs and ours.answer["cost"]
            else "no rival plan"
        )
        yield f"{path.stem}: {ours}; {against}"


def first(cases: Cases) -> Iterator[str]:
    """Cases with terms: the compromise after 3 s, or with trade or shops after 6 s"""
    for path in cases.of(*WITH_TERMS, *SHOPS):
        yield f"{path.stem}: {solve(path, '--time-limit', 6 if '_trade' in path.stem or '_shops' in path.stem else 3)}"


def shops(cases: Cases) -> Iterator[str]:
    """Chains of shops: the cheapest plan at the default settings"""
    for path in cases.of(*SHOPS, "national_shops"):
        yield f"{path.stem}: {solve(path, '--method', 'cheapest')}"


def morning(cases: Cases) -> Iterator[str]:
    """A case that is rolled on by a period: the cheapest plan afresh after 15 s, and from the last plan after 5 s"""
    for path in cases.of("local_packs", "local_trade", "local_shops"):
        last, following = (path.with_suffix(f".{name}.xlsx") for name in ("last", "next"))
        solve(path, "--method", "cheapest", "--time-limit", 15, "--out", last)
        measure("engine", "roll", last, "--extend", "--repeat-demand", "--out", following, "--json")
        afresh, started = solve(following, "--time-limit", 15), solve(following, "--time-limit", 5, "--start", last)
        yield f"{path.stem}: {afresh}; {started}; {started.answer['cost'] / afresh.answer['cost'] - 1:+.2%}"


def compromise(cases: Cases) -> Iterator[str]:
    """Cases with terms: the levels and the compromise at the default settings"""
    for path in cases.of(*WITH_TERMS):
        yield f"{path.stem}: {solve(path)}"


def national(cases: Cases) -> Iterator[str]:
    """National networks with terms: packs at the default settings, and trade with --time-limit 180"""
    for path in cases.of("national_packs"):
        yield f"{path.stem}: {solve(path)}"
    for path in cases.of("national_trade"):
        yield f"{path.stem}: {solve(path, '--time-limit', 180)}"


def limits(cases: Cases) -> Iterator[str]:
    """How far --time-limit is overrun, at a gap of 0 that cannot be reached"""
    for size, limit in (("regional", 3), ("regional_trade", 10), ("national", 6)):
        for solver in ("cbc", "highs"):
            run = solve(next(cases.of(size)), "--gap", 0, "--solver", solver, "--time-limit", limit)
            yield f"{size}, {solver}, {limit} s: {run.seconds - limit:+.1f} s; {run}"


PARTS: dict[str, Callable[[Cases], Iterator[str]]] = {
    part.__name__: part for part in (exact, plain, cheapest, shops, morning, first, compromise, national, limits)
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument(
        "--cases", type=Path, help="a folder of workbooks named NAME_SEED.xlsx; missing ones are generated"
    )
    parser.add_argument("--seeds", type=int, nargs="+", default=[1])
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        for name in options.only:
            print(PARTS[name].__doc__)
            for line in PARTS[name](Cases((options.cases or Path(scratch)).resolve(), options.seeds)):
                print(f"  {line}", flush=True)
