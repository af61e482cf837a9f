"""With the suppliers kept, re-route all products together so that trucks leave full."""

from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.model.variables import Role
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, Formulation, objective_scale
from engine.solving.search import parameters
from engine.solving.search.diving import dive, nearest_integers


def fill_trucks(
    formulation: Formulation, values: Array, reduced_costs: Array, slope: float, control: Control
) -> Array | None:
    """Minimise cost − slope × PR, rounding the trucks as we go. None if that fails."""
    downstream = formulation.mask(Role.DISTRIBUTION)
    free = downstream | formulation.mask(Role.ORDER, Role.SHIPMENT, Role.TRUCKS, Role.LOAD)
    unused = downstream & (values < NEGLIGIBLE)
    if unused.sum() > parameters.FEW_DETOURS:
        free &= ~(unused & (reduced_costs > np.quantile(reduced_costs[unused], parameters.DETOURS)))
    if control.is_over or not free.any():
        return None
    weights = formulation.cost.weights - slope * formulation.performance.weights
    program = replace(formulation.program, objective=weights * objective_scale(weights)).part(free, values)
    lp = LinearProgram(program, presolve=True)
    filled = dive(
        lp, lp.solve(control), nearest_integers(np.flatnonzero(program.integer)), control, parameters.TRUCK_PACE
    )
    if filled is None:
        return None
    values = values.copy()
    values[free] = filled
    return values
