"""A whole network, played period by period against many draws of demand at once.

Whoever plays it writes orders and picks into `ordered` and `picked`. Goods then arrive, move, sell and expire by the
rules of the trade alone, and nothing here knows the model or its curves.
"""

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import arriving, cheapest_loads, lane_charges, longest_paths, measured
from engine.case.network.shelf import Shelf
from engine.case.network.sites import NODE
from engine.case.network.supply import is_delivered_free, spend
from engine.case.table import Array, Table

_PATHS_CHARGED = 16
"""Fees, breaks and freight are worked out draw by draw, so their mean is taken from only so many."""
_HAIR = 1e-6


@dataclass(frozen=True)
class Figures:
    """Means over the draws.

    - `cost` is all that is paid, and the price of lost sales. `lost_sales` and `waste` are units.
    - `margin` is `sales` less what is paid, with goods on hand or on order charged and what is left credited, each at
      its usual cost. Both are None unless all that sells has a Selling price.
    - `waste_cost` is what the waste cost to buy and to throw away, and `waste_share` its share of all that was sold or
      wasted. `stock_used` is the worth of the goods that were there or on order, less that of what is left.
    """

    cost: float
    fill_rate: float
    lost_sales: float
    waste: float
    waste_cost: float
    waste_share: float
    stock_used: float
    sales: float | None
    margin: float | None


