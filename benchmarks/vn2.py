"""Orders for the VN2 Inventory Planning Challenge: python -m benchmarks.vn2 SALES.csv [--tuning] [--solve]

An order is placed in each of six weeks, and arrives two weeks later. A unit left at the end of a week costs 0.2, and
a lost sale 1. A window's score is the cost of its weeks 3 to 8. Windows end every six weeks, counting back from the
end of the history, and every other one is kept for tuning. Each starts with the mean of the eight weeks before it,
in stock and in each of two open orders.

With --solve, the orders come from `solve` and `orders`. Otherwise a quick stand-in orders for the week of arrival.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import engine
from engine.case.build import build_case
from engine.case.defaults import crisp
from engine.case.network.uncertain import NINE_IN_TEN
from engine.case.settings import Settings
from engine.case.table import Array
from engine.history.sales import Sales, read_sales
from engine.uncertainty.draws import draw_demand

HOLDING, LOST_SALE, LEAD_TIME, ORDERS, PATHS = 0.2, 1.0, 2, 6, 1000

Ordering = Callable[[Sales, Array], Array]
"""Each series' order, from the history and from what is there for this week and arrives for the next."""


def triples(shown: Sales, weeks: int) -> Array:
    demand = engine.forecast(shown, weeks).demand
    return np.stack([demand[side].to_numpy().reshape(-1, weeks).T for side in ("low", "likely", "high")])


def draws(low: Array, likely: Array, high: Array) -> Array:
    """Paths of whole demand, as Uncertain demand reads a triple."""
    mean = crisp(low, likely, high)
    is_slow = (low < 0.5) & (high >= np.minimum(3.9 * mean, mean + 1.3 * np.sqrt(mean)))
    deviation = np.maximum((high - low) / NINE_IN_TEN, np.sqrt(mean) * is_slow)
    return np.moveaxis(draw_demand(mean, deviation, np.array(True), PATHS, np.random.default_rng(0)), -1, 0)


def stand_in(shown: Sales, goods: Array, is_uncertain: bool) -> Array:
    sides = triples(shown, LEAD_TIME + 1)
    demand = draws(*sides) if is_uncertain else crisp(*sides)[None]
    left = ((goods[0] - demand[:, 0]).clip(min=0) + goods[1] - demand[:, 1]).clip(min=0)
    wanted = np.quantile(demand[:, 2] - left, LOST_SALE / (LOST_SALE + HOLDING), axis=0, method="inverted_cdf")
    return np.ceil(wanted.clip(min=0) - 1e-9)


def solved(shown: Sales, goods: Array, is_uncertain: bool) -> Array:
    """Each series is a product of one shop."""
    weeks, names = LEAD_TIME + 2, [f"P{at}" for at in range(goods.shape[1])]
    periods = [f"Week {week + 1}" for week in range(weeks)]
    low, likely, high = triples(shown, weeks).reshape(3, -1)
    rows = pd.DataFrame({"period": np.repeat(periods, len(names)), "product": names * weeks})
    stock = rows[: goods.size].rename(columns={"period": "arrives"}).assign(site="Shop", quantity=goods.ravel())
    sheets = {
        "Periods": pd.DataFrame({"period": periods}),
        "Products": pd.DataFrame({"product": names}),
        "Offers": pd.DataFrame([{"supplier": "S", "price": 0, "lead_time": LEAD_TIME}]),
        "Outlets": pd.DataFrame([{"outlet": "Shop", "holding_cost": HOLDING, "shortage_cost": LOST_SALE}]),
        "Demand": rows.assign(outlet="Shop", demand_low=low, demand=likely, demand_high=high),
        "Stock": stock[stock["quantity"] > 0],
    }
    settings = Settings(method="cheapest", uncertain_demand="yes" if is_uncertain else "no")
    case = build_case(sheets, settings)
    plan = engine.solve(case).plan
    assert plan, "Every sale may be lost, so there is always a plan."
    due = engine.purchase_orders(case, plan).due().lines.groupby("product")["quantity"].sum()
    return np.ceil(due.reindex(names, fill_value=0).to_numpy(float) - 1e-6)


def cost(sales: Sales, first: int, ordering: Ordering) -> float:
    usual = np.nan_to_num(sales.sold[:, first - 8 : first]).mean(axis=1)
    stock, arriving, total = np.ceil(usual), [np.rint(usual)] * LEAD_TIME, 0.0
    for week, demand in enumerate(np.nan_to_num(sales.sold[:, first : first + ORDERS + LEAD_TIME]).T):
        stock = stock + arriving[week]
        if week < ORDERS:
            arriving.append(ordering(sales.between(0, first + week), np.stack([stock, arriving[week + 1]])))
        lost, stock = (demand - stock).clip(min=0), (stock - demand).clip(min=0)
        total += (LOST_SALE * lost.sum() + HOLDING * stock.sum()) * (week >= LEAD_TIME)
    return total


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("history", type=Path, help="weekly sales with Outlet, Product, Date, Quantity and In stock")
    parser.add_argument("--windows", type=int, default=6, help="how many, from the latest [6]")
    parser.add_argument("--tuning", action="store_true", help="use the windows in between")
    parser.add_argument("--solve", action="store_true", help="order by solving a case, which takes far longer")
    parser.add_argument("--certain", action="store_true", help="order for the planning figure, rounded up")
    options = parser.parse_args()
    sales, costs = read_sales(options.history), []
    ordering = partial(solved if options.solve else stand_in, is_uncertain=not options.certain)
    for window in range(options.windows):
        first, began = sales.length - LEAD_TIME - ORDERS * (1 + 2 * window + options.tuning), time.process_time()
        costs.append(cost(sales, first, ordering))
        print(f"From {sales.starts[first]}  {costs[-1]:8,.0f}  {time.process_time() - began:5.1f} s", flush=True)
    print(f"Mean             {np.mean(costs):8,.0f}")


if __name__ == "__main__":
    main()
