"""What goes on the lanes: trips, and loads by truck (TL), by weight (LTL) or both, and what that choice saves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.network import Network
from engine.case.network.lanes import LANE as GOODS
from engine.case.network.lanes import TRIP, cheapest_loads, measured
from engine.case.table import MISSING, Array, Table
from engine.plan.ledger import RELATIVE_TOLERANCE, TOLERANCE, Ledger, freight_modes, ledger_of
from engine.plan.plan import Plan, rounded
from engine.views.frames import ratio, told_apart
from engine.views.stock import dated_moves
from engine.wording import counted, money, percent

LANE = ["processing_point", "distribution_centre"]
"""The columns for the two ends of any lane, as in a plan's tables."""
_KINDS = ("from_type", "to_type")
VOLUME_NOTE = "A truck is as full as the larger of its two fills. A bulky part load is charged for more than it weighs."
MODES_NOTE = "Whole trucks (TL) have a price per truck. A part load (LTL) is paid by weight. TL+LTL is both."
TRIPS_NOTE = "A trip is paid for once for a lane and period in which anything is sent."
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
    use = network.sites.frame(kinds.take(kinds["trucks"] > 0), (*LANE, *_KINDS, "period", "vehicle", *fields))
    return use.assign(lane=lane_names(use))


def lane_names(rows: pd.DataFrame) -> pd.Categorical:
    """'PP 1 → DC 2', or 'To DC 2' where these lanes can start at only one site."""
    origins, destinations = (told_apart(rows[end], rows[kind]) for end, kind in zip(LANE, _KINDS, strict=True))
    has_several = len(rows[LANE[0]].cat.categories) > 1
    names = (origins + " → " if has_several else "To ") + destinations
    return pd.Categorical(names, names.unique())


def has_choice_of_mode(network: Network) -> bool:
    """Whether any lane offers both trucks and LTL."""
    return bool((network.freight["ltl_limit"][network.vehicles["lane"]] > 0).any())


def loads(network: Network, plan: Plan) -> pd.DataFrame:
    """The rows of the plan's freight table that go by truck or LTL, with more columns. Their `cost` is without any
    trip. The other functions here take any of these rows.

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
        "cost": rounded(ledger.lane_charges),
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
    freight = plan.freight[plan.freight["mode"] != "none"].reset_index(drop=True)
    rows = lanes.find(network.table(freight, lanes.keys))
    return freight.assign(lane=lane_names(freight), **{field: figures[field][rows] for field in figures})


def trips(network: Network, plan: Plan) -> pd.DataFrame:
    """Each trip that is made on a lane with a Trip cost: its `lane`, `cost`, `weight` and number of `products`."""
    ledger, lanes = ledger_of(network, plan), network.trips
    moves = ledger.moves.take(ledger.moves["quantity"] > 0)
    made = lanes.assign(
        products=lanes.count(Table.distinct(network.names, GOODS, [moves])).astype(int),
        weight=measured(network.products, lanes, moves, moves["quantity"])[0],
        cost=ledger.trip_charges,
    )
    rows = network.sites.frame(
        made.take(made["products"] > 0), (*LANE, *_KINDS, "period", "products", "weight", "cost")
    )
    return rows.assign(lane=lane_names(rows))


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
    """The `dated_moves`, with their `weight` and, on a lane with trucks or LTL, their load's `mode`.

    A load's `trucks` and `ltl_weight` stand on its first line alone, so that those columns add up. So do a product's
    `crates`, each of the lane's `multiple`.
    """
    ledger, lines = ledger_of(network, plan), dated_moves(network, plan)
    trucks, ltl = (ledger.freight.lookup(field, lines) for field in ("trucks", "ltl_weight"))
    modes, lane = freight_modes(trucks, ltl).astype(object), network.lanes.find(lines)
    opens_load, opens_product = (np.diff(lines.code(keys), prepend=MISSING) != 0 for keys in (TRIP, GOODS))
    opens_load, multiple = opens_load & (modes != "none"), network.lanes["multiple"][lane]
    crates = np.round(ratio(network.lanes.total(lines, lines["quantity"])[lane], multiple))
    figures = {
        "weight": lines["quantity"] * network.products["weight"][lines["product"]],
        "mode": np.where(modes == "none", "", modes),
        "trucks": np.where(opens_load, trucks, np.nan),
        "ltl_weight": np.where(opens_load, ltl, np.nan),
        "crates": np.where(opens_product, crates, np.nan),
        "multiple": np.where(multiple > 0, multiple, np.nan),
    }
    fields = ("period", "product", "quantity", "arrival", "use_by", "life_left", *figures)
    return network.sites.frame(lines.assign(**figures), (*LANE, *_KINDS, *fields))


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
