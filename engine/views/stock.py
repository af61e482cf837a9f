"""The demand that goes unmet, and how old the goods are: in stock, on the way, and when they expire.

Here `use_by` is the position of the last period in which goods can be sold, and is NaN for those that keep.
"""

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
from engine.views.frames import by_site, ratio

USE_BY_NOTE = "Use by is the last period in which the goods can be sold."
EXPIRY_NOTE = (
    "Goods expire at the end of the period shown. Their worth is at the average price that the plan pays for the "
    "product, or else that suppliers ask. It is not a further cost."
)

_JOURNEY = ("quantity", "arrival", "use_by")
_FAR_AHEAD = 1000
"""Goods that outlast the plan by this many periods are shown as keeping. No calendar has dates for them all."""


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
