"""Warn of what is given but can have no effect on any plan, since it is probably not what was meant."""

from collections.abc import Collection, Mapping

import numpy as np

from engine.case import schema
from engine.case.checks.trade import is_too_short, is_unhandled
from engine.case.expansion import Expansion
from engine.case.network.contracts import scope_totals
from engine.case.network.lanes import for_all_products
from engine.case.network.sites import Sites
from engine.case.schema import Sheet
from engine.case.spelling import quoted
from engine.case.table import MISSING, Array, Table
from engine.case.typed import Typed
from engine.problems import Place
from engine.wording import percent, some

Checked = tuple[Typed, Expansion]
_HIGH_SPOILAGE = 0.25


def warn_of_idle_input(
    tables: Mapping[str, Typed], expansions: Mapping[str, Expansion], also_needed: Collection[Sheet]
) -> None:
    checked = {schema.SHEETS[name]: (tables[name], expansion) for name, expansion in expansions.items()}
    _offers(checked[schema.OFFERS], expansions[schema.PROCESSING.name].table)
    _trucks(checked[schema.TRUCK_LANES], expansions[schema.TRUCK_LANES.name].table)
    lanes = expansions[schema.LANES.name].table
    lanes = Sites(lanes.names).from_sheet(schema.LANES, lanes)
    shared = for_all_products(lanes)
    _trucks(checked[schema.LANES], shared.take(shared.find(lanes)))
    _decisions(checked[schema.DECISIONS], expansions[schema.OFFERS.name].table)
    for sheet in (schema.PROCESSING, schema.CENTRES, schema.OUTLETS):
        _opening_stock(checked[sheet])
    for sheet in schema.LANE_SHEETS:
        _transit(checked[sheet])
    _spoilage(tables[schema.PRODUCTS.name])
    _buying_terms(checked)
    _lives(checked)
    for name, typed in tables.items():
        is_needed = typed.sheet in also_needed or not typed.sheet.optional
        if is_needed and not len(typed) and typed.sheet is not schema.PRODUCTS:
            typed.log.add("warning", f"{name} has no rows. {typed.sheet.help}", Place(sheet=name))


def warn_of_idle_periods(listed: Typed, demand: Table) -> None:
    """Periods that are listed, but that Demand says nothing of."""
    idle = np.setdiff1d(np.arange(len(listed)), demand["period"])
    if len(idle) and len(demand):
        message = (
            f"Demand has no row for {some(map(quoted, listed['period'][idle]))}. "
            "Check that none is missing. If nothing is sold then, a row with a Demand of 0 says so."
        )
        listed.flag(idle[:1], "period", message, "warning")


def _warn(checked: Checked, field: str, idle: Array, message: str) -> None:
    """Warn of each typed value that is idle wherever it applies."""
    typed, expansion = checked
    if idle.any():
        source = expansion.sources[field]
        rows = np.setdiff1d(source[idle & (source != MISSING)], source[~idle])
        typed.flag(rows, field, message, "warning")


def _offers(checked: Checked, processing: Table) -> None:
    offers = checked[1].table
    _warn(
        checked,
        "price",
        is_unhandled(offers, processing),
        "This offer cannot be used, since Processing has no row for its product, point and period. Add one there.",
    )
    _warn(
        checked,
        "lead_time",
        offers["lead_time"] >= len(offers.names["period"]),
        "With this lead time nothing can arrive before the plan ends. Without a unit, it counts periods.",
    )
    for field in ("minimum_order", "order_multiple"):
        message = (
            f"{schema.OFFERS.headers[field]} is above the offer's Capacity, so nothing can be ordered. Check both."
        )
        _warn(checked, field, (offers[field] > offers["capacity"]) & (offers["capacity"] > 0), message)


def _trucks(checked: Checked, lanes: Table) -> None:
    for field, needed, mode in (
        ("truck_capacity", "truck_cost", "trucks"),
        ("truck_volume", "truck_cost", "trucks"),
        ("trucks_available", "truck_cost", "trucks"),
        ("ltl_limit", "ltl_rate", "LTL"),
    ):
        header, other = schema.TRUCK_LANES.headers[field], schema.TRUCK_LANES.headers[needed]
        message = f"{header} has no effect, since the lane has no {other}. Give one if {mode} can be used here."
        _warn(checked, field, np.isnan(lanes[needed]), message)


