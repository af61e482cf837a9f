"""The two histories. A sales export has one row for each sale, or for each day, week or month. A delivery export has
one for each delivery that was due.
"""

import re

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Key, Kind, Sheet
from engine.case.spelling import folded
from engine.case.table import Array
from engine.reading import synonyms
from engine.reading.cells import as_text
from engine.reading.history.columns import read_answers, read_names, read_quantities
from engine.reading.history.dates import A_YEAR_OFF, DAY, drop_strays, read_days
from engine.reading.history.tables import Export, Table, find_tables, joined, require_most
from engine.wording import counted

_DATE = Key("Date", "2026-01-31")
SALES = Sheet(
    synonyms.SALES,
    "What was sold. Rows add up.",
    (_DATE, schema.OUTLET, schema.PRODUCT),
    (_DATE, schema.PRODUCT),
    (
        Column("Quantity", Kind.QUANTITY, "units", "The units sold. A return is negative.", 12, required=True),
        Column("In stock", Kind.TEXT, "yes or no", "No, or 0, if the product ran out in that period.", "yes"),
        Column("Sold out", Kind.TEXT, "yes or no", "Yes if the product ran out in that period.", "no"),
    ),
)
_LEAST_GAP = 14
DELIVERIES = Sheet(
    synonyms.DELIVERIES,
    "When each delivery was due and came, and how much of it was rejected.",
    (schema.SUPPLIER, schema.PRODUCT),
    (schema.SUPPLIER,),
    (
        Column("Ordered", Kind.TEXT, "date", "When the order was placed.", "2026-01-29"),
        Column("Due", Kind.TEXT, "date", "When it should have come.", "2026-01-31", required=True),
        Column("Received", Kind.TEXT, "date", "When it came. Empty if it has not.", "2026-01-31", required=True),
        Column("Quantity", Kind.QUANTITY, "units", "The units delivered, rejects included.", 120),
        Column("Rejected", Kind.QUANTITY, "units", "The units rejected. Empty if none were.", 3),
    ),
)
_DATES = ("due", "received", "ordered")
_LEFT_OUT = "The row is left out."
_IN_STOCK = "The product counts as in stock."
_NOT_TIMED = "The row does not count towards On-time."
_NEEDS_DATES = "A row counts towards On-time only with a good Due and Received."
_NOT_INSPECTED = "The row does not count towards Acceptance."
_EARLIEST = 60
"""No delivery comes more than this many days before it is due."""


def sales_rows(source: Export, log: ProblemLog) -> pd.DataFrame:
    """Date, outlet, product, quantity (NaN where it could not be read) and perhaps sold_out. Raises CaseError."""
    tables = find_tables(source, SALES, log)
    dates = [table["date"] for table in tables]
    days = read_days(dates, log, _LEFT_OUT)
    drop_strays(dates, days, _LEAST_GAP, log, _LEFT_OUT)
    has_outlets = any("outlet" in table for table in tables)
    rows = joined([_sold(table, column, has_outlets, log) for table, column in zip(tables, days, strict=True)])
    kept = rows.dropna(subset=["date", "product", "outlet"] if has_outlets else ["date", "product"])
    require_most(int(kept["quantity"].count()), len(rows), log)
    return kept


def _sold(table: Table, days: np.ndarray, has_outlets: bool, log: ProblemLog) -> pd.DataFrame:
    cells = table["quantity"]
    quantities = read_quantities(cells, log, "That period's sales of the product count as unknown.")
    cells.flag(log, quantities < 0, "so this is a return. It is taken off that period's sales, which never go below 0.")
    if has_outlets and "outlet" not in table:
        log.add("error", "This sheet has no Outlet column, though another has. Add one.", cells.layout.tab.place())
    outlets = read_names(table["outlet"], log, _LEFT_OUT) if "outlet" in table else pd.Categorical([None] * len(days))
    heading = next((one.text for one in cells.layout.headings if one.field == "date"), "")
    starts = days - 6 * DAY if re.match(r"week end", folded(heading)) else days
    products = read_names(table["product"], log, _LEFT_OUT)
    rows = pd.DataFrame({"date": starts, "outlet": outlets, "product": products, "quantity": quantities})
    signs = {"in_stock": 0, "sold_out": 1}
    said = [read_answers(table[field], log, _IN_STOCK) == sign for field, sign in signs.items() if field in table]
    return rows.assign(sold_out=np.any(said, axis=0)) if said else rows


