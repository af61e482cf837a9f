"""How sales rise and fall over the week and over the year, as indices that average 1.

Each index is shrunk as far as its noise calls for (empirical Bayes), so a short or slow series borrows its week
from the outlet's other products, and a pattern that does not repeat is dropped.
"""

import numpy as np

from engine.case.table import Array
from engine.history.arrays import group_sums, mean, moving_level, ratio, recency
from engine.history.sales import DAYS_IN, Sales, Step
from engine.reading.history.dates import DAY

ORDINARY_SCATTER = 0.25
"""How far one period's sales are usually off their expected value, as a share of it."""
_SCATTER_OF_WEEKS = 0.1
"""How far the weekday indices of one outlet's products usually differ."""
_DOUBT = 1.5
"""Seven figures tell signal from noise poorly, so a difference must exceed its noise by this factor to count."""
_HALF_LIFE_DAYS = 180
_YEAR = 365.25
_CROWD = 5
"""It takes this many series of a year or more to show a common season."""
_SIZE_POWER = 0.5
"""In a shared pattern a series counts by this power of its size, so that a few large ones do not set it."""
_FOLLOWING = 0.4
"""How far series usually differ in the strength of the common season."""
_ONE_YEAR = 0.6
"""How much of a common pattern that was seen in only one year is taken to come again."""
_COMMON, _SHARED, _OWN = 1.0, 1.5, 2.0
"""By what factor a pattern must exceed the years' disagreement: that of all series, of a few, and of one."""
_PEAK, _AROUND_DAYS = 0.15, 63
"""A part of the year in which sales are usually up by this share is half a peak. It is set against the days around."""
_SCATTER_OF_PEAKS, _LEAST_SCATTER = 0.3, 0.1
"""How far series usually differ in a peak, and how far even a smooth one strays by chance."""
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


