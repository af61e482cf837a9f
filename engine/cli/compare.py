"""Solve a case's scenarios, and show them beside the baseline."""

import argparse

from engine.analysis.what_if.comparison import Comparison, compare
from engine.analysis.what_if.decisions import cost_of_decisions
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.variants import Batch
from engine.case.case import Case
from engine.case.schema import SCENARIOS
from engine.cli.exhibits import add_output, print_exhibit, print_moves, print_results_problems, write_output
from engine.cli.options import add_case, add_solve_settings, check_output, load_case
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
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
    check_output(options.out, options.case)
    case, batch = load_case(options), Batch(cluster=options.cluster, workers=options.workers)
    if options.study == "dependence":
        return _exit_status(_dependence(case, batch, options))
    if options.study == "scenarios" and case.tables[SCENARIOS.name].empty:
        print_problems([_NO_SCENARIOS])
    with watched() as control:
        comparison = (compare if options.study == "scenarios" else cost_of_decisions)(case, control, batch)
    print_results_problems(comparison)
    if options.json:
        print_json(comparison_json(comparison))
    else:
        print_exhibit(tables.side_by_side(comparison), case.settings.currency, comparison.basis)
        print_moves(comparison)
    write_output(options.out, case, comparison)
    return _exit_status(comparison)


def _dependence(case: Case, batch: Batch, options: argparse.Namespace) -> Comparison:
    with watched() as control:
        study = dependence(case, control, batch, options.method or ("budget" if options.budget else "cheapest"))
    print_results_problems(study.losses)
    print_results_problems(study.swings, with_baseline=False)
    if options.json:
        print_json(dependence_json(study))
    else:
        print_exhibit(tables.side_by_side(study.losses, "Case"), case.settings.currency, study.loss_notes)
        print_exhibit(tables.tornado(study), case.settings.currency, study.swing_notes)
    write_output(options.out, case, study)
    return study.losses


def _exit_status(comparison: Comparison) -> int:
    """The baseline's. That a scenario has no plan is an answer, not a failure."""
    return EXIT_CODES[comparison.baseline.status]
