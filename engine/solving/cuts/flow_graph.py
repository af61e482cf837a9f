"""One product's goods as a flow between sites and periods, with all batches taken together."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engine.case.network import CENTRE, OUTLET
from engine.case.table import MISSING, Array, Table
from engine.solving.formulation import Formulation

POINT = "processing_point"
LAYERS = (POINT, CENTRE, OUTLET)


class Terms(NamedTuple):
    """A linear expression for each arc, over a formulation's columns."""

    arc: Array
    column: Array
    weight: Array

    def at(self, values: Array, arcs: int) -> Array:
        return np.bincount(self.arc, self.weight * values[self.column], arcs)


class Arcs(NamedTuple):
    """Each unit of an arc's flow takes `taken` from its tail and brings `brought` to its head."""

    product: Array
    tail: Array
    head: Array
    taken: Array
    brought: Array
    use_by: Array


@dataclass(frozen=True, eq=False)
class FlowGraph:
    """A node is a site in a period, numbered site × periods + period. The points come first, then centres and outlets.

    One more node, the last, stands for everything outside the plan. An arc's `gate` is a whole number that is 0 only
    if the arc carries nothing, such as the choice of an offer or the trucks on a lane. Not every arc has one.
    """

    periods: int
    sites: dict[str, slice]
    decay: float
    given: Array
    demand: Array
    safety_stock: Array
    arcs: Arcs
    flows: Terms
    gates: Terms

    @classmethod
    def by_product(cls, formulation: Formulation) -> list[Self]:
        network, parts = formulation.network, _Parts(formulation)
        arcs, flows, gates = parts.joined()
        points, placed, outlets = network.processing, network.open_orders, network.outlets
        given = parts.by_node(POINT, points, points["released"])
        given += parts.by_node(POINT, placed, placed["kept"] * placed["quantity"])
        for key in (CENTRE, OUTLET):
            given += parts.by_node(key, network.on_hand(key), network.on_hand(key)["quantity"])
        demand, safety_stock = (parts.by_node(OUTLET, outlets, outlets[field]) for field in ("demand", "safety_stock"))
        graphs = []
        for product, rate in enumerate(network.products["spoilage_rate"]):
            own = arcs.product == product
            amounts = given[product], demand[product], safety_stock[product]
            its_arcs = Arcs(*(field[own] for field in arcs))
            graphs.append(
                cls(parts.periods, parts.sites, 1 + rate, *amounts, its_arcs, _among(flows, own), _among(gates, own))
            )
        return graphs

    @property
    def outside(self) -> int:
        return len(self.given) - 1

    def nodes(self, layer: str) -> slice:
        return slice(self.sites[layer].start * self.periods, self.sites[layer].stop * self.periods)

    def leaving(self, layer: str) -> Array:
        """Which arcs run from this layer to the next."""
        nodes = self.nodes(layer)
        is_onward = (nodes.stop <= self.arcs.head) & (self.arcs.head < self.outside)
        return (nodes.start <= self.arcs.tail) & (self.arcs.tail < nodes.stop) & is_onward


def _among(terms: Terms, arcs: Array) -> Terms:
    kept = arcs[terms.arc]
    return Terms((np.cumsum(arcs) - 1)[terms.arc[kept]], terms.column[kept], terms.weight[kept])


