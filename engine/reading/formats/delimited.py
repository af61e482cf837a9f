"""CSV and TSV. Bytes become text by the byte-order mark, as UTF-8 or UTF-16, or in the likeliest legacy code page."""

import codecs
import csv
import io
import re
from array import array
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain, islice, tee

from engine.reading.cells import Allowance, Broken, Refusal, Tab, Value, as_text, error_cell, text_or_none
from engine.reading.vocabulary import is_header_word

CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Mac Roman",
    "cp850": "DOS Western European",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_WESTERN_WORD = re.compile(r"(?:[ -~\s\xa0€°²µ·×±–—‘’“”…®™]|[£¥³](?![a-z])|[À-ÖØ-öø-ÿœŒšŠžŽ]{1,2}(?![À-ÿ]))*")
NOT_A_SPREADSHEET = "This is not a spreadsheet that can be read. Use xlsx, xlsm, xlsb, xls, ods, CSV or TSV."
_PIECE = 500_000
_DELIMITERS = "\t;|,"
_ERRORS = re.compile(r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!)")
_MARKUP = re.compile(r"(?i)\s*(<(\?xml|!doctype|html|table)|%PDF|{\\rtf)")
_SPILT = (
    "This row has more fields than the header, so a comma has probably split a number or a name. "
    "Put quotes around that value, or remove its comma."
)


def unicode_text(content: bytes) -> str | None:
    """The text of a Unicode file, or None if the file is in some legacy code page."""
    encoding = next((encoding for mark, encoding in _MARKS.items() if content.startswith(mark)), None)
    if encoding is None and (head := content[:200]).count(0) > len(head) / 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        return content.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding == "utf-8-sig" or (encoding is None and _is_mostly_utf8(content)):
            line = content.count(b"\n", 0, error.start) + 1
            raise Refusal(f"Line {line} is not valid UTF-8. Save the file again as 'CSV UTF-8'.") from error
        if encoding:
            raise Refusal(NOT_A_SPREADSHEET) from error
        return None


def _is_mostly_utf8(content: bytes) -> bool:
    """Legacy text hardly ever forms valid UTF-8 by chance, so such a file is UTF-8 with a stray byte."""
    text = content[:1_000_000].decode("utf-8", "replace")
    return len(re.findall("[^\x00-\x7f\ufffd]", text)) > 3 * text.count("\ufffd")


def code_page(contents: Sequence[bytes]) -> str:
    """One guess for all the legacy files of a case, so that a name is at least read alike in each."""
    fields = (field for content in contents for field in re.split(rb"[,;\t\r\n]+", content[:200_000]))
    sample = b"\n".join(dict.fromkeys(field for field in fields if not field.isascii()))
    if _WESTERN_WORD.fullmatch(sample[:5000].decode("cp1252", "replace")):
        return "cp1252"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample, cp_isolation=list(CODE_PAGES), threshold=0.5).best()
    return guess.encoding if guess and guess.encoding in CODE_PAGES else "cp1252"


def legacy_text(content: bytes, page: str) -> str:
    """Bytes that the code page leaves undefined still give distinct characters, so that names stay apart."""
    return content.decode(page, "backslashreplace")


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
    _check_size(name, text, delimiter, allowance)
    widths, values, filled = array("i", [0]), _Values(), 0
    for number, fields in enumerate(_records(text, delimiter), 1):
        widths.append(len(fields))
        if cells := {at: value for at, field in enumerate(fields, 1) if (value := values[field]) is not None}:
            tab.rows[number] = cells
            filled += len(cells)
            if filled > allowance.cells:
                break
    allowance.check(name, filled, len(tab.rows))
    allowance.cells -= filled
    if delimiter == ",":
        _mark_spills(tab, widths)
    return tab


def _check_size(name: str, text: str, delimiter: str, allowance: Allowance) -> None:
    """Counting takes far less time and memory than reading, so a text that may be too large is counted first."""
    lines = max(text.count("\n"), text.count("\r")) + 1
    if lines > allowance.limits.rows and '"' not in text:
        empty = sum(1 for _ in re.finditer(rf"\n(?![^\W_])[\r \t{re.escape(delimiter)}]*(?=\n)", text))
        allowance.check(name, 0, text.count("\n") - empty - 1)
    if lines > allowance.limits.rows or text.count(delimiter) + lines > allowance.cells:
        rows = cells = 0
        with suppress(csv.Error):
            for fields in csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True):
                filled = len(fields) - fields.count("")
                rows, cells = rows + (filled > 0), cells + filled
                if rows > allowance.limits.rows or cells > allowance.cells:
                    break
        allowance.check(name, cells, rows)


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, since StringIO takes four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + _PIECE) + 1 or len(text)
        yield from io.StringIO(text[start:end], newline="")
        start = end


class _Values(dict[str, Value | None]):
    """The value of each distinct field, worked out once. Receipt numbers never come again, so it forgets at times."""

    def __missing__(self, field: str) -> Value | None:
        if len(self) > _PIECE:
            self.clear()
        text = text_or_none(field[2:-1] if field[:1] == "=" and re.fullmatch('="[^"]*"', field) else field)
        self[field] = error_cell(text) if text and _ERRORS.fullmatch(text) else text
        return self[field]


def _records(text: str, delimiter: str) -> Iterator[list[str]]:
    """A NUL is put after the last line: if it ends up inside a field, a quotation mark was left open."""
    lines, again = tee(chain(_lines(text), ["\0"]))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for fields in reader:
            if fields == ["\0"]:
                return
            if fields and fields[-1].endswith("\0"):
                break
            own = list(islice(again, reader.line_num - line + 1))
            if len(own) > 1 and _swallows_rows(fields, own, delimiter):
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


def _mark_spills(tab: Tab, widths: Sequence[int]) -> None:
    """An unquoted 2,500 pushes the rest of its row along by one column. Such a row must not be read."""
    wide = [row for row in islice(tab.rows, 20) if len(tab.rows[row]) > 1]
    if not wide:
        return
    header = max(wide, key=lambda row: sum(is_header_word(as_text(value)) for value in tab.rows[row].values()))
    has_second_row = 1 not in tab.rows.get(header + 1, {1: ""})
    width = max(widths[header], widths[header + 1]) if has_second_row else widths[header]
    longer = [row for row in tab.rows if row > header and widths[row] > width]
    is_padded = len(longer) == sum(row > header for row in tab.rows)
    for row in longer:
        cells, first = tab.rows[row], min(tab.rows[row])
        has_figures = any(re.fullmatch(r"[\d.]+\W*", as_text(value)) for value in cells.values())
        if has_figures and (max(cells) > width or not is_padded):
            cells[first] = Broken(as_text(cells[first]), _SPILT)
