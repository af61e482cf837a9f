"""Check a plan from its tables alone. Nothing here uses the model's expressions, so a fault in one shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.case.network import CENTRE, OUTLET, SITE_KEYS, Network
from engine.case.supplier_terms import MARKET, scope_totals
from engine.case.table import Array, Table
from engine.plan.ledger import (
    RELATIVE_TOLERANCE,
    TOLERANCE,
    Breach,
    Ledger,
    freight_modes,
    rejects_in_stock,
    stock_step,
)
from engine.plan.plan import Plan

Breaches = Iterator[Breach]


def audit(network: Network, plan: Plan) -> list[Breach]:
    """Every breach of the network's rules, and every total that the plan's tables do not bear out."""
    ledger = Ledger(network, plan)
    checks = [
        _orders,
        _sourcing,
        _drops,
        _contracts,
        _processing,
        _freight,
        _volumes,
        _centres,
        _outlets,
        _space,
        _totals,
    ]
    if network.has_shelf_life:
        checks += [_batches_on_lanes, _batches_at_sites]
    breaches = [] if ledger.strays else [breach for check in checks for breach in check(ledger)]
    return ledger.strays or breaches


@dataclass(frozen=True)
class _Rows:
    """Rows to be checked, on each of which a figure may be out by `slack`."""

    table: Table
    slack: Array | float

    def at_most(self, rule: str, actual: Array, limit: Array | float) -> Breaches:
        return self._breaches(rule, actual, limit, actual - limit)

    def at_least(self, rule: str, actual: Array, limit: Array | float) -> Breaches:
        return self._breaches(rule, actual, limit, limit - actual)

    def equal(self, rule: str, actual: Array, expected: Array | float) -> Breaches:
        return self._breaches(rule, actual, expected, np.abs(actual - expected))

    def _breaches(self, rule: str, actual: Array, expected: Array | float, excess: Array) -> Breaches:
        for row in np.flatnonzero(excess > self.slack + RELATIVE_TOLERANCE * np.abs(actual)).tolist():
            where = tuple(self.table.label(row).values())
            yield Breach(rule, where, actual[row], np.broadcast_to(expected, len(self.table))[row])


def _quantities(ledger: Ledger, table: Table) -> _Rows:
    return _Rows(table, TOLERANCE * ledger.network.typical_quantities(table))


def _orders(ledger: Ledger) -> Breaches:
    offers, ordered = ledger.network.offers, ledger.ordered
    rows, lot = _quantities(ledger, offers), np.where(offers["order_multiple"] > 0, offers["order_multiple"], np.nan)
    yield from rows.at_most("Supplier capacity", ordered, offers["capacity"])
    yield from rows.at_least("Minimum order", ordered, offers["minimum_order"] * ledger.chosen)
    yield from rows.equal("Order multiple", ordered, np.where(np.isnan(lot), ordered, lot * np.round(ordered / lot)))
    yield from _Rows(offers, 0).equal("Spend on an order", ledger.stated_spend, ledger.spend)


def _sourcing(ledger: Ledger) -> Breaches:
    network = ledger.network
    offers, slots = network.offers, network.processing
    suppliers = slots.total(offers, ledger.chosen)
    not_chosen = np.where(ledger.chosen == 0, ledger.ordered, 0.0)
    yield from _Rows(offers, 0).at_most("Order from a supplier not chosen", not_chosen, 0)
    yield from _Rows(slots, 0).at_most("Suppliers in a slot", suppliers, network.max_suppliers)
    if network.paper_rules:
        yield from _Rows(slots, 0).at_least("Slot with no supplier", suppliers, np.minimum(slots.count(offers), 1))


def _drops(ledger: Ledger) -> Breaches:
    drops = ledger.network.drops
    rows = _Rows(drops, TOLERANCE * ledger.network.typical_spend)
    least = np.where(ledger.is_dropped, drops["minimum_order_value"], 0.0)
    yield from rows.at_least("Minimum order value", ledger.drop_value, least)


def _contracts(ledger: Ledger) -> Breaches:
    network = ledger.network
    contracts, offers = network.contracts, network.offers
    ordered, market = (
        scope_totals(contracts, offers, ledger.ordered),
        scope_totals(contracts, offers, ledger.ordered, MARKET),
    )
    rows = _Rows(contracts, TOLERANCE * network.typical_quantity)
    yield from rows.at_least("Minimum quantity", ordered, contracts["minimum_quantity"] - contracts["placed"])
    yield from rows.at_most(
        "Maximum quantity", ordered, np.maximum(contracts["maximum_quantity"] - contracts["placed"], 0)
    )
    yield from rows.at_least("Minimum share", ordered, contracts["minimum_share"] * market)
    yield from rows.at_most("Maximum share", ordered, contracts["maximum_share"] * market)
    rows = _Rows(contracts, TOLERANCE * network.typical_spend)
    yield from rows.at_most("Maximum spend", scope_totals(contracts, offers, ledger.spend), contracts["maximum_spend"])


def _processing(ledger: Ledger) -> Breaches:
    network, points, placed = ledger.network, ledger.network.processing, ledger.network.open_orders
    rows = _quantities(ledger, points)
    yield from rows.at_most("Receiving capacity", ledger.received, points["receiving_capacity"])
    yield from rows.at_most("Sorting capacity", ledger.accepted, points["sorting_capacity"])
    yield from rows.at_most("Dispatch capacity", ledger.accepted, points["dispatch_capacity"])
    yield from rows.equal("Processing point balance", ledger.dispatched, ledger.accepted)
    yield from rows.equal("Processing point stock", ledger.point_stock, rejects_in_stock(network, ledger.ordered))
    late = ledger.shipments.take(ledger.arriving(ledger.shipments)["period"] >= len(network.names["period"]))
    open_orders = points.total(placed, placed["kept"] * placed["quantity"])
    yield from rows.at_most("Shipment that arrives after the plan", points.total(late, late["quantity"]), open_orders)


def _measure(ledger: Ledger, rows: Table, goods: Table, measure: str) -> Array:
    return rows.total(goods, goods["quantity"] * ledger.network.products.lookup(measure, goods))


def _freight(ledger: Ledger) -> Breaches:
    network, trucks = ledger.network, ledger.trucks_by_kind
    lanes, vehicles = network.truck_lanes, network.vehicles
    rows, weight = _Rows(lanes, TOLERANCE * network.typical_load), _measure(ledger, lanes, ledger.shipments, "weight")
    yield from rows.equal("Lane weight", ledger.weight, weight)
    yield from rows.at_most(
        "Truck capacity", weight, lanes.total(vehicles, vehicles["truck_capacity"] * trucks) + ledger.ltl
    )
    yield from rows.at_most("LTL limit", ledger.ltl, lanes["ltl_limit"])
    yield from _Rows(lanes, 0).equal("Trucks of all kinds", ledger.trucks, lanes.total(vehicles, trucks))
    yield from _Rows(lanes, 0).equal("Lane cost", ledger.lane_cost, ledger.lane_charges)
    yield from _Rows(vehicles, 0).equal("Whole trucks", trucks, np.round(trucks))
    yield from _Rows(vehicles, 0).at_most("Trucks available", trucks, vehicles["trucks_available"])
    freight = ledger.plan.freight
    modes = freight_modes(freight["trucks"].to_numpy(), freight["ltl_weight"].to_numpy())
    if mislabelled := int((freight["mode"].to_numpy() != modes).sum()):
        yield Breach("Lanes with the wrong mode", (), mislabelled, 0)


def _volumes(ledger: Ledger) -> Breaches:
    """On lanes where volume counts, each kind of truck holds its loads, and LTL is charged for the rest."""
    network, loads, trucks = ledger.network, ledger.loads, ledger.trucks_by_kind
    lanes, vehicles, slack = network.truck_lanes, network.vehicles, TOLERANCE * network.typical_load
    shipments = ledger.shipments.take(lanes.lookup("by_volume", ledger.shipments, False))
    weight, volume = (_measure(ledger, vehicles, loads, measure) for measure in ("weight", "volume"))
    room = np.where(
        np.isinf(vehicles["truck_volume"]), np.inf, np.nan_to_num(vehicles["truck_volume"], posinf=0) * trucks
    )
    yield from _Rows(vehicles, slack).at_most("Weight aboard", weight, vehicles["truck_capacity"] * trucks)
    yield from _Rows(vehicles, TOLERANCE * network.typical_volume).at_most("Truck volume", volume, room)

    rest = Table.distinct(network.names, shipments.keys, [shipments, loads])
    rest = rest.assign(quantity=rest.total(shipments, shipments["quantity"]) - rest.total(loads, loads["quantity"]))
    rows, has_ltl = _quantities(ledger, rest), lanes.lookup("ltl_limit", rest) > 0
    yield from rows.equal(
        "Goods with no truck or LTL", rest["quantity"], np.where(has_ltl, np.abs(rest["quantity"]), 0)
    )
    weight, volume = (_measure(ledger, lanes, rest, measure) for measure in ("weight", "volume"))
    yield from _Rows(lanes, slack).at_least(
        "Chargeable weight", ledger.ltl, np.maximum(weight, lanes["density"] * volume)
    )


def _in_and_out(sites: Table) -> tuple[Array, Array]:
    used = sites["sent"] + sites["spoiled"] + sites["expired"] + sites["closing"]
    return sites["opening"] + sites["added"] + sites["received"], used


def _centres(ledger: Ledger) -> Breaches:
    centres = ledger.sites(CENTRE)
    rows = _quantities(ledger, centres)
    yield from rows.equal("Centre balance", *_in_and_out(centres))
    yield from rows.at_most(
        "Centre storage", centres["closing"], 0 if ledger.network.paper_rules else centres["storage_capacity"]
    )


def _outlets(ledger: Ledger) -> Breaches:
    network, outlets, served = ledger.network, ledger.sites(OUTLET), ledger.plan.served
    rows, stock = _quantities(ledger, outlets), outlets["closing"]
    exempt = (outlets["period"] == 0) & network.paper_rules
    supplied, used = _in_and_out(outlets)
    yield from rows.equal("Outlet balance", supplied, np.where(exempt, supplied, used))
    yield from rows.at_most("Outlet storage", stock, np.where(exempt, 0, outlets["storage_capacity"]))
    yield from rows.at_least("Safety stock", stock + outlets["expired"], outlets["safety_stock"])
    yield from rows.at_most(
        "Shortage", ledger.short, np.minimum(outlets["allowed_shortage"], served * outlets["demand"])
    )
    lanes = network.delivery_lanes
    is_late = lanes["period"] + lanes["transit_time"] >= len(network.names["period"])
    yield from _Rows(lanes, 0).at_most(
        "Delivery that arrives after the plan", np.where(is_late, ledger.delivered, 0.0), 0
    )
    if network.paper_rules:
        pairs = Table.grid(network.names, ("outlet", "product"))
        cover = pairs.total(outlets, stock - outlets["spoiled"] + ledger.at_outlets)
        demand = served * pairs.total(outlets, outlets["demand"])
        yield from _quantities(ledger, pairs).at_least("Demand over the horizon", cover, demand)
    if not 0 <= served <= 1:
        yield Breach("Share of demand served", (), served, 1)


def _space(ledger: Ledger) -> Breaches:
    network = ledger.network
    for key in SITE_KEYS:
        rows = _Rows(network.space[key], TOLERANCE * network.typical_volume)
        yield from rows.at_most("Space", ledger.space_used(key), network.space[key]["space"])
        if not network.has_shelf_life:
            yield from _Rows(network.sites(key), 0).at_most("Expiry of goods that keep", ledger.expired[key], 0)


def _batches_on_lanes(ledger: Ledger) -> Breaches:
    network, shipments, deliveries = ledger.network, ledger.batch_shipments, ledger.batch_deliveries
    delivered = network.delivery_lanes.assign(quantity=ledger.delivered)
    yield from _same_totals(ledger, "Shipments of all batches", ledger.shipments.keys, shipments, ledger.shipments)
    yield from _same_totals(ledger, "Deliveries of all batches", delivered.keys, deliveries, delivered)
    yield from _same_totals(ledger, "Batch dispatched", (*network.processing.keys, "batch"), shipments, ledger.output)
    arrivals = ledger.arriving(shipments)
    yield from _Rows(shipments, 0).at_least("Life on arrival at a centre", _life(arrivals), 1)
    arrivals = ledger.arriving(deliveries)
    least = np.maximum(network.outlets.lookup("minimum_life", arrivals, 0), 1)
    yield from _Rows(deliveries, 0).at_least("Minimum life", _life(arrivals), least)


def _life(goods: Table) -> Array:
    """The periods in which goods can be sold, from their own on."""
    is_lasting = goods["batch"] == len(goods.names["batch"]) - 1
    return np.where(is_lasting, np.inf, goods["batch"] - goods["period"] + 1.0)


def _batches_at_sites(ledger: Ledger) -> Breaches:
    network = ledger.network
    for key in SITE_KEYS:
        sites, batches = network.sites(key).assign(quantity=ledger.stock[key]), ledger.batches(key)
        yield from _same_totals(ledger, "Stock of all batches", sites.keys, ledger.batch_stock[key], sites)
        rows, left = _quantities(ledger, batches), _in_and_out(batches)[0] - batches["sent"]
        kept, _, expired = stock_step(left, network.products.lookup("spoilage_rate", batches), _life(batches) <= 1)
        yield from rows.at_least("Sales of a batch", batches["sent"], 0)
        yield from rows.equal("Stock of a batch", batches["closing"], kept)
        yield from rows.equal("Expiry of a batch", batches["expired"], expired)


def _same_totals(ledger: Ledger, rule: str, keys: tuple[str, ...], goods: Table, expected: Table) -> Breaches:
    rows = Table.distinct(ledger.network.names, keys, [goods, expected])
    totals = (rows.total(table, table["quantity"]) for table in (goods, expected))
    return _quantities(ledger, rows).equal(rule, *totals)


def _totals(ledger: Ledger) -> Breaches:
    plan, parts = ledger.plan, ledger.cost_parts()
    for name in {**parts, **plan.cost_parts}:
        stated, found = plan.cost_parts.get(name, 0.0), parts.get(name, 0.0)
        if not abs(stated - found) <= RELATIVE_TOLERANCE * sum(parts.values()):
            yield Breach("Cost", (name,), stated, found)
    performance = ledger.performance()
    if not abs(plan.performance - performance) <= RELATIVE_TOLERANCE * ledger.network.slots:
        yield Breach("Performance", (), plan.performance, performance)
