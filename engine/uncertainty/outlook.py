"""All that the model and the audit need to know of random demand. It depends on the network alone, and is seeded."""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from engine.case.network import Network
from engine.case.table import MISSING, Array, Table
from engine.uncertainty.curves import ALL_BATCHES, COARSE, FINE, MEDIUM, Curves, curves_of
from engine.uncertainty.draws import draw_demand
from engine.uncertainty.supply import Supply
from engine.uncertainty.trading import best_buffers, displaced, trade

_SEED = 2014
_BY_NODES = {150: (2048, FINE, MEDIUM), 2500: (512, MEDIUM, COARSE), np.inf: (96, MEDIUM, COARSE)}
"""Under the most shelves × periods that they serve: the draws, and the fineness of the near and the far curves."""
_AT_ONCE = 1_500_000
"""Draws of demand that are in memory together."""


@dataclass(frozen=True, eq=False)
class Outlook:
    """The plain rule expects what is `there`, `lost` and `displaced` by shelf and period, and the `closing` stock."""

    supply: Supply
    curves: Curves
    there: Array
    lost: Array
    displaced: Array
    closing: Array

    @cached_property
    def rows(self) -> Table:
        """The curves by node, with their `curve` and last `batch`. A pool's stand at its first shelf."""
        supply, curves, network = self.supply, self.curves, self.supply.network
        pair = np.zeros(supply.count, dtype=int)
        pair[supply.pairs["pool"][supply.members[::-1]]] = supply.members[::-1]
        pair[: len(supply.own)] = supply.own
        return (
            supply.pairs.take(pair[curves.shelf])
            .assign(
                curve=np.arange(len(curves.shelf)),
                period=curves.period,
                batch=np.minimum(curves.use_by, len(network.names["batch"]) - 1).astype(int),
                is_all=curves.use_by == ALL_BATCHES,
                is_pool=curves.shelf >= len(supply.own),
            )
            .keyed(("site", "product", "period"))
        )

    @cached_property
    def members(self) -> Table:
        """Each `curve` with each node whose goods it counts: its shelves, and the centres of a pool at the last time
        that they could still send goods to be sold in the curve's `sale_period`.
        """
        supply, curves, pairs = self.supply, self.curves, self.supply.pairs
        names = {**pairs.names, "shelf": ("",) * supply.count}
        both = Table.stacked(
            [pairs.assign(shelf=pairs[row]) for row in ("shelf", "pool")], (*pairs.keys, "shelf", "sells")
        )
        curve, member = Table(names, ("shelf",), {"shelf": curves.shelf}).join(both, ("shelf",))
        rows, period = both.take(member), curves.period[curve]
        last = (supply.on_shelf[pairs.find(rows)] <= period[:, np.newaxis]).sum(axis=1) - 1
        rows = rows.assign(curve=curve, period=last, sale_period=period, last_batch=self.rows["batch"][curve])
        return rows.keyed(("site", "product", "period")).take(last >= 0)

    def among(self, goods: Table, *, sold: bool) -> tuple[Array, Array]:
        """Each curve with each row of batches that it counts: at its shelves alone, if they are `sold`."""
        members = self.members.take(self.members["sells"]) if sold else self.members
        member, row = members.join(goods, members.keys)
        batch = goods["batch"][row]
        counts = (members["sale_period"][member] <= batch) & (batch <= members["last_batch"][member])
        return members["curve"][member[counts]], row[counts]

    def totals(self, goods: Table, quantities: Array, *, sold: bool) -> Array:
        curve, row = self.among(goods, sold=sold)
        return np.bincount(curve, quantities[row], len(self.rows)).astype(float)

    @cached_property
    def losses(self) -> Table:
        """The nodes that lose at least a `share` of what a `curve` for all batches leaves of its `demand` unsold."""
        nodes, members = self.supply.network.nodes, self.members
        members = members.take(members["sells"] & self.rows["is_all"][members["curve"]])
        node, demand = nodes.find(members), self.supply.shelves.mean[self.curves.shelf, self.curves.period]
        own = np.where(self.rows["is_pool"][members["curve"]], nodes["forecast"][node], nodes["demand"][node])
        demand = demand[members["curve"]]
        return members.assign(node=node, demand=demand, share=own / demand).take(own > 0)

    def by_node(self, by_shelf: Array) -> Array:
        """A figure by shelf and period, as one by node."""
        supply = self.supply
        figures = np.zeros((len(supply.pairs), supply.network.periods))
        figures[supply.own] = by_shelf[: len(supply.own), : supply.network.periods]
        return figures.ravel()

    def at_nodes(self, by_curve: Array, curves: Array) -> Array:
        """The total of a figure over the masked curves at each node."""
        return self.supply.network.nodes.total(self.rows.take(curves), by_curve[curves])

    @cached_property
    def deviation(self) -> Array:
        """By node, that of its demand less what is on its shelf."""
        return self.at_nodes(self.curves.deviation, self.rows["is_all"] & ~self.rows["is_pool"])

    @cached_property
    def is_committed(self) -> Array:
        """By node, whether no later plan can bring it anything."""
        return self.by_node(np.maximum.accumulate(self.supply.shelves.decided, axis=1) <= 0) > 0


