"""The views of a plan as listings, the same for the pages and the workbook. A column that a case does not use is
left out, and a site is headed as the case's own sheets would head it.
"""

from collections.abc import Collection

import pandas as pd

from engine.case.case import Case
from engine.case.network import Network
from engine.case.network.limits import LTL_LIMIT, SPACE, TRUCKS_AVAILABLE
from engine.case.network.sites import CENTRE, POINT
from engine.plan.plan import COST_PARTS
from engine.views.costs import part_labels
from engine.views.frames import SITE_TYPES, buying_key, end_keys, is_chain
from engine.views.freight import has_choice_of_mode
from engine.views.listings import Columns, Listing, Measure, beside, in_use, key_columns, product_listing, without
from engine.views.stock import life_unit
from engine.views.units import common_unit, units_of

_Columns = dict[str, tuple[str, Measure]]
_QUANTITY: _Columns = {"quantity": ("Quantity", "quantity")}
CRATES: Columns = {"crates": ("Crates", "count"), "multiple": ("Crate size", "count")}
_LOAD = key_columns("processing_point", "distribution_centre", "period")
KIND_HEADERS = {"site_type": "Kind of site", "from_type": "From kind of site", "to_type": "To kind of site"}
_SITE: _Columns = {"site_type": (KIND_HEADERS["site_type"], "text"), **key_columns("site")}
_ORDER = key_columns("supplier", "product", "processing_point", "period")
_JOURNEY: _Columns = {"arrival": ("Arrives in period", "position"), "use_by": ("Use by", "position")}

