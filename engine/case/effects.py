"""Warn of what is given but can have no effect on any plan, since it is probably not what was meant."""

from collections.abc import Mapping

import numpy as np

from engine.case import schema
from engine.case.expansion import Expansion
from engine.case.table import MISSING, Array, Table
from engine.case.typed import Typed

Checked = tuple[Typed, Expansion]


def warn_of_idle_input(tables: Mapping[str, Typed], expansions: Mapping[str, Expansion]) -> None:
    checked = {schema.SHEETS[name]: (tables[name], expansion) for name, expansion in expansions.items()}
    _offers(checked[schema.OFFERS], expansions[schema.PROCESSING.name].table)
    _lanes(checked[schema.TRUCK_LANES])
    _decisions(checked[schema.DECISIONS], expansions[schema.OFFERS.name].table)
    for sheet in (schema.PROCESSING, schema.CENTRES, schema.OUTLETS):
        _opening_stock(checked[sheet])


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
        processing.find(offers) == MISSING,
        "This offer cannot be used, since Processing has no row for its product, point and period. Add one there.",
    )
    _warn(
        checked,
        "lead_time",
        offers["lead_time"] >= len(offers.names["period"]),
        "With this lead time nothing can arrive before the plan ends. Lead time counts periods, not days.",
    )
    for field in ("minimum_order", "order_multiple"):
        message = (
            f"{schema.OFFERS.headers[field]} is above the offer's Capacity, so nothing can be ordered. Check both."
        )
        _warn(checked, field, (offers[field] > offers["capacity"]) & (offers["capacity"] > 0), message)


def _lanes(checked: Checked) -> None:
    lanes = checked[1].table
    for field, needed, mode in (("truck_capacity", "truck_cost", "trucks"), ("ltl_limit", "ltl_rate", "LTL")):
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
    table = checked[1].table
    stock = table["opening_stock"]
    if (stock > 0).any():
        at_start = table.lookup("opening_stock", table.assign(period=np.zeros(len(table), dtype=int)))
        message = (
            "Opening stock counts once, before the first period, so this is not used. Give it for the first period."
        )
        _warn(checked, "opening_stock", (stock > 0) & (stock != at_start), message)
