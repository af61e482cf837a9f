"""What events do to demand: sales on their days, against the ordinary sales around them.

A series leans on its product at other outlets, and that on all products, as far as its own evidence is thin.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.case.table import Array
from engine.history.arrays import mean, moving_level, ratio
from engine.history.events import Cover, Kind

_USUAL_EFFECT: dict[Kind, float] = {"own": 10.0, "holiday": 0.5, "near": 0.15}
"""How large an uplift is believed before any is seen."""
_USUAL_DIFFERENCE = 0.15
"""How far products, or outlets, differ in an event's effect, until they show otherwise."""
_LEAST_ORDINARY = 0.15


@dataclass(frozen=True)
class Effect:
    """By series, the `uplift` on a day of the event, and whether its outlet `was_closed` the last time."""

    uplift: Array
    was_closed: Array


Effects = dict[tuple[str, Kind], Effect]


def on_events(sold: Array, covers: Sequence[Cover]) -> Array:
    """The periods to leave out of the ordinary level. Where hardly any would be left, the events are the ordinary."""
    is_event = np.zeros(sold.shape, dtype=bool)
    for cover in covers:
        is_event[cover.cells] = True
    is_seen = ~np.isnan(sold)
    return is_event & (np.sum(is_seen & ~is_event, axis=1) > _LEAST_ORDINARY * is_seen.sum(axis=1))[:, None]


def baseline(ordinary: Array, index: Array, reach: int) -> Array:
    """What each period would have sold with no event, going by those on either side."""
    level = moving_level(ordinary, index, reach)
    if np.isnan(level).any():
        level = np.where(np.isnan(level), moving_level(ordinary, index, 4 * reach), level)
    return index * np.where(np.isnan(level), mean(ordinary / index, index)[:, None], level)


def learn(
    sold: Array, usual: Array, is_closed: Array, covers: Sequence[Cover], products: Array
) -> tuple[Effects, Array]:
    """Each name's effect, and the factor on each past period. Events that overlap are fitted in turn."""
    effects: Effects = {}
    factors, own = np.ones(sold.shape), [np.ones(len(cover.rows)) for cover in covers]
    is_ordinary = ~on_events(sold, covers)
    dispersion = mean(np.where(is_ordinary, ratio((sold - usual) ** 2, usual), np.nan), otherwise=1.0)
    dispersion = np.maximum(dispersion, 1e-4 * mean(usual, otherwise=1.0))
    for _ in range(3):
        for cover, factor in zip(covers, own, strict=True):
            others = factors[cover.cells] / factor
            without, figures = usual[cover.cells] * others, sold[cover.cells]
            is_seen = (without > 0) & ~np.isnan(figures)
            extra, evidence = (
                np.bincount(cover.rows, np.where(is_seen, values, 0.0), len(sold))
                for values in (cover.share * (figures - without), cover.share**2 * without)
            )
            was_closed = _was_closed(cover, is_closed)
            uplift = _pooled(ratio(extra, evidence, 0.0), ratio(evidence, dispersion, 0.0), products, cover.kind)
            if evidence.any() or was_closed.any():
                effects[cover.name, cover.kind] = Effect(uplift, was_closed)
            factor[:] = (1 + cover.share * uplift[cover.rows]).clip(min=0.01)
            factors[cover.cells] = others * factor
    return effects, factors


def _was_closed(cover: Cover, is_closed: Array) -> Array:
    """On a holiday the last time, or on every day of one of the case's own events."""
    counts = (np.diff(cover.rows, append=-1) != 0) | (cover.kind == "own")
    closed, days = (
        np.bincount(cover.rows, marks, len(is_closed)) for marks in (counts & is_closed[cover.cells], counts)
    )
    return np.asarray((closed == days) & (days > 0))


def _pooled(uplift: Array, precision: Array, products: Array, kind: Kind) -> Array:
    """Empirical Bayes in three steps: all series, each product, and each series."""
    size = max(1 + float(mean(uplift, precision, 0.0)), 0.3)
    precision = precision / size
    by_product = ratio(np.bincount(products, uplift * precision), np.bincount(products, precision), 0.0)
    within = _between(uplift - by_product[products], precision, int(np.count_nonzero(by_product)), size)
    weights = precision / (1 + within * precision)
    theirs = np.bincount(products, weights)
    by_product = ratio(np.bincount(products, uplift * weights), theirs, 0.0)
    among = _between(by_product - mean(by_product, theirs, 0.0), theirs, 1, size)
    weights = theirs / (1 + among * theirs)
    common = by_product @ weights / (weights.sum() + _USUAL_EFFECT[kind] ** -2)
    prior = (common + (by_product - common) * among * weights)[products]
    return np.asarray(prior + (uplift - prior) * within * precision / (1 + within * precision))


def _between(differences: Array, precision: Array, means: int, size: float) -> float:
    """The variance of true differences from some `means` (DerSimonian and Laird), leaning on the usual one."""
    freedom = int(np.count_nonzero(precision)) - means
    seen = max(differences**2 @ precision - freedom, 0) / precision.sum() if freedom > 0 else 0.0
    return float((seen * (freedom + means) + 2 * (_USUAL_DIFFERENCE * size) ** 2) / (max(freedom, 0) + 2))


def coming(covers: Sequence[Cover], effects: Effects, shape: tuple[int, int]) -> Array:
    """The factor on each coming period. A typed Uplift takes the place of a holiday's effect, but opens no shop."""
    factors, is_typed = np.ones(shape), np.zeros(shape, dtype=bool)
    for cover in covers:
        is_typed[cover.cells] |= ~np.isnan(cover.uplift)
    for cover in covers:
        effect = effects.get((cover.name, cover.kind)) or Effect(np.zeros(shape[0]), np.zeros(shape[0], dtype=bool))
        learnt = np.where(is_typed[cover.cells] & (cover.kind != "own"), 0.0, effect.uplift[cover.rows])
        uplift = np.where(np.isnan(cover.uplift), learnt, cover.uplift)
        is_closed = effect.was_closed[cover.rows] & np.isnan(cover.uplift)
        factors[cover.cells] *= (1 + uplift).clip(min=0) * ~is_closed
    return factors
