"""A sheet's rows as the user typed them, with the way back to each cell."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL, Sheet
from engine.case.table import Array
from engine.problems import Place, Severity

UNREADABLE = -math.inf
"""Stands in a cell that has been reported already, so that it is not also called empty."""


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from.

    `place` gives the cell of a row's field. `joined` marks the rows of value sheets, which add values to
    other rows and bring no offer or lane into being.
    """

    place: Callable[[int, str], Place]
    joined: Array


@dataclass(eq=False)
class Typed:
    """One table under inspection. `columns` has every field of the sheet, and is tidied in place."""

    sheet: Sheet
    columns: dict[str, Array]
    origin: Origin
    log: ProblemLog

    def __getitem__(self, field: str) -> Array:
        return self.columns[field]

    def __len__(self) -> int:
        return len(self.origin.joined)

    def frame(self) -> pd.DataFrame:
        return pd.DataFrame({field: pd.Series(values, dtype=values.dtype) for field, values in self.columns.items()})

    def same_keys(self) -> Array:
        """For each row, the first row that has the same keys."""
        first: dict[tuple[str, ...], int] = {}
        keys = zip(*(self[key] for key in self.sheet.key_fields), strict=True)
        return np.array([first.setdefault(names, row) for row, names in enumerate(keys)], dtype=int)

    def holds(self, key: str, names: Iterable[str]) -> Array:
        """Which rows have one of these names, or `All`."""
        known = {*names, ALL}
        return np.array([name in known for name in self[key]], dtype=bool)

    def take(self, mask: Array) -> "Typed":
        kept = np.flatnonzero(mask).tolist()
        origin = Origin(lambda row, field: self.origin.place(kept[row], field), self.origin.joined[kept])
        return Typed(self.sheet, {field: values[mask] for field, values in self.columns.items()}, origin, self.log)

    def flag(
        self, rows: Iterable[int], field: str, message: str | Callable[[int], str], severity: Severity = "error"
    ) -> None:
        """Report a field of these rows, which are given as positions or as a mask."""
        if isinstance(rows, np.ndarray):
            rows = (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist()

        def worded(row: int) -> str:
            text = message if isinstance(message, str) else message(row)
            return text if self.origin.place(row, field).cell else f"{text} See {self.address(row, field)}."

        self.log.add_each(severity, rows, worded, lambda row: self.origin.place(row, field))

    def address(self, row: int, field: str, seen_from: int | None = None) -> str:
        """A cell as a message names it. Rows that came from no file are named by their keys."""
        place = self.origin.place(row, field)
        if place.cell:
            is_elsewhere = seen_from is not None and self.origin.place(seen_from, field).file != place.file
            return f"{place} of {place.file}" if is_elsewhere else str(place)
        names = [name for key in self.sheet.key_fields if (name := self[key][row]) != ALL]
        return f"the row for {', '.join(names) or ALL}"
