"""One product in one shop, against the best policy there is: python -m benchmarks.one_shop

The best policy comes from value iteration. Freshplan is asked for its order in every state that it can reach, and that
policy's long-run cost is worked out exactly, so no figure here has any sampling error. The first three shops are
those of De Moor, Gijsbrechts and Boute (2022). The others are synthetic.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

import engine
from engine.case.build import build_case
from engine.case.table import Array

State = tuple[int, ...]
"""The stock by age from the oldest, with today's delivery, and then the orders on their way."""
_FINE = np.arange(0.0005, 100, 0.001)


@dataclass(frozen=True)
class Shop:
    """Demand is gamma, rounded to whole units. A `retail` shop sells at `lost_sale`, and is judged by its profit."""

    name: str
    mean: float
    cv: float
    life: int
    lead_time: int
    price: float
    lost_sale: float
    disposal: float
    holding: float
    freshest_first: bool
    retail: bool = True

    @cached_property
    def _below(self) -> Array:
        shape = self.cv**-2
        density = _FINE ** (shape - 1) * np.exp(-_FINE * shape / self.mean)
        return np.cumsum(density) / density.sum()

    @cached_property
    def chances(self) -> Array:
        chances = np.diff(np.interp(np.arange(0.5, 8 * self.mean), _FINE, self._below), prepend=0)
        return chances / chances.sum()

    @property
    def most(self) -> int:
        return math.ceil(self.mean * (1.5 + 2 * self.cv))

    def day(self, state: State) -> tuple[float, dict[State, float]]:
        """The expected cost of a day, less that of its order, and the chance of each state but for that order."""
        cost, following = 0.0, dict[State, float]()
        for demand, chance in enumerate(self.chances.tolist()):
            stock, wanted = list(state[: self.life]), demand
            for age in reversed(range(self.life)) if self.freshest_first else range(self.life):
                sold = min(stock[age], wanted)
                stock[age], wanted = stock[age] - sold, wanted - sold
            cost += chance * (self.lost_sale * wanted + self.disposal * stock[0] + self.holding * sum(stock[1:]))
            left = (*stock[1:], *state[self.life :])
            following[left] = following.get(left, 0.0) + chance
        return cost, following

    def long_run_cost(self, orders: Callable[[State], range]) -> float:
        """By relative value iteration, over the states that these orders can lead to."""
        states = [(0,) * (self.life + self.lead_time - 1)]
        index, choices, steps = {states[0]: 0}, list[tuple[int, float]](), []
        for at, state in enumerate(states):
            cost, following = self.day(state)
            for order in orders(state):
                for left, chance in following.items():
                    if (*left, order) not in index:
                        index[*left, order] = len(states)
                        states.append((*left, order))
                    steps.append((len(choices), index[*left, order], chance))
                choices.append((at, cost + self.price * order))
        (owner, costs), (choice, target, chances) = np.transpose(choices), np.transpose(steps)
        values, gain = np.zeros(len(states)), np.ones(1)
        while np.ptp(gain) > 1e-7 or len(gain) == 1:
            best = np.full(len(states), np.inf)
            np.minimum.at(
                best, owner.astype(int), costs + np.bincount(choice.astype(int), chances * values[target.astype(int)])
            )
            gain = best - values
            values = (values + best) / 2 - best[0] / 2
            if len(states) == 1:
                break
        return float(gain.mean())

    def case(self, state: State, uncertain: bool, periods: int) -> engine.Case:
        low, high = np.interp([0.05, 0.95], self._below, _FINE)
        costs = {"holding_cost": self.holding, "shortage_cost": self.lost_sale}
        tables = {
            "Periods": [{"period": str(day + 1)} for day in range(periods)],
            "Products": [{"product": "Item", "shelf_life": self.life, "disposal_cost": self.disposal}],
            "Offers": [{"supplier": "Farm", "price": self.price, "lead_time": self.lead_time}],
            "Demand": [{"demand_low": low, "demand": (4 * self.mean - low - high) / 2, "demand_high": high}],
            "Outlets": [costs | {"freshest_first": float(self.freshest_first)}],
            "Stock": [{"quantity": state[age], "life_left": age + 1} for age in range(self.life)],
            "Open orders": [
                {"supplier": "Farm", "period": str(day + 2), "quantity": quantity}
                for day, quantity in enumerate(state[self.life :])
            ],
        }
        settings = engine.Settings(method="cheapest", solver="highs", uncertain_demand="yes" if uncertain else "no")
        return build_case(tables, settings)  # type: ignore[arg-type]

    def planned_cost(self, uncertain: bool = True, periods: int = 7) -> float:
        @cache
        def order(state: State) -> range:
            case = self.case(state, uncertain, periods)
            plan = engine.solve(case, engine.Control(threads=1)).plan
            assert plan, "Every sale may be lost, so there is always a plan."
            quantity = round(engine.purchase_orders(case, plan).due().lines["quantity"].sum())
            return range(quantity, quantity + 1)

        return self.long_run_cost(order)

    def least_cost(self) -> float:
        return self.long_run_cost(lambda _: range(self.most + 1))


SHOPS = (
    Shop("De Moor 1", 4, 0.5, 2, 1, 3, 5, 7, 1, freshest_first=True, retail=False),
    Shop("De Moor 2", 4, 0.5, 2, 1, 3, 5, 7, 1, freshest_first=False, retail=False),
    Shop("De Moor 8", 4, 0.5, 2, 2, 3, 5, 10, 1, freshest_first=False, retail=False),
    Shop("Life 2, oldest", 5, 0.45, 2, 1, 1.0, 2.5, 0.05, 0.01, freshest_first=False),
    Shop("Life 2, freshest", 5, 0.45, 2, 1, 1.0, 2.5, 0.05, 0.01, freshest_first=True),
    Shop("Life 3, oldest", 3, 0.6, 3, 1, 1.2, 2.0, 0.0, 0.02, freshest_first=False),
    Shop("Life 3, freshest", 3, 0.6, 3, 1, 1.2, 2.8, 0.0, 0.02, freshest_first=True),
    Shop("Life 2, lead time 2", 3, 0.5, 2, 2, 0.8, 2.4, 0.1, 0.01, freshest_first=False),
)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("shops", nargs="*", type=int, help="their positions, from 0 [all]")
    parser.add_argument("--off", action="store_true", help="plan with Uncertain demand off")
    options = parser.parse_args()
    for shop in [SHOPS[at] for at in options.shops] or SHOPS:
        least, planned = shop.least_cost(), shop.planned_cost(not options.off)
        scale = shop.lost_sale * (shop.chances @ np.arange(len(shop.chances))) - least if shop.retail else least
        behind = f"{(planned - least) / scale:.2%} of the best {'profit' if shop.retail else 'cost'}"
        print(f"{shop.name:22}least cost {least:7.3f}   Freshplan {planned:7.3f}   {behind}", flush=True)


if __name__ == "__main__":
    main()
