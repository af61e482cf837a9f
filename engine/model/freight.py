"""Freight from processing points to centres: whole trucks of each kind, and LTL."""

from functools import partial

import numpy as np

from engine.case import schema
from engine.case.table import MISSING, Table
from engine.model.limits import Limit
from engine.model.loads import reloaded
from engine.model.rules import Constraints, Model, Rules
from engine.model.variables import Role, sums

RULES = Rules()

LTL_LIMIT = Limit("the LTL limit", schema.TRUCK_LANES, "ltl_limit")
TRUCKS_AVAILABLE = Limit("the number of trucks available", schema.VEHICLES, "trucks_available")


@RULES.rule()
def freight(model: Model) -> Constraints:
    """Σ_i weight × B ≤ Σ_k truck capacity × n + q, with n ≤ trucks available and q ≤ LTL limit"""
    network, shipments = model.network, model["shipments"]
    lanes, vehicles = network.truck_lanes, network.vehicles
    trucks = model.add("trucks", Role.TRUCKS, vehicles)
    has_ltl = ~np.isnan(lanes["ltl_rate"]) if model.is_elastic else lanes["ltl_limit"] > 0
    ltl = model.add("ltl", Role.LOAD, lanes.take(has_ltl), unit=network.typical_load)
    model.charge("freight", trucks, vehicles["truck_cost"])
    model.charge("freight", ltl, ltl.table["ltl_rate"])
    yield from model.each_at_most(TRUCKS_AVAILABLE, trucks, unit=1)
    yield from model.each_at_most(LTL_LIMIT, ltl, unit=network.typical_load)

    weights = network.products.lookup("weight", shipments.table)
    terms = (shipments, weights), (trucks, -vehicles["truck_capacity"]), (ltl, -1.0)
    yield from (overload <= 0 for overload in sums(lanes.take(~lanes["by_volume"]), terms))


@RULES.rule()
def truck_volume(model: Model) -> Constraints:
    """Where volume counts, B is split into loads L and LTL. Σ_i weight × L ≤ truck capacity × n and
    Σ_i volume × L ≤ truck volume × n for each kind, and q is at least the weight and density × the volume of the rest.
    """
    network, trucks, ltl = model.network, model["trucks"], model["ltl"]
    lanes = network.truck_lanes.take(network.truck_lanes["by_volume"])
    shipments = model["shipments"].take(lanes.find(model["shipments"].table) != MISSING)
    cargo = Table.distinct(network.names, ("product", *lanes.keys), [shipments.table])
    kinds = network.vehicles.take(lanes.find(network.vehicles) != MISSING)
    goods, kind = cargo.join(kinds, lanes.keys)
    aboard = cargo.take(goods).assign(vehicle=kinds["vehicle"][kind]).keyed((*cargo.keys, "vehicle"))
    loads = model.add("loads", Role.LOAD, aboard)
    model.improvements.append(partial(reloaded, network, model["shipments"].table, aboard))

    has_ltl = (ltl.table.find(cargo) != MISSING).tolist()
    for by_ltl, is_allowed in zip(sums(cargo, [(shipments, 1.0), (loads, -1.0)]), has_ltl, strict=True):
        yield by_ltl >= 0 if is_allowed else by_ltl == 0

    with_ltl = lanes.take(ltl.table.find(lanes) != MISSING)
    for measure, room in (("weight", "truck_capacity"), ("volume", "truck_volume")):
        on_trucks, in_all = (network.products.lookup(measure, group.table) for group in (loads, shipments))
        limited = kinds.take(np.isfinite(kinds[room]))
        yield from (overload <= 0 for overload in sums(limited, [(loads, on_trucks), (trucks, -trucks.table[room])]))
        # What a unit of LTL's chargeable weight holds, in this measure.
        holds = 1.0 if measure == "weight" else 1 / np.where(ltl.table["by_volume"], ltl.table["density"], 1.0)
        yield from (
            overload <= 0 for overload in sums(with_ltl, [(shipments, in_all), (loads, -on_trucks), (ltl, -holds)])
        )
