"""Turn the cells of one or more sheets into the typed rows of one table: names, choices, numbers and edits."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.checks.edits import plain_figure
from engine.case.glossary import noun_of
from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL, Column, Key, Kind, Sheet
from engine.case.sites import choice_in, is_group
from engine.case.spelling import folded, quoted
from engine.case.table import Array
from engine.case.typed import UNREADABLE, Origin
from engine.problems import Place
from engine.reading import synonyms
from engine.reading.cells import Broken, Value, as_text, is_error_code
from engine.reading.layout.field_cells import FieldCells, TableCells
from engine.reading.layout.guesses import PIVOT_OPTIONS
from engine.reading.layout.table import Layout
from engine.reading.values.figures import Convention
from engine.reading.values.numbers import Amount, Fault, NumberReader, amounts
from engine.reading.vocabulary import column_spellings, headers_of, listed, match, plain, role_of

_HOW_TO_CHANGE = "Write a number to set the value, or +10% or -20% to scale it."
_PLACEHOLDER = re.compile(r"[(\[<][^\d()]+[)\]>]|[\W_]+|n/a")
_DITTO = re.compile(r"[\"'〃,]+|-+ ?do ?-+|ditto|(same )?as above")


@dataclass(frozen=True)
class SheetRows:
    """The rows that one sheet gives to a table. `kept` says which cell of each field each row came from."""

    rows: pd.DataFrame
    table_cells: TableCells
    kept: list[int]
    is_joined: bool

    def place(self, row: int, field: str) -> Place:
        """A field's own cell, or failing that the nearest thing to it in the row."""
        if not self.table_cells:
            return Place()
        at, first = self.kept[row], next(iter(self.table_cells.values()))
        cells, sheet = self.table_cells.get(field), first.layout.sheet
        if field in sheet.value_fields and (cells is None or cells.values[at] is None):
            cells = self.table_cells.get(sheet.column(field).field, cells)
        return (cells or first).place(at)


def read_rows(layout: Layout, table_cells: TableCells, is_joined: bool, reader: NumberReader) -> SheetRows:
    """Rows with an unreadable key are reported and left out. An unreadable value becomes UNREADABLE."""
    sheet, log = layout.sheet, reader.log
    fields = {key.field: read_names(table_cells[key.field], key, log) for key in sheet.keys if key.field in table_cells}
    kept = np.ones(len(next(iter(table_cells.values())).values), dtype=bool)
    for names in fields.values():
        kept &= np.array([isinstance(name, str) for name in names], dtype=bool)
    for column in sheet.columns:
        if column.kind is not Kind.TEXT:
            fields |= _read_numbers(sheet, column, table_cells, reader)
        elif column.field in table_cells:
            texts = read_texts(table_cells[column.field], log)
            fields[column.field] = np.array([choice(text, column.choices) for text in texts], dtype=object)
    if reader.in_working_days is not None:
        said = fields.get("working_days", np.full(len(kept), np.nan, dtype=object))
        fields["working_days"] = np.where(reader.in_working_days & pd.isna(said), "yes", said)
    if sheet is schema.SCENARIOS:
        settle_edits(fields, table_cells.get("change"), reader)
    for heading in (heading for heading in layout.keys if heading.any_site):
        fields[heading.names or ""] = fields.pop(heading.field or "")
    rows = pd.DataFrame({field: pd.Series(values[kept], dtype=values.dtype) for field, values in fields.items()})
    return SheetRows(rows, table_cells, np.flatnonzero(kept).tolist(), is_joined)


def stand_in(field: str) -> SheetRows:
    """For a column that has been reported as missing or unreadable, so that its rows are not reported one by one."""
    return SheetRows(pd.DataFrame({field: [UNREADABLE]}), {}, [0], is_joined=True)


def combine(sheet_rows: Sequence[SheetRows]) -> tuple[pd.DataFrame, Origin]:
    starts = [0, *accumulate(len(one.rows) for one in sheet_rows)]

    def place(row: int, field: str) -> Place:
        at = bisect_right(starts, row) - 1
        return sheet_rows[at].place(row - starts[at], field)

    joined = np.repeat([one.is_joined for one in sheet_rows], np.diff(starts)).astype(bool)
    frames = [one.rows for one in sheet_rows]
    rows = pd.concat(frames, ignore_index=True) if frames else pd.DataFrame()
    return rows, Origin(place, joined, names_points=schema.DELIVER_TO.field not in rows)


