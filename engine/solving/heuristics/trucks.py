"""With the suppliers kept, re-route all products together so that trucks leave full."""

import math
from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.model.variables import Role
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, Formulation, objective_scale
from engine.solving.heuristics.diving import TRUCK_PACE, dive, nearest_integers

TRUCK_TOLERANCE = 0.2  # Rounding that costs more than this share of a truck gets a second look.
DETOURS = 0.3  # The share of the unused flows that filling the trucks may bring into use.
FEW_DETOURS = 1000  # With no more than this many of them, all may.


def long_detours(formulation: Formulation, values: Array, reduced_costs: Array) -> Array:
    """The flows off the trucks that a solution does not use, and that are too dear to help with filling a truck."""
    unused = formulation.mask(Role.FLOW) & ~formulation.pays_freight & (values < NEGLIGIBLE)
    if unused.sum() <= FEW_DETOURS:
        return np.zeros_like(unused)
    return unused & (reduced_costs > np.quantile(reduced_costs[unused], DETOURS))


def second_look(truck_costs: Array) -> float:
    """In a dive among these trucks, a rounding that costs more than this gets a second look."""
    return TRUCK_TOLERANCE * float(truck_costs.mean()) if len(truck_costs) else math.inf


def fill_trucks(
    formulation: Formulation, values: Array, reduced_costs: Array, slope: float, control: Control, *, careful: bool
) -> Array | None:
    """Minimise cost − slope × PR, rounding the trucks as we go. None if that fails."""
    free = formulation.mask(Role.FLOW, Role.CURVE, Role.ORDER, Role.TRUCKS, Role.LOAD)
    free &= ~long_detours(formulation, values, reduced_costs)
    if control.is_over or not free.any():
        return None
    weights = formulation.cost.weights - slope * formulation.performance.weights
    program = replace(formulation.program, objective=weights * objective_scale(weights)).part(free, values).compact()
    lp = LinearProgram(program, presolve=True, for_diving=True)
    trucks = np.flatnonzero(program.integer)
    tolerance = second_look(program.objective[trucks]) if careful else math.inf
    filled = dive(lp, lp.solve(control), nearest_integers(trucks), control, TRUCK_PACE, tolerance)
    if filled is None:
        return None
    values = values.copy()
    values[free] = filled
    return values
