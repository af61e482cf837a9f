"""The parts of the Suppliers page. Each takes the rows of `offer_use` that the filters leave."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views import plan_listings
from engine.views.frames import buying_sites, is_chain, period_name, told_apart
from engine.views.listings import titled
from engine.views.suppliers import SUMMARY_NOTE, purchase_list, supplier_summary
from engine.views.terms import STANDING_NOTE, placed_orders, pooled_capacity_warnings
from engine.views.units import common_unit, in_a_sentence, in_units, units_of
from engine.wording import counted, money, number, percent
from ui import charts, theme, widgets
from ui.plan import grid, parts, plots
from ui.plan.chart_data import price_and_score
from ui.plan.plots import Series
from ui.text import label
from ui.widgets import Figure

_MOST_SUPPLIERS = len(theme.SERIES) - 1
_MOST_POINTS = 40
_OPEN_ORDERS_NOTE = "These were placed before the plan and are already paid for, so they are not in its spend."


def cards(case: Case, use: pd.DataFrame) -> None:
    settings, bought = case.settings, use["quantity"].sum()
    summary = supplier_summary(case, use)
    on_time, acceptance = (use[score] @ use["quantity"] / bought for score in ("on_time", "acceptance"))
    suppliers = f"{(summary['orders'] > 0).sum()} of {len(summary)}"
    widgets.figures(
        [
            Figure(
                "Spend",
                money(use["spend"].sum(), settings.currency),
                f"on {in_units(case, use, use['quantity'])}",
                "What the orders cost, after any price breaks. This is the Purchase part of the cost.",
            ),
            Figure("Suppliers used", suppliers, f"in {counted(summary['orders'].sum(), 'order line')}"),
            Figure("On time", percent(on_time), "by volume", "The on-time rates of these orders, by quantity."),
            Figure("Accepted", percent(acceptance), "by volume", "Their acceptance rates, weighted by quantity."),
        ]
    )


def warn_of_pooled_capacity(case: Case, plan: Plan) -> None:
    widgets.problems(pooled_capacity_warnings(case, plan))


def choices(case: Case, use: pd.DataFrame, periods: Sequence[str]) -> None:
    """Who supplies each product at each site in each period."""
    shown, site = use[use["chosen"]], "processing point" if is_chain(case.network) else "site"
    dearest_first = shown.groupby("product")["spend"].sum().sort_values(ascending=False).index
    rows = shown.groupby("product")["processing_point"].nunique()[dearest_first].cumsum()
    most = max(int((rows <= parts.MOST_ROWS).sum()), 1)
    shown, left_out = parts.largest(shown, "product", "spend", "product", most)
    parts.note(
        f"The {in_a_sentence(common_unit(case) or 'quantities')} that arrive at each {site}, coloured by supplier.",
        "A + marks a split order, coloured by its largest part." if case.network.max_suppliers > 1 else "",
        "Orders already placed are under Order dates." if len(case.network.open_orders) else "",
        "Under paper rules a supplier is chosen, and scores, even for an order of 0."
        if case.network.paper_rules
        else "",
        left_out,
    )
    grid.show(case, _slots(case, shown), periods, theme.colours(case, "supplier"), "supplier-choices")


def _slots(case: Case, orders: pd.DataFrame) -> pd.DataFrame:
    settings = case.settings
    cells: dict[tuple[str, str, str], list[dict[Any, Any]]] = {}
    orders = orders.assign(
        site=told_apart(orders["processing_point"], orders["site_type"]), unit=units_of(case, orders)
    )
    for order in orders.sort_values(["product", "site_type", "processing_point", "quantity"]).to_dict("records"):
        cells.setdefault((order["product"], order["site"], order["period"]), []).insert(0, order)
    rows, has_units, has_sites = [], common_unit(case) is None, len(buying_sites(case.network)) > 1
    for (product, point, period), slot in cells.items():
        lines = [f"{product} at {point}, {period_name(case, period)}"] + [
            f"{order['supplier']}: {number(order['quantity'])} {order['unit']} for "
            f"{money(order['spend'], settings.currency)}, order date {period_name(case, order['order_period'])}"
            for order in slot
        ]
        text = plots.brief(sum(order["quantity"] for order in slot)) + (" +" if len(slot) > 1 else "")
        row = product + (f" ({slot[0]['unit']})" if has_units else "") + (f" · {point}" if has_sites else "")
        rows.append((row, period, slot[0]["supplier"], text, "\n".join(lines)))
    return pd.DataFrame(rows, columns=["row", "period", "kind", "text", "hover"])


def shares(case: Case, use: pd.DataFrame) -> None:
    summary = supplier_summary(case, use)
    top = charts.top_n(summary, "supplier", "spend", _MOST_SUPPLIERS)
    titles = {"spend_share": "Share of spend"} | (
        {} if common_unit(case) is None else {"volume_share": "Share of volume"}
    )
    top = top.groupby("supplier")[list(titles)].sum()
    colours = [theme.colours(case, "supplier")[name] for name in top.index]
    for column, (field, title) in zip(st.columns(len(titles)), titles.items(), strict=True):
        with column:
            chart = plots.bars(top.index, [Series("", top[field], colours)], title, "share")
            chart.update_xaxes(range=[0, 1.25 * top.to_numpy().max()], nticks=5)
            charts.show(plots.with_values(chart, ".1%"), title.lower().replace(" ", "-"))
    widgets.section("Each product's suppliers")
    bought = charts.top_n(use[use["quantity"] > 0], "product", "quantity", parts.MOST_ROWS)
    bought["share"] = bought["quantity"] / bought.groupby("product")["quantity"].transform("sum")
    chart = plots.bars(*_by_supplier(case, bought, "product", "share"), "Share of the product's volume", "share")
    charts.show(chart, "product-suppliers")


def capacity(case: Case, use: pd.DataFrame) -> None:
    summary = supplier_summary(case, use)
    limited = summary.dropna(subset="capacity_used").sort_values("capacity_used", ascending=False)
    limited, left_out = parts.largest(limited, "supplier", "capacity_used", "supplier")
    parts.note(SUMMARY_NOTE, left_out)
    if len(limited):
        colours = [theme.colours(case, "supplier")[name] for name in limited["supplier"]]
        chart = plots.bars(
            limited["supplier"], [Series("", limited["capacity_used"], colours)], "Capacity used", "share"
        )
        charts.show(plots.with_values(chart, ".0%").update_xaxes(range=[0, 1.08]), "capacity-used")
    parts.table(case, plan_listings.supplier_listing(case, summary))


def prices(case: Case, use: pd.DataFrame) -> None:
    """A bubble for each supplier's product or, where those are too many, for each supplier."""
    one_product = use["product"].nunique() == 1
    offers = price_and_score(use)
    each_product = len(offers) <= _MOST_POINTS or one_product
    if not each_product:
        offers = price_and_score(use, ("supplier",))
    size = "spend" if common_unit(case) is None and offers["spend"].any() else "quantity"
    parts.note(
        "Each bubble is " + ("one supplier's product," if each_product else "a supplier's whole range,"),
        f"sized by {size}, and hollow if nothing is bought. Higher and further left is better.",
        "A supplier's score is the mean of its on-time and acceptance rates.",
    )
    offers = offers.assign(
        x=offers["price"] if one_product else offers["price_index"] - 1,
        size=10 + 26 * np.sqrt(offers[size] / offers[size].max()),
        hover=[_offer_hover(case, offer) for offer in offers.to_dict("records")],
    )
    colours = theme.colours(case, "supplier")
    groups = charts.top_n(offers, "supplier", "quantity", _MOST_SUPPLIERS).groupby("supplier")
    bubbles = [_bubbles(rows, colours[str(name)]) for name, rows in groups]
    bubbles += [plots.legend_entry(str(name), colours[str(name)]) for name, _ in groups]
    x = titled("Price per unit", "price", case.settings) if one_product else "Price against the product's average"
    axes = {"xaxis": {} if one_product else {"tickformat": "+.1~%"}, "yaxis": {"tickformat": ".2~%"}}
    chart = charts.figure(
        bubbles, height=420, x=x, y="Supplier's score", showlegend=True, legend=plots.KEY_ONLY, **axes
    )
    charts.show(chart, "price-score")


