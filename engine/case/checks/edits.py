"""Checks of the Scenarios sheet, each row of which is one edit."""

import math
import re
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.checks.values import out_of_range
from engine.case.schema import ALL, Column, Kind
from engine.case.spelling import did_you_mean, folded, quoted, trimmed
from engine.case.typed import UNREADABLE, Typed, other_headers

BASELINE = "Baseline"
_FIGURE = r"(\d+\.?\d*|\.\d+)(e[+-]?\d+)?"
_SCALES = re.compile(f"[+-]{_FIGURE}%")
_SETS = re.compile(f"-?{_FIGURE}")


def plain_figure(value: float) -> str:
    """The shortest decimal text that reads back as this number."""
    return np.format_float_positional(value, trim="-")


def narrowing_fields(sheet: schema.Sheet) -> dict[str, str]:
    """The fields of Scenarios that can narrow a sheet's rows, each with the sheet's own field for it."""
    own = [schema.PERIOD.field if field == schema.ARRIVES.field else field for field in sheet.row_keys]
    fields = {field: field for field in own} | {other.field: key.field for key, other in other_headers(sheet).items()}
    return {field: meant for field, meant in fields.items() if field in schema.SCENARIOS.row_keys}


def check_edits(typed: Typed) -> None:
    """Report bad edits, and leave each scenario's name, each column and each change in one spelling."""
    edits = [{field: values[row] for field, values in typed.columns.items()} for row in range(len(typed))]
    spellings: dict[str, str] = {}
    for row, edit in enumerate(edits):
        if isinstance(edit["change"], int | float) and math.isfinite(edit["change"]):
            edit["change"] = plain_figure(edit["change"])
        if pd.notna(edit["scenario"]):
            edit["scenario"] = spellings.setdefault(folded(name := str(edit["scenario"])), trimmed(name))
        for field, message in _faults(edit):
            typed.log.add("error", message, typed.origin.place(row, field), kind=("edit", field))
    for column in typed.sheet.value_columns:
        typed.columns[column.field] = np.array([edit[column.field] for edit in edits], dtype=object)


def _faults(edit: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for column in schema.SCENARIOS.value_columns:
        if pd.isna(edit[column.field]):
            yield column.field, f"{column.name} is empty. Every row of Scenarios needs one, such as '{column.example}'."
    if folded(str(edit["scenario"])) == folded(BASELINE):
        yield "scenario", f"'{BASELINE}' stands for the case without changes. Give this scenario another name."
    sheet = schema.SHEETS.get(edit["sheet"])
    if sheet is None:
        return
    for field in schema.SCENARIOS.row_keys:
        if field not in narrowing_fields(sheet) and pd.notna(edit[field]) and edit[field] != ALL:
            yield field, f"{sheet.name} has no {schema.SCENARIOS.headers[field]} column to narrow by. Clear this cell."
    if pd.isna(edit["column"]) or edit["column"] == UNREADABLE:
        return
    headers = [header for column in sheet.columns if column.kind is not Kind.TEXT for header in column.headers]
    field = schema.field_name(folded(str(edit["column"])))
    if sheet.headers.get(field) not in headers:
        remedy = did_you_mean(str(edit["column"]), headers, f"Choose from {', '.join(headers)}.")
        yield "column", f"{sheet.name} has no column {quoted(edit['column'])} to change. {remedy}"
        return
    edit["column"] = sheet.headers[field]
    if pd.notna(edit["change"]) and (fault := _bad_change(str(edit["change"]), sheet.column(field))):
        yield "change", fault


def _bad_change(change: str, column: Column) -> str | None:
    if _SCALES.fullmatch(change):
        too_low = float(change[:-1]) < -100
        return f"A change of {change} would make {column.name} negative. The lowest is -100%." if too_low else None
    if not _SETS.fullmatch(change):
        return f"Change is {quoted(change)}. Write a number to set the value, or +10% or -20% to scale it."
    broken = [wanted for bad, wanted in out_of_range(column, np.array([float(change)])) if bad.any()]
    return f"This sets {column.name} to {change}. {broken[0]}" if broken else None