ORDERS: Columns = {
    **key_columns("supplier"),
    "order_period": ("Order in period", "period"),
    "period": ("Arrives in period", "period"),
    **key_columns("product", "processing_point"),
    **_QUANTITY,
    "price": ("Price", "price"),
    "spend": ("Spend", "money"),
    "break_saving": ("Saved by breaks", "money"),
    "order_cost": ("Order cost", "money"),
    "delivery_fee": ("Delivery fee", "money"),
}
SUPPLIERS: Columns = {
    **key_columns("supplier"),
    "spend": ("Spend", "money"),
    "spend_share": ("Share of spend", "share"),
    **_QUANTITY,
    "volume_share": ("Share of volume", "share"),
    "on_time": ("On-time", "share"),
    "acceptance": ("Acceptance", "share"),
    "capacity_used": ("Capacity used", "share"),
    "orders": ("Order lines", "count"),
    "full_orders": ("Lines at capacity", "count"),
}
OPEN_ORDERS: Columns = _ORDER | _QUANTITY | {"use_by": _JOURNEY["use_by"]}
STANDING_ORDERS: Columns = {**OPEN_ORDERS, "value": ("Value", "money")}
BREAKS: Columns = {
    **_ORDER,
    "outcome": ("Price break", "text"),
    "quantity": ("Ordered", "quantity"),
    "from_quantity": ("From quantity", "quantity"),
    "price": ("Price from there", "price"),
    "saving": ("Saved", "money"),
    "missed_by": ("Missed by", "quantity"),
    "extra_spend": ("Extra spend to reach it", "money"),
}
DROPS: Columns = {
    **key_columns("supplier", "processing_point", "period"),
    "value": ("Value before breaks", "money"),
    "minimum_order_value": ("Minimum order value", "money"),
    "free_from": ("Free from", "money"),
    "delivery_fee": ("Delivery fee", "money"),
    "waived": ("Fee saved", "money"),
}
CONTRACTS: Columns = {
    **key_columns("supplier"),
    "term": ("Term", "text"),
    "limit": ("Limit", "count"),
    "actual": ("This plan", "count"),
    "unit": ("Unit", "text"),
    "state": ("State", "text"),
    **key_columns("product", "processing_point", "period"),
    "use": ("Share of the limit", "share"),
    "placed": ("Of which on order", "quantity"),
    "owed": ("Owed from before", "quantity"),
}
DISPATCHES: Columns = {
    **_LOAD,
    "mode": ("Mode", "text"),
    **key_columns("product"),
    **_QUANTITY,
    **CRATES,
    **_JOURNEY,
    "weight": ("Weight", "weight"),
    "trucks": ("Trucks for the load", "count"),
    "ltl_weight": ("LTL for the load", "weight"),
}
LOADS: Columns = {
    **_LOAD,
    "mode": ("Mode", "text"),
    "weight": ("Weight", "weight"),
    "trucks": ("Trucks", "count"),
    "kinds": ("Kinds of truck", "text"),
    "fill": ("Truck fill", "share"),
    "ltl_weight": ("By LTL", "weight"),
    "cost": ("Cost", "money"),
    "break_even": ("Break-even", "weight"),
    "trucks_only": ("Trucks only", "money"),
    "ltl_only": ("LTL only", "money"),
}
TRIPS: Columns = {
    **_LOAD,
    "products": ("Products", "count"),
    "weight": ("Weight", "weight"),
    "cost": ("Trip cost", "money"),
}
TRUCKS: Columns = {
    **_LOAD,
    **key_columns("vehicle"),
    "trucks": ("Trucks", "count"),
    "weight": ("Weight aboard", "weight"),
    "weight_fill": ("Full by weight", "share"),
    "volume": ("Volume aboard", "volume"),
    "volume_fill": ("Full by volume", "share"),
    "cost": ("Cost", "money"),
}
CARGO: Columns = _LOAD | key_columns("vehicle", "product") | _QUANTITY
LOADING: Columns = key_columns("period", "processing_point", "distribution_centre", "product") | _QUANTITY
PICKING: Columns = key_columns("period", "distribution_centre", "outlet", "product") | _QUANTITY
DELIVERIES: Columns = key_columns("distribution_centre", "outlet", "period", "product") | _QUANTITY | _JOURNEY
STOCK: Columns = {
    **_SITE,
    **key_columns("product", "period"),
    "quantity": ("Closing stock", "quantity"),
    "use_by": _JOURNEY["use_by"],
}
EXPIRY: Columns = {
    **_SITE,
    **key_columns("product", "period"),
    "quantity": ("Expires", "quantity"),
    "disposal": ("Disposal cost", "money"),
    "worth": ("Worth at its usual price", "money"),
}
SPACES: Columns = {
    **_SITE,
    **key_columns("period"),
    "used": ("Space used", "volume"),
    "space": ("Space", "volume"),
    "share": ("Share used", "share"),
}
SHORTAGES: Columns = {
    **key_columns("outlet", "product", "period"),
    "demand": ("Demand", "quantity"),
    "sold": ("Met", "quantity"),
    "unmet": ("Not met", "quantity"),
}
SERVICE: Columns = {
    **key_columns("outlet", "product"),
    "fill_rate": ("Demand met", "share"),
    "demand": ("Demand", "quantity"),
    "lost": ("Lost sales", "quantity"),
    "wasted": ("Waste", "quantity"),
}
BOOKINGS: Columns = {
    **key_columns("outlet", "product", "period"),
    "booked": ("Booked", "quantity"),
    "demand": ("All demand", "quantity"),
}
_CAPACITIES: Columns = {
    "limit": ("Limit", "text"),
    "site": ("Where", "text"),
    **key_columns("product"),
    "full_periods": ("Periods full", "count"),
    "peak": ("Peak use", "share"),
    "capacity": ("Capacity", "count"),
    "unit": ("Unit", "text"),
}


def cost_listing(case: Case, costs: pd.DataFrame) -> Listing:
    """For `cost_by` and `cost_to_serve`: the keys, the total, any cost per unit, and each part that is not all 0."""
    columns = key_columns(*(key for key in ("outlet", "product", "period") if key in costs))
    columns["total"] = "Total", "money"
    if "per_unit" in costs:
        columns |= {"sold": ("Sold", "quantity"), "per_unit": ("Per unit sold", "price")}
    columns |= {part: (label, "money") for part, label in part_labels(case.network).items()}
    return goods_listing(case, costs, in_use(columns, costs, *COST_PARTS))


def supplier_listing(case: Case, summary: pd.DataFrame) -> Listing:
    columns = without(SUPPLIERS, "volume_share") if common_unit(case) is None else SUPPLIERS
    is_limited = summary["capacity_used"].notna().any()
    return goods_listing(case, summary, columns if is_limited else without(columns, "capacity_used", "full_orders"))


def drop_listing(case: Case, drops: pd.DataFrame) -> Listing:
    return goods_listing(case, drops, in_use(DROPS, drops, "minimum_order_value", "free_from", "waived"))


