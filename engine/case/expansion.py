"""Spell out `All`: a row with fewer of them overrides a more general one, column by column."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.schema import Column, Kind, Sheet
from engine.case.table import MISSING, Array, Names, Table

Columns = pd.DataFrame | Mapping[str, Array]


@dataclass(frozen=True)
class Expansion:
    """A sheet with one row per combination of names that it covers. Empty values are still NaN.

    By column field, `sources` gives the typed row behind each value (or MISSING), and `clashes` the pairs
    of equally specific typed rows that disagree. `origins` gives the most specific typed row behind each row.
    Among typed rows that were only joined, `overreaching` marks those that cover names no other row does,
    and `unmatched` those that cover nothing else.
    """

    table: Table
    sources: Mapping[str, Array]
    clashes: Mapping[str, list[tuple[int, int]]]
    origins: Array
    overreaching: Array
    unmatched: Array


def expand(sheet: Sheet, rows: Columns, names: Names, joined: Array | None = None) -> Expansion:
    """Expand a sheet whose key cells are all either known names or `All`.

    Rows marked as `joined` give values only to combinations that the other rows cover.
    """
    typed = Table(names, sheet.key_fields, {field: _encoded(rows[field], names.get(field)) for field in sheet.fields})
    codes, origins = _covered(typed)
    overreaching = np.zeros(len(typed), dtype=bool)
    if joined is not None and joined.any():
        exists = np.isin(codes, codes[~joined[origins]])
        overreaching[origins[~exists]] = True
        codes, origins = codes[exists], origins[exists]
    unmatched = overreaching & (np.bincount(origins, minlength=len(typed)) == 0)
    generality = sum(typed[key] == MISSING for key in typed.keys) + np.zeros(len(typed), dtype=int)
    order = np.lexsort((origins, generality[origins], codes))
    distinct, starts, targets = np.unique(codes[order], return_index=True, return_inverse=True)
    origins = origins[order]

    values: dict[str, Array] = {}
    sources, clashes = {}, {}
    for column in sheet.columns:
        identity = _identity(column, typed)
        given = identity[origins] != MISSING
        target, origin = targets[given], origins[given]
        first = np.diff(target, prepend=MISSING) != 0
        source = np.full(len(distinct), MISSING)
        source[target[first]] = origin[first]
        winner = source[target]
        clash = (generality[winner] == generality[origin]) & (identity[winner] != identity[origin])
        pairs = np.divmod(np.unique(winner[clash] * len(typed) + origin[clash]), max(len(typed), 1))
        sources[column.field] = source
        clashes[column.field] = list(zip(pairs[0].tolist(), pairs[1].tolist(), strict=True))
        values |= {field: np.append(typed[field], np.nan)[source] for field in column.fields}
    table = Table.from_codes(names, typed.keys, distinct).assign(**values)
    return Expansion(table, sources, clashes, origins[starts], overreaching, unmatched)


def _encoded(values: pd.Series | Array, names: tuple[str, ...] | None) -> Array:
    """Names as positions, with MISSING for `All`. Values stay as they are."""
    if names is None:
        return np.asarray(values)
    positions = {name: position for position, name in enumerate(names)}
    return np.array([positions.get(name, MISSING) for name in values], dtype=np.int64)


def _covered(typed: Table) -> tuple[Array, Array]:
    """The code of every combination of names that a row covers, and that row's position."""
    codes, origins = [np.empty(0, dtype=np.int64)], [np.empty(0, dtype=np.int64)]
    wild = np.column_stack([typed[key] == MISSING for key in typed.keys])
    for pattern in itertools.product((False, True), repeat=len(typed.keys)):
        rows = np.flatnonzero((wild == pattern).all(axis=1))
        if not len(rows):
            continue
        covered = np.zeros((len(rows), 1), dtype=np.int64)
        for key, is_wild in zip(typed.keys, pattern, strict=True):
            count = len(typed.names[key])
            choices = np.arange(count) if is_wild else typed[key][rows, None, None]
            covered = (covered[:, :, None] * count + choices).reshape(len(rows), -1)
        codes.append(covered.ravel())
        origins.append(np.repeat(rows, covered.shape[1]))
    return np.concatenate(codes), np.concatenate(origins)


def _identity(column: Column, rows: Table) -> Array:
    """A number per row that is equal where the values agree, and MISSING where the cell is empty."""
    likely = rows[column.field]
    if column.kind is Kind.TEXT or not column.fuzzy:
        return pd.factorize(likely)[0]
    identity = np.zeros(len(rows), dtype=np.int64)
    for field in column.fields:
        identity = identity * len(rows) + pd.factorize(np.where(np.isnan(rows[field]), likely, rows[field]))[0]
    return np.where(np.isnan(likely), MISSING, identity)
