"""The answers of a separate implementation, through the command. The published optima are in tests/published."""

import json
import os
from pathlib import Path

import pytest

from tests.command import FISH, FISH_PAPER, ROOT, run_json

SHARED = ROOT.parent / "shared" / "cases"
SHARED_RUNS = [run for listing in sorted(SHARED.glob("expected*.json")) for run in json.loads(listing.read_text())]


def agrees(answer, cost, performance=None, alpha=None):
    assert answer["status"] == "optimal"
    assert answer["cost"] == pytest.approx(cost, rel=1e-5)
    for key, expected in (("performance", performance), ("alpha", alpha)):
        if expected is not None:
            assert answer[key] == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize(
    ("case", "flags", "expected"),
    [
        (FISH, "--method cheapest", (559975.05, 34.37189)),
        (FISH, "--method best", (622996.91, 35.06975)),
        (FISH, "", (573153.16, 34.92383, 0.89545)),
        (FISH, "--method auto --levels 540000 550000 35.2 34.6", (559975.05, 34.37189, 0.00125)),
        (FISH_PAPER, "", (512370.80, 35.04, 0.78)),
        (FISH_PAPER, "--method weighted", (471617.62, 34.56, 1.0)),
    ],
    ids=lambda value: value.stem if isinstance(value, Path) else value if isinstance(value, str) else "",
)
def test_the_fish_samples_are_solved_exactly_at_the_default_gap(case, flags, expected):
    agrees(run_json("solve", case, *flags.split())[1], *expected)


@pytest.mark.slow
@pytest.mark.parametrize("run", SHARED_RUNS, ids=lambda run: f"{run['case']} {run['flags']}")
def test_the_shared_runs_agree(run):
    """The solvers take turns, unless FRESHPLAN_SOLVER names one. Only then are the longest compromises run."""
    is_long = run["case"].startswith(("every_term", "every_option")) and "cheapest" not in run["flags"]
    if is_long and "FRESHPLAN_SOLVER" not in os.environ:
        pytest.skip("takes long")
    solver = os.environ.get("FRESHPLAN_SOLVER", ("highs", "cbc")[SHARED_RUNS.index(run) % 2])
    flags = [*run["flags"].split(), "--gap", "0", "--solver", solver, "--time-limit", "600"]
    agrees(run_json("solve", SHARED / run["case"], *flags)[1], run["cost"], run.get("performance"), run.get("alpha"))
