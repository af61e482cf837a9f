"""The Period of an event. It may lie far outside the plan, so it is kept as days: '2027-05-01 to 2027-05-03'.

Only in a plan without dates may it be one of the plan's own labels.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, timedelta

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.calendar.cells import periods_named
from engine.case.calendar.lengths import DAYS
from engine.case.calendar.reading import LIST_MARK, RANGE_MARK, read_labels
from engine.case.spelling import identity, is_all, quoted, trimmed
from engine.case.typed import Typed

Days = tuple[date, date]
"""The first day and the last."""
_KEPT = re.compile(r"(\d{4}-\d\d-\d\d)(?: to (\d{4}-\d\d-\d\d))?")
_DAYS_OF_A_MONTH = re.compile(r"^(\d\d?) ?(?:[–-]|to) ?(\d\d?)(\.? [^\W\d].*)")
_LONGEST, _YEARS = 400, range(1900, 2200)


def days_in(cell: str) -> Days | None:
    """The days of a Period cell as a case keeps it, or None for a label."""
    with suppress(ValueError):
        if found := _KEPT.fullmatch(cell):
            return date.fromisoformat(found[1]), date.fromisoformat(found[2] or found[1])
    return None


def as_cell(days: Days, calendar: Calendar) -> str:
    """Among weeks, a date alone could stand for the week that it starts."""
    return str(days[0]) if days[0] == days[1] and (calendar.days or 1) <= 1 else f"{days[0]} to {days[1]}"


def with_days(events: Typed, calendar: Calendar) -> Typed:
    """The sheet with a row for each run of days. Reports the rows that make no event."""
    if not len(events):
        return events
    field, names = schema.PERIOD.field, events[schema.EVENT.field]
    spellings: dict[str, str] = {}
    names[:] = [spellings.setdefault(identity(name), trimmed(name)) for name in names]
    events.flag(names == schema.ALL, schema.EVENT.field, "Event is empty. Give it a name, such as Promotion.")
    cells = events[field]
    reader = _Reader(calendar, [trimmed(cell) for cell in dict.fromkeys(cells)])
    read = {cell: reader.cells(trimmed(cell)) for cell in dict.fromkeys(cells)}
    events.flag(
        [row for row, cell in enumerate(cells) if not read[cell]],
        field,
        lambda row: (
            f"Period is {quoted(cells[row])}. Give one of the plan's periods, a date with its year, or a range from "
            "the first day to the last, such as 2027-05-01 to 2027-05-03."
        ),
    )
    events.flag(
        [row for row, cell in enumerate(cells) if cell in reader.doubtful][:1],
        field,
        lambda row: f"{quoted(cells[row])} is read as {read[cells[row]][0]}. Write it with the year first to be sure.",
        "warning",
    )
    has_both = pd.notna(events["uplift"]) & pd.notna(events["demand"])
    events.flag(has_both, "uplift", "This event has a Demand, so its Uplift is not used. Clear one of them.", "warning")
    rows = events.take(np.repeat(np.arange(len(cells)), [len(read[cell]) for cell in cells]))
    rows[field][:] = [part for cell in cells for part in read[cell]]
    return rows


class _Reader:
    """Dates are read all together, since one may show whether the others have their day or their month first."""

    def __init__(self, calendar: Calendar, cells: Sequence[str]) -> None:
        self.calendar = calendar
        reading = read_labels([*calendar.labels, *(cell for cell in cells if not days_in(cell))])
        self.senses, rival = reading.senses, reading.rival or {}
        self.doubtful = {cell for cell in cells if cell in rival and rival[cell].moment != self.senses[cell].moment}

    def cells(self, text: str) -> list[str]:
        calendar = self.calendar
        own = range(len(calendar.labels)) if is_all(text) else calendar.positions(text)
        if own and not calendar.starts:
            return [calendar.labels[at] for at in own]
        if own:
            return [as_cell(self._period(at), calendar) for at in own]
        if len(text) > _LONGEST:
            return []
        if days := self._days(text) or self._range(_DAYS_OF_A_MONTH.sub(r"\1\3 to \2\3", text)):
            is_sound = days[0] <= days[1] and days[0].year in _YEARS and days[1].year in _YEARS
            return [as_cell(days, calendar)] if is_sound else []
        if label := periods_named(calendar.labels, [text]).get(text):
            return self.cells(label)
        parts = [part.strip() for part in LIST_MARK.split(text) if part.strip()]
        found = [self.cells(part) for part in parts] if len(parts) > 1 else []
        return [cell for cells in found for cell in cells] if all(found) else []

    def _range(self, text: str) -> Days | None:
        if " to " in text and (days := days_in(text)):
            return days
        for mark in RANGE_MARK.finditer(text):
            ends = text[: mark.start()].strip(), text[mark.end() :].strip()
            if (last := self._days(ends[1], ends)) and (first := self._days(ends[0], ends, last[1])):
                return first[0], last[1]
        return None

    def _days(self, text: str, beside: Sequence[str] = (), until: date | None = None) -> Days | None:
        """One with no year is the last before `until`, or else the nearest to the plan."""
        calendar = self.calendar
        sense = self.senses.get(text) or read_labels([*beside, text]).senses.get(text)
        if not sense or sense.is_partial or sense.moment.unit == "weekday":
            return None
        moment, first = sense.moment, calendar.dates_of([text]).get(text)
        with suppress(ValueError):
            if moment.year:
                first = moment.start()
            elif until:
                first = moment.start(until.year - (moment.start(until.year) > until))
        if not first or first.year not in _YEARS:
            return None
        if moment.unit in ("month", "quarter"):
            return first, (first + timedelta(DAYS[moment.unit] + 5)).replace(day=1) - timedelta(1)
        if moment.unit == "week" or sense.names_week:
            first -= timedelta(6 * sense.ends_week)
            return first, first + timedelta(6)
        is_start = calendar.starts and calendar.start(calendar.position_on(first)) == first
        return self._period(calendar.position_on(first)) if is_start and not beside else (first, first)

    def _period(self, position: int) -> Days:
        first, following = (self.calendar.start(at) for at in (position, position + 1))
        assert first and following
        days = self.calendar.days or self.calendar.spacing or 1
        length = (following - first).days if days >= 28 and not self.calendar.missing else max(round(days), 1)
        return first, first + timedelta(length - 1)
