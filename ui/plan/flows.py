"""The parts of the Flows and stock page. Each draws the filters that apply to it, and they share their choices."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.case.case import Case
from engine.case.settings import Settings
from engine.plan.plan import COST_PARTS, Plan
from engine.views import plan_listings
from engine.views.capacities import CAPACITY_NOTE, SPACE_NOTE, capacity_use, is_full, space_use, tightest_capacities
from engine.views.costs import COST_TO_SERVE_BASIS, cost_to_serve, part_labels
from engine.views.expectation import LOST_SALES_NOTE, SIMULATED, service_by_shelf
from engine.views.frames import told_apart
from engine.views.listings import Columns, decimals, in_use, listing, titled, without
from engine.views.stock import bookings, unmet_demand
from engine.views.units import common_unit, in_a_sentence, units_of
from engine.wording import counted, money, number, percent
from ui import charts, theme, widgets
from ui.plan import grid, parts, plots
from ui.plan.chart_data import SINKS, SOURCES, cost_to_serve_by, flow_links, flow_totals, stock_by_period
from ui.plan.plots import Series
from ui.plan.sankey import sankey
from ui.text import label
from ui.widgets import Figure

_MOST_BARS = 12
_NEARLY_FULL = 0.8
_FULLNESS = {"Has room": "#D5E6E8", "Nearly full": "#F0CF65", "Full": theme.HIGHLIGHT}
_STOCK: Columns = {
    "period": ("Period", "period"),
    "demand": ("Demand", "quantity"),
    "booked": ("Of which booked", "quantity"),
    "delivered": ("Delivered", "quantity"),
    "sent": ("Sent on", "quantity"),
    "unmet": ("Not met", "quantity"),
    "outlet_stock": ("Stock at outlets", "quantity"),
    "centre_stock": ("Stock at centres", "quantity"),
    "expired": ("Expires", "quantity"),
}


def flows(case: Case, plan: Plan) -> None:
    narrow = parts.flow_filters(case, "product", "period")
    settings, products = parts.in_one_unit(case, narrow)
    links = flow_links(case.network, plan, products, parts.chosen(case, narrow, "period"))
    if links.empty:
        parts.nothing("No goods move or are held here.")
        return
    totals, unit = flow_totals(links), in_a_sentence(settings.unit)
    totals["at_hand"] = sum(totals[end] for end in SOURCES)
    supply = totals["bought"] + totals["at_hand"]
    amounts = {end: number(round(total) if total >= 10 else total) for end, total in totals.items()}
    others = f", plus {amounts['at_hand']} at hand" if totals["at_hand"] else ""
    cards = [
        Figure(
            "Bought", amounts["bought"], unit + others, "At hand: stock, orders already placed, and goods on the road."
        )
    ]
    cards += [
        Figure(name, amounts[end], f"{unit}, {percent(totals[end] / supply)}")
        for end, name in SINKS.items()
        if totals[end] or end == "sold"
    ]
    widgets.figures(cards)
    charts.show(diagram := sankey(case, links, unit), "sankey")
    parts.note(
        f"Widths are {unit}. As much leaves each place as enters it.",
        "Transfers leave one site and come in at another." if "Transfers out" in diagram.data[0].node.label else "",
        "Rejects include the goods that fail acceptance." if case.network.acceptance_losses else "",
        "Paper rules also count rejects as stock at the processing point." if case.network.paper_rules else "",
    )


def stock(case: Case, plan: Plan) -> None:
    narrow = parts.flow_filters(case, "product", "outlet")
    (settings, products), outlets = parts.in_one_unit(case, narrow), parts.chosen(case, narrow, "outlet")
    has_centres = bool(case.names["distribution_centre"])
    levels = stock_by_period(case.network, plan, products, outlets)
    held = levels[["outlet_stock", "centre_stock"]].any(axis=None)
    parts.note(
        "Stock is what is left at the end of a period."
        if held
        else "No stock is held here: goods are sold as they come.",
        "Stock at centres belongs to no one outlet, and is left out." if outlets and has_centres else "",
    )
    charts.show(_stock_chart(case, levels, settings), "stock")
    columns = in_use(_STOCK if has_centres else without(_STOCK, "centre_stock"), levels, "expired", "booked", "sent")
    parts.table(case, listing(levels, columns, settings))
    if case.network.uncertain:
        widgets.section("Demand met and waste", f"Lowest first. {SIMULATED} {LOST_SALES_NOTE}")
        service = narrow(service_by_shelf(case.network, plan))
        parts.table(case, plan_listings.goods_listing(case, service, plan_listings.SERVICE))
    elif len(unmet := narrow(unmet_demand(case.network, plan))):
        widgets.section("Demand that is not met")
        parts.table(case, plan_listings.goods_listing(case, unmet, plan_listings.SHORTAGES))
    if len(booked := narrow(bookings(case.network))):
        widgets.section(
            "Bookings",
            f"These are certain sales, and are {'served first' if case.network.uncertain else 'always met'}.",
        )
        parts.table(case, plan_listings.goods_listing(case, booked, plan_listings.BOOKINGS))


def _stock_chart(case: Case, levels: pd.DataFrame, settings: Settings) -> go.Figure:
    colours = {"delivered": theme.NEUTRAL, "outlet_stock": theme.COST_COLOURS["outlet_holding"]}
    colours |= {"centre_stock": theme.COST_COLOURS["centre_holding"], "unmet": theme.HIGHLIGHT}
    colours["expired"] = theme.COST_COLOURS["disposal"]
    series = [
        Series(_STOCK[field][0], levels[field], colour)
        for field, colour in colours.items()
        if field == "delivered" or levels[field].any()
    ]
    title = titled("Quantity", "quantity", settings)
    chart = plots.by_period(case, series, title, "quantity", barmode="group")
    for name, field, dash in ("Demand", "demand", "solid"), ("Safety stock", "safety_stock", "dot"):
        if levels[field].any():
            chart.add_scatter(
                x=[label(period) for period in levels["period"]],
                y=levels[field].tolist(),
                name=name,
                mode="lines+markers",
                line={"color": theme.INK, "dash": dash, "width": 2},
                marker={"size": 7 if dash == "solid" else 4},
                hovertext=[label(f"{name}: {number(amount)} {settings.unit}") for amount in levels[field]],
                hoverinfo="text",
            )
    return chart


def space(case: Case, plan: Plan) -> None:
    narrow = parts.flow_filters(case, "outlet", "period")
    use = narrow(space_use(case.network, plan))
    if use.empty:
        parts.nothing("No limit on space applies here.")
        return
    sites = told_apart(use["site"], use["site_type"])
    cells, left_out = parts.largest(use.assign(row=sites, share=use["share"].fillna(0.0)), "row", "share", "site")
    parts.note("Each cell is the share of a site's space that is used.", SPACE_NOTE, left_out)
    fullness = [is_full(cells["used"], cells["space"]), cells["share"] >= _NEARLY_FULL]
    cells = cells.assign(
        kind=np.select(fullness, ["Full", "Nearly full"], "Has room"),
        text=[percent(share, 0) for share in cells["share"]],
        hover=[
            f"{site}: {number(used)} of {number(room)}"
            for site, used, room in cells[["row", "used", "space"]].to_numpy()
        ],
    )
    grid.show(case, cells, parts.periods_shown(case, narrow), _FULLNESS, "space")
    parts.table(case, plan_listings.goods_listing(case, use, plan_listings.SPACES))


def capacities(case: Case, plan: Plan) -> None:
    narrow = parts.flow_filters(case, "product", "period")
    use = narrow(capacity_use(case.network, plan))
    if use.empty:
        parts.nothing("Nothing here draws on a limited capacity.")
        return
    limits = tightest_capacities(use)
    full = use[use["full"]].groupby("limit").size().sort_values(ascending=False)
    if len(full):
        count = (limits["full_periods"] > 0).sum()
        parts.note(
            f"Full in at least one period: {count:,} of the {counted(len(limits), 'limit')} in use.", CAPACITY_NOTE
        )
        chart = plots.bars(
            full.index,
            [Series("", full, theme.HIGHLIGHT)],
            "Times full, over all places, products and periods",
            "count",
        )
        charts.show(
            plots.with_values(chart, ",").update_xaxes(
                range=[0, 1.1 * full.max()], showticklabels=False, showgrid=False
            ),
            "full-capacities",
        )
    else:
        parts.note("No capacity is full. These come nearest.")
    parts.table(case, plan_listings.capacity_listing(case, limits))


def serving(case: Case, plan: Plan) -> None:
    served = parts.flow_filters(case, "product", "outlet")(cost_to_serve(case.network, plan))
    if served.empty:
        parts.nothing("Nothing is sold or spent here.")
        return
    total, sold = served["total"].sum(), served["sold"].sum()
    currency, unit = case.settings.currency, common_unit(case)
    share = percent(total / plan.cost if plan.cost else 1, 0)
    cards = [Figure("Cost to serve", money(total, currency), f"{share} of the plan's cost")]
    if unit is not None:
        per_unit = money(total / sold, currency) if sold else "–"
        cards.append(Figure("Per unit sold", per_unit, f"{number(sold)} {in_a_sentence(unit)} sold"))
    widgets.figures(cards)
    if sold:
        keys = ("outlet", "product") if len(case.names["outlet"]) > 1 else ("product",)
        for column, key in zip(st.columns(len(keys)), keys, strict=True):
            with column:
                _dearest(case, served, key)
    parts.table(case, plan_listings.cost_listing(case, served))
    parts.note(COST_TO_SERVE_BASIS)


def _dearest(case: Case, served: pd.DataFrame, key: str) -> None:
    """Cost per unit sold, or in all for outlets that sell in several units."""
    rows, title = cost_to_serve_by(served, key), "Cost per unit sold"
    names = rows[key].astype(str)
    if common_unit(case) is None and key == "outlet":
        rows, title = rows.assign(sold=1.0, per_unit=rows["total"]), "Cost"
    elif common_unit(case) is None:
        names += [f" ({unit})" for unit in units_of(case, rows)]
    rows = rows.assign(name=names).dropna(subset="per_unit").sort_values("per_unit", ascending=False)
    shown = rows.head(_MOST_BARS)
    widgets.section(
        f"By {key}", f"The dearest {len(shown)} of {len(rows):,}." if len(shown) < len(rows) else "Dearest first."
    )
    series = [
        Series(part_labels(case.network)[part], shown[part] / shown["sold"], theme.COST_COLOURS[part])
        for part in COST_PARTS
        if served[part].any() or part == "purchase"
    ]
    chart = plots.bars(shown["name"], series, titled(title, "price", case.settings), "price")
    places = decimals(shown["per_unit"], "price")
    chart.data[-1].update(
        text=[f"{cost:,.{places}f}" for cost in shown["per_unit"]], textposition="outside", cliponaxis=False
    )
    charts.show(chart.update_xaxes(range=[0, 1.22 * shown["per_unit"].max() or 1]), f"cost-to-serve-{key}")
