"""A PuLP model as arrays, scaled so that the user's choice of units does not reach a solver."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pulp

from engine.case.table import Array, dot

_TOLERANCE = 1e-5
_ROUNDING = 1e-7
"""A row may also be out by this share of the size of its terms."""


@dataclass(frozen=True, eq=False)
class Linear:
    """weights · x + constant"""

    weights: Array
    constant: float = 0.0

    def __call__(self, values: Array) -> float:
        return dot(self.weights, values) + self.constant


@dataclass(frozen=True, eq=False)
class Rows:
    """lower ≤ A x ≤ upper, with A's entries in row order."""

    row: Array
    column: Array
    value: Array
    lower: Array
    upper: Array

    @classmethod
    def scaled(cls, row: Array, column: Array, value: Array, lower: Array, upper: Array) -> Self:
        """Rows divided through so that each one's entries lie around 1."""
        row, column, value = (entries[value != 0] for entries in (row, column, value))
        counts = np.maximum(np.bincount(row, minlength=len(lower)), 1)
        scale = 2.0 ** np.round(np.bincount(row, np.log2(np.abs(value)), len(lower)) / counts)
        return cls(row, column, value / scale[row], lower / scale, upper / scale)

    @classmethod
    def summed(cls, row: Array, column: Array, value: Array, lower: Array, upper: Array) -> Self:
        """The same from entries in any order, adding up those that share a row and a column."""
        width = column.max(initial=0) + 1
        places, position = np.unique(row * width + column, return_inverse=True)
        totals, sizes = np.bincount(position, value, len(places)), np.bincount(position, np.abs(value), len(places))
        return cls.scaled(
            *np.divmod(places, width), np.where(np.abs(totals) > 1e-12 * sizes, totals, 0.0), lower, upper
        )

    @classmethod
    def none(cls) -> Self:
        return cls(np.zeros(0, dtype=int), np.zeros(0, dtype=int), np.zeros(0), np.zeros(0), np.zeros(0))

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, rows: Array) -> "Rows":
        """The masked rows."""
        kept = rows[self.row]
        positions = np.cumsum(rows) - 1
        return Rows(positions[self.row[kept]], self.column[kept], self.value[kept], self.lower[rows], self.upper[rows])

    def __add__(self, other: "Rows") -> "Rows":
        return Rows(
            np.append(self.row, other.row + len(self)),
            np.append(self.column, other.column),
            np.append(self.value, other.value),
            np.append(self.lower, other.lower),
            np.append(self.upper, other.upper),
        )

    def emptying(self, rows: Array) -> "Rows":
        """With the masked rows kept in their places, but without entries or limits."""
        kept, lower, upper = (
            ~rows[self.row],
            np.where(rows, -math.inf, self.lower),
            np.where(rows, math.inf, self.upper),
        )
        return Rows(self.row[kept], self.column[kept], self.value[kept], lower, upper)

    def distinct(self) -> "Rows":
        """Without the rows that are a multiple of an earlier one."""
        weights = np.random.default_rng(0).random(self.column.max(initial=0) + 1)
        sizes = np.maximum(np.bincount(self.row, np.abs(self.value), len(self)), _ROUNDING)
        fingerprints = np.column_stack([self.activity(weights), self.lower, self.upper]) / sizes[:, np.newaxis]
        first = np.unique(fingerprints.round(11), axis=0, return_index=True)[1]
        return self.take(np.isin(np.arange(len(self)), first))

    def involving(self, columns: Array) -> Array:
        """Which rows have an entry in one of the masked columns."""
        return np.bincount(self.row[columns[self.column]], minlength=len(self)) > 0

    def activity(self, values: Array) -> Array:
        return np.bincount(self.row, self.value * values[self.column], len(self))

    def broken(self, values: Array) -> Array:
        """Which rows these values break by more than a solver's tolerances."""
        terms = self.value * values[self.column]
        activity = np.bincount(self.row, terms, len(self))
        room = _TOLERANCE + _ROUNDING * np.bincount(self.row, np.abs(terms), len(self))
        return (activity < self.lower - room) | (activity > self.upper + room)

    def headroom(self, values: Array) -> Array:
        """How far each column alone could rise before it broke a row."""
        activity, room = self.activity(values), np.full(len(values), math.inf)
        limits = np.where(self.value > 0, self.upper[self.row], self.lower[self.row])
        np.minimum.at(room, self.column, (limits - activity[self.row]) / self.value)
        return room

    def worth(self, prices: Array, columns: int) -> Array:
        """What each column's entries come to at these prices for the rows."""
        return np.bincount(self.column, self.value * prices[self.row], columns)


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise objective · x, within the rows and the columns' bounds, with whole numbers where `integer`."""

    objective: Array
    lower: Array
    upper: Array
    integer: Array
    rows: Rows

    def __len__(self) -> int:
        return len(self.lower)

    def part(self, columns: Array, values: Array, rows: Array | None = None) -> "Program":
        """The program in the masked `columns` alone, with the others held at `values`.

        It keeps the masked `rows`, by default those that involve one of its columns.
        """
        full = self.rows
        inside = columns[full.column]
        if rows is None:
            rows = full.involving(columns)
        held = full.activity(np.where(columns, 0.0, values))
        kept = inside & rows[full.row]
        part = Rows(
            (np.cumsum(rows) - 1)[full.row[kept]],
            (np.cumsum(columns) - 1)[full.column[kept]],
            full.value[kept],
            (full.lower - held)[rows],
            (full.upper - held)[rows],
        )
        return Program(self.objective[columns], self.lower[columns], self.upper[columns], self.integer[columns], part)

    def compact(self) -> "Program":
        """The same program, with each row that has one entry turned into a bound on its column."""
        rows = self.rows
        is_single = np.bincount(rows.row, minlength=len(rows)) == 1
        single, lower, upper = rows.take(is_single), self.lower.copy(), self.upper.copy()
        limits = single.lower / single.value, single.upper / single.value
        np.maximum.at(lower, single.column, np.minimum(*limits))
        np.minimum.at(upper, single.column, np.maximum(*limits))
        lower = np.where(self.integer, np.ceil(lower - _TOLERANCE), lower)
        upper = np.where(self.integer, np.floor(upper + _TOLERANCE), upper)
        upper = np.where(lower - upper <= _TOLERANCE / 10, np.maximum(lower, upper), upper)
        return Program(self.objective, lower, upper, self.integer, rows.take(~is_single))

    def admits(self, values: Array) -> bool:
        """Whether these values are a solution, to within a solver's tolerances."""
        is_whole = np.all(np.abs(values - np.round(values))[self.integer] <= _TOLERANCE)
        return bool(is_whole and not self.out_of_bounds(values).any() and not self.rows.broken(values).any())

    def out_of_bounds(self, values: Array) -> Array:
        return ~((self.lower - _TOLERANCE <= values) & (values <= self.upper + _TOLERANCE))

    def elastic(self, rows: Array, prices: Array) -> "Program":
        """The same program, with a column, at its row's price, by which each limit of the masked rows can give way."""
        own = self.rows
        above, below = (np.flatnonzero(rows & np.isfinite(limit)) for limit in (own.upper, own.lower))
        count = len(above) + len(below)
        row = np.concatenate([own.row, above, below])
        column = np.append(own.column, len(self) + np.arange(count))
        value = np.concatenate([own.value, -np.ones(len(above)), np.ones(len(below))])
        order = np.argsort(row, kind="stable")
        return Program(
            np.concatenate([self.objective, prices[above], prices[below]]),
            np.append(self.lower, np.zeros(count)),
            np.append(self.upper, np.full(count, math.inf)),
            np.append(self.integer, np.zeros(count, dtype=bool)),
            Rows(row[order], column[order], value[order], own.lower, own.upper),
        )

    def merged(self, position: Array, ratio: Array) -> "Program":
        """The program in fewer columns, where each old one is `ratio` times the new one at its `position`."""
        count, rows = position.max(initial=-1) + 1, self.rows
        if count == len(self):
            return self
        lower, upper = np.full(count, -math.inf), np.full(count, math.inf)
        np.maximum.at(lower, position, self.lower / ratio)
        np.minimum.at(upper, position, self.upper / ratio)
        rows = Rows.summed(rows.row, position[rows.column], rows.value * ratio[rows.column], rows.lower, rows.upper)
        objective, integer = (np.bincount(position, each, count) for each in (self.objective * ratio, self.integer))
        return Program(objective, lower, upper, integer > 0, rows.distinct())

    def relaxing(self, columns: Array) -> "Program":
        """The same program with fractions allowed in the masked `columns`."""
        return replace(self, integer=self.integer & ~columns)

    def fixing(self, columns: Array, values: Array) -> "Program":
        """The same program with the masked `columns` held at `values`."""
        return replace(self, lower=np.where(columns, values, self.lower), upper=np.where(columns, values, self.upper))


