"""Loads by truck (TL), by weight (LTL) or both: what each kind of truck carries, and what the choice of mode saves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.network import Network
from engine.case.network.lanes import measured
from engine.case.table import Array, Table
from engine.model.loads import cheapest_loads
from engine.plan.ledger import RELATIVE_TOLERANCE, TOLERANCE, Ledger, ledger_of
from engine.plan.plan import Plan
from engine.views.frames import ratio
from engine.views.stock import dated_shipments
from engine.wording import counted, money, percent

LANE = ["processing_point", "distribution_centre"]
VOLUME_NOTE = "A truck is as full as the larger of its two fills. A bulky part load is charged for more than it weighs."
MODES_NOTE = "Whole trucks (TL) have a price per truck. A part load (LTL) is paid by weight. TL+LTL is both."
BREAK_EVEN_NOTE = (
    "The break-even weight costs as much by LTL as the lane's cheapest truck. A heavier part load is cheaper by truck."
)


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


def has_choice_of_mode(network: Network) -> bool:
    """Whether any lane offers both trucks and LTL."""
    return bool((network.freight["ltl_limit"][network.vehicles["lane"]] > 0).any())


def loads(network: Network, plan: Plan) -> pd.DataFrame:
    """The plan's freight table with more columns. The other functions here take any of these rows.

    - `lane` names both ends, and `kinds` the trucks. `ltl_weight` is the chargeable weight.
    - `truck_weight` goes by truck, in `truck_room`. `room_taken` is more than that weight where the goods are bulky,
      and `fill` is its share of the room.
    - `break_even` is the weight that costs as much by LTL as the cheapest truck, which holds `truck_capacity`. Above
      that capacity, even a full truck is dearer than LTL. It is NaN on a lane with one mode.
    - `part_load` is what is left after the full trucks: the LTL weight, or what the last truck takes if all are of the
      cheapest kind.
    - `trucks_only` and `ltl_only` price the same load by one mode, and are NaN where the lane lacks it or has too few
      trucks. `ltl_only` disregards the LTL limit, and `over_ltl_limit` says where that matters.
    """
    ledger, lanes, slack = ledger_of(network, plan), network.freight, TOLERANCE * network.typical_load
    kinds = loaded(ledger)
    volume = measured(network.products, lanes, ledger.moves, ledger.moves["quantity"])[1]
    chargeable = np.maximum(ledger.weight, lanes["density"] * volume)
    room, taken = lanes.total(kinds, kinds["room"]), lanes.total(kinds, kinds["room"] * np.nan_to_num(kinds["fill"]))
    cheapest = _cheapest_kinds(lanes, kinds)
    truck_cost, capacity = cheapest.lookup("truck_cost", lanes), cheapest.lookup("truck_capacity", lanes)
    has_last_truck = (room - taken > slack) & (cheapest.lookup("trucks", lanes) == ledger.trucks)
    ltl_rate = np.where(lanes["ltl_limit"] > 0, lanes["ltl_rate"], np.nan)
    figures = {
        "kinds": _kind_names(lanes, kinds),
        "truck_capacity": capacity,
        "truck_weight": lanes.total(kinds, kinds["weight"]),
        "truck_room": room,
        "room_taken": taken,
        "fill": ratio(taken, room),
        "part_load": np.select([ledger.ltl > 0, has_last_truck], [ledger.ltl, capacity - (room - taken)], 0.0),
        "break_even": np.where((ltl_rate == 0) & (truck_cost >= 0), np.inf, ratio(truck_cost, ltl_rate)),
        "trucks_only": _by_trucks_only(ledger, volume, chargeable),
        "ltl_only": ltl_rate * chargeable,
        "over_ltl_limit": (chargeable > lanes["ltl_limit"] + slack) & ~np.isnan(ltl_rate),
    }
    rows = lanes.find(network.table(plan.freight, lanes.keys))
    return plan.freight.assign(lane=lane_names(plan.freight), **{field: figures[field][rows] for field in figures})


def _cheapest_kinds(lanes: Table, kinds: Table) -> Table:
    """For each lane that has a truck to offer, the kind that costs least."""
    kinds = kinds.take(kinds["trucks_available"] > 0)
    kinds = kinds.take(np.lexsort((-kinds["truck_capacity"], kinds["truck_cost"], kinds["lane"])))
    return kinds.take(np.unique(kinds["lane"], return_index=True)[1]).keyed(lanes.keys)


def _kind_names(lanes: Table, kinds: Table) -> Array:
    """'1 truck + 2 × Van' for each lane."""
    names, used = np.full(len(lanes), "", dtype=object), kinds.take(kinds["trucks"] > 0)
    for lane, vehicle, count in zip(*(used[field].tolist() for field in ("lane", "vehicle", "trucks")), strict=True):
        kind = kinds.names["vehicle"][vehicle]
        text = counted(count, "truck") if kind == schema.OWN_TRUCK else f"{count:,} × {kind}"
        names[lane] = f"{names[lane]} + {text}" if names[lane] else text
    return names


def _by_trucks_only(ledger: Ledger, volume: Array, chargeable: Array) -> Array:
    """What each lane's load costs with the same mix of products in every truck, or as planned if that has no LTL."""
    network = ledger.network
    lanes, vehicles, lane = network.freight, network.vehicles, network.vehicles["lane"]
    needed = np.maximum(ledger.weight[lane] / vehicles["truck_capacity"], volume[lane] / vehicles["truck_volume"])
    holding = vehicles.assign(truck_capacity=np.nan_to_num(ratio(chargeable[lane], needed), nan=1.0))
    without_ltl = lanes.assign(ltl_limit=np.zeros(len(lanes)), ltl_rate=np.zeros(len(lanes)))
    trucks, left_over = cheapest_loads(without_ltl, holding, chargeable, TOLERANCE * network.typical_load)
    costs = np.where(left_over > 0, np.nan, lanes.total(vehicles, vehicles["truck_cost"] * trucks))
    return np.where(ledger.ltl > 0, costs, ledger.lane_charges)


