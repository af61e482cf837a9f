"""Shelves that are topped up by a plain rule, played against many draws of demand at once.

The plan does not follow this rule. It only shows how far each shelf's stock will stray from what is expected, given
that the manager plans again.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.case.network.shelf import Shelf
from engine.case.table import Array, Table
from engine.uncertainty.supply import NEVER, Shelves

BUFFERS = np.linspace(-1.3, 2.6, 7)
"""The buffers that are tried, in standard deviations."""
_TUNING_PATHS = 192


@dataclass(frozen=True, eq=False)
class Day:
    """One period, by shelf and draw: what `arrived`, the opening `batches`, and `lost`, `wasted` and `kept`."""

    arrived: Array
    batches: dict[float, Array]
    lost: Array
    wasted: Array
    kept: Array


def cover(shelves: Shelves) -> tuple[Array, Array]:
    """For each arrival, the mean demand until the next one, and the deviation of all demand since it was decided."""
    rows, periods = np.arange(len(shelves.mean))[:, np.newaxis], np.arange(shelves.mean.shape[1])
    arrivals = np.where(shelves.decided != NEVER, periods, len(periods))
    following = np.minimum.accumulate(np.roll(arrivals, -1, axis=1)[:, -2::-1], axis=1)[:, ::-1]
    following = np.column_stack([following, np.full(len(rows), len(periods))])
    end = np.clip(shelves.use_by + 1, periods, following).astype(int)
    start = np.clip(2 * periods - shelves.use_by, shelves.decided, periods).clip(0).astype(int)
    mean, variance = (np.pad(each.cumsum(axis=1), ((0, 0), (1, 0))) for each in (shelves.mean, shelves.variance))
    return mean[rows, end] - mean[:, :-1], np.sqrt(np.maximum(variance[rows, end] - variance[rows, start], 0))


def trade(shelves: Shelves, receipts: Table, demand: Array, buffers: Array) -> Iterator[Day]:
    """`demand` is by shelf, period and draw, and `buffers` by shelf and draw.

    Each order brings its shelf, as it is expected to be by then, up to the cover and a buffer.
    """
    (mean, deviation), rows = cover(shelves), len(demand)
    spoilage, freshest = shelves.spoilage_rate[:, np.newaxis], shelves.freshest_first[:, np.newaxis]
    coming = [Shelf() for _ in range(demand.shape[1])]
    for period, use_by in sorted(set(zip(receipts["period"].tolist(), receipts["use_by"].tolist(), strict=True))):
        goods = receipts.take((receipts["period"] == period) & (receipts["use_by"] == use_by))
        if period < len(coming):
            quantities = np.bincount(goods["shelf"], goods["quantity"], rows)[:, np.newaxis]
            coming[period].put(use_by if use_by < len(coming) else np.inf, quantities)

    shelf, nothing = Shelf(), np.zeros(demand[:, 0].shape)
    for today in range(len(coming)):
        expected, is_due = shelf.joined(Shelf()), shelves.decided == today
        for period in range(today, np.flatnonzero(is_due.any(axis=0)).max(initial=-1) + 1):
            expected = expected.joined(coming[period])
            level = (mean + shelves.safety_stock)[:, [period]] + buffers * deviation[:, [period]]
            wanted = np.maximum(level - expected.total, 0)
            for use_by in np.unique(shelves.use_by[is_due[:, period], period]).tolist():
                order = wanted * (is_due[:, period] & (shelves.use_by[:, period] == use_by))[:, np.newaxis]
                coming[period].put(use_by, order)
                expected.put(use_by, order)
            expected.sell(shelves.mean[:, [period]], freshest)
            expected.close(period, spoilage)
        shelf = shelf.joined(coming[today])
        batches = {use_by: quantity + nothing for use_by, quantity in shelf.batches.items()}
        lost = shelf.sell(demand[:, today], freshest)
        spoiled, expired = shelf.close(today, spoilage)
        yield Day(
            coming[today].total + nothing, batches, lost + nothing, spoiled + expired + nothing, shelf.total + nothing
        )
        coming[today] = Shelf()


def best_buffers(shelves: Shelves, receipts: Table, demand: Array) -> Array:
    """For each shelf, the buffer at which the rule costs least. Goods that are left at the end keep their worth."""
    paths = min(demand.shape[2] // 2, _TUNING_PATHS)
    tiled, buffers = np.tile(demand[:, :, :paths], len(BUFFERS)), np.repeat(BUFFERS, paths)
    lost, wasted, kept = totals = np.zeros((3, len(demand), len(BUFFERS)))
    first = np.argmax(shelves.decided != NEVER, axis=1)
    for period, day in enumerate(trade(shelves, receipts, tiled, buffers)):
        amounts = day.lost * (period >= first)[:, np.newaxis], day.wasted, day.kept
        totals += np.reshape(amounts, (*totals.shape, paths)).mean(axis=3)
    wanted = (shelves.mean * (np.arange(demand.shape[1]) >= first[:, np.newaxis])).sum(axis=1)
    costs = (
        (shelves.shortage_cost - shelves.unit_cost) * lost.T
        + shelves.service_penalty * np.maximum(lost.T - (1 - shelves.service_level) * wanted, 0)
        + (shelves.unit_cost + shelves.disposal_cost) * wasted.T
        + (shelves.holding_cost + 1e-4 * shelves.shortage_cost) * kept.T
    )
    # The lowest point of the parabola through the best three.
    best = np.argmin(costs, axis=0)
    middle = best.clip(1, len(BUFFERS) - 2)
    below, at, above = (np.take_along_axis(costs, middle[np.newaxis] + step, axis=0)[0] for step in (-1, 0, 1))
    shift = np.where(best == middle, (below - above) / (2 * (below + above - 2 * at) + 1e-12), 0.0)
    return (BUFFERS[best] + shift * (BUFFERS[1] - BUFFERS[0]))[:, np.newaxis]


def displaced(shelves: Shelves, days: list[Day], demand: Array) -> Array:
    """By shelf and period, the waste that one more unit of fresh stock at closing stands for.

    A customer who takes a fresh unit leaves an old one to expire.
    """
    shares = []
    for period, day in enumerate(days):
        old, wanted = day.batches.get(period, 0 * day.lost), demand[:, period]
        fresh = sum(day.batches.values(), 0 * old) - old
        displaces = ((shelves.freshest_first[:, np.newaxis] * wanted > fresh) & (wanted < fresh + old)).mean(axis=1)
        shares.append(displaces / (displaces + (day.kept > 0).mean(axis=1) + 1e-9))
    return np.transpose(shares)
