"""The produce case. Every name and figure is invented."""

import math
import random

from engine.case.build import build_case
from engine.case.settings import Settings
from scripts.sample_cases.sample import Rows, Sample, edit, rows_of, triple

WEEKS = tuple(f"Week {number}" for number in range(21, 27))
PRODUCE = {
    # kg a crate, spoilage, usual price, crates a shop sells a week, weekly growth
    "Strawberries": (4.0, 0.09, 21.0, 150, 0.06),
    "Raspberries": (2.0, 0.12, 24.0, 70, 0.08),
    "Asparagus": (3.0, 0.06, 27.0, 60, -0.07),
    "Vine tomatoes": (6.0, 0.03, 14.5, 130, 0.02),
    "Cucumbers": (6.0, 0.04, 9.5, 100, 0.03),
    "Gem lettuce": (4.5, 0.07, 10.0, 110, 0.03),
    "Baby spinach": (2.5, 0.10, 12.5, 65, 0.0),
    "Mushrooms": (3.0, 0.08, 11.0, 85, -0.02),
}
GROWERS = {
    # price against the usual, on-time, acceptance, lead time, minimum order, order cost, range
    "Larkwhistle Farms": (1.09, 0.985, 0.985, 0, 100, 0, ("Strawberries", "Raspberries", "Asparagus", "Baby spinach")),
    "Thistlecombe Growers": (0.98, 0.93, 0.95, 0, 100, 0, ("Strawberries", "Asparagus", "Gem lettuce", "Mushrooms")),
    "Glasswick Nurseries": (1.06, 0.97, 0.985, 0, 150, 0, ("Vine tomatoes", "Cucumbers", "Gem lettuce")),
    "Fennelmere Co-op": (0.95, 0.89, 0.93, 0, 0, 0, ("Raspberries", "Cucumbers", "Gem lettuce", "Baby spinach")),
    "Solvarra Imports": (0.90, 0.83, 0.91, 1, 300, 15, ("Strawberries", "Raspberries", "Asparagus", "Vine tomatoes")),
    "Polderlicht Export": (1.0, 0.955, 0.96, 1, 250, 10, ("Vine tomatoes", "Cucumbers", "Mushrooms")),
    "Mossgarth Organics": (1.12, 0.98, 0.99, 0, 50, 0, ("Vine tomatoes", "Baby spinach", "Mushrooms")),
}
PACKHOUSES = {"Wrenfold packhouse": (0.2, 0.75), "Tarnwick packhouse": (0.8, 0.6), "Ottermead packhouse": (0.45, 0.15)}
DEPOTS = {"North depot": (0.5, 0.9), "East depot": (0.9, 0.35), "South depot": (0.5, 0.05), "West depot": (0.1, 0.45)}
SHOPS = (
    *("Alderquay", "Brackenhythe", "Cobblemere", "Dunnowick", "Elverstow", "Foxhollin", "Gannetby", "Harrowmouth"),
    *("Inglethorne", "Juniper Cross", "Kestrelford", "Lindenhaugh", "Marlowick", "Nettlecombe Bay", "Osierbridge"),
    *("Pipitstead", "Quillhaven", "Rookhallow"),
)
TRUCK_KG = 3000


def produce() -> Sample:
    rng = random.Random(7)
    demand = _produce_demand(rng)
    weekly = {name: sum(row["demand"] for row in demand if row["product"] == name) / len(WEEKS) for name in PRODUCE}
    tables = {
        "Periods": [{"period": week} for week in WEEKS],
        "Products": rows_of("product weight spoilage_rate", *((name, *facts[:2]) for name, facts in PRODUCE.items())),
        "Offers": _produce_offers(rng, weekly),
        "Processing": _produce_processing(rng, weekly),
        **_produce_lanes(rng),
        **_produce_stock(),
        "Demand": demand,
        "Scenarios": [
            edit("Heatwave", "Demand", "Demand", "+15%", product="Strawberries"),
            edit("Heatwave", "Products", "Spoilage rate", "+50%"),
            edit("Port delays", "Offers", "Lead time", "2", supplier="Solvarra Imports"),
            edit("Dearer diesel", "Truck lanes", "Truck cost", "+20%"),
            edit("Dearer diesel", "Truck lanes", "LTL rate", "+20%"),
            edit("Dearer diesel", "Delivery lanes", "Delivery cost", "+20%"),
            edit("Hail at Larkwhistle", "Offers", "Capacity", "0", supplier="Larkwhistle Farms", period=WEEKS[3]),
        ],
    }
    about = (
        "A grocer buys eight kinds of fresh produce from seven growers, packs them at three packhouses and sends them "
        "through four depots to 18 shops, over six weeks. The cheap growers are late more often.",
        "It shows fuzzy demand, scores and holding costs, opening and safety stock, storage limits, lead times, "
        "minimum orders, order costs and scenarios.",
        "This case is synthetic. Every name and figure in it is invented.",
    )
    return Sample(build_case(tables, Settings(name="Fresh produce (synthetic)", currency="£", unit="crates")), about)


