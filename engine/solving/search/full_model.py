"""Work on the full model at once: diving, and branch and bound."""

import math

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import NOISE, Aim
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.results.bounds import Bounds
from engine.solving.results.findings import score_of
from engine.solving.search import parameters
from engine.solving.search.diving import Sourcing, dive, nearest_integers
from engine.solving.search.state import SearchState


def relax_full_model(state: SearchState, aim: Aim, control: Control) -> tuple[LinearProgram, Array | None]:
    """Solve an aim with fractions allowed, and record the bound."""
    task = state.formulation.task(aim)
    lp = LinearProgram(task.program, presolve=True)
    values = lp.solve(control)
    if values is not None or lp.infeasible:
        state.prove(Bounds.of_score(aim, -math.inf if values is None else task.score(values)))
    return lp, values


def dive_full_model(state: SearchState, aim: Aim, control: Control) -> None:
    """Slower than rounding by product, but it sees the limits that products share, and the aim's own rows."""
    formulation = state.formulation
    lp, values = relax_full_model(state, aim, control)
    sourcing = Sourcing.among(formulation, np.ones(len(lp.lower), dtype=bool))
    values = dive(lp, values, sourcing.by_order, control, parameters.BOLD_PACE)
    if values is not None:
        values = sourcing.settled(values, lp)
        suppliers = np.flatnonzero(formulation.mask(Role.SWITCH, Role.LOTS))
        lp.set_bounds(suppliers, np.round(values[suppliers]), np.round(values[suppliers]))
        filled = dive(
            lp, lp.solve(control), nearest_integers(formulation.columns["trucks"]), control, parameters.TRUCK_PACE
        )
        state.offer(values if filled is None else filled)


def polish(state: SearchState, aim: Aim, values: Array, control: Control) -> None:
    """Offer a solver's solution with its whole numbers kept and its flows solved again, to full precision."""
    formulation = state.formulation
    integer, control = formulation.program.integer, control.winding_down()

    def resolved(aim: Aim, values: Array) -> Array:
        program = formulation.task(aim).program.fixing(integer, np.round(values))
        better = LinearProgram(program, presolve=True).solve(control)
        return values if better is None else better

    values = resolved(aim, values)
    cost, performance, served = formulation.cost(values), formulation.performance(values), values[formulation.served]
    if aim.performance_step:
        needed = aim.performance_at(aim.score(cost, performance, served))
        values = resolved(goals.cheapest(needed if -math.inf < needed < performance else performance, served), values)
    if state.gap == 0:
        values = resolved(goals.best(formulation.cost(values), served), values)
    state.offer(values, from_solver=True)


def start_for(state: SearchState, aim: Aim, plan: Plan) -> Array:
    """A plan as a solution of an aim's task."""
    return state.formulation.values(plan, score_of(aim, plan) if aim.is_bounded else 0.0)


def branch_and_bound(state: SearchState, aim: Aim, control: Control, gap: float = 0.0) -> bool:
    """Branch from the best plan so far until the aim's score is proven within `gap`. False if stopped first."""
    findings = state.findings
    plan, bound = findings.best_for(aim), findings.bounds.highest_score(aim)
    if plan and bound <= score_of(aim, plan) + findings.score_allowance(aim, plan, max(gap, NOISE)):
        return True
    if plan:
        start, allowance = start_for(state, aim, plan), findings.score_allowance(aim, plan, gap)
    else:  # With no plan to measure by, the bound gives the size of a cost or a performance.
        start, allowance = None, gap * abs(bound) if math.isfinite(bound) and not aim.is_bounded else 0.0
    task = state.formulation.task(aim.loosened())
    outcome = state.branch(task.program, control, start=start, allowance=0.9 * task.scale * allowance)
    if outcome.values is not None:
        polish(state, aim, outcome.values, control)
    state.prove(Bounds.of_score(aim, task.score_at(outcome.bound)))
    return outcome.finished


def cheapest_as_good(aim: Aim, plan: Plan) -> Aim:
    """The aim of the cheapest plan whose score is as good as this one's."""
    return goals.cheapest(min(aim.performance_at(score_of(aim, plan)), plan.performance), plan.served)


def close_gap(state: SearchState, aim: Aim, control: Control) -> None:
    """Branch on the score and on the cost side by side, until both are proven within the gap."""
    while not control.is_over and not state.is_done(aim):
        before = state.findings
        if (plan := before.best_for(aim)) is None:
            aims = [aim]
        elif before.score_is_within(aim, plan, state.gap):
            aims = [
                goals.cheapest(
                    before.tied_performance(aim, plan) if aim.performance_step else aim.performance_floor, plan.served
                )
            ]
        else:
            aims = list(dict.fromkeys([aim, cheapest_as_good(aim, plan)]))
        state.in_turns(lambda each, share: branch_and_bound(state, each, share, state.gap), aims, control)
        if state.findings.plans == before.plans and state.findings.bounds == before.bounds:
            return


def settle(state: SearchState, aim: Aim, control: Control) -> None:
    """The exact answer: the best score, then the least cost with that score, then the best PR at that cost."""
    if not branch_and_bound(state, aim, control):
        return
    while plan := state.incumbent(aim):
        ties = [cheapest_as_good(aim, plan)] if aim.performance_step else []
        if aim.cost_step or aim.is_bounded:
            ties.append(goals.best(plan.cost, plan.served))
        if not all(state.side_by_side(lambda tie: branch_and_bound(state, tie, control), ties)):
            return
        winner = state.incumbent(aim)
        if len(ties) < 2 or winner is None or winner.cost >= plan.cost * (1 - NOISE):
            state.settle(aim)
            return
