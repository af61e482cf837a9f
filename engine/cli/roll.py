"""Write the case as it stands after the first periods of a plan."""

import argparse
from dataclasses import replace
from pathlib import Path

from engine.cli.output import check_output, write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.history.forecast import forecast
from engine.reading import read_case
from engine.reporting.json import problems_json
from engine.reporting.saved_plan import read_plan
from engine.weekly.closing_stock import closing_warnings, with_closing_stock
from engine.weekly.roll import Roll, roll

NO_ANSWER: dict[str, object] = {"periods": [], "spent": None, "missing_demand": []}


def add_arguments(parser: argparse.ArgumentParser) -> None:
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


def run(options: argparse.Namespace) -> int:
    check_output(options.out, [options.plan, *(options.history or [])])
    case = read_case(options.plan)
    rolled = roll(
        case,
        read_plan(options.plan, case),
        options.periods,
        extend=options.extend,
        forecast=forecast(options.history, 1) if options.history else None,
        repeat_demand=options.repeat_demand,
    )
    if options.closing_stock is not None:
        rolled = _closing_on(rolled, options.closing_stock)
    failures = write_output(options.out, rolled.workbook)
    problems = (*failures, *rolled.problems)
    print_problems(problems)
    if options.json:
        print_json(
            {
                "periods": list(rolled.case.names["period"]),
                "spent": rolled.spent,
                "missing_demand": rolled.missing[["outlet", "product", "period"]].to_dict("records"),
                "problems": problems_json(problems),
            }
        )
    else:
        print(rolled.summary)
        if len(rolled.missing):
            print("Fill in the empty cells at the top of Demand, or roll again with --history or --repeat-demand.")
        print("Correct Stock and Open orders to what you count and what you placed, and then solve the case.")
    return EXIT_CODES["invalid"] if failures else 0


def _closing_on(rolled: Roll, cover: float) -> Roll:
    case = with_closing_stock(rolled.case, cover)
    others = [problem for problem in rolled.problems if problem not in closing_warnings(rolled.case)]
    return replace(rolled, case=case, problems=(*closing_warnings(case), *others))
