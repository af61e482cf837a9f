"""The model written a second time, straight from typed rows and sharing nothing with the engine.

Whole-number choices are either enumerated, with a linear program for each combination, or left to HiGHS.
"""

import math
from collections import defaultdict
from typing import NamedTuple

import highspy

INF = math.inf
_PINS = (1e-9, 1e-8, 1e-7)
"""Shares by which an optimum is loosened while the next objective is solved. HiGHS can lose it under the first."""


class Answer(NamedTuple):
    cost: float
    performance: float
    alpha: float | None = None


def crisp(row, field, default=0.0):
    likely = row.get(field, default)
    return (row.get(f"{field}_low", likely) + 2 * likely + row.get(f"{field}_high", likely)) / 4


def keyed(rows, *keys):
    return {tuple(row[key] for key in keys): row for row in rows}


class Reference:
    def __init__(self, tables, settings, enumerate_choices=False):
        self.tables, self.paper = tables, settings["rules"] == "paper"
        self.max_suppliers = settings["max_suppliers"]
        self.periods = [row["period"] for row in tables["Periods"]]
        self.products = {row["product"]: row for row in tables["Products"]}
        self.demand = {
            key: crisp(row, "demand") for key, row in keyed(tables["Demand"], "product", "outlet", "period").items()
        }
        self.plenty = 3 * sum(self.demand.values()) + 400
        self.lp = highspy.Highs()
        self.lp.silent()
        for option, value in dict(mip_rel_gap=0, mip_abs_gap=0, mip_feasibility_tolerance=1e-8, presolve="off").items():
            self.lp.setOptionValue(option, value)
        self.whole = []
        self.served, self.alpha, self.zero = (self.lp.addVariable(0, most) for most in (1, 1, 0))
        self.cost, self.loss, self.score = (1.0 * self.zero for _ in range(3))
        self.flow = defaultdict(lambda: 1.0 * self.zero)
        self._buy()
        self._ship()
        self._hold_at_centres()
        self._sell()
        total = sum(self.demand.values())
        self.performance = self.score if self.paper else self.slots * 2 - self.loss * (self.slots / total)
        if enumerate_choices:
            self.choices = list(self._feasible_choices(()))
        else:
            self.choices = [()]
            for variable, _ in self.whole:
                self.lp.changeColIntegrality(variable.index, highspy.HighsVarType.kInteger)

    def option(self, row, field, default=0.0):
        """A value that paper rules ignore."""
        return default if self.paper else row.get(field, default)

    def count(self, most):
        self.whole.append((self.lp.addVariable(0, most), most))
        return self.whole[-1][0]

    def _buy(self):
        slot_keys = "product", "processing_point", "period"
        points = keyed(self.tables["Processing"], *slot_keys)
        decisions = keyed(self.tables["Decisions"], *slot_keys, "supplier")
        offers = defaultdict(list)
        for (*slot, _), offer in keyed(self.tables["Offers"], *slot_keys, "supplier").items():
            if tuple(slot) in points and self.option(offer, "lead_time") <= self.periods.index(offer["period"]):
                offers[tuple(slot)].append(offer)
        self.slots, self.accepted, self.most_accepted = len(offers), {}, {}
        for slot, point in points.items():
            said = {key[-1]: row["decision"] for key, row in decisions.items() if key[:-1] == slot}
            wanted = ["require"] if "require" in said.values() else [None]
            usable = [offer for offer in offers.get(slot, []) if said.get(offer["supplier"]) in wanted]
            kept = 1 - point.get("reject_rate", 0)
            orders = [self._order(offer, kept) for offer in usable]
            received, chosen = (sum((order[part] for order in orders), 1.0 * self.zero) for part in (0, 1))
            self.lp.addConstr(chosen == 1 if self.paper and usable else chosen <= self.max_suppliers)
            accepted = self.accepted[slot] = kept * received + self.option(point, "opening_stock")
            self.lp.addConstr(received <= point.get("receiving_capacity", INF))
            self.lp.addConstr(accepted <= min(point.get("sorting_capacity", INF), point.get("dispatch_capacity", INF)))
            self.cost += point.get("receiving_cost", 0) * received
            self.cost += (point.get("sorting_cost", 0) + point.get("dispatch_cost", 0)) * accepted
            most = sum(offer.get("capacity", self.plenty) for offer in usable)
            self.most_accepted[slot] = most + point.get("opening_stock", 0)

    def _order(self, offer, kept):
        most = offer.get("capacity", self.plenty)
        order, chosen = self.lp.addVariable(), self.count(1)
        self.lp.addConstr(order <= most * chosen)
        self.lp.addConstr(order >= self.option(offer, "minimum_order") * chosen)
        if lot := self.option(offer, "order_multiple"):
            self.lp.addConstr(order == lot * self.count(int(most // lot)))
        score = crisp(offer, "on_time", 1) + crisp(offer, "acceptance", 1)
        self.cost += offer["price"] * order + self.option(offer, "order_cost") * chosen
        self.score += score * chosen
        self.loss += (2 - score) * kept * order
        return order, chosen

    def _ship(self):
        for lane in self.tables["Truck lanes"]:
            point, centre, period = lane["processing_point"], lane["distribution_centre"], lane["period"]
            load, heaviest = 1.0 * self.zero, 0
            for name, product in self.products.items():
                if (name, point, period) in self.accepted:
                    shipped = self.lp.addVariable()
                    self.flow["dispatched", name, point, period] += shipped
                    self.flow["to centre", name, centre, period] += shipped
                    load += product["weight"] * shipped
                    heaviest += product["weight"] * self.most_accepted[name, point, period]
            if "truck_cost" in lane:
                trucks = self.count(math.ceil(heaviest / lane["truck_capacity"]))
                load -= lane["truck_capacity"] * trucks
                self.cost += lane["truck_cost"] * trucks
            if "ltl_rate" in lane:
                by_ltl = self.lp.addVariable(0, lane.get("ltl_limit", lane.get("truck_capacity", INF)))
                load -= by_ltl
                self.cost += lane["ltl_rate"] * by_ltl
            self.lp.addConstr(load <= 0)
        for slot, accepted in self.accepted.items():
            self.lp.addConstr(accepted - self.flow["dispatched", *slot] == 0)
        for lane in self.tables["Delivery lanes"]:
            delivered = self.lp.addVariable()
            self.flow["from centre", lane["product"], lane["distribution_centre"], lane["period"]] += delivered
            self.flow["to outlet", lane["product"], lane["outlet"], lane["period"]] += delivered
            self.cost += lane["delivery_cost"] * delivered

    def _histories(self, sheet, site):
        """For each product and site, its spoilage rate and its rows in time order."""
        rows = keyed(self.tables[sheet], "product", site, "period")
        for product, name in dict.fromkeys(key[:2] for key in rows):
            history = [((product, name, period), rows[product, name, period]) for period in self.periods]
            yield self.products[product].get("spoilage_rate", 0), history

    def _hold_at_centres(self):
        for spoilage, history in self._histories("Centres", "distribution_centre"):
            before = self.option(history[0][1], "opening_stock")
            for key, row in history:
                stock = self.lp.addVariable(0, 0 if self.paper else row.get("storage_capacity", INF))
                arriving = self.flow["to centre", *key]
                self.lp.addConstr((1 + spoilage) * stock - before - arriving + self.flow["from centre", *key] == 0)
                self.cost += crisp(row, "holding_cost") * (arriving if self.paper else stock)
                before = stock

    def _sell(self):
        worst = defaultdict(float)
        for offer in self.tables["Offers"]:
            loss = 2 - crisp(offer, "on_time", 1) - crisp(offer, "acceptance", 1)
            worst[offer["product"]] = max(worst[offer["product"]], loss)
        for spoilage, history in self._histories("Outlets", "outlet"):
            before, cover = self.option(history[0][1], "opening_stock"), 1.0 * self.zero
            for key, row in history:
                demand, arriving = self.demand.get(key, 0), self.flow["to outlet", *key]
                is_exempt = self.paper and key == history[0][0]
                stock = self.lp.addVariable(0, 0 if is_exempt else self.option(row, "storage_capacity", INF))
                may_be_short = self.option(row, "shortage_cost", None) is not None
                short = self.lp.addVariable(0, row.get("shortage_limit", INF) if may_be_short else 0)
                sold = demand if self.paper else demand * self.served
                self.lp.addConstr(stock >= self.option(row, "safety_stock"))
                self.lp.addConstr(short - sold <= 0)
                if not is_exempt:
                    self.lp.addConstr((1 + spoilage) * stock - before - arriving - short + sold == 0)
                cover += (1 - spoilage) * stock + arriving - demand * self.served
                self.cost += crisp(row, "holding_cost") * stock + row.get("inspection_cost", 0) * arriving
                self.cost += row.get("shortage_cost", 0) * short
                self.loss += 2 * short + worst[key[0]] * demand * (1 - self.served)
                before = stock
            if self.paper:
                self.lp.addConstr(cover >= 0)

    def _fix(self, choice):
        for place, (variable, most) in enumerate(self.whole):
            self.lp.changeColBounds(variable.index, *([choice[place]] * 2 if place < len(choice) else [0, most]))

    def _solves(self, choice):
        self._fix(choice)
        self.lp.run()
        status = self.lp.getModelStatus().name
        assert status in ("kOptimal", "kInfeasible")
        return status == "kOptimal"

    def _feasible_choices(self, choice):
        """Every combination of whole numbers that has a solution. Nothing is passed over for its cost."""
        if self._solves(choice):
            if len(choice) == len(self.whole):
                yield choice
            else:
                for value in range(self.whole[len(choice)][1] + 1):
                    yield from self._feasible_choices((*choice, value))

    def lowest(self, objectives, *rules):
        """The least value of each objective in turn, or None if these rules leave no solution."""
        for pin in _PINS:
            values = self._in_turn(objectives, rules, pin)
            if len(values) in (0, len(objectives)):
                return values or None
        raise AssertionError("the reference lost its own optimum")

    def _in_turn(self, objectives, rules, pin):
        rows = self.lp.getNumRow()
        self.lp.addConstrs(list(rules))
        values = []
        for objective in objectives:
            self.lp.setObjective(objective, highspy.ObjSense.kMinimize)
            found = [self.lp.getObjectiveValue() for choice in self.choices if self._solves(choice)]
            if not found:
                break
            values.append(min(found))
            self.lp.addConstr(objective <= values[-1] + pin * max(abs(values[-1]), 1))
        while self.lp.getNumRow() > rows:
            self.lp.deleteRows(1, [self.lp.getNumRow() - 1])
        return values

    def has_plan(self, least_served=1.0):
        return bool(self.lowest([1.0 * self.zero], self.served >= least_served))

    def cheapest(self, performance=-INF, served=1.0):
        found = self.lowest([self.cost, -self.performance], self.served == served, self.performance >= performance)
        return found and Answer(found[0], -found[1])

    def least_cost(self, performance, served):
        floor = performance - 2e-8 * abs(performance)
        return self.lowest([self.cost], self.served == served, self.performance >= floor)[0]

    def best(self, budget=INF):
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
