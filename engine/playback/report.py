"""A replay as a table, as JSON and as a workbook."""

from typing import Any

from engine.playback.replay import NAMES, Replay
from engine.reporting.charts import column_chart
from engine.reporting.json import records_json
from engine.reporting.workbook import BOLD, NOTE, PERCENT, TITLE, Book, number_format, put, put_table, set_widths
from engine.views.listings import Columns, Listing, listing, without

_COLUMNS: Columns = {
    "name": ("Way of ordering", "text"),
    "margin": ("Margin", "money"),
    "sales": ("Sales", "money"),
    "cost": ("Cost with lost sales", "money"),
    "fill_rate": ("Demand met", "share"),
    "waste_share": ("Waste", "share"),
    "waste_cost": ("Cost of waste", "money"),
}


def policy_listing(replay: Replay, by_period: bool = False) -> Listing:
    rows = replay.by_period if by_period else replay.policies
    columns = _COLUMNS if replay.measure == "margin" else without(_COLUMNS, "margin", "sales")
    first: Columns = {"period": (replay.by.title(), "period")} if by_period else {}
    return listing(rows.assign(name=rows["name"].map(NAMES)), {**first, **columns}, replay.settings)


def gain_name(rival: str) -> str:
    return f"Gain or loss against {NAMES[rival].lower()}"


def replay_json(replay: Replay) -> dict[str, Any]:
    return {
        "status": "stopped" if replay.stopped else "ok",
        "verdict": replay.verdict,
        "periods": list(replay.periods),
        "policies": records_json(replay.policies),
        "by_period": records_json(replay.by_period),
    }


def replay_workbook(replay: Replay) -> bytes:
    """The verdict with its charts, the running totals that those show, and every period."""
    book, totals, periods = Book(), policy_listing(replay), policy_listing(replay, by_period=True)
    sheet = book.sheet("Replay")
    set_widths(sheet, (22, *[24] * len(_COLUMNS)))
    put(sheet, 1, 1, f"Replay: {replay.settings.name}".removesuffix(": "), TITLE)
    put(sheet, 2, 1, replay.verdict, BOLD)
    top = put_table(sheet, totals.frame, 4, _formats(totals)).bottom + 2
    for row, problem in enumerate(replay.problems, top):
        put(sheet, row, 1, str(problem), NOTE)

    names = {rival: gain_name(rival) for rival in replay.gains.columns}
    gains, when = replay.gains.rename(columns=names), replay.by.title()
    formats = dict.fromkeys(names.values(), number_format(2))
    block = book.table("Gain so far", gains.rename_axis(when).reset_index(), formats)
    for at, name in enumerate(names.values()):
        chart = column_chart(block, name, f"{name}, so far", (24, 8))
        chart.y_axis.scaling.min, chart.x_axis.tickLblPos, chart.series[0].invertIfNegative = None, "low", False
        sheet.add_chart(chart, f"A{top + len(replay.problems) + 1 + 17 * at}")
    book.table(f"By {replay.by}", periods.frame, _formats(periods), periods=[when])
    return book.to_bytes()


def _formats(table: Listing) -> dict[str, str]:
    formats = {header: number_format(places) for header, places in table.decimals.items()}
    return formats | dict.fromkeys(table.shares, PERCENT)
