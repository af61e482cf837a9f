"""How sales rise and fall over the week and over the year, as indices that average 1.

Each index is shrunk as far as its noise calls for (empirical Bayes), so a short or slow series borrows its week
from the outlet's other products, and a pattern that does not repeat is dropped.
"""

import numpy as np

from engine.case.table import Array
from engine.history.arrays import group_sums, mean, moving_level, ratio, recency
from engine.history.sales import DAYS_IN, Step
from engine.reading.history.dates import DAY

ORDINARY_SCATTER = 0.25
"""How far one period's sales are usually off their expected value, as a share of it."""
_SCATTER_OF_WEEKS = 0.1
"""How far the weekday indices of one outlet's products usually differ."""
_DOUBT = 1.5
"""Seven figures tell signal from noise poorly, so a difference must exceed its noise by this factor to count."""
_HALF_LIFE_DAYS = 180
_YEAR = 365.25
_PARTS_OF_YEAR: dict[Step, int] = {"day": 52, "week": 52, "month": 12}


def weekday_index(sold: Array, days: Array, outlets: Array) -> Array:
    """An index for each series and weekday. `days` has the weekday of each period."""
    weights = recency(sold.shape[1], _HALF_LIFE_DAYS)
    on_day = np.eye(7)[days]
    index = np.ones((len(sold), 7))
    for _ in range(2):
        level = np.where(np.isnan(sold), np.nan, moving_level(sold, index[:, days], 10))
        own, noise = _estimate(sold, level, on_day, weights)
        index = _shrunk(own, noise, _among_others(own, noise, outlets))
    return index


def _estimate(sold: Array, level: Array, in_slot: Array, weights: Array) -> tuple[Array, Array]:
    """Sales over their level in each slot, such as a weekday, and the variance of that estimate."""
    sold, level = np.nan_to_num(sold), np.nan_to_num(level)
    exposure = (level * weights) @ in_slot
    own = ratio((sold * weights) @ in_slot, exposure)
    expected = level * (np.nan_to_num(own) @ in_slot.T)
    has_level = level > 0
    freedom = has_level.sum(axis=1) - np.isfinite(own).sum(axis=1)
    # A short history leans on two periods' worth of ordinary scatter.
    typical = mean(np.where(has_level, level, np.nan), otherwise=1.0)
    prior = ORDINARY_SCATTER**2 * typical
    dispersion = (ratio((sold - expected) ** 2, level, 0.0).sum(axis=1) + 2 * prior) / (freedom + 2)
    return own, dispersion[:, None] * ratio((level * weights**2) @ in_slot, exposure**2, np.inf)


def _among_others(own: Array, noise: Array, outlets: Array) -> Array:
    """The week of the other series at each one's outlet, itself shrunk towards a flat week."""
    precision = 1 / (noise + _SCATTER_OF_WEEKS**2)
    weighted = np.nan_to_num(own) * precision
    total = group_sums(precision, outlets)[outlets] - precision
    theirs = ratio(group_sums(weighted, outlets)[outlets] - weighted, np.where(total > 1e-6, total, 0))
    return _shrunk(theirs, ratio(np.ones(total.shape), total, np.inf), np.ones(own.shape))


def _shrunk(own: Array, noise: Array, prior: Array) -> Array:
    """Move each row towards its prior by the share of their difference that noise accounts for."""
    doubt = _DOUBT * np.where(np.isinf(noise), np.nan, noise)
    signal = mean((own - prior) ** 2 - doubt, otherwise=0.0).clip(min=0)[:, None]
    index = prior + ratio(signal, signal + noise, 0.0) * np.nan_to_num(own - prior)
    return (index / index.mean(axis=1, keepdims=True).clip(min=1e-9)).clip(min=0.02)


def parts_of_year(starts: Array, step: Step) -> Array:
    """The month, or the week of the year, in which the middle of each period falls."""
    middles = starts + int(DAYS_IN[step] // 2) * DAY
    days = (middles - middles.astype("datetime64[Y]")).astype(int)
    return (days * _PARTS_OF_YEAR[step] / 366).astype(int)


def yearly_index(sold: Array, weekly: Array, starts: Array, step: Step) -> Array:
    """An index for each series and part of the year. It is flat for a series with under two years of history."""
    parts, periods_in_year = _PARTS_OF_YEAR[step], round(_YEAR / DAYS_IN[step])
    flat = np.ones((len(sold), parts))
    age = np.sum(np.cumsum(~np.isnan(sold), axis=1) > 0, axis=1)
    is_old = age >= 1.9 * periods_in_year
    if not is_old.any():
        return flat
    slots = parts_of_year(starts, step)
    index = flat
    for _ in range(3):
        level = moving_level(sold, weekly * index[:, slots], periods_in_year // 2) * weekly
        index = _repeating(sold, np.where(np.isnan(sold), np.nan, level), starts, slots, parts)
    return np.where(is_old[:, None], index, flat)


def _repeating(sold: Array, level: Array, starts: Array, slots: Array, parts: int) -> Array:
    """The mean of the years' patterns, as far as the years agree: first their broad shape, then their detail."""
    years = ((starts[-1] - starts).astype(int) / _YEAR).astype(int)
    in_slot = np.eye(parts)[slots]
    patterns = np.stack(
        [
            ratio(np.nan_to_num(sold[:, at]) @ in_slot[at], np.nan_to_num(level[:, at]) @ in_slot[at]) - 1
            for at in (years == year for year in range(years.max() + 1))
        ],
        axis=-1,
    )
    reach = max(parts // 17, 1)
    around = np.stack([np.roll(patterns, shift, axis=1) for shift in range(-reach, reach + 1)], axis=-1)
    broad = np.where(np.isnan(patterns), np.nan, mean(around))
    index = 1 + _agreed(broad) + _agreed(patterns - broad)
    return (index / index.mean(axis=1, keepdims=True)).clip(min=0.02)


def _agreed(patterns: Array) -> Array:
    """The mean over years, the last axis, times the share of its variance that is not the years' disagreement."""
    years, average = np.isfinite(patterns).sum(axis=-1), mean(patterns, otherwise=0.0)
    scatter = np.nansum((patterns - average[..., None]) ** 2, axis=(1, 2))
    variance = ratio(scatter, (years - 1).clip(min=0).sum(axis=1), np.inf)
    noise = variance[:, None] / np.maximum(years, 1)
    signal = (average**2 - noise).mean(axis=1, keepdims=True).clip(min=0)
    return average * ratio(signal, signal + noise, 0.0)
