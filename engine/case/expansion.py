"""Spell out `All`: a row with fewer of them overrides a more general one, column by column."""

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.schema import Column, Kind, Sheet
from engine.case.table import MISSING, Array, Names, Table


@dataclass(frozen=True)
class Expansion:
    """A sheet with one row per combination of names that it covers. Empty values are still NaN.

    By column field, `sources` gives the typed row behind each value (or MISSING), and `clashes` the pairs
    of equally specific typed rows that disagree.
    """

    table: Table
    sources: Mapping[str, Array]
    clashes: Mapping[str, list[tuple[int, int]]]


def expand(sheet: Sheet, rows: pd.DataFrame, names: Names) -> Expansion:
    """Expand a sheet whose key cells are all either known names or `All`."""
    typed = Table.from_frame(names, sheet.key_fields, rows)
    codes, origins = _covered(typed)
    generality = sum(typed[key] == MISSING for key in typed.keys) + np.zeros(len(typed), dtype=int)
    order = np.lexsort((origins, generality[origins], codes))
    distinct, targets = np.unique(codes[order], return_inverse=True)
    origins = origins[order]

    values, sources, clashes = {}, {}, {}
    for column in sheet.columns:
        identity = _identity(column, rows)
        given = identity[origins] != MISSING
        target, origin = targets[given], origins[given]
        first = np.diff(target, prepend=MISSING) != 0
        source = np.full(len(distinct), MISSING)
        source[target[first]] = origin[first]
        winner = source[target]
        clash = (generality[winner] == generality[origin]) & (identity[winner] != identity[origin])
        pairs = np.unique(np.column_stack([winner[clash], origin[clash]]), axis=0)
        sources[column.field] = source
        clashes[column.field] = [(one, other) for one, other in pairs.tolist()]
        values |= {field: np.append(typed[field], np.nan)[source] for field in column.fields}
    return Expansion(Table.from_codes(names, typed.keys, distinct).assign(**values), sources, clashes)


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


def _identity(column: Column, rows: pd.DataFrame) -> Array:
    """A number per row that is equal where the values agree, and MISSING where the cell is empty."""
    likely = rows[column.field]
    if column.kind is Kind.TEXT or not column.fuzzy:
        return pd.factorize(likely)[0]
    triples = np.column_stack([rows[field].fillna(likely).fillna(0) for field in column.fields])
    return np.where(likely.notna(), np.unique(triples, axis=0, return_inverse=True)[1], MISSING)
