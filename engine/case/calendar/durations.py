"""Turn durations with a unit, and Use by dates, into whole periods."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.calendar.lengths import in_words
from engine.case.calendar.reading import read_labels
from engine.case.expansion import Expansion
from engine.case.schema import USE_BY, Column
from engine.case.spelling import quoted
from engine.case.typed import UNREADABLE, Typed
from engine.wording import counted

NO_LENGTH = "the length of a period is not known"
"""Part of the error for a duration whose unit cannot be converted."""
_LIFE_LEFT = "life_left"


def convert_durations(typed: Typed, calendar: Calendar) -> None:
    for field in typed.in_days:
        _convert(typed, typed.sheet.column(field), calendar)
    typed.in_days.clear()
    if USE_BY in typed.sheet.columns:
        _read_use_by(typed, calendar)


def _convert(typed: Typed, column: Column, calendar: Calendar) -> None:
    days = typed[column.field].copy()
    rows = typed.in_days[column.field] & (days > 0)
    if (length := calendar.days) is None:
        remedy = "Set Fill gaps to yes in Settings, or give" if calendar.gaps else "Give"
        typed.flag(
            rows,
            column.field,
            lambda row: (
                f"{column.name} is {in_words(days[row])}, but {NO_LENGTH}. "
                f"{remedy} a Period length in Settings, such as day or week."
            ),
        )
        typed[column.field][rows] = UNREADABLE
        return
    exact = (days / length).round(9)
    if column.field == "lead_time" and length >= 7:  # A week has five working days.
        exact = np.where(typed["working_days"] == "yes", (days / length * 7 / 5).round(9), exact)
    if column.is_life:
        whole, rule = np.maximum(np.floor(exact), 1), "A life is rounded down, but not below 1."
    elif column.is_minimum:
        whole, rule = np.ceil(exact), "A minimum is rounded up."
    else:
        whole, rule = np.floor(exact + 0.5), "It is rounded to the nearest period."
    typed.flag(
        rows & (whole != exact),
        column.field,
        lambda row: (
            f"{column.name} is {in_words(days[row])}, which is taken as {counted(int(whole[row]), 'period')} "
            f"of {in_words(length)}. {rule}"
        ),
        "warning",
    )
    typed[column.field][rows] = whole[rows]


def _read_use_by(typed: Typed, calendar: Calendar) -> None:
    """Leave each Use by as an ISO date."""
    cells = typed[USE_BY.field]
    rows = [row for row, cell in enumerate(cells) if isinstance(cell, str)]
    if not rows:
        return
    reading = read_labels([*calendar.labels, *cells[rows]])
    days = {text: sense.moment for text, sense in reading.senses.items() if sense.moment.year and sense.moment.day}
    if calendar.starts is None:
        message = "Use by needs periods that are dates with a year, in time order. Give Life left instead."
        typed.flag(rows, USE_BY.field, message)
    typed.flag(
        [row for row in rows if cells[row] not in days],
        USE_BY.field,
        lambda row: f"Use by is {quoted(cells[row])}. It must be a date with its year, such as {USE_BY.example}.",
    )
    rival = reading.rival or reading.senses
    typed.flag(
        [row for row in rows if cells[row] in days and rival[cells[row]].moment != days[cells[row]]],
        USE_BY.field,
        lambda row: (
            f"{quoted(cells[row])} could have its day or its month first. It is read as {days[cells[row]].start()}. "
            "To be sure, write it so."
        ),
        "warning",
    )
    cells[rows] = [
        days[text].start().isoformat() if text in days and calendar.starts else UNREADABLE for text in cells[rows]
    ]


def with_lives(typed: Typed, goods: Expansion, calendar: Calendar) -> Expansion:
    """Stock or open orders with each Use by turned into Life left, less those that are out of date on arrival."""
    use_by = typed[USE_BY.field]
    last = np.array(
        [calendar.position_on(date.fromisoformat(day)) if isinstance(day, str) else np.nan for day in use_by]
    )
    from_date, given = last[goods.origins] - goods.table[schema.PERIOD.field] + 1, goods.table[_LIFE_LEFT]
    typed.flag(
        np.unique(goods.origins[(given >= 0) & pd.notna(from_date) & (given != from_date)]),
        USE_BY.field,
        "Use by and Life left disagree. Give one of them.",
    )
    lives = np.where(np.isnan(from_date), given, from_date)
    is_out_of_date = (lives < 1) & (lives != UNREADABLE)
    for field, rows in ((USE_BY.field, pd.notna(from_date)), (_LIFE_LEFT, np.isnan(from_date))):
        message = "These goods are out of date when they arrive, so they are left out. Check this, or remove the row."
        typed.flag(np.unique(goods.origins[is_out_of_date & rows]), field, message, "warning")
    return replace(goods, table=goods.table.assign(life_left=lives)).take(~is_out_of_date)
