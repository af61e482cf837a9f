"""A proof cannot fail silently, and no plan gets round the model's rows or the audit."""

import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

from engine.analysis.answers import solve
from engine.model import goals
from engine.solving.backends.program import Rows
from engine.solving.control import Control
from engine.solving.results.bounds import Bounds, CostBound
from engine.solving.results.findings import ContradictedBoundWarning, Findings
from engine.solving.results.selection import pick
from engine.solving.search.driver import search
from engine.solving.search.state import SearchState
from tests.cases import two_suppliers
from tests.command import FISH, ROOT, run


@pytest.fixture(scope="module")
def case():
    return two_suppliers(method="cheapest")


@pytest.fixture(scope="module")
def cheapest(case):
    return solve(case).plan


@pytest.mark.parametrize("bound_first", [True, False])
def test_a_contradicted_bound_withdraws_every_claim_and_says_so(case, cheapest, bound_first):
    bounds = Findings(bounds=Bounds((CostBound(1200.0), CostBound(999.0))), settled={goals.cheapest(): 0.0})
    first, second = (bounds, Findings((cheapest,))) if bound_first else (Findings((cheapest,)), bounds)
    with pytest.warns(ContradictedBoundWarning):
        findings = first.merged(second)
    findings = pickle.loads(pickle.dumps(findings)).merged(Findings(bounds=Bounds((CostBound(1000.0),))))
    result = pick(case, findings)
    assert (result.status, result.plan.cost, result.excess, findings.settled) == ("feasible", 1000, None, {})
    assert "nothing is claimed" in result.problems[-1].message


def test_a_relaxation_that_overcharges_is_caught(case, monkeypatch):
    honest = SearchState.prove

    def inflated(state, bounds):
        honest(state, Bounds(tuple(replace(floor, cost=1.2 * floor.cost) for floor in bounds.floors)))

    monkeypatch.setattr(SearchState, "prove", inflated)
    with pytest.warns(ContradictedBoundWarning):
        result = solve(case)
    assert (result.status, result.plan.cost) == ("feasible", 1000)


WITH_A_FALSE_BOUND = """
from engine.cli import main
from engine.solving.results.bounds import Bounds
Bounds.cut_off = lambda bounds, plan: True
main()
"""


def test_the_command_tells_of_a_contradicted_bound_in_words_and_not_by_pythons_warning():
    command = [sys.executable, "-c", WITH_A_FALSE_BOUND, "solve", FISH, "--method", "cheapest"]
    err = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stderr
    assert "nothing is claimed" in err
    assert "ContradictedBoundWarning" not in err


def test_a_row_that_the_audit_does_not_know_still_bars_a_plan(case, cheapest):
    state = SearchState.set_up(case, Control(), Findings())
    formulation = state.formulation
    values, orders = formulation.values(cheapest), formulation.columns["orders"]
    assert state.admits(values)
    cap = Rows(np.zeros_like(orders), orders, formulation.units[orders], np.array([-np.inf]), np.array([60.0]))
    formulation.program = replace(formulation.program, rows=formulation.program.rows + cap)
    assert (state.offer(values), state.findings.plans) == (None, ())


def test_a_starting_plan_is_kept_even_with_no_time(case, cheapest):
    assert pick(case, search(case, Control().within(0), start=[cheapest])).plan is cheapest


def test_a_starting_plan_that_fails_its_audit_is_not_believed(case, cheapest):
    flattering = replace(cheapest, cost_parts={**cheapest.cost_parts, "purchase": 1.0})
    assert solve(case, start=[flattering]).plan.cost == pytest.approx(1000)
    assert Findings.of_plans(case.network, [flattering, cheapest]).plans == (cheapest,)


def test_verbose_gives_each_step_its_time_and_its_gain():
    status, _, err = run("frontier", FISH, "--points", 2, "--verbose")
    assert status == 0
    assert any("diving" in line and " s  cost " in line and "bound" in line for line in err.splitlines())
