"""Solve a case, and see how its plan fares under uncertain demand."""

import argparse

from engine.analysis.answers import solve
from engine.analysis.what_if.caution import caution_steps
from engine.analysis.what_if.demand import Draws, with_spread
from engine.analysis.what_if.stress import FIGURES_NOTE, stress_plan
from engine.case.case import Case
from engine.cli.options import add_case, add_solve_settings, load_case, load_case_in_time
from engine.cli.output import check_output
from engine.cli.studies import add_output, conclude, print_listing, print_results_problems
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
from engine.reporting.comparison import tables
from engine.reporting.comparison.json import caution_json, stress_json
from engine.reporting.json import problems_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    add_output(parser)
    parser.add_argument("--spread", type=share, metavar="S", help="how far crisp demand may be out, as 0.2 or 20%%")
    parser.add_argument("--draws", type=int, default=Draws.count, metavar="N", help="how many draws [%(default)s]")
    parser.add_argument("--seed", type=int, default=Draws.seed, metavar="N", help="seed of the draws [%(default)s]")
    parser.add_argument("--shared", action="store_true", help="move all demand together, not independently")
    parser.add_argument("--steps", action="store_true", help="show what each step of caution costs and buys")
    add_solve_settings(parser)


def share(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def run(options: argparse.Namespace) -> int:
    check_output(options.out, options.case)
    draws = Draws(count=options.draws, seed=options.seed, spread=options.spread, shared=options.shared)
    case = (load_case if options.steps else load_case_in_time)(options)  # Each step has the time limit to itself.
    draws.check(case.network)
    return (_steps if options.steps else _test)(case, draws, options)


def _test(case: Case, draws: Draws, options: argparse.Namespace) -> int:
    widened, settings = with_spread(case, draws.spread), case.settings
    with watched(options.began + settings.time_limit) as control:
        result = solve(widened, control)
    print_problems(result.problems)
    answer = {"status": result.status, "problems": problems_json(result.problems)}
    if result.plan is None:
        if options.json:
            print_json(answer)
        return EXIT_CODES[result.status]
    test = stress_plan(case, result.plan, draws)
    if not options.json:
        print(tables.stress_overall(test, settings).worded(settings.currency).iloc[0].to_string(), end="\n\n")
        print_listing(tables.stress_by(test.by_product, settings, brief=True), settings.currency)
        notes = (FIGURES_NOTE, *test.assumptions)
        print_listing(tables.stress_by(test.by_outlet, settings, brief=True), settings.currency, notes)
    return conclude(options, widened, test, result.status, lambda: answer | stress_json(test))


def _steps(case: Case, draws: Draws, options: argparse.Namespace) -> int:
    with watched() as control:
        steps = caution_steps(case, control, draws=draws)
    status = steps.comparison.baseline.status
    print_results_problems(steps.comparison)
    if not options.json:
        print_listing(tables.caution(steps), case.settings.currency, steps.notes)
    return conclude(options, steps.comparison.case, steps, status, lambda: {"status": status} | caution_json(steps))
