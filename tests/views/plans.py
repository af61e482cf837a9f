"""Solved cases for the tests of views, workbooks and pages."""

from functools import cache

from engine.analysis.answers import solve
from engine.reading import read_case
from scripts.make_samples import FOLDER
from tests.cases import chain, periods


@cache
def fish(file="fish.xlsx", **settings):
    return solve(read_case(FOLDER / file).with_settings(**settings))


def solved(settings=None, **sheets):
    """The network and the cheapest plan of a `chain`."""
    result = solve(chain(settings, **sheets))
    return result.case.network, result.plan


@cache
def every_option(**settings):
    """Synthetic. Its plans have stock, spoilage, rejects, a shortage, a lead time and all three freight modes."""
    demand = {("O1", "Cod"): (90, 140, 60), ("O2", "Cod"): (50, 20, 190), ("O2", "Eel"): (30, 0, 45)}
    case = chain(
        {"max_suppliers": 2, "currency": "$", "solver": "highs"} | settings,
        periods=periods(3),
        products=[
            dict(product="Cod", weight=2, spoilage_rate=0.05),
            dict(product="Eel", weight=0.5, spoilage_rate=0.1),
            dict(product="Unsold", spoilage_rate=0.02),
        ],
        offers=[
            dict(supplier="Near", price=12, capacity=160, on_time=0.98, acceptance=0.96, order_multiple=10),
            dict(supplier="Far", product="Cod", price=9, capacity=90, on_time=0.8, on_time_low=0.7, lead_time=1)
            | dict(minimum_order=40, order_cost=25),
        ],
        processing=[
            dict(processing_point="P1", receiving_capacity=170, receiving_cost=0.5, sorting_cost=1, reject_rate=0.04),
            dict(processing_point="P2", dispatch_capacity=110, dispatch_cost=0.7),
            dict(processing_point="P2", product="Eel", opening_stock=8),
        ],
        truck_lanes=[
            dict(processing_point="P1", distribution_centre="D1", truck_cost=90, truck_capacity=150, ltl_rate=1),
            dict(processing_point="P2", distribution_centre="D1", truck_cost=70, truck_capacity=120),
            dict(processing_point="P2", distribution_centre="D2", ltl_rate=0.4, ltl_limit=100),
        ],
        centres=[dict(holding_cost=0.3, holding_cost_high=0.5, opening_stock=5, storage_capacity=60)],
        delivery_lanes=[
            dict(distribution_centre="D1", outlet="All", delivery_cost=1.5),
            dict(distribution_centre="D2", outlet="O2", delivery_cost=0.5),
        ],
        outlets=[
            dict(holding_cost=0.6, inspection_cost=0.2),
            dict(product="Cod", opening_stock=12, safety_stock=4, storage_capacity=25, shortage_cost=40),
            dict(outlet="O1", product="Cod", period="3", shortage_cost=12),
        ],
        demand=[
            dict(outlet=outlet, product=product, period=str(period), demand=amount, demand_high=1.2 * amount)
            for (outlet, product), amounts in demand.items()
            for period, amount in enumerate(amounts, 1)
        ],
    )
    return solve(case)
