"""Uncertain demand: its triangles, a spread for values that have none, and random draws from them."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.defaults import triple
from engine.case.network import Network
from engine.case.rebuilding import rebuilt
from engine.case.settings import Setting
from engine.case.table import Array, Table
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
        if (network.demands["sold_as"] != network.demands["product"]).any():
            lines.append("A recipe is drawn as it is sold, so its products are high or low together.")
        return tuple(lines)


def crisp_count(network: Network) -> int:
    """How many demand values above 0 have no range."""
    demands = network.demands
    crisp = demands.take(~_is_fuzzy(network) & (demands["demand"] > 0))
    return len(Table.distinct(demands.names, ("site", "sold_as", "period"), [crisp]))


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
    """For each outlet in turn, its demand by period, draw and product. Bookings are in it, and do not vary."""
    draws.check(network)
    demands, products, periods = network.demands, len(network.products), network.periods
    sellers, sold = np.unique(network.outlets["site"]), len(demands.names["sold_as"])
    low, likely, high = triple(demands, "demand", 0.0)
    low, high = _widened(low, high, draws.spread or 0.0)
    corners, uses = np.zeros((len(sellers), 3, periods, 1, sold)), np.zeros((sold, products))
    at = np.searchsorted(sellers, demands["site"])
    corners[at, :, demands["period"], 0, demands["sold_as"]] = np.column_stack([low, likely, high])
    uses[demands["sold_as"], demands["product"]] = demands["per"]
    bookings = network.outlets["booked"].reshape(-1, products, periods, 1).transpose(0, 2, 3, 1)
    generator = np.random.default_rng(int(draws.seed))
    common = generator.random((int(draws.count), 1))
    for site, booked in zip(corners, bookings, strict=True):
        drawn = triangular(common if draws.shared else generator.random((periods, len(common), sold)), *site)
        yield booked + drawn[..., :products] + np.einsum("tdr,rp->tdp", drawn[..., products:], uses[products:])


def triangular(percentile: Array, low: Array, likely: Array, high: Array) -> Array:
    """The inverse of the triangular distribution function. Unlike NumPy's sampler, it allows low = high."""
    width = high - low
    rising = percentile * width < likely - low
    reach = np.sqrt(width * np.where(rising, percentile * (likely - low), (1 - percentile) * (high - likely)))
    return np.where(rising, low + reach, high - reach)


def _is_fuzzy(network: Network) -> Array:
    low, _, high = triple(network.demands, "demand", 0.0)
    return low < high


def _widened(low: Array, high: Array, spread: float) -> tuple[Array, Array]:
    room = np.where(low == high, spread * low, 0)
    return low - room, high + room
