"""On which days each shop gets a delivery, as a facility location problem. It gives a pattern, and a bound.

A shop is a site that sells and that no lane leaves. Its facilities, the `gates`, are its trips and its drops.
Its customers are its demands, by product and period. Serving one through a gate costs the cheapest way to bring goods
that are still in date then, and to keep them. Shelf life leaves each customer only a few gates, so the problem is
small. It leaves out capacities, packs and the fixed costs upstream.
"""

from typing import NamedTuple

import numpy as np

from engine.case.network.batches import beyond_receipts
from engine.case.network.sites import NODE
from engine.case.table import MISSING, Array, Table, spans
from engine.solving.backends.highs import LinearProgram
from engine.solving.backends.program import Linear, Program, Rows
from engine.solving.control import Control
from engine.solving.formulation import Formulation, objective_scale
from engine.solving.heuristics.diving import CAREFUL_PACE, dive, nearest_integers

LONGEST_WAIT = 16  # Goods that are kept for longer are taken to need no gate, which keeps a long plan small.
PADDING = 0.15  # Bringing a drop up to its minimum order value is taken to cost this share of that.
_ROUNDING, _DEAREST = 1e-9, 1e100


class Options(NamedTuple):
    """The least `price` of a unit for a `node` through a `gate`. By node, and then the cheapest first."""

    node: Array
    gate: Array
    price: Array


class Covering(NamedTuple):
    """The gates are the first columns of the `lp`. Each option has its `step` up to the next, and that step's `row`."""

    lp: LinearProgram
    steps: Array
    row: Array
    scale: float


