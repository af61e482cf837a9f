"""A sample, and short ways to write its rows."""

import math
from dataclasses import dataclass
from typing import Any

from engine.case.case import Case
from engine.case.schema import ABOUT_SHEET
from engine.reporting.case_workbook import add_case
from engine.reporting.workbook import TITLE, WRAPPED, Book, put, set_widths

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Sample:
    case: Case
    about: tuple[str, ...]

    def workbook(self) -> bytes:
        book = Book()
        sheet = book.sheet(ABOUT_SHEET)
        sheet.sheet_view.showGridLines = False
        set_widths(sheet, [110])
        put(sheet, 1, 1, self.case.settings.name, TITLE)
        for row, paragraph in enumerate(self.about, 3):
            put(sheet, row, 1, paragraph, WRAPPED)
            sheet.row_dimensions[row].height = 15 * math.ceil(len(paragraph) / 110) + 8
        add_case(book, self.case)
        return book.to_bytes()


def rows_of(fields: str, *rows: tuple[Any, ...]) -> Rows:
    return [dict(zip(fields.split(), row, strict=True)) for row in rows]


def grid(fields: str, across: tuple[str, ...], table: dict[str, tuple[float, ...]]) -> Rows:
    """Rows from a two-way table. `fields` names the key down its side, the key across its top, and the value."""
    return rows_of(fields, *((down, *cell) for down, line in table.items() for cell in zip(across, line, strict=True)))


def edit(name: str, sheet: str, column: str, change: str, **keys: str) -> dict[str, str]:
    return {"scenario": name, "sheet": sheet, "column": column, "change": change, **keys}


def triple(field: str, low: float, likely: float, high: float, digits: int) -> dict[str, float]:
    values = (round(value, digits) for value in (low, likely, high))
    return dict(zip((f"{field}_low", field, f"{field}_high"), values, strict=True))
