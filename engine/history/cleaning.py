"""Leave in a sales history only what it says about ordinary demand.

A period with no row counts as no sales, unless chance is a poor explanation for it. Then the outlet was closed, or
the product was not on sale, and the period says nothing about demand. Nor may a holiday, a one-off order or a typing
slip set the forecast.
"""

from dataclasses import dataclass

import numpy as np

from engine.case.table import Array
from engine.history.arrays import count, group_sums, mean, moving_level, moving_median, quantile
from engine.history.sales import Sales, weekdays

_UNLIKELY = 0.01
"""A run of empty periods is no accident if a history as long has less chance than this of holding one."""
_UNLIKELY_IN_STOCK = 1e-6
"""Where the export marks what was out of stock, it takes far more to call an unmarked run a break."""
_USUAL_TRADE = 8
"""What sells this many units in a period is all but sure to sell something."""
_MOST_HOLIDAYS = 0.12
_RECENT_DAYS = 182
_WEEKS_TO_CLOSE = 4
_PERIODS_TO_JUDGE = 6
_PERIODS_TO_STOP = {"day": 10, "week": 3, "month": 2}
_SPREADS = 2
_LEAST_SPREAD = 0.03
"""Without it, the last figures of a smooth trend would pass for outliers."""
_SLOW = 0.2
"""A series is slow if more than this share of its periods have no sale."""
_NORMAL_QUARTILE = 1.15
"""Three quarters of a normal distribution lie within this many spreads of its centre."""


@dataclass(frozen=True)
class Observed:
    """`sold` is NaN wherever it says nothing of demand. The other tables say why.

    `open_on` has a column for each weekday. `is_closed` marks an outlet's holidays, and `is_off_sale` a product's
    breaks. A series that `has_stopped` ends in a long break.
    """

    sold: Array
    open_on: Array
    is_closed: Array
    is_off_sale: Array
    has_stopped: Array


def observe(sales: Sales) -> Observed:
    sold = sales.sold.clip(min=0)
    outlets = sales.outlets
    trade = group_sums(sold, outlets)
    if sales.sold_out is not None:
        is_bare = sales.sold_out & (sold == 0)
        sold[is_bare] = trade[(trade == 0) & (group_sums(is_bare, outlets) > 0)] = np.nan
    trade = _from_first_sale(trade)
    sold = _from_first_sale(np.where(np.isnan(trade[outlets]), np.nan, sold))
    open_on = np.ones((len(sold), 7), dtype=bool)
    if sales.step == "day":
        days = weekdays(sales.starts)
        outlet_open_on = _selling_days(trade, days)
        trade[~outlet_open_on[:, days]] = np.nan
        open_on = outlet_open_on[outlets] & _selling_days(sold, days)
        sold[~open_on[:, days]] = np.nan
    is_closed = _closures(trade)[outlets] & ~np.isnan(sold)
    is_off_sale = _breaks(sold, _UNLIKELY if sales.sold_out is None else _UNLIKELY_IN_STOCK)
    is_last_run = _is_after_last_sale(sold)
    has_stopped = (is_off_sale & is_last_run).any(axis=1) & (is_last_run.sum(axis=1) >= _PERIODS_TO_STOP[sales.step])
    sold[is_closed | is_off_sale] = np.nan
    return Observed(sold, open_on, is_closed, is_off_sale & ~is_closed, has_stopped)


def _from_first_sale(sold: Array) -> Array:
    """Blank what comes before a new product's first sale. A slow seller's wait for it is ordinary, and stays."""
    is_waiting = (np.cumsum(sold > 0, axis=1) == 0) & (sold == 0)
    wait, selling = is_waiting.sum(axis=1), np.sum(sold > 0, axis=1)
    sells_daily = (wait + selling == count(sold)) & (_usual_sale(sold) >= _USUAL_TRADE)
    is_new = sells_daily | (_chance_of_run(wait, selling, count(sold)) < _UNLIKELY)
    return np.where(is_waiting & is_new[:, None], np.nan, sold)


