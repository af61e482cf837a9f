"""Read a set of labels in the one way that fits them best."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

from engine.case.calendar.labels import CHOICES, DAY_FIRST, MONTH_FIRST, YEAR_FIRST, Moment, Sense, senses
from engine.case.calendar.series import counted_word
from engine.case.calendar.timeline import Timeline, timeline_of
from engine.case.spelling import trimmed

_EXCEL_EPOCH = date(1899, 12, 30)
_NEARBY = timedelta(days=400)
_OUR_TIME = range(2010, 2060)

_LONGEST_LIST = 200
LIST_MARK = re.compile(r"[,;&+]| and ", re.I)
RANGE_MARK = re.compile(r" (?:to|until|through|thru|bis) |[-–—]|\.\.", re.I)

Senses = Mapping[str, Sense]


class _Misfit(NamedTuple):
    """How badly a way of reading suits the labels, with the gravest fault first."""

    exceptions: int
    sorts: int
    moments: int
    missing: int


@dataclass(frozen=True)
class LabelSenses:
    """The sense of each label that has one. `rival` swaps day and month, where that fits just as well."""

    senses: Senses
    rival: Senses | None = None


def read_labels(labels: Iterable[str]) -> LabelSenses:
    """Take the choices under which the labels are most alike, agree most often, and leave the fewest gaps."""
    labels = list(dict.fromkeys(labels))
    options = {label: found for label in labels if (found := senses(trimmed(label)))}
    assumed = {choice for found in options.values() for sense in found for choice in sense.assumes}
    assumed.add(DAY_FIRST)
    open_choices = [[choice for choice in choices if choice in assumed] or choices[:1] for choices in CHOICES]
    trials = {chosen: _trial(options, chosen, labels) for chosen in itertools.product(*open_choices)}
    # 26-12-21 has its year first so rarely that only a run of periods with hardly a gap is taken to show it.
    trials = {
        chosen: trial
        for chosen, trial in trials.items()
        if YEAR_FIRST not in chosen or trial[0].missing <= len(labels) / 2
    }
    best = min(trials, key=lambda chosen: trials[chosen][0])
    misfit, read = trials[best]
    if best[0] == YEAR_FIRST:
        return LabelSenses(read)
    other_way = (MONTH_FIRST if best[0] == DAY_FIRST else DAY_FIRST, *best[1:])
    rival_misfit, rival = trials.get(other_way, trials[best])
    is_tighter = misfit.missing < rival_misfit.missing and misfit.missing <= len(read)
    if misfit[:-1] < rival_misfit[:-1] or is_tighter or all(read[at].moment == rival[at].moment for at in read):
        return LabelSenses(read)
    day_first, month_first = (read, rival) if best[0] == DAY_FIRST else (rival, read)
    return LabelSenses(month_first, day_first) if _is_run_of_days(day_first) else LabelSenses(day_first, month_first)


def _is_run_of_days(day_first: Senses) -> bool:
    """Whether dates are likelier month first: 3/2, 3/3 and 3/4 are days of March, not the 3rd of three months.

    A month is often named by its 1st, and those who write dates with points put the day first.
    """
    doubtful = {label: sense.moment for label, sense in day_first.items() if DAY_FIRST in sense.assumes}
    days = {moment.day for moment in doubtful.values()}
    months = sorted({moment.number for moment in doubtful.values()})
    is_one_day = len(days) == 1 and days != {1} and len({moment.year for moment in doubtful.values()}) == 1
    return is_one_day and len(months) > 2 and not any("." in label for label in doubtful)


def _trial(
    options: Mapping[str, Sequence[Sense]], chosen: Collection[str], labels: Sequence[str]
) -> tuple[_Misfit, Senses]:
    read = {
        label: min(found, key=lambda sense: len(sense.assumes.difference(chosen))) for label, found in options.items()
    }
    read |= _serial_dates(labels, read)
    moments = {sense.moment for sense in read.values()}
    usual = Counter(moment.unit for moment in moments).most_common(1)
    timeline = timeline_of([moment for moment in moments if moment.unit == usual[0][0]]) if usual else None
    exceptions = sum(not sense.assumes.issubset(chosen) for sense in read.values())
    sorts = {(moment.unit, moment.year is None) for moment in moments}
    return _Misfit(exceptions, len(sorts), len(moments), timeline.missing() if timeline else 0), read


def _serial_dates(labels: Sequence[str], read: Senses) -> dict[str, Sense]:
    """A date whose cell has lost its format shows as Excel's count of days.

    It must lie near the other dates. With none of those, every number must be a date of our own time.
    """
    serials = {label: _EXCEL_EPOCH + timedelta(int(label)) for label in labels if len(label) == 5 and label.isdecimal()}
    days = [sense.moment.start() for sense in read.values() if serials and sense.moment.year]
    if days:
        serials = {label: day for label, day in serials.items() if max(min(days) - day, day - max(days)) <= _NEARBY}
    elif not all(label in serials and serials[label].year in _OUR_TIME for label in labels if label.isdecimal()):
        return {}
    return {label: Sense(Moment.on(day)) for label, day in serials.items()}


def timeline_for(labels: Sequence[str], read: Senses) -> Timeline | None:
    """The labels' timeline, if all are of one sort."""
    has_all = labels and all(label in read for label in labels)
    return timeline_of([read[label].moment for label in labels]) if has_all else None


