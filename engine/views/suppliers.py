"""Who supplies what, where and when, at which price and how well."""

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.plan.plan import Plan
from engine.views.capacities import is_full
from engine.views.frames import ratio
from engine.views.ledgers import ledger_of

SUMMARY_NOTE = (
    "On-time and acceptance are averaged by volume. Capacity used is the share of all that a supplier offers, at "
    "every processing point and in every period, and is blank where it has no limit."
)


def offer_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Every usable offer, with what the plan takes of it. The other functions here take any of these rows.

    Beside the keys: `order_period` (the period of arrival less the lead time), `chosen`, `quantity`, `price`,
    `spend` (price × quantity), `order_cost` (as paid), `capacity`, `on_time`, `acceptance`, `score` (their mean)
    and `price_index` (the price over the mean of its product's offers).
    """
    ledger, offers = ledger_of(network, plan), network.offers
    products = network.products
    usual = ratio(products.total(offers, offers["price"]), products.total(offers, np.ones(len(offers))))
    use = offers.frame((*offers.keys, "price", "capacity", "on_time", "acceptance", "lead_time"))
    ordered_in = offers.assign(period=offers["period"] - offers["lead_time"].astype(int))
    return use.assign(
        order_period=ordered_in.frame(("period",))["period"],
        chosen=ledger.chosen > 0,
        quantity=ledger.ordered,
        spend=offers["price"] * ledger.ordered,
        order_cost=offers["order_cost"] * ledger.chosen,
        score=(offers["on_time"] + offers["acceptance"]) / 2,
        price_index=np.nan_to_num(ratio(offers["price"], usual[offers["product"]]), nan=1.0),
    )


def purchase_list(use: pd.DataFrame) -> pd.DataFrame:
    """The orders to place, by supplier and then by the period to place them in."""
    order = ["supplier", "order_period", "product", "processing_point"]
    return use[use["quantity"] > 0].sort_values(order, kind="stable", ignore_index=True)


def supplier_summary(use: pd.DataFrame) -> pd.DataFrame:
    """A row for each supplier that has an offer, with the largest `spend` first.

    `on_time` and `acceptance` are means by volume. `capacity_used` is the share of all the capacity on offer,
    among the offers that have a limit, and `full_orders` counts the `orders` that take all of theirs.
    """
    limited = np.isfinite(use["capacity"])
    figures = {
        "orders": use["quantity"] > 0,
        "full_orders": is_full(use["quantity"], use["capacity"]),
        "quantity": use["quantity"],
        "spend": use["spend"],
        "on_time": use["on_time"] * use["quantity"],
        "acceptance": use["acceptance"] * use["quantity"],
        "capacity": use["capacity"].where(limited, 0.0),
        "capacity_used": use["quantity"].where(limited, 0.0),
    }
    sums = pd.DataFrame(figures).groupby(use["supplier"]).sum()
    summary = sums.assign(
        volume_share=ratio(sums["quantity"], sums["quantity"].sum()),
        spend_share=ratio(sums["spend"], sums["spend"].sum()),
        on_time=ratio(sums["on_time"], sums["quantity"]),
        acceptance=ratio(sums["acceptance"], sums["quantity"]),
        capacity_used=ratio(sums["capacity_used"], sums["capacity"]),
    )
    return summary.drop(columns="capacity").sort_values("spend", ascending=False, kind="stable").reset_index()


def price_and_score(use: pd.DataFrame, keys: tuple[str, ...] = ("supplier", "product")) -> pd.DataFrame:
    """The mean `price`, `price_index` and `score` of the offers, taken or not, and the `quantity` bought."""
    totals = {"price": "mean", "price_index": "mean", "score": "mean", "quantity": "sum"}
    return use.groupby(list(keys)).agg(totals).reset_index()
