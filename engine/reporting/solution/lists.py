"""The sheets that people work from: what to order, load, deliver and hold. Between them they hold the whole plan."""

from collections.abc import Sequence

import pandas as pd

from engine.plan.plan import Plan
from engine.problems import Problem, SolverError
from engine.reporting.solution.sheets import Report
from engine.views import plan_listings, terms
from engine.views.capacities import CAPACITY_NOTE, SPACE_NOTE, capacity_use, space_use, tightest_capacities
from engine.views.freight import BREAK_EVEN_NOTE, MODES_NOTE, alternatives, dispatch_list, has_choice_of_mode, loads
from engine.views.listings import Listing, listing
from engine.views.picking import whole_units
from engine.views.plan_listings import goods_listing
from engine.views.shelf_life import EXPIRY_NOTE, USE_BY_NOTE, dated_deliveries, expiries, stock_by_age
from engine.views.stock import unmet_demand
from engine.views.suppliers import SUMMARY_NOTE, offer_use, purchase_list, supplier_summary
from engine.views.trucks import LANE, VOLUME_NOTE, has_truck_choices, truck_use
from engine.wording import counted, money, number

MOST_MESSAGES = 6
"""More than this do not fit on the summary, and get a sheet."""


def add_lists(report: Report, plan: Plan) -> None:
    _add_shortages(report, plan)
    _add_purchases(report, plan)
    _add_terms(report, plan)
    _add_picking(report, plan)
    _add_freight(report, plan)
    _add_trucks(report, plan)
    _add_deliveries(report, plan)
    _add_stock(report, plan)
    _add_limits(report, plan)


def add_messages(report: Report, problems: Sequence[Problem]) -> None:
    if len(problems) > MOST_MESSAGES:
        rows = [(problem.severity.capitalize(), str(problem.place), problem.message) for problem in problems]
        report.add("messages", "All messages", Listing(pd.DataFrame(rows, columns=["Kind", "Where", "Message"])))


def _in_all(report: Report, quantities: pd.Series) -> str:
    return f"{number(quantities.sum())} {report.case.settings.unit} in all."


def _use_by_note(report: Report) -> str:
    return USE_BY_NOTE if report.case.network.has_shelf_life else ""


def _add_shortages(report: Report, plan: Plan) -> None:
    if len(rows := unmet_demand(report.case.network, plan)):
        table = listing(rows, plan_listings.SHORTAGES, report.case.settings)
        report.add("shortages", "Demand that is not met", table, [_in_all(report, rows["unmet"])])


def _add_purchases(report: Report, plan: Plan) -> None:
    case, settings = report.case, report.case.settings
    use = offer_use(case.network, plan)
    orders = purchase_list(use)
    notes = [
        f"{counted(len(orders), 'order line')} for {number(orders['quantity'].sum())} {settings.unit}, with a spend of "
        f"{money(plan.cost_parts['purchase'], settings.currency)}."
    ]
    if len(case.network.open_orders):
        notes.append("The orders on the Open orders sheet are already placed, and are not listed here.")
    if (orders["quantity"] % 1).any():
        notes.append("Quantities are not rounded. For whole units or cases, give the offers an Order multiple.")
    report.add("orders", "Purchase list, by supplier and order date", plan_listings.order_listing(case, orders), notes)
    suppliers = listing(supplier_summary(use), plan_listings.SUPPLIERS, settings)
    notes = [SUMMARY_NOTE, *(warning.message for warning in terms.pooled_capacity_warnings(case, plan))]
    report.add("suppliers", "Suppliers' shares, scores and capacity", suppliers, notes)


def _add_terms(report: Report, plan: Plan) -> None:
    case, network = report.case, report.case.network
    if len(network.breaks):
        breaks = terms.price_breaks(network, plan)
        notes = [terms.describe_breaks(breaks, case.settings.currency), terms.BREAKS_NOTE]
        report.add("breaks", "Price breaks reached and just missed", plan_listings.break_listing(case, breaks), notes)
    if len(drops := terms.drops(network, plan)):
        table = listing(drops, plan_listings.DROPS, case.settings)
        report.add("drops", "Delivery fees and minimum order values", table, [terms.DROPS_NOTE])
    if len(contracts := terms.contract_use(network, plan)):
        table = plan_listings.contract_listing(case, contracts)
        report.add("contracts", "Each contract against its limit", table, [terms.CONTRACTS_NOTE])


