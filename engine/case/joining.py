"""Fold the rows of value sheets, such as a grid of prices, into the table that has that column."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.expansion import Expansion
from engine.case.schema import ALL
from engine.case.typed import Typed


def complete_triples(typed: Typed) -> Typed:
    """Move lows and highs that came in sheets of their own into the row with the likely value for the same names."""
    if not typed.origin.joined.any():
        return typed
    groups = typed.same_keys()
    moved: dict[tuple[int, str], int] = {}
    for column in typed.sheet.columns:
        has_likely = pd.notna(typed[column.field])
        hosts = dict(zip(groups[has_likely], np.flatnonzero(has_likely).tolist(), strict=True))
        for field in column.fields[1:]:
            values = typed[field]
            for row in np.flatnonzero(typed.origin.joined & ~has_likely & ~np.isnan(values)).tolist():
                if (host := hosts.get(groups[row])) is not None and np.isnan(values[host]):
                    values[host], values[row], moved[host, field] = values[row], np.nan, row
    is_empty = np.all([pd.isna(typed[field]) for field in typed.sheet.value_fields], axis=0)
    origin = replace(typed.origin, place=lambda row, field: typed.origin.place(moved.get((row, field), row), field))
    return replace(typed, origin=origin).take(~(is_empty & typed.origin.joined))


def warn_of_unmatched(typed: Typed, expansion: Expansion) -> None:
    if typed.sheet is schema.LANES:
        message = "This row gives no lane, since each pair that it covers is passed over. Check it, or remove it."
        typed.flag(expansion.unmatched & ~typed.origin.joined, schema.TO.field, message, "warning")
        expansion = replace(expansion, unmatched=expansion.unmatched & typed.origin.joined)
    if typed.sheet.hosts:
        hosts = " or ".join(host.name for host in typed.sheet.hosts)
        message = (
            f"This row is not used, since {hosts} has no row for these names, and {typed.sheet.name} adds none. "
            "Add the row there, or check the names."
        )
        typed.flag(expansion.unmatched, typed.sheet.key_fields[0], message, "warning")
        return
    for column in typed.sheet.value_columns if expansion.unmatched.any() else ():
        message = (
            f"This {column.name} is not used, since {typed.sheet.name} has no row for these names. "
            "Add the row there, or check the spelling."
        )
        typed.flag(expansion.unmatched & pd.notna(typed[column.field]), column.field, message, "warning")


def joined_rows(typed: Typed, expansion: Expansion) -> pd.DataFrame:
    """Rows of one plain table that mean what the table and its value sheets meant together."""
    rows, keys = typed.frame(), list(typed.sheet.key_fields)
    parts = [rows[~expansion.overreaching]]
    for column in typed.sheet.value_columns:
        fields = [*keys, *column.fields]
        wins = np.isin(expansion.sources[column.field], np.flatnonzero(expansion.overreaching))
        spelt_out = expansion.table.take(wins).frame(fields).astype(dict.fromkeys(keys, object))
        parts.append(spelt_out.assign(**{key: ALL for key in keys if (rows[key] == ALL).all()}))
    alike = pd.concat(parts).groupby(list(typed.sheet.row_keys), sort=False, as_index=False, dropna=False)
    return alike.first()[list(typed.sheet.fields)]
