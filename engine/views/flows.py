"""The goods' way from suppliers to outlets, with all that is gained or lost on it."""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.network.lanes import arriving
from engine.case.network.sites import KINDS
from engine.case.table import Array, Table
from engine.plan.ledger import Ledger, ledger_of
from engine.plan.plan import Plan
from engine.views.frames import among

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
        ends = Table.grid(network.names, [end for end in (source, target) if end not in ENDS])
        totals = ends.total(rows.take(wanted), quantities[wanted])
        for row in np.flatnonzero(totals).tolist():
            links[*_end(network, ends, row, source), *_end(network, ends, row, target)] += totals[row]
    columns = ["source_type", "source", "target_type", "target", "quantity"]
    return pd.DataFrame([(*ends, quantity) for ends, quantity in links.items()], columns=columns)


def flow_totals(links: pd.DataFrame) -> dict[str, float]:
    """From `flow_links`: what is `bought` and the `SOURCES` add up to the `SINKS`."""
    sources, targets = (links.groupby(end)["quantity"].sum() for end in ("source_type", "target_type"))
    ends = {end: float((sources if end in SOURCES else targets).get(end, 0.0)) for end in ENDS}
    return {"bought": float(sources.get("supplier", 0.0))} | ends


def _end(network: Network, ends: Table, row: int, end: str) -> tuple[str, str]:
    """The type and the name of one end of a link."""
    if end in ENDS:
        return end, ENDS[end]
    return end if end == "supplier" else KINDS[network.sites.kinds[ends[end][row]]], ends.label(row)[end]


def _streams(ledger: Ledger, is_shown: Array) -> Iterator[tuple[str, str, Table, Array]]:
    """The source, target, rows and quantities of all that moves in the periods that are shown. An end is a key of the
    rows, or one of `ENDS`.
    """
    network, nodes, moves = ledger.network, ledger.balance, ledger.moves

    def shown(rows: Table, later: int = 0) -> Array:
        return np.isin(rows["period"] + later, np.flatnonzero(is_shown))

    at_start = np.where(nodes["period"] == 0, network.on_hand, 0.0)
    for source, target, rows, quantities in (
        ("supplier", "site", network.offers, ledger.ordered),
        ("on_order", "site", network.open_orders, network.open_orders["quantity"]),
        ("opening", "site", nodes, (nodes["opening"] + at_start) * ~shown(nodes, -1)),
        ("incoming", "site", nodes, network.on_hand - at_start),
        ("site", "rejected", nodes, ledger.rejected),
        *(("site", end, nodes, nodes[end]) for end in ("sold", "spoiled", "expired")),
        ("site", "closing", nodes, nodes["closing"] * ~shown(nodes, 1)),
    ):
        yield source, target, rows, quantities * shown(rows)
    leaves, arrives = shown(moves), shown(arriving(moves))
    yield "origin", "destination", moves, moves["quantity"] * (leaves & arrives)
    yield "origin", "outgoing", moves, moves["quantity"] * (leaves & ~arrives)
    yield "incoming", "destination", moves, moves["quantity"] * (arrives & ~leaves)
