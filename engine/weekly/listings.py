"""The week's tables for people to read, shared by the page, the workbook and the command."""

import pandas as pd

from engine.case.case import Case
from engine.views.listings import Columns, Listing, in_use, listing, without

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
_LINES: Columns = {
    "product": ("Product", "text"),
    "quantity": ("Quantity", "quantity"),
    "period": ("Delivery", "period"),
    "packs": ("Packs", "count"),
    "pack_size": ("Pack size", "count"),
    "price": ("Price", "price"),
    "spend": ("Amount", "price"),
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


def order_list(case: Case, orders: pd.DataFrame) -> Listing:
    return listing(orders, _ORDERS, case.settings)


def line_list(case: Case, lines: pd.DataFrame) -> Listing:
    """One order's lines. A delivery date that they all share is left to its heading."""
    columns = _LINES if lines["period"].nunique() > 1 else without(_LINES, "period")
    return listing(lines, in_use(columns, lines, "packs", "pack_size"), case.settings)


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
