"""The two histories. A sales export has one row for each sale, or for each day, week or month. A delivery export has
one for each delivery that was due.
"""

import itertools
import re
from collections import defaultdict
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Key, Kind, Sheet
from engine.case.spelling import folded, identity, quoted
from engine.case.table import Array
from engine.problems import CaseError
from engine.reading import synonyms
from engine.reading.cells import Value, as_text
from engine.reading.history.columns import Cells, read_answers, read_names, read_quantities
from engine.reading.history.dates import A_YEAR_OFF, DAY, drop_strays, read_days
from engine.reading.history.overlap import counted_once
from engine.reading.history.tables import (
    ROWS_SHOWN,
    STATUS,
    Export,
    Reading,
    Table,
    find_tables,
    lay_out,
    open_export,
    require_most,
)
from engine.reading.sources import Source
from engine.reading.vocabulary import is_among, role_of
from engine.wording import counted

_DATE = Key("Date", "2026-01-31")
SALES = Sheet(
    synonyms.SALES,
    "What was sold. Rows add up.",
    (_DATE, schema.OUTLET, schema.PRODUCT),
    (_DATE, schema.PRODUCT),
    (
        Column("Quantity", Kind.QUANTITY, "units", "The units sold. A return is negative.", 12, required=True),
        Column("Variant", Kind.TEXT, "text", "A size or the like, which is joined to the product's name.", "2 l"),
        STATUS,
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
        STATUS,
    ),
)
_DATES = ("due", "received", "ordered")
_LEFT_OUT = "The row is left out."
_IN_STOCK = "The product counts as in stock."
_NOT_TIMED = "The row does not count towards On-time."
_NEEDS_DATES = "A row counts towards On-time only with a good Due and Received."
_NOT_INSPECTED = "The row does not count towards Acceptance."
_EARLIEST = 60
"""Few deliveries come more than this many days before they are due."""
_NO_OUTLET = "No outlet"
_USUAL = "Regular, Default, Default title, Standard, Normal, None"
_LIKE_SALES = [
    sheet.name for sheet in (schema.DEMAND, schema.STOCK, schema.OPEN_ORDERS, schema.BOOKINGS, schema.OFFERS)
]


def kind_of_export(source: Source) -> Sheet | None:
    """SALES or DELIVERIES if these files are such an export, and not a part of a case."""
    try:
        tabs = open_export(source, ProblemLog())
    except CaseError:
        return None
    roles = [role for tab in tabs if (role := role_of(tab.name, True))]
    if len({role.name for role in roles}) > 1 or any(role.name in _LIKE_SALES for role in roles):
        return None
    for sheet, tab in itertools.product((DELIVERIES, SALES), tabs):
        found = lay_out(tab, sheet, Reading())
        is_dated = any(found.holds[one.column].has_dates for one in found.chosen.values()) or found.spread == "date"
        is_demand = any(is_among(one.text, "Demand, Forecast") for one in found.layout.headings)
        if is_dated and not found.lacking and not is_demand:
            return sheet
    return None


def sales_rows(source: Export, reading: Reading) -> pd.DataFrame:
    """Date, outlet, product, quantity (NaN where it could not be read) and perhaps sold_out. Raises CaseError."""
    tables, log = find_tables(source, SALES, reading), reading.log
    dates = [table["date"] for table in tables]
    days = read_days(dates, log, _LEFT_OUT)
    drop_strays(dates, days, _LEAST_GAP, log, _LEFT_OUT)
    has_outlets, varied = any("outlet" in table for table in tables), _varied(tables)
    parts = {
        table["date"].layout.tab: _sold(table, column, has_outlets, varied, log)
        for table, column in zip(tables, days, strict=True)
    }
    rows = counted_once(parts, ["outlet", "product", "date"], "quantity", log)
    kept = rows.dropna(subset=["date", "product", "outlet"] if has_outlets else ["date", "product"])
    require_most(int(kept["quantity"].count()), len(rows), log)
    reading.rows = kept.head(ROWS_SHOWN).dropna(axis="columns", how="all").rename(columns=SALES.headers)
    return kept


