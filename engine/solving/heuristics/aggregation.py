"""A smaller model for placing products near an LP's solution: only its routes are open, and sales are pooled.

Sites that sell a product, keep none of it and can get it in the same ways each take the same mix, in proportion to
their demand. So any solution of the aggregated model is one of the full model.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.case.network.lanes import arriving, leaving
from engine.case.table import MISSING, Array
from engine.model.variables import Role
from engine.solving.backends.program import Program
from engine.solving.formulation import Formulation


@dataclass(frozen=True, eq=False)
class AggregatedModel:
    """The `closed` columns keep their values. Each other column is `ratio` times its `leader`, which may be itself."""

    closed: Array
    leader: Array
    ratio: Array

    @classmethod
    def whole(cls, columns: int) -> Self:
        """The full model itself."""
        return cls(np.zeros(columns, dtype=bool), np.arange(columns), np.ones(columns))

    @classmethod
    def around(cls, formulation: Formulation, relaxed: Array) -> Self:
        closed, leader, ratio = _idle_routes(formulation, relaxed), np.arange(len(relaxed)), np.ones(len(relaxed))
        if not formulation.network.paper_rules:
            columns, pools, demand = _pools(formulation, closed)
            _, first, pool = np.unique(pools, axis=0, return_index=True, return_inverse=True)
            leader[columns], ratio[columns] = columns[first[pool]], demand / demand[first[pool]]
        return cls(closed, leader, ratio)

    def leaders(self, block: Array) -> Array:
        return block & (self.leader == np.arange(len(block)))

    def reduced(self, program: Program, block: Array) -> Program:
        """A program in a block's columns, and perhaps some after them, with the block cut down to its leaders."""
        leaders, after = self.leaders(block), np.arange(len(program) - block.sum())
        position = np.append(self._positions(block), leaders.sum() + after)
        return program.merged(position, np.append(self.ratio[block], np.ones(len(after))))

    def expanded(self, values: Array, block: Array) -> Array:
        """From values for a block's leaders to values for all of it."""
        return self.ratio[block] * values[self._positions(block)]

    def _positions(self, block: Array) -> Array:
        return (np.cumsum(self.leaders(block)) - 1)[self.leader[block]]


def _idle_routes(formulation: Formulation, values: Array) -> Array:
    """The columns of each lane, and of each store at a site that sells, that a product does not use in any period."""
    nodes = formulation.network.nodes
    keys = [formulation.key(key) - MISSING for key in ("product", "origin", "destination", "site")]
    route = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    where_sold = formulation.mask("stock", "expired") & np.isin(formulation.key("site"), nodes["site"][nodes["sells"]])
    may_close = (formulation.mask("moves", Role.LOAD) | where_sold) & (formulation.owners != MISSING)
    return may_close & ~np.isin(route, route[may_close & (values > 0)])


def _pools(formulation: Formulation, closed: Array) -> tuple[Array, Array, Array]:
    """The moves and shortages that can be pooled. For each, figures that its pool shares, and its demand."""
    network, nodes, tables = formulation.network, formulation.network.nodes, formulation.tables
    moves, stock, expired = (
        tables[name].take(~closed[formulation.columns[name]]) for name in ("moves", "stock", "expired")
    )
    in_loads = arriving(moves.take((network.freight.find(moves) != MISSING) | (moves["multiple"] > 0)))
    others = network.offers, network.receipts, leaving(moves), in_loads, stock, stock.later(1), expired
    is_plain = np.append((nodes["demand"] > 0) & (sum(nodes.count(rows) for rows in others) == 0), False)

    moves, shortages = tables["moves"], tables["shortages"]
    columns = np.append(formulation.columns["moves"], formulation.columns["shortages"])
    served = np.append(nodes.find(arriving(moves)), nodes.find(shortages))
    ways = np.append(moves.code(("origin", "product", "period", "batch")), -1 - shortages.code(("product", "period")))
    is_pooled = ~closed[columns] & is_plain[served]
    columns, served, ways = columns[is_pooled], served[is_pooled], ways[is_pooled]
    ways_to = defaultdict(set)
    for node, way in zip(served.tolist(), ways.tolist(), strict=True):
        ways_to[node].add(way)
    numbers: dict[frozenset[int], int] = {}
    alike = np.zeros(len(nodes), dtype=int)
    alike[list(ways_to)] = [numbers.setdefault(frozenset(own), len(numbers)) for own in ways_to.values()]
    return columns, np.column_stack([alike[served], nodes["period"][served], ways]), nodes["demand"][served]
