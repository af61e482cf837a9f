"""The calendar of a case."""

import bisect
import itertools
import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, timedelta
from functools import cached_property
from typing import Self

from engine.case.calendar import words
from engine.case.calendar.labels import Sense
from engine.case.calendar.lengths import DAYS, period_days
from engine.case.calendar.reading import Senses, read_labels, timeline_for, weekdays_named
from engine.case.calendar.respelling import Style, style_of
from engine.case.calendar.series import counted_word, series_of
from engine.case.calendar.timeline import Timeline
from engine.case.limits import MAX_NAMES

YEAR_ENDS = (12, 13, 52, 53)
"""The numbers after which counted periods may start again at 1."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """The periods in the order planned. A position counts them from 0, and goes on past both ends.

    `timeline` is None where the labels are only names, or are listed out of their order in time.
    `stated_days` is the setting Period length.
    """

    labels: tuple[str, ...]
    senses: Senses
    timeline: Timeline | None
    stated_days: float | None = None

    @classmethod
    def of(cls, labels: Sequence[str], period_length: str = "") -> Self:
        reading = read_labels(labels)
        for read in filter(None, (reading.senses, reading.rival)):
            if timeline := _rising(timeline_for(labels, read)):
                return cls(tuple(labels), read, timeline, period_days(period_length))
        return cls(tuple(labels), reading.senses, _rising(_counting(labels)), period_days(period_length))

    @cached_property
    def days(self) -> float | None:
        """The length of a period: as Settings states it, or else as evenly spaced labels show it."""
        return self.stated_days or (None if self.missing else self.spacing)

    @cached_property
    def spacing(self) -> float | None:
        """The days from one period to the next where none is missing, going by the labels."""
        is_lone_date = len(self.labels) == 1 and self._unit == "day" and not self._first.names_week
        return None if is_lone_date or not self._tick_days else self._step * self._tick_days

    @property
    def missing(self) -> int:
        """How many periods are missing between the first and the last."""
        return sum(step // self._step - 1 for step in self.timeline.steps) if self.timeline else 0

    @cached_property
    def filled(self) -> tuple[str, ...]:
        """The labels with those of the missing periods among them, unless that makes more than a case may have."""
        if not self.timeline or not self.missing or self.missing + len(self.labels) > MAX_NAMES:
            return self.labels
        own = dict(zip(self.timeline.ticks, self.labels, strict=True))
        return tuple(own.get(tick) or self._spelt(tick) for tick in range(min(own), max(own) + 1, self._step))

    @property
    def gaps(self) -> tuple[str, ...]:
        """The labels of the missing periods."""
        return tuple(label for label in self.filled if label not in self._positions)

    @property
    def first_gap(self) -> int | None:
        """The position of the first period that comes after a gap."""
        steps = self.timeline.steps if self.timeline else []
        return next((position for position, step in enumerate(steps, 1) if step > self._step), None)

    @cached_property
    def starts(self) -> tuple[date, ...] | None:
        """The first day of each period, where the labels state their year."""
        starts = tuple(filter(None, map(self.start, range(len(self.labels)))))
        return starts or None

    def start(self, position: int) -> date | None:
        if not self.timeline or not self.timeline.is_dated:
            return None
        return self.timeline.moment(self._tick(position)).start() - self._lead_in

    def position_on(self, day: date) -> int:
        """The last period that starts on or before a day. Raises ValueError where the periods have no dates."""
        if not self.timeline or not self.timeline.is_dated:
            raise ValueError("The periods are not dates.")
        ticks, tick = self.timeline.ticks, self.timeline.tick_on(day) + self._lead_in.days
        if tick < ticks[0]:
            return (tick - ticks[0]) // self._step
        return bisect.bisect_right(ticks, tick) - 1 + max(tick - ticks[-1], 0) // self._step

    def label(self, position: int) -> str:
        """A period's label. Past either end it is spelt like the case's own, or else counts on: 'Late (+2)'."""
        if 0 <= position < len(self.labels):
            return self.labels[position]
        if not self.timeline:
            nearest = 0 if position < 0 else len(self.labels) - 1
            return f"{self.labels[nearest]} ({position - nearest:+})"
        tick, ticks, cycle = self._tick(position), self.timeline.ticks, self.timeline.cycle
        rounds = 0
        if cycle:
            rounds = (tick - ticks[0]) // cycle if position > 0 else -((ticks[-1] - tick) // cycle)
        while rounds and f"{self._spelt(tick)} ({rounds:+})" in self._positions:
            rounds += 1 if rounds > 0 else -1
        return f"{self._spelt(tick)} ({rounds:+})" if rounds else self._spelt(tick)

    def rounds(self, position: int) -> int:
        """How often labels without a year start afresh, as at a Monday, from the first period up to this one."""
        cycle = self.timeline and self.timeline.cycle
        return self._tick(position) // cycle - self._tick(0) // cycle if cycle else 0

    def after(self, count: int) -> list[str]:
        return [self.label(len(self.labels) + ahead) for ahead in range(count)]

    def before(self, count: int) -> list[str]:
        return [self.label(position) for position in range(-count, 0)]

    def short_label(self, position: int) -> str:
        """'Mon 21 Dec' for a date, 'Dec 2026' for one that stands for a month, and otherwise the label."""
        if not (self.starts and self.timeline) or (self._unit != "day" and not self.timeline.day_of_month):
            return self.label(position)
        day = self.timeline.moment(self._tick(position)).start()
        month = words.name_of("month", day.month, is_short=True)
        if self.timeline.day_of_month:
            return f"{month} {day.year}"
        text = f"{words.name_of('weekday', day.isoweekday(), is_short=True)} {day.day} {month}"
        return f"{text} {day.year}" if (self.starts[-1] - self.starts[0]).days >= 365 else text

    @cached_property
    def short_labels(self) -> tuple[str, ...]:
        return tuple(map(self.short_label, range(len(self.labels))))

    def short(self, label: str) -> str:
        """The short label of a period, by its name. Any other text stays as it is."""
        return self.short_labels[self._positions[label]] if label in self._positions else label

    @cached_property
    def weekdays(self) -> tuple[int, ...] | None:
        """The weekday of each period, from 1 for Monday, where the periods are days and show it."""
        if not self.timeline or self._unit != "day" or self._first.names_week or self._step % 7 == 0:
            return None
        weekdays = tuple(filter(None, map(self._weekday, self.timeline.ticks)))
        return weekdays or None

    @cached_property
    def days_of_week(self) -> tuple[int, ...] | None:
        """The same, and also where the periods are named Mon, Tue and so on."""
        is_named = self._unit == "weekday"
        return tuple(self.senses[label].moment.number for label in self.labels) if is_named else self.weekdays

    def positions(self, cell: str, language_of: Senses | None = None) -> list[int]:
        """The periods that a Period cell stands for: its own, or each such day for a weekday or a list of them."""
        if cell in self._positions:
            return [self._positions[cell]]
        weekdays = weekdays_named(cell, language_of or {})
        return [position for position, own in enumerate(self.weekdays or ()) if own in weekdays]

    def between(self, first: str, last: str) -> range:
        """The periods from one label or ISO date to another, by the day on which each starts. '' is no end."""

        def bound(cell: str, is_end: bool) -> int:
            if cell in self._positions:
                return self._positions[cell] + is_end
            return (bisect.bisect_right if is_end else bisect.bisect_left)(self.starts or (), date.fromisoformat(cell))

        return range(bound(first, False) if first else 0, bound(last, True) if last else len(self.labels))

    def dates_of(self, texts: Sequence[str]) -> dict[str, date]:
        """The first day of each text that is a day, or a period of the plan's own sort. One with no year takes the
        nearest. There are none unless the periods have dates.
        """
        if not (self.starts and texts):
            return {}
        read, start = read_labels([*self.labels, *texts]).senses, self.starts[0]
        days = {}
        for text, sense in ((text, read[text]) for text in texts if text in read and not read[text].is_partial):
            if sense.moment.unit in ("day", self._first.moment.unit):
                options = []
                for year in range(start.year - 1, start.year + 2):
                    with suppress(ValueError):
                        options.append(sense.moment.start(year))
                if options:
                    days[text] = min(options, key=lambda day: max(start - day, day - (self.starts or (start,))[-1]))
        return days

    @cached_property
    def _positions(self) -> dict[str, int]:
        return {label: position for position, label in enumerate(self.labels)}

    @property
    def _unit(self) -> str | None:
        return self.timeline.unit if self.timeline else None

    @property
    def _first(self) -> Sense:
        return self.senses[self.labels[0]]

    @property
    def _lead_in(self) -> timedelta:
        """From a period's start to the day that names it, as in 'week ending 27 Dec'."""
        return timedelta(days=6 if self._unit == "day" and self._first.ends_week else 0)

    @cached_property
    def _tick_days(self) -> float | None:
        if self._unit == "number":
            word = counted_word(self.labels[0]) or ""
            return DAYS.get(words.UNITS.get(word, "")) if word != "d" else None
        return DAYS.get("day" if self._unit == "weekday" else self._unit or "")

    @cached_property
    def _step(self) -> int:
        """The ticks from one period to the next. Only dates show a step of their own, such as a fortnight."""
        steps = self.timeline.steps if self.timeline else []
        common = math.gcd(*steps)
        if self.stated_days and self._tick_days:
            stated = self.stated_days / self._tick_days
            if stated.is_integer() and common % stated == 0:
                return int(stated)
        if self.timeline and (self.timeline.is_dated or self._unit == "day") and steps.count(common) == len(steps) > 1:
            return common
        is_weekly = self._unit == "day" and common % 7 == 0 and (bool(steps) or self._first.names_week)
        return 7 if is_weekly else 1

    def _tick(self, position: int) -> int:
        assert self.timeline
        nearest = min(max(position, 0), len(self.labels) - 1)
        return self.timeline.ticks[nearest] + (position - nearest) * self._step

    def _weekday(self, tick: int) -> int | None:
        assert self.timeline
        if self._unit != "day":
            return None
        if self.timeline.is_dated:
            return date.fromordinal(tick).isoweekday()
        return (self._first.weekday - 1 + tick - self.timeline.ticks[0]) % 7 + 1 if self._first.weekday else None

    @cached_property
    def _style(self) -> Style:
        return style_of(self.labels, [self.senses[label] for label in self.labels])

    def _spelt(self, tick: int) -> str:
        assert self.timeline
        if self._unit != "number":
            moment = self.timeline.moment(tick)
            is_whole_date = moment.unit == "day" and moment.year
            return self._style.spell(moment, moment.start().isoweekday() if is_whole_date else self._weekday(tick))
        series, cycle = series_of(self.labels), self.timeline.cycle
        assert series
        return series.respelt(self.labels[-1], (tick - 1) % cycle + 1 if cycle else tick, series.width(self.labels))


def _counting(labels: Sequence[str]) -> Timeline | None:
    series = series_of(labels)
    if series is None or series.place is None:
        return None
    numbers = tuple(int(number) for (number,) in series.ranks)
    starts_again = any(last in YEAR_ENDS and first == 1 for last, first in itertools.pairwise(numbers))
    return Timeline("number", numbers, max(numbers) if starts_again else None)


def _rising(timeline: Timeline | None) -> Timeline | None:
    """The timeline with its cycle unrolled, if each tick then comes after the one before."""
    if timeline and timeline.cycle:
        first = timeline.ticks[0]
        timeline = replace(timeline, ticks=tuple(first + (tick - first) % timeline.cycle for tick in timeline.ticks))
    return timeline if timeline and all(step > 0 for step in timeline.steps) else None
