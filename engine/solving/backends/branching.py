"""CBC and HiGHS behind one interface."""

import math
from dataclasses import replace

import numpy as np

from engine.case.table import Array
from engine.problems import Problem, SolverError
from engine.solving.backends import cbc, highs
from engine.solving.backends.outcome import Outcome, Request
from engine.solving.backends.program import Program
from engine.solving.control import Control


class Brancher:
    """Branches with the chosen solver. Where CBC cannot run, or dies, HiGHS takes over and `notes` says so."""

    def __init__(self, solver: str) -> None:
        self.notes: tuple[Problem, ...] = ()
        self._use_cbc = solver == "cbc"
        if self._use_cbc and not cbc.can_run(cbc.BINARY):
            self._give_up_cbc(Problem("info", "The solver CBC cannot run on this machine, so HiGHS was used."))

    @property
    def solver(self) -> str:
        return "cbc" if self._use_cbc else "highs"

    def __call__(
        self,
        program: Program,
        control: Control,
        *,
        start: Array | None = None,
        allowance: float = 0.0,
        nodes: int | None = None,
        for_bound: bool = False,
    ) -> Outcome:
        """Branch and bound. `Request` explains the keywords."""
        if control.is_over:
            return Outcome()
        if start is not None and not program.admits(start):
            start = None
        request, outcome = Request(start, allowance, nodes, for_bound), None
        if self._use_cbc and np.any(program.integer & (program.lower < program.upper)):
            try:
                outcome = cbc.branch(program, request, control)
            except SolverError as error:
                self._give_up_cbc(Problem("warning", f"{error} HiGHS took over, and no plan was lost."))
        if outcome is None or _is_doubtful(outcome, program, start):
            outcome = highs.branch(program, request, control)
        if outcome.values is not None and not program.admits(outcome.values):
            # A solver that is stopped may hand in the right whole numbers with the wrong flows.
            outcome = replace(outcome, values=highs.with_integers_held(program, outcome.values, control.winding_down()))
        return Outcome(outcome.values) if start is not None and _is_doubtful(outcome, program, start) else outcome

    def _give_up_cbc(self, note: Problem) -> None:
        self._use_cbc, self.notes = False, (note,)


def _is_doubtful(outcome: Outcome, program: Program, start: Array | None) -> bool:
    """A bound that cuts off a known solution is wrong, and a claim of infeasibility is worth a second opinion."""
    if start is None:
        return outcome.bound == math.inf
    incumbent = float(program.objective @ start)
    return outcome.bound > incumbent + 1e-6 * max(abs(incumbent), 1.0)
