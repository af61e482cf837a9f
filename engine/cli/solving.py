"""`check`, `solve` and `frontier`: from a case to its plans."""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from engine.analysis.answers import frontier, solve
from engine.analysis.diagnosis import quick_check
from engine.analysis.what_if.scenarios import scenario_problems
from engine.case.case import Case
from engine.cli.options import SEARCH_FLAGS, add_case, add_settings, add_solve_settings, load_case_in_time
from engine.cli.output import check_output, write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
from engine.plan.plan import Plan
from engine.problems import Problem
from engine.reading import Choices, read_case, read_files
from engine.reading.reader import SheetReading
from engine.reporting.json import frontier_json, problems_json, refusal_json, result_json
from engine.reporting.saved_plan import read_plan, read_saved_plan
from engine.solving.control import Control
from engine.solving.results.frontier import DEFAULT_POINTS
from engine.solving.results.levels import are_out_of_order
from engine.solving.results.result import Result
from engine.solving.results.selection import refusing_crossed_levels
from engine.views import read_back
from engine.views.costs import part_labels
from engine.views.expectation import earnings, unpaid_sentence
from engine.views.listings import word
from engine.views.proof import gap_text, method_sentence, status_labels, status_sentence
from engine.views.story import plan_story
from engine.views.terms import with_plan_warnings
from engine.views.units import common_unit
from engine.weekly.closing_stock import closing_sentence, is_closing_stock, with_closing_stock
from engine.wording import counted, listed, money, number, percent

_VERBOSE = "print each step of the search, its time, and what it gained"
_PRODUCTS_SHOWN = 40
_SECONDS_PER_ROW, _SECONDS_PER_ROW_REPLACED = 3e-5, 7e-5
"""Time set aside to write the workbook, for each row of the network. It is compared with any that it replaces."""


def add_check(parser: argparse.ArgumentParser) -> None:
    """Show how a case was understood, and list its problems and whatever plainly rules out a plan."""
    parser.set_defaults(run=_check)
    add_case(parser)


def _check(options: argparse.Namespace) -> int:
    reading = read_files(options.case, Choices(add_up=options.add_up))
    case, problems = reading.case, reading.problems
    if case:
        problems = case.all_warnings + scenario_problems(case) + _level_errors(case)
    status = "invalid" if any(problem.severity == "error" for problem in problems) else "ok"
    if case and status == "ok" and (obstacles := quick_check(case)):
        status, problems = "infeasible", problems + obstacles
    if options.json:
        print_problems(problems)
        verdict = (
            refusal_json(status, problems)
            if status == "invalid"
            else {"status": status, "problems": problems_json(problems)}
        )
        print_json({**verdict, "understood": read_back.read_back_json(case, reading.sheets)})
    else:
        _print_sheets(reading.sheets)
        if case:
            _print_case(case)
        print_problems(problems)
        if case and status == "ok":
            sizes = [counted(len(names), key.replace("_", " ")) for key, names in case.names.items() if names]
            print(f"No errors. The case has {listed(sizes)}.")
    return EXIT_CODES.get(status, 0)


def _print_sheets(sheets: Sequence[SheetReading]) -> None:
    for sheet in sheets:
        title = read_back.sheet_title(sheet, sheets)
        meaning = "" if sheet.meaning == title else f" → {sheet.meaning or 'not used'}"
        print(f"{title}{meaning}{', ' + counted(sheet.rows, 'row') if sheet.table else ''}")
        if used := read_back.used_columns(sheet):
            print(f"    {' | '.join(used)}")
        if unused := read_back.unused_columns(sheet):
            print(f"    Not used: {' | '.join(unused)}")


def _print_case(case: Case) -> None:
    totals, unit = read_back.demand_totals(case), common_unit(case)
    print(f"\n{read_back.periods_sentence(case)}\nTotal demand" + (":" if unit is None else f", in {unit}:"))
    shown = totals.head(_PRODUCTS_SHOWN)
    width = max(map(len, shown["product"]))
    for row in shown.to_dict("records"):
        spread = f"at {counted(row['outlets'], 'outlet')}, in {counted(row['periods'], 'period')}"
        own_unit = f" {row['unit']}" if unit is None else ""
        line = f"    {row['product']:<{width}} {number(row['demand']):>12}{own_unit}"
        print(f"{line}  {spread}" if row["demand"] else line)
    if len(totals) > len(shown):
        print(f"    and {counted(len(totals) - len(shown), 'more product')}, which --json lists")
    print(flush=True)


def _level_errors(case: Case) -> tuple[Problem, ...]:
    """Only a solve can give the reachable range, so there is one only where typed levels are plainly wrong."""
    if not are_out_of_order(case.settings):
        return ()
    result = solve(case.with_settings(method="fgp"))
    return tuple(problem for problem in result.problems if problem.severity == "error" and result.status == "invalid")


