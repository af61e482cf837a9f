"""Where each batch can be, and when. A variable exists only there, which keeps a model with shelf life small."""

import numpy as np

from engine.case.network import CENTRE, OUTLET, Network
from engine.case.table import Array, Table, spans


class Routes:
    """Tables with the key `batch`, from the processing points down. Each row has its lane's or its site's columns.

    Products that never expire have their one batch at every site in every period.
    """

    def __init__(self, network: Network) -> None:
        self._network, self._periods = network, len(network.names["period"])
        points = network.processing
        has_own_goods = np.isinf(points["use_by"]) | (points["released"] > 0)
        goods = network.offers, network.open_orders, points.take(has_own_goods)
        self.at_points = Table.distinct(network.names, (*points.keys, "batch"), goods)
        self.shipments = self._shipments()
        self.at_centres = self._stocks(CENTRE, self.shipments)
        self.deliveries = self._deliveries()
        self.at_outlets = self._stocks(OUTLET, self.deliveries)

    def at(self, key: str) -> Table:
        return self.at_centres if key == CENTRE else self.at_outlets

    def _shipments(self) -> Table:
        """Nothing is sent that would arrive out of date, or after the plan unless an open order has to leave."""
        network, lanes = self._network, self._network.truck_lanes
        shipments = self._on_lanes(lanes, self.at_points, ("processing_point", "period"), ("product", *lanes.keys))
        arrival = shipments["period"] + shipments["transit_time"]
        has_open_order = network.processing.count(network.open_orders)[network.processing.find(shipments)] > 0
        shipments = shipments.take((arrival <= shipments["batch"]) & ((arrival < self._periods) | has_open_order))
        return shipments.take(np.argsort(shipments["product"], kind="stable"))

    def _deliveries(self) -> Table:
        """A delivery arrives within the plan, with the Minimum life that the outlet asks for then."""
        lanes = self._network.delivery_lanes
        deliveries = self._on_lanes(lanes, self.at_centres, (CENTRE, "product", "period"), lanes.keys)
        arrivals = deliveries.later(deliveries["transit_time"])
        least = np.maximum(self._network.outlets.lookup("minimum_life", arrivals, np.inf), 1)
        return deliveries.take(arrivals["batch"] - arrivals["period"] + 1 >= least)

    def _on_lanes(self, lanes: Table, goods: Table, shared: tuple[str, ...], keys: tuple[str, ...]) -> Table:
        """Each lane with each batch that is at its start."""
        lane, batch = lanes.join(goods, shared)
        carried = lanes.take(lane).assign(product=goods["product"][batch], batch=goods["batch"][batch])
        return carried.keyed((*keys, "batch"), self._network.names)

    def _stocks(self, key: str, flows: Table) -> Table:
        """Each batch at each site, from when it can first be there until its last period or that of the plan."""
        network, sites = self._network, self._network.sites(key)
        never_expiring = sites.take((sites["period"] == 0) & np.isinf(sites["use_by"]))
        sources = flows.later(flows["transit_time"]), network.on_hand(key), never_expiring
        batches = Table.distinct(network.names, (key, "product", "batch"), sources)
        first = np.full(len(batches), self._periods)
        for source in sources:
            np.minimum.at(first, batches.find(source), source["period"])
        rows, periods = spans(first, np.minimum(batches["batch"] + 1, self._periods))
        stocks = batches.take(rows).assign(period=periods)
        stocks = sites.take(sites.find(stocks)).assign(batch=stocks["batch"])
        return stocks.keyed((*sites.keys, "batch"), network.names)


def expires(stocks: Table) -> Array:
    """Which rows are in their batch's last period."""
    return stocks["batch"] == stocks["period"]
