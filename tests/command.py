"""Run the `freshplan` command inside the test's own process."""

import contextlib
import io
import json
from pathlib import Path

from engine import cli

ROOT = Path(__file__).resolve().parents[1]
FISH, FISH_PAPER = (ROOT / "sample_data" / f"{name}.xlsx" for name in ("fish", "fish_paper"))


def run(*arguments):
    """The exit status, standard output and standard error."""
    out, err = io.StringIO(), io.StringIO()
    with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
        status = cli.run([str(argument) for argument in arguments])
    return status, out.getvalue(), err.getvalue()


def run_json(*arguments):
    status, out, _ = run(*arguments, "--json")
    return status, json.loads(out)
