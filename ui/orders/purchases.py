"""The purchase orders: those to place now in full, the later ones in a list, and what changed since the last plan."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.case.case import Case
from engine.case.schema import STANDING_ORDERS
from engine.plan.plan import Plan
from engine.views.listings import Columns, Listing, in_use, listing, without
from engine.views.units import common_unit
from engine.weekly.order_files import change_list, idle_columns, order_list, orders_csv, orders_workbook, parties
from engine.weekly.purchase_orders import PurchaseOrders, order_changes, purchase_orders
from engine.wording import counted, money, period_prefix, some
from ui import widgets
from ui.binding import remembered
from ui.plan import parts
from ui.text import file_name, plain
from ui.workspace import Workspace

LAST_ORDERS = "orders of the last plan"
"""The name under which starting the next period keeps them."""
_MOST_IN_FULL = 6
_LINES: Columns = {
    "product": ("Product", "text"),
    "supplier_s_code": ("Supplier's code", "text"),
    "quantity": ("Quantity", "quantity"),
    "unit": ("Unit", "text"),
    "period": ("Delivery", "period"),
    "packs": ("Packs", "count"),
    "pack_size": ("Pack size", "count"),
    "quoted": ("Price", "price"),
    "price_per": ("Per", "count"),
    "spend": ("Amount", "price"),
}


def warn_of_left_out(workspace: Workspace) -> None:
    case = workspace.case
    widgets.problems(case.left_out)
    if case.left_out and st.button("I have dealt with this", help="Ends the warnings about what was left out."):
        workspace.replace_case(replace(case, warnings=tuple(one for one in case.warnings if one not in case.left_out)))
        st.rerun()


def show(workspace: Workspace, case: Case, plan: Plan) -> None:
    orders = purchase_orders(case, plan)
    heads = orders.orders
    due = heads[heads["is_due"]]
    if heads.empty:
        parts.nothing("This plan orders nothing. It lives on the stock and the open orders that you have.")
    else:
        widgets.section(f"To place now, {_first_period(case)}", _count(case, due))
        _downloads(workspace, orders, plan)
    for head in due.head(_MOST_IN_FULL).to_dict("records"):
        _order(orders, head)
    _changes(workspace, case, plan)
    if len(others := heads.iloc[min(len(due), _MOST_IN_FULL) :]):
        later = "To be planned again" if case.network.uncertain else "To place later"
        widgets.section("Further orders" if len(due) > _MOST_IN_FULL else later, _count(case, others))
        parts.table(case, order_list(case, others))
        _chosen_order(workspace, orders, others)
    standing = "Standing orders come unasked, and are not listed." * bool(len(case.expanded[STANDING_ORDERS.name]))
    if orders.note or standing:
        parts.note(orders.note, standing)


def _first_period(case: Case) -> str:
    label = case.calendar.short_label(0)
    return f"in period {label}" if label.isdigit() else label


def _count(case: Case, heads: pd.DataFrame) -> str:
    if heads.empty:
        return "Nothing has to be ordered yet."
    return f"{counted(len(heads), 'order')}, for {money(heads['total'].sum(), case.settings.currency)} with fees."


def _downloads(workspace: Workspace, orders: PurchaseOrders, plan: Plan) -> None:
    keeper, name = workspace.keeper, orders.case.settings.name

    def marked(write: Callable[[], bytes]) -> bytes:
        keeper.mark("Orders downloaded")
        return write()

    with st.container(horizontal=True, vertical_alignment="center"):
        buttons = st.container(horizontal=True, width="content")
        has_both = orders.lines["is_due"].nunique() > 1
        if has_both and not st.toggle("With later orders", **remembered(workspace.scratch, "later-orders", False)):
            orders = orders.due()
    with buttons:
        workbook, flat = partial(orders_workbook, orders, plan), partial(orders_csv, orders)
        about = "A workbook with one order to a page, and the picking lists."
        widgets.download("Orders to print", partial(marked, workbook), file_name(name, "orders"), help=about)
        about = "A row for each order line, for an ERP system to import."
        widgets.download("CSV for ERP", partial(marked, flat), file_name(name, "orders", "csv"), help=about)


def _order(orders: PurchaseOrders, head: Mapping[Any, Any]) -> None:
    case, currency = orders.case, head["supplier_currency"]
    lines = orders.as_sent[orders.lines["number"] == head["number"]]
    dates = [case.calendar.short(period) for period in lines["period"].unique()]
    facts = parties(case, head)
    place = ", ".join(facts[label] for label in ("Deliver to", "Delivery address") if label in facts)
    delivery = f"to {place}, for {period_prefix(dates)}{some(dates)}"
    fees = (
        f" The total includes {money(head['fees'] / head['exchange_rate'], currency)} in fees." if head["fees"] else ""
    )
    with st.container(border=True, gap="xsmall"):
        with st.container(horizontal=True, horizontal_alignment="distribute"):
            st.markdown(f"**{plain(head['supplier'])}**", width="content")
            st.markdown(f"**{plain(money(head['supplier_total'], currency))}**", width="content")
        parts.note(f"{head['number']}, {delivery}.{fees}")
        if "Email" in facts:  # As Markdown it would gain an unseen character, and could not be copied.
            st.text(f"Send to {facts['Email']}")
        parts.table(case, _line_list(case, lines, currency))


def _chosen_order(workspace: Workspace, orders: PurchaseOrders, heads: pd.DataFrame) -> None:
    short = orders.case.calendar.short
    by_number = {head["number"]: head for head in heads.to_dict("records")}
    labels = {
        number: f"{short(head['order_period'])}: {head['supplier']}, to {head['processing_point']}"
        for number, head in by_number.items()
    }
    entry = remembered(workspace.scratch, f"order-shown-{hash(tuple(labels))}", None)
    number = st.selectbox(
        "Show the lines of", list(labels), None, labels.__getitem__, placeholder="Choose an order", **entry
    )
    if number:
        _order(orders, by_number[number])


def _changes(workspace: Workspace, case: Case, plan: Plan) -> None:
    if (before := workspace.kept(LAST_ORDERS, pd.DataFrame)) is None:
        return
    changes = order_changes(before, case, plan)
    title = "Changes against the last plan"
    if changes.empty:
        widgets.section(title, "None. The orders that were still to be placed stand as they were.")
    else:
        widgets.section(title, f"{counted(len(changes), 'line')}, among the orders that were still to be placed.")
        parts.table(case, change_list(case, changes))


def _line_list(case: Case, lines: pd.DataFrame, currency: str) -> Listing:
    """One order's lines. A delivery date that they all share is left to its heading."""
    columns = _LINES if lines["period"].nunique() > 1 else without(_LINES, "period")
    columns = in_use(without(columns, *idle_columns(case, lines)), lines, "packs", "pack_size")
    return listing(lines, columns, replace(case.settings, currency=currency, unit=common_unit(case) or ""))
