"""Spell out `All`: a row with fewer of them overrides a more general one, column by column."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.case.axes import Axis
from engine.case.schema import Column, Kind, Overlap
from engine.case.table import MISSING, Array, Names, Table
from engine.case.typed import Typed
from engine.problems import Code, Severity


@dataclass(frozen=True)
class Expansion:
    """A sheet with one row per combination of names that it covers. Empty values are still NaN.

    Where rows do not override each other, a combination has a row for each typed row that covers it.

    By column field, `sources` gives the typed row behind each value (or MISSING), and `clashes` the pairs
    of equally specific typed rows that disagree. `origins` gives the most specific typed row behind each row.
    `overreaching` marks the typed rows that also cover offers or lanes that do not exist, and `unmatched` those that
    cover nothing else.
    """

    table: Table
    sources: Mapping[str, Array]
    clashes: Mapping[str, list[tuple[int, int]]]
    origins: Array
    overreaching: Array
    unmatched: Array
    breadth: Array
    """How general each typed row is. The least general of those that cover a combination wins."""

    def take(self, rows: Array) -> "Expansion":
        sources = {field: source[rows] for field, source in self.sources.items()}
        return replace(self, table=self.table.take(rows), sources=sources, origins=self.origins[rows])

    def flag(
        self,
        typed: Typed,
        faulty: Array,
        field: str,
        message: str | Callable[[int], str],
        severity: Severity = "error",
        code: Code | None = None,
    ) -> None:
        """Report once each typed row behind these rows. A message is worded from the first of them."""
        at = np.flatnonzero(faulty)
        sources = self.sources.get(field, self.origins)[at]
        rows, first = np.unique(np.where(sources == MISSING, self.origins[at], sources), return_index=True)
        example = dict(zip(rows.tolist(), at[first].tolist(), strict=True))
        worded = message if isinstance(message, str) else lambda row: message(example[row])
        typed.flag(rows, field, worded, severity, code)


def expand(
    typed: Typed, axes: Sequence[Axis], names: Names, may_be: Callable[[Table], Array] | None = None
) -> Expansion:
    """Expand a sheet along its axes, to the rows that `may_be`: price breaks need an offer, and vehicles a lane.

    Rows that were only joined give values only to what the other rows cover.
    """
    keys = [axis.field for axis in axes]
    if own_names := {axis.field: axis.names for axis in axes if axis.names != names.get(axis.field)}:
        names = {**names, **own_names}
    codes, origins = _covered(axes, len(typed))
    exists = np.isin(codes, codes[~typed.origin.joined[origins]]) if typed.origin.joined.any() else codes >= 0
    if may_be and len(codes):
        exists &= may_be(Table.from_codes(names, keys, codes))
    overreaching = np.zeros(len(typed), dtype=bool)
    overreaching[origins[~exists]] = True
    codes, origins = codes[exists], origins[exists]
    unmatched = overreaching & (np.bincount(origins, minlength=len(typed)) == 0)
    breadth = np.sum([axis.breadth for axis in axes], axis=0)
    if typed.sheet.overlap is Overlap.OVERRIDE:
        order = np.lexsort((origins, breadth[origins], codes))
        codes, starts, targets = np.unique(codes[order], return_index=True, return_inverse=True)
        origins = origins[order]
    else:
        starts = targets = np.arange(len(codes))

    values: dict[str, Array] = {}
    sources: dict[str, Array] = {}
    clashes: dict[str, list[tuple[int, int]]] = {}
    for column in typed.sheet.value_columns:
        if pd.isna(typed[column.field]).all():
            sources[column.field], clashes[column.field] = np.full(len(codes), MISSING), []
            values |= {field: np.full(len(codes), np.nan, typed[field].dtype) for field in column.fields}
            continue
        identity = _identity(column, typed)
        given = identity[origins] != MISSING
        target, origin = targets[given], origins[given]
        first = np.diff(target, prepend=MISSING) != 0
        source = np.full(len(codes), MISSING)
        source[target[first]] = origin[first]
        winner = source[target]
        clash = (breadth[winner] == breadth[origin]) & (identity[winner] != identity[origin])
        pairs = np.divmod(np.unique(winner[clash] * len(typed) + origin[clash]), max(len(typed), 1))
        sources[column.field] = source
        clashes[column.field] = list(zip(pairs[0].tolist(), pairs[1].tolist(), strict=True))
        values |= {field: np.append(typed[field], np.nan)[source] for field in column.fields}
    table = Table.from_codes(names, keys, codes).assign(**values)
    return Expansion(table, sources, clashes, origins[starts], overreaching, unmatched, breadth)


def _covered(axes: Sequence[Axis], count: int) -> tuple[Array, Array]:
    """The code of every combination of names that a row covers, and that row's position."""
    codes, origins = np.zeros(count, dtype=np.int64), np.arange(count)
    for axis in axes:
        sizes = axis.sizes[origins]
        codes = np.repeat(codes, sizes) * len(axis.names) + axis.positions(origins)
        origins = np.repeat(origins, sizes)
    return codes, origins


def _identity(column: Column, rows: Typed) -> Array:
    """A number per row that is equal where the values agree, and MISSING where the cell is empty."""
    likely = rows[column.field]
    if column.kind is Kind.TEXT or not column.fuzzy:
        return pd.factorize(likely)[0]
    identity = np.zeros(len(rows), dtype=np.int64)
    for field in column.fields:
        identity = identity * len(rows) + pd.factorize(np.where(np.isnan(rows[field]), likely, rows[field]))[0]
    return np.where(np.isnan(likely), MISSING, identity)
