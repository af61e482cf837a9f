"""A small shop and its sales, to replay."""

from datetime import timedelta

from tests.cases import days, shop
from tests.history.exports import MONDAY, csv

FISH = dict(product="Fish", shelf_life=1, selling_price=3, disposal_cost=0.1)


def fishmonger(settings=None, **sheets):
    """Fish costs 1, sells for 3 and keeps a day."""
    usual = dict(periods=days(7), products=[FISH], offers=[dict(supplier="S", price=1)])
    return shop({"uncertain_demand": "yes", "gap": 0.01, "currency": "£"} | (settings or {}), **usual | sheets)


def day(number):
    """Of the sales in `tests.history.exports`."""
    return str(MONDAY + timedelta(number))


def own(first, *quantities, supplier="S"):
    lines = (f"{supplier},Fish,{day(at)},{quantity}" for at, quantity in enumerate(quantities, first))
    return csv("Supplier,Product,Delivery date,Quantity", *lines, name="mine.csv")
