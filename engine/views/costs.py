"""Where the money goes: by part, by product or period, and to each outlet."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.network.lanes import leaving
from engine.case.network.sites import OUTLET
from engine.case.table import Array, Table
from engine.plan.ledger import RELATIVE_TOLERANCE, Charge, Ledger, ledger_of
from engine.plan.plan import COST_PARTS, Plan
from engine.views.frames import ratio, shared

PART_LABELS = {part: part.replace("_", " ").capitalize() for part in COST_PARTS}
COST_TO_SERVE_BASIS = (
    "Cost follows the goods. What a product has cost by the time it leaves a site is shared by quantity among the "
    "places that it goes to. An outlet bears its own inspection, holding, disposal and shortages. The cost of goods "
    "that reach no outlet is shared by demand. Stock at the start, open orders and standing orders are taken "
    "as already paid for."
)
_AN_OUTLETS_OWN = ("inspection", "outlet_holding", "disposal", "shortage")


def part_labels(network: Network) -> dict[str, str]:
    """Under uncertain demand, 'shortage' also holds the price of missed targets."""
    return PART_LABELS | {"shortage": "Lost sales and targets"} if network.uncertain else PART_LABELS


def freight_basis(network: Network) -> str:
    """How freight is shared among products, if there is any."""
    by_weight = "A lane's freight is shared among its products by weight, or for bulky goods by chargeable weight."
    bases = (by_weight, network.freight), ("A trip's cost is shared by quantity.", network.trips)
    return " ".join(basis for basis, lanes in bases if len(lanes))


def cost_breakdown(plan: Plan, labels: Mapping[str, str] = PART_LABELS) -> pd.DataFrame:
    """The parts: `part`, `label`, `cost` and `share`."""
    costs = [plan.cost_parts[part] for part in COST_PARTS]
    return pd.DataFrame(
        {"part": COST_PARTS, "label": list(labels.values()), "cost": costs, "share": ratio(costs, plan.cost)}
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
    pairs = Table.distinct(network.names, ("site", "product"), [network.outlets])
    parts = {part: np.zeros(len(pairs)) for part in COST_PARTS}
    for part, rows, costs in _charges(ledger):
        traced = pairs.total(*_follow_goods(ledger, rows, costs, part in _AN_OUTLETS_OWN))
        untraced = network.products.total(rows, costs) - network.products.total(pairs, traced)
        untraced[untraced <= RELATIVE_TOLERANCE * costs.sum()] = 0.0
        parts[part] += traced + untraced[pairs["product"]] * _demand_shares(network, pairs)
    total, units = np.sum(list(parts.values()), axis=0), pairs.total(network.nodes, ledger.sold)
    served = pairs.assign(**parts, total=total, sold=units, per_unit=ratio(total, units))
    return network.sites.frame(served.take((total > 0) | (units > 0)), (OUTLET, *list(served.columns)[1:]))


def _charges(ledger: Ledger) -> Iterator[Charge]:
    """Every cost, on rows that have a product and a period. Freight, fees and Space are shared among products."""
    network, moves, offers = ledger.network, ledger.moves, ledger.network.offers
    for part, rows, costs in ledger.charges():
        if rows is network.freight:
            by_volume = rows.lookup("density", moves, 0.0) * network.products.lookup("volume", moves)
            weights = moves["quantity"] * np.maximum(network.products.lookup("weight", moves), by_volume)
            yield Charge(part, moves, shared(rows, costs, moves, weights))
        elif rows is network.trips:
            yield Charge(part, moves, shared(rows, costs, moves, moves["quantity"]))
        elif rows is network.drops:
            yield Charge(part, offers, shared(rows, costs, offers, ledger.ordered))
        elif "product" not in rows.keys:
            volumes = network.products.lookup("volume", network.nodes) * ledger.stock
            yield Charge(part, network.nodes, shared(rows, costs, network.nodes, volumes))
        else:
            yield Charge(part, rows, costs)


def _follow_goods(ledger: Ledger, rows: Table, costs: Array, stays_at_outlets: bool) -> tuple[Table, Array]:
    """Pass costs down the lanes until they stand where the goods are sold. Returns each site and product, and its cost.

    What is still going round a loop after one step for each site stays where it is.
    """
    network, nodes, sent = ledger.network, ledger.network.nodes, leaving(ledger.moves)
    pairs = Table.grid(network.names, ("site", "product"))
    sells = pairs.count(network.outlets) > 0

    def at_destinations(moves: Table, costs: Array) -> Array:
        return pairs.total(moves.assign(site=moves["destination"]), costs)

    if "destination" in rows.keys:
        held = at_destinations(rows, costs)
    else:
        costs = nodes.total(rows, costs)
        at_once = shared(nodes, costs * nodes["processes"], sent, sent["quantity"])
        held = pairs.total(nodes, costs * ~nodes["processes"]) + at_destinations(sent, at_once)
    leaving_site, settled = pairs.total(sent, sent["quantity"]), np.zeros(len(pairs))
    passed_on = ratio(leaving_site, leaving_site + pairs.total(nodes, ledger.sold), 0.0) * ~(sells & stays_at_outlets)
    for _ in network.sites.names:
        if (onward := held * passed_on).any():
            settled, held = (
                settled + held - onward,
                at_destinations(sent, shared(pairs, onward, sent, sent["quantity"])),
            )
    return pairs, settled + held


def _demand_shares(network: Network, pairs: Table) -> Array:
    """Each outlet's share of a product's demand. The shares are equal where there is none."""
    demand = pairs.total(network.outlets, network.outlets["demand"])
    shares = ratio(demand, network.products.total(pairs, demand)[pairs["product"]])
    return np.nan_to_num(shares, nan=1 / len(network.names["outlet"]))
