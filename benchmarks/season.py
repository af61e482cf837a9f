"""Eight weeks of a shop's real sales, played through forecast, solve and roll, beside two rules of thumb.

    python -m benchmarks.season SALES.csv

The sales are those of one outlet, by day. Everything else is synthetic, and the same for every way of ordering.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

import engine
from engine.case import schema
from engine.case.build import build_case
from engine.case.network.shelf import Shelf
from engine.case.rebuilding import rebuilt
from engine.case.table import Array
from engine.history.sales import Sales, read_sales
from engine.views.picking import round_up
from engine.wording import percent

PRICE, DISPOSAL_COST, LOST_SALE_COST, HOLDING_COST, DELIVERY_FEE = 0.30, 0.02, 0.90, 0.01, 10.0
HORIZON, DAYS_OF_HISTORY = 7, 182
MARGIN = 1.1

Policy = Callable[[int, Array, Array], Array]
"""From the day, yesterday's leftovers and today's delivery, to the order for tomorrow. Arrays are by product."""


@dataclass
class Outcome:
    bought: float = 0.0
    wasted: float = 0.0
    sold: float = 0.0
    lost: float = 0.0
    paid: float = 0.0
    """For goods, deliveries, holding and disposal, less the price of what is left at the end."""

    def row(self) -> dict[str, str]:
        return {
            "Paid": f"{self.paid:,.0f}",
            "With lost sales": f"{self.paid + LOST_SALE_COST * self.lost:,.0f}",
            "Waste": percent(self.wasted / self.bought),
            "Fill rate": percent(self.sold / (self.sold + self.lost)),
        }


def whole(units: Array) -> Array:
    return round_up(np.maximum(units, 0))


def play(sales: Sales, first: int, policy: Policy) -> Outcome:
    """The shop. An order comes the next morning, and can be sold on that day and the next, the older goods first."""
    outcome, shelf, left = Outcome(), Shelf(), np.zeros(len(sales.series))
    delivery = whole(MARGIN * sales.sold[:, first - 7])
    for day in range(first, sales.length):
        order, demand = policy(day, left, delivery), sales.sold[:, day]
        shelf.put(day + 1, delivery)
        lost = np.sum(shelf.take(demand)[1])
        wasted, left = np.sum(shelf.close(day)[1]), np.asarray(shelf.total)
        outcome.bought += delivery.sum()
        outcome.wasted += wasted
        outcome.sold += demand.sum() - lost
        outcome.lost += lost
        outcome.paid += PRICE * delivery.sum() + DISPOSAL_COST * wasted + HOLDING_COST * left.sum()
        outcome.paid += DELIVERY_FEE if delivery.any() else 0.0
        delivery = order
    outcome.paid -= PRICE * left.sum()
    return outcome


def last_week(sales: Sales) -> Policy:
    return lambda day, left, delivery: whole(MARGIN * sales.sold[:, day - 6])


def last_week_less_leftovers(sales: Sales) -> Policy:
    """It takes off what will be left tonight, if today goes as it did last week."""

    def order(day: int, left: Array, delivery: Array) -> Array:
        tonight = np.clip(left + delivery - sales.sold[:, day - 7], 0, delivery)
        return whole(MARGIN * sales.sold[:, day - 6] - tonight)

    return order


class Planner:
    """Each morning: correct the count, forecast, solve, place what is due, and roll on by a day."""

    def __init__(self, sales: Sales, caution: float) -> None:
        self._sales, self._caution = sales, caution
        self._products = list(sales.series["product"])
        self._case: engine.Case | None = None

    def __call__(self, day: int, left: Array, delivery: Array) -> Array:
        case = self._case or self._first_case(day, delivery)
        count = pd.DataFrame({"site": "Shop", "product": self._products, "quantity": left, "life_left": 1})
        history = self._sales.between(max(day - DAYS_OF_HISTORY, 0), day)
        case = engine.forecast(history, HORIZON).apply(rebuilt(case, {schema.STOCK.name: count}))
        plan = engine.solve(case).plan
        assert plan, "Shortages are allowed, so there is always a plan."
        self._case = engine.roll(case, plan, extend=True).case
        due = engine.purchase_orders(case, plan).due().lines
        return due.groupby("product", observed=False)["quantity"].sum()[self._products].to_numpy()

    def _first_case(self, day: int, delivery: Array) -> engine.Case:
        days = [str(self._sales.starts[day] + np.timedelta64(ahead, "D")) for ahead in range(HORIZON)]
        coming = {"supplier": "Bakery", "processing_point": "Door", "period": days[0]}
        tables = {
            "Periods": [{"period": label} for label in days],
            "Products": [{"product": name, "shelf_life": 2, "disposal_cost": DISPOSAL_COST} for name in self._products],
            "Offers": [{"supplier": "Bakery", "price": PRICE, "lead_time": 1}],
            "Order terms": [{"supplier": "Bakery", "delivery_fee": DELIVERY_FEE}],
            "Open orders": pd.DataFrame(coming | {"product": self._products, "quantity": delivery}),
            "Processing": [{"processing_point": "Door"}],
            "Truck lanes": [{"processing_point": "Door", "distribution_centre": "Store", "ltl_rate": 0}],
            "Centres": [{"storage_capacity": 0}],
            "Delivery lanes": [{"distribution_centre": "Store", "outlet": "Shop", "delivery_cost": 0}],
            "Outlets": [{"holding_cost": HOLDING_COST, "shortage_cost": LOST_SALE_COST}],
            "Demand": [{"outlet": "Shop", "period": days[0], "demand": 0}],
        }
        return build_case(tables, engine.Settings(method="cheapest", caution=self._caution))  # type: ignore[arg-type]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path, help="Date, Product and Quantity, by day")
    parser.add_argument("--weeks", type=int, default=8, help="how many of the last weeks to play [8]")
    options = parser.parse_args()
    sales = read_sales(options.sales)
    first = sales.length - 7 * options.weeks
    if sales.step != "day" or first < 28 or sales.series["product"].duplicated().any() or np.isnan(sales.sold).any():
        parser.error("give the daily sales of one outlet, with four weeks before those that are played")
    policies: dict[str, Policy] = {
        "Last week's sales plus 10%": last_week(sales),
        "The same, less expected leftovers": last_week_less_leftovers(sales),
        "Freshplan, Caution 0": Planner(sales, 0.0),
        "Freshplan, Caution 0.5": Planner(sales, 0.5),
    }
    print(f"{sales.starts[first]} to {sales.starts[-1]}: {sales.sold[:, first:].sum():,.0f} units of demand")
    print(pd.DataFrame({name: play(sales, first, policy).row() for name, policy in policies.items()}).T.to_string())


if __name__ == "__main__":
    main()
