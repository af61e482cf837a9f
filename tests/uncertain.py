"""Small cases with Uncertain demand."""

from engine.analysis.answers import solve
from engine.plan.ledger import Ledger
from tests.cases import days, lane, shop

S = dict(supplier="S", price=10)
RANGE = dict(demand_low=50, demand=100, demand_high=150)
DEVIATION = 100 / 3.29
THREE_SHOPS = dict(
    offers=[S | dict(deliver_to="D", lead_time=1)],
    stock=[dict(site="D", product="Fish", quantity=480)],
    lanes=[lane(to=outlet) for outlet in "ABC"],
    demand=[RANGE | dict(outlet=outlet) for outlet in "ABC"],
)


def fish(life, **values):
    return [dict(product="Fish", shelf_life=life, **values)]


def random_shop(settings=None, **sheets):
    """For four days, a shop buys fish that keeps for three at 10 a kilo, and sells about 100 kg a day at 25."""
    usual = dict(
        periods=days(4),
        products=fish(3, selling_price=25),
        outlets=[dict(holding_cost=0.1)],
        demand=[RANGE | dict(outlet="O")],
    )
    return shop(dict(uncertain_demand="yes", unit="kg", solver="highs") | (settings or {}), **usual | sheets)


def books(settings=None, **sheets):
    """The ledger of the plan for `random_shop`."""
    case = random_shop(settings, **sheets)
    return Ledger(case.network, solve(case).plan)