def yearly_index(sold: Array, weekly: Array, sales: Sales) -> tuple[Array, Array]:
    """An index for each series and part of the year, and the share of it that comes from the series' own sales.

    It is the pattern of all series, as far as this one follows it, times what its outlet and its product repeat,
    times what it repeats itself. A series with under two years of history has only what it borrows.
    """
    parts, periods_in_year = _PARTS_OF_YEAR[sales.step], round(_YEAR / DAYS_IN[sales.step])
    index, own = np.ones((2, len(sold), parts))
    age = np.sum(np.cumsum(~np.isnan(sold), axis=1) > 0, axis=1) / periods_in_year
    if age.max() < 1:
        return index, np.zeros(len(sold))
    slots = parts_of_year(sales.starts, sales.step)
    years = ((sales.starts[-1] - sales.starts).astype(int) / _YEAR).astype(int)
    in_slot = [np.eye(parts)[slots[years == year]] for year in range(years.max() + 1)]
    size = mean(sold, otherwise=0.0)
    weights = ratio(size**_SIZE_POWER, size, 0.0) * (age >= 1)
    is_old = age >= 1.9

    def by_year(values: Array) -> Array:
        values = np.where(np.isnan(sold), 0.0, np.nan_to_num(values))
        return np.stack([values[:, years == year] @ own for year, own in enumerate(in_slot)], axis=-1)

    def pooled(usual: Array, groups: Array) -> Array:
        return ratio(*(group_sums(values * weights[:, None, None], groups) for values in (seen, usual))) - 1

    seen = by_year(sold)
    for _ in range(3):
        usual = by_year(moving_level(sold, weekly * index[:, slots], periods_in_year // 2) * weekly)
        index = np.ones(index.shape)
        if np.count_nonzero(weights) >= _CROWD:
            common = pooled(usual, np.zeros(len(sold), dtype=int))
            pattern = _repeating(common, _COMMON) - 1 if is_old.any() else _ONE_YEAR * mean(common, otherwise=0.0)
            index = _followed(pattern[0], seen, usual, age >= 1)
        if is_old.any():
            for groups, least in ((sales.outlets, _CROWD), (sales.products, 2)):
                is_shared = (np.bincount(groups) >= least) & (np.bincount(groups, is_old) > 0)
                shared = _repeating(pooled(usual * index[..., None], groups), _SHARED)
                index *= np.where(is_shared[:, None], shared, 1.0)[groups]
            own = np.where(is_old[:, None], _repeating(ratio(seen, usual * index[..., None]) - 1, _OWN), 1.0)
        index = (index * own / (index * own).mean(axis=1, keepdims=True)).clip(min=0.02)
    return _shared_out(index, sold, weekly, sales), ratio(own.std(axis=1), index.std(axis=1), 0.0).clip(max=1)


def _shared_out(index: Array, sold: Array, weekly: Array, sales: Sales) -> Array:
    """In a peak of the year, each series leans to what its size class, outlet, product and itself did there lately.

    Products differ most in those few weeks, which are lost on a test of whether whole years agree. Size is measured
    against a series' own noise, so that units do not matter.
    """
    slots, days = parts_of_year(sales.starts, sales.step), DAYS_IN[sales.step]
    usual = moving_level(sold, weekly * index[:, slots], round(_AROUND_DAYS / days)) * weekly
    size, expected = mean(sold, otherwise=0.0), usual * index[:, slots]
    dispersion = mean(ratio((sold - expected) ** 2, expected), otherwise=0.0) + _LEAST_SCATTER**2 * size
    in_slot = np.eye(index.shape[1])[slots] * recency(len(slots), _HALF_LIFE_DAYS / days)[:, None]
    in_slot *= ratio(np.count_nonzero(in_slot, axis=0), in_slot.sum(axis=0), 0.0)
    weights = ratio(~np.isnan(sold), dispersion[:, None], 0.0)
    seen, usual = (np.nan_to_num(values) * weights @ in_slot for values in (sold, usual))
    rise = (index.mean(axis=0) - 1).clip(min=0)
    is_peak, sizes = rise**2 / (rise**2 + _PEAK**2), np.log1p(3 * ratio(size, dispersion, 0.0)).astype(int)
    for groups in (sizes, sales.outlets, sales.products, np.arange(len(sold))):
        expected = group_sums(usual * index, groups)
        more = (group_sums(seen, groups) - expected) / (expected + _SCATTER_OF_PEAKS**-2)
        index = index * (1 + is_peak * more[groups])
    return index / index.mean(axis=1, keepdims=True)


def _followed(pattern: Array, seen: Array, usual: Array, has_year: Array) -> Array:
    """The common pattern, stronger or weaker for each series as its own sales bear out."""
    swing = pattern[:, None]
    misses = seen - usual * (1 + swing)
    dispersion = mean(ratio(misses**2, usual * (1 + swing)).reshape(len(seen), -1), otherwise=0.0)
    evidence = np.sum(usual * swing**2 / (1 + swing), axis=(1, 2))
    more = ratio(np.sum(misses * swing / (1 + swing), axis=(1, 2)), evidence + dispersion / _FOLLOWING**2, 0.0)
    return (1 + (1 + (more * has_year)[:, None]) * pattern).clip(min=0.05)


def _repeating(patterns: Array, doubt: float) -> Array:
    """The mean of the years' patterns, as far as the years agree: first their broad shape, then their detail."""
    reach = max(patterns.shape[1] // 17, 1)
    around = np.stack([np.roll(patterns, shift, axis=1) for shift in range(-reach, reach + 1)], axis=-1)
    # A part of the year that events have always taken up goes by its neighbours.
    broad = np.where(np.isnan(patterns) & np.isfinite(patterns).any(axis=-1, keepdims=True), np.nan, mean(around))
    index = 1 + _agreed(broad, doubt) + _agreed(patterns - broad, doubt)
    return (index / index.mean(axis=1, keepdims=True).clip(min=0.02)).clip(min=0.02)


def _agreed(patterns: Array, doubt: float) -> Array:
    """The mean over years, the last axis, times the share of its variance that is not the years' disagreement."""
    years, average = np.isfinite(patterns).sum(axis=-1), mean(patterns, otherwise=0.0)
    scatter = np.nansum((patterns - average[..., None]) ** 2, axis=(1, 2))
    variance = ratio(scatter, (years - 1).clip(min=0).sum(axis=1), np.inf)
    noise = variance[:, None] / np.maximum(years, 1)
    signal = (average**2 - doubt * noise).mean(axis=1, keepdims=True).clip(min=0)
    return average * ratio(signal, signal + noise, 0.0)
