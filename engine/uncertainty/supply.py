"""Each shelf's usual supply: when goods can come, how early that is decided, and how long they then last.

A shelf is one product at one outlet. Shelves that draw on the same centres also form a pool, which is treated as one
large shelf with the stock of those centres. The business goes on after the plan, as it did a week or a plan before.
"""

from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.network.uncertain import PAIR, usual_prices
from engine.case.table import MISSING, Array, Table

NEVER = -1
_USUAL = 1.1
"""A way of getting goods is usual if it costs no more than this many times the cheapest."""
_MOST_AFTER = 7
_FIGURES = ("unit_cost", "shortage_cost", "service_penalty", "service_level", "holding_cost", "freshest_first")


@dataclass(frozen=True, eq=False)
class Shelves:
    """A row for each shelf or pool, and in most a column for each period, with those after the plan.

    `decided` is the period in which an arrival is settled, or NEVER if there is none, and `use_by` is its last period.
    """

    product: Array
    mean: Array
    variance: Array
    safety_stock: Array
    decided: Array
    use_by: Array
    spoilage_rate: Array
    disposal_cost: Array
    unit_cost: Array
    shortage_cost: Array
    service_penalty: Array
    service_level: Array
    holding_cost: Array
    freshest_first: Array

    def take(self, rows: Array) -> "Shelves":
        return Shelves(*(getattr(self, field.name)[rows] for field in fields(self)))


