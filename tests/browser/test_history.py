import pytest
from playwright.sync_api import expect

from tests.browser.harness import ROOT

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_an_export_is_forecast_and_a_bad_one_changes_nothing(visit, tmp_path):
    visitor = visit("History")
    visitor.upload(ROOT / "sample_data" / "dairy_sales.csv")
    expect(visitor.main.locator(".st-key-history")).to_contain_text("Low to high")
    (tmp_path / "bad.csv").write_text("Date,Product\n2026-01-01,Milk\n")
    visitor.main.get_by_text("Add another export").click()
    visitor.upload(tmp_path / "bad.csv")
    expect(visitor.main.locator(".st-key-refusal")).to_contain_text("no column for Quantity")
    expect(visitor.main).to_contain_text("84 days of 4 products at 5 outlets")


def test_an_export_from_the_data_page_has_its_column_chosen_and_the_next_adds_to_it(visit, tmp_path):
    for name, days in (("first.csv", range(1, 15)), ("next.csv", range(8, 22))):
        lines = (f"2027-02-{day:02},{name[0]}{day},Milk,20" for day in days)
        (tmp_path / name).write_text("\n".join(["Date,SKU,Description,Qty", *lines]))
    visitor = visit("Data")
    visitor.upload(tmp_path / "first.csv")
    expect(visitor.main).to_contain_text("14 days of 14 products")
    visitor.choose("Product", "Description")
    expect(visitor.main).to_contain_text("14 days of 1 product")
    visitor.main.get_by_text("Add another export").click()
    visitor.upload(tmp_path / "next.csv")
    expect(visitor.main).to_contain_text("21 days of 1 product")
