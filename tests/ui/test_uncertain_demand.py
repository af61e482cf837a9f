"""The offer of Uncertain demand, its controls, and the pages with it on."""

import pytest

from tests.views.test_expectation import SCARCE, grocer


def labels(widgets):
    return [widget.label for widget in widgets]


@pytest.mark.slow
def test_one_click_turns_it_on_and_the_pages_follow(dashboard):
    tab = dashboard(grocer({"uncertain_demand": "no", "caution": 0.5, "method": "maxmin"}))
    app = tab.run()
    assert labels(app.metric)[:2] == ["Sales", "Margin"] and "Demand that may be left out (%)" in labels(app.text_input)
    app = tab.click("Plan for uncertain demand")
    assert labels(app.metric)[:4] == ["Expected sales", "Expected margin", "Expected demand met", "Expected waste"]
    assert "Service level (%)" in labels(app.text_input) and "Plan for uncertain demand" not in labels(app.button)
    assert "Demand that may be left out (%)" not in labels(app.text_input) and not app.warning

    app.text_input(key="order_days").set_value("Mon, Thu")
    tab.run()
    assert "planned again, from Thu 7 Jan on" in tab.text
    assert "Why these quantities" in labels(tab.go("Orders").tabs) and not app.warning
    assert labels(tab.go("What if").tabs)[-1] == "Buffers"

    tab.workspace.change(unit="each")  # Whole units make another network.
    tab.run()
    assert tab.workspace.result.plan


@pytest.mark.slow
def test_a_booking_that_cannot_be_met_is_warned_of_on_the_overview_and_with_the_orders(dashboard):
    tab = dashboard(grocer(bookings=[dict(outlet="O", product="Fish", period="2027-01-04", quantity=40)], **SCARCE))
    assert "cannot be met" in tab.run().warning[0].value
    assert "cannot be met" in tab.go("Orders").warning[0].value
