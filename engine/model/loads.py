"""The cheapest way to carry given moves on each lane."""

from collections.abc import Mapping

import numpy as np

from engine.case.network import Network
from engine.case.network.lanes import cheapest_loads, lane_charges, measured
from engine.case.table import Array, Table

_SLACK = 1e-6
"""A load that is too large by this share of a typical one is taken to fit."""


def reloaded(network: Network, routes: Table, aboard: Table, amounts: Mapping[str, Array]) -> dict[str, Array]:
    """Trucks, LTL and loads for a solution's moves: on each lane its own, or a cheaper way if one is quickly found.

    `routes` and `aboard` are the tables of the moves and of the loads.
    """
    lanes, vehicles, slack = network.freight, network.vehicles, _SLACK * network.typical_load
    cargo = Table.distinct(network.names, ("product", *lanes.keys), [aboard])
    shipped = cargo.total(routes, amounts["moves"])[cargo.find(aboard)]
    weight, volume = measured(network.products, lanes, routes, amounts["moves"])

    # With the same mix of products in every truck, one figure says how much each kind holds.
    chargeable, lane = np.maximum(weight, lanes["density"] * volume), vehicles["lane"]
    fill = np.maximum(weight[lane] / vehicles["truck_capacity"], volume[lane] / vehicles["truck_volume"])
    holds = np.where(lanes["by_volume"][lane], chargeable[lane] / np.maximum(fill, _SLACK), vehicles["truck_capacity"])
    holds = np.where(holds > 0, holds, 1.0)
    trucks, ltl = cheapest_loads(lanes, vehicles.assign(truck_capacity=holds), chargeable, slack)
    room = lanes.total(vehicles, trucks * holds) + ltl
    shares = trucks * holds / np.where(room > 0, room, 1.0)[lane]
    loads = shares[vehicles.find(aboard)] * shipped

    own_trucks, own_ltl, fits = _as_loaded(network, routes, aboard, amounts, slack)
    costs = lane_charges(lanes, vehicles, own_trucks, own_ltl), lane_charges(lanes, vehicles, trucks, ltl)
    keeps_own = fits & ((costs[0] < costs[1] * (1 - _SLACK)) | (ltl > lanes["ltl_limit"] + slack))
    return {
        "trucks": np.where(keeps_own[lane], own_trucks, trucks),
        "ltl": np.where(keeps_own, own_ltl, ltl)[lanes["ltl_limit"] > 0],
        "loads": np.where(keeps_own[lanes.find(aboard)], amounts["loads"], loads),
    }


def _as_loaded(
    network: Network, routes: Table, aboard: Table, amounts: Mapping[str, Array], slack: float
) -> tuple[Array, Array, Array]:
    """The trucks and LTL weight that a solution's own division of the moves takes, and where that fits."""
    lanes, vehicles = network.freight, network.vehicles
    weight, volume = measured(network.products, vehicles, aboard, amounts["loads"])
    fill = np.maximum(weight / vehicles["truck_capacity"], volume / vehicles["truck_volume"])
    trucks = np.where(lanes["by_volume"][vehicles["lane"]], np.ceil(fill - _SLACK) + 0.0, amounts["trucks"])

    cargo = Table.distinct(network.names, ("product", *lanes.keys), [aboard])
    rest = cargo.total(routes, amounts["moves"]) - cargo.total(aboard, amounts["loads"])
    rest_weight, rest_volume = measured(network.products, lanes, cargo, rest)
    over_capacity = measured(network.products, lanes, routes, amounts["moves"])[0]
    over_capacity -= lanes.total(vehicles, vehicles["truck_capacity"] * trucks)
    ltl = np.where(lanes["by_volume"], np.maximum(rest_weight, lanes["density"] * rest_volume), over_capacity)
    ltl = np.where(ltl > slack, ltl, 0.0)

    noise = _SLACK * network.typical_quantities(cargo)
    is_misdivided = (rest < -noise) | ((rest > noise) & (lanes.lookup("ltl_limit", cargo) == 0))
    faults = lanes.count(cargo.take(is_misdivided)) + lanes.count(vehicles.take(trucks > vehicles["trucks_available"]))
    return trucks, ltl, (faults == 0) & (ltl <= lanes["ltl_limit"] + slack)
