"""The errors in the terms of a running business that show only beside the other sheets.

Each is placed on the term's own cell, so that an older workbook can still be read without that term.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.checks.values import figure
from engine.case.expansion import Expansion
from engine.case.network.contracts import scope_totals
from engine.case.network.supply import allowed_by
from engine.case.schema import ALL, OWN_TRUCK, TOGETHER, Sheet
from engine.case.spelling import folded, quoted
from engine.case.table import MISSING, Array, Table
from engine.case.typed import Typed

Checked = Mapping[Sheet, tuple[Typed, Expansion]]
_ROUNDING = 1e-9


def check_trade(tables: Mapping[str, Typed], expansions: Mapping[str, Expansion]) -> None:
    checked = {schema.SHEETS[name]: (tables[name], expansion) for name, expansion in expansions.items()}
    offers, processing = expansions[schema.OFFERS.name].table, expansions[schema.PROCESSING.name].table
    _check_open_orders(*checked[schema.OPEN_ORDERS], processing)
    _check_breaks(*checked[schema.PRICE_BREAKS], offers)
    _check_limits(tables[schema.CONTRACTS.name])
    can_arrive = (processing.find(offers) != MISSING) & ~(offers["lead_time"] > offers["period"])
    _check_minimums(checked, offers.take(can_arrive))
    _check_vehicle_names(*checked[schema.VEHICLES], expansions[schema.TRUCK_LANES.name].table)
    _check_volumes(checked)


def _check_open_orders(typed: Typed, orders: Expansion, processing: Table) -> None:
    def message(at: int) -> str:
        names = orders.table.label(at)
        return (
            f"Processing has no row for {names['product']} at {names['processing_point']} in period {names['period']}, "
            "so this order cannot be received. Add one there, or correct this row."
        )

    orders.flag(typed, processing.find(orders.table) == MISSING, schema.POINT.field, message)


def _check_breaks(typed: Typed, breaks: Expansion, offers: Table) -> None:
    """The rows of one offer's ladder lie together, from the smallest quantity up."""
    table = breaks.table
    has_price, has_discount = pd.notna(table["price"]), pd.notna(table["discount"])
    breaks.flag(typed, has_price & has_discount, "discount", "This step has both a Price and a Discount. Keep one.")
    breaks.flag(typed, ~has_price & ~has_discount, "price", "This step has no Price and no Discount. Give one of them.")

    offer = offers.find(table)
    is_first = np.diff(offer, prepend=MISSING) != 0
    is_extra = table["applies_to"] == schema.EXTRA_UNITS
    is_mixed = ~is_first & (is_extra != np.roll(is_extra, 1))
    breaks.flag(
        typed,
        is_mixed,
        "applies_to",
        lambda at: (
            f"This step and {typed.address(breaks.origins[at - 1], 'applies_to', breaks.origins[at])} are of different "
            "kinds. Give all the steps of an offer 'all units' (which an empty cell means), or all 'extra units'."
        ),
    )

    listed = offers["price"][offer]
    is_sound = (listed >= 0) & (np.where(has_price, table["price"], table["discount"]) >= 0)
    prices = np.full(len(table), np.nan)
    prices[is_sound] = np.where(has_price, table["price"], listed * (1 - table["discount"]))[is_sound]
    before = np.where(is_first, listed, np.roll(prices, 1))
    for field, is_given in (("price", has_price), ("discount", has_discount)):
        breaks.flag(
            typed,
            is_given & ~is_extra & ~is_mixed & (prices > before * (1 + _ROUNDING)),
            field,
            lambda at: (
                f"The price of {table.label(at)['product']} rises here from {figure(before[at])} to "
                f"{figure(prices[at])} on all units. Lower it, or if only the units above From quantity cost more, "
                "set Applies to 'extra units'."
            ),
        )


def _check_limits(contracts: Typed) -> None:
    for measure in ("quantity", "share"):
        least, most = contracts[f"minimum_{measure}"], contracts[f"maximum_{measure}"]
        message = f"Minimum {measure} is above Maximum {measure}, so no plan can keep both. Correct one of them."
        contracts.flag((most >= 0) & (least > most), f"minimum_{measure}", message)


