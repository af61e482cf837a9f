"""Show how a case was understood, and list its problems and whatever plainly rules out a plan."""

import argparse
from collections.abc import Sequence

from engine.analysis.answers import solve
from engine.analysis.diagnosis import quick_check
from engine.analysis.what_if.scenarios import scenario_problems
from engine.case.case import Case
from engine.cli.options import add_case
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.problems import Problem
from engine.reading import Choices, read_files
from engine.reading.understanding import SheetReading
from engine.reporting.json import problems_json, refusal_json
from engine.solving.results.levels import are_out_of_order
from engine.views import read_back
from engine.wording import counted, listed, number

_PRODUCTS_SHOWN = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)


def run(options: argparse.Namespace) -> int:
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
            sizes = [counted(len(names), key.replace("_", " ")) for key, names in case.names.items()]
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
    totals = read_back.demand_totals(case)
    print(f"\n{read_back.periods_sentence(case)}\nTotal demand, in {case.settings.unit}:")
    shown = totals.head(_PRODUCTS_SHOWN)
    width = max(map(len, shown["product"]))
    for product, demand, outlets, periods in shown.itertuples(index=False):
        spread = f"at {counted(outlets, 'outlet')}, in {counted(periods, 'period')}" if demand else ""
        print(f"    {product:<{width}} {number(demand):>12}  {spread}".rstrip())
    if len(totals) > len(shown):
        print(f"    and {counted(len(totals) - len(shown), 'more product')}, which --json lists")
    print(flush=True)


def _level_errors(case: Case) -> tuple[Problem, ...]:
    """Only a solve can give the reachable range, so there is one only where typed levels are plainly wrong."""
    if not are_out_of_order(case.settings):
        return ()
    result = solve(case.with_settings(method="fgp"))
    return tuple(problem for problem in result.problems if problem.severity == "error" and result.status == "invalid")
