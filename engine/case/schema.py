"""The case workbook, declared once.

The reader, the checks, the template, the editor's help and the reference page all derive from here.
"""

import math
import re
from dataclasses import dataclass
from enum import Enum
from functools import cache

FORMAT_VERSION = 1
VERSION_SETTING = "Format version"
VERSION_HELP = "The version of the workbook's layout."
ALL = "All"
"""A key cell that stands for every name."""

NO_LIMIT = math.inf
ABSENT = math.nan
"""The default of a value whose absence has a meaning of its own, such as a lane without trucks."""


@cache
def field_name(name: str) -> str:
    """A header as code and JSON spell it: 'On-time low' becomes 'on_time_low'."""
    return re.sub(r"\W+", "_", name.lower())


class Kind(Enum):
    """What a value measures."""

    MONEY = "money"
    QUANTITY = "quantity"
    WEIGHT = "weight"
    RATE = "rate"
    PERIODS = "periods"
    TEXT = "text"


@dataclass(frozen=True)
class Key:
    """A column of names."""

    name: str
    example: str

    @property
    def field(self) -> str:
        return field_name(self.name)


@dataclass(frozen=True)
class Column:
    """A column of values."""

    name: str
    kind: Kind
    unit: str
    help: str
    example: float | str
    default: float = 0.0
    required: bool = False
    fuzzy: bool = False
    choices: tuple[str, ...] = ()

    @property
    def field(self) -> str:
        return field_name(self.name)

    @property
    def is_limit(self) -> bool:
        """Whether the value may be 'no limit'."""
        return self.default == NO_LIMIT or self.name == "LTL limit"

    @property
    def headers(self) -> tuple[str, ...]:
        """The column's own header, then those of its low and high values if it may be fuzzy."""
        return (self.name, f"{self.name} low", f"{self.name} high") if self.fuzzy else (self.name,)

    @property
    def fields(self) -> tuple[str, ...]:
        return tuple(field_name(header) for header in self.headers)


@dataclass(frozen=True)
class Sheet:
    """One table of the workbook."""

    name: str
    help: str
    keys: tuple[Key, ...]
    required_keys: tuple[Key, ...]
    columns: tuple[Column, ...] = ()
    optional: bool = False

    @property
    def key_fields(self) -> tuple[str, ...]:
        return tuple(key.field for key in self.keys)

    @property
    def value_fields(self) -> tuple[str, ...]:
        return tuple(field for column in self.columns for field in column.fields)

    @property
    def fields(self) -> tuple[str, ...]:
        return self.key_fields + self.value_fields

    @property
    def headers(self) -> dict[str, str]:
        """The header of each field, in the order shown to the user."""
        keys = [key.name for key in self.keys]
        values = [header for column in self.columns for header in column.headers]
        return {field_name(header): header for header in (values + keys if self is SCENARIOS else keys + values)}

    @property
    def example_headers(self) -> str:
        """The keys and the first value, to show what the sheet's header looks like."""
        return ", ".join(list(self.headers.values())[: len(self.keys) + 1])

    def column(self, field: str) -> Column:
        """The column that a value field belongs to: 'demand_low' gives Demand."""
        return next(column for column in self.columns if field in column.fields)


PRODUCT = Key("Product", "Rohu")
SUPPLIER = Key("Supplier", "Supplier 1")
POINT = Key("Processing point", "PP 1")
CENTRE = Key("Distribution centre", "DC 1")
OUTLET = Key("Outlet", "RO 1")
PERIOD = Key("Period", "Week 1")
KEYS = (PRODUCT, SUPPLIER, POINT, CENTRE, OUTLET, PERIOD)


def _capacity(name: str, help: str, example: float) -> Column:
    return Column(name, Kind.QUANTITY, "units per product and period", help, example, default=NO_LIMIT)


def _unit_cost(name: str, help: str, example: float, required: bool = False) -> Column:
    return Column(name, Kind.MONEY, "money per unit", help, example, required=required)


