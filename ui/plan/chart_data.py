"""The figures behind the plan's charts, which no workbook or command shows.

The flow diagram has the goods' way from suppliers to outlets, with all that is gained or lost on it.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.network import Network
from engine.case.network.lanes import arriving
from engine.case.network.sites import KINDS
from engine.case.table import Array, Table
from engine.plan.ledger import Ledger, ledger_of
from engine.plan.plan import COST_PARTS, Plan
from engine.views.frames import ratio

SOURCES = {
    "opening": "Opening stock",
    "on_order": "Open orders",
    "standing": "Standing orders",
    "incoming": "Already on the road",
}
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

    placed = network.open_orders
    is_standing = placed["sheet"] == schema.STANDING_ORDERS.name
    at_start = np.where(nodes["period"] == 0, network.on_hand, 0.0)
    for source, target, rows, quantities in (
        ("supplier", "site", network.offers, ledger.ordered),
        ("on_order", "site", placed, placed["quantity"] * ~is_standing),
        ("standing", "site", placed, placed["quantity"] * is_standing),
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


def stock_by_period(
    network: Network, plan: Plan, products: Collection[str] = (), outlets: Collection[str] = ()
) -> pd.DataFrame:
    """By `period`: `demand` and what is `booked` of it, `delivered`, `sold`, `unmet`, `outlet_stock`, `safety_stock`,
    `centre_stock` and `expired`. What is `delivered` arrives at the outlets then, and includes their rows of the Stock
    sheet after the first period. What they pass on is `sent`. Naming products or outlets leaves out the others. The
    centres belong to no outlet, so they are then left out too.
    """
    nodes, periods = ledger_of(network, plan).balance, Table.grid(network.names, ("period",))
    is_shop = nodes["sells"] & among(nodes, "site", outlets)
    is_centre = ~nodes["sells"] & (not outlets)
    figures = {
        "demand": nodes["demand"] * is_shop,
        "delivered": (nodes["arrived"] + nodes["accepted"] - network.on_hand * (nodes["period"] == 0)) * is_shop,
        "booked": nodes["booked"] * is_shop,
        "sent": nodes["sent"] * is_shop,
        "sold": nodes["sold"] * is_shop,
        "unmet": np.maximum(nodes["demand"] - nodes["sold"], 0) * is_shop,
        "outlet_stock": nodes["closing"] * is_shop,
        "safety_stock": nodes["safety_target"] * is_shop,
        "centre_stock": nodes["closing"] * is_centre,
        "expired": nodes["expired"] * (is_shop | is_centre),
    }
    is_wanted = among(nodes, "product", products)
    return periods.assign(**{field: periods.total(nodes, figures[field] * is_wanted) for field in figures}).frame()


def life_on_delivery(deliveries: pd.DataFrame) -> pd.DataFrame:
    """Rows of `outlet_arrivals` by `product` and `outlet`: the `quantity`, its `least` and `mean` life, and the
    `tight` share of it, which arrives with no more than the outlet's Minimum life. Goods that keep are left out.
    """
    rows = deliveries.dropna(subset="life_left")
    is_tight = rows["life_left"] <= rows["minimum_life"]
    rows = rows.assign(mean=rows["life_left"] * rows["quantity"], tight=rows["quantity"].where(is_tight, 0.0))
    totals = {"quantity": "sum", "life_left": "min", "mean": "sum", "minimum_life": "max", "tight": "sum"}
    lives = rows.groupby(["product", "outlet"]).agg(totals).reset_index().rename(columns={"life_left": "least"})
    return lives.assign(mean=lives["mean"] / lives["quantity"], tight=lives["tight"] / lives["quantity"])


def among(rows: Table, key: str, names: Collection[str]) -> Array:
    """Which rows have one of these names. No names at all stands for every name."""
    return np.array([not names or name in names for name in rows.names[key]], dtype=bool)[rows[key]]


def lane_summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Loads added up by `lane`, with the dearest first. Rates may change, so `break_even` is the loads' mean."""
    totals = dict.fromkeys(
        ("weight", "truck_weight", "ltl_weight", "truck_room", "room_taken", "trucks", "cost"), "sum"
    )
    lanes = rows.groupby("lane").agg(totals | {"break_even": "mean", "truck_capacity": "mean"})
    lanes = lanes.assign(
        fill=ratio(lanes["room_taken"], lanes["truck_room"]), cost_per_weight=ratio(lanes["cost"], lanes["weight"])
    )
    return lanes.sort_values("cost", ascending=False, kind="stable").reset_index()


def cost_to_serve_by(served: pd.DataFrame, key: str) -> pd.DataFrame:
    """Rows of `cost_to_serve`, added up by 'outlet' or 'product'."""
    totals = served.groupby(key)[[*COST_PARTS, "total", "sold"]].sum().reset_index()
    return totals.assign(per_unit=ratio(totals["total"], totals["sold"]))


def price_and_score(use: pd.DataFrame, keys: tuple[str, ...] = ("supplier", "product")) -> pd.DataFrame:
    """The mean `price`, `price_index` and `score` of the offers, taken or not, and the `quantity` and `spend`."""
    totals = {"price": "mean", "price_index": "mean", "score": "mean", "quantity": "sum", "spend": "sum"}
    return use.groupby(list(keys)).agg(totals).reset_index()