def _selling_days(sold: Array, days: Array) -> Array:
    """For each weekday, whether it still sells: not if it has been empty for more weeks than chance explains."""
    recent, recent_days = sold[:, -_RECENT_DAYS:], days[-_RECENT_DAYS:]
    shares = np.stack([mean(np.sign(recent[:, recent_days == day]), otherwise=0) for day in range(7)], axis=1)
    # Going by the four best weekdays, or by Poisson's law where that is more cautious.
    seen_empty = 1 - np.sort(shares, axis=1)[:, -4:].mean(axis=1)
    chance_of_none = np.maximum(seen_empty, np.exp(-mean(recent, otherwise=0)))
    still_sells = np.nansum(sold[:, -7:], axis=1) > 0
    selling = np.ones((len(sold), 7), dtype=bool)
    for day in range(7):
        weeks = sold[:, days == day]
        empty = np.sum(_is_after_last_sale(weeks) & (weeks == 0), axis=1)
        is_habit = (empty == count(weeks)) | (still_sells & (empty >= _WEEKS_TO_CLOSE))
        selling[:, day] = ~(is_habit & (chance_of_none**empty < _UNLIKELY / 20))
    return selling


def _is_after_last_sale(sold: Array) -> Array:
    return np.cumsum(sold[:, ::-1] > 0, axis=1)[:, ::-1] == 0


def _closures(trade: Array) -> Array:
    """The periods in which an outlet that nearly always sells something sold nothing."""
    is_empty = trade == 0
    ordinary = np.where(_breaks(trade), np.nan, trade)
    is_steady = np.sum(ordinary == 0, axis=1) <= np.maximum(_MOST_HOLIDAYS * count(ordinary), 1)
    around = moving_level(np.where(is_empty, np.nan, trade), np.ones(trade.shape), 28)
    return is_empty & is_steady[:, None] & (around >= _USUAL_TRADE)


def _breaks(sold: Array, unlikely: float = _UNLIKELY) -> Array:
    """The runs of periods without a sale that are too long to be chance, given how often the series sells."""
    is_empty, runs = sold == 0, np.cumsum(sold > 0, axis=1)
    cells = runs + np.arange(len(sold))[:, None] * (sold.shape[1] + 1)
    lengths = np.bincount(cells[is_empty], minlength=cells.max() + 1)[cells]
    selling = runs[:, -1:]
    is_only_run = lengths == is_empty.sum(axis=1, keepdims=True)
    is_break = is_only_run & (selling >= _PERIODS_TO_JUDGE) & (_usual_sale(sold)[:, None] >= _USUAL_TRADE)
    is_break &= is_empty & (lengths >= 2)
    for _ in ("the longest runs", "the runs that those hid"):
        periods = selling + np.sum(is_empty & ~is_break, axis=1, keepdims=True)
        chance = (selling + 1) * _chance_of_run(np.where(is_break | ~is_empty, 0, lengths), selling, periods)
        is_break |= is_empty & (chance < unlikely)
    return is_break


def _chance_of_run(length: Array, selling: Array, periods: Array) -> Array:
    """The chance that a given run of periods is empty, if the `selling` ones fell at random among all."""
    log_factorial = np.concatenate([[0], np.log(np.arange(1, periods.max() + 1)).cumsum()])
    empty = periods - selling
    return np.exp(
        log_factorial[empty] - log_factorial[empty - length] - log_factorial[periods] + log_factorial[periods - length]
    )


def _usual_sale(sold: Array) -> Array:
    return mean(np.where(sold > 0, sold, np.nan), otherwise=0.0)


def capped(sold: Array) -> Array:
    """Sales with any figure far beyond the series' own large sales cut down. This needs no seasonal pattern."""
    sales = np.where(sold > 0, sold, np.nan)
    ceiling = np.where(count(sales) >= 15, 4 * quantile(sales, 0.9), 10 * quantile(sales, 0.5))
    return np.where(sold > ceiling[:, None], ceiling[:, None], sold)


def winsorised(sold: Array, index: Array, reach: int) -> Array:
    """Sales with each figure pulled to within a few spreads of the median around it.

    This is done on square roots, where the spread of sales depends little on their size. A lasting change moves the
    median, and so is kept. A slow series is left alone, since each of its sales would look like an outlier.
    """
    centre = np.sqrt(moving_median(sold / index, reach) * index)
    deviation = np.sqrt(sold) - centre
    spread = quantile(np.abs(deviation), 0.75)[:, None] / _NORMAL_QUARTILE
    spread = np.maximum(spread, _LEAST_SPREAD * centre)
    pulled = (centre + deviation.clip(-_SPREADS * spread, _SPREADS * spread)) ** 2
    is_slow = 1 - mean(np.sign(sold), otherwise=1.0) > _SLOW
    is_left = is_slow | (count(sold) < 2 * reach)
    return np.where(is_left[:, None], sold, pulled)
