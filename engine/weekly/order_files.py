"""Purchase orders and picking lists as tables, a workbook to print, and a CSV file for an ERP system.

The page, the workbook and the command share the tables.
"""

import csv
import io
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from openpyxl.styles import Alignment, Border, Side
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from engine.case import schema
from engine.case.case import Case
from engine.case.checks.edits import plain_figure
from engine.case.network.sites import CENTRE, OUTLET, POINT
from engine.problems import Place, Problem
from engine.reading.history.orders import PLANNED
from engine.reporting.workbook import (
    BOLD,
    HEADER,
    NOTE,
    TITLE,
    WHOLE,
    WRAPPED,
    Book,
    legal,
    money_format,
    number_format,
    put,
    set_widths,
)
from engine.views.expectation import commitment_sentence
from engine.views.listings import Columns, Listing, beside, in_use, listing, product_listing, without
from engine.views.picking import Picking
from engine.views.units import common_unit, units_of
from engine.weekly.purchase_orders import PurchaseOrders
from engine.wording import currency_prefix

_PRINTED = {
    "period": ("Delivery", 17),
    "product": ("Product", 28),
    "supplier_s_code": ("Your code", 12),
    "packs": ("Packs", 8),
    "pack_size": ("Pack size", 8),
    "quantity": ("Quantity", 12),
    "unit": ("Unit", 9),
    "price_per": ("Price per", 8),
    "quoted": ("Price", 13),
    "spend": ("Amount", 15),
}
"""The header and the width of each column that an order may have."""
_PICKING = {POINT: "Loading at processing points", CENTRE: "Picking at centres", OUTLET: "Sending from outlets"}
_CSV_DETAILS = {
    "Supplier code": (schema.SUPPLIER_DETAILS, "code", "supplier"),
    "Site code": (schema.SITE_DETAILS, "code", "processing_point"),
    "Delivery address": (schema.SITE_DETAILS, "address", "processing_point"),
    "Product code": (schema.PRODUCTS, "code", "product"),
}
_RULED = {"border": Border(bottom=Side("thin", "D9D9D9"))}
_MOST_PAGES = 1000
"""Excel holds 1,026 page breaks on a sheet."""
_ORDERS: Columns = {
    "order_period": ("Order on", "period"),
    "supplier": ("Supplier", "text"),
    "total": ("Total", "price"),
    "charged": ("In their currency", "text"),
    "processing_point": ("Deliver to", "text"),
    "first_delivery": ("First delivery", "period"),
    "lines": ("Lines", "count"),
    "goods": ("Goods", "price"),
    "fees": ("Fees", "price"),
    "number": ("Number", "text"),
}
_CHANGES: Columns = {
    "order_period": ("Order on", "period"),
    "supplier": ("Supplier", "text"),
    "product": ("Product", "text"),
    "change": ("Change", "text"),
    "before": ("Last plan", "quantity"),
    "after": ("This plan", "quantity"),
    "period": ("Delivery", "period"),
    "processing_point": ("Deliver to", "text"),
}


def orders_workbook(orders: PurchaseOrders, picking: Picking) -> bytes:
    """A list of the orders, the orders themselves with one to a page, and the picking lists."""
    book, case = Book(), orders.case
    note = " ".join([*map(str, case.left_out), orders.note, *(problem.message for problem in orders.problems)]).strip()
    _add_listing(book, case, "Overview", order_list(case, orders.orders), "Purchase orders", note)
    heads, lines = orders.orders.to_dict("records"), dict(iter(orders.as_sent.groupby("number", sort=False)))
    fields = [field for field in _PRINTED if field not in idle_columns(case, orders.lines)]
    for first in range(0, len(heads), _MOST_PAGES):
        sheet, top = _order_sheet(book, fields), 1
        for head in heads[first : first + _MOST_PAGES]:
            if top > 1:
                sheet.row_breaks.append(Break(id=top - 1))
            top = _put_order(sheet, top, orders, head, lines[head["number"]], fields) + 2
    is_for_later = not picking.moves["period"].isin(np.array(case.names["period"])[case.network.planned_in == 0]).all()
    for name, table in picking_lists(case, picking.moves).items():
        _add_listing(
            book, case, name, table, name, f"{commitment_sentence(case) * is_for_later} {picking.note}".strip()
        )
    return book.to_bytes()