def _decisions(checked: Checked, offers: Table) -> None:
    decisions = checked[1].table
    lacking = offers.find(decisions) == MISSING
    for decision, effect in (("forbid", "changes nothing"), ("require", "only shuts the other suppliers out")):
        message = f"This supplier has no such offer, so '{decision}' {effect}. Check the names, or add the offer."
        _warn(checked, "decision", lacking & (decisions["decision"] == decision), message)


def _opening_stock(checked: Checked) -> None:
    typed, expansion = checked
    table = expansion.table
    later = "Open orders" if typed.sheet is schema.PROCESSING else "Stock, with the period in which they arrive"
    message = f"Opening stock counts once, before the first period, so this is not used. List later goods in {later}."
    _warn(checked, "opening_stock", (table["opening_stock"] > 0) & (table["period"] > 0), message)


def _spoilage(products: Typed) -> None:
    rates = products["spoilage_rate"]
    products.flag(
        rates > _HIGH_SPOILAGE,
        "spoilage_rate",
        lambda row: (
            f"A Spoilage rate of {percent(rates[row], 0)} loses {percent(rates[row] / (1 + rates[row]), 0)} of the "
            "stock in each period, since it is a share of what is left. "
            "For goods that keep only so long, give a Shelf life."
        ),
        "warning",
    )


def _buying_terms(checked: Mapping[Sheet, Checked]) -> None:
    offers = checked[schema.OFFERS][1].table
    typed, terms = checked[schema.ORDER_TERMS]
    has_no_offer = terms.table.total(offers, np.ones(len(offers))) == 0
    for column in schema.ORDER_TERMS.columns:
        message = f"This supplier has no offer here, so {column.name} has no effect. Check the names, or add the offer."
        _warn((typed, terms), column.field, has_no_offer, message)
    message = "Free from has no effect, since there is no Delivery fee to be free of. Give one, or clear this."
    _warn((typed, terms), "free_from", ~(terms.table["delivery_fee"] > 0), message)

    typed, breaks = checked[schema.PRICE_BREAKS]
    is_beyond = typed["from_quantity"][breaks.origins] > offers.lookup("capacity", breaks.table)
    for field in ("price", "discount"):
        message = "From quantity is above the offer's Capacity, so no order can reach this step. Check both."
        _warn((typed, breaks), field, is_beyond, message)

    typed, contracts = checked[schema.CONTRACTS]
    is_empty = np.all([np.isnan(typed[field]) for field in schema.CONTRACTS.value_fields], axis=0)
    typed.flag(is_empty, "supplier", "This row sets no minimum and no maximum, so it has no effect.", "warning")
    covered = contracts.origins[scope_totals(contracts.table, offers, np.ones(len(offers))) > 0]
    message = "No offer falls under this row, so it has no effect. Check the names, or add the offer."
    typed.flag(np.setdiff1d(np.flatnonzero(~is_empty), covered), "supplier", message, "warning")
    for field in ("minimum_share", "maximum_share"):
        message = "All suppliers together always have a share of 100%. Write All to limit each supplier's share."
        typed.flag((typed["supplier"] == schema.TOGETHER) & ~np.isnan(typed[field]), field, message, "warning")


def _lives(checked: Mapping[Sheet, Checked]) -> None:
    products = checked[schema.PRODUCTS][1].table
    longest = np.zeros(len(products.names["product"]))
    for sheet in (schema.PRODUCTS, schema.OFFERS):
        table = checked[sheet][1].table
        np.fmax.at(longest, table["product"], table["shelf_life"])
    expires = longest > 0
    for sheet in (schema.STOCK, schema.OPEN_ORDERS):
        table = checked[sheet][1].table
        expires[table["product"][~np.isnan(table["life_left"])]] = True
    message = "This offer cannot be used, since its Shelf life is below the outlet's Minimum life. Check both."
    _warn(checked[schema.OFFERS], "price", is_too_short(checked), message)
    for sheet, field in ((schema.PRODUCTS, "disposal_cost"), (schema.OUTLETS, "minimum_life")):
        table = checked[sheet][1].table
        message = f"{sheet.headers[field]} has no effect, since these goods never expire. Give them a Shelf life."
        _warn(checked[sheet], field, (table[field] > 0) & ~expires[table["product"]], message)


def _transit(checked: Checked) -> None:
    lanes = checked[1].table
    message = "With this transit time nothing can arrive before the plan ends. Transit time counts periods."
    _warn(checked, "transit_time", lanes["transit_time"] >= len(lanes.names["period"]), message)