def add_solve(parser: argparse.ArgumentParser) -> None:
    """Find the best plan for a case."""
    parser.set_defaults(run=_solve)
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
    parser.add_argument(
        "--start", type=Path, metavar="LAST.xlsx", help="start from the plan that was rolled to this case"
    )
    parser.add_argument("--verbose", action="store_true", help=_VERBOSE)


def _solve(options: argparse.Namespace) -> int:
    check_output(options.out, [*options.case, *(options.orders or [])])
    case = load_case_in_time(options)
    saved = read_saved_plan(options.case, case)
    start = (*saved.start, read_plan(options.start, read_case(options.start))) if options.start else saved.start
    if options.closing_stock is not None:
        case = with_closing_stock(case, options.closing_stock)
    deadline = options.began + case.settings.time_limit - (_writing_time(case, options.out) if options.out else 0)
    with watched(deadline, verbose=options.verbose) as control:
        if options.orders:
            return _price(options, case, control, start)
        result = refusing_crossed_levels(solve(case, control, allow_shortages=options.allow_shortages, start=start))
    return _report(options, replace(result, problems=saved.problems + result.problems), _summary(result))


def _price(options: argparse.Namespace, case: Case, control: Control, start: Sequence[Plan]) -> int:
    from engine.weekly.worth import comparison_table, price_orders

    priced = price_orders(case, options.orders, control, allow_shortages=options.allow_shortages, start=start)
    lines, comparison = priced.sentences(), None
    if priced.own.status == "infeasible":
        lines = ["These orders do not work as they stand, for the reasons above, so they have no price to compare."]
    elif priced.best and not priced.comparison.empty:
        comparison = {
            "best_status": priced.best.status,
            "saving": priced.saving,
            "extra_stock_value": priced.extra_stock_value,
            "figures": priced.comparison[["own", "best", "difference"]].to_dict("index"),
            "verdict": " ".join(lines),
        }
        lines = [*lines, "", comparison_table(priced).set_index("Figure").rename_axis(None).to_string()]
    return _report(options, priced.own, lines or _summary(priced.own), comparison=comparison)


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


def _writing_time(case: Case, out: Path) -> float:
    rows = (len(case.network.outlets) + len(case.network.offers)) * (3 if case.network.uncertain else 1)
    return min(rows * (_SECONDS_PER_ROW_REPLACED if out.exists() else _SECONDS_PER_ROW), case.settings.time_limit / 3)


def _workbook(result: Result) -> bytes:
    from engine.reporting.solution import solution_workbook

    return solution_workbook(result)


def _summary(result: Result) -> list[str]:
    lines = [f"{status_labels(result.case.settings)[result.status]}. {status_sentence(result)}"]
    if (plan := result.plan) is None:
        return lines
    case = result.case
    figures = {part_labels(case.network)[name]: cost for name, cost in plan.cost_parts.items() if cost}
    table = {name: money(cost, case.settings.currency) for name, cost in (figures | {"Total cost": plan.cost}).items()}
    table |= {one.label: word(one.value, one.measure, case.settings.currency) for one in earnings(case, plan)}
    table["Supplier performance"] = percent(case.network.performance_share(plan.performance), 2)
    if result.memberships:
        table["Cost goal met"] = percent(result.memberships.cost)
        table["Supplier goal met"] = percent(result.memberships.performance)
    if result.alpha is not None:
        table["Goal fit"] = percent(result.alpha)
    lines += [method_sentence(result), "", *plan_story(case, plan, reach=result.reach)]
    lines += filter(None, [unpaid_sentence(case, plan)])
    lines += [closing_sentence(case, plan), ""] if is_closing_stock(case).any() else [""]
    return lines + [f"  {name:<22}{text:>20}" for name, text in table.items()]


def add_frontier(parser: argparse.ArgumentParser) -> None:
    """List plans from the cheapest to the best-performing."""
    parser.set_defaults(run=_frontier)
    add_case(parser)
    parser.add_argument("--points", type=int, default=DEFAULT_POINTS, metavar="K", help="How many plans. [%(default)s]")
    add_settings(parser, SEARCH_FLAGS)
    parser.add_argument("--verbose", action="store_true", help=_VERBOSE)


def _frontier(options: argparse.Namespace) -> int:
    case = load_case_in_time(options)
    with watched(options.began + case.settings.time_limit, verbose=options.verbose) as control:
        result = frontier(case, options.points, control)
    print_problems(result.problems)
    if options.json:
        print_json(frontier_json(result))
    elif result.points:
        print(f"{'Cost':>20}{'Performance':>14}{'As a share':>12}{'Proven gap':>12}")
        for point in result.points:
            cost, score = money(point.plan.cost, case.settings.currency), point.plan.performance
            share = percent(case.network.performance_share(score), 2)
            print(f"{cost:>20}{score:>14,.4f}{share:>12}{gap_text(point.gap):>12}")
    return EXIT_CODES[result.status]
