"""Results as plain dictionaries and lists, ready to be written as JSON."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import asdict
from operator import itemgetter
from typing import Any

import pandas as pd

from engine.plan.plan import Plan, rounded
from engine.problems import Problem
from engine.solving.results.result import Frontier, Result

_TABLES = ("orders", "moves", "shipments", "freight", "deliveries", "stock", "shortages", "expired")
_FIGURES = ("cost", "cost_parts", "performance", "performance_share", "demand_served")
_GOALS = ("method", "alpha", "memberships", "levels", "gap", "alpha_bound", "performance_bound", "expected")


def problems_json(problems: Iterable[Problem]) -> list[dict[str, str]]:
    return [
        {"severity": problem.severity, "message": problem.message}
        | {part: text for part, text in asdict(problem.place).items() if text}
        for problem in problems
    ]


def refusal_json(status: str, problems: Iterable[Problem]) -> dict[str, Any]:
    """Every key of a result, for when there is no plan to fill them."""
    blanks: dict[str, Any] = dict.fromkeys(_FIGURES + _GOALS) | {table: [] for table in _TABLES}
    return {"status": status} | blanks | {"problems": problems_json(problems)}


def result_json(result: Result) -> dict[str, Any]:
    content = refusal_json(result.status, result.problems)
    content |= {key: getattr(result, key) for key in _GOALS}
    content |= {key: asdict(content[key]) for key in ("memberships", "levels", "expected") if content[key]}
    if plan := result.plan:
        share = result.case.network.performance_share(plan.performance)
        content |= zip(_FIGURES, (plan.cost, dict(plan.cost_parts), plan.performance, share, plan.served), strict=True)
        content |= {table: rows.to_dict("records") for table, rows in _tables(plan).items()}
        content["freight"] = _with_vehicles(content["freight"], plan)
    return content


def _tables(plan: Plan) -> dict[str, pd.DataFrame]:
    """The moves over all batches, and each site under a key that suits any kind, beside the paper's."""
    keys = ["product", "from", "to", "period", "from_type", "to_type"]
    moves = plan.moves.groupby(keys, sort=False, as_index=False)[["quantity"]].sum()
    ends = {"from": plan.freight["processing_point"], "to": plan.freight["distribution_centre"]}
    return {table: getattr(plan, table) for table in _TABLES} | {
        "orders": plan.orders.assign(site=plan.orders["processing_point"]),
        "moves": moves.assign(quantity=rounded(moves["quantity"].to_numpy(float))),
        "freight": plan.freight.assign(**ends),
    }


def _with_vehicles(loads: list[dict[str, Any]], plan: Plan) -> list[dict[str, Any]]:
    """Each load with its number of trucks of each kind, by name."""
    lane_of = itemgetter("processing_point", "distribution_centre", "from_type", "to_type", "period")
    kinds: dict[tuple[str, ...], dict[str, int]] = defaultdict(dict)
    for row in plan.vehicles.to_dict("records"):
        kinds[lane_of(row)][row["vehicle"]] = row["trucks"]
    return [load | {"vehicles": kinds[lane_of(load)]} for load in loads]


def frontier_json(frontier: Frontier) -> dict[str, Any]:
    plans = [
        {"cost": point.plan.cost, "performance": point.plan.performance, "gap": point.gap} for point in frontier.points
    ]
    return {"status": frontier.status, "plans": plans, "problems": problems_json(frontier.problems)}


def records_json(frame: pd.DataFrame) -> list[dict[Any, Any]]:
    return frame.astype(object).where(frame.notna(), None).to_dict("records")
