"""The case's tables, edited in place. Edits are a draft until they pass the same checks as an upload."""

import re
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.defaults import crisp
from engine.case.glossary import FURTHER_SHEETS, entries, open_headers
from engine.case.schema import ALL, Kind, Sheet
from engine.case.settings import SETTINGS
from engine.problems import CaseError, Place, Problem
from engine.reading import read_tables
from engine.reporting.case_workbook import case_workbook, draft_workbook, input_frames
from engine.wording import listed
from ui import controls, files, widgets
from ui.binding import is_appearing, remembered
from ui.text import plain
from ui.workspace import Workspace

_DRAFTS, _PROBLEMS, _TABLE = "drafts", "draft problems", "table"
_CRISP = "The planning figure, (low + 2 × likely + high) ÷ 4, is worked out again when you check and solve."
_EVERYDAY = ("Shelf life", "Unit", "Price per", "Order multiple", "Minimum order", "Lead time", "Shortage cost")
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
    shown = _in_use(workspace, drafts)
    others = [sheet for sheet in FURTHER_SHEETS if sheet.name not in shown]
    is_bare = not any(schema.SHEETS[name].optional for name in shown if name != schema.PERIODS.name)
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name: str = st.selectbox("Table", shown, width=220, **remembered(workspace.scratch, _TABLE, schema.OFFERS.name))
        if others and not is_bare:
            with st.popover("Add a table", icon=":material/add:", key=f"add-table-{name}"):
                _ask(workspace, others)
        actions = st.container(horizontal=True, horizontal_alignment="right", vertical_alignment="center")
    messages = st.container()
    _edit(workspace, schema.SHEETS[name], drafts[name])
    changed = [name for name, draft in drafts.items() if draft.is_changed]
    _keep(workspace, {name: drafts[name].edited for name in changed})
    with actions:
        if changed:
            st.caption(f"Not yet in the plan: your changes to {listed(changed)}", width="content")
        discard = st.button("Discard", disabled=not changed)
        apply = st.button("Check and solve", type="primary", disabled=not changed)
    if discard or apply:
        if apply:
            _apply(workspace, drafts)
        else:
            discard_edits(workspace)
        workspace.edition += 1
        st.rerun()
    with messages:
        widgets.problems(workspace.scratch.get(_PROBLEMS, ()) if changed else ())
    if is_bare:
        widgets.section(
            "What else is true of your business?", "These tables are enough to plan with. Each yes adds one."
        )
        with st.container(gap=None):
            _ask(workspace, others)


def _in_use(workspace: Workspace, drafts: dict[str, _Draft]) -> list[str]:
    """The list has only the tables in use. The others are offered by the question that each answers."""
    return [
        name
        for name, sheet in schema.SHEETS.items()
        if not sheet.optional
        or len(drafts[name].edited)
        or drafts[name].is_changed
        or name == workspace.scratch.get(_TABLE)
    ]


def _ask(workspace: Workspace, sheets: list[Sheet]) -> None:
    for sheet in sheets:
        label = f"**{sheet.name}**&ensp;{plain(sheet.question)}"
        choose = partial(workspace.scratch.update, {_TABLE: sheet.name})
        st.button(label, on_click=choose, type="tertiary", icon=":material/add:")


def workbook_with_edits(workspace: Workspace) -> Callable[[], bytes]:
    """Makes the case's workbook as it stands when called, with the edits that are not yet in the plan."""
    case, drafts = workspace.case, workspace.scratch.setdefault(_DRAFTS, {})
    if drafts or _kept(workspace):
        _drafts(workspace)

    def content() -> bytes:
        work = partial(case_workbook, case)
        if any(draft.is_changed for draft in drafts.values()):
            work = partial(draft_workbook, case.settings, {name: draft.edited for name, draft in drafts.items()})
        return files.convert(work, files.is_large(case))

    return content


def _drafts(workspace: Workspace) -> dict[str, _Draft]:
    """A draft lasts until its own table changes, as when another page saves a scenario."""
    drafts: dict[str, _Draft] = workspace.scratch.setdefault(_DRAFTS, {})
    if not drafts or any(draft.version != workspace.edition for draft in drafts.values()):
        saved = {} if drafts else _kept(workspace)
        for name, frame in _frames(workspace.case).items():
            original = _for_editing(schema.SHEETS[name], frame)
            if name in drafts and drafts[name].original.equals(original):
                edited = drafts[name].edited
            else:
                edited = _for_editing(schema.SHEETS[name], saved[name]) if name in saved else original
            drafts[name] = _Draft(original, edited, edited, workspace.edition)
    return drafts


