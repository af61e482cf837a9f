"""What every page starts with: navigation, the shared controls, the state of the search, and the download."""

import time
from functools import partial
from typing import Any

import streamlit as st

from engine.plan.plan import Plan
from engine.problems import hide_python_warnings
from engine.reporting.solution import solution_workbook
from engine.solving.results.frontier import pick_frontier
from engine.solving.results.result import Result
from ui import ROOT, controls, detour, files, no_plan, saving, sign_in, status, waiting, widgets
from ui.binding import redrawing
from ui.text import file_name, plain
from ui.workspace import Workspace, current

PAGES = {
    "Overview": "app.py",
    "Today": "pages/Today.py",
    "Orders": "pages/Orders.py",
    "Data": "pages/Data.py",
    "History": "pages/History.py",
    "Trade-off": "pages/Trade-off.py",
    "What if": "pages/What-if.py",
    "Suppliers": "pages/Suppliers.py",
    "Freight": "pages/Freight.py",
    "Flows and stock": "pages/Flows.py",
    "Cases": "pages/Cases.py",
    "Paper": "pages/Paper.py",
}
"""In the order of the day's work: what to order, the figures behind it, the choice of plan, and a closer look."""
_IN_THE_SIDEBAR = "Paper"
_SCRIPT = "".join(f"<script>{(ROOT / 'ui' / name).read_text()}</script>" for name in ("typing.js", "swiping.js"))
_FIRST_WAIT = 8.0
"""Seconds that a new visitor waits for the opening sample's answer, rather than see an empty page."""


def open_page(title: str, follow_findings: bool = False, shows_edits: bool = False) -> Workspace:
    """Draw the frame of a page. With `follow_findings` it is redrawn for every new plan, not only a better one.

    A page that `shows_edits` says itself which of them are waiting.
    """
    hide_python_warnings()
    st.set_page_config(f"{title} · Freshplan", ROOT / "ui" / "icon.svg", layout="wide", initial_sidebar_state=290)
    st.html(ROOT / "ui" / "style.css")
    sign_in.require()
    is_new = "workspace" not in st.session_state
    workspace = current()
    if is_new and workspace.keeper.link is None:
        workspace.live.wait(_FIRST_WAIT)
    saving.take_name_of_fork(workspace)
    workspace.refresh()
    with redrawing(title):
        _sidebar(workspace)
        _header(workspace, title, follow_findings)
    saving.banners(workspace)
    if workspace.live.error:
        st.error(plain(workspace.live.error), icon=":material/error:")
    detour.banner(workspace)
    if not shows_edits:
        waiting.banner(workspace)
    return workspace


def need_plan(workspace: Workspace) -> tuple[Result, Plan]:
    """The result and its plan. Without a plan, this says why and ends the page."""
    result = workspace.result
    if result.plan is None:
        no_plan.explain(workspace)
        st.stop()
    return result, result.plan


def link(title: str, text: str = "", **options: Any) -> None:
    """A link to another page. `text` is Markdown."""
    st.page_link(PAGES[title], label=text or title, query_params=saving.address(current()), **options)


def _sidebar(workspace: Workspace) -> None:
    with st.sidebar:
        st.container(key="brand").markdown("Freshplan")
        controls.show(workspace)
        link(_IN_THE_SIDEBAR, "The paper behind the method", icon=":material/article:")
        sign_in.sign_out_button()
        st.html(_SCRIPT, unsafe_allow_javascript=True)


def _header(workspace: Workspace, title: str, follow_findings: bool) -> None:
    with st.container(horizontal=True, gap="xxsmall", key="navigation"):
        for name in PAGES:
            if name != _IN_THE_SIDEBAR and (name != "Freight" or len(workspace.case.network.lanes)):
                link(name)
        with st.container(key="saved", width="content"):
            saving.indicator(workspace)
    with st.container(horizontal=True, vertical_alignment="center", key="status"):
        st.title(title, anchor=False, width="content")
        st.container(key="case-name").caption(plain(workspace.case.settings.name))
        _undo_buttons(workspace)
        with st.container(key="search", width="content"):
            status.search_status(workspace, follow_findings)
        _download(workspace)
    # Lets a script in the browser tell one redraw from the next, and know when the search has ended.
    state = f'data-busy="{workspace.is_busy:d}" data-answering="{workspace.is_answering:d}"'
    st.html(f'<span data-redraw="{time.monotonic_ns()}" {state}></span>')


def _undo_buttons(workspace: Workspace) -> None:
    with st.container(horizontal=True, width="content", key="steps"):
        for name, steps in ("Undo", workspace.steps.back), ("Redo", workspace.steps.forward):
            if steps:
                take, about = partial(workspace.undo, forward=name == "Redo"), plain(f"{name} {steps[-1].what}.")
                st.button(name, name, about, take, type="tertiary", icon=f":material/{name.lower()}:")


def _download(workspace: Workspace) -> None:
    """The workbook is written on the click, from the result that this redraw shows."""
    result, findings = workspace.result, workspace.findings
    keeper = workspace.keeper

    def content() -> bytes:
        keeper.mark("Plan downloaded")
        write = partial(solution_workbook, result, pick_frontier(result.case, findings))
        return files.convert(write, files.is_large(result.case))

    name = file_name(result.case.settings.name, "plan")
    widgets.download("Download plan", content, name, type="primary", disabled=result.plan is None)
