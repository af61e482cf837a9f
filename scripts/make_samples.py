"""Write the workbooks in sample_data/ from their figures: python -m scripts.make_samples"""

import math
import random
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from engine.case.build import build_case
from engine.case.case import Case
from engine.case.schema import ABOUT_SHEET
from engine.case.settings import Settings
from engine.reporting.case_workbook import add_case
from engine.reporting.workbook import TITLE, WRAPPED, Book, put, save, set_widths

FOLDER = Path(__file__).resolve().parents[1] / "sample_data"

Rows = list[dict[str, Any]]


@dataclass(frozen=True)
class Sample:
    case: Case
    about: tuple[str, ...]

    def workbook(self) -> bytes:
        book = Book()
        sheet = book.sheet(ABOUT_SHEET)
        sheet.sheet_view.showGridLines = False
        set_widths(sheet, [110])
        put(sheet, 1, 1, self.case.settings.name, TITLE)
        for row, paragraph in enumerate(self.about, 3):
            put(sheet, row, 1, paragraph, WRAPPED)
            sheet.row_dimensions[row].height = 15 * math.ceil(len(paragraph) / 110) + 8
        add_case(book, self.case)
        return book.to_bytes()


def samples() -> dict[str, Sample]:
    """Every sample, by file name."""
    return {"fish.xlsx": fish(), "fish_paper.xlsx": fish_as_published(), "produce.xlsx": produce()}


def _rows(fields: str, *rows: tuple[Any, ...]) -> Rows:
    return [dict(zip(fields.split(), row, strict=True)) for row in rows]


def _grid(fields: str, across: tuple[str, ...], table: dict[str, tuple[float, ...]]) -> Rows:
    """Rows from a two-way table. `fields` names the key down its side, the key across its top, and the value."""
    return _rows(fields, *((down, *cell) for down, line in table.items() for cell in zip(across, line, strict=True)))


def _scenario(name: str, sheet: str, column: str, change: str, **keys: str) -> dict[str, str]:
    return {"scenario": name, "sheet": sheet, "column": column, "change": change, **keys}


# The fish case: Tables 1 to 6 of Gandhi and Jha (2014), and the text around them.

FISH = ("Rohu", "Katle", "Pomfret")
FISH_SOURCE = (
    "The figures are from K. Gandhi and P. C. Jha, 'Fuzzy bi-objective optimization model for multi-echelon "
    "distribution network', Ratio Mathematica 26 (2014), 39-64, Tables 1 to 6."
)
FISH_ASSUMPTIONS = (
    "Assumed: Supplier 2's scores for Katle (acceptance 0.93, on-time 0.97) and Pomfret (0.95, 0.97), which are "
    "illegible in our copy of the paper. Inferred from its results: a packet weighs 1 kg, and 2% of what is "
    "received is rejected."
)


def _fish_tables() -> dict[str, Rows]:
    capacities = _grid("processing_point product capacity", FISH, {"PP 1": (320, 310, 300), "PP 2": (355, 275, 245)})
    handling = {"receiving_cost": 1, "sorting_cost": 2, "dispatch_cost": 2.5, "reject_rate": 0.02}
    trucks = _grid(
        "processing_point distribution_centre truck_cost",
        ("DC 1", "DC 2", "DC 3"),
        {"PP 1": (2000, 2500, 2500), "PP 2": (2200, 2900, 2400)},
    )
    holding = _rows("product holding_cost", *zip(FISH, (14, 8, 8), strict=True))
    return {
        "Periods": _rows("period", ("1",), ("2",), ("3",)),
        "Products": _rows("product weight spoilage_rate", *((name, 1, 0.03) for name in FISH)),
        "Offers": _rows(
            "supplier product price capacity on_time acceptance",
            ("Supplier 1", "Rohu", 134, 300, 0.98, 0.93),
            ("Supplier 1", "Katle", 90, 370, 0.98, 0.99),
            ("Supplier 1", "Pomfret", 190, 360, 0.98, 0.95),
            ("Supplier 2", "Rohu", 185, 380, 0.99, 0.95),
            ("Supplier 2", "Katle", 85, 390, 0.97, 0.93),
            ("Supplier 2", "Pomfret", 185, 380, 0.97, 0.95),
        ),
        "Processing": [
            dict.fromkeys(("receiving_capacity", "sorting_capacity", "dispatch_capacity"), row.pop("capacity"))
            | row
            | handling
            for row in capacities
        ],
        "Truck lanes": [lane | {"truck_capacity": 250, "ltl_rate": 9} for lane in trucks],
        "Centres": holding,
        "Delivery lanes": _grid(
            "distribution_centre outlet delivery_cost",
            ("RO 1", "RO 2", "RO 3"),
            {"DC 1": (2, 2.2, 1.9), "DC 2": (2.2, 2.5, 2.1), "DC 3": (1.9, 1.8, 2)},
        ),
        "Outlets": [row | {"inspection_cost": 2} for row in holding],
        "Demand": _grid(
            "outlet product demand", FISH, {"RO 1": (100, 160, 140), "RO 2": (110, 150, 135), "RO 3": (105, 170, 150)}
        ),
    }


