"""Two mornings on the shops sample: an ordinary one, whose clicks are counted, and an awkward one on a phone."""

import csv

import openpyxl
from playwright.sync_api import expect

from tests.browser.harness import PHONE, ROOT

HISTORY = (ROOT / "sample_data" / "shops_sales.csv").read_text(encoding="utf-8").splitlines()[1:]
COUNTING = "window.clicks = 0; document.addEventListener('click', event => window.clicks += event.isTrusted, true)"


def till_export(folder, day, like, earlier=()):
    """A day that sold as one of the history did."""
    lines = [line.replace(like, day) for line in HISTORY if line.startswith(like)]
    (path := folder / f"till {day}.csv").write_text("\n".join([HISTORY[0], *earlier, *lines]), encoding="utf-8")
    return path


def choose_file(visitor, name, path):
    """It takes a click on the page, and one in the file dialog."""
    uploader = visitor.page.locator(f'[class*="st-key-upload-{name}-"]')
    old = uploader.element_handle()
    with visitor.page.expect_file_chooser() as dialog:
        uploader.locator("button").first.click()
    dialog.value.set_files(path)
    visitor.page.wait_for_function("old => !old.isConnected", arg=old)
    visitor.drawn()
    visitor.page.evaluate("window.clicks += 1")


def lines_of(path):
    with path.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def open_shops(visitor):
    visitor.go("Data", settle=False)
    visitor.page.get_by_role("button", name="Samples").click()
    with visitor.redrawing():
        visitor.page.locator(".st-key-sample-shops").get_by_role("button", name="Open").click()


def test_two_mornings(visit, tmp_path):
    visitor = visit(settle=False)
    visitor.waits_for_frontier = False
    open_shops(visitor)
    visitor.go("Today", settle=False)
    visitor.click("Mark as sent", settle=False)
    monday = visitor.download("CSV for ERP", tmp_path).read_bytes()
    sheet = openpyxl.load_workbook(counts := visitor.download("Empty count sheet", tmp_path))
    next(row for row in sheet.active.iter_rows() if row[1].value == "Melons")[2].value = 31
    sheet.save(counts)
    visitor.slide(0, settle=False)
    assert visitor.download("CSV for ERP", tmp_path).read_bytes() == monday
    visitor.slide(50, settle=False)
    visitor.go("Overview", settle=False)

    visitor.page.evaluate(COUNTING)
    visitor.go("Today", settle=False)
    choose_file(visitor, "sales", till_export(tmp_path, "2027-06-07", "2027-05-31", HISTORY[1:]))
    choose_file(visitor, "counts", counts)
    expect(visitor.main).to_contain_text("You have counted 1 of")
    visitor.click("Plan Tue 8 Jun")
    visitor.click("Mark as sent", settle=False)
    printed = openpyxl.load_workbook(visitor.download("Orders and picks to print", tmp_path))
    tuesday = lines_of(visitor.download("CSV for ERP", tmp_path))
    assert visitor.page.evaluate("window.clicks") == 9
    assert {line["Order date"] for line in tuesday} == {"2027-06-08"}
    picks = [row for row in printed["Picking at centres"].values if hasattr(row[0], "day")]
    assert {row[0].day for row in picks} == {8} and all(row[-2].day >= 8 for row in picks)

    visitor.page.set_viewport_size({"width": PHONE[0], "height": PHONE[1]})
    visitor.saved()
    visitor.reload()
    choose_file(visitor, "sales", till_export(tmp_path, "2027-06-08", "2027-06-01"))
    with visitor.redrawing():
        visitor.main.get_by_text("Larkfield Farm", exact=True).click()
    visitor.type_in_cell(2, 0, "0", grid="came-")
    expect(visitor.main).to_contain_text("will come later")
    visitor.type_in_cell(2, 0, "2,5", grid="counts-")
    expect(visitor.main).to_contain_text("You have counted 1 of")
    scroller = visitor.page.locator('[class*="st-key-counts-"] .dvn-scroller')
    assert scroller.evaluate("grid => grid.scrollWidth <= grid.clientWidth")
    assert visitor.main.evaluate("main => main.scrollWidth <= main.clientWidth")
    visitor.go("Overview", settle=False)
    visitor.go("Today", settle=False)
    expect(visitor.main).to_contain_text("You have counted 1 of")
    visitor.click("Plan Wed 9 Jun")
    expect(visitor.main).to_contain_text("To place now, Wed 9 Jun")
    visitor.go("Orders")
    visitor.tab("Order book", settle=False)
    expect(visitor.main.locator("td", has_text="Late")).to_have_count(1)
    visitor.go("History", settle=False)
    visitor.tab("Scores from deliveries", settle=False)
    expect(visitor.main.locator("td", has_text="Larkfield Farm").first).to_be_attached()
