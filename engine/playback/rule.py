"""A good buyer's rule of thumb, to measure plans against.

It tops each shelf up to its mean demand until the next delivery, plus a buffer. It orders what does the same for the
whole chain, net of what should expire, from the cheapest supplier and to the nearest pack. Where that pays, it then
fills in from dearer suppliers, with half the buffer.
"""

from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from engine.case.network.lanes import arriving
from engine.case.table import MISSING, Array, Table
from engine.simulation.business import Business
from engine.simulation.topping_up import look_ahead, nearest, orderable, shelf_of
from engine.uncertainty.supply import Supply
from engine.uncertainty.trading import cover

DEAREST = 3.0
"""It fills in at no more than this many times the lowest price."""
_ON_SHELVES, _IN_CHAINS = np.linspace(-0.5, 3, 11), np.linspace(-0.5, 4.5, 11)
_WEEK = 7
_LEAST_SENT = 0.1
"""A centre gets at least this share of its level, since what it holds may be about to expire."""


class Buffers(NamedTuple):
    """By product and trial: two buffers in standard deviations, and whether the rule `fills_in`."""

    on_shelves: Array
    in_chains: Array
    fills_in: Array

    @classmethod
    def to_try(cls, usual: Supply, any_way: Supply) -> "Buffers":
        has_dearer = len(any_way.offers) + len(any_way.lanes) > len(usual.offers) + len(usual.lanes)
        trials = product(range(1 + has_dearer), _IN_CHAINS if len(usual.members) else [0], _ON_SHELVES)
        return cls(*(np.tile(each, (len(usual.network.products), 1)) for each in np.array(list(trials)).T[::-1]))


