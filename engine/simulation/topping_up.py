"""What any way of ordering needs each morning: the stock that it can expect, and quantities that it can ask for."""

from collections.abc import Callable, Iterable

import numpy as np

from engine.case.network.shelf import Shelf
from engine.case.table import MISSING, Array, Table
from engine.simulation.business import Business
from engine.uncertainty.supply import Supply


def look_ahead(
    business: Business, supply: Supply, mean: Array, last: int, top_up: Callable[[int, Array], Array]
) -> None:
    """Play on from today to the `last` period, as if each shelf and pool sold its `mean`, by period of the plan.

    `top_up` is told what each can expect to have in a period, and returns what it has just asked for on top.
    """
    shelves, today = supply.shelves, business.period
    expected = _by_shelf(supply, enumerate(business.shelves), business.paths)
    coming = [_by_shelf(supply, business.arriving(period), business.paths) for period in range(today, last + 1)]
    for period, goods in enumerate(coming, today):
        expected = expected.joined(goods)
        added = top_up(period, expected.total + np.zeros((supply.count, business.paths)))
        lasts = np.maximum(shelves.use_by[:, period], period)
        for use_by in np.unique(lasts[added.any(axis=1)]).tolist():
            expected.put(use_by, added * (lasts == use_by)[:, np.newaxis])
        expected.sell(mean[:, [period]], shelves.freshest_first[:, np.newaxis])
        expected.close(period, shelves.spoilage_rate[:, np.newaxis])


def _by_shelf(supply: Supply, by_site: Iterable[tuple[int, Shelf]], paths: int) -> Shelf:
    """The goods of each shelf, and of each pool with its centres. The last row is for all that belongs to neither."""
    products, totals = len(supply.network.products), dict[float, Array]()
    for site, goods in by_site:
        for use_by, quantities in goods.batches.items():
            total = totals.setdefault(use_by, np.zeros((supply.count + 1, paths)))
            for row in ("shelf", "pool"):
                total[supply.pairs[row][site * products : (site + 1) * products]] += quantities
    shelf = Shelf()
    shelf.batches = {use_by: total[:MISSING] for use_by, total in totals.items()}
    return shelf


def shelf_of(supply: Supply, goods: Table) -> Array:
    """What each of these arrivals tops up: its own shelf, or at a centre or a point its pool."""
    pair = supply.pairs.find(goods)
    return np.where(supply.pairs["shelf"][pair] != MISSING, supply.pairs["shelf"][pair], supply.pairs["pool"][pair])


def orderable(offers: Table, wanted: Array, is_whole: Array) -> Array:
    """By offer and draw, the nearest quantity that the supplier takes."""
    pack, least, most = (offers[field][:, np.newaxis] for field in ("order_multiple", "minimum_order", "capacity"))
    quantity = nearest(np.where(wanted < least / 2, 0.0, np.maximum(wanted, least)), pack, is_whole[offers["product"]])
    size = np.where(pack > 0, pack, np.nan)
    quantity = np.where((quantity > 0) & (quantity < least), np.fmax(size * np.ceil(least / size), least), quantity)
    quantity = np.minimum(quantity, np.fmin(size * np.floor(most / size), most))
    return np.where(quantity >= least, quantity, 0.0)


def nearest(wanted: Array, sizes: Array, is_whole: Array) -> Array:
    """In whole packs or crates of these sizes, or else in whole units where goods are counted."""
    sizes = np.where(sizes > 0, sizes, np.where(is_whole, 1.0, np.nan)[:, np.newaxis])
    return np.maximum(np.where(np.isnan(sizes), wanted, sizes * np.round(wanted / sizes)), 0)
