import pytest

from tests.cases import two_suppliers


@pytest.fixture
def board(dashboard):
    """Two suppliers of 30 each, for a demand of 100."""
    opened = dashboard(two_suppliers(capacity=30))
    opened.run()
    return opened


def test_the_suggested_change_gives_a_plan_and_can_be_taken_back(board):
    original = board.workspace.case
    assert "demand is 100" in board.text
    board.click("Make these changes")
    assert board.workspace.result.plan.orders["quantity"].sum() == pytest.approx(100)
    assert "that Freshplan suggested" in board.text
    board.click("Back to my case")
    assert board.workspace.case is original
    assert "No plan exists" in board.text


def test_the_plan_with_shortages_is_marked_on_every_page(board):
    board.click("Show the best plan with shortages")
    assert board.workspace.result.plan.shortages["quantity"].sum() == pytest.approx(40, abs=0.02)
    for title in ("Overview", "Freight", "Data"):
        assert sum("plan with shortages" in alert.value for alert in board.go(title).warning) == 1
