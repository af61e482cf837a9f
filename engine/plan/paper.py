"""What the paper's rules put into a plan's books, where they differ from the standard ones."""

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array


def rejects_in_stock(network: Network, ordered: Array) -> Array:
    """By node. Under paper rules, rejects add up at the processing point, on top of its opening stock."""
    nodes = network.nodes
    if not network.paper_rules:
        return np.zeros(len(nodes))
    added = nodes["opening_stock"] + nodes["reject_rate"] * nodes.total(network.offers, ordered)
    return pd.Series(added).groupby(nodes.code(("site", "product"))).cumsum().to_numpy() * nodes["handles"]


def sold_under_paper_rules(network: Network, arrived: Array, slack: Array) -> Array:
    """By node. An outlet's first period has no balance, so it sells what arrives. Later ones sell their demand."""
    nodes = network.nodes
    return np.where(~nodes["balanced"] & (np.abs(arrived - nodes["demand"]) > slack), arrived, nodes["demand"])
