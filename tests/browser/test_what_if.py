from openpyxl import load_workbook
from playwright.sync_api import expect

from engine.analysis.what_if.decisions import decisions_of
from engine.analysis.what_if.scenarios import scenarios_of
from engine.reading import read_case
from tests.what_if.networks import market

NAME = "<b>x</b> [a](b)"


def open_market(visit, saved):
    """100 units, at $10 from Cheap or $12 from Good."""
    visitor = visit("Data")
    visitor.upload(saved(market({"currency": "$"})))
    visitor.go("What if")
    return visitor


def open_tab(visitor, name):
    with visitor.redrawing():
        visitor.page.get_by_role("tab", name=name).click()


def run(visitor, button, until):
    visitor.click(button)
    expect(visitor.main.get_by_text(until).first).to_be_visible()
    visitor.drawn()


def test_scenarios_are_added_compared_downloaded_and_go_stale(visit, saved, tmp_path):
    visitor = open_market(visit, saved)
    visitor.enter("Name", "Baseline")
    visitor.click("Add scenario")
    expect(visitor.main.get_by_text("Give this scenario another name")).to_be_visible()
    visitor.enter("Name", NAME)
    visitor.click("Add scenario")
    with visitor.redrawing():
        visitor.main.get_by_text("A supplier is out").click()
    visitor.click("Add scenario")
    run(visitor, "Compare 2 scenarios", until="Moves Fish to Good")
    expect(visitor.main.get_by_test_id("stTable")).to_contain_text(NAME)

    open_tab(visitor, "Dependence")
    run(visitor, "Find what the plan depends on", until="losing Cheap costs most: $200.00 more")
    expect(visitor.main.locator(".st-key-tornado")).to_contain_text("+$100.00")

    path = visitor.download("Download comparison", tmp_path)
    book = load_workbook(path)
    costs = list(book["Summary"].iter_rows(min_row=5, max_row=7, max_col=3, values_only=True))
    assert costs == [("Baseline", 0, 1000), (NAME, 0, 1100), ("Cheap out", 0, 1200)]
    assert {"Plan losses", "Plan tornado"} <= set(book.sheetnames)
    assert [scenario.name for scenario in scenarios_of(read_case(path))] == [NAME, "Cheap out"]

    open_tab(visitor, "Scenarios")
    visitor.slide(10)
    expect(visitor.main.get_by_text("Something has changed since the last run")).to_be_visible()


def test_a_decision_is_costed_and_caution_buys_fill_rate(visit, saved, tmp_path):
    visitor = open_market(visit, saved)
    open_tab(visitor, "Your decisions")
    visitor.click("Add decision")
    run(visitor, "Show what they cost", until="Cost against a free choice")
    expect(visitor.figure("Cost against a free choice")).to_have_text("+$200.00")

    open_tab(visitor, "Stress test")
    expect(visitor.figure("Fill rate")).to_contain_text("96.")  # A triangle of ±20% leaves 20 / 6 short in 100.
    expect(visitor.figure("Mean cost")).to_have_text("$1,200")

    open_tab(visitor, "Caution")
    run(visitor, "Show what each step", until="What the steps assume")
    with visitor.redrawing():
        visitor.main.locator(".st-key-caution").get_by_role("slider").press("End")
    expect(visitor.main.locator(".st-key-caution-chart")).to_contain_text("Caution 0%")

    open_tab(visitor, "Stress test")
    expect(visitor.figure("Fill rate")).to_have_text("100.0%")
    expect(visitor.figure("Mean cost")).to_have_text("$1,440")
    case = read_case(visitor.download("Download comparison", tmp_path))
    assert (case.settings.caution, list(map(str, decisions_of(case)))) == (1, ["Forbid Cheap"])
