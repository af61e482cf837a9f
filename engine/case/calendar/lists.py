"""Period cells that hold a list or a range. Such a row becomes one row for each period.

A list of weekdays stays as it is where the periods are days, since it means the same in any week.
"""

import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.calendar.cells import periods_named
from engine.case.calendar.horizon import less_weekdays
from engine.case.calendar.labels import Moment, senses
from engine.case.calendar.ordering import in_time_order
from engine.case.calendar.reading import LIST_MARK, RANGE_MARK, read_labels, weekdays_named
from engine.case.calendar.respelling import plainly
from engine.case.calendar.series import plain_identity
from engine.case.limits import MAX_NAMES, MAX_ROWS
from engine.case.schema import PERIOD
from engine.case.settings import Settings
from engine.case.spelling import quoted, trimmed
from engine.case.typed import Tables, Typed
from engine.problems import Place

_ANY_MARK = re.compile(f"{LIST_MARK.pattern}|{RANGE_MARK.pattern}|/", re.I)
_DAYS_OF_A_MONTH = re.compile(r"(\d\d?(?: ?(?:[,;&+–-]|and|to) ?\d\d?)+)(\.? [^\W\d].*)")
_NUMBERED = re.compile(r"([^\W\d]+?)s?( ?)(\d+(?: ?(?:[,;&+/–-]|and|to) ?\d+)+)")
_LONGEST = 400


def with_lists_spelt_out(tables: Tables, settings: Settings) -> dict[str, Typed]:
    """The same tables, with a row for each period of a list."""
    listed, demand = tables[schema.PERIODS.name], tables[schema.DEMAND.name]
    using = [typed for typed in tables.values() if typed.field_of(PERIOD) and typed is not listed]
    labels = listed.named(PERIOD) or less_weekdays(demand.named(PERIOD))
    own = set(map(plain_identity, listed.named(PERIOD)))
    cells = dict.fromkeys(name for typed in using for name in typed.named(PERIOD))
    doubtful = [cell for cell in cells if _may_be_several(trimmed(cell)) and plain_identity(cell) not in own]
    if not ((doubtful or len(tables[schema.CLOSED.name])) and labels):
        return dict(tables)
    lists = {}
    if not len(listed):
        lists = _lists_in_demand(labels, doubtful, settings)
        labels = list(dict.fromkeys(part for label in labels for part in lists.get(label, [label])))
        labels = in_time_order(list(dict.fromkeys(periods_named(labels, ()).values())), set()).labels
    calendar = Calendar.of(labels, settings.period_length)
    reader = _Reader(Calendar.of(calendar.filled, settings.period_length) if settings.fill_gaps == "yes" else calendar)
    lists |= {cell: parts for cell in doubtful if cell not in lists and (parts := reader.periods_in(trimmed(cell)))}
    closures = {cell: parts for cell in cells if (parts := _weekday_and_date(cell, calendar))}
    return dict(tables) | {
        typed.sheet.name: _spelt_out(typed, closures | lists if typed.sheet is schema.CLOSED else lists)
        for typed in using
    }


def _weekday_and_date(cell: str, calendar: Calendar) -> list[str]:
    """'Fri, 25 Dec' is one day. But if that is no Sunday, a closure for 'Sun, 25 Dec' is for both."""
    weekday, _, text = (part.strip() for part in cell.partition(","))
    named = weekdays_named(weekday, {}) if text and calendar.weekdays else []
    day = calendar.dates_of([text]).get(text) if named else None
    return [weekday, text] if day and day.isoweekday() not in named else []


def _may_be_several(cell: str) -> bool:
    """It has a mark, and is not plainly one date."""
    if len(cell) > _LONGEST or not _ANY_MARK.search(cell):
        return False
    return bool(re.fullmatch(r"\d+(, ?\d+)+", cell) or _DAYS_OF_A_MONTH.fullmatch(cell)) or not _is_moment(cell)


def _is_moment(text: str) -> bool:
    return any(not sense.is_partial for sense in senses(text))


def _lists_in_demand(labels: Sequence[str], doubtful: Sequence[str], settings: Settings) -> dict[str, list[str]]:
    """With no Periods sheet, a cell of Demand is a period of its own unless the plain cells show it to be several."""
    plain = list(dict.fromkeys(periods_named([label for label in labels if label not in doubtful], ()).values()))
    if not plain:
        return {}
    reader = _Reader(Calendar.of(in_time_order(plain, set()).labels, settings.period_length), adds_days=True)
    return {cell: parts for cell in doubtful if cell in labels and (parts := reader.periods_in(trimmed(cell)))}


