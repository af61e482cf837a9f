"""What a solver is asked for, and what it hands back."""

import math
from dataclasses import dataclass

from engine.case.table import Array

POLL = 0.05
"""Seconds between looks at whether a running solver should stop."""
GRACE = 0.7
"""Seconds that a solver gets to hand in its best solution, once told to stop."""
_FEW_NODES = 500


@dataclass(frozen=True, eq=False)
class Request:
    """Minimise, from a feasible `start` if there is one, until the bound is within `allowance` of the best.

    A limit on `nodes` ends the work at the same place on any machine, however busy. If it is `for_bound`, the start
    is good enough, and HiGHS spends nothing on looking for a better solution.
    """

    start: Array | None = None
    allowance: float = 0.0
    nodes: int | None = None
    for_bound: bool = False

    @property
    def is_short(self) -> bool:
        return self.nodes is not None and self.nodes <= _FEW_NODES


@dataclass(frozen=True, eq=False)
class Outcome:
    """The best solution found, if any, and a proven lower bound on the objective: +∞ if there is no solution.

    `finished` is false if the solver was stopped before it had closed the gap that it was allowed.
    """

    values: Array | None = None
    bound: float = -math.inf
    finished: bool = False
