"""Today's orders before they are sent: the manager's edits, and what those cost. And what a plan would change after."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.analysis.answers import solve
from engine.case import schema
from engine.case.case import Case
from engine.case.network.supply import OFFER
from engine.case.settings import LEVEL_FIELDS
from engine.case.table import MISSING
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.solving.control import Control, Effort
from engine.solving.results.result import Result
from engine.views.picking import Picking, picks_of
from engine.views.units import in_units, units_of
from engine.weekly.book import open_rows
from engine.weekly.purchase_orders import PurchaseOrders, orders_now, orders_of, sendable
from engine.weekly.sent import with_sent, without_sent
from engine.weekly.terms import limits_passed
from engine.wording import money

KEYS = list(schema.OFFERS.key_fields)
Edits = Mapping[tuple[str, ...], float]
"""The manager's own quantity, by the KEYS of an offer."""
_SHARE_OF_THE_GAP = 0.1
_SLIGHT = 0.05


def editable(case: Case, plan: Plan) -> pd.DataFrame:
    """The KEYS of every offer that is due now, with its `unit` and the `quantity` that the plan would send."""
    offers = case.network.offers.assign(quantity=sendable(case, ledger_of(case.network, plan).ordered))
    offers = offers.take(offers["due"] == 0)
    rows = case.network.frame(offers, schema.OFFERS, "quantity").astype(dict.fromkeys(KEYS, object))
    return rows.assign(unit=units_of(case, offers))


def drafted(case: Case, plan: Plan, edits: Edits) -> PurchaseOrders:
    """The orders to place now, with the edits whose offers are still due."""
    offers = case.network.offers
    if not edits:
        return orders_now(case, plan)
    at = offers.find(case.network.table(pd.DataFrame(list(edits), columns=KEYS), OFFER))
    is_due = (at != MISSING) & (np.append(offers["due"], 1)[at] == 0)
    planned = ledger_of(case.network, plan).ordered.copy()
    quantity = np.where(offers["due"] == 0, sendable(case, planned), planned)
    quantity[at[is_due]] = planned[at[is_due]] = np.array(list(edits.values()))[is_due]
    problems = limits_passed(case, plan, quantity, "With your changes")
    return replace(orders_of(case, quantity, planned), problems=problems).due()


@dataclass(frozen=True, eq=False)
class PricedEdits:
    """What the edits do to the whole plan, and today's picks if there is a plan for them."""

    sentences: tuple[str, ...]
    picking: Picking | None = None


def price_edits(planned: PurchaseOrders, edited: PurchaseOrders, control: Control) -> PricedEdits:
    """Both are taken as sent, and all that follows is planned as cheaply as can be."""
    case = planned.case
    closely = {"method": "cheapest", "gap": _SHARE_OF_THE_GAP * case.settings.gap, "demand_tolerance": 0.0}
    case, results = case.with_settings(**closely, **dict.fromkeys(LEVEL_FIELDS)), list[Result]()
    for orders in (planned, edited):
        start = [result.plan for result in results if result.plan]
        fixed = with_sent(case, open_rows(orders))
        results.append(solve(fixed, control, allow_shortages=True, start=start, effort=Effort.BRIEF))
    before, after = results
    if not (before.plan and after.plan):
        reason = next((str(problem) for problem in after.problems if problem.severity == "error"), "")
        return PricedEdits((f"No plan was found to go with these orders, so they have no price. {reason}",))
    return PricedEdits(_effects(before, after), picks_of(after.case, after.plan, now=True))


def _effects(before: Result, after: Result) -> tuple[str, ...]:
    """Unmet demand comes first, as it may have no price."""
    assert before.plan and after.plan
    case, products, sentences = after.case, after.case.network.products, []
    for table, effect in (("shortages", "more of the demand would go unmet"), ("expired", "more would expire")):
        one, other = (getattr(plan, table) for plan in (before.plan, after.plan))
        sums = [rows.groupby("product", observed=False)["quantity"].sum() for rows in (one, other)]
        more = sums[1].sub(sums[0], fill_value=0).reindex(case.names["product"], fill_value=0).to_numpy().round(1)
        if (more > _SLIGHT).any():
            sentences.append(f"{in_units(case, products.take(more > _SLIGHT), more[more > _SLIGHT])} {effect}.")
    extra = after.plan.cost - before.plan.cost
    doubt = max((result.gap or 0.0) * cost for result, cost in ((before, before.plan.cost), (after, after.plan.cost)))
    amount, within = (money(round(abs(figure), 2), case.settings.currency) for figure in (extra, doubt))
    margin = f", give or take {within}" if doubt >= 0.01 else ""
    return (*sentences, f"The whole plan would cost {amount} {'more' if extra >= 0 else 'less'}{margin}.")


def wanted_now(case: Case, control: Control) -> tuple[PurchaseOrders, Picking] | None:
    """Today's orders and picks if nothing had been sent yet. None if there is no plan."""
    result = solve(without_sent(case), control, effort=Effort.BRIEF)
    if result.plan is None:
        return None
    return orders_now(result.case, result.plan), picks_of(result.case, result.plan, now=True)
