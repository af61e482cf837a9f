"""The two objectives: cost, in nine parts, and supplier performance."""

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.table import dot
from engine.model.variables import Decisions, Variables


def cost_parts(network: Network, plan: Decisions) -> dict[str, pulp.LpAffineExpression]:
    """The terms of C. Under paper rules, centres charge holding on all that arrives."""
    points, offers = network.processing, plan.orders.table
    onward = points["sorting_cost"] + points["dispatch_cost"]
    per_unit_received = points["receiving_cost"] + (1 - points["reject_rate"]) * onward
    held = plan.shipments if network.paper_rules else plan.centre_stock
    return {
        "purchase": _charge(plan.orders, "price"),
        "ordering": _charge(plan.chosen, "order_cost"),
        "processing": plan.orders.total(per_unit_received[points.find(offers)]) + dot(onward, points["released"]),
        "centre_holding": held.total(network.centres.lookup("holding_cost", held.table)),
        "freight": _charge(plan.trucks, "truck_cost") + _charge(plan.ltl, "ltl_rate"),
        "delivery": _charge(plan.deliveries, "delivery_cost"),
        "outlet_holding": _charge(plan.outlet_stock, "holding_cost"),
        "inspection": plan.deliveries.total(network.outlets.lookup("inspection_cost", plan.deliveries.table)),
        "shortage": _charge(plan.shortages, "shortage_cost"),
    }


def paper_performance(network: Network, plan: Decisions) -> pulp.LpAffineExpression:
    """PR = Σ (on-time + acceptance) V"""
    offers = plan.chosen.table
    return plan.chosen.total(offers["on_time"] + offers["acceptance"])


def standard_performance(network: Network, plan: Decisions) -> pulp.LpAffineExpression:
    """PR = slots × (2 − loss / total demand)

    loss = Σ (2 − on-time − acceptance)(1 − reject rate) X + 2 Σ short + (1 − s) Σ worst loss × demand
    """
    offers, outlets = plan.orders.table, network.outlets
    kept = 1 - network.processing.lookup("reject_rate", offers)
    loss = (
        plan.orders.total((2 - offers["on_time"] - offers["acceptance"]) * kept)
        + plan.shortages.total(np.full(len(plan.shortages.items), 2.0))
        + dot(network.products.lookup("worst_loss", outlets), outlets["demand"]) * (1 - plan.served)
    )
    return 2 * network.slots - loss * (network.slots / network.total_demand if network.total_demand else 0.0)


def _charge(variables: Variables, field: str) -> pulp.LpAffineExpression:
    return variables.total(variables.table[field])
