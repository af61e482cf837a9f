"""Small synthetic cases that are hard for a solver: a creamery's fortnight, lot sizing and facility location."""

from typing import Any

import numpy as np

from engine.case.build import build_case
from engine.case.case import Case
from engine.case.settings import Settings

Row = dict[str, Any]

# Each product's weight, spoilage, price, pack, and daily sales in one shop
_CREAMERY = {
    "Milk": (2.1, 0.01, 1.1, 6, 45),
    "Yoghurt": (0.55, 0.005, 0.9, 12, 18),
    "Salad": (0.2, 0.08, 0.6, 12, 24),
    "Cream": (0.33, 0.01, 0.8, 12, 9),
    "Cheese": (0.42, 0.0, 2.3, 10, 10),
}


def _days(count: int) -> list[Row]:
    return [{"period": str(day + 1)} for day in range(count)]


def creamery(seed: int) -> Case:
    """Five products, ten shops and 14 days, with packs, minimum orders, order costs, and whole trucks only."""
    dice, days = np.random.default_rng(seed), _days(14)
    depots = {f"Shop {shop + 1}": "North" if shop < 5 else "South" for shop in range(10)}
    offers: list[Row] = []
    for product, (_, _, price, pack, sales) in _CREAMERY.items():
        terms = {"product": product, "order_cost": 15}
        offers.append(
            terms
            | {
                "supplier": "Farm",
                "price": price,
                "on_time": 0.97,
                "lead_time": 1,
                "order_multiple": pack,
                "minimum_order": round(dice.uniform(100, 240)),
            }
        )
        offers.append(
            terms
            | {
                "supplier": "Co-op",
                "price": round(0.92 * price, 2),
                "on_time": 0.88,
                "lead_time": 2,
                "order_multiple": 2 * pack,
                "minimum_order": round(dice.uniform(120, 340)),
                "capacity": max(20 * sales, 400),
            }
        )
    tables: dict[str, list[Row]] = {
        "Periods": days,
        "Products": [
            {"product": name, "weight": facts[0], "spoilage_rate": facts[1]} for name, facts in _CREAMERY.items()
        ],
        "Offers": offers,
        "Processing": [{"processing_point": "Packhouse", "sorting_cost": 0.04}],
        "Truck lanes": [
            {"processing_point": "Packhouse", "distribution_centre": depot, "truck_cost": cost, "truck_capacity": 1200}
            for depot, cost in (("North", 70), ("South", 85))
        ],
        "Centres": [
            {"product": name, "holding_cost": 0.005, "storage_capacity": 1000, "opening_stock": 8 * facts[4]}
            for name, facts in _CREAMERY.items()
        ],
        "Delivery lanes": [
            {"distribution_centre": depot, "outlet": shop, "delivery_cost": 0.05} for shop, depot in depots.items()
        ],
        "Outlets": [{"holding_cost": 0.01}],
        "Demand": [
            day | {"outlet": shop, "product": name, "demand": round(facts[4] * dice.uniform(0.7, 1.3))}
            for shop in depots
            for name, facts in _CREAMERY.items()
            for day in days
        ],
    }
    return build_case(tables, Settings(name=f"Synthetic creamery {seed}", currency="£"))


def lot_sizing(seed: int) -> Case:
    """One quickly spoiling product over 60 days, with a cost for each order."""
    dice, days = np.random.default_rng(seed), _days(60)
    tables: dict[str, list[Row]] = {
        "Periods": days,
        "Products": [{"product": "Milk", "spoilage_rate": 0.2}],
        "Offers": [{"supplier": "Farm", "price": 5, "order_cost": 50}],
        "Processing": [{"processing_point": "Plant"}],
        "Truck lanes": [{"processing_point": "Plant", "distribution_centre": "Depot", "ltl_rate": 0}],
        "Delivery lanes": [{"distribution_centre": "Depot", "outlet": "Shop", "delivery_cost": 0}],
        "Demand": [day | {"outlet": "Shop", "demand": int(dice.integers(10, 31))} for day in days],
    }
    return build_case(tables, Settings(name=f"Synthetic lot sizing {seed}", method="cheapest"))


def facility_location(seed: int) -> Case:
    """Which of 50 sites to open, at a cost each, to serve 50 customers in one period."""
    dice, numbers = np.random.default_rng(seed), range(50)
    sites, customers = dice.random((2, len(numbers), 2))
    costs = (100 * np.linalg.norm(sites[:, np.newaxis] - customers, axis=2)).round(2)
    tables: dict[str, list[Row]] = {
        "Products": [{"product": "Goods"}],
        "Offers": [{"supplier": "Own", "price": 0, "order_cost": 20_000}],
        "Processing": [{"processing_point": f"Site {site}"} for site in numbers],
        "Truck lanes": [
            {"processing_point": f"Site {site}", "distribution_centre": f"Dock {site}", "ltl_rate": 0}
            for site in numbers
        ],
        "Delivery lanes": [
            {
                "distribution_centre": f"Dock {site}",
                "outlet": f"Customer {customer}",
                "delivery_cost": costs[site, customer],
            }
            for site in numbers
            for customer in numbers
        ],
        "Demand": [{"outlet": f"Customer {customer}", "demand": int(dice.integers(50, 1000))} for customer in numbers],
    }
    return build_case(tables, Settings(name=f"Synthetic facility location {seed}", method="cheapest"))
