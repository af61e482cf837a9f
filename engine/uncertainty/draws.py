"""Random demand with a given mean and deviation."""

from functools import cache
from statistics import NormalDist

import numpy as np

from engine.case.table import Array

_LARGEST_COUNT, _MOST_UNITS = 3.0, 60
"""Up to this mean, whole units are drawn as counts, of which there are never more than so many."""


def draw_demand(mean: Array, deviation: Array, is_whole: Array, paths: int, random: np.random.Generator) -> Array:
    """Independent draws for each figure, along a new last axis. Each figure gets one from every stratum of chance.

    Demand is gamma, and rounded where units are whole. A slow seller's is a Poisson or negative binomial count.
    """
    shape, is_whole = mean.shape, np.broadcast_to(is_whole, mean.shape).ravel()
    mean, deviation = mean.ravel(), deviation.ravel()
    draws, is_random = np.repeat(mean[:, np.newaxis], paths, axis=1), (deviation > 0) & (mean > 0)
    is_count = is_random & is_whole & (mean <= _LARGEST_COUNT) & (deviation**2 >= 0.999 * mean)
    draws[is_count] = _counts(mean[is_count], deviation[is_count], paths)
    is_gamma = is_random & ~is_count
    draws[is_gamma] = _gamma(mean[is_gamma], deviation[is_gamma], paths)
    is_rounded = is_gamma & is_whole & (deviation > 0.4)  # Rounding a narrower spread would move its mean.
    draws[is_rounded] = np.rint(draws[is_rounded])
    return random.permuted(draws, axis=1).reshape(*shape, paths)


def _strata(paths: int) -> Array:
    return (np.arange(paths) + 0.5) / paths


@cache
def _normal_scores(paths: int) -> Array:
    scores = np.array([NormalDist().inv_cdf(chance) for chance in _strata(paths)])
    return scores / scores.std()


def _gamma(mean: Array, deviation: Array, paths: int) -> Array:
    """Wilson and Hilferty's approximation, brought to the exact mean."""
    scatter = np.minimum(deviation / mean, 2.5)[:, np.newaxis]
    shapes = np.maximum(1 - scatter**2 / 9 + _normal_scores(paths) * scatter / 3, 0) ** 3
    return shapes * (mean / shapes.mean(axis=1))[:, np.newaxis]


def _counts(mean: Array, deviation: Array, paths: int) -> Array:
    excess = np.maximum(1 - mean / deviation**2, 1e-9)
    size = mean * (1 - excess) / excess
    chance = np.exp(size * np.log1p(-excess))
    counts, so_far = np.zeros((len(mean), paths)), chance
    for count in range(_MOST_UNITS):
        if not (is_more := so_far[:, np.newaxis] < _strata(paths)).any():
            break
        chance = chance * excess * (size + count) / (count + 1)
        counts, so_far = counts + is_more, so_far + chance
    return counts
