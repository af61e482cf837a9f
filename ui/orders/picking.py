"""The picking lists, one period at a time."""

import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views.picking import picks_of
from engine.weekly.order_files import picking_lists
from ui import widgets
from ui.binding import remembered
from ui.plan import parts
from ui.workspace import current


def show(case: Case, plan: Plan) -> None:
    picking, periods = picks_of(case, plan), case.names["period"]
    entry = remembered(current().scratch, f"picking-period-{hash(periods)}", periods[0])
    period = st.selectbox("Leaving on", periods, format_func=case.calendar.short, width=260, **entry)
    if case.network.uncertain:
        is_committed = case.network.planned_in[periods.index(period)] == 0
        parts.note("These picks are commitments." if is_committed else "These picks will be planned again.")
    moves = picking.moves[picking.moves["period"] == period]
    with st.container(horizontal=True):
        for end in ("from", "to"):
            if len(sites := list(picking.moves[end].sort_values().unique())) > 1:
                entry = remembered(current().scratch, f"picking-{end}-{hash(tuple(sites))}", [])
                chosen = st.multiselect(end.title(), sites, placeholder="All", **entry)
                moves = moves[moves[end].isin(chosen or sites)]
    for title, listing in picking_lists(case, moves, with_period=False).items():
        widgets.section(title)
        if len(listing.frame):
            parts.table(case, listing)
        else:
            parts.note("Nothing leaves then.")
    parts.note(picking.note, "Today's lists are printed from the Today page.")
