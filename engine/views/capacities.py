"""How much of each limit a plan uses, and which limits are full."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.ledger import TOLERANCE, Ledger
from engine.plan.plan import Plan
from engine.views.frames import by_site, ratio
from engine.views.ledgers import ledger_of

LTL_LIMIT = "LTL limit"
TRUCKS_AVAILABLE = "Trucks available"
SPACE = "Space"
"""These three limits are shared by all products, and are not quantities."""
SPACE_NOTE = "Space counts the stock that is carried into the next period, in the measure of the products' Volume."
CAPACITY_NOTE = "A full capacity leaves no room for more, and may be what keeps out a cheaper or better plan."


def is_full(used: Any, capacity: Any) -> Any:
    return (used > 0) & (used >= capacity * (1 - TOLERANCE))


def capacity_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Every limit that the plan draws on: `limit`, `site`, `product`, `period`, `used`, `capacity` and `full`."""
    parts = []
    for limit, rows, used, capacity, joiners in _limits(ledger_of(network, plan)):
        drawn_on = (used > 0) & (capacity > 0) & np.isfinite(capacity)
        keys = rows.take(drawn_on).frame(rows.keys)
        site, *others = (keys[key].astype(str) for key in rows.keys if key not in ("product", "period"))
        for joiner, other in zip(joiners, others, strict=True):
            site = site + joiner + other
        names = {
            "limit": limit,
            "site": site,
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


def space_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Each site and period that has a limit on its `space`, with the volume `used` and its `share`."""
    ledger = ledger_of(network, plan)
    spaces = {key: rows.assign(used=ledger.space_used(key)) for key, rows in network.space.items()}
    use = by_site(spaces, ("period", "used", "space"))
    return use.assign(share=ratio(use["used"], use["space"]))[np.isfinite(use["space"])]


def _limits(ledger: Ledger) -> Iterator[tuple[str, Table, Array, Array, tuple[str, ...]]]:
    """Each kind of limit: its name, rows, use and capacity, and the words between the names of its site."""
    network = ledger.network
    offers, points, lanes, vehicles = network.offers, network.processing, network.truck_lanes, network.vehicles
    yield (
        "Supplier capacity",
        offers,
        ledger.ordered + offers["placed"],
        offers["capacity"] + offers["placed"],
        (" at ",),
    )
    yield "Receiving capacity", points, ledger.received, points["receiving_capacity"], ()
    yield "Sorting capacity", points, ledger.accepted, points["sorting_capacity"], ()
    yield "Dispatch capacity", points, ledger.accepted, points["dispatch_capacity"], ()
    yield LTL_LIMIT, lanes, ledger.ltl, lanes["ltl_limit"], (" → ",)
    yield TRUCKS_AVAILABLE, vehicles, ledger.trucks_by_kind, vehicles["trucks_available"], (" → ", ", ")
    yield "Centre storage", network.centres, ledger.centre_stock, network.centres["storage_capacity"], ()
    yield "Outlet storage", network.outlets, ledger.outlet_stock, network.outlets["storage_capacity"], ()
    for key, rows in network.space.items():
        yield SPACE, rows, ledger.space_used(key), rows["space"], ()
