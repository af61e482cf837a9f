"""A depot and its shops, planned each morning, against the tuned rule of thumb: python -m benchmarks.chain

The chains are synthetic. Both ways of ordering are given the true distributions of demand, and the rule's buffers are
tuned for each product on other draws than those that are played.
"""

import argparse
import resource
import time
from datetime import date, timedelta

import numpy as np
import pandas as pd

import engine
from engine.case.build import build_case
from engine.case.rebuilding import rebuilt
from engine.case.table import Array
from engine.playback.replay import contest
from engine.playback.rule import Buffers
from engine.playback.season import Season, Triples
from engine.playback.terms import Terms
from engine.simulation.business import Business
from engine.simulation.expected import expected_of
from engine.uncertainty.outlook import outlook_of

MONDAY, HORIZON, TUNING, WARM_UP = date(2027, 1, 4), 7, 364, 14
WEEK = np.array([0.8, 0.85, 0.9, 1.0, 1.25, 1.4, 0.8])


class Chain:
    """With `terms`, it has delivery fees, price breaks, closed days and several suppliers."""

    def __init__(self, seed: int, terms: bool, products: int = 8, shops: int = 4) -> None:
        self.random, self.has_terms = np.random.default_rng(seed), terms
        self.products, self.shops = (
            [f"Item {at + 1}" for at in range(products)],
            [f"Shop {at + 1}" for at in range(shops)],
        )
        self.series = pd.MultiIndex.from_product([self.shops, self.products], names=["outlet", "product"]).to_frame(
            index=False
        )
        self.sales = np.exp(self.random.uniform(np.log(4), np.log(30), products))
        self.means = np.outer(np.outer(self.random.uniform(0.6, 1.4, shops), self.sales), WEEK)
        self.shapes = self.means**2 / (
            self.means + (self.random.uniform(0.15, 0.35, (len(self.means), 1)) * self.means) ** 2
        )
        sample = self.random.gamma(
            self.shapes, self.means / self.shapes, (min(4000, 4_000_000 // self.means.size), *self.means.shape)
        )
        self.low, self.high = np.quantile(sample, [0.05, 0.95], axis=0)
        self.tables = self._tables()

    def _tables(self) -> dict[str, list[dict[str, object]]]:
        random, count = self.random, len(self.products)
        prices, lives = random.uniform(0.6, 2.5, count).round(2), np.resize([2, 3, 3, 4, 4, 5, 6, 7], count)
        products = [
            {
                "product": name,
                "shelf_life": life,
                "selling_price": price * random.uniform(1.6, 2.6),
                "disposal_cost": 0.03,
            }
            for name, price, life in zip(self.products, prices, random.permutation(lives), strict=True)
        ]
        offers: list[dict[str, object]] = [
            {
                "supplier": "Farm",
                "product": name,
                "price": price,
                "lead_time": random.integers(1, 3),
                "order_multiple": random.choice([6, 10, 12]),
            }
            for name, price in zip(self.products, prices, strict=True)
        ]
        tables = {
            "Products": products,
            "Offers": offers,
            "Lanes": [{"from": "Depot", "to": "All outlets", "cost_per_unit": 0.02}],
            "Centres": [{"holding_cost": 0.003}],
            "Outlets": [{"holding_cost": 0.006}],
        }
        if self.has_terms:
            turnover = float(prices @ self.sales) * len(self.shops)
            for offer in offers[::2]:
                offer |= {"supplier": "Grower", "period": "Mon, Tue, Thu, Fri"}
            tables["Offers"] += [
                {"supplier": "Market", "product": name, "price": 1.25 * price, "lead_time": 1}
                for name, price in zip(self.products, prices, strict=True)
            ]
            tables["Order terms"] = [
                {"supplier": "Farm", "delivery_fee": 0.05 * turnover, "free_from": 0.9 * turnover},
                {"supplier": "Grower", "delivery_fee": 0.03 * turnover},
                {"supplier": "Market", "delivery_fee": 0.02 * turnover},
            ]
            tables["Price breaks"] = [
                {
                    "supplier": offer["supplier"],
                    "product": offer["product"],
                    "from_quantity": round(2 * sales * len(self.shops)),
                    "discount": 0.06,
                }
                for offer, sales in zip(offers, self.sales, strict=False)
            ]
            tables["Closed"] = [{"name": "All suppliers", "period": "Sun"}, {"name": self.shops[0], "period": "Sun"}]
        return tables

    def forecast(self, today: int) -> Triples:
        days = np.arange(today, today + HORIZON) % 7
        low, mean, high = self.low[:, days], self.means[:, days], self.high[:, days]
        return low, (4 * mean - low - high) / 2, high

    def draw(self, days: int) -> Array:
        weekdays = np.arange(days) % 7
        return np.rint(self.random.gamma(self.shapes[:, weekdays], (self.means / self.shapes)[:, weekdays]))

    def season(self, days: int, uncertain: bool = True) -> Season:
        labels = [str(MONDAY + timedelta(day)) for day in range(days + HORIZON)]
        settings = engine.Settings(method="cheapest", solver="highs", uncertain_demand="yes" if uncertain else "no")
        tables = self.tables | {
            "Periods": [{"period": label} for label in labels[:HORIZON]],
            "Demand": self.series.assign(demand=1),
        }
        return Season(Terms(build_case(tables, settings), "day"), labels, self.series, self.forecast)  # type: ignore[arg-type]


def play(chain: Chain, days: int, uncertain: bool) -> dict[str, float]:
    buffers = chain.season(TUNING).tuned_buffers(chain.draw(TUNING), range(WARM_UP, TUNING))
    season, periods, sold = (
        chain.season(WARM_UP + days, uncertain),
        range(WARM_UP, WARM_UP + days),
        chain.draw(WARM_UP + days),
    )
    predicted: list[tuple[Array, Array, Array]] = []

    def note(business: Business, result: engine.Result) -> None:
        """What each morning's plan expects to lose where it is committed."""
        if uncertain and result.plan:
            network = result.case.network
            nodes = expected_of(network, result.plan).nodes.take(outlook_of(network).is_committed)
            predicted.append((season.network.nodes.find(nodes.later(business.period)), nodes["demand"], nodes["lost"]))

    policies = {"freshplan": season.by_freshplan(engine.Control(threads=1), note), "rule": season.by_rule(buffers)}
    played = contest(season, policies, sold, periods, engine.Control())
    ours, theirs = (business.figures(periods) for business in played.values())
    row = {
        "margin": ours.margin or 0,
        "rule's": theirs.margin or 0,
        "met": ours.fill_rate,
        "rule's met": theirs.fill_rate,
    }
    row |= {"waste": ours.waste_share, "rule's waste": theirs.waste_share}
    if predicted:
        at, demand, lost = map(np.concatenate, zip(*predicted, strict=True))
        was_played = season.network.nodes["period"][at] < periods.stop
        row["predicted"] = 1 - lost[was_played].sum() / demand[was_played].sum()
        row["turned out"] = 1 - played["freshplan"].lost[at].sum() / played["freshplan"].demand[at].sum()
    return row


def time_a_morning(chain: Chain) -> None:
    """The default solver and gap, from the stock that a week of the rule leaves."""
    season, buffers = chain.season(HORIZON + 1), np.full((len(chain.products), 1), 2.0)
    business = Business(season.network, 1)
    rule = season.by_rule(Buffers(buffers, buffers, 0 * buffers))
    season.play(business, rule, chain.draw(HORIZON), HORIZON, engine.Control())
    case = season.morning(business).with_settings(solver="cbc")
    products = case.tables["Products"].dropna(subset="selling_price")
    prices = products[["product"]].assign(shortage_cost=products["selling_price"])
    case = rebuilt(case, {"Outlets": pd.concat([case.tables["Outlets"], prices], ignore_index=True)})
    for setting in ("yes", "no"):
        began = time.monotonic()
        result = engine.solve(case.with_settings(uncertain_demand=setting))
        memory = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20
        print(f"Uncertain demand {setting}: {time.monotonic() - began:.1f} s, gap {result.gap:.2%}, {memory:.1f} GB")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seeds", nargs="*", type=int, default=range(101, 107))
    parser.add_argument("--terms", action="store_true", help="with fees, breaks, closed days and several suppliers")
    parser.add_argument("--days", type=int, default=28)
    parser.add_argument("--off", action="store_true", help="plan with Uncertain demand off")
    parser.add_argument("--time", type=int, nargs=2, metavar=("PRODUCTS", "SHOPS"), help="only time one morning's plan")
    options = parser.parse_args()
    if options.time:
        time_a_morning(Chain(options.seeds[0], options.terms, *options.time))
        return
    rows = pd.DataFrame(
        {seed: play(Chain(seed, options.terms), options.days, not options.off) for seed in options.seeds}
    ).T
    rows.loc["mean"] = rows.mean()
    print(rows.assign(gain=rows["margin"] / rows["rule's"] - 1).round(4).to_string())


if __name__ == "__main__":
    main()
