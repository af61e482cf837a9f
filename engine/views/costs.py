"""Where the money goes: by part, by product or period, and to each outlet."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.ledger import RELATIVE_TOLERANCE, Charge, Ledger
from engine.plan.plan import COST_PARTS, Plan
from engine.views.frames import ratio, shared
from engine.views.ledgers import ledger_of

PART_LABELS = {part: part.replace("_", " ").capitalize() for part in COST_PARTS}
FREIGHT_BASIS = "A lane's freight is shared among its products by weight, or for bulky goods by chargeable weight."
COST_TO_SERVE_BASIS = (
    "Cost follows the goods. Purchase, ordering and processing go with each shipment by quantity, and freight by "
    "weight. What a product has cost by the time it leaves a distribution centre, with holding and disposal there, is "
    "shared among the outlets by what they receive from that centre over the whole plan. Delivery, inspection, "
    "shortages, and holding and disposal at an outlet are its own. The cost of goods at a centre that sends none out "
    "is shared by demand. Stock at the start and open orders are taken as already paid for."
)

_AT_POINTS = ("purchase", "ordering", "processing")


def cost_breakdown(plan: Plan) -> pd.DataFrame:
    """The parts: `part`, `label`, `cost` and `share`."""
    costs = [plan.cost_parts[part] for part in COST_PARTS]
    return pd.DataFrame(
        {"part": COST_PARTS, "label": list(PART_LABELS.values()), "cost": costs, "share": ratio(costs, plan.cost)}
    )


def cost_by(network: Network, plan: Plan, key: str) -> pd.DataFrame:
    """A row for each 'product' or 'period', with a column for each cost part, and `total`."""
    rows = Table.grid(network.names, (key,))
    parts = {part: np.zeros(len(rows)) for part in COST_PARTS}
    for part, charged, costs in _charges(ledger_of(network, plan)):
        parts[part] += rows.total(charged, costs)
    return rows.assign(**parts, total=np.sum(list(parts.values()), axis=0)).frame()


def cost_to_serve(network: Network, plan: Plan) -> pd.DataFrame:
    """By `outlet` and `product`: the cost parts, `total`, units `sold` and `per_unit`, on `COST_TO_SERVE_BASIS`."""
    ledger = ledger_of(network, plan)
    pairs = Table.grid(network.names, ("outlet", "product"))
    parts = {part: np.zeros(len(pairs)) for part in COST_PARTS}
    for part, rows, costs in _charges(ledger):
        traced = pairs.total(*_follow_goods(ledger, part, rows, costs))
        untraced = network.products.total(rows, costs) - network.products.total(pairs, traced)
        untraced[untraced <= RELATIVE_TOLERANCE * costs.sum()] = 0.0
        parts[part] += traced + untraced[pairs["product"]] * _demand_shares(network, pairs)
    total, units = np.sum(list(parts.values()), axis=0), pairs.total(network.outlets, ledger.sold)
    served = pairs.assign(**parts, total=total, sold=units, per_unit=ratio(total, units))
    return served.take((total > 0) | (units > 0)).frame()


def cost_to_serve_by(served: pd.DataFrame, key: str) -> pd.DataFrame:
    """Rows of `cost_to_serve`, added up by 'outlet' or 'product'."""
    totals = served.groupby(key)[[*COST_PARTS, "total", "sold"]].sum().reset_index()
    return totals.assign(per_unit=ratio(totals["total"], totals["sold"]))


def _charges(ledger: Ledger) -> Iterator[Charge]:
    """Every cost, on rows that have a product and a period. Freight and delivery fees are shared among products."""
    network, shipments, offers = ledger.network, ledger.shipments, ledger.network.offers
    for part, rows, costs in ledger.charges():
        if rows is network.truck_lanes:
            by_volume = rows.lookup("density", shipments) * network.products.lookup("volume", shipments)
            weights = shipments["quantity"] * np.maximum(network.products.lookup("weight", shipments), by_volume)
            yield Charge(part, shipments, shared(rows, costs, shipments, weights))
        elif rows is network.drops:
            yield Charge(part, offers, shared(rows, costs, offers, ledger.ordered))
        else:
            yield Charge(part, rows, costs)


def _follow_goods(ledger: Ledger, part: str, rows: Table, costs: Array) -> tuple[Table, Array]:
    """Pass a part's costs down the network until they stand on rows that have an outlet."""
    network, shipments = ledger.network, ledger.shipments
    if part in _AT_POINTS:
        points = network.processing
        rows, costs = shipments, shared(points, points.total(rows, costs), shipments, shipments["quantity"])
    if "outlet" not in rows.keys:
        pools, lanes = Table.grid(network.names, ("distribution_centre", "product")), network.delivery_lanes
        rows, costs = lanes, shared(pools, pools.total(rows, costs), lanes, ledger.delivered)
    return rows, costs


def _demand_shares(network: Network, pairs: Table) -> Array:
    """Each outlet's share of a product's demand. The shares are equal where there is none."""
    demand = pairs.total(network.outlets, network.outlets["demand"])
    shares = ratio(demand, network.products.total(pairs, demand)[pairs["product"]])
    return np.nan_to_num(shares, nan=1 / len(network.names["outlet"]))
