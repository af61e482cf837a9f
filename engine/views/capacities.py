"""How much of each limit a plan uses, and which limits are full."""

from typing import Any

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.network.limits import STORAGE
from engine.plan.ledger import TOLERANCE, ledger_of
from engine.plan.plan import Plan
from engine.views.frames import by_site, ratio

SPACE_NOTE = "Space counts the stock that is carried into the next period, in the measure of the products' Volume."
CAPACITY_NOTE = "A full capacity leaves no room for more, and may be what keeps out a cheaper or better plan."
_JOINERS = {"site": " at ", "destination": " → ", "vehicle": ", "}
"""What stands before each name in the place of a limit, unless it is the first."""


def is_full(used: Any, capacity: Any) -> Any:
    return (used > 0) & (used >= capacity * (1 - TOLERANCE))


def capacity_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Every limit that the plan draws on: `limit`, `site`, `product`, `period`, `used`, `capacity` and `full`."""
    parts = []
    for limit, rows, used, _ in ledger_of(network, plan).capacities():
        placed = rows.columns.get("placed", 0.0)
        rows = rows.assign(used=used + placed, capacity=rows[limit.field] + placed)
        rows = rows.take((rows["used"] > 0) & (rows["capacity"] > 0) & np.isfinite(rows["capacity"]))
        frame = rows.frame((*rows.keys, "used", "capacity"))
        first, *others = (key for key in rows.keys if key not in ("product", "period"))
        names = {
            "limit": np.where(rows["sells"], "Outlet storage", "Centre storage") if limit is STORAGE else limit.name,
            "site": sum((_JOINERS[key] + frame[key].astype(str) for key in others), frame[first].astype(str)),
            "product": frame["product"].astype(str) if "product" in frame else "All products",
        }
        parts.append(frame.assign(**names)[[*names, "period", "used", "capacity"]])
    use = pd.concat(parts, ignore_index=True)
    return use.assign(full=is_full(use["used"], use["capacity"]))


def tightest_capacities(use: pd.DataFrame) -> pd.DataFrame:
    """Rows of `capacity_use` by `limit`, `site` and `product`, with the most often full first.

    `full_periods` counts the periods in which it is full. `peak` is the highest share used, of that period's
    `capacity`.
    """
    shares = use.assign(peak=np.minimum(use["used"] / use["capacity"], 1)).sort_values("peak", kind="stable")
    limits = shares.groupby(["limit", "site", "product"]).agg(
        full_periods=("full", "sum"), peak=("peak", "last"), capacity=("capacity", "last")
    )
    return limits.sort_values(["full_periods", "peak"], ascending=False, kind="stable").reset_index()


def space_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Each site and period that has a limit on its `space`, with the volume `used` and its `share`."""
    use = by_site(network, network.space.assign(used=ledger_of(network, plan).space_used), ("period", "used", "space"))
    return use.assign(share=ratio(use["used"], use["space"]))[np.isfinite(use["space"])]
