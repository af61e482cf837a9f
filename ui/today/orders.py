"""Today's orders and picks: a draft that can be changed, and then what was sent, with its files."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.problems import FreshplanError, Problem
from engine.views.picking import Picking, picks_of, unit_warnings
from engine.views.terms import owed_sentence
from engine.weekly import book, drafts
from engine.weekly.erp import IMPORTERS, erp_csv, erp_notes
from engine.weekly.order_files import change_list, csv_notes, orders_csv, orders_workbook, picking_lists
from engine.weekly.purchase_orders import PurchaseOrders, order_changes, order_lines
from engine.wording import counted, money, some
from ui import entry, no_plan, shell, status, widgets
from ui.binding import bound_choice
from ui.orders import purchases
from ui.plan import parts
from ui.text import file_name, plain
from ui.today import grid
from ui.workspace import Workspace

_EDITS, _FORMAT = "orders", "CSV format"
_FORMATS = {"": "Any ERP or spreadsheet"} | {key: importer.name for key, importer in IMPORTERS.items()}


@dataclass(frozen=True)
class _Edits:
    """The manager's own quantities for the orders of one `period`."""

    period: str
    quantities: Mapping[tuple[str, ...], float]


KEPT = {_EDITS: _Edits}


def _edits(workspace: Workspace) -> drafts.Edits:
    edits = workspace.kept(_EDITS, _Edits)
    return edits.quantities if edits and edits.period == workspace.case.names["period"][0] else {}


def keep_edits(workspace: Workspace, quantities: drafts.Edits) -> None:
    workspace.keep(_EDITS, _Edits(workspace.case.names["period"][0], quantities) if quantities else None)


def draft(workspace: Workspace) -> None:
    case, plan, edits = workspace.result.case, workspace.result.plan, _edits(workspace)
    if plan is None:
        no_plan.explain(workspace)
        return
    if case.network.is_sent:
        widgets.section(f"Sent, {purchases.first_period(case)}", "Today's orders stand in Open orders, under Data.")
        return
    offered = set(map(tuple, drafts.editable(case, plan)[drafts.KEYS].to_numpy())) if edits else set()
    if stale := [key for key in edits if key not in offered]:
        lines = some(f"{product} from {supplier}" for supplier, product, *_ in stale)
        widgets.problems([Problem("warning", f"Your change to {lines} is set aside, as that is not on offer today.")])
        edits = {key: edits[key] for key in edits if key in offered}
    orders, picking = drafts.drafted(case, plan, edits), picks_of(case, plan, now=True)
    widgets.section(f"To place now, {purchases.first_period(case)}", purchases.count(case, orders.orders))
    parts.warn_of_unmet_demand(case, plan)
    widgets.problems((*orders.problems, *unit_warnings(case, plan)))
    if case.network.paper_rules:
        _downloads(workspace, orders, picking)
    else:
        actions = st.container(horizontal=True, vertical_alignment="center")
        priced = _priced(workspace, plan, orders, edits)
        picking = priced.picking if priced and priced.picking else picking
        with actions:
            label = "Mark as sent" if len(orders.lines) else "Confirm today"
            is_waiting = bool(edits) and priced is None
            st.button(label, on_click=_send, args=(workspace, orders, picking), type="primary", disabled=is_waiting)
            better = "The search may still find better ones. " if workspace.is_answering else ""
            st.caption(f"{better}This fixes the orders and picks below, and gives you their files.")
        _editor(workspace, case, plan, edits)
    _details(workspace, orders, picking)
    parts.note(orders.note, owed_sentence(case))
    shell.link("Orders", "Later orders, and the reasons for these", icon=":material/receipt_long:")


def _outcome(workspace: Workspace, name: str, basis: object, task: Callable[..., Any]) -> tuple[bool, Any]:
    """Whether a job for this basis is over, and its value. It waits for the search, whose answer may be its basis."""
    job = workspace.jobs.get(name)
    if job is None or workspace.scratch.get(name) != basis:
        if workspace.is_answering:
            parts.note(f"{name} once the search has ended.")
            return False, None
        job, workspace.scratch[name] = workspace.start(name, task), basis
    is_over = job.is_over
    status.watch(job, name)
    return is_over, job.value if is_over and not job.error else None


def _priced(workspace: Workspace, plan: Plan, orders: PurchaseOrders, edits: drafts.Edits) -> drafts.PricedEdits | None:
    """None until the price is known."""
    if not edits:
        return None
    planned, currency = drafts.drafted(orders.case, plan, {}), orders.case.settings.currency
    extra = orders.orders["total"].sum() - planned.orders["total"].sum()
    with st.container(border=True, gap="xsmall"):
        today = f"{money(round(abs(extra), 2), currency)} {'more' if extra >= 0 else 'less'}"
        st.markdown(plain(f"You have changed {counted(len(edits), 'line')}. Today's orders come to {today}."))
        task = partial(drafts.price_edits, planned, orders)
        is_over, priced = _outcome(workspace, "Pricing your changes", (plan, dict(edits)), task)
        if priced:
            st.markdown(plain(" ".join(priced.sentences)))
        st.button("Go back to the plan's figures", on_click=keep_edits, args=(workspace, {}), type="tertiary")
    return priced or (drafts.PricedEdits(()) if is_over else None)


