"""Seeded synthetic networks: python -m benchmarks.generate NAME OUT.xlsx [SEED]"""

import argparse
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from benchmarks import classics
from benchmarks.terms import with_packs, with_shops, with_trade
from engine.case.build import build_case
from engine.case.case import Case
from engine.case.settings import Settings
from engine.reporting.case_workbook import case_workbook
from engine.reporting.workbook import save


class Size(NamedTuple):
    product: int
    supplier: int
    processing_point: int
    distribution_centre: int
    outlet: int
    period: int


SIZES = {
    "small": Size(4, 3, 2, 3, 6, 4),
    "local": Size(6, 4, 1, 2, 12, 14),
    "regional": Size(10, 6, 3, 5, 30, 8),
    "national": Size(30, 15, 5, 10, 100, 12),
}
TERMS = {"packs": with_packs, "trade": with_trade, "shops": with_shops}
CLASSICS = {
    "creamery": classics.creamery,
    "lot_sizing": classics.lot_sizing,
    "facility_location": classics.facility_location,
}
NAMES = (*SIZES, *(f"{size}_{terms}" for size in SIZES for terms in TERMS), *CLASSICS)
RIVALS = 4
"""Suppliers of each product."""
NEAREST = 3
"""Centres that can deliver to each outlet."""
TRUCK = 2000


def make_case(name: str, seed: int) -> Case:
    """One of NAMES. Each has a plan, and the better suppliers tend to be the dearer ones."""
    if name in CLASSICS:
        return CLASSICS[name](seed)
    size, _, terms = name.partition("_")
    case = _Maker(SIZES[size], seed).case(f"Synthetic {name.replace('_', ' ')} network {seed}")
    return TERMS[terms](case, seed) if terms else case


class _Maker:
    """Tables hold positions until `case` turns them into names."""

    def __init__(self, size: Size, seed: int) -> None:
        self.size, self.random = size, np.random.default_rng(seed)
        self.sales = self.random.uniform(20, 140, (size.product, size.outlet))
        self.usual_order = self.sales.sum(axis=1) / size.processing_point
        kinds = ("processing_point", "distribution_centre", "outlet")
        self.places = {
            kind: self.random.random(getattr(size, kind)) + 1j * self.random.random(getattr(size, kind))
            for kind in kinds
        }

    def grid(self, *keys: str) -> pd.DataFrame:
        return pd.MultiIndex.from_product([range(getattr(self.size, key)) for key in keys], names=keys).to_frame(
            index=False
        )

    def draw(self, rows: pd.DataFrame, low: float, high: float) -> np.ndarray:
        return self.random.uniform(low, high, len(rows))

    def distance(self, lanes: pd.DataFrame, start: str, end: str) -> np.ndarray:
        return np.abs(self.places[start][lanes[start]] - self.places[end][lanes[end]])

    def demand(self) -> pd.DataFrame:
        rows = self.grid("outlet", "product", "period")
        peak = self.random.uniform(0, 12, self.size.product)[rows["product"]]
        season = 1 + 0.2 * np.cos((rows["period"] - peak) * np.pi / 6)
        likely = (self.sales[rows["product"], rows["outlet"]] * season * self.draw(rows, 0.85, 1.15)).round()
        return rows.assign(demand=likely, demand_low=(0.8 * likely).round(), demand_high=(1.3 * likely).round())

    def offers(self) -> pd.DataFrame:
        terms = (
            self.grid("product", "supplier").sample(frac=1, random_state=self.random).groupby("product").head(RIVALS)
        )
        quality, usual = self.draw(terms, 0, 1), self.usual_order[terms["product"]]
        price = self.random.uniform(60, 200, self.size.product)[terms["product"]] * (0.88 + 0.24 * quality)
        terms = terms.assign(
            price=price,
            capacity=(usual * np.where(terms.duplicated("product"), self.draw(terms, 0.7, 1.6), 1.9)).round(),
            on_time=(0.82 + 0.14 * quality + self.draw(terms, 0, 0.03)).round(3),
            acceptance=(0.88 + 0.09 * quality + self.draw(terms, 0, 0.02)).round(3),
        )
        rows = terms.sort_index().merge(self.grid("processing_point", "period"), how="cross")
        return rows.assign(price=(rows["price"] * self.draw(rows, 0.95, 1.05)).round(2))

    def processing(self) -> pd.DataFrame:
        rows = self.grid("processing_point", "product")
        capacity = (self.usual_order[rows["product"]] * self.draw(rows, 1.5, 1.9)).round()
        for stage, low, high in (("receiving", 0.8, 1.4), ("sorting", 1.5, 2.5), ("dispatch", 2, 3)):
            rows[f"{stage}_capacity"], rows[f"{stage}_cost"] = capacity, self.draw(rows, low, high).round(2)
        return rows.assign(reject_rate=0.02)

    def truck_lanes(self) -> pd.DataFrame:
        rows = self.grid("processing_point", "distribution_centre")
        cost = (3000 + 9000 * self.distance(rows, "processing_point", "distribution_centre")).round()
        return rows.assign(
            truck_cost=cost, truck_capacity=TRUCK, ltl_rate=(cost / TRUCK * self.draw(rows, 1.5, 2.2)).round(2)
        )

    def delivery_lanes(self) -> pd.DataFrame:
        rows = self.grid("distribution_centre", "outlet")
        rows["delivery_cost"] = (1 + 8 * self.distance(rows, "distribution_centre", "outlet")).round(2)
        return rows.sort_values("delivery_cost", kind="stable").groupby("outlet").head(NEAREST).sort_index()

    def case(self, name: str) -> Case:
        products = self.grid("product")
        holding = self.draw(products, 2, 9).round(1)
        tables = {
            "Periods": self.grid("period"),
            "Products": products.assign(
                weight=self.draw(products, 0.5, 2.5).round(1), spoilage_rate=self.draw(products, 0.01, 0.08).round(2)
            ),
            "Offers": self.offers(),
            "Processing": self.processing(),
            "Truck lanes": self.truck_lanes(),
            "Centres": products.assign(holding_cost=holding),
            "Delivery lanes": self.delivery_lanes(),
            "Outlets": products.assign(holding_cost=(1.5 * holding).round(2), inspection_cost=2),
            "Demand": self.demand(),
        }
        labels = dict(zip(Size._fields, ("Product", "Supplier", "Point", "Centre", "Outlet", "Week"), strict=True))
        for rows in tables.values():
            for key in labels.keys() & set(rows.columns):
                rows[key] = f"{labels[key]} " + (rows[key] + 1).astype(str)
        return build_case(tables, Settings(name=name, currency="Rs"))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("name", choices=NAMES)
    parser.add_argument("out", type=Path)
    parser.add_argument("seed", type=int, nargs="?", default=1)
    options = parser.parse_args()
    save(case_workbook(make_case(options.name, options.seed)), options.out)
