"""Where the manager's own orders break a term, run short, or cannot be taken in."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import limits
from engine.case.problem_log import ProblemLog
from engine.case.schema import TOGETHER
from engine.case.table import MISSING, Array, Table
from engine.plan.audit import audit
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.wording import money, number, some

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
    """`orders` has the keys of Offers once each, with `quantity` and the `place` where it was typed."""
    log, is_offered = ProblemLog(), case.network.offers.find(orders) != MISSING
    for row in np.flatnonzero(~is_offered).tolist():
        reason = _why_not_offered(case, orders.take(np.array([row])))
        log.add("error", f"{_subject(case, orders.label(row).values())}: {reason}.", orders["place"][row], "offer")
    places = {tuple(orders.label(row).values()): orders["place"][row] for row in range(len(orders))}
    frame = case.network.frame(orders.take(is_offered), schema.OFFERS, "quantity")
    for breach in audit(case.network, Plan(frame, frame)):
        if term := _BY_NAME.get(breach.rule):
            actual, limit = (
                money(figure, case.settings.currency) if term in _IN_MONEY else number(figure)
                for figure in (breach.actual, breach.expected)
            )
            place = places[breach.where] if term.sheet == schema.OFFERS.name else Place(sheet=term.sheet)
            message = f"{_subject(case, breach.where)}: {_TERMS[term].format(actual=actual, limit=limit)}."
            log.add("error", message, place, breach.rule)
    return log.problems


def _subject(case: Case, names: Iterable[str]) -> str:
    """The names of a row, of which the last is its period."""
    *others, period = names
    shown = f"period {period}" if period.isdigit() else case.calendar.short(period)
    return ", ".join(name for name in (*others, shown) if name != TOGETHER) or "All orders together"


def _why_not_offered(case: Case, order: Table) -> str:
    offers, period = case.sheet(schema.OFFERS), int(order["period"][0])
    if offers.find(order)[0] == MISSING:
        return "Offers has no such offer. Correct the order, or add the offer"
    if not case.network.nodes.lookup("handles", order)[0]:
        return "Processing has no row for this product there and then"
    if (lead_time := offers.lookup("lead_time", order)[0]) > period and not case.network.paper_rules:
        due = case.calendar.short_label(period - int(lead_time))
        return f"this had to be ordered before the plan starts ({due}). If it was, list it in Open orders"
    decisions = case.sheet(schema.DECISIONS)
    own = decisions.lookup("decision", order, "")[0]
    required = decisions.take(decisions["decision"] == "require").keyed(case.network.nodes.keys)
    if own == "forbid" or (own != "require" and required.find(order)[0] != MISSING):
        return "your Decisions rule this supplier out"
    return "the supplier or the processing point has no capacity left for it"


def shortfalls(case: Case, nearest: Plan) -> Iterator[Problem]:
    """What the nearest plan for these orders goes without, beyond what the case allows."""
    network, ledger = case.network, Ledger(case.network, nearest)
    outlets = ledger.balance
    lacks: Mapping[str, Array] = {
        "demand unmet": ledger.short - outlets["allowed_shortage"],
        "Safety stock missing": outlets["safety_stock"] - outlets["closing"] - outlets["expired"],
    }
    for what, amounts in lacks.items():
        rows = outlets.assign(amount=amounts).take(amounts > TOLERANCE * network.typical_quantities(outlets))
        for product, own in rows.frame([*rows.keys, "amount"]).groupby("product", observed=True):
            when = some(_subject(case, [period]) for period in own["period"].sort_values())
            message = (
                f"{product}: however they are shipped, your orders leave {number(own['amount'].sum())} "
                f"{case.settings.unit} of {what}. The nearest plan has that at {some(own['site'])}, in {when}. "
                "Order more or at other times, or allow shortages."
            )
            yield Problem(
                "error", message, Place(sheet=schema.DEMAND.name if "demand" in what else schema.OUTLETS.name)
            )


def surpluses(case: Case, orders: Table, nearest: Plan) -> Iterator[Problem]:
    """The orders that the nearest plan had to cut."""
    network = case.network
    excess = orders["quantity"] - orders.total(network.offers, Ledger(network, nearest).ordered)
    for row in np.flatnonzero(excess > TOLERANCE * network.typical_quantities(orders)).tolist():
        message = (
            f"{_subject(case, orders.label(row).values())}: {number(excess[row])} of the "
            f"{number(orders['quantity'][row])} {case.settings.unit} have nowhere to go. No lane can carry them in "
            "time, or no site has room to keep them. Order less, or add trucks or storage."
        )
        yield Problem("error", message, orders["place"][row])
