"""The rules of lanes: which pairs of sites one may join, what it needs for trucks, and what a loop may not have."""

from collections.abc import Mapping, Sequence

import numpy as np

from engine.case import schema
from engine.case.axes import Axis
from engine.case.checks.completeness import flag_gaps
from engine.case.checks.values import figure
from engine.case.expansion import Expansion
from engine.case.network.lanes import LANE, SHARED_FIELDS, TRIP, for_all_products, on_loops
from engine.case.network.sites import ENDS, POINT, Sites
from engine.case.schema import LANES, OWN_TRUCK, Sheet
from engine.case.spelling import folded, quoted
from engine.case.table import MISSING, Array, Names, Table
from engine.case.typed import Tables, Typed

Expansions = Mapping[str, Expansion]
_OLD_SHEETS = (schema.TRUCK_LANES, schema.DELIVERY_LANES)
_ON_A_LOOP = "Other lanes lead from {to} back to {from}, so this lane is on a loop."
_LOOP_RULES = {
    "transit_time": "It cannot have a Transit time, or a plan could park goods on the road. Clear it",
    "multiple": "It cannot have a Multiple, or a plan could send a full one and take most of it back. Clear it",
    "cost": "It needs a {cost} above 0, or a plan could send goods round for nothing. Give one",
}


def all_lanes(expansions: Expansions, sites: Sites) -> Table:
    """The lanes of all three sheets, by product and period."""
    trucks, *others = (sites.from_sheet(sheet, expansions[sheet.name].table) for sheet in schema.LANE_SHEETS)
    product, lane = Table.grid(trucks.names, ("product",)).join(trucks, ())
    return Table.stacked([trucks.take(lane).assign(product=product).keyed(LANE), *others], LANE)


def may_be_lanes(sheet: Sheet, names: Names, expansions: Expansions, rows: Table) -> Array:
    """Which rows of Lanes a wildcard does not pass over."""
    sites = Sites(names)
    return ~np.any(list(_faults(sites.from_sheet(sheet, rows), sites, expansions).values()), axis=0)


def _faults(pairs: Table, sites: Sites, expansions: Expansions) -> dict[str, Array]:
    faults = {
        "A lane cannot lead from {from} to itself. Correct one end.": pairs["origin"] == pairs["destination"],
        "{to} is a processing point, and only suppliers deliver to those. Name a centre or an outlet.": (
            sites.are(POINT)[pairs["destination"]]
        ),
    }
    for sheet in _OLD_SHEETS:
        joined = sites.from_sheet(sheet, expansions[sheet.name].table).code(ENDS)
        message = f"{sheet.name} already joins {{from}} to {{to}}. Keep this lane on one of the two sheets."
        faults[message] = np.isin(pairs.code(ENDS), joined)
    return faults


def check_lanes(tables: Tables, expansions: Expansions, axes: Sequence[Axis], names: Names) -> None:
    sites, typed = Sites(names), tables[LANES.name]
    vehicles = sites.from_sheet(schema.VEHICLES, expansions[schema.VEHICLES.name].table)
    _check_ends(typed, axes, sites, expansions)
    lanes = sites.from_sheet(LANES, expansions[LANES.name].table)
    shared = for_all_products(lanes)
    _check_shared(typed, expansions[LANES.name], shared.find(lanes))
    trucks = sites.from_sheet(schema.TRUCK_LANES, expansions[schema.TRUCK_LANES.name].table)
    is_idle = np.isnan(trucks["truck_cost"]) & np.isnan(trucks["ltl_rate"]) & (trucks.count(vehicles) == 0)
    wording = "The lane {} has neither a Truck cost nor an LTL rate. Give one, add Vehicles, or remove the lane."
    flag_gaps(tables[schema.TRUCK_LANES.name], expansions[schema.TRUCK_LANES.name], is_idle, "truck_cost", wording)
    for sheet, rows in ((schema.TRUCK_LANES, trucks), (LANES, shared.take(shared.find(lanes)))):
        wording = "The lane {} has a Truck cost but no Truck capacity. Say what one truck carries."
        has_gap = ~np.isnan(rows["truck_cost"]) & np.isnan(rows["truck_capacity"])
        flag_gaps(tables[sheet.name], expansions[sheet.name], has_gap, "truck_capacity", wording)
    with_trucks = Table.stacked([trucks, shared], (*TRIP, "truck_cost"))
    _check_vehicle_names(tables, expansions, ~np.isnan(with_trucks.lookup("truck_cost", vehicles)))
    if len(lanes):
        _check_loops(tables, expansions, sites)


