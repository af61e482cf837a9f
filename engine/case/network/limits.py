"""Every limit that a plan can run into, declared once.

The model keeps a plan within it, the audit checks that, the views show how much of it is used, and the diagnosis
names it and makes it give way.
"""

from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from engine.case import schema
from engine.case.schema import CENTRES, CONTRACTS, LANES, OFFERS, OUTLETS, PROCESSING, TRUCK_LANES, Sheet
from engine.case.settings import SETTINGS_SHEET
from engine.case.table import Array, Table


class Adjustment(Enum):
    """The change to a cell that makes a limit give way."""

    RAISE = auto()
    LOWER = auto()
    REMOVE = auto()
    WRITE_OFF = auto()
    """Goods that are there already, or demand, are given up."""


RAISE, LOWER, REMOVE, WRITE_OFF = Adjustment


@dataclass(frozen=True, eq=False)
class Limit:
    """A `column` of one of `sheets`, by default that of its `name`, or a setting if there is no sheet. With no name,
    it is the lack of a row. `cause` names it in a sentence.

    `penalty` is the price of moving it by an ordinary amount. Terms that the manager can settle lie below 1,
    capacity that has to be found at 1, new lanes and write-offs above that, and giving up demand comes last.

    A limit that even a plan which buys nothing may break has a `shortage_weight`, its price in the least shortage.
    """

    name: str
    cause: str
    sheets: tuple[Sheet, ...]
    penalty: float = 1.0
    adjustment: Adjustment = RAISE
    shortage_weight: float | None = None
    column: str = ""

    @property
    def field(self) -> str:
        return schema.field_name(self.column or self.name)

    @property
    def sheet(self) -> str:
        """Where to look for it first."""
        return self.sheets[0].name if self.sheets else SETTINGS_SHEET

    def is_on(self, sheet: Sheet, rows: Table) -> Array:
        """Which of these rows of the network have the limit's cell on this sheet."""
        return rows["sheet"] == sheet.name if len(self.sheets) > 1 else np.full(len(rows), sheet in self.sheets)


NOWHERE_TO_GO = " with nowhere to go"


def _write_off(name: str, goods: str, *sheets: Sheet) -> Limit:
    return Limit(name, f"{goods}{NOWHERE_TO_GO}", sheets, 20.0, WRITE_OFF, shortage_weight=20.0)


SUPPLIER_CAPACITY = Limit("Supplier capacity", "supplier capacity", (OFFERS,), column="Capacity")
MINIMUM_ORDER = Limit("Minimum order", "the minimum order", (OFFERS,), 0.8, LOWER)
ORDER_MULTIPLE = Limit("Order multiple", "the order multiple", (OFFERS,), 0.85, REMOVE)
MAX_SUPPLIERS = Limit("Max suppliers", "the limit on suppliers per site", (), 0.001)
MINIMUM_ORDER_VALUE = Limit("Minimum order value", "the minimum order value", (schema.ORDER_TERMS,), 0.8, LOWER)

MINIMUM_QUANTITY = Limit("Minimum quantity", "a contract's Minimum quantity", (CONTRACTS,), 0.82, LOWER, 20.0)
MAXIMUM_QUANTITY = Limit("Maximum quantity", "a contract's Maximum quantity", (CONTRACTS,))
MINIMUM_SHARE = Limit("Minimum share", "a contract's Minimum share", (CONTRACTS,), 0.75, LOWER)
MAXIMUM_SHARE = Limit("Maximum share", "a contract's Maximum share", (CONTRACTS,), 0.75)
MAXIMUM_SPEND = Limit("Maximum spend", "a contract's Maximum spend", (CONTRACTS,))

RECEIVING, SORTING, DISPATCH = (
    Limit(f"{stage} capacity", "processing capacity", (PROCESSING,)) for stage in ("Receiving", "Sorting", "Dispatch")
)
LTL_LIMIT = Limit("LTL limit", "the LTL limit", (TRUCK_LANES, LANES))
TRUCKS_AVAILABLE = Limit("Trucks available", "the number of trucks available", (TRUCK_LANES, LANES, schema.VEHICLES))
LANE_MULTIPLE = Limit("Multiple", "a lane's Multiple", (LANES,), 0.85, REMOVE)
STORAGE = Limit("Storage capacity", "storage capacity", (OUTLETS, CENTRES), 0.9)
SPACE = Limit("Space", "space", (schema.SPACE,), 0.9)
SAFETY_STOCK = Limit("Safety stock", "safety stock", (OUTLETS,), 0.7, LOWER, shortage_weight=0.001)
"""It is there to be used, so it goes before demand does."""
DEMAND = Limit("Demand", "the lack of an offer", (schema.DEMAND,), 1000.0, WRITE_OFF, shortage_weight=1.0)
BOOKINGS = Limit("Quantity", "bookings", (schema.BOOKINGS,), 2000.0, WRITE_OFF, shortage_weight=10.0)

OPENING_STOCK = _write_off("Opening stock", "opening stock", PROCESSING, CENTRES, OUTLETS)
STOCK = _write_off("Quantity", "stock", schema.STOCK)
OPEN_ORDERS = _write_off("Quantity", "open orders", schema.OPEN_ORDERS, schema.STANDING_ORDERS)

# These keep a variable out of the model altogether.
DECISION = Limit("Decision", "your choice of suppliers", (schema.DECISIONS,), 0.3, REMOVE)
MINIMUM_LIFE = Limit("Minimum life", "the Minimum life on delivery", (OUTLETS,), 1.5, LOWER)
LEAD_TIME = Limit("Lead time", "lead time", (OFFERS,), 2.0, LOWER)
SHELF_LIFE = Limit("Shelf life", "a Shelf life that is too short for the route", (OFFERS,), 3.0)
TRANSIT_TIME = Limit("Transit time", "transit time", schema.LANE_SHEETS, 4.0, LOWER)
NO_PROCESSING = Limit("", "a missing Processing row", (PROCESSING,), 5.0)
NO_TRUCK_LANE = Limit("", "a missing truck lane", (TRUCK_LANES,), 5.0)
NO_DELIVERY_LANE = Limit("", "a missing delivery lane", (schema.DELIVERY_LANES,), 6.0)
NO_LANE = Limit("", "a missing lane", (LANES,), 6.0)
CLOSURE = Limit("Closed", "a closure", (schema.CLOSED,), 4.5, REMOVE)