class FacilityLocation:
    def __init__(self, formulation: Formulation, slope: float) -> None:
        """A unit of PR is worth `slope`."""
        self._formulation, self._gates = formulation, formulation.gates
        network, nodes = formulation.network, formulation.network.nodes
        self._weights = formulation.with_freight_by_weight.cost.weights - slope * formulation.performance.weights
        steps, discounts = formulation.tables["at_step"], np.zeros(len(self._gates))
        np.maximum.at(discounts, formulation.columns["orders"][steps["offer"]], steps["saving"])
        self._costs = np.maximum(self._weights / formulation.units - discounts, 0.0)
        self._decay = 1 + network.products["spoilage_rate"][nodes["product"]]
        self._demand = nodes["demand"] * np.isin(nodes["site"], network.shops)
        self._wanted, self._is_stocked = beyond_receipts(nodes.assign(demand=self._demand), network.receipts)
        self._entries = _entries(formulation, self._costs)
        stock = formulation.tables["stock"]
        self._holding = np.full(len(nodes), np.inf)
        kept = formulation.program.upper[formulation.columns["stock"]] > 0
        np.minimum.at(self._holding, nodes.find(stock)[kept], self._costs[formulation.columns["stock"]][kept])
        self._options, self._otherwise = self._ways_to_serve()
        self._useful = np.unique(self._options.gate)

    def _ways_to_serve(self) -> tuple[Options, Array]:
        """The options that beat every way without a gate, and by node the price of that."""
        formulation, entries, nodes = self._formulation, self._entries, self._formulation.network.nodes
        node, price, gate = nodes.find(entries), entries["price"], self._gates[entries["column"]]
        last, parts = np.minimum(entries["batch"], formulation.network.periods - 1) - entries["period"] + node, []
        for _ in range(LONGEST_WAIT):
            parts.append((node, gate, price))
            stays = (node < last) & np.isfinite(self._holding[node])
            node, gate, price, last = node[stays], gate[stays], price[stays], last[stays]
            price, node = price * self._decay[node] + self._holding[node], node + 1
        otherwise = np.full(len(nodes), np.inf)
        np.minimum.at(otherwise, node, price)
        for period in range(LONGEST_WAIT, formulation.network.periods - 1):
            at = np.flatnonzero(nodes["period"] == period)
            otherwise[at + 1] = np.minimum(otherwise[at + 1], otherwise[at] * self._decay[at] + self._holding[at])

        node, gate, price = map(np.concatenate, zip(*parts, strict=True))
        np.minimum.at(otherwise, node[gate == MISSING], price[gate == MISSING])
        short = formulation.columns["shortages"]
        at = nodes.find(formulation.tables["shortages"])
        is_free = formulation.program.upper[short] * formulation.units[short] >= self._wanted[at] * (1 - _ROUNDING)
        np.minimum.at(otherwise, at[is_free], self._costs[short[is_free]])

        order = np.lexsort((price, node))
        order = order[((gate != MISSING) & (price < otherwise[node]) & (self._demand[node] > 0))[order]]
        order = order[np.sort(np.unique(node[order] * len(self._gates) + gate[order], return_index=True)[1])]
        return Options(node[order], gate[order], price[order]), otherwise

    def tolls(self, held: Program, control: Control) -> Array | None:
        """Weights that keep goods off the gates that are better shut, unless one product gains enough to pay for one.

        The gates keep within their bounds in `held`. None if it is stopped.
        """
        formulation, columns = self._formulation, self._entries["column"]
        fixed, drops = self._weights.copy(), formulation.tables["drops"]
        fixed[formulation.columns["drops"]] += PADDING * drops["minimum_order_value"]
        fixed[held.lower > 0] = 0.0
        lp = self._covering(fixed).lp
        lp.set_bounds(np.arange(len(self._useful)), held.lower[self._useful], held.upper[self._useful])
        choose = nearest_integers(np.arange(len(self._useful)))
        if (values := dive(lp, lp.solve(control), choose, control, CAREFUL_PACE)) is None:
            return None
        fixed[self._useful[values[: len(self._useful)] > 0.5]] = 0.0
        periods, tolls = formulation.network.periods, np.zeros(len(fixed))
        loads = self._demand.reshape(-1, periods).mean(axis=1)[formulation.network.nodes.find(self._entries) // periods]
        tolls[columns] = np.append(fixed, 0.0)[self._gates[columns]] / np.where(loads > 0, loads, 1.0)
        return tolls * formulation.units

    def surplus(self, control: Control) -> Linear | None:
        """An amount that is at least 0 in every plan that serves all demand, so that a bound can take it off the cost.

        It leaves the gates no cost, and lays that on the demand instead. None if it is stopped.
        """
        formulation, (node, _, price) = self._formulation, self._options
        fixed = self._weights.copy()
        fixed[formulation.columns["drops"]] *= np.isinf(formulation.tables["drops"]["free_from"])
        lp, steps, row, scale = self._covering(fixed)
        if lp.solve(control) is None:
            return None
        paid = steps * (lp.prices() / scale / np.maximum(np.bincount(row, steps), _ROUNDING))[row] / self._demand[node]
        worth, first = np.where(np.isfinite(self._otherwise), self._otherwise, 0.0), np.searchsorted(node, node)
        worth[node] = price[first] + np.bincount(node, paid)[node]
        surplus = self._surplus(np.clip(worth, 0.0, self._otherwise) * (self._demand > 0))
        # A gate is 1 at most, so what rounding laid on it beyond its cost can be given back.
        beyond = np.zeros(len(fixed))
        beyond[self._useful] = np.maximum(surplus.weights - fixed, 0.0)[self._useful]
        return Linear(surplus.weights - beyond, surplus.constant + beyond.sum())

    def _covering(self, fixed: Array) -> Covering:
        """In this form (Cornuéjols, Nemhauser and Wolsey, 1980), a customer pays each step up in price unless one of
        the gates before that step is open. The customers that have the same gates before a step share one row.
        """
        node, gate, price = self._options
        position, fixed = np.searchsorted(self._useful, gate), fixed[self._useful]
        first, is_last = np.searchsorted(node, node), np.diff(node, append=-1) != 0
        next_price = np.minimum(np.where(is_last, self._otherwise[node], np.roll(price, -1)), _DEAREST)
        steps = np.minimum((next_price - price) * self._wanted[node], 2 * fixed.max(initial=0.0))

        marks = np.random.default_rng(0).integers(0, 2**40, len(fixed))[position]
        so_far = np.cumsum(marks)
        _, example, row = np.unique(so_far - so_far[first] + marks[first], return_index=True, return_inverse=True)
        objective, count = np.append(fixed, np.bincount(row, steps)), len(example)
        rows, options = spans(first[example], example + 1)
        entries = np.append(rows, np.arange(count)), np.append(position[options], len(fixed) + np.arange(count))
        cover = Rows.summed(*entries, np.ones(len(entries[0])), np.ones(count), np.full(count, np.inf))
        scale, none = objective_scale(objective), np.zeros(len(objective))
        program = Program(scale * objective, none, none + np.inf, none > 0, cover)
        return Covering(LinearProgram(program, presolve=True), steps, row, scale)

    def _surplus(self, worth: Array) -> Linear:
        """Give each unit of demand any `worth` that no way without a gate undercuts. For each product in a shop,

            what it pays for the goods that it sells + Σ worth × short + Σ gate × Σ demand × (worth − price)⁺

        is then at least Σ worth × demand, if it pays some price for its receipts too. Where they are in date, the
        worth in the first and the last sum is no more than that price.
        """
        formulation, network, entries = self._formulation, self._formulation.network, self._entries
        nodes, periods, (node, gate, price) = network.nodes, network.periods, self._options
        stock, short = (nodes.find(formulation.tables[group]) for group in ("stock", "shortages"))
        of_receipts = self._price_of_receipts(worth)
        net = np.where(self._is_stocked, np.minimum(worth, of_receipts), worth)
        parts = (
            (nodes.find(entries), entries["column"], entries["price"] * entries["brought"]),
            (stock, formulation.columns["stock"], np.where(np.isfinite(self._holding), self._holding, 0.0)[stock]),
            *(self._unsold(group, of_receipts) for group in ("stock", "expired")),
            (short, formulation.columns["shortages"], net[short]),
            (node, gate, self._demand[node] * np.maximum(worth[node] - price, 0.0)),
        )
        at, column, weight = map(np.concatenate, zip(*parts, strict=True))
        least = (1 - _ROUNDING) * net * self._demand - of_receipts * network.given(nodes)
        counts = np.isin(np.arange(len(nodes)) // periods, node // periods)
        weights = np.bincount(column, weight * counts[at], len(self._gates)) * formulation.units
        return Linear(weights, -float(least[counts].sum()))

    def _price_of_receipts(self, worth: Array) -> Array:
        """By node. Any would be true. The best is the worth of the first unit that a shelf's receipts do not reach."""
        periods = self._formulation.network.periods
        order = np.argsort(-worth.reshape(-1, periods), axis=1, kind="stable")
        each, in_date, met = (
            np.take_along_axis(figure.reshape(-1, periods), order, axis=1)
            for figure in (worth, self._demand * self._is_stocked, self._demand - self._wanted)
        )
        is_beyond = (in_date > 0) & (in_date.cumsum(axis=1) > met.sum(axis=1, keepdims=True) * (1 + _ROUNDING))
        return np.repeat((each * is_beyond).max(axis=1), periods)

    def _unsold(self, group: str, of_receipts: Array) -> tuple[Array, Array, Array]:
        """Nodes and columns of goods that are never sold, with the least that they cost, as a negative weight."""
        network, rows, fields = self._formulation.network, self._formulation.tables[group], ("site", "product", "batch")
        receipts = network.receipts.assign(price=of_receipts[network.nodes.find(network.receipts)])
        goods = Table.stacked([self._entries, receipts], (*fields, "price"))
        batches = Table.distinct(network.names, fields, [goods])
        least = np.full(len(batches), np.inf)
        np.minimum.at(least, batches.find(goods), goods["price"])
        is_unsold = (group == "expired") | (rows["period"] == network.periods - 1)
        prices = batches.assign(price=least).lookup("price", rows, 0.0) * is_unsold
        return network.nodes.find(rows), self._formulation.columns[group], -prices


def _entries(formulation: Formulation, costs: Array) -> Table:
    """Each `column` that brings a batch to a shop's node, with the least `price` of each unit that it has `brought`."""
    network, names, keys = formulation.network, formulation.network.names, (*NODE, "batch")
    heads, tails = np.full((2, len(costs)), MISSING)
    brought, taken = np.zeros((2, len(costs)))
    for group, at, weights in (term for term in formulation.balance if "batch" in term.at.columns):
        columns, weights = formulation.columns[group], np.broadcast_to(weights, len(at))
        ends, rates = (heads, brought) if np.all(weights >= 0) else (tails, taken)
        ends[columns], rates[columns] = at.keyed(keys, names).code(keys), np.abs(weights)
    arcs = np.flatnonzero((heads != MISSING) & (brought > 0))
    receipts = network.receipts.keyed(keys, names).code(keys)
    codes, position = np.unique(np.concatenate([heads[arcs], tails[arcs], receipts]), return_inverse=True)
    head, tail, given = np.split(position, [len(arcs), 2 * len(arcs)])

    # Receipts are as dear as the cheapest order that they could save.
    cheapest, orders = np.full(len(network.products), np.inf), formulation.columns["orders"]
    np.minimum.at(cheapest, network.offers["product"], costs[orders])
    prices = np.where(codes == MISSING, 0.0, np.inf)
    prices[given] = np.minimum(prices[given], np.nan_to_num(cheapest, posinf=0.0)[network.receipts["product"]])
    while True:
        landed = (costs[arcs] + taken[arcs] * prices[tail]) / brought[arcs]
        if not np.any(landed < prices[head] * (1 - _ROUNDING)):
            break
        np.minimum.at(prices, head, landed)
    goods = Table.from_codes(network.names, keys, heads[arcs]).assign(column=arcs, price=landed, brought=brought[arcs])
    enters = ~formulation.mask("stock")[arcs] & np.isin(goods["site"], network.shops)
    return goods.take(enters & np.isfinite(landed))
