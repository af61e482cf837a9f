"""Would this have made me money? The end of the sales history, played on the open case's terms."""

from dataclasses import replace
from functools import partial

import plotly.graph_objects as go
import streamlit as st

from engine.case.case import Case
from engine.history.sales import Sales, Step
from engine.playback.history import LEAST_HISTORY, fitted_to
from engine.playback.replay import Replay, replay
from engine.playback.report import gain_name, policy_listing, replay_workbook
from engine.problems import CaseError, FreshplanError
from engine.reading import FILE_TYPES
from engine.views.listings import titled
from ui import ROOT, charts, files, theme, widgets
from ui.binding import remembered
from ui.entry import Wanted, remembered_figure
from ui.history import demand, intake
from ui.samples import SAMPLES
from ui.text import file_name, label, plain
from ui.what_if import results, runs
from ui.workspace import Workspace

_USUAL_PERIODS: dict[Step, int] = {"day": 14, "week": 8, "month": 6}
_PERIODS, _ORDERS, _AT_ONCE, _OWN_METHOD = "replay periods", "replay orders", "replay at once", "replay method"
_MOST_TICKS = 8
_ABOUT = (
    "Freshplan plays the end of your sales history on this case's terms. Each morning it forecasts from what was known "
    "then, orders, and sells against your real sales. So does a good buyer's rule of thumb."
)
_EXPORT = replace(
    demand.EXPORT,
    example=ROOT / "sample_data" / "shops_sales.csv",
    sample=next(sample for sample in SAMPLES if sample.file == "shops.xlsx"),
    after_example=lambda workspace: workspace.scratch.update({_AT_ONCE: True}),
)


def _orders(workspace: Workspace) -> list[tuple[str, bytes]] | None:
    return workspace.kept(_ORDERS, list[tuple[str, bytes]])


def _case(workspace: Workspace) -> Case:
    """Every order arrives on time in a replay, so the cheapest plans are the fair ones, as well as the quickest."""
    return workspace.case if workspace.scratch.get(_OWN_METHOD) else workspace.case.with_settings(method="cheapest")


def _question(workspace: Workspace) -> object:
    scratch = workspace.scratch
    return _case(workspace).settings, workspace.kept(_EXPORT.name, Sales), scratch.get(_PERIODS), _orders(workspace)


_RUN = runs.Run("replay", "Replaying", _question)


def show(workspace: Workspace) -> None:
    sales, scratch = workspace.kept(_EXPORT.name, Sales), workspace.scratch
    widgets.section("Would this have made me money?", _ABOUT)
    try:
        fitted = sales and fitted_to(workspace.case, sales)
    except FreshplanError as error:
        fitted = None
        widgets.problems(intake.problems_of(error))
    intake.uploader(workspace, _EXPORT, is_first=fitted is None)
    if sales is None or fitted is None:
        return
    _own_orders(workspace)
    most = fitted.length - LEAST_HISTORY[fitted.step]
    with st.container(horizontal=True, vertical_alignment="bottom"):
        wanted = Wanted(f"Last {fitted.step}s to play", 1, most, is_whole=True)
        usual = min(_USUAL_PERIODS[fitted.step], max(most // 2, 1))
        scratch[_PERIODS] = remembered_figure(wanted, scratch, f"{_PERIODS} {most}", usual, width=170)
        task = partial(replay, _case(workspace), sales, scratch[_PERIODS], _orders(workspace))
        if scratch.pop(_AT_ONCE, False):
            _RUN.start(workspace, task)
        _RUN.task_button(workspace, "Replay", task)
        st.toggle("Use my method and weights, not the cheapest plans", **remembered(scratch, _OWN_METHOD, False))
    job = workspace.jobs.get(_RUN.name)
    if job and isinstance(job.error, CaseError):
        widgets.problems(job.error.problems)
    elif played := _RUN.show_state(workspace):
        _results(played)


def _own_orders(workspace: Workspace) -> None:
    if orders := _orders(workspace):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption(plain(f"With your own orders from {orders[0][0]}."), width="content")
            st.button("Leave them out", on_click=workspace.keep, args=(_ORDERS, None), type="tertiary")
        return
    with st.expander("Compare with your own orders"):
        text = "Your orders with Supplier, Product, Delivery date, Quantity and, if you have several sites, Deliver to."
        key = f"own-orders-{workspace.uploads}"
        if upload := st.file_uploader(text, FILE_TYPES, key=key):
            workspace.keep(_ORDERS, [(upload.name, upload.getvalue())])
            workspace.uploads += 1
            files.forget([upload])
            st.rerun()


def _results(played: Replay) -> None:
    widgets.section(played.verdict)
    if not played.periods:
        return
    results.table(policy_listing(played), played.settings.currency, "replay-table")
    charts.show(_gains(played), "replay-gains")
    widgets.problems([problem for problem in played.problems if problem.severity != "info"])
    results.notes(problem.message for problem in played.problems if problem.severity == "info")
    widgets.download("Download the replay", partial(replay_workbook, played), file_name(played.settings.name, "replay"))


def _gains(played: Replay) -> go.Figure:
    """Above the line Freshplan is ahead, and below it behind."""
    traces = [
        go.Scatter(
            x=played.periods,
            y=played.gains[rival],
            name=label(gain_name(rival)),
            mode="lines+markers",
            line={"color": colour, "width": 2.5},
            hovertemplate="%{y:+,.2f}",
        )
        for rival, colour in zip(played.gains.columns, (theme.ACCENT, theme.SERIES[1]), strict=False)
    ]
    ticks = {"tickvals": played.periods[:: len(played.periods) // _MOST_TICKS + 1], "tickformat": "%-d %b"}
    return charts.figure(
        traces,
        y=titled("Freshplan's gain so far", "money", played.settings),
        xaxis={"type": "date", "showgrid": False, "hoverformat": "%a %-d %b %Y", **ticks},
        yaxis={"rangemode": "tozero", "zerolinewidth": 2},
        showlegend=True,
        hovermode="x unified",
    )