def _sold(table: Table, days: Array, has_outlets: bool, varied: set[str], log: ProblemLog) -> pd.DataFrame:
    cells = table["quantity"]
    quantities = read_quantities(cells, log, "That period's sales of the product count as unknown.")
    is_refund = ~table["refund"].is_empty if "refund" in table else np.zeros(len(days), dtype=bool)
    verdict = "so this is a return. It is taken off that period's sales, which never go below 0."
    cells.flag(log, (quantities < 0) & ~is_refund, verdict)
    quantities = np.where(is_refund, -np.abs(quantities), quantities)
    if has_outlets and "outlet" not in table:
        log.add("error", "This sheet has no Outlet column, though another has. Add one.", cells.layout.tab.place())
    outlets = _outlets(table["outlet"], log) if "outlet" in table else pd.Categorical([None] * len(days))
    heading = next((one.text for one in cells.layout.headings if one.field == "date"), "")
    starts = days - 6 * DAY if re.match(r"week end", folded(heading)) else days
    products = read_names(_with_variants(table, varied, log), log, _LEFT_OUT)
    rows = pd.DataFrame({"date": starts, "outlet": outlets, "product": products, "quantity": quantities})
    signs = {"sold_out": 1} if _is_stock_now(table, log) else {"in_stock": 0, "sold_out": 1}
    said = [read_answers(table[field], log, _IN_STOCK) == sign for field, sign in signs.items() if field in table]
    return rows.assign(sold_out=np.any(said, axis=0)) if said else rows


def _outlets(cells: Cells, log: ProblemLog) -> pd.Categorical:
    """Online orders often have no outlet, and are too many to be slips."""
    if (count := int(cells.is_empty.sum())) > max(3, len(cells.codes) / 100):
        message = f"Outlet is empty in {count:,} rows, from here on. They are kept apart, as {quoted(_NO_OUTLET)}."
        log.add("warning", message, cells.place(int(cells.is_empty.argmax())))
        cells = replace(cells, distinct=[_NO_OUTLET if value is None else value for value in cells.distinct])
    return read_names(cells, log, _LEFT_OUT)


