"""A keyed table of arrays, with names held as positions so that joins are cheap."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import NDArray

Array = NDArray[Any]
Names = Mapping[str, tuple[str, ...]]
"""Every name of each key field ('product', 'period', …), in the order shown to the user."""

MISSING = -1


def dot(weights: Array, values: Array) -> float:
    """Σ weight × value. Unlike `@`, it wakes no threads to compete with the solvers."""
    return float(np.multiply(weights, values).sum())


def spans(first: Array, end: Array) -> tuple[Array, Array]:
    """Every whole number from each `first` up to but not including its `end`, after the row that it belongs to."""
    lengths = np.maximum(end - first, 0)
    rows = np.repeat(np.arange(len(lengths)), lengths)
    return rows, np.arange(len(rows)) + (first + lengths - np.cumsum(lengths))[rows]


def _codes(names: Names, keys: Sequence[str], rows: "Table") -> Array:
    codes, is_named = np.zeros(len(rows), dtype=np.int64), np.ones(len(rows), dtype=bool)
    for key in keys:
        codes = codes * len(names[key]) + rows[key]
        is_named &= (rows[key] >= 0) & (rows[key] < len(names[key]))
    return np.where(is_named, codes, MISSING)


@lru_cache(maxsize=64)
def _categories(names: tuple[str, ...]) -> tuple[pd.CategoricalDtype, Array, Array]:
    """The different names, each name's code among those, and the first position of each code and of MISSING."""
    codes, different = pd.Index(names, dtype=str).factorize()
    return pd.CategoricalDtype(pd.Index(different)), codes, np.append(np.unique(codes, return_index=True)[1], MISSING)


def positions(names: tuple[str, ...], values: pd.Series) -> Array:
    """Where each value first stands among the names, or MISSING."""
    dtype, _, first = _categories(names)
    if not isinstance(values.array, pd.Categorical):
        return first[dtype.categories.get_indexer(pd.Index(values))]
    if values.array.categories is dtype.categories:
        return first[values.array.codes]
    known, categories = _first_positions(names), values.array.categories.tolist()
    return np.array([*(known.get(name, MISSING) for name in categories), MISSING])[values.array.codes]


@lru_cache(maxsize=64)
def _first_positions(names: tuple[str, ...]) -> dict[str, int]:
    return {name: position for position, name in reversed(list(enumerate(names)))}


def _categorical(names: tuple[str, ...], at: Array) -> pd.Categorical:
    dtype, codes, _ = _categories(names)
    return pd.Categorical.from_codes(np.append(codes, MISSING)[at], dtype=dtype)


