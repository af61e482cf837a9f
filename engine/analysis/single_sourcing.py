"""Whether one supplier at a time, the default, is what makes a case dear."""

import numpy as np

from engine.case.case import Case
from engine.case.network import Network
from engine.case.settings import SETTINGS_SHEET
from engine.plan.ledger import Ledger
from engine.plan.plan import Plan
from engine.problems import Place, Problem
from engine.solving.control import Control, Effort
from engine.solving.results.findings import Findings
from engine.solving.search.driver import search
from engine.wording import money

WORTH_A_LOOK, WORTH_A_WORD = 0.05, 0.02
"""Shares of the cost: the likely saving for which a short search is made, and the proven one that is reported."""


def single_sourcing_notes(case: Case, findings: Findings, control: Control) -> tuple[Problem, ...]:
    """A note only where an audited plan with two suppliers is cheaper than any plan with one can be."""
    network, plans = case.network, findings.full_plans
    if network.paper_rules or network.max_suppliers > 1 or not plans or control.is_over:
        return ()
    if _likely_saving(network, plans[0]) <= WORTH_A_LOOK * plans[0].cost:
        return ()
    with_two = case.with_settings(max_suppliers=2, method="cheapest", gap=WORTH_A_WORD)
    unwatched = Control(stop=control.stop, deadline=control.deadline, threads=control.threads)
    found = search(with_two, unwatched, effort=Effort.BRIEF).full_plans
    if not found or found[0].cost > (1 - WORTH_A_WORD) * findings.bounds.least_cost():
        return ()
    now, then = (money(plan.cost, case.settings.currency) for plan in (plans[0], found[0]))
    message = (
        "Max suppliers is 1, so a site takes each product from only one supplier in a period, and that "
        f"costs money here. The cheapest plan found costs {now}. With Max suppliers 2, one costs {then}."
    )
    return (Problem("info", message, Place(sheet=SETTINGS_SHEET)),)


def _likely_saving(network: Network, plan: Plan) -> float:
    """What cheaper offers that are too small for a whole order could save, and any shortage beside a full supplier."""
    offers, slots, ordered = network.offers, network.nodes, Ledger(network, plan).ordered
    slot = slots.find(offers)
    quantity = slots.total(offers, ordered)[slot]
    paid = slots.total(offers, ordered * offers["price"])[slot] / np.where(quantity > 0, quantity, 1.0)
    too_small = offers["capacity"] < quantity
    savings = np.zeros(len(slots))
    np.maximum.at(savings, slot[too_small], offers["capacity"][too_small] * (paid - offers["price"])[too_small])
    is_full = (ordered > 0) & (ordered + offers["order_multiple"] >= 0.999 * offers["capacity"])
    has_rival = slots.count(offers)[slot] > 1
    return float(savings.sum()) + (plan.cost_parts["shortage"] if np.any(is_full & has_rival) else 0.0)
