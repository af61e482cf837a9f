"""The manager's own figures in a rolled case: what was counted, and the demand that was missing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import rebuilt
from engine.views.units import common_unit, units_of
from engine.weekly.roll import Roll

_GOODS = (schema.STOCK.name, schema.OPEN_ORDERS.name)


def count_sheet(case: Case) -> pd.DataFrame:
    """Each row of Stock and then of Open orders, as a person would look for it, with an empty column Counted."""
    stock, orders = (case.tables[name] for name in _GOODS)
    sites = orders["processing_point"] if orders["processing_point"].nunique() > 1 else [""] * len(orders)
    rows = pd.concat(
        [
            stock.assign(where=stock["site"], period=stock["arrives"]),
            orders.assign(where=[_on_order(*row) for row in zip(orders["supplier"], sites, strict=True)]),
        ],
        ignore_index=True,
    )
    units = dict(zip(case.names["product"], units_of(case), strict=True))
    return pd.DataFrame(
        {
            "Where": rows["where"],
            "Product": rows["product"],
            "Expected": rows["quantity"].astype(float).round(2),
            "Counted": np.nan,
            **({} if common_unit(case) is not None else {"Unit": rows["product"].map(units)}),
            "Sell by": [
                _sell_by(case, *row) for row in zip(rows["period"], rows["life_left"], rows["use_by"], strict=True)
            ],
            "Arrives": rows["period"].fillna("").map(case.calendar.short),
        }
    )


def _on_order(supplier: str, site: str) -> str:
    return f"On order from {supplier}{f', for {site}' if site else ''}"


def _sell_by(case: Case, arrives: object, life_left: float, use_by: object) -> str:
    """The last period of sale, where the row says it and that is within sight."""
    periods = case.names["period"]
    if isinstance(use_by, str):
        return case.calendar.short(use_by)
    if not life_left < 1000 or (isinstance(arrives, str) and arrives not in periods):
        return ""
    return case.calendar.short_label((periods.index(arrives) if isinstance(arrives, str) else 0) + int(life_left) - 1)


def corrected(rolled: Roll, counts: pd.Series, demand: pd.Series) -> Roll:
    """`counts` follows the `count_sheet`, and `demand` the rows that are `missing`. NaN leaves a row as it is."""
    case, is_given = rolled.case, demand.notna().to_numpy()
    if counts.isna().all() and not is_given.any():
        return rolled
    sheets = {}
    for name, counted in zip(_GOODS, np.split(counts.to_numpy(), [len(case.tables[_GOODS[0]])]), strict=True):
        rows = case.tables[name]
        sheets[name] = rows.assign(quantity=np.where(np.isnan(counted), rows["quantity"], counted))
    given = rolled.missing.assign(demand=demand.to_numpy())[is_given]
    sheets[schema.DEMAND.name] = pd.concat([case.tables[schema.DEMAND.name], given], ignore_index=True)
    changed = rebuilt(case, sheets, rechecking=schema.DEMAND.name if is_given.all() else None)
    return replace(rolled, case=changed, missing=rolled.missing[~is_given])
