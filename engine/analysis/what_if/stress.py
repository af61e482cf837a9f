"""The stress test: hold a plan's flows fixed, and see how it fares when demand is not what was planned for.

Each outlet's shelves are played through the periods against many draws of demand at once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields

import numpy as np
import pandas as pd

from engine.analysis.what_if.demand import Draws, draw_demand
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.shelf import Shelf
from engine.case.network.sites import OUTLET
from engine.case.table import Array, Table, dot
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.solving.results.result import Result
from engine.views.frames import ratio

RANGE = (0.05, 0.95)
"""The quantiles behind every low and high figure: nine draws in ten fall between them."""
FIGURES_NOTE = (
    "Fill rate is the share of demand that is met. Running out is one outlet running out of one product. "
    "Stock cost is holding, disposal and shortage at the outlets, the only costs that demand moves. "
    "Figures are means over the draws. One draw in twenty is below a low figure, and one in twenty above a high one."
)

_PAIR = ("outlet", "product")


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
        return 1 - ratio(self.unmet, self.demand, 0.0)

    def figures(self, fixed_cost: float = 0.0) -> dict[str, Array]:
        """For each column, the figures over all draws."""
        cost_low, cost_high = np.quantile(self.cost, RANGE, axis=0) + fixed_cost
        return {
            "demand": self.demand.mean(axis=0),
            "unmet": self.unmet.mean(axis=0),
            "fill_rate": 1 - ratio(self.unmet.sum(axis=0), self.demand.sum(axis=0), 0.0),
            "fill_rate_low": np.quantile(self.fill_rates, RANGE[0], axis=0),
            "run_out_chance": ratio(self.run_outs.sum(axis=0), self.periods.sum(axis=0), 0.0),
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
    What is booked, or is to be sent on, never reaches the shelf. The figure `set_aside` is the stock of that.
    """

    figures: Mapping[str, Array]
    space: Array
    arrivals: Sequence[Mapping[int, Array]]


def outlet_shelves(ledger: Ledger) -> list[Shelves]:
    network, batches = ledger.network, ledger.batches
    of_products = ("spoilage_rate", "disposal_cost", "volume")
    outlets = network.outlets.assign(
        **{name: network.products.lookup(name, network.outlets) for name in of_products},
        shortage_cost=np.nan_to_num(network.outlets["shortage_cost"]),
        slack=TOLERANCE * network.typical_quantities(network.outlets),
    )
    sellers, products, periods = np.unique(outlets["site"]), len(network.products), network.periods
    sites, grid = len(sellers), Table.distinct(network.names, ("site", "period"), [outlets])
    space = network.space.lookup("space", grid, np.inf)
    arrivals: list[list[dict[int, Array]]] = [[{} for _ in range(periods)] for _ in range(sites)]
    batches = _less_what_is_promised(network, batches.take(np.isin(batches["site"], sellers)))
    outlets = outlets.assign(set_aside=outlets.total(batches, batches["set_aside"]))
    batches = batches.assign(site=np.searchsorted(sellers, batches["site"]))
    rows = (batches[field][batches["quantity"] > 0].tolist() for field in (*batches.keys, "quantity"))
    for site, product, period, batch, quantity in zip(*rows, strict=True):
        arrivals[site][period].setdefault(min(batch, periods), np.zeros(products))[product] += quantity
    figures = {name: values.reshape(sites, products, periods) for name, values in outlets.columns.items()}
    by_site = [{name: values[site] for name, values in figures.items()} for site in range(sites)]
    return list(map(Shelves, by_site, space.reshape(sites, periods), arrivals))


