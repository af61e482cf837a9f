"""Everything that one label can mean. Which meaning holds is settled in `reading`, from the labels around it."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple, Self

from engine.case.calendar import words

DAY_FIRST, MONTH_FIRST, YEAR_FIRST = "day first", "month first", "year first"
_THEN_YEAR, _THEN_DAY = "Nov 26 is a month", "Nov 26 is a day"
_MONTHS, _WEEKS = "11.2026 is a month", "11.2026 is a week"
_A_MONTH, _A_WEEKDAY = "mar is a month", "mar is a weekday"
CHOICES = (
    (DAY_FIRST, MONTH_FIRST, YEAR_FIRST),
    (_THEN_YEAR, _THEN_DAY),
    (_MONTHS, _WEEKS),
    (_A_MONTH, _A_WEEKDAY),
    words.LANGUAGES,
)
"""What a label may leave open. The first of each is taken where nothing speaks against it."""

_LONGEST = 60
_LEAP_YEAR = 2004
_MOST_IN_A_YEAR = {"week": 53, "month": 12, "quarter": 4}
_TOKEN = re.compile(r"\d+|[^\W\d_]+")
_TIME = re.compile(r"[ T,_]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(?:([ap])\.?m\.?)? ?(?:Z|UTC|[+-]\d\d:?\d\d)?$", re.I)
_WEEK_OF = re.compile(
    r"(?:(?P<end>w[/.-]e|(?:week|wk) end(?:ing)?)|w[/.-]?[cb]"
    r"|(?:week|wk|woche|semaine|semana) (?:of|comm(?:encing)?|start(?:ing)?|beg(?:inning)?|vom|ab|du|del?))(?![^\W\d])",
    re.I,
)
_FIRST_PART = re.compile(r"(.+?)(?: (?:[-–—]|to|bis|au) .+| ?\(.+\))|(\d\d?)\.? ?[-–] ?\d\d?(\.? [^\W\d].*)")
_DAY_AND_MONTH = re.compile(r"\d/\d|\d\.\d\d?\.|\d\d\.\d\d")


class Moment(NamedTuple):
    """A day, week, month, quarter or weekday. `number` counts those from 1, and for a day it is the month."""

    unit: str
    year: int | None
    number: int
    day: int = 0

    @classmethod
    def on(cls, day: date) -> Self:
        return cls("day", day.year, day.month, day.day)

    def start(self, year: int | None = None) -> date:
        """The first day, in its own year or else in this one. Raises ValueError if there is no such day."""
        year = self.year or year or _LEAP_YEAR
        if self.unit == "week":
            return date.fromisocalendar(year, self.number, 1)
        return date(year, 3 * self.number - 2 if self.unit == "quarter" else self.number, self.day or 1)


class LabelSpan(NamedTuple):
    """Where a label has its 'year', 'number', 'day', 'month' name, 'weekday' name or 'ordinal' ending."""

    role: str
    start: int
    end: int


@dataclass(frozen=True)
class Sense:
    """One meaning of a label, and those of `CHOICES` that it rests on. `time` is in seconds after midnight.

    One that `is_partial` was read from the label's first words alone, so another label may share it and still differ.
    """

    moment: Moment
    assumes: frozenset[str] = frozenset()
    parts: tuple[LabelSpan, ...] = ()
    weekday: int | None = None
    time: int = 0
    names_week: bool = False
    ends_week: bool = False
    is_partial: bool = False


@lru_cache(maxsize=50_000)
def senses(label: str) -> tuple[Sense, ...]:
    """A span such as '5 Jan - 11 Jan' means its start, and 'W2 (5 Jan)' what stands before the bracket."""
    if len(label) > _LONGEST:
        return ()
    first = _FIRST_PART.fullmatch(label)
    starts = first and tuple(
        replace(sense, parts=(), is_partial=True) for sense in _senses(first[1] or first[2] + first[3])
    )
    return starts or tuple(_senses(label))


def _senses(label: str) -> Iterator[Sense]:
    time, week_of = _TIME.search(label), _WEEK_OF.match(label)
    tokens = list(_TOKEN.finditer(label, week_of.end() if week_of else 0, time.start() if time else len(label)))
    figures = [part for token in tokens if token[0].isdecimal() for part in _figures(token, tokens)]
    for language, meanings, parts in _wordings([token for token in tokens if not token[0].isdecimal()], label):
        named = {role: value for role, value in meanings if role not in ("filler", "ordinal")}
        if len(named) < sum(role not in ("filler", "ordinal") for role, _ in meanings):
            continue
        for unit, roles, assumption in _layouts(label, figures, named):
            moment = _moment(
                unit, named, {role: label[start:end] for role, (start, end) in zip(roles, figures, strict=True)}
            )
            if moment and (unit == "day" or not (time or week_of)):
                yield Sense(
                    moment,
                    frozenset(filter(None, (language, assumption))),
                    (*parts, *(LabelSpan(role, *span) for role, span in zip(roles, figures, strict=True))),
                    named.get("weekday"),
                    _seconds(time) if time else 0,
                    names_week=bool(week_of),
                    ends_week=bool(week_of and week_of["end"]),
                )


def _figures(token: re.Match[str], tokens: Sequence[re.Match[str]]) -> list[tuple[int, int]]:
    """The span of a figure, or those of the year, month and day that 20261221 and 202612 run together."""
    start, end = token.span()
    is_alone = sum(other[0].isdecimal() for other in tokens) == 1
    if is_alone and end - start in (6, 8) and 1990 <= int(token[0][:4]) < 2100:
        return list(itertools.pairwise([start, *range(start + 4, end + 1, 2)]))
    return [(start, end)]


def _wordings(
    tokens: Sequence[re.Match[str]], label: str
) -> Iterator[tuple[str, Sequence[tuple[str, int]], list[LabelSpan]]]:
    """Each language and way in which all the words of a label make sense. Words such as 'week' need no language."""
    common = [_common_meanings(words.plain(token[0]), label[: token.start()][-1:].isdecimal()) for token in tokens]
    for language in ("", *words.LANGUAGES) if tokens else ("",):
        names = words.names_in(language) if language else {}
        options = [own + names.get(words.plain(token[0]), []) for token, own in zip(tokens, common, strict=True)]
        for meanings in itertools.product(*options):
            if bool(language) == any(role in ("month", "weekday") for role, _ in meanings):
                parts = [LabelSpan(role, *token.span()) for (role, _), token in zip(meanings, tokens, strict=True)]
                yield language, meanings, parts


def _common_meanings(word: str, follows_figure: bool) -> list[tuple[str, int]]:
    if follows_figure and word in words.ORDINALS:
        return [("ordinal", 0)]
    if words.UNITS.get(word) in _MOST_IN_A_YEAR:
        return [(f"numbered {words.UNITS[word]}", 0)]
    return [("filler", 0)] if word in words.FILLERS else []


def _layouts(
    label: str, figures: Sequence[tuple[int, int]], named: Mapping[str, int]
) -> Iterator[tuple[str, tuple[str, ...], str]]:
    """Each unit that the label may name, with the role of each figure and what that assumes."""
    widths = [end - start for start, end in figures]
    with_year = ("year", "number") if widths[:1] == [4] else ("number", "year")
    if units := [role.removeprefix("numbered ") for role in named if role.startswith("numbered")]:
        if len(named) == 1 and len(widths) in (1, 2):
            is_year_first = label[:2].lower() in ("fy", "cy") or (widths[0] == 2 and label[0].isdecimal())
            yield units[0], ("number",) if len(widths) == 1 else ("year", "number") if is_year_first else with_year, ""
    elif "month" in named:
        yield from _beside_a_month(label, figures, "weekday" in named)
    elif not figures and "weekday" in named:
        yield "weekday", (), _A_WEEKDAY
    elif len(widths) == 3 and widths[0] == 4:
        yield "day", ("year", "number", "day"), ""
    elif len(widths) == 2 and 4 in widths and not named:
        yield "month", with_year, _MONTHS
        yield "week", with_year, _WEEKS
    elif len(widths) == 3 or (len(widths) == 2 and _DAY_AND_MONTH.search(label)):
        if widths[1:] == [2] and "/" in label and not named and int(label[slice(*figures[1])]) >= 20:
            yield "month", ("number", "year"), _THEN_YEAR
        yield "day", ("day", "number", "year")[: len(widths)], DAY_FIRST
        yield "day", ("number", "day", "year")[: len(widths)], MONTH_FIRST
        if widths == [2, 2, 2]:
            yield "day", ("year", "number", "day"), YEAR_FIRST


def _beside_a_month(
    label: str, figures: Sequence[tuple[int, int]], has_weekday: bool
) -> Iterator[tuple[str, tuple[str, ...], str]]:
    texts = [label[start:end] for start, end in figures]
    if len(texts) == 2:
        yield "day", ("year", "day") if len(texts[0]) == 4 else ("day", "year"), ""
    elif len(texts) == 1 and len(texts[0]) <= 2:
        may_be_year = label.endswith(texts[0]) and int(texts[0]) >= 20 and not has_weekday
        if may_be_year:
            yield "month", ("year",), _THEN_YEAR
        yield "day", ("day",), _THEN_DAY if label.endswith(texts[0]) else ""
    elif len(texts) <= 1 and not has_weekday:
        yield "month", ("year",) if texts else (), "" if texts else _A_MONTH


def _moment(unit: str, named: Mapping[str, int], figures: Mapping[str, str]) -> Moment | None:
    """The moment with these figures, if the calendar has one."""
    if any(len(text) not in ((2, 4) if role == "year" else (1, 2)) for role, text in figures.items()):
        return None
    year = int(figures["year"]) if "year" in figures else None
    year = 2000 + year if year is not None and len(figures["year"]) == 2 else year
    number = int(figures["number"]) if "number" in figures else named.get("month") or named["weekday"]
    moment = Moment(unit, year, number, int(figures.get("day", 0)))
    if (unit == "day" and not moment.day) or (
        year is not None and not 1900 <= year < (10_000 if unit == "day" else 2200)
    ):
        return None
    try:
        moment.start()  # 2004, the year of a label without one, has a 29 February and a week 53
    except ValueError:
        return None
    return moment


def _seconds(time: re.Match[str]) -> int:
    hour = int(time[1])
    if time[4]:
        hour = hour % 12 + (12 if time[4].lower() == "p" else 0)
    return 3600 * hour + 60 * int(time[2]) + int(time[3] or 0)
