"""Work on the full model at once: diving, and branch and bound."""

import math
from functools import partial

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import NOISE, Scalarisation
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram, with_integers_held
from engine.solving.heuristics.diving import BOLD_PACE, TRUCK_PACE, Sourcing, dive, in_turn, nearest_integers
from engine.solving.results.bounds import Bounds
from engine.solving.results.findings import score_of
from engine.solving.search.state import SearchState

FULL_NODES = 500  # For the full model, the first time.
CBC_WORK = 1_000_000  # In an exact solve, the nodes × columns after which HiGHS takes over from CBC.

_STEEP_END = 1e-5
"""At the top of the frontier, the hair's room that a solver has in PR can be worth this share of the cost."""


def relax_full_model(state: SearchState, target: Scalarisation) -> tuple[LinearProgram, Array | None]:
    """Solve a target with fractions allowed, and record the bound."""
    task = state.formulation.task(target, state.cuts_for(target))
    lp = LinearProgram(task.program, presolve=True)
    values = lp.solve(state.control)
    if values is not None or lp.infeasible:
        state.prove(Bounds.of_score(target, -math.inf if values is None else task.score(values)))
    return lp, values


def dive_full_model(state: SearchState, target: Scalarisation) -> None:
    """Slower than diving by product, but it sees every limit that products share at once."""
    formulation = state.formulation
    lp, values = relax_full_model(state, target)
    sourcing = Sourcing.among(formulation, np.ones(len(lp.lower), dtype=bool), formulation.program.rows)
    buy = in_turn(sourcing.by_order, sourcing.the_rest)
    values = dive(lp, values, buy, state.control, BOLD_PACE)
    if values is not None:
        choose = in_turn(buy, nearest_integers(np.flatnonzero(formulation.mask(Role.TRUCKS))))
        filled = dive(lp, values, choose, state.control, TRUCK_PACE)
        state.offer(sourcing.taken(values if filled is None else filled))


def polish(state: SearchState, target: Scalarisation, values: Array, *, from_solver: bool = False) -> None:
    """Offer a solution with its whole numbers kept and its flows solved again, to full precision."""
    formulation, control = state.formulation, state.control.winding_down()

    def resolved(target: Scalarisation, values: Array) -> Array:
        better = with_integers_held(formulation.task(target).program, values, control)
        return values if better is None else better

    values = resolved(target, values)
    cost, performance, served = formulation.cost(values), formulation.performance(values), values[formulation.served]
    if target.performance_step:
        needed = target.performance_at(target.score(cost, performance, served))
        values = resolved(goals.cheapest(needed if -math.inf < needed < performance else performance, served), values)
    if state.gap == 0:
        values = resolved(goals.best(formulation.cost(values), served), values)
    state.offer(values, from_solver=from_solver)


def branch_and_bound(
    state: SearchState,
    target: Scalarisation,
    gap: float = 0.0,
    nodes: int | None = None,
    brancher: Brancher | None = None,
) -> bool:
    """Branch from the incumbent until the target's score is proven within `gap`. False if stopped first."""
    findings, formulation = state.findings, state.formulation
    plan, bound = findings.best_for(target), findings.bounds.highest_score(target)
    if plan and bound <= score_of(target, plan) + findings.score_allowance(target, plan, max(gap, NOISE)):
        return True
    task = formulation.task(target.loosened(), state.cuts_for(target))
    if plan:
        start = formulation.values(plan, score_of(target, plan) if target.is_bounded else 0.0)
        allowance = findings.score_allowance(target, plan, gap)
    else:  # With no plan to measure by, the bound gives the size of a cost or a performance.
        start, allowance = None, gap * abs(bound) if math.isfinite(bound) and not target.is_bounded else 0.0
    brancher = brancher or state.branch
    outcome = brancher(task.program, state.control, start=start, allowance=0.9 * task.scale * allowance, nodes=nodes)
    if outcome.values is not None:
        polish(state, target, outcome.values, from_solver=True)
    bound, plan = task.score_at(outcome.bound), state.incumbent(target)
    if outcome.finished and plan and not gap and target.cost_step and not target.is_bounded:
        score = score_of(target, plan)
        bound = score if 0 < bound - score <= _STEEP_END * plan.cost else bound
    state.prove(Bounds.of_score(target, bound))
    return outcome.finished


def cheapest_as_good(target: Scalarisation, plan: Plan) -> Scalarisation:
    """The target of the cheapest plan whose score is as good as this one's."""
    return goals.cheapest(min(target.performance_at(score_of(target, plan)), plan.performance), plan.served)


def close_gap(state: SearchState, target: Scalarisation, nodes: int, brancher: Brancher) -> bool:
    """Branch on whichever of the score and the cost is not yet proven within the gap, side by side if both.

    False if that was not finished.
    """
    findings = state.findings
    if (plan := findings.best_for(target)) is None or not target.performance_step:
        targets = [target]
    elif findings.score_is_within(target, plan, state.gap):
        targets = [goals.cheapest(findings.tied_performance(target, plan), plan.served)]
    else:
        targets = [target, cheapest_as_good(target, plan)]
    return all(
        state.on_forks(
            [partial(branch_and_bound, target=each, gap=state.gap, nodes=nodes, brancher=brancher) for each in targets]
        )
    )


def _branch_exactly(state: SearchState, target: Scalarisation) -> bool:
    """CBC is the quicker on easy models, and HiGHS far the quicker on hard ones, on which it takes over."""
    if state.branch.solver == "cbc":
        nodes = max(CBC_WORK // state.size, FULL_NODES)
        if branch_and_bound(state, target, nodes=nodes if state.exact_nodes is None else min(nodes, state.exact_nodes)):
            return True
    return branch_and_bound(state, target, nodes=state.exact_nodes, brancher=Brancher("highs"))


def settle(state: SearchState, target: Scalarisation) -> None:
    """The exact answer: the best score, then the least cost with that score, then the best PR at that cost."""
    if state.findings.has_settled(target, 0.0) or not _branch_exactly(state, target):
        return
    while plan := state.incumbent(target):
        ties = [cheapest_as_good(target, plan)] if target.performance_step else []
        if target.cost_step or target.is_bounded:
            ties.append(goals.best(plan.cost, plan.served))
        if not all(state.on_forks([partial(_branch_exactly, target=tie) for tie in ties])):
            return
        winner = state.incumbent(target)
        if len(ties) < 2 or winner is None or winner.cost >= plan.cost * (1 - NOISE):
            state.settle(target)
            return
