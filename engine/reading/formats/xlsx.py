"""Excel workbooks (xlsx and xlsm, transitional and strict).

The XML is streamed directly. The libraries either lose error cells and unsaved formulas, pad a sheet out to
its farthest cell, or take several times as long.

There is a shortcut through long sheets, such as a million rows of sales, where calling Python for every XML tag takes
most of the time. Runs of plain rows are matched by a pattern instead, and the XML reader sees each distinct cell only
once. Any other run of rows goes to that reader whole.
"""

import re
from collections.abc import Callable, Iterator
from datetime import datetime
from functools import cache

from engine.reading.cells import (
    BUILT_IN_FORMATS,
    UNSAVED,
    Allowance,
    Refusal,
    Span,
    Tab,
    Value,
    Wanted,
    column_letters,
    error_cell,
    formatter,
    number_cell,
    text_or_none,
)
from engine.reading.formats.archive import Archive, Attributes, elements, links, local, parse

_RUN_BYTES = 200_000
_WIDEST = 40
_OPEN, _CLOSE, _ROW_END = b"<sheetData>", b"</sheetData>", b"</row>"
_CELL = rb"([^>/]*+(?:/>|><v>[^<]*+</v></c>|><is><t[^>]*+>[^<]*+</t></is></c>|></c>))"
_OTHER_ENCODING = re.compile(rb"(?i)encoding=.(?!utf-8)")

Rows = dict[int, dict[int, Value]]
_TRUE = ("1", "true")
_ESCAPE = re.compile("_x([0-9A-Fa-f]{4})_")
_HAS_CONTENT = re.compile(rb"<(\w+:)?(v|is|f)[ >]")


def split_sheet(xml: bytes) -> tuple[Iterator[bytes], bytes]:
    """A long sheet's rows in runs, and the sheet without them. A short or unusual sheet has no runs."""
    start, stop = xml.find(_OPEN) + len(_OPEN), xml.rfind(_CLOSE)
    is_long = start >= len(_OPEN) and stop - start > 2 * _RUN_BYTES
    if not is_long or b"<!" in xml or _OTHER_ENCODING.search(xml[:100]):
        return iter(()), xml
    return _runs(xml, start, stop), xml[:start] + xml[stop:]


def _runs(xml: bytes, start: int, stop: int) -> Iterator[bytes]:
    while start < stop:
        found = xml.find(_ROW_END, start + _RUN_BYTES, stop)
        end = stop if found < 0 else found + len(_ROW_END)
        yield xml[start:end]
        start = end


class PlainRows(dict[bytes, Value | None]):
    """The value of each distinct cell, by its XML after the address. `read_cell` works one out from a whole element."""

    def __init__(self, read_cell: Callable[[bytes], Value | None]) -> None:
        super().__init__({b"": None})
        self.read_cell = read_cell

    def __missing__(self, cell: bytes) -> Value | None:
        self[cell] = self.read_cell(b"<c" + cell)
        return self[cell]

    def read(self, run: bytes) -> Rows | None:
        """The cells of a run, or None if any of its rows is hidden, has a formula or is otherwise not plain."""
        width = max(row.count(b"<c ") for row in run[:20_000].split(_ROW_END))
        if not 0 < width <= _WIDEST or b'hidden="1"' in run or b'hidden="true"' in run:
            return None
        found = _row_pattern(width).findall(run)
        if len(found) != run.count(b"<row") or not found:
            return None
        numbers, *cells = zip(*found, strict=True)
        columns = [list(map(self.__getitem__, column)) for column in cells]
        places = range(1, width + 1)
        rows = zip(map(int, numbers), zip(*columns, strict=True), strict=True)
        if not any(None in column for column in columns):
            return {number: dict(zip(places, values, strict=False)) for number, values in rows}
        return {
            number: filled
            for number, values in rows
            if (filled := {at: value for at, value in enumerate(values, 1) if value is not None})
        }


@cache
def _row_pattern(width: int) -> re.Pattern[bytes]:
    letters = (column_letters(column).encode() for column in range(1, width + 1))
    cells = b"".join(rb'(?:<c r="%b\d++"%b)?+' % (letter, _CELL) for letter in letters)
    return re.compile(rb'<row r="(\d++)"[^>]*+>' + cells + _ROW_END)


def is_xlsx(archive: Archive) -> bool:
    return "[Content_Types].xml" in archive and "_rels/.rels" in archive


