"""What comes into each site, what leaves it and what is left, period by period."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from engine.case.network import CENTRE, OUTLET, Network
from engine.case.table import Table
from engine.plan.plan import Plan
from engine.views.frames import among
from engine.views.ledgers import ledger_of


def stock_by_period(
    network: Network, plan: Plan, products: Collection[str] = (), outlets: Collection[str] = ()
) -> pd.DataFrame:
    """By `period`: `demand`, `delivered`, `sold`, `unmet`, `outlet_stock`, `safety_stock`, `centre_stock` and
    `expired`. What is `delivered` arrives at the outlets then, and includes their rows of the Stock sheet after the
    first period. Naming products or outlets leaves out the others. The centres belong to no outlet, so they are then
    left out too.
    """
    ledger, periods = ledger_of(network, plan), Table.grid(network.names, ("period",))
    shops, centres = ledger.sites(OUTLET), ledger.sites(CENTRE)
    shops = shops.take(among(shops, "product", products) & among(shops, "outlet", outlets))
    centres = centres.take(among(centres, "product", products) & (not outlets))
    figures = {
        "demand": shops["demand"],
        "delivered": shops["received"] + np.where(shops["period"] > 0, shops["added"], 0.0),
        "sold": shops["sent"],
        "unmet": np.maximum(shops["demand"] - shops["sent"], 0),
        "outlet_stock": shops["closing"],
        "safety_stock": shops["safety_stock"],
    }
    totals = {field: periods.total(shops, values) for field, values in figures.items()}
    totals["centre_stock"] = periods.total(centres, centres["closing"])
    totals["expired"] = periods.total(centres, centres["expired"]) + periods.total(shops, shops["expired"])
    return periods.assign(**totals).frame()


def unmet_demand(network: Network, plan: Plan) -> pd.DataFrame:
    """Each `outlet`, `product` and `period` that gets less than its `demand`: what is `sold`, and what is `unmet`."""
    outlets, met = network.outlets, ledger_of(network, plan).sold
    rows = outlets.assign(sold=met, unmet=outlets["demand"] - met)
    return rows.take(rows["unmet"] > 0).frame((*outlets.keys, "demand", "sold", "unmet"))
