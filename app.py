"""The dashboard's first page, the Overview. Run it with `streamlit run app.py`."""

import streamlit as st

from ui import overview, shell

workspace = shell.open_page("Overview")
overview.welcome(workspace)
result, plan = shell.need_plan(workspace)

overview.cards(result, plan)
overview.orders_due(result.case, plan)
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
