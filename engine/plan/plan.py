"""What to buy and how to ship it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial

import pandas as pd

COST_PARTS = (
    "purchase",
    "ordering",
    "processing",
    "centre_holding",
    "freight",
    "delivery",
    "outlet_holding",
    "inspection",
    "shortage",
    "disposal",
)

COLUMNS = {
    "orders": ("product", "supplier", "processing_point", "period", "quantity", "spend"),
    "selections": ("product", "supplier", "processing_point", "period"),
    "shipments": ("product", "processing_point", "distribution_centre", "period", "quantity"),
    "freight": ("processing_point", "distribution_centre", "period", "weight", "trucks", "ltl_weight", "mode", "cost"),
    "deliveries": ("product", "distribution_centre", "outlet", "period", "quantity"),
    "stock": ("site_type", "site", "product", "period", "quantity"),
    "shortages": ("site", "product", "period", "quantity"),
    "expired": ("site_type", "site", "product", "period", "quantity"),
    "vehicles": ("processing_point", "distribution_centre", "period", "vehicle", "trucks"),
    "loads": ("product", "processing_point", "distribution_centre", "period", "vehicle", "quantity"),
    "batch_shipments": ("product", "processing_point", "distribution_centre", "period", "batch", "quantity"),
    "batch_deliveries": ("product", "distribution_centre", "outlet", "period", "batch", "quantity"),
    "batch_stock": ("site_type", "site", "product", "period", "batch", "quantity"),
}
"""The columns of each of a plan's tables."""


def _no_rows(table: str) -> Callable[[], pd.DataFrame]:
    return partial(pd.DataFrame, columns=list(COLUMNS[table]))


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A plan's tables and totals. Rows with no flow are left out, and names are categories in the case's order.

    - `orders` are dated by arrival, and their `spend` is after price breaks. Open orders are not among them.
    - `shipments`, `freight` and `deliveries` are dated by departure.
    - `selections` lists the chosen offers. Under paper rules each slot has one, even with no order.
    - `freight` has the mode 'TL', 'LTL' or 'TL+LTL', and its `ltl_weight` is the chargeable weight. `vehicles` has
      its trucks by kind. On lanes where volume counts, `loads` says what each kind carries, and the rest goes by LTL.
    - `stock` is what is left at the end of a period. Its `site_type` is 'processing_point' (paper rules only),
      'distribution_centre' or 'outlet'.
    - `expired` is what is left of a batch at the end of its last period.
    - Where goods have a shelf life, the three `batch_` tables divide the ones of that name by `batch`: the number of
      the last period in which it can be sold, or 'later' for goods that outlast all that the plan asks of them.
    - `served` is the share of demand planned for, which is below 1 only where demand is a fuzzy goal.
    """

    orders: pd.DataFrame
    selections: pd.DataFrame
    shipments: pd.DataFrame
    freight: pd.DataFrame
    deliveries: pd.DataFrame
    stock: pd.DataFrame
    shortages: pd.DataFrame
    cost_parts: Mapping[str, float]
    performance: float
    served: float = 1.0
    expired: pd.DataFrame = field(default_factory=_no_rows("expired"))
    vehicles: pd.DataFrame = field(default_factory=_no_rows("vehicles"))
    loads: pd.DataFrame = field(default_factory=_no_rows("loads"))
    batch_shipments: pd.DataFrame = field(default_factory=_no_rows("batch_shipments"))
    batch_deliveries: pd.DataFrame = field(default_factory=_no_rows("batch_deliveries"))
    batch_stock: pd.DataFrame = field(default_factory=_no_rows("batch_stock"))

    @property
    def cost(self) -> float:
        return sum(self.cost_parts.values())

    def __repr__(self) -> str:
        return f"Plan(cost={self.cost:.2f}, performance={self.performance:.4f})"
