"""Find the best plan for a case."""

import argparse
import time
from pathlib import Path

from engine.analysis.answers import solve
from engine.cli.options import add_case, add_solve_settings, check_output, load_case
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
from engine.reporting.json import result_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--out", type=Path, metavar="PLAN.xlsx", help="write the solution workbook")
    add_solve_settings(parser)


def run(options: argparse.Namespace) -> int:
    check_output(options.out, options.case)
    case = load_case(options)
    with watched(options.began + case.settings.time_limit) as control:
        result = solve(case, control)
    print_problems(result.problems)
    if options.json:
        print_json(result_json(result))
    else:
        print(result.status, result.plan)
    return EXIT_CODES[result.status]
