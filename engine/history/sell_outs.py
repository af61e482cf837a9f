"""Demand where a product sold out: what it was on average, given that it was at least the sales."""

import math

import numpy as np

from engine.case.table import Array
from engine.history.arrays import mean, ratio
from engine.history.spread import POWER

_SCORES = np.linspace(-8, 8, 321)
_HAZARDS = np.array([math.sqrt(2 / math.pi) * math.exp(-z * z / 2) / math.erfc(z / math.sqrt(2)) for z in _SCORES])


def beyond(sold: Array, is_cut: Array, demand: Array, doubt: Array, expected: Array) -> tuple[Array, Array]:
    """One step of expectation-maximisation: the mean and variance of each period's demand, from those so far.

    Demand is gamma, so its cube root is about normal (Wilson and Hilferty), and that is cut off below at the sales.
    """
    noise = mean(ratio((demand - expected) ** 2 + doubt, expected**POWER), otherwise=0.0)
    is_cut = is_cut & (expected > 0)
    rows, level = np.nonzero(is_cut)[0], expected[is_cut]
    are_whole = np.all(np.nan_to_num(sold) % 1 == 0, axis=1)
    ninth = (noise[rows] * level ** (POWER - 2)).clip(1e-6, 4) / 9
    centre, scale = 1 - ninth, np.sqrt(ninth)
    score = ((np.cbrt((sold[is_cut] - 0.5 * are_whole[rows]) / level) - centre) / scale).clip(-8, 8)
    hazard = np.interp(score, _SCORES, _HAZARDS)
    moments = [np.ones(len(rows)), hazard]
    for power in range(2, 7):
        moments.append((power - 1) * moments[-2] + score ** (power - 1) * hazard)
    first, second = (
        sum(math.comb(power, k) * centre ** (power - k) * scale**k * moments[k] for k in range(power + 1))
        for power in (3, 6)
    )
    demand, doubt = sold.copy(), np.zeros(sold.shape)
    demand[is_cut], doubt[is_cut] = np.maximum(level * first, sold[is_cut]), level**2 * (second - first**2)
    return demand, doubt.clip(min=0)