@lru_cache(maxsize=4)
def outlook_of(network: Network) -> Outlook:
    supply, periods = Supply(network), network.periods
    paths, near, far = next(each for most, each in _BY_NODES.items() if len(supply.own) * periods <= most)
    order = np.argsort(network.products["shelf_life"], kind="stable")  # Alike lives make for fewer batches.
    sizes = np.bincount(supply.shelves.product, minlength=len(order))[order].cumsum() * len(supply.like) * paths
    there, lost, left_to_expire = np.zeros((3, supply.count, periods))
    closing, parts, random = np.zeros(supply.count), [], np.random.default_rng(_SEED)
    for group in np.unique(sizes // _AT_ONCE):
        rows = np.flatnonzero(np.isin(supply.shelves.product, order[sizes // _AT_ONCE == group]))
        shelves, receipts = supply.shelves.take(rows), supply.receipts.take(np.isin(supply.receipts["shelf"], rows))
        if not len(rows):
            continue
        receipts = receipts.assign(shelf=np.searchsorted(rows, receipts["shelf"]))
        demand, widths = _demand(supply, rows, paths, random)
        days = list(trade(shelves, receipts, demand, best_buffers(shelves, receipts, demand)))
        there[rows] = np.transpose([sum(day.batches.values(), 0 * day.lost).mean(axis=1) for day in days[:periods]])
        lost[rows] = np.transpose([day.lost.mean(axis=1) for day in days[:periods]])
        left_to_expire[rows] = displaced(shelves, days[:periods], demand)
        on_the_way = sum(day.arrived.mean(axis=1) for day in days[periods : periods + int(network.longest_transit)])
        closing[rows] = days[periods - 1].kept.mean(axis=1) + on_the_way * (rows >= len(supply.own))
        curves = curves_of(shelves, days[:periods], demand, widths, near, far)
        parts += [replace(each, shelf=rows[each.shelf]) for each in curves]
    return Outlook(
        supply, _needed(supply, Curves.joined(parts or [Curves.none()])), there, lost, left_to_expire, closing
    )


def _demand(supply: Supply, rows: Array, paths: int, random: np.random.Generator) -> tuple[Array, Array]:
    """Draws for these shelves and pools, and by how much each one's last day must be spread."""
    network, nodes, shelves = supply.network, supply.network.nodes, supply.shelves
    own = rows[rows < len(supply.own)]
    forecast, booked, deviation = (
        supply.by_pair(nodes[name])[supply.own[own]][:, supply.like] for name in ("forecast", "booked", "deviation")
    )
    is_whole = network.products["is_whole"][shelves.product[own], np.newaxis]
    demand = np.zeros((len(rows), len(supply.like), paths))
    demand[: len(own)] = draw_demand(forecast, deviation, is_whole, paths, random) + booked[:, :, np.newaxis]

    # A shelf's stock strays by all the demand since its last arrival was decided.
    periods, since = np.arange(len(supply.like)), np.maximum.accumulate(shelves.decided[own], axis=1).clip(0)
    so_far = np.pad((deviation**2).cumsum(axis=1), ((0, 0), (1, 0)))
    strays = so_far[:, periods + 1] - np.take_along_axis(so_far, since, axis=1)
    pool = supply.pairs["pool"][supply.own[own]]
    together, apart = np.zeros((2, len(rows), len(periods)))
    for shelf in np.flatnonzero(pool != MISSING).tolist():
        row = np.searchsorted(rows, pool[shelf])
        demand[row] += demand[shelf]
        together[row] += np.sqrt(strays[shelf])
        apart[row] += strays[shelf]
    variance = shelves.variance[rows]
    return demand, np.sqrt(1 + np.maximum(together**2 - apart, 0) / np.where(variance > 0, variance, np.inf))


def _needed(supply: Supply, curves: Curves) -> Curves:
    """Less the curves that cannot bind, those of no batch, and a pool's while all its shelves are committed."""
    network, shelves, members = supply.network, supply.shelves, supply.members
    is_open = np.maximum.accumulate(shelves.decided, axis=1) > 0
    is_open[len(supply.own) :] = False
    np.logical_or.at(is_open, supply.pairs["pool"][members], is_open[supply.pairs["shelf"][members]])
    is_open[: len(supply.own)] = True

    lives = np.zeros(len(network.products))
    expires = np.zeros((len(network.products), network.periods + 1), dtype=bool)
    for goods in (network.offers, network.receipts):
        np.maximum.at(lives, goods["product"], goods["use_by"] - goods["period"])
        expires[goods["product"], np.minimum(goods["use_by"], network.periods).astype(int)] = True
    product, is_all = shelves.product[curves.shelf], curves.use_by == ALL_BATCHES
    is_part = expires[product, np.minimum(curves.use_by, network.periods).astype(int)]
    is_part &= curves.use_by - curves.period < lives[product]
    can_bind = curves.sure < shelves.mean[curves.shelf, curves.period] * (1 - 1e-6)
    return curves.take((is_all | is_part) & can_bind & is_open[curves.shelf, curves.period])
