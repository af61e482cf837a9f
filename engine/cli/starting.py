"""`app` and `template`: the two ways to start without a case. Opening the dashboard imports nothing heavy."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

from engine.problems import FreshplanError

_PACKAGE = Path(__file__).resolve().parents[1]


def add_app(parser: argparse.ArgumentParser) -> None:
    """Open the dashboard in a browser."""
    parser.set_defaults(run=_app)
    parser.add_argument("--port", type=int, metavar="N", help="the port to serve on [8501, or the next free one]")


def _app(options: argparse.Namespace) -> int:
    """A wheel carries app.py inside the package, and a checkout keeps it beside it."""
    packaged = _PACKAGE / "_dashboard" / "app.py"
    script = packaged if packaged.exists() else _PACKAGE.parent / "app.py"
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(script)]
    if options.port is not None:
        command += ["--server.port", str(options.port)]
    if os.name == "posix":
        os.execv(sys.executable, command)  # The server takes this process's place, so that a signal reaches it.
    return subprocess.call(command)


def add_template(parser: argparse.ArgumentParser) -> None:
    """Write an empty case to fill in."""
    parser.set_defaults(run=_template)
    parser.add_argument("out", type=Path, metavar="OUT.xlsx")
    parser.add_argument("--force", action="store_true", help="replace the file if it exists")


def _template(options: argparse.Namespace) -> int:
    from engine.cli.output import check_output, write
    from engine.reporting.template import template

    check_output(options.out, [])
    if options.out.exists() and options.out.stat().st_size and not options.force:
        raise FreshplanError(f"{options.out} exists, and may hold your data. Choose another name, or add --force.")
    write(template(), options.out)
    return 0
