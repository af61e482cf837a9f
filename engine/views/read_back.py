"""A case read back to its author: its periods, its demand, and what each sheet and column became."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.calendar.lengths import in_words
from engine.case.case import Case
from engine.case.spelling import folded
from engine.reading.cells import column_letters
from engine.reading.reader import ColumnReading, SheetReading
from engine.views.units import common_unit, units_of
from engine.wording import counted

_PERIODS_SHOWN = 16
_NAMES_ACROSS_SHOWN = 6


def periods_sentence(case: Case) -> str:
    calendar = case.calendar
    length = f" of {in_words(calendar.days)}" if calendar.days else ""
    return f"{counted(len(calendar.labels), 'period')}{length}: {_abridged(calendar.short_labels, _PERIODS_SHOWN)}."


def demand_totals(case: Case) -> pd.DataFrame:
    """For each product, its likely demand over the whole plan, and how many outlets and periods have any.

    Recipes and bookings are included. Where the products' units differ, each row has its `unit`.
    """
    rows = case.network.frame(case.network.outlets, schema.DEMAND, "demand_likely")
    totals = rows[rows["demand_likely"] > 0].groupby("product", observed=True)
    figures = totals.agg(demand=("demand_likely", "sum"), outlets=("outlet", "nunique"), periods=("period", "nunique"))
    figures = figures.reindex(case.names["product"], fill_value=0).rename_axis("product").reset_index()
    if common_unit(case) is None:
        figures.insert(2, "unit", units_of(case))
    return figures


def sheet_title(sheet: SheetReading, sheets: Sequence[SheetReading]) -> str:
    """A sheet's name, with its file's where that is needed to tell it from another."""
    is_repeated = sum(other.name == sheet.name for other in sheets) > 1
    return f"{sheet.name} in {sheet.file}" if is_repeated else sheet.name


def column_title(column: ColumnReading) -> str:
    return column.header or f"Column {column_letters(column.number)}"


def used_columns(sheet: SheetReading) -> list[str]:
    """'Price' for a column that is what it says, 'Qty → Demand' for another, and one phrase for all of a grid's."""
    phrases = []
    grids = defaultdict(list)
    for column in (column for column in sheet.columns if column.meaning):
        if column.across:
            grids[column.meaning, column.across].append(column)
        elif folded(column.header) == folded(column.meaning or ""):
            phrases.append(column.header)
        else:
            phrases.append(f"{column_title(column)} → {column.meaning}{_doubt([column])}")
    for (meaning, key), columns in grids.items():
        names = _abridged([column.header for column in columns], _NAMES_ACROSS_SHOWN)
        phrases.append(f"{names} → {meaning} by {key.lower()}{_doubt(columns)}")
    return phrases


def unused_columns(sheet: SheetReading) -> list[str]:
    return [column_title(column) for column in sheet.columns if not column.meaning]


def read_back_json(case: Case | None, sheets: Sequence[SheetReading]) -> dict[str, Any]:
    """Files with errors have no case, and so no periods or demand."""
    return {
        "sheets": [_sheet_json(sheet) for sheet in sheets],
        "periods": list(case.names["period"]) if case else None,
        "period_days": case.calendar.days if case else None,
        "demand": demand_totals(case).to_dict("records") if case else None,
    }


def _sheet_json(sheet: SheetReading) -> dict[str, Any]:
    columns = [
        {
            "column": column_letters(column.number),
            "header": column.header,
            "read_as": column.meaning,
            "across": column.across,
            "assumed": column.is_assumed,
        }
        for column in sheet.columns
    ]
    return {"file": sheet.file, "sheet": sheet.name, "read_as": sheet.meaning, "rows": sheet.rows, "columns": columns}


def _doubt(columns: Sequence[ColumnReading]) -> str:
    return " (assumed)" if any(column.is_assumed for column in columns) else ""


def _abridged(names: Sequence[str], most: int) -> str:
    """All of these in order, or the first and the last few."""
    return ", ".join(names if len(names) <= most else [*names[: most - 3], "…", *names[-2:]])