def _check_minimums(checked: Checked, offers: Table) -> None:
    typed, contracts = checked[schema.CONTRACTS]
    scopes, open_orders = contracts.table, checked[schema.OPEN_ORDERS][1].table
    if not len(scopes):
        return
    is_spelt_out = ~np.isin(typed[schema.SUPPLIER.field], [ALL, TOGETHER])[contracts.origins]
    is_allowed = allowed_by(checked[schema.DECISIONS][1].table, offers)
    has_no_offer = is_spelt_out & (scope_totals(scopes, offers, is_allowed.astype(float)) == 0)
    is_by_decision = scope_totals(scopes, offers, np.ones(len(offers))) > 0
    ordered = scope_totals(scopes, open_orders, np.maximum(open_orders["quantity"], 0))

    def message(at: int) -> str:
        supplier, product, point, period = scopes.label(at).values()
        parts = (("for", product), ("at", point), ("in period", period))
        scope = "".join(f" {word} {name}" for word, name in parts if name != TOGETHER)
        if is_by_decision[at]:
            return (
                f"Decisions rules out every offer of {quoted(supplier)}{scope}, so this minimum cannot be met. "
                "Remove that 'forbid' or 'require', or this minimum."
            )
        return (
            f"{quoted(supplier)} has no offer that can arrive{scope}, so this minimum cannot be met. "
            "Add the offer, check its Lead time, or narrow this row. Together counts over all names, and All for each."
        )

    contracts.flag(typed, has_no_offer & (scopes["minimum_quantity"] > ordered), "minimum_quantity", message)
    contracts.flag(typed, has_no_offer & (scopes["minimum_share"] > 0), "minimum_share", message)


def _check_vehicle_names(typed: Typed, vehicles: Expansion, lanes: Table) -> None:
    table, field = vehicles.table, schema.VEHICLE.field
    is_taken = np.array([folded(name) == folded(OWN_TRUCK) for name in table.names[field]], dtype=bool)
    message = (
        f"'{OWN_TRUCK}' is what a plan calls this lane's own truck, in Truck lanes. Give this vehicle another name."
    )
    vehicles.flag(typed, is_taken[table[field]] & ~np.isnan(lanes.lookup("truck_cost", table)), field, message)


def _check_volumes(checked: Checked) -> None:
    """A product needs a Volume if it can be on a truck or at a site whose room is limited."""
    typed, products = checked[schema.PRODUCTS]
    names = products.table.names[schema.PRODUCT.field]
    grid = Table.grid(products.table.names, products.table.keys)
    is_lacking = np.isnan(products.table.lookup("volume", grid))
    for sheet, field, reached in _limited_rooms(checked):
        limits, expansion = checked[sheet]
        rows, needy = np.nonzero(reached & is_lacking)
        if not len(rows):
            continue
        limit, header = expansion.sources[field][rows[0]], sheet.headers[field]
        remedy = "Give it one in Products. A product that takes no room has 0."
        if is_lacking.all():
            limits.flag([limit], field, f"{header} needs the Volume of {quoted(names[needy[0]])}. {remedy}")
            continue
        for product in np.unique(needy).tolist():
            message = f"{quoted(names[product])} has no Volume, which the {header} in {sheet.name} needs. {remedy}"
            own = np.flatnonzero(np.isin(typed[schema.PRODUCT.field], [names[product], ALL]))
            typed.flag(own[-1:], "volume", message)


def _limited_rooms(checked: Checked) -> list[tuple[Sheet, str, Array]]:
    """Each column that limits volume, with the products (across) that each of its limited rows (down) applies to."""
    table = {sheet: expansion.table for sheet, (_, expansion) in checked.items()}
    lanes, vehicles, space = table[schema.TRUCK_LANES], table[schema.VEHICLES], table[schema.SPACE]
    on_lanes = np.isfinite(lanes["truck_volume"]) & ~np.isnan(lanes["truck_cost"])
    if not (on_lanes.any() or len(vehicles) or len(space)):
        return []
    point, centre, outlet = schema.POINT.field, schema.CENTRE.field, schema.OUTLET.field
    at_points = _products_by(point, table[schema.PROCESSING])
    at_centres = _products_by(centre, table[schema.CENTRES].take(table[schema.CENTRES]["opening_stock"] > 0))
    for origin, destination in set(zip(lanes[point].tolist(), lanes[centre].tolist(), strict=True)):
        at_centres[destination] |= at_points[origin]
    at_outlets = _products_by(outlet, table[schema.OUTLETS].take(table[schema.OUTLETS]["opening_stock"] > 0))
    at_outlets |= _products_by(outlet, table[schema.DELIVERY_LANES])
    at_sites = np.vstack([at_centres, at_outlets]) | _products_by(schema.SITE.field, table[schema.STOCK])
    return [
        (schema.TRUCK_LANES, "truck_volume", at_points[lanes[point]] & on_lanes[:, None]),
        (schema.VEHICLES, "truck_volume", at_points[vehicles[point]] & np.isfinite(vehicles["truck_volume"])[:, None]),
        (schema.SPACE, "space", at_sites[space[schema.SITE.field]] & np.isfinite(space["space"])[:, None]),
    ]


def _products_by(key: str, rows: Table) -> Array:
    """Whether the table has a row for each name of a key (down) and each product (across)."""
    has_row = np.zeros((len(rows.names[key]), len(rows.names[schema.PRODUCT.field])), dtype=bool)
    has_row[rows[key], rows[schema.PRODUCT.field]] = True
    return has_row
