"""The plan of a solution workbook, read back from the sheets that people see, so that their edits count.

Only the decisions are read. Weights, costs and scores are worked out afresh from the case as it now stands.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.batches import batch_of
from engine.case.problem_log import ProblemLog
from engine.case.table import Table
from engine.plan.audit import audit
from engine.plan.ledger import TOLERANCE, Breach, Ledger
from engine.plan.plan import Plan
from engine.plan.tabulate import tabulate
from engine.problems import CaseError, Place, Problem
from engine.reading.cells import Tab
from engine.reading.sources import Source, load_files, open_tabs
from engine.reporting.saved_sheets import PLAN_COLUMN, SERVED_ROW, TOTAL_ROW, SavedSheets
from engine.views import plan_listings
from engine.wording import money, number

_NEEDED = ("orders", "shipments", "freight", "deliveries", "stock")
_WHERE_USED = ("shortages", "expiry", "trucks", "loads")
_TITLES = {schema.SUMMARY_SHEET, *(schema.RESULT_PREFIX + name for name in (*_NEEDED, *_WHERE_USED))}

_NOT_USED = (
    "The plan in this workbook cannot be used as it stands, for the reasons below. Its sheets or the inputs have been "
    "changed since it was made. Undo that, or solve the case again."
)
_BALANCES = {
    "Balance": "{actual} are there or arrive, but {expected} are sent on, sold, lost or kept",
    "Stock of a batch": "{actual} are kept with this Use by, but what comes and goes leaves {expected}",
}
_OTHER_BREACH = "the plan has {actual} against {expected}"


@dataclass(frozen=True)
class SavedPlan:
    """What a workbook holds. `plan` has passed the audit, and `problems` says why not, or what has changed.

    `start` has that plan, or as much as could be read of one that fails, for a search to start from.
    """

    plan: Plan | None = None
    start: tuple[Plan, ...] = ()
    problems: tuple[Problem, ...] = ()


def read_plan(source: Source, case: Case) -> Plan:
    """The audited plan of a solution workbook, for the case that was read from it. Raises CaseError if it has none."""
    saved = read_saved_plan(source, case)
    if saved.plan:
        return saved.plan
    none = Problem("error", "There is no plan here. Give a solution workbook, as written by solve --out PLAN.xlsx.")
    raise CaseError([replace(problem, severity="error") for problem in saved.problems] or [none])


def read_saved_plan(source: Source, case: Case) -> SavedPlan:
    """Whatever plan these files hold, of either format version. Files with none give an empty answer."""
    try:
        tabs = _plan_tabs(source)
    except CaseError as error:
        return _refused(f"The plan in this workbook cannot be read. {error.problems[0].message}")
    files = {tab.file for tab in tabs if tab.name != schema.SUMMARY_SHEET}
    if not files:
        return SavedPlan()
    if len(files) > 1:
        return _refused("Several of these workbooks hold a plan, so none is used. Give only one solution workbook.")
    log = ProblemLog()
    (log.file,) = files
    sheets = SavedSheets(case, [tab for tab in tabs if tab.file in files], log)
    if not any(sheets.has(name) for name in ("shipments", "deliveries")) and not sheets.stated(TOTAL_ROW):
        return SavedPlan()  # The user's own sheets, which only happen to have such names.
    plan = _plan(case.network, sheets)
    if not log.problems:
        for breach in audit(case.network, plan):
            log.add("warning", _worded(case, breach), Place(), kind=breach.rule)
    if log.problems:
        return SavedPlan(None, (plan,), (Problem("warning", _NOT_USED, Place(log.file)), *log.problems))
    return SavedPlan(plan, (plan,), _changed_cost(case, plan, sheets.stated(TOTAL_ROW)))


def _refused(message: str) -> SavedPlan:
    return SavedPlan(problems=(Problem("warning", message),))


def _plan_tabs(source: Source) -> list[Tab]:
    log = ProblemLog()  # What is wrong with the files has been said when the case was read from them.
    tabs = open_tabs(load_files(source, log), lambda _, title: title in _TITLES, log)
    return [tab for tab in tabs if tab.name in _TITLES]


def _worded(case: Case, breach: Breach) -> str:
    figures = _BALANCES.get(breach.rule, _OTHER_BREACH).format(
        actual=number(breach.actual), expected=number(breach.expected)
    )
    where = f" ({', '.join(map(case.calendar.short, breach.where))})" if breach.where else ""
    return f"{breach.rule}{where}: {figures}."


def _changed_cost(case: Case, plan: Plan, stated: float | None) -> tuple[Problem, ...]:
    if stated is None or math.isclose(plan.cost, stated, rel_tol=1e-6):
        return ()
    now, before = (money(cost, case.settings.currency) for cost in (plan.cost, stated))
    message = f"The plan in this workbook still passes every check. It now costs {now}, where its Summary has {before}."
    return (Problem("info", message),)


def _plan(network: Network, sheets: SavedSheets) -> Plan:
    for name in _NEEDED:
        sheets.require(name)
    served = sheets.stated(SERVED_ROW, PLAN_COLUMN)
    served = 1.0 if served is None else served
    plan = tabulate(network, _flows(network, sheets, served), {}, 0.0, served)
    ledger = Ledger(network, plan)
    return replace(plan, cost_parts=ledger.cost_parts(), performance=ledger.performance())


def _flows(network: Network, sheets: SavedSheets, served: float) -> dict[str, Table]:
    """The sheets' rows, under the names that `tabulate` takes."""
    orders = sheets.rows("orders", plan_listings.ORDERS, network.offers, "offer that can be used")
    moves = [
        sheets.rows("shipments", plan_listings.DISPATCHES, network.lanes, "truck lane"),
        sheets.rows("deliveries", plan_listings.DELIVERIES, network.lanes, "delivery lane"),
    ]
    return {
        "orders": orders,
        "chosen": _chosen(network, orders),
        "moves": _in_batches(network, Table.stacked(moves, list(moves[0].columns))),
        "trucks": _trucks(network, sheets),
        "ltl": sheets.rows("freight", plan_listings.LOADS, network.freight, "truck lane", amount="ltl_weight"),
        "loads": sheets.rows("loads", plan_listings.CARGO, network.vehicles, "kind of truck", "product"),
        "stock": _in_batches(network, sheets.rows("stock", plan_listings.STOCK, network.nodes, "site")),
        "expired": sheets.rows("expiry", plan_listings.EXPIRY, network.nodes, "site"),
        "shortages": _shortages(network, sheets, served),
    }


