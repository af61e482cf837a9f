"""Open the dashboard in a browser."""

import argparse
import os
import subprocess
import sys
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parents[1]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="the port to serve on [8501, or the next free one]")


def script() -> Path:
    """app.py, which a wheel carries inside the package and a checkout keeps beside it."""
    packaged = _PACKAGE / "_dashboard" / "app.py"
    return packaged if packaged.exists() else _PACKAGE.parent / "app.py"


def run(options: argparse.Namespace) -> int:
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(script())]
    if options.port is not None:
        command += ["--server.port", str(options.port)]
    if os.name == "posix":
        os.execv(sys.executable, command)  # The server takes this process's place, so that a signal reaches it.
    return subprocess.call(command)
