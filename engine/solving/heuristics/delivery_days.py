"""Place the products on delivery days that have been chosen for all of them together."""

import numpy as np

from engine.case.table import Array
from engine.solving.backends.highs import LinearProgram
from engine.solving.heuristics.blocks import BlockProblem
from engine.solving.heuristics.diving import WITHIN_REACH
from engine.solving.heuristics.sequential_fixing import Way, place_all


def place_on_its_days(problem: BlockProblem, relaxed: Array, way: Way) -> Array | None:
    """A solution in which the shops keep the delivery days of this one with fractions. It is offered."""
    formulation, strategy = problem.state.formulation, problem.state.strategy
    problem = problem.on_the_days_of(relaxed, "trips", "drops")
    values = np.clip(relaxed, problem.program.lower, problem.program.upper)
    for reach in (WITHIN_REACH, 0.0) if strategy.full_relaxation or strategy.is_chain else ():
        if (shared := _with_drops_filled(problem, values, reach)) is not None:
            return place_all(problem.holding(formulation.mask("drops", "free_drops"), shared), shared, way)
    return place_all(problem, values, way)


def _with_drops_filled(problem: BlockProblem, values: Array, reach: float) -> Array | None:
    """Close the drops that are below this share of their minimum order value, and let all products fill the others.

    Left to one product, that would be done with goods that nobody needs.
    """
    formulation, program, values = problem.state.formulation, problem.program, values.copy()
    orders, terms, drops = formulation.tables["orders"], formulation.tables["drops"], formulation.columns["drops"]
    worth = terms.total(orders, formulation.amounts(values)["orders"] * orders["price"])
    values[drops] = np.clip(worth > reach * terms["minimum_order_value"], program.lower[drops], program.upper[drops])
    columns = (program.lower < program.upper) & ~formulation.mask("drops")
    if (found := LinearProgram(problem.part(columns, values), presolve=True).solve(problem.state.control)) is None:
        return None
    values[columns] = found
    return np.where(formulation.mask("free_drops"), np.floor(values + 1e-6), values)