class Business:
    """Arrays have a column for each draw. `ordered` is by offer, `picked` and `sent` by lane, and the rest by node.

    `shelves` has each site's goods by product, and `on_order` and `on_lanes` what will arrive, by period and site.
    """

    def __init__(self, network: Network, paths: int) -> None:
        self.network, self.paths, self.period = network, paths, 0
        self.ordered = np.zeros((len(network.offers), paths))
        self.picked, self.sent = np.zeros((2, len(network.lanes), paths))
        self.demand, self.lost, self.wasted, self.expired, self.stock = np.zeros((5, len(network.nodes), paths))
        self.shelves = [Shelf() for _ in network.sites.names]
        self.on_order: dict[int, dict[int, Shelf]] = defaultdict(lambda: defaultdict(Shelf))
        self.on_lanes: dict[int, dict[int, Shelf]] = defaultdict(lambda: defaultdict(Shelf))
        receipts = network.receipts
        self._expect(receipts, (receipts["kept"] * receipts["quantity"])[:, np.newaxis])

    def order(self, offers: Array, quantities: Array) -> None:
        self.ordered[offers] += quantities
        goods = self.network.offers.take(offers)
        self._expect(goods, goods["kept"][:, np.newaxis] * quantities)

    def _expect(self, goods: Table, quantities: Array) -> None:
        batches, batch = np.unique([goods[key] for key in ("period", "site", "use_by")], axis=1, return_inverse=True)
        for at, (period, site, use_by) in enumerate(batches.T.tolist()):
            by_product = np.zeros((len(self.network.products), self.paths))
            np.add.at(by_product, goods["product"][batch == at], quantities[batch == at])
            self.on_order[int(period)][int(site)].put(use_by, by_product)

    def arriving(self, period: int) -> list[tuple[int, Shelf]]:
        return [*self.on_order[period].items(), *self.on_lanes[period].items()]

    def play(self, demand: Array) -> None:
        """One period, with its demand by site, product and draw."""
        network, period = self.network, self.period
        for site, goods in self.arriving(period):
            self.shelves[site] = self.shelves[site].joined(goods)
        del self.on_order[period], self.on_lanes[period]
        lanes = np.flatnonzero((network.lanes["period"] == period) & self.picked.any(axis=1))
        origins, sites = network.lanes["origin"][lanes], len(self.shelves)
        depth = longest_paths(origins, network.lanes["destination"][lanes], 1.0, sites, sites)
        for origin in sorted(set(origins.tolist()), key=depth.__getitem__):
            self._send(origin, lanes[origins == origin])
        for site, shelf in enumerate(self.shelves):
            at = self.nodes_of(site, period)
            self.demand[at] = demand[site]
            self.lost[at] = shelf.sell(demand[site], network.nodes["freshest_first"][at, np.newaxis])
            spoiled, self.expired[at] = shelf.close(period, network.products["spoilage_rate"][:, np.newaxis])
            overflow = self._overflow(at, shelf.total + self.stock[at])
            shelf.take(overflow)
            self.stock[at], self.wasted[at] = shelf.total, spoiled + self.expired[at] + overflow
        self.period += 1

    def goods(self) -> Table:
        """The first draw's `quantity` and `use_by` of what is in stock, and of what `is_coming` along a lane.

        Its `period` is this one, or that of its arrival.
        """
        on_lanes = [(period, site, shelf, True) for period, to in self.on_lanes.items() for site, shelf in to.items()]
        shelves = [(self.period, site, shelf, False) for site, shelf in enumerate(self.shelves)]
        rows = [
            (site, product, period, is_coming, use_by, quantity)
            for period, site, shelf, is_coming in (*shelves, *on_lanes)
            for use_by, quantities in shelf.batches.items()
            for product, quantity in enumerate(np.asarray(quantities)[:, 0].tolist())
            if quantity > _HAIR
        ]
        *keys, is_coming, use_by, quantity = np.array(rows).reshape(-1, 6).T
        columns = {key: values.astype(np.int64) for key, values in zip(NODE, keys, strict=True)}
        return Table(self.network.names, NODE, columns).assign(
            is_coming=is_coming > 0, use_by=use_by, quantity=quantity
        )

    def nodes_of(self, site: int, period: int) -> Array:
        products = len(self.network.products)
        return (site * products + np.arange(products)) * self.network.periods + period

    def _send(self, origin: int, rows: Array) -> None:
        """What is short is shared out in proportion, in whole crates. A site that keeps nothing sends on all it has."""
        network, lanes, shelf = self.network, self.network.lanes.take(rows), self.shelves[origin]
        asked = np.zeros((len(network.products), self.paths))
        np.add.at(asked, lanes["product"], self.picked[rows])
        share = shelf.total / np.where(asked > 0, asked, np.inf)
        must_leave = network.nodes["processes"][self.nodes_of(origin, self.period), np.newaxis]
        share = np.where(must_leave, share, np.minimum(share, 1))[lanes["product"]]
        sizes = np.where(lanes["multiple"] > 0, lanes["multiple"], np.nan)[:, np.newaxis]
        wanted = self.picked[rows] * share
        wanted = np.where(np.isnan(sizes) | (share == 1), wanted, sizes * np.floor(wanted / sizes + _HAIR))
        arrivals = arriving(lanes)
        lasting = arrivals["period"] + np.maximum(network.nodes.lookup("minimum_life", arrivals, 0), 1) - 1
        for destination, period in sorted(
            set(zip(arrivals["site"].tolist(), arrivals["period"].tolist(), strict=True))
        ):
            own = (arrivals["site"] == destination) & (arrivals["period"] == period)
            load, least = np.zeros(asked.shape), np.zeros((len(asked), 1))
            load[lanes["product"][own]], least[lanes["product"][own], 0] = wanted[own], lasting[own]
            taken, lacking = shelf.take(load, lasting=least)
            self.sent[rows[own]] = (load - lacking)[lanes["product"][own]]
            to = self.shelves[destination] if period == self.period else self.on_lanes[period][destination]
            for use_by, goods in taken.items():
                to.put(use_by, goods)

    def _overflow(self, at: Array, stock: Array) -> Array:
        """Beyond each product's storage, and then beyond the shared space, which all that take room lose alike."""
        nodes, volumes = self.network.nodes, self.network.products["volume"][:, np.newaxis]
        fits = np.minimum(stock, nodes["storage_capacity"][at, np.newaxis]) * nodes["keeps"][at, np.newaxis]
        space, needed = self._space[at[0]], (fits * volumes).sum(axis=0)
        if np.isfinite(space):
            fits = np.where((volumes > 0) & (needed > space), fits * space / np.maximum(needed, _HAIR), fits)
        return stock - fits

    @cached_property
    def _space(self) -> Array:
        return self.network.space.lookup("space", self.network.nodes, np.inf)

    def costs_by_product(self, periods: range) -> Array:
        """All that goes by the unit, at list prices, with the lost sales. An order counts in its period of arrival."""
        return sum(
            (self._by_product(rows, rates, amounts, periods) for rows, rates, amounts in self._unit_charges()),
            self._by_product(
                self.network.nodes, np.nan_to_num(self.network.nodes["shortage_cost"]), self.lost, periods
            ),
        )

    def worth(self, period: int) -> Array:
        """By product, the usual cost of what is in stock or on a lane when a period ends."""
        network, lanes = self.network, self.network.lanes
        on_the_road = (lanes["period"] <= period) & (period < arriving(lanes)["period"])
        costs = np.nan_to_num(network.unit_costs)
        on_lanes = network.nodes.assign(cost=costs).lookup("cost", lanes.assign(site=lanes["destination"]))
        in_stock = self._by_product(network.nodes, costs, self.stock, range(period, period + 1))
        return in_stock + self._by_product(lanes, on_lanes * on_the_road, self.sent, range(period + 1))

    def _by_product(self, rows: Table, rates: Array, amounts: Array, periods: range) -> Array:
        totals, counts = np.zeros((len(self.network.products), amounts.shape[1])), _within(rows, periods) & (rates != 0)
        np.add.at(totals, rows["product"][counts], rates[counts, np.newaxis] * amounts[counts])
        return totals

    def _unit_charges(self) -> list[tuple[Table, Array, Array]]:
        network, nodes, offers, receipts = self.network, self.network.nodes, self.network.offers, self.network.receipts

        def handling(goods: Table, is_bought: Array | bool) -> Array:
            at = nodes.find(goods)
            onward = goods["kept"] * (nodes["sorting_cost"] + nodes["dispatch_cost"])[at]
            return is_bought * (nodes["receiving_cost"] + nodes["inspection_cost"])[at] + onward

        inspection = nodes.lookup("inspection_cost", arriving(network.lanes), 0.0)
        return [
            (offers, offers["price"] + handling(offers, True), self.ordered),
            (receipts, handling(receipts, receipts["supplier"] >= 0), receipts["quantity"][:, np.newaxis]),
            (network.lanes, network.lanes["cost_per_unit"] + inspection, self.sent),
            (nodes, nodes["holding_cost"], self.stock),
            (nodes, network.products["disposal_cost"][nodes["product"]], self.expired),
        ]

    def shared_cost(self, path: int, periods: range) -> float:
        """Order costs, fees, trips and freight, less what price breaks save."""
        network, offers, lanes, drops = self.network, self.network.offers, self.network.lanes, self.network.drops
        ordered, sent = self.ordered[:, path] * _within(offers, periods), self.sent[:, path] * _within(lanes, periods)
        buying = (
            spend(offers, network.breaks, ordered) - offers["price"] * ordered + offers["order_cost"] * (ordered > 0)
        )
        fees = drops["delivery_fee"] * ((drops.total(offers, ordered) > 0) & ~is_delivered_free(drops, offers, ordered))
        trips = network.trips["trip_cost"] * (network.trips.total(lanes, sent) > _HAIR)
        weight, volume = measured(network.products, network.freight, lanes, sent)
        chargeable = np.maximum(weight, network.freight["density"] * volume)
        loads = cheapest_loads(network.freight, network.vehicles, chargeable, _HAIR * network.typical_load)
        return float(
            sum(each.sum() for each in (buying, fees, trips, lane_charges(network.freight, network.vehicles, *loads)))
        )

    def figures(self, periods: range) -> Figures:
        """Of these periods, which have been played."""
        network, nodes, receipts = self.network, self.network.nodes, self.network.receipts

        def total(amounts: Array, rates: Array | float = 1.0) -> float:
            return float((amounts.mean(axis=1) * rates)[_within(nodes, periods)].sum())

        shared = np.mean([self.shared_cost(path, periods) for path in range(min(self.paths, _PATHS_CHARGED))])
        cost, costs = (
            float(self.costs_by_product(periods).sum(axis=0).mean() + shared),
            np.nan_to_num(network.unit_costs),
        )
        sent = network.sent.take(_within(network.sent, periods))
        cost += float((sent["spend"] + sent["order_cost"] + sent["delivery_fee"]).sum())
        unpaid = nodes.total(receipts, receipts["quantity"]) - nodes.total(sent, sent["quantity"])
        given = self._by_product(nodes, costs, unpaid[:, np.newaxis], periods)
        used = float((given + self.worth(periods.start - 1) - self.worth(periods.stop - 1)).sum(axis=0).mean())
        demand, lost, waste = total(self.demand), total(self.lost), total(self.wasted)
        is_priced = not np.isnan(nodes["selling_price"][nodes["demand"] > 0]).any() and network.total_demand > 0
        sales = total(self.demand - self.lost, np.nan_to_num(nodes["selling_price"])) if is_priced else None
        paid = cost - total(self.lost, np.nan_to_num(nodes["shortage_cost"]))
        return Figures(
            cost=cost,
            fill_rate=1 - lost / demand if demand else 1.0,
            lost_sales=lost,
            waste=waste,
            waste_cost=total(self.wasted, costs)
            + total(self.expired, network.products["disposal_cost"][nodes["product"]]),
            waste_share=waste / (demand - lost + waste) if waste else 0.0,
            stock_used=used,
            sales=sales,
            margin=None if sales is None else sales - paid - used,
        )


def _within(rows: Table, periods: range) -> Array:
    return (periods.start <= rows["period"]) & (rows["period"] < periods.stop)
