"""Write a solution down as a plan's tables."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.model.loads import freight_cost
from engine.plan.plan import COLUMNS, Plan

_DIGITS = 10
"""Significant digits kept. Beyond them, 99.99999999997 packets are the solver's rounding error."""


def tabulate(
    network: Network, flows: Mapping[str, Table], cost_parts: Mapping[str, float], performance: float, served: float
) -> Plan:
    """`flows` has, for each group of the model's variables, its table with their values as `quantity`."""
    flows = {name: table.assign(quantity=_rounded(table["quantity"])) for name, table in flows.items()}
    stocks = {
        "processing_point": _rejects_in_stock(network, flows["orders"]),
        "distribution_centre": flows["centre_stock"],
        "outlet": flows["outlet_stock"],
    }
    return Plan(
        orders=_listing(flows["orders"], "orders"),
        selections=_listing(flows["chosen" if network.paper_rules else "orders"], "selections"),
        shipments=_listing(flows["shipments"], "shipments"),
        freight=_freight(network, flows),
        deliveries=_listing(flows["deliveries"], "deliveries"),
        stock=_by_site(network, stocks, "stock"),
        shortages=_by_site(network, {"outlet": flows["shortages"]}, "shortages"),
        cost_parts={name: _significant(cost) for name, cost in cost_parts.items()},
        performance=_significant(performance),
        served=served,
    )


def _significant(value: float) -> float:
    return float(f"{value:.{_DIGITS + 1}g}") + 0.0


def _rounded(values: Array) -> Array:
    scale = 10.0 ** (_DIGITS - np.ceil(np.log10(np.where(values > 0, values, 1.0))))
    return np.round(values * scale) / scale + 0.0


def _listing(table: Table, name: str, amount: str = "quantity") -> pd.DataFrame:
    """The rows with a flow, sorted by the listing's keys."""
    table = table.take(table[amount] > 0)
    order = np.argsort(table.code([field for field in COLUMNS[name] if field in table.keys]), kind="stable")
    return table.take(order).frame(COLUMNS[name])


def _by_site(network: Network, tables: Mapping[str, Table], name: str) -> pd.DataFrame:
    """One listing for several kinds of site, where a name may be used by more than one kind."""
    sites = pd.Index(dict.fromkeys(site for key in tables for site in network.names[key]))
    names = {**network.names, "site_type": tuple(tables), "site": tuple(sites)}
    parts = [
        table.assign(site_type=np.full(len(table), kind), site=sites.get_indexer(pd.Index(names[key]))[table[key]])
        for kind, (key, table) in enumerate(tables.items())
    ]
    columns = {field: np.concatenate([part[field] for part in parts]) for field in COLUMNS[name]}
    return _listing(Table(names, COLUMNS[name][:-1], columns), name)


def _rejects_in_stock(network: Network, orders: Table) -> Table:
    """Under paper rules, rejects add up at the processing point, on top of its opening stock."""
    points = network.processing
    added = (
        points["opening_stock"] + points["reject_rate"] * points.total(orders, orders["quantity"])
    ) * network.paper_rules
    stock = pd.Series(added).groupby(points.code(("processing_point", "product"))).cumsum()
    return points.assign(quantity=_rounded(stock.to_numpy()))


def _freight(network: Network, flows: Mapping[str, Table]) -> pd.DataFrame:
    lanes, shipments = network.truck_lanes, flows["shipments"]
    trucks, ltl = (flows[name].lookup("quantity", lanes, 0.0) for name in ("trucks", "ltl"))
    freight = lanes.assign(
        weight=_rounded(lanes.total(shipments, shipments["quantity"] * network.products.lookup("weight", shipments))),
        trucks=trucks.astype(int),
        ltl_weight=ltl,
        mode=np.select([(trucks > 0) & (ltl > 0), trucks > 0, ltl > 0], ["TL+LTL", "TL", "LTL"], "none"),
        cost=_rounded(freight_cost(lanes, trucks, ltl)),
    )
    return _listing(freight, "freight", "weight")
