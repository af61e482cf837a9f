"""Make a checked case from tables of typed values."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.expansion import expand
from engine.case.schema import ALL, Kind, Sheet
from engine.case.settings import Settings

Rows = pd.DataFrame | Sequence[Mapping[str, Any]]


def build_case(tables: Mapping[str, Rows], settings: Settings | None = None) -> Case:
    """Build a case from rows by sheet name, keyed by the schema's fields. A key left out means `All`."""
    clean = {name: _clean(sheet, tables.get(name, [])) for name, sheet in schema.SHEETS.items()}
    names = {}
    for key in schema.KEYS:
        found = (name for rows in clean.values() if key.field in rows for name in rows[key.field].unique())
        names[key.field] = tuple(name for name in dict.fromkeys(found) if name != ALL)
    names["period"] = names["period"] or ("1",)
    expanded = {
        sheet.name: expand(sheet, clean[sheet.name], names).table
        for sheet in (*schema.NETWORK_SHEETS, schema.DECISIONS)
    }
    return Case(clean, settings or Settings(), names, expanded)


def _clean(sheet: Sheet, rows: Rows) -> pd.DataFrame:
    frame = pd.DataFrame(rows, dtype=object).reindex(columns=list(sheet.fields)).reset_index(drop=True)
    for key in sheet.key_fields:
        frame[key] = frame[key].astype(object).fillna(ALL).astype(str)
    for column in sheet.columns:
        for field in column.fields:
            frame[field] = frame[field].astype(object if column.kind is Kind.TEXT else float)
    return frame
