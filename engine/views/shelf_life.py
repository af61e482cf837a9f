"""How old the goods are: in stock, on the way, and when they expire.

Here `use_by` is the position of the last period in which goods can be sold, and is NaN for those that keep.
"""

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.network import SITE_KEYS, Network
from engine.case.table import Table
from engine.plan.plan import Plan
from engine.views.frames import by_site, ratio
from engine.views.ledgers import ages_of, ledger_of

USE_BY_NOTE = "Use by is the last period in which the goods can be sold."
EXPIRY_NOTE = (
    "Goods expire at the end of the period shown. Their worth is at the average price that the plan pays for the "
    "product, or else that suppliers ask. It is not a further cost."
)

_FAR_AHEAD = 1000
"""Goods that outlast the plan by this many periods are shown as keeping. No calendar has dates for them all."""


def life_unit(case: Case) -> str:
    """What lives are counted in: 'day', 'week' or 'period'."""
    return {1.0: "day", 7.0: "week"}.get(case.calendar.days or 0.0, "period")


def with_use_by(network: Network, goods: Table) -> Table:
    """The goods, oldest first within their keys, with `use_by` as it is shown."""
    goods = goods.take(np.lexsort((goods["use_by"], goods.code(_keys(goods)))))
    keeps = goods["use_by"] >= len(network.names["batch"]) + _FAR_AHEAD
    return goods.assign(use_by=np.where(keeps, np.nan, goods["use_by"]))


def _keys(goods: Table) -> list[str]:
    return [key for key in goods.keys if key != "batch"]


def dated_shipments(network: Network, plan: Plan) -> pd.DataFrame:
    """The plan's shipments, divided by `use_by`, with the position of their `arrival`."""
    goods = with_use_by(network, ages_of(network, plan).shipments)
    return goods.frame((*_keys(goods), "quantity", "arrival", "use_by"))


def dated_deliveries(network: Network, plan: Plan) -> pd.DataFrame:
    """The same for deliveries, with their `life_left`, which counts the period of arrival, and the `minimum_life`."""
    goods = with_use_by(network, ages_of(network, plan).deliveries)
    goods = goods.assign(
        life_left=goods["use_by"] - goods["arrival"] + 1,
        minimum_life=network.outlets.lookup("minimum_life", goods.assign(period=goods["arrival"])),
    )
    return goods.frame((*_keys(goods), "quantity", "arrival", "use_by", "life_left", "minimum_life"))


def stock_by_age(network: Network, plan: Plan) -> pd.DataFrame:
    """The closing stock of centres and outlets, divided by `use_by`. `life_left` counts the periods still to come."""
    stocks = {key: with_use_by(network, goods) for key, goods in ages_of(network, plan).stock.items()}
    stock = by_site(stocks, ("product", "period", "quantity", "use_by"))
    return stock.assign(life_left=stock["use_by"] - stock["period"].cat.codes)


def expiries(network: Network, plan: Plan) -> pd.DataFrame:
    """The `quantity` that expires at each site, with its `disposal` cost and its `worth`."""
    ledger, products, offers = ledger_of(network, plan), network.products, network.offers
    paid = ratio(products.total(offers, ledger.spend), products.total(offers, ledger.ordered))
    asked = ratio(products.total(offers, offers["price"]), products.count(offers))
    prices, tables = np.where(np.isnan(paid), asked, paid), {}
    for key in SITE_KEYS:
        goods = ledger.batch_expired(key)
        tables[key] = goods.assign(
            disposal=goods["quantity"] * products.lookup("disposal_cost", goods),
            worth=goods["quantity"] * prices[goods["product"]],
        )
    return by_site(tables, ("product", "period", "quantity", "disposal", "worth"))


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