def _read_numbers(sheet: Sheet, column: Column, table_cells: TableCells, reader: NumberReader) -> dict[str, Array]:
    read = {
        field: reader.read(table_cells[field], column, sheet.headers[field])
        for field in column.fields
        if field in table_cells
    }
    fields = {field: numbers[:, 1] for field, numbers in read.items()}
    if column.field in read and column.fuzzy:
        for field, typed in zip(column.fields[1:], read[column.field].T[::2], strict=True):
            own = fields.get(field, typed)
            twice = np.flatnonzero((own >= 0) & (typed >= 0) & (own != typed)).tolist()
            message = f"This triple disagrees with {sheet.headers[field]} in the same row. Keep one of them."
            _flag(reader, table_cells[column.field], twice, message)
            fields[field] = np.where(np.isnan(typed), own, typed)
    if column.field in read and column.kind is Kind.QUANTITY:
        _warn_of_merged(table_cells[column.field], column, reader)
    return fields


def _flag(reader: NumberReader, cells: FieldCells, rows: list[int], message: str) -> None:
    reader.log.add_each("error", rows, lambda _: message, cells.place)


def _warn_of_merged(cells: FieldCells, column: Column, reader: NumberReader) -> None:
    """A quantity merged over several rows may have been meant as their total."""
    anchors = cells.layout.anchors
    positions = zip(cells.rows, cells.columns, strict=True) if anchors else ()
    for anchor in dict.fromkeys(anchors[cell] for cell in positions if cell in anchors):
        message = f"This merged {column.name} applies in full to each cell that it covers. Unmerge it if it is shared."
        reader.log.add("warning", message, cells.layout.place(*anchor))


def read_texts(cells: FieldCells, log: ProblemLog) -> Array:
    """Each cell as text, NaN where it is empty, and UNREADABLE where it is broken."""
    texts: dict[Value | None, str | float] = {
        value: np.nan if value is None else UNREADABLE if isinstance(value, Broken) else as_text(value)
        for value in set(cells.values)
    }
    for broken in [value for value in texts if isinstance(value, Broken)]:
        rows = [at for at, value in enumerate(cells.values) if value == broken]
        log.add_each("error", rows, lambda at: getattr(cells.values[at], "fault", ""), cells.place)
    return np.array([texts[value] for value in cells.values], dtype=object)


def read_names(cells: FieldCells, key: Key, log: ProblemLog) -> Array:
    """Each cell as a name. An empty key cell is an error, except in Scenarios, where it just does not narrow."""
    names = read_texts(cells, log)
    for text in [name for name in dict.fromkeys(names) if isinstance(name, str)]:
        if group := _group(text, key, cells.layout.sheet):
            names[names == text] = group
        elif message := _fault_in_name(text, key, cells.layout.sheet):
            for at in np.flatnonzero(names == text).tolist():
                names[at] = UNREADABLE
                log.add("error", message, cells.place(at), "no name")
        elif (cells.layout.tab.delimiter and is_error_code(text)) or _PLACEHOLDER.fullmatch(folded(text)):
            message = (
                f"{quoted(text)} looks like the mark of a missing name, but is taken as one more {noun_of(key)}. "
                "Type the real name, or remove its rows."
            )
            log.add("warning", message, cells.place(int(np.argmax(names == text))))
    empty = [at for at, value in enumerate(cells.values) if value is None]
    if cells.layout.sheet is schema.SCENARIOS:
        names[empty] = ALL
    else:
        every = "" if cells.layout.sheet is schema.RECIPES else f", or All for every {noun_of(key)}"
        remedy = f"Type a name{every}. Merged cells also work."
        message = f"{key.name} is empty. {PIVOT_OPTIONS if empty and cells.layout.is_pivot else remedy}"
        log.add_each("error", empty, lambda _: message, cells.place)
    return names


