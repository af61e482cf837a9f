"""The limits of a case that may give way when no plan exists. Each rule declares its own."""

from dataclasses import dataclass
from enum import Enum, auto

from engine.case.schema import Sheet


class Way(Enum):
    """The change to a cell that makes a limit give way."""

    RAISE = auto()
    LOWER = auto()
    REMOVE = auto()
    WRITE_OFF = auto()
    """Goods that are there already, or demand, are given up."""


@dataclass(frozen=True, eq=False)
class Limit:
    """The `field` of a `sheet`, or a setting where there is no sheet. `cause` names it in a sentence.

    `reluctance` is the price of moving it by an ordinary amount. Terms that the manager can settle lie below 1,
    capacity that has to be found at 1, new lanes and write-offs above that, and giving up demand comes last.

    A limit that even a plan which buys nothing may break has `going_without`, its price in the least shortage.
    """

    cause: str
    sheet: Sheet | None
    field: str
    reluctance: float = 1.0
    way: Way = Way.RAISE
    going_without: float | None = None


NOWHERE_TO_GO = " with nowhere to go"


def write_off(cause: str, sheet: Sheet, field: str) -> Limit:
    return Limit(f"{cause}{NOWHERE_TO_GO}", sheet, field, 20.0, Way.WRITE_OFF, going_without=20.0)
