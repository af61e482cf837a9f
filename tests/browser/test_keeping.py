"""What is typed or pasted is read as meant and is kept, across pages, reloads and tabs."""

import pytest
from playwright.sync_api import expect

from benchmarks.generate import make_case
from engine.reading import read_case
from tests.browser.test_visit import total_in
from tests.cases import two_suppliers


def test_figures_are_read_as_typed_and_a_download_waits_for_them(visit, saved, tmp_path):
    visitor = visit("Data")
    page = visitor.page
    visitor.upload(saved(two_suppliers(500, name="Shop", currency="£")))
    visitor.tab("Tables")
    visitor.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("navigator.clipboard.writeText('1,35\\t1,200\\t85%')")
    visitor.select_cell(column=4, row=0)
    with visitor.redrawing():
        page.keyboard.press("Control+V")
    visitor.type_in_cell(column=4, row=1, text="£2.35")
    visitor.reload()
    expect(page.locator(".st-key-waiting")).to_contain_text("Your edits to Offers are not in this plan yet")
    visitor.click("Check and solve")
    visitor.enter("Performance aim, % (PR0)", "97,2")
    expect(page.get_by_role("textbox", name="Performance aim, % (PR0)")).to_have_value("97.2")
    visitor.click("Undo")

    page.get_by_role("textbox", name="Cost aim (C0)", exact=True).fill("£185")
    workbook = visitor.download("Download plan", tmp_path)
    case = read_case(workbook)
    offers = case.tables["Offers"]
    assert offers["price"].tolist() == [1.35, 2.35] and offers.loc[0, ["capacity", "on_time"]].tolist() == [1200, 0.85]
    assert case.settings.typed_levels == (185, None, None, None)
    assert total_in(workbook) == pytest.approx(201.67, abs=0.01)


def test_two_tabs_and_a_corrected_upload_keep_one_case(visit, saved, tmp_path):
    first = visit("Data")
    first.upload(saved(two_suppliers(name="Shop")))
    first.saved()
    second = visit(f"Cases?{first.page.url.partition('?')[2]}")
    second.download("Download plan", tmp_path)
    first.upload(saved(two_suppliers(name="Shop", capacity=70)))
    expect(first.page.locator(".st-key-question")).to_contain_text("Updating replaces its Offers")
    first.click("Update that case")
    first.saved()
    second.download("Download plan", tmp_path)
    second.click("Copy")
    expect(second.page.locator('[class*="st-key-case-"]').filter(has_text="Its address")).to_have_count(2)
    second.click("Back to it")
    assert second.page.url.partition("?")[2] == first.page.url.partition("?")[2]

    second.click("Delete")
    second.click("Delete for good")
    expect(first.main).to_contain_text("This case was deleted in another tab")
    expect(first.page.locator(".st-key-saved")).to_contain_text("Not saved")
    first.click("Save it again")
    first.saved()


def test_a_case_that_is_opened_during_a_search_keeps_its_own_settings(visit, saved):
    visitor = visit("Data")
    visitor.upload(saved(make_case("creamery", 1).with_settings(gap=0.0, cost_weight=0.9)), settle=False)
    visitor.page.get_by_role("button", name="Samples").click()
    throttle = visitor.context.new_cdp_session(visitor.page)
    throttle.send("Emulation.setCPUThrottlingRate", {"rate": 4})
    with visitor.redrawing():
        visitor.page.locator(".st-key-sample-fish_paper").get_by_role("button", name="Open").click()
    throttle.send("Emulation.setCPUThrottlingRate", {"rate": 1})
    visitor.go("Overview")
    assert visitor.figure("Total cost").inner_text() == "Rs 512,371"
