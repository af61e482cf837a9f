"""Every page, in every state that a case can be in."""

import pytest

from engine.jobs.job import POOL, Job
from tests.cases import chain, two_suppliers
from tests.jobs.tasks import until, work_until_stopped
from ui import ROOT
from ui.samples import blank_case
from ui.shell import PAGES

pytestmark = pytest.mark.slow

PLAN_PAGES = ("Overview", "Trade-off", "Suppliers", "Freight", "Flows and stock")

PLANNED = {
    "one of everything": lambda: chain({"method": "fgp"}),
    "a new case": blank_case,
    "no demand": lambda: chain({"method": "fgp"}, demand=[dict(outlet="O", demand=0)]),
    "paper rules": lambda: two_suppliers(rules="paper"),
    "fuzzy demand": lambda: two_suppliers(method="maxmin", demand_tolerance=0.2),
    "one aim": lambda: two_suppliers(method="cheapest"),
}
UNPLANNED = {
    "No plan exists": lambda: two_suppliers(capacity=30),
    "Goals out of reach": lambda: two_suppliers(method="maxmin", cost_aspiration=10, cost_tolerance=20),
    "must be below": lambda: two_suppliers(cost_aspiration=1100, cost_tolerance=1050),
    "No plan found in time": lambda: two_suppliers(time_limit=0),
}


def every_tab(board):
    """Draw each of the page's tabs, since only the open one runs."""
    for group in board.app.get("tab_container"):
        key = group.proto.id.rpartition("-None")[0] or group.proto.id.split("-", 2)[-1]
        for tab in group.children.values():
            board.app.session_state[key] = tab.label
            board.draw()


def test_the_navigation_lists_every_page_script():
    assert sorted(PAGES.values()) == sorted(["app.py", *(f"pages/{path.name}" for path in ROOT.glob("pages/*.py"))])


@pytest.mark.parametrize("name", PLANNED)
def test_every_page_and_tab_draws_an_unusual_plan(dashboard, name):
    board = dashboard(PLANNED[name]())
    board.run()
    assert board.workspace.result.plan
    for title in PAGES:
        assert not board.go(title).error
        every_tab(board)


@pytest.mark.parametrize("message", UNPLANNED)
def test_every_page_says_why_there_is_no_plan(dashboard, message):
    board = dashboard(UNPLANNED[message]())
    board.run()
    for title in PAGES:
        board.go(title)
        assert message in board.text or title not in (*PLAN_PAGES, "Data"), title
        every_tab(board)


def test_every_page_works_while_the_search_waits_and_after_it_is_stopped(dashboard):
    others = [Job(work_until_stopped) for _ in range(POOL.size)]
    until(lambda: all(job.began for job in others))
    board = dashboard(two_suppliers())
    try:
        for title in PAGES:
            board.go(title)
            assert "Waiting for a free solver" in board.text
            assert "Looking for a first plan" in board.text or title not in PLAN_PAGES
        board.go("Overview")
        board.click("Stop")
        assert "ended before it found a plan" in board.text
    finally:
        for job in others:
            job.cancel()
    board.click("Search on")
    assert board.cost == pytest.approx(1100)
