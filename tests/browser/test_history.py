import pytest
from playwright.sync_api import expect

from tests.browser.harness import ROOT

pytestmark = [pytest.mark.browser, pytest.mark.slow]


def test_an_export_is_forecast_and_a_bad_one_changes_nothing(visit, tmp_path):
    visitor = visit("History")
    visitor.upload(ROOT / "sample_data" / "dairy_sales.csv")
    expect(visitor.main.locator(".st-key-history")).to_contain_text("Low to high")
    (tmp_path / "bad.csv").write_text("Date,Product\n2026-01-01,Milk\n")
    visitor.main.get_by_text("Use another export").click()
    visitor.upload(tmp_path / "bad.csv")
    expect(visitor.main.locator(".st-key-refusal")).to_contain_text("no column for Quantity")
    expect(visitor.main).to_contain_text("84 days of 4 products at 5 outlets")
