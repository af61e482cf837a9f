"""Controlled rounding: each figure goes up or down to a whole number, and so does each total that people will check.

The totals at the two ends of a set of lanes make a flow network, so such a rounding always exists, and the linear
program for it has whole numbers as its solution. A third set of totals may leave none, and needs branching.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.table import Array, Table
from engine.solving.backends import highs
from engine.solving.backends.outcome import Request
from engine.solving.backends.program import Program, Rows
from engine.solving.control import Control

NOISE = 1e-5
"""A figure this near to a whole number is that number."""
_MOST_NODES = 200
_WEIGHT_OF_A_WISH = 100.0


@dataclass(frozen=True, eq=False)
class Totals:
    """Lines added up by site and period. `cells` has a row for each total, with the period varying fastest.

    `wished` is how far each running total had best be off, where it should match one that is rounded already.
    """

    lines: Table
    cells: Table
    wished: Array | None = None

    @classmethod
    def of(cls, lines: Table, keys: Sequence[str]) -> "Totals":
        return cls(lines, Table.distinct(lines.names, (*keys, "period"), [lines]))

    @property
    def sites(self) -> Array:
        return self.cells.code(self.cells.keys[:-1])

    def totals(self, values: Array) -> Array:
        return self.cells.total(self.lines, values)

    def running(self, values: Array) -> Array:
        return pd.Series(self.totals(values)).groupby(self.sites).cumsum().to_numpy()


def round_down(values: Array) -> Array:
    return np.floor(values + NOISE)


def round_up(values: Array) -> Array:
    return np.ceil(values - NOISE)


def controlled_rounding(values: Array, totalled: Sequence[Totals]) -> Array | None:
    """Whole numbers that leave every line, total and running total less than one unit off. None if none were found."""
    program = _program(values, totalled)
    if len(totalled) > 2:
        solution = highs.branch(program, Request(allowance=np.inf, nodes=_MOST_NODES), Control()).values
    else:
        solution = highs.LinearProgram(program, presolve=True).solve(Control())
        highs.release_thread()
    return None if solution is None else np.round(solution[: len(values)]) + 0.0


def _program(values: Array, totalled: Sequence[Totals]) -> Program:
    """The columns are the lines, and then for each set the totals and the running totals."""
    exact, costs, rows = [values], [_cost_of_going_up(values)], Rows.none()
    for sums in totalled:
        rows += _adding_up(sums, first_column=sum(map(len, exact)))
        totals, running = sums.totals(values), sums.running(values)
        exact += [totals, running]
        costs.append(_cost_of_going_up(totals))
        if sums.wished is None:
            costs.append(_cost_of_going_up(running))
        else:
            costs.append(_WEIGHT_OF_A_WISH * _cost_of_going_up(running, sums.wished))
    figures = np.concatenate(exact)
    is_whole = np.ones(len(figures), dtype=bool)
    return Program(np.concatenate(costs), round_down(figures), round_up(figures), is_whole, rows)


def _cost_of_going_up(values: Array, wished: Array | float = 0.0) -> Array:
    """How much further from the wish it is to round up than to round down."""
    return np.abs(round_up(values) - values - wished) - np.abs(round_down(values) - values - wished)


def _adding_up(sums: Totals, first_column: int) -> Rows:
    """Σ lines = total, and then: the running total before + total = running total."""
    count = len(sums.cells)
    cells = np.arange(count)
    totals, running = first_column + cells, first_column + count + cells
    following = np.flatnonzero(np.diff(sums.sites) == 0) + 1
    entries = [
        (sums.cells.find(sums.lines), np.arange(len(sums.lines)), 1.0),
        (cells, totals, -1.0),
        (count + following, running[following - 1], 1.0),
        (count + cells, totals, 1.0),
        (count + cells, running, -1.0),
    ]
    return Rows.summed(
        np.concatenate([rows for rows, _, _ in entries]),
        np.concatenate([columns for _, columns, _ in entries]),
        np.concatenate([np.full(len(rows), sign) for rows, _, sign in entries]),
        np.zeros(2 * count),
        np.zeros(2 * count),
    )
