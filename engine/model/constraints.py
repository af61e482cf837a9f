"""One function for each family of constraints. Plain upper limits on one variable are set in `variables`."""

from collections.abc import Callable, Iterator

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.table import MISSING, Table
from engine.model.variables import Decisions, Variables

Constraints = Iterator[pulp.LpConstraint]
Family = Callable[[Network, Decisions], Constraints]


def order_size(network: Network, plan: Decisions) -> Constraints:
    """minimum order × V ≤ X ≤ capacity × V"""
    offers = plan.chosen.table
    limits = offers["minimum_order"].tolist(), offers["largest_order"].tolist()
    for order, chosen, least, most in zip(plan.orders.at(offers), plan.chosen.items, *limits, strict=True):
        yield order <= most * chosen
        if least:
            yield order >= least * chosen


def order_multiple(network: Network, plan: Decisions) -> Constraints:
    """X = order multiple × lots"""
    offers = plan.lots.table
    for order, lots, size in zip(
        plan.orders.at(offers), plan.lots.items, offers["order_multiple"].tolist(), strict=True
    ):
        yield order == size * lots


def sourcing(network: Network, plan: Decisions) -> Constraints:
    """Σ_j V ≤ max suppliers in each slot. Under paper rules, Σ_j V = 1."""
    for chosen in plan.chosen.sums(network.processing):
        if network.paper_rules and len(chosen):
            yield chosen == 1
        elif len(chosen) > network.max_suppliers:
            yield chosen <= network.max_suppliers


def processing_capacity(network: Network, plan: Decisions) -> Constraints:
    """Y = Σ_j X ≤ receiving capacity, and A = (1 − reject rate) Y + opening stock ≤ sorting and dispatch capacity"""
    points = network.processing
    room = np.minimum(points["sorting_capacity"], points["dispatch_capacity"]) - points["released"]
    limits = np.minimum(points["receiving_capacity"], room / (1 - points["reject_rate"]))
    for received, limit in zip(plan.orders.sums(points), limits.tolist(), strict=True):
        if limit < np.inf:
            yield received <= limit


def dispatch(network: Network, plan: Decisions) -> Constraints:
    """Σ_m B = A = (1 − reject rate) Σ_j X + opening stock"""
    points = network.processing
    accepted = plan.orders.sums(points, 1 - points.lookup("reject_rate", plan.orders.table))
    for shipped, kept, released in zip(plan.shipments.sums(points), accepted, points["released"].tolist(), strict=True):
        yield shipped - kept == released


def freight(network: Network, plan: Decisions) -> Constraints:
    """Σ_i weight × B ≤ truck capacity × trucks + LTL weight"""
    lanes = network.truck_lanes
    loads = plan.shipments.sums(lanes, network.products.lookup("weight", plan.shipments.table))
    trucks = plan.trucks.sums(lanes, plan.trucks.table["truck_capacity"])
    for load, by_truck, by_ltl in zip(loads, trucks, plan.ltl.sums(lanes), strict=True):
        yield load <= by_truck + by_ltl


def centre_balance(network: Network, plan: Decisions) -> Constraints:
    """(1 + spoilage) I_t − I_t−1 = Σ_z B − Σ_o F. Under paper rules there is no I."""
    centres = network.centres
    flows = plan.shipments.sums(centres), plan.deliveries.sums(centres)
    set_aside = _set_aside(network, centres, plan.centre_stock)
    for arriving, leaving, kept, opening in zip(*flows, set_aside, centres["opening_stock"].tolist(), strict=True):
        yield leaving + kept - arriving == opening


def outlet_balance(network: Network, plan: Decisions) -> Constraints:
    """(1 + spoilage) I_t − I_t−1 = Σ_m F + short − s × demand. Under paper rules, from period 2 and with s = 1."""
    outlets = network.outlets.take(network.outlets["period"] >= network.paper_rules)
    served = 1 if network.paper_rules else plan.served
    flows = plan.deliveries.sums(outlets), plan.shortages.sums(outlets), _set_aside(network, outlets, plan.outlet_stock)
    amounts = outlets["demand"].tolist(), outlets["opening_stock"].tolist()
    for arriving, short, kept, demand, opening in zip(*flows, *amounts, strict=True):
        yield kept - arriving - short + demand * served == opening


def horizon_cover(network: Network, plan: Decisions) -> Constraints:
    """Under paper rules, (1 − spoilage) Σ_t I + Σ_t Σ_m F ≥ s × Σ_t demand"""
    if network.paper_rules:
        pairs = Table.grid(network.names, ("outlet", "product"))
        stocks = plan.outlet_stock.sums(pairs, 1 - network.products.lookup("spoilage_rate", plan.outlet_stock.table))
        demands = pairs.total(network.outlets, network.outlets["demand"]).tolist()
        for stock, arriving, demand in zip(stocks, plan.deliveries.sums(pairs), demands, strict=True):
            yield stock + arriving >= demand * plan.served


def safety_stock(network: Network, plan: Decisions) -> Constraints:
    """I ≥ safety stock, at outlets"""
    for stock, least in zip(plan.outlet_stock.items, plan.outlet_stock.table["safety_stock"].tolist(), strict=True):
        if least:
            yield stock >= least


def shortage_limit(network: Network, plan: Decisions) -> Constraints:
    """short ≤ s × demand"""
    for short, demand in zip(plan.shortages.items, plan.shortages.table["demand"].tolist(), strict=True):
        yield short <= demand * plan.served


FAMILIES: tuple[Family, ...] = (
    order_size,
    order_multiple,
    sourcing,
    processing_capacity,
    dispatch,
    freight,
    centre_balance,
    outlet_balance,
    horizon_cover,
    safety_stock,
    shortage_limit,
)


def _set_aside(network: Network, rows: Table, stock: Variables) -> Iterator[pulp.LpAffineExpression]:
    """(1 + spoilage) I_t − I_t−1 for each row, leaving out a stock that has no variable."""
    now = stock.table.find(rows).tolist()
    before = np.where(rows["period"] > 0, stock.table.find(rows.assign(period=rows["period"] - 1)), MISSING).tolist()
    decay = (1 + network.products.lookup("spoilage_rate", rows)).tolist()
    for this, last, factor in zip(now, before, decay, strict=True):
        terms = ((this, factor), (last, -1.0))
        yield pulp.LpAffineExpression([(stock.items[row], weight) for row, weight in terms if row != MISSING])
