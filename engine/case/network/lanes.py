"""Lanes from one site to another, the goods on them, and what can carry those: kinds of truck, and LTL."""

from collections.abc import Iterator

import numpy as np

from engine.case import schema
from engine.case.network.closures import Closures
from engine.case.network.sites import ENDS, NODE
from engine.case.table import Array, Table

LANE = (*ENDS, "product", "period")
TRIP = (*ENDS, "period")
SHARED_FIELDS = ("trip_cost", *(column.field for column in schema.TRUCK_COLUMNS))
"""The columns of Lanes that are for all products together."""
_SIDE_COUNTS = (1, 2, 3)
"""How many trucks of a second kind are tried beside the kind that takes the bulk."""


def lanes_of(truck_lanes: Table, delivery_lanes: Table, others: Table, closures: Closures) -> Table:
    """Each lane, with each product that may use it and each period of departure.

    A row has its `cost_per_unit`, `transit_time`, `multiple` and `sheet`. `closed_origin` and `closed_destination` say
    whether a closure bars it.
    """
    product, lane = Table.grid(truck_lanes.names, ("product",)).join(truck_lanes, ())
    by_truck = truck_lanes.take(lane).assign(product=product, cost_per_unit=np.zeros(len(lane)))
    by_unit = delivery_lanes.assign(cost_per_unit=delivery_lanes["delivery_cost"])
    old = [each.assign(multiple=np.zeros(len(each))).keyed(LANE) for each in (by_truck, by_unit)]
    lanes = Table.stacked([*old, others], (*LANE, "cost_per_unit", "transit_time", "multiple", "sheet"))
    return lanes.assign(
        closed_origin=closures.of_site(leaving(lanes)), closed_destination=closures.of_site(arriving(lanes))
    )


def for_all_products(lanes: Table) -> Table:
    """The rows of Lanes by period alone, with the columns that their products share."""
    trips = Table.distinct(lanes.names, TRIP, [lanes])
    columns, at = {field: np.full(len(trips), np.nan) for field in (*SHARED_FIELDS, "transit_time")}, trips.find(lanes)
    for field, values in columns.items():
        np.fmin.at(values, at, lanes[field])
    return trips.assign(**columns, sheet=np.full(len(trips), schema.LANES.name, dtype=object))


def leaving(moves: Table) -> Table:
    """Goods on lanes, at the node that they leave."""
    return _at(moves, "origin")


def arriving(moves: Table) -> Table:
    """The same at the node that they reach. Those that arrive after the plan match no node."""
    return _at(moves, "destination").later(moves["transit_time"])


def _at(moves: Table, end: str) -> Table:
    return moves.assign(site=moves[end]).keyed((*NODE, *(key for key in moves.keys if key not in LANE)))


def longest_paths(origins: Array, destinations: Array, lengths: Array | float, ends: int, most_steps: int) -> Array:
    """For each of so many ends, the length of the longest way to it in no more than so many steps (Bellman–Ford)."""
    longest = np.zeros(ends)
    for _ in range(most_steps):
        before = longest.copy()
        np.maximum.at(longest, destinations, before[origins] + lengths)
        if np.array_equal(longest, before):
            break
    return longest


def reached_from(sites: Array, lanes: Table, ends: tuple[str, ...] = ENDS) -> Array:
    """A mask of sites, with all that these lanes lead to from them. The `ends` may be turned round."""
    reached = sites.copy()
    while (new := reached[lanes[ends[0]]] & ~reached[lanes[ends[1]]]).any():
        reached[lanes[ends[1]][new]] = True
    return reached


def on_loops(lanes: Table) -> Array:
    """Which lanes have others that lead from their destination back to their origin."""
    pairs, sites = Table.distinct(lanes.names, ENDS, [lanes]), np.arange(len(lanes.names["site"]))
    component = sites.copy()
    for site in np.intersect1d(pairs["origin"], pairs["destination"]).tolist():
        if component[site] == site:
            ahead, behind = (reached_from(sites == site, pairs, ends) for ends in (ENDS, ENDS[::-1]))
            component[ahead & behind] = site
    return component[lanes["origin"]] == component[lanes["destination"]]


def default_ltl_limit(lanes: Table) -> Array:
    """One of the lane's own trucks, or no limit where it has none."""
    return np.where(np.isnan(lanes["truck_cost"]), schema.NO_LIMIT, lanes["truck_capacity"])


