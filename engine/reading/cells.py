"""What every file format is read into: sheets of sparse cells that keep their addresses."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache

from engine.case.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_MB
from engine.case.spelling import trimmed
from engine.problems import Place


@dataclass(frozen=True, slots=True)
class Percent:
    """A number that its cell shows as a percentage."""

    share: float


@dataclass(frozen=True, slots=True)
class Broken:
    """A cell with no value to read. `fault` says why, and what to do."""

    shown: str
    fault: str


Value = str | float | datetime | Percent | Broken
Span = tuple[int, int, int, int]
"""Top row, left column, bottom row and right column, counted from 1."""
Wanted = Callable[[str], bool]
"""Whether a sheet of this name is to be read in full. Of the others, it is enough to know if they are empty."""

UNSAVED = Broken(
    "formula without a saved value",
    "This formula has no saved value. Open the file in Excel or LibreOffice and save it, or type the value.",
)


def error_cell(code: str) -> Broken:
    return Broken(code, f"This cell shows the error {code[:20]}. Mend its formula, or type the value.")


class Refusal(Exception):
    """A file or sheet that cannot be read. The text says why, and what to do."""


class TooLarge(Refusal):
    """A limit is passed, so nothing more should be read."""


@dataclass(eq=False)
class Tab:
    """One sheet of a file. `rows` holds the cells that have something in them, by row and column number."""

    file: str | None
    name: str
    rows: dict[int, dict[int, Value]] = field(default_factory=dict)
    merges: list[Span] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    delimiter: str = ""

    def place(self, row: int = 0, column: int = 0) -> Place:
        return Place(self.file, self.name, f"{column_letters(column)}{row}" if row else None)


class Allowance:
    """What is left of the size limits, over all the files of one case."""

    def __init__(self) -> None:
        self.cells = MAX_CELLS
        self.bytes = MAX_UNPACKED_MB * 1_000_000

    def check(self, sheet: str, cells: int, rows: int = 0) -> None:
        remedy = "Use All for values that repeat, or plan fewer periods or products at a time."
        if rows > MAX_ROWS:
            raise TooLarge(f"The sheet '{sheet}' has more than {MAX_ROWS:,} rows, which is the limit. {remedy}")
        if cells > self.cells:
            raise TooLarge(f"With '{sheet}', the case has more than {MAX_CELLS:,} cells, which is the limit. {remedy}")

    def add_row(self, tab: Tab, number: int, cells: dict[int, Value]) -> None:
        if cells:
            self.check(tab.name, len(cells), len(tab.rows) + 1)
            self.cells -= len(cells)
            tab.rows[number] = tab.rows[number] | cells if number in tab.rows else cells

    def unpack(self, size: int) -> None:
        self.bytes -= size
        if self.bytes < 0:
            raise TooLarge(
                f"The case unpacks to more than {MAX_UNPACKED_MB} MB, which is the limit. "
                "Copy its input sheets to a new workbook, or make them smaller."
            )


@cache
def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(ord("A") + (number - 1) % 26) if number > 0 else ""


def text_or_none(text: str) -> str | None:
    """Text as a cell holds it, or None if nothing shows."""
    text = text.strip()
    return text if text[:1].isalnum() or trimmed(text) else None


def as_text(value: Value) -> str:
    """A cell as a name or in a message: 7.0 is '7', and a date is '2026-01-31'."""
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() else f"{value:.15g}"
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return f"{100 * value.share:.13g}%" if isinstance(value, Percent) else value.shown


def formatter(code: str, dates_from_1904: bool) -> Callable[[float], Value] | None:
    """What a number means in a cell with this Excel number format, or None if it means itself."""
    first = code.split(";")[0]
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general|e[+-]', "", first.lower())
    if "%" in bare:
        return Percent
    if "%" in re.sub("[_*].", "", first):
        return lambda number: Percent(hundredth(number))
    if re.search("[dmyhs]", bare):
        return lambda serial: _date(serial, dates_from_1904)
    if re.fullmatch("00+", first):
        return lambda number: f"{number:0{len(first)}.0f}" if number.is_integer() and number >= 0 else number
    return None


def hundredth(number: float) -> float:
    """7.3% as exactly the 0.073 that one would type, which plain division does not give."""
    return float(f"{number / 100:.15g}")


def _date(serial: float, from_1904: bool) -> Value:
    # Excel counts a 29 February 1900 that never was.
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if serial < 60 else 30)
    return start + timedelta(seconds=round(serial * 86_400)) if 0 <= serial < 2_900_000 else serial
