"""The terms in which the schema declares a sheet, its keys and its columns."""

import dataclasses
import math
import re
from dataclasses import dataclass
from enum import Enum
from functools import cache, cached_property

ALL = "All"
"""A key cell that stands for every name."""

TOGETHER = "Together"
"""A key cell of Contracts that stands for the sum over every name."""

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
    VOLUME = "volume"
    COUNT = "count"
    RATE = "rate"
    PERIODS = "periods"
    TEXT = "text"


class Overlap(Enum):
    """What it means when several rows of a sheet cover the same names."""

    OVERRIDE = "A more specific row overrides a general one."
    ADD_UP = "Rows add up."
    ALL_HOLD = "Every row holds, and none overrides another."


@dataclass(frozen=True)
class Key:
    """A column of names. `since` is the format version that brought it."""

    name: str
    example: str
    since: int = 1

    @cached_property
    def field(self) -> str:
        return field_name(self.name)


@dataclass(frozen=True)
class Column:
    """A column of values.

    `since` is the format version that brought it. Paper rules ignore a column that is not `in_paper`.
    One that `is_key` tells rows apart as a `Key` does, but holds numbers or may be left empty.
    A duration that `is_life` is rounded down to whole periods, one that `is_minimum` up, and any other to the nearest.
    """

    name: str
    kind: Kind
    unit: str
    help: str
    example: float | str
    default: float = dataclasses.field(default=0.0, compare=False)  # It may be NaN, which equals nothing.
    required: bool = False
    fuzzy: bool = False
    choices: tuple[str, ...] = ()
    since: int = 1
    in_paper: bool = True
    is_key: bool = False
    is_life: bool = False
    is_minimum: bool = False

    @cached_property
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

    @cached_property
    def fields(self) -> tuple[str, ...]:
        return tuple(field_name(header) for header in self.headers)


@dataclass(frozen=True)
class Sheet:
    """One table of the workbook. An optional one has the `question` that a manager would turn to it with.

    A sheet with `hosts` adds to their offers or lanes, and brings none into being.
    """

    name: str
    help: str
    keys: tuple[Key, ...]
    required_keys: tuple[Key, ...]
    columns: tuple[Column, ...] = ()
    question: str = ""
    overlap: Overlap = Overlap.OVERRIDE
    since: int = 1
    in_paper: bool = True
    hosts: "tuple[Sheet, ...]" = ()
    keys_last: bool = False

    @property
    def optional(self) -> bool:
        return bool(self.question)

    @cached_property
    def value_columns(self) -> tuple[Column, ...]:
        """The columns less those that act as keys."""
        return tuple(column for column in self.columns if not column.is_key)

    @property
    def row_keys(self) -> tuple[str, ...]:
        """The fields that tell rows apart: the keys, and the columns that act as keys."""
        return (*self.key_fields, *(column.field for column in self.columns if column.is_key))

    @cached_property
    def key_fields(self) -> tuple[str, ...]:
        return tuple(key.field for key in self.keys)

    @cached_property
    def value_fields(self) -> tuple[str, ...]:
        return tuple(field for column in self.columns for field in column.fields)

    @cached_property
    def fields(self) -> tuple[str, ...]:
        return self.key_fields + self.value_fields

    @property
    def headers(self) -> dict[str, str]:
        """The header of each field, in the order shown to the user."""
        headers = [key.name for key in self.keys] + [header for column in self.columns for header in column.headers]
        if self.keys_last:
            values = [column.name for column in self.value_columns]
            headers = values + [header for header in headers if header not in values]
        return {field_name(header): header for header in headers}

    @property
    def example_headers(self) -> str:
        """The keys and the first value, to show what the sheet's header looks like."""
        return ", ".join(list(self.headers.values())[: len(self.keys) + 1])

    def column(self, field: str) -> Column:
        """The column that a value field belongs to: 'demand_low' gives Demand."""
        return next(column for column in self.columns if field in column.fields)