FISH_SETTINGS = Settings(name="Fish case (Gandhi and Jha, 2014)", currency="Rs", unit="packets")


def fish() -> Sample:
    scenarios = [
        _scenario("Prices up 10%", "Offers", "Price", "+10%"),
        _scenario("Pomfret demand down 20%", "Demand", "Demand", "-20%", product="Pomfret"),
        _scenario("Supplier 1 out in period 2", "Offers", "Capacity", "0", supplier="Supplier 1", period="2"),
    ]
    summary = (
        "Three kinds of fish go from two suppliers, through two processing points and three distribution centres, "
        "to three outlets, over three periods. The rules are standard and the goal levels automatic."
    )
    about = (summary, FISH_SOURCE, f"{FISH_ASSUMPTIONS} The scenarios are invented.")
    return Sample(build_case(_fish_tables() | {"Scenarios": scenarios}, FISH_SETTINGS), about)


def fish_as_published() -> Sample:
    settings = replace(
        FISH_SETTINGS,
        name="Fish case as published (Gandhi and Jha, 2014)",
        rules="paper",
        cost_aspiration=950_000,
        cost_tolerance=1_220_000,
        performance_aspiration=39,
        performance_tolerance=30,
    )
    summary = (
        "The fish case under the paper's printed equations and its goal levels, for checking the publication. "
        "These rules let the first period go unserved, so use standard rules for a plan to carry out."
    )
    return Sample(build_case(_fish_tables(), settings), (summary, FISH_SOURCE, FISH_ASSUMPTIONS))


# The produce case. Every name and figure is invented.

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
        "Products": _rows("product weight spoilage_rate", *((name, *facts[:2]) for name, facts in PRODUCE.items())),
        "Offers": _produce_offers(rng, weekly),
        "Processing": _produce_processing(rng, weekly),
        **_produce_lanes(rng),
        **_produce_stock(),
        "Demand": demand,
        "Scenarios": [
            _scenario("Heatwave", "Demand", "Demand", "+15%", product="Strawberries"),
            _scenario("Heatwave", "Products", "Spoilage rate", "+50%"),
            _scenario("Port delays", "Offers", "Lead time", "2", supplier="Solvarra Imports"),
            _scenario("Dearer diesel", "Truck lanes", "Truck cost", "+20%"),
            _scenario("Dearer diesel", "Truck lanes", "LTL rate", "+20%"),
            _scenario("Dearer diesel", "Delivery lanes", "Delivery cost", "+20%"),
            _scenario("Hail at Larkwhistle", "Offers", "Capacity", "0", supplier="Larkwhistle Farms", period=WEEKS[3]),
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


def _triple(field: str, low: float, likely: float, high: float, digits: int) -> dict[str, float]:
    values = (round(value, digits) for value in (low, likely, high))
    return dict(zip((f"{field}_low", field, f"{field}_high"), values, strict=True))


def _produce_demand(rng: random.Random) -> Rows:
    rows = []
    for shop in SHOPS:
        size = rng.uniform(0.6, 1.5)
        for product, (*_, crates, growth) in PRODUCE.items():
            for number, week in enumerate(WEEKS):
                likely = crates * size * (1 + growth * number) * rng.uniform(0.9, 1.1)
                triple = _triple("demand", 0.8 * likely, likely, 1.25 * likely, 0)
                rows.append({"outlet": shop, "product": product, "period": week} | triple)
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
                | _triple("on_time", 1 - 1.5 * late, 1 - late, 1 - 0.6 * late, 3)
                | _triple("acceptance", 1 - 1.4 * refused, 1 - refused, 1 - 0.7 * refused, 3)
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
        "Truck lanes": _rows("processing_point distribution_centre truck_cost truck_capacity ltl_rate", *trucks),
        "Delivery lanes": _rows("distribution_centre outlet delivery_cost", *deliveries),
    }


def _produce_stock() -> dict[str, Rows]:
    centres, outlets = [], []
    for product, (_, _, price, crates, _) in PRODUCE.items():
        centres.append(
            {"product": product, "opening_stock": crates, "storage_capacity": 2 * crates}
            | _triple("holding_cost", 0.008 * price, 0.01 * price, 0.015 * price, 2)
        )
        outlets.append(
            {"product": product, "holding_cost": round(0.025 * price, 2), "inspection_cost": 0.08}
            | {"opening_stock": crates // 5, "safety_stock": crates // 10, "storage_capacity": crates // 2}
        )
    return {"Centres": centres, "Outlets": outlets}


if __name__ == "__main__":
    for file_name, sample in samples().items():
        save(sample.workbook(), FOLDER / file_name)
