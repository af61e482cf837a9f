"""The sheets that people work from: what to order, load, deliver and hold."""

from collections.abc import Sequence

import pandas as pd

from engine.plan.plan import Plan
from engine.problems import Problem
from engine.reporting.solution.sheets import Report
from engine.views import listings
from engine.views.capacities import CAPACITY_NOTE, capacity_use, tightest_capacities
from engine.views.flows import SITE_TYPES
from engine.views.freight import BREAK_EVEN_NOTE, MODES_NOTE, alternatives, dispatch_list, loads
from engine.views.listings import Listing, listing
from engine.views.stock import unmet_demand
from engine.views.suppliers import SUMMARY_NOTE, offer_use, purchase_list, supplier_summary
from engine.wording import counted, money, number

MOST_MESSAGES = 6
"""More than this do not fit on the summary, and get a sheet."""


def add_lists(report: Report, plan: Plan) -> None:
    _add_shortages(report, plan)
    _add_purchases(report, plan)
    _add_freight(report, plan)
    _add_deliveries_and_stock(report, plan)


def add_messages(report: Report, problems: Sequence[Problem]) -> None:
    if len(problems) > MOST_MESSAGES:
        rows = [(problem.severity.capitalize(), str(problem.place), problem.message) for problem in problems]
        frame = pd.DataFrame(rows, columns=["Kind", "Where", "Message"])
        report.add("messages", "All messages", Listing(frame, {}, ()))


def _add_shortages(report: Report, plan: Plan) -> None:
    settings, rows = report.case.settings, unmet_demand(report.case.network, plan)
    if len(rows):
        note = f"{number(rows['unmet'].sum())} {settings.unit} in all."
        report.add("shortages", "Demand that is not met", listing(rows, listings.SHORTAGES, settings), [note])


def _add_purchases(report: Report, plan: Plan) -> None:
    settings, use = report.case.settings, offer_use(report.case.network, plan)
    orders = purchase_list(use)
    notes = [
        f"{counted(len(orders), 'order')} for {number(orders['quantity'].sum())} {settings.unit}, with a spend of "
        f"{money(plan.cost_parts['purchase'], settings.currency)}."
    ]
    if (orders["quantity"] % 1).any():
        notes.append("Quantities are not rounded. For whole units or cases, give the offers an Order multiple.")
    report.add("orders", "Purchase list, by supplier and order date", listings.order_listing(orders, settings), notes)
    suppliers = listing(supplier_summary(use), listings.SUPPLIERS, settings)
    report.add("suppliers", "Suppliers' shares, scores and capacity", suppliers, [SUMMARY_NOTE])


def _add_freight(report: Report, plan: Plan) -> None:
    settings, network = report.case.settings, report.case.network
    dispatches = listing(dispatch_list(network, plan), listings.DISPATCHES, settings)
    note = "The products on one lane in one period form a load. Its trucks and LTL weight stand on its first line."
    report.add("shipments", "Dispatch list, by lane and period", dispatches, [note, MODES_NOTE])
    rows = loads(network, plan)
    notes = [f"{counted(len(rows), 'load')}, costing {money(plan.cost_parts['freight'], settings.currency)}."]
    if len(rows):
        notes += [*(other.describe(settings.currency) for other in alternatives(rows)), BREAK_EVEN_NOTE]
    report.add("freight", "Freight: trucks, LTL or both", listing(rows, listings.LOADS, settings), notes)


def _add_deliveries_and_stock(report: Report, plan: Plan) -> None:
    settings = report.case.settings
    deliveries = plan.deliveries.sort_values(list(listings.DELIVERIES)[:-1])
    note = f"{number(deliveries['quantity'].sum())} {settings.unit} in all."
    report.add("deliveries", "Deliveries to outlets", listing(deliveries, listings.DELIVERIES, settings), [note])
    stock = listing(plan.stock.assign(site_type=plan.stock["site_type"].map(SITE_TYPES)), listings.STOCK, settings)
    note = "A site that ends a period with no stock is left out." if len(plan.stock) else "The plan holds no stock."
    report.add("stock", "Stock at the end of each period", stock, [note])
    limits = tightest_capacities(capacity_use(report.case.network, plan))
    full = limits[limits["full_periods"] > 0]
    note = CAPACITY_NOTE if len(full) else "No capacity is full."
    report.add("capacities", "Capacities that are full", listings.capacity_listing(full, settings), [note])
