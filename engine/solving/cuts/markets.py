"""The sets of sites and periods over which cuts are written."""

from typing import NamedTuple

import numpy as np

from engine.case.table import Array, spans
from engine.solving.cuts.flow_graph import FlowGraph


class Sets(NamedTuple):
    """For each set, which sites are in it, and its first and last period."""

    sites: Array
    first: Array
    last: Array

    def take(self, rows: Array) -> "Sets":
        return Sets(*(field[rows] for field in self))

    def nodes(self, periods: int) -> Array:
        """For each set, which nodes of a flow graph are in it."""
        period = np.arange(periods)
        during = (self.first[:, np.newaxis] <= period) & (period <= self.last[:, np.newaxis])
        inside = self.sites[:, :, np.newaxis] & during[:, np.newaxis]
        return np.pad(inside.reshape(len(inside), self.sites.shape[1] * periods), ((0, 0), (0, 1)))


def traffic(graph: FlowGraph, flows: Array) -> Array:
    """For each site, how much it gets from each other."""
    count, onward = len(graph.sells), graph.is_move
    pairs = graph.arcs.head[onward] // graph.periods * count + graph.arcs.tail[onward] // graph.periods
    return np.bincount(pairs, flows[onward], count * count).reshape(count, count)


def markets(graph: FlowGraph, received: Array) -> Array:
    """Sets of sites that keep stock: all of them, and for each site those whose goods mainly come through it."""
    site = np.arange(len(received))
    source = np.where(received.any(axis=1), received.argmax(axis=1), site)
    served = site == np.unique(source[source != site])[:, np.newaxis]
    while (served[:, source] > served).any():
        served |= served[:, source]
    sets = np.vstack([np.ones(len(site), dtype=bool), served]) & ~graph.passes_on
    return np.unique(sets[sets[:, graph.sells].any(axis=1)], axis=0)


def windows(sites: Array, periods: int, longest: int) -> tuple[Sets, Array]:
    """Each market over each run of periods, and a number that is the same for sets that differ only in their start."""
    ends = np.arange(periods)
    last, first = spans(np.maximum(ends + 1 - longest, 0), ends + 1)
    market = np.repeat(np.arange(len(sites)), len(last))
    sets = Sets(sites[market], np.tile(first, len(sites)), np.tile(last, len(sites)))
    return sets, market * periods + sets.last


def most_violated(violations: Array, families: Array) -> Array:
    """The position of the largest positive violation in each family, the largest first."""
    violated = np.flatnonzero(violations > 0)
    violated = violated[np.argsort(-violations[violated], kind="stable")]
    return violated[np.sort(np.unique(families[violated], return_index=True)[1])]
