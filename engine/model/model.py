"""A network's whole PuLP model."""

from collections.abc import Callable, Iterable

import numpy as np
import pulp

from engine.case.network import Network
from engine.case.table import dot
from engine.model import balance, contracts, freight, paper, processing, sourcing, storage, uncertainty
from engine.model.order_bound import possible_orders, useful_orders
from engine.model.rules import Model, Rule

RULES = tuple(
    rule
    for each in (sourcing, contracts, processing, freight, storage, paper, balance, uncertainty)
    for rule in each.RULES
)
"""A rule may use the variables of those before it. The balance comes when all its terms are known."""


def build_model(
    network: Network,
    rules: Iterable[Rule] = RULES,
    *,
    is_elastic: bool = False,
    is_over: Callable[[], bool] = lambda: False,
) -> Model:
    """Once `is_over` says so, no more rules are added, and the model is of no use."""
    rules = tuple(rules)
    largest = useful_orders(network, rules)
    model = Model(network, largest if is_elastic else np.minimum(largest, possible_orders(network)), is_elastic)
    for rule in rules:
        if is_over():
            return model
        for constraint in rule.add_to(model):
            model.problem.addConstraint(constraint)
    model.performance = paper.paper_performance(model) if network.paper_rules else standard_performance(model)
    return model


def standard_performance(model: Model) -> pulp.LpAffineExpression:
    """PR = slots × (2 − loss / total demand)

    loss = Σ (2 − on-time − acceptance) × kept × (X + open orders) + 2 Σ short + (1 − s) Σ worst loss × demand
    """
    network, shortages = model.network, model["shortages"]
    loss = (
        model["orders"].total(network.offers["loss"])
        + dot(network.receipts["loss"], network.receipts["quantity"])
        + shortages.total(np.full(len(shortages.items), 2.0))
        + dot(network.products.lookup("worst_loss", network.nodes), network.nodes["forecast"]) * (1 - model.served)
    )
    loss = uncertainty.uncertain_loss(model) if network.uncertain else loss
    return 2 * network.slots - loss * (network.slots / network.total_demand if network.total_demand else 0.0)
