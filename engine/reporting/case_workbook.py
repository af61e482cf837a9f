"""A case written as a workbook that reads back as the same case."""

import re
from contextlib import suppress
from dataclasses import asdict
from datetime import date

import pandas as pd
from openpyxl.utils.datetime import to_excel

from engine.case import schema
from engine.case.case import Case
from engine.case.settings import SETTINGS, SETTINGS_SHEET, Settings
from engine.reporting.workbook import Block, Book, set_widths

DATED_HEADERS = (schema.PERIOD.name, schema.ARRIVES.name, schema.USE_BY.name)
_DATE_FORMAT = "ddd d mmm yyyy"
_DATE_WIDTH = 18


def case_workbook(case: Case) -> bytes:
    book = Book()
    add_case(book, case)
    return book.to_bytes()


def add_case(book: Book, case: Case) -> None:
    """Add the Settings sheet, and every input sheet that has rows."""
    add_settings(book, case.settings)
    for name, frame in input_frames(case).items():
        if len(frame) or not schema.SHEETS[name].optional:
            add_input(book, name, frame)


def add_input(book: Book, name: str, frame: pd.DataFrame) -> Block:
    """Add one input sheet. Periods such as 2027-01-11 become real dates, which read back as they were."""
    dated = {
        header: frame[header].map(_as_date)
        for header in DATED_HEADERS
        if header in frame and any(_as_date(cell) is not cell for cell in frame[header].unique())
    }
    block = book.table(name, frame.assign(**dated), dict.fromkeys(dated, _DATE_FORMAT))
    for header in dated:
        set_widths(block.sheet, [_DATE_WIDTH], block.column(header))
    return block


def _as_date(cell: object) -> object:
    if isinstance(cell, str) and re.fullmatch(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}", cell):
        with suppress(ValueError):
            return to_excel(date.fromisoformat(cell))
    return cell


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
