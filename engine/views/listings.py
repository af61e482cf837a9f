"""The views as tables for people to read: headers in words, with units, and a sensible number of decimals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.settings import Settings
from engine.plan.plan import COST_PARTS
from engine.views.capacities import LTL_LIMIT
from engine.views.costs import PART_LABELS

Measure = Literal["text", "count", "quantity", "weight", "money", "price", "share", "small share", "score"]
Columns = Mapping[str, tuple[str, Measure]]
"""The header and the measure of each field, in the order shown."""

_SHARE_DECIMALS = {"share": 1, "small share": 2}


@dataclass(frozen=True)
class Listing:
    """`decimals` has the places to show under each header of numbers. The `shares` are shown as percentages."""

    frame: pd.DataFrame
    decimals: Mapping[str, int]
    shares: tuple[str, ...]


def _names(*fields: str) -> dict[str, tuple[str, Measure]]:
    headers = {key.field: key.name for key in schema.KEYS}
    return {field: (headers[field], "text") for field in fields}


_QUANTITY: dict[str, tuple[str, Measure]] = {"quantity": ("Quantity", "quantity")}

_ORDERS: Columns = {
    **_names("supplier"),
    "order_period": ("Order in period", "text"),
    "period": ("Arrives in period", "text"),
    **_names("product", "processing_point"),
    **_QUANTITY,
    "price": ("Price", "price"),
    "spend": ("Spend", "money"),
    "order_cost": ("Order cost", "money"),
}
SUPPLIERS: Columns = {
    **_names("supplier"),
    "spend": ("Spend", "money"),
    "spend_share": ("Share of spend", "share"),
    **_QUANTITY,
    "volume_share": ("Share of volume", "share"),
    "on_time": ("On-time", "share"),
    "acceptance": ("Acceptance", "share"),
    "capacity_used": ("Capacity used", "share"),
    "orders": ("Orders", "count"),
    "full_orders": ("Orders at capacity", "count"),
}
DISPATCHES: Columns = {
    **_names("processing_point", "distribution_centre", "period"),
    "mode": ("Mode", "text"),
    **_names("product"),
    **_QUANTITY,
    "weight": ("Weight", "weight"),
    "trucks": ("Trucks for the load", "count"),
    "ltl_weight": ("LTL for the load", "weight"),
}
LOADS: Columns = {
    **_names("processing_point", "distribution_centre", "period"),
    "mode": ("Mode", "text"),
    "weight": ("Weight", "weight"),
    "trucks": ("Trucks", "count"),
    "fill": ("Truck fill", "share"),
    "ltl_weight": ("By LTL", "weight"),
    "cost": ("Cost", "money"),
    "break_even": ("Break-even", "weight"),
    "trucks_only": ("Trucks only", "money"),
    "ltl_only": ("LTL only", "money"),
}
DELIVERIES: Columns = _names("distribution_centre", "outlet", "period", "product") | _QUANTITY
STOCK: Columns = {
    "site_type": ("Kind of site", "text"),
    "site": ("Site", "text"),
    **_names("product", "period"),
    "quantity": ("Closing stock", "quantity"),
}
SHORTAGES: Columns = {
    **_names("outlet", "product", "period"),
    "demand": ("Demand", "quantity"),
    "sold": ("Met", "quantity"),
    "unmet": ("Not met", "quantity"),
}
_CAPACITIES: Columns = {
    "limit": ("Limit", "text"),
    "site": ("Where", "text"),
    **_names("product"),
    "full_periods": ("Periods full", "count"),
    "peak": ("Peak use", "share"),
    "capacity": ("Capacity", "count"),
    "unit": ("Unit", "text"),
}


def cost_columns(costs: pd.DataFrame) -> Columns:
    """For `cost_by` and `cost_to_serve`: the keys, the total, any cost per unit, and each part that is not all 0."""
    columns = _names(*(key for key in ("outlet", "product", "period") if key in costs))
    columns["total"] = "Total", "money"
    if "per_unit" in costs:
        columns |= {"sold": ("Sold", "quantity"), "per_unit": ("Per unit sold", "price")}
    return columns | {part: (PART_LABELS[part], "money") for part in COST_PARTS if costs[part].any()}


def order_listing(orders: pd.DataFrame, settings: Settings) -> Listing:
    unused = () if orders["order_cost"].any() else ("order_cost",)
    return listing(orders, {field: column for field, column in _ORDERS.items() if field not in unused}, settings)


def capacity_listing(limits: pd.DataFrame, settings: Settings) -> Listing:
    units = np.where(limits["limit"] == LTL_LIMIT, settings.weight_unit, settings.unit)
    return listing(limits.assign(unit=units), _CAPACITIES, settings)


def listing(rows: pd.DataFrame, columns: Columns, settings: Settings) -> Listing:
    """Sums of money all take the decimals of the first, and quantities the most that any needs."""
    headers = {field: titled(header, measure, settings) for field, (header, measure) in columns.items()}
    measures = {field: measure for field, (_, measure) in columns.items() if measure != "text"}
    places = {field: decimals(rows[field], measure) for field, measure in measures.items()}
    for alike in "money", "quantity":
        if shown := {field: places[field] for field in measures if measures[field] == alike}:
            places |= dict.fromkeys(shown, next(iter(shown.values())) if alike == "money" else max(shown.values()))
    return Listing(
        rows[list(columns)].rename(columns=headers),
        {headers[field]: count for field, count in places.items()},
        tuple(headers[field] for field, measure in measures.items() if measure in _SHARE_DECIMALS),
    )


def titled(header: str, measure: Measure, settings: Settings) -> str:
    """'Spend (Rs)', or the bare header where the case names no such unit."""
    currency = settings.currency
    unit = {"quantity": settings.unit, "weight": settings.weight_unit, "money": currency, "price": currency}
    return f"{header} ({unit[measure]})" if unit.get(measure) else header


def decimals(values: pd.Series, measure: Measure) -> int:
    """Enough for three digits of a typical value. Prices and scores have at least 2, and whole numbers none."""
    if measure in _SHARE_DECIMALS:
        return _SHARE_DECIMALS[measure]
    sizes = np.abs(values.to_numpy(dtype=float, na_value=0.0))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    least = 2 if measure in ("price", "score") else 0
    if not least and np.allclose(sizes, np.round(sizes), rtol=1e-9, atol=0):
        return 0
    needed = 2 - math.floor(math.log10(np.median(sizes))) if len(sizes) else 0
    if measure == "money" and needed == 1:
        return 2
    return min(max(needed, least, int(measure in ("quantity", "weight"))), 9)
