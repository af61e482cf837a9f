"""The weekly job on one computer, from a sales export to next week's orders, across a reload and a restart."""

import csv
from datetime import date, timedelta

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser.harness import Visitor, serve

MONDAY = date(2026, 12, 21)
DAILY_SALES = {"Milk": 40, "Cream": 10}
BUSINESS = {
    "Offers": [
        {"Supplier": "Hill Farm", "Product": "Milk", "Price": 1},
        {"Supplier": "Vale Dairy", "Product": "Cream", "Price": 3},
    ],
    "Lanes": [{"From": "Depot", "To": "Shop"}],
    "Centres": [{"Distribution centre": "Depot", "Holding cost": 0.1}],
    "Outlets": [{"Outlet": "Shop", "Holding cost": 0.1}],
}


def sales_export(path):
    days = [MONDAY - timedelta(days=back) for back in range(56, 0, -1)]
    lines = [f"{day},Shop,{product},{sold}" for day in days for product, sold in DAILY_SALES.items()]
    path.write_text("\n".join(["Date,Outlet,Product,Quantity", *lines]))
    return path


def fill_in(template):
    book = openpyxl.load_workbook(template)
    for name, rows in BUSINESS.items():
        sheet, keys = book[name], ("Product", "Deliver to", "Period")
        sheet.sheet_state = "visible"
        for row in rows:
            sheet.append([row.get(header.value, "All" if header.value in keys else None) for header in sheet[1]])
    book.save(template)
    return template


def orders_due(visitor, folder):
    with visitor.download("CSV for ERP", folder).open(encoding="utf-8-sig") as file:
        return {(row["Supplier"], row["Order date"]): float(row["Quantity"]) for row in csv.DictReader(file)}


def orders_for(day):
    """A case that starts from a forecast has uncertain demand, and a service level of 95%."""
    return pytest.approx({("Hill Farm", str(day)): 40, ("Vale Dairy", str(day)): 10}, rel=0.05)


def test_from_a_sales_export_to_next_weeks_orders(browser, tmp_path):
    with serve(tmp_path) as server:
        visitor = Visitor(browser, server.url).open(settle=False)
        visitor.waits_for_frontier = False
        expect(visitor.main.get_by_role("link", name="Use your own data")).to_be_in_viewport()
        visitor.go("History", settle=False)
        visitor.upload(sales_export(tmp_path / "sales.csv"), settle=False)
        template = visitor.download("Template with this demand", tmp_path)
        visitor.go("Data", settle=False)
        visitor.upload(fill_in(template))
        visitor.go("Overview")
        first_cost = float(visitor.figure("Total cost").inner_text())
        visitor.go("Today")
        expect(visitor.main).to_contain_text("To place now, Mon 21 Dec")
        visitor.click("Mark as sent")
        assert orders_due(visitor, tmp_path) == orders_for(MONDAY)

        visitor.reload()
        expect(visitor.main).to_contain_text("Sent, Mon 21 Dec")
        visitor.saved()
        bookmark = visitor.page.url
        visitor.close()

    with serve(tmp_path, port=server.port) as server:
        visitor = Visitor(browser, server.url).open(bookmark.removeprefix(f"{server.url}/"), settle=False)
        visitor.waits_for_frontier = False
        assert orders_due(visitor, tmp_path) == orders_for(MONDAY)
        assert not server.workers()

        visitor.choose("It is now the morning of", "Mon 28 Dec")
        visitor.click("Plan Mon 28 Dec")
        expect(visitor.main).to_contain_text("To place now, Mon 28 Dec")
        visitor.click("Mark as sent")
        assert orders_due(visitor, tmp_path) == orders_for(MONDAY + timedelta(days=7))

        visitor.open("Cases")
        with visitor.redrawing():
            visitor.main.get_by_role("button", name="Go back").last.click()
        visitor.go("Overview")
        expect(visitor.main).to_contain_text("Mon 21 Dec to Sun 3 Jan")
        sent_since = 40 * 1 + 10 * 3  # It stays on order, and is no longer part of this plan.
        assert float(visitor.figure("Total cost").inner_text()) == pytest.approx(first_cost - sent_since, abs=3)
        visitor.close()
    assert "Traceback" not in server.log.read_text()
