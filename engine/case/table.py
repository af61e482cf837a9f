"""A keyed table of arrays, with names held as positions so that joins are cheap."""

import math
from collections.abc import Mapping, Sequence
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


@lru_cache(maxsize=64)
def _categories(names: tuple[str, ...]) -> pd.CategoricalDtype:
    return pd.CategoricalDtype(pd.Index(names, dtype=str))


def _positions(names: tuple[str, ...], values: pd.Series) -> Array:
    categories = _categories(names)
    if isinstance(values.array, pd.Categorical) and values.array.categories is categories.categories:
        return values.array.codes.astype(int)
    return categories.categories.get_indexer(pd.Index(values))


@dataclass(frozen=True, eq=False)
class Table:
    """Rows with distinct keys. A key column holds positions in `names`; any other column holds values."""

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
            str(field): _positions(names[str(field)], values) if field in keys else values.to_numpy()
            for field, values in frame.items()
        }
        return cls(names, tuple(keys), columns)

    def __len__(self) -> int:
        return len(self.columns[self.keys[0]])

    def __getitem__(self, field: str) -> Array:
        return self.columns[field]

    def code(self, keys: Sequence[str]) -> Array:
        """One number per row for these of its keys, equal where the names are equal."""
        codes = np.zeros(len(self), dtype=np.int64)
        for key in keys:
            codes = codes * len(self.names[key]) + self[key]
        return codes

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
        wanted = other.code(self.keys)
        at = np.minimum(np.searchsorted(codes, wanted), len(codes) - 1)
        return np.where(codes[at] == wanted, order[at], MISSING)

    def lookup(self, field: str, other: "Table", default: Any = math.nan) -> Array:
        """This table's `field` for each row of `other`."""
        return np.append(self[field], default)[self.find(other)]

    def total(self, other: "Table", values: Array) -> Array:
        """For each row here, the sum of `values` over the rows of `other` that share its keys."""
        at = self.find(other)
        found = at != MISSING
        return np.bincount(at[found], weights=values[found], minlength=len(self)).astype(float)

    def take(self, rows: Array) -> "Table":
        """The rows picked by a mask or by positions."""
        return Table(self.names, self.keys, {field: values[rows] for field, values in self.columns.items()})

    def assign(self, **columns: Array) -> "Table":
        return Table(self.names, self.keys, {**self.columns, **columns})

    def label(self, row: int) -> dict[str, str]:
        """The names in one row's key."""
        return {key: self.names[key][self[key][row]] for key in self.keys}

    def frame(self, fields: Sequence[str] | None = None) -> pd.DataFrame:
        """A data frame in which keys are categories, so that they sort and group in the user's order."""
        return pd.DataFrame(
            {
                field: pd.Categorical.from_codes(self[field], dtype=_categories(self.names[field]))
                if field in self.keys
                else self[field]
                for field in fields or self.columns
            }
        )
