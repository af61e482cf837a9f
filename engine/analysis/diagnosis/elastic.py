"""The model with every limit able to give way, so that it always has a solution.

It leaves out what cannot make a plan impossible: trucks, which are never scarce, and both objectives.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from engine.analysis.diagnosis import levers
from engine.analysis.diagnosis.candidates import allowed_shortage, count, crossed, ltl_only_limit
from engine.analysis.diagnosis.levers import Lever
from engine.analysis.program_layout import Block, Layout
from engine.case.network import Network
from engine.case.table import MISSING, Array, Table
from engine.model.variables import largest_orders
from engine.solving.backends.program import Program

_BY_PRODUCT = ("offers", "processing", "centres", "delivery_lanes", "outlets")
_TIE_BREAK = 1e-3


class Elastic:
    """The model of some products, on lanes where others have already `taken` some weight.

    `eased` holds, for each lever, the columns that say by how much it gives way.
    """

    def __init__(self, wide: Network, products: list[int], taken: Array) -> None:
        self.products, self._taken = products, taken
        tables = {name: getattr(wide, name) for name in _BY_PRODUCT}
        self.network = replace(wide, **{n: t.take(np.isin(t["product"], products)) for n, t in tables.items()})
        self.eased: dict[Lever, Block] = {}
        self._layout = Layout(self.network.typical_quantity)
        self._costs: list[Block] = []
        self.orders, self.chosen, self.lots = self._orders()
        self._outlets(self._centres(self._freight(self._processing())))
        self._program, self.units = self._layout.program()

    def program(self, weights: Mapping[Lever, float], break_ties: bool = False) -> Program:
        """Move these levers as little as possible, and the others not at all.

        Ties can go to the first site and the latest period, so that a change is not scattered over many.
        """
        objective, upper = np.zeros(len(self.units)), self._program.upper.copy()
        for lever, block in self.eased.items():
            if lever in weights:
                objective[block.columns] += weights[lever] * (1 + break_ties * _TIE_BREAK * _rank(block.table))
            else:
                upper[block.columns] = 0.0
        return replace(self._program, objective=objective, upper=upper)

    def running_cost(self) -> Array:
        """Roughly the cost of each column, to choose between solutions that are otherwise as good."""
        cost = np.zeros(len(self.units))
        for block in self._costs:
            cost[block.columns] += np.nan_to_num(block.factor)
        return cost * self.units

    def crowding(self) -> Array:
        """For each column, the share that it takes of the room left on a lane."""
        lanes, loads = self.network.truck_lanes, self._loads
        room = np.maximum(ltl_only_limit(lanes) - self._taken, self.network.typical_load)
        return np.bincount(loads.columns, loads.factor / room[lanes.find(loads.table)], len(self.units)) * self.units

    def weights_carried(self, values: Array) -> Array:
        """By lane, in a solution."""
        loads = self._loads
        return self.network.truck_lanes.total(loads.table, loads.factor * (values * self.units)[loads.columns])

    def _ease(self, lever: Lever, rows: Table, upper: Array | float = np.inf, unit: float | None = None) -> Block:
        self.eased[lever] = self._layout.add(rows, upper, unit=unit)
        return self.eased[lever]

    def _capacity(self, lever: Lever, rows: Table, terms: list[Block]) -> None:
        rows = rows.take(np.isfinite(rows[lever.field]))
        self._layout.bound(rows, [*terms, -self._ease(lever, rows)], -np.inf, rows[lever.field])

    def _opening(self, lever: Lever, sites: Table, amounts: Array) -> list[Block]:
        """Opening stock, less what is written off."""
        sites, amounts = sites.take(amounts > 0), amounts[amounts > 0]
        return [self._layout.add(sites, amounts, amounts), -self._ease(lever, sites, amounts)]

    def _orders(self) -> tuple[Block, Block, Block]:
        network, layout = self.network, self._layout
        offers, points = network.offers, network.processing
        unlimited = {lever.field: np.full(len(points), np.inf) for lever in _STAGES}
        no_capacity = offers.assign(capacity=np.full(len(offers), np.inf))
        useful = largest_orders(replace(network, offers=no_capacity, processing=points.assign(**unlimited)))
        crowded = count(points, offers) > network.max_suppliers
        is_choice = crowded[points.find(offers)] | (offers["minimum_order"] > 0)
        orders, chosen = layout.add(offers, useful), layout.add(offers, 1.0, 1.0 * ~is_choice, unit=0)
        layout.bound(offers.take(is_choice), [orders, -chosen * useful], -np.inf, 0)

        limited = offers.take(offers["capacity"] < useful)
        capacity = chosen * np.minimum(offers["capacity"], useful)
        layout.bound(limited, [orders, -capacity, -self._ease(levers.SUPPLIER_CAPACITY, limited)], -np.inf, 0)
        with_minimum = offers.take(offers["minimum_order"] > 0)
        below = self._ease(levers.MINIMUM_ORDER, with_minimum)
        layout.bound(with_minimum, [orders, below, -chosen * offers["minimum_order"]], 0, np.inf)
        in_lots = offers.take(offers["order_multiple"] > 0)
        lots, odd = layout.add(in_lots, unit=0), self._ease(levers.ORDER_MULTIPLE, in_lots)
        remainder = [orders, -lots * in_lots["order_multiple"]]
        layout.bound(in_lots, [*remainder, odd], 0, np.inf)
        layout.bound(in_lots, [*remainder, -odd], -np.inf, 0)
        extra = self._ease(levers.MAX_SUPPLIERS, points.take(crowded), 0 if network.paper_rules else np.inf, unit=1)
        layout.bound(extra.table, [chosen, -extra], -np.inf, network.max_suppliers)

        self.eased[levers.LEAD_TIME] = orders.where(offers["too_early"])
        self.eased[levers.DECISION] = orders.where(offers["ruled_out"])
        self.eased[levers.NEW_PROCESSING] = orders.where(points["missing"][points.find(offers)])
        self._costs.append(orders * offers["price"])
        return orders, chosen, lots

    def _processing(self) -> list[Block]:
        """The terms of what each point sends on."""
        points, orders = self.network.processing, self.orders
        accepted = [
            orders * (1 - points.lookup("reject_rate", orders.table)),
            *self._opening(levers.POINT_STOCK, points, points["released"]),
        ]
        for lever, terms in zip(_STAGES, ([orders], accepted, accepted), strict=True):
            self._capacity(lever, points, terms)
        return accepted

    def _freight(self, accepted: list[Block]) -> Block:
        network, lanes = self.network, self.network.truck_lanes
        routes = crossed(network.processing, "distribution_centre")
        routes = routes.take(lanes.find(routes) != MISSING)
        shipments = self._layout.add(routes)
        self._layout.bound(network.processing, [*accepted, -shipments], 0, 0)
        loads = self._loads = shipments * network.products.lookup("weight", routes)
        limited = lanes.assign(taken=self._taken).take(np.isfinite(ltl_only_limit(lanes)))
        over = self._ease(levers.LTL_LIMIT, limited, unit=network.typical_load)
        self._layout.bound(limited, [loads, -over], -np.inf, np.maximum(limited["ltl_limit"] - limited["taken"], 0))
        self.eased[levers.NEW_TRUCK_LANE] = shipments.where(lanes["missing"][lanes.find(routes)])
        rates = np.fmin(lanes["ltl_rate"], lanes["truck_cost"] / lanes["truck_capacity"])
        self._costs.append(loads * rates[lanes.find(routes)])
        return shipments

    def _stock(self, sites: Table, held: Array, storage: Lever, opening: Lever) -> tuple[Block, list[Block]]:
        """The stock where it is `held`, and the terms of what each site draws from its stock."""
        stock = self._layout.add(sites.take(held))
        self._capacity(storage, stock.table, [stock])
        self._costs.append(stock * stock.table["holding_cost"])
        decay = 1 + self.network.products.lookup("spoilage_rate", stock.table)
        return stock, [stock.carried(), -stock * decay, *self._opening(opening, sites, sites["opening_stock"])]

    def _centres(self, shipments: Block) -> Block:
        centres, lanes = self.network.centres, self.network.delivery_lanes
        deliveries = self._layout.add(lanes)
        held = np.full(len(centres), not self.network.paper_rules)
        _, drawn = self._stock(centres, held, levers.CENTRE_STORAGE, levers.CENTRE_STOCK)
        self._layout.bound(centres, [*drawn, shipments, -deliveries], 0, 0)
        self.eased[levers.NEW_DELIVERY_LANE] = deliveries.where(lanes["missing"])
        self._costs.append(deliveries * lanes["delivery_cost"])
        return deliveries

    def _outlets(self, deliveries: Block) -> None:
        network, layout, outlets = self.network, self._layout, self.network.outlets
        balanced = outlets["period"] >= network.paper_rules
        stock, drawn = self._stock(outlets, balanced, levers.OUTLET_STORAGE, levers.OUTLET_STOCK)
        allowed = allowed_shortage(outlets)
        short = layout.add(outlets.take(allowed > 0), allowed[allowed > 0])
        owed = outlets["demand"] - allowed
        unmet = self._ease(levers.DEMAND, outlets.take(owed > 0), owed[owed > 0])
        demand = outlets["demand"][balanced]
        layout.bound(stock.table, [*drawn, deliveries, short, unmet], demand, demand)
        guarded = outlets.take(outlets["safety_stock"] > 0)
        layout.bound(guarded, [stock, self._ease(levers.SAFETY_STOCK, guarded)], guarded["safety_stock"], np.inf)
        self._costs.append(short * short.table["shortage_cost"])
        if network.paper_rules:
            pairs = Table(network.names, ("outlet", "product"), outlets.take(~balanced).columns)
            fresh = stock * (1 - network.products.lookup("spoilage_rate", stock.table))
            layout.bound(pairs, [fresh, deliveries, unmet], pairs.total(outlets, outlets["demand"]), np.inf)


_STAGES = (levers.RECEIVING, levers.SORTING, levers.DISPATCH)


def _rank(rows: Table) -> Array:
    """Lowest for the first names and the last period."""
    shares = {key: rows[key] / len(rows.names[key]) for key in rows.keys}
    return 1 - shares.pop("period") + np.sum(list(shares.values()), axis=0)
