"""How the case was understood, and the ways to put a misreading right without going back to the file."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import with_gaps_filled
from engine.case.typed import other_headers
from engine.problems import CaseError
from engine.reading import synonyms
from engine.reading.reader import ColumnReading, SheetReading
from engine.reading.vocabulary import VALUE_SHEETS
from engine.views import read_back
from engine.views.units import common_unit
from engine.wording import counted, some
from ui import widgets
from ui.data import uploads
from ui.data.uploads import Upload
from ui.text import plain
from ui.workspace import Workspace

_NOT_USED = "Not used"
_MOST_PICKS = 16


def show(workspace: Workspace) -> None:
    left, right = st.columns([2, 3], gap="large")
    with left:
        _periods_and_demand(workspace.case)
    with right:
        if upload := uploads.opened(workspace):
            widgets.section("Sheets and columns", "As they were uploaded. An arrow shows what a header was read as.")
            sheets_table(upload)
            meanings(workspace, upload)
        else:
            widgets.section("Tables")
            rows = [(name, len(table)) for name, table in workspace.case.tables.items() if len(table)]
            widgets.table(pd.DataFrame(rows, columns=["Table", "Rows"]))


def _periods_and_demand(case: Case) -> None:
    widgets.section("Periods, in order")
    st.markdown(plain(read_back.periods_sentence(case)))
    widgets.section("Total demand", f"In {common_unit(case) or 'their own units'}, over all outlets and periods.")
    totals = read_back.demand_totals(case).rename(columns=str.capitalize)
    widgets.table(totals, {"Demand": widgets.amount_format(totals["Demand"])})


def sheets_table(upload: Upload) -> None:
    rows = [
        (_sheet_cell(sheet, upload), f"{sheet.rows:,}" if sheet.table else "", _columns_cell(sheet))
        for sheet in upload.sheets
    ]
    st.table(pd.DataFrame(rows, columns=["Sheet", "Rows", "Columns"]), border="horizontal", hide_index=True)


def _sheet_cell(sheet: SheetReading, upload: Upload) -> str:
    title = read_back.sheet_title(sheet, upload.sheets)
    if sheet.meaning is None:
        return f"{plain(title)} :{'orange' if sheet.is_unknown else 'gray'}-badge[not used]"
    return plain(title) if title == sheet.meaning else f"**{plain(f'{title} → {sheet.meaning}')}**"


def _columns_cell(sheet: SheetReading) -> str:
    """What needs a look stands out: a header that was read as something else, and one that was not read."""
    phrases = [f"**{plain(one)}**" if "→" in one else plain(one) for one in read_back.used_columns(sheet)]
    if unused := read_back.unused_columns(sheet):
        phrases.append(f":orange-badge[not used] {plain(some(unused, 8))}")
    return " · ".join(phrases)


def meanings(workspace: Workspace, upload: Upload) -> None:
    """A list of meanings to pick from, for each sheet and column that was not recognised or was only assumed."""
    choices = upload.choices
    sheets = [one for one in upload.sheets if one.is_unknown or (one.file, one.name) in choices.sheets]
    columns = [
        (sheet, column)
        for sheet in upload.sheets
        for column in sheet.columns
        if (column.examples and not column.meaning)
        or column.is_assumed
        or (sheet.file, sheet.name, column.number) in choices.columns
    ]
    if not sheets and not columns:
        return
    # In a refused upload, a column that is left alone may yet be recognised once the others are known.
    confirms = upload.case is not None
    form = f"meanings-{'open' if confirms else 'refused'}-{workspace.uploads}"
    with st.form(form):
        widgets.section("Say what these are", "The files are then read again. Your changes since are kept.")
        picked_sheets, picked_columns = dict(choices.sheets), dict(choices.columns)
        with st.container(horizontal=True):
            for at, (sheet, column) in enumerate(columns[:_MOST_PICKS]):
                field = _pick_field(sheet, column, f"{form}-column-{at}")
                if field != column.field or (confirms and not column.across):
                    picked_columns[sheet.file, sheet.name, column.number] = field or None
            for at, sheet in enumerate(sheets[:_MOST_PICKS]):
                meaning = _pick_table(sheet, upload, f"{form}-sheet-{at}")
                if meaning != sheet.meaning or confirms:
                    picked_sheets[sheet.file, sheet.name] = meaning
        if st.form_submit_button("Read it again"):
            with st.spinner("Reading and checking"):
                uploads.read_again(workspace, upload, replace(choices, sheets=picked_sheets, columns=picked_columns))
            st.rerun()


def _pick_field(sheet: SheetReading, column: ColumnReading, key: str) -> str | None:
    """A column of a grid has no field. It stays in the grid with None, and leaves it with an empty text."""
    options: dict[str, str | None] = {_NOT_USED: None}
    table = schema.SHEETS[sheet.table or ""]
    options |= {other.name: other.field for other in other_headers(table).values()}
    options |= {header: field for field, header in table.headers.items()}
    current = column.meaning or _NOT_USED
    if column.across:
        current = f"One {column.across.lower()} of a grid"
        options = {current: None, **options, _NOT_USED: ""}
    label = plain(f"{sheet.name}: {read_back.column_title(column)}")
    about = plain(f"It holds {', '.join(column.examples)}")
    return options[st.selectbox(label, options, list(options).index(current), key=key, help=about, width=220)]


def _pick_table(sheet: SheetReading, upload: Upload, key: str) -> str | None:
    values = (column.name for _, column in VALUE_SHEETS)
    options = list(dict.fromkeys([_NOT_USED, *synonyms.SHEETS, *values]))
    label = plain(f"The sheet {read_back.sheet_title(sheet, upload.sheets)}")
    picked = st.selectbox(label, options, options.index(sheet.meaning or _NOT_USED), key=key, width=220)
    return None if picked == _NOT_USED else picked


def offer_to_add_up(workspace: Workspace, upload: Upload) -> None:
    has_repeats = any(problem.code == "repeated_demand" for problem in upload.problems)
    if has_repeats and st.button("Add up the repeated Demand rows", type="primary", icon=":material/functions:"):
        with st.spinner("Reading and checking"):
            uploads.read_again(workspace, upload, replace(upload.choices, add_up=True))
        st.rerun()


def offer_to_fill_gaps(workspace: Workspace) -> None:
    if gaps := workspace.case.calendar.gaps:
        about = plain(f"Adds {some(gaps)}, with no demand, so that stock ages and lead times run through them.")
        if st.button(f"Fill in the {counted(len(gaps), 'missing period')}", help=about, icon=":material/date_range:"):
            try:
                workspace.replace_case(with_gaps_filled(workspace.case))
            except CaseError as error:
                widgets.problems(error.problems)
            else:
                st.rerun()
