"""A network's whole PuLP model."""

from collections.abc import Iterable
from dataclasses import dataclass

import pulp

from engine.case.network import Network
from engine.model import objectives
from engine.model.constraints import FAMILIES, Family
from engine.model.variables import Decisions, add_decisions


@dataclass(frozen=True, eq=False)
class Model:
    """The flows' constraints in `problem`, which has no objective yet, and the expressions to make one from."""

    network: Network
    problem: pulp.LpProblem
    decisions: Decisions
    cost_parts: dict[str, pulp.LpAffineExpression]
    performance: pulp.LpAffineExpression


def build_model(network: Network, families: Iterable[Family] = FAMILIES) -> Model:
    problem = pulp.LpProblem("freshplan", pulp.LpMinimize)
    decisions = add_decisions(problem, network)
    for family in families:
        for constraint in family(network, decisions):
            problem.addConstraint(constraint)
    performance = objectives.paper_performance if network.paper_rules else objectives.standard_performance
    return Model(
        network, problem, decisions, objectives.cost_parts(network, decisions), performance(network, decisions)
    )
