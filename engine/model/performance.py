"""The second objective: how well the suppliers perform."""

import numpy as np
import pulp

from engine.case.table import dot
from engine.model.rules import Model


def paper_performance(model: Model) -> pulp.LpAffineExpression:
    """PR = Σ (on-time + acceptance) V"""
    chosen = model["chosen"]
    return chosen.total(chosen.table["on_time"] + chosen.table["acceptance"])


def standard_performance(model: Model) -> pulp.LpAffineExpression:
    """PR = slots × (2 − loss / total demand)

    loss = Σ (2 − on-time − acceptance) × kept × (X + open orders) + 2 Σ short + (1 − s) Σ worst loss × demand
    """
    network, shortages = model.network, model["shortages"]
    placed, outlets = network.open_orders, network.outlets
    loss = (
        model["orders"].total(network.offers["loss"])
        + dot(placed["loss"], placed["quantity"])
        + shortages.total(np.full(len(shortages.items), 2.0))
        + dot(network.products.lookup("worst_loss", outlets), outlets["demand"]) * (1 - model.served)
    )
    return 2 * network.slots - loss * (network.slots / network.total_demand if network.total_demand else 0.0)
