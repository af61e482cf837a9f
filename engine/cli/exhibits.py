"""What `compare` and `stress` share: tables and notes for the terminal, and the comparison workbook."""

import argparse
import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

from engine.analysis.what_if.comparison import Comparison
from engine.case.case import Case
from engine.cli.terminal import print_problems
from engine.reporting.comparison.tables import Exhibit, what_moved
from engine.reporting.comparison.workbook import Study, comparison_workbook
from engine.reporting.workbook import save

_WIDTH = 110


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--out", type=Path, metavar="BOOK.xlsx", help="write the comparison workbook")


def write_output(path: Path | None, case: Case, study: Study) -> None:
    if path:
        save(comparison_workbook(case, study), path)
        print(f"Wrote {path}", file=sys.stderr)


def print_exhibit(exhibit: Exhibit, currency: str, notes: Iterable[str] = ()) -> None:
    columns = []
    for header, cells in exhibit.worded(currency).items():
        lines = [str(header), *cells]
        pad = str.ljust if exhibit.kinds[str(header)] == "text" else str.rjust
        columns.append([pad(line, max(map(len, lines))) for line in lines])
    print("\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True)), end="\n\n")
    if text := " ".join([*exhibit.notes, *notes]):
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
