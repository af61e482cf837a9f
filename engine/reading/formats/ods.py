"""OpenDocument spreadsheets. Repeated empty rows and columns are counted, never spelt out."""

import re
from datetime import datetime

from engine.reading.cells import (
    UNSAVED,
    Allowance,
    Measured,
    Percent,
    Refusal,
    Tab,
    Value,
    Wanted,
    error_cell,
    is_error_code,
    number_cell,
    text_or_none,
)
from engine.reading.formats.archive import PROTECTED, Archive, Attributes, local, parse

_CELLS = ("table-cell", "covered-table-cell")
_ASIDES = ("annotation", "shapes", "frame", "tracked-changes", "dde-link", "note", "ruby-text")
_DRAWINGS = ("draw:", "dr3d:", "svg:")
"""A shape is stored in the cell that it is anchored to, but its words are not that cell's."""
_SPACES = ("s", "tab", "line-break", "p")


def is_ods(archive: Archive) -> bool:
    return "content.xml" in archive


def read_ods(file: str, archive: Archive, wanted: Wanted) -> list[Tab]:
    if "META-INF/manifest.xml" in archive and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise Refusal(PROTECTED)
    reader = _Reader(file, wanted, archive.allowance)
    parse(archive.read("content.xml"), reader.start, reader.end, reader.hear)
    return reader.tabs


class _Reader:
    def __init__(self, file: str, wanted: Wanted, allowance: Allowance) -> None:
        self.file, self.wanted, self.allowance = file, wanted, allowance
        self.tabs: list[Tab] = []
        self.is_wanted = False
        self.style = ""
        self.hidden_styles: set[str] = set()
        self.aside_depth = 0
        self.row = self.column = self.row_count = 1
        self.cells: dict[int, Value] = {}
        self.cell: Attributes = {}
        self.text = ""

    def start(self, tag: str, attributes: Attributes) -> None:
        if self.aside_depth or local(tag) in _ASIDES or tag.startswith(_DRAWINGS):
            self.aside_depth += 1
            return
        tag = local(tag)
        given = {local(name): value for name, value in attributes.items()}
        if tag in _CELLS:
            # LibreOffice marks an error in a second attribute that is also called value-type.
            self.cell, self.text = given | ({"value-type": "error"} if "error" in attributes.values() else {}), ""
        elif tag in _SPACES:
            self.text += " "
        elif tag in ("table-row", "table-column"):
            self._start_line(tag, given)
        elif tag == "table":
            self.tabs.append(Tab(self.file, given["name"], is_hidden=given.get("style-name") in self.hidden_styles))
            self.is_wanted, self.row, self.column = self.wanted(given["name"]), 1, 1
        elif tag == "style":
            self.style = given.get("name", "")
        elif tag == "table-properties" and given.get("display") == "false":
            self.hidden_styles.add(self.style)

    def _start_line(self, tag: str, given: Attributes) -> None:
        tab, is_hidden = self.tabs[-1], given.get("visibility", "visible") != "visible"
        if tag == "table-row":
            self.row_count, self.column, self.cells = int(given.get("number-rows-repeated", 1)), 1, {}
            if is_hidden:
                tab.hidden_rows.append(range(self.row, self.row + self.row_count))
        else:
            first, self.column = self.column, self.column + int(given.get("number-columns-repeated", 1))
            if is_hidden:
                tab.hidden_columns.append(range(first, self.column))

    def hear(self, text: str) -> None:
        if not self.aside_depth:
            self.text += text

    def end(self, tag: str) -> None:
        tag = local(tag)
        if self.aside_depth:
            self.aside_depth -= 1
        elif tag in _CELLS:
            self._end_cell(self.tabs[-1])
        elif tag == "table-row":
            self._end_row(self.tabs[-1])

    def _end_cell(self, tab: Tab) -> None:
        count = int(self.cell.get("number-columns-repeated", 1))
        rows, columns = (int(self.cell.get(f"number-{lines}-spanned", 1)) for lines in ("rows", "columns"))
        if rows * columns > 1:
            tab.merges.append((self.row, self.column, self.row + rows - 1, self.column + columns - 1))
        if (value := self._value()) is not None:
            if self.is_wanted:
                self.allowance.check(tab.name, len(self.cells) + count)
            self.cells |= dict.fromkeys(range(self.column, self.column + (count if self.is_wanted else 1)), value)
        self.column += count

    def _end_row(self, tab: Tab) -> None:
        if self.cells and self.is_wanted:
            self.allowance.check(tab.name, len(self.cells) * self.row_count, self.row_count)
            for row in range(self.row, self.row + self.row_count):
                self.allowance.add_row(tab, row, dict(self.cells))
        elif self.cells and not tab.rows:
            tab.rows[self.row] = self.cells
        self.row += self.row_count

    def _value(self) -> Value | None:
        kind, text = self.cell.get("value-type"), text_or_none(self.text)
        if kind == "error" or ("formula" in self.cell and is_error_code(text or "")):
            return error_cell(text or "#VALUE!")
        if kind in ("float", "currency", "percentage"):
            number = float(self.cell["value"])
            is_padded = re.fullmatch(r"0\d+", text or "") and float(text or 0) == number
            return number_cell(number, Percent) if kind == "percentage" else text if is_padded else number_cell(number)
        if kind == "date":
            return datetime.fromisoformat(self.cell["date-value"]).replace(tzinfo=None)
        if (time := re.match(r"PT(\d+)H(\d+)M", self.cell.get("time-value", ""))) and int(time[1]) >= 24:
            return Measured(round(int(time[1]) + int(time[2]) / 60, 6), "hours")  # Less may be a time of day.
        if kind is None and "formula" in self.cell and not self.text:
            return UNSAVED
        return text or text_or_none(self.cell.get("string-value", ""))