class Supply:
    """`pairs` are the sites by product. Each has its `shelf` and its `pool` among the `shelves`, or MISSING."""

    def __init__(self, network: Network, usual: float = _USUAL) -> None:
        self.network, nodes = network, network.nodes
        pairs, costs = Table.grid(network.names, PAIR), self.by_pair(nodes["unit_cost"])[:, 0]
        sells, lanes, offers = self.by_pair(nodes["sells"])[:, 0], network.lanes, network.offers
        origin, destination = pairs.find(leaving(lanes)), pairs.find(arriving(lanes))
        is_usual = (
            costs[origin] + lanes["cost_per_unit"] <= costs[destination] * np.where(sells[origin], 1, usual) + 1e-9
        )
        is_usual &= arriving(lanes)["period"] < network.periods
        self.lanes = lanes.assign(tail=origin, head=destination).take(is_usual)
        offers = offers.assign(pair=pairs.find(offers))
        self.offers = offers.take(usual_prices(offers) <= usual * costs[offers["pair"]] + 1e-9)

        is_shelf = self.by_pair(nodes["demand"] + nodes["safety_target"]).any(axis=1)
        component = components(len(pairs), self.lanes["tail"], self.lanes["head"])
        pools = np.intersect1d(component[is_shelf], component[self.lanes["head"]])
        self.pairs = pairs.assign(
            sells=sells,
            shelf=np.where(is_shelf, np.cumsum(is_shelf) - 1, MISSING),
            pool=np.where(np.isin(component, pools), is_shelf.sum() + np.searchsorted(pools, component), MISSING),
        )
        self.own, self.count = np.flatnonzero(is_shelf), int(is_shelf.sum()) + len(pools)
        """The pair of each shelf, and the number of shelves and pools together."""
        self.members = self.own[self.pairs["pool"][self.own] != MISSING]
        """The pairs of the shelves that are in a pool."""

    def by_pair(self, by_node: Array) -> Array:
        return by_node.reshape(-1, self.network.periods)

    def totals(self, by_pair: Array) -> Array:
        """A figure of each shelf, and its sum over each pool's shelves."""
        totals = np.zeros((self.count, *by_pair.shape[1:]))
        totals[: len(self.own)] = by_pair[self.own]
        np.add.at(totals, self.pairs["pool"][self.members], by_pair[self.members])
        return totals

    @cached_property
    def like(self) -> Array:
        """For each period, with those after the plan, the period of the plan that it is like."""
        network, periods = self.network, self.network.periods
        cycle = 7 if network.is_daily and periods >= 7 else periods
        return np.append(np.arange(periods), periods - cycle + np.arange(_MOST_AFTER) % cycle)

    @cached_property
    def on_shelf(self) -> Array:
        """By pair and period, the first period in which goods that are there can be on a shelf."""
        periods, lanes = self.network.periods, self.lanes
        own = np.tile(np.arange(periods), (len(self.pairs), 1))
        after = np.maximum(own + int(self.network.longest_transit), periods)
        first = np.where(self.pairs["sells"][:, np.newaxis], own, after)
        arrival = arriving(lanes)["period"]
        for _ in self.network.sites.names:
            before = first.copy()
            np.minimum.at(first, (lanes["tail"], lanes["period"]), before[lanes["head"], arrival])
            first = np.minimum.accumulate(first[:, ::-1], axis=1)[:, ::-1]
            if np.array_equal(first, before):
                break
        return first

    @cached_property
    def receipts(self) -> Table:
        """The receipts by their `shelf`, and again by their pool, in the `period` in which they can be sold."""
        goods = self.network.receipts
        pair = self.pairs.find(goods)
        goods = goods.assign(quantity=goods["kept"] * goods["quantity"], period=self.on_shelf[pair, goods["period"]])
        both = [goods.assign(shelf=self.pairs[row][pair]) for row in ("shelf", "pool")]
        goods = Table.stacked(both, ("site", "shelf", "period", "use_by", "quantity"))
        return goods.take((goods["shelf"] != MISSING) & (goods["use_by"] >= goods["period"]))

    @cached_property
    def shelves(self) -> Shelves:
        nodes, products = self.network.nodes, self.network.products
        demand = self.by_pair(nodes["demand"])
        weights = demand + 1e-9 * self.by_pair(nodes["sells"])
        figures = {
            name: self.totals((weights * self.by_pair(np.nan_to_num(nodes[name]))).sum(axis=1))
            / self.totals(weights.sum(axis=1))
            for name in _FIGURES
        }
        product = np.rint(self.totals(self.pairs["product"]) / self.totals(np.ones(len(self.pairs)))).astype(int)
        amounts = {"mean": nodes["demand"], "variance": nodes["deviation"] ** 2, "safety_stock": nodes["safety_target"]}
        figures |= {name: self.totals(self.by_pair(each))[:, self.like] for name, each in amounts.items()}
        figures |= {name: products[name][product] for name in ("spoilage_rate", "disposal_cost")}
        figures["decided"], figures["use_by"] = self._arrivals(product)
        return Shelves(product=product, **figures)

    def _arrivals(self, product: Array) -> tuple[Array, Array]:
        network, offers, lanes, periods = self.network, self.offers, self.lanes, self.network.periods
        decided, use_by = np.full((self.count + 1, len(self.like)), NEVER), np.zeros((self.count + 1, len(self.like)))

        def allow(shelf: Array, period: Array, settled: Array, last: Array) -> None:
            is_of_use = (period < periods) & (last >= period)
            np.maximum.at(decided, (shelf[is_of_use], period[is_of_use]), network.planned_in[settled[is_of_use]])
            np.maximum.at(use_by, (shelf[is_of_use], period[is_of_use]), last[is_of_use])

        for row in ("shelf", "pool"):
            arrival = self.on_shelf[offers["pair"], offers["period"]]
            allow(self.pairs[row][offers["pair"]], arrival, offers["due"], offers["use_by"])
        lives = np.nan_to_num(network.products["shelf_life"], nan=np.inf, posinf=np.inf)
        lives[offers["product"]] = 0
        np.maximum.at(lives, offers["product"], offers["use_by"] - offers["period"] + 1)
        last = lanes["period"] + lives[lanes["product"]] - 1
        allow(self.pairs["shelf"][lanes["head"]], arriving(lanes)["period"], lanes["period"], last)

        # Before its first arrival a shelf is only waiting for a lead time, so after the plan those periods have one.
        rows, first = np.arange(self.count + 1)[:, np.newaxis], np.argmax(decided != NEVER, axis=1)[:, np.newaxis]
        like = np.maximum(self.like[periods:], first)
        shift = np.arange(periods, len(self.like)) - like
        decided[:, periods:] = np.where(decided[rows, like] == NEVER, NEVER, decided[rows, like] + shift)
        use_by[:, periods:] = use_by[rows, like] + shift
        return decided[:-1], np.where(use_by < len(self.like), use_by, np.inf)[:-1]


def components(count: int, tails: Array, heads: Array) -> Array:
    """For each of so many ends, the first that these links join it to."""
    labels = np.arange(count)
    while (labels[tails] != labels[heads]).any():
        least = np.minimum(labels[tails], labels[heads])
        np.minimum.at(labels, tails, least)
        np.minimum.at(labels, heads, least)
    return labels
