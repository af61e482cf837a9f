"""Check a plan from its tables alone. Nothing here uses the model's expressions, so a fault in one shows."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import MISSING, Array, Table, dot
from engine.plan.plan import COST_PARTS, Plan
from engine.wording import number

TOLERANCE = 1e-5
"""A quantity may be out by this share of a typical quantity."""
RELATIVE_TOLERANCE = 1e-7
"""And any figure by this share of itself."""


@dataclass(frozen=True)
class Breach:
    """A rule that a plan breaks at `where`: it has `actual`, against the `expected` value or limit."""

    rule: str
    where: tuple[str, ...]
    actual: float
    expected: float

    def __str__(self) -> str:
        place = f" ({', '.join(self.where)})" if self.where else ""
        return f"{self.rule}{place}: {number(self.actual)} against {number(self.expected)}"


def audit(network: Network, plan: Plan) -> list[Breach]:
    """Every breach of the network's rules, and every total that the plan's tables do not bear out."""
    books = Books(network, plan)
    if books.strays:
        return books.strays
    checks = (_orders, _sourcing, _processing, _freight, _centres, _outlets, _totals)
    return [breach for check in checks for breach in check(books)]


class Books:
    """A plan's quantities, laid out on the rows of the network's tables.

    `strays` lists the rows that cannot be: those with no such offer, lane or site, or without a proper quantity.
    """

    def __init__(self, network: Network, plan: Plan) -> None:
        self.network, self.plan = network, plan
        self.strays: list[Breach] = []
        offers, lanes, outlets = network.offers, network.truck_lanes, network.outlets
        self.ordered = self._lay("offer", offers, plan.orders)
        self.chosen = self._lay("offer", offers, plan.selections.assign(quantity=1.0))
        self.delivered = self._lay("delivery lane", network.delivery_lanes, plan.deliveries)
        self.short = self._lay("outlet", outlets, plan.shortages.rename(columns={"site": "outlet"}))
        self.point_stock, self.centre_stock, self.outlet_stock = (
            self._lay("site", sites, plan.stock[plan.stock["site_type"] == key].rename(columns={"site": key}))
            for key, sites in (
                ("processing_point", network.processing),
                ("distribution_centre", network.centres),
                ("outlet", outlets),
            )
        )
        self.weight, self.trucks, self.ltl, self.lane_cost = (
            self._lay("truck lane", lanes, plan.freight, field) for field in ("weight", "trucks", "ltl_weight", "cost")
        )
        self.shipments = self._read("truck lane", lanes, plan.shipments, ("product", *lanes.keys))
        self.dispatched = self._lay("processing of this product", network.processing, plan.shipments)

    def _read(
        self, what: str, rows: Table, frame: pd.DataFrame, keys: tuple[str, ...], field: str = "quantity"
    ) -> Table:
        table = Table.from_frame(self.network.names, keys, {column: frame[column] for column in (*keys, field)})
        values = table[field].astype(float)
        known = np.all([table[key] != MISSING for key in keys], axis=0) & (rows.find(table) != MISSING)
        proper = np.isfinite(values) & (values >= 0)
        for row in np.flatnonzero(~(known & proper)):
            rule = f"Improper {field}" if known[row] else f"No such {what}"
            self.strays.append(Breach(rule, tuple(map(str, frame[list(keys)].iloc[row])), values[row], 0.0))
        return table.assign(**{field: values}).take(known & proper)

    def _lay(self, what: str, rows: Table, frame: pd.DataFrame, field: str = "quantity") -> Array:
        table = self._read(what, rows, frame, rows.keys, field)
        return rows.total(table, table[field])

    @cached_property
    def received(self) -> Array:
        """At each processing point, before rejects."""
        return self.network.processing.total(self.network.offers, self.ordered)

    @cached_property
    def accepted(self) -> Array:
        """At each processing point, after rejects and with the opening stock."""
        points = self.network.processing
        return (1 - points["reject_rate"]) * self.received + points["released"]

    @cached_property
    def at_centres(self) -> Array:
        return self.network.centres.total(self.shipments, self.shipments["quantity"])

    @cached_property
    def at_outlets(self) -> Array:
        return self.network.outlets.total(self.network.delivery_lanes, self.delivered)

    @cached_property
    def lane_charges(self) -> Array:
        lanes = self.network.truck_lanes
        return np.nan_to_num(lanes["truck_cost"]) * self.trucks + np.nan_to_num(lanes["ltl_rate"]) * self.ltl

    def cost_parts(self) -> dict[str, float]:
        network = self.network
        points, outlets = network.processing, network.outlets
        held = self.at_centres if network.paper_rules else self.centre_stock
        return {
            "purchase": dot(network.offers["price"], self.ordered),
            "ordering": dot(network.offers["order_cost"], self.chosen),
            "processing": dot(points["receiving_cost"], self.received)
            + dot(points["sorting_cost"] + points["dispatch_cost"], self.accepted),
            "centre_holding": dot(network.centres["holding_cost"], held),
            "freight": float(self.lane_charges.sum()),
            "delivery": dot(network.delivery_lanes["delivery_cost"], self.delivered),
            "outlet_holding": dot(outlets["holding_cost"], self.outlet_stock),
            "inspection": dot(outlets["inspection_cost"], self.at_outlets),
            "shortage": dot(np.nan_to_num(outlets["shortage_cost"]), self.short),
        }

    def performance(self) -> float:
        network = self.network
        offers, outlets = network.offers, network.outlets
        scores = offers["on_time"] + offers["acceptance"]
        if network.paper_rules:
            return dot(scores, self.chosen)
        if not network.total_demand:
            return 2.0 * network.slots
        kept = self.ordered * (1 - network.processing.lookup("reject_rate", offers))
        cut = (1 - self.plan.served) * outlets["demand"]
        loss = dot(2 - scores, kept) + 2 * self.short.sum() + dot(network.products.lookup("worst_loss", outlets), cut)
        return float(network.slots * (2 - loss / network.total_demand))

    def at_most(
        self, rule: str, rows: Table, actual: Array, limit: Array | float, slack: float | None = None
    ) -> Iterator[Breach]:
        return self._breaches(rule, rows, actual, limit, actual - limit, slack)

    def at_least(self, rule: str, rows: Table, actual: Array, limit: Array | float) -> Iterator[Breach]:
        return self._breaches(rule, rows, actual, limit, limit - actual, None)

    def equal(
        self, rule: str, rows: Table, actual: Array, expected: Array | float, slack: float | None = None
    ) -> Iterator[Breach]:
        return self._breaches(rule, rows, actual, expected, np.abs(actual - expected), slack)

    def _breaches(
        self, rule: str, rows: Table, actual: Array, expected: Array | float, excess: Array, slack: float | None
    ) -> Iterator[Breach]:
        allowed = TOLERANCE * self.network.typical_quantities(rows) if slack is None else slack
        allowed += RELATIVE_TOLERANCE * np.abs(actual)
        for row in np.flatnonzero(excess > allowed).tolist():
            yield Breach(rule, tuple(rows.label(row).values()), actual[row], np.broadcast_to(expected, len(rows))[row])


def _orders(books: Books) -> Iterator[Breach]:
    offers, ordered = books.network.offers, books.ordered
    lot = np.where(offers["order_multiple"] > 0, offers["order_multiple"], np.nan)
    yield from books.at_most("Supplier capacity", offers, ordered, offers["capacity"])
    yield from books.at_least("Minimum order", offers, ordered, offers["minimum_order"] * books.chosen)
    yield from books.equal(
        "Order multiple", offers, ordered, np.where(np.isnan(lot), ordered, lot * np.round(ordered / lot))
    )


def _sourcing(books: Books) -> Iterator[Breach]:
    network = books.network
    offers, slots = network.offers, network.processing
    suppliers = slots.total(offers, books.chosen)
    yield from books.at_most(
        "Order from a supplier not chosen", offers, books.ordered * (books.chosen == 0), 0, slack=0
    )
    yield from books.at_most("Suppliers in a slot", slots, suppliers, network.max_suppliers, slack=0)
    if network.paper_rules:
        offered = np.minimum(slots.total(offers, np.ones(len(offers))), 1)
        yield from books.at_most("Slot with no supplier", slots, offered - suppliers, 0, slack=0)


def _processing(books: Books) -> Iterator[Breach]:
    points = books.network.processing
    yield from books.at_most("Receiving capacity", points, books.received, points["receiving_capacity"])
    yield from books.at_most("Sorting capacity", points, books.accepted, points["sorting_capacity"])
    yield from books.at_most("Dispatch capacity", points, books.accepted, points["dispatch_capacity"])
    yield from books.equal("Processing point balance", points, books.dispatched, books.accepted)
    added = (points["opening_stock"] + points["reject_rate"] * books.received) * books.network.paper_rules
    sites = pd.Series(points.code(("processing_point", "product")))
    expected = pd.Series(added).groupby(sites).cumsum().to_numpy()
    yield from books.equal("Processing point stock", points, books.point_stock, expected)


def _freight(books: Books) -> Iterator[Breach]:
    network, shipments = books.network, books.shipments
    lanes, slack = network.truck_lanes, TOLERANCE * network.typical_load
    load = lanes.total(shipments, shipments["quantity"] * network.products.lookup("weight", shipments))
    room = np.nan_to_num(lanes["truck_capacity"]) * books.trucks + books.ltl
    whole = np.where(np.isnan(lanes["truck_cost"]), 0, np.round(books.trucks))
    yield from books.equal("Lane weight", lanes, books.weight, load, slack)
    yield from books.equal("Whole trucks, on a lane that has them", lanes, books.trucks, whole, slack=0)
    yield from books.at_most("Truck capacity", lanes, load, room, slack)
    yield from books.at_most("LTL limit", lanes, books.ltl, lanes["ltl_limit"], slack)
    yield from books.equal("Lane cost", lanes, books.lane_cost, books.lane_charges, slack=0)
    freight = books.plan.freight
    by_truck, by_ltl = freight["trucks"].to_numpy() > 0, freight["ltl_weight"].to_numpy() > 0
    modes = np.array(["none", "TL", "LTL", "TL+LTL"])[by_truck + 2 * by_ltl]
    if mislabelled := int((freight["mode"].to_numpy() != modes).sum()):
        yield Breach("Lanes with the wrong mode", (), mislabelled, 0)


def _carried_in(sites: Table, stock: Array) -> Array:
    return np.where(sites["period"] == 0, sites["opening_stock"], np.roll(stock, 1))


def _centres(books: Books) -> Iterator[Breach]:
    network, stock = books.network, books.centre_stock
    centres = network.centres
    used = (
        centres.total(network.delivery_lanes, books.delivered)
        + (1 + network.products.lookup("spoilage_rate", centres)) * stock
    )
    yield from books.equal("Centre balance", centres, _carried_in(centres, stock) + books.at_centres, used)
    yield from books.at_most(
        "Centre storage", centres, stock, 0 if network.paper_rules else centres["storage_capacity"]
    )


def _outlets(books: Books) -> Iterator[Breach]:
    network, stock, served = books.network, books.outlet_stock, books.plan.served
    outlets = network.outlets
    spoilage = network.products.lookup("spoilage_rate", outlets)
    demand = outlets["demand"] * (1.0 if network.paper_rules else served)
    supplied = _carried_in(outlets, stock) + books.at_outlets + books.short
    allowed_short = np.where(np.isnan(outlets["shortage_cost"]), 0, np.minimum(demand, outlets["shortage_limit"]))
    exempt = (outlets["period"] == 0) & network.paper_rules
    yield from books.equal(
        "Outlet balance", outlets, supplied, np.where(exempt, supplied, demand + (1 + spoilage) * stock)
    )
    yield from books.at_most("Outlet storage", outlets, stock, np.where(exempt, 0, outlets["storage_capacity"]))
    yield from books.at_least("Safety stock", outlets, stock, outlets["safety_stock"])
    yield from books.at_most("Shortage", outlets, books.short, allowed_short)
    if network.paper_rules:
        pairs = Table.grid(network.names, ("outlet", "product"))
        cover = pairs.total(outlets, (1 - spoilage) * stock + books.at_outlets)
        yield from books.at_least("Demand over the horizon", pairs, cover, served * pairs.total(outlets, demand))
    if not 0 <= served <= 1:
        yield Breach("Share of demand served", (), served, 1)


def _totals(books: Books) -> Iterator[Breach]:
    plan, parts = books.plan, books.cost_parts()
    for name in COST_PARTS:
        stated = plan.cost_parts.get(name, math.nan)
        if not abs(stated - parts[name]) <= RELATIVE_TOLERANCE * sum(parts.values()):
            yield Breach("Cost", (name,), stated, parts[name])
    if not abs(plan.performance - (performance := books.performance())) <= RELATIVE_TOLERANCE * books.network.slots:
        yield Breach("Performance", (), plan.performance, performance)