@dataclass(frozen=True, eq=False)
class Table:
    """Rows with keys. A key column holds positions in `names`; any other column holds values.

    A table that others are looked up in or totalled onto has no two rows with the same keys.
    """

    names: Names
    keys: tuple[str, ...]
    columns: Mapping[str, Array]

    @classmethod
    def grid(cls, names: Names, keys: Sequence[str]) -> Self:
        """Every combination of names, with the last key varying fastest."""
        return cls.from_codes(names, keys, np.arange(math.prod(len(names[key]) for key in keys)))

    @classmethod
    def from_codes(cls, names: Names, keys: Sequence[str], codes: Array) -> Self:
        """The rows that `code` gave these numbers."""
        shape = [max(len(names[key]), 1) for key in keys]
        return cls(names, tuple(keys), dict(zip(keys, np.unravel_index(codes, shape), strict=True)))

    @classmethod
    def from_frame(cls, names: Names, keys: Sequence[str], frame: pd.DataFrame | Mapping[str, pd.Series]) -> Self:
        """The inverse of `frame`. An unknown name becomes MISSING."""
        columns = {
            str(field): positions(names[str(field)], values) if field in keys else values.to_numpy()
            for field, values in frame.items()
        }
        return cls(names, tuple(keys), columns)

    @classmethod
    def distinct(cls, names: Names, keys: Sequence[str], tables: Iterable["Table"]) -> Self:
        """Each combination of these keys that any of the tables has, once, with the last key varying fastest."""
        codes = np.unique(np.concatenate([_codes(names, keys, table) for table in tables]))
        return cls.from_codes(names, keys, codes[codes != MISSING])

    @classmethod
    def stacked(cls, tables: Sequence["Table"], fields: Sequence[str]) -> Self:
        """These fields of several tables, one after another, under the keys of the first."""
        columns = {field: np.concatenate([table[field] for table in tables]) for field in fields}
        return cls(tables[0].names, tables[0].keys, columns)

    def __len__(self) -> int:
        return len(self.columns[self.keys[0]])

    def __getitem__(self, field: str) -> Array:
        return self.columns[field]

    def code(self, keys: Sequence[str]) -> Array:
        """One number per row for these of its keys, equal where the names are equal.

        It is MISSING where a position has no name, such as the period after the last.
        """
        return _codes(self.names, keys, self)

    @cached_property
    def _sorted(self) -> tuple[Array, Array]:
        codes = self.code(self.keys)
        order = np.argsort(codes, kind="stable")
        return codes[order], order

    def find(self, other: "Table") -> Array:
        """For each row of `other`, the position of the row here with the same keys, or MISSING."""
        codes, order = self._sorted
        if not len(codes):
            return np.full(len(other), MISSING)
        wanted = _codes(self.names, self.keys, other)
        at = np.minimum(np.searchsorted(codes, wanted), len(codes) - 1)
        return np.where((codes[at] == wanted) & (wanted != MISSING), order[at], MISSING)

    def join(self, other: "Table", keys: Sequence[str]) -> tuple[Array, Array]:
        """The positions, here and in `other`, of every pair of rows that agree in these keys. Ours are in order."""
        ours, theirs = self.code(keys), _codes(self.names, keys, other)
        order = np.argsort(theirs, kind="stable")
        first, end = (np.searchsorted(theirs[order], ours, side) for side in ("left", "right"))
        rows, at = spans(first, np.where(ours == MISSING, first, end))
        return rows, order[at]

    def lookup(self, field: str, other: "Table", default: Any = math.nan) -> Array:
        """This table's `field` for each row of `other`."""
        return np.append(self[field], default)[self.find(other)]

    def total(self, other: "Table", values: Array) -> Array:
        """For each row here, the sum of `values` over the rows of `other` that share its keys."""
        at = self.find(other)
        found = at != MISSING
        return np.bincount(at[found], weights=values[found], minlength=len(self)).astype(float)

    def count(self, other: "Table") -> Array:
        """For each row here, how many rows of `other` share its keys."""
        return self.total(other, np.ones(len(other)))

    def take(self, rows: Array) -> "Table":
        """The rows picked by a mask or by positions."""
        return Table(self.names, self.keys, {field: values[rows] for field, values in self.columns.items()})

    def assign(self, **columns: Array) -> "Table":
        return Table(self.names, self.keys, {**self.columns, **columns})

    def keyed(self, keys: Sequence[str], names: Names | None = None) -> "Table":
        """The same rows under other keys."""
        return Table(names or self.names, tuple(keys), self.columns)

    def later(self, periods: Array | int) -> "Table":
        """The same rows, so many periods on. Those that pass an end of the plan match no row of another table."""
        return self.assign(period=self["period"] + np.asarray(periods, dtype=np.int64))

    def label(self, row: int) -> dict[str, str]:
        """The names in one row's key."""
        return {key: self.names[key][self[key][row]] for key in self.keys}

    def frame(self, fields: Sequence[str] | None = None) -> pd.DataFrame:
        """A data frame in which keys are categories, so that they sort and group in the user's order."""
        return pd.DataFrame(
            {
                field: _categorical(self.names[field], self[field]) if field in self.keys else self[field]
                for field in fields or self.columns
            }
        )
