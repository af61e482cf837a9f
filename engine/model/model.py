"""A network's whole PuLP model."""

from collections.abc import Callable, Iterable

import numpy as np

from engine.case.network import Network
from engine.model import contracts, freight, inventory, processing, sourcing
from engine.model.order_bound import possible_orders, useful_orders
from engine.model.performance import paper_performance, standard_performance
from engine.model.rules import Model, Rule

RULES = (*sourcing.RULES, *contracts.RULES, *processing.RULES, *freight.RULES, *inventory.RULES)
"""A rule may use the variables of those before it."""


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
    model.performance = paper_performance(model) if network.paper_rules else standard_performance(model)
    return model
