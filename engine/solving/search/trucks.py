"""With the suppliers kept, re-route all products together so that trucks leave full."""

from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, Formulation, objective_scale
from engine.solving.search.diving import dive, whole_numbers

_DETOURS = 0.3
"""The share of the unused deliveries and stocks, the most promising first, that may be brought into use."""
_FEW = 1000
"""With no more than this many of them, all may."""


def fill_trucks(
    formulation: Formulation, values: Array, reduced_costs: Array, slope: float, control: Control
) -> Array | None:
    """Minimise cost − slope × PR, rounding the trucks as we go. None if that fails."""
    downstream = formulation.mask("deliveries", "centre_stock", "outlet_stock", "shortages")
    free = downstream | formulation.mask("orders", "shipments", "trucks", "ltl")
    unused = downstream & (values < NEGLIGIBLE)
    if unused.sum() > _FEW:
        free &= ~(unused & (reduced_costs > np.quantile(reduced_costs[unused], _DETOURS)))
    if control.is_over or not free.any():
        return None
    weights = formulation.cost.weights - slope * formulation.performance.weights
    program = replace(formulation.program, objective=weights * objective_scale(weights)).part(free, values)
    lp = LinearProgram(program, presolve=True)
    filled = dive(lp, lp.solve(control), whole_numbers(np.flatnonzero(program.integer)), control, pace=0.4)
    if filled is None:
        return None
    values = values.copy()
    values[free] = filled
    return values
