"""Arithmetic on tables with one row for each series and one column for each period, where NaN is not observed."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from engine.case.table import Array


def ratio(top: Array, bottom: Array, otherwise: float | Array = np.nan) -> Array:
    """`top / bottom`, and `otherwise` where the bottom is not above 0."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(bottom > 0, top / bottom, otherwise)


def count(values: Array) -> Array:
    return np.isfinite(values).sum(axis=-1)


def mean(values: Array, weights: Array | float = 1.0, otherwise: float | Array = np.nan) -> Array:
    """The weighted mean of what is observed along the last axis."""
    weights = np.where(np.isnan(values), 0.0, weights)
    return ratio(np.nansum(values * weights, axis=-1), weights.sum(axis=-1), otherwise)


def quantile(values: Array, share: float) -> Array:
    """A quantile of what is observed along the last axis. Many times faster than numpy's for many short rows."""
    ordered = np.sort(values, axis=-1)
    position = share * np.maximum(count(values) - 1, 0)[..., None]
    below = np.take_along_axis(ordered, np.floor(position).astype(int), axis=-1)
    above = np.take_along_axis(ordered, np.ceil(position).astype(int), axis=-1)
    return (below + (above - below) * (position % 1))[..., 0]


def moving_median(values: Array, reach: int) -> Array:
    """The median of each period and the `reach` periods on either side."""
    padded = np.pad(values, ((0, 0), (reach, reach)), constant_values=np.nan)
    windows = sliding_window_view(padded, 2 * reach + 1, axis=1)
    return np.concatenate([quantile(windows[at : at + 200], 0.5) for at in range(0, len(values), 200)])


def moving_sum(values: Array, before: int, after: int) -> Array:
    """The sum of what is observed from `before` periods earlier to `after` periods later."""
    running = np.nancumsum(np.pad(values, ((0, 0), (before + 1, after))), axis=1)
    width = before + after + 1
    return running[:, width:] - running[:, :-width]


def moving_level(sold: Array, index: Array, reach: int) -> Array:
    """Sales around each period, with the seasonal `index` taken out."""
    return ratio(moving_sum(sold, reach, reach), moving_sum(np.where(np.isnan(sold), 0.0, index), reach, reach))


def group_sums(values: Array, groups: Array) -> Array:
    """The sum of the rows of each group, by the group's number."""
    sums = np.zeros((groups.max() + 1, *values.shape[1:]))
    np.add.at(sums, groups, np.nan_to_num(values))
    return sums


def recency(periods: int, half_life: float) -> Array:
    """A weight for each period: 1 for the last, and half as much each `half_life` periods before."""
    return 0.5 ** (np.arange(periods)[::-1] / half_life)
