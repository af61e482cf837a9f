"""The demand that goes unmet, and how old the goods are: in stock, on the way, and when they expire.

Here `use_by` is the position of the last period in which goods can be sold, and is NaN for those that keep.
"""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.lanes import TRIP, arriving
from engine.case.network.sites import NODE
from engine.case.table import Table
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.simulation.ages import ages_of
from engine.views.frames import by_site, ratio

USE_BY_NOTE = "Use by is the last period in which the goods can be sold."
EXPIRY_NOTE = (
    "Goods expire at the end of the period shown. Their worth is at the average price that the plan pays for the "
    "product, or else that suppliers ask. It is not a further cost."
)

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


def dated_moves(network: Network, plan: Plan) -> Table:
    """The plan's moves by lane and period, divided by `use_by`, with the position of their `arrival` and their
    `life_left`, which counts that period.
    """
    moves = with_use_by(network, ages_of(network, plan).moves)
    moves = moves.take(np.argsort(moves.code(TRIP), kind="stable"))
    return moves.assign(life_left=moves["use_by"] - moves["arrival"] + 1)


def outlet_arrivals(network: Network, plan: Plan) -> pd.DataFrame:
    """All that a lane or a supplier brings to an `outlet`, with its `life_left` and the outlet's `minimum_life`."""
    intake = with_use_by(network, ledger_of(network, plan).intake)
    fields = (*NODE, "quantity", "use_by")
    goods = Table.stacked([arriving(dated_moves(network, plan)), intake], fields).keyed(NODE)
    goods = goods.take(network.nodes.lookup("sells", goods, False))
    lives = {
        "life_left": goods["use_by"] - goods["period"] + 1,
        "minimum_life": network.nodes.lookup("minimum_life", goods),
    }
    return network.frame(goods.assign(**lives), schema.DEMAND, "quantity", *lives)


def bookings(network: Network) -> pd.DataFrame:
    """Each `outlet`, `product` and `period` that has something `booked`, with all its `demand`."""
    return network.frame(network.nodes.take(network.nodes["booked"] > 0), schema.DEMAND, "booked", "demand")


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
