"""The purchase orders: those to place now and later, and what changed since the last plan."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd
import streamlit as st

from engine.case.case import Case
from engine.case.schema import STANDING_ORDERS
from engine.plan.plan import Plan
from engine.views.listings import Columns, Listing, in_use, listing, without
from engine.views.units import common_unit
from engine.weekly.order_files import change_list, idle_columns, order_list, parties
from engine.weekly.purchase_orders import PurchaseOrders, order_changes, purchase_orders
from engine.wording import counted, money, period_prefix, some
from ui import shell, widgets
from ui.binding import remembered
from ui.plan import parts
from ui.text import plain
from ui.workspace import Workspace

LAST_ORDERS = "orders of the last plan"
"""The name under which the next morning keeps them."""
_MOST_IN_FULL, _MOST_LINES = 4, 40
_ALL_LINES: Columns = {
    "product": ("Product", "text"),
    "quantity": ("Quantity", "quantity"),
    "unit": ("Unit", "text"),
    "packs": ("Packs", "count"),
    "supplier": ("Supplier", "text"),
    "processing_point": ("Deliver to", "text"),
    "period": ("Delivery", "period"),
    "spend": ("Amount", "price"),
    "number": ("Number", "text"),
}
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
    now, later = orders.due(), replace(orders, lines=orders.lines[~orders.lines["is_due"]])
    if workspace.book.sending_of(case) or case.network.is_sent:
        widgets.section(f"Sent, {first_period(case)}", "The plan keeps these orders as they are.")
        shell.link("Today", "Today's orders and their files", icon=":material/today:")
    elif orders.lines.empty:
        parts.nothing("This plan orders nothing. It lives on the stock and the open orders that you have.")
    else:
        widgets.section(f"To place now, {first_period(case)}", count(case, now.orders))
        shell.link("Today", "**Change and send them**", icon=":material/today:")
        _listed(workspace, now, "now")
    widgets.problems(orders.problems)
    _changes(workspace, orders)
    if len(later.lines):
        widgets.section(
            "To be planned again" if case.network.uncertain else "To place later", count(case, later.orders)
        )
        _listed(workspace, later, "later")
    standing = "Standing orders come unasked, and are not listed." * bool(len(case.expanded[STANDING_ORDERS.name]))
    if orders.note or standing:
        parts.note(orders.note, standing)


def first_period(case: Case) -> str:
    label = case.calendar.short_label(0)
    return f"in period {label}" if label.isdigit() else label


def count(case: Case, heads: pd.DataFrame) -> str:
    if heads.empty:
        return "Nothing has to be ordered."
    return f"{counted(len(heads), 'order')}, for {money(heads['total'].sum(), case.settings.currency)} with fees."


def line_names(case: Case, lines: pd.DataFrame) -> list[str]:
    """Each line's product, with its unit, place and period wherever the lines differ in those."""
    names = lines["product"].astype(str)
    if common_unit(case) is None:
        names = names + " (" + lines["unit"].astype(str) + ")"
    for field in ("processing_point", "period"):
        if field in lines and lines[field].nunique() > 1:
            names = names + ", " + lines[field].astype(str).map(case.calendar.short if field == "period" else str)
    return names.tolist()


def show_orders(orders: PurchaseOrders) -> None:
    """Each by itself or, if there are many, all their lines in one table."""
    if len(heads := orders.orders) > _MOST_IN_FULL:
        lines = listing(orders.lines, in_use(_ALL_LINES, orders.lines, "packs"), replace(orders.case.settings, unit=""))
        parts.table(orders.case, lines, height="content" if len(orders.lines) <= _MOST_LINES else "auto")
        return
    for head in heads.to_dict("records"):
        _order(orders, head)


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


def _listed(workspace: Workspace, orders: PurchaseOrders, key: str) -> None:
    """A row for each order, and the lines of the one that is chosen."""
    if (heads := orders.orders).empty:
        return
    parts.table(orders.case, order_list(orders.case, heads))
    short = orders.case.calendar.short
    by_number = {head["number"]: head for head in heads.to_dict("records")}
    labels = {
        number: f"{short(head['order_period'])}: {head['supplier']}, to {head['processing_point']}"
        for number, head in by_number.items()
    }
    entry = remembered(workspace.scratch, f"order-shown-{key}-{hash(tuple(labels))}", None)
    number = st.selectbox(
        "Show the lines of", list(labels), None, labels.__getitem__, placeholder="Choose an order", **entry
    )
    if number:
        _order(orders, by_number[number])


def _changes(workspace: Workspace, orders: PurchaseOrders) -> None:
    if (before := workspace.kept(LAST_ORDERS, pd.DataFrame)) is None:
        return
    case, changes = orders.case, order_changes(before, orders)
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