def _units(name: str, help: str, example: float) -> Column:
    return Column(name, Kind.QUANTITY, "units", help, example)


def _share(name: str, help: str, example: float, default: float = 0.0, fuzzy: bool = False) -> Column:
    return Column(name, Kind.RATE, "share, as 0.95 or 95%", help, example, default=default, fuzzy=fuzzy)


_HOLDING_COST = Column("Holding cost", Kind.MONEY, "money per unit and period", "Cost of keeping stock.", 8, fuzzy=True)
_OPENING_STOCK = _units("Opening stock", "Stock on hand before the first period. It counts once.", 20)
_STORAGE = _capacity("Storage capacity", "The most stock that can be left at the end of a period.", 500)

PERIODS = Sheet("Periods", "The periods of the plan, in time order.", (PERIOD,), (PERIOD,), optional=True)

PRODUCTS = Sheet(
    "Products",
    "What you buy and sell.",
    (PRODUCT,),
    (PRODUCT,),
    (
        Column("Weight", Kind.WEIGHT, "weight per unit", "What one unit weighs on a truck.", 1, default=1.0),
        _share("Spoilage rate", "Stock lost each period, as a share of the stock that is left.", 0.03),
    ),
)

OFFERS = Sheet(
    "Offers",
    "Who sells what, and on which terms. Period is the period of arrival. No row means no offer.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER,),
    (
        _unit_cost("Price", "Price delivered to the processing point.", 134, required=True),
        _capacity("Capacity", "The most this supplier sends. It applies separately at each processing point.", 300),
        _share("On-time", "Share of the supplier's deliveries that come on time.", 0.98, 1.0, fuzzy=True),
        _share("Acceptance", "Share of the supplier's goods that pass inspection.", 0.95, 1.0, fuzzy=True),
        _units("Minimum order", "The smallest order the supplier takes.", 50),
        _units("Order multiple", "Orders come in whole lots of this size.", 10),
        Column("Order cost", Kind.MONEY, "money per order", "Fixed cost of placing an order.", 200),
        Column("Lead time", Kind.PERIODS, "whole periods", "Periods from ordering to arrival.", 1),
    ),
)

PROCESSING = Sheet(
    "Processing",
    "Where goods are received, sorted and dispatched. No row means the product is not handled there.",
    (POINT, PRODUCT, PERIOD),
    (POINT,),
    (
        _capacity("Receiving capacity", "The most that can be received, before rejects.", 320),
        _capacity("Sorting capacity", "The most that can be sorted and packed, after rejects.", 320),
        _capacity("Dispatch capacity", "The most that can be dispatched.", 320),
        _unit_cost("Receiving cost", "Charged on all that is received.", 1),
        _unit_cost("Sorting cost", "Charged on what is left after rejects.", 2),
        _unit_cost("Dispatch cost", "Charged on what is dispatched.", 2.5),
        _share("Reject rate", "Share of what is received that is thrown out.", 0.02),
        _OPENING_STOCK,
    ),
)

TRUCK_LANES = Sheet(
    "Truck lanes",
    "Routes from processing points to distribution centres. No row means no lane.",
    (POINT, CENTRE, PERIOD),
    (POINT, CENTRE),
    (
        Column("Truck cost", Kind.MONEY, "money per truck", "Leave empty on an LTL-only lane.", 2000, ABSENT),
        Column("Truck capacity", Kind.WEIGHT, "weight", "What one truck carries, all products together.", 250, ABSENT),
        Column("LTL rate", Kind.MONEY, "money per weight", "Leave empty on a trucks-only lane.", 9, ABSENT),
        Column(
            "LTL limit",
            Kind.WEIGHT,
            "weight per period",
            "The most that can go by LTL. If empty: one truck's capacity, or no limit on a lane without trucks.",
            250,
            ABSENT,
        ),
    ),
)