def _check_ends(typed: Typed, axes: Sequence[Axis], sites: Sites, expansions: Expansions) -> None:
    """What a wildcard passes over is an error where it is spelt out."""
    ends = [
        np.array([at[0] if at and not breadth else MISSING for at, breadth in axis.covers], dtype=int)[axis.cells]
        for axis in axes[:2]
    ]
    pairs = Table(dict.fromkeys(ENDS, sites.names), ENDS, dict(zip(ENDS, ends, strict=True)))
    for wording, is_faulty in _faults(pairs, sites, expansions).items():
        is_named = (ends[1] != MISSING) & ((ends[0] != MISSING) | sites.are(POINT)[ends[1]])
        for row in np.flatnonzero(is_faulty & is_named).tolist():
            typed.flag([row], "to", wording.format_map({end: quoted(typed[end][row]) for end in ("from", "to")}))


def _check_shared(typed: Typed, lanes: Expansion, trips: Array) -> None:
    for field in SHARED_FIELDS:
        values, header = lanes.table[field], LANES.headers[field]
        given = np.flatnonzero(values >= 0)
        first = np.full(trips.max(initial=0) + 1, MISSING)
        first[trips[given[::-1]]] = given[::-1]
        rivals, sources = first[trips], lanes.sources[field]
        for at in given[values[given] != values[rivals[given]]][:1].tolist():
            message = (
                f"{header} is {figure(values[at])} here but {figure(values[rivals[at]])} in "
                f"{typed.address(sources[rivals[at]], field, sources[at])}. It is for all products on the lane "
                "together, so give it once, or make the rows agree."
            )
            typed.flag([sources[at]], field, message)


def _check_vehicle_names(tables: Tables, expansions: Expansions, has_own_truck: Array) -> None:
    vehicles, field = expansions[schema.VEHICLES.name], schema.VEHICLE.field
    is_taken = np.array([folded(name) == folded(OWN_TRUCK) for name in vehicles.table.names[field]], dtype=bool)
    message = f"'{OWN_TRUCK}' is what a plan calls the truck in this lane's own row. Give this vehicle another name."
    vehicles.flag(tables[schema.VEHICLES.name], is_taken[vehicles.table[field]] & has_own_truck, field, message)


def _check_loops(tables: Tables, expansions: Expansions, sites: Sites) -> None:
    rows = {sheet: sites.from_sheet(sheet, expansions[sheet.name].table) for sheet in (schema.DELIVERY_LANES, LANES)}
    pairs = Table.distinct(rows[LANES].names, ENDS, rows.values())
    pairs = pairs.take(on_loops(pairs))
    for sheet, lanes in rows.items():
        cost = "cost_per_unit" if sheet is LANES else "delivery_cost"
        for rule, wording in _LOOP_RULES.items():
            if (field := cost if rule == "cost" else rule) in lanes.columns:
                is_broken = (pairs.find(lanes) != MISSING) & ((lanes[field] > 0) != (field == cost))
                _flag_loop(tables[sheet.name], expansions[sheet.name], lanes, is_broken, field, wording)


def _flag_loop(typed: Typed, expansion: Expansion, lanes: Table, is_broken: Array, field: str, wording: str) -> None:
    def message(at: int) -> str:
        origin, destination = (quoted(lanes.label(at)[end]) for end in ENDS)
        words = {"from": origin, "to": destination, "cost": typed.sheet.headers[field]}
        return f"{_ON_A_LOOP} {wording}, or remove a lane of the loop.".format_map(words)

    expansion.flag(typed, is_broken, field, message)
