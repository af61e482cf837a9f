"""Groups of PuLP variables, each with one variable for every row of a table."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto

import numpy as np
import pulp

from engine.case.table import MISSING, Array, Table


class Role(Enum):
    """What a group of variables is. The search treats all groups of one role alike."""

    ORDER = auto()
    """Units that are bought."""
    SWITCH = auto()
    """A choice in buying, 0 or 1."""
    LOTS = auto()
    """An order as a whole number of packs."""
    FLOW = auto()
    """Units moved, kept, expired or short."""
    TRUCKS = auto()
    """Whole trucks."""
    LOAD = auto()
    """How moves are divided among trucks and LTL."""
    CURVE = auto()
    """What follows from the flows under uncertain demand: the pieces of a curve, and by how much a target is missed."""
    EASING = auto()
    """How far a limit gives way. Only an elastic model has these."""

    @property
    def is_whole(self) -> bool:
        return self in (Role.SWITCH, Role.LOTS, Role.TRUCKS)


@dataclass(frozen=True, eq=False)
class Variables:
    """A variable for each row of a table. `units` has the size of an ordinary value of each."""

    role: Role
    table: Table
    items: list[pulp.LpVariable]
    units: Array

    def total(self, weights: Array) -> pulp.LpAffineExpression:
        """Σ weight × variable."""
        return pulp.LpAffineExpression([term for term in zip(self.items, weights.tolist(), strict=True) if term[1]])

    def sums(self, rows: Table, weights: Array | float = 1.0) -> list[pulp.LpAffineExpression]:
        """For each of `rows`, Σ weight × variable over the variables that share its keys."""
        return sums(rows, [(self, weights)])

    def take(self, rows: Array) -> "Variables":
        """The variables picked by a mask or by positions."""
        items = [self.items[row] for row in np.arange(len(self.items))[rows].tolist()]
        return Variables(self.role, self.table.take(rows), items, self.units[rows])

    def at(self, rows: Table) -> "Variables":
        """The same variables, counted at these rows."""
        return replace(self, table=rows)


Term = tuple[Variables, Array | float]
"""Variables and their weights."""


def sums(rows: Table, terms: Iterable[Term]) -> list[pulp.LpAffineExpression]:
    """For each of `rows`, Σ weight × variable over the variables of all the terms that share its keys."""
    entries: list[list[tuple[pulp.LpVariable, float]]] = [[] for _ in range(len(rows))]
    for variables, weights in terms:
        each = np.broadcast_to(weights, len(variables.items)).tolist()
        for row, variable, weight in zip(rows.find(variables.table).tolist(), variables.items, each, strict=True):
            if row != MISSING and weight:
                entries[row].append((variable, weight))
    return [pulp.LpAffineExpression(row) for row in entries]
