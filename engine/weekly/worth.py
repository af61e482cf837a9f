"""Is it worth it? The manager's own orders beside Freshplan's plan, like for like."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from engine.analysis.answers import solve
from engine.case.case import Case
from engine.case.table import Array, Table, dot
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.reading.sources import Source
from engine.solving.control import Control
from engine.solving.results.result import Result
from engine.views.costs import part_labels
from engine.views.expectation import target_charges
from engine.views.listings import Measure, word
from engine.views.units import by_unit, in_units
from engine.weekly.own_orders import plan_for, read_orders
from engine.wording import money, percent, some

_QUANTITIES = {
    "bought": "Bought",
    "unmet": "Demand not met",
    "expired": "Expired",
    "spoiled": "Spoiled",
    "rejected": "Rejected",
    "closing": "Closing stock",
}
_LEVEL = 5e-5
"""Costs, or performances, that differ by less than this share are the same."""
_DIFFERENCES: dict[str, Measure] = {"money": "money change", "small share": "points"}


@dataclass(frozen=True, eq=False, repr=False)
class PricedOrders:
    """`own` is the plan with the manager's orders, and `best` the one that Freshplan would follow.

    The comparison is there only if both have a plan.
    """

    own: Result
    best: Result | None = None

    @cached_property
    def _sides(self) -> dict[str, Ledger]:
        if not (self.own.plan and self.best and self.best.plan):
            return {}
        own, best = Ledger(self.own.case.network, self.own.plan), Ledger(self.best.case.network, self.best.plan)
        return {"own": own, "best": best}

    @cached_property
    def _products(self) -> dict[str, Table]:
        """A plan with shortages may have written bookings off its own case, and those are unmet too."""
        demand = np.max([ledger.network.nodes["demand"] for ledger in self._sides.values()], axis=0)
        return {side: _by_product(ledger, demand) for side, ledger in self._sides.items()}

    @cached_property
    def comparison(self) -> pd.DataFrame:
        """By `figure`, its `label`, its `measure`, the `own` and the `best` value, and their `difference`."""
        lines = {part: (label, "money") for part, label in part_labels(self.own.case.network).items()}
        lines |= {"cost": ("Total cost", "money"), "performance_share": ("Supplier performance", "small share")}
        lines |= {field: (label, "quantity") for field, label in _QUANTITIES.items()}
        rows = pd.DataFrame.from_dict(lines, "index", columns=["label", "measure"]).rename_axis("figure")
        if not self._sides:
            return rows.iloc[:0].assign(own=0.0, best=0.0, difference=0.0)
        for side, ledger in self._sides.items():
            plan, share = ledger.plan, ledger.network.performance_share(ledger.plan.performance)
            totals = {field: self._products[side][field].sum() for field in _QUANTITIES}
            rows[side] = pd.Series({**plan.cost_parts, "cost": plan.cost, "performance_share": share, **totals})
        return rows.assign(difference=rows["own"] - rows["best"])

    def _differing(self, field: str) -> list[str]:
        """The products for which the two plans differ in this quantity."""
        own, best = self._products.values()
        differs = np.abs(own[field] - best[field]) > 10 * TOLERANCE * self.own.case.network.typical_quantities(own)
        return list(own.take(differs).frame(["product"])["product"])

    @cached_property
    def extra_stock_value(self) -> float:
        """What the own orders leave at the end beyond the best plan, at the average price that the two pay."""
        own, best = self._products.values()
        offers, bought = self.own.case.network.offers, own["bought"] + best["bought"]
        listed_price = own.total(offers, offers["price"]) / np.maximum(own.count(offers), 1)
        price = np.divide(own["spend"] + best["spend"], bought, out=listed_price, where=bought > 0)
        return dot(price, own["closing"] - best["closing"])

    @cached_property
    def saving(self) -> float | None:
        """What the best plan saves once closing stock is allowed for. None unless both meet the same demand.

        Under uncertain demand a lost sale counts at its price, if it has one, and the price of a target is no saving.
        """
        if not self._sides or self._differing("unpriced") or self._differing("below_safety"):
            return None
        own, best = (target_charges(ledger.network, ledger.plan) for ledger in self._sides.values())
        return self._difference("cost") - (own - best) - self.extra_stock_value

    def _difference(self, figure: str) -> float:
        return float(self.comparison["difference"][figure])

    def sentences(self) -> list[str]:
        """The verdict, in words."""
        if not self._sides:
            return ["Freshplan found no plan of its own to compare with."] if self.own.plan else []
        own, best = (self._money(self.comparison[side]["cost"]) for side in self._sides)
        costs = f"Your orders cost {own} with the cheapest shipping for them, and Freshplan's plan costs {best}."
        return [costs, *self._on_saving(), self._on_performance(), self._on_waste()]

    def _money(self, amount: float) -> str:
        return money(abs(amount), self.own.case.settings.currency)

    def _pair(self, *figures: str) -> tuple[str, ...]:
        totals = ((rows, np.sum([rows[figure] for figure in figures], axis=0)) for rows in self._products.values())
        return tuple(in_units(self.own.case, rows, total.round(2)) for rows, total in totals)

    def _on_saving(self) -> list[str]:
        if self.saving is None:
            if products := self._differing("unpriced"):
                own, best = self._pair("unmet")
                reason = f"Yours leave {own} unmet and the plan {best}"
            else:
                products, reason = self._differing("below_safety"), "They do not keep the same Safety stock"
            return [f"The two are not like for like, so no saving is claimed. {reason}, differing in {some(products)}."]
        sentences, cost = [], self._sides["own"].plan.cost
        if abs(self.extra_stock_value) > _LEVEL * cost:
            side = "more" if self.extra_stock_value > 0 else "less"
            worth = self._money(self.extra_stock_value)
            sentences.append(f"Yours end with {side} in stock, worth {worth} at the prices paid. That is allowed for.")
        amount = self._money(self.saving)
        if abs(self.saving) <= _LEVEL * cost:
            verdict = "they cost the same."
        elif 0 < self.saving <= (np.inf if self.own.excess is None else self.own.excess):
            doubt = "Better shipping for your orders might still make up that much, so no saving is claimed."
            verdict = f"the plan costs {amount} less. {doubt}"
        elif self.saving < 0:
            verdict = f"your orders are {amount} cheaper."
        else:
            verdict = f"the plan saves {amount} ({percent(self.saving / cost)})."
        if self.own.case.network.uncertain:
            sentences.append(
                "These are the model's expected costs. Lost sales count, and the price of targets does not."
            )
        return [*sentences, f"Like for like, {verdict}"]

    def _on_performance(self) -> str:
        own, best = (percent(self.comparison[side]["performance_share"], 2) for side in self._sides)
        if own == best:
            return f"Supplier performance is {own} with both."
        return f"Supplier performance is {own} with your orders, and {best} with the plan."

    def _on_waste(self) -> str:
        own, best = self._pair("expired", "spoiled", "rejected")
        return f"What expires, spoils or is rejected comes to {own} with your orders, and {best} with the plan."

    def __repr__(self) -> str:
        return f"PricedOrders(own={self.own.plan!r}, best={self.best.plan if self.best else None!r})"


def price_orders(
    case: Case,
    orders: Source | pd.DataFrame,
    control: Control | None = None,
    *,
    allow_shortages: bool = False,
    start: Iterable[Plan] = (),
) -> PricedOrders:
    """Price the manager's own orders, and solve the case to compare them with. Raises CaseError for a bad file.

    That search starts from the manager's plan and any in `start`, so it never does worse than they do.
    """
    control = (control or Control()).within(case.settings.time_limit)
    table, on_reading = read_orders(orders, case)
    start = tuple(start)
    own = plan_for(case, table, control.share(0.7), allow_shortages, start)
    own = replace(own, problems=(*own.problems, *on_reading))
    if own.plan is None:
        return PricedOrders(own)
    return PricedOrders(own, solve(case, control, allow_shortages=allow_shortages, start=[own.plan, *start]))


def _by_product(ledger: Ledger, demand: Array) -> Table:
    network, nodes, late = ledger.network, ledger.balance, ledger.late_moves
    products = Table.grid(network.names, ("product",))
    unmet = np.maximum(demand - nodes["sold"], 0)
    figures = {
        "unmet": unmet,
        "unpriced": unmet * (nodes["service_penalty"] > 0) if network.uncertain else unmet,
        "below_safety": np.maximum(nodes["safety_target"] - nodes["closing"] - nodes["expired"], 0),
        "expired": nodes["expired"],
        "spoiled": nodes["spoiled"],
        "rejected": ledger.rejected,
    }
    left = products.total(nodes, nodes["closing"] * (nodes["period"] == network.periods - 1))
    return products.assign(
        bought=products.total(network.offers, ledger.ordered),
        spend=products.total(network.offers, ledger.spend),
        closing=left + products.total(late, late["quantity"]),
        **{field: products.total(nodes, values) for field, values in figures.items()},
    )


def comparison_table(priced: PricedOrders) -> pd.DataFrame:
    """The figures that either plan has, as text, since each row has a measure of its own."""
    case, rows = priced.own.case, []
    for figure, row in priced.comparison.iterrows():
        measure, pairs = row["measure"], {row["label"]: (row["own"], row["best"])}
        if measure == "quantity":
            mine, theirs = (by_unit(case, table, table[str(figure)]) for table in priced._products.values())
            pairs = {f"{row['label']} ({unit})" if unit else row["label"]: (mine[unit], theirs[unit]) for unit in mine}
        for label, pair in pairs.items():
            if np.round(pair, 6).any():
                own, best = (word(value, measure, case.settings.currency) for value in pair)
                change = round(pair[0] - pair[1], 6)
                difference = word(change, _DIFFERENCES.get(measure, measure), case.settings.currency)
                is_unsigned = measure == "quantity" and round(change, 1) > 0
                rows.append((label, own, best, f"+{difference}" if is_unsigned else difference))
    return pd.DataFrame(rows, columns=["Figure", "Your orders", "The plan", "Yours less the plan"])
