"""A sales export: one row for each sale, or for each day, week or month."""

import re

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Key, Kind, Sheet
from engine.case.spelling import folded
from engine.reading import history_words
from engine.reading.history.columns import read_names, read_quantities
from engine.reading.history.dates import DAY, read_days
from engine.reading.history.strays import drop_strays
from engine.reading.history.tables import Export, Table, find_tables, joined, require_most

_DATE = Key("Date", "2026-01-31")
SHEET = Sheet(
    history_words.SALES,
    "What was sold. Rows add up.",
    (_DATE, schema.OUTLET, schema.PRODUCT),
    (_DATE, schema.PRODUCT),
    (Column("Quantity", Kind.QUANTITY, "units", "The units sold. A return is negative.", 12, required=True),),
)
_LEAST_GAP = 14
_LEFT_OUT = "The row is left out."


def sales_rows(source: Export, log: ProblemLog) -> pd.DataFrame:
    """Date, outlet, product and quantity. The quantity is NaN where it could not be read. Raises CaseError."""
    tables = find_tables(source, SHEET, log)
    dates = [table["date"] for table in tables]
    days = read_days(dates, log, _LEFT_OUT)
    drop_strays(dates, days, _LEAST_GAP, log, _LEFT_OUT)
    has_outlets = any("outlet" in table for table in tables)
    rows = joined([_rows(table, column, has_outlets, log) for table, column in zip(tables, days, strict=True)])
    kept = rows.dropna(subset=["date", "product", "outlet"] if has_outlets else ["date", "product"])
    require_most(int(kept["quantity"].count()), len(rows), log)
    return kept


def _rows(table: Table, days: np.ndarray, has_outlets: bool, log: ProblemLog) -> pd.DataFrame:
    cells = table["quantity"]
    quantities = read_quantities(cells, log, "That period's sales of the product count as unknown.")
    cells.flag(log, quantities < 0, "so this is a return. It is taken off that period's sales, which never go below 0.")
    if has_outlets and "outlet" not in table:
        log.add("error", "This sheet has no Outlet column, though another has. Add one.", cells.layout.tab.place())
    outlets = read_names(table["outlet"], log, _LEFT_OUT) if "outlet" in table else pd.Categorical([None] * len(days))
    heading = next((one.text for one in cells.layout.headings if one.field == "date"), "")
    starts = days - 6 * DAY if re.match(r"week end", folded(heading)) else days
    products = read_names(table["product"], log, _LEFT_OUT)
    return pd.DataFrame({"date": starts, "outlet": outlets, "product": products, "quantity": quantities})
