"""Drop, add and shift: a local search among the switches that products share, such as delivery days and trips.

A relaxation pays only a sliver of such a fixed cost, and no one product can save it. So each is tried the other way for
all products at once, with everything else left fractional.
"""

from collections.abc import Iterator

import numpy as np

from engine.case.table import MISSING, Array
from engine.model.variables import Role
from engine.solving.backends.highs import LinearProgram
from engine.solving.formulation import Formulation
from engine.solving.heuristics.blocks import SOLVER_ALLOWANCE, BlockProblem
from engine.solving.heuristics.sequential_fixing import ProductDive, place_all

MOST_WORK, CHAIN_WORK = 1_200_000, 6_000_000  # Linear programs × columns. A chain has no other way to change its drops.
MOST_PASSES = 3

Move = dict[int, float]
"""New values for some switches."""


def shared_switches(formulation: Formulation) -> Array:
    return formulation.mask(Role.SWITCH) & (formulation.owners == MISSING)


def drop_and_add(problem: BlockProblem, values: Array, *, only_drops: bool = False) -> Array | None:
    """From a solution to one with a better pattern, if there is one. That is offered.

    Switches that the problem holds stay as they are. With `only_drops` there is one quick pass, which adds nothing.
    """
    state, formulation, program = problem.state, problem.state.formulation, problem.program
    switches, values, is_free = shared_switches(formulation), problem.scored(values), program.lower < program.upper
    lp = LinearProgram(program.fixing(switches, values).part(is_free, values), for_diving=True)
    if (best := lp.solve(state.control)) is None:
        return None
    pattern, least_gain = values.copy(), problem.share_of_cost(SOLVER_ALLOWANCE, values)
    value, slopes, position = lp.value, lp.reduced_costs(), np.cumsum(is_free) - 1
    tries = (CHAIN_WORK if state.strategy.is_chain else MOST_WORK) // len(best)
    for _ in range(1 if only_drops else MOST_PASSES):
        before = value
        for move in _moves(formulation, pattern):
            columns, new = np.array(list(move)), np.array(list(move.values()))
            if tries <= 0 or state.control.is_over or not is_free[columns].all() or (only_drops and new.any()):
                continue
            old, at = pattern[columns], position[columns]
            # The cost is convex in the switches, so no move gains more than its slopes promise.
            if slopes[at] @ (new - old) > -least_gain:
                continue
            lp.set_bounds(at, new, new)
            found, tries = lp.solve(state.control, value - least_gain), tries - 1
            if found is not None and lp.value < value - least_gain:
                best, value, slopes, pattern[columns] = found, lp.value, lp.reduced_costs(), new
            else:
                lp.set_bounds(at, old, old)
        if value == before:
            break
    if np.array_equal(pattern, values):
        return None
    values[is_free] = best
    way = ProductDive.roughly if only_drops else ProductDive.finely
    return place_all(problem.holding(switches, pattern).without_shut_gates(), values, way)


def _moves(formulation: Formulation, pattern: Array) -> Iterator[Move]:
    """The earliest first: each switch the other way, and each that is on a period later or earlier instead."""
    tables, columns = formulation.tables, formulation.columns
    free = dict(zip(columns["drops"][tables["drops"].find(tables["free_drops"])], columns["free_drops"], strict=True))

    def off(column: int) -> Move:
        return {column: 0.0} | ({free[column]: 0.0} if column in free else {})

    rows: list[tuple[int, int, list[int]]] = []
    for group in ("drops", "trips"):
        neighbours = [tables[group].find(tables[group].later(step)) for step in (1, -1)]
        beside = np.where(np.equal(neighbours, MISSING), MISSING, np.append(columns[group], MISSING)[neighbours])
        rows += zip(tables[group]["period"].tolist(), columns[group].tolist(), beside.T.tolist(), strict=True)
    for _, column, others in sorted(rows):
        yield off(column) if pattern[column] else {column: 1.0}
        if column in free:
            yield {column: 1.0, free[column]: float(not pattern[free[column]])}
        for other in others:
            if other != MISSING and pattern[column] and not pattern[other]:
                yield off(column) | {other: 1.0}
