"""Find the best plan for a case."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.analysis.answers import solve
from engine.case.case import Case
from engine.cli.options import add_case, add_solve_settings, add_verbose, load_case_in_time
from engine.cli.output import check_output, write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
from engine.plan.plan import Plan
from engine.reporting.json import result_json
from engine.reporting.saved_plan import read_saved_plan
from engine.solving.control import Control
from engine.solving.results.result import Result
from engine.views.costs import PART_LABELS
from engine.views.methods import method_sentence
from engine.views.proof import STATUS_LABELS, status_sentence
from engine.views.story import plan_story
from engine.views.terms import with_plan_warnings
from engine.weekly.closing_stock import closing_sentence, is_closing_stock, with_closing_stock
from engine.wording import money, percent

_SECONDS_PER_ROW = 3e-5
"""Time set aside for writing the workbook, for each row of the network."""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--out", type=Path, metavar="PLAN.xlsx", help="write the solution workbook")
    add_solve_settings(parser)
    parser.add_argument(
        "--allow-shortages", action="store_true", help="if no plan meets all demand, find the one that comes nearest"
    )
    parser.add_argument(
        "--orders", nargs="+", type=Path, metavar="MINE", help="price exactly these orders, beside the best plan"
    )
    parser.add_argument("--closing-stock", type=float, metavar="N", help="end with this many periods' demand in stock")
    add_verbose(parser)


def run(options: argparse.Namespace) -> int:
    check_output(options.out, [*options.case, *(options.orders or [])])
    case = load_case_in_time(options)
    saved = read_saved_plan(options.case, case)
    if options.closing_stock is not None:
        case = with_closing_stock(case, options.closing_stock)
    deadline = options.began + case.settings.time_limit - (_writing_time(case) if options.out else 0)
    with watched(deadline, verbose=options.verbose) as control:
        if options.orders:
            return _price(options, case, control, saved.start)
        result = solve(case, control, allow_shortages=options.allow_shortages, start=saved.start)
    return _report(options, replace(result, problems=saved.problems + result.problems), _summary(result))


def _price(options: argparse.Namespace, case: Case, control: Control, start: Sequence[Plan]) -> int:
    from engine.cli.own_orders import comparison_json, comparison_lines
    from engine.weekly.worth import price_orders

    priced = price_orders(case, options.orders, control, allow_shortages=options.allow_shortages, start=start)
    lines = comparison_lines(priced) or _summary(priced.own)
    return _report(options, priced.own, lines, comparison=comparison_json(priced))


def _report(options: argparse.Namespace, result: Result, summary: list[str], **more_json: object) -> int:
    result = with_plan_warnings(result)
    failure = write_output(options.out, partial(_workbook, result)) if result.plan else ()
    result = replace(result, problems=result.problems + failure)
    print_problems(result.problems)
    if options.json:
        print_json(result_json(result) | more_json)
    else:
        print("\n".join(summary))
    return EXIT_CODES["invalid" if failure else result.status]


def _writing_time(case: Case) -> float:
    rows = len(case.network.outlets) + len(case.network.offers)
    return min(rows * _SECONDS_PER_ROW, case.settings.time_limit / 3)


def _workbook(result: Result) -> bytes:
    from engine.reporting.solution import solution_workbook

    return solution_workbook(result)


def _summary(result: Result) -> list[str]:
    lines = [f"{STATUS_LABELS[result.status]}. {status_sentence(result)}"]
    if (plan := result.plan) is None:
        return lines
    case = result.case
    figures = {PART_LABELS[name]: cost for name, cost in plan.cost_parts.items() if cost}
    table = {name: money(cost, case.settings.currency) for name, cost in (figures | {"Total cost": plan.cost}).items()}
    table["Supplier performance"] = percent(case.network.performance_share(plan.performance), 2)
    if result.memberships:
        table["Cost goal met"] = percent(result.memberships.cost)
        table["Supplier goal met"] = percent(result.memberships.performance)
    if result.alpha is not None:
        table["Goal fit"] = percent(result.alpha)
    lines += [method_sentence(result), "", *plan_story(case, plan, reach=result.reach)]
    lines += [closing_sentence(case, plan), ""] if is_closing_stock(case).any() else [""]
    return lines + [f"  {name:<22}{text:>20}" for name, text in table.items()]
