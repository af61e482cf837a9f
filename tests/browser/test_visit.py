"""What a manager does, from end to end."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from engine.reading import read_case
from tests.cases import two_suppliers


def number_in(text):
    return float(re.sub(r"[^\d.]", "", text))


def total_in(workbook):
    rows = openpyxl.load_workbook(workbook, data_only=True)["Summary"].iter_rows(values_only=True)
    cells = [[cell for cell in row if cell is not None] for row in rows]
    return next(row[1] for row in cells if row and str(row[0]).startswith("Total cost"))


def test_it_opens_on_the_fish_case_solved_and_the_download_follows_the_slider(visit, tmp_path):
    visitor = visit()
    expect(visitor.figure("Total cost")).to_have_text("Rs 573,153")
    expect(visitor.figure("Optimality")).to_have_text("Proven optimal")
    expect(visitor.main).to_contain_text("For 2.4% more than the cheapest plan")
    visitor.slide(100)
    expect(visitor.figure("Total cost")).to_have_text("Rs 559,975")
    assert total_in(visitor.download("Download plan", tmp_path)) == pytest.approx(559_975, abs=0.5)


def test_a_whole_visit(visit, saved, tmp_path):
    good = saved(two_suppliers(name="Corner shop"))
    book = openpyxl.load_workbook(good)
    book["Offers"]["E2"] = "ten"
    book.save(bad := tmp_path / "typo.xlsx")
    visitor = visit()

    visitor.upload(bad)
    expect(visitor.page.locator(".st-key-refusal")).to_contain_text("Offers!E2")
    marked = openpyxl.load_workbook(visitor.download("Download with the cells marked", tmp_path))
    assert marked["Offers"]["E2"].fill.fgColor != marked["Offers"]["E3"].fill.fgColor
    visitor.go("Overview")
    expect(visitor.figure("Total cost")).to_have_text("Rs 573,153")

    visitor.upload(good)
    expect(visitor.page.locator(".st-key-case-summary")).to_contain_text("1 product, 2 suppliers")
    expect(visitor.page.locator(".st-key-refusal")).to_have_count(0)

    visitor.tab("Tables")
    visitor.type_in_cell(column=4, row=1, text="-14")
    visitor.click("Check and solve")
    expect(visitor.main).to_contain_text("Offers, row 3")
    visitor.type_in_cell(column=4, row=1, text="14.5")
    visitor.go("Overview")
    expect(visitor.figure("Total cost")).to_have_text("Rs 1,100")
    visitor.go("Data")
    visitor.tab("Tables")
    visitor.click("Check and solve")
    visitor.go("Overview")
    expect(visitor.figure("Total cost")).to_have_text("Rs 1,225")

    visitor.slide(20)
    weight = int(visitor.slider.input_value())
    expect(visitor.figure("Total cost")).to_have_text(f"Rs {1450 - 4.5 * weight:,.0f}")
    visitor.go("Trade-off")
    expect(visitor.slider).to_have_value(str(weight))

    point = visitor.page.locator(".st-key-frontier .scatterlayer .trace").first.locator(".point").nth(3)
    chart = visitor.page.locator(".st-key-frontier .js-plotly-plot")
    cost = chart.evaluate("chart => chart.data[0].x[3]")
    with visitor.redrawing():
        point.hover(force=True)
        expect(chart.locator(".hovertext")).to_be_visible()
        point.click(force=True)
    visitor.go("Overview")
    assert 1000 < cost < 1200
    assert number_in(visitor.figure("Total cost").inner_text()) == pytest.approx(cost, abs=0.5)

    workbook = visitor.download("Download plan", tmp_path)
    assert workbook.name == "Corner-shop-plan.xlsx"
    assert total_in(workbook) == pytest.approx(cost)
    visitor.slide(100)
    visitor.upload(workbook)
    visitor.go("Overview")
    assert number_in(visitor.figure("Total cost").inner_text()) == pytest.approx(cost, abs=0.5)


def test_a_newcomer_can_take_the_template_or_a_sample_or_start_from_nothing(visit, tmp_path):
    visitor = visit("Data")
    assert "Demand" in openpyxl.load_workbook(visitor.download("Template", tmp_path)).sheetnames
    visitor.page.get_by_role("button", name="Samples").click()
    with visitor.page.expect_download() as download:
        visitor.page.locator(".st-key-sample-produce").get_by_role("button", name="Download").click()
    assert download.value.suggested_filename == "produce.xlsx"
    with visitor.redrawing():
        visitor.page.locator(".st-key-sample-fish_paper").get_by_role("button", name="Open").click()
    visitor.go("Overview")
    expect(visitor.figure("Total cost")).to_have_text("Rs 512,371")
    expect(visitor.main).to_contain_text("the slider has nothing to trade")

    visitor.go("Data")
    visitor.click("New case")
    expect(visitor.page.get_by_role("button", name="Check and solve")).to_be_visible()
    assert read_case(visitor.download("Download case", tmp_path)).names["supplier"] == ("Supplier 1",)


def test_a_case_with_no_plan_keeps_its_settings_and_is_offered_shortages(visit, saved):
    visitor = visit("Data")
    visitor.upload(saved(two_suppliers(capacity=30, cost_weight=0.7)))
    for title in ("Trade-off", "Suppliers", "Overview"):
        visitor.go(title)
        expect(visitor.main).to_contain_text("No plan exists")
        expect(visitor.slider).to_have_value("70")
    visitor.click("Show the best plan with shortages")
    expect(visitor.page.locator(".st-key-detour")).to_contain_text("This is a plan with shortages")
    expect(visitor.figure("Total cost")).to_have_text(re.compile(r"Rs (660|659\.\d\d)"))
