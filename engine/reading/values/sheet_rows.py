"""Turn the cells of one or more sheets into the typed rows of one table."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.schema import Column, Kind, Sheet
from engine.case.table import Array
from engine.case.typed import UNREADABLE, Origin
from engine.problems import Place
from engine.reading.layout.field_cells import FieldCells, TableCells
from engine.reading.layout.table import Layout
from engine.reading.values.numbers import NumberReader
from engine.reading.values.texts import choice, read_names, read_texts, settle_edits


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
    if sheet is schema.SCENARIOS:
        settle_edits(fields, table_cells.get("change"), reader)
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
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(), Origin(place, joined)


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
