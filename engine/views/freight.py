"""Loads by truck (TL), by weight (LTL) or both, and what that choice saves."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Table
from engine.model.loads import cheapest_loads
from engine.plan.ledger import RELATIVE_TOLERANCE, TOLERANCE
from engine.plan.plan import Plan
from engine.views.frames import ratio
from engine.wording import counted, money, percent

LANE = ["processing_point", "distribution_centre"]
MODES_NOTE = "TL is whole trucks at a price per truck. LTL (less than truckload) is paid by weight. TL+LTL is both."
BREAK_EVEN_NOTE = "The break-even weight costs as much by LTL as one truck. A heavier part load is cheaper by truck."


def loads(network: Network, plan: Plan) -> pd.DataFrame:
    """The plan's freight table with more columns. The other functions here take any of these rows.

    - `lane` names both ends. `truck_weight` goes by truck, in `truck_room`, and `fill` is their ratio.
    - `part_load` is what is left after the full trucks: the LTL weight, or what the last truck carries.
    - `break_even` is the weight that costs as much by LTL as one truck does. It is NaN on a lane with one mode.
      Where it is above `truck_capacity`, even a full truck is dearer than LTL.
    - `trucks_only` and `ltl_only` price the same load by one mode, and are NaN where the lane lacks it.
      `ltl_only` disregards the LTL limit, and `over_ltl_limit` says where that matters.
    """
    freight, slack = plan.freight, TOLERANCE * network.typical_load
    lanes = network.truck_lanes
    lanes = lanes.take(lanes.find(Table.from_frame(network.names, lanes.keys, freight[list(lanes.keys)])))
    weight = freight["weight"].to_numpy(dtype=float)
    ltl_rate = np.where(lanes["ltl_limit"] > 0, lanes["ltl_rate"], np.nan)
    without_ltl = lanes.assign(ltl_limit=np.zeros(len(lanes)), ltl_rate=np.zeros(len(lanes)))
    own_trucks = lanes.assign(lane=np.arange(len(lanes))).take(~np.isnan(lanes["truck_cost"]))
    trucks_needed = lanes.total(own_trucks, cheapest_loads(without_ltl, own_trucks, weight, slack)[0])
    room = np.nan_to_num(lanes["truck_capacity"]) * freight["trucks"]
    by_truck = np.clip(weight - freight["ltl_weight"], 0, room)
    in_last_truck = np.where(room - by_truck > slack, lanes["truck_capacity"] - (room - by_truck), 0.0)
    lane = freight[LANE[0]].astype(str) + " → " + freight[LANE[1]].astype(str)
    return freight.assign(
        lane=pd.Categorical(lane, lane.unique()),
        truck_capacity=lanes["truck_capacity"],
        truck_weight=by_truck,
        truck_room=room,
        fill=ratio(by_truck, room),
        part_load=np.where(freight["ltl_weight"] > 0, freight["ltl_weight"], in_last_truck),
        break_even=np.where((ltl_rate == 0) & (lanes["truck_cost"] >= 0), np.inf, ratio(lanes["truck_cost"], ltl_rate)),
        trucks_only=lanes["truck_cost"] * trucks_needed,
        ltl_only=ltl_rate * weight,
        over_ltl_limit=(weight > lanes["ltl_limit"] + slack) & ~np.isnan(ltl_rate),
    )


def lane_summary(rows: pd.DataFrame) -> pd.DataFrame:
    """Loads added up by `lane`, with the dearest first. Rates may change, so `break_even` is the loads' mean."""
    totals = dict.fromkeys(("weight", "truck_weight", "ltl_weight", "truck_room", "trucks", "cost"), "sum")
    lanes = rows.groupby("lane").agg(totals | {"break_even": "mean", "truck_capacity": "mean"})
    lanes = lanes.assign(
        fill=ratio(lanes["truck_weight"], lanes["truck_room"]), cost_per_weight=ratio(lanes["cost"], lanes["weight"])
    )
    return lanes.sort_values("cost", ascending=False, kind="stable").reset_index()


def dispatch_list(network: Network, plan: Plan) -> pd.DataFrame:
    """The shipments by lane and period, with their `weight` and their load's `mode`.

    A load's `trucks` and `ltl_weight` stand on its first line alone, so that those columns add up.
    """
    keys, per_load = [*LANE, "period"], ["trucks", "ltl_weight"]
    weights = network.products["weight"][plan.shipments["product"].cat.codes]
    lines = plan.shipments.assign(weight=plan.shipments["quantity"] * weights)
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
            return f"None of these loads can go by {self.name}: their lanes do not offer it."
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
            text += f" It leaves {counted(self.lacking, 'load')} as planned, for lack of that mode on the lane."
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
