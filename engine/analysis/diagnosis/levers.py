"""What may give way when no plan exists, and the change to the case that this amounts to.

The model's rules declare their own limits. The ones here are those that keep a variable out of the model altogether.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.diagnosis.changes import Change
from engine.case import schema
from engine.case.case import Case
from engine.case.network import SITE_KEYS, Network
from engine.case.schema import Kind, Overlap, Sheet
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import Array, Table
from engine.model.limits import Limit, Way
from engine.model.sourcing import SUPPLIER_CAPACITY
from engine.solving.formulation import Formulation

DECISION = Limit("your choice of suppliers", schema.DECISIONS, "decision", 0.3, Way.REMOVE)
MINIMUM_LIFE = Limit("the Minimum life on delivery", schema.OUTLETS, "minimum_life", 1.5, Way.LOWER)
LEAD_TIME = Limit("lead time", schema.OFFERS, "lead_time", 2.0, Way.LOWER)
SHELF_LIFE = Limit("a Shelf life that is too short for the route", schema.OFFERS, "shelf_life", 3.0)
TRUCK_TRANSIT = Limit("transit time", schema.TRUCK_LANES, "transit_time", 4.0, Way.LOWER)
DELIVERY_TRANSIT = Limit("transit time", schema.DELIVERY_LANES, "transit_time", 4.0, Way.LOWER)
NEW_PROCESSING = Limit("a missing Processing row", schema.PROCESSING, "", 5.0)
NEW_TRUCK_LANE = Limit("a missing truck lane", schema.TRUCK_LANES, "", 5.0)
NEW_DELIVERY_LANE = Limit("a missing delivery lane", schema.DELIVERY_LANES, "", 6.0)


@dataclass(frozen=True, eq=False)
class Lever:
    """The columns of the elastic model that are 0 unless a limit gives way, with a row of its sheet for each.

    `sizes` is how far a column's 1 moves it, in ordinary amounts. Rows with `to` say what their cell would become.
    """

    rows: Table
    columns: Array
    sizes: Array

    @property
    def cells(self) -> Array:
        """A number for each column, equal where one change to the case would open them."""
        return self.rows["row"] if "row" in self.rows.columns else self.rows.code(self.rows.keys)


def openings(formulation: Formulation) -> Iterator[tuple[Limit, Lever]]:
    """The flows that only the widened network has."""
    wide, tables = formulation.network, formulation.tables
    orders, shipments, deliveries = tables["orders"], tables["shipments"], tables["deliveries"]

    def opening(limit: Limit, group: str, rows: Table, steps: Array, to: Array | float) -> tuple[Limit, Lever]:
        assert limit.sheet
        rows = rows.keyed(limit.sheet.key_fields).assign(to=np.broadcast_to(to, len(rows))).take(steps > 0)
        columns = formulation.columns[group][steps > 0]
        return limit, Lever(rows, columns, steps[steps > 0] * formulation.units[columns] / wide.typical_quantity)

    yield opening(LEAD_TIME, "orders", orders, orders["too_early"], orders["period"].astype(float))
    yield opening(DECISION, "orders", orders, orders["ruled_out"], orders["lifted"])
    yield opening(NEW_PROCESSING, "orders", orders, wide.processing.lookup("missing", orders, False), 0.0)
    yield opening(NEW_TRUCK_LANE, "shipments", shipments, shipments["missing"], 0.0)
    yield opening(NEW_DELIVERY_LANE, "deliveries", deliveries, deliveries["missing"], 0.0)
    if "longer" not in orders.columns:
        return
    life = orders["use_by"] - orders["period"] + 1
    yield opening(SHELF_LIFE, "orders", orders.assign(shelf_life=life - orders["longer"]), orders["longer"], life)
    for limit, group in ((TRUCK_TRANSIT, "shipments"), (DELIVERY_TRANSIT, "deliveries")):
        lanes = tables[group]
        as_typed = lanes.assign(transit_time=lanes["transit_time"] + lanes["sooner"])
        yield opening(limit, group, as_typed, lanes["sooner"], lanes["transit_time"])
    arrivals = deliveries.later(deliveries["transit_time"])
    life, asked = arrivals["batch"] - arrivals["period"] + 1.0, wide.outlets.lookup("life_asked", arrivals)
    yield opening(MINIMUM_LIFE, "deliveries", arrivals.assign(minimum_life=asked), asked - life, life)


def changes(case: Case, limit: Limit, rows: Table) -> Iterator[Change]:
    """What to type into the case, where a limit gave way by the `amount` of each row."""
    if limit.sheet is None:
        was = getattr(case.settings, limit.field)
        yield Change(SETTINGS_SHEET, {}, {limit.field: was + round(rows["amount"].max())}, was)
    elif not limit.field:
        added, values = (
            Table.distinct(rows.names, rows.keys, [rows]),
            _dearest(limit.sheet, case.expanded[limit.sheet.name]),
        )
        yield from (Change(limit.sheet.name, added.label(row), values) for row in range(len(added)))
    else:
        if limit is SUPPLIER_CAPACITY:
            rows = rows.assign(capacity=rows["capacity"] + rows["placed"])
        emptied = dict.fromkeys(limit.sheet.column(limit.field).fields)
        for row, (old, new) in enumerate(
            zip(rows[limit.field].tolist(), new_values(limit, rows).tolist(), strict=True)
        ):
            sheet, where = _address(case.network, limit.sheet, rows.label(row))
            position = None if sheet.overlap is Overlap.OVERRIDE else int(rows["row"][row])
            yield Change(sheet.name, where, emptied | {limit.field: new}, old, position)


def _address(network: Network, sheet: Sheet, where: dict[str, str]) -> tuple[Sheet, dict[str, str]]:
    """A row of the network as the workbook has it."""
    if sheet is schema.VEHICLES and where["vehicle"] == schema.OWN_TRUCK:
        return schema.TRUCK_LANES, {key: where[key] for key in schema.TRUCK_LANES.key_fields}
    if schema.SITE not in sheet.keys:
        return sheet, where
    key = next(key for key in SITE_KEYS if key in where)
    site = {schema.SITE.field: where.pop(key)}
    if all(site[schema.SITE.field] in network.names[other] for other in SITE_KEYS):
        site[schema.SITE_TYPE.field] = key.replace("_", " ")
    return sheet, site | where


def new_values(limit: Limit, rows: Table) -> Array:
    """What each cell becomes. Limits move on to a round figure."""
    if "to" in rows.columns:
        return rows["to"]
    old, amount = rows[limit.field], rows["amount"]
    # Not a round figure, since less stock or demand than was found to fit may not fit.
    reduced = rounded(np.where(amount < old * (1 - 1e-9), old - amount, 0.0))
    return {
        Way.RAISE: rounded(old + amount, np.ceil, 3),
        Way.LOWER: rounded(reduced, np.floor, 3),
        Way.REMOVE: np.zeros(len(rows)),
        Way.WRITE_OFF: reduced,
    }[limit.way]


def rounded(values: Array, direction: Callable[[Array], Array] = np.round, digits: int = 10) -> Array:
    """To `digits` significant digits, but never coarser than whole numbers."""
    scale = 10.0 ** np.maximum(digits - 1 - np.floor(np.log10(np.where(values > 0, values, 1.0))), 0)
    return direction(np.round(np.maximum(values, 0) * scale, 6)) / scale


def _dearest(sheet: Sheet, table: Table) -> dict[str, Any]:
    """The figures, less limits and stock, of the sheet's dearest row. Where there are none, a cost of 0."""
    costs = [column.field for column in sheet.columns if column.kind is Kind.MONEY]
    if not len(table):
        return {costs[-1]: 0.0}
    row = np.argmax(np.nansum([table[field] for field in costs], axis=0))
    fields = [field for field in (*costs, "truck_capacity") if field in table.columns]
    figures = {field: float(table[field][row]) for field in fields if not np.isnan(table[field][row])}
    return figures or ({costs[-1]: 0.0} if sheet is schema.TRUCK_LANES else {})
