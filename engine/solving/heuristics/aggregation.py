"""A smaller model for placing products near a forecast: only its routes are open, and outlets are served in pools.

Outlets that keep no stock of a product, and that can get it in the same ways, each take the same mix in proportion to
their demand. So any solution of the sketch is one of the full model.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from engine.case.network import CENTRE, OUTLET
from engine.case.table import MISSING, Array
from engine.model.variables import Role
from engine.solving.backends.program import Program
from engine.solving.formulation import Formulation

_STOCKS = ("outlet_stock", "outlet_expired")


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
    def around(cls, formulation: Formulation, forecast: Array) -> Self:
        closed, leader, ratio = _idle_routes(formulation, forecast), np.arange(len(forecast)), np.ones(len(forecast))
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
    """The columns of each lane, and each outlet's store, that a product does not use in any period."""
    keys = [formulation.key(key) - MISSING for key in ("product", "processing_point", CENTRE, OUTLET)]
    route = np.ravel_multi_index(keys, [key.max() + 1 for key in keys])
    may_close = formulation.mask(Role.SHIPMENT, Role.LOAD, "deliveries", *_STOCKS) & (formulation.owners != MISSING)
    return may_close & ~np.isin(route, route[may_close & (values > 0)])


def _pools(formulation: Formulation, closed: Array) -> tuple[Array, Array, Array]:
    """The deliveries and shortages that can be pooled. For each, figures that its pool shares, and its demand."""
    network, tables = formulation.network, formulation.tables
    outlets, deliveries, shortages = network.outlets, tables["deliveries"], tables["shortages"]
    is_plain = (outlets["demand"] > 0) & (outlets.count(network.on_hand(OUTLET)) == 0)
    for group in _STOCKS:
        stocks = tables[group].take(~closed[formulation.columns[group]])
        is_plain &= outlets.count(stocks) + outlets.count(stocks.later(1)) == 0

    columns = np.append(formulation.columns["deliveries"], formulation.columns["shortages"])
    served = np.append(outlets.find(deliveries.later(deliveries["transit_time"])), outlets.find(shortages))
    ways = np.append(
        deliveries.code((CENTRE, "product", "period", "batch")), -1 - shortages.code(("product", "period"))
    )
    is_pooled = ~closed[columns] & is_plain[served]
    columns, served, way = columns[is_pooled], served[is_pooled], np.unique(ways[is_pooled], return_inverse=True)[1]
    fingerprints = np.bincount(served, np.random.default_rng(0).integers(2**40, size=len(way))[way], len(outlets))
    pools = np.column_stack([fingerprints[served], outlets["period"][served], way])
    return columns, pools, outlets["demand"][served]
