"""A case with changes that Freshplan suggested. It is marked on every page, until they are kept or taken back."""

from dataclasses import dataclass, replace

import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.problems import CaseError, Problem
from ui import edits
from ui.text import plain
from ui.workspace import Workspace

_KEPT_AS = "detour"


@dataclass(frozen=True)
class Detour:
    """`start` is the manager's own case, which had no plan, and `remedied` what the changes made of it."""

    note: str
    start: Case
    remedied: Case | None = None


KEPT = {_KEPT_AS: Detour}


def take(workspace: Workspace, case: Case, note: str) -> None:
    earlier = workspace.kept(_KEPT_AS, Detour)
    try:
        start = _own_case(earlier, workspace.case) if earlier else workspace.case
    except CaseError:  # The manager has built on the earlier changes, which makes them their own.
        earlier, start = None, workspace.case
    workspace.replace_case(case)
    workspace.keep(_KEPT_AS, Detour(f"{earlier.note if earlier else ''} {note}".strip(), start, workspace.case))


def end(workspace: Workspace) -> None:
    """The changes become the manager's own."""
    workspace.keep(_KEPT_AS, None)


def leave(workspace: Workspace) -> None:
    """Take back the suggested changes, and nothing else."""
    if detour := workspace.kept(_KEPT_AS, Detour):
        try:
            workspace.replace_case(_own_case(detour, workspace.case))
        except CaseError as error:
            workspace.remark = f"Your later changes need the suggested ones, so both are kept. {error.problems[0]}"
        else:
            end(workspace)


def _own_case(detour: Detour, now: Case) -> Case:
    """The start, with all that was changed since the remedy. Raises CaseError if that does not fit it."""
    start, remedied = detour.start, detour.remedied
    if remedied is None:  # It was saved without, so only what no remedy touches is known to be the manager's.
        apart = {sheet.name: start.tables[sheet.name] for sheet in (schema.SCENARIOS, schema.EVENTS)}
        remedied = replace(now, tables={**now.tables, **apart})
    return edits.made_again(remedied, now, start)


def data_warnings(workspace: Workspace) -> list[Problem]:
    """What reading had to say, less what the banner already says."""
    detour = workspace.kept(_KEPT_AS, Detour)
    return [problem for problem in workspace.case.warnings if not (detour and problem.message in detour.note)]


def banner(workspace: Workspace) -> None:
    if (detour := workspace.kept(_KEPT_AS, Detour)) and detour.note:
        with st.container(horizontal=True, vertical_alignment="center", key="detour"):
            st.warning(plain(detour.note), icon=":material/warning:")
            st.button("Keep the changes", on_click=end, args=(workspace,), help="They become part of your case.")
            about = "Takes back these changes only. What you have done since stays."
            st.button("Back to my case", on_click=leave, args=(workspace,), help=about)
