"""What to buy and how to ship it."""

from collections.abc import Mapping
from dataclasses import dataclass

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
)

COLUMNS = {
    "orders": ("product", "supplier", "processing_point", "period", "quantity"),
    "selections": ("product", "supplier", "processing_point", "period"),
    "shipments": ("product", "processing_point", "distribution_centre", "period", "quantity"),
    "freight": ("processing_point", "distribution_centre", "period", "weight", "trucks", "ltl_weight", "mode", "cost"),
    "deliveries": ("product", "distribution_centre", "outlet", "period", "quantity"),
    "stock": ("site_type", "site", "product", "period", "quantity"),
    "shortages": ("site", "product", "period", "quantity"),
}
"""The columns of each of a plan's tables."""


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """A plan's tables and totals. Rows with no flow are left out, and names are categories in the case's order.

    - `orders` are dated by arrival.
    - `selections` lists the chosen offers. Under paper rules each slot has one, even with no order.
    - `freight` has the mode 'TL', 'LTL' or 'TL+LTL'.
    - `stock` is what is left at the end of a period. Its `site_type` is 'processing_point' (paper rules only),
      'distribution_centre' or 'outlet'.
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

    @property
    def cost(self) -> float:
        return sum(self.cost_parts.values())

    def __repr__(self) -> str:
        return f"Plan(cost={self.cost:.2f}, performance={self.performance:.4f})"
