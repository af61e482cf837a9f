"""How well and how fast the forecast does: python -m benchmarks.forecast SALES.csv [--speed]

The history is cut 168, 140, … 28 days before its end. Each method sees the 182 days before a cut and forecasts 14.
A series' mean absolute error is divided by that of repeating the last week, and those ratios are averaged.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Sequence
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd

from engine.case.defaults import crisp
from engine.case.table import Array
from engine.history.forecast import forecast
from engine.history.model import SIDES
from engine.history.sales import Sales, read_sales
from engine.reporting.workbook import Book

SHOWN, AHEAD = 182, 14
LAST_CUTS = range(28, 169, 28)
SERIES, DAYS = 3000, 365

Method = Callable[[Sales], Array]
"""Low, likely and high: three tables of series by days."""


def freshplan(shown: Sales) -> Array:
    demand = forecast(shown, AHEAD).demand
    return np.stack([demand[side].to_numpy().reshape(-1, AHEAD) for side in SIDES])


def mean_of_weeks(count: int) -> Method:
    def method(shown: Sales) -> Array:
        week = np.nanmean(shown.sold[:, -7 * count :].reshape(-1, count, 7), axis=1)
        return np.stack([np.tile(week, AHEAD // 7)] * 3)

    return method


def statsmodels_ets(shown: Sales) -> Array:
    from statsmodels.tsa.exponential_smoothing.ets import ETSModel  # type: ignore[import-not-found]

    fits = (ETSModel(np.nan_to_num(sold), seasonal="add", seasonal_periods=7).fit(disp=False) for sold in shown.sold)
    return np.stack([[fit.forecast(AHEAD).clip(min=0) for fit in fits]] * 3)


def judge(sales: Sales, cuts: Sequence[int], methods: dict[str, Method]) -> None:
    stops = [sales.length - cut for cut in cuts]
    sold = np.hstack([sales.sold[:, stop : stop + AHEAD] for stop in stops])
    baseline = None
    for name, method in methods.items():
        began = time.process_time()
        low, likely, high = np.concatenate([method(sales.between(stop - SHOWN, stop)) for stop in stops], axis=2)
        errors = np.nanmean(np.abs(crisp(low, likely, high) - sold), axis=1)
        baseline = errors if baseline is None else baseline
        inside = f"{np.mean((low <= sold) & (sold <= high)):.1%} inside" if (low < high).any() else ""
        relative = np.mean(errors[baseline > 0] / baseline[baseline > 0])
        print(f"  {name:28} {relative:.3f}  {inside:14} {time.process_time() - began:6.2f} s")


def speed() -> None:
    """The whole command on made-up sales. A till writes no row where nothing sold, which is why they fit in a sheet."""
    random, days = np.random.default_rng(1), pd.date_range("2025-01-01", periods=DAYS)
    week = np.array([0.8, 0.8, 0.9, 1, 1.2, 1.6, 0.7])[days.day_of_week]
    outlets, products = np.divmod(np.tile(np.arange(SERIES), DAYS), 100)
    sold = random.poisson(week[:, None] * random.lognormal(2, 1.2, SERIES)).ravel()
    rows = pd.DataFrame({"Date": days.strftime("%Y-%m-%d").repeat(SERIES), "Outlet": outlets, "Product": products})
    rows = rows.astype(str).assign(Quantity=sold)[sold > 0]
    book = Book()
    book.table("Sales history", rows)
    with tempfile.TemporaryDirectory() as folder:
        rows.to_csv(Path(folder, "sales.csv"), index=False)
        Path(folder, "sales.xlsx").write_bytes(book.to_bytes())
        for file in sorted(Path(folder).iterdir()):
            began = os.times()
            command = [sys.executable, "-m", "engine", "forecast", str(file), "--periods", str(AHEAD), "--json"]
            subprocess.run(command, check=True, capture_output=True)
            _, _, user, system, elapsed = np.subtract(os.times(), began)
            print(f"  {file.name:12} {len(rows):,} rows  {elapsed:5.1f} s, of which {user + system:.1f} s of CPU")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("history", type=Path, help=f"daily sales over at least {SHOWN + max(LAST_CUTS)} days")
    parser.add_argument("--speed", action="store_true", help=f"also time {SERIES:,} series of a year each")
    options = parser.parse_args()
    sales = read_sales(options.history)
    if sales.step != "day" or sales.length < SHOWN + max(LAST_CUTS):
        parser.error(f"the history must be daily, and cover {SHOWN + max(LAST_CUTS)} days")
    methods = {"Repeat the last week": mean_of_weeks(1), "Mean of 8 such weekdays": mean_of_weeks(8)}
    methods |= {"statsmodels ETS": statsmodels_ets} if find_spec("statsmodels") else {}
    methods |= {"Freshplan": freshplan}
    print("The last six cuts")
    judge(sales, LAST_CUTS, methods)
    if earlier := range(max(LAST_CUTS) + AHEAD, sales.length - SHOWN + 1, AHEAD):
        print(f"{len(earlier)} earlier cuts, a fortnight apart")
        judge(sales, earlier, methods)
    if options.speed:
        print(f"{SERIES:,} series of {DAYS} days")
        speed()


if __name__ == "__main__":
    main()
