"""Take notes, repeated headers and whatever only adds up the other rows out of a table, and say so."""

import math
import re
from itertools import accumulate

from engine.case import schema
from engine.case.calendar import odd_ones, shape
from engine.case.problem_log import ProblemLog
from engine.case.spelling import folded, is_all, quoted
from engine.problems import Severity
from engine.reading import synonyms
from engine.reading.cells import Value, as_text
from engine.reading.layout.table import Heading, Layout, NameIndex
from engine.reading.values.figures import figures, is_figure
from engine.reading.vocabulary import has_word, is_header_word, total_of

_NOTE_MARK = re.compile(r"(?i)(notes?|sources?|comments?|remarks?|nb)\b ?[:-]|n\.b\.|[*†]|#\s|//|```")
_TOTALS_VERIFIED = 200
_ROWS_OF_A_NAME_VERIFIED = 20
_WITHOUT_TOTALS = (schema.SCENARIOS, schema.DECISIONS, schema.CONTRACTS, schema.CLOSED, schema.EVENTS)
_OF_QUANTITIES = (schema.DEMAND, schema.STOCK, schema.OPEN_ORDERS)
_KEPT = "It is planned for like the others. Remove it if it is a total."
_BEYOND_CHANCE = 8
"""So many figures do not add up to others by chance."""


def trim_body(layout: Layout, columns: list[int], name_index: NameIndex, log: ProblemLog) -> None:
    """Leave in `layout.body` only the rows of data. `columns` are the columns that are read."""
    rows, read = layout.tab.rows, set(columns)
    layout.body = [row for row in layout.body if not read.isdisjoint(rows[row])]
    for find in (_notes, _repeated_headers, total_rows, summing_rows):
        dropped = find(layout, name_index, log)
        layout.body = [row for row in layout.body if row not in dropped]


def learn_names(layout: Layout, name_index: NameIndex, is_old: bool) -> None:
    """Add a table's names and codes, less its footnotes: one on several sheets must not pass for a name.

    In an old workbook, Deliver to may hold anything.
    """
    footnotes = _footnotes(layout, _lone_cells(layout))
    fields = {key.column: key.names or "" for key in layout.keys if not (is_old and key.any_site is schema.DELIVER_TO)}
    fields |= {one.column: layout.sheet.key_fields[0] for one in layout.headings if one.field == "code"}
    for column, field in fields.items():
        names = (layout.tab.rows[row].get(column) for row in layout.body if row not in footnotes)
        name_index.add(field, names, layout.tab)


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


def total_rows(layout: Layout, name_index: NameIndex, log: ProblemLog) -> set[int]:
    """The rows that are labelled as totals."""
    if layout.sheet in _WITHOUT_TOTALS:
        return set()
    labelled = _labelled_totals(layout)
    data = [row for row in layout.body if row not in labelled]
    totals = set()
    for count, (row, column) in enumerate(labelled.items()):
        cells = layout.tab.rows[row]
        others = [key for key in layout.keys if key.column != column]
        is_blank = any(key.column not in cells or (row, key.column) in layout.anchors for key in others[-1:])
        key = next((key.field for key in layout.keys if key.column == column), None)
        text, place = as_text(cells[column]), layout.place(row, column)
        is_average = "av" in folded(text).replace(total_of(text) or "", "")
        is_sum = is_blank or is_average or count >= _TOTALS_VERIFIED or _adds_up(layout, row, others, data)
        if not is_sum and key and name_index.has(key, text, layout.tab) and total_of(text):
            continue
        if not is_sum and others and layout.sheet is schema.OFFERS:
            message = f"{quoted(text)} is taken as a name, since its row is not the sum of others. Remove it if it is."
            log.add("warning", message, place, ("named total", layout.tab))
            continue
        totals.add(row)
        severity: Severity = "info" if is_sum else "warning"
        doubt = "" if is_sum else " It is not the sum of the rows: check them, or rename it if it is a name."
        log.add(severity, f"The row {quoted(text)} is left out as a total.{doubt}", place, ("total", layout.tab))
    return totals


