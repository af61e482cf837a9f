"""Small cases for tests, written as rows."""

from engine.case.build import build_case
from engine.case.settings import Settings


def chain_tables(**sheets):
    """One of everything, all free but the price of 10, and a demand of 100 in one period.

    A keyword replaces a sheet's rows: `truck_lanes=[...]` for 'Truck lanes'. A key left out of a row means All.
    """
    tables = {
        "products": [dict(product="Fish")],
        "offers": [dict(supplier="S", price=10)],
        "processing": [dict(processing_point="P")],
        "truck_lanes": [dict(processing_point="P", distribution_centre="D", ltl_rate=0)],
        "delivery_lanes": [dict(distribution_centre="D", outlet="O", delivery_cost=0)],
        "demand": [dict(outlet="O", demand=100)],
    } | sheets
    return {name.replace("_", " ").capitalize(): rows for name, rows in tables.items()}


def chain(settings=None, **sheets):
    """The case of `chain_tables`, solved for the exact cheapest plan unless `settings` says otherwise."""
    return build_case(chain_tables(**sheets), Settings(**{"method": "cheapest", "gap": 0} | (settings or {})))


def shop(settings=None, **sheets):
    """`chain` with no stage before the outlet O. Sheets with no rows are left out."""
    tables = chain_tables(**{"processing": [], "truck_lanes": [], "delivery_lanes": []} | sheets)
    given = {name: rows for name, rows in tables.items() if rows}
    return build_case(given, Settings(**{"method": "cheapest", "gap": 0} | (settings or {})))


def lane(origin="D", to="O", **values):
    return {"from": origin, "to": to} | values


def days(count, first=4):
    """Periods of January 2027, in which the 4th is a Monday."""
    return [dict(period=f"2027-01-{day:02}") for day in range(first, first + count)]


def periods(count):
    return [dict(period=str(number + 1)) for number in range(count)]


def two_suppliers(capacity=None, **settings):
    """`chain` with any mix of a cheap and a good supplier. With weight w on cost, the compromise costs 1200 − 200 w."""
    offers = [
        dict(supplier="Cheap", price=10, on_time=0.8, capacity=capacity),
        dict(supplier="Good", price=12, on_time=1.0, capacity=capacity),
    ]
    return chain({"method": "fgp", "max_suppliers": 2, "currency": "Rs"} | settings, offers=offers)