def _less_what_is_promised(network: Network, batches: Table) -> Table:
    """The outlets' batches, with the `quantity` that arrives for the shelf and the stock that is `set_aside`.

    Bookings and moves to other sites take the batches that the plan gives them, out of the latest arrivals.
    """
    nodes, node = network.nodes, network.nodes.find(batches)
    booked = ratio(nodes["booked"], nodes.total(batches, batches["sold"]), 0.0)[node]
    promised = batches["sent"] + np.maximum(batches["sold"], 0) * np.clip(booked, 0, 1)
    quantity, set_aside = batches["accepted"] + batches["arrived"], np.zeros(len(batches))
    decay, lots = 1 + network.products.lookup("spoilage_rate", batches), batches.code(("site", "product", "batch"))
    owed = dict.fromkeys(lots[promised > 0].tolist(), 0.0)
    rows = np.flatnonzero(np.isin(lots, list(owed)))
    for row in rows[np.argsort(-batches["period"][rows], kind="stable")].tolist():
        set_aside[row] = owed[lots[row]]
        needed = promised[row] + decay[row] * set_aside[row]
        owed[lots[row]], quantity[row] = max(needed - quantity[row], 0.0), max(quantity[row] - needed, 0.0)
    return batches.assign(quantity=quantity, set_aside=set_aside)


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
        lack = shelf.take(wanted - figures["booked"][:, period])[1]
        spoilage, set_aside = figures["spoilage_rate"][:, period], figures["set_aside"][:, period]
        unmet[period] = np.where(lack > figures["slack"][:, period], lack, 0.0)
        spoiled, expired[period] = shelf.close(period, spoilage)
        stock[period] = shelf.total + set_aside
        overflow = np.minimum(stock[period] - _what_fits(shelves, period, stock[period]), shelf.total)
        shelf.take(overflow)
        stock[period] -= overflow
        waste[period] = spoiled + spoilage * set_aside + expired[period] + overflow
    charged = (stock, "holding_cost"), (unmet, "shortage_cost"), (expired, "disposal_cost")
    cost = np.sum([amounts * figures[rate].T[:, np.newaxis] for amounts, rate in charged], axis=(0, 1))
    totals = (values.sum(axis=0) for values in (demand, unmet, demand > 0, unmet > 0, waste, expired))
    return Trading(*totals, left_over=stock[-1], cost=cost), stock  # type: ignore[misc]


def _what_fits(shelves: Shelves, period: int, stock: Array) -> Array:
    """Within each product's storage, and then within the shared space, which all that take room lose alike."""
    volumes, space = shelves.figures["volume"][:, period], shelves.space[period]
    stock = np.minimum(stock, shelves.figures["storage_capacity"][:, period])
    if np.isinf(space):
        return stock
    needed = (stock * volumes).sum(axis=1, keepdims=True)
    return np.where((volumes > 0) & (needed > space), stock * ratio(space, needed, 0.0), stock)


@dataclass(frozen=True, eq=False)
class StressTest:
    """How a plan fared. `overall` and each table have the same figures, which are means over the draws.

    - `fill_rate` is the share of demand that is met. One draw in twenty is below `fill_rate_low`.
    - `run_out_chance` is the chance that an outlet runs out of a product in a given period, and
      `any_run_out_chance` the chance that this happens at least once.
    - `waste` is what spoils, expires or overflows the storage at outlets, and `expired` is that part of it.
      `left_over` is their stock after the last period. `overall` also has `waste_upstream`: the plan's rejects, and
      what spoils or expires at centres.
    - `cost`, from `cost_low` to `cost_high` in nine draws of ten, is the whole plan's in `overall`. In the tables it
      is the part that demand moves: holding, disposal and shortage at the outlets.
    - `by_draw` has each draw's `fill_rate`, `waste` and whole `cost`.
    """

    draws: Draws
    planned_cost: float
    overall: dict[str, float]
    by_outlet: pd.DataFrame = field(repr=False)
    by_product: pd.DataFrame = field(repr=False)
    by_outlet_and_product: pd.DataFrame = field(repr=False)
    by_draw: pd.DataFrame = field(repr=False)
    assumptions: tuple[str, ...] = field(repr=False)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        return {"outlet": self.by_outlet, "product": self.by_product, "both": self.by_outlet_and_product}