def _frames(case: Case) -> dict[str, pd.DataFrame]:
    """The one period of a case that names none is not listed, so that Demand is free to name its own."""
    frames, periods = input_frames(case, any_site=True), schema.PERIODS.name
    if case.names["period"] == ("1",) and (case.tables[schema.DEMAND.name]["period"] == ALL).all():
        frames[periods] = frames[periods][:0]
    return frames


def _kept(workspace: Workspace) -> dict[str, pd.DataFrame]:
    return workspace.kept(_DRAFTS, dict[str, pd.DataFrame]) or {}


def _keep(workspace: Workspace, edited: dict[str, pd.DataFrame]) -> None:
    """Save the edited tables with the case, so that they outlast a reload."""
    kept = _kept(workspace)
    if kept.keys() != edited.keys() or not all(frame.equals(kept[name]) for name, frame in edited.items()):
        workspace.keep(_DRAFTS, edited or None)


def _numeric(sheet: Sheet) -> list[str]:
    return [header for column in sheet.columns if column.kind is not Kind.TEXT for header in column.headers]


def _for_editing(sheet: Sheet, frame: pd.DataFrame) -> pd.DataFrame:
    """Numbers as floats, since an integer column would cut 2.7 to 2. A saved draft may have older headers."""
    numeric, headers = _numeric(sheet), open_headers(sheet)
    frame = frame.rename(columns={sheet.headers[field]: header for field, header in headers.items()})
    typed = frame.reindex(columns=list(headers.values())).astype(
        {name: float if name in numeric else "str" for name in headers.values()}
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
        if column.fuzzy and frame[list(column.headers[1:])].notna().any(axis=None):
            likely, low, high = (frame[header] for header in column.headers)
            values = crisp(low.fillna(likely).to_numpy(), likely.to_numpy(), high.fillna(likely).to_numpy())
            frame.insert(list(frame).index(column.headers[-1]) + 1, _crisp_header(column.name), values)
    return frame


def _column_order(sheet: Sheet, shown: pd.DataFrame, original: pd.DataFrame) -> list[str]:
    """Columns that the case does not use go last, the everyday ones first among them."""
    unused = {
        header
        for field, header in sheet.headers.items()
        if _is_optional(sheet, field) and original[header].isna().all()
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
            config[entry.header] = st.column_config.TextColumn(help=about, default=None if entry.is_required else ALL)
        elif column.choices:
            config[entry.header] = st.column_config.SelectboxColumn(help=about, options=column.choices)
        elif column.kind is Kind.TEXT:
            config[entry.header] = st.column_config.TextColumn(help=about)
        else:
            config[entry.header] = st.column_config.NumberColumn(help=about)
            config[_crisp_header(column.name)] = st.column_config.NumberColumn(help=_CRISP, disabled=True)
    return config


def discard_edits(workspace: Workspace) -> None:
    workspace.keep(_DRAFTS, None)
    workspace.scratch.pop(_DRAFTS, None)
    workspace.scratch.pop(_PROBLEMS, None)


def _apply(workspace: Workspace, drafts: dict[str, _Draft]) -> None:
    try:
        with st.spinner("Checking"):
            case = read_tables({name: draft.edited for name, draft in drafts.items()}, workspace.case.settings)
    except CaseError as error:
        workspace.scratch[_PROBLEMS] = [_by_row(problem) for problem in error.problems]
    else:
        workspace.replace_case(replace(case, warnings=(*workspace.case.left_out, *case.warnings)))
        discard_edits(workspace)


def _by_row(problem: Problem) -> Problem:
    """The editor numbers its rows, but has no column letters."""
    cell = re.fullmatch(r"[A-Z]+(\d+)", problem.place.cell or "")
    return replace(problem, place=Place(sheet=f"{problem.place.sheet}, row {cell[1]}")) if cell else problem


def name_and_units(workspace: Workspace) -> None:
    with st.container(horizontal=True):
        for field in ("name", "company", "currency", "unit", "weight_unit", "country"):
            st.text_input(SETTINGS[field].name, help=SETTINGS[field].help, **controls.setting(workspace, field))
