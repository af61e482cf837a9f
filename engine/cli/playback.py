"""`replay`: would this have made money?"""

import argparse
from functools import partial
from pathlib import Path

from engine.cli.history import add_columns
from engine.cli.options import GOAL_FLAGS, add_case, add_settings, load_case
from engine.cli.output import check_output, conclude, write_output
from engine.cli.terminal import watched
from engine.history.sales import read_sales
from engine.playback.replay import Replay, replay
from engine.playback.report import policy_listing, replay_json, replay_workbook
from engine.reading.history.tables import Reading


def add_replay(parser: argparse.ArgumentParser) -> None:
    """Play the end of a sales history on a case's terms, beside a rule of thumb and your own orders."""
    parser.set_defaults(run=_replay, no_answer={"verdict": None, "periods": [], "policies": [], "by_period": []})
    add_case(parser)
    columns = "Date, Product, Quantity and maybe Outlet"
    parser.add_argument("--history", nargs="+", type=Path, required=True, metavar="SALES", help=columns)
    add_columns(parser)
    parser.add_argument("--periods", type=int, required=True, metavar="N", help="how many of its last periods to play")
    parser.add_argument("--orders", type=Path, metavar="MINE", help="your own orders, with their dates of arrival")
    parser.add_argument("--out", type=Path, metavar="BOOK.xlsx", help="write a workbook with a chart")
    add_settings(parser, (*GOAL_FLAGS[:2], "uncertain_demand", "solver", "gap", "time_limit"))


def _replay(options: argparse.Namespace) -> int:
    check_output(options.out, [*options.case, *options.history, *filter(None, [options.orders])])
    case = load_case(options)
    sales = read_sales(options.history, Reading(dict(options.column)))
    with watched() as control:
        played = replay(case, sales, options.periods, options.orders, control)
    if not played.periods:
        raise KeyboardInterrupt
    failures = write_output(options.out, partial(replay_workbook, played))
    return conclude(options, failures, played.problems, partial(replay_json, played), partial(_lines, played))


def _lines(played: Replay) -> list[str]:
    table = policy_listing(played).worded(played.settings.currency).to_string(index=False)
    span = f"{'Stopped early. ' if played.stopped else ''}From {played.periods[0]} to {played.periods[-1]}."
    return [played.verdict, span, "", table]
