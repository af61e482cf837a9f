"""What each product is counted in. Quantities in different units are never added up."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.spelling import folded
from engine.case.table import Array, Table, positions
from engine.case.units import is_counted as is_counted
from engine.wording import listed, number


def units_of(case: Case, rows: Table | pd.DataFrame | None = None) -> Array:
    """The unit of each product, or of each of these rows' products: its own, or else the case's."""
    products, spellings = case.expanded[schema.PRODUCTS.name], dict[str, str]()
    units = np.full(len(case.names["product"]), case.settings.unit, dtype=object)
    for product, unit in zip(products["product"].tolist(), products["unit"], strict=True):
        units[product] = unit if isinstance(unit, str) and unit else units[product]
    units[:] = [spellings.setdefault(folded(unit), unit) for unit in units]
    if rows is None:
        return units
    return units[rows["product"] if isinstance(rows, Table) else positions(case.names["product"], rows["product"])]


def counted_products(case: Case) -> Array:
    """By product, whether it is ordered and picked in whole numbers."""
    return np.array([is_counted(unit) for unit in units_of(case)], dtype=bool)


def common_unit(case: Case) -> str | None:
    """The unit that all products share, if they do."""
    first, *others = dict.fromkeys(units_of(case))
    return None if others else str(first)


def by_unit(case: Case, rows: Table | pd.DataFrame, quantities: "Array | pd.Series[float]") -> dict[str, float]:
    """A quantity for each row, added up for each unit of the case."""
    units, amounts = units_of(case, rows), np.asarray(quantities, dtype=float)
    return {unit: float(amounts[units == unit].sum()) for unit in dict.fromkeys(units_of(case))}


def in_units(case: Case, rows: Table | pd.DataFrame, quantities: "Array | pd.Series[float]") -> str:
    """The same in words."""
    return worded(by_unit(case, rows, quantities))


def worded(totals: Mapping[str, float]) -> str:
    """'1,200 units', or '310 kg and 48 punnets'."""
    shown = {unit: total for unit, total in totals.items() if total or len(totals) == 1}
    return listed([f"{number(total)} {in_a_sentence(unit)}" for unit, total in shown.items()]) or "0"


def in_a_sentence(unit: str) -> str:
    """'12 each' would read as twelve of every one."""
    return "items" if folded(unit) in ("each", "ea") else unit
