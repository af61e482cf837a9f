"""A small table to type in, whose figures are kept elsewhere. It is narrow enough for a phone."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from engine.reading.values.numbers import Fault
from ui import entry, widgets
from ui.binding import remembered
from ui.edits import cell_text
from ui.text import plain
from ui.workspace import Workspace

_FIGURE_WIDTH, _MOST_WIDTH = 76, 640
_MOST_PILLS = 12


def choice(workspace: Workspace, label: str, options: Sequence[str], default: str | None = None) -> str | None:
    """Which table to show. A few options take one tap, and bring up no keyboard."""
    state = remembered(workspace.scratch, f"{label} {hash((*options, workspace.case.names['period'][0]))}", default)
    if len(options) > _MOST_PILLS:
        return st.selectbox(label, options, None, width=360, **state) or default
    return st.pills(label, options, format_func=plain, required=default is not None, **state)


def figures(values: pd.Series) -> list[str]:
    return [cell_text(value) for value in values.astype(float).round(3).tolist()]


def show(
    workspace: Workspace,
    name: str,
    subject: str,
    rows: pd.DataFrame,
    typed: Mapping[str, Any],
    take: Callable[[int, str, Any], None],
) -> None:
    """The first column names each row of the `subject`.

    `typed` has the columns that can be changed, with None for one of figures. `take` gets the position, header and
    value of each cell that is changed. An emptied figure is None.
    """
    rows, (first, *others) = rows.reset_index(drop=True).astype("str"), rows.columns
    stem = f"{name}-{hash((workspace.case.names['period'][0], subject, *rows[first]))}"

    def differing(key: str) -> list[tuple[int, str, str]]:
        """A table holds on to all that was ever typed into it."""
        done = st.session_state.get(key, {"edited_rows": {}})["edited_rows"]
        cells = ((int(row), header, text or "") for row in done for header, text in done[row].items())
        return [(row, header, text) for row, header, text in cells if text != rows.loc[row, header]]

    def changed() -> None:
        for row, header, text in differing(key):
            try:
                take(row, header, text if typed[header] else entry.Wanted(header).read(text))
            except Fault as fault:
                entry.refuse(fault)

    # What was refused, undone or read as another text goes only with the table itself.
    workspace.scratch[stem] = workspace.scratch.get(stem, 0) + bool(
        differing(f"{stem}-{workspace.scratch.get(stem, 0)}")
    )
    key = f"{stem}-{workspace.scratch[stem]}"
    columns = {header: typed.get(header) or widgets.figure_column(width=_FIGURE_WIDTH) for header in others}
    st.data_editor(
        rows,
        width=_MOST_WIDTH,
        key=key,
        on_change=changed,
        hide_index=True,
        disabled=[header for header in rows.columns if header not in typed],
        column_config={first: st.column_config.TextColumn(width=170, pinned=True), **columns},
        placeholder="",
    )
