"""Keep a holiday, a one-off order or a typing slip from setting the forecast."""

import numpy as np

from engine.case.table import Array
from engine.history.arrays import count, mean, moving_median, quantile

_SPREADS = 2
_LEAST_SPREAD = 0.03
"""Without it, the last figures of a smooth trend would pass for outliers."""
_SLOW = 0.2
"""A series is slow if more than this share of its periods have no sale."""
_NORMAL_QUARTILE = 1.15
"""Three quarters of a normal distribution lie within this many spreads of its centre."""


def is_slow(sold: Array) -> Array:
    return 1 - mean(np.sign(sold), otherwise=1.0) > _SLOW


def capped(sold: Array) -> Array:
    """Sales with any figure far beyond the series' own large sales cut down. This needs no seasonal pattern."""
    large = quantile(np.where(sold > 0, sold, np.nan), 0.9)
    usual = quantile(np.where(sold > 0, sold, np.nan), 0.5)
    ceiling = np.where(np.sum(sold > 0, axis=1) >= 15, 4 * large, 10 * usual)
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
    is_left = is_slow(sold) | (count(sold) < 2 * reach)
    return np.where(is_left[:, None], sold, pulled)