def move_listing(case: Case, moves: pd.DataFrame) -> Listing:
    """For rows of `dispatch_list`."""
    columns = in_use(DISPATCHES, moves, *CRATES)
    if not len(case.network.freight):
        columns = without(columns, "mode", "weight", "trucks", "ltl_weight")
    return goods_listing(case, moves.drop(columns="life_left"), columns)


def order_listing(case: Case, orders: pd.DataFrame) -> Listing:
    return goods_listing(case, orders, in_use(ORDERS, orders, "break_saving", "order_cost", "delivery_fee"))


def break_listing(case: Case, breaks: pd.DataFrame) -> Listing:
    return goods_listing(case, breaks, in_use(BREAKS, breaks, "saving", "missed_by", "extra_spend"))


def contract_listing(case: Case, terms: pd.DataFrame) -> Listing:
    """Quantities, money and percentages stand in one column, so each row names its unit."""
    scale = terms["measure"].map({"quantity": 1.0, "money": 1.0, "share": 100.0}).astype(float)
    unit = (
        terms["measure"].map({"money": case.settings.currency, "share": "%"}).astype(object).fillna(_units(case, terms))
    )
    rows = terms.assign(limit=scale * terms["limit"], actual=scale * terms["actual"], unit=unit)
    return goods_listing(case, rows, in_use(CONTRACTS, rows, "placed", "owed"))


def _units(case: Case, rows: pd.DataFrame) -> pd.Series:
    """The unit of each row's product. A row for all products together has one only if they share it."""
    units = dict(zip(case.names["product"], units_of(case), strict=True))
    return pd.Series([units.get(name, common_unit(case) or "") for name in rows["product"]], rows.index, dtype=object)


def load_listing(case: Case, loads: pd.DataFrame) -> Listing:
    columns = LOADS if len(case.network.names["vehicle"]) > 1 else without(LOADS, "kinds")
    if not has_choice_of_mode(case.network):
        columns = without(columns, "break_even", "trucks_only", "ltl_only")
    return goods_listing(case, loads, columns)


def truck_listing(case: Case, trucks: pd.DataFrame) -> Listing:
    return goods_listing(case, trucks, in_use(TRUCKS, trucks, "volume", "volume_fill"))


def goods_listing(case: Case, goods: pd.DataFrame, columns: Columns) -> Listing:
    """Rows in the case's own words, with their arrival where lanes take time, and their life where it ends."""
    columns = with_sites(case.network, columns, list(goods))
    goods = goods.assign(**{kind: goods[kind].astype(str).map(SITE_TYPES) for kind in KIND_HEADERS if kind in columns})
    if not any(field == "transit_time" for _, field in case.network.in_use):
        columns = without(columns, "arrival")
    if not case.network.has_shelf_life:
        columns = without(columns, "use_by")
    elif "life_left" in goods:
        header = "Life on arrival" if "arrival" in goods else "Life left"
        columns = {**columns, "life_left": (f"{header} ({life_unit(case)}s)", "count")}
    return product_listing(case, goods, columns)


def with_sites(network: Network, columns: Columns, fields: Collection[object] = ()) -> Columns:
    """Outside a chain a header does not say what kind a site is, so where two share a name a further column does,
    if it is among the rows' `fields`.
    """
    if is_chain(network) or POINT not in columns:
        return columns
    keys = (
        dict(zip((POINT, CENTRE), end_keys(network), strict=True))
        if CENTRE in columns
        else {POINT: buying_key(network)}
    )
    kinds = ("from_type", "to_type") if CENTRE in columns else ("site_type",)
    for (field, key), kind in zip(keys.items(), kinds, strict=True):
        columns = {**columns, field: (key.name, "text")}
        if kind in fields and len(set(network.sites.names)) < len(network.sites.names):
            columns = beside(columns, field, kind, KIND_HEADERS[kind])
    return columns


def capacity_listing(case: Case, limits: pd.DataFrame) -> Listing:
    units = {LTL_LIMIT.name: case.settings.weight_unit, TRUCKS_AVAILABLE.name: "trucks", SPACE.name: "volume"}
    own = limits["limit"].astype(object).map(units).astype(object)
    return goods_listing(case, limits.assign(unit=own.fillna(_units(case, limits))), _CAPACITIES)
