"""Read long columns of dates, all in one way, and find those that lie far outside the rest, such as a mistyped year."""

import re
from collections.abc import Sequence
from datetime import date, datetime

import numpy as np
import pandas as pd

from engine.case.calendar import read_dates
from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.case.table import Array
from engine.reading.cells import Broken, Value, as_text
from engine.reading.history.columns import Cells

DAY, MONTH = np.timedelta64(1, "D"), np.timedelta64(1, "M")
_TIME_OF_DAY = re.compile(r"(?i)(?:[ ,t]+| (?:at|à|um|-) )\d\d?[:h]\d\d.*")
_IN_FIGURES = re.compile(r"(\d\d?)[/. -]+(\d\d?)[/. -]+\d{2,4}")
_SERIALS = (20_000, 80_000)
"""Excel's count of days for 1954 and 2119: what a date shows once its cell has lost its format."""
_YEARS = range(1901, 2200)
A_YEAR_OFF = 300
"""A date that is this many days from where it belongs has most likely the wrong year."""
_MOST_STRAY_DATES = 3
_FEW = 0.01


def read_days(columns: Sequence[Cells], log: ProblemLog, outcome: str, may_be_empty: bool = False) -> list[Array]:
    """The days of each column, NaT where there is none. Day first or month first is settled once for them all."""
    texts = [[date_text(value) for value in cells.distinct] for cells in columns]
    reading = read_dates(list(dict.fromkeys(text for column in texts for text in column if text)))
    found = []
    for cells, column in zip(columns, texts, strict=True):
        dates = _unswapped(cells, [reading.dates.get(text) for text in column], log)
        faults = {
            at: _date_fault(cells.name, value, day)
            for at, (value, day) in enumerate(zip(cells.distinct, dates, strict=True))
            if not (day and day.year in _YEARS) and not (value is None and may_be_empty)
        }
        cells.report(log, faults, outcome)
        codes, days = pd.factorize(np.array(dates, dtype=object), use_na_sentinel=False)
        by_value = np.array([None if pd.isna(day) else day for day in days], dtype="datetime64[D]")[codes]
        by_value[list(faults)] = np.datetime64("NaT", "D")
        found.append(by_value[cells.codes])
    in_figures = [parts.groups() for text in reading.dates if (parts := _IN_FIGURES.fullmatch(text))]
    if in_figures and all(int(part) <= 12 for parts in in_figures for part in parts):
        _warn_of_order(columns[0], found[0], log)
    return found


def _unswapped(cells: Cells, dates: list[date | None], log: ProblemLog) -> list[date | None]:
    """Undo what Excel does to dates from another country.

    Up to the 12th it swaps day and month, and it leaves the rest as text. The sign of it is that swapping back
    brings the converted dates in among the others.
    """
    known = {at: day for at, day in enumerate(dates) if day}
    converted = {at: day for at, day in known.items() if isinstance(cells.distinct[at], datetime)}
    texts = [day for at, day in known.items() if at not in converted]
    if not (converted and texts and max(day.day for day in converted.values()) <= 12 < min(day.day for day in texts)):
        return dates
    swapped = {at: date(day.year, day.day, day.month) for at, day in converted.items()}
    months = {(day.year, day.month) for day in texts}
    before, after = (sum((day.year, day.month) in months for day in one.values()) for one in (converted, swapped))
    if after <= before:
        return dates
    at = next(at for at in converted if converted[at] != swapped[at])
    message = (
        f"Excel seems to have swapped the day and month of the dates up to the 12th, and left the others as text. "
        f"They are swapped back, so {converted[at]} is read as {swapped[at]}. Use the CSV export itself to be sure."
    )
    log.add("warning", message, cells.first_place(at))
    return [swapped.get(at, day) for at, day in enumerate(dates)]


def date_text(value: Value | None) -> str:
    if value is None or isinstance(value, Broken):
        return ""
    if isinstance(value, datetime):
        return value.date().isoformat()
    text = _TIME_OF_DAY.sub("", as_text(value))
    if re.fullmatch(r"\d{5}(\.\d+)?", text) and _SERIALS[0] < float(text) < _SERIALS[1]:
        return str(np.datetime64("1899-12-30") + int(float(text)) * DAY)
    return re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)


def _date_fault(name: str, value: Value | None, day: date | None) -> str:
    if isinstance(value, Broken):
        return value.fault
    if value is None:
        return f"{name} is empty. Type the date."
    fault = "is out of range" if day else "is not a date"
    return f"{name} is {quoted(as_text(value))}, which {fault}. Write it like 2026-01-31."


def _warn_of_order(cells: Cells, days: Array, log: ProblemLog) -> None:
    dates = pd.DatetimeIndex(days)
    is_in_figures = np.array([bool(_IN_FIGURES.fullmatch(date_text(value))) for value in cells.distinct])[cells.codes]
    if (is_doubtful := is_in_figures & (dates.day != dates.month) & dates.notna()).any():
        record = int(is_doubtful.argmax())
        day = dates[record]
        message = (
            f"{cells.shown(record)} could have its day or its month first. It is read as {day.day} {day:%B %Y}, and "
            "the other dates likewise. Write dates like 2026-01-31 to be sure."
        )
        log.add("warning", message, cells.place(record))


def drop_strays(columns: list[Cells], days: list[Array], least_gap: int, log: ProblemLog, outcome: str) -> None:
    """Report each stray among the days of these columns, and blank it."""
    known = np.concatenate(days)
    known = known[~np.isnat(known)]
    if not len(known):
        return
    first, last = _bulk(known, least_gap)
    for cells, column in zip(columns, days, strict=True):
        is_stray = (column < first) | (column > last)
        cells.flag(log, is_stray, f"far from the other dates, which run from {first} to {last}. Mend it. {outcome}")
        column[is_stray] = np.datetime64("NaT", "D")


def _bulk(known: Array, least_gap: int) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day, less a few rows at either end that a long gap sets apart."""
    days, rows = np.unique(known, return_counts=True)
    few = max(2, _FEW * len(known))
    if len(days) <= _MOST_STRAY_DATES:
        return days[0], days[-1]
    gaps = np.diff(days).astype(int)
    usual = np.quantile(gaps, 0.75, method="lower")
    is_cut = gaps > max(least_gap, 8 * usual)
    cuts = np.flatnonzero(is_cut) + 1
    groups = np.split(np.arange(len(days)), cuts)
    apart = np.concatenate([[np.inf], gaps[cuts - 1], [np.inf]])
    kept = [
        group
        for group, distance in zip(groups, np.minimum(apart[:-1], apart[1:]), strict=True)
        if len(group) > _MOST_STRAY_DATES or (rows[group].sum() > few and distance < A_YEAR_OFF)
    ]
    return (days[kept[0][0]], days[kept[-1][-1]]) if kept else (days[0], days[-1])
