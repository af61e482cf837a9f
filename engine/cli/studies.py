"""What `compare` and `stress` share: tables and notes for the terminal, and the comparison workbook."""

import argparse
import textwrap
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from engine.analysis.what_if.comparison import Comparison
from engine.case.case import Case
from engine.cli.output import write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.reporting.comparison.tables import marks_explained, what_moved
from engine.reporting.comparison.workbook import Study, comparison_workbook
from engine.reporting.json import problems_json
from engine.solving.results.result import Status
from engine.views.listings import Listing

_WIDTH = 110


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="BOOK.xlsx", help="write the comparison workbook")


def conclude(
    options: argparse.Namespace, case: Case, study: Study, status: Status, as_json: Callable[[], dict[str, Any]]
) -> int:
    """Write the workbook and print the JSON, where they are wanted, and return the exit status."""
    failure = write_output(options.out, partial(comparison_workbook, case, study))
    print_problems(failure)
    if options.json:
        content = as_json()
        print_json(content | {"problems": [*content.get("problems", ()), *problems_json(failure)]})
    return EXIT_CODES["invalid" if failure else status]


def print_listing(listing: Listing, currency: str, notes: Iterable[str] = ()) -> None:
    columns = []
    for header, cells in listing.worded(currency).items():
        lines = [str(header), *cells]
        pad = str.ljust if listing.measures[str(header)] == "text" else str.rjust
        columns.append([pad(line, max(map(len, lines))) for line in lines])
    print("\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True)), end="\n\n")
    if text := " ".join([*marks_explained(listing), *notes]):
        print(textwrap.fill(text, _WIDTH), end="\n\n")


def print_results_problems(comparison: Comparison, with_baseline: bool = True) -> None:
    for result in comparison.results[0 if with_baseline else 1 :]:
        print_problems(comparison.named_problems(result))


def print_moves(comparison: Comparison) -> None:
    for name, *details in what_moved(comparison).worded("").itertuples(index=False):
        print(name)
        for label, text in zip(("Changed", "Suppliers", "Freight"), details, strict=True):
            if text:
                print(textwrap.fill(f"{label}: {text}", _WIDTH, initial_indent="  ", subsequent_indent="    "))