def read_xlsx(file: str, archive: Archive, wanted: Wanted) -> list[Tab]:
    book = _Workbook(archive)
    tabs = []
    for attributes in book.sheets:
        tab = Tab(file, attributes["name"], is_hidden=attributes.get("state", "visible") != "visible")
        kind, part = book.links.get(attributes.get("id", ""), ("", ""))
        if kind != "worksheet":
            continue
        if wanted(tab.name):
            _SheetReader(tab, book, archive.allowance).read(archive.read(part))
        elif _HAS_CONTENT.search(archive.read(part, most=200_000)):
            tab.rows[1] = {1: "…"}
        tabs.append(tab)
    return tabs


class _Workbook:
    """What the sheets of one workbook share."""

    def __init__(self, archive: Archive) -> None:
        main = dict(links(archive, "").values())["officeDocument"]
        if not main.lower().endswith(".xml") or not main.lower().startswith(("xl/", "workbook")):
            raise Refusal("This kind of Office file cannot be read. In Excel, save it as an Excel Workbook (.xlsx).")
        found = elements(archive.read(main), "sheet", "workbookPr", "calcPr")
        options = {name: value for tag, one in found if tag != "sheet" for name, value in one.items()}
        self.sheets = [attributes for tag, attributes in found if tag == "sheet"]
        self.links = links(archive, main)
        self.awaits_calculation = options.get("fullCalcOnLoad") in _TRUE
        shared = [(kind, part) for kind, part in self.links.values() if kind in ("sharedStrings", "styles")]
        parts = {kind: archive.read(part) for kind, part in shared if part in archive}
        self.strings = _strings(parts.get("sharedStrings", b"<none/>"), archive.allowance)
        self.formatters = _formatters(parts.get("styles", b"<none/>"), options.get("date1904") in _TRUE)


def _formatters(xml: bytes, dates_from_1904: bool) -> dict[str, Callable[[float], Value]]:
    """How numbers are read in each cell style that changes their meaning."""
    codes, styles, section = dict(BUILT_IN_FORMATS), [], ""
    for tag, attributes in elements(xml, "numFmts", "cellStyleXfs", "cellXfs", "dxfs", "numFmt", "xf"):
        if (tag, section) == ("numFmt", "numFmts"):
            codes[int(attributes["numFmtId"])] = attributes.get("formatCode", "")
        elif (tag, section) == ("xf", "cellXfs"):
            styles.append(int(attributes.get("numFmtId", 0)))
        elif tag not in ("numFmt", "xf"):
            section = tag
    readers = {number: formatter(codes.get(number, ""), dates_from_1904) for number in set(styles)}
    return {str(style): reader for style, number in enumerate(styles) if (reader := readers[number])}


def _unescaped(text: str) -> str | None:
    return text_or_none(_ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "_x" in text else text)


class _TextReader:
    """Gathers the text of `v` and `t` elements, less phonetic guides."""

    def __init__(self) -> None:
        self.text = ""
        self.is_listening = False
        self.in_phonetics = False

    def hear(self, text: str) -> None:
        if self.is_listening:
            self.text += text


