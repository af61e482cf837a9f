"""The stress test: hold a plan's flows fixed, and see how it fares when demand is not what was planned for."""

from dataclasses import dataclass, field, fields

import numpy as np
import pandas as pd

from engine.analysis.what_if.demand import Draws, draw_demand
from engine.case.case import Case
from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.solving.results.result import Result

RANGE = (0.05, 0.95)
"""The quantiles behind every low and high figure: nine draws in ten fall between them."""
FIGURES_NOTE = (
    "Fill rate is the share of demand that is met. Running out is one outlet running out of one product. "
    "Stock cost is holding and shortage at the outlets, the only costs that demand moves. "
    "Figures are means over the draws. One draw in twenty is below a low figure, and one in twenty above a high one."
)

_PAIR = ("outlet", "product")


@dataclass(frozen=True)
class Tally:
    """What happened over all periods, by draw (rows) and by product or other group (columns).

    `periods` counts those with demand and `run_outs` those in which some went unmet. `cost` is that of holding
    and shortage at the outlets, the only parts that demand can move.
    """

    demand: Array
    unmet: Array
    periods: Array
    run_outs: Array
    waste: Array
    left_over: Array
    cost: Array

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(*(mine + theirs for mine, theirs in zip(self._parts, other._parts, strict=True)))

    def pooled(self) -> "Tally":
        """All columns as one."""
        return Tally(*(part.sum(axis=1, keepdims=True) for part in self._parts))

    @property
    def _parts(self) -> list[Array]:
        return [getattr(self, item.name) for item in fields(self)]

    def figures(self, fixed_cost: float = 0.0) -> dict[str, Array]:
        """For each column, the figures over all draws."""
        cost_low, cost_high = np.quantile(self.cost, RANGE, axis=0) + fixed_cost
        return {
            "demand": self.demand.mean(axis=0),
            "unmet": self.unmet.mean(axis=0),
            "fill_rate": 1 - _share(self.unmet.sum(axis=0), self.demand.sum(axis=0)),
            "fill_rate_low": np.quantile(1 - _share(self.unmet, self.demand), RANGE[0], axis=0),
            "run_out_chance": _share(self.run_outs.sum(axis=0), self.periods.sum(axis=0)),
            "any_run_out_chance": (self.run_outs > 0).mean(axis=0),
            "waste": self.waste.mean(axis=0),
            "left_over": self.left_over.mean(axis=0),
            "cost_low": cost_low,
            "cost": self.cost.mean(axis=0) + fixed_cost,
            "cost_high": cost_high,
        }


@dataclass(frozen=True, eq=False)
class StressTest:
    """How a plan fared. `overall` and each table have the same figures, which are means over the draws.

    - `fill_rate` is the share of demand that is met. One draw in twenty is below `fill_rate_low`.
    - `run_out_chance` is the chance that an outlet runs out of a product in a given period, and
      `any_run_out_chance` the chance that this happens at least once.
    - `waste` is what spoils or overflows the storage at outlets, and `left_over` their stock after the last period.
      `overall` also has `waste_upstream`: the plan's rejects, and its spoilage at centres.
    - `cost`, from `cost_low` to `cost_high` in nine draws of ten, is the whole plan's in `overall`. In the tables it
      is the part that demand moves: holding and shortage at the outlets.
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
    network, books = case.network, Ledger(case.network, plan)
    pairs, outlets = [], []
    products: Tally | None = None
    for shelves, demand in zip(outlet_shelves(books), draw_demand(network, draws), strict=True):
        tally = play(shelves, demand)[0]
        pairs.append(tally.figures())
        outlets.append(tally.pooled().figures())
        products = tally if products is None else products + tally
    assert products is not None
    whole = products.pooled()
    fixed_cost = plan.cost - plan.cost_parts["outlet_holding"] - plan.cost_parts["shortage"]
    by_draw = {
        "fill_rate": 1 - _share(whole.unmet, whole.demand),
        "waste": whole.waste,
        "cost": whole.cost + fixed_cost,
    }
    return StressTest(
        draws=draws,
        planned_cost=plan.cost,
        overall={name: float(values[0]) for name, values in whole.figures(fixed_cost).items()}
        | {"waste_upstream": _waste_upstream(books)},
        by_outlet=_listing(network, _PAIR[:1], outlets),
        by_product=_listing(network, _PAIR[1:], [products.figures()]),
        by_outlet_and_product=_listing(network, _PAIR, pairs),
        by_draw=pd.DataFrame({name: values[:, 0] for name, values in by_draw.items()}),
        assumptions=draws.assumptions(network) + _assumptions(network),
    )


def outlet_shelves(books: Ledger) -> list[dict[str, Array]]:
    """For each outlet, its figures and the plan's deliveries, as arrays by product and period."""
    network = books.network
    outlets = network.outlets.assign(
        delivered=books.at_outlets,
        spoilage_rate=network.products.lookup("spoilage_rate", network.outlets),
        shortage_cost=np.nan_to_num(network.outlets["shortage_cost"]),
        slack=TOLERANCE * network.typical_quantities(network.outlets),
    )
    shape = [len(network.names[key]) for key in outlets.keys]
    return [{name: values.reshape(shape)[at] for name, values in outlets.columns.items()} for at in range(shape[0])]


