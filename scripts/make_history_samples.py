"""Write the example exports of sales and deliveries. They are made up, from the samples' own figures."""

from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.reading import read_case
from scripts.make_samples import FOLDER

WEEKS = 12
HOLIDAYS = ((12, 25), (12, 26), (1, 1))


def sales(case: Case, random: np.random.Generator, has_launch: bool = True) -> pd.DataFrame:
    """The sample's week of demand, with growth and noise. Holidays are closed, and the last product may be new."""
    week = case.expanded[schema.DEMAND.name].frame()
    ages = np.repeat(np.arange(WEEKS, 0, -1), len(week))
    rows = pd.concat([week] * WEEKS, ignore_index=True)
    days = pd.DatetimeIndex(rows["period"].astype(str)) - pd.to_timedelta(7 * ages, "D")
    sold = random.poisson(rows["demand"] * (1 - 0.005 * ages) * random.gamma(100, 0.01, len(rows)))
    is_closed = np.array([(day.month, day.day) in HOLIDAYS for day in days])
    is_before_launch = (rows["product"] == case.names["product"][-1]) & (ages > 2) & has_launch
    export = pd.DataFrame({"Date": days, "Outlet": rows["outlet"], "Product": rows["product"], "Quantity": sold})
    return export[(sold > 0) & ~is_closed & ~is_before_launch].sort_values("Date", kind="stable")


def deliveries(case: Case, random: np.random.Generator) -> pd.DataFrame:
    """Deliveries at the sample's own rates, every fourth day, but only a few of the last product."""
    offers = case.expanded[schema.OFFERS.name].frame().drop_duplicates(["supplier", "product"])
    last = pd.Timestamp(case.names["period"][0]) - pd.Timedelta(days=3)
    tables = []
    for offer in offers.to_dict("records"):
        count = 4 if offer["product"] == case.names["product"][-1] else 2 * 7 * WEEKS // 4
        due = pd.date_range(end=last, periods=count, freq="4D")
        delays = np.where(random.random(count) < offer["on_time"], 0, random.integers(1, 3, count))
        units = 12 * random.integers(10, 40, count)
        rejected = random.binomial(units, random.exponential(1 - offer["acceptance"], count))
        names = {"Supplier": offer["supplier"], "Product": offer["product"]}
        dates = {"Due": due, "Received": due + pd.to_timedelta(delays, "D")}
        tables.append(pd.DataFrame(names | dates | {"Quantity": units, "Rejected": rejected}))
    return pd.concat(tables).sort_values("Due", kind="stable")


EXPORTS: dict[str, Callable[[Case, np.random.Generator], pd.DataFrame]] = {
    "dairy_sales": sales,
    "dairy_deliveries": deliveries,
    "shops_sales": partial(sales, has_launch=False),
}


def text_of(name: str) -> str:
    sample, kind = name.split("_")
    table = EXPORTS[name](read_case(FOLDER / f"{sample}.xlsx"), np.random.default_rng(1))
    return f"Synthetic {kind} for the {sample} sample\n" + table.to_csv(index=False, lineterminator="\n")


if __name__ == "__main__":
    for name in EXPORTS:
        (FOLDER / f"{name}.csv").write_text(text_of(name), encoding="utf-8")
