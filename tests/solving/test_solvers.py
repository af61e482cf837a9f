"""What the solvers say is checked before it is believed, and their faults lose nothing."""

import math
import tempfile
from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.model import goals
from engine.model.model import build_model
from engine.reading import read_case
from engine.solving.backends import cbc
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.outcome import Outcome
from engine.solving.control import Control
from engine.solving.formulation import Formulation
from engine.solving.search import state
from tests.command import FISH

LEAST_COST = pytest.approx(559975.05)


@pytest.fixture(scope="module")
def case():
    return read_case(FISH).with_settings(method="cheapest")


@pytest.fixture(scope="module")
def program(case):
    return Formulation(build_model(case.network)).task(goals.cheapest()).program


def messages(result):
    return " ".join(problem.message for problem in result.problems)


@pytest.mark.slow
def test_highs_stands_in_where_cbc_cannot_run(case, monkeypatch, tmp_path):
    monkeypatch.setattr(cbc, "BINARY", str(tmp_path / "no-cbc"))
    result = solve(case)
    assert (result.status, result.plan.cost) == ("optimal", LEAST_COST)
    assert "CBC cannot run on this machine, so HiGHS was used" in messages(result)


@pytest.mark.slow
def test_an_unwritable_temporary_folder_is_explained_and_costs_no_plan(case, monkeypatch, tmp_path):
    (tmp_path / "a file").touch()
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "a file" / "tmp"))
    result = solve(case)
    assert (result.status, result.plan.cost) == ("optimal", LEAST_COST)
    assert "could not use the temporary folder" in messages(result)


def test_a_temporary_folder_with_a_space_just_works_and_is_left_empty(case, monkeypatch, tmp_path):
    (folder := tmp_path / "my temporary files").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(folder))
    result = solve(case)
    assert (result.status, result.plan.cost, result.problems) == ("optimal", LEAST_COST, ())
    assert list(folder.iterdir()) == []


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize("seconds", [0.001, 0.01, 0.03, 0.1])
def test_a_time_out_is_never_called_infeasible_nor_a_worse_plan_optimal(program, solver, seconds):
    optimum = Brancher("highs")(program, Control()).bound
    outcome = Brancher(solver)(program, Control().within(seconds))
    assert outcome.bound <= optimum + 1e-6
    assert outcome.values is None or program.admits(outcome.values)
    assert not outcome.finished or program.objective @ outcome.values == pytest.approx(optimum)


@pytest.mark.parametrize(("in_time", "bound"), [(True, math.inf), (False, -math.inf)])
def test_cbcs_infeasible_counts_only_if_it_came_in_time(program, tmp_path, in_time, bound):
    (tmp_path / "status.txt").write_text("Infeasible - objective value 0.00000000\n")
    assert cbc._read(tmp_path, program, 0.0, in_time).bound == bound


def test_a_stopped_solve_does_not_repeat_an_earlier_verdict_of_infeasible(program):
    lp = LinearProgram(program.fixing(program.integer, np.zeros(len(program))))
    assert (lp.solve(Control()), lp.infeasible) == (None, True)
    assert (lp.solve(Control().within(0)), lp.infeasible) == (None, False)


def test_a_limit_set_at_a_plans_own_rounded_figure_leaves_room_for_that_plan():
    assert goals.cheapest(22.624974015).loosened().performance_floor < 22.62497401466379
    assert goals.best(188813.39).loosened().cost_limit > 188813.39
    assert goals.cheapest().loosened() == goals.cheapest()


@pytest.mark.slow
def test_a_false_infeasible_is_overruled(case, monkeypatch):
    monkeypatch.setattr(cbc, "branch", lambda *_: Outcome(bound=math.inf, finished=True))
    result = solve(case)
    assert (result.status, result.plan.cost) == ("optimal", LEAST_COST)


def test_garbled_flows_are_solved_again_from_the_whole_numbers(program, monkeypatch):
    good = Brancher("highs")(program, Control())
    monkeypatch.setattr(cbc, "branch", lambda *_: Outcome(np.where(program.integer, good.values, 0.0)))
    assert program.objective @ Brancher("cbc")(program, Control()).values == pytest.approx(good.bound)


def test_a_plan_that_fails_its_audit_is_never_a_result(case, monkeypatch):
    honest = state.Formulation.plan

    def short_delivery(formulation, values):
        plan = honest(formulation, values)
        return replace(plan, deliveries=plan.deliveries.iloc[1:])

    monkeypatch.setattr(state.Formulation, "plan", short_delivery)
    result = solve(case)
    assert (result.status, result.plan) == ("no_plan", None)
    assert "failed its audit" in messages(result)
