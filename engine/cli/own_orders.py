"""What `solve --orders` prints beside the plan."""

from typing import Any

from engine.weekly.listings import comparison_table
from engine.weekly.worth import PricedOrders


def comparison_json(priced: PricedOrders) -> dict[str, Any] | None:
    """None unless there are two plans to compare."""
    if priced.comparison.empty or priced.best is None:
        return None
    return {
        "best_status": priced.best.status,
        "saving": priced.saving,
        "extra_stock_value": priced.extra_stock_value,
        "figures": priced.comparison[["own", "best", "difference"]].to_dict("index"),
        "verdict": " ".join(priced.sentences()),
    }


def comparison_lines(priced: PricedOrders) -> list[str]:
    if priced.own.status == "infeasible":
        return ["These orders do not work as they stand, for the reasons above, so they have no price to compare."]
    if priced.comparison.empty:
        return priced.sentences()
    table = comparison_table(priced).set_index("Figure").rename_axis(None)
    return [*priced.sentences(), "", table.to_string()]
