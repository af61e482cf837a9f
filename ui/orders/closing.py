"""What the plan ends with, and the choice of a closing stock."""

import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.weekly.closing_stock import closing_sentence, closing_warnings, with_closing_stock
from ui import widgets
from ui.entry import Wanted, remembered_figure
from ui.text import plain
from ui.workspace import Workspace


def show(workspace: Workspace, case: Case, plan: Plan) -> None:
    if case.network.paper_rules:
        return
    widgets.section("Closing stock", closing_sentence(case, plan))
    widgets.problems(closing_warnings(case))
    with st.container(horizontal=True, vertical_alignment="bottom"):
        about = "Each outlet ends with this many periods of its average demand. 0 takes the closing stock away."
        wanted = Wanted("Periods of demand to end with", highest=1000)
        cover = remembered_figure(wanted, workspace.scratch, "closing-cover", 1.0, help=about, width=240)
        is_wanted = st.button("Plan with this closing stock")
    if is_wanted:
        try:
            workspace.replace_case(with_closing_stock(workspace.case, cover))
        except FreshplanError as error:
            st.error(plain(error), icon=":material/error:")
        else:
            st.rerun()
