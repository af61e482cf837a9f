"""Moves from site to site, and their terms: crates, trips, whole trucks of each kind, and LTL."""

from functools import partial

import numpy as np

from engine.case.network.lanes import LANE, arriving, leaving
from engine.case.network.limits import LANE_MULTIPLE, LTL_LIMIT, OPEN_ORDERS, TRUCKS_AVAILABLE
from engine.case.table import MISSING, Array, Table
from engine.model.balance import written_off
from engine.model.loads import reloaded
from engine.model.order_bound import filling_multiples
from engine.model.rules import BalanceTerm, Constraints, Model, Rules, or_zero
from engine.model.variables import Role, sums
from engine.plan.plan import holding_parts

RULES = Rules()


@RULES.rule()
def moving(model: Model) -> Constraints:
    """Σ M that would arrive after the last period ≤ kept × open orders"""
    network, routes, placed = model.network, model.routes.moves, model.network.open_orders
    moves, departures, arrivals = model.add("moves", Role.FLOW, routes), leaving(routes), arriving(routes)
    model.balance += [BalanceTerm("moves", departures, -1.0), BalanceTerm("moves", arrivals, 1.0)]
    model.charge("delivery", moves, routes["cost_per_unit"])
    model.charge("inspection", moves, network.nodes.lookup("inspection_cost", arrivals, 0.0))
    for part, is_own in holding_parts(network.nodes):
        rates = network.nodes.assign(rate=network.nodes["holding_on_arrival"] * is_own)
        if rates["rate"].any():
            model.charge(part, moves, rates.lookup("rate", arrivals, 0.0))

    late, turned_away = (
        moves.at(departures).take(arrivals["period"] >= network.periods),
        written_off(model, OPEN_ORDERS),
    )
    nodes = network.nodes.take(network.nodes.count(late.table) > 0)
    sent = sums(nodes, [(late, 1.0), (turned_away, turned_away.table["kept"])])
    kept = nodes.total(placed, placed["kept"] * placed["quantity"]).tolist()
    yield from (moved <= most for moved, most in zip(sent, kept, strict=True))


@RULES.rule(order_bound=lambda network, worth_buying: worth_buying + filling_multiples(network))
def lane_multiple(model: Model) -> Constraints:
    """Σ M over a product's batches = multiple × crates"""
    moves, lanes = model["moves"], model.network.lanes
    cargo = Table.distinct(lanes.names, LANE, [moves.table.take(moves.table["multiple"] > 0)])
    sizes = lanes.lookup("multiple", cargo)
    crates = model.add(
        "crates",
        Role.LOTS,
        cargo,
        most=np.ceil(_most_sent(model, cargo) / sizes),
        implied=lambda amounts: np.round(cargo.total(moves.table, amounts["moves"]) / sizes),
    )
    odd = or_zero(model.easing(LANE_MULTIPLE, cargo.assign(multiple=sizes)), len(cargo))
    for loose, eased in zip(sums(cargo, [(moves, 1.0), (crates, -sizes)]), odd, strict=True):
        yield from (loose <= eased, -loose <= eased) if model.is_elastic else (loose == 0,)


@RULES.rule()
def trip_cost(model: Model) -> Constraints:
    """Σ M over a product's batches ≤ all of it that there can be × the trip"""
    moves, trips = model["moves"], model.network.trips
    trips = trips.take((trips["trip_cost"] > 0) & (trips.count(moves.table) > 0))
    made = model.add(
        "trips", Role.SWITCH, trips, implied=lambda amounts: trips.total(moves.table, amounts["moves"]) > 0
    )
    model.charge("freight", made, trips["trip_cost"])
    cargo = Table.distinct(trips.names, LANE, [moves.table.take(trips.find(moves.table) != MISSING)])
    switches = made.take(trips.find(cargo)).at(cargo)
    yield from (excess <= 0 for excess in sums(cargo, [(moves, 1.0), (switches, -_most_sent(model, cargo))]))


