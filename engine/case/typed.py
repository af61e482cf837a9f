"""A sheet's rows as the user typed them, with the way back to each cell."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import timedelta
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL, TOGETHER, Key, Kind, Sheet
from engine.case.spelling import did_you_mean, is_together, quoted
from engine.case.table import Array
from engine.problems import Code, Place, Severity

Rows = pd.DataFrame | Sequence[Mapping[str, Any]]

UNREADABLE = -math.inf
"""Stands in a cell that has been reported already, so that it is not also called empty."""


@dataclass(frozen=True)
class Origin:
    """Where a table's rows came from.

    `place` gives the cell of a row's field. `joined` marks the rows of value sheets, which add values to
    other rows and bring no offer or lane into being. `names_points` says that the field `processing_point` stood under
    that very header. Otherwise, as in `Case.tables`, the other sheets show what kind of site each name is.
    """

    place: Callable[[int, str], Place]
    joined: Array
    names_points: bool = False


@dataclass(eq=False)
class Typed:
    """One table under inspection. `columns` has every field of the sheet, and is tidied in place.

    By field, `in_days` marks the durations that had a unit, and are still to be turned from days into periods.
    `names_any_site` marks the rows that gave their site under Deliver to.
    """

    sheet: Sheet
    columns: dict[str, Array]
    origin: Origin
    log: ProblemLog
    keys_as_typed: dict[str, Array]
    in_days: dict[str, Array]
    names_any_site: Array

    def __getitem__(self, field: str) -> Array:
        return self.columns[field]

    def __len__(self) -> int:
        return len(self.origin.joined)

    def frame(self) -> pd.DataFrame:
        if not len(self):
            return _empty_frame(tuple((field, values.dtype) for field, values in self.columns.items())).copy(False)
        texts = {
            field: pd.Series(cells, dtype=object) for field, cells in self.columns.items() if cells.dtype == object
        }
        return pd.DataFrame(self.columns | texts)

    def same_keys(self) -> Array:
        """For each row, the first row that has the same keys."""
        first: dict[tuple[str, ...], int] = {}
        keys = zip(*(self[key].astype(str).tolist() for key in self.sheet.row_keys), strict=True)
        return np.array([first.setdefault(names, row) for row, names in enumerate(keys)], dtype=int)

    def field_of(self, key: Key) -> str:
        """The field that holds a key's names, or '' if the sheet has none. Events have days, not the plan's periods."""
        if key is schema.PERIOD and self.sheet is schema.EVENTS:
            return ""
        if key is schema.PERIOD and schema.ARRIVES in self.sheet.columns:
            return schema.ARRIVES.field
        return key.field if key in self.sheet.keys else ""

    def named(self, key: Key) -> list[str]:
        """The names in a key's cells, less the words that stand for many."""
        words = (ALL, TOGETHER) if self.sheet is schema.CONTRACTS else (ALL,)
        return [name for name in dict.fromkeys(self[self.field_of(key)]) if isinstance(name, str) and name not in words]

    def respell(self, key: Key, spellings: Mapping[str, str]) -> None:
        if any(spellings.get(name, name) != name for name in self.named(key)):
            cells = self[self.field_of(key)]
            cells[:] = [spellings.get(name, name) for name in cells]

    def holds(self, key: str, names: Iterable[str]) -> Array:
        """Which rows have one of these names, or `All`."""
        known = {*names, ALL}
        return np.array([name in known for name in self[key]], dtype=bool)

    def take(self, rows: Array) -> "Typed":
        """The rows picked by a mask or by positions, each still with the way back to its cells."""
        kept, place = np.arange(len(self))[rows], self.origin.place
        origin = replace(self.origin, place=lambda row, field: place(int(kept[row]), field))
        columns, as_typed, in_days = (
            {field: values[kept] for field, values in each.items()}
            for each in (self.columns, self.keys_as_typed, self.in_days)
        )
        origin = replace(origin, joined=origin.joined[kept])
        return Typed(self.sheet, columns, origin, self.log, as_typed, in_days, self.names_any_site[kept])

    def flag(
        self,
        rows: Iterable[int],
        field: str,
        message: str | Callable[[int], str],
        severity: Severity = "error",
        code: Code | None = None,
    ) -> None:
        """Report a field of these rows, which are given as positions or as a mask."""
        if isinstance(rows, np.ndarray):
            rows = (np.flatnonzero(rows) if rows.dtype == bool else rows).tolist()

        def worded(row: int) -> str:
            text = message if isinstance(message, str) else message(row)
            return text if self.origin.place(row, field).cell else f"{text} See {self.address(row, field)}."

        self.log.add_each(severity, rows, worded, lambda row: self.origin.place(row, field), code=code)

    def flag_name(self, key: Key, name: str, message: str, severity: Severity, code: Code | None = None) -> None:
        """Report the first cell that holds a name."""
        self.flag([int(np.argmax(self[key.field] == name))], key.field, message, severity, code)

    def address(self, row: int, field: str, seen_from: int | None = None) -> str:
        """A cell as a message names it. Rows that came from no file are named by their keys."""
        place = self.origin.place(row, field)
        if place.cell:
            is_elsewhere = seen_from is not None and self.origin.place(seen_from, field).file != place.file
            return f"{place} of {place.file}" if is_elsewhere else str(place)
        names = [name for key in self.sheet.key_fields if (name := self[key][row]) != ALL]
        return f"the row for {', '.join(names) or ALL}"