def _offer_hover(case: Case, offer: dict[Any, Any]) -> str:
    settings = case.settings
    price = (
        f"{offer['product']} at {money(offer['price'], settings.currency)}" if "product" in offer else "All products"
    )
    unit = common_unit(case)
    bought = money(offer["spend"], settings.currency) if unit is None else f"{number(offer['quantity'])} {unit}"
    lines = (
        offer["supplier"],
        price,
        f"Score {percent(offer['score'])}",
        f"{bought} bought",
    )
    return "<br>".join(map(label, lines))


def _bubbles(offers: pd.DataFrame, colour: str) -> go.Scatter:
    return go.Scatter(
        x=offers["x"].tolist(),
        y=offers["score"].tolist(),
        showlegend=False,
        mode="markers",
        marker={
            "color": colour,
            "size": offers["size"].tolist(),
            "symbol": np.where(offers["quantity"] > 0, "circle", "circle-open").tolist(),
            "line": {"width": 1.5, "color": "white"},
            "opacity": 0.85,
        },
        hovertext=offers["hover"].tolist(),
        hoverinfo="text",
    )


def order_dates(case: Case, use: pd.DataFrame, narrow: parts.Narrow) -> None:
    orders = purchase_list(use)
    early = int((orders["lead_time"] > 0).sum())
    parts.note(
        "Spend by the period in which the order must be placed.",
        f"Lead time brings {counted(early, 'order line')} forward."
        if early
        else "None of these orders has a lead time.",
    )
    (_, spend), title = _by_supplier(case, orders, "order_period", "spend"), titled("Spend", "money", case.settings)
    charts.show(plots.by_period(case, spend, title, "money", x="Period of ordering"), "order-dates")
    parts.table(case, plan_listings.order_listing(case, orders))
    already_placed(case, narrow)


def already_placed(case: Case, narrow: parts.Narrow) -> None:
    for sheet, note, columns in (
        (schema.OPEN_ORDERS, _OPEN_ORDERS_NOTE, plan_listings.OPEN_ORDERS),
        (schema.STANDING_ORDERS, STANDING_NOTE, plan_listings.STANDING_ORDERS),
    ):
        if len(placed := narrow(placed_orders(case, sheet))):
            widgets.section(sheet.name, note)
            parts.table(case, plan_listings.goods_listing(case, placed, columns))


def _by_supplier(case: Case, orders: pd.DataFrame, key: str, amount: str) -> tuple[pd.Index, list[Series]]:
    """The names of a `key`, and each supplier's total `amount` for them."""
    merged, colours = charts.top_n(orders, "supplier", "spend", _MOST_SUPPLIERS), theme.colours(case, "supplier")
    totals = merged.pivot_table(amount, key, "supplier", "sum", observed=False, fill_value=0)
    return totals.index, [Series(str(name), values, colours[str(name)]) for name, values in totals.items()]
