"""The goods' way from suppliers to outlets, with all that is gained or lost on it."""

from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from engine.case.network import SITE_KEYS, Network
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
ENDS = {
    "opening": "Opening stock",
    "sold": "Sold",
    "rejected": "Rejects",
    "spoiled": "Spoilage",
    "closing": "Closing stock",
}
"""Where goods come from, other than suppliers, and where they end."""


def flow_links(
    network: Network, plan: Plan, products: Collection[str] = (), periods: Collection[str] = ()
) -> pd.DataFrame:
    """The links of a flow diagram: `source_type`, `source`, `target_type`, `target` and `quantity`.

    A type is one of `SITE_TYPES` or of `ENDS`. As much leaves each site as enters it. Naming products or periods leaves
    out the others, and opening and closing stock are then what crosses the edges of those periods.
    """
    links = []
    for source, target, rows, quantities in _streams(ledger_of(network, plan), periods):
        wanted = among(rows, "product", products) & among(rows, "period", periods)
        sites = Table.grid(network.names, [end for end in (source, target) if end in SITE_TYPES])
        totals = sites.assign(quantity=sites.total(rows, quantities * wanted))
        totals = totals.take(totals["quantity"] > 0)
        link = {"source_type": source, "source": _names(totals, source)}
        link |= {"target_type": target, "target": _names(totals, target)}
        links.append(pd.DataFrame(link | {"quantity": totals["quantity"]}))
    return pd.concat(links, ignore_index=True)


def flow_totals(links: pd.DataFrame) -> dict[str, float]:
    """From `flow_links`: bought + opening = sold + rejected + spoiled + closing."""
    sources, targets = (links.groupby(end)["quantity"].sum() for end in ("source_type", "target_type"))
    ends = {end: float((sources if end == "opening" else targets).get(end, 0.0)) for end in ENDS}
    return {"bought": float(sources.get("supplier", 0.0))} | ends


def _names(rows: Table, end: str) -> Array | str:
    return np.array(rows.names[end], dtype=object)[rows[end]] if end in SITE_TYPES else ENDS[end]


def _streams(ledger: Ledger, periods: Collection[str]) -> Iterator[tuple[str, str, Table, Array]]:
    network, shipments, sites = ledger.network, ledger.shipments, {key: ledger.sites(key) for key in SITE_KEYS}
    points = network.processing
    left_out = np.pad(~among(Table.grid(network.names, ("period",)), "period", periods), 1, constant_values=True)
    starts, ends = left_out[:-2], left_out[2:]
    yield "supplier", "processing_point", network.offers, ledger.ordered
    yield "opening", "processing_point", points, points["released"]
    yield "processing_point", "distribution_centre", shipments, shipments["quantity"]
    yield "processing_point", "rejected", points, points["reject_rate"] * ledger.received
    yield "distribution_centre", "outlet", network.delivery_lanes, ledger.delivered
    yield "outlet", "sold", sites["outlet"], sites["outlet"]["sent"]
    for site, rows in sites.items():
        yield "opening", site, rows, rows["opening"] * starts[rows["period"]]
        yield site, "spoiled", rows, rows["spoiled"]
        yield site, "closing", rows, rows["closing"] * ends[rows["period"]]
