"""The `freshplan` command. Each subcommand is a module with `add_arguments` and `run`."""

import argparse
import os
import sys
import threading
import time
from collections.abc import Sequence
from importlib import metadata

from engine.cli import app, check, compare, frontier, solve, stress, template
from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.problems import CaseError, FreshplanError, Problem
from engine.reporting.json import refusal_json

COMMANDS = {
    "app": app,
    "template": template,
    "check": check,
    "solve": solve,
    "frontier": frontier,
    "compare": compare,
    "stress": stress,
}
INTERRUPTED = 130


def run(arguments: Sequence[str], began: float | None = None) -> int:
    """Run a command and return its exit status. Its time limit counts from `began`, on the monotonic clock."""
    options = _parser().parse_args(arguments or ["app"])
    options.began = time.monotonic() if began is None else began
    try:
        return int(COMMANDS[options.command].run(options))
    except FreshplanError as error:
        problems = error.problems if isinstance(error, CaseError) else (Problem("error", str(error)),)
        print_problems(problems)
        if getattr(options, "json", False):
            print_json(refusal_json("invalid", problems))
        return EXIT_CODES["invalid"]
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        status = run(sys.argv[1:], began=time.monotonic() - time.process_time())
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)
    if any(thread.name == "highs" for thread in threading.enumerate()):
        os._exit(status)  # HiGHS was told to stop and has not noticed yet. Its answer is no longer wanted.
    sys.exit(status)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="freshplan",
        description="What to buy, from whom, and how to ship it. With no command, opens the dashboard.",
        epilog="Exit status: 0 a plan or a clean check, 2 bad input, 3 no plan exists or the goals are unreachable, "
        "4 none found in time.",
    )
    parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        command.add_arguments(
            commands.add_parser(name, help=command.__doc__, description=command.__doc__, allow_abbrev=False)
        )
    return parser


def _version() -> str:
    try:
        return f"freshplan {metadata.version('freshplan')}"
    except metadata.PackageNotFoundError:
        return "freshplan (not installed)"
