"""The workbook that a command writes: refused early if it is bound to fail, and never at the cost of the answer."""

import sys
from collections.abc import Callable
from pathlib import Path

from engine.problems import FreshplanError, Problem


def check_output(path: Path | None, inputs: list[Path]) -> None:
    """Refuse, before any long work, an output file that is bound to fail or would replace an input."""
    if path is None:
        return
    if path.suffix.lower() != ".xlsx":
        raise FreshplanError(f"Cannot write {path}: the output is an Excel workbook. End its name with .xlsx.")
    if not path.parent.is_dir():
        raise FreshplanError(f"Cannot write {path}: there is no folder {path.parent}. Create it, or choose another.")
    if path.exists() and any(source.exists() and path.samefile(source) for source in inputs):
        raise FreshplanError(f"Cannot write {path}: it is the case itself. Choose another name.")


def write_output(path: Path | None, content: Callable[[], bytes]) -> tuple[Problem, ...]:
    """Write the workbook, if one is wanted. A failure is returned, so that the answer can still be printed."""
    if path is None:
        return ()
    from engine.reporting.workbook import save

    try:
        save(content(), path)
    except FreshplanError as error:
        return (Problem("error", str(error)),)
    print(f"Wrote {path}", file=sys.stderr)
    return ()
