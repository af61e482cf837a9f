"""Fit every series at once: sales are a level with a fading trend, times a weekday index, times a yearly one."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.table import Array
from engine.history.cleaning import Observed, capped, observe, winsorised
from engine.history.sales import DAYS_IN, YEARS_USED, Sales, Step, edges, weekdays
from engine.history.seasons import parts_of_year, weekday_index, yearly_index
from engine.history.smoothing import SMOOTHERS, Path, smooth
from engine.history.spread import Spread, measure_spread, triples
from engine.reading.history.dates import MONTH

SIDES = ("low", "likely", "high")
_MEDIAN_REACH: dict[Step, int] = {"day": 7, "week": 4, "month": 4}


@dataclass(frozen=True)
class Seasons:
    step: Step
    weekly: Array
    yearly: Array

    @property
    def fitted(self) -> Array:
        """About how many free figures each series' indices have. A flat index has none."""
        weekly, yearly = (np.ptp(index, axis=1) > 0.05 for index in (self.weekly, self.yearly))
        return np.where(weekly, 6, 0) + np.where(yearly, self.yearly.shape[1] - 1, 0)

    def index(self, starts: Array) -> Array:
        return self.weekly[:, weekdays(starts)] * self.yearly[:, parts_of_year(starts, self.step)]


@dataclass(frozen=True, eq=False)
class Model:
    sales: Sales
    observed: Observed
    seasons: Seasons
    path: Path
    spread: Spread
    are_whole: Array

    def over(self, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
        """Low, likely and high sales of each series, from each start up to the day before each end.

        A span that holds part of a week or month of the history gets that share of its sales.
        """
        step, first = self.sales.step, self.sales.end
        periods = int((ends.max() - first).astype(int) / DAYS_IN[step]) + 2
        bounds = edges(first, step, periods)
        overlap = np.minimum(bounds[1:, None], ends) - np.maximum(bounds[:-1, None], starts)
        shares = overlap.astype(int).clip(min=0) / np.diff(bounds).astype(int)[:, None]
        expected = np.nan_to_num(self.path.ahead(np.arange(1, periods + 1))) * self.seasons.index(bounds[:-1])
        expected[~self.observed.open_on[:, weekdays(bounds[:-1])]] = 0
        expected[self.observed.has_stopped] = 0
        if step == "day":
            expected[self.years_closed(bounds[:-1]) >= 2] = 0
        return triples(expected @ shares, self.spread.variance(expected, shares), self.are_whole)

    def table(self, starts: Array, ends: Array, labels: Sequence[str]) -> pd.DataFrame:
        """The same as rows of outlet, product, period, low, likely and high, rounded to a tenth or finer."""
        rows = self.sales.series.iloc[np.repeat(np.arange(len(self.are_whole)), len(labels))].reset_index(drop=True)
        low, likely, high = (side.ravel() for side in self.over(starts, ends))
        scale = 10.0 ** np.maximum(2 - np.floor(np.log10(np.where(high > 0, high, 1))), 1)
        figures = {name: np.rint(side * scale) / scale for name, side in zip(SIDES, (low, likely, high), strict=True)}
        return rows.assign(period=list(labels) * len(self.are_whole), **figures)

    def years_closed(self, days: Array) -> Array:
        """For each series and coming day, the years in a row that its outlet was closed on that date."""
        years, is_unbroken = np.zeros((len(self.are_whole), len(days)), dtype=int), np.True_
        months = days.astype("datetime64[M]")
        for back in range(1, YEARS_USED["day"] + 1):
            then = ((months - 12 * back * MONTH) + (days - months) - self.sales.first).astype(int)
            is_known = (then >= 0) & (then < self.sales.length)
            then = then.clip(0, self.sales.length - 1)
            was_closed = self.observed.is_closed[:, then] & is_known
            is_unbroken = is_unbroken & (np.isnan(self.observed.sold[:, then]) | ~is_known)
            years += was_closed & is_unbroken
        return years


def fit(sales: Sales) -> Model:
    observed = observe(sales)
    sold = capped(observed.sold)
    cleaned = winsorised(sold, _seasons(sold, sales).index(sales.starts), _MEDIAN_REACH[sales.step])
    seasons = _seasons(cleaned, sales)
    index = seasons.index(sales.starts)
    path = smooth(cleaned, index, SMOOTHERS[sales.step])
    are_whole = np.all(np.nan_to_num(observed.sold) % 1 == 0, axis=1)
    spread = measure_spread(sold, index, seasons.fitted, path, sales.step, are_whole)
    return Model(sales, observed, seasons, path, spread, are_whole)


def _seasons(sold: Array, sales: Sales) -> Seasons:
    days = weekdays(sales.starts)
    weekly = weekday_index(sold, days, sales.outlets) if sales.step == "day" else np.ones((len(sold), 7))
    return Seasons(sales.step, weekly, yearly_index(sold, weekly[:, days], sales.starts, sales.step))
