"""What may give way when no plan exists, how readily, and the change to the case that this amounts to."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.analysis.diagnosis.changes import Change
from engine.case import schema
from engine.case.case import Case
from engine.case.schema import Kind, Sheet
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import Array, Table

Setter = Callable[[Array, Table], Array]
"""From a column's present values, and its rows with the `amount` by which each gave way, to the new values."""


@dataclass(frozen=True)
class Lever:
    """A column that can be changed or, with no `setter`, a row that can be added. With no `sheet` it is a setting.

    `weight` is the reluctance to move it by one unit. Terms that the manager can settle come before capacity that has
    to be found, that before new lanes, and giving up demand comes last.
    """

    cause: str
    sheet: Sheet | None
    field: str
    weight: float
    setter: Setter | None = None

    @property
    def sheet_name(self) -> str:
        return self.sheet.name if self.sheet else SETTINGS_SHEET

    def changes(self, case: Case, rows: Table) -> Iterator[Change]:
        if self.sheet is None:
            was = getattr(case.settings, self.field)
            yield Change(SETTINGS_SHEET, {}, {self.field: was + round(rows["amount"].max())}, was)
        elif self.setter is None:
            yield from _new_rows(case, self.sheet, rows)
        else:
            emptied = dict.fromkeys(self.sheet.column(self.field).fields)
            old, new = rows[self.field].tolist(), self.setter(rows[self.field], rows).tolist()
            for row in range(len(rows)):
                yield Change(self.sheet.name, rows.label(row), emptied | {self.field: new[row]}, old[row])


def rounded(values: Array, direction: Callable[[Array], Array] = np.round, digits: int = 10) -> Array:
    """To `digits` significant digits, but never coarser than whole numbers."""
    scale = 10.0 ** np.maximum(digits - 1 - np.floor(np.log10(np.where(values > 0, values, 1.0))), 0)
    return direction(np.round(np.maximum(values, 0) * scale, 6)) / scale


def _raised(old: Array, rows: Table) -> Array:
    return rounded(old + rows["amount"], np.ceil, 3)


def _lowered(old: Array, rows: Table) -> Array:
    return rounded(_reduced(old, rows), np.floor, 3)


def _reduced(old: Array, rows: Table) -> Array:
    """Not to a round figure, since less stock or demand than was found to fit may not fit."""
    return rounded(np.where(rows["amount"] < old * (1 - 1e-9), old - rows["amount"], 0.0))


def _new_rows(case: Case, sheet: Sheet, rows: Table) -> Iterator[Change]:
    added = Table.from_codes(rows.names, sheet.key_fields, np.unique(rows.code(sheet.key_fields)))
    values = _dearest(sheet, case.expanded[sheet.name])
    for row in range(len(added)):
        yield Change(sheet.name, added.label(row), values)


def _dearest(sheet: Sheet, table: Table) -> dict[str, Any]:
    """The figures, less limits and stock, of the sheet's dearest row. With no rows, a cost of 0."""
    costs = [column.field for column in sheet.columns if column.kind is Kind.MONEY]
    if not len(table):
        return {costs[-1]: 0.0}
    row = np.argmax(np.nansum([table[field] for field in costs], axis=0))
    fields = [field for field in (*costs, "truck_capacity") if field in table.columns]
    return {field: float(table[field][row]) for field in fields if not np.isnan(table[field][row])}


MAX_SUPPLIERS = Lever("the limit on suppliers per processing point", None, "max_suppliers", 0.001)
DECISION = Lever(
    "your choice of suppliers",
    schema.DECISIONS,
    "decision",
    0.3,
    lambda _, rows: np.where(rows["reserved"], "require", np.array(None)),
)
SAFETY_STOCK = Lever("safety stock", schema.OUTLETS, "safety_stock", 0.7, _lowered)
MINIMUM_ORDER = Lever("the minimum order", schema.OFFERS, "minimum_order", 0.8, _lowered)
ORDER_MULTIPLE = Lever("the order multiple", schema.OFFERS, "order_multiple", 0.85, lambda old, _: 0 * old)
CENTRE_STORAGE = Lever("storage capacity", schema.CENTRES, "storage_capacity", 0.9, _raised)
OUTLET_STORAGE = Lever("storage capacity", schema.OUTLETS, "storage_capacity", 0.95, _raised)
SUPPLIER_CAPACITY = Lever("supplier capacity", schema.OFFERS, "capacity", 1.0, _raised)
RECEIVING, SORTING, DISPATCH = (
    Lever("processing capacity", schema.PROCESSING, f"{stage}_capacity", 1.0, _raised)
    for stage in ("receiving", "sorting", "dispatch")
)
LTL_LIMIT = Lever(
    "the LTL limit", schema.TRUCK_LANES, "ltl_limit", 1.0, lambda old, rows: _raised(np.fmax(old, rows["taken"]), rows)
)
LEAD_TIME = Lever("lead time", schema.OFFERS, "lead_time", 2.0, lambda _, rows: rows["period"].astype(float))
NEW_PROCESSING = Lever("a missing Processing row", schema.PROCESSING, "", 5.0)
NEW_TRUCK_LANE = Lever("a missing truck lane", schema.TRUCK_LANES, "", 5.0)
NEW_DELIVERY_LANE = Lever("a missing delivery lane", schema.DELIVERY_LANES, "", 6.0)
POINT_STOCK, CENTRE_STOCK, OUTLET_STOCK = WRITE_OFFS = tuple(
    Lever("opening stock with nowhere to go", sheet, "opening_stock", 20.0, _reduced)
    for sheet in (schema.PROCESSING, schema.CENTRES, schema.OUTLETS)
)
DEMAND = Lever("the lack of an offer", schema.DEMAND, "demand", 1000.0, _reduced)
