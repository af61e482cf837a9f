"""Published optima, and the answers of a separate implementation, through the command and on both solvers."""

import json
from pathlib import Path

import pytest

from engine.analysis.answers import solve
from tests.cases import chain, periods
from tests.command import FISH, FISH_PAPER, ROOT, run_json

SHARED = ROOT.parent / "shared" / "cases"
SHARED_RUNS = json.loads((SHARED / "expected.json").read_text()) if SHARED.is_dir() else []
BOTH = pytest.mark.parametrize("solver", ["cbc", "highs"])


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


@BOTH
@pytest.mark.parametrize("run", SHARED_RUNS, ids=lambda run: f"{run['case']} {run['flags']}")
def test_the_shared_runs_agree(run, solver):
    flags = [*run["flags"].split(), "--gap", "0", "--solver", solver, "--time-limit", "600"]
    agrees(run_json("solve", SHARED / run["case"], *flags)[1], run["cost"], run.get("performance"), run.get("alpha"))


@BOTH
def test_wagner_and_whitins_lot_sizing_example_costs_864(solver):
    """Figures from Wagner and Whitin, "Dynamic version of the economic lot size model" (1958)."""
    demands = [69, 29, 36, 61, 61, 26, 34, 67, 45, 67, 79, 56]
    set_ups = [85, 102, 102, 101, 98, 114, 105, 86, 119, 110, 98, 114]
    case = chain(
        {"solver": solver},
        periods=periods(12),
        offers=[dict(supplier="S", period=str(t + 1), price=0, order_cost=cost) for t, cost in enumerate(set_ups)],
        centres=[dict(storage_capacity=0)],
        outlets=[dict(holding_cost=1)],
        demand=[dict(outlet="O", period=str(t + 1), demand=demand) for t, demand in enumerate(demands)],
    )
    assert solve(case).plan.cost == pytest.approx(864)
