"""CSV and TSV."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from engine.reading.cells import Allowance, Broken, Refusal, Tab, Value, as_text, error_cell, text_or_none
from engine.reading.decoding import NOT_A_SPREADSHEET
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
    allowance.check(name, 0, len(re.findall(r'[^\s,;"]"?\r?\n', text)) if '"' not in text else 0)
    widths, values = {}, _Values()
    for number, fields in enumerate(_records(text, delimiter, allowance, name), 1):
        cells = {at: value for at, field in enumerate(fields, 1) if (value := values[field]) is not None}
        allowance.add_row(tab, number, cells)
        if cells:
            widths[number] = len(fields)
    if delimiter == ",":
        _mark_spills(tab, widths)
    return tab


class _Values(dict[str, Value | None]):
    """The value of each distinct field, worked out once."""

    def __missing__(self, field: str) -> Value | None:
        text = text_or_none(field[2:-1] if re.fullmatch('="[^"]*"', field) else field)
        self[field] = error_cell(text) if text and _ERRORS.fullmatch(text) else text
        return self[field]


def _records(text: str, delimiter: str, allowance: Allowance, name: str) -> Iterator[list[str]]:
    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=""):
            allowance.check(name, line.count(delimiter))
            yield line
        yield "\0"

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if fields == ["\0"]:
                return
            if fields and (fields[-1].endswith("\0") or (reader.line_num > line and _swallows_rows(fields, delimiter))):
                break
            yield fields
            line = reader.line_num + 1
    except csv.Error:
        pass
    raise Refusal(f"Line {line} opens a quotation mark that is not closed. Close it or remove it.")


def _swallows_rows(fields: list[str], delimiter: str) -> bool:
    """Whether a field of several lines holds what are plainly rows of the table, through a stray quotation mark."""
    row = re.compile(rf"{re.escape(delimiter)}[\d.]+{re.escape(delimiter)}*\r?\n")
    return any(row.search(field) for field in fields)


def _fit(text: str, delimiter: str) -> tuple[int, int]:
    """How many headers a delimiter brings out, and how many rows then have as many fields as the header."""
    try:
        rows = list(islice(csv.reader(io.StringIO(text[:50_000], newline=""), delimiter=delimiter), 60))
    except csv.Error:
        return 0, 0
    known, width = max(((sum(map(_is_lone_header, row[:40])), len(row)) for row in rows[:20]), default=(0, 0))
    return known, sum(len(row) == width for row in rows) if known or width > 1 else 0


def _is_lone_header(field: str) -> bool:
    return is_header_word(field) and field.strip(" ") == field.strip(f"{_DELIMITERS} ")


def _mark_spills(tab: Tab, widths: dict[int, int]) -> None:
    """An unquoted 2,500 pushes the rest of its row along by one column. Such a row must not be read."""
    top = list(islice(tab.rows, 20))
    header = max(top, key=lambda row: (sum(is_header_word(str(v)) for v in tab.rows[row].values()), -row), default=0)
    if not header:
        return
    width = max(widths[header], widths.get(header + 1, 0) if 1 not in tab.rows.get(header + 1, {1: ""}) else 0)
    usual = Counter(size for row, size in widths.items() if row > header).most_common(1)
    for row, size in widths.items():
        cells = tab.rows[row]
        has_figures = any(re.fullmatch(r"[\d.]+\W*", str(value)) for value in cells.values()) if size > width else False
        if row > header and has_figures and (max(cells) > width or size > usual[0][0]):
            tab.rows[row] = cells | {min(cells): Broken(as_text(cells[min(cells)]), _SPILT)}