def _variants(table: Table) -> tuple[Array, list[tuple[Value | None, str]]]:
    """Each distinct pair of product and variant, and which of them each record has. The usual variant has no name."""
    products, variants = table["product"], table["variant"]
    texts = ["" if one is None or is_among(as_text(one), _USUAL) else as_text(one) for one in variants.distinct]
    codes, pairs = pd.factorize(products.codes.astype(np.int64) * len(texts) + variants.codes)
    return codes, [(products.distinct[pair // len(texts)], texts[pair % len(texts)]) for pair in pairs.tolist()]


def _varied(tables: list[Table]) -> set[str]:
    """The products that come in several variants, or all that have any if the user chose that column."""
    seen: dict[str, set[str]] = defaultdict(set)
    for table in (table for table in tables if "variant" in table):
        is_chosen = any(one.field == "variant" and one.is_chosen for one in table["variant"].layout.headings)
        for product, variant in _variants(table)[1]:
            seen[identity(as_text(product or ""))] |= {identity(variant), ""} if is_chosen else {identity(variant)}
    return {product for product, variants in seen.items() if len(variants) > 1}


def _with_variants(table: Table, varied: set[str], log: ProblemLog) -> Cells:
    if "variant" not in table or not varied:
        return table["product"]
    codes, pairs = _variants(table)
    names = [product for product, _ in pairs]
    for at, (product, variant) in enumerate(pairs):
        if variant and isinstance(product, str | float) and identity(name := as_text(product)) in varied:
            names[at] = variant if folded(name) in folded(variant) and not name.isdigit() else f"{name} {variant}"
    if changed := [at for at, name in enumerate(names) if name != pairs[at][0]]:
        message = f"Each variant is a product of its own, such as {quoted(names[changed[0]])}."
        log.add("info", message, table["variant"].place(int(np.argmax(codes == changed[0]))))
    return replace(table["product"], codes=codes, distinct=names)


def _is_stock_now(table: Table, log: ProblemLog) -> bool:
    """Whether In stock only repeats each product's stock on the day of the export."""
    cells = table.get("in_stock")
    if cells is None or not any(text.isdecimal() and text > "1" for text in map(as_text, filter(None, cells.distinct))):
        return False
    series = pd.DataFrame({name: table[name].codes for name in ("outlet", "product") if name in table})
    levels = len(series.assign(level=cells.codes).drop_duplicates())
    if is_constant := levels == len(series.drop_duplicates()) <= len(series) / 5:
        log.add("warning", "In stock never changes for a product, so it says nothing of sell-outs.", cells.place(0))
    return is_constant


def delivery_rows(source: Export, reading: Reading) -> pd.DataFrame:
    """Supplier, product, due, on_time (1 or 0), quantity and rejected. What a row cannot tell is NaN.

    Raises CaseError.
    """
    tables, log = find_tables(source, DELIVERIES, reading), reading.log
    dates = {(at, field): table[field] for at, table in enumerate(tables) for field in _DATES if field in table}
    days = dict(zip(dates, read_days(list(dates.values()), log, _NEEDS_DATES, may_be_empty=True), strict=True))
    drop_strays(list(dates.values()), list(days.values()), A_YEAR_OFF, log, _NEEDS_DATES)
    due, received = (np.concatenate([days[at, field] for at in range(len(tables))]) for field in ("due", "received"))
    last = pd.Series(received[~(received > due + A_YEAR_OFF * DAY)]).max().to_datetime64()
    parts = {
        table["due"].layout.tab: _delivered(table, {name: days[of, name] for of, name in days if of == at}, last, log)
        for at, table in enumerate(tables)
    }
    rows = counted_once(parts, ["supplier", "product", "due"], "on_time", log)
    is_usable = rows["supplier"].notna() & (rows["on_time"].notna() | rows["is_awaited"])
    require_most(int(is_usable.sum()), len(rows), log)
    kept = rows[rows["supplier"].notna() & ~rows["is_awaited"]].drop(columns="is_awaited")
    shown = kept.head(ROWS_SHOWN).assign(on_time=lambda rows: rows["on_time"].map({1: "yes", 0: "no"}))
    reading.rows = shown.dropna(axis="columns", how="all").rename(columns={**DELIVERIES.headers, "on_time": "On time"})
    return kept.drop(columns="received").reset_index(drop=True)


def _delivered(table: Table, days: dict[str, Array], last: np.datetime64, log: ProblemLog) -> pd.DataFrame:
    due, received, cells = days["due"], days["received"], table["received"]
    table["due"].warn(log, table["due"].is_empty, lambda _: f"Due is empty. Type the date. {_NOT_TIMED}", "empty")
    ordered = days.get("ordered", np.full_like(due, np.datetime64("NaT", "D")))
    is_too_soon = received < ordered

    def too_soon(at: int) -> str:
        return f"Received is {cells.shown(at)}, before the order of {ordered[at]}. Mend one of the dates. {_NOT_TIMED}"

    cells.warn(log, is_too_soon, too_soon, "too soon")
    if (is_early := np.isnat(ordered) & (received < due - _EARLIEST * DAY)).any():
        message = (
            f"Received is over {_EARLIEST} days before Due in {counted(int(is_early.sum()), 'row')}, from here on. "
            "Those count as on time. Mend the dates if they are wrong."
        )
        log.add("warning", message, cells.place(int(is_early.argmax())))
    is_too_late = received > due + A_YEAR_OFF * DAY
    cells.flag(log, is_too_late, f"which is most of a year after Due. Mend one of the dates. {_NOT_TIMED}")
    is_overdue = cells.is_empty & (due < last)
    is_awaited = cells.is_empty & ~is_overdue & ~np.isnat(due)
    for where, verdict in ((is_overdue, "late, being due before"), (is_awaited, "left out, not being due before")):
        if count := int(where.sum()):
            message = f"No Received date in {counted(count, 'row')}, from here on: {verdict} the last receipt."
            log.add("info", message, cells.place(int(where.argmax())))
    is_timed = ~np.isnat(due) & ~np.isnat(received) & ~is_too_soon & ~is_too_late
    quantity, rejected = _inspections(table, ~cells.is_empty, log)
    products = pd.Categorical([None] * len(due))
    if "product" in table:
        products = read_names(table["product"], log, "The row counts only towards its supplier.", may_be_empty=True)
    return pd.DataFrame(
        {
            "supplier": read_names(table["supplier"], log, _LEFT_OUT),
            "product": products,
            "due": due,
            "received": received,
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
