"""The case's tables, edited in place. Edits are a draft until they pass the same checks as an upload."""

import re
import time
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.glossary import entries
from engine.case.network import crisp
from engine.case.schema import ALL, Kind, Sheet
from engine.case.settings import SETTINGS
from engine.problems import CaseError, Place, Problem
from engine.reading import read_tables
from engine.reporting.case_workbook import input_frames
from engine.wording import listed
from ui import controls, widgets
from ui.binding import is_appearing, remembered
from ui.text import plain
from ui.workspace import Workspace

_DRAFTS, _PROBLEMS = "drafts", "draft problems"
_CRISP = "The crisp value, (low + 2 × likely + high) ÷ 4, is worked out again when you check and solve."
_FIRST_ROW = 2
"""Rows are numbered as in the workbook, where the header is row 1."""


@dataclass
class _Draft:
    """One table. Streamlit's editor holds its edits against `shown`, which must not change while it is on screen."""

    original: pd.DataFrame
    shown: pd.DataFrame
    edited: pd.DataFrame
    version: int
    key: str = ""

    @property
    def is_changed(self) -> bool:
        return not self.edited.equals(self.original)


def tables(workspace: Workspace) -> None:
    drafts = _drafts(workspace)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = st.selectbox("Table", schema.SHEETS, width=220, **remembered(workspace.scratch, "table", "Offers"))
        actions = st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center")
    messages = st.container()
    _edit(workspace, schema.SHEETS[name], drafts[name])
    changed = [name for name, draft in drafts.items() if draft.is_changed]
    with actions:
        if changed:
            st.caption(f"Not yet in the plan: your changes to {listed(changed)}", width="content")
        discard = st.button("Discard", disabled=not changed)
        apply = st.button("Check and solve", type="primary", disabled=not changed)
    if discard or apply:
        if apply:
            _apply(workspace, drafts)
        else:
            _discard(workspace)
        workspace.edition += 1
        st.rerun()
    with messages:
        widgets.problems(workspace.scratch.get(_PROBLEMS, ()) if changed else ())


def _drafts(workspace: Workspace) -> dict[str, _Draft]:
    """A draft lasts until its own table changes, as when another page saves a scenario."""
    drafts: dict[str, _Draft] = workspace.scratch.setdefault(_DRAFTS, {})
    if not drafts or any(draft.version != workspace.edition for draft in drafts.values()):
        for name, frame in input_frames(workspace.case).items():
            original = _for_editing(schema.SHEETS[name], frame)
            kept = name in drafts and drafts[name].original.equals(original)
            edited = drafts[name].edited if kept else original
            drafts[name] = _Draft(original, edited, edited, workspace.edition)
    return drafts


def _numeric(sheet: Sheet) -> list[str]:
    return [header for column in sheet.columns if column.kind is not Kind.TEXT for header in column.headers]


def _for_editing(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    """Numbers as floats, since an integer column would cut 2.7 to 2."""
    numeric = _numeric(sheet)
    typed = frame[list(sheet.headers.values())].astype(
        {name: float if name in numeric else "str" for name in sheet.headers.values()}
    )
    return typed.set_axis(pd.RangeIndex(_FIRST_ROW, _FIRST_ROW + len(typed)))


def _edit(workspace: Workspace, sheet: Sheet, draft: _Draft) -> None:
    if is_appearing(f"editor-{sheet.name}-{workspace.edition}"):  # An editor forgets its edits when off the screen.
        draft.shown, draft.key = draft.edited, f"editor-{time.monotonic_ns()}"
    shown = _with_crisp_values(sheet, draft.shown)
    st.caption(plain(f"{sheet.help} {_advice(sheet, shown)}"))  # Also keeps the grid's toolbar off the buttons.
    edited = st.data_editor(
        shown,
        key=draft.key,
        num_rows="dynamic",
        hide_index=False,
        placeholder="",
        column_config=_columns(sheet),
        column_order=_column_order(sheet, shown, draft.original),
    )
    draft.edited = _for_editing(sheet, edited)


def _advice(sheet: Sheet, shown: pd.DataFrame) -> str:
    advice = "Double-click a cell to change it, or paste from Excel. Add rows at the foot."
    if len(sheet.keys) > 1:
        advice += f" '{ALL}' stands for every name."
    if len(shown.columns) > len(sheet.headers):
        advice += f" {_CRISP}"
    return advice


def _crisp_header(name: str) -> str:
    return f"{name} crisp"


def _with_crisp_values(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    frame = frame.copy()
    for column in sheet.columns:
        if column.fuzzy and frame[list(column.headers[1:])].notna().any(axis=None):
            likely, low, high = (frame[header] for header in column.headers)
            values = crisp(low.fillna(likely).to_numpy(), likely.to_numpy(), high.fillna(likely).to_numpy())
            frame.insert(list(frame).index(column.headers[-1]) + 1, _crisp_header(column.name), values)
    return frame


def _column_order(sheet: Sheet, shown: pd.DataFrame, original: pd.DataFrame) -> list[str]:
    """Columns that the case does not use go last."""
    unused = {header for header in _numeric(sheet) if original[header].isna().all()}
    return sorted(shown.columns, key=unused.__contains__)


def _columns(sheet: Sheet) -> dict[str, Any]:
    config: dict[str, Any] = {"_index": st.column_config.NumberColumn("Row", disabled=True)}
    for entry in entries(sheet):
        column, about = entry.column, plain(f"{entry.help} {entry.unit.capitalize()}{'.' if entry.unit else ''}")
        if column is None:
            config[entry.header] = st.column_config.TextColumn(help=about, default=None if entry.is_required else ALL)
        elif column.choices:
            config[entry.header] = st.column_config.SelectboxColumn(help=about, options=column.choices)
        elif column.kind is Kind.TEXT:
            config[entry.header] = st.column_config.TextColumn(help=about)
        else:
            config[entry.header] = st.column_config.NumberColumn(help=f"{about} If empty: {plain(entry.if_empty)}.")
            config[_crisp_header(column.name)] = st.column_config.NumberColumn(help=_CRISP, disabled=True)
    return config


def _discard(workspace: Workspace) -> None:
    workspace.scratch.pop(_DRAFTS, None)
    workspace.scratch.pop(_PROBLEMS, None)


def _apply(workspace: Workspace, drafts: dict[str, _Draft]) -> None:
    try:
        with st.spinner("Checking"):
            case = read_tables({name: draft.edited for name, draft in drafts.items()}, workspace.case.settings)
    except CaseError as error:
        workspace.scratch[_PROBLEMS] = [_by_row(problem) for problem in error.problems]
    else:
        workspace.replace_case(case)
        _discard(workspace)


def _by_row(problem: Problem) -> Problem:
    """The editor numbers its rows, but has no column letters."""
    cell = re.fullmatch(r"[A-Z]+(\d+)", problem.place.cell or "")
    return replace(problem, place=Place(sheet=f"{problem.place.sheet}, row {cell[1]}")) if cell else problem


def name_and_units(workspace: Workspace) -> None:
    with st.container(horizontal=True):
        for field in ("name", "currency", "unit", "weight_unit"):
            st.text_input(SETTINGS[field].name, help=SETTINGS[field].help, **controls.setting(workspace, field))
