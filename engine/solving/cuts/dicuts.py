"""Dicut inequalities, which include the (l,S) inequalities of lot sizing and the strong rows of facility location.

Take a set of nodes: some sites, over some periods. Its demand, less the goods that it is given, must come in over the
arcs that enter it. An arc with a gate brings nothing if the gate is 0, and can never serve more than the demand that is
still to come in the set, its `cover`. So for any choice S among those arcs,

    Σ_S cover × gate + Σ_not S flow ≥ need.

Spoilage is allowed for by valuing a unit in period t at (1 + spoilage)^t, under which carrying stock neither gains nor
loses. Goods in transit do not spoil, so they gain value, and that gain counts as flow. The inequalities hold under
standard rules, for plans that serve all demand.
"""

import numpy as np

from engine.case.table import Array
from engine.solving.backends.program import Rows
from engine.solving.cuts.flow_graph import FlowGraph, Terms
from engine.solving.cuts.markets import Sets, markets, most_violated, traffic, windows

LONGEST_WINDOW = 6
LEAST_VIOLATION = 0.002
"""A cut is worth having if a solution falls short of its need by this share."""
CUTS_PER_PERIOD = 100
"""The most that one round adds for one product."""
_ROUNDING = 1e-9


def violated_dicuts(graph: FlowGraph, values: Array) -> Rows:
    """Inequalities that this solution breaks: for each market and last period, the one that it breaks most."""
    count = len(graph.arcs.head)
    flows = graph.flows.at(values, count)
    gates = np.where(np.bincount(graph.gates.arc, minlength=count) > 0, graph.gates.at(values, count), np.nan)
    used = np.flatnonzero(flows > _ROUNDING)
    if not np.any(gates[used] < 1 - LEAST_VIOLATION):
        return Rows.none()
    passes_on = graph.nodes_of(graph.passes_on)
    upstream = used[passes_on[graph.arcs.tail[used]] | passes_on[graph.arcs.head[used]]]
    half_open = np.unique(graph.arcs.head[used[gates[used] < 1 - LEAST_VIOLATION]] // graph.periods)
    alone = np.equal.outer(np.intersect1d(half_open, np.flatnonzero(graph.sells)), np.arange(len(graph.sells)))
    sites = np.vstack([markets(graph, traffic(graph, flows)), alone])
    runs, families = windows(sites, graph.periods, LONGEST_WINDOW)
    singles = _single_sellers(graph, flows, gates)
    sets = Sets(*map(np.concatenate, zip(runs, singles, strict=True)))
    families = np.append(families, families.max() + 1 + np.arange(len(singles.last)))

    worth = _with_passing_sites(graph, sets, _Inflow(graph, _worth(graph, sets), sets, upstream), flows, gates)
    inflow = _Inflow(graph, worth, sets, used)
    shortfall = (1 - LEAST_VIOLATION) * inflow.need - inflow.least(flows, gates).sum(axis=1)
    violations = np.where(inflow.need > 0, shortfall / np.sqrt(np.maximum(inflow.need, _ROUNDING)), 0.0)
    best = most_violated(violations, families)[: CUTS_PER_PERIOD * graph.periods]
    return _Inflow(graph, worth[best], sets.take(best), np.arange(count)).rows(flows, gates)


class _Inflow:
    """For each set and each of some arcs, the `rate` at which its flow counts, and its `cover` if it enters the set.

    Every array has a row for each set. The columns of `worth` are the nodes, those of `wanted` and `to_come` the
    periods, and those of `rate`, `enters` and `cover` the `arcs`. `need` has one figure for each set.
    """

    def __init__(self, graph: FlowGraph, worth: Array, sets: Sets, arcs: Array) -> None:
        self.graph, self.worth, self.arcs = graph, worth, arcs
        _, tail, head, taken, brought, use_by = (field[arcs] for field in graph.arcs)
        arriving = worth[:, head] * brought
        gain = arriving - worth[:, tail] * taken
        self.rate = np.where(gain > _ROUNDING * arriving, gain, 0.0)
        self.enters = (worth[:, head] > 0) & (worth[:, tail] == 0)

        shape = len(worth), len(graph.sells), graph.periods
        wanted = (worth * graph.demand)[:, :-1].reshape(shape).sum(axis=1)
        kept = (worth * graph.safety_stock)[:, :-1].reshape(shape).sum(axis=1)
        wanted += np.where(np.arange(graph.periods) == sets.last[:, np.newaxis], kept, 0.0)
        self.need = (1 - _ROUNDING) * wanted.sum(axis=1) - (worth * graph.given).sum(axis=1)
        # From each period on, with a last column of 0 for goods that outlast the plan.
        to_come = np.pad(np.cumsum(wanted[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
        out_of_date = np.minimum(use_by + 1, graph.periods).astype(int)
        cover = to_come[:, head % graph.periods] - to_come[:, out_of_date]
        self.cover = np.clip(cover, 0.0, np.maximum(self.need, 0.0)[:, np.newaxis])

    def by_gate(self, flows: Array, gates: Array) -> Array:
        """Which arcs count for less by their gate than by their flow."""
        return self.enters & (self.cover * gates[self.arcs] < self.rate * flows[self.arcs] * (1 - _ROUNDING))

    def least(self, flows: Array, gates: Array) -> Array:
        return np.where(self.by_gate(flows, gates), self.cover * gates[self.arcs], self.rate * flows[self.arcs])

    def rows(self, flows: Array, gates: Array) -> Rows:
        by_gate = self.by_gate(flows, gates)
        parts = (
            _entries(np.where(by_gate, 0.0, self.rate), self.graph.flows),
            _entries(np.where(by_gate, self.cover, 0.0), self.graph.gates),
        )
        row, column, value = map(np.concatenate, zip(*parts, strict=True))
        return Rows.summed(row, column, value, self.need, np.full(len(self.need), np.inf))


def _entries(factors: Array, terms: Terms) -> tuple[Array, Array, Array]:
    """The rows, columns and values of Σ factor × expression, for factors by set and arc."""
    weights = factors[:, terms.arc] * terms.weight
    row, term = np.nonzero(weights)
    return row, terms.column[term], weights[row, term]


def _worth(graph: FlowGraph, sets: Sets) -> Array:
    """For each set, the value of a unit at each node, or 0 outside it. All sites that pass goods on are in for now."""
    age = np.arange(graph.periods) - sets.first[:, np.newaxis]  # By set and period.
    by_period = graph.decay ** np.clip(age, -LONGEST_WINDOW, LONGEST_WINDOW)
    by_period[(age < -LONGEST_WINDOW) | (np.arange(graph.periods) > sets.last[:, np.newaxis])] = 0.0
    worth = np.where(sets.sites[:, :, np.newaxis] & (age >= 0)[:, np.newaxis], by_period[:, np.newaxis], 0.0)
    worth[:, graph.passes_on] = by_period[:, np.newaxis]
    return np.pad(worth.reshape(len(worth), graph.outside), ((0, 0), (0, 1)))


def _with_passing_sites(graph: FlowGraph, sets: Sets, inside: _Inflow, flows: Array, gates: Array) -> Array:
    """Keep a node that passes goods on in a set only if its orders count for less than its moves into the set would."""
    passes_on = graph.nodes_of(graph.passes_on)
    tail, head = graph.arcs.tail[inside.arcs], graph.arcs.head[inside.arcs]
    outside = _Inflow(graph, inside.worth * ~passes_on, sets, inside.arcs)
    change = inside.least(flows, gates) - outside.least(flows, gates)  # By set and arc.
    gains = inside.worth * graph.given  # By set and node.
    np.add.at(gains.T, np.where(passes_on[tail], tail, head), change.T)
    return np.where(~passes_on | (gains < -_ROUNDING), inside.worth, 0.0)


def _single_sellers(graph: FlowGraph, flows: Array, gates: Array) -> Sets:
    """Each node that sells, with the sites that meet a larger share of its demand than they are open."""
    tail, head, nodes = graph.arcs.tail, graph.arcs.head, graph.outside + 1
    gates = np.where(flows > _ROUNDING, np.nan_to_num(gates, nan=1.0), 0.0)
    openness = np.bincount(head, gates, nodes) + (graph.given > 0)
    is_passed_on = graph.nodes_of(graph.passes_on)[tail]
    openness = np.bincount(head, np.minimum(gates, np.where(is_passed_on, openness[tail], 1.0)), nodes)
    demand = graph.demand[head]
    too_much = graph.is_move & (demand > 0) & (flows > (openness[tail] + LEAST_VIOLATION) * demand)
    sellers, position = np.unique(head[too_much], return_inverse=True)
    sites = np.zeros((len(sellers), len(graph.sells)), dtype=bool)
    sites[np.arange(len(sellers)), sellers // graph.periods] = True
    sites[position, tail[too_much] // graph.periods] = True
    return Sets(sites, sellers % graph.periods, sellers % graph.periods)
