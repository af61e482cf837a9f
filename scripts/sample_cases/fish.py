"""The fish case: Tables 1 to 6 of Gandhi and Jha (2014), and the text around them."""

from dataclasses import replace

from engine.case.build import build_case
from engine.case.settings import Settings
from scripts.sample_cases.sample import Rows, Sample, edit, grid, rows_of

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
    capacities = grid("processing_point product capacity", FISH, {"PP 1": (320, 310, 300), "PP 2": (355, 275, 245)})
    handling = {"receiving_cost": 1, "sorting_cost": 2, "dispatch_cost": 2.5, "reject_rate": 0.02}
    trucks = grid(
        "processing_point distribution_centre truck_cost",
        ("DC 1", "DC 2", "DC 3"),
        {"PP 1": (2000, 2500, 2500), "PP 2": (2200, 2900, 2400)},
    )
    holding = rows_of("product holding_cost", *zip(FISH, (14, 8, 8), strict=True))
    return {
        "Periods": rows_of("period", ("1",), ("2",), ("3",)),
        "Products": rows_of("product weight spoilage_rate", *((name, 1, 0.03) for name in FISH)),
        "Offers": rows_of(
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
        "Delivery lanes": grid(
            "distribution_centre outlet delivery_cost",
            ("RO 1", "RO 2", "RO 3"),
            {"DC 1": (2, 2.2, 1.9), "DC 2": (2.2, 2.5, 2.1), "DC 3": (1.9, 1.8, 2)},
        ),
        "Outlets": [row | {"inspection_cost": 2} for row in holding],
        "Demand": grid(
            "outlet product demand", FISH, {"RO 1": (100, 160, 140), "RO 2": (110, 150, 135), "RO 3": (105, 170, 150)}
        ),
    }


FISH_SETTINGS = Settings(name="Fish case (Gandhi and Jha, 2014)", currency="Rs", unit="packets")


def fish() -> Sample:
    scenarios = [
        edit("Prices up 10%", "Offers", "Price", "+10%"),
        edit("Pomfret demand down 20%", "Demand", "Demand", "-20%", product="Pomfret"),
        edit("Supplier 1 out in period 2", "Offers", "Capacity", "0", supplier="Supplier 1", period="2"),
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
