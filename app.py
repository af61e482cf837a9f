"""The dashboard's first page, the Overview. Run it with `streamlit run app.py`."""

import streamlit as st

from ui import expectation, overview, shell
from ui.plan import parts

workspace = shell.open_page("Overview")
overview.welcome(workspace)
result, plan = shell.need_plan(workspace)

parts.warn_of_missed_targets(result.case, plan)
earnings = st.container() if expectation.has_cards(result.case, plan) else None
overview.cards(result, plan)
overview.orders_due(result.case, plan)
expectation.offer(result.case)
overview.notices(workspace)

left, right = st.columns([3, 2], gap="large")
with left:
    overview.story(workspace, plan)
with right:
    overview.purchases(result.case, plan)

left, right = st.columns([3, 2], gap="large")
with left:
    overview.costs(result.case, plan)
with right:
    overview.goals(workspace, plan)

if earnings:  # Filled last, so that the rest of the page does not wait for the simulation.
    with earnings:
        expectation.cards(result.case, plan)
if result.case.network.uncertain:
    curve = st.expander("Demand met against waste", key="buffers-open", on_change="rerun", icon=":material/show_chart:")
    if curve.open:
        with curve:
            expectation.buffers(result.case, plan)
