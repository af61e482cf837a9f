"""Who supplies what, where and when, at which price and how well."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import Network
from engine.plan.ledger import ledger_of
from engine.plan.plan import Plan
from engine.views.capacities import is_full
from engine.views.frames import ratio, shared
from engine.views.units import common_unit

SUMMARY_NOTE = (
    "On-time and acceptance are averaged by volume. Capacity used is the share of all that a supplier offers, at "
    "every site and in every period, where it has a limit."
)


def offer_use(network: Network, plan: Plan) -> pd.DataFrame:
    """Every usable offer, with what the plan takes of it. The other functions here take any of these rows.

    Beside the keys: `order_period` (the last in which to order), `chosen`, `quantity`, the offer's own `price` for one
    unit, `spend` (after price breaks), `break_saving`, `order_cost` (as paid), `delivery_fee` (what its drop pays,
    shared by quantity), `capacity`, what open orders have `placed` of that, `on_time`, `acceptance`, `score` (their
    mean) and `price_index` (the price over the mean of its product's offers).
    """
    ledger, offers, products, drops = ledger_of(network, plan), network.offers, network.products, network.drops
    usual = ratio(products.total(offers, offers["price"]), products.count(offers))
    use = network.frame(offers, schema.OFFERS, "site_type", "price", "placed", "on_time", "acceptance", "lead_time")
    return use.assign(
        order_period=offers.assign(period=offers["due"]).frame(("period",))["period"],
        chosen=ledger.chosen > 0,
        quantity=ledger.ordered,
        spend=ledger.spend,
        break_saving=offers["price"] * ledger.ordered - ledger.spend,
        order_cost=offers["order_cost"] * ledger.chosen,
        delivery_fee=shared(drops, ledger.fees, offers, ledger.ordered),
        capacity=offers["capacity"] + offers["placed"],
        score=(offers["on_time"] + offers["acceptance"]) / 2,
        price_index=np.nan_to_num(ratio(offers["price"], usual[offers["product"]]), nan=1.0),
    )


def purchase_list(use: pd.DataFrame) -> pd.DataFrame:
    """The orders to place, by supplier and then by the period to place them in. A drop's fee is on its first line."""
    order = ["supplier", "order_period", "product", "processing_point"]
    drop = ["site_type", *schema.ORDER_TERMS.key_fields]
    orders = use[use["quantity"] > 0].sort_values(order, kind="stable", ignore_index=True)
    fees = orders.groupby(drop)["delivery_fee"].transform("sum")
    return orders.assign(delivery_fee=fees.mask(orders.duplicated(drop)))


def supplier_summary(case: Case, use: pd.DataFrame) -> pd.DataFrame:
    """A row for each supplier that has an offer, with the largest `spend` first.

    `on_time` and `acceptance` are means by volume. `capacity_used` is the share of all the capacity on offer,
    among the offers that have a limit, and `full_orders` counts the `orders` that take all of theirs. Capacities in
    different units are added up by their value.
    """
    limited, taken = np.isfinite(use["capacity"]), use["quantity"] + use["placed"]
    size = use["price"] if common_unit(case) is None else 1.0
    figures = {
        "orders": use["quantity"] > 0,
        "full_orders": (use["quantity"] > 0) & is_full(taken, use["capacity"]),
        "quantity": use["quantity"],
        "spend": use["spend"],
        "on_time": use["on_time"] * use["quantity"],
        "acceptance": use["acceptance"] * use["quantity"],
        "capacity": size * use["capacity"].where(limited, 0.0),
        "capacity_used": size * taken.where(limited, 0.0),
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