def _add_listing(book: Book, case: Case, name: str, table: Listing, title: str, note: str) -> None:
    formats = {header: number_format(places) for header, places in table.decimals.items()}
    sentences = [f"{sentence.rstrip('.')}." for sentence in note.split(". ") if sentence]
    book.table(name, table.named(case.calendar), formats, title, sentences, table.periods)


def _order_sheet(book: Book, fields: list[str]) -> Worksheet:
    sheet = book.sheet("Purchase orders")
    sheet.page_setup.orientation = "portrait"
    sheet.page_margins.left = sheet.page_margins.right = 0.6
    sheet.sheet_view.showGridLines = False
    set_widths(sheet, [_PRINTED[field][1] for field in fields])
    return sheet


def idle_columns(case: Case, lines: pd.DataFrame) -> list[str]:
    """The fields of these lines that a supplier need not be told."""
    is_idle = {
        "supplier_s_code": lines["supplier_s_code"].isna().all(),
        "unit": common_unit(case) is not None,
        "price_per": (lines["price_per"] == 1).all(),
    }
    return [field for field in is_idle if is_idle[field]]


def parties(case: Case, head: Mapping[Any, Any]) -> dict[str, str]:
    """By label, what the case says of who sends an order, who gets it, and where it is delivered."""
    supplier, site = head["supplier"], head["processing_point"]
    facts = {
        "From": case.settings.company,
        "Supplier": supplier,
        "Supplier code": case.details(schema.SUPPLIER_DETAILS, "code").get(supplier),
        "Supplier address": case.details(schema.SUPPLIER_DETAILS, "address").get(supplier),
        "Email": case.details(schema.SUPPLIER_DETAILS, "email").get(supplier),
        "Deliver to": site,
        "Site code": case.details(schema.SITE_DETAILS, "code").get(site),
        "Delivery address": case.details(schema.SITE_DETAILS, "address").get(site),
    }
    return {label: ", ".join(text.splitlines()) for label, text in facts.items() if text}


def _put_order(
    sheet: Worksheet, top: int, orders: PurchaseOrders, head: Mapping[Any, Any], lines: pd.DataFrame, fields: list[str]
) -> int:
    """Write one order from this row down, and return its last row."""
    case, revised = orders.case, ", revised" * orders.is_revised
    put(sheet, top, 1, f"Purchase order {head['number']}{revised}", TITLE)
    facts, last = parties(case, head) | {"Order date": _in_full(case, head["order_period"])}, len(fields)
    for row, (label, text) in enumerate(facts.items(), top + 2):
        put(sheet, row, 1, label, BOLD)
        put(sheet, row, 2, text)
    amounts = money_format(head["supplier_currency"], 2)
    row = _put_lines(sheet, top + len(facts) + 3, case, lines, fields, amounts) + 1
    parts = {"Goods": "spend", "Order cost": "order_cost", "Delivery fee": "delivery_fee"}
    sums = {label: lines[field].sum() for label, field in parts.items() if lines[field].any()}
    for label, amount in (sums | {"Total": head["supplier_total"]}).items():
        row += 1
        style = BOLD if label == "Total" else None
        put(sheet, row, last - 1, label, style)
        put(sheet, row, last, amount, style, amounts)
    if not lines["price"].round(9).equals(lines["list_price"].round(9)):
        row += 2
        put(sheet, row, 1, "Prices are averaged over the line, after price breaks.", NOTE)
    return row


def _put_lines(sheet: Worksheet, row: int, case: Case, lines: pd.DataFrame, fields: list[str], amounts: str) -> int:
    is_whole, unit = (lines["quantity"].round(6) % 1 == 0).all(), common_unit(case)
    formats = {"packs": WHOLE, "pack_size": "General", "price_per": "General", "quoted": f"{amounts}##"}
    formats |= {"quantity": WHOLE if is_whole else "#,##0.0##", "spend": amounts}
    for column, field in enumerate(fields, 1):
        header = f"Quantity ({unit})" if field == "quantity" and unit else _PRINTED[field][0]
        alignment = Alignment("right" if field in formats else "left", "center", wrap_text=True)
        put(sheet, row, column, header, HEADER | {"alignment": alignment})
    sheet.row_dimensions[row].height = 32
    for line in lines.to_dict("records"):
        row += 1
        line["period"] = _in_full(case, line["period"])
        for column, field in enumerate(fields, 1):
            put(sheet, row, column, line[field], WRAPPED | _RULED, formats.get(field, ""))
    return row


