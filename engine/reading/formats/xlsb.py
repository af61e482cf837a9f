"""Excel binary workbooks, as the specification [MS-XLSB] lays them out.

The libraries give a cell's value alone, so an error would pass for an empty cell and 10% for the figure 0.1.
"""

import struct
from collections.abc import Callable, Iterator
from enum import IntEnum

from engine.reading.cells import (
    BUILT_IN_FORMATS,
    Allowance,
    Tab,
    Value,
    Wanted,
    error_cell,
    formatter,
    number_cell,
    text_or_none,
)
from engine.reading.formats.archive import Archive, links

Formatters = list[Callable[[float], Value] | None]

_BOOK = "xl/workbook.bin"
_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}


class Record(IntEnum):
    ROW = 0
    PACKED_NUMBER = 2
    ERROR = 3
    BOOLEAN = 4
    NUMBER = 5
    TEXT = 6
    SHARED_TEXT = 7
    FORMULA_TEXT = 8
    FORMULA_NUMBER = 9
    FORMULA_BOOLEAN = 10
    FORMULA_ERROR = 11
    STRING = 19
    FORMAT = 44
    STYLE = 47
    COLUMNS = 60
    RICH_TEXT = 62
    OPTIONS = 153
    SHEET = 156
    MERGE = 176
    CELL_STYLES_BEGIN = 617
    CELL_STYLES_END = 618


_CELLS = {*range(1, Record.FORMULA_ERROR + 1), Record.RICH_TEXT}
_SHORT_CELLS = range(12, 19)
"""The cell records 1 to 7 again, without a column: each stands to the right of the one before."""


def is_xlsb(archive: Archive) -> bool:
    return _BOOK in archive


def read_xlsb(file: str, archive: Archive, wanted: Wanted) -> list[Tab]:
    book, linked = list(_records(archive.read(_BOOK))), links(archive, _BOOK)
    shared = {kind: archive.read(part) for kind, part in linked.values() if kind in ("sharedStrings", "styles")}
    strings = [_text(data, 1) for kind, data in _records(shared.get("sharedStrings", b"")) if kind == Record.STRING]
    dates_from_1904 = any(kind == Record.OPTIONS and data[0] & 1 for kind, data in book)
    formatters = _formatters(shared.get("styles", b""), dates_from_1904)
    tabs = []
    for data in (data for kind, data in book if kind == Record.SHEET):
        link = _text(data, 8)
        tab = Tab(file, _text(data, 12 + 2 * len(link)), is_hidden=data[0] != 0)
        kind, part = linked.get(link, ("", ""))
        if kind == "worksheet":
            _fill(tab, archive.read(part), strings, formatters, archive.allowance, wanted(tab.name))
            tabs.append(tab)
    return tabs


def _records(content: bytes) -> Iterator[tuple[int, bytes]]:
    at = 0
    while at < len(content):
        kind, at = _varint(content, at)
        size, at = _varint(content, at)
        yield kind, content[at : at + size]
        at += size


def _varint(content: bytes, at: int) -> tuple[int, int]:
    """A number stored seven bits to a byte, lowest first, and the position after it."""
    number = 0
    for place in range(4):
        has_more, digit = divmod(content[at + place], 128)
        number += digit * 128**place
        if not has_more:
            break
    return number, at + place + 1


def _text(data: bytes, at: int) -> str:
    (length,) = struct.unpack_from("<i", data, at)
    return data[at + 4 : at + 4 + 2 * max(length, 0)].decode("utf-16-le", "replace")


def _formatters(content: bytes, dates_from_1904: bool) -> Formatters:
    codes, in_cell_styles = dict(BUILT_IN_FORMATS), False
    styles = []
    for kind, data in _records(content):
        if kind == Record.FORMAT:
            codes[struct.unpack_from("<H", data)[0]] = _text(data, 2)
        elif kind in (Record.CELL_STYLES_BEGIN, Record.CELL_STYLES_END):
            in_cell_styles = kind == Record.CELL_STYLES_BEGIN
        elif kind == Record.STYLE and in_cell_styles:
            styles.append(struct.unpack_from("<H", data, 2)[0])
    return [formatter(codes.get(number, ""), dates_from_1904) for number in styles] or [None]


def _fill(
    tab: Tab, content: bytes, strings: list[str], formatters: Formatters, allowance: Allowance, is_wanted: bool
) -> None:
    row = column = 0
    cells: dict[int, Value] = {}
    for kind, data in _records(content):
        if kind in _SHORT_CELLS:
            kind, data = kind - 11, struct.pack("<I", column) + data
        if kind == Record.ROW:
            allowance.add_row(tab, row, cells)
            if tab.rows and not is_wanted:
                return
            row, column, cells = struct.unpack_from("<I", data)[0] + 1, 0, {}
            if data[11] & 0x10:
                tab.hidden_rows.append(range(row, row + 1))
        elif kind in _CELLS:
            column = struct.unpack_from("<I", data)[0] + 1
            value = _value(kind, data[8:], strings)
            if isinstance(value, float):
                value = number_cell(value, formatters[int.from_bytes(data[4:7], "little")])
            if value is not None:
                cells[column] = value
        elif kind == Record.MERGE:
            top, bottom, left, right = struct.unpack_from("<4I", data)
            tab.merges.append((top + 1, left + 1, bottom + 1, right + 1))
        elif kind == Record.COLUMNS and data[16] & 1:
            first, last = struct.unpack_from("<2I", data)
            tab.hidden_columns.append(range(first + 1, last + 2))
    allowance.add_row(tab, row, cells)


def _value(kind: int, data: bytes, strings: list[str]) -> Value | None:
    match kind:
        case Record.NUMBER | Record.FORMULA_NUMBER:
            return float(struct.unpack_from("<d", data)[0])
        case Record.PACKED_NUMBER:
            return _unpacked(struct.unpack_from("<i", data)[0])
        case Record.SHARED_TEXT:
            return text_or_none(strings[struct.unpack_from("<I", data)[0]])
        case Record.TEXT | Record.FORMULA_TEXT:
            return text_or_none(_text(data, 0))
        case Record.RICH_TEXT:
            return text_or_none(_text(data, 1))
        case Record.BOOLEAN | Record.FORMULA_BOOLEAN:
            return "TRUE" if data[0] else "FALSE"
        case Record.ERROR | Record.FORMULA_ERROR:
            return error_cell(_ERRORS.get(data[0], "#VALUE!"))
    return None


def _unpacked(packed: int) -> float:
    """Thirty bits hold a whole number or the top of a double. Two flags say which, and whether it is in hundredths."""
    bits, flags = divmod(packed, 4)
    is_whole, is_hundredths = divmod(flags, 2)
    number = float(bits if is_whole else struct.unpack("<d", struct.pack("<ii", 0, 4 * bits))[0])
    return number / 100 if is_hundredths else number
