"""With the suppliers kept, re-route all products together so that trucks leave full."""

import math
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
    formulation: Formulation,
    values: Array,
    reduced_costs: Array,
    slope: float,
    control: Control,
    tolerance: float = math.inf,
) -> Array | None:
    """Minimise cost − slope × PR, rounding the trucks as we go. None if that fails.

    A rounding that costs more than `tolerance`, a share of an average truck's cost, gets a second look.
    """
    downstream = formulation.mask(Role.DISTRIBUTION)
    free = downstream | formulation.mask(Role.ORDER, Role.SHIPMENT, Role.TRUCKS, Role.LOAD)
    unused = downstream & (values < NEGLIGIBLE)
    if unused.sum() > parameters.FEW_DETOURS:
        free &= ~(unused & (reduced_costs > np.quantile(reduced_costs[unused], parameters.DETOURS)))
    if control.is_over or not free.any():
        return None
    weights = formulation.cost.weights - slope * formulation.performance.weights
    program = replace(formulation.program, objective=weights * objective_scale(weights)).part(free, values).compact()
    lp = LinearProgram(program, presolve=True, for_diving=True)
    trucks = np.flatnonzero(program.integer)
    tolerance = tolerance * program.objective[trucks].mean() if len(trucks) and tolerance < math.inf else math.inf
    filled = dive(lp, lp.solve(control), nearest_integers(trucks), control, parameters.TRUCK_PACE, tolerance)
    if filled is None:
        return None
    values = values.copy()
    values[free] = filled
    return values
