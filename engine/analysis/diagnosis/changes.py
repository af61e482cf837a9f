"""A suggested change as data, and the case that results from making it."""

from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import timedelta
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.build import build_case
from engine.case.calendar import Calendar
from engine.case.calendar.reading import read_labels, weekdays_named
from engine.case.case import Case
from engine.case.network.sites import KINDS
from engine.case.rebuilding import spelt_out
from engine.case.schema import Overlap
from engine.case.settings import SETTINGS, SETTINGS_SHEET
from engine.case.sites import SUPPLIER, Choice
from engine.case.spelling import identity

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")


@dataclass(frozen=True)
class Change:
    """New `values`, by field, for the row of `sheet` with the names in `where`. None empties a cell.

    `was` is the present value of the first field. It is None where the row does not exist yet: the values are then
    stand-ins, from the dearest row of that sheet. Where rows may share their names, `row` is the position of this one
    in the case's expanded sheet. A row of Closed has no values, and is removed.
    """

    sheet: str
    where: Mapping[str, str]
    values: Mapping[str, Any] = field(default_factory=dict)
    was: float | str | None = None
    row: int | None = None

    @property
    def column(self) -> str:
        """The header of the first field, or nothing for a new row."""
        if self.was is None or not self.values:
            return "" if self.was is None else self.sheet
        first = next(iter(self.values))
        return SETTINGS[first].name if self.sheet == SETTINGS_SHEET else schema.SHEETS[self.sheet].headers[first]

    @property
    def value(self) -> Any:
        """The new value of the first field."""
        return next(iter(self.values.values()), None)

    @property
    def cell(self) -> Hashable:
        return self.sheet, self.column, self.row, *self.where.values()


@dataclass(frozen=True)
class Cells:
    """One field of a sheet, in the rows with the names in `where`."""

    sheet: str
    field: str
    where: Mapping[str, str]


def furthest(changes: Iterable[Change]) -> list[Change]:
    """One change for each cell: that which moves it the most."""

    def distance(change: Change) -> float:
        return 0.0 if change.was is None or isinstance(change.was, str) else abs(change.value - change.was)

    by_cell = defaultdict(list)
    for change in changes:
        by_cell[change.cell].append(change)
    return [max(alike, key=distance) for alike in by_cell.values()]


def followed_by(first: Iterable[Change], then: Iterable[Change]) -> list[Change]:
    """Two rounds of changes as one."""
    merged = {change.cell: change for change in first}
    for change in then:
        merged[change.cell] = replace(change, was=merged.get(change.cell, change).was)
    return list(merged.values())


def apply_changes(case: Case, changes: Iterable[Change]) -> Case:
    """The case with these changes. Each gets a row of its own, so a row that says `All` keeps its value elsewhere."""
    by_sheet = defaultdict(list)
    for change in changes:
        by_sheet[change.sheet].append(change)
    settings = case.settings
    for change in by_sheet.pop(SETTINGS_SHEET, []):
        settings = replace(settings, **change.values)
    tables = dict(case.tables)
    for name, edits in by_sheet.items():
        sheet = schema.SHEETS[name]
        if sheet is schema.DECISIONS:  # No row can lift a more general decision, so `All` has to be spelt out.
            tables[name] = _changed(sheet, case.expanded[name].frame(), edits).dropna(subset="decision")
        elif sheet is schema.CLOSED:
            opened = {(change.where["name"], change.where["period"]) for change in edits}
            tables[name] = pd.DataFrame(list(dict.fromkeys(_still_closed(case, opened))), columns=list(sheet.fields))
        elif sheet.overlap is Overlap.OVERRIDE:
            tables[name] = _changed(sheet, tables[name], edits)
        else:
            rows = spelt_out(case, sheet, case.expanded[name]).to_dict("records")
            values: dict[int | None, dict[Any, Any]] = defaultdict(dict)
            for change in edits:
                values[change.row] |= change.values
            tables[name] = pd.DataFrame([row | values[at] for at, row in enumerate(rows)])
    return replace(build_case(tables, settings), warnings=case.warnings)


def _still_closed(case: Case, opened: Collection[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """The rows of Closed without these names and periods. Only a row that covers one is split."""
    calendar, choice = case.calendar, Choice((SUPPLIER, *KINDS))
    names, named = choice.names(case.names), choice.positions(case.names)
    for group, cell in case.tables[schema.CLOSED.name][["name", "period"]].to_numpy().tolist():
        members = [names[at] for at in named[identity(group), ""]]
        periods = (
            range(len(calendar.labels)) if cell == schema.ALL else calendar.positions(cell, read_labels([cell]).senses)
        )
        gone = {name: [at for at in periods if (name, calendar.labels[at]) in opened] for name in members}
        for name in members if any(gone.values()) else [group]:
            yield from (
                (name, part) for part in (_less(calendar, cell, periods, gone[name]) if gone.get(name) else [cell])
            )


def _less(calendar: Calendar, cell: str, periods: Iterable[int], gone: list[int]) -> list[str]:
    """A Period cell without these periods. No row can except a day from a weekday, so that becomes a year of dates."""
    if cell in calendar.labels:
        return []
    if not (calendar.starts and calendar.weekdays):
        return [calendar.labels[at] for at in periods if at not in gone]
    broken, ahead = (
        {calendar.weekdays[at] for at in gone},
        (calendar.starts[-1] + timedelta(day) for day in range(1, 365)),
    )
    return [
        *(
            _WEEKDAYS[day - 1]
            for day in weekdays_named(cell, read_labels([cell]).senses) or range(1, 8)
            if day not in broken
        ),
        *(label for at, label in enumerate(calendar.labels) if calendar.weekdays[at] in broken and at not in gone),
        *(day.isoformat() for day in ahead if day.isoweekday() in broken),
    ]


def _changed(sheet: schema.Sheet, table: pd.DataFrame, changes: list[Change]) -> pd.DataFrame:
    def address(row: Mapping[str, Any]) -> tuple[str, ...]:
        cells = (row.get(key) for key in (*sheet.key_fields, schema.SITE_TYPE.field))
        return tuple(cell for cell in cells if isinstance(cell, str))

    wanted: dict[tuple[str, ...], dict[str, Any]] = defaultdict(dict)
    for change in changes:
        wanted[address(change.where)] |= {**change.where, **change.values}
    rows: list[dict[Any, Any]] = table.to_dict("records")
    kept = [row | wanted.get(address(row), {}) for row in rows]
    present = set(map(address, rows))
    return pd.DataFrame(kept + [row for key, row in wanted.items() if key not in present], columns=list(sheet.fields))
