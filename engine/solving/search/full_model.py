"""Work on the full model at once: diving, and branch and bound."""

import math
from functools import partial

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import NOISE, Aim
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.results.bounds import Bounds
from engine.solving.results.findings import score_of
from engine.solving.search import parameters
from engine.solving.search.diving import Sourcing, dive, in_turn, nearest_integers
from engine.solving.search.state import SearchState

_STEEP_END = 1e-5
"""At the top of the frontier, the hair's room that a solver has in PR can be worth this share of the cost."""


def relax_full_model(state: SearchState, aim: Aim) -> tuple[LinearProgram, Array | None]:
    """Solve an aim with fractions allowed, and record the bound."""
    task = state.formulation.task(aim, state.cuts_for(aim))
    lp = LinearProgram(task.program, presolve=True)
    values = lp.solve(state.control)
    if values is not None or lp.infeasible:
        state.prove(Bounds.of_score(aim, -math.inf if values is None else task.score(values)))
    return lp, values


def dive_full_model(state: SearchState, aim: Aim) -> None:
    """Slower than diving by product, but it sees every limit that products share at once."""
    formulation = state.formulation
    lp, values = relax_full_model(state, aim)
    sourcing = Sourcing.among(formulation, np.ones(len(lp.lower), dtype=bool), formulation.program.rows)
    buy = in_turn(sourcing.by_order, sourcing.the_rest)
    values = dive(lp, values, buy, state.control, parameters.BOLD_PACE)
    if values is not None:
        choose = in_turn(buy, nearest_integers(np.flatnonzero(formulation.mask(Role.TRUCKS))))
        filled = dive(lp, values, choose, state.control, parameters.TRUCK_PACE)
        state.offer(sourcing.taken(values if filled is None else filled))


def polish(state: SearchState, aim: Aim, values: Array, *, from_solver: bool = False) -> None:
    """Offer a solution with its whole numbers kept and its flows solved again, to full precision."""
    formulation = state.formulation
    integer, control = formulation.program.integer, state.control.winding_down()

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
    state.offer(values, from_solver=from_solver)


def branch_and_bound(
    state: SearchState, aim: Aim, gap: float = 0.0, nodes: int | None = None, brancher: Brancher | None = None
) -> bool:
    """Branch from the incumbent until the aim's score is proven within `gap`. False if stopped first."""
    findings, formulation = state.findings, state.formulation
    plan, bound = findings.best_for(aim), findings.bounds.highest_score(aim)
    if plan and bound <= score_of(aim, plan) + findings.score_allowance(aim, plan, max(gap, NOISE)):
        return True
    task = formulation.task(aim.loosened(), state.cuts_for(aim))
    if plan:
        start = formulation.values(plan, score_of(aim, plan) if aim.is_bounded else 0.0)
        allowance = findings.score_allowance(aim, plan, gap)
    else:  # With no plan to measure by, the bound gives the size of a cost or a performance.
        start, allowance = None, gap * abs(bound) if math.isfinite(bound) and not aim.is_bounded else 0.0
    brancher = brancher or state.branch
    outcome = brancher(task.program, state.control, start=start, allowance=0.9 * task.scale * allowance, nodes=nodes)
    if outcome.values is not None:
        polish(state, aim, outcome.values, from_solver=True)
    bound, plan = task.score_at(outcome.bound), state.incumbent(aim)
    if outcome.finished and plan and not gap and aim.cost_step and not aim.is_bounded:
        score = score_of(aim, plan)
        bound = score if 0 < bound - score <= _STEEP_END * plan.cost else bound
    state.prove(Bounds.of_score(aim, bound))
    return outcome.finished


def cheapest_as_good(aim: Aim, plan: Plan) -> Aim:
    """The aim of the cheapest plan whose score is as good as this one's."""
    return goals.cheapest(min(aim.performance_at(score_of(aim, plan)), plan.performance), plan.served)


def close_gap(state: SearchState, aim: Aim, nodes: int, brancher: Brancher) -> bool:
    """Branch on whichever of the score and the cost is not yet proven within the gap, side by side if both.

    False if that was not finished.
    """
    findings = state.findings
    if (plan := findings.best_for(aim)) is None or not aim.performance_step:
        aims = [aim]
    elif findings.score_is_within(aim, plan, state.gap):
        aims = [goals.cheapest(findings.tied_performance(aim, plan), plan.served)]
    else:
        aims = [aim, cheapest_as_good(aim, plan)]
    return all(
        state.on_forks(
            [partial(branch_and_bound, aim=each, gap=state.gap, nodes=nodes, brancher=brancher) for each in aims]
        )
    )


def _branch_exactly(state: SearchState, aim: Aim) -> bool:
    """CBC is the quicker on easy models, and HiGHS far the quicker on hard ones, on which it takes over."""
    if state.branch.solver == "cbc":
        nodes = max(parameters.CBC_WORK // state.size, parameters.FULL_NODES)
        if branch_and_bound(state, aim, nodes=nodes if state.exact_nodes is None else min(nodes, state.exact_nodes)):
            return True
    return branch_and_bound(state, aim, nodes=state.exact_nodes, brancher=Brancher("highs"))


def settle(state: SearchState, aim: Aim) -> None:
    """The exact answer: the best score, then the least cost with that score, then the best PR at that cost."""
    if state.findings.has_settled(aim, 0.0) or not _branch_exactly(state, aim):
        return
    while plan := state.incumbent(aim):
        ties = [cheapest_as_good(aim, plan)] if aim.performance_step else []
        if aim.cost_step or aim.is_bounded:
            ties.append(goals.best(plan.cost, plan.served))
        if not all(state.on_forks([partial(_branch_exactly, aim=tie) for tie in ties])):
            return
        winner = state.incumbent(aim)
        if len(ties) < 2 or winner is None or winner.cost >= plan.cost * (1 - NOISE):
            state.settle(aim)
            return