def _produce_demand(rng: random.Random) -> Rows:
    rows = []
    for shop in SHOPS:
        size = rng.uniform(0.6, 1.5)
        for product, (*_, crates, growth) in PRODUCE.items():
            for number, week in enumerate(WEEKS):
                likely = crates * size * (1 + growth * number) * rng.uniform(0.9, 1.1)
                figures = triple("demand", 0.8 * likely, likely, 1.25 * likely, 0)
                rows.append({"outlet": shop, "product": product, "period": week} | figures)
    return rows


def _produce_offers(rng: random.Random, weekly: dict[str, float]) -> Rows:
    """One row of terms for each grower and product, and one of prices for each week."""
    terms, prices = [], []
    for grower, (premium, on_time, acceptance, lead_time, minimum, order_cost, products) in GROWERS.items():
        for product in products:
            offer, price = {"supplier": grower, "product": product}, PRODUCE[product][2] * premium
            late, refused = (1 - on_time) * rng.uniform(0.8, 1.2), (1 - acceptance) * rng.uniform(0.8, 1.2)
            terms.append(
                offer
                | {"price": round(price, 2), "capacity": round(weekly[product] * rng.uniform(0.46, 0.7), -1)}
                | triple("on_time", 1 - 1.5 * late, 1 - late, 1 - 0.6 * late, 3)
                | triple("acceptance", 1 - 1.4 * refused, 1 - refused, 1 - 0.7 * refused, 3)
                | {"lead_time": lead_time, "minimum_order": minimum, "order_cost": order_cost}
            )
            prices += [
                offer | {"period": week, "price": round(price * rng.uniform(0.94, 1.06), 2)} for week in WEEKS[1:]
            ]
    return terms + prices


def _produce_processing(rng: random.Random, weekly: dict[str, float]) -> Rows:
    return [
        {
            "processing_point": packhouse,
            "product": product,
            "receiving_capacity": round(weekly[product] * 0.6, -1),
            "sorting_capacity": round(weekly[product] * rng.uniform(0.44, 0.55), -1),
            "receiving_cost": 0.12,
            "sorting_cost": round(rng.uniform(0.45, 0.6), 2),
            "dispatch_cost": 0.15,
            "reject_rate": round(spoilage / 3, 3),
        }
        for packhouse in PACKHOUSES
        for product, (_, spoilage, *_) in PRODUCE.items()
    ]


def _produce_lanes(rng: random.Random) -> dict[str, Rows]:
    """Every packhouse reaches every depot, and each shop is served by its two nearest depots."""
    trucks, deliveries = [], []
    for packhouse, origin in PACKHOUSES.items():
        for depot, end in DEPOTS.items():
            cost = round(110 + 240 * math.dist(origin, end), -1)
            rate = round(cost / TRUCK_KG * rng.uniform(1.3, 1.6), 3)
            trucks.append((packhouse, depot, cost, TRUCK_KG, rate))
    for shop in SHOPS:
        site = rng.random(), rng.random()
        nearest = sorted((math.dist(site, place), depot) for depot, place in DEPOTS.items())[:2]
        deliveries += [(depot, shop, round(0.25 + 0.9 * distance, 2)) for distance, depot in nearest]
    return {
        "Truck lanes": rows_of("processing_point distribution_centre truck_cost truck_capacity ltl_rate", *trucks),
        "Delivery lanes": rows_of("distribution_centre outlet delivery_cost", *deliveries),
    }


def _produce_stock() -> dict[str, Rows]:
    centres, outlets = [], []
    for product, (_, _, price, crates, _) in PRODUCE.items():
        centres.append(
            {"product": product, "opening_stock": crates, "storage_capacity": 2 * crates}
            | triple("holding_cost", 0.008 * price, 0.01 * price, 0.015 * price, 2)
        )
        outlets.append(
            {"product": product, "holding_cost": round(0.025 * price, 2), "inspection_cost": 0.08}
            | {"opening_stock": crates // 5, "safety_stock": crates // 10, "storage_capacity": crates // 2}
        )
    return {"Centres": centres, "Outlets": outlets}
