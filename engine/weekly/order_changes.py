"""Which orders changed against the last plan."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.plan.plan import Plan
from engine.views.rounding import NOISE
from engine.weekly.purchase_orders import purchase_orders

_KEYS = list(schema.OFFERS.key_fields)


def order_lines(case: Case, plan: Plan) -> pd.DataFrame:
    """What `order_changes` needs to remember of a plan."""
    lines = purchase_orders(case, plan).lines[["order_period", *_KEYS, "quantity"]]
    return lines.astype(dict.fromkeys(["order_period", *_KEYS], str))


def order_changes(before: pd.DataFrame, case: Case, plan: Plan) -> pd.DataFrame:
    """The lines that differ from `before`, an earlier plan's `order_lines`, with the next to be ordered first.

    Each has its quantity `before` and `after`, the `difference`, and its `change`: New, Dropped, More or Less.
    Lines that were due before this plan's first period have been placed, and are no change.
    """
    periods = case.names["period"]
    still_to_place = before[before["order_period"].isin(periods)]
    both = pd.concat(
        [
            order_lines(case, plan).rename(columns={"quantity": "after"}),
            still_to_place.rename(columns={"quantity": "before"}),
        ]
    )
    rows = both.groupby(_KEYS, sort=False, as_index=False).agg(
        order_period=("order_period", "first"), before=("before", "sum"), after=("after", "sum")
    )
    rows["difference"] = rows["after"] - rows["before"]
    rows["change"] = np.select(
        [rows["before"] == 0, rows["after"] == 0, rows["difference"] > 0], ["New", "Dropped", "More"], "Less"
    )
    rows = rows[rows["difference"].abs() > NOISE * rows["before"]]
    return rows.sort_values(
        "order_period", key=lambda names: names.map(periods.index), kind="stable", ignore_index=True
    )
