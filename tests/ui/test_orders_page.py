import pytest

from engine.case.rebuilding import rebuilt
from tests.cases import chain
from tests.weekly.plans import day, days, rows, shops, solved
from ui.data.renaming import rename

pytestmark = pytest.mark.slow


@pytest.fixture
def page(dashboard):
    case, _ = solved(
        {"currency": "£"},
        periods=days(3),
        products=[dict(product="Fish", shelf_life=1)],
        offers=[dict(supplier="*S*", price=10, lead_time=1)],
        demand=[dict(outlet="O", period=day(position), demand=20.5) for position in (1, 2)],
    )
    opened = dashboard(case)
    opened.run()
    opened.go("Orders")
    return opened


def test_the_orders_to_place_now_come_first(page):
    assert page.text.index("To place now, Mon 11 Jan") < page.text.index("To place later")
    assert "1 order, for £210.00" in page.text
    assert list(page.go("Today").dataframe[0].value["Quantity (units)"]) == [21]


def test_a_morning_from_the_draft_to_the_next_days_orders(page):
    page.go("Today")
    page.click("Mark as sent")
    assert "Sent, Mon 11 Jan" in page.text and not page.workspace.steps.back
    page.click("Plan Tue 12 Jan")
    assert page.workspace.case.names["period"] == (day(1), day(2), day(3))
    assert list(page.workspace.case.tables["Open orders"]["quantity"]) == [21]
    assert "To place now, Tue 12 Jan" in page.text

    page.go("Orders")
    (changes,) = (table.value for table in page.app.dataframe if "Change" in table.value)
    assert list(changes["Change"]) == ["New"]
    assert list(page.tab("orders", "Order book").dataframe[0].value["State"]) == ["Sent"]
    page.go("Today")
    page.click("Go back and correct them")
    assert "Sent, Mon 11 Jan" in page.text


def test_what_was_sent_outlasts_an_older_copy_of_the_case_and_a_change_of_mind(page):
    older = page.workspace.case
    page.go("Today")
    page.click("Mark as sent")
    page.workspace.replace_case(rebuilt(older, {"Demand": [dict(outlet="O", period=day(1), demand=5)]}))
    page.run()
    page.run()
    assert list(page.workspace.case.tables["Open orders"]["quantity"]) == [21] and "are back there" in page.text
    assert page.app.dataframe[0].value.iloc[0, 3:6].tolist() == ["Less", 21, 5]
    page.click("Mark these changes as sent")
    assert list(page.workspace.case.tables["Open orders"]["quantity"]) == [5]


def test_orders_that_were_never_sent_are_not_on_order(page):
    page.go("Today")
    page.app.main.toggle[0].set_value(True)
    page.draw()
    assert "1 order that you did not mark as sent" in page.text
    page.click("Plan Tue 12 Jan")
    assert page.workspace.case.tables["Open orders"].empty


def test_one_shop_gets_its_order_in_the_suppliers_currency_and_no_picking_list(dashboard):
    details = [dict(supplier="S", currency="€", exchange_rate=0.8, email="orders@example.com")]
    page = dashboard(shops({"currency": "£"}, supplier_details=details))
    page.run()
    page.go("Today")
    assert all(text in page.text for text in ("for £800.00", "€1,000"))
    assert [text.value for text in page.app.text] == ["Send to orders@example.com"]
    assert "Picking lists" not in [tab.label for tab in page.go("Orders").tabs]


def test_a_new_name_reaches_what_was_sent_and_picked(dashboard):
    stock = [dict(site="D", product="Fish", quantity=30)]
    page = dashboard(
        chain(
            periods=days(2),
            demand=[dict(outlet="O", demand=20)],
            stock=stock,
            outlets=[dict(holding_cost=2)],
            centres=[dict(holding_cost=1)],
        )
    )
    page.run()
    page.go("Today")
    page.click("Confirm today")
    rename(page.workspace, "Site", "D", "Depot")
    page.run()
    page.click("Plan Tue 12 Jan")
    assert rows(page.workspace.case.tables["Stock"], "site", "quantity") == [("Depot", 10)]


def test_a_new_name_reaches_what_was_sent_and_the_morning_before(page):
    page.go("Today")
    page.click("Mark as sent")
    page.click("Plan Tue 12 Jan")
    rename(page.workspace, "Product", page.workspace.case.names["product"][0], "Cod")
    page.run()
    page.click("Go back and correct them")
    assert "Sent, Mon 11 Jan" in page.text and not page.workspace.remark
    book, case = page.workspace.book, page.workspace.case
    assert {*book.lines["product"], *book.sending.lines["product"], *case.tables["Open orders"]["product"]} == {"Cod"}