def stress_test(result: Result, draws: Draws | None = None) -> StressTest:
    """Play the result's plan against random demand. Raises FreshplanError if demand is crisp and no spread is given."""
    if result.plan is None:
        raise FreshplanError("There is no plan to put under stress. Solve the case first.")
    return stress_plan(result.case, result.plan, draws or Draws())


def stress_plan(case: Case, plan: Plan, draws: Draws) -> StressTest:
    """Outlets do not affect one another, so they are played one at a time, which keeps the memory small."""
    network, ledger = case.network, Ledger(case.network, plan)
    pairs, outlets = [], []
    products: Trading | None = None
    for shelves, demand in zip(outlet_shelves(ledger), draw_demand(network, draws), strict=True):
        trading = play(shelves, demand)[0]
        pairs.append(trading.figures())
        outlets.append(trading.pooled().figures())
        products = trading if products is None else products + trading
    assert products is not None
    whole = products.pooled()
    fixed_cost = plan.cost - plan.cost_parts["outlet_holding"] - plan.cost_parts["shortage"]
    fixed_cost -= dot(network.products.lookup("disposal_cost", network.nodes), ledger.expired * network.nodes["sells"])
    by_draw = {"fill_rate": whole.fill_rates, "waste": whole.waste, "cost": whole.cost + fixed_cost}
    return StressTest(
        draws=draws,
        planned_cost=plan.cost,
        overall={name: float(values[0]) for name, values in whole.figures(fixed_cost).items()}
        | {"waste_upstream": _waste_upstream(ledger)},
        by_outlet=_listing(network, _PAIR[:1], outlets),
        by_product=_listing(network, _PAIR[1:], [products.figures()]),
        by_outlet_and_product=_listing(network, _PAIR, pairs),
        by_draw=pd.DataFrame({name: values[:, 0] for name, values in by_draw.items()}),
        assumptions=draws.assumptions(network) + _assumptions(network),
    )


def _listing(network: Network, keys: tuple[str, ...], parts: list[dict[str, Array]]) -> pd.DataFrame:
    """One row for each name or pair of names that has any demand or stock."""
    table = Table.grid(network.names, keys)
    table = table.assign(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    return table.take(table["demand"] + table["waste"] + table["left_over"] > 0).frame()


def _waste_upstream(ledger: Ledger) -> float:
    nodes = ledger.balance
    return float(ledger.rejected.sum() + (nodes["spoiled"] + nodes["expired"])[~nodes["sells"]].sum())


def _assumptions(network: Network) -> tuple[str, ...]:
    unpriced = np.isnan(network.outlets["shortage_cost"]) & (network.outlets["demand_high"] > network.outlets["booked"])
    lines = [
        "Orders and moves stay as planned: nobody reorders, or moves any more stock between outlets.",
        "An outlet sells all it has, safety stock included. Demand that it cannot meet is lost, not served later.",
        "What is unsold is carried on at its holding cost, less what spoils or does not fit in storage. That is waste.",
        "What is lost before the outlets does not depend on demand, and is counted apart.",
    ]
    if network.has_shelf_life:
        lines.insert(2, "The oldest goods are sold first. What is left in its last period expires, and is waste too.")
    if network.outlets["booked"].any() or network.sites.are(OUTLET)[network.lanes["origin"]].any():
        lines.append(
            "What is booked, or is to go on to another site, is set aside when it arrives, and never runs short."
        )
    if network.uncertain:
        lines.append(
            "These figures are not the plan's expected ones. Those let demand pass its low and its high figure, and "
            "put the orders right on each Order day."
        )
    if unpriced.any():
        lines.append(
            "Where Outlets gives no Shortage cost, a lost sale adds nothing to the cost. Read the fill rate too."
        )
    if network.paper_rules:
        lines.append(
            "Paper rules let a plan leave the first period unserved. Here every period's demand counts, "
            "so stock and cost can differ from the plan's even when demand is as planned."
        )
    return tuple(lines)