def _in_full(case: Case, period: str) -> str:
    """'Mon 11 Jan 2027': a supplier needs the year too."""
    short, day = case.calendar.short(period), case.calendar.start(case.names["period"].index(period))
    return f"{short} {day.year}" if day and short != period and str(day.year) not in short else short


def orders_csv(orders: PurchaseOrders) -> bytes:
    """A row for each line, in UTF-8, with ISO dates and decimal points. `solve --orders` reads it back.

    Money is in the supplier's currency. The columns after Planned quantity are there only if the case has such data.
    """
    lines, case, calendar = orders.as_sent, orders.case, orders.case.calendar
    dates = dict(zip(calendar.labels, map(str, calendar.starts or calendar.labels), strict=True))
    if len(set(dates.values())) < len(dates):  # Several shifts in a day
        dates = {label: label for label in dates}
    columns = {
        "PO number": lines["number"],
        "Line": lines["line"],
        "Supplier": lines["supplier"],
        case.delivery_key.name: lines["processing_point"],
        "Order date": lines["order_period"].map(dates),
        "Delivery date": lines["period"].map(dates),
        "Product": lines["product"],
        "Packs": lines["packs"],
        "Pack size": lines["pack_size"],
        "Quantity": lines["quantity"],
        "Unit": lines["unit"],
        "Unit price": lines["price"].round(6),
        "Line total": lines["spend"].round(6),
        "Order cost": lines["order_cost"].round(6),
        "Delivery fee": lines["delivery_fee"].round(6),
        "Currency": lines["supplier_currency"],
        PLANNED.name: lines["planned"],
    }
    for header, (sheet, field, key) in _CSV_DETAILS.items():
        if details := case.details(sheet, field):
            columns[header] = lines[key].astype(object).map(details)
    offers = case.expanded[schema.OFFERS.name]
    if pd.notna(offers["supplier_s_code"]).any():
        columns["Supplier's code"] = lines["supplier_s_code"]
    if pd.notna(offers["price_per"]).any():
        columns |= {"Price": lines["quoted"].round(6), "Price per": lines["price_per"]}
    return as_csv(columns).encode("utf-8-sig")


def csv_notes(case: Case) -> tuple[Problem, ...]:
    message = "The periods have no dates, so the CSV file has their names in its date columns. An ERP may refuse those."
    return () if case.calendar.starts else (Problem("warning", message, Place(sheet=schema.PERIODS.name)),)


def as_csv(columns: Mapping[str, Iterable[Any]]) -> str:
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_csv_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def _csv_cell(value: str | float) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    if isinstance(value, str):
        return f"'{legal(value)}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else legal(value)
    return "" if pd.isna(value) else plain_figure(value)


def order_list(case: Case, orders: pd.DataFrame) -> Listing:
    """Totals are in the case's currency, and beside them in the supplier's where that is another."""
    sums = zip(orders["supplier_total"], orders["supplier_currency"], orders["exchange_rate"], strict=True)
    rows = orders.assign(
        charged=[f"{currency_prefix(currency)}{total:,.2f}" if rate != 1 else "" for total, currency, rate in sums]
    )
    return listing(rows, in_use(_ORDERS, rows, "charged"), case.settings)


def change_list(case: Case, changes: pd.DataFrame, before: str = "Last plan") -> Listing:
    columns: Columns = {**_CHANGES, "before": (before, "quantity")}
    columns = columns if common_unit(case) is not None else beside(columns, "after", "unit", "Unit")
    return product_listing(case, changes.assign(unit=units_of(case, changes)), columns)


def picking_lists(case: Case, moves: pd.DataFrame, with_period: bool = True) -> dict[str, Listing]:
    """By title, the moves of `picks_of` that leave each kind of site that has any lane."""
    columns: Columns = {
        "period": ("Leaves", "period"),
        "to": ("To", "text"),
        "product": ("Product", "text"),
        "quantity": ("Quantity", "quantity"),
        "crates": ("Crates", "count"),
        "multiple": ("Crate size", "count"),
        "use_by": ("Use by", "position"),
        "from": ("From", "text"),
    }
    columns, network, lists = columns if with_period else without(columns, "period"), case.network, {}
    for kind, title in _PICKING.items():
        if network.sites.are(kind)[network.lanes["origin"]].any():
            rows = moves[moves["from_type"] == kind].sort_values(["period", "from", "to", "product"])
            dated = columns if rows["use_by"].notna().any() else without(columns, "use_by")
            lists[title] = product_listing(case, rows, in_use(dated, rows, "crates", "multiple"))
    return lists
