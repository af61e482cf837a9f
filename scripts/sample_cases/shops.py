"""A week of a small chain of greengrocers with one depot. Every name and figure is invented."""

import random
from datetime import date, timedelta

from engine.case.build import build_case
from engine.case.schema import ALL, ALL_OUTLETS
from engine.case.settings import Settings
from scripts.sample_cases.sample import Rows, Sample, edit, rows_of, triple

MONDAY = date(2027, 6, 7)
DAYS = 7

BERRIES, LETTUCE, BREAD, BANANAS = "Strawberries", "Lettuce", "Sourdough", "Bananas"
TOMATOES, PEACHES, CUCUMBERS, MELONS = "Tomatoes", "Peaches", "Cucumbers", "Melons"
FRUIT_BOX = "Fruit box"
MARKET, GROWER, IMPORTER, BAKERY = "Eastgate Market", "Larkfield Farm", "Huerta del Sol", "Mill Lane Bakery"
DEPOT, HIGH_STREET, STATION, RIVERSIDE, VILLAGE = "Depot", "High Street", "Station Road", "Riverside", "Village"

PRODUCTS = {
    # unit, weight, shelf life, selling price, a day's sales in a shop of size 1, the depot's opening stock
    BERRIES: ("punnets", 0.4, 2, 3.0, 22, 0),
    LETTUCE: ("each", 0.4, 3, 1.2, 16, 0),
    BREAD: ("each", 0.8, 2, 4.2, 10, 0),
    BANANAS: ("kg", 1, 5, 1.6, 24, 150),
    TOMATOES: ("kg", 1, 6, 3.6, 14, 110),
    PEACHES: ("kg", 1, 4, 4.0, 10, 70),
    CUCUMBERS: ("each", 0.35, 6, 0.95, 15, 80),
    MELONS: ("each", 1.3, 7, 2.8, 6, 50),
}
SHOPS = {HIGH_STREET: 1.4, STATION: 1.0, RIVERSIDE: 0.8, VILLAGE: 0.5}
WEEK_PATTERN = (0.8, 0.85, 0.9, 1.0, 1.25, 1.5, 0.7)
SHUT = {STATION: ("Sun",), VILLAGE: ("Wed", "Sun")}

ABOUT = (
    "Four greengrocers share a depot, and plan a week in June day by day. The wholesale market delivers to the depot. "
    "So does a Spanish exporter, which is cheaper but less punctual, and prices by the box in euros. A farm brings "
    "strawberries and lettuce straight to the shops, and a bakery brings bread on a standing order.",
    "It shows closed days, free delivery above a value, trips at a fixed cost, whole crates, a transfer between two "
    "shops, a fruit box that is made up at the till, a booking, kilos beside pieces, and codes and addresses for the "
    "purchase orders. Demand is uncertain, and a lost sale costs its Selling price. The Gap is 1%, since proving "
    "more of a model of random demand takes long and gains little.",
    "This case is synthetic. Every name and figure in it is invented.",
)


def shops() -> Sample:
    tables = {
        "Periods": [{"period": _day(number)} for number in range(DAYS)],
        "Products": rows_of(
            "product unit weight shelf_life selling_price code",
            *((name, *figures[:4], f"P{101 + at}") for at, (name, figures) in enumerate(PRODUCTS.items())),
        ),
        **_buying(),
        **_moving(),
        **_selling(random.Random(7)),
        **_details(),
        "Scenarios": [
            edit("A dearer euro", "Supplier details", "Exchange rate", "+10%", supplier=IMPORTER),
            edit("Rain stops picking", "Offers", "Capacity", "0", supplier=GROWER, product=BERRIES),
            edit("Hot Saturday", "Demand", "Demand", "+25%", period=_day(5)),
        ],
    }
    settings = Settings(
        name="Four shops (synthetic)",
        company="Pippin & Daughters",
        currency="£",
        unit="each",
        max_suppliers=2,
        uncertain_demand="yes",
        gap=0.01,
    )
    return Sample(build_case(tables, settings), ABOUT)


def _day(number: int) -> str:
    return (MONDAY + timedelta(number)).isoformat()


