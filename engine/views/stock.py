"""What comes into each site, what leaves it and what is left, and how old those goods are.

Here `use_by` is the position of the last period in which goods can be sold, and is NaN for those that keep.
"""

from collections.abc import Collection

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import arriving
from engine.case.table import Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import DELIVERIES, SHIPMENTS, Plan
from engine.simulation.ages import ages_of
from engine.views.frames import among, by_site, ratio

USE_BY_NOTE = "Use by is the last period in which the goods can be sold."
EXPIRY_NOTE = (
    "Goods expire at the end of the period shown. Their worth is at the average price that the plan pays for the "
    "product, or else that suppliers ask. It is not a further cost."
)

_JOURNEY = ("quantity", "arrival", "use_by")
_FAR_AHEAD = 1000
"""Goods that outlast the plan by this many periods are shown as keeping. No calendar has dates for them all."""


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


def life_unit(case: Case) -> str:
    """What lives are counted in: 'day', 'week' or 'period'."""
    return {1.0: "day", 7.0: "week"}.get(case.calendar.days or 0.0, "period")


def with_use_by(network: Network, goods: Table) -> Table:
    """The goods, oldest first within their keys, with `use_by` as it is shown."""
    goods = goods.take(np.lexsort((goods["use_by"], goods.code([key for key in goods.keys if key != "batch"]))))
    keeps = goods["use_by"] >= len(network.names["batch"]) + _FAR_AHEAD
    return goods.assign(use_by=np.where(keeps, np.nan, goods["use_by"]))


def _dated_moves(network: Network, plan: Plan, ends: tuple[str, str]) -> Table:
    moves = ages_of(network, plan).moves
    return with_use_by(network, moves.take(network.sites.joins(moves, *ends)))


def dated_shipments(network: Network, plan: Plan) -> pd.DataFrame:
    """The plan's shipments, divided by `use_by`, with the position of their `arrival`."""
    return network.sites.frame(_dated_moves(network, plan, SHIPMENTS), ("product", *SHIPMENTS, "period", *_JOURNEY))


def dated_deliveries(network: Network, plan: Plan) -> pd.DataFrame:
    """The same for deliveries, with their `life_left`, which counts the period of arrival, and the `minimum_life`."""
    goods = _dated_moves(network, plan, DELIVERIES)
    lives = {
        "life_left": goods["use_by"] - goods["arrival"] + 1,
        "minimum_life": network.nodes.lookup("minimum_life", arriving(goods)),
    }
    return network.sites.frame(goods.assign(**lives), (*DELIVERIES, "product", "period", *_JOURNEY, *lives))


def stock_by_age(network: Network, plan: Plan) -> pd.DataFrame:
    """The closing stock of centres and outlets, divided by `use_by`. `life_left` counts the periods still to come."""
    goods = with_use_by(network, ages_of(network, plan).stock)
    goods = goods.assign(life_left=goods["use_by"] - goods["period"])
    return by_site(network, goods, ("product", "period", "quantity", "use_by", "life_left"))


def expiries(network: Network, plan: Plan) -> pd.DataFrame:
    """The `quantity` that expires at each site, with its `disposal` cost and its `worth`."""
    ledger, products, offers = ledger_of(network, plan), network.products, network.offers
    paid = ratio(products.total(offers, ledger.spend), products.total(offers, ledger.ordered))
    asked = ratio(products.total(offers, offers["price"]), products.count(offers))
    goods = ledger.batch_expired
    goods = goods.assign(
        disposal=goods["quantity"] * products.lookup("disposal_cost", goods),
        worth=goods["quantity"] * np.where(np.isnan(paid), asked, paid)[goods["product"]],
    )
    return by_site(network, goods, ("product", "period", "quantity", "disposal", "worth"))


def life_on_delivery(deliveries: pd.DataFrame) -> pd.DataFrame:
    """Rows of `dated_deliveries` by `product` and `outlet`: the `quantity`, its `least` and `mean` life, and the
    `tight` share of it, which arrives with no more than the outlet's Minimum life. Goods that keep are left out.
    """
    rows = deliveries.dropna(subset="life_left")
    is_tight = rows["life_left"] <= rows["minimum_life"]
    rows = rows.assign(mean=rows["life_left"] * rows["quantity"], tight=rows["quantity"].where(is_tight, 0.0))
    totals = {"quantity": "sum", "life_left": "min", "mean": "sum", "minimum_life": "max", "tight": "sum"}
    lives = rows.groupby(["product", "outlet"]).agg(totals).reset_index().rename(columns={"life_left": "least"})
    return lives.assign(mean=lives["mean"] / lives["quantity"], tight=lives["tight"] / lives["quantity"])
