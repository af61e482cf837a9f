"""The rules that only the paper has. The network says where its centres and its first period differ."""

import pulp

from engine.case.network.lanes import arriving
from engine.case.table import Table
from engine.model.balance import unmet
from engine.model.rules import Constraints, Model, Rules
from engine.model.variables import sums

RULES = Rules()


@RULES.rule()
def one_supplier(model: Model) -> Constraints:
    """Under paper rules, Σ_j V = 1 in each slot"""
    slots, chosen = model.network.nodes, model["chosen"]
    if model.network.paper_rules:
        yield from (suppliers == 1 for suppliers in chosen.sums(slots.take(slots.count(chosen.table) > 0)))


@RULES.rule()
def horizon_cover(model: Model) -> Constraints:
    """Under paper rules, (1 − spoilage) Σ_t I + Σ_t M that arrives ≥ s × Σ_t demand, at each outlet"""
    network, stock, moves = model.network, model["stock"], model["moves"]
    if network.paper_rules:
        pairs = Table.distinct(network.names, ("site", "product"), [network.outlets])
        fresh = 1 - network.products.lookup("spoilage_rate", stock.table)
        covers = sums(pairs, [(stock, fresh), (moves.at(arriving(moves.table)), 1.0), (unmet(model), 1.0)])
        for cover, demand in zip(covers, pairs.total(network.nodes, network.nodes["demand"]).tolist(), strict=True):
            yield cover >= demand * model.served


def paper_performance(model: Model) -> pulp.LpAffineExpression:
    """PR = Σ (on-time + acceptance) V"""
    chosen = model["chosen"]
    return chosen.total(chosen.table["on_time"] + chosen.table["acceptance"])
