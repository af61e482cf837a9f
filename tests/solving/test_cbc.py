"""CBC as a child process: what its words prove, and the paths that Windows takes."""

import math
import subprocess
import tempfile
import threading

import highspy
import numpy as np
import pytest

from engine.solving.backends import cbc, highs
from engine.solving.backends.outcome import Outcome, Request
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control


def knapsack(seed, items=200):
    dice = np.random.default_rng(seed)
    weights = dice.integers(100, 1000, items).astype(float)
    worths = weights + dice.uniform(0, 200, items).round(1)
    row = Rows(np.zeros(items, int), np.arange(items), weights, np.array([-math.inf]), np.array([weights.sum() // 2]))
    return Program(-worths, np.zeros(items), np.ones(items), np.ones(items, bool), row)


def test_a_plain_optimal_after_an_exit_on_the_allowed_gap_is_no_proof():
    program = knapsack(9)
    optimum = cbc.branch(program, Request(), Control()).bound
    assert optimum == pytest.approx(-73007.1)
    assert cbc.branch(program, Request(allowance=10), Control()).bound <= optimum


def test_every_kind_of_row_and_bound_reaches_cbc():
    inf = math.inf
    lower, upper = np.array([2.5, -inf, 1.5, -inf, 7]), np.array([6.5, inf, inf, -3, 7])
    rows = Rows(np.array([0, 1, 2, 3, 4, 4]), np.array([0, 0, 1, 2, 3, 4]), np.ones(6), lower, upper)
    objective, integer = np.array([-1.0, 1, -1, 1, 0, -1]), np.array([True, True, False, False, False, True])
    program = Program(objective, np.array([0, 0, -inf, 2, 0, 0]), np.array([inf, inf, inf, inf, inf, 4]), integer, rows)
    assert cbc.branch(program, Request(), Control()).values == pytest.approx([6, 2, -3, 2, 5, 4])


def test_a_limit_on_nodes_ends_both_solvers_at_the_same_place_each_time():
    for solver in (cbc, highs):
        first, second = (solver.branch(knapsack(1, 40), Request(nodes=1), Control()) for _ in range(2))
        assert (first.bound, list(first.values)) == (second.bound, list(second.values))


@pytest.fixture
def as_on_windows(monkeypatch):
    monkeypatch.setattr(cbc, "_STOPS_ON_SIGNAL", False)


def test_without_signals_cbc_still_proves_the_optimum(as_on_windows):
    program = knapsack(0, 30)
    outcome = cbc.branch(program, Request(), Control())
    assert (outcome.finished, outcome.bound) == (True, pytest.approx(highs.branch(program, Request(), Control()).bound))


def test_without_signals_a_stop_keeps_what_cbc_had_found(as_on_windows, monkeypatch):
    program, control, solve = knapsack(1), Control(), cbc._solve
    found = []

    def killed_in_the_third_run(*arguments):
        if len(found) == 2:
            control.stop.set()
            return Outcome()
        found.append(solve(*arguments))
        return found[-1]

    monkeypatch.setattr(cbc, "_solve", killed_in_the_third_run)
    outcome = cbc.branch(program, Request(), control)
    assert not outcome.finished
    assert program.objective @ outcome.values == program.objective @ found[1].values
    assert program.objective @ outcome.values < program.objective @ found[0].values


def test_only_python_opens_the_temporary_path_and_no_hook_runs_in_the_child(monkeypatch, tmp_path):
    (folder := tmp_path / "José 临时").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    monkeypatch.setattr(highspy.Highs, "writeModel", lambda *_: pytest.fail("HiGHS cannot open this path on Windows"))
    started, popen = [], subprocess.Popen.__init__
    monkeypatch.setattr(
        subprocess.Popen, "__init__", lambda *a, **options: started.append((a[1], options)) or popen(*a, **options)
    )
    assert cbc.branch(knapsack(0, 10), Request(), Control()).finished
    assert not any("José" in " ".join(command[1:]) or "preexec_fn" in options for command, options in started)


def test_a_thread_that_ran_highs_releases_its_scheduler(monkeypatch):
    released = []
    monkeypatch.setattr(
        highspy.Highs, "resetThreadScheduler", lambda _: released.append(threading.current_thread().name)
    )
    highs.branch(knapsack(0, 10), Request(), Control())
    assert released == ["highs"]