Tables = Mapping[str, Typed]
"""Every sheet of a case, by name."""


@cache
def _empty_frame(types: tuple[tuple[str, np.dtype[Any]], ...]) -> pd.DataFrame:
    """Most sheets of a case are empty, and copying a frame is much quicker than making one."""
    return pd.DataFrame({field: pd.Series(dtype=dtype) for field, dtype in types})


def other_headers(sheet: Sheet) -> dict[Key, Key]:
    """The keys of a sheet that have a second header, under which any site may stand. Rows may use either's field."""
    if sheet is schema.VEHICLES:
        return {schema.POINT: schema.FROM, schema.CENTRE: schema.TO}
    return {schema.POINT: schema.DELIVER_TO} if sheet in (*schema.BUYING_SHEETS, schema.SCENARIOS) else {}


def typed_from(sheet: Sheet, rows: Rows, origin: Origin | None, log: ProblemLog) -> Typed:
    """Take in a sheet's rows, and report the cells and fields that are not what the sheet has."""
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows, dtype=object) if rows else _empty_frame(())
    origin = origin or Origin(lambda *_: Place(sheet=sheet.name), np.zeros(len(frame), dtype=bool))
    given = {str(field): values.to_numpy() for field, values in frame.items()} if len(frame) else {}
    empty = np.full(len(frame), np.nan)
    is_any_site = np.zeros(len(frame), dtype=bool)
    for key, other in other_headers(sheet).items():
        if (sites := given.pop(other.field, None)) is not None:
            is_any_site = pd.notna(sites)
            given[key.field] = np.where(is_any_site, sites.astype(object), given.get(key.field, empty))
    keys = {field: _names(sheet, given.pop(field, empty)) for field in sheet.key_fields}
    typed = Typed(sheet, keys, origin, log, {field: names.copy() for field, names in keys.items()}, {}, is_any_site)
    for field in sheet.value_fields:
        column, values = sheet.column(field), given.pop(field, None)
        if values is None:
            typed.columns[field] = empty.astype(object if column.kind is Kind.TEXT else float)
            continue
        if column.kind is Kind.TEXT and not column.choices and sheet is not schema.SCENARIOS:
            values = np.array([cell if pd.isna(cell) or cell == UNREADABLE else str(cell) for cell in values], object)
        if column.kind is Kind.TEXT:
            typed.columns[field] = np.where(pd.isna(values), np.nan, values.astype(object))
            continue
        if column.kind is Kind.PERIODS and values.dtype.kind in "Om":
            cells = pd.Series(values).tolist()
            typed.in_days[field] = np.array([isinstance(cell, timedelta) for cell in cells], dtype=bool)
            values = np.array([_in_days(cell) for cell in cells], dtype=object)
        typed.columns[field] = np.array(pd.to_numeric(values, errors="coerce"), dtype=float)
        is_text = np.isnan(typed[field]) & pd.notna(values)
        typed.flag(is_text, field, f"{sheet.headers[field]} must be a number.")
        typed[field][is_text] = UNREADABLE
    for field in given:
        remedy = did_you_mean(field, sheet.fields, f"Its fields are {', '.join(sheet.fields)}.")
        log.add("error", f"{sheet.name} has no field {quoted(field)}. {remedy}", Place(sheet=sheet.name))
    return typed


def _names(sheet: Sheet, cells: Array) -> Array:
    names = [str(name) for name in np.where(pd.isna(cells), np.array(ALL, dtype=object), cells)]
    if sheet is schema.CONTRACTS:
        names = [TOGETHER if is_together(name) else name for name in names]
    return np.array(names, dtype=object)


def _in_days(cell: object) -> object:
    if cell is pd.NaT:
        return np.nan
    return cell / timedelta(days=1) if isinstance(cell, timedelta) else cell
