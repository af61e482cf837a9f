"""Purchase orders and picking lists as tables, a workbook to print, and a CSV file for an ERP system.

The page, the workbook and the command share the tables.
"""

import csv
import io
from collections.abc import Mapping
from typing import Any

import pandas as pd
from openpyxl.styles import Alignment, Border, Side
from openpyxl.worksheet.pagebreak import Break
from openpyxl.worksheet.worksheet import Worksheet

from engine.case.case import Case
from engine.case.checks.edits import plain_figure
from engine.plan.plan import Plan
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
from engine.views.listings import Columns, Listing, listing, titled
from engine.views.picking import whole_units
from engine.weekly.purchase_orders import PurchaseOrders

_WIDTHS = (17, 28, 8, 8, 12, 13, 15)
_LAST = len(_WIDTHS)
_RULED = {"border": Border(bottom=Side("thin", "D9D9D9"))}
_MOST_PAGES = 1000
"""Excel holds 1,026 page breaks on a sheet."""
_ORDERS: Columns = {
    "order_period": ("Order on", "period"),
    "supplier": ("Supplier", "text"),
    "total": ("Total", "price"),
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


def orders_workbook(orders: PurchaseOrders, plan: Plan) -> bytes:
    """A list of the orders, the orders themselves with one to a page, and the two picking lists."""
    book, case = Book(), orders.case
    note = " ".join([*map(str, case.left_out), orders.note]).strip()
    _add_listing(book, "Overview", order_list(case, orders.orders), "Purchase orders", note)
    heads, lines = orders.orders.to_dict("records"), dict(iter(orders.lines.groupby("number", sort=False)))
    for first in range(0, len(heads), _MOST_PAGES):
        sheet, top = _order_sheet(book), 1
        for head in heads[first : first + _MOST_PAGES]:
            if top > 1:
                sheet.row_breaks.append(Break(id=top - 1))
            top = _put_order(sheet, top, case, head, lines[head["number"]]) + 2
    picking = whole_units(case, plan)
    for name, table in picking_lists(case, picking.shipments, picking.deliveries).items():
        _add_listing(book, name, table, name, picking.note)
    return book.to_bytes()


def _add_listing(book: Book, name: str, table: Listing, title: str, note: str) -> None:
    formats = {header: number_format(places) for header, places in table.decimals.items()}
    sentences = [f"{sentence.rstrip('.')}." for sentence in note.split(". ") if sentence]
    book.table(name, table.frame, formats, title, sentences, table.periods)


def _order_sheet(book: Book) -> Worksheet:
    sheet = book.sheet("Purchase orders")
    sheet.page_setup.orientation = "portrait"
    sheet.page_margins.left = sheet.page_margins.right = 0.6
    sheet.sheet_view.showGridLines = False
    set_widths(sheet, _WIDTHS)
    return sheet


def _put_order(sheet: Worksheet, top: int, case: Case, head: Mapping[Any, Any], lines: pd.DataFrame) -> int:
    """Write one order from this row down, and return its last row."""
    put(sheet, top, 1, f"Purchase order {head['number']}", TITLE)
    facts = {
        "Supplier": head["supplier"],
        "Deliver to": head["processing_point"],
        "Order date": _in_full(case, head["order_period"]),
    }
    for row, (label, text) in enumerate(facts.items(), top + 2):
        put(sheet, row, 1, label, BOLD)
        put(sheet, row, 2, text)
    row = _put_lines(sheet, top + len(facts) + 3, case, lines) + 1
    sums = {
        "Goods": head["goods"],
        "Order cost": lines["order_cost"].sum(),
        "Delivery fee": lines["delivery_fee"].sum(),
    }
    sums = {label: amount for label, amount in sums.items() if amount} | {"Total": head["total"]}
    for label, amount in sums.items():
        row += 1
        style = BOLD if label == "Total" else None
        put(sheet, row, _LAST - 1, label, style)
        put(sheet, row, _LAST, amount, style, money_format(case.settings.currency, 2))
    if not lines["price"].round(9).equals(lines["list_price"].round(9)):
        row += 2
        put(sheet, row, 1, "Prices are per unit, averaged over the line after price breaks.", NOTE)
    return row


def _put_lines(sheet: Worksheet, row: int, case: Case, lines: pd.DataFrame) -> int:
    settings = case.settings
    is_whole = (lines["quantity"].round(6) % 1 == 0).all()
    columns = {
        "period": ("Delivery", ""),
        "product": ("Product", ""),
        "packs": ("Packs", WHOLE),
        "pack_size": ("Pack size", "General"),
        "quantity": (titled("Quantity", "quantity", settings), WHOLE if is_whole else "#,##0.0##"),
        "price": ("Price", money_format(settings.currency, 2) + "##"),
        "spend": ("Amount", money_format(settings.currency, 2)),
    }
    for column, (header, format) in enumerate(columns.values(), 1):
        alignment = Alignment("right" if format else "left", "center", wrap_text=True)
        put(sheet, row, column, header, HEADER | {"alignment": alignment})
    sheet.row_dimensions[row].height = 32
    for line in lines.to_dict("records"):
        row += 1
        line["period"] = _in_full(case, line["period"])
        for column, (field, (_, format)) in enumerate(columns.items(), 1):
            put(sheet, row, column, line[field], WRAPPED | _RULED, format)
    return row


def _in_full(case: Case, period: str) -> str:
    """'Mon 11 Jan 2027': a supplier needs the year too."""
    short, day = case.calendar.short(period), case.calendar.start(case.names["period"].index(period))
    return f"{short} {day.year}" if day and short != period and str(day.year) not in short else short


def orders_csv(orders: PurchaseOrders) -> bytes:
    """A row for each line, in UTF-8, with ISO dates and decimal points. `solve --orders` reads it back."""
    lines, settings = orders.lines, orders.case.settings
    calendar = orders.case.calendar
    dates = dict(zip(calendar.labels, map(str, calendar.starts or calendar.labels), strict=True))
    if len(set(dates.values())) < len(dates):  # Several shifts in a day
        dates = {label: label for label in dates}
    columns = {
        "PO number": lines["number"],
        "Line": lines["line"],
        "Supplier": lines["supplier"],
        "Processing point": lines["processing_point"],
        "Order date": lines["order_period"].map(dates),
        "Delivery date": lines["period"].map(dates),
        "Product": lines["product"],
        "Packs": lines["packs"],
        "Pack size": lines["pack_size"],
        "Quantity": lines["quantity"],
        "Unit": [settings.unit] * len(lines),
        "Unit price": lines["price"].round(6),
        "Line total": lines["spend"].round(6),
        "Order cost": lines["order_cost"],
        "Delivery fee": lines["delivery_fee"],
        "Currency": [settings.currency] * len(lines),
        PLANNED.name: lines["planned"],
    }
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(columns)
    writer.writerows(map(_csv_cell, row) for row in zip(*columns.values(), strict=True))
    return text.getvalue().encode("utf-8-sig")


def _csv_cell(value: str | float) -> str:
    """An apostrophe keeps a spreadsheet from taking a name for a formula."""
    if isinstance(value, str):
        return f"'{legal(value)}" if value.startswith(("=", "+", "-", "@", "\t", "\r")) else legal(value)
    return "" if pd.isna(value) else plain_figure(value)


def order_list(case: Case, orders: pd.DataFrame) -> Listing:
    return listing(orders, _ORDERS, case.settings)


def change_list(case: Case, changes: pd.DataFrame) -> Listing:
    return listing(changes, _CHANGES, case.settings)


def picking_lists(
    case: Case, shipments: pd.DataFrame, deliveries: pd.DataFrame, with_period: bool = True
) -> dict[str, Listing]:
    """By title: what leaves the processing points, and what leaves the distribution centres."""
    lists = {}
    for title, rows, origin, destination in (
        ("Loading at processing points", shipments, "processing_point", "distribution_centre"),
        ("Picking at centres", deliveries, "distribution_centre", "outlet"),
    ):
        columns: Columns = {
            **({"period": ("Leaves", "period")} if with_period else {}),
            destination: ("To", "text"),
            "product": ("Product", "text"),
            "quantity": ("Quantity", "quantity"),
            origin: ("From", "text"),
        }
        lists[title] = listing(rows.sort_values(["period", origin, destination, "product"]), columns, case.settings)
    return lists
