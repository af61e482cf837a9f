"""The Data page: what it shows of an upload, and the ways to put a misreading right."""

from datetime import datetime

import pandas as pd
import pytest

from engine.analysis.answers import solve
from engine.case.schema import SHEETS
from engine.reading import Choices, read_case
from engine.reporting.solution import solution_workbook
from tests.cases import two_suppliers
from tests.reading.books import upload, values
from ui import edits
from ui.data import editor, uploads
from ui.samples import blank_case

pytestmark = pytest.mark.slow

SALES = [
    ["Store", "Item", "Sales date", "Qty"],
    ["RO 1", "Rohu", datetime(2026, 1, 5), 5],
    ["RO 1", "Rohu", datetime(2026, 1, 5), 7],
    ["RO 2", "Katle", datetime(2026, 1, 6), 1200],
    ["RO 2", "Katle", datetime(2026, 1, 8), 30],
]


def press(page, label):
    next(button for button in page.app.button if label in button.label).click()
    return page.draw()


def test_an_export_is_added_up_given_its_meanings_and_its_gaps_filled(dashboard):
    page = dashboard(two_suppliers())
    source = upload(Demand=SALES, Offers=[["Vendor", "Price", "Pack size"], ["Asha", 10, 12]])
    uploads.take(page.workspace, source, Choices())
    page.draw()
    page.go("Data")
    assert "case.xlsx has errors" in page.text.replace("\u2060", "")

    press(page, "Add up the repeated Demand rows")
    assert "3 periods: Mon 5 Jan, Tue 6 Jan, Thu 8 Jan." in page.text
    assert page.app.dataframe[0].value["Demand"].tolist() == [12, 1230]

    page.workspace.change(cost_weight=0.8)
    next(box for box in page.app.selectbox if "Pack size" in box.label).select("Order multiple")
    press(page, "Read it again")
    press(page, "Fill in the 1 missing period")
    case = read_case([("clean.xlsx", editor.workbook_with_edits(page.workspace)())])
    assert len(case.names["period"]) == 4 and case.settings.cost_weight == 0.8
    assert set(values(case, "Offers", "order_multiple").values()) == {12}
    assert not case.warnings and not page.app.warning


def test_the_editor_lists_the_tables_in_use_and_downloads_edits_that_are_not_yet_solved(dashboard):
    page = dashboard(read_case(upload()))
    page.draw()
    page.app.session_state["data"] = "Tables"
    page.go("Data")
    (tables,) = [box for box in page.app.selectbox if box.label == "Table"]
    assert "Demand" in tables.options and "Contracts" not in tables.options

    content = editor.workbook_with_edits(page.workspace)
    page.type_in("Demand", Demand={0: "7", 1: "8,0"})
    assert read_case([("edited.xlsx", content())]).tables["Demand"]["demand"].tolist() == [7, 8]
    assert page.workspace.case.tables["Demand"]["demand"].tolist() == [100, 150]

    page.app.session_state["data"] = "Tables"
    next(button for button in page.app.button if "Contracts" in button.label).click()
    page.app.session_state["data"] = "Tables"
    page.draw()
    assert "'Together' their sum" in page.text and list(page.workspace.edits) == ["Demand"]


def test_a_new_case_is_three_tables_that_take_dates_and_further_facts(dashboard):
    page = dashboard(blank_case())
    page.app.session_state["data"] = "Tables"
    page.go("Data")
    (tables,) = [box for box in page.app.selectbox if box.label == "Table"]
    assert tables.options == ["Products", "Offers", "Demand"]
    assert any("closed on some days" in button.label for button in page.app.button)

    days = ["2027-03-05", "2027-03-06", "2027-03-07"]
    typed = {
        "Demand": pd.DataFrame({"Outlet": "Shop", "Product": "Product 1", "Period": days, "Demand": "10"}),
        "Closed": pd.DataFrame({"Name": ["Shop"], "Period": ["Sun"]}),
    }
    page.workspace.edit({name: edits.as_text(SHEETS[name], rows) for name, rows in typed.items()})
    page.type_in("Offers", Deliver_to={0: "Shop"}, Price_per={0: "2"})
    page.workspace.take_edits()
    page.run()
    assert page.cost == pytest.approx(10)


def test_a_solution_workbook_opens_on_its_own_plan(dashboard):
    result = solve(two_suppliers(method="best"))
    page = dashboard(read_case(upload()))
    uploads.take(page.workspace, [("plan.xlsx", solution_workbook(result))], Choices())
    page.workspace.refresh()
    assert page.cost == pytest.approx(result.plan.cost) and not page.workspace.is_busy


def test_a_row_that_was_left_out_is_told_beside_the_orders_until_it_is_dismissed(dashboard):
    stock = [["Site", "Product", "Quantity"], ["DC 1", "Rohu", 5], ["Shed", "Rohu", 1]]
    page, told = dashboard(read_case(upload(Stock=stock))), "The row 'Shed, Rohu, 1' is left out"
    page.type_in("Stock", Quantity={0: "6"})
    page.click("Check and solve")
    page.go("Orders")
    assert told in page.text
    page.click("I have dealt with this")
    assert told not in page.text and not page.workspace.case.left_out
