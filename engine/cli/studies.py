"""`compare` and `stress`: what-if studies, as tables for the terminal and as the comparison workbook."""

import argparse
import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from engine.analysis.answers import solve
from engine.analysis.what_if.caution import caution_steps
from engine.analysis.what_if.comparison import Comparison, compare
from engine.analysis.what_if.decisions import cost_of_decisions
from engine.analysis.what_if.demand import Draws, with_spread
from engine.analysis.what_if.dependence import dependence
from engine.analysis.what_if.stress import FIGURES_NOTE, stress_plan
from engine.analysis.what_if.variants import Batch
from engine.case.case import Case
from engine.case.schema import SCENARIOS
from engine.cli.options import add_case, add_solve_settings, load_case, load_case_in_time
from engine.cli.output import check_output, write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems, watched
from engine.problems import Place, Problem
from engine.reporting.comparison import tables
from engine.reporting.comparison.json import caution_json, comparison_json, dependence_json, stress_json
from engine.reporting.comparison.workbook import Study, comparison_workbook
from engine.reporting.json import problems_json
from engine.solving.results.result import Status
from engine.views.listings import Listing

_NO_SCENARIOS = Problem(
    "warning",
    "The case has no scenarios, so only the baseline is solved. Add a Scenarios sheet, or try --study dependence.",
    Place(sheet=SCENARIOS.name),
)
_WIDTH = 110


def add_compare(parser: argparse.ArgumentParser) -> None:
    """Solve a case's scenarios, and show them beside the baseline."""
    parser.set_defaults(run=_compare)
    add_case(parser)
    parser.add_argument("--out", type=Path, metavar="BOOK.xlsx", help="write the comparison workbook")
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


def _compare(options: argparse.Namespace) -> int:
    """The exit status is the baseline's. That a scenario has no plan is an answer, not a failure."""
    check_output(options.out, options.case)
    case, batch = load_case(options), Batch(cluster=options.cluster, workers=options.workers)
    return (_dependence if options.study == "dependence" else _comparison)(case, batch, options)


def _comparison(case: Case, batch: Batch, options: argparse.Namespace) -> int:
    if options.study == "scenarios" and case.tables[SCENARIOS.name].empty:
        print_problems([_NO_SCENARIOS])
    with watched() as control:
        comparison = (compare if options.study == "scenarios" else cost_of_decisions)(case, control, batch)
    _print_results_problems(comparison)
    if not options.json:
        _print_listing(tables.side_by_side(comparison), case.settings.currency, comparison.basis)
        _print_moves(comparison)
    return _conclude(options, case, comparison, comparison.baseline.status, partial(comparison_json, comparison))


def _dependence(case: Case, batch: Batch, options: argparse.Namespace) -> int:
    method = options.method or ("cheapest" if options.budget is None else "budget")
    with watched() as control:
        study = dependence(case, control, batch, method)
    _print_results_problems(study.losses)
    _print_results_problems(study.swings, with_baseline=False)
    if not options.json:
        _print_listing(tables.side_by_side(study.losses, "Case"), case.settings.currency, study.loss_notes)
        _print_listing(tables.tornado(study), case.settings.currency, study.swing_notes)
    return _conclude(options, case, study, study.losses.baseline.status, partial(dependence_json, study))


def add_stress(parser: argparse.ArgumentParser) -> None:
    """Solve a case, and see how its plan fares under uncertain demand."""
    parser.set_defaults(run=_stress)
    add_case(parser)
    parser.add_argument("--out", type=Path, metavar="BOOK.xlsx", help="write the comparison workbook")
    parser.add_argument("--spread", type=share, metavar="S", help="how far crisp demand may be out, as 0.2 or 20%%")
    parser.add_argument("--draws", type=int, default=Draws.count, metavar="N", help="how many draws [%(default)s]")
    parser.add_argument("--seed", type=int, default=Draws.seed, metavar="N", help="seed of the draws [%(default)s]")
    parser.add_argument("--shared", action="store_true", help="move all demand together, not independently")
    parser.add_argument("--steps", action="store_true", help="show what each step of caution costs and buys")
    add_solve_settings(parser)


def share(text: str) -> float:
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


def _stress(options: argparse.Namespace) -> int:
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
        print(tables.stress_overall(test, case).worded(settings.currency).iloc[0].to_string(), end="\n\n")
        _print_listing(tables.stress_by(test.by_product, case, brief=True), settings.currency)
        notes = (FIGURES_NOTE, *test.assumptions)
        _print_listing(tables.stress_by(test.by_outlet, case, brief=True), settings.currency, notes)
    return _conclude(options, widened, test, result.status, lambda: answer | stress_json(test))


def _steps(case: Case, draws: Draws, options: argparse.Namespace) -> int:
    with watched() as control:
        steps = caution_steps(case, control, draws=draws)
    status = steps.comparison.baseline.status
    _print_results_problems(steps.comparison)
    if not options.json:
        _print_listing(tables.caution(steps), case.settings.currency, steps.notes)
    return _conclude(options, steps.comparison.case, steps, status, lambda: {"status": status} | caution_json(steps))


def _conclude(
    options: argparse.Namespace, case: Case, study: Study, status: Status, as_json: Callable[[], dict[str, Any]]
) -> int:
    """Write the workbook and print the JSON, where they are wanted, and return the exit status."""
    failure = write_output(options.out, partial(comparison_workbook, case, study))
    print_problems(failure)
    if options.json:
        content = as_json()
        print_json(content | {"problems": [*content.get("problems", ()), *problems_json(failure)]})
    return EXIT_CODES["invalid" if failure else status]


def _print_listing(listing: Listing, currency: str, notes: Iterable[str] = ()) -> None:
    columns = []
    for header, cells in listing.worded(currency).items():
        lines = [str(header), *cells]
        pad = str.ljust if listing.measures[str(header)] == "text" else str.rjust
        columns.append([pad(line, max(map(len, lines))) for line in lines])
    print("\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True)), end="\n\n")
    if text := " ".join([*tables.marks_explained(listing), *notes]):
        print(textwrap.fill(text, _WIDTH), end="\n\n")


def _print_results_problems(comparison: Comparison, with_baseline: bool = True) -> None:
    for result in comparison.results[0 if with_baseline else 1 :]:
        print_problems(comparison.named_problems(result))


def _print_moves(comparison: Comparison) -> None:
    for name, *details in tables.what_moved(comparison).worded("").itertuples(index=False):
        print(name)
        for label, text in zip(("Changed", "Suppliers", "Freight"), details, strict=True):
            if text:
                print(textwrap.fill(f"{label}: {text}", _WIDTH, initial_indent="  ", subsequent_indent="    "))
