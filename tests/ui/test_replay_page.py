"""The History page's replay, with the manager's own orders."""

import pytest

from engine.history.sales import read_sales
from tests.history.exports import sales
from tests.playback.shops import fishmonger, own

pytestmark = pytest.mark.slow


def test_a_loss_is_plain_and_bad_orders_are_refused_with_their_place(dashboard):
    page = dashboard(fishmonger())
    page.workspace.keep("sales history", read_sales(sales(Fish=[*[10] * 15, 30])))
    page.go("History")

    def draw():
        page.app.session_state["history tabs"] = "Replay"
        return page.draw()

    def replayed(orders):
        page.workspace.keep("replay orders", orders)
        draw().button(key="run-replay").click()
        draw()
        assert page.workspace.jobs["replay"].wait(120)
        draw()
        return page.text

    assert "less than your own orders" in replayed(own(15, 30))
    assert "A2**&ensp;The case has no supplier 'T'" in replayed(own(15, 30, supplier="T"))
