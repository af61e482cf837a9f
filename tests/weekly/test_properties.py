"""On seeded random cases: FRESHPLAN_SEEDS=0:200 pytest tests/weekly/test_properties.py runs more."""

import pytest

from engine import Control, purchase_orders, roll, solve
from engine.weekly.own_orders import plan_for, read_orders
from tests.properties.network_cases import network_input
from tests.properties.random_cases import as_case, random_input, seeds
from tests.properties.trade_cases import trade_input

pytestmark = pytest.mark.slow


def cheapest(tables, settings):
    case = as_case(tables, settings, method="cheapest")
    result = solve(case)
    if result.status == "infeasible":
        pytest.skip("This seed has no plan.")
    assert result.status == "optimal"
    return case, result.plan


def priced(case, orders):
    result = plan_for(case, read_orders(orders, case)[0], Control())
    assert result.status == "optimal", [str(problem) for problem in result.problems]
    return result.plan


def without_shares(tables):
    """The exception: a share is of what is still to be ordered, so it no longer means the same."""
    blank = {"minimum_share": None, "maximum_share": None}
    return tables | {"Contracts": [row | blank for row in tables.get("Contracts", [])]}


@pytest.mark.parametrize("seed", seeds(6))
@pytest.mark.parametrize("generate", [trade_input, network_input])
def test_the_rest_of_a_rolled_plan_is_feasible_at_its_remaining_cost(generate, seed):
    tables, settings = generate(seed)
    case, plan = cheapest(without_shares(tables), settings)
    periods = case.names["period"]
    if len(periods) == 1:
        pytest.skip("Nothing would be left.")
    passed = 1 + seed % (len(periods) - 1)
    rolled = roll(case, plan, passed)
    lines = purchase_orders(case, plan).lines
    rest = lines[lines["order_period"].isin(periods[passed:])]
    rest = rest[["supplier", "product", "processing_point", "period"]].assign(quantity=rest["planned"])
    assert priced(rolled.case, rest).cost == pytest.approx(plan.cost - rolled.spent, abs=1e-6 * plan.cost)


@pytest.mark.parametrize("seed", seeds(6))
def test_any_network_keeps_its_names_when_the_whole_plan_is_rolled(seed):
    case, plan = cheapest(*network_input(seed))
    rolled = roll(case, plan, len(case.names["period"]), extend=True, repeat_demand=True).case
    assert [key for key in case.names if set(rolled.names[key]) != set(case.names[key])] in ([], ["period"])


@pytest.mark.parametrize("seed", seeds(5))
def test_a_plans_own_orders_give_its_cost(seed):
    case, plan = cheapest(*(random_input if seed % 4 == 3 else trade_input)(seed))
    assert priced(case, plan.orders).cost == pytest.approx(plan.cost, rel=1e-6)