def _add_picking(report: Report, plan: Plan) -> None:
    """Where the plan's own lists have fractions of a unit, the same in whole units."""
    try:
        picking = whole_units(report.case, plan)
    except SolverError:
        return  # The exact lists are still there.
    if not picking.note:
        return
    for name, title, rows, columns in (
        ("loading", "Loading at processing points, in whole units", picking.shipments, plan_listings.LOADING),
        ("picking", "Picking at centres, in whole units", picking.deliveries, plan_listings.PICKING),
    ):
        table = listing(rows.sort_values(list(columns)[:-1]), columns, report.case.settings)
        report.add(name, title, table, [picking.note])


def _add_freight(report: Report, plan: Plan) -> None:
    case, currency = report.case, report.case.settings.currency
    dispatches = goods_listing(case, dispatch_list(case.network, plan), plan_listings.DISPATCHES)
    note = "The products that leave on one lane in one period form a load. Its trucks and LTL are on its first line."
    report.add("shipments", "Dispatch list, by lane and period", dispatches, [note, MODES_NOTE, _use_by_note(report)])
    rows = loads(case.network, plan)
    notes = [f"{counted(len(rows), 'load')}, costing {money(plan.cost_parts['freight'], currency)}."]
    if len(rows) and has_choice_of_mode(case.network):
        notes += [*(other.describe(currency) for other in alternatives(rows)), BREAK_EVEN_NOTE]
    report.add("freight", "Freight: trucks, part loads or both", plan_listings.load_listing(case, rows), notes)


def _add_trucks(report: Report, plan: Plan) -> None:
    case = report.case
    if has_truck_choices(case.network):
        trucks = plan_listings.truck_listing(case, truck_use(case.network, plan))
        report.add("trucks", "Trucks by kind", trucks, [VOLUME_NOTE if len(plan.loads) else ""])
    if len(plan.loads):
        cargo = listing(plan.loads.sort_values([*LANE, "period", "vehicle"]), plan_listings.CARGO, case.settings)
        note = "This is for the lanes where volume counts. The rest of a shipment there goes as a part load (LTL)."
        report.add("loads", "What each kind of truck carries", cargo, [note])


def _add_deliveries(report: Report, plan: Plan) -> None:
    deliveries = dated_deliveries(report.case.network, plan)
    deliveries = deliveries.sort_values(["distribution_centre", "outlet", "period", "product"], kind="stable")
    table = goods_listing(report.case, deliveries, plan_listings.DELIVERIES)
    notes = [_in_all(report, deliveries["quantity"]), _use_by_note(report)]
    report.add("deliveries", "Deliveries to outlets, by the period in which they leave", table, notes)


def _add_stock(report: Report, plan: Plan) -> None:
    case, network = report.case, report.case.network
    stock = goods_listing(
        case, stock_by_age(network, plan) if network.has_shelf_life else plan.stock, plan_listings.STOCK
    )
    note = "A site that ends a period with no stock is left out." if len(plan.stock) else "The plan holds no stock."
    report.add("stock", "Stock at the end of each period", stock, [note, _use_by_note(report)])
    if len(plan.expired):
        expiry = goods_listing(case, expiries(network, plan), plan_listings.EXPIRY)
        report.add(
            "expiry", "What expires, and where", expiry, [_in_all(report, plan.expired["quantity"]), EXPIRY_NOTE]
        )


def _add_limits(report: Report, plan: Plan) -> None:
    case = report.case
    if len(space := space_use(case.network, plan)):
        report.add("space", "Space used", goods_listing(case, space, plan_listings.SPACES), [SPACE_NOTE])
    limits = tightest_capacities(capacity_use(case.network, plan))
    full = limits[limits["full_periods"] > 0]
    note = CAPACITY_NOTE if len(full) else "No capacity is full."
    report.add("capacities", "Capacities that are full", plan_listings.capacity_listing(case, full), [note])
