from dataclasses import replace

import pytest

from engine.solving.results.bounds import Bounds, CostBound
from engine.solving.results.findings import Findings
from tests.cases import two_suppliers

pytestmark = pytest.mark.slow


@pytest.fixture
def board(dashboard):
    opened = dashboard(two_suppliers())
    opened.run()
    return opened


def test_the_slider_moves_the_plan_but_not_the_automatic_levels(board):
    placeholders = [field.placeholder for field in board.app.sidebar.text_input]
    board.app.slider(key="cost_weight").set_value(83)
    app = board.run()
    assert app.metric[0].value.replace("\\", "") == "Rs 1,034"
    assert [field.placeholder for field in app.sidebar.text_input] == placeholders
    assert placeholders[:2] == ["Automatic: Rs 1,000", "Automatic: Rs 1,200"]
    assert placeholders[2:] == ["Automatic: 100.00%", "Automatic: 90.00%"]


def test_levels_that_move_say_so_until_the_next_setting(board):
    live = board.workspace.live
    live.former_reach = replace(board.workspace.result.reach, lowest_cost=1150.0)
    board.draw()
    assert "moved the automatic cost aim from Rs 1,150 to Rs 1,000." in board.text
    board.app.slider(key="cost_weight").set_value(83)
    board.run()
    assert "moved the automatic" not in board.text


def test_a_move_of_the_levels_just_before_a_slider_move_is_not_lost(board):
    shown = board.workspace.findings
    board.workspace.findings = replace(shown, reach=replace(shown.reach, lowest_cost=1150.0))
    board.app.slider(key="cost_weight").set_value(83)
    board.run()
    assert "moved the automatic cost aim from Rs 1,150 to Rs 1,000." in board.text


def test_the_range_of_plans_is_that_of_the_plans_held_even_if_the_levels_lag(board):
    known = board.workspace.live.knowledge
    known.findings = replace(known.findings, reach=replace(known.findings.reach, lowest_cost=1001.0))
    assert board.draw().text_input(key="cost_aspiration").placeholder == "Automatic: Rs 1,001"
    assert "Plans cost Rs 1,000 to Rs 1,200." in board.text


def test_an_unproven_plan_says_how_near_it_is_in_money_and_offers_to_search_on(board):
    known = board.workspace.live.knowledge
    known.findings = Findings(known.findings.plans, Bounds((CostBound(920.4),)), known.findings.reach)
    board.draw()
    assert "At most Rs 180 above the best possible." in board.text
    assert board.click("Search on").metric[3].value == "Proven optimal"


def test_a_typed_level_is_used_until_it_is_made_automatic_again(board):
    board.app.text_input(key="cost_tolerance").set_value("Rs 1,050")
    board.run()
    assert board.cost == pytest.approx(1040)  # (1050 − C) / 50 = (C − 1000) / 200
    assert board.click("Make all automatic").text_input(key="cost_tolerance").value == ""
    assert board.cost == pytest.approx(1100)


def test_performance_levels_are_typed_and_shown_as_percentages(board):
    board.app.text_input(key="performance_aspiration").set_value("95,0%")
    assert board.run().text_input(key="performance_aspiration").value == "95"
    assert board.workspace.case.settings.performance_aspiration == pytest.approx(1.9)
    assert board.cost == pytest.approx(1000 + 200 / 3)  # (1200 − C) / 200 = (C − 1000) / 100
    app = board.app.text_input(key="performance_aspiration").set_value("124.82").run()
    assert "from 0 to 100" in app.toast[0].value
    assert app.text_input(key="performance_aspiration").value == "95"


def test_levels_that_idle_the_slider_are_pointed_out_with_a_way_back(board):
    board.workspace.change(cost_aspiration=2000.0, cost_tolerance=3000.0)
    board.run()
    assert "the slider has nothing to trade" in board.text
    board.click("Use levels that work")
    assert "nothing to trade" not in board.text
    assert board.cost == pytest.approx(1100)


def test_the_controls_show_the_settings_of_a_newly_opened_case(board):
    board.workspace.open_case(two_suppliers(cost_weight=0.25, method="weighted", cost_tolerance=1150))
    app = board.run()
    assert app.slider(key="cost_weight").value == 25
    assert app.selectbox(key="method").value == "weighted"
    assert app.text_input(key="cost_tolerance").value == "1150"


def test_settings_survive_pages_that_end_early(dashboard):
    case = two_suppliers(capacity=30, cost_weight=0.7, method="weighted", cost_tolerance=1150)
    board = dashboard(case)
    board.run()
    for title in ("Overview", "Trade-off", "Suppliers", "Freight", "Overview", "Data"):
        board.go(title)
        board.draw()
    assert board.workspace.case.settings == case.settings


def test_a_share_above_the_lowest_cost_buys_the_best_suppliers_until_the_slider_moves(board):
    board.go("Trade-off").text_input(key="within").set_value("3")
    app = board.run()
    assert (board.cost, app.selectbox(key="method").value) == (pytest.approx(1030), "budget")
    app.slider(key="cost_weight").set_value(10)
    app = board.run()
    assert (board.cost, app.text_input(key="within").value) == (pytest.approx(1180), "")


def test_a_step_each_way_opens_the_neighbouring_plan(board):
    board.go("Trade-off")
    board.click("One step better")
    assert board.cost == pytest.approx(1100 + 200 / 14)
    board.click("One step cheaper")
    assert board.cost == pytest.approx(1100)


def test_a_budget_starts_at_the_plan_on_screen_and_one_too_low_can_be_dropped(board):
    board.app.selectbox(key="method").set_value("budget")
    assert board.run().text_input(key="budget").value == "1100"
    board.app.text_input(key="budget").set_value("900")
    board.run()
    assert "No plan costs Rs 900.00 or less" in board.text
    board.click("Drop the budget")
    assert board.cost == pytest.approx(1100)
