"""One product's goods as a flow between sites and periods, with all batches taken together.

The arcs are the terms of the model's own balance, so no cut can overlook a way in which goods come or go.
"""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from engine.case.table import MISSING, Array, Table
from engine.solving.formulation import Formulation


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
    """A node is a site in a period, numbered site × periods + period. One more, the last, is all that lies outside.

    `given`, `demand` and `safety_stock` are by node. `sells` and `passes_on`, which is to keep nothing, are by site.
    An arc's `gate` is a whole number that is 0 only if the arc carries nothing, such as the choice of an offer or the
    trucks on a lane. Not every arc has one.
    """

    periods: int
    sells: Array
    passes_on: Array
    decay: float
    given: Array
    demand: Array
    safety_stock: Array
    arcs: Arcs
    flows: Terms
    gates: Terms

    @classmethod
    def by_product(cls, formulation: Formulation) -> list[Self]:
        network, nodes = formulation.network, formulation.network.nodes
        arcs, flows, gates = _Builder(formulation).joined()
        shape = len(network.sites.names), len(network.products), network.periods
        sells, passes_on = (nodes[field].reshape(shape)[:, 0, 0] for field in ("sells", "processes"))
        figures = np.reshape([network.given(nodes), nodes["demand"], nodes["safety_stock"]], (3, *shape))
        graphs = []
        for product, rate in enumerate(network.products["spoilage_rate"]):
            own = arcs.product == product
            given, demand, safety_stock = (np.append(figure[:, product], 0.0) for figure in figures)
            its_arcs = Arcs(*(field[own] for field in arcs)), _among(flows, own), _among(gates, own)
            graphs.append(cls(network.periods, sells, passes_on, 1 + rate, given, demand, safety_stock, *its_arcs))
        return graphs

    @property
    def outside(self) -> int:
        return len(self.given) - 1

    def nodes_of(self, sites: Array) -> Array:
        """A mask of sites as one of nodes."""
        return np.append(np.repeat(sites, self.periods), False)

    @property
    def is_move(self) -> Array:
        """Which arcs run from one site to another."""
        tail, head = self.arcs.tail, self.arcs.head
        return (np.maximum(tail, head) < self.outside) & (tail // self.periods != head // self.periods)


def node_numbers(formulation: Formulation, rows: Table) -> Array:
    """The node of each of these rows, which is the outside for one after the plan."""
    periods, sites = formulation.network.periods, len(formulation.network.sites.names)
    return np.where(rows["period"] < periods, rows["site"] * periods + rows["period"], sites * periods)


def _among(terms: Terms, arcs: Array) -> Terms:
    kept = arcs[terms.arc]
    return Terms((np.cumsum(arcs) - 1)[terms.arc[kept]], terms.column[kept], terms.weight[kept])


class _Builder:
    """The arcs of all products, with their flows and their gates."""

    def __init__(self, formulation: Formulation) -> None:
        self._formulation = formulation
        self._arcs: list[Arcs] = []
        self._flows: list[Terms] = []
        self._gates: list[Terms] = []

    def joined(self) -> tuple[Arcs, Terms, Terms]:
        arcs = {group: self._group(group) for group in dict.fromkeys(term.group for term in self._formulation.balance)}
        self._order_gates(arcs["orders"])
        self._lane_gates(arcs["moves"])
        flows, gates = (Terms(*map(np.concatenate, zip(*each, strict=True))) for each in (self._flows, self._gates))
        return Arcs(*map(np.concatenate, zip(*self._arcs, strict=True))), flows, gates

    def _ends(self, group: str) -> Arcs:
        """Each variable of a group as an arc, from the node that it takes goods from to the one it brings them to."""
        network, table = self._formulation.network, self._formulation.tables[group]
        nodes, rates = np.full((2, len(table)), len(network.sites.names) * network.periods), np.zeros((2, len(table)))
        for _, at, weights in (term for term in self._formulation.balance if term.group == group):
            end = (np.broadcast_to(weights, len(table)) >= 0).astype(int), np.arange(len(table))
            assert not rates[end].any(), f"A variable of {group} has two tails or two heads."
            nodes[end], rates[end] = node_numbers(self._formulation, at), np.abs(weights)
        use_by = table.columns.get("use_by", np.full(len(table), np.inf))
        return Arcs(table["product"], nodes[0], nodes[1], rates[0], rates[1], use_by)

    def _group(self, group: str) -> Array:
        """Add one arc for the variables that differ only in their batch. Returns each variable's arc."""
        table = self._formulation.tables[group]
        codes = table.code([key for key in table.keys if key != "batch"])
        _, first, position = np.unique(codes, return_index=True, return_inverse=True)
        arcs = self._add(self._ends(group), first)[position]
        self._flows.append(self._terms(arcs, group))
        return arcs

    def _add(self, arcs: Arcs, rows: Array) -> Array:
        first = sum(len(each.head) for each in self._arcs)
        self._arcs.append(Arcs(*(field[rows] for field in arcs)))
        return first + np.arange(len(rows))

    def _terms(self, arcs: Array, group: str, rows: Array | slice = slice(None), sign: float = 1.0) -> Terms:
        columns = self._formulation.columns[group][rows]
        return Terms(arcs, columns, sign * self._formulation.units[columns])

    def _order_gates(self, arcs: Array) -> None:
        """An order that has price breaks is one arc for each step, and one for an order below the steps."""
        tables = self._formulation.tables
        chosen, drops = tables["chosen"].find(tables["orders"]), tables["drops"].find(tables["orders"])
        by_drop = (chosen == MISSING) & (drops != MISSING)
        self._gates.append(self._terms(arcs[chosen != MISSING], "chosen", chosen[chosen != MISSING]))
        self._gates.append(self._terms(arcs[by_drop], "drops", drops[by_drop]))

        steps = np.flatnonzero(chosen[tables["on_step"]["offer"]] != MISSING)
        ladders = tables["on_step"]["offer"][steps]
        step_arcs = self._add(self._ends("orders"), ladders)
        for terms, group in ((self._flows, "at_step"), (self._gates, "on_step")):
            terms += [self._terms(step_arcs, group, steps), self._terms(arcs[ladders], group, steps, sign=-1.0)]

    def _lane_gates(self, arcs: Array) -> None:
        """Goods need their lane's trip or else, if they weigh something and the lane has no LTL, one of its trucks."""
        tables, network = self._formulation.tables, self._formulation.network
        arcs, first = np.unique(arcs, return_index=True)
        moves = tables["moves"].take(first)
        needs_truck = (network.freight.lookup("ltl_limit", moves) == 0) & (network.products.lookup("weight", moves) > 0)
        trips = tables["trips"].find(moves)
        self._gates.append(self._terms(arcs[trips != MISSING], "trips", trips[trips != MISSING]))
        needs_truck &= trips == MISSING
        move, kind = moves.take(needs_truck).join(tables["trucks"], network.freight.keys)
        self._gates.append(self._terms(arcs[needs_truck][move], "trucks", kind))
