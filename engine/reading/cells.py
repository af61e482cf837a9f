"""What every file format is read into: sheets of sparse cells that keep their addresses."""

import math
import re
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cache

from engine.case.limits import MAX_CELLS, MAX_ROWS, MAX_UNPACKED_MB, MAX_UPLOAD_MB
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


class Measured(float):
    """A number that its cell's format shows with words after it, as in '7 days'."""

    unit: str

    def __new__(cls, number: float, unit: str = "") -> "Measured":
        measured = super().__new__(cls, number)
        measured.unit = unit
        return measured


Value = str | float | datetime | Percent | Broken
Span = tuple[int, int, int, int]
"""Top row, left column, bottom row and right column, counted from 1."""
Wanted = Callable[[str], bool]
"""Whether a sheet of this name is to be read in full. Of the others, it is enough to know if they are empty."""

UNSAVED = Broken(
    "formula without a saved value",
    "This formula has no saved value. Open the file in Excel or LibreOffice and save it, or type the value.",
)


_ERROR_CODE = re.compile(r"#[¡¿]?[^\W\d][\w./ ]*[!?]|#\w/\w|#(NV|NA|YOK|HIÁNYZIK|NENÍ_K_DISPOZICI|#+)|(?i:err): ?\d{3}")


def is_error_code(text: str) -> bool:
    """Whether text is a spreadsheet's error in any language, as an export leaves it: #NV, #BEZUG! or #¿NOMBRE?."""
    return bool(_ERROR_CODE.fullmatch(text)) and (text == text.upper() or not text.startswith("#"))


def error_cell(code: str) -> Broken:
    return Broken(code, f"This cell shows the error {code[:20]}. Mend its formula, or type the value.")


def number_cell(number: float, meaning: Callable[[float], Value] | None = None) -> Value:
    """Some programs write NaN, which no spreadsheet can show, and which would not equal itself as a name or a key."""
    return error_cell("#NUM!") if math.isnan(number) else meaning(number) if meaning else number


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


@dataclass(frozen=True)
class Limits:
    """How much may be read at once. `noun` and `remedy` word the refusal."""

    noun: str = "case"
    upload_mb: int = MAX_UPLOAD_MB
    unpacked_mb: int = MAX_UNPACKED_MB
    rows: int = MAX_ROWS
    cells: int = MAX_CELLS
    remedy: str = "Copy only the input sheets to a new workbook, use All for values that repeat, or plan in parts."

    def passed(self, fault: str) -> TooLarge:
        return TooLarge(f"{fault}, which is the limit. {self.remedy}")


CASE_LIMITS = Limits()


class Allowance:
    """What is left of the size limits, over all the files that are read together."""

    def __init__(self, limits: Limits = CASE_LIMITS) -> None:
        self.limits = limits
        self.cells = limits.cells
        self.bytes = limits.unpacked_mb * 1_000_000

    def check(self, sheet: str, cells: int, rows: int = 0) -> None:
        limits = self.limits
        if rows > limits.rows:
            raise limits.passed(f"The sheet '{sheet}' has more than {limits.rows:,} rows")
        if cells > self.cells:
            raise limits.passed(f"With '{sheet}', the {limits.noun} has more than {limits.cells:,} cells")

    def add_row(self, tab: Tab, number: int, cells: dict[int, Value]) -> None:
        if cells:
            self.check(tab.name, len(cells), len(tab.rows) + 1)
            self.cells -= len(cells)
            tab.rows[number] = tab.rows[number] | cells if number in tab.rows else cells

    def unpack(self, size: int) -> None:
        self.bytes -= size
        if self.bytes < 0:
            raise self.limits.passed(f"The {self.limits.noun} unpacks to more than {self.limits.unpacked_mb} MB")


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


BUILT_IN_FORMATS = (
    dict.fromkeys([9, 10, 67, 68], "0%")
    | dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59), *range(71, 79), 80, 81], "d")
    | dict.fromkeys([46, 79], "[h]:mm:ss")
)
"""Excel's numbered formats, with the East Asian and Thai ones. Files do not spell them out."""


def formatter(code: str, dates_from_1904: bool) -> Callable[[float], Value] | None:
    """What a number means in a cell with this Excel number format, or None if it means itself."""
    first = code.split(";")[0]
    bare = re.sub(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^]]*\]|general|e[+-]', "", first.lower())
    if "%" in bare:
        return Percent
    if "%" in re.sub("[_*].", "", first):
        return lambda number: Percent(hundredth(number))
    if re.search(r"\[[hms]", bare):
        return lambda days: Measured(round(24 * days, 6), "hours")
    if re.search("[dmyhs]", bare):
        return lambda serial: _date(serial, dates_from_1904)
    if re.fullmatch("00+", first):
        return lambda number: f"{number:0{len(first)}.0f}" if number.is_integer() and number >= 0 else number
    suffix = re.search(r'(?i)(?:[0#?]|general)[^"\\]*((?:"[^"]*"|\\.| )+)(?:_.)?$', first)
    if suffix and (unit := re.sub(r'["\\]', "", suffix[1]).strip().lower()) and re.search(r"[^\W\d_]", unit):
        is_scaled = re.search(r"[0#],+(?![0#?,])", bare)  # Shown in thousands, though the cell holds the full figure.
        return None if is_scaled else lambda number: Measured(number, unit)
    return None


def hundredth(number: float) -> float:
    """7.3% as exactly the 0.073 that one would type, which plain division does not give."""
    return float(f"{number / 100:.15g}")


def _date(serial: float, from_1904: bool) -> Value:
    # Excel counts a 29 February 1900 that never was.
    start = datetime(1904, 1, 1) if from_1904 else datetime(1899, 12, 31 if serial < 60 else 30)
    return start + timedelta(seconds=round(serial * 86_400)) if 0 <= serial < 2_900_000 else serial
