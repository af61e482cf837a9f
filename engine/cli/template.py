"""Write an empty case to fill in."""

import argparse
from pathlib import Path

from engine.cli.output import check_output, write
from engine.problems import FreshplanError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT.xlsx")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(options: argparse.Namespace) -> int:
    from engine.reporting.template import template

    check_output(options.out, [])
    if options.out.exists() and options.out.stat().st_size and not options.force:
        raise FreshplanError(f"{options.out} exists, and may hold your data. Choose another name, or add --force.")
    write(template(), options.out)
    return 0
