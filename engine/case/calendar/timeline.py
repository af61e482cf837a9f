"""Periods as whole-numbered ticks on a line, so that their order, spacing and gaps are arithmetic."""

import itertools
import math
from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from engine.case.calendar.labels import Moment

_PER_YEAR = {"month": 12, "quarter": 4}
_PLAIN_YEARS = {False: 2001, True: 2004}
"""Years in which to count days that state none, by whether there is a 29 February."""
_LAST_OF_MONTH = 31


@dataclass(frozen=True)
class Timeline:
    """A tick for each period, in `unit`s. Without years, the ticks go round in a `cycle`.

    Dates that fall on one `day_of_month` have months for their unit.
    """

    unit: str
    ticks: tuple[int, ...]
    cycle: int | None = None
    day_of_month: int = 0

    @property
    def is_dated(self) -> bool:
        return self.cycle is None and self.unit != "number"

    @property
    def steps(self) -> list[int]:
        return [later - earlier for earlier, later in itertools.pairwise(self.ticks)]

    def moment(self, tick: int) -> Moment:
        if self.cycle and self.unit == "day":
            new_year = date(_PLAIN_YEARS[self.cycle == 366], 1, 1)
            return Moment.on(date.fromordinal(new_year.toordinal() + tick % self.cycle))._replace(year=None)
        if self.cycle:
            return Moment(self.unit, None, tick % self.cycle + 1)
        if self.unit == "day":
            return Moment.on(date.fromordinal(tick))
        if self.unit == "week":
            return Moment("week", *date.fromordinal(7 * tick + 1).isocalendar()[:2])
        year, before = divmod(tick, _PER_YEAR[self.unit])
        if self.day_of_month:
            return Moment("day", year, before + 1, min(self.day_of_month, monthrange(year, before + 1)[1]))
        return Moment(self.unit, year, before + 1)

    def tick_on(self, day: date) -> int:
        """The last tick that starts on or before a day."""
        tick = _tick(self.unit, day)
        return tick - 1 if self.day_of_month and self.moment(tick).start() > day else tick

    def missing(self) -> int:
        """How many days, weeks or months lie between the ticks, on the shortest way round."""
        ticks = sorted(set(self.ticks))
        steps = [later - earlier for earlier, later in itertools.pairwise(ticks)]
        if self.cycle:
            steps = sorted([*steps, ticks[0] + self.cycle - ticks[-1]])[:-1]
        is_weekly = self.unit == "day" and math.gcd(*steps) % 7 == 0
        return sum(steps) // (7 if is_weekly else 1) - len(steps)


def timeline_of(moments: Sequence[Moment]) -> Timeline | None:
    """The timeline of moments of one sort, in the order given. Ticks in a cycle all lie in its first round."""
    units = {moment.unit for moment in moments}
    if all(moment.year for moment in moments) and (len(units) == 1 or units in ({"day", "week"}, {"day", "month"})):
        return _dated(units.pop() if len(units) == 1 else "day", [moment.start() for moment in moments])
    if len(units) != 1:
        return None
    unit = units.pop()
    if unit == "day":
        is_leap = any((moment.number, moment.day) == (2, 29) for moment in moments)
        days = [moment._replace(year=_PLAIN_YEARS[is_leap]).start().timetuple().tm_yday - 1 for moment in moments]
        return Timeline(unit, tuple(days), 366 if is_leap else 365)
    numbers = [moment.number for moment in moments]
    cycle = {"week": max(52, *numbers), "weekday": 7, **_PER_YEAR}[unit]
    return Timeline(unit, tuple(number - 1 for number in numbers), cycle)


def _dated(unit: str, starts: Sequence[date]) -> Timeline:
    day_of_month = _shared_day_of_month(starts) if unit == "day" else 0
    unit = "month" if day_of_month else unit
    return Timeline(unit, tuple(_tick(unit, start) for start in starts), day_of_month=day_of_month)


def _shared_day_of_month(days: Sequence[date]) -> int:
    if len(set(days)) < 2:
        return 0
    if all(day.day == monthrange(day.year, day.month)[1] for day in days):
        return _LAST_OF_MONTH
    return days[0].day if len({day.day for day in days}) == 1 else 0


def _tick(unit: str, day: date) -> int:
    if unit in _PER_YEAR:
        return day.year * _PER_YEAR[unit] + (day.month - 1) * _PER_YEAR[unit] // 12
    return day.toordinal() if unit == "day" else (day.toordinal() - 1) // 7
