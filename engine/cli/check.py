"""List a case's problems, and whatever plainly rules out a plan."""

import argparse

from engine.analysis.answers import solve
from engine.analysis.diagnosis import quick_check
from engine.analysis.what_if.scenarios import scenario_problems
from engine.case.case import Case
from engine.cli.options import add_case, load_case
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.problems import CaseError, Problem
from engine.reporting.json import problems_json
from engine.solving.results.levels import are_out_of_order
from engine.wording import counted, listed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)


def run(options: argparse.Namespace) -> int:
    case = load_case(options)
    problems = case.all_warnings + scenario_problems(case) + _level_errors(case)
    if any(problem.severity == "error" for problem in problems):
        raise CaseError(problems)
    obstacles = quick_check(case)
    print_problems(problems + obstacles)
    if options.json:
        print_json({"status": "infeasible" if obstacles else "ok", "problems": problems_json(problems + obstacles)})
    elif not obstacles:
        sizes = [counted(len(names), key.replace("_", " ")) for key, names in case.names.items()]
        print(f"No errors. The case has {listed(sizes)}.")
    return EXIT_CODES["infeasible"] if obstacles else 0


def _level_errors(case: Case) -> tuple[Problem, ...]:
    """Only a solve can give the reachable range, so there is one only where typed levels are plainly wrong."""
    if not are_out_of_order(case.settings):
        return ()
    result = solve(case.with_settings(method="fgp"))
    return tuple(problem for problem in result.problems if problem.severity == "error" and result.status == "invalid")