def _buying() -> dict[str, Rows]:
    return {
        "Offers": rows_of(
            "supplier product deliver_to period price price_per lead_time on_time acceptance supplier_s_code",
            (MARKET, BERRIES, DEPOT, ALL, 1.95, None, None, 0.99, 0.97, None),
            (MARKET, BANANAS, DEPOT, ALL, 17.1, 18, None, 0.99, 0.99, None),
            (MARKET, TOMATOES, DEPOT, ALL, 2.2, None, None, 0.99, 0.99, None),
            (MARKET, PEACHES, DEPOT, ALL, 2.5, None, None, 0.99, 0.98, None),
            (MARKET, CUCUMBERS, DEPOT, ALL, 0.52, None, None, 0.99, 0.99, None),
            (MARKET, MELONS, DEPOT, ALL, 1.7, None, None, 0.99, 0.99, None),
            (IMPORTER, TOMATOES, DEPOT, "Wed, Fri", 11.4, 6, 2, 0.85, 0.96, "TOM-6"),
            (IMPORTER, PEACHES, DEPOT, "Wed, Fri", 8.8, 4, 2, 0.85, 0.94, "MEL-4"),
            (IMPORTER, MELONS, DEPOT, "Wed, Fri", 11.6, 8, 2, 0.85, 0.97, "GAL-8"),
            (GROWER, BERRIES, ALL_OUTLETS, "Tue, Thu, Sat", 1.6, None, 1, 0.94, 0.99, None),
            (GROWER, LETTUCE, ALL_OUTLETS, "Tue, Thu, Sat", 0.55, None, 1, 0.94, 0.99, None),
            (BAKERY, BREAD, ALL_OUTLETS, ALL, 2.4, None, 1, 0.98, 1.0, None),
        ),
        "Order terms": rows_of("supplier delivery_fee free_from", (IMPORTER, 45, 500)),
        "Standing orders": rows_of(
            "supplier product deliver_to period quantity",
            *((BAKERY, BREAD, shop, "Mon-Sat", loaves) for shop, loaves in zip(SHOPS, (10, 12, 8, 4), strict=True)),
        ),
        "Closed": rows_of(
            "name period",
            *((name, "Sun") for name in (MARKET, BAKERY, DEPOT)),
            *((shop, ", ".join(days)) for shop, days in SHUT.items()),
        ),
    }


def _moving() -> dict[str, Rows]:
    return {
        "Lanes": rows_of(
            "from to product period cost_per_unit trip_cost multiple",
            (DEPOT, HIGH_STREET, ALL, ALL, 0.02, None, None),
            (DEPOT, STATION, ALL, ALL, 0.02, None, None),
            (DEPOT, RIVERSIDE, ALL, "Mon, Wed, Fri", 0.02, 9, None),
            (DEPOT, VILLAGE, ALL, "Mon, Thu", 0.02, 16, None),
            (DEPOT, RIVERSIDE, BERRIES, "Mon, Wed, Fri", None, None, 10),
            (DEPOT, VILLAGE, CUCUMBERS, "Mon, Thu", None, None, 12),
            (HIGH_STREET, STATION, BREAD, ALL, 0.1, None, None),
            (STATION, HIGH_STREET, BREAD, ALL, 0.1, None, None),
        ),
        "Centres": [{"holding_cost": 0.01}],
        "Stock": rows_of(
            "site product quantity life_left",
            *((DEPOT, name, stock, life - 1) for name, (_, _, life, _, _, stock) in PRODUCTS.items() if stock),
            *((shop, LETTUCE, round(17 * size), 2) for shop, size in SHOPS.items()),
        ),
    }


def _selling(rng: random.Random) -> dict[str, Rows]:
    demand, sales = [], {name: figures[4] for name, figures in PRODUCTS.items()} | {FRUIT_BOX: 3}
    for shop, size in SHOPS.items():
        days = [day for day in range(DAYS) if f"{MONDAY + timedelta(day):%a}" not in SHUT.get(shop, ())]
        for product, usual in sales.items():
            for day in days:
                likely = usual * size * WEEK_PATTERN[day] * rng.uniform(0.9, 1.1)
                spread = round(0.25 * likely)
                figures = triple("demand", round(likely) - spread, likely, round(likely) + spread, 0)
                demand.append({"outlet": shop, "product": product, "period": _day(day)} | figures)
    return {
        "Demand": demand,
        "Outlets": [{"holding_cost": 0.03}],
        "Recipes": rows_of(
            "sold_as product quantity", (FRUIT_BOX, BANANAS, 1), (FRUIT_BOX, PEACHES, 0.5), (FRUIT_BOX, MELONS, 1)
        ),
        "Bookings": rows_of("outlet product period quantity", (RIVERSIDE, BERRIES, _day(5), 80)),
    }


def _details() -> dict[str, Rows]:
    return {
        "Supplier details": rows_of(
            "supplier currency exchange_rate code address email",
            (MARKET, None, None, "S1", "Stand 14, Eastgate Market, Wexcombe", "orders@eastgate.example"),
            (IMPORTER, "EUR", 0.86, "S2", "Camino del Sol 8, Villaluz, Spain", "pedidos@huerta.example"),
            (GROWER, None, None, "S3", "Larkfield Farm, Little Wexcombe", "farm@larkfield.example"),
            (BAKERY, None, None, "S4", "2 Mill Lane, Wexcombe", "bread@mill-lane.example"),
        ),
        "Site details": rows_of(
            "site code address",
            (DEPOT, "D0", "Unit 5, Canal Wharf, Wexcombe"),
            (HIGH_STREET, "T1", "41 High Street, Wexcombe"),
            (STATION, "T2", "7 Station Road, Wexcombe"),
            (RIVERSIDE, "T3", "12 The Quay, Wexmouth"),
            (VILLAGE, "T4", "The Green, Little Wexcombe"),
        ),
    }
