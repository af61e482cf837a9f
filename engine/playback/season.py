"""A run of periods on a case's terms, and the ways of ordering that can play it.

A way of ordering gets the business as it stands each morning, and the forecast that could be made then. It never sees
the sales.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from engine.analysis.answers import solve
from engine.case import schema
from engine.case.build import Rows
from engine.case.case import Case
from engine.case.defaults import crisp
from engine.case.network.lanes import LANE
from engine.case.network.supply import OFFER
from engine.case.network.uncertain import NINE_IN_TEN
from engine.case.table import MISSING, Array, Table
from engine.playback.rule import DEAREST, Buffers, Rule
from engine.playback.terms import Terms
from engine.problems import FreshplanError
from engine.simulation.business import Business
from engine.solving.control import Control, Effort
from engine.solving.results.result import Result
from engine.uncertainty.supply import Supply
from engine.views.picking import whole_units
from engine.weekly.purchase_orders import unchecked_orders
from engine.weekly.rows import life_left, stock_rows

Triples = tuple[Array, Array, Array]
Forecaster = Callable[[int], Triples]
"""From a morning, to low, likely and high demand by series and by period, from that one to the end of its plan."""
Policy = Callable[[Business], None]
_TRACE = 1e-6


class Season:
    """`labels` go on past the last period that is played, as far as its plan does. `series` has each one's outlet
    and product, which may be a recipe. A plan is as long as the forecast, or the `horizon`.
    """

    def __init__(
        self,
        terms: Terms,
        labels: Sequence[str],
        series: pd.DataFrame,
        forecaster: Forecaster,
        horizon: int | None = None,
    ) -> None:
        self.terms, self.labels, self.series, self.horizon = terms, labels, series, horizon
        self.forecast = lru_cache(maxsize=None)(forecaster)
        self.case = terms.over(labels, {schema.DEMAND.name: series.assign(demand=1.0)}, uncertain_demand="yes")
        self.network = self.case.network
        self.supply, self._any_way = Supply(self.network), Supply(self.network, DEAREST)

    @cached_property
    def _takes(self) -> Table:
        """How much of each node's product one sale of a `series` takes. A closed outlet sells nothing."""
        demands, names = self.network.demands, self.network.demands.names
        numbers = {pair: at for at, pair in enumerate(zip(self.series["outlet"], self.series["product"], strict=True))}
        pairs = zip(demands["site"].tolist(), demands["sold_as"].tolist(), strict=True)
        series = [numbers[names["site"][site], names["sold_as"][sold_as]] for site, sold_as in pairs]
        return demands.assign(series=np.array(series, dtype=int), pair=self.supply.pairs.find(demands))

    def by_pair(self, by_series: Array, first: int, power: int = 1) -> Array:
        """A figure by series and period, from the `first` on, as one by site and product, and by every period."""
        takes = self._takes.take(
            (first <= self._takes["period"]) & (self._takes["period"] < first + by_series.shape[1])
        )
        totals = np.zeros((len(self.supply.pairs), len(self.supply.like)))
        figures = takes["per"] ** power * by_series[takes["series"], takes["period"] - first]
        np.add.at(totals, (takes["pair"], takes["period"]), figures)
        return totals

    def play(self, business: Business, policy: Policy, sold: Array, until: int, control: Control) -> None:
        """Each period up to `until`, against what was `sold` by series and period."""
        demand = self.by_pair(sold, 0).reshape(len(self.network.sites.names), len(self.network.products), -1)
        while business.period < until and not control.is_over:
            if self.network.planned_in[business.period] == business.period:
                policy(business)
            business.play(np.repeat(demand[:, :, [business.period]], business.paths, axis=2))

    def by_rule(self, buffers: Buffers, *, buys: bool = True) -> Policy:
        rules = [Rule(self.supply if buys else self._any_way, buffers, buys=buys)]
        if buys and buffers.fills_in.any():
            rules.append(Rule(self._any_way, buffers, is_filling_in=True))

        def decide(business: Business) -> None:
            low, likely, high = self.forecast(business.period)
            mean = self.by_pair(crisp(low, likely, high), business.period)
            variance = self.by_pair(((high - low) / NINE_IN_TEN) ** 2, business.period, power=2)
            for rule in rules:
                rule.decide(business, mean, variance)

        return decide

    def tuned_buffers(self, sold: Array, periods: range, control: Control | None = None) -> Buffers:
        """For each product, the buffers with which the rule would have done best in these periods.

        Each product bears a share of a trial's fees and freight, in proportion to what it costs.
        """
        if not periods:
            return Buffers(*np.ones((3, len(self.network.products), 1)))
        trials, nodes = Buffers.to_try(self.supply, self._any_way), self.network.nodes
        business = Business(self.network, trials.fills_in.shape[1])
        self.play(business, self.by_rule(trials), sold, periods.stop, control or Control())
        costs = business.costs_by_product(periods)
        shared = [business.shared_cost(path, periods) for path in range(business.paths)]
        costs += np.outer(costs.min(axis=1) / max(costs.min(axis=1).sum(), _TRACE), shared)
        costs += business.worth(periods.start - 1) - business.worth(periods.stop - 1)
        beyond = business.lost - (1 - nodes["service_level"][:, np.newaxis]) * business.demand
        penalties, rates = np.zeros(costs.shape), nodes["service_penalty"] * (nodes["period"] >= periods.start)
        np.add.at(penalties, nodes["product"], rates[:, np.newaxis] * beyond)
        best = np.argmin(costs + np.maximum(penalties, 0), axis=1)[:, np.newaxis]
        return Buffers(*(np.take_along_axis(each, best, axis=1) for each in trials))

    def by_list(self, quantities: Array, buffers: Buffers) -> Policy:
        """These quantities by offer arrive as they are, whatever the terms. They are sent on as the rule would."""
        send = self.by_rule(buffers, buys=False)

        def decide(business: Business) -> None:
            due = np.flatnonzero((self.network.offers["due"] == business.period) & (quantities > 0))
            business.order(due, quantities[due, np.newaxis])
            send(business)

        return decide

    def by_freshplan(self, control: Control, on_plan: Callable[[Business, Result], None] = lambda *_: None) -> Policy:
        def decide(business: Business) -> None:
            case, today = self.morning(business), business.period
            result = solve(
                case, replace(control, on_progress=lambda _: None), allow_shortages=True, effort=Effort.BRIEF
            )
            if result.plan is None:
                if control.is_over:
                    return
                reason = next((str(each) for each in result.problems if each.severity == "error"), "")
                raise FreshplanError(f"There is no plan for the morning of {self.labels[today]}. {reason}")
            on_plan(business, result)
            orders = unchecked_orders(result.case, result.plan).due().lines
            business.order(self.network.offers.find(self.network.table(orders, OFFER)), orders[["quantity"]].to_numpy())
            picks = whole_units(result.case, result.plan).moves
            lanes = self.network.lanes.find(self.network.table(picks, LANE))
            is_due = (lanes != MISSING) & (self.network.planned_in[self.network.lanes["period"][lanes]] == today)
            business.picked[lanes[is_due]] = picks[["quantity"]].to_numpy()[is_due]

        return decide

    def morning(self, business: Business) -> Case:
        """The case as the manager would have it today: the count, the open orders and the forecast."""
        today, offers = business.period, self.network.offers
        triples = [side[:, : self.horizon] for side in self.forecast(today)]
        labels = self.labels[today : today + triples[0].shape[1]]
        demand = self.series.iloc[np.repeat(np.arange(len(self.series)), len(labels))].assign(
            period=list(labels) * len(self.series),
            **{
                field: side.ravel()
                for field, side in zip(("demand_low", "demand", "demand_high"), triples, strict=True)
            },
        )
        placed = offers.assign(quantity=business.ordered[:, 0], life_left=life_left(offers))
        placed = placed.take((placed["quantity"] > 0) & (placed["period"] >= today))
        goods = business.goods()
        sheets: dict[str, Rows] = {
            schema.DEMAND.name: demand,
            schema.STOCK.name: stock_rows(self.network, goods.take(goods["period"] < today + len(labels)), self.labels),
            schema.OPEN_ORDERS.name: self.network.frame(placed, schema.OPEN_ORDERS, "quantity", "life_left"),
        }
        return self.terms.over(labels, sheets)
