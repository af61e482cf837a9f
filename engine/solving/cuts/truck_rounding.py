"""Mixed-integer rounding (MIR) inequalities on the weight that trucks must bring into a market.

Over all products, what enters a set of sites and periods weighs at least its net demand W. Losses only add to that.
For some lanes into the set, the moves are replaced by what the lane can carry: its trucks n, each of capacity
c, and its LTL weight. With s for the weight of everything else, s + Σ c × n ≥ W. Take a truck's capacity C, and let r
be what is left of W after filling as many such trucks as it can. Then

    s + Σ (r × ⌊c/C⌋ + min(r, c mod C)) × n ≥ r × ⌈W/C⌉.

They hold under standard rules, for plans that serve all demand.
"""

from collections.abc import Sequence

import numpy as np

from engine.case.network.lanes import arriving, leaving
from engine.case.table import MISSING, Array
from engine.solving.backends.program import Rows
from engine.solving.cuts.flow_graph import FlowGraph, node_numbers
from engine.solving.cuts.markets import Sets, markets, most_violated, traffic, windows
from engine.solving.formulation import Formulation

LONGEST_WINDOW = 16
LEAST_VIOLATION = 0.02
"""A cut is worth having if a solution falls short of it by this share of a truck."""
MOST_CAPACITIES = 3
"""How many sizes of truck, the most used first, are tried as C."""
_ROUNDING = 1e-9


class TruckRounding:
    def __init__(self, formulation: Formulation, graphs: Sequence[FlowGraph]) -> None:
        network, tables = formulation.network, formulation.tables
        lanes, self._graphs, self._weights = network.freight, graphs, network.products["weight"]
        self._trucks, self._ltl = formulation.columns["trucks"], formulation.columns["ltl"]
        self._truck_lane, self._ltl_lane = lanes.find(tables["trucks"]), lanes.find(tables["ltl"])
        self._capacity, self._ltl_unit = tables["trucks"]["truck_capacity"], formulation.units[self._ltl]
        self._lane_tail, self._lane_head = (node_numbers(formulation, end(lanes)) for end in (leaving, arriving))
        self._net_demand = sum(
            weight * (each.demand - each.given) for weight, each in zip(self._weights, graphs, strict=True)
        )

        # Each term of an arc's flow, weighed. Those of moves that pay freight also have their lane.
        lane = np.full(len(formulation.program), MISSING)
        lane[formulation.columns["moves"]] = lanes.find(tables["moves"])
        self._column = np.concatenate([each.flows.column for each in graphs])
        self._tail = np.concatenate([each.arcs.tail[each.flows.arc] for each in graphs])
        self._head = np.concatenate([each.arcs.head[each.flows.arc] for each in graphs])
        self._weight = np.concatenate(
            [weight * each.flows.weight for weight, each in zip(self._weights, graphs, strict=True)]
        )
        self._lane = lane[self._column]

    def violated(self, values: Array) -> Rows:
        graph, trucks = self._graphs[0], values[self._trucks]
        is_fractional = np.abs(trucks - np.round(trucks)) > LEAST_VIOLATION
        if not is_fractional.any():
            return Rows.none()
        received = sum(
            weight * traffic(each, each.flows.at(values, len(each.arcs.head)))
            for weight, each in zip(self._weights, self._graphs, strict=True)
        )
        sets, families = windows(markets(graph, np.asarray(received)), graph.periods, LONGEST_WINDOW)
        sizes, position = np.unique(self._capacity, return_inverse=True)
        use = np.bincount(position, trucks)
        most_used = np.argsort(-use, kind="stable")[: min(MOST_CAPACITIES, np.count_nonzero(use))]
        return sum((self._for_size(sizes[at], sets, families, values) for at in most_used), Rows.none())

    def _for_size(self, size: float, sets: Sets, families: Array, values: Array) -> Rows:
        inside, lanes = sets.nodes(self._graphs[0].periods), len(self._lane_head)
        need = (inside * self._net_demand).sum(axis=1) * (1 - _ROUNDING)
        full, rest = np.divmod(need, size)
        whole, part = np.divmod(self._capacity, size)
        per_truck = rest[:, np.newaxis] * whole + np.minimum(rest[:, np.newaxis], part)

        weighed, pays_freight = self._weight * values[self._column], self._lane != MISSING
        shipped = np.bincount(self._lane[pays_freight], weighed[pays_freight], lanes)
        room = np.tile(np.bincount(self._ltl_lane, self._ltl_unit * values[self._ltl], lanes), (len(need), 1))
        np.add.at(room.T, self._truck_lane, (per_truck * values[self._trucks]).T)
        enters = inside[:, self._lane_head] & ~inside[:, self._lane_tail]
        by_room = enters & (room <= shipped + _ROUNDING)

        others = ~pays_freight & (weighed != 0)
        links, link = np.unique(np.stack([self._tail[others], self._head[others]]), axis=1, return_inverse=True)
        entering = (
            (inside[:, links[1]] & ~inside[:, links[0]]) * np.bincount(link, weighed[others], links.shape[1])
        ).sum(axis=1)
        brought = entering + (enters * np.minimum(room, shipped)).sum(axis=1)
        least = rest * (full + 1)
        best = most_violated(np.where(need > 0, (least - brought) / size - LEAST_VIOLATION, 0.0), families)

        inside, by_room = inside[best], np.pad(by_room[best], ((0, 0), (0, 1)))
        by_flow = inside[:, self._head] & ~inside[:, self._tail] & ~by_room[:, self._lane]
        parts = (
            (self._column, by_flow * self._weight),
            (self._trucks, by_room[:, self._truck_lane] * per_truck[best]),
            (self._ltl, by_room[:, self._ltl_lane] * self._ltl_unit),
        )
        columns, weights = np.concatenate([part[0] for part in parts]), np.hstack([part[1] for part in parts])
        row, term = np.nonzero(weights)
        return Rows.summed(row, columns[term], weights[row, term], least[best], np.full(len(best), np.inf))
