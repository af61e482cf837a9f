"""CBC and HiGHS behind one interface."""

from collections.abc import Callable

import numpy as np

from engine.case.table import Array
from engine.problems import Problem
from engine.solving import cbc, highs
from engine.solving.control import Control
from engine.solving.outcome import Outcome
from engine.solving.program import Program


def solver_notes(solver: str) -> tuple[Problem, ...]:
    """That HiGHS stands in, where CBC was asked for and cannot run."""
    if solver == "cbc" and not cbc.can_run(cbc.BINARY):
        return (Problem("info", "The solver CBC cannot run on this machine, so HiGHS was used."),)
    return ()


def branch(
    program: Program, solver: str, control: Control, *, start: Array | None = None, allowance: float = 0.0
) -> Outcome:
    """Minimise, from a feasible `start` if there is one, until the bound is within `allowance` of the best solution."""
    if control.is_over:
        return Outcome()
    has_choices = np.any(program.integer & (program.lower < program.upper))
    use_cbc = solver == "cbc" and has_choices and cbc.can_run(cbc.BINARY)
    run: Callable[[Program, Array | None, float, Control], Outcome] = cbc.branch if use_cbc else highs.branch
    return run(program, start, allowance, control)
