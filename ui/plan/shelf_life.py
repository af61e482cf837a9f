"""The Flows and stock page's tabs for the age of goods."""

from collections.abc import Iterator

import pandas as pd

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views import plan_listings
from engine.views.listings import Columns, in_use, titled
from engine.views.plan_listings import goods_listing
from engine.views.stock import EXPIRY_NOTE, USE_BY_NOTE, expiries, life_unit, outlet_arrivals, stock_by_age
from engine.views.units import in_units
from engine.wording import counted, money
from ui import charts, theme, widgets
from ui.plan import parts, plots
from ui.plan.chart_data import life_on_delivery
from ui.plan.plots import Series

_AGE_COLOURS = ("#E69F00", "#F0CF65", "#7CC4B8", "#2E8C95", "#0B4F6C")
"""From the shortest life to the longest."""


def age_and_expiry(case: Case, plan: Plan) -> None:
    narrow = parts.flow_filters(case, "product", "outlet")
    stock, expired = narrow(stock_by_age(case.network, plan)), narrow(expiries(case.network, plan))
    if stock.empty and expired.empty:
        parts.nothing("No stock is held here, and nothing expires.")
        return
    settings, products = parts.in_one_unit(case, narrow)
    parts.note("What is left at the end of each period, by how much longer it can be sold.", USE_BY_NOTE)
    series = list(_by_life(case, stock[stock["product"].isin(products)], "period", "{} left"))
    if len(lost := expired[expired["product"].isin(products)]):
        series.insert(0, Series("Expires", lost.groupby("period", observed=False)["quantity"].sum(), theme.HIGHLIGHT))
    if series:
        charts.show(plots.by_period(case, series, titled("Stock", "quantity", settings), "quantity"), "stock-by-age")
    if len(expired):
        total, disposal = in_units(case, expired, expired["quantity"]), expired["disposal"].sum()
        cost = f", which cost {money(disposal, settings.currency)} to dispose of" if disposal else ""
        widgets.section("What expires", f"{total}{cost}.")
        if case.network.uncertain and len(expired) > parts.MOST_ROWS:
            expired = expired.sort_values("worth", ascending=False).head(parts.MOST_ROWS)
            parts.note(f"Nearly everything has some chance of expiring. These are the {len(expired)} costliest.")
        parts.table(case, goods_listing(case, expired, in_use(plan_listings.EXPIRY, expired, "disposal")))
        parts.note(EXPIRY_NOTE)
    if len(stock):
        widgets.section("Stock by age", "" if len(expired) else "Nothing expires here.")
        parts.table(case, goods_listing(case, stock, plan_listings.STOCK))


def on_delivery(case: Case, plan: Plan) -> None:
    deliveries = parts.flow_filters(case, "product", "outlet")(outlet_arrivals(case.network, plan))
    if (lives := life_on_delivery(deliveries)).empty:
        parts.nothing("Nothing with a shelf life is delivered here.")
        return
    unit = life_unit(case)
    shown, left_out = parts.largest(deliveries.dropna(subset="life_left"), "product", "quantity", "product")
    shares = shown["quantity"] / shown.groupby("product")["quantity"].transform("sum")
    shown = shown.assign(quantity=shares, product=shown["product"].cat.remove_unused_categories())
    parts.note(f"The {unit}s in which goods can be sold when they reach the outlet, counting that {unit}.", left_out)
    series = list(_by_life(case, shown, "product", "{}"))
    charts.show(plots.bars(series[0].values.index, series, "Share of deliveries", "share"), "life-on-delivery")
    columns: Columns = {
        "product": ("Product", "text"),
        "outlet": ("Outlet", "text"),
        "quantity": ("Delivered", "quantity"),
        "least": (f"Shortest life ({unit}s)", "count"),
        "mean": (f"Average life ({unit}s)", "count"),
    }
    if lives["minimum_life"].any():
        columns = {**columns, "minimum_life": ("Minimum life", "count"), "tight": ("Only just meets it", "share")}
    parts.table(case, goods_listing(case, lives, columns))


def _by_life(case: Case, goods: pd.DataFrame, key: str, name: str) -> Iterator[Series]:
    """The quantity for each name of `key`, in bands of `life_left`, and then of goods that keep."""
    lives, unit = goods["life_left"], life_unit(case)
    for (shortest, longest), colour in zip(_bands(lives), _AGE_COLOURS, strict=False):
        span = counted(longest, unit) if shortest == longest else f"{shortest:,}–{longest:,} {unit}s"
        totals = goods[lives.between(shortest, longest)].groupby(key, observed=False)["quantity"].sum()
        yield Series(name.format(span), totals, colour)
    if lives.isna().any():
        yield Series("Keeps", goods[lives.isna()].groupby(key, observed=False)["quantity"].sum(), theme.NEUTRAL)


def _bands(lives: pd.Series) -> list[tuple[int, int]]:
    """The shortest and longest life of each band. Short lives matter most, so they are told apart most finely."""
    distinct = sorted(int(life) for life in lives.dropna().unique())
    if len(distinct) <= len(_AGE_COLOURS):
        return [(life, life) for life in distinct]
    middle = 3 + (len(distinct) - 3) // 2
    return [
        *((life, life) for life in distinct[:3]),
        (distinct[3], distinct[middle - 1]),
        (distinct[middle], distinct[-1]),
    ]
