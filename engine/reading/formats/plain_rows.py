"""A shortcut through long xlsx sheets, such as a million rows of sales.

Calling Python for every XML tag takes most of the time of reading one. Runs of plain rows are matched by a pattern
instead, and the XML reader sees each distinct cell only once. Any other run of rows goes to that reader whole.
"""

import re
from collections.abc import Callable, Iterator
from functools import cache

from engine.reading.cells import Value, column_letters

_RUN_BYTES = 200_000
_WIDEST = 40
_OPEN, _CLOSE, _ROW_END = b"<sheetData>", b"</sheetData>", b"</row>"
_CELL = rb"([^>/]*+(?:/>|><v>[^<]*+</v></c>|><is><t[^>]*+>[^<]*+</t></is></c>|></c>))"
_OTHER_ENCODING = re.compile(rb"(?i)encoding=.(?!utf-8)")

Rows = dict[int, dict[int, Value]]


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
        width = max(map(_width, run[:20_000].split(_ROW_END)))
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


def _width(row: bytes) -> int:
    return row.count(b"<c ")


@cache
def _row_pattern(width: int) -> re.Pattern[bytes]:
    letters = (column_letters(column).encode() for column in range(1, width + 1))
    cells = b"".join(rb'(?:<c r="%b\d++"%b)?+' % (letter, _CELL) for letter in letters)
    return re.compile(rb'<row r="(\d++)"[^>]*+>' + cells + _ROW_END)