def delivery_rows(source: Export, log: ProblemLog) -> pd.DataFrame:
    """Supplier, product, on_time (1 or 0), quantity and rejected. What a row cannot tell is NaN. Raises CaseError."""
    tables = [_without_units_ordered(table, log) for table in find_tables(source, DELIVERIES, log)]
    dates = {(at, field): table[field] for at, table in enumerate(tables) for field in _DATES if field in table}
    days = dict(zip(dates, read_days(list(dates.values()), log, _NEEDS_DATES, may_be_empty=True), strict=True))
    drop_strays(list(dates.values()), list(days.values()), A_YEAR_OFF, log, _NEEDS_DATES)
    due, received = (np.concatenate([days[at, field] for at in range(len(tables))]) for field in ("due", "received"))
    last = pd.Series(received[~(received > due + A_YEAR_OFF * DAY)]).max().to_datetime64()
    frames = [
        _delivered(table, {field: column for (of, field), column in days.items() if of == at}, last, log)
        for at, table in enumerate(tables)
    ]
    rows = joined(frames)
    is_usable = rows["supplier"].notna() & (rows["on_time"].notna() | rows["is_awaited"])
    require_most(int(is_usable.sum()), len(rows), log)
    return rows[rows["supplier"].notna() & ~rows["is_awaited"]].drop(columns="is_awaited")


def _without_units_ordered(table: Table, log: ProblemLog) -> Table:
    """A column headed Ordered often holds the quantity, and not the date."""
    cells = table.get("ordered")
    if cells is None or not all(len(as_text(value)) < 5 for value in cells.distinct[:20] if value is not None):
        return table
    if not cells.is_empty.all():
        log.add("info", "This column is not used, since it does not hold the dates of the orders.", cells.place(0))
    return {field: own for field, own in table.items() if own is not cells}


def _delivered(table: Table, days: dict[str, Array], last: np.datetime64, log: ProblemLog) -> pd.DataFrame:
    due, received, cells = days["due"], days["received"], table["received"]
    table["due"].warn(log, table["due"].is_empty, lambda _: f"Due is empty. Type the date. {_NOT_TIMED}", "empty")
    ordered = days.get("ordered", np.full_like(due, np.datetime64("NaT", "D")))
    is_too_soon = (received < ordered) | (np.isnat(ordered) & (received < due - _EARLIEST * DAY))

    def too_soon(at: int) -> str:
        other = (
            f"long before it was due on {due[at]}" if np.isnat(ordered[at]) else f"before the order of {ordered[at]}"
        )
        return f"Received is {cells.shown(at)}, {other}. Mend one of the dates. {_NOT_TIMED}"

    cells.warn(log, is_too_soon, too_soon, "too soon")
    is_too_late = received > due + A_YEAR_OFF * DAY
    cells.flag(log, is_too_late, f"which is most of a year after Due. Mend one of the dates. {_NOT_TIMED}")
    is_overdue = cells.is_empty & (due < last)
    is_awaited = cells.is_empty & ~is_overdue & ~np.isnat(due)
    for where, verdict in ((is_overdue, "late, being due before"), (is_awaited, "left out, not being due before")):
        if where.any():
            message = (
                f"No Received date in {counted(int(where.sum()), 'row')}, from here on: {verdict} the last receipt."
            )
            log.add("info", message, cells.place(int(where.argmax())))
    is_timed = ~np.isnat(due) & ~np.isnat(received) & ~is_too_soon & ~is_too_late
    quantity, rejected = _inspections(table, ~cells.is_empty, log)
    nameless = pd.Categorical([None] * len(due))
    unnamed = "The row counts only towards its supplier."
    return pd.DataFrame(
        {
            "supplier": read_names(table["supplier"], log, _LEFT_OUT),
            "product": read_names(table["product"], log, unnamed, may_be_empty=True)
            if "product" in table
            else nameless,
            "on_time": np.select([is_timed, is_overdue], [received <= due, 0.0], np.nan),
            "quantity": quantity,
            "rejected": rejected,
            "is_awaited": is_awaited,
        }
    )


def _inspections(table: Table, has_come: Array, log: ProblemLog) -> tuple[Array, Array]:
    """The units delivered and rejected, for the rows that tell both."""
    unknown = np.full(len(has_come), np.nan)
    if "rejected" not in table or table["rejected"].is_empty.all():
        return unknown, unknown
    rejects = table["rejected"]
    if "quantity" not in table:
        heading = next(one for one in rejects.layout.headings if one.field == "rejected")
        message = "Acceptance is the share of units that pass, so Rejected needs a column Quantity. Add one."
        log.add("warning", message, rejects.layout.place_of(heading))
        return unknown, unknown
    units = table["quantity"]
    quantity = read_quantities(units, log, _NOT_INSPECTED, may_be_empty=True)
    rejected = np.where(rejects.is_empty, 0.0, read_quantities(rejects, log, _NOT_INSPECTED, may_be_empty=True))
    units.warn(log, units.is_empty & has_come, lambda _: f"Quantity is empty. Type it. {_NOT_INSPECTED}", "empty")
    units.flag(log, quantity < 0, f"so this is a return. Enter it under its delivery's Rejected. {_NOT_INSPECTED}")
    is_impossible = (quantity >= 0) & ((rejected < 0) | (rejected > quantity))
    rejects.flag(log, is_impossible, f"but it must lie between 0 and the Quantity. Mend it. {_NOT_INSPECTED}")
    is_inspected = has_come & (quantity > 0) & ~is_impossible & ~np.isnan(rejected)
    return np.where(is_inspected, quantity, np.nan), np.where(is_inspected, rejected, np.nan)
