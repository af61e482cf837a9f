"""One outlet's shelves, played through the periods against many draws of demand at once."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields

import numpy as np

from engine.case.table import Array, Table
from engine.plan.ledger import TOLERANCE, Ledger
from engine.simulation.shelf import Shelf

RANGE = (0.05, 0.95)
"""The quantiles behind every low and high figure: nine draws in ten fall between them."""


@dataclass(frozen=True)
class Trading:
    """What happened over all periods, by draw (rows) and by product or other group (columns).

    `periods` counts those with demand and `run_outs` those in which some went unmet. `cost` is that of holding,
    disposal and shortage at the outlets, the only parts that demand can move.
    """

    demand: Array
    unmet: Array
    periods: Array
    run_outs: Array
    waste: Array
    expired: Array
    left_over: Array
    cost: Array

    def __add__(self, other: "Trading") -> "Trading":
        return Trading(*(mine + theirs for mine, theirs in zip(self._parts, other._parts, strict=True)))

    def pooled(self) -> "Trading":
        """All columns as one."""
        return Trading(*(part.sum(axis=1, keepdims=True) for part in self._parts))

    @property
    def _parts(self) -> list[Array]:
        return [getattr(self, item.name) for item in fields(self)]

    @property
    def fill_rates(self) -> Array:
        return 1 - _share(self.unmet, self.demand)

    def figures(self, fixed_cost: float = 0.0) -> dict[str, Array]:
        """For each column, the figures over all draws."""
        cost_low, cost_high = np.quantile(self.cost, RANGE, axis=0) + fixed_cost
        return {
            "demand": self.demand.mean(axis=0),
            "unmet": self.unmet.mean(axis=0),
            "fill_rate": 1 - _share(self.unmet.sum(axis=0), self.demand.sum(axis=0)),
            "fill_rate_low": np.quantile(self.fill_rates, RANGE[0], axis=0),
            "run_out_chance": _share(self.run_outs.sum(axis=0), self.periods.sum(axis=0)),
            "any_run_out_chance": (self.run_outs > 0).mean(axis=0),
            "waste": self.waste.mean(axis=0),
            "expired": self.expired.mean(axis=0),
            "left_over": self.left_over.mean(axis=0),
            "cost_low": cost_low,
            "cost": self.cost.mean(axis=0) + fixed_cost,
            "cost_high": cost_high,
        }


@dataclass(frozen=True, eq=False)
class Shelves:
    """One outlet. Its `figures` are by product and period, and its `space` by period.

    `arrivals` has, for each period, the quantity of each product in each batch. Goods on hand arrive in the first.
    """

    figures: Mapping[str, Array]
    space: Array
    arrivals: Sequence[Mapping[int, Array]]


def outlet_shelves(ledger: Ledger) -> list[Shelves]:
    network, batches = ledger.network, ledger.batches
    outlets = network.outlets.assign(
        **{
            field: network.products.lookup(field, network.outlets)
            for field in ("spoilage_rate", "disposal_cost", "volume")
        },
        shortage_cost=np.nan_to_num(network.outlets["shortage_cost"]),
        slack=TOLERANCE * network.typical_quantities(network.outlets),
    )
    sellers, products, periods = np.unique(outlets["site"]), len(network.products), network.periods
    sites, grid = len(sellers), Table.distinct(network.names, ("site", "period"), [outlets])
    space = network.space.lookup("space", grid, np.inf)
    arrivals: list[list[dict[int, Array]]] = [[{} for _ in range(periods)] for _ in range(sites)]
    batches = batches.take(np.isin(batches["site"], sellers))
    batches = batches.assign(
        site=np.searchsorted(sellers, batches["site"]), quantity=batches["accepted"] + batches["arrived"]
    )
    rows = (batches[field][batches["quantity"] > 0].tolist() for field in (*batches.keys, "quantity"))
    for site, product, period, batch, quantity in zip(*rows, strict=True):
        arrivals[site][period].setdefault(min(batch, periods), np.zeros(products))[product] += quantity
    figures = {name: values.reshape(sites, products, periods) for name, values in outlets.columns.items()}
    return [
        Shelves(
            {name: values[site] for name, values in figures.items()},
            space.reshape(sites, periods)[site],
            arrivals[site],
        )
        for site in range(sites)
    ]


def play(shelves: Shelves, demand: Array) -> tuple[Trading, Array]:
    """One outlet's trading and end-of-period stock, for demand by period, draw and product.

    The oldest goods are sold first. A lack within the slack is rounding error.
    """
    stock, unmet, waste, expired = (np.zeros_like(demand) for _ in range(4))
    figures = shelves.figures
    shelf = Shelf()
    for period, wanted in enumerate(demand):
        for batch, quantities in shelves.arrivals[period].items():
            shelf.put(batch, quantities)
        lack = shelf.take(wanted)[1]
        unmet[period] = np.where(lack > figures["slack"][:, period], lack, 0.0)
        spoiled, expired[period] = shelf.close(period, figures["spoilage_rate"][:, period])
        stock[period] = shelf.total
        overflow = stock[period] - _what_fits(shelves, period, stock[period])
        shelf.take(overflow)
        stock[period] -= overflow
        waste[period] = spoiled + expired[period] + overflow
    charged = (stock, "holding_cost"), (unmet, "shortage_cost"), (expired, "disposal_cost")
    cost = np.sum([amounts * figures[rate].T[:, np.newaxis] for amounts, rate in charged], axis=(0, 1))
    totals = (values.sum(axis=0) for values in (demand, unmet, demand > 0, unmet > 0, waste, expired))
    return Trading(*totals, left_over=stock[-1], cost=cost), stock  # type: ignore[misc]


def _what_fits(shelves: Shelves, period: int, stock: Array) -> Array:
    """Within each product's storage, and then within the shared space, which all that take room lose alike."""
    stock, volumes = (
        np.minimum(stock, shelves.figures["storage_capacity"][:, period]),
        shelves.figures["volume"][:, period],
    )
    if np.isinf(shelves.space[period]):
        return stock
    needed = (stock * volumes).sum(axis=1, keepdims=True)
    return np.where(
        (volumes > 0) & (needed > shelves.space[period]),
        stock * _share(np.full(needed.shape, shelves.space[period]), needed),
        stock,
    )


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)
