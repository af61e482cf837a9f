"""What better suppliers cost: every efficient plan, with the goals and the current plan among them."""

import streamlit as st

from engine.solving.results.frontier import pick_frontier
from engine.views.proof import MODEL_NOTE
from ui import controls, no_plan, shell, trade_off, widgets

workspace = shell.open_page("Trade-off", follow_findings=True)
result = workspace.result
plans = [point.plan for point in pick_frontier(result.case, workspace.findings).points]
if not plans:
    shell.need_plan(workspace)
    st.info("No plan that serves all demand has been found, so there is no trade-off to show.")
    st.stop()
if result.plan is None:
    no_plan.explain(workspace)
controls.idle_slider_notice(result)
if result.case.network.uncertain:
    st.caption(f"These costs include lost sales and waste. {MODEL_NOTE}")

left, right = st.columns([5, 2], gap="medium")
with left:
    trade_off.frontier(workspace, plans)
with right:
    trade_off.within_budget(result, plans[0])
    trade_off.neighbours(result, plans)

widgets.tabs(
    "trade-off",
    {
        "From one plan to the next": lambda: trade_off.steps(workspace, plans),
        "Aims and limits": lambda: trade_off.memberships(result),
    },
)
