"""List plans from the cheapest to the best-performing."""

import argparse

from engine.analysis.answers import frontier
from engine.cli.options import SEARCH_FLAGS, add_case, add_settings, add_verbose, load_case_in_time
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
from engine.reporting.json import frontier_json
from engine.solving.results.frontier import DEFAULT_POINTS
from engine.views.proof import gap_text
from engine.wording import money, percent


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    parser.add_argument("--points", type=int, default=DEFAULT_POINTS, metavar="K", help="How many plans. [%(default)s]")
    add_settings(parser, SEARCH_FLAGS)
    add_verbose(parser)


def run(options: argparse.Namespace) -> int:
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