class Rule:
    """Unless it `buys`, it only sends on to the shelves what someone else has bought."""

    def __init__(self, supply: Supply, buffers: Buffers, *, buys: bool = True, is_filling_in: bool = False) -> None:
        self.supply, self.buys = supply, buys
        network, pairs, nodes = supply.network, supply.pairs, supply.network.nodes
        on_shelves, in_chains, fills_in = (each[supply.shelves.product] for each in buffers)
        is_shelf = (np.arange(supply.count) < len(supply.own))[:, np.newaxis]
        self._buffers = np.where(is_shelf, on_shelves, in_chains)
        self._acts = fills_in if is_filling_in else 1.0
        if is_filling_in:
            self._buffers = np.minimum(on_shelves, on_shelves / 2)

        offers, placed = network.offers, network.open_orders
        room = np.minimum.reduce([nodes[f"{stage}_capacity"] for stage in ("receiving", "sorting", "dispatch")])
        room = np.maximum(room - nodes.total(placed, placed["quantity"]), 0)[nodes.find(offers)]
        self._nodes, self._drops = nodes.find(offers), network.drops.find(offers)
        offers = offers.assign(
            row=np.arange(len(offers)),
            shelf=shelf_of(supply, offers),
            arrival=supply.on_shelf[pairs.find(offers), offers["period"]],
            room=np.floor(room),
            capacity=np.minimum(offers["capacity"], np.floor(room)),
        )
        is_usual = Table.distinct(network.names, nodes.keys, [supply.offers]).find(offers) != MISSING
        offers = offers.take(is_usual & (offers["shelf"] != MISSING) & (offers["arrival"] < network.periods))
        self._offers = offers.take(np.lexsort((offers["price"], -offers["period"])))
        lanes = supply.lanes.assign(row=network.lanes.find(supply.lanes), arrival=arriving(supply.lanes)["period"])
        self._lanes = lanes.assign(shelf=pairs["shelf"][lanes["head"]], decided=network.planned_in[lanes["period"]])
        self._links = np.unique([lanes["tail"], lanes["head"]], axis=1)

    def decide(self, business: Business, mean: Array, variance: Array) -> None:
        """`mean` and `variance` are this morning's forecast, by site and product, and by period."""
        today, supply, shelves = business.period, self.supply, self.supply.shelves
        daily = supply.totals(mean)
        needs, deviation = cover(replace(shelves, mean=daily, variance=supply.totals(variance)))

        def level(period: int) -> Array:
            return (needs + shelves.safety_stock)[:, [period]] + self._buffers * deviation[:, [period]]

        offers = self._offers.take((self._offers["due"] == today) & self.buys)
        # An arrival is ordered at the last moment.
        offers = offers.take(shelves.decided[offers["shelf"], offers["arrival"]] == today)
        lanes, wanted = self._lanes.take(self._lanes["decided"] == today), np.zeros(business.ordered.shape)
        buy, shares = partial(self._buy, business, wanted), self._shares(mean.sum(axis=1))

        def top_up(period: int, there: Array) -> Array:
            lacking, arrive = np.maximum(level(period) - there, 0) * self._acts, lanes.take(lanes["arrival"] == period)
            added = buy(offers.take(offers["arrival"] == period), lacking)
            if len(onward := arrive.take(arrive["shelf"] == MISSING)):
                usual = np.max([level(later) for later in range(period, period + _WEEK)], axis=0)
                self._pass_on(business, onward, np.maximum(usual, daily[:, [period]]) * self._acts, shares)
            return added + self._send(business, arrive.take(arrive["shelf"] != MISSING), lacking)

        last = max(rows["arrival"].max(initial=today) for rows in (offers, lanes))
        look_ahead(business, supply, daily, last, top_up)
        business.order(offers["row"], self._to_minimum_values(business, offers, wanted[offers["row"]]))

    def _buy(self, business: Business, wanted: Array, offers: Table, lacking: Array) -> Array:
        """The next supplier, and then the lanes, get only what is still `lacking` beyond the last one's capacity."""
        network, added = self.supply.network, np.zeros(lacking.shape)
        while len(offers):
            first = np.unique(offers["shelf"], return_index=True)[1]
            own, offers = offers.take(first), offers.take(np.delete(np.arange(len(offers)), first))
            kept = np.maximum(own["kept"], 1e-3)[:, np.newaxis]
            needed = lacking[own["shelf"]] / kept
            taken, suppliers = _so_far(self._nodes, own["row"], business.ordered, wanted)
            room = own["room"][:, np.newaxis] - taken
            within = np.minimum(needed, room - own["order_multiple"][:, np.newaxis] / 2)
            quantity = orderable(own, within, network.products["is_whole"])
            is_free = (business.ordered[own["row"]] == 0) & (suppliers < network.max_suppliers)
            is_free &= quantity <= room
            wanted[own["row"]] = quantity * is_free
            added[own["shelf"]] += kept * quantity * is_free
            lacking[own["shelf"]] = kept * np.maximum(needed - np.where(is_free, own["capacity"][:, np.newaxis], 0), 0)
        return added

    def _send(self, business: Business, lanes: Table, lacking: Array) -> Array:
        added, ways = np.zeros(lacking.shape), np.bincount(lanes["shelf"])[lanes["shelf"], np.newaxis]
        np.add.at(added, lanes["shelf"], self._pick(business, lanes, lacking[lanes["shelf"]] / ways))
        return added

    def _pass_on(self, business: Business, lanes: Table, level: Array, shares: Array) -> None:
        """A centre behind another site is topped up to its share of the chain's highest level in the next week."""
        levels = level[self.supply.pairs["pool"][lanes["head"]]] * shares[lanes["head"], np.newaxis]
        held, nothing = np.zeros(levels.shape), np.zeros((len(self.supply.network.products), business.paths))
        for site in np.unique(lanes["destination"]).tolist():
            own = lanes["destination"] == site
            held[own] = (nothing + business.shelves[site].total)[lanes["product"][own]]
        self._pick(business, lanes, np.maximum(levels - held, _LEAST_SENT * levels))

    def _pick(self, business: Business, lanes: Table, wanted: Array) -> Array:
        is_whole = self.supply.network.products["is_whole"][lanes["product"]]
        picked = nearest(wanted, lanes["multiple"][:, np.newaxis], is_whole)
        business.picked[lanes["row"]] = np.maximum(business.picked[lanes["row"]], picked)
        return business.picked[lanes["row"]]

    def _shares(self, demand: Array) -> Array:
        """By site and product, the share of its pool's demand that passes through it."""
        (tails, heads), through = self._links, demand
        for _ in self.supply.network.sites.names:
            through = demand + np.bincount(tails, through[heads] / np.bincount(heads)[heads], len(demand))
        pools = self.supply.pairs["pool"]
        return (pools != MISSING) * through / np.maximum(self.supply.totals(demand)[pools], 1e-9)

    def _to_minimum_values(self, business: Business, offers: Table, ordered: Array) -> Array:
        """A drop that is worth half its minimum is raised to it, and a smaller one waits."""
        drops, drop = self.supply.network.drops, self._drops[offers["row"]]
        values = np.zeros((len(drops) + 1, ordered.shape[1]))
        np.add.at(values, drop, offers["price"][:, np.newaxis] * ordered)
        is_new = _so_far(self._drops, offers["row"], business.ordered)[1] == 0
        least, value = np.append(drops["minimum_order_value"], 0.0)[drop, np.newaxis] * is_new, values[drop]
        sizes = np.where(offers["order_multiple"] > 0, offers["order_multiple"], 1.0)[:, np.newaxis]
        raised = sizes * np.ceil(ordered * least / np.maximum(value, 1e-9) / sizes)
        fits = np.ones(values.shape, dtype=bool)
        np.logical_and.at(fits, drop, raised <= offers["capacity"][:, np.newaxis])
        return np.where(value >= least, ordered, np.where((value >= least / 2) & fits[drop], raised, 0.0))


def _so_far(groups: Array, rows: Array, *ordered: Array) -> tuple[Array, Array]:
    """For each of these offers and each trial, the units that are ordered in its group, and on how many offers."""
    fellows = np.flatnonzero(np.isin(groups, groups[rows]))
    known, group = np.unique(groups[fellows], return_inverse=True)
    quantities, totals = (
        np.sum([each[fellows] for each in ordered], axis=0),
        np.zeros((len(known), 2, ordered[0].shape[1])),
    )
    np.add.at(totals, group, np.stack([quantities, quantities > 0], axis=1))
    own = totals[np.searchsorted(known, groups[rows])]
    return own[:, 0], own[:, 1]
