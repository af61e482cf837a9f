import pytest

from tests.cases import two_suppliers


@pytest.fixture
def board(dashboard):
    """Two suppliers of 30 each, for a demand of 100."""
    opened = dashboard(two_suppliers(capacity=30))
    opened.run()
    return opened


@pytest.mark.slow
def test_the_suggested_change_gives_a_plan_and_can_be_taken_back(board):
    original = board.workspace.case
    assert "demand is 100" in board.text
    board.click("Make these changes")
    assert board.workspace.result.plan.orders["quantity"].sum() == pytest.approx(100)
    assert "that Freshplan suggested" in board.text
    board.click("Back to my case")
    assert board.workspace.case is original
    assert "No plan exists" in board.text


@pytest.mark.slow
def test_the_plan_with_shortages_is_marked_on_every_page(board):
    board.click("Show the best plan with shortages")
    assert board.workspace.result.plan.shortages["quantity"].sum() == pytest.approx(40, abs=0.02)
    for title in ("Overview", "Freight", "Data"):
        assert sum("plan with shortages" in alert.value for alert in board.go(title).warning) == 1


@pytest.mark.slow
def test_going_back_takes_back_the_remedy_alone_and_the_remedy_can_be_kept(board):
    board.click("Make these changes")
    board.app.slider(key="cost_weight").set_value(80)
    board.go("What if")
    board.click("Add scenario")
    board.type_in("Offers", Price={1: "13"})
    board.click("Check and solve")
    board.click("Back to my case")
    case = board.workspace.case
    assert case.tables["Offers"][["price", "capacity"]].to_numpy().tolist() == [[10, 30], [13, 30]]
    assert (len(case.tables["Scenarios"]), case.settings.cost_weight) == (1, 0.8)
    board.click("Undo")
    board.click("Keep the changes")
    assert board.workspace.result.plan and "that Freshplan suggested" not in board.text
