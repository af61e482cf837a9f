"""Write a solution down as a plan's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.network.lanes import lane_charges, measured
from engine.case.network.sites import NODE, site_keys
from engine.case.network.supply import spend
from engine.case.table import Table
from engine.plan.ledger import freight_modes
from engine.plan.paper import rejects_in_stock
from engine.plan.plan import COLUMNS, COST_PARTS, DIGITS, Plan, rounded


def tabulate(
    network: Network, flows: Mapping[str, Table], cost_parts: Mapping[str, float], performance: float, served: float
) -> Plan:
    """`flows` has, for each group of the model's variables, its table with their values as `quantity`.

    `Ledger.flows` is the way back.
    """
    flows = {name: table.take(table["quantity"] > 0) for name, table in flows.items()}
    ordered = rounded(network.offers.total(flows["orders"], flows["orders"]["quantity"]))
    orders = network.offers.assign(quantity=ordered, spend=rounded(spend(network.offers, network.breaks, ordered)))
    rejects = network.nodes.assign(quantity=rejects_in_stock(network, ordered))
    stock = Table.stacked([rejects.take(rejects["quantity"] > 0), flows["stock"]], (*NODE, "quantity"))
    trucks = flows["trucks"].assign(trucks=flows["trucks"]["quantity"].astype(int))
    return Plan(
        orders=_sorted(network, orders.take(ordered > 0), "orders"),
        selections=_sorted(network, flows["chosen" if network.paper_rules else "orders"], "selections"),
        moves=_added_up(network, flows["moves"], "moves"),
        freight=_freight(network, flows),
        stock=_added_up(network, stock, "stock"),
        shortages=_added_up(network, flows["shortages"], "shortages"),
        cost_parts={
            name: _significant(cost) for name, cost in (dict.fromkeys(COST_PARTS, 0.0) | {**cost_parts}).items()
        },
        performance=_significant(performance),
        served=served,
        expired=_added_up(network, flows["expired"], "expired"),
        vehicles=_sorted(network, trucks, "vehicles"),
        loads=_added_up(network, flows["loads"], "loads"),
        batch_stock=_added_up(network, flows["stock"], "batch_stock") if network.has_shelf_life else None,
    )


def _significant(value: float) -> float:
    return float(f"{value:.{DIGITS + 1}g}") + 0.0


def _keys(network: Network, name: str) -> list[str]:
    """The network's keys for one of the plan's tables, in the order of its columns."""
    sites = site_keys(COLUMNS[name])
    return [sites.get(column, column) for column in COLUMNS[name] if column in sites or column in network.names]


def _sorted(network: Network, table: Table, name: str) -> pd.DataFrame:
    return network.sites.frame(table.take(np.argsort(table.code(_keys(network, name)), kind="stable")), COLUMNS[name])


def _added_up(network: Network, table: Table, name: str) -> pd.DataFrame:
    rows = Table.distinct(network.names, _keys(network, name), [table])
    return network.sites.frame(rows.assign(quantity=rounded(rows.total(table, table["quantity"]))), COLUMNS[name])


def _freight(network: Network, flows: Mapping[str, Table]) -> pd.DataFrame:
    lanes, by_weight, moves = network.charged_lanes, network.freight, flows["moves"]
    by_kind = network.vehicles.total(flows["trucks"], flows["trucks"]["quantity"])
    trucks, ltl = lanes.total(network.vehicles, by_kind), rounded(lanes.total(flows["ltl"], flows["ltl"]["quantity"]))
    charges = lane_charges(by_weight, network.vehicles, by_kind, ltl[lanes.find(by_weight)])
    is_used = lanes.count(moves) > 0
    freight = lanes.assign(
        weight=rounded(measured(network.products, lanes, moves, moves["quantity"])[0]),
        trucks=trucks.astype(int),
        ltl_weight=ltl,
        mode=freight_modes(trucks, ltl),
        cost=rounded(lanes.total(by_weight, charges) + network.trips.lookup("trip_cost", lanes, 0.0) * is_used),
    )
    return _sorted(network, freight.take(is_used | (freight["mode"] != "none")), "freight")
