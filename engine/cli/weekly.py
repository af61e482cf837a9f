"""`orders` and `roll`: from a solved plan to its purchase orders, and to the next case."""

import argparse
import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from engine.case.case import Case
from engine.cli.history import add_columns
from engine.cli.output import check_output, conclude, write_output
from engine.history.forecast import forecast
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.reading import read_case
from engine.reporting.saved_plan import read_plan
from engine.views.listings import Listing
from engine.views.picking import picks_of, unit_warnings
from engine.weekly.closing_stock import closing_sentence, closing_warnings, with_closing_stock
from engine.weekly.counts import count_sheet
from engine.weekly.erp import IMPORTERS, erp_csv, erp_notes
from engine.weekly.order_files import change_list, csv_notes, order_list, orders_csv, orders_workbook
from engine.weekly.purchase_orders import PurchaseOrders, order_changes, order_lines, orders_now, purchase_orders
from engine.weekly.roll import Roll, roll
from engine.wording import listed


def add_orders(parser: argparse.ArgumentParser) -> None:
    """List a plan's purchase orders, and write them to print or to import."""
    parser.set_defaults(run=_orders, no_answer={"purchase_orders": [], "lines": [], "changes": None})
    parser.add_argument("plan", type=Path, metavar="PLAN.xlsx", help="a solution workbook")
    parser.add_argument("--out", type=Path, metavar="ORDERS.xlsx", help="write the orders and picking lists to print")
    parser.add_argument("--csv", type=Path, metavar="ORDERS.csv", help="write the order lines for an ERP system")
    parser.add_argument(
        "--for", dest="importer", choices=IMPORTERS, help="write the CSV file for this system's importer"
    )
    parser.add_argument("--count-sheet", type=Path, metavar="COUNTS.xlsx", help="write a sheet to count the stock on")
    parser.add_argument("--now", action="store_true", help="only the orders and picks due before the next Order day")
    parser.add_argument("--against", type=Path, metavar="LAST.xlsx", help="list what changed since this earlier plan")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _orders(options: argparse.Namespace) -> int:
    inputs = [path for path in (options.plan, options.against) if path]
    for path in (options.out, options.count_sheet):
        check_output(path, inputs)
    if options.out and options.count_sheet and options.out.resolve() == options.count_sheet.resolve():
        raise FreshplanError(f"--out and --count-sheet both name {options.out}. Give each a file of its own.")
    if options.importer and not options.csv:
        raise FreshplanError("--for says whom the CSV file is for. Name that file with --csv.")
    if options.csv and options.csv.suffix.lower() != ".csv":
        raise FreshplanError(f"Cannot write {options.csv}: the output is a CSV file. End its name with .csv.")
    case, plan = _planned(options.plan)
    orders = orders_now(case, plan) if options.now else purchase_orders(case, plan)
    changes = None
    if options.against:
        changes = order_changes(order_lines(purchase_orders(*_planned(options.against))), purchase_orders(case, plan))
    if importer := IMPORTERS.get(options.importer):
        flat, notes = erp_csv(orders, importer), tuple(erp_notes(orders, importer))
    else:
        flat, notes = orders_csv(orders), csv_notes(case) if options.csv else ()
    notes += unit_warnings(case, plan) if options.out else ()
    failures = write_output(options.out, lambda: orders_workbook(orders, picks_of(case, plan, now=options.now)))
    failures += write_output(options.csv, lambda: flat)
    failures += write_output(options.count_sheet, partial(count_sheet, case))
    tables = {"purchase_orders": orders.orders, "lines": orders.lines, "changes": changes}
    lines = partial(_order_lines, orders, changes, plan)
    return conclude(options, failures, (*case.left_out, *orders.problems, *notes), partial(_records, tables), lines)


def _planned(path: Path) -> tuple[Case, Plan]:
    case = read_case(path)
    return case, read_plan(path, case)


def _records(tables: dict[str, pd.DataFrame | None]) -> dict[str, object]:
    return {key: None if rows is None else json.loads(rows.to_json(orient="records")) for key, rows in tables.items()}


