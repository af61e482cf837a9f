"""Score suppliers for punctuality and quality from a delivery export."""

import argparse
import math
from functools import partial
from pathlib import Path

from engine.cli.output import check_output, write_output
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.history.scores import TRIPLES, Scores, score
from engine.problems import FreshplanError, Problem
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from engine.reporting.history import scores_json, scores_workbook
from engine.reporting.json import problems_json
from engine.wording import percent

NO_ANSWER: dict[str, object] = {"scores": []}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    columns = "Supplier, Due, Received and maybe Product, Quantity and Rejected"
    parser.add_argument("deliveries", nargs="+", type=Path, metavar="DELIVERIES", help=columns)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="SCORES.xlsx", help="write the sheets On-time and Acceptance")
    parser.add_argument("--into", nargs="+", type=Path, metavar="CASE", help="write this case with its Offers scored")


def run(options: argparse.Namespace) -> int:
    if options.into and not options.out:
        raise FreshplanError("--into writes a workbook. Name it with --out.")
    check_output(options.out, [*options.deliveries, *(options.into or [])])
    scores = score(options.deliveries)
    content = partial(scores_workbook, scores)
    unmatched: tuple[Problem, ...] = ()
    if options.into:
        case = read_case(options.into)
        _, unmatched = scores.in_names_of(case)
        content = partial(case_workbook, scores.apply(case))
    failures = write_output(options.out, content)
    problems = (*failures, *unmatched, *scores.problems)
    print_problems(problems)
    if options.json:
        print_json(scores_json(scores) | {"problems": problems_json(problems)})
    else:
        print("\n".join(_summary(scores)))
    return EXIT_CODES["invalid"] if failures else 0


def _summary(scores: Scores) -> list[str]:
    rows = scores.table.to_dict("records")
    names = [f"  {row['product']}" if row["product"] else row["supplier"] for row in rows]
    width = max(map(len, names))
    lines = [f"{'':{width}}  Deliveries  {'On time (90% range)':26}Acceptance (90% range)"]
    for name, row in zip(names, rows, strict=True):
        on_time, acceptance = (_with_range(*(row[field] for field in triple)) for triple in TRIPLES)
        lines.append(f"{name:{width}}  {row['deliveries']:>10,}  {on_time:26}{acceptance}")
    return lines


def _with_range(low: float, likely: float, high: float) -> str:
    return "not known" if math.isnan(likely) else f"{percent(likely)} ({percent(low)} to {percent(high)})"
