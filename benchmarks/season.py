"""A shop's real sales by day, replayed in windows of eight weeks against the tuned rule of thumb.

    python -m benchmarks.season SALES.csv

The sales are those of one outlet. The terms are synthetic, and the same for both ways of ordering.
"""

import argparse
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

import engine
from engine.case.build import Rows, build_case
from engine.history.sales import Sales, read_sales

DAYS, HORIZON = 56, 7
PRICE, DISPOSAL_COST, HOLDING_COST = 1.0, 0.05, 0.01


class Shop(NamedTuple):
    """The `pack` is a share of a product's mean sales in a day, and the delivery `fee` one of a day's purchases."""

    life: int
    selling_price: float
    pack: float = 0.0
    fee: float = 0.0


SHOPS = {"daily": Shop(1, 3.0), "packs": Shop(2, 2.0, pack=0.25), "fee": Shop(3, 2.5, pack=0.25, fee=0.15)}


def case_for(shop: Shop, before: Sales) -> engine.Case:
    """One supplier delivers the morning after an order. Packs and the fee are sized on the sales `before`."""
    products, means = list(before.series["product"]), np.nanmean(before.sold[:, -DAYS:], axis=1)
    goods = {"shelf_life": shop.life, "selling_price": shop.selling_price, "disposal_cost": DISPOSAL_COST}
    offers = {"product": products, "order_multiple": np.maximum(np.rint(shop.pack * means), 1)}
    tables: dict[str, Rows] = {
        "Periods": [{"period": str(before.end + np.timedelta64(day, "D"))} for day in range(HORIZON)],
        "Products": pd.DataFrame({"product": products, **goods}),
        "Offers": pd.DataFrame({"supplier": "Supplier", "price": PRICE, "lead_time": 1, **offers}),
        "Order terms": [{"supplier": "Supplier", "delivery_fee": round(shop.fee * PRICE * means.sum())}],
        "Outlets": [{"holding_cost": HOLDING_COST}],
        "Demand": [{"outlet": "Shop", "demand": 1}],
    }
    return build_case(tables, engine.Settings(method="cheapest", uncertain_demand="yes"))


def play(shop: Shop, sales: Sales) -> dict[str, object]:
    """The last eight weeks of these sales. The seconds are those of the processor, with the solver's."""
    began = sum(os.times()[:4])
    case = case_for(shop, sales.between(0, sales.length - DAYS))
    replay = engine.replay(case, sales, DAYS, control=engine.Control(threads=1))
    ours, theirs = replay.policies.to_dict("records")
    return {
        "from": replay.periods[0],
        "margin": round(ours["margin"]),
        "rule's": round(theirs["margin"]),
        "gain": f"{ours['margin'] / theirs['margin'] - 1:+.1%}",
        "met": f"{ours['fill_rate']:.1%} / {theirs['fill_rate']:.1%}",
        "waste": f"{ours['waste_share']:.1%} / {theirs['waste_share']:.1%}",
        "seconds": round(sum(os.times()[:4]) - began),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sales", type=Path, help="Date, Product and Quantity, by day")
    parser.add_argument("--windows", nargs="+", type=int, default=[0], help="0 is the last eight weeks, 1 those before")
    parser.add_argument("--terms", nargs="+", choices=SHOPS, default=list(SHOPS))
    options = parser.parse_args()
    sales = read_sales(options.sales)
    if sales.step != "day" or sales.outlets.any() or sales.length < DAYS * (max(options.windows) + 3):
        parser.error("give the daily sales of one outlet, with sixteen weeks before those that are played")
    for window in options.windows:
        for name in options.terms:
            row = play(SHOPS[name], sales.between(0, sales.length - DAYS * window))
            print(f"{name:6}", *(f"{key} {value}" for key, value in row.items()), sep="   ", flush=True)


if __name__ == "__main__":
    main()