class _Parts:
    """The arcs of all products, gathered from the formulation's groups of variables."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation, names = formulation, formulation.network.names
        self.periods = len(names["period"])
        ends = np.cumsum([len(names[layer]) for layer in LAYERS]).tolist()
        self.sites = {layer: slice(end - len(names[layer]), end) for layer, end in zip(LAYERS, ends, strict=True)}
        self.outside = ends[-1] * self.periods
        self._arcs: list[Arcs] = []
        self._flows: list[Terms] = []
        self._gates: list[Terms] = []

    def joined(self) -> tuple[Arcs, Terms, Terms]:
        self._orders()
        self._shipments()
        self._distribution()
        flows, gates = (Terms(*map(np.concatenate, zip(*each, strict=True))) for each in (self._flows, self._gates))
        return Arcs(*map(np.concatenate, zip(*self._arcs, strict=True))), flows, gates

    def by_node(self, layer: str, rows: Table, amounts: Array) -> Array:
        totals = np.zeros((len(self.formulation.network.products), self.outside + 1))
        np.add.at(totals, (rows["product"], self._node(layer, rows)), amounts)
        return totals

    def _node(self, layer: str, rows: Table, later: Array | int = 0) -> Array:
        period = rows["period"] + np.asarray(later, dtype=int)
        return np.where(
            period < self.periods, (self.sites[layer].start + rows[layer]) * self.periods + period, self.outside
        )

    def _add(
        self,
        rows: Table,
        tail: Array | int,
        head: Array,
        taken: Array | float = 1.0,
        brought: Array | float = 1.0,
        use_by: Array | float = np.inf,
    ) -> Array:
        """An arc for each row. Returns their numbers."""
        first = sum(len(arcs.head) for arcs in self._arcs)
        self._arcs.append(Arcs(*np.broadcast_arrays(rows["product"], tail, head, taken, brought, use_by)))
        return first + np.arange(len(rows))

    def _terms(self, arcs: Array, group: str, rows: Array | slice = slice(None), sign: float = 1.0) -> Terms:
        columns = self.formulation.columns[group][rows]
        return Terms(arcs, columns, sign * self.formulation.units[columns])

    def _orders(self) -> None:
        """An order that has price breaks is one arc for each step, and one for an order below the steps."""
        tables = self.formulation.tables
        offers = tables["orders"]

        def add(rows: Table) -> Array:
            return self._add(rows, self.outside, self._node(POINT, rows), brought=rows["kept"], use_by=rows["use_by"])

        arcs, chosen, drops = add(offers), tables["chosen"].find(offers), tables["drops"].find(offers)
        by_drop = (chosen == MISSING) & (drops != MISSING)
        self._flows.append(self._terms(arcs, "orders"))
        self._gates.append(self._terms(arcs[chosen != MISSING], "chosen", chosen[chosen != MISSING]))
        self._gates.append(self._terms(arcs[by_drop], "drops", drops[by_drop]))

        steps = np.flatnonzero(chosen[tables["on_step"]["offer"]] != MISSING)
        ladders = tables["on_step"]["offer"][steps]
        step_arcs = add(offers.take(ladders))
        for terms, group in ((self._flows, "at_step"), (self._gates, "on_step")):
            terms += [self._terms(step_arcs, group, steps), self._terms(arcs[ladders], group, steps, sign=-1.0)]

    def _shipments(self) -> None:
        """Goods that weigh something need a truck on a lane with no LTL."""
        tables, network = self.formulation.tables, self.formulation.network
        routes, arcs = self._lanes("shipments", POINT, CENTRE)
        needs_truck = network.truck_lanes.lookup("ltl_limit", routes) == 0
        needs_truck &= network.products.lookup("weight", routes) > 0
        route, kind = routes.take(needs_truck).join(tables["trucks"], network.truck_lanes.keys)
        self._gates.append(self._terms(arcs[needs_truck][route], "trucks", kind))

    def _distribution(self) -> None:
        tables, products = self.formulation.tables, self.formulation.network.products
        self._lanes("deliveries", CENTRE, OUTLET)
        for layer, group in ((CENTRE, "centre_stock"), (OUTLET, "outlet_stock")):
            stocks, position = self._without_batches(group)
            decay = 1 + products.lookup("spoilage_rate", stocks)
            arcs = self._add(stocks, self._node(layer, stocks), self._node(layer, stocks, 1), taken=decay)
            self._flows.append(self._terms(arcs[position], group))
        short = tables["shortages"]
        self._flows.append(self._terms(self._add(short, self.outside, self._node(OUTLET, short)), "shortages"))

    def _lanes(self, group: str, start: str, end: str) -> tuple[Table, Array]:
        routes, position = self._without_batches(group)
        arcs = self._add(routes, self._node(start, routes), self._node(end, routes, routes["transit_time"]))
        self._flows.append(self._terms(arcs[position], group))
        return routes, arcs

    def _without_batches(self, group: str) -> tuple[Table, Array]:
        """A group's rows with their batches merged, and the position of each of its own rows among them."""
        table = self.formulation.tables[group]
        keys = [key for key in table.keys if key != "batch"]
        _, first, position = np.unique(table.code(keys), return_index=True, return_inverse=True)
        return table.take(first).keyed(keys), position
