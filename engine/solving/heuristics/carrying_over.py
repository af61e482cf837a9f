"""A plan for a case that has been rolled on, from the plan before: its decisions stay, and new periods are added."""

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import LANE
from engine.case.table import Array
from engine.model.variables import Role
from engine.plan.plan import Plan
from engine.solving.backends.highs import LinearProgram
from engine.solving.bounds.lagrangian import LagrangianRelaxation
from engine.solving.formulation import Formulation
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.delivery_days import place_on_its_days
from engine.solving.heuristics.sequential_fixing import ProductDive, place_all

RUN_DOWN = 2  # In so many last periods a plan runs its stock down, so they are planned again if others now follow.


def periods_in_common(network: Network, plan: Plan) -> int:
    """How many of the network's first periods were the last of a plan that began earlier."""
    earlier, periods = tuple(plan.orders["period"].astype("category").cat.categories), network.names["period"]
    tails = (earlier[passed:] for passed in range(1, len(earlier)))
    return next((len(tail) for tail in tails if tail == periods[: len(tail)]), 0)


def carry_over(relaxation: LagrangianRelaxation, plan: Plan, slope: float) -> Array | None:
    """A solution with the plan's lots or, if those no longer fit, its suppliers and days. It is offered."""
    state, formulation = relaxation.state, relaxation.state.formulation
    known, decided = periods_in_common(formulation.network, plan), _decisions(formulation, plan)
    is_known = formulation.periods < known - RUN_DOWN * (known < formulation.network.periods)
    switches = formulation.mask(Role.SWITCH) & ~formulation.mask("on_step", "free_drops")
    for held in (switches | formulation.mask(Role.LOTS), switches):
        problem = BlockProblem.free(state, slope, 1.0).holding(held & is_known, decided).without_shut_gates()
        if state.strategy.delivery_days:
            relaxed = relaxation.on_delivery_days(slope, problem.program)
            relaxed = None if relaxed is None else np.clip(relaxed, problem.program.lower, problem.program.upper)
        else:
            relaxed = LinearProgram(problem.program, presolve=True).solve(state.control)
        place = place_on_its_days if state.strategy.delivery_days else place_all
        if relaxed is not None and (placed := place(problem, relaxed, ProductDive.finely)) is not None:
            return placed
    return None


def _decisions(formulation: Formulation, plan: Plan) -> Array:
    """Values whose whole numbers are the plan's. Its batches have other numbers by now, so any one takes each move."""
    network, tables, values = formulation.network, formulation.tables, np.zeros(len(formulation.program))
    for group, frame, keys in (("orders", plan.orders, network.offers.keys), ("moves", plan.moves, LANE)):
        first = np.unique(tables[group].code(keys), return_index=True)[1]
        rows, columns = tables[group].take(first).keyed(keys), formulation.columns[group][first]
        values[columns] = rows.total(network.table(frame, keys), frame["quantity"].to_numpy(float))
    return np.clip(
        formulation.with_implied(values / formulation.units), formulation.program.lower, formulation.program.upper
    )
