import pytest

from tests.weekly.plans import day, days, shops, solved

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
    assert list(page.app.dataframe[0].value["Quantity (units)"]) == [21]


def open_tab(page, title):
    page.app.session_state["orders"] = title
    return page.draw()


def test_the_next_period_starts_from_the_orders_placed_and_shows_what_changed(page):
    open_tab(page, "Next period")
    assert "1 order line placed" in page.text
    page.app.session_state["orders"] = "Next period"
    page.click("Start the next period")
    assert page.workspace.case.names["period"] == (day(1), day(2), day(3))
    assert list(page.workspace.case.tables["Open orders"]["quantity"]) == [20.5]
    assert "To place now, Tue 12 Jan" in page.text
    (changes,) = (table.value for table in page.app.dataframe if "Change" in table.value)
    assert list(changes["Change"]) == ["New"]


def test_one_shop_gets_its_order_in_the_suppliers_currency_and_no_picking_list(dashboard):
    details = [dict(supplier="S", currency="€", exchange_rate=0.8, email="orders@example.com")]
    page = dashboard(shops({"currency": "£"}, supplier_details=details))
    page.run()
    page.go("Orders")
    assert all(text in page.text for text in ("for £800.00", "€1,000"))
    assert [text.value for text in page.app.text] == ["Send to orders@example.com"]
    assert "Picking lists" not in [tab.label for tab in page.app.tabs]
