"""The arguments that several commands share, and the case that they describe."""

import argparse
import threading
import time
from concurrent.futures import Future
from pathlib import Path

from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS, SETTINGS, Settings
from engine.problems import CaseError, OutOfTimeError, Problem
from engine.reading import read_case

SEARCH_FLAGS = ("rules", "solver", "gap", "time_limit")
GOAL_FLAGS = ("method", "cost_weight", "budget")
_LEEWAY = 1.0
_LONGEST_READ = 3600.0


def add_case(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("case", nargs="+", type=Path, metavar="CASE", help="workbooks, CSV files, a folder or a zip")
    parser.add_argument(
        "--add-up", action="store_true", help="add up Demand rows that repeat an outlet, product and period"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_settings(parser: argparse.ArgumentParser, fields: tuple[str, ...]) -> None:
    """A flag for each of these settings, which overrides the Settings sheet."""
    for field in fields:
        setting, default = SETTINGS[field], getattr(Settings(), field)
        parser.add_argument(
            "--" + field.replace("_", "-"),
            type=str.lower if setting.choices else setting.type,
            metavar="|".join(setting.choices) or "N",
            help=setting.help + ("" if default is None else f" [{default}]"),
        )


def add_solve_settings(parser: argparse.ArgumentParser) -> None:
    add_settings(parser, GOAL_FLAGS)
    parser.add_argument(
        "--levels",
        nargs=len(LEVEL_FIELDS),
        type=level,
        metavar=tuple(SETTINGS[field].symbol for field in LEVEL_FIELDS),
        help="Cost aspiration and tolerance, then performance aspiration and tolerance. "
        "Any may be 'auto', and performance may be a percentage, such as 97%%.",
    )
    add_settings(parser, ("uncertain_demand", "caution", *SEARCH_FLAGS))


class Percentage(float):
    """A level that was typed as a share of a perfect performance."""


def level(text: str) -> float | None:
    if text.lower() == "auto":
        return None
    return Percentage(text[:-1]) if text.endswith("%") else float(text)


def load_case(options: argparse.Namespace) -> Case:
    """The case, with the flags laid over its settings."""
    changes = {field: value for field in SETTINGS if (value := getattr(options, field, None)) is not None}
    if "budget" in changes:
        changes.setdefault("method", "budget")
    case = read_case(options.case, add_up=options.add_up)
    if levels := getattr(options, "levels", None):
        ruled = case.with_settings(rules=changes.get("rules", case.settings.rules))
        changes |= {field: _level_in(ruled, field, typed) for field, typed in zip(LEVEL_FIELDS, levels, strict=True)}
    return case.with_settings(**changes)


def _level_in(case: Case, field: str, typed: float | None) -> float | None:
    if not isinstance(typed, Percentage):
        return typed
    if field.startswith("cost"):
        message = f"--levels gives {typed:g}% for {SETTINGS[field].name}. Give an amount of money, or 'auto'."
        raise CaseError([Problem("error", message)])
    return typed / 100 * 2 * case.network.slots


def load_case_in_time(options: argparse.Namespace) -> Case:
    """The same, giving up on a case that takes longer to read than `--time-limit` allows the whole command."""
    if options.time_limit is None or not 0 <= options.time_limit < _LONGEST_READ:
        return load_case(options)
    reading: Future[Case] = Future()

    def read() -> None:
        try:
            reading.set_result(load_case(options))
        except Exception as error:
            reading.set_exception(error)

    threading.Thread(target=read, daemon=True).start()
    try:
        return reading.result(max(options.began + options.time_limit - time.monotonic(), 0) + _LEEWAY)
    except TimeoutError:
        raise OutOfTimeError("The time limit ran out while the case was being read. Allow more time.") from None
