"""Whether low and high mean what the ordering takes them to: python -m benchmarks.calibration SALES.csv

The history is cut up to 24 times in its second half. Demand is drawn from each forecast as Uncertain demand draws it,
period by period, and summed over a lead time. Sales should lie below the 5th percentile of that sum one time in
twenty, and as often above the 95th. A tie with the draws counts in proportion.
"""

import argparse
from pathlib import Path

import numpy as np

from benchmarks.vn2 import draws, triples
from engine.case.defaults import crisp
from engine.history.sales import read_sales

CUTS, SLOW = 24, 2


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("history", type=Path, help="daily or weekly sales")
    sales = read_sales(parser.parse_args().history)
    leads = (1, 3, 7) if sales.step == "day" else (1, 3)
    sold = sales.sold if sales.sold_out is None else np.where(sales.sold_out, np.nan, sales.sold)
    found: dict[tuple[str, int], list[np.ndarray]] = {}
    random = np.random.default_rng(0)
    for cut in np.unique(np.linspace(sales.length // 2, sales.length - leads[-1], CUTS).astype(int)).tolist():
        sides = triples(sales.between(0, cut), leads[-1])
        sums, rate = draws(*sides).cumsum(axis=1), crisp(*sides).mean(axis=0)
        for lead in leads:
            drawn, real = sums[:, lead - 1], sold[:, cut : cut + lead].sum(axis=1)
            rank = (drawn < real).mean(axis=0) + random.random(len(real)) * (drawn == real).mean(axis=0)
            for name, which in ((f"Under {SLOW} a {sales.step}", rate < SLOW), ("The others", rate >= SLOW)):
                found.setdefault((name, lead), []).append(rank[which & (rate > 0) & ~np.isnan(real)])
    print(f"{'':16}Periods  Figures   Below   Above")
    for (name, lead), parts in sorted(found.items()):
        if len(ranks := np.concatenate(parts)):
            print(f"{name:16}{lead:7}{len(ranks):9,}{np.mean(ranks < 0.05):8.1%}{np.mean(ranks > 0.95):8.1%}")


if __name__ == "__main__":
    main()
