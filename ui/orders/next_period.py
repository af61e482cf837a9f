"""Start the next period: carry the plan forward, with the manager's counts in place of its own figures."""

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.history.forecast import from_model
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.weekly.purchase_orders import order_lines
from engine.weekly.roll import Roll, roll
from engine.wording import counted
from ui import detour, shell, widgets
from ui.binding import remembered
from ui.history.demand import kept_model
from ui.orders.counts import corrected, count_sheet
from ui.orders.purchases import LAST_ORDERS
from ui.plan import parts
from ui.text import file_name, plain
from ui.workspace import Workspace

STARTED = "next period started"
"""In the session's state until the page has gone to its first tab."""


def show(workspace: Workspace, case: Case, plan: Plan) -> None:
    try:
        rolled = _chosen_roll(workspace, case, plan)
    except FreshplanError as error:
        st.error(plain(error), icon=":material/error:")
        return
    st.markdown(plain(rolled.summary))
    widgets.problems([problem for problem in rolled.problems if problem.severity != "info"])
    if notes := [problem for problem in rolled.problems if problem.severity == "info"]:
        with st.expander(f"{counted(len(notes), 'note')} on what is carried forward", type="compact"):
            widgets.bullets(map(str, notes))
    demand, counts = _typed_demand(rolled), _typed_counts(rolled)
    _start(workspace, case, plan, rolled, counts, demand)


def _chosen_roll(workspace: Workspace, case: Case, plan: Plan) -> Roll:
    length, memory, model = len(case.names["period"]), workspace.scratch, kept_model(workspace)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        periods = st.selectbox(
            "Last period that has gone by",
            range(1, length + 1),
            format_func=lambda count: case.calendar.short_label(count - 1),
            width=260,
            **remembered(memory, f"roll-periods-{length}", 1),
        )
        extend = periods == length or st.toggle(
            "Add as many periods at the end", **remembered(memory, "roll-extend", True)
        )
        repeat = extend and st.toggle(
            "Copy the latest demand",
            help="For the added periods, where no sales history gives a forecast. Turn it off to type the figures.",
            **remembered(memory, "roll-repeat", True),
        )
    if extend and model is None:
        shell.link("History", "Add a sales history to have the added periods forecast", icon=":material/history:")
    key = (case, plan, periods, extend, repeat, model)
    if memory.get("roll key") != key:
        forecast = from_model(model, 1, model.sales.step) if model and extend else None
        memory["roll"] = roll(case, plan, periods, extend=extend, forecast=forecast, repeat_demand=repeat)
        memory["roll key"] = key
    rolled: Roll = memory["roll"]
    return rolled


def _editor(rolled: Roll, rows: pd.DataFrame, header: str) -> pd.Series:
    """A table in which one column of figures can be typed. What is typed stays as long as the rows do."""
    column = st.column_config.NumberColumn(min_value=0.0, format="localized")
    key = f"roll-{header}-{pd.util.hash_pandas_object(rows).sum()}-{rolled.case.names['period'][0]}"
    fixed = [name for name in rows.columns if name != header]
    edited = st.data_editor(
        rows, hide_index=True, disabled=fixed, column_config={header: column}, placeholder="", key=key
    )
    return edited[header].astype(float)


def _typed_demand(rolled: Roll) -> pd.Series:
    if rolled.missing.empty:
        return rolled.missing["demand"]
    widgets.section("Demand to fill in", "You can paste a column from a spreadsheet.")
    rows = rolled.missing[[*schema.DEMAND.key_fields, "demand"]].rename(columns=schema.DEMAND.headers)
    return _editor(rolled, widgets.dated(rolled.case, rows, "Period"), "Demand")


def _typed_counts(rolled: Roll) -> pd.Series:
    rows = count_sheet(rolled.case)
    if rows.empty:
        return rows["Counted"]
    widgets.section(
        "Correct the counts", "Fill in Counted where it differs. Further rows can be added on the Data page."
    )
    return _editor(rolled, rows, "Counted")


def _start(workspace: Workspace, case: Case, plan: Plan, rolled: Roll, counts: pd.Series, demand: pd.Series) -> None:
    lacking = int(demand.isna().sum())
    with st.container(horizontal=True, vertical_alignment="center"):
        starts = st.button("Start the next period", type="primary", disabled=bool(lacking))
        name = file_name(case.settings.name, "next")
        widgets.download("Download the next case", lambda: corrected(rolled, counts, demand).workbook(), name)
    still_empty = f"Demand still lacks {counted(lacking, 'figure')}." if lacking else ""
    parts.note(still_empty, "The plan on screen stays under Earlier plans, on the Cases page.")
    if not starts:
        return
    try:
        following = corrected(rolled, counts, demand).case
    except FreshplanError as error:
        st.error(plain(error), icon=":material/error:")
        return
    workspace.keeper.mark("Before the next period")
    workspace.replace_case(following)
    detour.end(workspace)
    workspace.keep(LAST_ORDERS, order_lines(case, plan))
    st.session_state[STARTED] = True
    st.rerun()
