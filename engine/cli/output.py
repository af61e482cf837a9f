"""The file that a command writes: refused early if it is bound to fail, and never at the cost of the answer or of
what was there before.
"""

import argparse
import io
import os
import sys
import tempfile
import zipfile
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from engine.cli.terminal import EXIT_CODES, print_json, print_problems
from engine.problems import FreshplanError, Problem
from engine.reporting.json import problems_json

_REPLACED = ".freshplan-replaced"
"""Its name is a hidden one, so that it is no part of a case, whether the folder around it is read or zipped."""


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
    """Write the file, if one is wanted. A failure is returned, so that the answer can still be printed."""
    try:
        if path:
            write(content(), path)
    except FreshplanError as error:
        return (Problem("error", str(error)),)
    return ()


def conclude(
    options: argparse.Namespace,
    failures: tuple[Problem, ...],
    others: Iterable[Problem],
    as_json: Callable[[], Mapping[str, object]],
    lines: Callable[[], Iterable[str]],
) -> int:
    """Print any `failures` to write, the other problems, and the answer as JSON or words. Returns the exit status."""
    print_problems(problems := (*failures, *others))
    if options.json:
        print_json({**as_json(), "problems": problems_json(problems)})
    else:
        print("\n".join(lines()))
    return EXIT_CODES["invalid"] if failures else 0


def write(content: bytes, path: Path) -> None:
    """Write a file, and keep a copy of any that it replaces without carrying it forward. Raises FreshplanError."""
    from engine.reporting.workbook import save

    kept = None
    try:
        if path.is_file() and not _carries_forward(earlier := path.read_bytes(), content):
            (path.parent / _REPLACED).mkdir(exist_ok=True)
            folder = tempfile.mkdtemp(prefix=f"{datetime.now():%Y-%m-%d-%H%M%S}-", dir=path.parent / _REPLACED)
            save(earlier, kept := Path(folder, path.name))
        save(content, path)
    except OSError as error:
        reason = f"no copy can be kept of what it holds ({error.strerror})"
        raise FreshplanError(f"Cannot replace {path}: {reason}. Choose another name.") from error
    except FreshplanError:
        if kept:
            with suppress(OSError):
                kept.unlink(missing_ok=True)
                os.removedirs(kept.parent)
        raise
    print(f"Wrote {path}" + (f". The file that it replaced is kept as {kept}" if kept else ""), file=sys.stderr)


def _carries_forward(earlier: bytes, later: bytes) -> bool:
    """Whether only results would be lost. It compares cells, since a case that is half filled in cannot be read.

    A workbook that another program has saved may hold formulas, notes and formats as well, so that one never is.
    """
    from engine.case.problem_log import ProblemLog
    from engine.case.schema import is_output_sheet
    from engine.reading.sources import open_tabs

    def inputs(content: bytes) -> dict[str, object]:
        tabs = open_tabs([("book.xlsx", content)], lambda _, title: not is_output_sheet(title), log := ProblemLog())
        log.raise_if_failed()
        return {tab.name: tab.rows for tab in tabs if not is_output_sheet(tab.name)}

    if earlier in (b"", later):
        return True
    with suppress(Exception):  # A file can fail to be a workbook in too many ways to list, and then it is kept.
        writers = {zipfile.ZipFile(io.BytesIO(content)).read("docProps/app.xml") for content in (earlier, later)}
        return len(writers) == 1 and bool(before := inputs(earlier)) and before.items() <= inputs(later).items()
    return False
