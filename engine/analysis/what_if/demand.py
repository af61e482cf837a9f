"""Uncertain demand: its triangles, a spread for values that have none, and random draws from them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.rebuilding import rebuilt
from engine.case.settings import Setting
from engine.case.table import Array
from engine.problems import FreshplanError
from engine.wording import percent

MAX_DRAWS = 20_000

_RULES = {
    "count": Setting("The number of draws", int, "", lowest=1, highest=MAX_DRAWS),
    "seed": Setting("The seed", int, ""),
    "spread": Setting("The spread", float, "", highest=1),
}


@dataclass(frozen=True, kw_only=True)
class Draws:
    """How demand is drawn. The same seed gives the same draws.

    `spread` gives each crisp demand a triangle of that share either way. With `shared`, one draw puts every outlet,
    product and period at the same percentile of its triangle. Otherwise each is drawn by itself.
    """

    count: int = 1000
    seed: int = 1
    spread: float | None = None
    shared: bool = False

    def __post_init__(self) -> None:
        for name, rule in _RULES.items():
            value = getattr(self, name)
            if (name != "spread" or value is not None) and (complaint := rule.complaint(value)):
                raise FreshplanError(complaint)

    def check(self, network: Network) -> None:
        """Refuse to draw where nothing is uncertain, unless a spread of 0 asks for just that."""
        if self.spread is None and not has_range(network):
            raise FreshplanError(
                "Demand has no low or high values, so there is nothing to draw from. "
                "Give a spread, such as 20% either way, or add Demand low and Demand high to the case."
            )

    def assumptions(self, network: Network) -> tuple[str, ...]:
        lines = [
            f"Demand is drawn {self.count:,} times between its low and its high figure, most often near the likely one."
        ]
        if crisp := crisp_count(network):
            values = "Demand has" if not has_range(network) else f"{crisp:,} of the demand values have"
            effect = f"a spread of ±{percent(self.spread, 0)} is assumed" if self.spread else "none is assumed"
            lines.append(f"{values} no range in the case, and {effect}.")
        lines.append(
            "Draws are shared: all outlets, products and periods are high or low together, the widest case."
            if self.shared
            else "Draws are independent: each outlet, product and period varies by itself, so totals vary little."
        )
        return tuple(lines)


def crisp_count(network: Network) -> int:
    """How many demand values above 0 have no range."""
    return int((~_is_fuzzy(network) & (network.outlets["demand_likely"] > 0)).sum())


def has_range(network: Network) -> bool:
    return bool(_is_fuzzy(network).any())


def with_spread(case: Case, spread: float | None) -> Case:
    """The case with a low and a high value for each crisp demand. The crisp values stay as they were."""
    if not (spread and crisp_count(case.network)):
        return case
    rows = case.tables[schema.DEMAND.name]
    likely = rows["demand"]
    low, high = _widened(
        rows["demand_low"].fillna(likely).to_numpy(), rows["demand_high"].fillna(likely).to_numpy(), spread
    )
    return rebuilt(case, {schema.DEMAND.name: rows.assign(demand_low=low, demand_high=high)})


def draw_demand(network: Network, draws: Draws) -> Iterator[Array]:
    """For each outlet in turn, its demand by period, draw and product."""
    draws.check(network)
    outlets = network.outlets
    low, high = _widened(outlets["demand_low"], outlets["demand_high"], draws.spread or 0.0)
    products, periods = len(network.products), network.periods
    corners = np.stack([low, outlets["demand_likely"], high], axis=1).reshape(-1, products, periods, 1, 3)
    generator = np.random.default_rng(int(draws.seed))
    common = generator.random((int(draws.count), 1))
    for site in corners.transpose(0, 4, 2, 3, 1):
        yield triangular(common if draws.shared else generator.random((periods, len(common), products)), *site)


def triangular(percentile: Array, low: Array, likely: Array, high: Array) -> Array:
    """The inverse of the triangular distribution function. Unlike NumPy's sampler, it allows low = high."""
    width = high - low
    rising = percentile * width < likely - low
    reach = np.sqrt(width * np.where(rising, percentile * (likely - low), (1 - percentile) * (high - likely)))
    return np.where(rising, low + reach, high - reach)


def _is_fuzzy(network: Network) -> Array:
    return network.outlets["demand_low"] < network.outlets["demand_high"]


def _widened(low: Array, high: Array, spread: float) -> tuple[Array, Array]:
    room = np.where(low == high, spread * low, 0)
    return low - room, high + room
