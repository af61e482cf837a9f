"""What a plan can be expected to bring when demand is random, by a seeded simulation.

The commitments are carried out as they stand. The later orders and picks come on the plan's days and from its
suppliers, but each is put right for the stock that there turns out to be, as it would be by planning again.
"""

from dataclasses import dataclass
from functools import lru_cache, partial

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import arriving, leaving
from engine.case.table import MISSING, Array, Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.simulation.business import Business, Figures
from engine.simulation.topping_up import look_ahead, nearest, orderable, shelf_of
from engine.uncertainty.draws import draw_demand
from engine.uncertainty.outlook import outlook_of

_SEED, _DRAWS, _FEWEST_PATHS, _MOST_PATHS = 7, 600_000, 32, 2000
_BUFFERS = (0.0, -1.0, -0.5, 0.5, 1.0)
_Stocks = dict[tuple[int, int], Array]
"""The mean that each shelf and pool can expect to have, by the period of looking and the one looked to."""


@dataclass(frozen=True, eq=False)
class Expected:
    """`committed_fill_rate` is the share of demand met where no later plan can bring anything more.

    `nodes` has each one's mean `demand`, `lost`, `wasted` and closing `stock`, and its `sell_out_chance`.
    """

    figures: Figures
    committed_fill_rate: float
    nodes: Table


@lru_cache(maxsize=8)
def expected_of(network: Network, plan: Plan) -> Expected:
    return _followed(network, plan, 0.0, {})


@lru_cache(maxsize=4)
def with_other_buffers(network: Network, plan: Plan) -> dict[float, Figures]:
    """By the standard deviations of a period's demand that are added to every shelf's buffer. 0 is the plan itself."""
    usual: _Stocks = {}
    figures = {buffer: _followed(network, plan, buffer, usual).figures for buffer in _BUFFERS}
    return dict(sorted(figures.items()))


