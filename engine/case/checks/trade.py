"""The errors in the terms of a running business that show only beside the other sheets.

Each is placed on the term's own cell, so that an older workbook can still be read without that term.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.checks.lanes import all_lanes
from engine.case.checks.values import figure
from engine.case.currencies import rate_faults
from engine.case.expansion import Expansion
from engine.case.network.closures import Closures
from engine.case.network.contracts import scope_totals
from engine.case.network.lanes import TRIP, reached_from
from engine.case.network.sites import POINT, Sites
from engine.case.network.supply import allowed_by
from engine.case.schema import ALL, TOGETHER, Sheet
from engine.case.spelling import quoted
from engine.case.table import MISSING, Array, Table
from engine.case.typed import Typed
from engine.problems import Severity

Checked = Mapping[Sheet, tuple[Typed, Expansion]]
_ROUNDING = 1e-9


def check_trade(tables: Mapping[str, Typed], expansions: Mapping[str, Expansion], calendar: Calendar) -> None:
    checked = {schema.SHEETS[name]: (tables[name], expansion) for name, expansion in expansions.items()}
    offers, processing = expansions[schema.OFFERS.name].table, expansions[schema.PROCESSING.name].table
    closures, sites = Closures.of(expansions[schema.CLOSED.name].table), Sites(processing.names)
    for sheet in (schema.OPEN_ORDERS, schema.STANDING_ORDERS):
        _check_received(*checked[sheet], processing)
    _check_closures(checked, sites)
    _check_breaks(*checked[schema.PRICE_BREAKS], offers)
    _check_limits(tables[schema.CONTRACTS.name])
    if len(expansions[schema.CONTRACTS.name].table):
        is_in_time = ~closures.with_due_dates(offers, calendar.days_of_week)["too_early"] & ~is_too_short(checked)
        is_closed = closures.of_supplier(offers) | closures.of_site(offers, schema.POINT.field)
        _check_minimums(checked, offers.take(~is_unhandled(offers, processing) & (is_in_time | is_closed)), closures)
    _check_volumes(checked, sites)


def is_unhandled(orders: Table, processing: Table) -> Array:
    """Which of these offers or orders are for a processing point that has no row for them."""
    point = schema.POINT.field
    return (orders[point] < len(processing.names[point])) & (processing.find(orders) == MISSING)


def is_too_short(checked: Checked) -> Array:
    """Which offers have less life than their outlet asks for."""
    products, offers, outlets = (checked[sheet][1].table for sheet in (schema.PRODUCTS, schema.OFFERS, schema.OUTLETS))
    sites = Sites(products.names)
    asked = sites.from_sheet(schema.OUTLETS, outlets).lookup("minimum_life", sites.from_sheet(schema.OFFERS, offers))
    return np.where(np.isnan(offers["shelf_life"]), products.lookup("shelf_life", offers), offers["shelf_life"]) < asked


def check_currencies(typed: Typed, details: Expansion, own: str) -> None:
    for row, field, message, code in rate_faults(details.table, own):
        details.flag(typed, np.arange(len(details.table)) == row, field, message, code=code)


def _check_received(typed: Typed, orders: Expansion, processing: Table) -> None:
    def message(at: int) -> str:
        names = orders.table.label(at)
        return (
            f"Processing has no row for {names['product']} at {names['processing_point']} in period {names['period']}, "
            "so this order cannot be received. Add one there, or correct this row."
        )

    is_skipped = (orders.table["quantity"] == 0) & (typed.sheet is schema.STANDING_ORDERS)
    orders.flag(typed, is_unhandled(orders.table, processing) & ~is_skipped, schema.POINT.field, message)


def _check_closures(checked: Checked, sites: Sites) -> None:
    closed, closures = checked[schema.CLOSED]
    suppliers = len(closures.table.names[schema.SUPPLIER.field])

    def flag(sheet: Sheet, key: str, remedy: str, severity: Severity) -> None:
        typed, expansion = checked[sheet]
        rows = sites.from_sheet(sheet, expansion.table)
        closure = closures.table.find(rows.assign(name=rows[key] + (suppliers if key == "site" else 0)))

        def message(at: int) -> str:
            name, period = closures.table.label(closure[at]).values()
            address = closed.address(closures.origins[closure[at]], schema.PERIOD.field)
            return f"{quoted(name)} is closed in the period {quoted(period)}, by {address}. {remedy}"

        expansion.flag(typed, (closure != MISSING) & (rows["quantity"] > 0), schema.PERIOD.field, message, severity)

    flag(schema.OPEN_ORDERS, "site", "This order cannot arrive then. Change its Period, or that closure.", "error")
    flag(schema.BOOKINGS, "site", "Nothing can be sold then. Change this Period, or that closure.", "error")
    flag(schema.OPEN_ORDERS, "supplier", "This order is still taken to arrive. Check that it will.", "warning")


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
    message = "Bought before is more than Bought from all, which includes it. Correct one of them."
    contracts.flag(contracts["bought_before"] > np.nan_to_num(contracts["bought_from_all"]), "bought_before", message)
    has_share = ~np.isnan(contracts["minimum_share"]) | ~np.isnan(contracts["maximum_share"])
    message = "A share is over all the periods of its row, and cannot end earlier. Give it a row of its own."
    contracts.flag(has_share & ~np.isnan(contracts["ends_after"]), "ends_after", message)
    message = "What was bought before counts only towards a share, and this row has none."
    contracts.flag(~has_share & (contracts["bought_from_all"] > 0), "bought_from_all", message, "warning")


def _check_minimums(checked: Checked, offers: Table, closures: Closures) -> None:
    typed, contracts = checked[schema.CONTRACTS]
    scopes, open_orders = contracts.table, checked[schema.OPEN_ORDERS][1].table
    is_spelt_out = ~np.isin(typed[schema.SUPPLIER.field], [ALL, TOGETHER])[contracts.origins]
    is_spelt_out &= ~closures.of_scopes(scopes, schema.POINT.field)
    is_allowed = allowed_by(checked[schema.DECISIONS][1].table, offers)
    has_no_offer = is_spelt_out & (scope_totals(scopes, offers, is_allowed.astype(float)) == 0)
    is_by_decision = scope_totals(scopes, offers, np.ones(len(offers))) > 0
    standing = checked[schema.STANDING_ORDERS][1].table
    standing = standing.take(~closures.of_supplier(standing) & ~closures.of_site(standing, schema.POINT.field))
    ordered = sum(scope_totals(scopes, rows, np.maximum(rows["quantity"], 0)) for rows in (open_orders, standing))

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


def _check_volumes(checked: Checked, sites: Sites) -> None:
    """A product needs a Volume if it can be on a truck or at a site whose room is limited."""
    typed, products = checked[schema.PRODUCTS]
    names = products.table.names[schema.PRODUCT.field]
    grid = Table.grid(products.table.names, products.table.keys)
    is_lacking = np.isnan(products.table.lookup("volume", grid))
    for sheet, field, reached in _limited_rooms(checked, sites):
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


def _limited_rooms(checked: Checked, sites: Sites) -> list[tuple[Sheet, str, Array]]:
    """Each column that limits volume, with the products (across) that each of its limited rows (down) applies to."""
    limited = {schema.TRUCK_LANES: "truck_volume", schema.LANES: "truck_volume", schema.VEHICLES: "truck_volume"}
    limited[schema.SPACE] = "space"
    is_limited = {sheet: np.isfinite(checked[sheet][1].table[field]) for sheet, field in limited.items()}
    is_limited[schema.TRUCK_LANES] &= ~np.isnan(checked[schema.TRUCK_LANES][1].table["truck_cost"])
    if not any(rows.any() for rows in is_limited.values()):
        return []
    lanes = all_lanes({sheet.name: checked[sheet][1] for sheet in schema.LANE_SHEETS}, sites)
    can_be = _products_at(checked, sites, lanes)
    lanes = lanes.take(can_be[lanes["origin"], lanes["product"]])
    trips = Table.distinct(lanes.names, TRIP, [lanes])
    aboard = np.zeros((len(trips) + 1, can_be.shape[1]), dtype=bool)
    aboard[trips.find(lanes), lanes["product"]] = True
    rooms = []
    for sheet, field in limited.items():
        rows = checked[sheet][1].table
        if sheet is schema.SPACE:
            products = can_be[~sites.are(POINT)][rows[schema.SITE.field]]
        else:
            products = aboard[trips.find(sites.from_sheet(sheet, rows))]
        rooms.append((sheet, field, products & is_limited[sheet][:, np.newaxis]))
    return rooms


def _products_at(checked: Checked, sites: Sites, lanes: Table) -> Array:
    """Whether each site (down) can have each product (across)."""
    stock = checked[schema.STOCK][1].table
    can_be = np.zeros((len(sites.names), len(stock.names[schema.PRODUCT.field])), dtype=bool)
    can_be[stock[schema.SITE.field] + sites.are(POINT).sum(), stock["product"]] = True
    for sheet in (schema.PROCESSING, schema.CENTRES, schema.OUTLETS, *schema.GOODS_SHEETS):
        rows = sites.from_sheet(sheet, checked[sheet][1].table)
        if sheet is not schema.PROCESSING:
            is_buying = sheet in schema.BUYING_SHEETS
            rows = rows.take(~sites.are(POINT)[rows["site"]] if is_buying else rows["opening_stock"] > 0)
        can_be[rows["site"], rows["product"]] = True
    for product in range(can_be.shape[1]):
        can_be[:, product] = reached_from(can_be[:, product], lanes.take(lanes["product"] == product))
    return can_be
