"""A case written as a workbook that reads back as the same case."""

from collections.abc import Mapping
from dataclasses import asdict

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.settings import SETTINGS, SETTINGS_SHEET, Settings
from engine.reporting.workbook import Block, Book

DATED_HEADERS = (schema.PERIOD.name, schema.ARRIVES.name, schema.USE_BY.name)


def case_workbook(case: Case) -> bytes:
    book = Book()
    add_case(book, case)
    return book.to_bytes()


def add_case(book: Book, case: Case) -> None:
    """Add the Settings sheet, and every input sheet that has rows, and a list of what reading left out."""
    _add_inputs(book, case.settings, input_frames(case))
    if case.left_out:
        sheet, note = schema.LEFT_OUT_SHEET, "Each row is a warning until you delete it. Type in what is missing first."
        rows = [problem.message if problem.place.sheet == sheet else str(problem) for problem in case.left_out]
        book.table(sheet, pd.DataFrame({schema.LEFT_OUT_HEADER: rows}), {}, "Missing from this case", [note])


def add_input(book: Book, name: str, frame: pd.DataFrame) -> Block:
    """Add one input sheet, with real dates where its periods are dates."""
    return book.table(name, frame, periods=DATED_HEADERS)


def add_settings(book: Book, settings: Settings) -> Block:
    rows = [(SETTINGS[field].name, value, SETTINGS[field].help) for field, value in asdict(settings).items()]
    rows.append((schema.VERSION_SETTING, schema.FORMAT_VERSION, schema.VERSION_HELP))
    return book.table(SETTINGS_SHEET, pd.DataFrame(rows, columns=["Setting", "Value", "Notes"], dtype=object))


def input_frames(case: Case) -> dict[str, pd.DataFrame]:
    """Every table of the case under the workbook's headers. `read_tables` turns these back into a case."""
    return {
        name: case.tables[name][list(sheet.headers)].rename(columns=sheet.headers)
        for name, sheet in schema.SHEETS.items()
    }


def draft_workbook(settings: Settings, frames: Mapping[str, pd.DataFrame]) -> bytes:
    """Tables that are being edited, written as they are, even with errors, so that no edit is lost."""
    book = Book()
    _add_inputs(book, settings, frames)
    return book.to_bytes()


def _add_inputs(book: Book, settings: Settings, frames: Mapping[str, pd.DataFrame]) -> None:
    add_settings(book, settings)
    for name, frame in frames.items():
        if len(frame) or not schema.SHEETS[name].optional:
            add_input(book, name, frame)
