"""Which spellings are one period, and the order of periods in time."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from contextlib import suppress
from datetime import date
from typing import Any

from engine.case.spelling import folded

_MONTHS = "january february march april may june july august september october november december"
_MONTH_NUMBERS = {word: at for at, name in enumerate(_MONTHS.split(), 1) for word in (name, name[:3], name[:4])}
_DAY_NAMES = re.compile(
    r"\b(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b|[ t]0?0:00(:00(\.0+)?)?z?$| 12:00(:00)? am$"
)
_EXCEL_EPOCH = date(1899, 12, 30)
_NUMBER = re.compile(r"-?\d{1,15}(\.\d+)?")
_SERIES = re.compile(r"(?:w|wk|week|p|t|q|m|d|day|month|period|quarter)[ ._-]*\d{1,4}|\d{4}[ _-]*[wqmp][ _-]*\d\d?")


def identities(spellings: Iterable[str]) -> dict[str, Hashable]:
    """A value for each spelling that is equal for one period: '1' and '1.0', or '5 Jan 2026' and '2026-01-05'.

    01/02/2026 is read day first or month first, whichever makes more of the case's periods dates that agree.
    """
    spellings = list(spellings)
    readings = [_identities(spellings, day_first) for day_first in (True, False)]
    return min(readings, key=lambda one: (sum(isinstance(at, str) for at in one.values()), len(set(one.values()))))


def _identities(spellings: Sequence[str], day_first: bool) -> dict[str, Hashable]:
    moments = {text: _moment(text, day_first) for text in spellings}
    # A date whose cell has lost its format shows as Excel's count of days.
    dates = [moment for moment in moments.values() if moment and moment[0] == "date"]
    serials = {("number", float((moment[1] - _EXCEL_EPOCH).days)): moment for moment in dates}
    return {text: serials.get(moment, moment) if moment else _label(text) for text, moment in moments.items()}


def _label(text: str) -> str:
    """'W01', 'W 1' and 'w1' are one label."""
    return re.sub(r"(?<=[^\W\d]) ?0*(?=\d)", "", folded(text))


def time_orders(periods: Sequence[str]) -> list[list[str]]:
    """The order in time of numbers, dates or labels like W1…W10: none for other names, two if dates read both ways."""
    orders: list[list[str]] = []
    for ranks in (*([_moment(text, first) for text in periods] for first in (True, False)), _series(periods)):
        if ranks and all(ranks) and len({rank[0] for rank in ranks if rank}) == 1:
            order = [text for _, text in sorted(zip(ranks, periods, strict=True))]
            if order not in orders and not (orders and ranks[0] and ranks[0][0] == "series"):
                orders.append(order)
    return orders


def shape(text: str) -> str | None:
    """The sort of period that a name looks like, if any. 'Q1' among months is the odd one out."""
    form = folded(text)
    if moment := _moment(text, True) or _moment(text, False):
        return str(moment[0])
    if _SERIES.fullmatch(form):
        return re.sub(r"[\d ._-]", "", form)
    if re.sub(r"[\d ./'-]", "", form) in _MONTH_NUMBERS:
        return "month"
    return "day" if form and not _DAY_NAMES.sub("", form) else None


def odd_ones(periods: Sequence[str]) -> list[str]:
    """The names that are not of the sort that most of these periods are."""
    shapes = [shape(text) for text in periods]
    usual = Counter(filter(None, shapes)).most_common(1)
    if not usual or 2 * usual[0][1] < len(periods):
        return []
    return [text for text, one in zip(periods, shapes, strict=True) if one != usual[0][0]]


def _moment(text: str, day_first: bool) -> tuple[Any, ...] | None:
    form = folded(text)
    if _NUMBER.fullmatch(form):
        return "number", float(form)
    day = _date(_DAY_NAMES.sub("", form), day_first)
    return ("date", day) if day else None


def _date(text: str, day_first: bool) -> date | None:
    parts = re.findall(r"\d+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text))
    months = [_MONTH_NUMBERS[part] for part in parts if part in _MONTH_NUMBERS]
    figures = [part for part in parts if part.isdecimal() and len(part) <= 4]
    if len(months) > 1 or len(months) + len(figures) != len(parts) or len(parts) not in (2, 3):
        return None
    has_full_year = any(len(figure) == 4 for figure in figures)
    if len(parts) == 2 and not has_full_year:
        return None  # 'Jan 25' may be a day or a month
    year = int(figures.pop(0 if len(figures[0]) == 4 else -1))
    rest = [int(figure) for figure in figures]
    if day_first and len(parts[0]) != 4:
        rest.reverse()
    month, day = [*months, *rest, 1][:2]
    with suppress(ValueError):
        return date(year if has_full_year else 2000 + year, month, day)
    return None


def _series(periods: Sequence[str]) -> list[tuple[Any, ...] | None]:
    """Ranks for labels that differ only in one number, or in a year and one number."""
    forms = [folded(text) for text in periods]
    numbers = [[int(figure) for figure in re.findall(r"\d{1,15}", form)] for form in forms]
    if len({re.sub(r"[\s._-]", "", re.sub(r"\d{1,15}", "#", form)) for form in forms}) != 1:
        return []
    varying = [column for column in zip(*numbers, strict=False) if len(set(column)) > 1]
    years = [column for column in varying if min(column) >= 1900]
    others = [column for column in varying if min(column) < 1900]
    if len(others) > 1 or len(years) > 1:
        return []
    return [("series", *rank) for rank in zip(*years, *others, strict=True)]
