"""Fit every series at once: sales are a level with a fading trend, times a weekday index, times a yearly one."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.case.table import Array
from engine.history.cleaning import Observed, capped, observe, winsorised
from engine.history.effects import Effects, baseline, coming, learn, on_events
from engine.history.events import NO_EVENTS, Cover, Events
from engine.history.recurring import out_of_season, years_closed
from engine.history.sales import DAYS_IN, Sales, Step, edges, weekdays
from engine.history.seasons import parts_of_year, weekday_index, yearly_index
from engine.history.sell_outs import beyond
from engine.history.smoothing import SMOOTHERS, Path, smooth
from engine.history.spread import Spread, measure_spread, triples

SIDES = ("low", "likely", "high")
_MEDIAN_REACH: dict[Step, int] = {"day": 7, "week": 4, "month": 4}
_SELL_OUT_ROUNDS = 6
_EVENT_SCATTER = 0.2
"""How far one event's effect is usually off what was expected of it, as a share of that."""


@dataclass(frozen=True)
class Seasons:
    step: Step
    weekly: Array
    yearly: Array
    own_share: Array

    @property
    def fitted(self) -> Array:
        """About how many free figures each series' indices have. A flat index has none, and nor has a borrowed one."""
        weekly, yearly = (np.ptp(index, axis=1) > 0.05 for index in (self.weekly, self.yearly))
        return np.where(weekly, 6, 0) + np.where(yearly, self.own_share * (self.yearly.shape[1] - 1), 0)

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
    events: Events
    effects: Effects

    def with_events(self, events: Events) -> "Model":
        """Only other past events call for a new fit."""
        is_same = events.before(self.sales.end) == self.events.before(self.sales.end)
        return replace(self, events=events) if is_same else fit(self.sales, events)

    def over(self, starts: Array, ends: Array) -> tuple[Array, Array, Array]:
        """Low, likely and high demand of each series, from each start up to the day before each end.

        Time is cut into pieces wherever a period of the history, a span or an event starts or ends.
        """
        sales, first, last = self.sales, self.sales.end, ends.max()
        bounds = edges(first, sales.step, int((last - first).astype(int) / DAYS_IN[sales.step]) + 2)
        events = list(self.events.within(sales, first, last))
        turns = np.array([day for event, _ in events for day in (event.start, event.end)], dtype=bounds.dtype)
        cuts = np.unique(np.concatenate([bounds, starts, ends, turns]).clip(first, last))
        leads, days = np.searchsorted(bounds, cuts[:-1], "right") - 1, np.diff(cuts).astype(int)
        parts = days / np.diff(bounds).astype(int)[leads]
        spans = 1.0 * ((cuts[:-1, None] >= starts) & (cuts[1:, None] <= ends))
        ordinary = self._ordinary(bounds[:-1])[:, leads]
        expected = ordinary * coming(self.events.covers(sales, cuts), self.effects, ordinary.shape)
        typed = np.zeros((len(SIDES), len(ordinary), len(starts)))
        if given := [(event, rows) for event, rows in events if event.daily]:
            daily = np.full((len(SIDES), *ordinary.shape), np.nan)
            pairs = pd.factorize(pd.Series(self.events.pairs(sales)))[0]
            for event, rows in given:
                pieces = slice(*np.searchsorted(cuts, np.array([event.start, event.end], dtype=cuts.dtype)))
                daily[:, rows, pieces] = np.reshape(event.daily or (), (-1, 1, 1))
            expected[~np.isnan(daily[0])] = 0
            typed = (np.nan_to_num(daily) * days) @ spans / np.bincount(pairs)[pairs, None]  # A Code shares its name's.
        variance = self.spread.variance(expected, parts, leads, spans)
        variance += (_EVENT_SCATTER * ((expected - ordinary).clip(min=0) * parts) @ spans) ** 2
        low, likely, high = typed + triples((expected * parts) @ spans, variance, self.are_whole)
        return low, likely, high

    def _ordinary(self, starts: Array) -> Array:
        """What the coming periods would sell with no event."""
        observed, days = self.observed, weekdays(starts)
        expected = np.nan_to_num(self.path.ahead(np.arange(1, len(starts) + 1))) * self.seasons.index(starts)
        season = out_of_season(self.sales, observed, starts)
        expected = np.where(observed.has_stopped[:, None], season.comeback * self.seasons.weekly[:, days], expected)
        expected[(season.years_off >= 2) | ~observed.open_on[:, days]] = 0
        if self.sales.step == "day":
            expected[years_closed(self.sales, observed, self.events, starts) >= 2] = 0
        return expected

    def table(self, starts: Array, ends: Array, labels: Sequence[str]) -> pd.DataFrame:
        """The same as rows of outlet, product, period, low, likely and high, rounded to a tenth or finer."""
        rows = self.sales.series.iloc[np.repeat(np.arange(len(self.are_whole)), len(labels))].reset_index(drop=True)
        low, likely, high = (side.ravel() for side in self.over(starts, ends))
        scale = 10.0 ** np.maximum(2 - np.floor(np.log10(np.where(high > 0, high, 1))), 1)
        figures = {name: np.rint(side * scale) / scale for name, side in zip(SIDES, (low, likely, high), strict=True)}
        return rows.assign(period=list(labels) * len(self.are_whole), **figures)


