"""The decisions, as PuLP variables: one for each offer, lane and stock that the case has."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, fields

import numpy as np
import pulp

from engine.case.network import Network, intake_limit
from engine.case.table import MISSING, Array, Table


@dataclass(frozen=True, eq=False)
class Variables:
    """A variable for each row of a table. `units` has the size of an ordinary value of each."""

    table: Table
    items: list[pulp.LpVariable]
    units: Array

    def total(self, weights: Array) -> pulp.LpAffineExpression:
        """Σ weight × variable."""
        return pulp.LpAffineExpression([term for term in zip(self.items, weights.tolist(), strict=True) if term[1]])

    def sums(self, rows: Table, weights: Array | float = 1.0) -> list[pulp.LpAffineExpression]:
        """For each of `rows`, Σ weight × variable over the variables that share its keys."""
        terms: list[list[tuple[pulp.LpVariable, float]]] = [[] for _ in range(len(rows))]
        each = np.broadcast_to(weights, len(self.items)).tolist()
        for row, variable, weight in zip(rows.find(self.table).tolist(), self.items, each, strict=True):
            if row != MISSING:
                terms[row].append((variable, weight))
        return [pulp.LpAffineExpression(row) for row in terms]

    def at(self, rows: Table) -> list[pulp.LpVariable]:
        """The variable of each of `rows`, which must all have one."""
        return [self.items[row] for row in self.table.find(rows).tolist()]


@dataclass(frozen=True, eq=False)
class Decisions:
    """Every variable of the model. The comments give the paper's letters."""

    orders: Variables  # X
    chosen: Variables  # V, where the choice matters
    lots: Variables  # X / order multiple
    shipments: Variables  # B
    trucks: Variables  # j
    ltl: Variables  # Q
    centre_stock: Variables  # I_imt
    deliveries: Variables  # F
    outlet_stock: Variables  # I_iot
    shortages: Variables
    served: pulp.LpVariable  # s, which is 1 unless an aim frees it

    def groups(self) -> Iterator[tuple[str, Variables]]:
        for field in fields(self):
            if isinstance(group := getattr(self, field.name), Variables):
                yield field.name, group


def add_decisions(problem: pulp.LpProblem, network: Network) -> Decisions:
    """Create the variables. They are named by position, so no name of the user's reaches a solver."""
    paper = network.paper_rules

    def add(name: str, table: Table, units: Array | float, limits: Array | float, kind: str) -> Variables:
        items = [
            problem.add_variable(f"{name}_{row}", 0, limit if limit < math.inf else None, kind)
            for row, limit in enumerate(np.broadcast_to(limits, len(table)).tolist())
        ]
        return Variables(table, items, np.broadcast_to(units, len(table)))

    def flows(name: str, table: Table, limits: Array | float = math.inf) -> Variables:
        return add(name, table, network.typical_quantities(table), limits, pulp.LpContinuous)

    def counts(name: str, table: Table, limits: Array | float = math.inf) -> Variables:
        return add(name, table, 1.0, limits, pulp.LpInteger)

    offers = network.offers.assign(largest_order=largest_orders(network))
    in_lots = offers.take(offers["order_multiple"] > 0)
    lanes, centres, outlets = network.truck_lanes, network.centres, network.outlets
    with_ltl = lanes.take(lanes["ltl_limit"] > 0)
    stocked_centres = centres.take(np.full(len(centres), not paper))
    stocked_outlets = outlets.take(outlets["period"] >= paper)
    may_run_short = outlets.take(~np.isnan(outlets["shortage_cost"]) & (outlets["demand"] > 0))
    return Decisions(
        orders=flows("order", offers, offers["largest_order"]),
        chosen=counts("chosen", offers.take(_choice_matters(network)), 1),
        lots=counts("lots", in_lots, np.round(in_lots["largest_order"] / in_lots["order_multiple"])),
        shipments=flows("ship", _routes(network)),
        trucks=counts("trucks", lanes.take(~np.isnan(lanes["truck_cost"]))),
        ltl=add("ltl", with_ltl, network.typical_load, with_ltl["ltl_limit"], pulp.LpContinuous),
        centre_stock=flows("centre_stock", stocked_centres, stocked_centres["storage_capacity"]),
        deliveries=flows("deliver", network.delivery_lanes),
        outlet_stock=flows("outlet_stock", stocked_outlets, stocked_outlets["storage_capacity"]),
        shortages=flows("short", may_run_short, may_run_short["shortage_limit"]),
        served=problem.add_variable("served", 1, 1),
    )


def largest_orders(network: Network) -> Array:
    """A bound on each order that no best plan needs to pass, so "no limit" is never a fixed big number.

    It is the least of the supplier's capacity, the point's capacity, and all the demand and safety stock still to
    come, grossed up for spoilage and rejects and then to the minimum order and a whole lot.
    """
    offers, outlets = network.offers, network.outlets
    calendar = Table.grid(network.names, ("product", "period"))
    decay = 1 + network.products["spoilage_rate"]
    needs = outlets["demand"] + decay[outlets["product"]] * outlets["safety_stock"]
    to_come = calendar.total(outlets, needs).reshape(len(decay), -1)
    if network.paper_rules:  # Stock that arrives in any period counts towards the first period's demand.
        to_come[:, -1] += decay * to_come[:, 0]
    for period in reversed(range(to_come.shape[1] - 1)):
        to_come[:, period] += decay * to_come[:, period + 1]
    kept = 1 - network.processing.lookup("reject_rate", offers)
    useful = np.maximum(to_come[offers["product"], offers["period"]] / kept, offers["minimum_order"])
    possible = np.minimum(offers["capacity"], intake_limit(network.processing)[network.processing.find(offers)])
    lot = np.where(offers["order_multiple"] > 0, offers["order_multiple"], np.nan)
    in_lots = lot * np.minimum(np.ceil(useful / lot), np.floor(possible / lot + 1e-9))
    return np.where(np.isnan(lot), np.minimum(useful, possible), in_lots)


def _choice_matters(network: Network) -> Array:
    offers, slots = network.offers, network.processing
    rivals = slots.total(offers, np.ones(len(offers)))[slots.find(offers)]
    has_terms = (offers["minimum_order"] > 0) | (offers["order_cost"] > 0)
    return network.paper_rules | has_terms | (rivals > network.max_suppliers)


def _routes(network: Network) -> Table:
    """Each truck lane with each product that its processing point handles in that period."""
    routes = Table.grid(network.names, ("product",))
    lanes = network.truck_lanes
    columns = {key: np.tile(lanes[key], len(routes)) for key in lanes.keys}
    routes = Table(
        network.names, ("product", *lanes.keys), {"product": np.repeat(routes["product"], len(lanes))} | columns
    )
    return routes.take(network.processing.find(routes) != MISSING)
