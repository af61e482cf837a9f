"""Turn the strips of one or more sheets into the typed rows of one table."""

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
from engine.reading.amounts import NumberReader
from engine.reading.layout import Layout
from engine.reading.strips import Strip, Strips
from engine.reading.texts import choice, read_names, read_texts, settle_edits


@dataclass(frozen=True)
class Piece:
    """The rows that one sheet gives to a table. `kept` says which cell of the strips each row came from."""

    rows: pd.DataFrame
    strips: Strips
    kept: list[int]
    is_joined: bool

    def place(self, row: int, field: str) -> Place:
        """A field's own cell, or failing that the nearest thing to it in the row."""
        if not self.strips:
            return Place()
        at, first = self.kept[row], next(iter(self.strips.values()))
        strip, sheet = self.strips.get(field), first.layout.sheet
        if field in sheet.value_fields and (strip is None or strip.values[at] is None):
            strip = self.strips.get(sheet.column(field).field, strip)
        return (strip or first).place(at)


def read_piece(layout: Layout, strips: Strips, is_joined: bool, reader: NumberReader) -> Piece:
    """Rows with an unreadable key are reported and left out. An unreadable value becomes UNREADABLE."""
    sheet, log = layout.sheet, reader.log
    fields = {key.field: read_names(strips[key.field], key, log) for key in sheet.keys if key.field in strips}
    kept = np.ones(len(next(iter(strips.values())).values), dtype=bool)
    for names in fields.values():
        kept &= np.array([isinstance(name, str) for name in names], dtype=bool)
    for column in sheet.columns:
        if column.kind is not Kind.TEXT:
            fields |= _read_numbers(sheet, column, strips, reader)
        elif column.field in strips:
            texts = read_texts(strips[column.field], log)
            fields[column.field] = np.array([choice(text, column.choices) for text in texts], dtype=object)
    if sheet is schema.SCENARIOS:
        settle_edits(fields, strips.get("change"), reader.convention, log)
    rows = pd.DataFrame({field: pd.Series(values[kept], dtype=values.dtype) for field, values in fields.items()})
    return Piece(rows, strips, np.flatnonzero(kept).tolist(), is_joined)


def stand_in(field: str) -> Piece:
    """For a column that has been reported as missing or unreadable, so that its rows are not reported one by one."""
    return Piece(pd.DataFrame({field: [UNREADABLE]}), {}, [0], is_joined=True)


def combine(pieces: Sequence[Piece]) -> tuple[pd.DataFrame, Origin]:
    starts = [0, *accumulate(len(piece.rows) for piece in pieces)]

    def place(row: int, field: str) -> Place:
        at = bisect_right(starts, row) - 1
        return pieces[at].place(row - starts[at], field)

    joined = np.repeat([piece.is_joined for piece in pieces], np.diff(starts)).astype(bool)
    frames = [piece.rows for piece in pieces]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(), Origin(place, joined)


def _read_numbers(sheet: Sheet, column: Column, strips: Strips, reader: NumberReader) -> dict[str, Array]:
    read = {
        field: reader.read(strips[field], column, sheet.headers[field]) for field in column.fields if field in strips
    }
    fields = {field: numbers[:, 1] for field, numbers in read.items()}
    if column.field in read and column.fuzzy:
        for field, typed in zip(column.fields[1:], read[column.field].T[::2], strict=True):
            own = fields.get(field, typed)
            twice = np.flatnonzero((own >= 0) & (typed >= 0) & (own != typed)).tolist()
            message = f"This triple disagrees with {sheet.headers[field]} in the same row. Keep one of them."
            _flag(reader, strips[column.field], twice, message)
            fields[field] = np.where(np.isnan(typed), own, typed)
    if column.field in read and column.kind is Kind.QUANTITY:
        _warn_of_merged(strips[column.field], column, reader)
    return fields


def _flag(reader: NumberReader, strip: Strip, rows: list[int], message: str) -> None:
    reader.log.add_each("error", rows, lambda _: message, strip.place)


def _warn_of_merged(strip: Strip, column: Column, reader: NumberReader) -> None:
    """A quantity merged over several rows may have been meant as their total."""
    anchors = strip.layout.anchors
    cells = zip(strip.rows, strip.columns, strict=True) if anchors else ()
    for anchor in dict.fromkeys(anchors[cell] for cell in cells if cell in anchors):
        message = f"This merged {column.name} applies in full to each cell that it covers. Unmerge it if it is shared."
        reader.log.add("warning", message, strip.layout.place(*anchor))
