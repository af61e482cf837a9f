import pytest

from engine.analysis.what_if.scenarios import scenarios_of
from tests.weekly.test_any_network import grocer

pytestmark = pytest.mark.slow


def test_the_form_offers_the_sheets_and_the_sites_that_the_case_has(dashboard):
    page = dashboard(grocer())
    page.run()
    page.go("What if")

    def choose(label, option):
        next(box for box in page.app.selectbox if box.label == label).select(option)
        page.draw()

    page.app.session_state["event"] = "Something else"
    page.draw()
    sheets = page.app.selectbox("edit-sheet").options
    assert {"Lanes", "Recipes", "Standing orders"} <= set(sheets) and "Processing" not in sheets
    for sheet in reversed(sheets):
        choose("Sheet", sheet)
    choose("Sheet", "Offers")
    choose("Deliver to", "All outlets")
    page.click("Add scenario")
    assert [one.changes for one in scenarios_of(page.workspace.case)] == [("Price +10% for All outlets",)]
