"""`forecast` and `score`: from exports of sales and deliveries to the figures of a case."""

import argparse
import math
from collections.abc import Callable
from functools import partial
from pathlib import Path

from engine.case.defaults import crisp
from engine.cli.output import check_output, conclude, write_output
from engine.history.demand import awaits_periods, replaced_figures, with_demand
from engine.history.forecast import Forecast, forecast
from engine.history.model import SIDES
from engine.history.sales import STEPS, in_words, series_name
from engine.history.scores import TRIPLES, Scores, score
from engine.problems import FreshplanError, Problem
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from engine.reporting.history import demand_template, demand_workbook, forecast_json, scores_json, scores_workbook
from engine.wording import counted, number, percent

_MOST_LINES = 30


def add_columns(parser: argparse.ArgumentParser) -> None:
    about = "say which column of the export is which, as in Product=Description. Outlet= reads none as Outlet"
    parser.add_argument("--column", action="append", default=[], type=_choice, metavar="NAME=HEADER", help=about)


def _choice(text: str) -> tuple[str, str | None]:
    name, sign, header = text.partition("=")
    if not sign:
        raise argparse.ArgumentTypeError("write it like Product=Description")
    return name.strip(), header.strip() or None


def add_forecast(parser: argparse.ArgumentParser) -> None:
    """Forecast low, likely and high demand from a sales export."""
    parser.set_defaults(run=_forecast, no_answer={"by": None, "demand": [], "series": [], "backtest": None})
    parser.add_argument("sales", nargs="+", type=Path, metavar="SALES", help="Date, Product, Quantity and maybe Outlet")
    add_columns(parser)
    parser.add_argument("--periods", type=int, metavar="N", help="how many days, weeks or months to forecast")
    parser.add_argument("--by", type=str.lower, choices=STEPS, help="the length of a period [that of the history]")
    parser.add_argument("--country", default="", help="take its public holidays as events, such as GB or DE-BY")
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="DEMAND.xlsx", help="write a Demand sheet")
    whole = parser.add_mutually_exclusive_group()
    whole.add_argument("--into", nargs="+", type=Path, metavar="CASE", help="write this case with its Demand forecast")
    whole.add_argument("--template", action="store_true", help="write the template with the forecast filled in")


def _forecast(options: argparse.Namespace) -> int:
    if (options.into or options.template) and not options.out:
        raise FreshplanError("--into and --template write a workbook. Name it with --out.")
    check_output(options.out, [*options.sales, *(options.into or [])])
    case = read_case(options.into) if options.into else None
    if options.periods is None and (case is None or awaits_periods(case)):
        raise FreshplanError("Say how far to forecast, such as --periods 14.")
    if case and options.country:
        case = case.with_settings(country=options.country)
    country = case.settings.country if case else options.country
    periods = 1 if options.periods is None else options.periods
    found = forecast(options.sales, periods, options.by, country=country, columns=dict(options.column))
    content: Callable[[], bytes] = partial(demand_workbook, found.demand)
    if options.template:
        content = partial(demand_template, found.demand, country)
    notes: tuple[Problem, ...] = ()
    if case:
        found = found.for_case(case)
        notes = replaced_figures(case, found.demand)
        content = partial(case_workbook, with_demand(case, found.demand))
    elif options.out and not options.template and found.demand["outlet"].isna().all():
        message = "The history names no outlet, so the workbook says All. In a case with several, name the right one."
        notes = (Problem("warning", message),)
    failures = write_output(options.out, content)
    return conclude(
        options, failures, notes + found.problems, lambda: forecast_json(found), lambda: _demand_lines(found)
    )


def _demand_lines(found: Forecast) -> list[str]:
    """Every period of a small forecast, and otherwise each series' total."""
    sales, rows = found.model.sales, found.demand
    rows = rows.assign(
        name=[series_name(*pair) for pair in zip(rows["outlet"], rows["product"], strict=True)],
        planned=crisp(*(rows[side].to_numpy() for side in SIDES)),
    )
    lines = [
        f"Forecast for {counted(rows['period'].nunique(), 'period')} from {in_words(found.starts[0])}, "
        f"from {counted(sales.length, sales.step)} of history.",
        "",
    ]
    width = min(rows["name"].str.len().max(), 50)
    if len(rows) <= 2 * _MOST_LINES:
        lines.append(f"{'':{width}}  {'Period':12}{'Low':>10}{'Likely':>10}{'High':>10}")
        for row in rows.to_dict("records"):
            lines.append(f"{row['name']:{width}}  {row['period']:12}" + "".join(f"{number(row[s]):>10}" for s in SIDES))
    else:
        totals = rows.groupby("name", sort=False)["planned"].sum()
        lines.append(f"{'':{width}}  {'Total':>10}")
        lines += [f"{name:{width}}  {number(round(total, 1)):>10}" for name, total in totals.head(_MOST_LINES).items()]
        lines += [f"and {len(totals) - _MOST_LINES:,} more"] if len(totals) > _MOST_LINES else []
        lines.append("Add --out or --json for each period's low, likely and high.")
    return [*lines, "", *found.backtest.sentences()]


def add_score(parser: argparse.ArgumentParser) -> None:
    """Score suppliers for punctuality and quality from a delivery export."""
    parser.set_defaults(run=_score, no_answer={"scores": []})
    columns = "Supplier, Due, Received and maybe Product, Quantity and Rejected"
    parser.add_argument("deliveries", nargs="+", type=Path, metavar="DELIVERIES", help=columns)
    add_columns(parser)
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument("--out", type=Path, metavar="SCORES.xlsx", help="write the sheets On-time and Acceptance")
    parser.add_argument("--into", nargs="+", type=Path, metavar="CASE", help="write this case with its Offers scored")


def _score(options: argparse.Namespace) -> int:
    if options.into and not options.out:
        raise FreshplanError("--into writes a workbook. Name it with --out.")
    check_output(options.out, [*options.deliveries, *(options.into or [])])
    scores = score(options.deliveries, columns=dict(options.column))
    content = partial(scores_workbook, scores)
    unmatched: tuple[Problem, ...] = ()
    if options.into:
        case = read_case(options.into)
        _, unmatched = scores.in_names_of(case)
        content = partial(case_workbook, scores.apply(case))
    failures = write_output(options.out, content)
    problems = unmatched + scores.problems
    return conclude(options, failures, problems, lambda: scores_json(scores), lambda: _score_lines(scores))


def _score_lines(scores: Scores) -> list[str]:
    rows = scores.table.to_dict("records")
    names = [f"  {row['product']}" if row["product"] else row["supplier"] for row in rows]
    width = max(map(len, names))
    lines = [f"{'':{width}}  Deliveries  {'On time (90% range)':26}Acceptance (90% range)"]
    for name, row in zip(names, rows, strict=True):
        on_time, acceptance = (_with_range(*(row[field] for field in triple)) for triple in TRIPLES)
        lines.append(f"{name:{width}}  {row['deliveries']:>10,}  {on_time:26}{acceptance}")
    return lines


def _with_range(low: float, likely: float, high: float) -> str:
    return "not known" if math.isnan(likely) else f"{percent(likely)} ({percent(low)} to {percent(high)})"
