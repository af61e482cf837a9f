"""Take totals, notes and repeated headers out of a table's rows, and say so."""

import math
import re

from engine.case import schema
from engine.case.calendar import odd_ones
from engine.case.problem_log import ProblemLog
from engine.case.spelling import folded, is_all, quoted
from engine.reading.cells import Value, as_text
from engine.reading.layout.name_index import NameIndex
from engine.reading.layout.table import Layout
from engine.reading.layout.totals import summing_rows, total_rows
from engine.reading.values.figures import is_figure
from engine.reading.vocabulary import is_header_word, total_of

_NOTE_MARK = re.compile(r"(?i)(notes?|sources?|comments?|remarks?|nb)\b ?[:-]|n\.b\.|[*†]|#\s|//")


def trim_body(layout: Layout, columns: list[int], name_index: NameIndex, log: ProblemLog) -> None:
    """Leave in `layout.body` only the rows of data. `columns` are the columns that are read."""
    rows, read = layout.tab.rows, set(columns)
    layout.body = [row for row in layout.body if not read.isdisjoint(rows[row])]
    for find in (_notes, _repeated_headers, total_rows, summing_rows):
        dropped = find(layout, name_index, log)
        layout.body = [row for row in layout.body if row not in dropped]


def learn_names(layout: Layout, name_index: NameIndex) -> None:
    """Add a table's names, less its footnotes: one that stands on several sheets must not pass for a name."""
    footnotes = _footnotes(layout, _lone_cells(layout))
    for key in layout.keys:
        names = (layout.tab.rows[row].get(key.column) for row in layout.body if row not in footnotes)
        name_index.add(key.field or "", names, layout.tab)


def _lone_cells(layout: Layout) -> dict[int, tuple[int, Value]]:
    """The column and the value of each row that has just one, merged or not."""
    rows, merged = layout.tab.rows, {row for row, _ in layout.anchors}
    lone = [row for row in layout.body if len(rows[row]) == 1 or (row in merged and len(set(rows[row].values())) == 1)]
    return {row: min(rows[row].items()) for row in lone}


def _footnotes(layout: Layout, lone: dict[int, tuple[int, Value]]) -> set[int]:
    """The lone texts that look like notes, by their wording or by their place under the table."""
    last_full = max(set(layout.body) - set(lone), default=0)
    gap = next((row for row in lone if row > last_full and row - 1 not in layout.tab.rows), math.inf)
    texts = {row: as_text(value) for row, (_, value) in lone.items()}
    odd = odd_ones(list(texts.values())) if layout.sheet is schema.PERIODS else []

    def is_footnote(row: int, text: str) -> bool:
        words = len(text.split())
        is_set_apart = row >= gap or (words >= 3 and layout.sheet is not schema.PRODUCTS)
        is_afterword = is_set_apart and (row > last_full > 0 or text in odd)
        return is_afterword or (row >= gap and words >= 4) or bool(_NOTE_MARK.match(text))

    return {row for row, text in texts.items() if is_footnote(row, text)}


def _notes(layout: Layout, name_index: NameIndex, log: ProblemLog) -> set[int]:
    """Rows with one piece of text that is no name, such as a footnote."""
    lone = _lone_cells(layout)
    footnotes, notes = _footnotes(layout, lone), set()
    for row, (column, text) in lone.items():
        if not isinstance(text, str) or is_figure(text) or is_all(text) or total_of(text) == "":
            continue
        if any(key.column == column and name_index.has(key.field or "", text, layout.tab) for key in layout.keys):
            continue
        key = next((key for key in layout.absent_keys if name_index.has(key.field, text)), None)
        if key and row != layout.body[-1]:
            notes.add(row)
            message = f"{quoted(text)} cannot head a group of rows. Add a {key.name} column, and name it in each row."
            log.add("error", message, layout.place(row, column), "group heading")
        elif row in footnotes or len(layout.tab.rows[row]) > 1 or layout.may_be_grid:
            notes.add(row)
            is_marked = _NOTE_MARK.match(text)
            message = f"{quoted(text)} is taken as a note, not as data."
            remedy = "" if is_marked else " If it is data, fill in its row and close any gap above it."
            log.add("info" if is_marked else "warning", message + remedy, layout.place(row, column), "note row")
    return notes


def _repeated_headers(layout: Layout, name_index: NameIndex, log: ProblemLog) -> set[int]:
    """A header that comes again, as on each printed page, is skipped. The header of another table is an error."""
    if not layout.keys:
        return set()
    first = layout.keys[0]
    values = layout.values(first.column)
    echoes = {value for value in set(values) if isinstance(value, str) and folded(value) == folded(first.text)}
    found = {row for row, value in zip(layout.body, values, strict=True) if value in echoes}
    header = {column: folded(as_text(value)) for column, value in layout.tab.rows[first.row].items()}
    for row in sorted(found):
        place, cells = layout.place(row, first.column), layout.tab.rows[row]
        is_same = header == {column: folded(as_text(value)) for column, value in cells.items()}
        is_name = len(layout.body) == 1 or name_index.has(first.field or "", first.text, layout.tab)
        has_headers = sum(is_header_word(as_text(value)) for value in cells.values()) == len(cells) > 1
        if is_same and (len(cells) > 1 or not is_name):
            log.add("info", "This row repeats the header, and is skipped.", place)
        elif not is_name and (layout.may_be_grid or has_headers):
            log.add("error", "A second table starts here. Join it to the first, or give it its own sheet.", place)
        else:
            found.remove(row)
    return found
