"""The dashboard with a store behind it. A new AppTest is a new tab, or a reload."""

import random
import shutil

import pandas as pd
import pytest

from engine.case.build import build_case
from engine.store.database import configured
from engine.store.shelf import THIS_COMPUTER, Shelf
from tests.cases import periods, two_suppliers
from ui import ROOT

pytestmark = pytest.mark.slow


@pytest.fixture
def board(dashboard):
    """A tab with a searched and saved case."""
    opened = dashboard(two_suppliers(), Shelf(configured(), THIS_COMPUTER))
    opened.workspace.open_case(two_suppliers(name="Shop"))
    opened.run()
    return opened


def slide(board, weight):
    board.app.slider(key="cost_weight").set_value(weight)
    board.run()
    board.workspace.keeper.flush()
    board.draw()


def test_a_reload_returns_to_the_plan_and_to_what_was_kept_with_no_search(board, arrive):
    slide(board, 83)
    board.workspace.keep("drafts", {"Offers": pd.DataFrame({"Price": [2.7]})})
    for again in (arrive(board.app.query_params["case"]), arrive()):
        assert (again.cost, again.workspace.result.status) == (board.cost, "optimal")
        assert again.workspace.live.job is None
        assert "Search on" not in [button.label for button in again.app.button]
        assert again.workspace.edits["Offers"]["Price"].tolist() == ["2.7"]


def test_a_case_with_no_plan_comes_back_with_its_reason(board, arrive):
    board.workspace.open_case(two_suppliers(capacity=30))
    board.run()
    again = arrive(board.workspace.keeper.link)
    again.run()
    assert "demand is 100" in again.text


def test_a_given_plan_opens_as_it_is_until_the_user_searches_on(board):
    dearest = board.workspace.findings.plans[-1]
    board.workspace.open_case(two_suppliers(method="cheapest"), dearest)
    board.draw()
    assert (board.workspace.result.plan, board.workspace.live.job) == (dearest, None)
    board.click("Search on")
    assert board.cost == pytest.approx(1000)


def test_cases_are_renamed_copied_opened_and_deleted(board):
    board.go("Cases")
    board.click("Copy")
    assert board.workspace.case.settings.name == "Shop (copy)"
    assert board.click("Rename").main.text_input[0].value == "Shop (copy)"
    board.app.main.text_input[0].set_value("*Market*")
    board.click("Save the name")
    board.click("Open")
    assert board.workspace.case.settings.name == "Shop"
    board.click("Delete")
    board.click("Delete for good")
    assert [case.name for case in board.workspace.shelf.recent()] == ["*Market*"]
    assert "case" not in board.app.query_params


def test_there_is_a_way_back_to_the_plan_before_an_edit_and_forward_again(board):
    case = board.workspace.case
    board.workspace.replace_case(build_case({**case.tables, "Demand": [dict(outlet="O", demand=200)]}, case.settings))
    board.run()
    board.go("Cases")
    for cost in (1100, 2200):
        board.click("Go back")
        assert board.cost == pytest.approx(cost)


def test_a_typed_performance_level_stays_the_same_percentage_when_the_case_grows(board):
    board.app.text_input(key="performance_tolerance").set_value("93").run()
    case = board.workspace.case
    board.workspace.replace_case(build_case({**case.tables, "Periods": periods(3)}, case.settings))
    assert board.draw().text_input(key="performance_tolerance").value == "93"


def test_a_full_disk_is_reported_while_planning_goes_on(board, full_disk):
    board.workspace.keeper.flush()
    with full_disk():
        board.workspace.keep("ballast", random.Random(0).randbytes(50_000))
        slide(board, 100)
        assert "not saved. The disk is full" in board.text
        assert board.cost == pytest.approx(1000)
    slide(board, 90)
    assert "not saved" not in board.text.lower()


def test_a_damaged_store_is_reported_and_the_case_still_opens(board, arrive):
    board.workspace.keeper.flush()
    configured().copy_spare()
    configured().path.write_bytes(b"not a database" * 100)
    again = arrive(board.workspace.keeper.link)
    assert "was damaged. Its spare copy" in again.text
    assert again.cost == pytest.approx(1100)


def test_the_second_of_two_tabs_is_told_and_both_changes_survive(board, arrive):
    other = arrive(board.workspace.keeper.link)
    slide(board, 100)
    slide(other, 0)
    assert "saved as 'Shop (copy)'" in other.text
    assert arrive(other.app.query_params["case"]).cost == pytest.approx(1200)
    other.click("Open the other")
    assert other.cost == pytest.approx(1000)


def test_with_saving_off_nothing_is_written_or_read(arrive, data_folder, monkeypatch):
    monkeypatch.setenv("FRESHPLAN_SAVE", "off")
    board = arrive("0" * 32)
    assert "Saving is turned off" in board.text
    board.workspace.open_case(two_suppliers())
    board.go("Cases")
    assert "Not saved" in board.text
    assert list(data_folder.iterdir()) == []


def test_the_unsolved_edits_and_history_of_the_first_release_come_back(arrive):
    shutil.copyfile(ROOT / "tests" / "frozen" / "store_v1.sqlite3", configured().path)
    board = arrive()
    assert "Your edits to Offers are not in this plan" in board.text
    board.go("Data")
    assert board.tab("data", "Tables").dataframe[0].value["Price"][2] == "2.7"
    board.go("History")
    assert "14 days of 1 product" in board.text
