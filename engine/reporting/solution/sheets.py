"""The result sheets, in one common form.

People work from the lists: what to order, load, deliver and hold. Between them they hold the whole plan. The other
sheets explain it: where the money goes, and what other plans would cost.
"""

import textwrap
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pandas as pd
from openpyxl.chart import Reference, ScatterChart
from openpyxl.styles import Alignment
from openpyxl.worksheet.worksheet import Worksheet

from engine.case.case import Case
from engine.case.network.sites import CENTRE, OUTLET, POINT
from engine.case.schema import OPEN_ORDERS, RESULT_PREFIX, STANDING_ORDERS
from engine.plan.plan import Plan
from engine.problems import Problem, SolverError
from engine.reporting.charts import bar_chart, column_chart, curve_chart, fit_axis, label_axis
from engine.reporting.workbook import ACCENT, BOLD, Block, Book, number_format, put, set_widths
from engine.solving.results.result import FrontierPoint
from engine.views import plan_listings, terms
from engine.views.capacities import CAPACITY_NOTE, SPACE_NOTE, capacity_use, space_use, tightest_capacities
from engine.views.changes import describe_moves
from engine.views.costs import COST_TO_SERVE_BASIS, cost_by, cost_to_serve, freight_basis
from engine.views.expectation import LOST_SALES_NOTE, SIMULATED, commitment_sentence, service_by_shelf
from engine.views.frames import is_chain
from engine.views.freight import (
    BREAK_EVEN_NOTE,
    LANE,
    MODES_NOTE,
    TRIPS_NOTE,
    VOLUME_NOTE,
    alternatives,
    dispatch_list,
    has_choice_of_mode,
    has_truck_choices,
    loads,
    trips,
    truck_use,
)
from engine.views.headline import headline
from engine.views.listings import Columns, Listing, listing, titled
from engine.views.picking import whole_units
from engine.views.plan_listings import cost_listing, goods_listing
from engine.views.proof import proven_gap
from engine.views.reasons import REASONS_NOTE, reason_listing, reasons
from engine.views.stock import EXPIRY_NOTE, USE_BY_NOTE, bookings, expiries, stock_by_age, unmet_demand
from engine.views.suppliers import SUMMARY_NOTE, offer_use, purchase_list, supplier_summary
from engine.views.units import in_units
from engine.wording import counted, money

_MARGIN = "_0"
"""A digit's width after each number, to keep it off the text in the next column."""
_WEEKDAY = len("Mon ")
MOST_MESSAGES = 6
"""More than this do not fit on the summary, and get a sheet."""
_FRONTIER: Columns = {
    "name": ("Plan", "text"),
    "cost": ("Cost", "money"),
    "extra": ("Over the cheapest", "small share"),
    "performance_share": ("Supplier performance", "small share"),
    "on_time": ("On-time", "share"),
    "acceptance": ("Acceptance", "share"),
    "gap": ("Proven within", "small share"),
    "moves": ("From the plan above, by", "text"),
}
_THIS_PLAN = "This plan"
_MOST_BARS = 40


def formats(listing: Listing) -> dict[str, str]:
    return {
        header: number_format(places) + ("%" if header in listing.shares else "") + _MARGIN
        for header, places in listing.decimals.items()
    }


def prepare(sheet: Worksheet) -> None:
    """Mark a sheet as a result, and number its printed pages."""
    sheet.sheet_properties.tabColor = ACCENT
    sheet.page_setup.paperSize = 9  # A4
    sheet.page_margins.left = sheet.page_margins.right = sheet.page_margins.top = 0.5
    sheet.page_margins.bottom, sheet.page_margins.footer = 0.7, 0.3
    if footer := sheet.oddFooter:
        footer.left.text, footer.right.text = "&A", "Page &P of &N"


class Report:
    """The result sheets written so far, by name, each with its table and its title, and the frontier's chart."""

    def __init__(self, book: Book, case: Case) -> None:
        self.book, self.case = book, case
        self.blocks: dict[str, Block] = {}
        self.titles: dict[str, str] = {}
        self.trade_off: ScatterChart | None = None

    def add(self, name: str, title: str, listing: Listing, notes: Sequence[str] = ()) -> Block:
        """A sheet with one table, under a title and notes that are no wider than it."""
        frame = listing.named(self.case.calendar)
        widths = _widths(listing, frame)
        room = max(round(1.1 * sum(widths)), 80)
        lines = [line for note in notes for line in textwrap.wrap(note, room)]
        block = self.book.table(RESULT_PREFIX + name, frame, formats(listing), title, lines, listing.periods)
        sheet = block.sheet
        prepare(sheet)
        set_widths(sheet, widths)
        if sum(widths) < 110:
            sheet.page_setup.orientation = "portrait"
        for header in block.headers:
            side = "right" if header in formats(listing) else "left"
            # Filter buttons sit at the foot of a cell, so a header at its top is not hidden.
            sheet.cell(block.top, block.column(header)).alignment = Alignment(
                side, "top", wrap_text=True, indent=1 if side == "right" else 0
            )
        sheet.row_dimensions[block.top].height = 46
        self.blocks[name], self.titles[sheet.title] = block, title
        return block


