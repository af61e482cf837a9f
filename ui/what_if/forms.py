"""What the scenario and decision forms share: choosing names, a list to remove from, and refusals."""

from collections.abc import Callable, Sequence
from functools import partial

import streamlit as st

from engine.case.case import Case
from engine.case.network.sites import CENTRE, OUTLET
from engine.case.schema import PERIOD, VEHICLES, Key
from engine.problems import CaseError
from ui import widgets
from ui.text import plain
from ui.workspace import Workspace

_MOST_LISTED = 20


def narrowing(case: Case, keys: Sequence[Key], form: str) -> dict[str, str]:
    """A list for each key that has a choice. Returns the names chosen, by key field."""
    sites = tuple(dict.fromkeys(site for key in (CENTRE, OUTLET) for site in case.names[key]))
    choices = {**case.names, "site": sites, "vehicle": case.expanded[VEHICLES.name].names["vehicle"]}
    chosen = {
        key.field: st.selectbox(
            key.name,
            names,
            None,
            format_func=case.calendar.short if key is PERIOD else str,
            placeholder="All",
            key=f"{form}-{key.field}-{hash(names)}",
        )
        for key in keys
        if len(names := choices[key.field]) > 1
    }
    return {field: name for field, name in chosen.items() if name is not None}


def change_button(workspace: Workspace, text: str, changed: Callable[[], Case]) -> None:
    """A button that puts the changed case in place of the current one, or says why it cannot be."""
    if st.button(text, icon=":material/add:"):
        _replace(workspace, changed)


def listing(workspace: Workspace, lines: Sequence[tuple[str, str]], without: Callable[[int], Case], key: str) -> None:
    """Each line's title and details, with a button that removes it from the case."""
    rows = st.container(gap="xxsmall")
    for at, (title, details) in enumerate(lines[:_MOST_LISTED]):
        row = rows.container(horizontal=True, vertical_alignment="center", wrap=False)
        row.markdown(f"**{plain(title)}**&ensp;{plain(details)}", width="stretch")
        if row.button("Remove", key=f"remove-{key}-{workspace.edition}-{at}", type="tertiary"):
            _replace(workspace, partial(without, at))
    if len(lines) > _MOST_LISTED:
        st.caption(f"And {len(lines) - _MOST_LISTED:,} more, which the Data page lists.")


def _replace(workspace: Workspace, changed: Callable[[], Case]) -> None:
    try:
        workspace.replace_case(changed())
    except CaseError as error:
        widgets.problems([problem for problem in error.problems if problem.severity == "error"])
    else:
        st.rerun()
