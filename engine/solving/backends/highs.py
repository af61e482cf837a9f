"""HiGHS, in this process: linear programs that are kept alive and re-solved, and branching."""

import math
import threading
from typing import Any

import highspy
import numpy as np

from engine.case.table import Array
from engine.solving.backends.outcome import GRACE, POLL, Outcome, Request
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control

_Status = highspy.HighsModelStatus
_CHOOSE, _DEVEX = 0, 1
_LEAN = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
"""What does not pay in a short search."""
_FOR_BOUND = _LEAN | {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_pscost_minreliable": 2,
}
_UNWATCHED_COLUMNS = 10_000
"""A linear program up to this size is solved too quickly to be worth watching for a stop."""


def _silent() -> highspy.Highs:
    highs = highspy.Highs()
    highs.silent()
    return highs


def _load(program: Program, *, relaxed: bool) -> highspy.Highs:
    highs, rows = _silent(), program.rows
    highs.passModel(
        len(program),
        len(rows),
        len(rows.value),
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        program.objective,
        program.lower,
        program.upper,
        rows.lower,
        rows.upper,
        np.searchsorted(rows.row, np.arange(len(rows))).astype(np.int32),
        rows.column.astype(np.int32),
        rows.value,
        (program.integer & (not relaxed)).astype(np.int32),
    )
    return highs


def release_thread() -> None:
    """Call this last in any thread that has run HiGHS. On Windows, a thread that ends without it can deadlock."""
    highspy.Highs.resetThreadScheduler(False)


def _run_watched(highs: highspy.Highs, control: Control) -> bool:
    """Solve in a thread, so that we can walk away if HiGHS is slow to notice a stop. False if we did."""

    def run() -> None:
        try:
            highs.run()
        finally:
            release_thread()

    highs.setOptionValue("threads", 1)  # Idle workers would spin on the cores that our other solves need.
    thread = threading.Thread(target=run, name="highs")
    thread.start()
    while thread.is_alive() and not control.is_over:
        thread.join(POLL)
    if thread.is_alive():
        highs.setOptionValue("time_limit", 0.0)
        thread.join(GRACE)
    return not thread.is_alive()


class LinearProgram:
    """A program without its whole-number rules. After a change, it is solved again from the last basis."""

    def __init__(self, program: Program, *, presolve: bool = False, for_diving: bool = False) -> None:
        """`for_diving` trusts our own scaling and prices more roughly. That is quicker, and no proof rests on it."""
        self.objective = program.objective
        self.lower, self.upper = program.lower.copy(), program.upper.copy()
        self.infeasible = False
        self._highs = _load(program, relaxed=True)
        self._highs.setOptionValue("presolve", "on" if presolve else "off")
        if for_diving:
            self._highs.setOptionValue("simplex_scale_strategy", 0)
            self._highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)

    def set_objective(self, weights: Array) -> None:
        """The last basis stays feasible, so HiGHS is left to choose the primal simplex method."""
        self.objective = weights
        self._highs.setOptionValue("simplex_strategy", _CHOOSE)
        self._highs.changeColsCost(len(weights), np.arange(len(weights), dtype=np.int32), weights)

    def set_bounds(self, columns: Array, lower: Array | float, upper: Array | float) -> None:
        self.lower[columns], self.upper[columns] = lower, upper
        self._highs.changeColsBounds(len(columns), columns.astype(np.int32), self.lower[columns], self.upper[columns])

    def release(self, program: Program) -> None:
        """Undo a dive: give the whole-number columns the bounds that they have in this program."""
        integers = np.flatnonzero(program.integer)
        self.set_bounds(integers, program.lower[integers], program.upper[integers])

    def add_rows(self, rows: Rows) -> None:
        starts = np.searchsorted(rows.row, np.arange(len(rows))).astype(np.int32)
        self._highs.addRows(
            len(rows), rows.lower, rows.upper, len(rows.value), starts, rows.column.astype(np.int32), rows.value
        )

    def delete_rows(self, rows: Array) -> None:
        self._highs.deleteRows(len(rows), rows.astype(np.int32))

    def set_row_lower(self, row: int, lower: float) -> None:
        self._highs.changeRowBounds(row, lower, math.inf)

    def solve(self, control: Control, cutoff: float = math.inf) -> Array | None:
        """The optimal values. None if it was stopped or failed, or, with `infeasible` set, if there are none.

        It may also give up, with None, once the objective is sure to be above `cutoff`.
        """
        highs, self.infeasible = self._highs, False
        if control.is_over:
            return None
        highs.setOptionValue("time_limit", highs.getRunTime() + control.seconds_left)
        highs.setOptionValue("objective_bound", cutoff)
        if len(self.lower) <= _UNWATCHED_COLUMNS:
            highs.run()
        elif not _run_watched(highs, control):
            self._highs = _silent()  # The one we walked away from is still running, and must not be touched.
            return None
        status = highs.getModelStatus()
        self.infeasible = status == _Status.kInfeasible
        return np.array(highs.getSolution().col_value) if status == _Status.kOptimal else None

    @property
    def value(self) -> float:
        return self._highs.getObjectiveValue()

    def prices(self) -> Array:
        return np.array(self._highs.getSolution().row_dual)

    def reduced_costs(self) -> Array:
        return np.array(self._highs.getSolution().col_dual)


def with_integers_held(program: Program, values: Array, control: Control) -> Array | None:
    """The best solution that has the same whole numbers as `values`, or None."""
    whole = np.clip(np.round(values), program.lower, program.upper)
    return LinearProgram(program.fixing(program.integer, whole), presolve=True).solve(control)


def branch(program: Program, request: Request, control: Control) -> Outcome:
    """Branch and bound."""
    highs = _load(program, relaxed=False)
    options = {"mip_rel_gap": 0.0, "mip_abs_gap": request.allowance, "mip_feasibility_tolerance": 1e-7}
    if request.nodes is not None:
        options["mip_max_nodes"] = request.nodes
    if request.for_bound:
        options |= _FOR_BOUND
    elif request.is_short:
        options |= _LEAN
    for name, value in (options | {"time_limit": control.seconds_left}).items():
        highs.setOptionValue(name, value)
    if (start := request.start) is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    seen: dict[str, Any] = {}

    def improved(event: Any) -> None:
        seen["values"] = np.array(event.data_out.mip_solution)

    highs.cbMipImprovingSolution += improved
    highs.cbMipInterrupt += lambda event: event.interrupt(control.is_over)
    if not _run_watched(highs, control):
        return Outcome(seen.get("values"))

    status, info = highs.getModelStatus(), highs.getInfo()
    if status == _Status.kInfeasible:
        return Outcome(bound=math.inf, finished=True)
    found = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    values = np.array(highs.getSolution().col_value) if found else None
    if not program.integer.any():
        bound = info.objective_function_value if status == _Status.kOptimal else -math.inf
    else:
        bound = info.mip_dual_bound if math.isfinite(info.mip_dual_bound) else -math.inf
    return Outcome(values, bound, finished=status == _Status.kOptimal)
