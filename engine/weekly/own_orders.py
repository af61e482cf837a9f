"""The plan with exactly the manager's own orders and the cheapest shipping for them, or else where they break a term,
run short, or cannot be taken in.

The orders are first checked against the terms of buying. They are then fixed in a scratch case, by each offer's
Capacity and a contract for the same amount, so that the search and the diagnosis need know nothing about them.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace

import numpy as np
import pandas as pd

from engine.analysis import diagnosis
from engine.analysis.answers import solve
from engine.case import schema
from engine.case.case import Case
from engine.case.network.contracts import contracts
from engine.case.problem_log import ProblemLog
from engine.case.rebuilding import rebuilt, spelt_out
from engine.case.settings import LEVEL_FIELDS
from engine.case.table import Array, Table
from engine.plan.audit import audit
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.problems import FreshplanError, Place, Problem
from engine.reading.history.orders import PLANNED, order_table
from engine.reading.sources import Source
from engine.solving.control import Control
from engine.solving.results.result import Result
from engine.solving.results.selection import pick
from engine.solving.search.driver import search
from engine.views.picking import NOISE
from engine.views.units import units_of
from engine.weekly.purchase_orders import sendable
from engine.weekly.terms import broken_terms, subject
from engine.wording import counted, number, some

_BUYING_SHEETS = (schema.OFFERS.name, schema.ORDER_TERMS.name, schema.CONTRACTS.name)
_SHARE_OF_THE_GAP = 0.1
"""Shipping is the small part of the cost, so the usual gap would let it be far from the cheapest."""
_OWN = Problem("info", "This plan has exactly your own orders. Its status and its gap are about shipping them.")
_UNEXPLAINED = Problem("error", "These orders cannot be shipped within the limits of the case.")


def read_orders(source: Source | pd.DataFrame, case: Case) -> tuple[Table, tuple[Problem, ...]]:
    """One row for each offer that is ordered from, with `quantity` and `place`, and what reading had to say."""
    log = ProblemLog()
    typed = order_table(source, case, log)
    orders = Table.distinct(typed.names, typed.keys, [typed])
    first = np.unique(orders.find(typed), return_index=True)[1]
    orders = orders.assign(
        quantity=orders.total(typed, typed["quantity"]),
        planned=orders.total(typed, typed["planned"]),
        place=typed["place"][first],
    )
    return _unrounded(orders, case, log), log.problems


def _unrounded(orders: Table, case: Case, log: ProblemLog) -> Table:
    """A line of a plan's own CSV file that has not been edited stands for the plan's figure."""
    offers, planned = case.network.offers, orders["planned"]
    sent = offers.assign(quantity=sendable(case, offers.total(orders, np.nan_to_num(planned)))).lookup(
        "quantity", orders
    )
    is_rounded = (sent == orders["quantity"]) & (np.abs(planned - orders["quantity"]) > NOISE)
    if is_rounded.any():
        message = (
            f"On {counted(int(is_rounded.sum()), 'line')}, Quantity is a plan's figure after rounding, so "
            f"{PLANNED.name} is priced. Delete that column to price the rounded figures."
        )
        log.add("info", message, orders["place"][is_rounded][0])
    return orders.assign(quantity=np.where(is_rounded, planned, orders["quantity"]))


def plan_for(
    case: Case, orders: Table, control: Control, allow_shortages: bool = False, start: Iterable[Plan] = ()
) -> Result:
    """The cheapest plan with these orders, which is a plan of the case itself, or `infeasible` with the causes.

    It costs no more than any plan in `start` that has these very orders.
    """
    case = case.with_settings(method="cheapest", demand_tolerance=0.0, **dict.fromkeys(LEVEL_FIELDS))
    closely = case.with_settings(gap=_SHARE_OF_THE_GAP * case.settings.gap)
    control = control.within(case.settings.time_limit)
    if faults := broken_terms(case, orders):
        return _refused(case, *faults)
    fixed = (_fixed_in_network if case.network.paper_rules or case.network.uncertain else _fixed)(closely, orders)
    result = pick(fixed, search(fixed, control, start=start))
    if result.status != "infeasible":
        return _as_answer(case, result)
    if case.network.paper_rules:
        return _refused(case, _UNEXPLAINED, Problem("info", "Under standard rules you are told where they fall short."))
    if case.network.uncertain:
        return _refused(case, _UNEXPLAINED, Problem("info", "With Uncertain demand off you are told where they fail."))
    try:
        eased = diagnosis.allow_shortages(fixed, control.share(0.6))
    except FreshplanError as error:
        return _refused(case, _UNEXPLAINED, Problem("warning", str(error)))
    nearest = solve(eased if allow_shortages else eased.with_settings(gap=1.0), control)
    if nearest.plan is None:
        return _refused(case, _UNEXPLAINED)
    if too_much := list(surpluses(case, orders, nearest.plan)):
        return _refused(case, *too_much, *(() if allow_shortages else shortfalls(case, nearest)))
    if allow_shortages:
        restored = rebuilt(eased, {name: case.tables[name] for name in _BUYING_SHEETS})
        return _as_answer(restored.with_settings(gap=case.settings.gap), nearest)
    if not audit(case.network, nearest.plan):  # The orders missed by no more than a rounding error.
        return _as_answer(case, solve(eased, control, start=[nearest.plan]))
    return _refused(case, *(list(shortfalls(case, nearest)) or [_UNEXPLAINED, *eased.warnings[:1]]))


def _refused(case: Case, *causes: Problem) -> Result:
    return Result(case=case, status="infeasible", method="cheapest", problems=(*causes, *case.all_warnings))


def _as_answer(case: Case, result: Result) -> Result:
    if result.plan and (breaches := audit(case.network, result.plan)):
        return _refused(case, _UNEXPLAINED, *(Problem("error", str(breach)) for breach in breaches[:5]))
    of_the_search = [problem for problem in result.problems if problem not in result.case.all_warnings]
    return replace(result, case=case, problems=(_OWN, *case.all_warnings, *of_the_search))


def _fixed(case: Case, orders: Table) -> Case:
    """The terms that have been checked are lifted, so that no rounding error in an order can trip over them."""
    offers, terms = case.expanded[schema.OFFERS.name], case.tables[schema.ORDER_TERMS.name]
    with_open = orders["quantity"] + case.network.offers.lookup("placed", orders)
    rows, lifted = case.network.frame(orders, schema.OFFERS).astype(object), np.full(len(offers), np.nan)
    capacity = case.sheet(schema.OFFERS).total(orders, with_open)
    offers = offers.assign(capacity=capacity, minimum_order=lifted, order_multiple=lifted)
    sheets = {
        schema.OFFERS.name: spelt_out(case, schema.OFFERS, offers),
        schema.ORDER_TERMS.name: terms.assign(minimum_order_value=np.nan),
        schema.CONTRACTS.name: rows.assign(minimum_quantity=with_open),
    }
    return rebuilt(case, sheets)


def _fixed_in_network(case: Case, orders: Table) -> Case:
    """Paper rules ignore the Contracts sheet, and choose a supplier even where nothing is ordered. Under uncertain
    demand, other offers would give other curves and targets. So the network is set.
    """
    network, offers = case.network, case.network.offers
    ordered = offers.total(orders, orders["quantity"])
    is_idle = network.nodes.count(orders)[network.nodes.find(offers)] == 0
    offers = offers.assign(capacity=ordered).take((ordered > 0) | is_idle | network.uncertain)
    limits = {column.field: np.full(len(orders), column.default) for column in schema.CONTRACTS.columns}
    placed = network.offers.lookup("placed", orders)
    scopes = orders.assign(**limits | {"minimum_quantity": orders["quantity"] + placed})
    return case.with_network(
        replace(network, offers=offers, contracts=contracts(scopes, offers, network.open_orders, network.sent))
    )


def shortfalls(case: Case, nearest: Result) -> Iterator[Problem]:
    """What the nearest plan for these orders, which is of an eased case, goes without beyond what this one allows."""
    assert nearest.plan
    network, ledger = case.network, Ledger(case.network, nearest.plan)
    outlets, units = ledger.balance, dict(zip(case.names["product"], units_of(case), strict=True))
    lacks: Mapping[tuple[str, schema.Sheet], Array] = {
        ("demand unmet", schema.DEMAND): ledger.short - outlets["allowed_shortage"],
        ("bookings unmet", schema.BOOKINGS): outlets["booked"] - nearest.case.network.nodes["booked"],
        ("Safety stock missing", schema.OUTLETS): outlets["safety_stock"] - outlets["closing"] - outlets["expired"],
    }
    for (what, sheet), amounts in lacks.items():
        rows = outlets.assign(amount=amounts).take(amounts > TOLERANCE * network.typical_quantities(outlets))
        for product, own in rows.frame([*rows.keys, "amount"]).groupby("product", observed=True):
            when = some(subject(case, [period]) for period in own["period"].sort_values())
            message = (
                f"{product}: however they are shipped, your orders leave {number(own['amount'].sum())} "
                f"{units[str(product)]} of {what}. The nearest plan has that at {some(own['site'])}, in {when}. "
                "Order more or at other times, or allow shortages."
            )
            yield Problem("error", message, Place(sheet=sheet.name))


def surpluses(case: Case, orders: Table, nearest: Plan) -> Iterator[Problem]:
    """The orders that the nearest plan had to cut."""
    network = case.network
    excess = orders["quantity"] - orders.total(network.offers, Ledger(network, nearest).ordered)
    for row in np.flatnonzero(excess > TOLERANCE * network.typical_quantities(orders)).tolist():
        message = (
            f"{subject(case, orders.label(row).values())}: {number(excess[row])} of the "
            f"{number(orders['quantity'][row])} {units_of(case, orders)[row]} have nowhere to go. No lane can carry "
            "them in time, or no site has room to keep them. Order less, or add trucks or storage."
        )
        yield Problem("error", message, orders["place"][row])
