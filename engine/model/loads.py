"""The cheapest way to carry a given weight on a lane."""

import numpy as np

from engine.case.table import Array, Table


def cheapest_loads(lanes: Table, weights: Array, slack: float = 0.0) -> tuple[Array, Array]:
    """Trucks and LTL weight for each lane. A load at most `slack` too heavy is taken to fit.

    Cost is linear in the number of trucks until they hold everything, so the answer is the fewest trucks that the
    LTL limit allows, the most that can be filled, or one more. A tie goes to the fewer trucks.
    """
    has_trucks = ~np.isnan(lanes["truck_cost"])
    capacity = np.where(has_trucks, lanes["truck_capacity"], 1.0)
    fewest = np.ceil(np.maximum(weights - lanes["ltl_limit"] - slack, 0) / capacity)
    filled = np.maximum(np.floor((weights + slack) / capacity), fewest)
    trucks = np.stack([fewest, filled, filled + 1]) * has_trucks
    ltl = weights - trucks * capacity
    ltl = np.where(ltl > slack, ltl, 0.0)
    best = np.argmin(freight_cost(lanes, trucks, ltl), axis=0), np.arange(len(lanes))
    return trucks[best], ltl[best]


def freight_cost(lanes: Table, trucks: Array, ltl_weights: Array) -> Array:
    """truck cost × trucks + LTL rate × LTL weight"""
    return np.nan_to_num(lanes["truck_cost"]) * trucks + np.nan_to_num(lanes["ltl_rate"]) * ltl_weights