def _widths(listing: Listing, frame: pd.DataFrame) -> list[float]:
    """Wide enough for the contents, and for the header on two lines."""
    widths = []
    for header, values in frame.items():
        if header in listing.shares:
            content = 8
        elif header in listing.decimals:
            largest = values[values.abs() < float("inf")].abs().max()
            content = max(len(f"{-largest:,.{listing.decimals[str(header)]}f}"), 8)
        else:
            content = max((len(str(value)) for value in values.unique()), default=0)
            content += _WEEKDAY if header in listing.periods and content >= len("2027-01-11") else 0
        two_lines = next(
            width for width in range(8, 999) if len(textwrap.wrap(str(header), width, break_long_words=False)) <= 2
        )
        longest_word = max(map(len, str(header).split()))
        widths.append(min(max(content, two_lines, longest_word) + 4, 100.0))
    return widths


def add_lists(report: Report, plan: Plan) -> None:
    if report.case.network.uncertain:
        _add_purchases(report, plan)
        _add_expectations(report, plan)
    else:
        _add_shortages(report, plan, "Demand that is not met")
        _add_bookings(report, "Bookings, which are always met")
        _add_purchases(report, plan)
    _add_terms(report, plan)
    _add_picking(report, plan)
    _add_moves(report, plan)
    _add_freight(report, plan)
    _add_trucks(report, plan)
    _add_stock(report, plan)
    _add_limits(report, plan)
    if report.case.network.uncertain:
        note = "These are the model's own means, and are here so that the plan can be read back."
        _add_shortages(report, plan, "Expected lost sales, in full", LOST_SALES_NOTE, note)


def add_messages(report: Report, problems: Sequence[Problem]) -> None:
    if len(problems) > MOST_MESSAGES:
        rows = [(problem.severity.capitalize(), str(problem.place), problem.message) for problem in problems]
        report.add("messages", "All messages", Listing(pd.DataFrame(rows, columns=["Kind", "Where", "Message"])))


def _in_all(report: Report, rows: pd.DataFrame, field: str = "quantity") -> str:
    return f"{in_units(report.case, rows, rows[field])} in all."


def _use_by_note(report: Report) -> str:
    return USE_BY_NOTE if report.case.network.has_shelf_life else ""


def _add_shortages(report: Report, plan: Plan, title: str, *notes: str) -> None:
    if len(rows := unmet_demand(report.case.network, plan)):
        table = goods_listing(report.case, rows, plan_listings.SHORTAGES)
        report.add("shortages", title, table, [_in_all(report, rows, "unmet"), *notes])


def _add_bookings(report: Report, title: str) -> None:
    if len(rows := bookings(report.case.network)):
        table = goods_listing(report.case, rows, plan_listings.BOOKINGS)
        report.add("bookings", title, table, [_in_all(report, rows, "booked")])


def _add_expectations(report: Report, plan: Plan) -> None:
    case = report.case
    why = reason_listing(case, reasons(case.network, plan))
    report.add("why", "Why each order line and pick is as it is", why, [commitment_sentence(case), REASONS_NOTE])
    service = goods_listing(case, service_by_shelf(case.network, plan), plan_listings.SERVICE)
    report.add("service", "Expected demand met and waste, by outlet and product", service, [SIMULATED, LOST_SALES_NOTE])
    _add_bookings(report, "Bookings, which are served first")


def _add_purchases(report: Report, plan: Plan) -> None:
    case, settings = report.case, report.case.settings
    use = offer_use(case.network, plan)
    orders = purchase_list(use)
    notes = [
        f"{counted(len(orders), 'order line')} for {in_units(case, orders, orders['quantity'])}, with a spend of "
        f"{money(plan.cost_parts['purchase'], settings.currency)}.",
        commitment_sentence(case),
    ]
    if OPEN_ORDERS.name in case.network.open_orders["sheet"]:
        notes.append("The orders on the Open orders sheet are already placed, and are not listed here.")
    if (orders["quantity"] % 1).any():
        notes.append("Quantities are not rounded. For whole units or cases, give the offers an Order multiple.")
    report.add("orders", "Purchase list, by supplier and order date", plan_listings.order_listing(case, orders), notes)
    suppliers = plan_listings.supplier_listing(case, supplier_summary(case, use))
    notes = [SUMMARY_NOTE, *(warning.message for warning in terms.pooled_capacity_warnings(case, plan))]
    report.add("suppliers", "Suppliers' shares, scores and capacity", suppliers, notes)