def fit(sales: Sales, events: Events = NO_EVENTS) -> Model:
    observed, reach = observe(sales), _MEDIAN_REACH[sales.step]
    covers = events.covers(sales, edges(sales.first, sales.step, sales.length))
    is_event = on_events(observed.sold, covers)
    for cover in covers:  # A gap at the end that one of the case's events explains is no stop.
        observed.has_stopped[cover.rows[(cover.columns == sales.length - 1) & (cover.uplift == -1)]] = False
    demand, doubt = _demand(sales, observed, covers, is_event)
    sold = capped(np.where(is_event, np.nan, demand))
    cleaned = winsorised(sold, _seasons(sold, sales).index(sales.starts), reach)
    seasons = _seasons(cleaned, sales)
    index = seasons.index(sales.starts)
    path = smooth(cleaned, index, SMOOTHERS[sales.step])
    are_whole = np.all(np.nan_to_num(observed.sold) % 1 == 0, axis=1)
    spread = measure_spread(sold, np.where(is_event, np.nan, doubt), index, seasons.fitted, path, sales.step, are_whole)
    usual = baseline(cleaned, index, 2 * reach) if covers else None
    effects = {} if usual is None else learn(demand, usual, observed.is_closed, covers, sales.products)[0]
    return Model(sales, observed, seasons, path, spread, are_whole, events, effects)


def _demand(sales: Sales, observed: Observed, covers: Sequence[Cover], is_event: Array) -> tuple[Array, Array]:
    """Sales with each sell-out made up to the demand that is expected behind it, and the variance of that guess."""
    demand, doubt = observed.sold, np.zeros(observed.sold.shape)
    if sales.sold_out is None or not (is_cut := sales.sold_out & (demand > 0)).any():
        return demand, doubt
    for turn in range(_SELL_OUT_ROUNDS):
        ordinary = capped(np.where(is_event, np.nan, demand))
        if turn % 2 == 0:
            index = _seasons(ordinary, sales).index(sales.starts)
        expected = baseline(ordinary, index, 3 * _MEDIAN_REACH[sales.step])
        if covers:
            expected *= learn(demand, expected, observed.is_closed, covers, sales.products)[1]
        demand, doubt = beyond(observed.sold, is_cut, np.where(is_event, demand, ordinary), doubt, expected)
    return demand, doubt


def _seasons(sold: Array, sales: Sales) -> Seasons:
    days = weekdays(sales.starts)
    weekly = weekday_index(sold, days, sales.outlets) if sales.step == "day" else np.ones((len(sold), 7))
    return Seasons(sales.step, weekly, *yearly_index(sold, weekly[:, days], sales))