def summing_rows(layout: Layout, name_index: NameIndex, log: ProblemLog) -> set[int]:
    """The rows of any name whose figures are the sums of the others', whatever its language.

    They are left out given a second sign: a word for 'total', too many figures for chance, or being the one name
    that no other sheet has. With none, the user is only warned.
    """
    found: set[int] = set()
    for key in layout.keys if layout.sheet not in _WITHOUT_TOTALS else ():
        names = layout.values(key.column)
        texts = [name for name in dict.fromkeys(names) if isinstance(name, str)]
        strangers = [name for name in texts if not name_index.has(key.field or "", name, layout.tab)]
        worded = [name for name in texts if has_word(name, synonyms.TOTAL_WORDS)]
        ends = [*texts[:1], *texts[-1:]] if layout.sheet in _OF_QUANTITIES else []
        ends = [name for name in ends if name in strangers and not shape(name) and not is_all(name)]
        for name in dict.fromkeys(worded + ends):
            rows = [(row, one) for row, one in zip(layout.body, names, strict=True) if row not in found]
            own = [row for row, one in rows if one == name]
            rest = [row for row, one in rows if one != name and one not in worded]
            is_plain = name in worded and name in strangers and layout.sheet is not schema.OFFERS
            terms = _terms_summed(layout, key, own, rest, fewest=1 if is_plain else 2)
            fault = f"{quoted(name)} is the sum of the other rows"
            place = layout.place(layout.body[names.index(name)], key.column)
            if not terms:
                if is_plain and layout.sheet in _OF_QUANTITIES:
                    message = f"{quoted(name)} looks like a total, but is not the sum of the others. {_KEPT}"
                    log.add("warning", message, place)
                elif strangers[-1:] == texts[-1:] == [name] and _is_average(layout, key, own, rest):
                    log.add("warning", f"{quoted(name)} is the average of the other rows. {_KEPT}", place)
            elif name in worded or strangers == [name] or (terms >= _BEYOND_CHANCE and len(texts) > 3):
                found.update(own)
                message = f"{fault}, so it is left out as a total. If it is a name, list it in the other sheets."
                log.add("warning", message, place)
            else:
                log.add("warning", f"{fault}. {_KEPT}", place)
        if layout.sheet in _OF_QUANTITIES:
            _warn_of_subtotals(layout, key, set(strangers), log)
    return found


def _warn_of_subtotals(layout: Layout, key: Heading, strangers: set[str], log: ProblemLog) -> None:
    """A region under its outlets has no word to give it away, but it sums the rows since the region before."""
    group: list[int] = []
    subtotals = []
    for row in layout.body[:_TOTALS_VERIFIED]:
        is_possible = len(group) > 1 and layout.tab.rows[row].get(key.column) in strangers
        if is_possible and (agreeing := _agreeing(layout, row, group)) and all(agreeing):
            subtotals.append(row)
            group = []
        else:
            group.append(row)
    for row in subtotals if len(subtotals) > 1 and len(group) < 2 else ():
        message = f"{quoted(as_text(layout.tab.rows[row][key.column]))} is the sum of the rows above it. {_KEPT}"
        log.add("warning", message, layout.place(row, key.column), ("subtotal", layout.tab))


def is_summing_column(layout: Layout, heading: Heading, others: list[Heading]) -> bool:
    """Whether a column of a grid holds the sum of these others in every row."""
    rows = [layout.tab.rows[row] for row in layout.body[:_TOTALS_VERIFIED]]
    pairs = [(_amount(row.get(heading.column)), sum(_amount(row.get(one.column)) for one in others)) for row in rows]
    return len(others) > 1 and any(total for total, _ in pairs) and all(_agree(*pair) for pair in pairs)


def starts_with_subtotal(layout: Layout) -> bool:
    """Whether the last column's first figure is the sum of some of those that follow it."""
    first, *others = (_amount(text) for text in layout.sample(layout.headings[-1].column) or [""])
    return any(_agree(first, added) for added in accumulate(others))