def dispatch_list(network: Network, plan: Plan) -> pd.DataFrame:
    """The `dated_shipments` by lane and period, with their `weight` and their load's `mode`.

    A load's `trucks` and `ltl_weight` stand on its first line alone, so that those columns add up.
    """
    keys, per_load = [*LANE, "period"], ["trucks", "ltl_weight"]
    lines = dated_shipments(network, plan)
    lines = lines.assign(weight=lines["quantity"] * network.products["weight"][lines["product"].cat.codes])
    lines = lines.merge(plan.freight[[*keys, "mode", *per_load]], how="left", on=keys)
    lines = lines.sort_values([*keys, "product"], kind="stable", ignore_index=True)
    return lines.assign(**{field: lines[field].mask(lines.duplicated(keys)) for field in per_load})


@dataclass(frozen=True)
class Alternative:
    """The same loads by one mode. A load on a lane that lacks the mode stays as planned, at its planned cost."""

    name: str
    cost: float
    saving: float
    loads: int
    lacking: int
    over_limit: int

    @property
    def exists(self) -> bool:
        return self.lacking < self.loads

    def describe(self, currency: str) -> str:
        if not self.exists:
            return f"None of these loads can go by {self.name}: their lanes lack that mode, or enough trucks."
        if self.saving > 0:
            saving = f"{money(self.saving, currency)} ({percent(self.saving / self.cost)})"
            text = f"By {self.name}, the same loads would cost {money(self.cost, currency)}. The plan saves {saving}."
        elif self.saving < 0:
            text = f"By {self.name}, the same loads would cost {money(-self.saving, currency)} less."
        else:
            text = f"By {self.name}, the same loads would cost the same."
        if self.over_limit:
            text += f" That disregards the LTL limit, which {counted(self.over_limit, 'load')} would exceed."
        if self.lacking:
            text += f" It leaves {counted(self.lacking, 'load')} as planned, where the lane cannot do so."
        return text


def alternatives(rows: pd.DataFrame) -> tuple[Alternative, Alternative]:
    """Trucks only, and LTL only."""
    return (
        _alternative(rows, "trucks only", rows["trucks_only"], 0),
        _alternative(rows, "LTL only", rows["ltl_only"], int(rows["over_ltl_limit"].sum())),
    )


def _alternative(rows: pd.DataFrame, name: str, costs: pd.Series, over_limit: int) -> Alternative:
    cost = float(costs.fillna(rows["cost"]).sum())
    saving = cost - float(rows["cost"].sum())
    saving = saving if abs(saving) > RELATIVE_TOLERANCE * cost else 0.0
    return Alternative(name, cost, saving, len(rows), int(costs.isna().sum()), over_limit)
