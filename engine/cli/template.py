"""Write an empty case to fill in."""

import argparse
import sys
from pathlib import Path

from engine.cli.output import check_output
from engine.problems import FreshplanError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("out", type=Path, metavar="OUT.xlsx")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def run(options: argparse.Namespace) -> int:
    from engine.reporting.template import template
    from engine.reporting.workbook import save

    check_output(options.out, [])
    content = template()
    if options.out.exists() and options.out.stat().st_size and not options.force:
        raise FreshplanError(f"{options.out} exists, and may hold your data. Choose another name, or add --force.")
    save(content, options.out)
    print(f"Wrote {options.out}", file=sys.stderr)
    return 0
