"""Lay a linear program out from tables: columns and rows that meet wherever their keys agree."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from engine.case.table import MISSING, Array, Table
from engine.solving.backends.program import Program, Rows


@dataclass(frozen=True, eq=False)
class Block:
    """A column for each row of a table, and its coefficient where the block is a term of a sum."""

    table: Table
    columns: Array
    factor: Array | float = 1.0

    def __mul__(self, factor: Array | float) -> "Block":
        return Block(self.table, self.columns, self.factor * factor)

    def __neg__(self) -> "Block":
        return self * -1.0

    def where(self, rows: Array) -> "Block":
        return Block(self.table.take(rows), self.columns[rows], np.broadcast_to(self.factor, len(self.table))[rows])

    def carried(self) -> "Block":
        """The same columns, counted in the next period."""
        block = self.where(self.table["period"] + 1 < len(self.table.names["period"]))
        return Block(block.table.assign(period=block.table["period"] + 1), block.columns, block.factor)


class Layout:
    """Amounts are given in the user's units. A column holds its amount divided by its unit."""

    def __init__(self, unit: float) -> None:
        self.unit = unit
        self._columns: list[Array] = []
        self._rows: list[tuple[Array, ...]] = []
        self._width = self._height = 0

    def add(
        self, table: Table, upper: Array | float = np.inf, lower: Array | float = 0.0, unit: float | None = None
    ) -> Block:
        """Columns of this unit, by default that of quantities. Those of unit 0 are whole numbers."""
        figures = lower, upper, self.unit if unit is None else unit
        self._columns.append(np.array([np.broadcast_to(figure, len(table)) for figure in figures], dtype=float))
        self._width += len(table)
        return Block(table, np.arange(self._width - len(table), self._width))

    def bound(self, rows: Table, terms: Iterable[Block], lower: Array | float, upper: Array | float) -> None:
        """For each of `rows`: lower ≤ Σ terms that share its keys ≤ upper."""
        entries = []
        for term in terms:
            at = rows.find(term.table)
            found = at != MISSING
            entries.append(
                (at[found] + self._height, term.columns[found], np.broadcast_to(term.factor, len(at))[found])
            )
        limits = (np.broadcast_to(limit, len(rows)) for limit in (lower, upper))
        self._rows.append((*map(np.concatenate, zip(*entries, strict=True)), *limits))
        self._height += len(rows)

    def program(self) -> tuple[Program, Array]:
        """The program, with no objective yet, and its columns' units."""
        least, most, units = np.concatenate(self._columns, axis=1)
        whole = units == 0
        units[whole] = 1.0
        row, column, value, lower, upper = map(np.concatenate, zip(*self._rows, strict=True))
        order = np.argsort(row, kind="stable")
        rows = Rows.scaled(row[order], column[order], (value * units[column])[order], lower, upper)
        return Program(np.zeros(len(units)), least / units, most / units, whole, rows), units
