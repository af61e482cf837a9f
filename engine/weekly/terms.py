"""The terms of buying that a list of orders breaks, in words."""

from collections.abc import Iterable

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import build_network, limits
from engine.case.network.supply import spend
from engine.case.problem_log import ProblemLog
from engine.case.schema import TOGETHER
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import MISSING, Array, Table
from engine.plan.audit import audit_buying
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.wording import counted, money, number, some

_TERMS = {
    limits.SUPPLIER_CAPACITY: "you order {actual}, but the supplier's Capacity leaves {limit}",
    limits.MINIMUM_ORDER: "you order {actual}, but the Minimum order is {limit}",
    limits.ORDER_MULTIPLE: "you order {actual}, which is not in whole packs of the Order multiple. Try {limit}",
    limits.MAX_SUPPLIERS: "you order from {actual} suppliers, but Max suppliers is {limit}",
    limits.MINIMUM_ORDER_VALUE: "the drop is worth {actual}, but the Minimum order value is {limit}",
    limits.MINIMUM_QUANTITY: "you order {actual}, but the contract's Minimum quantity calls for {limit}",
    limits.MAXIMUM_QUANTITY: "you order {actual}, but the contract's Maximum quantity leaves {limit}",
    limits.MINIMUM_SHARE: "you order {actual}, but the contract's Minimum share comes to {limit}",
    limits.MAXIMUM_SHARE: "you order {actual}, but the contract's Maximum share comes to {limit}",
    limits.MAXIMUM_SPEND: "you spend {actual}, but the Maximum spend is {limit}",
    limits.RECEIVING: "{actual} arrive, but the Receiving capacity is {limit}",
    limits.SORTING: "{actual} are left after rejects, but the Sorting capacity is {limit}",
    limits.DISPATCH: "{actual} are left after rejects, but the Dispatch capacity is {limit}",
}
"""The limits that the orders alone can break, whatever is done with the goods."""
_BY_NAME = {limit.name: limit for limit in _TERMS}
_IN_MONEY = (limits.MINIMUM_ORDER_VALUE, limits.MAXIMUM_SPEND)


def broken_terms(case: Case, orders: Table) -> tuple[Problem, ...]:
    """`orders` has the keys of Offers once each, with `quantity` and the `place` where each was typed."""
    log, is_offered = ProblemLog(), case.network.offers.find(orders) != MISSING
    barred = case.network if is_offered.all() else build_network(case.expanded, case.settings, with_barred=True)
    for row in np.flatnonzero(~is_offered).tolist():
        reason = _why_not_offered(case, barred.offers, orders.take(np.array([row])))
        log.add("error", f"{subject(case, orders.label(row).values())}: {reason}.", orders["place"][row], "offer")
    frame = case.network.frame(orders.take(is_offered), schema.OFFERS, "quantity", "site_type")
    breaches = audit_buying(case.network, Plan(frame, frame))
    places = {tuple(orders.label(row).values()): orders["place"][row] for row in range(len(orders) * bool(breaches))}
    for breach in breaches:
        if term := _BY_NAME.get(breach.rule):
            actual, limit = (
                money(figure, case.settings.currency) if term in _IN_MONEY else number(figure)
                for figure in (breach.actual, breach.expected)
            )
            place = places[breach.where] if term.sheet == schema.OFFERS.name else Place(sheet=term.sheet)
            message = f"{subject(case, breach.where)}: {_TERMS[term].format(actual=actual, limit=limit)}."
            log.add("error", message, place, breach.rule)
    return log.problems


def limits_passed(case: Case, plan: Plan, quantity: Array, cause: str) -> tuple[Problem, ...]:
    """Warn of each limit that is passed with these quantities, by offer, in place of the plan's."""
    network, settings = case.network, case.settings
    orders = network.offers.assign(quantity=quantity, place=np.full(len(quantity), Place(sheet=schema.OFFERS.name)))
    found = [(problem.message, problem.place) for problem in broken_terms(case, orders.take(quantity > 0))]
    extra = spend(network.offers, network.breaks, quantity).sum() - ledger_of(network, plan).spend.sum()
    if settings.method == "budget" and settings.budget is not None and plan.cost + extra > settings.budget + 0.005:
        cost, budget = (money(amount, settings.currency) for amount in (plan.cost + extra, settings.budget))
        found.append((f"The plan then costs {cost}, but the Budget is {budget}.", Place(sheet=SETTINGS_SHEET)))
    return tuple(Problem("warning", f"{cause}, the orders pass a limit. {text}", place) for text, place in found)


def subject(case: Case, names: Iterable[str]) -> str:
    """The names of a row, of which the last is its period."""
    *others, period = names
    shown = f"period {period}" if period.isdigit() else case.calendar.short(period)
    return ", ".join(name for name in (*others, shown) if name != TOGETHER) or "All orders together"


def _why_not_offered(case: Case, with_barred: Table, order: Table) -> str:
    offers = case.sheet(schema.OFFERS)
    if offers.find(order)[0] == MISSING:
        alike = offers.take(order.join(offers, ("supplier", "product"))[1])
        if order["site"][0] in alike["site"]:
            return "the offer does not hold then. Choose another period, or change its Period, Valid from or Valid to"
        sites = some(alike.names["site"][site] for site in alike["site"])
        return (
            f"this is offered only for {sites}" if sites else "Offers has no such offer. Correct the order, or add it"
        )
    if with_barred.find(order)[0] == MISSING:
        is_handled = case.network.nodes.lookup("handles", order)[0]
        return "today's orders are sent" if is_handled else "Processing has no row for this product there and then"
    offer = {field: values[0] for field, values in with_barred.take(with_barred.find(order)).columns.items()}
    least = case.network.nodes.lookup("minimum_life", order)[0]
    reasons = {
        "closed_supplier": "the supplier is closed then. Choose another period",
        "closed_site": "the site is closed then. Choose another period",
        "too_short": (
            f"these goods keep for {number(offer['use_by'] - offer['period'] + 1)}, and the outlet's Minimum life is "
            f"{counted(int(least), 'period')}"
        ),
        "too_early": (
            f"with a Lead time of {counted(int(offer['lead_time']), 'open period')}, this had to be ordered before the "
            "plan starts. If it was, list it in Open orders"
        ),
        "ruled_out": "your Decisions rule this supplier out",
    }
    full = "the supplier or the processing point has no capacity left for it"
    return next((reason for bar, reason in reasons.items() if offer[bar]), full)
