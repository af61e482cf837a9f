"""List a plan's purchase orders, and write them to print or to import."""

import argparse
import json
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from engine.case.case import Case
from engine.cli.output import check_output, write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.plan.plan import Plan
from engine.problems import FreshplanError
from engine.reading import read_case
from engine.reporting.json import problems_json
from engine.reporting.saved_plan import read_plan
from engine.views.listings import Listing
from engine.weekly import listings
from engine.weekly.closing_stock import closing_sentence
from engine.weekly.order_changes import order_changes, order_lines
from engine.weekly.order_files import orders_csv, orders_workbook
from engine.weekly.purchase_orders import PurchaseOrders, purchase_orders

NO_ANSWER: dict[str, Any] = {"purchase_orders": [], "lines": [], "changes": None}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("plan", type=Path, metavar="PLAN.xlsx", help="a solution workbook")
    parser.add_argument("--out", type=Path, metavar="ORDERS.xlsx", help="write the orders and picking lists to print")
    parser.add_argument("--csv", type=Path, metavar="ORDERS.csv", help="write the order lines for an ERP system")
    parser.add_argument("--now", action="store_true", help="only the orders to place in the first period")
    parser.add_argument("--against", type=Path, metavar="LAST.xlsx", help="list what changed since this earlier plan")
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(options: argparse.Namespace) -> int:
    inputs = [path for path in (options.plan, options.against) if path]
    check_output(options.out, inputs)
    if options.csv and options.csv.suffix.lower() != ".csv":
        raise FreshplanError(f"Cannot write {options.csv}: the output is a CSV file. End its name with .csv.")
    case, plan = _planned(options.plan)
    orders = purchase_orders(case, plan).due() if options.now else purchase_orders(case, plan)
    changes = order_changes(order_lines(*_planned(options.against)), case, plan) if options.against else None
    failures = write_output(options.out, partial(orders_workbook, orders, plan))
    failures += write_output(options.csv, partial(orders_csv, orders))
    problems = [*case.left_out, *failures]
    print_problems(problems)
    if options.json:
        tables = {"purchase_orders": orders.orders, "lines": orders.lines, "changes": changes}
        print_json({key: _records(rows) for key, rows in tables.items()} | {"problems": problems_json(problems)})
    else:
        print("\n\n".join(filter(None, [*_summary(orders, changes), closing_sentence(case, plan)])))
    return EXIT_CODES["invalid"] if failures else 0


def _planned(path: Path) -> tuple[Case, Plan]:
    case = read_case(path)
    return case, read_plan(path, case)


def _records(rows: pd.DataFrame | None) -> Any:
    return None if rows is None else json.loads(rows.to_json(orient="records"))


def _summary(orders: PurchaseOrders, changes: pd.DataFrame | None) -> list[str]:
    case, heads = orders.case, orders.orders
    parts = [_text(case, "To place now", listings.order_list(case, heads[heads["is_due"]]))]
    if len(later := heads[~heads["is_due"]]):
        parts.append(_text(case, "To place later", listings.order_list(case, later)))
    if changes is not None:
        parts.append(_text(case, "Changes against the last plan", listings.change_list(case, changes)))
    return [*parts, orders.note]


def _text(case: Case, title: str, listing: Listing) -> str:
    if listing.frame.empty:
        return f"{title}: none."
    formats = {header: f"{{:,.{places}f}}".format for header, places in listing.decimals.items()}
    return f"{title}:\n{listing.dated(case.calendar).to_string(index=False, formatters=formats)}"
