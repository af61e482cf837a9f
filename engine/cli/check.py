"""List a case's problems without solving it."""

import argparse

from engine.cli.options import add_case, load_case
from engine.cli.terminal import print_json, print_problems
from engine.reporting.json import problems_json


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_case(parser)


def run(options: argparse.Namespace) -> int:
    case = load_case(options)
    problems = case.warnings + case.network.warnings
    print_problems(problems)
    if options.json:
        print_json({"status": "ok", "problems": problems_json(problems)})
    return 0
