"""What comes into each site, what leaves it and what is left, period by period."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.network import Network
from engine.case.table import Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.views.frames import among


def stock_by_period(
    network: Network, plan: Plan, products: Collection[str] = (), outlets: Collection[str] = ()
) -> pd.DataFrame:
    """By `period`: `demand`, `delivered`, `sold`, `unmet`, `outlet_stock`, `safety_stock`, `centre_stock` and
    `expired`. What is `delivered` arrives at the outlets then, and includes their rows of the Stock sheet after the
    first period. Naming products or outlets leaves out the others. The centres belong to no outlet, so they are then
    left out too.
    """
    nodes, periods = ledger_of(network, plan).balance, Table.grid(network.names, ("period",))
    is_shop = nodes["sells"] & among(nodes, "site", outlets)
    is_centre = ~nodes["sells"] & (not outlets)
    figures = {
        "demand": nodes["demand"] * is_shop,
        "delivered": (nodes["arrived"] + nodes["accepted"] - network.on_hand * (nodes["period"] == 0)) * is_shop,
        "sold": nodes["sold"] * is_shop,
        "unmet": np.maximum(nodes["demand"] - nodes["sold"], 0) * is_shop,
        "outlet_stock": nodes["closing"] * is_shop,
        "safety_stock": nodes["safety_stock"] * is_shop,
        "centre_stock": nodes["closing"] * is_centre,
        "expired": nodes["expired"] * (is_shop | is_centre),
    }
    is_wanted = among(nodes, "product", products)
    return periods.assign(**{field: periods.total(nodes, figures[field] * is_wanted) for field in figures}).frame()


def unmet_demand(network: Network, plan: Plan) -> pd.DataFrame:
    """Each `outlet`, `product` and `period` that gets less than its `demand`: what is `sold`, and what is `unmet`."""
    nodes = ledger_of(network, plan).balance
    nodes = nodes.assign(unmet=nodes["demand"] - nodes["sold"])
    return network.frame(nodes.take(nodes["unmet"] > 0), schema.DEMAND, "demand", "sold", "unmet")