def _strings(xml: bytes, allowance: Allowance) -> list[str | None]:
    strings: list[str | None] = []
    reader = _TextReader()

    def start(tag: str, _: Attributes) -> None:
        reader.in_phonetics |= local(tag) == "rPh"
        reader.is_listening = local(tag) == "t" and not reader.in_phonetics

    def end(tag: str) -> None:
        reader.is_listening = False
        reader.in_phonetics &= local(tag) != "rPh"
        if local(tag) == "si":
            strings.append(_unescaped(reader.text))
            reader.text = ""

    allowance.check("shared text", xml.count(b"si>") // 2 + xml.count(b"si/>"))
    parse(xml, start, end, reader.hear)
    return strings


@cache
def _column_number(letters: str) -> int:
    if not re.fullmatch("[A-Za-z]{1,3}", letters):
        raise ValueError(letters)
    return sum(26**power * (ord(letter) - ord("A") + 1) for power, letter in enumerate(letters.upper()[::-1]))


def _span(reference: str) -> Span:
    corners = re.findall(r"([A-Z]+)\$?(\d+)", reference)
    (left, top), (right, bottom) = corners[0], corners[-1]
    return int(top), _column_number(left), int(bottom), _column_number(right)


class _SheetReader(_TextReader):
    def __init__(self, tab: Tab, book: _Workbook, allowance: Allowance) -> None:
        super().__init__()
        self.tab, self.book, self.allowance = tab, book, allowance
        self.row = self.column = 0
        self.cells: dict[int, Value] = {}
        self.cell: Attributes = {}
        self.is_formula = self.has_value = False
        self.formulas: list[tuple[int, int]] = []
        self.texts: dict[str, str | None] = {}

    def read(self, xml: bytes) -> None:
        filled = xml.count(b"</v>") - xml.count(b"<v></v>") + xml.count(b"</is>")
        self.allowance.check(self.tab.name, filled, xml.count(b"</v></c></row>") + xml.count(b"</is></c></row>"))
        runs, rest = split_sheet(xml)
        plain = PlainRows(self._lone_cell)
        for run in runs:
            rows = plain.read(run)
            if rows and self.tab.rows.keys().isdisjoint(rows):
                self._add_rows(rows)
                self.row = next(reversed(rows))
            else:
                parse(b"<rows>%b</rows>" % run, self._start, self._end, self.hear)
        parse(rest, self._start, self._end, self.hear)
        # Programs that write formulas without working them out save a 0 in each, and ask Excel to recalculate.
        results = {self.tab.rows[row][column] for row, column in self.formulas}
        if self.book.awaits_calculation and all(getattr(result, "share", result) == 0 for result in results):
            for row, column in self.formulas:
                self.tab.rows[row][column] = UNSAVED

    def _add_rows(self, rows: Rows) -> None:
        filled = sum(map(len, rows.values()))
        self.tab.rows |= rows
        self.allowance.check(self.tab.name, filled, len(self.tab.rows))
        self.allowance.cells -= filled

    def _lone_cell(self, xml: bytes) -> Value | None:
        self.cells, self.column = {}, 0
        parse(xml, self._start, self._end, self.hear)
        return self.cells.get(1)

    def _start(self, tag: str, attributes: Attributes) -> None:
        if tag == "c":
            self.cell, self.text, self.is_formula, self.has_value = attributes, "", False, False
        elif tag == "v":
            self.is_listening, self.has_value = not self.text, True
        elif tag == "t":
            self.is_listening, self.has_value = not self.in_phonetics, True
        elif tag == "is":
            # An inline string is the cell's text, whatever value stands beside it.
            self.text, self.cell["t"] = "", "inlineStr"
        elif tag == "row":
            self.row, self.column, self.cells = int(attributes.get("r", self.row + 1)), 0, {}
            if attributes.get("hidden") in _TRUE:
                self.tab.hidden_rows.append(range(self.row, self.row + 1))
        else:
            self._start_rare(tag, attributes)

    def _start_rare(self, tag: str, attributes: Attributes) -> None:
        if ":" in tag:
            self._start(local(tag), attributes)
        elif tag == "f":
            self.is_formula = True
        elif tag == "rPh":
            self.in_phonetics = True
        elif tag == "mergeCell":
            self.tab.merges.append(_span(attributes["ref"]))
        elif tag == "col" and attributes.get("hidden") in _TRUE:
            self.tab.hidden_columns.append(range(int(attributes["min"]), int(attributes["max"]) + 1))

    def _end(self, tag: str) -> None:
        self.is_listening = False
        if tag == "c":
            address = self.cell.get("r")
            self.column = _column_number(address.rstrip("0123456789")) if address else self.column + 1
            if (value := self._value()) is not None:
                self.cells[self.column] = value
                if self.is_formula:
                    self.formulas.append((self.row, self.column))
        elif tag == "row":
            self.allowance.add_row(self.tab, self.row, self.cells)
        elif tag == "rPh":
            self.in_phonetics = False
        elif ":" in tag:
            self._end(local(tag))

    def _value(self) -> Value | None:
        text, kind = self.text, self.cell.get("t", "n")
        if not text:
            return UNSAVED if self.is_formula and not (self.has_value and kind == "str") else None
        if kind == "n":
            return number_cell(float(text), self.book.formatters.get(self.cell.get("s", "0")))
        if kind == "s":
            return self.book.strings[int(text)]
        if kind == "e":
            return error_cell(text)
        if kind == "b":
            return "TRUE" if text.strip() in _TRUE else "FALSE"
        if kind == "d" and "-" in text:
            return datetime.fromisoformat(text).replace(tzinfo=None)
        if text not in self.texts:
            self.texts[text] = _unescaped(text)
        return self.texts[text]
