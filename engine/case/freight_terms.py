"""What can carry goods on each truck lane: its kinds of truck, and LTL."""

import numpy as np

from engine.case import schema
from engine.case.table import Array, Table


def default_ltl_limit(lanes: Table) -> Array:
    """One of the lane's own trucks, or no limit where it has none."""
    return np.where(np.isnan(lanes["truck_cost"]), schema.NO_LIMIT, lanes["truck_capacity"])


def lanes_and_vehicles(lanes: Table, others: Table) -> tuple[Table, Table]:
    """The lanes, and a row for each kind of truck on each, the lane's own first. A kind has its `lane`'s position.

    A lane's own truck columns are NaN if it has no truck of its own, and its LTL limit is 0 if it has no LTL. It is
    `by_volume` if a kind has a Truck volume. Its `density` is then the weight that LTL charges for a unit of volume.
    `least_rate` is a cost by weight that no load on it can beat.
    """
    kinds = tuple(dict.fromkeys((schema.OWN_TRUCK, *others.names["vehicle"])))
    positions = np.array([kinds.index(name) for name in others.names["vehicle"]], dtype=np.int64)
    own = lanes.assign(vehicle=np.zeros(len(lanes), dtype=np.int64)).take(~np.isnan(lanes["truck_cost"]))
    keys = (*lanes.keys, "vehicle")
    vehicles = Table.stacked(
        [own.keyed(keys, {**lanes.names, "vehicle": kinds}), others.assign(vehicle=positions[others["vehicle"]])],
        (*keys, *schema.VEHICLES.value_fields),
    )
    vehicles = vehicles.assign(lane=lanes.find(vehicles))
    vehicles = vehicles.take(np.lexsort((vehicles["vehicle"], vehicles["lane"])))

    limit = np.where(np.isnan(lanes["ltl_limit"]), default_ltl_limit(lanes), lanes["ltl_limit"])
    limit = np.where(np.isnan(lanes["ltl_rate"]), 0.0, limit)
    density, least_rate = np.zeros(len(lanes)), np.where(limit > 0, lanes["ltl_rate"], np.nan)
    np.maximum.at(density, vehicles["lane"], vehicles["truck_capacity"] / vehicles["truck_volume"])
    np.fmin.at(least_rate, vehicles["lane"], vehicles["truck_cost"] / vehicles["truck_capacity"])
    lanes = lanes.assign(ltl_limit=limit, by_volume=density > 0, density=density, least_rate=np.nan_to_num(least_rate))
    return lanes, vehicles


def lane_charges(lanes: Table, vehicles: Table, trucks: Array, ltl_weights: Array) -> Array:
    """Σ truck cost × trucks + LTL rate × LTL weight, from the trucks of each row of `vehicles`."""
    return lanes.total(vehicles, vehicles["truck_cost"] * trucks) + np.nan_to_num(lanes["ltl_rate"]) * ltl_weights
