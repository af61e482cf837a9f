"""The next morning's search starts from the plan before, and changes no order for a gain within the gap."""

import pytest

from engine import read_case, roll, solve, write_workbook
from engine.solving.heuristics.carrying_over import periods_in_common
from tests.cases import days, shop
from tests.command import run, run_json


def week(second_price, demand=10, **settings):
    """Ten a day, for which the usual supplier asks 10."""
    offers = [
        dict(supplier=name, price=price, order_multiple=5) for name, price in (("Usual", 10), ("Other", second_price))
    ]
    sheets = dict(
        periods=days(7), offers=offers, demand=[dict(outlet="O", demand=demand)], outlets=[dict(holding_cost=1)]
    )
    return shop(dict(gap=0.01) | settings, **sheets)


def next_morning(second_price, **settings):
    """The case a day later, in which the other supplier has a new price or more is wanted, and the plan before."""
    case = week(second_price, **settings)
    return roll(case, solve(case).plan, extend=True).case, solve(week(11)).plan


def first_supplier(plan):
    return plan.orders.sort_values("period")["supplier"].iloc[0]


def test_only_a_plan_that_began_earlier_has_periods_in_common():
    case, plan = next_morning(11)
    assert (periods_in_common(case.network, plan), periods_in_common(week(11).network, plan)) == (6, 0)


def test_no_order_changes_for_a_gain_within_the_gap_and_the_answer_owns_up_to_it():
    case, before = next_morning(9.95)
    kept, afresh = solve(case, start=[before]), solve(case)
    assert (first_supplier(kept.plan), first_supplier(afresh.plan)) == ("Usual", "Other")
    assert (kept.status, afresh.status) == ("within_gap", "optimal")
    assert kept.plan.cost * (1 - kept.gap) <= afresh.plan.cost + 1e-6 < kept.plan.cost


@pytest.mark.parametrize(("price", "gap"), [(9, 0.01), (9.95, 0)])
def test_a_larger_gain_is_taken(price, gap):
    case, before = next_morning(price, gap=gap)
    assert solve(case, start=[before]).plan.cost == pytest.approx(70 * price)


def test_lots_that_no_longer_meet_the_demand_are_planned_again():
    more, before = next_morning(11, demand=20)
    assert solve(more, start=[before]).plan.cost == pytest.approx(1400)


def test_the_command_starts_from_the_workbook_that_was_rolled(tmp_path, saved):
    write_workbook(solve(week(11)), last := tmp_path / "last.xlsx")
    following = saved(next_morning(9.95)[0])
    assert run_json("solve", following, "--start", last)[1]["cost"] > solve(read_case(following)).plan.cost + 1
    assert run("solve", following, "--start", following)[0] == 2


def test_a_budget_that_needs_the_small_gain_gets_it():
    case, before = next_morning(9.95)
    assert solve(case.with_settings(method="budget", budget=697.0), start=[before]).plan.cost <= 697
