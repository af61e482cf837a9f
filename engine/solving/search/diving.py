"""Diving: round a linear program's solution, a few decisions at a time, re-solving after each few."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engine.case.table import MISSING, Array
from engine.solving.backends.highs import LinearProgram
from engine.solving.control import Control
from engine.solving.formulation import NEGLIGIBLE, Formulation
from engine.solving.search import parameters


class Choice(NamedTuple):
    """Push a whole-number column up to `below` + 1, or down to `below`."""

    column: int
    below: float
    up: bool


Chooser = Callable[[Array, LinearProgram], list[Choice]]
"""The choices still open in a solution, in the order in which to make them."""


def dive(lp: LinearProgram, values: Array | None, choose: Chooser, control: Control, pace: float) -> Array | None:
    """Make choices until none is open, and leave them in `lp`. None if that runs into a dead end.

    Each step makes the share `pace` of the open choices. If that leaves no solution it tries half as many, and in
    the end the opposite of the first.
    """
    while values is not None and (choices := choose(values, lp)):
        count = math.ceil(pace * len(choices))
        while count and (values := _attempt(lp, choices[:count], control)) is None:
            count //= 2
        if values is None:
            values = _attempt(lp, [choices[0]._replace(up=not choices[0].up)], control)
    return values


def _attempt(lp: LinearProgram, choices: Sequence[Choice], control: Control) -> Array | None:
    """Make the choices and solve. They are undone if there is no solution."""
    columns, below, up = (np.array(part) for part in zip(*choices, strict=True))
    lower, upper = lp.lower[columns], lp.upper[columns]
    lp.set_bounds(columns, np.where(up, below + 1, lower), np.where(up, upper, below))
    values = lp.solve(control)
    if values is None:
        lp.set_bounds(columns, lower, upper)
    return values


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
    period: Array
    minimum: Array
    has_terms: Array
    always_counts: Array
    lots: Array
    lot_period: Array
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
            period=offers["period"],
            minimum=offers["minimum_order"] / formulation.units[formulation.columns["orders"][rows]],
            has_terms=always_counts | (offers["minimum_order"] > 0),
            always_counts=always_counts,
            lots=lots[lots != MISSING],
            lot_period=formulation.tables["lots"]["period"][lots != MISSING],
            max_suppliers=network.max_suppliers,
        )

    @property
    def dives(self) -> tuple[tuple[Chooser, float], ...]:
        return (self.by_order, parameters.BOLD_PACE), (self.by_capacity, parameters.CAREFUL_PACE)

    def by_order(self, values: Array, lp: LinearProgram) -> list[Choice]:
        """In each slot that breaks a rule, decide on the largest order."""
        return self._choices(values, lp, values[self.order])

    def by_capacity(self, values: Array, lp: LinearProgram) -> list[Choice]:
        """In each slot that breaks a rule, decide on the supplier with most capacity, which frees the other slots."""
        return self._choices(values, lp, lp.upper[self.order])

    def _choices(self, values: Array, lp: LinearProgram, preference: Array) -> list[Choice]:
        """Early periods come first, as their stock can still make up for later ones. Lots come last."""
        share, ordered = values[self.chosen], values[self.order]
        used = ordered > NEGLIGIBLE
        crowded = used & (np.bincount(self.slot, used)[self.slot] > self.max_suppliers)
        too_small = used & (ordered < self.minimum - NEGLIGIBLE)
        part_paid = self.always_counts & _fractional(share)
        rows = np.flatnonzero((crowded | too_small | part_paid) & (lp.lower[self.chosen] < lp.upper[self.chosen]))
        rows = rows[np.lexsort((-share[rows], -preference[rows]))]
        rows = rows[np.unique(self.slot[rows], return_index=True)[1]]
        rows = rows[np.lexsort((-share[rows], self.period[rows]))]
        keep = crowded | np.where(part_paid, share >= parameters.WORTH_AN_ORDER, ordered >= self.minimum / 2)
        return [Choice(self.chosen[row], 0.0, keep[row]) for row in rows] or self._lots(values)

    def _lots(self, values: Array) -> list[Choice]:
        """One period's lots. Rounding up is the safe way, since the surplus goes to stock."""
        rows = np.flatnonzero(_fractional(values[self.lots]))
        rows = rows[self.lot_period[rows] == self.lot_period[rows].min(initial=np.iinfo(int).max)]
        below, part = np.divmod(values[self.lots[rows]], 1)
        return [Choice(self.lots[rows[at]], below[at], True) for at in np.argsort(-part)]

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


def nearest_integers(columns: Array) -> Chooser:
    """Round these columns to the nearest whole number, the nearest first."""

    def choose(values: Array, lp: LinearProgram) -> list[Choice]:
        open_columns = columns[_fractional(values[columns])]
        below, part = np.divmod(values[open_columns], 1)
        return [Choice(open_columns[at], below[at], part[at] >= 0.5) for at in np.argsort(-np.abs(part - 0.5))]

    return choose
