"""The week's tables for people to read, shared by the page, the workbook and the command."""

import pandas as pd

from engine.case.case import Case
from engine.views.listings import Columns, Listing, listing

_ORDERS: Columns = {
    "order_period": ("Order on", "text"),
    "supplier": ("Supplier", "text"),
    "total": ("Total", "price"),
    "processing_point": ("Deliver to", "text"),
    "first_delivery": ("First delivery", "text"),
    "lines": ("Lines", "count"),
    "goods": ("Goods", "price"),
    "fees": ("Fees", "price"),
    "number": ("Number", "text"),
}
_LINES: Columns = {
    "product": ("Product", "text"),
    "quantity": ("Quantity", "quantity"),
    "period": ("Delivery", "text"),
    "packs": ("Packs", "count"),
    "pack_size": ("Pack size", "count"),
    "price": ("Price", "price"),
    "spend": ("Amount", "price"),
}
_CHANGES: Columns = {
    "order_period": ("Order on", "text"),
    "supplier": ("Supplier", "text"),
    "product": ("Product", "text"),
    "change": ("Change", "text"),
    "before": ("Last plan", "quantity"),
    "after": ("This plan", "quantity"),
    "period": ("Delivery", "text"),
    "processing_point": ("Deliver to", "text"),
}
_PERIOD_FIELDS = ("period", "order_period", "first_delivery")


def order_list(case: Case, orders: pd.DataFrame) -> Listing:
    return _dated(case, orders, _ORDERS)


def line_list(case: Case, lines: pd.DataFrame) -> Listing:
    unused = () if lines["packs"].notna().any() else ("packs", "pack_size")
    return _dated(case, lines, {field: column for field, column in _LINES.items() if field not in unused})


def change_list(case: Case, changes: pd.DataFrame) -> Listing:
    return _dated(case, changes, _CHANGES)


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
            **({"period": ("Leaves", "text")} if with_period else {}),
            destination: ("To", "text"),
            "product": ("Product", "text"),
            "quantity": ("Quantity", "quantity"),
            origin: ("From", "text"),
        }
        lists[title] = _dated(case, rows.sort_values(["period", origin, destination, "product"]), columns)
    return lists


def _dated(case: Case, rows: pd.DataFrame, columns: Columns) -> Listing:
    shown = {field: rows[field].astype(str).map(case.calendar.short) for field in _PERIOD_FIELDS if field in columns}
    return listing(rows.assign(**shown), columns, case.settings)
