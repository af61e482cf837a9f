"""The plan of a solution workbook, read back from the sheets that people see, so that their edits count.

Only the decisions are read, with a warning at each cell that cannot be used. Weights, costs and scores are worked out
afresh from the case as it now stands.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.batches import batch_of
from engine.case.network.sites import CENTRE, KINDS, POINT, site_keys
from engine.case.problem_log import ProblemLog
from engine.case.spelling import identity, quoted
from engine.case.table import MISSING, Table
from engine.plan.audit import audit
from engine.plan.ledger import TOLERANCE, Breach, Ledger
from engine.plan.plan import Plan
from engine.plan.tabulate import tabulate
from engine.problems import CaseError, Place, Problem
from engine.reading import Choices, ReadOutcome, read_files
from engine.reading.cells import Percent, Tab, Value, as_text
from engine.reading.sources import Source, load_files, open_tabs
from engine.views import plan_listings
from engine.views.frames import SITE_TYPES, is_chain
from engine.views.listings import Columns
from engine.wording import money, number

TOTAL_ROW = "Total cost"
SERVED_ROW = "Share of demand"
PLAN_COLUMN = "This plan"
"""Where the Summary has the two figures that are read back."""

_Cells = Mapping[int, Value]
_KINDS = {identity(SITE_TYPES[kind]): kind for kind in KINDS}
_LISTS = ("orders", "moves", "shipments", "deliveries", "freight", "trucks", "loads", "stock", "shortages", "expiry")
_TITLES = {schema.SUMMARY_SHEET, *(schema.RESULT_PREFIX + name for name in _LISTS)}
_KIND_FIELDS = {"site": "site_type", "origin": "from_type", "destination": "to_type"}
_OTHER_HEADERS = {schema.DELIVER_TO.name: POINT, schema.FROM.name: POINT, schema.TO.name: CENTRE} | {
    header: field for field, header in plan_listings.KIND_HEADERS.items()
}
"""The fields of the columns that a case which is not a chain has."""

_NOT_USED = (
    "The plan in this workbook cannot be used as it stands, for the reasons below. Its sheets or the inputs have been "
    "changed since it was made. Undo that, or solve the case again."
)
_BALANCES = {
    "Balance": "{actual} are there or arrive, but {expected} are sent on, sold, lost or kept",
    "Stock of a batch": "{actual} are kept with this Use by, but what comes and goes leaves {expected}",
}
_OTHER_BREACH = "the plan has {actual} against {expected}"


class SavedSheets:
    """The Summary and the plan's sheets of one workbook, whose names are looked up in `case`."""

    def __init__(self, case: Case, tabs: Sequence[Tab], log: ProblemLog) -> None:
        self._case, self._log = case, log
        self._tabs = {tab.name.removeprefix(schema.RESULT_PREFIX): tab for tab in tabs}

    def has(self, name: str) -> bool:
        return name in self._tabs

    def require(self, name: str) -> None:
        if not self.has(name):
            self._log.add("warning", f"The sheet '{schema.RESULT_PREFIX}{name}' is missing.", Place())

    def stated(self, label: str, header: str = "") -> float | None:
        """The Summary's figure beside this label, or in its row and under this header."""
        rows = list(self._tabs[schema.SUMMARY_SHEET].rows.values()) if self.has(schema.SUMMARY_SHEET) else []
        column = next((at for cells in rows for at, value in cells.items() if value == header), 2)
        value = next((cells.get(column) for cells in rows if cells.get(1) == label), None)
        return value.share if isinstance(value, Percent) else value if isinstance(value, float) else None

    def rows(self, name: str, columns: Columns, among: Table, noun: str, *more: str, amount: str = "quantity") -> Table:
        """A sheet's rows that have an `amount`, as `quantity`, with their `use_by`. A missing sheet has none.

        They have the keys of `among` and any `more`, and each must match a row of `among`, which holds `noun`s.
        """
        keys = (*more, *among.keys)
        found = list(self._read(self._tabs[name], columns, keys, amount)) if self.has(name) else []
        values = np.array(found, dtype=float).reshape(-1, len(keys) + 3).T
        positions = dict(zip(("row", *keys), values[:-2].astype(np.int64), strict=True))
        table = Table(self._case.network.names, keys, positions | {"quantity": values[-2], "use_by": values[-1]})
        is_known = among.find(table) != MISSING
        for row in np.flatnonzero(~is_known).tolist():
            names = ", ".join(map(self._case.calendar.short, table.label(row).values()))
            place = self._tabs[name].place(int(table["row"][row]), 1)
            self._log.add("warning", f"The case has no {noun} for this row ({names}).", place, kind=noun)
        return table.take(is_known)

    def _read(self, tab: Tab, columns: Columns, keys: Sequence[str], amount: str) -> Iterator[tuple[float, ...]]:
        """For each usable row: its number, the positions of its names, its amount and its Use by."""
        headers = {key: header for header, key in site_keys(columns).items()}
        fields = [headers.get(key, key) for key in keys]
        top, at = self._header(tab, columns, [*fields, amount, *({"site_type"} & columns.keys())])
        if not at:
            return
        named = {field: "site" if tab.rows[top][at[field]] in _OTHER_HEADERS else field for field in fields}
        for row, cells in tab.rows.items():
            if row <= top or sum(at[field] in cells for field in fields) <= 1:
                continue  # A note or a total has at most one of the names.
            kinds = {key: _KINDS.get(identity(as_text(cells.get(at.get(_KIND_FIELDS[key], 0), "")))) for key in headers}
            if "site" in fields and kinds["site"] == POINT:
                continue  # The paper's rejects follow from the orders.
            cells_of_names = [
                (at[field], kinds.get(key) or named[field]) for key, field in zip(keys, fields, strict=True)
            ]
            quantity = self._amount(tab, row, at[amount], is_whole=amount == "trucks")
            if quantity and MISSING not in (names := [self._name(tab, row, *cell) for cell in cells_of_names]):
                use_by = identity(as_text(cells.get(at.get("use_by", 0), "")))
                yield row, *names, quantity, self._last_periods.get(use_by, math.inf)

    def _header(self, tab: Tab, columns: Columns, needed: Sequence[str]) -> tuple[int, dict[str, int]]:
        """The row of the headers, and the column of each field in it."""
        most: dict[str, int] = {}
        for row, cells in tab.rows.items():
            found = _columns_in(cells, columns)
            if found.keys() >= set(needed):
                return row, found
            most = max(most, found, key=len)
        for field in (field for field in needed if field not in most):
            header = plan_listings.with_sites(self._case.network, columns)[field][0]
            self._log.add("warning", f"The column '{header}' is missing.", tab.place())
        return 0, {}

    def _amount(self, tab: Tab, row: int, column: int, is_whole: bool) -> float:
        value = tab.rows[row].get(column, 0.0)
        if isinstance(value, float) and 0 <= value < 1e15 and (value.is_integer() or not is_whole):
            return value
        message = f"{quoted(as_text(value))} is not a {'whole ' if is_whole else ''}number of 0 or more."
        self._log.add("warning", message, tab.place(row, column), kind="amount")
        return 0.0

    def _name(self, tab: Tab, row: int, column: int, key: str) -> int:
        text = as_text(tab.rows[row].get(column, ""))
        position = self._positions[key].get(identity(text), MISSING)
        if position == MISSING:
            noun = key.replace("_", " ")
            message = f"The case has no {noun} {quoted(text)}." if text else f"This cell needs the {noun}."
            self._log.add("warning", message, tab.place(row, column), kind=key)
        return position

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        names, sites = self._case.network.names, self._case.network.sites
        found = {key: {identity(name): at for at, name in enumerate(names[key])} for key in names}
        return found | {
            kind: {identity(sites.names[at]): at for at in np.flatnonzero(sites.are(kind)).tolist()} for kind in KINDS
        }

    @cached_property
    def _last_periods(self) -> dict[str, float]:
        """The periods that name a batch. Goods with any other Use by outlast the plan."""
        batches = len(self._case.network.names["batch"]) - 1
        return {identity(self._case.calendar.label(position)): position for position in range(batches)}