CENTRES = Sheet(
    "Centres",
    "Stock at distribution centres.",
    (CENTRE, PRODUCT, PERIOD),
    (),
    (_HOLDING_COST, _OPENING_STOCK, _STORAGE),
    optional=True,
)

DELIVERY_LANES = Sheet(
    "Delivery lanes",
    "Routes from distribution centres to outlets. No row means no lane.",
    (CENTRE, OUTLET, PRODUCT, PERIOD),
    (CENTRE, OUTLET),
    (_unit_cost("Delivery cost", "Cost of bringing one unit to the outlet.", 2.2, required=True),),
)

OUTLETS = Sheet(
    "Outlets",
    "Stock and shortages at retail outlets.",
    (OUTLET, PRODUCT, PERIOD),
    (),
    (
        _HOLDING_COST,
        _unit_cost("Inspection cost", "Charged on all that is delivered.", 2),
        _OPENING_STOCK,
        _units("Safety stock", "The least stock to be left at the end of each period.", 10),
        _STORAGE,
        Column(
            "Shortage cost",
            Kind.MONEY,
            "money per unit",
            "Cost of demand that is not met. If empty, shortages are not allowed.",
            400,
            ABSENT,
        ),
        _capacity("Shortage limit", "The most demand that may go unmet, where there is a Shortage cost.", 50),
    ),
    optional=True,
)

DEMAND = Sheet(
    "Demand",
    "What each outlet sells. No row means no demand.",
    (OUTLET, PRODUCT, PERIOD),
    (OUTLET,),
    (Column("Demand", Kind.QUANTITY, "units per period", "The likely demand.", 100, required=True, fuzzy=True),),
)

DECISIONS = Sheet(
    "Decisions",
    "Your own choices of supplier, which every plan must follow.",
    (SUPPLIER, PRODUCT, POINT, PERIOD),
    (SUPPLIER,),
    (
        Column(
            "Decision",
            Kind.TEXT,
            "",
            "'forbid' removes the supplier's offer. 'require' removes every other supplier's offer there.",
            "forbid",
            required=True,
            choices=("forbid", "require"),
        ),
    ),
    optional=True,
)

NETWORK_SHEETS = (PRODUCTS, OFFERS, PROCESSING, TRUCK_LANES, CENTRES, DELIVERY_LANES, OUTLETS, DEMAND)
"""The sheets of numbers, which a scenario may change."""

SCENARIOS = Sheet(
    "Scenarios",
    "Named changes to compare with the baseline. Rows with one name form one scenario.",
    KEYS,
    (),
    (
        Column("Scenario", Kind.TEXT, "", "The scenario's name.", "Dearer fish", required=True),
        Column(
            "Sheet",
            Kind.TEXT,
            "",
            "The sheet to change.",
            OFFERS.name,
            required=True,
            choices=tuple(sheet.name for sheet in NETWORK_SHEETS),
        ),
        Column("Column", Kind.TEXT, "", "The column to change.", "Price", required=True),
        Column("Change", Kind.TEXT, "", "A number sets the value. +10% or -20% scales it.", "+10%", required=True),
    ),
    optional=True,
)

SHEETS = {sheet.name: sheet for sheet in (PERIODS, *NETWORK_SHEETS, DECISIONS, SCENARIOS)}
"""Every table, by name and in workbook order. The Settings sheet is declared in `settings`."""

SUMMARY_SHEET = "Summary"
RESULT_PREFIX = "Plan "
PROBLEMS_SHEET = "Problems"
GUIDE_SHEET = "Guide"
ABOUT_SHEET = "About"


def is_output_sheet(name: str) -> bool:
    """Whether Freshplan itself writes a sheet of this name beside the inputs. Reading passes over those."""
    return name in (SUMMARY_SHEET, PROBLEMS_SHEET, GUIDE_SHEET, ABOUT_SHEET) or name.startswith(RESULT_PREFIX)
