"""Where the money goes: by part, by product or period, and to each outlet."""

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.audit import RELATIVE_TOLERANCE, Books
from engine.plan.plan import COST_PARTS, Plan
from engine.views.books import books_of
from engine.views.frames import ratio
from engine.views.stock import sold

PART_LABELS = {part: part.replace("_", " ").capitalize() for part in COST_PARTS}
FREIGHT_BASIS = "A lane's freight is shared among its products by weight."
COST_TO_SERVE_BASIS = (
    "Cost follows the goods. Purchase, ordering and processing go with each shipment by quantity, and freight by "
    "weight. What a product has cost by the time it leaves a distribution centre, holding included, is shared among "
    "the outlets by what they receive from that centre over the whole plan. Delivery, inspection, outlet holding and "
    "shortages are the outlet's own. The cost of goods at a centre that sends none out is shared by demand. "
    "Opening stock is taken as already paid for."
)

_AT_POINTS = ("purchase", "ordering", "processing")
_AT_CENTRES = ("centre_holding", "freight")


def cost_breakdown(plan: Plan) -> pd.DataFrame:
    """The nine parts: `part`, `label`, `cost` and `share`."""
    costs = [plan.cost_parts[part] for part in COST_PARTS]
    return pd.DataFrame(
        {"part": COST_PARTS, "label": list(PART_LABELS.values()), "cost": costs, "share": ratio(costs, plan.cost)}
    )


def cost_by(network: Network, plan: Plan, key: str) -> pd.DataFrame:
    """A row for each 'product' or 'period', with a column for each cost part, and `total`."""
    rows = Table.grid(network.names, (key,))
    parts = {part: rows.total(*charge) for part, charge in _charges(books_of(network, plan)).items()}
    return rows.assign(**parts, total=np.sum(list(parts.values()), axis=0)).frame()


def cost_to_serve(network: Network, plan: Plan) -> pd.DataFrame:
    """By `outlet` and `product`: the cost parts, `total`, units `sold` and `per_unit`, on `COST_TO_SERVE_BASIS`."""
    books = books_of(network, plan)
    pairs = Table.grid(network.names, ("outlet", "product"))
    parts = {}
    for part, (rows, costs) in _charges(books).items():
        traced = pairs.total(*_follow_goods(books, part, rows, costs))
        untraced = network.products.total(rows, costs) - network.products.total(pairs, traced)
        untraced[untraced <= RELATIVE_TOLERANCE * costs.sum()] = 0.0
        parts[part] = traced + untraced[pairs["product"]] * _demand_shares(network, pairs)
    total, units = np.sum(list(parts.values()), axis=0), pairs.total(network.outlets, sold(books))
    served = pairs.assign(**parts, total=total, sold=units, per_unit=ratio(total, units))
    return served.take((total > 0) | (units > 0)).frame()


def cost_to_serve_by(served: pd.DataFrame, key: str) -> pd.DataFrame:
    """Rows of `cost_to_serve`, added up by 'outlet' or 'product'."""
    totals = served.groupby(key)[[*COST_PARTS, "total", "sold"]].sum().reset_index()
    return totals.assign(per_unit=ratio(totals["total"], totals["sold"]))


def _charges(books: Books) -> dict[str, tuple[Table, Array]]:
    """For each part, the rows that it arises on and its cost on each. All the rows have a product and a period."""
    network, shipments = books.network, books.shipments
    offers, points, centres, outlets = network.offers, network.processing, network.centres, network.outlets
    onward = points["sorting_cost"] + points["dispatch_cost"]
    held = books.at_centres if network.paper_rules else books.centre_stock
    weights = shipments["quantity"] * network.products.lookup("weight", shipments)
    return {
        "purchase": (offers, offers["price"] * books.ordered),
        "ordering": (offers, offers["order_cost"] * books.chosen),
        "processing": (points, points["receiving_cost"] * books.received + onward * books.accepted),
        "centre_holding": (centres, centres["holding_cost"] * held),
        "freight": (shipments, _shared(network.truck_lanes, books.lane_charges, shipments, weights)),
        "delivery": (network.delivery_lanes, network.delivery_lanes["delivery_cost"] * books.delivered),
        "outlet_holding": (outlets, outlets["holding_cost"] * books.outlet_stock),
        "inspection": (outlets, outlets["inspection_cost"] * books.at_outlets),
        "shortage": (outlets, np.nan_to_num(outlets["shortage_cost"]) * books.short),
    }


def _shared(pools: Table, costs: Array, rows: Table, sizes: Array) -> Array:
    """Each pool's cost, shared among its rows in proportion to their sizes."""
    rates = pools.assign(rate=np.nan_to_num(ratio(costs, pools.total(rows, sizes))))
    return rates.lookup("rate", rows, 0.0) * sizes


def _follow_goods(books: Books, part: str, rows: Table, costs: Array) -> tuple[Table, Array]:
    """Pass a part's costs down the network until they stand on rows that have an outlet."""
    network, shipments = books.network, books.shipments
    if part in _AT_POINTS:
        points = network.processing
        rows, costs = shipments, _shared(points, points.total(rows, costs), shipments, shipments["quantity"])
    if part in _AT_POINTS + _AT_CENTRES:
        pools, lanes = Table.grid(network.names, ("distribution_centre", "product")), network.delivery_lanes
        rows, costs = lanes, _shared(pools, pools.total(rows, costs), lanes, books.delivered)
    return rows, costs


def _demand_shares(network: Network, pairs: Table) -> Array:
    """Each outlet's share of a product's demand. The shares are equal where there is none."""
    demand = pairs.total(network.outlets, network.outlets["demand"])
    shares = ratio(demand, network.products.total(pairs, demand)[pairs["product"]])
    return np.nan_to_num(shares, nan=1 / len(network.names["outlet"]))