def _group(text: str, key: Key, sheet: Sheet) -> str | None:
    """'All outlets' for that or for 'All shops', and so on, in a column that may hold it."""
    word, _, kind = folded(text).partition(" ")
    if word != "all" or not choice_in(sheet, key):
        return None
    groups = dict(zip(schema.SITE_TYPE.choices, (schema.ALL_CENTRES, schema.ALL_OUTLETS), strict=True))
    return text if is_group(text) else groups.get(str(choice(kind, schema.SITE_TYPE.choices)))


def _fault_in_name(text: str, key: Key, sheet: Sheet) -> str | None:
    """Text that stands for other names must not become a name of its own."""
    form, noun = folded(text), noun_of(key)
    if _DITTO.fullmatch(form):
        return f"{quoted(text)} is a ditto mark. Type the {noun}'s name, or merge the cells."
    if form in ("*", "(all)"):
        return f"{quoted(text)} is not a name. Write All for every {noun}."
    if form.startswith("all ") and plain(form[4:]) in map(plain, column_spellings(sheet, key.name)):
        return f"{quoted(text)} could be a total or mean every {noun}. Write Total or All instead."
    return None


def choice(text: object, choices: tuple[str, ...]) -> object:
    """The choice that this text spells, or the text as it is."""
    spellings = {plain(word): one for one in choices for word in (one, *listed(synonyms.CHOICES.get(one, "")))}
    return spellings.get(plain(text), text) if isinstance(text, str) else text


def settle_edits(edits: dict[str, Array], changes: FieldCells | None, reader: NumberReader) -> None:
    """Rewrite each row of Scenarios in the names that the schema uses, with its change as '12.5' or '+10%'."""
    if changes is None or not {"sheet", "column"} <= edits.keys():
        return
    log = reader.log
    for at, (title, header) in enumerate(zip(edits["sheet"], edits["column"], strict=True)):
        role = role_of(title) if isinstance(title, str) else None
        if role is None or len(role.tables) != 1:
            continue
        sheet = role.tables[0]
        edits["sheet"][at] = sheet.name
        field = match(header, headers_of(sheet))[0] if isinstance(header, str) else None
        if field is None or field not in sheet.value_fields:
            continue
        edits["column"][at] = sheet.headers[field]
        if (value := changes.values[at]) is not None:
            try:
                amount = _amount(value, reader.convention)
                edits["change"][at], doubt = _change(value, amount, sheet.column(field).kind is Kind.RATE)
            except Fault as fault:
                log.add("error", str(fault), changes.place(at), "change")
                continue
            if amount.unit and not amount.is_percent:
                place = changes.place(at)
                names = (str(edits[key][at]) if key in edits else "" for key in ("supplier", "product"))
                reader.units.note(sheet.column(field), amount.unit, place, {(next(names), next(names)): place})
            if doubt:
                log.add("warning", doubt, changes.place(at), "change")


def _amount(value: Value, convention: Convention) -> Amount:
    try:
        return amounts(value, "Change", convention, any_unit=True)[0]
    except Fault as fault:
        raise Fault(f"{str(fault).partition(' Type ')[0]} {_HOW_TO_CHANGE}") from fault


def _change(value: Value, amount: Amount, is_rate: bool) -> tuple[str, str]:
    """A change as the case holds it, and what to tell the user if it was not quite clear."""
    if not amount.is_percent:
        if amount.is_signed and amount.number > 0:
            raise Fault(f"Change is {quoted(value)}, but a scenario cannot add an amount. {_HOW_TO_CHANGE}")
        return plain_figure(amount.number), amount.doubt
    scaling = f"{'-' if amount.number < 0 else '+'}{plain_figure(float(f'{100 * abs(amount.number):.13g}'))}%"
    if amount.is_signed:
        return scaling, amount.doubt
    if is_rate and amount.number < 0:
        raise Fault(
            f"On a rate, a cell formatted as a percentage sets the value. To scale it, type '{scaling} as text."
        )
    if is_rate:
        return plain_figure(amount.number), amount.doubt
    return scaling, f"{quoted(value)} is read as {scaling}. Add the sign to be sure." if isinstance(value, str) else ""
