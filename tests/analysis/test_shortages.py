"""The best plan with shortages allowed: as little short as can be, marked as such, and costed in real money."""

import pytest

from engine.analysis.answers import solve
from engine.analysis.diagnosis import allow_shortages
from engine.problems import FreshplanError
from engine.reading import read_case
from engine.reporting.case_workbook import case_workbook
from engine.solving.control import Control
from tests.cases import chain

SCARCE = [dict(supplier="S", price=10, capacity=70)]


def short(result):
    return dict(zip(result.plan.shortages["site"], result.plan.shortages["quantity"], strict=True))


def test_the_plan_is_marked_and_its_cost_is_only_what_is_spent():
    result = solve(chain(dict(name="Coast"), offers=SCARCE), allow_shortages=True)
    assert (result.plan.cost, result.plan.cost_parts["shortage"], short(result)) == (700, 0, {"O": 30})
    assert result.plan.performance == pytest.approx(2 - 2 * 30 / 100)
    assert result.case.settings.name == "Coast (with shortages)"
    assert result.problems[0].severity == "warning"
    assert "with shortages: 30 units of Fish (30.0% of all demand) are not supplied" in result.problems[0].message


def test_the_last_unit_is_supplied_however_dear_it_is():
    trucks = [dict(processing_point="P", distribution_centre="D", truck_cost=1e7, truck_capacity=69)]
    result = solve(chain(offers=SCARCE, truck_lanes=trucks), allow_shortages=True)
    assert (result.plan.cost, short(result)) == (700 + 2e7, {"O": 30})


def test_the_outlet_that_is_dearest_to_serve_goes_short():
    lanes = [dict(distribution_centre="D", outlet=name, delivery_cost=cost) for name, cost in (("Far", 5), ("Near", 1))]
    case = chain(offers=SCARCE, delivery_lanes=lanes, demand=[dict(outlet="All", demand=50)])
    assert short(solve(case, allow_shortages=True)) == {"Far": 30}


def test_a_shortage_cost_of_the_managers_own_is_still_charged():
    result = solve(chain(offers=SCARCE, outlets=[dict(shortage_cost=25, shortage_limit=5)]), allow_shortages=True)
    assert (result.plan.cost_parts["shortage"], short(result)) == (25 * 30, {"O": 30})


def test_safety_stock_is_used_up_before_demand_goes_short():
    case = chain(offers=[SCARCE[0] | dict(capacity=110)], outlets=[dict(safety_stock=30)])
    result = solve(case, allow_shortages=True)
    assert (short(result), list(result.plan.stock["quantity"])) == ({}, [10])
    assert "some safety stock is not kept" in result.problems[0].message


def test_opening_stock_with_nowhere_to_go_is_written_off():
    result = solve(chain(outlets=[dict(opening_stock=140, storage_capacity=10)]), allow_shortages=True)
    assert result.status == "optimal"
    assert "30 units of opening stock are written off" in result.problems[0].message


def test_paper_rules_and_typed_levels_give_way_and_the_warning_says_so():
    settings = dict(rules="paper", method="maxmin", performance_aspiration=2, performance_tolerance=1.9)
    result = solve(chain(settings, offers=SCARCE), allow_shortages=True)
    assert (result.case.settings.rules, short(result)) == ("standard", {"O": 30})
    assert "so standard rules are used" in result.problems[0].message
    assert "so automatic ones are used" in result.problems[0].message


def test_a_case_with_a_plan_is_left_alone():
    case = chain()
    assert allow_shortages(case) is case


@pytest.mark.slow
def test_the_workbook_of_the_case_keeps_its_mark_and_gives_the_same_plan():
    result = solve(read_case([("short.xlsx", case_workbook(allow_shortages(chain(offers=SCARCE))))]))
    assert (result.case.settings.name, result.plan.cost, short(result)) == ("Case with shortages", 700, {"O": 30})


def test_running_out_of_time_is_said_plainly():
    with pytest.raises(FreshplanError, match="not found in the time allowed"):
        allow_shortages(chain(offers=SCARCE), Control().within(0))
