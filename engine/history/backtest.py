"""Try the forecast on the end of the history, which it is not shown."""

from dataclasses import dataclass

import numpy as np

from engine.case.defaults import crisp
from engine.case.table import Array
from engine.history.events import Events
from engine.history.model import fit
from engine.history.sales import DAYS_IN, Sales, Step, edges
from engine.wording import counted, percent

_LONGEST_TRIAL: dict[Step, int] = {"day": 14, "week": 4, "month": 3}
_LEAST_SHOWN: dict[Step, int] = {"day": 14, "week": 4, "month": 4}
_EVERY = slice(None)
_MOST_TRIALS = 4
_MOST_FIGURES = 1_500_000
"""Each trial fits the history anew, so a large one gets fewer."""


@dataclass(frozen=True, eq=False)
class Backtest:
    """A row for each series, and a column for each period that was tried. `sold` is NaN with no trial or a sell-out.

    `repeated` is the simple rule that the forecast has to beat: the last week, or month, again.
    """

    by: Step
    periods_ahead: int
    starts: Array
    sold: Array
    low: Array
    expected: Array
    high: Array
    repeated: Array

    def figures(self, series: Array | slice = _EVERY) -> dict[str, float] | None:
        """Errors as shares of the units sold, and the share of periods between low and high. None without sales."""
        sold = self.sold[series]
        if not (total := np.nansum(sold)):
            return None
        is_inside = (self.low[series] <= sold) & (sold <= self.high[series])
        return {
            "error": float(np.nansum(np.abs(self.expected[series] - sold)) / total),
            "repeat_error": float(np.nansum(np.abs(self.repeated[series] - sold)) / total),
            "bias": float(np.nansum(self.expected[series] - sold) / total),
            "coverage": float(is_inside.sum() / np.isfinite(sold).sum()),
        }

    def sentences(self, series: Array | slice = _EVERY) -> list[str]:
        if (figures := self.figures(series)) is None:
            return ["There is too little history to try the forecast on past sales."]
        error, repeat_error, bias, coverage = figures.values()
        tried, ahead = counted(len(self.starts), self.by), counted(self.periods_ahead, self.by)
        verdict = "worse" if repeat_error > 1.02 * error else "better" if repeat_error < error / 1.02 else "the same"
        leaning = f"{percent(abs(bias), 0)} too {'high' if bias > 0 else 'low'}" if abs(bias) >= 0.005 else "right"
        return [
            f"The forecast was tried on the last {tried}, up to {ahead} ahead, without seeing those sales.",
            f"It missed a {self.by}'s sales by {percent(error, 0)} on average. Repeating the "
            f"{'month' if self.by == 'month' else 'week'} before did {verdict}, at {percent(repeat_error, 0)}.",
            f"In total it was {leaning}. Events and sell-outs that it was not told of count against it.",
            f"Sales fell between low and high {percent(coverage, 0)} of the time. The aim is 90%.",
        ]


def backtest(sales: Sales, events: Events, by: Step, periods: int) -> Backtest:
    """Periods longer than the history's own are tried as runs of as many days or weeks."""
    by = max(by, sales.step, key=DAYS_IN.__getitem__)
    size = round(DAYS_IN[by] / DAYS_IN[sales.step])
    spare = (sales.length - max(_LEAST_SHOWN[sales.step], size)) // size
    ahead = max(min(periods, _LONGEST_TRIAL[by], spare), 1)
    trials = max(min(spare // ahead, _MOST_TRIALS, max(_MOST_FIGURES // sales.sold.size, 1)), 0)
    cuts = [sales.length - back * ahead * size for back in range(trials, 0, -1)]
    tables = [np.empty((5, len(sales.sold), 0)), *(_trial(sales, events, cut, ahead, size) for cut in cuts)]
    starts = sales.starts[sales.length - trials * ahead * size :: size]
    return Backtest(by, ahead, starts, *np.concatenate(tables, axis=2))


def _trial(sales: Sales, events: Events, cut: int, ahead: int, size: int) -> Array:
    shown = sales.between(0, cut)
    bounds = edges(shown.end, sales.step, ahead * size)[::size]
    low, likely, high = fit(shown, events).over(bounds[:-1], bounds[1:])
    sold = sales.sold[:, cut : cut + ahead * size].clip(min=0)
    if sales.sold_out is not None:
        sold[sales.sold_out[:, cut : cut + ahead * size]] = np.nan
    before = np.nan_to_num(shown.sold).clip(min=0)
    repeated = np.tile(before[:, -max(size, 7 if sales.step == "day" else 1) :], ahead)[:, : ahead * size]
    sold, repeated = (table.reshape(-1, ahead, size).sum(axis=2) for table in (sold, repeated))
    sold[~before.any(axis=1)] = np.nan
    return np.stack([sold, low, crisp(low, likely, high), high, repeated])