def weekday_named(label: str, language_of: Senses) -> int | None:
    """The weekday that a label names, from 1 for Monday. 'Do' and 'Ma' go by the language of the other labels."""
    weekdays = [sense for sense in senses(trimmed(label)) if sense.moment.unit == "weekday"]
    chosen = [sense for sense in weekdays if sense == language_of.get(label)] or weekdays
    return chosen[0].moment.number if chosen else None


def weekdays_named(cell: str, language_of: Senses) -> list[int]:
    """Those of a weekday, or of a list of them or ranges such as 'Mon-Wed, Sat'. Any other cell has none."""
    runs = [RANGE_MARK.split(part) for part in re.split(f"{LIST_MARK.pattern}|/", cell) if part.strip()]
    words = [word.strip() for run in runs for word in run]
    if len(words) > 1 and len(cell) < _LONGEST_LIST:
        language_of = read_labels(words).senses
    weekdays: list[int] = []
    for run in runs:
        ends = [weekday_named(word.strip(), language_of) or 0 for word in run]
        if len(ends) > 2 or not all(ends):
            return []
        weekdays += [(ends[0] + ahead - 1) % 7 + 1 for ahead in range((ends[-1] - ends[0]) % 7 + 1)]
    return list(dict.fromkeys(weekdays))


def swapped_by_excel(labels: Sequence[str]) -> tuple[str, date, str] | None:
    """A date that Excel seems to have read in the wrong order, the day that was meant, and a date that it left as text.

    Excel converts 05/01/2026 by its own country's order, and leaves 19/01/2026 alone if that order cannot read it.
    """
    days = {
        label: sense for label, sense in read_labels(labels).senses.items() if sense.moment.year and sense.moment.day
    }
    texts = {label: sense.moment for label, sense in days.items() if sense.assumes & {DAY_FIRST, MONTH_FIRST}}
    real = {label: sense.moment for label, sense in days.items() if not sense.assumes}
    if (
        not (texts and real)
        or any(day.day <= 12 for day in texts.values())
        or any(day.day > 12 for day in real.values())
    ):
        return None
    meant = {label: day._replace(number=day.day, day=day.number) for label, day in real.items()}

    def span(moments: Iterable[Moment]) -> timedelta:
        starts = [moment.start() for moment in (*moments, *texts.values())]
        return max(starts) - min(starts)

    if span(meant.values()) >= span(real.values()):
        return None
    label = next(label for label in real if meant[label] != real[label])
    return label, meant[label].start(), next(iter(texts))


@dataclass(frozen=True)
class DateReading:
    """The first day of each text that states a day, week, month or quarter with its year.

    `is_ambiguous` says that the dates would fit as well with day and month swapped.
    """

    dates: dict[str, date]
    unit: str | None
    is_ambiguous: bool


def read_dates(texts: Iterable[str]) -> DateReading:
    """Read a column of dates, all in one way. A time of day is dropped."""
    reading = read_labels(texts)
    dated = {text: sense for text, sense in reading.senses.items() if sense.moment.year}
    units = Counter("week" if sense.names_week else sense.moment.unit for sense in dated.values()).most_common(1)
    dates = {text: sense.moment.start() for text, sense in dated.items()}
    return DateReading(dates, units[0][0] if units else None, reading.rival is not None)


def shape(text: str) -> str | None:
    """The sort of period that a label looks like, if any: 'date', 'week', 'month', 'weekday', 'number' and so on."""
    return _shape(text, next(iter(senses(trimmed(text))), None))


def _shape(text: str, sense: Sense | None) -> str | None:
    if sense:
        return "date" if sense.moment.unit == "day" else sense.moment.unit
    word = counted_word(text)
    return {"": "number", "w": "week"}.get(word, word) if word is not None else None


def odd_ones(labels: Sequence[str]) -> list[str]:
    """The labels that are not of the sort that most of these are, as 'Q1' is among months."""
    read = read_labels(labels).senses
    if timeline_for(labels, read):
        return []
    shapes = [_shape(label, read.get(label)) for label in labels]
    usual = Counter(filter(None, shapes)).most_common(1)
    if not usual or 2 * usual[0][1] < len(labels):
        return []
    return [label for label, one in zip(labels, shapes, strict=True) if one != usual[0][0]]