def _in_batches(network: Network, goods: Table) -> Table:
    batches = goods.assign(batch=batch_of(goods, goods["use_by"], network.products))
    return batches.keyed((*goods.keys, "batch"))


def _chosen(network: Network, orders: Table) -> Table:
    """Under paper rules a slot with no order still has a supplier. It costs nothing, so it is the best there is."""
    offers, slots = network.offers, network.nodes
    is_chosen = offers.total(orders, orders["quantity"]) > 0
    slot = slots.find(offers)
    best_first = np.lexsort((-(offers["on_time"] + offers["acceptance"]), ~is_chosen, slot))
    is_chosen[best_first[np.unique(slot[best_first], return_index=True)[1]]] = True
    return offers.assign(quantity=is_chosen.astype(float))


def _trucks(network: Network, sheets: SavedSheets) -> Table:
    """By kind where the workbook has that sheet, and otherwise all of the lanes' own kind."""
    if sheets.has("trucks"):
        return sheets.rows("trucks", plan_listings.TRUCKS, network.vehicles, "kind of truck", amount="trucks")
    own = network.vehicles.take(network.vehicles["vehicle"] == 0).keyed(network.freight.keys)
    trucks = sheets.rows("freight", plan_listings.LOADS, own, "truck on this lane", amount="trucks")
    return trucks.assign(vehicle=np.zeros(len(trucks), dtype=int)).keyed(network.vehicles.keys)


def _shortages(network: Network, sheets: SavedSheets, served: float) -> Table:
    """What is not met, less any cut in demand. What paper rules leave unmet is no shortage."""
    rows = sheets.rows("shortages", plan_listings.SHORTAGES, network.outlets, "outlet", amount="unmet")
    short = rows["quantity"] - (1 - served) * network.outlets.lookup("demand", rows)
    noise = TOLERANCE * network.typical_quantities(rows) if served < 1 else 0.0
    return rows.assign(quantity=short).take((short > noise) & (not network.paper_rules))
