"""How much of each limit a plan uses, and which limits are full."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.views.ledgers import ledger_of

LTL_LIMIT = "LTL limit"
"""The one limit that is a weight, and is shared by all products."""
CAPACITY_NOTE = "A full capacity leaves no room for more, and may be what keeps out a cheaper or better plan."


def is_full(used: Any, capacity: Any) -> Any:
    return (used > 0) & (used >= capacity * (1 - TOLERANCE))


def capacity_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Every limit that the plan draws on: `limit`, `site`, `product`, `period`, `used`, `capacity` and `full`."""
    parts = []
    for limit, rows, used, capacity, joiner in _limits(ledger_of(network, plan)):
        drawn_on = (used > 0) & (capacity > 0) & np.isfinite(capacity)
        keys = rows.take(drawn_on).frame(rows.keys)
        first, *others = (keys[key].astype(str) for key in rows.keys if key not in ("product", "period"))
        names = {
            "limit": limit,
            "site": first + joiner + others[0] if others else first,
            "product": keys["product"].astype(str) if "product" in keys else "All products",
            "period": keys["period"],
        }
        parts.append(pd.DataFrame(names | {"used": used[drawn_on], "capacity": capacity[drawn_on]}))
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


def _limits(ledger: Ledger) -> Iterator[tuple[str, Table, Array, Array, str]]:
    """Each kind of limit: its name, rows, use and capacity, and the word between the two names of its site."""
    network = ledger.network
    offers, points, lanes = network.offers, network.processing, network.truck_lanes
    yield "Supplier capacity", offers, ledger.ordered, offers["capacity"], " at "
    yield "Receiving capacity", points, ledger.received, points["receiving_capacity"], ""
    yield "Sorting capacity", points, ledger.accepted, points["sorting_capacity"], ""
    yield "Dispatch capacity", points, ledger.accepted, points["dispatch_capacity"], ""
    yield LTL_LIMIT, lanes, ledger.ltl, lanes["ltl_limit"], " → "
    yield "Centre storage", network.centres, ledger.centre_stock, network.centres["storage_capacity"], ""
    yield "Outlet storage", network.outlets, ledger.outlet_stock, network.outlets["storage_capacity"], ""
