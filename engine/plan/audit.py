"""Check a plan from its tables alone. Nothing here uses the model's expressions, so a fault in one shows."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from engine.case.network import Network, limits
from engine.case.network.contracts import MARKET, scope_totals
from engine.case.network.lanes import LANE, arriving, leaving, measured
from engine.case.network.shelf import stock_step
from engine.case.network.sites import NODE
from engine.case.network.supply import in_packs
from engine.case.table import Array, Table
from engine.plan.ledger import RELATIVE_TOLERANCE, TOLERANCE, Breach, Ledger, freight_modes
from engine.plan.paper import rejects_in_stock
from engine.plan.plan import Plan
from engine.uncertainty.outlook import outlook_of

Breaches = Iterator[Breach]


def audit(network: Network, plan: Plan) -> list[Breach]:
    """Every breach of the network's rules, and every total that the plan's tables do not bear out."""
    ledger = Ledger(network, plan)
    checks = [_buying, _lanes, _freight, _volumes, _balance, _demand, _totals]
    if network.has_shelf_life:
        checks.append(_batches)
    if network.uncertain:
        checks.append(_expected_sales)
    if network.paper_rules:
        checks.append(_paper_rules)
    breaches = [] if ledger.strays else [breach for check in checks for breach in check(ledger)]
    return ledger.strays or breaches


def audit_buying(network: Network, plan: Plan) -> list[Breach]:
    """Only those that the orders can cause by themselves."""
    return list(_buying(Ledger(network, plan)))


def _buying(ledger: Ledger) -> Breaches:
    for check in (_capacities, _orders, _sourcing, _drops, _contracts):
        yield from check(ledger)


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


def _quantities(ledger: Ledger, table: Table, out_of: Array | float = 0.0) -> _Rows:
    """A figure that is the small remainder `out_of` a large one has the rounding error of that."""
    return _Rows(table, TOLERANCE * ledger.network.typical_quantities(table) + RELATIVE_TOLERANCE * out_of)


def _capacities(ledger: Ledger) -> Breaches:
    for limit, rows, used, unit in ledger.capacities():
        if not (ledger.network.uncertain and limit in (limits.STORAGE, limits.SPACE)):  # Their excess is charged.
            yield from _Rows(rows, TOLERANCE * unit).at_most(limit.name, used, rows[limit.field])


def _orders(ledger: Ledger) -> Breaches:
    offers, ordered = ledger.network.offers, ledger.ordered
    rows = _quantities(ledger, offers)
    yield from rows.at_least(limits.MINIMUM_ORDER.name, ordered, offers["minimum_order"] * ledger.chosen)
    yield from rows.equal(limits.ORDER_MULTIPLE.name, ordered, in_packs(offers, ordered, np.round))
    yield from _Rows(offers, 0).equal("Spend on an order", ledger.stated_spend, ledger.spend)


def _sourcing(ledger: Ledger) -> Breaches:
    network, offers, slots = ledger.network, ledger.network.offers, ledger.network.nodes
    not_chosen = np.where(ledger.chosen == 0, ledger.ordered, 0.0)
    yield from _Rows(offers, 0).at_most("Order from a supplier not chosen", not_chosen, 0)
    yield from _Rows(slots, 0).at_most(
        limits.MAX_SUPPLIERS.name, slots.total(offers, ledger.chosen), network.max_suppliers
    )


def _drops(ledger: Ledger) -> Breaches:
    drops = ledger.network.drops
    rows = _Rows(drops, TOLERANCE * ledger.network.typical_spend)
    least = np.where(ledger.is_dropped, drops["minimum_order_value"], 0.0)
    yield from rows.at_least(limits.MINIMUM_ORDER_VALUE.name, ledger.drop_value, least)


def _contracts(ledger: Ledger) -> Breaches:
    network = ledger.network
    contracts, offers = network.contracts, network.offers
    ordered, market = (
        scope_totals(contracts, offers, ledger.ordered),
        scope_totals(contracts, offers, ledger.ordered, MARKET),
    )
    rows = _Rows(contracts, TOLERANCE * network.typical_quantity)
    yield from rows.at_least(limits.MINIMUM_QUANTITY.name, ordered, contracts["minimum_quantity"] - contracts["placed"])
    yield from rows.at_most(
        limits.MAXIMUM_QUANTITY.name, ordered, np.maximum(contracts["maximum_quantity"] - contracts["placed"], 0)
    )
    bought, market = contracts["bought_before"] + ordered, contracts["bought_from_all"] + market
    yield from rows.at_least(limits.MINIMUM_SHARE.name, bought, contracts["minimum_share"] * market)
    yield from rows.at_most(limits.MAXIMUM_SHARE.name, bought, contracts["maximum_share"] * market)
    rows, spent = _Rows(contracts, TOLERANCE * network.typical_spend), contracts["spent"]
    spend = spent + scope_totals(contracts, offers, ledger.spend)
    yield from rows.at_most(limits.MAXIMUM_SPEND.name, spend, np.maximum(contracts["maximum_spend"], spent))


def _measured(ledger: Ledger, rows: Table, goods: Table) -> tuple[Array, Array]:
    return measured(ledger.network.products, rows, goods, goods["quantity"])


def _lanes(ledger: Ledger) -> Breaches:
    network, moves, stated = ledger.network, ledger.moves, ledger.freight
    in_crates, lanes = network.lanes.take(network.lanes["multiple"] > 0), network.charged_lanes
    sent, sizes = in_crates.total(moves, moves["quantity"]), in_crates["multiple"]
    yield from _quantities(ledger, in_crates).equal(limits.LANE_MULTIPLE.name, sent, sizes * np.round(sent / sizes))
    weight = _measured(ledger, lanes, moves)[0]
    yield from _Rows(lanes, TOLERANCE * network.typical_load).equal(
        "Lane weight", lanes.total(stated, stated["weight"]), weight
    )
    trucks = lanes.total(network.vehicles, ledger.trucks_by_kind)
    yield from _Rows(lanes, 0).equal("Trucks of all kinds", lanes.total(stated, stated["trucks"]), trucks)
    charges = lanes.total(network.freight, ledger.lane_charges) + lanes.total(network.trips, ledger.trip_charges)
    yield from _Rows(lanes, 0).equal("Lane cost", lanes.total(stated, stated["cost"]), charges)


def _freight(ledger: Ledger) -> Breaches:
    network, trucks = ledger.network, ledger.trucks_by_kind
    lanes, vehicles = network.freight, network.vehicles
    rows, weight = _Rows(lanes, TOLERANCE * network.typical_load), _measured(ledger, lanes, ledger.moves)[0]
    yield from rows.at_most(
        "Truck capacity", weight, lanes.total(vehicles, vehicles["truck_capacity"] * trucks) + ledger.ltl
    )
    yield from _Rows(vehicles, 0).equal("Whole trucks", trucks, np.round(trucks))
    freight = ledger.plan.freight
    modes = freight_modes(freight["trucks"].to_numpy(), freight["ltl_weight"].to_numpy())
    if mislabelled := int((freight["mode"].to_numpy() != modes).sum()):
        yield Breach("Lanes with the wrong mode", (), mislabelled, 0)


def _volumes(ledger: Ledger) -> Breaches:
    """On lanes where volume counts, each kind of truck holds its loads, and LTL is charged for the rest."""
    network, loads, trucks = ledger.network, ledger.loads, ledger.trucks_by_kind
    lanes, vehicles, slack = network.freight, network.vehicles, TOLERANCE * network.typical_load
    moves = ledger.moves.take(lanes.lookup("by_volume", ledger.moves, False))
    weight, volume = _measured(ledger, vehicles, loads)
    room = np.where(
        np.isinf(vehicles["truck_volume"]), np.inf, np.nan_to_num(vehicles["truck_volume"], posinf=0) * trucks
    )
    yield from _Rows(vehicles, slack).at_most("Weight aboard", weight, vehicles["truck_capacity"] * trucks)
    yield from _Rows(vehicles, TOLERANCE * network.typical_volume).at_most("Truck volume", volume, room)

    rest = Table.distinct(network.names, LANE, [moves, loads])
    rest = rest.assign(quantity=rest.total(moves, moves["quantity"]) - rest.total(loads, loads["quantity"]))
    rows, has_ltl = _quantities(ledger, rest), lanes.lookup("ltl_limit", rest) > 0
    yield from rows.equal(
        "Goods with no truck or LTL", rest["quantity"], np.where(has_ltl, np.abs(rest["quantity"]), 0)
    )
    weight, volume = _measured(ledger, lanes, rest)
    yield from _Rows(lanes, slack).at_least(
        "Chargeable weight", ledger.ltl, np.maximum(weight, lanes["density"] * volume)
    )


def _balance(ledger: Ledger) -> Breaches:
    network, nodes, placed = ledger.network, ledger.balance, ledger.network.open_orders
    rows = _quantities(ledger, nodes)
    supplied = nodes["opening"] + nodes["accepted"] + nodes["arrived"]
    used = nodes["sent"] + nodes["sold"] + nodes["spoiled"] + nodes["expired"] + nodes["closing"]
    yield from rows.equal("Balance", supplied, np.where(nodes["balanced"], used, supplied))
    left = ledger.rejects_in_stock + np.where(nodes["keeps"], 0.0, nodes["closing"] + nodes["expired"])
    yield from rows.equal("Stock where none is kept", left, rejects_in_stock(network, ledger.ordered))
    if not network.has_shelf_life:
        yield from _Rows(nodes, 0).at_most("Expiry of goods that keep", nodes["expired"], 0)
    must_leave = nodes.total(placed, placed["kept"] * placed["quantity"]) * nodes["processes"]
    yield from rows.at_most("Move that arrives after the plan", ledger.by_node(leaving(ledger.late_moves)), must_leave)


def _demand(ledger: Ledger) -> Breaches:
    nodes, served = ledger.network.nodes, ledger.plan.served
    rows = _quantities(ledger, nodes)
    yield from rows.at_least(limits.SAFETY_STOCK.name, ledger.stock + ledger.expired, nodes["safety_stock"])
    at_risk = nodes["demand"] if ledger.network.uncertain else served * nodes["forecast"]
    yield from rows.at_most("Shortage", ledger.short, np.minimum(nodes["allowed_shortage"], at_risk))
    if not 0 <= served <= 1:
        yield Breach("Share of demand served", (), served, 1)


def _batches(ledger: Ledger) -> Breaches:
    network, nodes, batches, arrivals = ledger.network, ledger.network.nodes, ledger.batches, arriving(ledger.moves)
    least = np.maximum(nodes.lookup("minimum_life", arrivals, 0), 1)
    yield from _Rows(ledger.moves, 0).at_least(limits.MINIMUM_LIFE.name, _life(arrivals), least)
    yield from _quantities(ledger, nodes).equal(
        "Stock of all batches", ledger.by_node(ledger.batch_stock), ledger.stock
    )
    there = batches["opening"] + batches["accepted"] + batches["arrived"]
    rows, sold = _quantities(ledger, batches, there), batches["sold"] * nodes.lookup("sells", batches, False)
    spoilage = network.products.lookup("spoilage_rate", batches)
    kept, _, expired = stock_step(there - batches["sent"] - sold, spoilage, _life(batches) <= 1)
    yield from rows.at_least("Sales of a batch", sold, 0)
    yield from rows.equal("Stock of a batch", batches["closing"], kept)
    yield from rows.equal("Expiry of a batch", batches["expired"], expired)


def _life(goods: Table) -> Array:
    """The periods in which goods can be sold, from their own on."""
    is_lasting = goods["batch"] == len(goods.names["batch"]) - 1
    return np.where(is_lasting, np.inf, goods["batch"] - goods["period"] + 1.0)


def _expected_sales(ledger: Ledger) -> Breaches:
    """A plan may expect to sell only as much as goes with what it expects to have left over."""
    outlook, batches = outlook_of(ledger.network), ledger.batches
    left = outlook.totals(batches, batches["spoiled"] + batches["expired"] + batches["closing"], sold=False)
    curves, losses = _quantities(ledger, outlook.rows, left + outlook.curves.sure), outlook.losses
    most = outlook.curves.most_sold(left + curves.slack)
    sold = outlook.totals(batches, batches["sold"], sold=True) * ~outlook.rows["is_all"]
    yield from curves.at_most("Expected sales of the oldest goods", sold, most)
    least = losses["share"] * (losses["demand"] - most[losses["curve"]])
    yield from _quantities(ledger, losses).at_least("Expected lost sales", ledger.short[losses["node"]], least)


def _paper_rules(ledger: Ledger) -> Breaches:
    network, nodes, offers = ledger.network, ledger.balance, ledger.network.offers
    suppliers, least = nodes.total(offers, ledger.chosen), np.minimum(nodes.count(offers), 1)
    yield from _Rows(nodes, 0).at_least("Slot with no supplier", suppliers, least)
    pairs = Table.grid(network.names, NODE[:2])
    cover = pairs.total(nodes, nodes["closing"] - nodes["spoiled"] + nodes["arrived"])
    demand = ledger.plan.served * pairs.total(nodes, nodes["demand"])
    yield from _quantities(ledger, pairs).at_least("Demand over the horizon", cover, demand)


def _totals(ledger: Ledger) -> Breaches:
    plan, parts = ledger.plan, ledger.cost_parts()
    for name in {**parts, **plan.cost_parts}:
        stated, found = plan.cost_parts.get(name, 0.0), parts.get(name, 0.0)
        if not abs(stated - found) <= RELATIVE_TOLERANCE * sum(parts.values()):
            yield Breach("Cost", (name,), stated, found)
    performance = ledger.performance()
    if not abs(plan.performance - performance) <= RELATIVE_TOLERANCE * ledger.network.slots:
        yield Breach("Performance", (), plan.performance, performance)
