"""What came on the same date in past years: a closed outlet, or a product out of season."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from engine.case.table import Array
from engine.history.arrays import moving_level, moving_sum, ratio
from engine.history.cleaning import Observed
from engine.history.events import Events
from engine.history.sales import DAYS_IN, YEARS_USED, Sales, edges
from engine.reading.history.dates import DAY, MONTH

_SHORTEST_OFF_SEASON = 42
_DAYS_AROUND = 14


class OffSeason(NamedTuple):
    """By series and coming period: how many years in a row it was out of season then, and what a series that is out
    of season now sold then, if it was back in each of two years.
    """

    years_off: Array
    comeback: Array


def _years_back(sales: Sales, days: Array) -> Iterator[tuple[Array, Array]]:
    """For each past year, the period that holds each day's date, and whether the history has it."""
    months, bounds = days.astype("datetime64[M]"), edges(sales.first, sales.step, sales.length)
    for back in range(1, YEARS_USED[sales.step] + 1):
        then = np.searchsorted(bounds, (months - 12 * back * MONTH) + (days - months), "right") - 1
        yield then.clip(0, sales.length - 1), (then >= 0) & (then < sales.length)


def years_closed(sales: Sales, observed: Observed, events: Events, days: Array) -> Array:
    """For each series and coming day, the years in a row that its outlet was closed on that date.

    A public holiday may move, so a closure on one goes by its name, not by its date.
    """
    years = np.zeros((len(sales.sold), len(days)), dtype=int)
    is_unbroken = np.ones(years.shape, dtype=bool)
    found = Events(country=events.country).within(sales, sales.first, sales.end)
    holidays = np.array([event.start for event, _ in found], dtype=days.dtype)
    is_plain = ~np.isin(sales.starts, holidays)
    for then, is_known in _years_back(sales, days):
        is_unbroken = is_unbroken & (np.isnan(observed.sold[:, then]) | ~is_known)
        years += observed.is_closed[:, then] & is_known & is_plain[then] & is_unbroken
    return years


def out_of_season(sales: Sales, observed: Observed, starts: Array) -> OffSeason:
    """A series that is selling now, though it was long out of season by now in past years, has changed its ways."""
    step = DAYS_IN[sales.step]
    years_off, comeback = np.zeros((2, len(sales.sold), len(starts)))
    rows = np.flatnonzero(observed.is_off_sale.any(axis=1))
    if not len(rows) or sales.length * step < 365:
        return OffSeason(years_off, comeback)
    sold, length = observed.sold[rows], max(round(_SHORTEST_OFF_SEASON / step), 2)
    is_idle = ~(sold > 0)
    is_long = moving_sum(moving_sum(is_idle, length - 1, 0) == length, 0, length - 1) > 0
    is_off = is_long & (observed.is_off_sale[rows] | observed.is_closed[rows] | (np.cumsum(~is_idle, axis=1) == 0))
    level = moving_level(sold, np.ones(sold.shape), max(round(_DAYS_AROUND / step), 1))
    days = np.append(starts + int(step // 2) * DAY, sales.end - np.array([1, _DAYS_AROUND + int(step)]) * DAY)
    off, on, total = np.zeros((3, len(rows), len(days)))
    for then, is_known in _years_back(sales, days):
        is_on = ~is_long[:, then] & is_known & (off == 0)
        off += is_off[:, then] & is_known & (on == 0)
        total += np.where(is_on & (on < 2), np.nan_to_num(level[:, then]), 0.0)
        on += is_on
    has_changed = (off[:, -2:].min(axis=1) > 0) & ~is_idle[:, -max(round(3 / step), 1) :].all(axis=1)
    is_resting = off[:, -2:].sum(axis=1) > 0
    years_off[rows] = off[:, :-2] * ~has_changed[:, None]
    is_due = (on[:, :-2] >= 2) & (is_resting[:, None] | (np.cumsum(off[:, :-2], axis=1) > 0))
    comeback[rows] = np.where(is_due, ratio(total, np.minimum(on, 2), 0.0)[:, :-2], 0.0)
    return OffSeason(years_off, comeback)
