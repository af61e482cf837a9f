"""`orders` and `roll`: from a solved plan to its purchase orders, and to the next case."""

import argparse
import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

from engine.case.case import Case
from engine.cli.output import check_output, conclude, write_output
from engine.history.forecast import forecast
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.reading import read_case
from engine.reporting.saved_plan import read_plan
from engine.views.listings import Listing
from engine.weekly.closing_stock import closing_sentence, closing_warnings, with_closing_stock
from engine.weekly.order_files import change_list, order_list, orders_csv, orders_workbook
from engine.weekly.purchase_orders import PurchaseOrders, order_changes, order_lines, purchase_orders
from engine.weekly.roll import Roll, roll


def add_orders(parser: argparse.ArgumentParser) -> None:
    """List a plan's purchase orders, and write them to print or to import."""
    parser.set_defaults(run=_orders, no_answer={"purchase_orders": [], "lines": [], "changes": None})
    parser.add_argument("plan", type=Path, metavar="PLAN.xlsx", help="a solution workbook")
    parser.add_argument("--out", type=Path, metavar="ORDERS.xlsx", help="write the orders and picking lists to print")
    parser.add_argument("--csv", type=Path, metavar="ORDERS.csv", help="write the order lines for an ERP system")
    parser.add_argument("--now", action="store_true", help="only the orders to place in the first period")
    parser.add_argument("--against", type=Path, metavar="LAST.xlsx", help="list what changed since this earlier plan")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _orders(options: argparse.Namespace) -> int:
    inputs = [path for path in (options.plan, options.against) if path]
    check_output(options.out, inputs)
    if options.csv and options.csv.suffix.lower() != ".csv":
        raise FreshplanError(f"Cannot write {options.csv}: the output is a CSV file. End its name with .csv.")
    case, plan = _planned(options.plan)
    orders = purchase_orders(case, plan).due() if options.now else purchase_orders(case, plan)
    changes = order_changes(order_lines(*_planned(options.against)), case, plan) if options.against else None
    failures = write_output(options.out, partial(orders_workbook, orders, plan))
    failures += write_output(options.csv, partial(orders_csv, orders))
    tables = {"purchase_orders": orders.orders, "lines": orders.lines, "changes": changes}
    lines = partial(_order_lines, orders, changes, plan)
    return conclude(options, failures, case.left_out, partial(_records, tables), lines)


def _planned(path: Path) -> tuple[Case, Plan]:
    case = read_case(path)
    return case, read_plan(path, case)


def _records(tables: dict[str, pd.DataFrame | None]) -> dict[str, object]:
    return {key: None if rows is None else json.loads(rows.to_json(orient="records")) for key, rows in tables.items()}


def _order_lines(orders: PurchaseOrders, changes: pd.DataFrame | None, plan: Plan) -> list[str]:
    case, heads = orders.case, orders.orders
    parts = [_text(case, "To place now", order_list(case, heads[heads["is_due"]]))]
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
    parser.add_argument("--extend", action="store_true", help="add as many periods at the end")
    parser.add_argument("--history", nargs="+", type=Path, metavar="SALES", help="forecast the added periods from this")
    parser.add_argument(
        "--repeat-demand", action="store_true", help="where they have no forecast, copy the latest demand like theirs"
    )
    parser.add_argument("--closing-stock", type=float, metavar="N", help="end with this many periods' demand in stock")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def _roll(options: argparse.Namespace) -> int:
    check_output(options.out, [options.plan, *(options.history or [])])
    case, plan = _planned(options.plan)
    found = forecast(options.history, 1) if options.history else None
    rolled = roll(
        case, plan, options.periods, extend=options.extend, forecast=found, repeat_demand=options.repeat_demand
    )
    if options.closing_stock is not None:
        rolled = _closing_on(rolled, options.closing_stock)
    failures = write_output(options.out, rolled.workbook)
    missing = rolled.missing[["outlet", "product", "period"]].to_dict("records")
    answer = {"periods": list(rolled.case.names["period"]), "spent": rolled.spent, "missing_demand": missing}
    lines = [rolled.summary]
    if missing:
        lines.append("Fill in the empty cells at the top of Demand, or roll again with --history or --repeat-demand.")
    lines.append("Correct Stock and Open orders to what you count and what you placed, and then solve the case.")
    return conclude(options, failures, rolled.problems, lambda: answer, lambda: lines)


def _closing_on(rolled: Roll, cover: float) -> Roll:
    case = with_closing_stock(rolled.case, cover)
    others = [problem for problem in rolled.problems if problem not in closing_warnings(rolled.case)]
    return replace(rolled, case=case, problems=(*closing_warnings(case), *others))
