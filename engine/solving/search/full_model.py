"""Work on the whole model at once: rounding it, and branching on it."""

import math

import numpy as np

from engine.case.table import Array
from engine.model import goals
from engine.model.goals import NOISE, Aim
from engine.plan.plan import Plan
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.results.bounds import Bounds
from engine.solving.search.diving import Sourcing, dive, whole_numbers
from engine.solving.search.state import Bench


def score_of(aim: Aim, plan: Plan) -> float:
    return aim.score(plan.cost, plan.performance, plan.served)


def relax_whole(bench: Bench, aim: Aim, control: Control) -> tuple[LinearProgram, Array | None]:
    """Solve an aim with fractions allowed, and record the bound."""
    task = bench.formulation.task(aim)
    lp = LinearProgram(task.program, presolve=True)
    values = lp.solve(control)
    if values is not None or lp.infeasible:
        bench.prove(Bounds.of_score(aim, -math.inf if values is None else task.score(values)))
    return lp, values


def round_whole(bench: Bench, aim: Aim, control: Control) -> None:
    """Slower than rounding by product, but it sees the limits that products share, and the aim's own rows."""
    formulation = bench.formulation
    lp, values = relax_whole(bench, aim, control)
    sourcing = Sourcing.among(formulation, np.ones(len(lp.lower), dtype=bool))
    values = dive(lp, values, sourcing.by_order, control, pace=0.5)
    if values is not None:
        values = sourcing.settled(values, lp)
        suppliers = np.flatnonzero(formulation.mask("chosen", "lots"))
        lp.set_bounds(suppliers, np.round(values[suppliers]), np.round(values[suppliers]))
        filled = dive(lp, lp.solve(control), whole_numbers(formulation.columns["trucks"]), control, pace=0.4)
        bench.offer(values if filled is None else filled)


def polish(bench: Bench, aim: Aim, values: Array, control: Control) -> None:
    """Offer a solver's solution with its whole numbers kept and its flows solved again, to full precision."""
    formulation = bench.formulation
    whole, control = formulation.program.integer, control.winding_down()

    def resolved(aim: Aim, values: Array) -> Array:
        program = formulation.task(aim).program.fixing(whole, np.round(values))
        better = LinearProgram(program, presolve=True).solve(control)
        return values if better is None else better

    values = resolved(aim, values)
    cost, performance, served = formulation.cost(values), formulation.performance(values), values[formulation.served]
    if aim.performance_step:
        needed = aim.performance_at(aim.score(cost, performance, served))
        values = resolved(goals.cheapest(needed if -math.inf < needed < performance else performance, served), values)
    if bench.gap == 0:
        values = resolved(goals.best(formulation.cost(values), served), values)
    bench.offer(values, from_solver=True)


def start_for(bench: Bench, aim: Aim, plan: Plan) -> Array:
    """A plan as a solution of an aim's task."""
    return bench.formulation.values(plan, score_of(aim, plan) if aim.is_bounded else 0.0)


def branch_whole(bench: Bench, aim: Aim, control: Control, gap: float = 0.0) -> bool:
    """Branch from the best plan so far until the aim's score is proven within `gap`. False if stopped first."""
    findings = bench.findings
    plan, bound = findings.best_for(aim), findings.bounds.highest_score(aim)
    if plan and bound <= score_of(aim, plan) + findings.score_allowance(aim, plan, max(gap, NOISE)):
        return True
    if plan:
        start, allowance = start_for(bench, aim, plan), findings.score_allowance(aim, plan, gap)
    else:  # With no plan to measure by, the bound gives the size of a cost or a performance.
        start, allowance = None, gap * abs(bound) if math.isfinite(bound) and not aim.is_bounded else 0.0
    task = bench.formulation.task(aim.loosened())
    outcome = bench.branch(task.program, control, start=start, allowance=0.9 * task.scale * allowance)
    if outcome.values is not None:
        polish(bench, aim, outcome.values, control)
    bench.prove(Bounds.of_score(aim, task.score_at(outcome.bound)))
    return outcome.finished


def cheapest_as_good(aim: Aim, plan: Plan) -> Aim:
    """The aim of the cheapest plan whose score is as good as this one's."""
    return goals.cheapest(min(aim.performance_at(score_of(aim, plan)), plan.performance), plan.served)


def close_gap(bench: Bench, aim: Aim, control: Control) -> None:
    """Branch on the score and on the cost side by side, until both are proven within the gap."""
    while not control.is_over and not bench.is_done(aim):
        before = bench.findings
        if (plan := before.best_for(aim)) is None:
            aims = [aim]
        elif before.score_is_within(aim, plan, bench.gap):
            aims = [
                goals.cheapest(
                    before.tied_performance(aim, plan) if aim.performance_step else aim.performance_floor, plan.served
                )
            ]
        else:
            aims = list(dict.fromkeys([aim, cheapest_as_good(aim, plan)]))
        bench.in_turns(lambda each, share: branch_whole(bench, each, share, bench.gap), aims, control)
        if bench.findings.plans == before.plans and bench.findings.bounds == before.bounds:
            return


def settle(bench: Bench, aim: Aim, control: Control) -> None:
    """The exact answer: the best score, then the least cost with that score, then the best PR at that cost."""
    if not branch_whole(bench, aim, control):
        return
    while plan := bench.findings.best_for(aim):
        ties = [cheapest_as_good(aim, plan)] * bool(aim.performance_step)
        ties += [goals.best(plan.cost, plan.served)] * bool(aim.cost_step or aim.is_bounded)
        if not all(bench.side_by_side(lambda tie: branch_whole(bench, tie, control), ties)):
            return
        winner = bench.findings.best_for(aim)
        if len(ties) < 2 or winner is None or winner.cost >= plan.cost * (1 - NOISE):
            bench.settle(aim)
            return