def played(network: Network, plan: Plan, buffer: float, usual: _Stocks) -> Business:
    """The business at the end of the plan."""
    nodes, random = network.nodes, np.random.default_rng(_SEED)
    paths = int(np.clip(_DRAWS // len(nodes), _FEWEST_PATHS, _MOST_PATHS))
    follower, is_whole = _Follower(network, plan, paths, buffer, usual), network.products["is_whole"]
    business = follower.business
    for period in range(network.periods):
        if network.planned_in[period] == period:
            follower.decide(period)
        forecast, booked, deviation = (
            nodes[field][period :: network.periods].reshape(-1, len(is_whole))
            for field in ("forecast", "booked", "deviation")
        )
        business.play(draw_demand(forecast, deviation, is_whole, paths, random) + booked[:, :, np.newaxis])
    return business


def _followed(network: Network, plan: Plan, buffer: float, usual: _Stocks) -> Expected:
    nodes, business = network.nodes, played(network, plan, buffer, usual)
    means = {name: getattr(business, name).mean(axis=1) for name in ("demand", "lost", "wasted", "stock")}
    committed = outlook_of(network).is_committed
    demand, lost = (means[name][committed].sum() for name in ("demand", "lost"))
    sells_out = business.lost > 1e-4 * network.typical_quantities(nodes)[:, np.newaxis]
    return Expected(
        business.figures(range(network.periods)),
        float(1 - lost / demand) if demand else 1.0,
        nodes.assign(**means, sell_out_chance=sells_out.mean(axis=1)),
    )


class _Follower:
    """The plan's `orders` and `picks`, each with its `row`, the `shelf` that it tops up in its `arrival`, and when it
    is `decided`. The first follower writes down the `usual` stocks, and one with a `buffer` keeps that much more.
    """

    def __init__(self, network: Network, plan: Plan, paths: int, buffer: float, usual: _Stocks) -> None:
        ledger, outlook, offers, lanes = ledger_of(network, plan), outlook_of(network), network.offers, network.lanes
        self.network, self.supply, self.business = network, outlook.supply, Business(network, paths)
        supply, arrivals = self.supply, arriving(lanes)
        self.orders = offers.assign(
            row=np.arange(len(offers)),
            quantity=ledger.ordered,
            shelf=shelf_of(supply, offers),
            arrival=supply.on_shelf[supply.pairs.find(offers), offers["period"]].clip(max=network.periods - 1),
            decided=offers["due"],
        ).take(ledger.ordered > 0)
        sent = lanes.total(ledger.moves, ledger.moves["quantity"])
        self.picks = lanes.assign(
            row=np.arange(len(lanes)),
            quantity=sent,
            shelf=np.where(
                supply.pairs["sells"][supply.pairs.find(arrivals)],
                supply.pairs["shelf"][supply.pairs.find(arrivals)],
                MISSING,
            ),
            arrival=arrivals["period"].clip(max=network.periods - 1),
            decided=network.planned_in[lanes["period"]],
            # Nothing puts right what is bought for a site outside every pool, so it is sent on as planned.
            is_fixed=shelf_of(supply, leaving(lanes)) == MISSING,
        ).take(sent > 0)
        books = ledger.balance
        there = supply.totals(supply.by_pair(books["opening"] + books["accepted"] + books["arrived"]))
        deviations = supply.by_pair(network.nodes["deviation"])
        self._extra = buffer * supply.totals(deviations.sum(axis=1) / np.maximum((deviations > 0).sum(axis=1), 1))
        levels = np.maximum(there, outlook.there * (network.planned_in > 0))
        self._levels, self._usual = levels + self._extra[:, np.newaxis], usual

    def decide(self, today: int) -> None:
        orders, picks = (rows.take(rows["decided"] == today) for rows in (self.orders, self.picks))
        if today or self._extra.any():
            last = max(rows["arrival"].max(initial=today) for rows in (orders, picks))
            look_ahead(
                self.business, self.supply, self.supply.shelves.mean, last, partial(self._put_right, orders, picks)
            )
        else:
            self.business.order(orders["row"], np.outer(orders["quantity"], np.ones(self.business.paths)))
            self.business.picked[picks["row"]] = picks["quantity"][:, np.newaxis]

    def _put_right(self, orders: Table, picks: Table, period: int, there: Array) -> Array:
        """An order makes up for how far its shelf or pool has strayed from the mean. A pick fills its shelf."""
        orders, picks = (rows.take(rows["arrival"] == period) for rows in (orders, picks))
        is_whole, added = self.network.products["is_whole"], np.zeros((len(there) + 1, there.shape[1]))
        there, planned = np.pad(there, ((0, 1), (0, 0))), np.zeros(len(added))
        np.add.at(planned, orders["shelf"], orders["quantity"] * orders["kept"] + 1e-9)
        usual = self._usual.setdefault((self.business.period, period), there.mean(axis=1)) + np.append(self._extra, 0)
        strayed = (usual[:, np.newaxis] - there)[orders["shelf"]] / planned[orders["shelf"], np.newaxis]
        ordered = orderable(orders, orders["quantity"][:, np.newaxis] * (1 + strayed), is_whole)
        ordered = np.where((orders["shelf"] == MISSING)[:, np.newaxis], orders["quantity"][:, np.newaxis], ordered)
        self.business.order(orders["row"], ordered)
        np.add.at(added, orders["shelf"], orders["kept"][:, np.newaxis] * ordered)

        planned = np.bincount(picks["shelf"] % len(added), picks["quantity"], len(added))[picks["shelf"]].astype(float)
        lacking = (np.append(self._levels[:, period], 0.0)[:, np.newaxis] - there - added)[picks["shelf"]]
        wanted = lacking * (picks["quantity"] / planned)[:, np.newaxis]
        wanted = nearest(wanted, picks["multiple"][:, np.newaxis], is_whole[picks["product"]])
        is_fixed = (picks["is_fixed"] | (picks["shelf"] == MISSING))[:, np.newaxis]
        self.business.picked[picks["row"]] = np.where(is_fixed, picks["quantity"][:, np.newaxis], wanted)
        np.add.at(added, picks["shelf"], self.business.picked[picks["row"]])
        return added[:-1]
