"""The order book: every line that was sent, and what became of it."""

import streamlit as st

from engine.weekly.sent import number_of
from ui import shell, widgets
from ui.plan import parts
from ui.today.orders import cancel
from ui.workspace import Workspace


def show(workspace: Workspace) -> None:
    case, book = workspace.case, workspace.book
    if book.lines.empty:
        parts.nothing("No order has been marked as sent yet. Until then, the plan's orders are drafts.")
        shell.link("Today", "Today's orders", icon=":material/today:")
        return
    widgets.section("Order book", "You say what came on the Today page, the morning after it was due.")
    parts.table(case, book.listing(case))
    awaited = book.lines[book.lines["awaited"] > 0]
    rows = zip(number_of(awaited["po_line"]), awaited["supplier"], awaited["processing_point"], strict=True)
    if labels := {number: f"{supplier}, to {site}: {number}" for number, supplier, site in rows}:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            number = st.selectbox(
                "Cancel an order", list(labels), None, labels.__getitem__, placeholder="Choose an order", width=480
            )
            st.button("Mark as cancelled", on_click=cancel, args=(workspace, number), disabled=number is None)
        parts.note("If a supplier has changed a quantity or a date, correct it in Open orders, on the Data page.")
