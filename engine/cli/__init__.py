"""The `freshplan` command. A subcommand's `add_NAME` declares its arguments and its `run`. The docstring is its help.

One whose JSON is not a plan's also sets `no_answer`: its keys, as they are printed when the input is refused.
"""

import argparse
import gc
import os
import sys
import threading
import time
from collections.abc import Sequence
from importlib import import_module, metadata

from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.problems import CaseError, FreshplanError, OutOfTimeError, Problem, hide_python_warnings

_MODULES = {
    "starting": ("app", "template"),
    "solving": ("check", "solve", "frontier"),
    "weekly": ("orders", "roll"),
    "studies": ("compare", "stress"),
    "history": ("forecast", "score"),
    "playback": ("replay",),
}
COMMANDS = {name: module for module, names in _MODULES.items() for name in names}
INTERRUPTED = 130


def run(arguments: Sequence[str], began: float | None = None) -> int:
    """Run a command and return its exit status. Its time limit counts from `began`, on the monotonic clock."""
    arguments = arguments or ["app"]
    options = argparse.Namespace(no_answer=None)
    try:
        _parser(arguments[0]).parse_args(arguments, options)
        options.began = time.monotonic() if began is None else began
        return int(options.run(options))
    except FreshplanError as error:
        from engine.reporting.json import problems_json, refusal_json

        status = "no_plan" if isinstance(error, OutOfTimeError) else "invalid"
        problems = error.problems if isinstance(error, CaseError) else (Problem("error", str(error)),)
        print_problems(problems)
        if "--json" in arguments and options.no_answer:
            print_json({"status": status} | options.no_answer | {"problems": problems_json(problems)})
        elif "--json" in arguments:
            print_json(refusal_json(status, problems))
        return EXIT_CODES[status]
    except MemoryError:
        print("error: The machine ran out of memory. Try a smaller case, or a shorter history.", file=sys.stderr)
        return EXIT_CODES["invalid"]
    except KeyboardInterrupt:
        print("Stopped.", file=sys.stderr)
        return INTERRUPTED


def main() -> None:
    gc.set_threshold(100_000)  # Start-up makes many objects and next to no garbage.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # Its own takes 1 GB of a capped address space.
    hide_python_warnings()
    for stream in (sys.stdout, sys.stderr):
        stream.reconfigure(errors="backslashreplace")  # type: ignore[union-attr]
    try:
        status = run(sys.argv[1:], began=time.monotonic() - time.process_time())
        sys.stdout.flush()
    except BrokenPipeError:
        os._exit(0)
    if any(thread.name == "highs" for thread in threading.enumerate()):
        os._exit(status)  # HiGHS was told to stop and has not noticed yet. Its answer is no longer wanted.
    gc.freeze()  # Nor is there any point in looking for garbage on the way out.
    sys.exit(status)


def _parser(wanted: str) -> argparse.ArgumentParser:
    """Only the wanted command's module is imported, since importing takes longer than solving a small case."""
    parser = argparse.ArgumentParser(
        prog="freshplan",
        description="What to buy, from whom, and how to ship it. With no command, opens the dashboard.",
        epilog="Exit status: 0 a plan or a clean check, 2 bad input, 3 no plan exists or the goals are unreachable, "
        "4 none found in time.",
    )
    if wanted not in COMMANDS:
        parser.add_argument("--version", action="version", version=_version())
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in [wanted] if wanted in COMMANDS else COMMANDS:
        add = getattr(import_module(f"engine.cli.{COMMANDS[name]}"), f"add_{name}")
        add(commands.add_parser(name, help=add.__doc__, description=add.__doc__, allow_abbrev=False))
    return parser


def _version() -> str:
    try:
        return f"freshplan {metadata.version('freshplan')}"
    except metadata.PackageNotFoundError:
        return "freshplan (not installed)"
