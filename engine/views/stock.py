"""What comes into each site, what leaves it and what is left, period by period."""

from collections.abc import Collection

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.table import Array, Table
from engine.plan.audit import TOLERANCE, Books
from engine.plan.plan import Plan
from engine.views.books import books_of
from engine.views.frames import among


def sold(books: Books) -> Array:
    """The demand met on each outlet row. Paper rules leave period 1 unbalanced: there, it is what is delivered."""
    outlets = books.network.outlets
    slack = TOLERANCE * books.network.typical_quantities(outlets)
    if books.network.paper_rules:
        differs = (outlets["period"] == 0) & (np.abs(books.at_outlets - outlets["demand"]) > slack)
        return np.where(differs, books.at_outlets, outlets["demand"])
    met = books.plan.served * outlets["demand"] - books.short
    return np.where((books.short > 0) & (met < slack), 0.0, met)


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
    network: Network, plan: Plan, products: Collection[str] = (), outlets: Collection[str] = ()
) -> pd.DataFrame:
    """By `period`: `demand`, `delivered`, `sold`, `unmet`, `outlet_stock`, `safety_stock` and `centre_stock`.

    Naming products or outlets leaves out the others. The centres' stock belongs to no outlet, so it is then 0.
    """
    ledgers, periods = site_ledgers(books_of(network, plan)), Table.grid(network.names, ("period",))
    shops, centres = ledgers["outlet"], ledgers["distribution_centre"]
    shops = shops.take(among(shops, "product", products) & among(shops, "outlet", outlets))
    held = centres["closing"] * among(centres, "product", products) * (not outlets)
    figures = {
        "demand": shops["demand"],
        "delivered": shops["received"],
        "sold": shops["sent"],
        "unmet": np.maximum(shops["demand"] - shops["sent"], 0),
        "outlet_stock": shops["closing"],
        "safety_stock": shops["safety_stock"],
    }
    totals = {field: periods.total(shops, values) for field, values in figures.items()}
    return periods.assign(**totals, centre_stock=periods.total(centres, held)).frame()


def unmet_demand(network: Network, plan: Plan) -> pd.DataFrame:
    """Each `outlet`, `product` and `period` that gets less than its `demand`: what is `sold`, and what is `unmet`."""
    outlets, met = network.outlets, sold(books_of(network, plan))
    rows = outlets.assign(sold=met, unmet=outlets["demand"] - met)
    return rows.take(rows["unmet"] > 0).frame((*outlets.keys, "demand", "sold", "unmet"))
