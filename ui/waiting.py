"""Edits that are not yet in the plan: the banner that says so on every page, and the check that takes them in."""

import re
from dataclasses import replace

import streamlit as st

from engine.problems import CaseError, Place, Problem
from engine.wording import listed
from ui import widgets
from ui.text import plain
from ui.workspace import Workspace

_REFUSED = "refused edits"


def banner(workspace: Workspace) -> None:
    if workspace.edits:
        with st.container(horizontal=True, vertical_alignment="center", key="waiting"):
            text = f"Your edits to {listed(list(workspace.edits))} are not in this plan yet."
            st.warning(plain(text), icon=":material/edit:")
            buttons(workspace, "banner")
        problems(workspace)


def buttons(workspace: Workspace, key: str) -> None:
    is_idle = not workspace.edits
    st.button("Discard", f"discard-{key}", on_click=workspace.edit, args=({},), disabled=is_idle)
    st.button("Check and solve", f"check-{key}", on_click=check, args=(workspace,), type="primary", disabled=is_idle)


def check(workspace: Workspace) -> None:
    try:
        workspace.take_edits()
    except CaseError as error:
        workspace.scratch[_REFUSED] = workspace.edition, [_by_row(problem) for problem in error.problems]


def problems(workspace: Workspace) -> None:
    """Those of the last check. They stay in view while they are being corrected."""
    edition, found = workspace.scratch.get(_REFUSED, (None, ()))
    if workspace.edits and edition == workspace.edition:
        widgets.problems(found)
    else:
        workspace.scratch.pop(_REFUSED, None)


def _by_row(problem: Problem) -> Problem:
    """The editor numbers its rows, but has no column letters."""
    cell = re.fullmatch(r"[A-Z]+(\d+)", problem.place.cell or "")
    return replace(problem, place=Place(sheet=f"{problem.place.sheet}, row {cell[1]}")) if cell else problem