def _columns_in(cells: _Cells, columns: Columns) -> dict[str, int]:
    """The fields whose headers are in this row, with any unit after them."""
    headers = {as_text(value).partition(" (")[0]: column for column, value in sorted(cells.items(), reverse=True)}
    fields = _OTHER_HEADERS | {header: field for field, (header, _) in columns.items()}
    return {field: headers[header] for header, field in fields.items() if header in headers}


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
    """Whatever plan these files hold, of any format version. Files with none give an empty answer."""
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
    if not any(sheets.has(name) for name in ("moves", "shipments", "deliveries")) and not sheets.stated(TOTAL_ROW):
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
    if sheets.has("shipments") or sheets.has("deliveries") or (is_chain(network) and not sheets.has("moves")):
        needed = ["shipments", "freight", "deliveries"]
    else:
        needed = [name for name, lanes in (("moves", network.lanes), ("freight", network.freight)) if len(lanes)]
    for name in "orders", *needed, "stock":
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
        sheets.rows("moves", plan_listings.DISPATCHES, network.lanes, "lane"),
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
    short = rows["quantity"] - (1 - served) * network.outlets.lookup("forecast", rows)
    noise = TOLERANCE * network.typical_quantities(rows) if served < 1 else 0.0
    return rows.assign(quantity=short).take((short > noise) & (not network.paper_rules))


def read_upload(source: Source, choices: Choices) -> tuple[ReadOutcome, SavedPlan]:
    """The case in these files, and the plan too if they are a solution workbook."""
    reading = read_files(source, choices)
    return reading, read_saved_plan(source, reading.case) if reading.case else SavedPlan()