def _order_lines(orders: PurchaseOrders, changes: pd.DataFrame | None, plan: Plan) -> list[str]:
    case, heads = orders.case, orders.orders
    is_sent = case.network.is_sent
    parts = [
        "Today's orders have been sent."
        if is_sent
        else _text(case, "To place now", order_list(case, heads[heads["is_due"]]))
    ]
    if len(later := heads[~heads["is_due"]]):
        parts.append(_text(case, "To place later", order_list(case, later)))
    if changes is not None:
        parts.append(_text(case, "Changes against the last plan", change_list(case, changes)))
    return ["\n\n".join(filter(None, [*parts, orders.note, closing_sentence(case, plan)]))]


def _text(case: Case, title: str, listing: Listing) -> str:
    if listing.frame.empty:
        return f"{title}: none."
    formats = {header: f"{{:,.{places}f}}".format for header, places in listing.decimals.items()}
    return f"{title}:\n{listing.dated(case.calendar).to_string(index=False, formatters=formats)}"


def add_roll(parser: argparse.ArgumentParser) -> None:
    """Write the case as it stands after the first periods of a plan."""
    parser.set_defaults(run=_roll, no_answer={"periods": [], "spent": None, "missing_demand": []})
    parser.add_argument("plan", type=Path, metavar="PLAN.xlsx", help="a solution workbook")
    parser.add_argument("--out", type=Path, required=True, metavar="NEXT.xlsx", help="write the next case")
    parser.add_argument("--periods", type=int, default=1, metavar="N", help="how many periods have gone by [1]")
    for flag, name, about in (
        ("--sent", "ORDERS.csv", "the orders that were placed, in place of the plan's"),
        ("--sold", "SALES", "what was really sold in those periods"),
        ("--counts", "COUNTS", "the stock as it was counted"),
    ):
        parser.add_argument(flag, action="append", type=Path, metavar=name, help=about)
    parser.add_argument("--extend", action="store_true", help="add as many periods at the end")
    parser.add_argument("--history", nargs="+", type=Path, metavar="SALES", help="forecast the added periods from this")
    add_columns(parser)
    parser.add_argument(
        "--repeat-demand", action="store_true", help="where they have no forecast, copy the latest demand like theirs"
    )
    parser.add_argument("--closing-stock", type=float, metavar="N", help="end with this many periods' demand in stock")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _roll(options: argparse.Namespace) -> int:
    facts = {name: getattr(options, name) for name in ("sent", "sold", "counts")}
    check_output(
        options.out, [options.plan, *(path for paths in (options.history, *facts.values()) for path in paths or ())]
    )
    case, plan = _planned(options.plan)
    columns = dict(options.column)
    if columns and not (options.history or options.sold):
        raise FreshplanError("--column chooses among the columns of a sales export. Name one with --sold or --history.")
    found = forecast(options.history, 1, columns=columns) if options.history else None
    rolled = roll(
        case,
        plan,
        options.periods,
        extend=options.extend,
        forecast=found,
        repeat_demand=options.repeat_demand,
        columns=columns,
        **facts,
    )
    if options.closing_stock is not None:
        rolled = _closing_on(rolled, options.closing_stock)
    failures = write_output(options.out, rolled.workbook)
    missing = rolled.missing[["outlet", "product", "period"]].to_dict("records")
    answer = {"periods": list(rolled.case.names["period"]), "spent": rolled.spent, "missing_demand": missing}
    lines = [rolled.summary]
    if missing:
        lines.append("Fill in the empty cells at the top of Demand, or roll again with --history or --repeat-demand.")
    if assumed := [sheet for sheet, fact in (("Stock", "counts"), ("Open orders", "sent")) if not facts[fact]]:
        lines.append(f"Check {listed(assumed)} against the facts, and then solve the case.")
    return conclude(options, failures, rolled.problems, lambda: answer, lambda: lines)


def _closing_on(rolled: Roll, cover: float) -> Roll:
    case = with_closing_stock(rolled.case, cover)
    others = [problem for problem in rolled.problems if problem not in closing_warnings(rolled.case)]
    return replace(rolled, case=case, problems=(*closing_warnings(case), *others))
