"""A week of a small dairy wholesaler, with every term of a running business. Every name and figure is invented."""

import random
from datetime import date, timedelta

from engine.case.build import build_case
from engine.case.schema import ALL, TOGETHER
from engine.case.settings import Settings
from scripts.sample_cases.sample import Rows, Sample, edit, rows_of, triple

MONDAY = date(2027, 1, 11)
DAYS = 7

MILK, CREAM, YOGHURT, RICOTTA = "Whole milk 2 l", "Double cream 300 ml", "Yoghurt 500 g", "Ricotta 250 g"
FARM, COOP, CREAMERY = "Ashcombe Farm", "Three Rivers Co-op", "Brindlewick Creamery"
DOCK, TOWN, COAST = "Millbeck dock", "Town depot", "Coast depot"

ROUNDS = {FARM: ("Tue", "Thu", "Sat"), COOP: ("Thu",), CREAMERY: ("Tue", "Thu")}

DAILY_SALES = {MILK: 85, CREAM: 22, YOGHURT: 36, RICOTTA: 11}
WEEK_PATTERN = (0.85, 0.85, 0.9, 1.0, 1.25, 1.4, 0.75)
SHOPS = {
    # depot, delivery cost, size, the weekdays on which it is shut (0 is Monday)
    "High Street": (TOWN, 0.03, 1.3, ()),
    "Station Road": (TOWN, 0.04, 0.9, (6,)),
    "Covered Market": (TOWN, 0.05, 0.7, (0, 1, 6)),
    "Harbourside": (COAST, 0.04, 1.0, ()),
    "Gullhaven": (COAST, 0.07, 0.5, (6,)),
}

ABOUT = (
    "A small wholesaler buys milk, cream, yoghurt and ricotta from three suppliers, and sends them through two depots "
    "to five shops, day by day for a week. The co-op and the creamery are cheap, but often late, and come only once "
    "or twice a week. The farm is dear and dependable, and comes every other day.",
    "It shows shelf life, stock with Use by dates, open orders, transit times, price breaks of both kinds, delivery "
    "fees, minimum order values, contracts, a van beside the lorry, and cold rooms that the products share. Volume "
    "and Space are in roll cages. Some of the ricotta in stock cannot be sold in time.",
    "This case is synthetic. Every name and figure in it is invented.",
)


def dairy() -> Sample:
    tables = {
        "Periods": [{"period": _day(number)} for number in range(DAYS)],
        "Products": rows_of(
            "product weight shelf_life disposal_cost volume",
            (MILK, 2.1, 6, 0.12, 0.0125),
            (CREAM, 0.33, 8, 0.04, 0.002),
            (YOGHURT, 0.55, 12, 0.05, 0.003),
            (RICOTTA, 0.28, 4, 0.04, 0.002),
        ),
        **_buying(),
        **_freight(),
        **_stores(),
        **_under_way(),
        "Demand": _demand(random.Random(11)),
        "Scenarios": [
            edit("The co-op lets us down", "Offers", "Capacity", "0", supplier=COOP),
            edit("Busy Saturday", "Demand", "Demand", "+25%", period=_day(5)),
            edit("No van", "Vehicles", "Trucks available", "0", vehicle="Van"),
            edit("Half the town cold room is out", "Space", "Space", "-50%", site=TOWN),
        ],
    }
    settings = Settings(name="Dairy week (synthetic)", currency="£", max_suppliers=2, acceptance_losses="yes")
    return Sample(build_case(tables, settings), ABOUT)


def _day(number: int) -> str:
    return (MONDAY + timedelta(number)).isoformat()


