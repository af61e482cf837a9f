"""What the scenario and decision forms share: choosing names, a list to remove from, and refusals."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.network.sites import CENTRE, OUTLET
from engine.case.schema import Key, Sheet
from engine.case.sites import choice_in
from engine.case.typed import other_headers
from engine.problems import CaseError
from ui import widgets
from ui.text import plain
from ui.workspace import Workspace

_MOST_LISTED = 20


def narrowing(case: Case, sheet: Sheet, keys: Sequence[Key], form: str) -> dict[str, str]:
    """A list for each of these keys of a sheet that has a choice. Returns the names chosen, by key field."""
    headers = other_headers(sheet) if sheet is schema.VEHICLES or case.delivery_key is schema.DELIVER_TO else {}
    chosen = {
        key.field: st.selectbox(
            headers.get(key, key).name,
            names,
            None,
            format_func=case.calendar.short if key is schema.PERIOD else str,
            placeholder="All",
            key=f"{form}-{key.field}-{hash(names)}",
        )
        for key in keys
        if len(names := _choices(case, sheet, key)) > 1
    }
    return {field: name for field, name in chosen.items() if name is not None}


def _choices(case: Case, sheet: Sheet, key: Key) -> tuple[str, ...]:
    """Where any site may stand, those that the sheet has, after any group that would pick some of them."""
    table = case.expanded[schema.OFFERS.name if sheet is schema.DECISIONS else sheet.name]
    if key is schema.SOLD_AS:
        return ()
    if not choice_in(sheet, key):
        return table.names[key.field] + (table.names[schema.SOLD_AS.field] if sheet is schema.RECIPES else ())
    if key is schema.SITE:
        sites = dict.fromkeys(case.names[CENTRE] + case.names[OUTLET])
    else:
        sites = dict.fromkeys(table.names[key.field][at] for at in np.unique(table[key.field]) if at >= 0)
    kinds = {schema.ALL_CENTRES: CENTRE, schema.ALL_OUTLETS: OUTLET}
    return *(group for group, kind in kinds.items() if 1 < len(sites.keys() & case.names[kind]) < len(sites)), *sites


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
