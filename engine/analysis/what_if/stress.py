"""The stress test: hold a plan's flows fixed, and see how it fares when demand is not what was planned for."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from engine.analysis.what_if.demand import Draws, draw_demand
from engine.analysis.what_if.shelves import Trading, outlet_shelves, play
from engine.case.case import Case
from engine.case.network import Network
from engine.case.table import Array, Table, dot
from engine.plan.ledger import Ledger
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.solving.results.result import Result

FIGURES_NOTE = (
    "Fill rate is the share of demand that is met. Running out is one outlet running out of one product. "
    "Stock cost is holding, disposal and shortage at the outlets, the only costs that demand moves. "
    "Figures are means over the draws. One draw in twenty is below a low figure, and one in twenty above a high one."
)

_PAIR = ("outlet", "product")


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
    by_draw = {
        "fill_rate": whole.fill_rates,
        "waste": whole.waste,
        "cost": whole.cost + fixed_cost,
    }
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
    unpriced = np.isnan(network.outlets["shortage_cost"]) & (network.outlets["demand_high"] > 0)
    lines = [
        "Orders, shipments and deliveries stay as planned: nobody reorders, or moves stock between outlets.",
        "An outlet sells all it has, safety stock included. Demand that it cannot meet is lost, not served later.",
        "What is unsold is carried on at its holding cost, less what spoils or does not fit in storage. That is waste.",
        "What is lost before the outlets does not depend on demand, and is counted apart.",
    ]
    if network.has_shelf_life:
        lines.insert(2, "The oldest goods are sold first. What is left in its last period expires, and is waste too.")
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