def _editor(workspace: Workspace, case: Case, plan: Plan, edits: drafts.Edits) -> None:
    rows = drafts.editable(case, plan)
    if rows.empty or not (chosen := grid.choice(workspace, "Change an order to", list(rows["supplier"].unique()))):
        return
    rows = rows[rows["supplier"] == chosen]
    keys, planned = list(map(tuple, rows[drafts.KEYS].to_numpy())), rows["quantity"].tolist()

    def take(row: int, _: str, quantity: float | None) -> None:
        others = {key: own for key, own in _edits(workspace).items() if key != keys[row]}
        keep_edits(workspace, others if quantity in (None, planned[row]) else {**others, keys[row]: quantity or 0.0})

    own = pd.Series([edits.get(key, quantity) for key, quantity in zip(keys, planned, strict=True)])
    table = {"Product": purchases.line_names(case, rows), "Plan": grid.figures(rows["quantity"])}
    grid.show(workspace, "order", chosen, pd.DataFrame(table | {"Order": grid.figures(own)}), {"Order": None}, take)


def _record(workspace: Workspace, change: Callable[..., tuple[Case, book.OrderBook]], *details: Any) -> None:
    try:
        case, changed = change(workspace.case, workspace.book, *details)
    except FreshplanError as error:
        entry.refuse(error)
    else:
        workspace.record(case, changed)


def _send(workspace: Workspace, orders: PurchaseOrders, picking: Picking) -> None:
    workspace.keeper.mark("Before the orders were sent")
    _record(workspace, book.send, orders, picking)


def cancel(workspace: Workspace, number: str) -> None:
    _record(workspace, book.cancel, number)


def sent(workspace: Workspace, sending: book.Sending) -> None:
    case = workspace.case
    orders = PurchaseOrders(case, sending.lines, sending.problems, sending.is_revised)
    title = "Sent" if len(sending.lines) else "Confirmed"
    widgets.section(f"{title}, {purchases.first_period(case)}", purchases.count(case, orders.orders))
    _downloads(workspace, orders, sending.picking)
    widgets.problems(orders.problems)
    _changes(workspace, orders, sending)
    if (details := st.expander("The orders and picks as they were sent", key="as-sent", on_change="rerun")).open:
        with details:
            _details(workspace, orders, sending.picking)
            about = "If they did not go out after all. They become a draft again."
            st.button("These were not sent", on_click=_record, args=(workspace, book.take_back), help=about)


def _changes(workspace: Workspace, orders: PurchaseOrders, sending: book.Sending) -> None:
    """Only if the case has changed since: the manager's own edits are no reason."""
    case = workspace.case
    if case.fingerprint == sending.fingerprint:
        return
    task = partial(drafts.wanted_now, case)
    _, wanted = _outcome(workspace, "Checking the orders against your changes", case.fingerprint, task)
    if wanted is None:
        return
    changes = order_changes(order_lines(orders), wanted[0])
    if changes.empty:
        parts.note("The case has changed since, and the plan would still send the same.")
        return
    with st.container(border=True):
        stands = "The case has changed since. What was sent stands, unless you tell the suppliers."
        widgets.section(f"{counted(len(changes), 'change')} to send", stands)
        parts.table(case, change_list(case, changes, before="Sent"))
        st.button("Mark these changes as sent", on_click=_send, args=(workspace, *wanted))


def _downloads(workspace: Workspace, orders: PurchaseOrders, picking: Picking) -> None:
    case, name = orders.case, f"{orders.case.settings.name} {orders.case.names['period'][0]}"
    system = workspace.kept(_FORMAT, str) or "" if case.calendar.starts else ""
    importer = IMPORTERS.get(system)
    with st.container(horizontal=True, vertical_alignment="center"):
        about = "A workbook with one order to a page, and today's picking lists."
        workbook = partial(orders_workbook, orders, picking)
        widgets.download("Orders and picks to print", workbook, file_name(name, "orders"), help=about)
        if orders.lines.empty:
            return
        flat = partial(erp_csv, orders, importer) if importer else partial(orders_csv, orders)
        widgets.download(f"CSV for {importer.name if importer else 'ERP'}", flat, file_name(name, "orders", "csv"))
        with st.popover("CSV format", type="tertiary"):
            if case.calendar.starts:
                choice = bound_choice("csv-format", _FORMATS, system, partial(workspace.keep, _FORMAT))
                st.radio("The file is for", format_func=_FORMATS.__getitem__, **choice)
            widgets.problems(tuple(erp_notes(orders, importer)) if importer else csv_notes(case))


def _details(workspace: Workspace, orders: PurchaseOrders, picking: Picking) -> None:
    purchases.show_orders(orders)
    case, has_days = orders.case, picking.moves["period"].nunique() > 1
    for title, listing in picking_lists(case, picking.moves, with_period=has_days).items():
        if len(listing.frame):
            widgets.section(title)
            parts.table(case, listing)