def _add_terms(report: Report, plan: Plan) -> None:
    case, network = report.case, report.case.network
    if len(standing := terms.placed_orders(case, STANDING_ORDERS)):
        table = goods_listing(case, standing, plan_listings.STANDING_ORDERS)
        report.add("standing orders", "Standing orders that arrive", table, [terms.STANDING_NOTE])
    if len(network.breaks):
        breaks = terms.price_breaks(network, plan)
        notes = [terms.describe_breaks(breaks, case.settings.currency), terms.BREAKS_NOTE]
        report.add("breaks", "Price breaks reached and just missed", plan_listings.break_listing(case, breaks), notes)
    if len(drops := terms.drops(network, plan)):
        notes = [terms.describe_drops(drops, case.settings.currency), terms.DROPS_NOTE]
        report.add("drops", "Delivery fees and minimum order values", plan_listings.drop_listing(case, drops), notes)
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
    moves = picking.moves.rename(columns={"from": POINT, "to": CENTRE})
    lists = [("picking", "Picking, in whole units", moves, plan_listings.LOADING)]
    if is_chain(report.case.network):
        lists = [
            ("loading", "Loading at processing points, in whole units", picking.shipments, plan_listings.LOADING),
            ("picking", "Picking at centres, in whole units", picking.deliveries, plan_listings.PICKING),
        ]
    for name, title, rows, columns in lists:
        crates = plan_listings.CRATES if "crates" in rows and rows["crates"].any() else {}
        table = goods_listing(report.case, rows.sort_values(list(columns)[:-1]), {**columns, **crates})
        report.add(name, title, table, [picking.note])


def _add_moves(report: Report, plan: Plan) -> None:
    """One list of all that goes by a lane. A chain has one for each of its two stages."""
    case, network = report.case, report.case.network
    moves, title = dispatch_list(network, plan), "Dispatch list, by lane and period"
    note = "The products that leave on one lane in one period form a load. Its trucks and LTL are on its first line."
    notes = [*((note, MODES_NOTE) if len(network.freight) else ()), _use_by_note(report), commitment_sentence(case)]
    if is_chain(network):
        report.add("shipments", title, plan_listings.move_listing(case, moves[moves["from_type"] == POINT]), notes)
        deliveries = moves[moves["to_type"] == OUTLET].rename(columns={POINT: CENTRE, CENTRE: OUTLET})
        table = goods_listing(case, deliveries, plan_listings.DELIVERIES)
        notes = [_in_all(report, deliveries), _use_by_note(report)]
        report.add("deliveries", "Deliveries to outlets, by the period in which they leave", table, notes)
    elif len(network.lanes):
        report.add("moves", title, plan_listings.move_listing(case, moves), notes)


def _add_freight(report: Report, plan: Plan) -> None:
    case, currency = report.case, report.case.settings.currency
    if len(case.network.trips):
        made = trips(case.network, plan)
        notes = [f"{counted(len(made), 'trip')}, costing {money(made['cost'].sum(), currency)}.", TRIPS_NOTE]
        report.add("trips", "Trips, by lane and period", goods_listing(case, made, plan_listings.TRIPS), notes)
    if not len(case.network.freight):
        return
    rows = loads(case.network, plan)
    notes = [f"{counted(len(rows), 'load')}, costing {money(rows['cost'].sum(), currency)}."]
    if len(rows) and has_choice_of_mode(case.network):
        notes += [*(other.describe(currency) for other in alternatives(rows)), BREAK_EVEN_NOTE]
    report.add("freight", "Freight: trucks, part loads or both", plan_listings.load_listing(case, rows), notes)


def _add_trucks(report: Report, plan: Plan) -> None:
    case = report.case
    if has_truck_choices(case.network):
        trucks = plan_listings.truck_listing(case, truck_use(case.network, plan))
        report.add("trucks", "Trucks by kind", trucks, [VOLUME_NOTE if len(plan.loads) else ""])
    if len(plan.loads):
        cargo = goods_listing(case, plan.loads.sort_values([*LANE, "period", "vehicle"]), plan_listings.CARGO)
        note = "This is for the lanes where volume counts. The rest of a shipment there goes as a part load (LTL)."
        report.add("loads", "What each kind of truck carries", cargo, [note])


