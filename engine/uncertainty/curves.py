"""How much a shelf can expect to sell, against how much it can expect to have left.

More is sold only if more is left over, since nobody knows which days will be busy. That holds for all of a shelf's
goods, which gives the lost sales, and for its oldest batches by themselves, which gives the waste.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from engine.case.table import Array
from engine.uncertainty.supply import NEVER, Shelves
from engine.uncertainty.trading import Day

ALL_BATCHES = np.inf
STEEPEST = 20.0
"""No piece gains more sales than this for each unit left over, which keeps the solvers' rounding errors small."""
_DEPTH = 2
"""The oldest batches get a curve of their own from so many periods before their last."""
_AT_RISK = 0.02


@dataclass(frozen=True)
class Fineness:
    """The chances of having some left at which a curve bends: for all the goods, and for the oldest."""

    sales: tuple[float, ...]
    waste: tuple[float, ...]


FINE = Fineness(
    (0.1, 0.25, 0.38, 0.5, 0.6, 0.7, 0.78, 0.85, 0.9, 0.94, 0.97, 0.99, 0.998), (0.02, 0.08, 0.18, 0.32, 0.5, 0.7, 0.95)
)
MEDIUM = Fineness((0.2, 0.5, 0.7, 0.8, 0.88, 0.94, 0.98, 0.998), (0.03, 0.15, 0.45, 0.9))
COARSE = Fineness((0.35, 0.75, 0.93, 0.995), (0.05, 0.35, 0.9))
_PIECES = len(FINE.sales)


@dataclass(frozen=True, eq=False)
class Curves:
    """For a `shelf` in a `period`, the goods that must be sold by `use_by` sell at most `sure`, and the `gains` of each
    of the `lengths` that is left over. `deviation` is that of demand less what is there.
    """

    shelf: Array
    period: Array
    use_by: Array
    deviation: Array
    sure: Array
    lengths: Array
    gains: Array

    @classmethod
    def joined(cls, parts: Iterable["Curves"]) -> "Curves":
        return cls(*map(np.concatenate, zip(*(vars(part).values() for part in parts), strict=True)))

    @classmethod
    def none(cls) -> "Curves":
        return cls(*np.zeros((2, 0), dtype=int), *np.zeros((3, 0)), *np.zeros((2, 0, _PIECES)))

    def take(self, rows: Array) -> "Curves":
        return Curves(*(values[rows] for values in vars(self).values()))

    def pieces(self, left: Array) -> Array:
        """What is left over at each curve, laid into its pieces in turn."""
        return np.clip(left[:, np.newaxis] - self.lengths.cumsum(axis=1) + self.lengths, 0, self.lengths)

    def most_sold(self, left: Array) -> Array:
        return self.sure + (self.gains * self.pieces(left)).sum(axis=1)


def curves_of(
    shelves: Shelves, days: list[Day], demand: Array, widths: Array, near: Fineness, far: Fineness
) -> Iterator[Curves]:
    """The curves of these days. Those that bear on goods that are committed now are `near`, and the rest `far`.

    A pool's shelves cannot borrow from each other, so its last day's demand is spread by its `widths` times as much.
    """
    rows, passed, of_batches = np.arange(len(demand)), dict[float, Array](), dict[float, list[Curves]]()
    committed = np.where(shelves.decided == 0, np.arange(demand.shape[1]), 0).max(axis=1)
    lives = np.where(shelves.decided != NEVER, shelves.use_by - np.arange(demand.shape[1]), 0).max(axis=1)
    depths = np.where(shelves.freshest_first > 0, np.where(np.isinf(lives), _DEPTH, np.maximum(lives, _DEPTH)), _DEPTH)
    for period, day in enumerate(days):
        mean, wanted, there = shelves.mean[:, period], demand[:, period], sum(day.batches.values(), 0 * day.lost)
        spread = np.maximum(mean[:, np.newaxis] + (wanted - mean[:, np.newaxis]) * widths[:, [period]], 0)
        spread -= spread.mean(axis=1, keepdims=True) - wanted.mean(axis=1, keepdims=True)
        last = min(period + int(depths.max()), len(days) - 1)
        for use_by in (*range(period, last + 1), ALL_BATCHES):
            old = sum((goods for batch, goods in day.batches.items() if batch <= use_by), 0 * there)
            taken_fresh = np.minimum(shelves.freshest_first[:, np.newaxis] * wanted, there - old)
            is_renewed = (shelves.decided[:, period] != NEVER) & (shelves.use_by[:, period] <= use_by)
            position = old - passed.get(use_by, 0.0) * ~is_renewed[:, np.newaxis]
            passed[use_by] = np.maximum(wanted - taken_fresh - position, 0)
            is_all = use_by == ALL_BATCHES
            is_near = (period if is_all else use_by - _DEPTH - 1) <= committed + is_all
            is_wanted = (mean > 0) & (is_all | (use_by - period <= depths))
            found = []
            for own, fineness in ((is_wanted & is_near, near), (is_wanted & ~is_near, far)):
                seen = (spread - taken_fresh)[own], (mean - taken_fresh.mean(axis=1))[own]
                shape = _shape(position[own], *seen, fineness.sales if is_all else fineness.waste)
                found.append(Curves(rows[own], np.full(own.sum(), period), np.full(own.sum(), float(use_by)), *shape))
            curves = Curves.joined(found)
            if is_all or use_by == period:
                yield curves
            else:
                of_batches.setdefault(use_by, []).append(curves)
            if use_by == period:
                # The days before matter only if a plan with a day's more stock could be left with some.
                is_at_risk = (position > wanted - taken_fresh - mean[:, np.newaxis]).mean(axis=1) > _AT_RISK
                is_at_risk |= (period <= committed + _DEPTH) | (mean == 0)
                yield from (each.take(is_at_risk[each.shelf]) for each in of_batches.pop(use_by, []))


def _shape(position: Array, seen: Array, mean: Array, chances: tuple[float, ...]) -> tuple[Array, Array, Array, Array]:
    """Move every draw's `position`, which is below 0 by any demand that it has already missed, up or down alike."""
    errors = np.sort(seen - position, axis=1)
    shifts = errors[:, (np.array(chances) * errors.shape[1]).astype(int)]
    there, sold = np.zeros((2, len(mean), _PIECES + 1))
    for piece in range(len(chances)):
        goods = np.maximum(position + shifts[:, [piece]], 0)
        there[:, piece + 1 :] = goods.mean(axis=1, keepdims=True)
        sold[:, piece + 1 :] = (mean - np.maximum(seen - goods, 0).mean(axis=1))[:, np.newaxis]
    sold = np.maximum.accumulate(np.clip(sold, 0, there), axis=1)
    lengths, more = np.diff(np.maximum.accumulate(there - sold, axis=1), axis=1), np.diff(sold, axis=1)
    is_piece = lengths > 1e-6 * np.abs(mean[:, np.newaxis])
    gains = np.minimum.accumulate(
        np.where(is_piece, more / np.where(is_piece, lengths, 1), STEEPEST).clip(max=STEEPEST), axis=1
    )
    lengths = lengths * (is_piece & (gains > 1e-6))
    return errors.std(axis=1), np.maximum(sold[:, -1] - (gains * lengths).sum(axis=1), 0), lengths, gains
