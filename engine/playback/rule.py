"""A good buyer's rule of thumb, to measure plans against.

It tops each shelf up to its mean demand until the next delivery, plus a buffer. It orders what does the same for the
whole chain, net of what should expire, from the cheapest supplier and to the nearest pack.
"""

from dataclasses import replace
from functools import partial

import numpy as np

from engine.case.network.lanes import arriving
from engine.case.table import MISSING, Array, Table
from engine.simulation.business import Business
from engine.simulation.topping_up import look_ahead, nearest, orderable, shelf_of
from engine.uncertainty.supply import Supply
from engine.uncertainty.trading import cover

_ON_SHELVES, _IN_CHAINS = np.linspace(-0.5, 3, 11), np.linspace(-0.5, 4.5, 11)
_ALL_THERE_IS = 1e12
"""A site that sells nothing and supplies another such passes on whatever it has."""


def buffers_to_try(supply: Supply) -> Array:
    """By shelf or pool, and by trial, a buffer in standard deviations."""
    if supply.count == len(supply.own):
        return np.tile(_ON_SHELVES, (supply.count, 1))
    on_shelves, in_chains = (each.ravel() for each in np.meshgrid(_ON_SHELVES, _IN_CHAINS))
    return np.where((np.arange(supply.count) < len(supply.own))[:, np.newaxis], on_shelves, in_chains)


class Rule:
    """Unless it `buys`, it only sends on to the shelves what someone else has bought."""

    def __init__(self, supply: Supply, buffers: Array, *, buys: bool = True) -> None:
        self.supply, self.buffers, self.buys = supply, buffers, buys
        network, pairs, usual = supply.network, supply.pairs, supply.offers
        offers = network.offers.assign(row=np.arange(len(network.offers)), shelf=shelf_of(supply, network.offers))
        offers = offers.assign(arrival=supply.on_shelf[pairs.find(offers), offers["period"]])
        arrivals = Table.distinct(network.names, ("site", "product", "period"), [usual])
        is_open = (
            (arrivals.find(offers) != MISSING) & (offers["shelf"] != MISSING) & (offers["arrival"] < network.periods)
        )
        offers = offers.take(is_open)
        self._offers = offers.take(np.lexsort((offers["price"], -offers["period"])))
        lanes = supply.lanes.assign(row=network.lanes.find(supply.lanes), arrival=arriving(supply.lanes)["period"])
        self._lanes = lanes.assign(shelf=pairs["shelf"][lanes["head"]], decided=network.planned_in[lanes["period"]])

    def decide(self, business: Business, mean: Array, variance: Array) -> None:
        """`mean` and `variance` are this morning's forecast, by shelf or pool and by period."""
        today, shelves = business.period, self.supply.shelves
        needs, deviation = cover(replace(shelves, mean=mean, variance=variance))
        offers = self._offers.take((self._offers["due"] == today) & self.buys)
        # An arrival is ordered at the last moment.
        offers = offers.take(shelves.decided[offers["shelf"], offers["arrival"]] == today)
        lanes = self._lanes.take(self._lanes["decided"] == today)
        wanted = np.zeros((len(self.supply.network.offers), business.paths))
        top_up = partial(self._top_up, business, offers, lanes, wanted, needs + shelves.safety_stock, deviation)
        look_ahead(
            business, self.supply, mean, max(rows["arrival"].max(initial=today) for rows in (offers, lanes)), top_up
        )
        business.order(offers["row"], self._to_minimum_values(offers, wanted[offers["row"]]))

    def _top_up(
        self,
        business: Business,
        offers: Table,
        lanes: Table,
        ordered: Array,
        needs: Array,
        deviation: Array,
        period: int,
        there: Array,
    ) -> Array:
        is_whole = self.supply.network.products["is_whole"]
        lacking = np.maximum(needs[:, [period]] + self.buffers * deviation[:, [period]] - there, 0)
        added, offers = np.zeros(there.shape), offers.take(offers["arrival"] == period)
        while len(offers):  # The next supplier gets only what is beyond the capacity of the one before.
            first = np.unique(offers["shelf"], return_index=True)[1]
            own, offers = offers.take(first), offers.take(np.delete(np.arange(len(offers)), first))
            kept = np.maximum(own["kept"], 1e-3)[:, np.newaxis]
            wanted = lacking[own["shelf"]] / kept
            ordered[own["row"]] = orderable(own, wanted, is_whole)
            added[own["shelf"]] += kept * ordered[own["row"]]
            lacking[own["shelf"]] = kept * np.maximum(wanted - own["capacity"][:, np.newaxis], 0)

        lanes = lanes.take(lanes["arrival"] == period)
        onward, lanes = lanes.take(lanes["shelf"] == MISSING), lanes.take(lanes["shelf"] != MISSING)
        business.picked[onward["row"]] = _ALL_THERE_IS
        ways = np.bincount(lanes["shelf"], minlength=len(there))[lanes["shelf"], np.newaxis]
        picked = nearest(lacking[lanes["shelf"]] / ways, lanes["multiple"][:, np.newaxis], is_whole[lanes["product"]])
        business.picked[lanes["row"]] = picked
        np.add.at(added, lanes["shelf"], picked)
        return added

    def _to_minimum_values(self, offers: Table, ordered: Array) -> Array:
        """A drop that is worth half its minimum is raised to it, and a smaller one waits."""
        drops = self.supply.network.drops
        drop, values = drops.find(offers), np.zeros((len(drops) + 1, ordered.shape[1]))
        np.add.at(values, drop, offers["price"][:, np.newaxis] * ordered)
        least, value = np.append(drops["minimum_order_value"], 0.0)[drop, np.newaxis], values[drop]
        sizes = np.where(offers["order_multiple"] > 0, offers["order_multiple"], 1.0)[:, np.newaxis]
        raised = sizes * np.ceil(ordered * least / np.maximum(value, 1e-9) / sizes)
        fits = np.ones(values.shape, dtype=bool)
        np.logical_and.at(fits, drop, raised <= offers["capacity"][:, np.newaxis])
        return np.where(value >= least, ordered, np.where((value >= least / 2) & fits[drop], raised, 0.0))
