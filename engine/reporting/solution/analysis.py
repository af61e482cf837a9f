"""The sheets that explain the plan: where the money goes, and what other plans would cost."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import pandas as pd
from openpyxl.chart import Reference

from engine.plan.plan import Plan
from engine.reporting.charts import bar_chart, column_chart, curve_chart, fit_axis, label_axis
from engine.reporting.solution.sheets import Report, formats
from engine.reporting.workbook import BOLD, Block, put
from engine.solving.results.result import FrontierPoint
from engine.views.changes import describe_moves
from engine.views.costs import COST_TO_SERVE_BASIS, FREIGHT_BASIS, cost_by, cost_to_serve
from engine.views.headline import headline
from engine.views.listings import Columns, Listing, listing, titled
from engine.views.plan_listings import cost_listing
from engine.views.proof import proven_gap
from engine.wording import money

_FRONTIER: Columns = {
    "name": ("Plan", "text"),
    "cost": ("Cost", "money"),
    "extra": ("Over the cheapest", "small share"),
    "performance_share": ("Supplier performance", "small share"),
    "on_time": ("On-time", "share"),
    "acceptance": ("Acceptance", "share"),
    "gap": ("Proven within", "small share"),
    "moves": ("From the plan above, by", "text"),
}
_THIS_PLAN = "This plan"
_MOST_BARS = 40


def add_costs(report: Report, plan: Plan) -> None:
    settings, network = report.case.settings, report.case.network
    total = f"{money(plan.cost, settings.currency)} in all."
    for name, key, notes in ("costs", "product", [f"{total} {FREIGHT_BASIS}"]), ("costs by period", "period", [total]):
        costs = cost_by(network, plan, key)
        table = cost_listing(report.case, costs)
        block = report.add(name, f"Cost by {key}", table, notes)
        _add_totals(block, table)
        if 1 < block.rows <= _MOST_BARS:
            header, title = block.headers[1], titled(f"Cost by {key}", "money", settings)
            if key == "period":
                chart = column_chart(block, header, title, (20, 8))
                label_axis(chart.x_axis, "", "ddd d mmm")
            else:
                chart = bar_chart(block, header, title, costs["total"].max())
            block.sheet.add_chart(chart, f"A{block.bottom + 4}")
    served = cost_to_serve(network, plan)
    table = cost_listing(report.case, served)
    report.add("cost to serve", "Cost to serve each outlet and product", table, [f"{total} {COST_TO_SERVE_BASIS}"])


def _add_totals(block: Block, table: Listing) -> None:
    """After an empty row, so that sorting and filtering leave them alone."""
    put(block.sheet, block.bottom + 2, 1, "Total", BOLD)
    for header, format in formats(table).items():
        put(block.sheet, block.bottom + 2, block.column(header), table.frame[header].sum(), BOLD, format)


def add_frontier(report: Report, points: Sequence[FrontierPoint], plan: Plan | None) -> None:
    cheapest = points[0].plan
    moves = ["", *(describe_moves(before.plan, after.plan) for before, after in pairwise(points))]
    rows: list[dict[str, Any]] = [
        _figures(report, point.plan, cheapest) | {"name": f"Plan {at}", "gap": proven_gap(point.gap), "moves": move}
        for at, (point, move) in enumerate(zip(points, moves, strict=True), 1)
    ]
    table = listing(pd.DataFrame(rows), _FRONTIER, report.case.settings)
    note = "Each plan has better suppliers than the one above, and costs more."
    note += " Supplier performance is measured against demand, and the two rates against what is bought."
    block = report.add("frontier", "The trade-off between cost and supplier performance", table, [note])
    headers = dict(zip(_FRONTIER, block.headers, strict=True))
    own: list[dict[str, Any]] = [_figures(report, plan, cheapest) | {"name": _THIS_PLAN}] if plan else []
    for field, value in own[0].items() if own else ():
        format = formats(table).get(headers[field], "")
        put(block.sheet, block.bottom + 2, block.column(headers[field]), value, BOLD, format)
    if len(points) > 1:
        x, y = headers["cost"], headers["performance_share"]
        mark = [Reference(block.sheet, block.column(header), block.bottom + 2) for header in (x, y)]
        curve, names = (block.reference(x), block.reference(y)), ("Efficient plans", _THIS_PLAN)
        chart = curve_chart(curve, (mark[0], mark[1]) if own else None, names, "What better suppliers cost", (22, 9))
        for axis, field in (chart.x_axis, "cost"), (chart.y_axis, "performance_share"):
            fit_axis(axis, [row[field] for row in rows + own])
            label_axis(axis, headers[field], formats(table)[headers[field]])
        block.sheet.add_chart(chart, f"A{block.bottom + 4}")
        report.trade_off = chart


def _figures(report: Report, plan: Plan, cheapest: Plan) -> dict[str, Any]:
    figures = vars(headline(report.case.network, plan))
    extra = plan.cost / cheapest.cost - 1 if cheapest.cost else None
    return {field: figures[field] for field in _FRONTIER if field in figures} | {"extra": extra}