class Columns:
    """PuLP variables in a fixed order. A column holds its variable's value divided by its unit."""

    def __init__(self, variables: Sequence[pulp.LpVariable], units: Array) -> None:
        self.variables = variables
        self.units = 2.0 ** np.round(np.log2(units))
        self._position = {id(variable): column for column, variable in enumerate(variables)}

    def linear(self, expression: pulp.LpAffineExpression) -> Linear:
        weights = np.zeros(len(self.units))
        weights[[self._position[id(variable)] for variable in expression]] = list(expression.values())
        return Linear(weights * self.units, expression.constant)

    def rows(self, constraints: Iterable[pulp.LpConstraint]) -> Rows:
        columns: list[int] = []
        values: list[float] = []
        counts, limits, senses = [], [], []
        for constraint in constraints:
            terms = constraint.expr
            counts.append(len(terms))
            columns += map(self._position.__getitem__, map(id, terms))
            values += terms.values()
            limits.append(-constraint.constant)
            senses.append(constraint.sense)
        column, limit, sense = np.array(columns, dtype=np.int64), np.array(limits, dtype=float), np.array(senses)
        return Rows.scaled(
            np.repeat(np.arange(len(counts)), counts),
            column,
            np.array(values, dtype=float) * self.units[column],
            np.where(sense == pulp.LpConstraintLE, -math.inf, limit),
            np.where(sense == pulp.LpConstraintGE, math.inf, limit),
        )

    def program(self, problem: pulp.LpProblem) -> Program:
        """A PuLP problem in these variables, which minimises its objective if it has one."""
        lower = [-math.inf if variable.lowBound is None else variable.lowBound for variable in self.variables]
        upper = [math.inf if variable.upBound is None else variable.upBound for variable in self.variables]
        return Program(
            self.linear(pulp.LpAffineExpression(problem.objective)).weights,
            np.array(lower) / self.units,
            np.array(upper) / self.units,
            np.array([variable.cat == pulp.LpInteger for variable in self.variables]),
            self.rows(problem.constraints()),
        )
