"""What each kind of truck carries, and how full it is."""

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.network.lanes import measured
from engine.case.table import Table
from engine.plan.ledger import Ledger, ledger_of
from engine.plan.plan import Plan
from engine.views.frames import ratio

LANE = ["processing_point", "distribution_centre"]
VOLUME_NOTE = "A truck is as full as the larger of its two fills. A bulky part load is charged for more than it weighs."


def has_truck_choices(network: Network) -> bool:
    """Whether there is more to a load than its weight and a number of trucks."""
    return len(network.names["vehicle"]) > 1 or bool(network.freight["by_volume"].any())


def loaded(ledger: Ledger) -> Table:
    """The network's vehicles with their `trucks`, `weight`, `volume`, `room` by weight, and each fill.

    Where volume does not count, a plan does not say which kind takes what, and all are filled alike.
    """
    network, trucks = ledger.network, ledger.trucks_by_kind
    lanes, vehicles = network.freight, network.vehicles
    lane, room = vehicles["lane"], vehicles["truck_capacity"] * trucks
    even_fill = np.nan_to_num(ratio(ledger.weight - ledger.ltl, lanes.total(vehicles, room))).clip(0, 1)
    weight, volume = measured(network.products, vehicles, ledger.loads, ledger.loads["quantity"])
    weight = np.where(lanes["by_volume"][lane], weight, even_fill[lane] * room)
    volume_room = np.nan_to_num(vehicles["truck_volume"], posinf=0) * trucks
    return vehicles.assign(
        trucks=np.round(trucks).astype(int),
        weight=weight,
        volume=np.where(lanes["by_volume"][lane], volume, np.nan),
        room=room,
        weight_fill=ratio(weight, room),
        volume_fill=ratio(volume, volume_room),
        fill=np.fmax(ratio(weight, room), ratio(volume, volume_room)),
        cost=vehicles["truck_cost"] * trucks,
    )


def truck_use(network: Network, plan: Plan) -> pd.DataFrame:
    """The rows of `loaded` that have a truck, with the name of their `lane`."""
    kinds = loaded(ledger_of(network, plan))
    fields = ("trucks", "weight", "volume", "room", "weight_fill", "volume_fill", "fill", "cost")
    use = network.sites.frame(kinds.take(kinds["trucks"] > 0), (*LANE, "period", "vehicle", *fields))
    return use.assign(lane=lane_names(use))


def lane_names(rows: pd.DataFrame) -> pd.Categorical:
    """'PP 1 → DC 2', or 'To DC 2' where the case has one processing point."""
    points, centres = (rows[end] for end in LANE)
    names = (points.astype(str) + " → " if len(points.cat.categories) > 1 else "To ") + centres.astype(str)
    return pd.Categorical(names, names.unique())
