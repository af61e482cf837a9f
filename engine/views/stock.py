"""What comes into each site, what leaves it and what is left, period by period."""

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.audit import Books
from engine.plan.plan import Plan
from engine.views.frames import narrowed


def sold(books: Books) -> Array:
    """The demand met on each outlet row. Paper rules leave period 1 unbalanced: there, it is what is delivered."""
    outlets = books.network.outlets
    if books.network.paper_rules:
        return np.where(outlets["period"] == 0, books.at_outlets, outlets["demand"])
    met = books.plan.served * outlets["demand"] - books.short
    return np.where(met > books.slack * (books.short > 0), met, 0.0)


def site_ledgers(books: Books) -> dict[str, Table]:
    """For 'distribution_centre' and 'outlet', every row with: opening + received = sent + spoiled + closing.

    What an outlet has `sent` is what it sold.
    """
    network = books.network
    centres = network.centres
    sent = centres.total(network.delivery_lanes, books.delivered)
    return {
        "distribution_centre": _ledger(network, centres, books.at_centres, sent, books.centre_stock),
        "outlet": _ledger(network, network.outlets, books.at_outlets, sold(books), books.outlet_stock),
    }


def _ledger(network: Network, sites: Table, received: Array, sent: Array, stock: Array) -> Table:
    return sites.assign(
        opening=np.where(sites["period"] == 0, sites["opening_stock"], np.roll(stock, 1)),
        received=received,
        sent=sent,
        spoiled=network.products.lookup("spoilage_rate", sites) * stock,
        closing=stock,
    )


def stock_by_period(
    network: Network, plan: Plan, product: str | None = None, outlet: str | None = None
) -> pd.DataFrame:
    """By `period`: `demand`, `delivered`, `sold`, `unmet`, `outlet_stock`, `safety_stock` and `centre_stock`.

    The centres' stock belongs to no outlet, so it is 0 where one is named.
    """
    ledgers = site_ledgers(Books(network, plan))
    outlets = ledgers["outlet"]
    unmet = outlets["demand"] - outlets["sent"]
    columns = {"received": "delivered", "sent": "sold", "closing": "outlet_stock"}
    rows = outlets.assign(unmet=np.maximum(unmet, 0)).frame().rename(columns=columns)
    figures = ["demand", "delivered", "sold", "unmet", "outlet_stock", "safety_stock"]
    totals = narrowed(rows, product=product, outlet=outlet).groupby("period", observed=False)[figures].sum()
    centres = narrowed(ledgers["distribution_centre"].frame(("product", "period", "closing")), product=product)
    held = centres.groupby("period", observed=False)["closing"].sum()
    return totals.assign(centre_stock=held * (outlet is None)).reset_index()
