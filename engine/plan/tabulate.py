"""Write a solution down as a plan's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case.freight_terms import lane_charges
from engine.case.network import CENTRE, OUTLET, Network
from engine.case.supplier_terms import spend
from engine.case.table import Array, Names, Table
from engine.plan.ledger import freight_modes, rejects_in_stock
from engine.plan.plan import COLUMNS, COST_PARTS, Plan

_DIGITS = 10
"""Significant digits kept. Beyond them, 99.99999999997 packets are the solver's rounding error."""


def tabulate(
    network: Network, flows: Mapping[str, Table], cost_parts: Mapping[str, float], performance: float, served: float
) -> Plan:
    """`flows` has, for each group of the model's variables, its table with their values as `quantity`.

    `Ledger.flows` is the way back.
    """
    flows = {name: table.take(table["quantity"] > 0) for name, table in flows.items()}
    orders = network.offers.assign(
        quantity=_rounded(network.offers.total(flows["orders"], flows["orders"]["quantity"]))
    )
    orders = orders.assign(spend=_rounded(spend(network.offers, network.breaks, orders["quantity"])))
    stocks = {CENTRE: flows["centre_stock"], OUTLET: flows["outlet_stock"]}
    rejects = network.processing.assign(quantity=rejects_in_stock(network, orders["quantity"]))
    by_batch = {}
    if network.has_shelf_life:
        by_batch["batch_shipments"] = _listing(network, flows["shipments"], "batch_shipments")
        by_batch["batch_deliveries"] = _listing(network, flows["deliveries"], "batch_deliveries")
        by_batch["batch_stock"] = _by_site(network, stocks, "batch_stock")
    return Plan(
        orders=_sorted(orders.take(orders["quantity"] > 0), "orders"),
        selections=_sorted(flows["chosen" if network.paper_rules else "orders"], "selections"),
        shipments=_listing(network, flows["shipments"], "shipments"),
        freight=_freight(network, flows),
        deliveries=_listing(network, flows["deliveries"], "deliveries"),
        stock=_by_site(network, {"processing_point": rejects, **stocks}, "stock"),
        shortages=_by_site(network, {OUTLET: flows["shortages"]}, "shortages"),
        cost_parts={
            name: _significant(cost) for name, cost in (dict.fromkeys(COST_PARTS, 0.0) | {**cost_parts}).items()
        },
        performance=_significant(performance),
        served=served,
        expired=_by_site(network, {CENTRE: flows["centre_expired"], OUTLET: flows["outlet_expired"]}, "expired"),
        vehicles=_sorted(flows["trucks"].assign(trucks=flows["trucks"]["quantity"].astype(int)), "vehicles"),
        loads=_listing(network, flows["loads"], "loads"),
        **by_batch,
    )


def _significant(value: float) -> float:
    return float(f"{value:.{_DIGITS + 1}g}") + 0.0


def _rounded(values: Array) -> Array:
    scale = 10.0 ** (_DIGITS - np.ceil(np.log10(np.where(values > 0, values, 1.0))))
    return np.round(values * scale) / scale + 0.0


def _sorted(table: Table, name: str) -> pd.DataFrame:
    """The columns of one of the plan's tables, sorted by its keys."""
    order = np.argsort(table.code([field for field in COLUMNS[name] if field in table.keys]), kind="stable")
    return table.take(order).frame(COLUMNS[name])


def _listing(network: Network, table: Table, name: str, names: Names | None = None) -> pd.DataFrame:
    """Quantities, added up by the keys of one of the plan's tables."""
    rows = Table.distinct(names or network.names, COLUMNS[name][:-1], [table])
    rows = rows.assign(quantity=_rounded(rows.total(table, table["quantity"])))
    return rows.take(rows["quantity"] > 0).frame()


def _by_site(network: Network, tables: Mapping[str, Table], name: str) -> pd.DataFrame:
    """One listing for several kinds of site, where a name may be used by more than one kind."""
    sites = pd.Index(dict.fromkeys(site for key in tables for site in network.names[key]))
    names = {**network.names, "site_type": tuple(tables), "site": tuple(sites)}
    parts = [
        table.assign(site_type=np.full(len(table), kind), site=sites.get_indexer(pd.Index(names[key]))[table[key]])
        for kind, (key, table) in enumerate(tables.items())
    ]
    return _listing(network, Table.stacked(parts, COLUMNS[name]).keyed(COLUMNS[name][:-1]), name, names)


def _freight(network: Network, flows: Mapping[str, Table]) -> pd.DataFrame:
    lanes, shipments = network.truck_lanes, flows["shipments"]
    by_kind = network.vehicles.total(flows["trucks"], flows["trucks"]["quantity"])
    trucks, ltl = lanes.total(network.vehicles, by_kind), _rounded(lanes.total(flows["ltl"], flows["ltl"]["quantity"]))
    freight = lanes.assign(
        weight=_rounded(lanes.total(shipments, shipments["quantity"] * network.products.lookup("weight", shipments))),
        trucks=trucks.astype(int),
        ltl_weight=ltl,
        mode=freight_modes(trucks, ltl),
        cost=_rounded(lane_charges(lanes, network.vehicles, by_kind, ltl)),
    )
    return _sorted(freight.take((freight["weight"] > 0) | (freight["mode"] != "none")), "freight")
