"""CSV and TSV."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import chain, islice

from engine.reading.cells import Allowance, Broken, Refusal, Tab, Value, as_text, error_cell, text_or_none
from engine.reading.formats.decoding import NOT_A_SPREADSHEET
from engine.reading.vocabulary import is_header_word

_DELIMITERS = "\t;|,"
_ERRORS = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)")
_MARKUP = re.compile(r"(?i)\s*(<(\?xml|!doctype|html|table)|%PDF|{\\rtf)")
_SPILT = (
    "This row has more fields than the header, so a comma has probably split a number or a name. "
    "Put quotes around that value, or remove its comma."
)


def read_delimited(file: str, name: str, text: str, allowance: Allowance) -> Tab:
    text = text.lstrip("\ufeff").rstrip("\x1a\x00")
    if len(re.findall("[\x00-\x08\x0e-\x1a]", text[:2000])) > 5 or _MARKUP.match(text):
        raise Refusal(NOT_A_SPREADSHEET)
    text = text.replace("\0", "")
    declared = re.match(r'"?sep=(.)"?[^\r\n]*(\r\n|\r|\n)', text)
    text = text[declared.end() :] if declared else text
    delimiter = declared[1] if declared else max(_DELIMITERS, key=lambda one: _fit(text, one))
    tab = Tab(file, name, delimiter=delimiter)
    # Empty lines and fields take time too, so a few of each are allowed per row and cell, and no more.
    allowance.check(name, text.count(delimiter) // 8, max(text.count("\n"), text.count("\r")) // 3)
    widths, values, filled = {}, _Values(), 0
    for number, fields in enumerate(_records(text, delimiter), 1):
        if cells := {at: value for at, field in enumerate(fields, 1) if (value := values[field]) is not None}:
            tab.rows[number], widths[number] = cells, len(fields)
            filled += len(cells)
            if filled > allowance.cells:
                break
    allowance.check(name, filled, len(tab.rows))
    allowance.cells -= filled
    if delimiter == ",":
        _mark_spills(tab, widths)
    return tab


class _Values(dict[str, Value | None]):
    """The value of each distinct field, worked out once."""

    def __missing__(self, field: str) -> Value | None:
        text = text_or_none(field[2:-1] if re.fullmatch('="[^"]*"', field) else field)
        self[field] = error_cell(text) if text and _ERRORS.fullmatch(text) else text
        return self[field]


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    """A NUL is put after the last line: if it ends up inside a field, a quotation mark was left open."""
    lines = io.StringIO(text, newline="").readlines()
    reader = csv.reader(chain(lines, ["\0"]), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if fields == ["\0"]:
                return
            if fields and fields[-1].endswith("\0"):
                break
            if reader.line_num > line and _swallows_rows(fields, lines[line - 1 : reader.line_num], delimiter):
                break
            yield fields
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise Refusal(f"Line {line} opens a quotation mark that is not closed. Close it or remove it.")


def _swallows_rows(fields: list[str], lines: list[str], delimiter: str) -> bool:
    """Whether a record of several lines is really several rows of the table, joined by a stray quotation mark.

    A line of its text then ends in a figure, and either the quoting is unsound or each line is a whole row.
    """
    row_end = re.compile(rf"{re.escape(delimiter)}[\d.]+{re.escape(delimiter)}*\r?\n")
    if not any(row_end.search(field) for field in fields):
        return False
    try:
        next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return True
    return all(line.count(delimiter) + 1 == len(fields) for line in lines)


def _fit(text: str, delimiter: str) -> tuple[int, bool, int]:
    """How many headers a delimiter brings out, whether it splits their row, and how many rows have as many fields."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text[:50_000], newline=""), delimiter=delimiter), 60))
    except csv.Error:
        return 0, False, 0
    headers, width = max(((sum(map(_is_lone_header, row[:40])), len(row)) for row in rows[:20]), default=(0, 0))
    return headers, width > 1, sum(len(row) == width for row in rows)


def _is_lone_header(field: str) -> bool:
    return is_header_word(field) and field.strip(" ") == field.strip(f"{_DELIMITERS} ")


def _mark_spills(tab: Tab, widths: dict[int, int]) -> None:
    """An unquoted 2,500 pushes the rest of its row along by one column. Such a row must not be read."""
    wide = [row for row in islice(tab.rows, 20) if len(tab.rows[row]) > 1]
    if not wide:
        return
    header = max(wide, key=lambda row: sum(is_header_word(as_text(value)) for value in tab.rows[row].values()))
    has_second_row = 1 not in tab.rows.get(header + 1, {1: ""})
    width = max(widths[header], widths[header + 1]) if has_second_row else widths[header]
    longer = [row for row, size in widths.items() if row > header and size > width]
    is_padded = len(longer) == sum(row > header for row in widths)
    for row in longer:
        cells, first = tab.rows[row], min(tab.rows[row])
        has_figures = any(re.fullmatch(r"[\d.]+\W*", as_text(value)) for value in cells.values())
        if has_figures and (max(cells) > width or not is_padded):
            cells[first] = Broken(as_text(cells[first]), _SPILT)
