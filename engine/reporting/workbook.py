"""The toolkit that every workbook is written with: one look, text that stays text, and safe saving."""

import io
import math
import re
import secrets
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date
from numbers import Real
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from openpyxl import Workbook
from openpyxl.cell import Cell
from openpyxl.chart import Reference
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.utils.datetime import to_excel
from openpyxl.worksheet.worksheet import Worksheet

from engine.problems import FreshplanError
from engine.wording import currency_prefix

Style = Mapping[str, Any]
"""Attributes of an openpyxl cell, such as `font` and `fill`. Combine styles with `|`."""

ACCENT = "1F4E5F"
TITLE: dict[str, Any] = {"font": Font(name="Calibri", size=16, bold=True, color=ACCENT)}
HEADING: dict[str, Any] = {"font": Font(name="Calibri", size=12, bold=True, color=ACCENT)}
BOLD: dict[str, Any] = {"font": Font(name="Calibri", size=11, bold=True)}
NOTE: dict[str, Any] = {"font": Font(name="Calibri", size=11, italic=True, color="595959")}
LINK: dict[str, Any] = {"font": Font(name="Calibri", size=11, underline="single", color="0563C1")}
WRAPPED: dict[str, Any] = {"alignment": Alignment(wrap_text=True, vertical="top")}
HEADER: dict[str, Any] = {
    "font": Font(name="Calibri", size=11, bold=True, color="FFFFFF"),
    "fill": PatternFill("solid", fgColor=ACCENT),
    "alignment": Alignment(wrap_text=True, vertical="center"),
}

WHOLE = "#,##0"
PERCENT = "0.0%"
DATE = "ddd d mmm yyyy"
NO_LIMIT_TEXT = "No limit"

_ILLEGAL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")
_LONGEST_TEXT = 32_767
_LAST_ROW = 1_048_576


def fill(colour: str) -> dict[str, Any]:
    """The style of a background colour, given as RRGGBB."""
    return {"fill": PatternFill("solid", fgColor=colour)}


def number_format(decimals: int) -> str:
    return f"{WHOLE}.{'0' * decimals}" if decimals else WHOLE


def money_format(currency: str, decimals: int = 0) -> str:
    """A number format that shows the user's currency, whatever characters it has."""
    prefix = currency_prefix(legal(currency).replace('"', "")[:12])
    return (f'"{prefix}"' if prefix else "") + number_format(decimals)


def put(sheet: Worksheet, row: int, column: int, value: object, style: Style | None = None, format: str = "") -> Cell:
    """Write one cell. Text is never taken for a formula, NaN is empty, and infinity reads 'No limit'."""
    cell: Any = sheet.cell(row, column)
    cell.value = _plain(value)
    if isinstance(cell.value, str):
        cell.data_type = "s"
        cell.quotePrefix = cell.value.startswith(("=", "+", "-", "@"))
    for attribute, setting in (style or {}).items():
        setattr(cell, attribute, setting)
    if format:
        cell.number_format = format
    return cell


def set_widths(sheet: Worksheet, widths: Iterable[float]) -> None:
    for column, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(column)].width = width


@dataclass(frozen=True)
class Block:
    """Where a table was written. `top` is its header row."""

    sheet: Worksheet
    headers: tuple[str, ...]
    top: int
    rows: int

    @property
    def bottom(self) -> int:
        return self.top + self.rows

    def column(self, header: str) -> int:
        return self.headers.index(header) + 1

    def reference(self, header: str, with_header: bool = False) -> Reference:
        """One column's cells, for a chart."""
        first = self.top if with_header else self.top + 1
        return Reference(self.sheet, min_col=self.column(header), min_row=first, max_row=max(self.bottom, first))


def put_table(sheet: Worksheet, frame: pd.DataFrame, top: int, formats: Mapping[str, str] | None = None) -> Block:
    """Write a small table anywhere on a sheet. Its cells can be restyled afterwards."""
    block = _put_header(sheet, frame, top)
    for row, values in enumerate(frame.itertuples(index=False), top + 1):
        for column, (header, value) in enumerate(zip(block.headers, values, strict=True), 1):
            put(sheet, row, column, value, format=(formats or {}).get(header, ""))
    return block