@dataclass(frozen=True)
class _Reader:
    """Reads cells against a calendar. Unless it `adds_days`, a range passes over days that the plan leaves out."""

    calendar: Calendar
    adds_days: bool = False

    def periods_in(self, cell: str) -> list[str]:
        """What a cell lists. That is nothing if it is one period, a list of weekdays, or no list at all."""
        is_weekly = self.calendar.weekdays is not None and weekdays_named(cell, {})
        if is_weekly or (self._label(cell) and not _DAYS_OF_A_MONTH.fullmatch(cell)) or cell in self.calendar.labels:
            return []
        if numbered := _NUMBERED.fullmatch(cell):
            for prefix in (numbered[1], f"{numbered[1]}s"):
                if found := self._listed(re.sub(r"\d+", rf"{prefix}{numbered[2]}\g<0>", numbered[3])):
                    return found
        if days := _DAYS_OF_A_MONTH.fullmatch(cell):
            return self._listed(re.sub(r"\d+", lambda day: day[0] + days[2].replace(",", ""), days[1]))
        return self._listed(cell)

    def _listed(self, cell: str) -> list[str]:
        parts = [self._part(part.strip()) for part in LIST_MARK.split(cell) if part.strip()]
        return list(dict.fromkeys(itertools.chain(*parts))) if all(parts) else []

    def _part(self, text: str) -> list[str]:
        is_weekly = self.calendar.weekdays is not None and weekdays_named(text, {})
        if is_weekly or self._label(text) or (self._is_daily and self._day(text)) or self.calendar.dates_of([text]):
            return [text]
        if "/" in text and all(self._label(part.strip()) for part in text.split("/")):
            return [part.strip() for part in text.split("/")]
        ends = ((text[: mark.start()].strip(), text[mark.end() :].strip()) for mark in RANGE_MARK.finditer(text))
        return next(filter(None, (self._range(first, last) for first, last in ends if first and last)), [])

    def _range(self, first: str, last: str) -> list[str]:
        if self._is_daily and (start := self._day(first)) and (end := self._day(last)):
            return list(self._days(start, end))
        labels, ends = self.calendar.labels, [self._position(end) for end in (first, last)]
        if ends[0] is None or ends[1] is None or ends[1] - ends[0] > MAX_NAMES:
            return []
        if ends[0] > ends[1] and weekdays_named(first, {}):
            return [*labels[ends[0] :], *labels[: ends[1] + 1]]
        return [self.calendar.label(position) for position in range(ends[0], ends[1] + 1)]

    def _days(self, start: date, end: date) -> Iterator[str]:
        starts = self.calendar.starts
        if end < start and not starts:
            end = end.replace(year=end.year + 1)
        for ahead in range(count if (count := (end - start).days + 1) <= MAX_NAMES else 0):
            day = start + timedelta(ahead)
            is_left_out = starts and starts[0] < day < starts[-1] and day not in starts
            if self.adds_days or not is_left_out:
                yield day.isoformat() if starts else plainly(Moment.on(day)._replace(year=None))

    def _position(self, text: str) -> int | None:
        if label := self._label(text):
            return self.calendar.labels.index(label)
        day = self.calendar.dates_of([text]).get(text)
        position = self.calendar.position_on(day) if day else 0
        return position if day and self.calendar.start(position) == day else None

    def _label(self, text: str) -> str | None:
        own = self._by_identity.get(plain_identity(text))
        return own or (periods_named(self.calendar.labels, [text]).get(text) if _is_moment(text) else None)

    def _day(self, text: str) -> date | None:
        """Where the periods have no year, the day is in any common year."""
        sense = read_labels([*self.calendar.labels, text]).senses.get(text) if _is_moment(text) else None
        if not sense or sense.moment.unit != "day":
            return None
        if self.calendar.starts or (sense.moment.number, sense.moment.day) == (2, 29):
            return self.calendar.dates_of([text]).get(text)
        return sense.moment.start(2001)

    @cached_property
    def _is_daily(self) -> bool:
        timeline, read = self.calendar.timeline, self.calendar.senses
        is_dates = timeline and timeline.unit == "day" and not any(sense.names_week for sense in read.values())
        return bool(is_dates) and (self.calendar.spacing or 1) == 1

    @cached_property
    def _by_identity(self) -> dict[str | float, str]:
        return {plain_identity(label): label for label in self.calendar.labels}


def _spelt_out(typed: Typed, lists: dict[str, list[str]]) -> Typed:
    field = typed.field_of(PERIOD)
    if not lists.keys() & typed.named(PERIOD):
        return typed
    periods = [lists.get(cell, [cell]) for cell in typed[field]]
    if (count := sum(map(len, periods))) > MAX_ROWS:
        longest = quoted(typed[field][np.argmax(list(map(len, periods)))])
        message = f"With ranges such as {longest} spelt out, this sheet has {count:,} rows. The limit is {MAX_ROWS:,}."
        typed.log.add("error", f"{message} Write All, or shorten the ranges.", Place(sheet=typed.sheet.name))
        typed.log.raise_if_failed()
    rows = typed.take(np.repeat(np.arange(len(typed)), list(map(len, periods))))
    rows[field][:] = list(itertools.chain(*periods))
    if field in rows.keys_as_typed:
        rows.keys_as_typed[field] = rows[field].copy()
    return rows
