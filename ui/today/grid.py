"""A small table to type in, whose figures are kept elsewhere. It is narrow enough for a phone."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd
import streamlit as st

from engine.reading.values.numbers import Fault
from ui import entry, widgets
from ui.binding import is_appearing, remembered
from ui.edits import cell_text
from ui.text import plain
from ui.workspace import Workspace

_FIGURE_WIDTH, _MOST_WIDTH = 76, 640
_MOST_PILLS = 12


@dataclass
class _Grid:
    """Streamlit holds its edits against `drawn`, which must not change while it is there. `shown` is with them."""

    key: str
    drawn: pd.DataFrame
    shown: pd.DataFrame


def choice(workspace: Workspace, label: str, options: Sequence[str], default: str | None = None) -> str | None:
    """Which table to show. A few options take one tap, and bring up no keyboard."""
    state = remembered(workspace.scratch, f"{label} {hash((*options, workspace.case.names['period'][0]))}", default)
    if len(options) > _MOST_PILLS:
        return st.selectbox(label, options, None, width=360, **state) or default
    return st.pills(label, options, format_func=plain, required=default is not None, **state)


def figures(values: pd.Series) -> list[str]:
    return [cell_text(value) for value in values.astype(float).round(3).tolist()]


def show(
    workspace: Workspace, name: str, rows: pd.DataFrame, typed: Mapping[str, Any], take: Callable[[int, str, Any], None]
) -> None:
    """The first column names each row. `typed` has the columns that can be changed, with None for one of figures.

    `take` gets the position, header and value of each cell that is changed. An emptied figure is None.
    """
    rows, grid = rows.reset_index(drop=True).astype(object), workspace.scratch.get(f"grid {name}")
    if is_appearing(f"grid {name}") or grid is None or not grid.shown.equals(rows):
        grid = workspace.scratch[f"grid {name}"] = _Grid(f"{name}-{time.monotonic_ns()}", rows, rows.copy())

    def changed() -> None:
        for row, cells in st.session_state[grid.key]["edited_rows"].items():
            for header, text in ((header, text or "") for header, text in cells.items()):
                if text != grid.shown.loc[int(row), header]:
                    grid.shown.loc[int(row), header] = text
                    try:
                        take(int(row), header, text if typed[header] else entry.Wanted(header).read(text))
                    except Fault as fault:
                        entry.refuse(fault)

    first, *others = rows.columns
    columns = {header: typed.get(header) or widgets.figure_column(width=_FIGURE_WIDTH) for header in others}
    st.data_editor(
        grid.drawn.astype("str"),
        width=_MOST_WIDTH,
        key=grid.key,
        on_change=changed,
        hide_index=True,
        disabled=[header for header in rows.columns if header not in typed],
        column_config={first: st.column_config.TextColumn(width=170, pinned=True), **columns},
        placeholder="",
    )
