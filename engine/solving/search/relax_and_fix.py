"""Relax-and-fix: settle the pattern of suppliers, drops and trucks for all products at once, and round the lots last.

Once the relaxation counts packs, a pattern that is good with fractional lots loses very little to whole ones.
"""

import numpy as np

from engine.case.table import Array
from engine.model.variables import Role
from engine.solving.backends.branching import Brancher
from engine.solving.backends.highs import LinearProgram
from engine.solving.formulation import Formulation
from engine.solving.search import parameters
from engine.solving.search.blocks import BlockProblem
from engine.solving.search.coupling import products_with_decisions
from engine.solving.search.diving import Sourcing, dive, in_turn, nearest_integers
from engine.solving.search.placement import Placement
from engine.solving.search.placing import mend, place
from engine.solving.search.trucks import second_look


def suits_relax_and_fix(formulation: Formulation) -> bool:
    """Lots are slow to round among batches, since what is left of one may expire."""
    most = parameters.SMALL_COLUMNS if formulation.network.has_shelf_life else parameters.PATTERN_COLUMNS
    return len(formulation.program) <= most


def relax_and_fix(problem: BlockProblem, closed: Array) -> Array | None:
    """A solution that leaves the `closed` columns unused if it can. It is offered."""
    pattern = _dive_for_pattern(problem, closed)
    return None if pattern is None else _round_lots(problem, pattern, closed)


def jump(problem: BlockProblem, start: Array) -> Array | None:
    """The same by branch and bound, which takes longer and finds patterns that no dive would."""
    state = problem.state
    loose = problem.program.relaxing(state.formulation.mask(Role.LOTS))
    allowance = problem.share_of_cost(parameters.PATTERN_ALLOWANCE, start)
    pattern = Brancher("highs")(loose, state.control, start=start, allowance=allowance, nodes=1).values
    return None if pattern is None else _round_lots(problem, pattern, np.zeros(len(start), dtype=bool))


def _dive_for_pattern(problem: BlockProblem, closed: Array) -> Array | None:
    """A solution in which only the lots have fractions. None at a dead end."""
    formulation, control, values = problem.state.formulation, problem.state.control, np.zeros(len(closed))
    program = problem.part(~closed, values)
    lp = LinearProgram(program, presolve=True, for_diving=True)
    sourcing = Sourcing.among(formulation, ~closed, program.rows)
    trucks = np.flatnonzero(formulation.mask(Role.TRUCKS)[~closed])
    choose = in_turn(sourcing.by_order, sourcing.other_switches, nearest_integers(trucks))
    found = dive(lp, lp.solve(control), choose, control, parameters.TRUCK_PACE, second_look(program.objective[trucks]))
    if found is None:
        return None
    values[~closed] = sourcing.taken(found)
    return values


def _round_lots(problem: BlockProblem, pattern: Array, closed: Array) -> Array | None:
    """Whole lots for one product after another, within the pattern if they fit into it. The result is offered."""
    formulation, control = problem.state.formulation, problem.state.control
    held = formulation.mask(Role.SWITCH, Role.TRUCKS)
    values = np.where(held, np.round(pattern), pattern)
    lots, allowance = formulation.mask(Role.LOTS), problem.share_of_cost(parameters.SOLVER_ALLOWANCE, values)
    for product in products_with_decisions(formulation):
        if not np.any(lots & (formulation.owners == product)):
            continue
        block = problem.columns([product], closed) & ~held
        placed = Brancher("highs")(problem.part(block, values), control, allowance=allowance, nodes=1).values
        if placed is None:
            block, placed = place(problem, product, values, Placement.by_solver, None, whole_trucks=True)
        if placed is None:
            return None
        values[block] = placed
    return mend(problem, values, Placement.finely)