def _terms_summed(layout: Layout, key: Heading, own: list[int], rest: list[int], fewest: int) -> int:
    """How many figures add up to those of one name's rows, or 0 if any of them is not such a sum."""
    others, terms = [one for one in layout.keys if one is not key], 0
    for row in own[:_ROWS_OF_A_NAME_VERIFIED]:
        parts = _parts(layout, row, others, rest)
        agreeing = _agreeing(layout, row, parts)
        if not all(agreeing):
            return 0
        terms += len(parts) * len(agreeing) if len(parts) >= fewest else 0
    return terms


def _is_average(layout: Layout, key: Heading, own: list[int], rest: list[int]) -> bool:
    """Whether one name's figures are the means of the others', where those are not simply all the same."""
    others, differs = [one for one in layout.keys if one is not key], False
    for row in own[:_ROWS_OF_A_NAME_VERIFIED]:
        parts = _parts(layout, row, others, rest)
        if len(parts) < 2 or not all(_agreeing(layout, row, parts, share=1 / len(parts))):
            return False
        differs |= not all(_agreeing(layout, row, parts[:1]))
    return differs


def _labelled_totals(layout: Layout) -> dict[int, int]:
    """The column of the label in each row that says it is a total. 'Total Foods' is a name; 'RO 1 total' is not."""
    found: dict[int, int] = {}
    key_columns = {key.column for key in layout.keys}
    for column in key_columns:
        values = layout.values(column)
        texts = {value for value in set(values) if isinstance(value, str)}
        subjects = {text: subject for text in texts if (subject := total_of(text)) is not None}
        names = _names_in_keys(layout) if any(subjects.values()) else set()
        labels = {
            text for text, of in subjects.items() if not of or of in names or is_header_word(of.removeprefix("all "))
        }
        found |= {row: column for row, value in zip(layout.body, values, strict=True) if value in labels}
    for row in layout.body:
        cells = layout.tab.rows[row]
        for column, value in cells.items() if key_columns - cells.keys() else ():
            is_label = column in key_columns or key_columns.isdisjoint(cells)
            if is_label and isinstance(value, str) and _is_total_of_blanks(value, column in key_columns):
                found.setdefault(row, column)
    return dict(sorted(found.items()))


def _is_total_of_blanks(text: str, is_under_key: bool) -> bool:
    """Whether this labels a row that lacks a key as a total. Under a key, 'Total Foods' is still a name."""
    is_foreign = total_of(text) is None and has_word(text, synonyms.TOTAL_WORDS)
    return is_foreign or (total_of(text) is not None and not is_under_key)


def _names_in_keys(layout: Layout) -> set[str]:
    return {folded(as_text(value)) for key in layout.keys for value in set(layout.values(key.column)) if value}


def _adds_up(layout: Layout, row: int, others: list[Heading], data: list[int]) -> bool:
    """Two rows often share a figure by chance, so the total of a single row must repeat all of it."""
    parts = _parts(layout, row, others, data)
    agreeing = _agreeing(layout, row, parts)
    return all(agreeing) or (len(parts) > 1 and any(agreeing))


def _parts(layout: Layout, row: int, others: list[Heading], data: list[int]) -> list[int]:
    """The rows that this one would be the total of: those that share its other keys."""
    rows = layout.tab.rows
    for key in others:
        name = rows[row].get(key.column)
        if name is not None and total_of(as_text(name)) is None and not is_all(as_text(name)):
            data = [one for one in data if rows[one].get(key.column) == name]
    return data


def _agreeing(layout: Layout, row: int, parts: list[int], share: float = 1.0) -> list[bool]:
    """For each figure of a row but its zeros, whether it is this share of the sum of its column over these rows."""
    rows, key_columns = layout.tab.rows, {key.column for key in layout.keys}
    stated = {at: _amount(value) for at, value in rows[row].items() if at not in key_columns and is_figure(value)}
    return [
        _agree(total, share * sum(_amount(rows[one].get(at)) for one in parts)) for at, total in stated.items() if total
    ]


def _agree(total: float, added: float) -> bool:
    return math.isclose(total, added, rel_tol=1e-3)


def _amount(value: Value | None) -> float:
    if isinstance(value, float):
        return value
    ways = figures(as_text(value), True) if value is not None else []
    return ways[0][len(ways[0]) // 2].value() if ways else 0.0
