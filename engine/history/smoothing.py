"""The level and trend of sales: several exponential smoothers, weighted by how well each has forecast lately."""

from dataclasses import dataclass

import numpy as np

from engine.case.table import Array
from engine.history.arrays import mean, ratio


@dataclass(frozen=True)
class Smoothers:
    """`flat` and `sloped` are half-lives in periods: of weighted means, and of weighted straight lines.

    Each smoother is judged by its forecasts `lead` periods ahead, with errors fading at the half-life `memory`.
    `sharpness` favours the better ones: 0 gives a plain mean, and 0.5 their likelihoods. A slope fades by `damping`.
    """

    flat: tuple[float, ...]
    sloped: tuple[float, ...]
    lead: int
    memory: float
    sharpness: float
    damping: float


SMOOTHERS = {
    "day": Smoothers((3, 7, 14, 28, 90), (21, 60), 4, 60, 0.15, 0.98),
    "week": Smoothers((2, 4, 8, 16, 52), (16,), 2, 26, 0.05, 0.95),
    "month": Smoothers((0.7, 1.5, 3, 6, 12), (5, 12), 1, 24, 0.15, 0.95),
}
_CAUTION = 20
"""How strongly a slow seller favours the smoothers with a long memory."""
_RIDGE = 0.1
"""Holds a slope back until the history is about as long as its half-life."""


@dataclass(frozen=True)
class Path:
    """The level and slope of each series as they stood after each period. NaN before its first figure."""

    level: Array
    slope: Array
    damping: float

    def ahead(self, leads: Array) -> Array:
        """The level of each series so many periods after the last."""
        return _projected(self.level[:, -1:], self.slope[:, -1:], leads, self.damping)

    def past(self, lead: int) -> Array:
        """What was forecast for each past period, `lead` periods before it."""
        forecasts = _projected(self.level, self.slope, lead, self.damping)
        return np.pad(forecasts, ((0, 0), (lead, 0)), constant_values=np.nan)[:, :-lead]


def _projected(level: Array, slope: Array, leads: Array | int, damping: float) -> Array:
    """A falling trend takes away at most three quarters of the level."""
    return np.maximum(level + slope * damping * (1 - damping**leads) / (1 - damping), level / 4)


def smooth(sold: Array, index: Array, smoothers: Smoothers) -> Path:
    """Follow `sold / index` through time. A period counts in proportion to its index, and not at all if NaN."""
    exposure = np.where(np.isnan(sold), 0.0, index)
    fits = _Fits(len(sold), smoothers)
    level, slope = np.empty(sold.shape), np.empty(sold.shape)
    losses, judged = np.zeros(fits.shape), np.zeros(len(sold))
    fading = 0.5 ** (1 / smoothers.memory)
    trust = fits.trust(1 / mean(np.sign(sold), otherwise=1.0).clip(min=0.01) - 1)
    forecasts: list[Array] = []
    for period, (figures, exposures) in enumerate(zip(np.nan_to_num(sold).T, exposure.T, strict=True)):
        if period >= smoothers.lead:
            errors = figures - exposures * forecasts.pop(0)
            is_judged = (exposures > 0) & ~np.isnan(errors[0])
            losses = fading * losses + np.where(is_judged, errors**2 / index[:, period], 0.0)
            judged = fading * judged + np.where(is_judged, 1.0, 0.0)
        levels, slopes = fits.add(figures, exposures)
        forecasts.append(_projected(levels, slopes, smoothers.lead, smoothers.damping))
        weights = ratio(losses.min(axis=0), losses, 1.0) ** (smoothers.sharpness * judged) * trust
        weights /= weights.sum(axis=0)
        level[:, period], slope[:, period] = (weights * levels).sum(axis=0), (weights * slopes).sum(axis=0)
    return Path(level, slope, smoothers.damping)


class _Fits:
    """Discounted least squares for every smoother and series at once, kept as running sums over each figure's age."""

    def __init__(self, series: int, smoothers: Smoothers) -> None:
        half_lives = np.array(smoothers.flat + smoothers.sloped)[:, None]
        self.shape = (len(half_lives), series)
        self.fading = 0.5 ** (1 / half_lives)
        is_sloped = np.arange(len(half_lives))[:, None] >= len(smoothers.flat)
        self.ridge = np.where(is_sloped, _RIDGE * half_lives**3, np.inf)
        self.unsteadiness = np.where(is_sloped, 3, 1) * (1 - self.fading)
        self.weight, self.age, self.age_squared, self.sold, self.sold_age = np.zeros((5, *self.shape))

    def trust(self, rarity: Array) -> Array:
        """A short memory holds too few of a slow seller's sales. `rarity` is its odds against a sale."""
        variance = self.unsteadiness * rarity
        return np.exp(-_CAUTION * (variance - variance.min(axis=0)))

    def add(self, figures: Array, exposures: Array) -> tuple[Array, Array]:
        """Take in one more period, and give each smoother's level and slope."""
        self.age_squared = self.fading * (self.age_squared + 2 * self.age + self.weight)
        self.age = self.fading * (self.age + self.weight)
        self.sold_age = self.fading * (self.sold_age + self.sold)
        self.weight = self.fading * self.weight + exposures
        self.sold = self.fading * self.sold + figures
        average, mean_age = ratio(self.sold, self.weight), ratio(self.age, self.weight)
        slopes = (average * self.age - self.sold_age) / (self.age_squared - mean_age * self.age + self.ridge)
        return np.maximum(average + slopes * mean_age, average / 4), slopes
