"""The goods' way from suppliers to outlets, with all that is gained or lost on it."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from engine.case.network import CENTRE, OUTLET, SITE_KEYS, Network
from engine.case.table import Array, Table
from engine.plan.ledger import Ledger
from engine.plan.plan import Plan
from engine.views.frames import among
from engine.views.ledgers import ledger_of

SITE_TYPES = {
    "supplier": "Supplier",
    "processing_point": "Processing point",
    "distribution_centre": "Distribution centre",
    "outlet": "Outlet",
}
SOURCES = {"opening": "Opening stock", "on_order": "Open orders", "incoming": "Already on the road"}
"""Where goods come from, other than the plan's own orders."""
SINKS = {
    "sold": "Sold",
    "rejected": "Rejects",
    "spoiled": "Spoilage",
    "expired": "Expired",
    "closing": "Closing stock",
    "outgoing": "Still on the road",
}
"""Where they end."""
ENDS = SOURCES | SINKS


def flow_links(
    network: Network, plan: Plan, products: Collection[str] = (), periods: Collection[str] = ()
) -> pd.DataFrame:
    """The links of a flow diagram: `source_type`, `source`, `target_type`, `target` and `quantity`.

    A type is one of `SITE_TYPES` or of `ENDS`. As much leaves each site as enters it. Naming products or periods leaves
    out the others. Opening and closing stock, and goods on the road, are then what crosses the edges of those periods.
    """
    links: dict[tuple[str, str, str, str], float] = defaultdict(float)
    is_shown = among(Table.grid(network.names, ("period",)), "period", periods)
    for source, target, rows, quantities in _streams(ledger_of(network, plan), is_shown):
        wanted = (quantities > 0) & among(rows, "product", products)
        sites = Table.grid(network.names, [end for end in (source, target) if end in SITE_TYPES])
        totals = sites.total(rows.take(wanted), quantities[wanted])
        for row in np.flatnonzero(totals).tolist():
            names = ENDS | sites.label(row)
            links[source, names[source], target, names[target]] += totals[row]
    columns = ["source_type", "source", "target_type", "target", "quantity"]
    return pd.DataFrame([(*ends, quantity) for ends, quantity in links.items()], columns=columns)


def flow_totals(links: pd.DataFrame) -> dict[str, float]:
    """From `flow_links`: what is `bought` and the `SOURCES` add up to the `SINKS`."""
    sources, targets = (links.groupby(end)["quantity"].sum() for end in ("source_type", "target_type"))
    ends = {end: float((sources if end in SOURCES else targets).get(end, 0.0)) for end in ENDS}
    return {"bought": float(sources.get("supplier", 0.0))} | ends


def _streams(ledger: Ledger, is_shown: Array) -> Iterator[tuple[str, str, Table, Array]]:
    """The source, target, rows and quantities of all that moves in the periods that are shown."""
    network, points = ledger.network, ledger.network.processing

    def shown(rows: Table, later: int = 0) -> Array:
        return np.isin(rows["period"] + later, np.flatnonzero(is_shown))

    for source, target, rows, quantities in (
        ("supplier", "processing_point", network.offers, ledger.ordered),
        ("on_order", "processing_point", network.open_orders, network.open_orders["quantity"]),
        ("opening", "processing_point", points, points["released"]),
        ("processing_point", "rejected", points, ledger.rejected),
        (OUTLET, "sold", network.outlets, ledger.sold),
    ):
        yield source, target, rows, quantities * shown(rows)
    deliveries = network.delivery_lanes.assign(quantity=ledger.delivered).take(ledger.delivered > 0)
    for source, target, goods in ("processing_point", CENTRE, ledger.shipments), (CENTRE, OUTLET, deliveries):
        leaves, arrives = shown(goods), shown(ledger.arriving(goods))
        yield source, target, goods, goods["quantity"] * (leaves & arrives)
        yield source, "outgoing", goods, goods["quantity"] * (leaves & ~arrives)
        yield "incoming", target, goods, goods["quantity"] * (arrives & ~leaves)
    for key in SITE_KEYS:
        sites = ledger.sites(key)
        now, at_start = shown(sites), np.where(sites["period"] == 0, sites["added"], 0.0)
        yield "opening", key, sites, (sites["opening"] + at_start) * (now & ~shown(sites, -1))
        yield "incoming", key, sites, (sites["added"] - at_start) * now
        yield key, "spoiled", sites, sites["spoiled"] * now
        yield key, "expired", sites, sites["expired"] * now
        yield key, "closing", sites, sites["closing"] * (now & ~shown(sites, 1))
