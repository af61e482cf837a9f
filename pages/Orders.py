"""What to order and what to pick, the step to the next period, and the price of the manager's own orders."""

import streamlit as st

from engine.views.expectation import commitment_sentence
from ui import shell, widgets
from ui.orders import closing, next_period, own, picking, purchases, why
from ui.plan import parts

workspace = shell.open_page("Orders")
result, plan = shell.need_plan(workspace)
case = result.case
parts.warn_of_unmet_demand(case, plan)
purchases.warn_of_left_out(workspace)
if case.network.uncertain:
    parts.note(commitment_sentence(case))


def purchase_orders() -> None:
    purchases.show(workspace, case, plan)
    closing.show(workspace, case, plan)


if st.session_state.pop(next_period.STARTED, False):
    st.session_state["orders"] = "Purchase orders"
widgets.tabs(
    "orders",
    {
        "Purchase orders": purchase_orders,
        **({"Picking lists": lambda: picking.show(case, plan)} if len(case.network.lanes) else {}),
        **({"Why these quantities": lambda: why.show(case, plan)} if case.network.uncertain else {}),
        "Next period": lambda: next_period.show(workspace, case, plan),
        "Your own orders": lambda: own.show(workspace, case, plan),
    },
)
