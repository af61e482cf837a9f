"""An empty case to fill in."""

import pandas as pd

from engine.case import schema
from engine.case.settings import Settings
from engine.reporting.case_workbook import add_settings
from engine.reporting.workbook import Book


def template() -> bytes:
    book = Book()
    add_settings(book, Settings())
    for sheet in schema.SHEETS.values():
        book.table(sheet.name, pd.DataFrame(columns=list(sheet.headers.values())))
    return book.to_bytes()