def _add_stock(report: Report, plan: Plan) -> None:
    case, network = report.case, report.case.network
    held = stock_by_age(network, plan) if network.has_shelf_life else plan.stock
    stock = goods_listing(case, held, plan_listings.STOCK)
    note = "A site that ends a period with no stock is left out." if len(plan.stock) else "The plan holds no stock."
    note += " These are means: the real stock will depend on what sells." * network.uncertain
    report.add("stock", "Stock at the end of each period", stock, [note, _use_by_note(report)])
    if len(plan.expired):
        expiry = goods_listing(case, expiries(network, plan), plan_listings.EXPIRY)
        notes = [_in_all(report, plan.expired), EXPIRY_NOTE]
        report.add("expiry", "What expires, and where", expiry, notes)


def _add_limits(report: Report, plan: Plan) -> None:
    case = report.case
    if len(space := space_use(case.network, plan)):
        report.add("space", "Space used", goods_listing(case, space, plan_listings.SPACES), [SPACE_NOTE])
    limits = tightest_capacities(capacity_use(case.network, plan))
    full = limits[limits["full_periods"] > 0]
    note = CAPACITY_NOTE if len(full) else "No capacity is full."
    report.add("capacities", "Capacities that are full", plan_listings.capacity_listing(case, full), [note])


def add_costs(report: Report, plan: Plan) -> None:
    settings, network = report.case.settings, report.case.network
    total = f"{money(plan.cost, settings.currency)} in all."
    for name, key, notes in (
        ("costs", "product", [f"{total} {freight_basis(network)}"]),
        ("costs by period", "period", [total]),
    ):
        costs = cost_by(network, plan, key)
        table = cost_listing(report.case, costs)
        block = report.add(name, f"Cost by {key}", table, notes)
        _add_totals(block, table)
        if 1 < block.rows <= _MOST_BARS:
            header, title = block.headers[1], titled(f"Cost by {key}", "money", settings)
            if key == "period":
                chart = column_chart(block, header, title, (20, 8))
                label_axis(chart.x_axis, "", "ddd d mmm")
            else:
                chart = bar_chart(block, header, title, costs["total"].max())
            block.sheet.add_chart(chart, f"A{block.bottom + 4}")
    served = cost_to_serve(network, plan)
    table = cost_listing(report.case, served)
    report.add("cost to serve", "Cost to serve each outlet and product", table, [f"{total} {COST_TO_SERVE_BASIS}"])


def _add_totals(block: Block, table: Listing) -> None:
    """After an empty row, so that sorting and filtering leave them alone."""
    put(block.sheet, block.bottom + 2, 1, "Total", BOLD)
    for header, format in formats(table).items():
        put(block.sheet, block.bottom + 2, block.column(header), table.frame[header].sum(), BOLD, format)


def add_frontier(report: Report, points: Sequence[FrontierPoint], plan: Plan | None) -> None:
    cheapest = points[0].plan
    moves = ["", *(describe_moves(before.plan, after.plan) for before, after in pairwise(points))]
    rows: list[dict[str, Any]] = [
        _figures(report, point.plan, cheapest) | {"name": f"Plan {at}", "gap": proven_gap(point.gap), "moves": move}
        for at, (point, move) in enumerate(zip(points, moves, strict=True), 1)
    ]
    table = listing(pd.DataFrame(rows), _FRONTIER, report.case.settings)
    note = "Each plan has better suppliers than the one above, and costs more."
    note += " Supplier performance is measured against demand, and the two rates against what is bought."
    block = report.add("frontier", "The trade-off between cost and supplier performance", table, [note])
    headers = dict(zip(_FRONTIER, block.headers, strict=True))
    own: list[dict[str, Any]] = [_figures(report, plan, cheapest) | {"name": _THIS_PLAN}] if plan else []
    for field, value in own[0].items() if own else ():
        format = formats(table).get(headers[field], "")
        put(block.sheet, block.bottom + 2, block.column(headers[field]), value, BOLD, format)
    if len(points) > 1:
        x, y = headers["cost"], headers["performance_share"]
        mark = [Reference(block.sheet, block.column(header), block.bottom + 2) for header in (x, y)]
        curve, names = (block.reference(x), block.reference(y)), ("Efficient plans", _THIS_PLAN)
        chart = curve_chart(curve, (mark[0], mark[1]) if own else None, names, "What better suppliers cost", (22, 9))
        for axis, field in (chart.x_axis, "cost"), (chart.y_axis, "performance_share"):
            fit_axis(axis, [row[field] for row in rows + own])
            label_axis(axis, headers[field], formats(table)[headers[field]])
        block.sheet.add_chart(chart, f"A{block.bottom + 4}")
        report.trade_off = chart


def _figures(report: Report, plan: Plan, cheapest: Plan) -> dict[str, Any]:
    figures = vars(headline(report.case.network, plan))
    extra = plan.cost / cheapest.cost - 1 if cheapest.cost else None
    return {field: figures[field] for field in _FRONTIER if field in figures} | {"extra": extra}
