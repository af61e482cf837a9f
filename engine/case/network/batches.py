"""How long goods last.

A batch is named by the last period in which it can be sold. Batches that outlast everything in the plan that could tell
them apart are one batch, the last, which also holds the goods that never expire.
"""

from collections.abc import Iterator

import numpy as np

from engine.case import schema
from engine.case.table import Array, Table
from engine.problems import Place, Problem
from engine.wording import percent, some

LASTING = "later"
"""The name of the last batch. The others are named by the number of their period, counting from 1."""

MOST_SPOILT = 0.999
"""Goods are not bought so far ahead that a larger share of them would spoil. No solver could weigh such an order."""


def lasting_from(nodes: Table, lanes: Table, open_orders: Table) -> Array:
    """For each product, the first `use_by` that is after the plan, meets any Minimum life and survives any trip."""
    lasting = np.full(len(nodes.names["product"]), len(nodes.names["period"]))
    np.maximum.at(lasting, nodes["product"], (nodes["period"] + nodes["minimum_life"] - 1).astype(int))
    may_be_late = np.isin(lanes["origin"], nodes["site"][nodes["processes"]])
    last_arrival = int(np.max((lanes["period"] + lanes["transit_time"])[may_be_late], initial=0))
    np.maximum.at(lasting, open_orders["product"], last_arrival)
    return lasting


def batch_names(products: Table) -> tuple[str, ...]:
    return (*(str(period + 1) for period in range(products["lasting"].max())), LASTING)


def batch_of(goods: Table, use_by: Array, products: Table) -> Array:
    lasting = products["lasting"]
    return np.where(use_by < lasting[goods["product"]], use_by, lasting.max()).astype(np.int64)


def dated(goods: Table, life: Array, products: Table) -> Table:
    """Goods that have this life on arrival, or else their product's, with their `use_by` and `batch`."""
    life = np.where(np.isnan(life), products["shelf_life"][goods["product"]], life)
    use_by = np.where(np.isnan(life), np.inf, goods["period"] + life - 1)
    return goods.assign(use_by=use_by, batch=batch_of(goods, use_by, products))


def expires(goods: Table) -> Array:
    """Which goods are in their batch's last period."""
    return goods["batch"] == goods["period"]


def beyond_receipts(nodes: Table, receipts: Table) -> tuple[Array, Array]:
    """By node, the demand left when a site sells its receipts the oldest first, and whether any is in date then.

    No other order of selling them leaves less, up to any period.
    """
    wanted, is_stocked = nodes["demand"].copy(), np.zeros(len(nodes), dtype=bool)
    receipts = receipts.take(np.argsort(receipts["use_by"], kind="stable"))
    lives = (np.minimum(receipts["use_by"], len(nodes.names["period"]) - 1) - receipts["period"]).astype(int) + 1
    for node, life, goods in zip(nodes.find(receipts), lives, receipts["kept"] * receipts["quantity"], strict=True):
        days = slice(node, node + max(life, 0))
        wanted[days], is_stocked[days] = np.clip(wanted[days].cumsum() - goods, 0.0, wanted[days]), True
    return wanted, is_stocked


def periods_worth_keeping(products: Table) -> Array:
    """For each product, the periods after which MOST_SPOILT of it is gone."""
    with np.errstate(divide="ignore"):
        return np.floor(-np.log1p(-MOST_SPOILT) / np.log1p(products["spoilage_rate"]))


def spoilage_notes(products: Table, offers: Table) -> Iterator[Problem]:
    last = np.minimum(offers["use_by"], len(offers.names["period"]) - 1)
    is_cut = (last - offers["period"] > periods_worth_keeping(products)[offers["product"]]) & np.isinf(
        offers["capacity"]
    )
    if is_cut.any():
        names = some(products.names["product"][product] for product in np.unique(offers["product"][is_cut]))
        message = (
            f"Spoilage adds up over this many periods. Plans that buy {names} so far ahead that more than "
            f"{percent(MOST_SPOILT)} of an order would spoil are not considered."
        )
        yield Problem("info", message, Place(sheet=schema.PRODUCTS.name))
