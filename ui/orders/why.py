"""Why each order line and pick is as large as it is."""

import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views.reasons import COMMITTED, REASONS_NOTE, reason_listing, reasons
from ui import widgets
from ui.binding import remembered
from ui.plan import parts
from ui.workspace import current


def show(case: Case, plan: Plan) -> None:
    rows = reasons(case.network, plan)
    sites = ("To", list(rows["site"].sort_values().unique()))
    rows = widgets.filters(case, ("product", "site"), "why", site=sites)(rows)
    if not st.toggle("With what will be planned again", **remembered(current().scratch, "why-later", False)):
        rows = rows[rows["state"] == COMMITTED]
    if rows.empty:
        parts.nothing("Nothing is ordered or picked here.")
    for is_pick, lines in rows.groupby("is_pick"):
        widgets.section("Picks" if is_pick else "Order lines")
        parts.table(case, reason_listing(case, lines))
    parts.note(REASONS_NOTE)
