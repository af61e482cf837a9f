"""One morning's work: what was sold, what came and what is there, and then the orders and picks."""

import streamlit as st

from ui import shell
from ui.binding import remembered
from ui.orders import purchases
from ui.today import morning, orders

workspace = shell.open_page("Today")
purchases.warn_of_left_out(workspace)
morning.report(workspace)
if sending := workspace.book.sending_of(workspace.case):
    orders.sent(workspace, sending)
else:
    orders.draft(workspace)
if not workspace.case.network.paper_rules:
    skip = remembered(workspace.scratch, f"unsent {workspace.case.names['period'][0]}", morning.is_begun(workspace))
    if sending or st.toggle("Go on to the next morning without sending", **skip):
        morning.show(workspace)
