"""How far sales may fall from their forecast, going by the errors that the same method made in the past."""

from dataclasses import dataclass

import numpy as np

from engine.case.table import Array
from engine.history.arrays import count, mean, moving_sum, quantile, ratio, recency
from engine.history.sales import Step
from engine.history.seasons import ORDINARY_SCATTER
from engine.history.smoothing import Path

Z = 1.645
"""The 95th percentile of the normal distribution."""
POWER = 1.25
"""The variance of sales grows as this power of their size: between counting noise, 1, and a fixed share, 2."""
_BLOCK: dict[Step, int] = {"day": 14, "week": 4, "month": 3}
_ORDINARY_DRIFT = 0.08
_DRIFT_GROWTH = 0.7
"""Drift grows as this power of the lead. A random walk has 1, but sales tend to come back."""
_PRIOR_PERIODS = 3
_MEMORY: dict[Step, int] = {"day": 30, "week": 39, "month": 36}
"""The half-life of past errors."""


@dataclass(frozen=True)
class Spread:
    """For each series, `noise` scales the variance of one period, and `drift` is the relative variance of its level
    over the next `block` periods. Noise evens out over a span of periods, and drift does not.
    """

    noise: Array
    drift: Array
    block: int

    def variance(self, expected: Array, parts: Array, leads: Array, spans: Array) -> Array:
        """The variance of each span's sales, from pieces of time. Each is a part of a period that lies `leads` ahead
        and would sell `expected` as a whole. `spans` says which pieces are in each span.
        """
        shares = spans * parts[:, None]
        growth = (2 * ratio(leads @ shares, shares.sum(axis=0), 0.0) / (self.block - 1)) ** _DRIFT_GROWTH
        noise = self.noise[:, None] * (expected**POWER @ shares)
        return noise + self.drift[:, None] * growth * (expected @ shares) ** 2


def measure_spread(
    sold: Array, doubt: Array, index: Array, fitted: Array, path: Path, step: Step, are_whole: Array
) -> Spread:
    """`doubt` is the variance of a figure that was made up for a sell-out. `fitted` counts the seasonal figures behind
    each series' `index`. They were fitted to these same sales.
    """
    weights = recency(sold.shape[1], _MEMORY[step])
    flattery = ((count(sold) + fitted) / np.maximum(count(sold) - fitted / 2, 1)).clip(1, 2)
    noise = _noise(sold, index, path, weights, flattery, are_whole)
    unseen = mean(ratio(doubt, (path.level * index) ** POWER), weights, 0.0)
    return Spread(noise + unseen, _drift(sold, index, path, weights, noise, _BLOCK[step]), _BLOCK[step])


def _noise(sold: Array, index: Array, path: Path, weights: Array, flattery: Array, are_whole: Array) -> Array:
    """From the errors one period ahead. A short history leans on ordinary scatter, and on Poisson's for whole units."""
    size = np.nan_to_num(path.level[:, -1])
    least = np.where(are_whole, size / 10, 0.0)  # A forecast next to nothing would make one sale a huge error.
    expected = np.maximum(path.past(1), least[:, None]) * index
    errors = ratio(sold - expected, expected ** (POWER / 2))
    ordinary = ratio((ORDINARY_SCATTER * size) ** 2 + np.where(are_whole, size, 0.0), size**POWER, 0.0)
    return _with_prior(_mean_square(errors, weights) * flattery, count(errors), ordinary)


def _drift(sold: Array, index: Array, path: Path, weights: Array, noise: Array, block: int) -> Array:
    """From the relative errors in the total of the next `block` periods, less what noise accounts for."""
    level, seen = path.past(1), np.where(np.isnan(sold), 0.0, index)
    expected = level * moving_sum(seen, 0, block - 1)
    expected[:, max(sold.shape[1] - block + 1, 0) :] = np.nan
    errors = ratio(moving_sum(sold, 0, block - 1) - expected, expected)
    from_noise = noise[:, None] * ratio(level**POWER * moving_sum(seen**POWER, 0, block - 1), expected**2)
    excess = (_mean_square(errors, weights) - mean(from_noise, weights)).clip(min=0)
    return _with_prior(excess, count(errors) / block, _ORDINARY_DRIFT**2)


def _mean_square(errors: Array, weights: Array) -> Array:
    """Of each row, with the worst twentieth cut down: those lie outside low and high anyway."""
    sizes = np.abs(errors)
    return mean(np.minimum(sizes, 1.25 * quantile(sizes, 0.95)[:, None]) ** 2, weights)


def _with_prior(estimate: Array, evidence: Array, prior: Array | float) -> Array:
    return (np.nan_to_num(estimate) * evidence + prior * _PRIOR_PERIODS) / (evidence + _PRIOR_PERIODS)


def triples(expected: Array, variance: Array, are_whole: Array) -> tuple[Array, Array, Array]:
    """Low, likely and high, such that (low + 2 likely + high) / 4 is `expected`.

    Low and high are percentiles of a gamma distribution (Wilson and Hilferty's approximation), in whole units where
    sales are. No triple can have a high above four times its crisp value, so a very slow seller's is cut to that.
    """
    scatter = ratio(np.sqrt(variance), expected, 0.0).clip(max=2.5)
    low, high = (expected * (1 - scatter**2 / 9 + z * scatter / 3).clip(min=0) ** 3 for z in (-Z, Z))
    low = np.where(are_whole[:, None], np.rint(low), low)
    high = np.where(are_whole[:, None], np.rint(high).clip(min=1), high).clip(max=4 * expected)
    # Likely must lie between the two. Where it would not, the range widens.
    low = np.minimum(low, (4 * expected - high) / 3).clip(0, expected)
    high = np.maximum(high, (4 * expected - low) / 3)
    return low, ((4 * expected - low - high) / 2).clip(low, high), high
