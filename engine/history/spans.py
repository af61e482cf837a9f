"""The days that each period of a case stands for, so that a forecast can be added up to fit them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from engine.case.calendar import Calendar, shape
from engine.case.table import Array
from engine.history.sales import DAYS_IN, Sales, Step, edges, in_words, weekdays
from engine.problems import FreshplanError
from engine.reading.history.dates import DAY, MONTH
from engine.wording import counted, some

_STALE_DAYS = 28
_FURTHEST_DAYS = 1100


class Spans(NamedTuple):
    """Each period's label, its first day and the day after its last. `notes` says what was assumed or left out."""

    labels: list[str]
    starts: Array
    ends: Array
    notes: list[str]


def coming_spans(calendar: Calendar, sales: Sales, by: Step) -> Spans:
    """The periods that the history does not already cover. Raises FreshplanError if there are none.

    Periods without dates are taken to follow the history, and to last one `by` if the case does not say how long.
    """
    starts, ends, notes = _dated(calendar, sales, by)
    notes += _timing_notes(calendar.labels, starts, ends, sales)
    coming = np.flatnonzero(ends > sales.end)
    return Spans([calendar.labels[at] for at in coming], starts[coming], ends[coming], notes)


def _dated(calendar: Calendar, sales: Sales, by: Step) -> tuple[Array, Array, list[str]]:
    """The first day of each period, the day after its last, and what was assumed."""
    count, days = len(calendar.labels), calendar.days or calendar.spacing
    notes = [] if days else [f"Each period is taken to be one {by}. Set Period length if it is not."]
    days = days or DAYS_IN[by]
    if days < 1:
        raise FreshplanError("The case's periods are shorter than a day, and a forecast is by whole days.")
    is_monthly = round(days) % 30 == 0
    if calendar.starts:
        starts = np.array(calendar.starts, dtype="datetime64[D]")
        if is_monthly:
            months = starts.astype("datetime64[M]")
            return starts, (months + round(days / 30) * MONTH) + (starts - months), notes
        return starts, starts + round(days) * DAY, notes
    first = sales.end
    if named_days := _weekdays(calendar):
        steps = (np.diff(named_days, prepend=weekdays(np.array(first))) - 1) % 7 + 1
        starts = first + (np.cumsum(steps) - 1) * DAY
        ends = starts + DAY
    else:
        bounds = first + np.rint(np.arange(count + 1) * days).astype(int) * DAY
        if is_monthly:
            bounds = edges(edges(first - DAY, "month", 1)[-1], "month", count * round(days / 30))[:: round(days / 30)]
        starts, ends = bounds[:-1], bounds[1:]
    notes.append(f"The periods have no dates, so {calendar.labels[0]} is taken to start on {in_words(starts[0])}.")
    return starts, ends, notes


def _weekdays(calendar: Calendar) -> Sequence[int] | None:
    """From 1 for Monday, for periods such as 'Mon' or 'Mon 21 Dec'."""
    if all(shape(label) == "weekday" for label in calendar.labels):
        return [calendar.senses[label].moment.number for label in calendar.labels]
    return calendar.weekdays


def _timing_notes(labels: Sequence[str], starts: Array, ends: Array, sales: Sales) -> list[str]:
    notes = []
    last = in_words(sales.end - DAY)
    if ends[-1] <= sales.end:
        raise FreshplanError(
            f"The case's periods end on {in_words(ends[-1] - DAY)}, and the history runs to {last}, so there is "
            "nothing to forecast. Move the periods on first."
        )
    if (ends[-1] - sales.end).astype(int) > _FURTHEST_DAYS:
        raise FreshplanError(
            f"The case's periods end over three years after the history, on {last}. Use a newer export."
        )
    if past := [label for label, end in zip(labels, ends, strict=True) if end <= sales.end]:
        notes.append(f"The history runs to {last}, so Demand is left as it is for {some(past)}.")
    for at in np.flatnonzero((starts < sales.end) & (ends > sales.end)).tolist():
        notes.append(f"The history runs to {last}, so the forecast for {labels[at]} is for the rest of it only.")
    if (wait := int((starts[0] - sales.end).astype(int))) > max(_STALE_DAYS, 2 * DAYS_IN[sales.step]):
        notes.append(f"The history ends on {last}, {counted(wait, 'day')} before the case starts. Use a newer export.")
    return notes
