"""The parts put together, and the question that each method asks of them."""

from collections import defaultdict
from math import inf
from typing import NamedTuple

from tests.properties.reference import buying, holding, moving
from tests.properties.reference.facts import OFFER, SLOT, Facts, key_of
from tests.properties.reference.program import Program


class Answer(NamedTuple):
    cost: float
    performance: float
    alpha: float | None = None


class Reference(Program):
    """`arriving`, `leaving` and `stock` are by product, site and period, and then by batch."""

    def __init__(self, tables, settings, enumerate_choices=False):
        super().__init__()
        facts = self.facts = Facts(tables, settings)
        self.served, self.alpha = self.amount(1), self.amount(1)
        self.cost, self.loss, self.score = (self.total() for _ in range(3))
        self.moves, self.expired = (defaultdict(self.total) for _ in range(2))
        self.arriving, self.leaving, self.stock = (defaultdict(lambda: defaultdict(self.total)) for _ in range(3))
        self.orders = buying.buy(self)
        holding.add_stock(self)
        moving.move(self, moving.receive(self))
        holding.hold(self)
        slots = len({key_of(offer, SLOT) for offer in facts["Offers"] if facts.can_arrive(offer)})
        demand = sum([*facts.demand.values(), *facts.booked.values()]) or inf
        self.performance = self.score if facts.paper else 2 * slots - self.loss * (slots / demand)
        self.finish(enumerate_choices)

    def batches_so_far(self, product, site, period):
        """Those that may have reached the site by this period, and can still be sold in it."""
        arrived = {batch for earlier in range(1, period + 1) for batch in self.arriving[product, site, earlier]}
        return sorted(batch for batch in arrived if batch >= period)

    def cost_of(self, plan):
        """What a plan's own orders and moves cost here, or None if they break a rule."""
        flows = [
            (plan.orders, OFFER, {key_of(order.offer, OFFER): order.quantity for order in self.orders}),
            (plan.moves, moving.MOVE, self.moves),
        ]
        rules = [self.served == plan.served, self.performance >= plan.performance - 1e-5]
        for table, keys, variables in flows:
            rows = table.assign(period=table["period"].map(self.facts.number)).to_dict("records")
            planned = defaultdict(float)
            for row in rows:
                planned[key_of(row, keys)] += row["quantity"]
            for key in sorted(planned.keys() | variables.keys()):
                difference = self.total([variables.get(key, 0)]) - planned.get(key, 0)
                rules += [difference <= 1e-4, difference >= -1e-4]
        found = self.lowest([self.cost], *rules)
        return found and found[0]

    def has_plan(self, least_served=1.0):
        return bool(self.lowest([self.total()], self.served >= least_served))

    def cheapest(self, performance=-inf, served=1.0):
        found = self.lowest([self.cost, -self.performance], self.served == served, self.performance >= performance)
        return found and Answer(found[0], -found[1])

    def least_cost_with_no_surplus(self):
        """With each order held to its product's whole demand, or to the smallest order that the offer allows."""
        rules = []
        for order in self.orders:
            offer, facts = order.offer, self.facts
            demand = sum(units for (product, _, _), units in facts.demand.items() if product == offer["product"])
            decay = (1 + facts.products[offer["product"]].get("spoilage_rate", 0)) ** facts.last_period
            needed = max(demand * decay / facts.kept(key_of(offer, SLOT), offer), offer.get("minimum_order", 0))
            rules.append(order.quantity <= needed + offer.get("order_multiple", 0))
        found = self.lowest([self.cost], self.served == 1, *rules)
        return found[0] if found else inf

    def least_cost(self, performance, served):
        floor = performance - 2e-8 * abs(performance)
        return self.lowest([self.cost], self.served == served, self.performance >= floor)[0]

    def best(self, budget=inf):
        found = self.lowest([-self.performance, self.cost], self.served == 1, self.cost <= budget)
        return found and Answer(found[1], -found[0])

    def automatic_levels(self):
        cheapest, best = self.cheapest(), self.best()
        return cheapest and (cheapest.cost, best.cost, best.performance, cheapest.performance)

    def compromise(self, method, levels, weight=0.5, demand_tolerance=0.0):
        if method == "auto":
            found = self.compromise("weighted", levels, weight, demand_tolerance)
            return found or self.compromise("fgp", levels, weight)
        c0, c0_star, pr0, pr0_star = levels
        on_cost, on_performance = (
            (c0_star - self.cost) / (c0_star - c0),
            (self.performance - pr0_star) / (pr0 - pr0_star),
        )
        alpha = self.alpha
        if method == "fgp":
            rules = [1 - alpha >= weight * (1 - on_cost), 1 - alpha >= (1 - weight) * (1 - on_performance)]
            demand_tolerance = 0.0
        elif method == "maxmin":
            rules = [on_cost >= alpha, on_performance >= alpha]
        else:
            rules = [on_cost >= weight * alpha, on_performance >= (1 - weight) * alpha]
        rules.append(self.served + demand_tolerance * (1 - alpha) == 1)
        found = self.lowest([-1.0 * alpha, self.cost, -self.performance], *rules)
        return found and Answer(found[1], -found[2], -found[0])
