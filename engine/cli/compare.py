"""Solve a case's scenarios, and show them beside the baseline."""

import argparse
from functools import partial

from engine.analysis.what_if.comparison import compare
from engine.analysis.what_if.decisions import cost_of_decisions
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.variants import Batch
from engine.case.case import Case
from engine.case.schema import SCENARIOS
from engine.cli.options import add_case, add_solve_settings, load_case
from engine.cli.output import check_output
from engine.cli.studies import add_output, conclude, print_listing, print_moves, print_results_problems
from engine.cli.terminal import print_problems, watched
from engine.problems import Place, Problem
from engine.reporting.comparison import tables
from engine.reporting.comparison.json import comparison_json, dependence_json

_NO_SCENARIOS = Problem(
    "warning",
    "The case has no scenarios, so only the baseline is solved. Add a Scenarios sheet, or try --study dependence.",
    Place(sheet=SCENARIOS.name),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)
    add_output(parser)
    parser.add_argument(
        "--study",
        choices=("scenarios", "dependence", "decisions"),
        default="scenarios",
        help="Compare the Scenarios sheet; or the loss of each supplier and point, and 10%% swings, between cheapest "
        "plans unless --method is given; or the Decisions sheet with a free choice. [%(default)s]",
    )
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--cluster", metavar="ADDRESS", help="solve on the Dask scheduler at this address")
    where.add_argument("--workers", type=int, metavar="N", help="how many to solve at once here [one for each core]")
    add_solve_settings(parser)


def run(options: argparse.Namespace) -> int:
    """The exit status is the baseline's. That a scenario has no plan is an answer, not a failure."""
    check_output(options.out, options.case)
    case, batch = load_case(options), Batch(cluster=options.cluster, workers=options.workers)
    return (_dependence if options.study == "dependence" else _comparison)(case, batch, options)


def _comparison(case: Case, batch: Batch, options: argparse.Namespace) -> int:
    if options.study == "scenarios" and case.tables[SCENARIOS.name].empty:
        print_problems([_NO_SCENARIOS])
    with watched() as control:
        comparison = (compare if options.study == "scenarios" else cost_of_decisions)(case, control, batch)
    print_results_problems(comparison)
    if not options.json:
        print_listing(tables.side_by_side(comparison), case.settings.currency, comparison.basis)
        print_moves(comparison)
    return conclude(options, case, comparison, comparison.baseline.status, partial(comparison_json, comparison))


def _dependence(case: Case, batch: Batch, options: argparse.Namespace) -> int:
    method = options.method or ("cheapest" if options.budget is None else "budget")
    with watched() as control:
        study = dependence(case, control, batch, method)
    print_results_problems(study.losses)
    print_results_problems(study.swings, with_baseline=False)
    if not options.json:
        print_listing(tables.side_by_side(study.losses, "Case"), case.settings.currency, study.loss_notes)
        print_listing(tables.tornado(study), case.settings.currency, study.swing_notes)
    return conclude(options, case, study, study.losses.baseline.status, partial(dependence_json, study))