def play(shelves: dict[str, Array], demand: Array) -> tuple[Tally, Array]:
    """One outlet's tally and end-of-period stock, for demand by period, draw and product.

    As in the model, (1 + spoilage) × stock is what is left after selling. A lack within the slack is rounding error.
    """
    stock, unmet, waste = np.empty_like(demand), np.empty_like(demand), np.empty_like(demand)
    carried, slack = shelves["opening_stock"][:, 0], shelves["slack"][:, 0]
    for period, wanted in enumerate(demand):
        balance = carried + shelves["delivered"][:, period] - wanted
        unsold = np.maximum(balance, 0)
        carried = np.minimum(unsold / (1 + shelves["spoilage_rate"][:, period]), shelves["storage_capacity"][:, period])
        stock[period], unmet[period], waste[period] = carried, np.where(balance < -slack, -balance, 0), unsold - carried
    cost = stock * shelves["holding_cost"].T[:, None] + unmet * shelves["shortage_cost"].T[:, None]
    totals = (values.sum(axis=0) for values in (demand, unmet, demand > 0, unmet > 0, waste))
    return Tally(*totals, left_over=carried, cost=cost.sum(axis=0)), stock  # type: ignore[misc]


def _share(part: Array, whole: Array) -> Array:
    return np.divide(part, whole, out=np.zeros(part.shape), where=whole > 0)


def _listing(network: Network, keys: tuple[str, ...], parts: list[dict[str, Array]]) -> pd.DataFrame:
    """One row for each name or pair of names that has any demand or stock."""
    table = Table.grid(network.names, keys)
    table = table.assign(**{name: np.concatenate([part[name] for part in parts]) for name in parts[0]})
    return table.take(table["demand"] + table["waste"] + table["left_over"] > 0).frame()


def _waste_upstream(books: Ledger) -> float:
    network = books.network
    spoilt = network.products.lookup("spoilage_rate", network.centres) @ books.centre_stock
    return float(spoilt + network.processing["reject_rate"] @ books.received)


def _assumptions(network: Network) -> tuple[str, ...]:
    unpriced = np.isnan(network.outlets["shortage_cost"]) & (network.outlets["demand_high"] > 0)
    lines = [
        "Orders, shipments and deliveries stay as planned: nobody reorders, or moves stock between outlets.",
        "An outlet sells all it has, safety stock included. Demand that it cannot meet is lost, not served later.",
        "What is unsold is carried on at its holding cost, less what spoils or does not fit in storage. That is waste.",
        "Rejects and spoilage before the outlets do not depend on demand, and are counted apart.",
    ]
    if unpriced.any():
        lines.append(
            "Where Outlets gives no Shortage cost, a lost sale adds nothing to the cost. Read the fill rate too."
        )
    if network.paper_rules:
        lines.append(
            "Paper rules let a plan leave the first period unserved. Here every period's demand counts, "
            "so stock and cost can differ from the plan's even at the crisp demand."
        )
    return tuple(lines)
