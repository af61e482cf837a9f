"""Undo and Redo, on a workspace alone. Each `refresh` is a redraw, and ends a step."""

import pytest

from engine.case.rebuilding import rebuilt
from engine.weekly.book import OrderBook
from tests.cases import two_suppliers
from ui.workspace import Workspace


@pytest.fixture
def workspace():
    opened = Workspace(two_suppliers(name="Shop"))
    yield opened
    opened.leave()


@pytest.mark.slow
def test_one_action_is_one_step_and_what_was_sent_stays_sent(workspace):
    first = workspace.case
    assert workspace.live.wait(60)
    workspace.replace_case(rebuilt(first, {"Demand": [dict(outlet="O", demand=200)]}))
    workspace.keep("note", "mine")
    workspace.refresh()
    workspace.keep("order book", book := OrderBook())
    workspace.refresh()
    assert [step.what for step in workspace.steps.back] == ["the change to Demand"]

    workspace.undo()
    workspace.refresh()
    assert (workspace.case, workspace.kept("note", str), workspace.book) == (first, None, book)
    assert workspace.result.plan.cost == pytest.approx(1100)
    workspace.undo(forward=True)
    assert (workspace.case.network.total_demand, workspace.kept("note", str)) == (200, "mine")


def test_a_slider_that_is_moved_again_and_again_is_one_step(workspace):
    for change in ({"cost_tolerance": 5.0}, {"cost_tolerance": 6.0}, {"cost_weight": 0.1}, {"cost_weight": 0.2}):
        workspace.change(**change)
        workspace.refresh()
    workspace.undo()
    assert (workspace.case.settings.cost_weight, workspace.case.settings.cost_tolerance) == (0.5, 6)
    workspace.undo()
    assert workspace.case.settings.cost_tolerance == 5


@pytest.mark.slow
def test_where_nothing_is_saved_undo_returns_to_the_case_before(workspace):
    workspace.keep("order book", book := OrderBook())
    workspace.open_case(two_suppliers(name="Other", capacity=80))
    assert workspace.book is not book
    workspace.undo()
    assert (workspace.case.settings.name, workspace.book) == ("Shop", book)
