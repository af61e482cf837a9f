"""What to buy and how to ship it. These tables are public, so they name the kinds of site as the workbook does."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case.network.batches import LASTING
from engine.case.network.sites import CENTRE, OUTLET, POINT
from engine.case.table import Array, Table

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

_END_TYPES = ("from_type", "to_type")
COLUMNS = {
    "orders": ("product", "supplier", POINT, "period", "quantity", "spend", "site_type"),
    "selections": ("product", "supplier", POINT, "period", "site_type"),
    "moves": ("product", "from_type", "from", "to_type", "to", "period", "batch", "quantity"),
    "freight": (POINT, CENTRE, "period", "weight", "trucks", "ltl_weight", "mode", "cost", *_END_TYPES),
    "stock": ("site_type", "site", "product", "period", "quantity"),
    "shortages": ("site", "product", "period", "quantity"),
    "expired": ("site_type", "site", "product", "period", "quantity"),
    "vehicles": (POINT, CENTRE, "period", "vehicle", "trucks", *_END_TYPES),
    "loads": ("product", POINT, CENTRE, "period", "vehicle", "quantity", *_END_TYPES),
    "batch_stock": ("site_type", "site", "product", "period", "batch", "quantity"),
}
"""The columns of each of a plan's tables."""
SHIPMENTS, DELIVERIES = (POINT, CENTRE), (CENTRE, OUTLET)
"""The ends of the paper's two kinds of move."""
DIGITS = 10
"""Significant digits kept. Beyond them, 99.99999999997 packets are the solver's rounding error."""


def rounded(values: Array) -> Array:
    scale = 10.0 ** (DIGITS - np.ceil(np.log10(np.where(values > 0, values, 1.0))))
    return np.round(values * scale) / scale + 0.0


def holding_parts(nodes: Table) -> Iterator[tuple[str, Array]]:
    """The two parts of the cost that holding goes to, each with a mask of its nodes."""
    yield "centre_holding", ~nodes["sells"]
    yield "outlet_holding", nodes["sells"]


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Plan:
    """A plan's tables and totals. Rows with no flow are left out, and names are categories in the case's order.

    - The columns `processing_point` and `distribution_centre` may name any site: that of an order, or the two ends of
      a lane. `site_type`, `from_type` and `to_type` give its kind.
    - `orders` are dated by arrival, and their `spend` is after price breaks. Open orders are not among them.
    - `moves` and `freight` are dated by departure. `shipments` and `deliveries` are views of the moves, over all
      batches or by batch.
    - `selections` lists the chosen offers. Under paper rules each slot has one, even with no order.
    - `freight` has the mode 'TL', 'LTL' or 'TL+LTL', or 'none' where only a trip is paid for. Its `cost` includes the
      trip, and its `ltl_weight` is the chargeable weight. `vehicles` has its trucks by kind. On lanes where volume
      counts, `loads` says what each kind carries, and the rest goes by LTL.
    - `stock` is what is left at the end of a period. Its `site_type` is 'processing_point' (paper rules only),
      'distribution_centre' or 'outlet'. Where goods have a shelf life, `batch_stock` divides it.
    - `expired` is what is left of a batch at the end of its last period.
    - A `batch` is the number of the last period in which it can be sold, or 'later' for goods that outlast all that
      the plan asks of them.
    - `served` is the share of demand planned for, which is below 1 only where demand is a fuzzy goal.
    """

    orders: pd.DataFrame
    selections: pd.DataFrame
    moves: pd.DataFrame
    freight: pd.DataFrame
    stock: pd.DataFrame
    shortages: pd.DataFrame
    cost_parts: Mapping[str, float]
    performance: float
    served: float
    expired: pd.DataFrame
    vehicles: pd.DataFrame
    loads: pd.DataFrame
    batch_stock: pd.DataFrame

    def __init__(
        self,
        orders: pd.DataFrame,
        selections: pd.DataFrame,
        shipments: pd.DataFrame | None = None,
        freight: pd.DataFrame | None = None,
        deliveries: pd.DataFrame | None = None,
        stock: pd.DataFrame | None = None,
        shortages: pd.DataFrame | None = None,
        cost_parts: Mapping[str, float] | None = None,
        performance: float = 0.0,
        served: float = 1.0,
        expired: pd.DataFrame | None = None,
        vehicles: pd.DataFrame | None = None,
        loads: pd.DataFrame | None = None,
        batch_shipments: pd.DataFrame | None = None,
        batch_deliveries: pd.DataFrame | None = None,
        batch_stock: pd.DataFrame | None = None,
        moves: pd.DataFrame | None = None,
    ) -> None:
        """A table that is left out is empty. Shipments and deliveries, by batch if need be, replace the moves of their
        kind: saved work and programs from before there were moves give a plan in that way.
        """
        given = locals()
        tables = {name: pd.DataFrame(columns=COLUMNS[name]) if given[name] is None else given[name] for name in COLUMNS}
        for ends, totals, batches in (
            (SHIPMENTS, shipments, batch_shipments),
            (DELIVERIES, deliveries, batch_deliveries),
        ):
            if totals is not None:
                rows = totals.assign(batch=LASTING) if batches is None or batches.empty else batches
                tables["moves"] = _with_moves(tables["moves"], rows, *ends)
        vars(self).update(tables, cost_parts=cost_parts or {}, performance=performance, served=served)

    @cached_property
    def shipments(self) -> pd.DataFrame:
        return moves_between(self.moves, *SHIPMENTS)

    @cached_property
    def deliveries(self) -> pd.DataFrame:
        return moves_between(self.moves, *DELIVERIES)

    @property
    def batch_shipments(self) -> pd.DataFrame:
        return moves_between(self.moves, *SHIPMENTS, "batch")

    @property
    def batch_deliveries(self) -> pd.DataFrame:
        return moves_between(self.moves, *DELIVERIES, "batch")

    @property
    def cost(self) -> float:
        return sum(self.cost_parts.values())

    def __repr__(self) -> str:
        return f"Plan(cost={self.cost:.2f}, performance={self.performance:.4f})"


def moves_between(moves: pd.DataFrame, origin: str, destination: str, *by: str) -> pd.DataFrame:
    """The moves from one kind of site to another, by product and period and any further column."""
    rows = moves[(moves["from_type"] == origin) & (moves["to_type"] == destination)]
    rows = rows.groupby(["product", "from", "to", "period", *by], sort=False, as_index=False)[["quantity"]].sum()
    ends = {end: rows[end].astype("category").cat.remove_unused_categories() for end in ("from", "to")}
    rows = rows.assign(**ends, quantity=rounded(rows["quantity"].to_numpy(float)))
    return rows.rename(columns={"from": origin, "to": destination})


def _with_moves(moves: pd.DataFrame, rows: pd.DataFrame, origin: str, destination: str) -> pd.DataFrame:
    others = moves[(moves["from_type"] != origin) | (moves["to_type"] != destination)]
    rows = rows.rename(columns={origin: "from", destination: "to"}).assign(from_type=origin, to_type=destination)
    parts = [part[list(COLUMNS["moves"])] for part in (others, rows) if len(part) or part is rows]
    names = (name for part in parts for end in ("from", "to") for name in part[end].astype("category").cat.categories)
    sites = pd.CategoricalDtype(list(dict.fromkeys(names)))
    return pd.concat(parts, ignore_index=True).astype({"from": sites, "to": sites})