def _most_sent(model: Model, cargo: Table) -> Array:
    """For each product on a lane, all that can have been bought or received by then, of the batches that may go."""
    if not len(cargo):
        return np.zeros(0)
    network, moves = model.network, model["moves"].table
    goods = network.offers.assign(quantity=model.largest_orders), network.receipts
    batches = Table.distinct(network.names, ("product", "batch"), [*goods, moves])
    supply = np.zeros((len(batches), network.periods))
    for each in goods:
        np.add.at(supply, (batches.find(each), each["period"]), each["kept"] * each["quantity"])
    return cargo.total(moves, supply.cumsum(axis=1)[batches.find(moves), moves["period"]])


@RULES.rule()
def freight(model: Model) -> Constraints:
    """Σ_i weight × M ≤ Σ_k truck capacity × n + q, with n ≤ trucks available and q ≤ LTL limit"""
    network, moves = model.network, model["moves"]
    lanes, vehicles = network.freight, network.vehicles
    trucks = model.add("trucks", Role.TRUCKS, vehicles)
    has_ltl = ~np.isnan(lanes["ltl_rate"]) if model.is_elastic else lanes["ltl_limit"] > 0
    ltl = model.add("ltl", Role.LOAD, lanes.take(has_ltl), unit=network.typical_load)
    model.charge("freight", trucks, vehicles["truck_cost"])
    model.charge("freight", ltl, ltl.table["ltl_rate"])
    yield from model.each_at_most(TRUCKS_AVAILABLE, trucks, unit=1)
    yield from model.each_at_most(LTL_LIMIT, ltl, unit=network.typical_load)

    moves = moves.take(lanes.find(moves.table) != MISSING)
    weights = network.products.lookup("weight", moves.table)
    terms = (moves, weights), (trucks, -vehicles["truck_capacity"]), (ltl, -1.0)
    yield from (overload <= 0 for overload in sums(lanes.take(~lanes["by_volume"]), terms))


@RULES.rule()
def truck_volume(model: Model) -> Constraints:
    """Where volume counts, M is split into loads H and LTL. Σ_i weight × H ≤ truck capacity × n and
    Σ_i volume × H ≤ truck volume × n for each kind, and q is at least the weight and density × the volume of the rest.
    """
    network, trucks, ltl = model.network, model["trucks"], model["ltl"]
    lanes = network.freight.take(network.freight["by_volume"])
    moves = model["moves"].take(lanes.find(model["moves"].table) != MISSING)
    cargo = Table.distinct(network.names, ("product", *lanes.keys), [moves.table])
    kinds = network.vehicles.take(lanes.find(network.vehicles) != MISSING)
    goods, kind = cargo.join(kinds, lanes.keys)
    aboard = cargo.take(goods).assign(vehicle=kinds["vehicle"][kind]).keyed((*cargo.keys, "vehicle"))
    loads = model.add("loads", Role.LOAD, aboard)
    model.improvements.append(partial(reloaded, network, model["moves"].table, aboard))

    has_ltl = (ltl.table.find(cargo) != MISSING).tolist()
    for by_ltl, is_allowed in zip(sums(cargo, [(moves, 1.0), (loads, -1.0)]), has_ltl, strict=True):
        yield by_ltl >= 0 if is_allowed else by_ltl == 0

    with_ltl = lanes.take(ltl.table.find(lanes) != MISSING)
    for measure, room in (("weight", "truck_capacity"), ("volume", "truck_volume")):
        on_trucks, in_all = (network.products.lookup(measure, group.table) for group in (loads, moves))
        limited = kinds.take(np.isfinite(kinds[room]))
        yield from (overload <= 0 for overload in sums(limited, [(loads, on_trucks), (trucks, -trucks.table[room])]))
        # What a unit of LTL's chargeable weight holds, in this measure.
        holds = 1.0 if measure == "weight" else 1 / np.where(ltl.table["by_volume"], ltl.table["density"], 1.0)
        yield from (overload <= 0 for overload in sums(with_ltl, [(moves, in_all), (loads, -on_trucks), (ltl, -holds)]))
