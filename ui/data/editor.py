"""The case's tables, edited in place. Edits wait until they pass the same checks as an upload."""

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.defaults import crisp
from engine.case.glossary import FURTHER_SHEETS, entries
from engine.case.schema import ALL, Kind, Sheet
from engine.case.settings import SETTINGS
from engine.reporting.case_workbook import case_workbook, draft_workbook
from engine.wording import listed
from ui import controls, edits, files, waiting, widgets
from ui.binding import is_appearing, remembered
from ui.text import plain
from ui.workspace import Workspace

_GRID, _TABLE = "grid", "table"
_CRISP = "The planning figure, (low + 2 × likely + high) ÷ 4, is worked out again when you check and solve."
_EVERYDAY = ("Shelf life", "Unit", "Price per", "Order multiple", "Minimum order", "Lead time", "Shortage cost")
_FIRST_ROW = 2
"""Rows are numbered as in the workbook, where the header is row 1."""


@dataclass
class _Grid:
    """The table on screen. Streamlit holds its edits against `shown`, which must not change while it is there.

    `original` is the case's table, and `edited` is what the grid last gave to the workspace, if that differed.
    """

    key: str
    edition: int
    original: pd.DataFrame
    shown: pd.DataFrame
    edited: pd.DataFrame | None


def tables(workspace: Workspace) -> None:
    shown = _in_use(workspace)
    others = [sheet for sheet in FURTHER_SHEETS if sheet.name not in shown]
    is_bare = not any(schema.SHEETS[name].optional for name in shown if name != schema.PERIODS.name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name: str = st.selectbox("Table", shown, width=220, **remembered(workspace.scratch, _TABLE, schema.OFFERS.name))
        if others and not is_bare:
            with st.popover("Add a table", icon=":material/add:", key=f"add-table-{name}"):
                _ask(workspace, others)
        with st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center"):
            if workspace.edits:
                st.caption(f"Not yet in the plan: your changes to {listed(list(workspace.edits))}", width="content")
            waiting.buttons(workspace, "tables")
    with st.container():
        waiting.problems(workspace)
    _edit(workspace, schema.SHEETS[name])
    if is_bare:
        widgets.section(
            "What else is true of your business?", "These tables are enough to plan with. Each yes adds one."
        )
        with st.container(gap=None):
            _ask(workspace, others)


def _in_use(workspace: Workspace) -> list[str]:
    """The list has only the tables in use. The others are offered by the question that each answers."""
    frames, wanted = edits.frames(workspace.case), {*workspace.edits, workspace.scratch.get(_TABLE)}
    return [name for name, sheet in schema.SHEETS.items() if not sheet.optional or len(frames[name]) or name in wanted]


def _ask(workspace: Workspace, sheets: list[Sheet]) -> None:
    for sheet in sheets:
        label = f"**{sheet.name}**&ensp;{plain(sheet.question)}"
        choose = partial(workspace.scratch.update, {_TABLE: sheet.name})
        st.button(label, on_click=choose, type="tertiary", icon=":material/add:")


def workbook_with_edits(workspace: Workspace) -> Callable[[], bytes]:
    """Makes the case's workbook as it stands when called, with the edits that are not yet in the plan."""

    def content() -> bytes:
        case, work = workspace.case, partial(case_workbook, workspace.case)
        if workspace.edits:
            work = partial(draft_workbook, case.settings, edits.frames_with(case, workspace.edits))
        return files.convert(work, files.is_large(case))

    return content


def _edit(workspace: Workspace, sheet: Sheet) -> None:
    grid: _Grid | None = workspace.scratch.get(_GRID)
    edited = workspace.edits.get(sheet.name)
    is_new = is_appearing(f"editor-{sheet.name}")  # An editor forgets its edits when off the screen.
    if is_new or grid is None or grid.edition != workspace.edition or grid.edited is not edited:
        original = edits.as_text(sheet, edits.frames(workspace.case)[sheet.name])
        shown = _with_crisp_values(sheet, original if edited is None else edited)
        shown = shown.set_axis(pd.RangeIndex(_FIRST_ROW, _FIRST_ROW + len(shown)))
        grid = _Grid(f"editor-{time.monotonic_ns()}", workspace.edition, original, shown, edited)
        workspace.scratch[_GRID] = grid
    st.caption(plain(f"{sheet.help} {_advice(sheet, grid.shown)}"))
    st.data_editor(
        grid.shown.astype("str").where(grid.shown != ""),
        key=grid.key,
        on_change=_note_edits,
        args=(workspace, sheet, grid),
        num_rows="dynamic",
        hide_index=False,
        placeholder="",
        column_config=_columns(sheet),
        column_order=_column_order(sheet, grid.shown, grid.original),
    )


def _note_edits(workspace: Workspace, sheet: Sheet, grid: _Grid) -> None:
    """The grid reports all that has been done to it since it was first drawn."""
    done, table = st.session_state[grid.key], grid.shown.reset_index(drop=True)
    for row, cells in done["edited_rows"].items():
        for header in cells.keys() & table.columns:
            table.loc[int(row), header] = cells[header]
    rows = pd.concat([table.drop(done["deleted_rows"]), pd.DataFrame(done["added_rows"], dtype=object)])
    edited = edits.as_text(sheet, rows)
    grid.edited = None if edited.equals(grid.original) else edited
    tables = {**workspace.edits, sheet.name: grid.edited}
    workspace.edit({name: table for name, table in tables.items() if table is not None})


def _advice(sheet: Sheet, shown: pd.DataFrame) -> str:
    advice = "Double-click a cell to change it, or paste from Excel. Add rows at the foot."
    if sheet is schema.CONTRACTS:
        advice += f" '{ALL}' means each name on its own, and '{schema.TOGETHER}' their sum."
    elif len(sheet.keys) > 1 and sheet is not schema.RECIPES:
        advice += f" '{ALL}' stands for every name."
    if schema.PERIOD in sheet.keys and sheet is not schema.PERIODS:
        advice += " A Period may be a date, a weekday, or a list or range such as Mon-Fri."
    if sheet.overlap is not schema.Overlap.OVERRIDE:
        advice += f" {sheet.overlap.value}"
    if len(shown.columns) > len(sheet.headers):
        advice += f" {_CRISP}"
    return advice


def _crisp_header(name: str) -> str:
    return f"{name} planning figure"


def _with_crisp_values(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.copy()
    for column in sheet.columns:
        if column.fuzzy and (frame[list(column.headers[1:])] != "").any(axis=None):
            likely, low, high = (pd.to_numeric(frame[header], errors="coerce") for header in column.headers)
            values = crisp(low.fillna(likely).to_numpy(), likely.to_numpy(), high.fillna(likely).to_numpy())
            texts = list(map(edits.cell_text, values.round(4).tolist()))
            frame.insert(list(frame).index(column.headers[-1]) + 1, _crisp_header(column.name), texts)
    return frame


def _column_order(sheet: Sheet, shown: pd.DataFrame, original: pd.DataFrame) -> list[str]:
    """Columns that the case does not use go last, the everyday ones first among them."""
    unused = {
        header
        for field, header in sheet.headers.items()
        if _is_optional(sheet, field) and (original[header] == "").all()
    }
    return sorted(shown.columns, key=lambda header: (header in unused, header in unused and header not in _EVERYDAY))


def _is_optional(sheet: Sheet, field: str) -> bool:
    return field in sheet.value_fields and not (sheet.column(field).required and field == sheet.column(field).field)


def _columns(sheet: Sheet) -> dict[str, Any]:
    config: dict[str, Any] = {"_index": st.column_config.NumberColumn("Row", disabled=True)}
    for entry in entries(sheet):
        column, about = entry.column, plain(f"{entry.help} {entry.unit.capitalize()}{'.' if entry.unit else ''}")
        if column and not entry.is_required:
            about += f" If empty: {plain(entry.if_empty)}."
        if column is None:
            config[entry.header] = st.column_config.TextColumn(
                help=about, default=None if entry.is_required else ALL, pinned=len(config) == 1
            )
        elif column.choices:
            config[entry.header] = st.column_config.SelectboxColumn(help=about, options=column.choices)
        elif column.kind is Kind.TEXT:
            config[entry.header] = st.column_config.TextColumn(help=about)
        else:
            config[entry.header] = widgets.figure_column(help=about)
            config[_crisp_header(column.name)] = widgets.figure_column(help=_CRISP, disabled=True)
    return config


def name_and_units(workspace: Workspace) -> None:
    with st.container(horizontal=True):
        for field in ("name", "company", "currency", "unit", "weight_unit", "country"):
            st.text_input(SETTINGS[field].name, help=SETTINGS[field].help, **controls.setting(workspace, field))
