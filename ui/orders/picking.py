"""The picking lists, one period at a time."""

import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views.picking import whole_units
from engine.weekly.order_files import picking_lists
from ui import widgets
from ui.binding import remembered
from ui.plan import parts
from ui.workspace import current


def show(case: Case, plan: Plan) -> None:
    picking, periods = whole_units(case, plan), case.names["period"]
    entry = remembered(current().scratch, f"picking-period-{hash(periods)}", periods[0])
    period = st.selectbox("Leaving on", periods, format_func=case.calendar.short, width=260, **entry)
    narrow = widgets.filters(case, ["processing_point", "distribution_centre", "outlet"], page="picking")
    shipments, deliveries = (narrow(rows[rows["period"] == period]) for rows in (picking.shipments, picking.deliveries))
    for title, listing in picking_lists(case, shipments, deliveries, with_period=False).items():
        widgets.section(title)
        if len(listing.frame):
            parts.table(case, listing)
        else:
            parts.note("Nothing leaves then.")
    parts.note(picking.note, "Orders to print, on the first tab, has the lists for every period.")