def _buying() -> dict[str, Rows]:
    offers = rows_of(
        "supplier product price capacity on_time acceptance lead_time shelf_life",
        (FARM, MILK, 1.29, 700, 0.99, 0.995, 1, None),
        (FARM, CREAM, 1.12, 250, 0.99, 0.995, 1, None),
        (FARM, YOGHURT, 1.05, 400, 0.99, 0.995, 1, None),
        (COOP, MILK, 1.02, 1100, 0.8, 0.97, 2, 5),
        (CREAMERY, CREAM, 0.94, None, 0.9, 0.98, 1, 6),
        (CREAMERY, YOGHURT, 0.86, None, 0.9, 0.98, 1, None),
        (CREAMERY, RICOTTA, 1.45, 200, 0.95, 0.98, 1, None),
    )
    return {
        "Offers": [offer | {"period": weekday} for offer in offers for weekday in ROUNDS[offer["supplier"]]],
        "Processing": rows_of(
            "processing_point product receiving_capacity receiving_cost dispatch_cost reject_rate",
            (DOCK, ALL, 1400, 0.01, 0.01, None),
            (DOCK, MILK, None, None, None, 0.005),
        ),
        "Order terms": rows_of("supplier delivery_fee minimum_order_value", (COOP, 25, 600), (CREAMERY, 18, 150)),
        "Price breaks": rows_of(
            "supplier product from_quantity price discount applies_to",
            (COOP, MILK, 800, None, 0.04, "all units"),
            (FARM, MILK, 450, 1.41, None, "extra units"),
        ),
        "Contracts": [
            _contract(FARM, MILK, TOGETHER, minimum_quantity=700),
            _contract(FARM, TOGETHER, ALL, maximum_quantity=1100),
            _contract(FARM, CREAM, TOGETHER, minimum_share=0.1),
            _contract(COOP, MILK, TOGETHER, maximum_share=0.6),
            _contract(TOGETHER, TOGETHER, ALL, maximum_spend=2200),
        ],
    }


def _contract(supplier: str, product: str, period: str, **limit: float) -> dict[str, object]:
    return {"supplier": supplier, "product": product, "processing_point": TOGETHER, "period": period, **limit}


def _freight() -> dict[str, Rows]:
    return {
        "Truck lanes": rows_of(
            "processing_point distribution_centre period truck_cost truck_capacity truck_volume trucks_available "
            "ltl_rate transit_time",
            (DOCK, TOWN, ALL, None, None, None, None, 0.08, 0),
            (DOCK, TOWN, "Thu", 70, 2200, 14, 1, None, None),
            (DOCK, COAST, ALL, None, None, None, None, 0.09, 1),
        ),
        "Vehicles": rows_of(
            "processing_point distribution_centre vehicle period truck_cost truck_capacity truck_volume "
            "trucks_available",
            *((DOCK, TOWN, "Van", weekday, 38, 900, 5, 1) for weekday in ("Mon", "Tue", "Thu")),
        ),
        "Delivery lanes": [
            *rows_of(
                "distribution_centre outlet delivery_cost",
                *((depot, shop, cost) for shop, (depot, cost, *_) in SHOPS.items()),
            ),
            {"distribution_centre": TOWN, "outlet": "Harbourside", "delivery_cost": 0.24, "transit_time": 1},
        ],
    }


def _stores() -> dict[str, Rows]:
    return {
        "Centres": [{"holding_cost": 0.006}],
        "Outlets": rows_of(
            "product holding_cost minimum_life shortage_cost",
            (ALL, 0.015, 2, 3.0),
            (YOGHURT, None, 4, None),
            (RICOTTA, None, None, 4.0),
        ),
        "Space": rows_of("site site_type space", (TOWN, None, 8), (COAST, None, 5), (ALL, "outlet", 1.2)),
    }


def _under_way() -> dict[str, Rows]:
    return {
        "Stock": rows_of(
            "site product quantity arrives use_by",
            (TOWN, MILK, 120, None, _day(2)),
            (TOWN, CREAM, 70, None, _day(4)),
            (TOWN, YOGHURT, 90, None, _day(7)),
            (TOWN, RICOTTA, 75, None, _day(1)),
            (COAST, MILK, 130, None, _day(3)),
            (COAST, CREAM, 65, None, _day(5)),
            (COAST, YOGHURT, 60, None, _day(6)),
            (COAST, RICOTTA, 45, None, _day(3)),
            (COAST, MILK, 80, _day(1), _day(4)),
            ("High Street", MILK, 30, None, _day(1)),
        ),
        "Open orders": rows_of(
            "supplier product processing_point period quantity life_left",
            (COOP, MILK, DOCK, _day(0), 480, 4),
            (COOP, YOGHURT, DOCK, _day(0), 240, None),
        ),
    }


def _demand(rng: random.Random) -> Rows:
    rows = []
    for shop, (*_, size, shut) in SHOPS.items():
        for product, usual in DAILY_SALES.items():
            for number in (number for number in range(DAYS) if number % 7 not in shut):
                likely = usual * size * WEEK_PATTERN[number % 7] * rng.uniform(0.9, 1.1)
                figures = triple("demand", 0.8 * likely, likely, 1.25 * likely, 0)
                rows.append({"outlet": shop, "product": product, "period": _day(number)} | figures)
    return rows