def freight_and_vehicles(truck_lanes: Table, trips: Table, others: Table) -> tuple[Table, Table]:
    """The lanes and periods that pay freight, for all products together, and a row for each kind of truck on each.

    A kind has its `lane`'s position, and the lane's own kind comes first.
    A lane's own truck columns are NaN if it has no truck of its own, and its LTL limit is 0 if it has no LTL. It is
    `by_volume` if a kind has a Truck volume. Its `density` is then the weight that LTL charges for a unit of volume.
    `least_rate` is a cost by weight that no load on it can beat.
    """
    by_weight = ~np.isnan(trips["truck_cost"]) | ~np.isnan(trips["ltl_rate"]) | (trips.count(others) > 0)
    lanes = Table.stacked([truck_lanes, trips.take(by_weight)], (*TRIP, *schema.TRUCK_LANES.value_fields, "sheet"))
    kinds = tuple(dict.fromkeys((schema.OWN_TRUCK, *others.names["vehicle"])))
    positions = np.array([kinds.index(name) for name in others.names["vehicle"]], dtype=np.int64)
    own = lanes.assign(vehicle=np.zeros(len(lanes), dtype=np.int64)).take(~np.isnan(lanes["truck_cost"]))
    keys = (*lanes.keys, "vehicle")
    vehicles = Table.stacked(
        [own.keyed(keys, {**lanes.names, "vehicle": kinds}), others.assign(vehicle=positions[others["vehicle"]])],
        (*keys, *schema.VEHICLES.value_fields, "sheet"),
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


def measured(products: Table, rows: Table, goods: Table, quantities: Array) -> tuple[Array, Array]:
    """The weight and the volume of these goods, totalled onto `rows`."""
    weight, volume = (products[measure][goods["product"]] for measure in ("weight", "volume"))
    return rows.total(goods, weight * quantities), rows.total(goods, volume * quantities)


def cheapest_loads(lanes: Table, vehicles: Table, weights: Array, slack: float = 0.0) -> tuple[Array, Array]:
    """Trucks for each row of `vehicles`, and LTL weight for each lane. A load may be `slack` too heavy.

    With one kind of truck, cost is linear in their number until they hold everything. So the answer is the fewest that
    the LTL limit allows, the most that can be filled, or one more, and a tie goes to the fewer. With several kinds,
    that is tried for each beside a few of another, which is nearly always the cheapest.
    """
    lane = vehicles["lane"]
    kind = np.arange(len(vehicles)) - np.searchsorted(lane, lane)

    def by_kind(field: str, otherwise: float) -> Array:
        values = np.full((kind.max(initial=0) + 1, len(lanes)), otherwise)
        values[kind, lane] = vehicles[field]
        return values

    capacity, available = by_kind("truck_capacity", 1.0), by_kind("trucks_available", 0.0)
    options = []
    for bulk, others in _side_loads(available):
        rest = weights - (others * capacity).sum(axis=0)
        fewest = np.ceil(np.maximum(rest - lanes["ltl_limit"] - slack, 0) / capacity[bulk])
        filled = np.maximum(np.floor((rest + slack) / capacity[bulk]), fewest)
        for count in (fewest, filled, filled + 1):
            options.append(others.copy())
            options[-1][bulk] = np.minimum(count, available[bulk])
    trucks = np.array(options)
    ltl = weights - (trucks * capacity).sum(axis=1)
    ltl = np.where(ltl > slack, ltl, 0.0)
    costs = (trucks * by_kind("truck_cost", 0.0)).sum(axis=1) + np.nan_to_num(lanes["ltl_rate"]) * ltl
    best = np.argmin(np.where(ltl <= lanes["ltl_limit"] + slack, costs, np.inf), axis=0)
    return trucks[best[lane], kind, lane], ltl[best, np.arange(len(lanes))]


def _side_loads(available: Array) -> Iterator[tuple[int, Array]]:
    """Each kind for the bulk, with the trucks of other kinds beside it: none, a few of one kind, or all there are."""
    kinds = np.arange(len(available))[:, np.newaxis]
    for bulk in range(len(available)):
        yield bulk, np.zeros_like(available)
        for other in np.delete(kinds, bulk):
            yield from ((bulk, np.where(kinds == other, np.minimum(available, count), 0)) for count in _SIDE_COUNTS)
        if len(available) > 1:
            yield bulk, np.where((kinds != bulk) & np.isfinite(available), available, 0)
