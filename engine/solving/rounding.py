"""Round a linear program's solution, a few decisions at a time, re-solving after each few."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engine.case.table import MISSING, Array
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, Formulation
from engine.solving.highs import LinearProgram


class Choice(NamedTuple):
    """Push a whole-number column up to `below` + 1, or down to `below`."""

    column: int
    below: float
    up: bool

    def reversed(self) -> "Choice":
        return self._replace(up=not self.up)


Chooser = Callable[[Array, LinearProgram], list[Choice]]
"""The choices still open in a solution, surest first."""


def dive(lp: LinearProgram, values: Array | None, choose: Chooser, control: Control, pace: float) -> Array | None:
    """Make choices until none is open, and leave them in `lp`. None if that runs into a dead end.

    Each step makes the share `pace` of the open choices. At a pace of 0 it makes one, and tries it both ways.
    """
    while values is not None and (choices := choose(values, lp)):
        batch = choices[: math.ceil(pace * len(choices))]
        values = None
        while len(batch) > 1 and (values := _attempt(lp, batch, control)) is None:
            batch = batch[: len(batch) // 2]
        if values is None:
            values = _either_way(lp, choices[0], control, compare=not pace)
    return values


def _impose(lp: LinearProgram, choices: Sequence[Choice]) -> Callable[[], None]:
    """Make the choices, and return what undoes them."""
    columns, below, up = (np.array(part) for part in zip(*choices, strict=True))
    lower, upper = lp.lower[columns], lp.upper[columns]
    lp.set_bounds(columns, np.where(up, below + 1, lower), np.where(up, upper, below))
    return lambda: lp.set_bounds(columns, lower, upper)


def _attempt(lp: LinearProgram, choices: Sequence[Choice], control: Control) -> Array | None:
    undo = _impose(lp, choices)
    values = lp.solve(control)
    if values is None:
        undo()
    return values


def _either_way(lp: LinearProgram, choice: Choice, control: Control, compare: bool) -> Array | None:
    undo = _impose(lp, [choice])
    first = lp.solve(control)
    if first is not None and not compare:
        return first
    undo()
    undo = _impose(lp, [choice.reversed()])
    second = lp.solve(control)
    if first is None or (second is not None and lp.objective @ second < lp.objective @ first):
        return second
    undo()
    _impose(lp, [choice])
    return first


def _positions(formulation: Formulation, columns: Array, group: str) -> Array:
    """Where each of a group's columns stands among the masked `columns`, or MISSING."""
    return np.where(columns, np.cumsum(columns) - 1, MISSING)[formulation.columns[group]]


def _fractional(values: Array) -> Array:
    return np.abs(values - np.round(values)) > NEGLIGIBLE


@dataclass(frozen=True, eq=False)
class Sourcing:
    """The choices of supplier and of lots, among some of a formulation's columns."""

    chosen: Array
    order: Array
    slot: Array
    minimum: Array
    has_terms: Array
    always_counts: Array
    lots: Array
    max_suppliers: int

    @classmethod
    def among(cls, formulation: Formulation, columns: Array) -> Self:
        network, chosen = formulation.network, _positions(formulation, columns, "chosen")
        offers = formulation.tables["chosen"].take(chosen != MISSING)
        rows, lots = formulation.tables["orders"].find(offers), _positions(formulation, columns, "lots")
        always_counts = network.paper_rules | (offers["order_cost"] > 0)
        return cls(
            chosen=chosen[chosen != MISSING],
            order=_positions(formulation, columns, "orders")[rows],
            slot=np.unique(network.processing.find(offers), return_inverse=True)[1],
            minimum=offers["minimum_order"] / formulation.units[formulation.columns["orders"][rows]],
            has_terms=always_counts | (offers["minimum_order"] > 0),
            always_counts=always_counts,
            lots=lots[lots != MISSING],
            max_suppliers=network.max_suppliers,
        )

    def __call__(self, values: Array, lp: LinearProgram) -> list[Choice]:
        return self._suppliers(values, lp) or whole_numbers(self.lots)(values, lp)

    def _suppliers(self, values: Array, lp: LinearProgram) -> list[Choice]:
        """In each slot that breaks a rule, keep the largest order, or drop it if it is too small to be worth its terms."""
        share, ordered = values[self.chosen], values[self.order]
        used = ordered > NEGLIGIBLE
        crowded = np.bincount(self.slot, used)[self.slot] > self.max_suppliers
        unsettled = (crowded | (ordered < self.minimum - NEGLIGIBLE)) & used | (self.always_counts & _fractional(share))
        open_rows = np.flatnonzero(unsettled & (lp.lower[self.chosen] < lp.upper[self.chosen]))
        open_rows = open_rows[np.lexsort((-share[open_rows], -ordered[open_rows]))]
        rows = open_rows[np.unique(self.slot[open_rows], return_index=True)[1]]
        in_slot = np.bincount(self.slot, ordered)[self.slot[rows]]
        keen = np.where(crowded[rows], 0.5 + 0.5 * ordered[rows] / np.maximum(in_slot, NEGLIGIBLE), share[rows])
        keen = np.where(
            self.always_counts[rows] | crowded[rows], keen, ordered[rows] / np.maximum(self.minimum[rows], NEGLIGIBLE)
        )
        return [Choice(self.chosen[rows[at]], 0.0, keen[at] >= 0.5) for at in np.argsort(-keen)]

    def settled(self, values: Array, lp: LinearProgram) -> Array:
        """A rounded solution with each choice at 0 or 1.

        A slot with room left takes the most promising offers that are free to choose, so that flows can still move.
        """
        values, used = values.copy(), values[self.order] > NEGLIGIBLE
        taken = np.where(self.always_counts, values[self.chosen] > 0.5, used)
        ranked = np.lexsort((lp.objective[self.order], self.has_terms, ~taken, self.slot))
        rank = np.empty(len(ranked), dtype=int)
        rank[ranked] = np.arange(len(ranked)) - np.searchsorted(self.slot[ranked], self.slot[ranked])
        values[self.chosen] = taken | (~self.has_terms & (rank < self.max_suppliers))
        return values


def whole_numbers(columns: Array) -> Chooser:
    """Round these columns to the nearest whole number, the nearest first."""

    def choose(values: Array, lp: LinearProgram) -> list[Choice]:
        open_columns = columns[_fractional(values[columns])]
        below, part = np.divmod(values[open_columns], 1)
        return [Choice(open_columns[at], below[at], part[at] >= 0.5) for at in np.argsort(-np.abs(part - 0.5))]

    return choose