class Book:
    """A workbook being written.

    openpyxl lays out the sheets, styles and charts. The rows of whole-sheet tables go into its output as
    ready-made XML, which is several times quicker and keeps every digit of a number.
    """

    def __init__(self, workbook: Workbook | None = None) -> None:
        self.workbook = workbook or Workbook()
        if workbook is None:
            self.workbook.remove(self.workbook.worksheets[0])
            self.workbook.properties.creator = "Freshplan"
        self._bodies: list[tuple[Block, str]] = []

    def sheet(self, name: str) -> Worksheet:
        """A new empty sheet, to fill with `put`, `put_table` and charts. It prints one page wide."""
        title = re.sub(r"[\\/*?:\[\]]", " ", legal(name))[:31].strip("' ") or "Sheet"
        taken = title.lower() in (other.lower() for other in self.workbook.sheetnames)
        sheet: Worksheet = self.workbook.create_sheet(title[:28] if taken else title)
        sheet.page_setup.orientation = "landscape"
        sheet.page_setup.fitToHeight = 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
        return sheet

    def table(
        self,
        name: str,
        frame: pd.DataFrame,
        formats: Mapping[str, str] | None = None,
        title: str = "",
        notes: Sequence[str] = (),
        periods: Iterable[str] = (),
    ) -> Block:
        """A new sheet with one table of any length, with widths, filters and a frozen header.

        `formats` holds number formats by header. Under the headers in `periods`, names such as 2027-01-11 become real
        dates, which read back as they were. Charts may be added, and cells above or below the table, but no cell in
        the table's own rows.
        """
        dates = {header: days for header in periods if header in frame and (days := _dates(frame[header])) is not None}
        frame, formats = frame.assign(**dates), {**(formats or {}), **dict.fromkeys(dates, DATE)}
        sheet = self.sheet(name)
        lines = ([(title, TITLE)] if title else []) + [(note, NOTE) for note in notes]
        for row, (line, style) in enumerate(lines, 1):
            put(sheet, row, 1, line, style)
        block = _put_header(sheet, frame, len(lines) + 2 if lines else 1)
        if block.bottom > _LAST_ROW:
            raise FreshplanError(f"The sheet '{name}' needs {block.bottom:,} rows, more than Excel can hold.")
        columns = [(frame.iloc[:, at], formats.get(header, "")) for at, header in enumerate(block.headers)]
        set_widths(sheet, (_width(values, format) for values, format in columns))
        sheet.freeze_panes = f"A{block.top + 1}"
        sheet.print_title_rows = f"{block.top}:{block.top}"
        if columns:
            sheet.auto_filter.ref = f"A{block.top}:{get_column_letter(len(columns))}{block.bottom}"
            self._bodies.append((block, _rows_xml(block, columns)))
        return block

    def to_bytes(self) -> bytes:
        outline, complete = io.BytesIO(), io.BytesIO()
        try:
            self.workbook.save(outline)
        except OSError as error:
            raise FreshplanError(
                f"The workbook could not be made: {error.strerror or error}. "
                "Check that the temporary folder can be written to and has room."
            ) from error
        bodies = {block.sheet.path.lstrip("/"): (block, rows) for block, rows in self._bodies}
        with (
            zipfile.ZipFile(outline) as source,
            zipfile.ZipFile(complete, "w", zipfile.ZIP_DEFLATED, True, 3) as target,
        ):
            for part in source.namelist():
                content = source.read(part)
                target.writestr(part, _with_rows(content.decode(), *bodies[part]) if part in bodies else content)
        return complete.getvalue()


def save(content: bytes, path: str | Path) -> None:
    """Write a file whole or not at all, so that a failure leaves an earlier file as it was."""
    target = Path(path)
    draft = target.parent / f".freshplan-{secrets.token_hex(4)}.part"
    try:
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        raise FreshplanError(
            f"Could not write {target}: {error.strerror or error}. Close it if it is open, or choose another place."
        ) from error
    finally:
        with suppress(OSError):
            draft.unlink()


def legal(text: str) -> str:
    """Text without the characters that would make the file unreadable."""
    return _ILLEGAL.sub("\ufffd", text)[:_LONGEST_TEXT]


def _plain(value: Any) -> str | float | None:
    """A value as a cell can hold it."""
    if isinstance(value, bool | np.bool_):
        return "Yes" if value else "No"
    if pd.isna(value) is True:
        return None
    if isinstance(value, Real):
        return float(value) + 0.0 if math.isfinite(value) else NO_LIMIT_TEXT
    return legal(_LOOKS_ESCAPED.sub("_x005F_", str(value))) or None


def _put_header(sheet: Worksheet, frame: pd.DataFrame, top: int) -> Block:
    for column, (header, values) in enumerate(frame.items(), 1):
        side = "right" if pd.api.types.is_numeric_dtype(values) else "left"
        # The indent keeps a right-aligned header clear of its filter button.
        alignment = Alignment(side, "center", wrap_text=True, indent=2 if side == "right" else 0)
        put(sheet, top, column, str(header), HEADER | {"alignment": alignment})
    return Block(sheet, tuple(map(str, frame.columns)), top, len(frame))


def _dates(periods: pd.Series) -> pd.Series | None:
    """These cells with each ISO date as Excel's number for it, or None if they hold no such date."""
    days = {}
    for cell in periods.unique():
        if isinstance(cell, str) and re.fullmatch(r"2[0-9]{3}-[0-9]{2}-[0-9]{2}", cell):
            with suppress(ValueError):
                days[cell] = to_excel(date.fromisoformat(cell))
    return periods.astype(object).map(lambda cell: days.get(cell, cell)).astype(object) if days else None


def _width(values: pd.Series, format: str) -> float:
    if format == DATE:
        return 18
    if pd.api.types.is_numeric_dtype(values):
        largest = np.abs(values.to_numpy(dtype=float, na_value=0.0))
        content = len(f"{largest[np.isfinite(largest)].max(initial=0):,.0f}") + max(len(format) - 3, 4)
    else:
        content = max((len(str(value)) for value in values.unique()), default=0)
    return min(max(content + 2, len(str(values.name)) + 6, 10), 60)


def _rows_xml(block: Block, columns: Sequence[tuple[pd.Series, str]]) -> str:
    rows = range(block.top + 1, block.bottom + 1)
    cells = []
    for column, (values, format) in enumerate(columns, 1):
        sample = Cell(block.sheet, row=1, column=column)
        sample.number_format = format or "General"
        if format == DATE or not (format or pd.api.types.is_numeric_dtype(values)):
            sample.alignment = Alignment("left")  # Numbers among text line up with it.
        codes, distinct = pd.factorize(values)
        endings = [_cell_ending(_plain(value), sample.style_id) for value in distinct] + [""]
        letter = get_column_letter(column)
        ends = (endings[code] for code in codes.tolist())
        cells.append([end and f'<c r="{letter}{row}"{end}' for row, end in zip(rows, ends, strict=True)])
    return "".join(f'<row r="{row}">{"".join(line)}</row>' for row, *line in zip(rows, *cells, strict=True))


def _cell_ending(value: str | float | None, style: int) -> str:
    if isinstance(value, str):
        return f' t="inlineStr"><is><t xml:space="preserve">{escape(value)}</t></is></c>'
    return "" if value is None else f' s="{style}"><v>{repr(value).removesuffix(".0")}</v></c>'


def _with_rows(xml: str, block: Block, rows: str) -> str:
    at = xml.index("</row>", xml.index(f'<row r="{block.top}"')) + len("</row>")
    last = f"{get_column_letter(block.sheet.max_column)}{max(block.bottom, block.sheet.max_row)}"
    return re.sub(r'<dimension ref="[^"]*"', f'<dimension ref="A1:{last}"', xml[:at], count=1) + rows + xml[at:]
