"""In a workbook with no Format version, a bad row costs only itself, and the warning follows the plan to its orders."""

import io

import openpyxl
import pytest

import engine
from engine.reading import read_case, reader
from engine.reporting.case_workbook import case_workbook
from tests.command import run, run_json
from tests.reading.books import csv_files, errors, meaning, read, sheets, upload, values, warnings, xlsx
from tests.reading.test_units import VERSION_2

STOCK = [["Site", "Product", "Quantity"], ["DC 1", "Rohu", 5], ["RO 2", "Katle", 7]]
ORDERS = [["Supplier", "Product", "Processing point", "Period", "Quantity"], ["Asha", "Rohu", "PP 1", 1, 60]]
BREAKS = [["Supplier", "Product", "From quantity", "Price"], ["Asha", "Rohu", 50, 120]]
BAD_ROWS = [
    ("Stock", STOCK, ["Back room", "Rohu", 5]),
    ("Open_orders", ORDERS, ["Asha", "Rohu", "PP 1", 9, 50]),
    ("Stock", STOCK, ["DC 1", "Pike", 5]),
    ("Stock", STOCK, ["DC 1", "Rohu", -5]),
    ("Stock", STOCK, ["DC 1", "Rohu", None]),
    ("Stock", STOCK, [None, "Rohu", 5]),
    ("Inventory", STOCK, ["DC 1", "Rohu", "lots"]),
    ("Stock", [["Site", "Rohu", "Katle"], ["DC 1", 5, 6]], ["Back room", 1, 2]),
    ("Open_orders", ORDERS, ["Asha", "Rohu", "PP 7", 1, 50]),
    ("Open_orders", ORDERS, ["Asha", "Pike", "PP 1", 1, 50]),
    ("Open_orders", ORDERS, ["Asha", "Rohu", "PP 1", 1, "#REF!"]),
    ("Price_breaks", BREAKS, ["Asha", "Rohu", "ask", 5]),
    ("Order_terms", [["Supplier", "Delivery fee"], ["Asha", 40]], ["Bose", "varies"]),
    ("Volume", [["Product", "Volume"], ["Rohu", 2]], ["Katle", "big"]),
]


@pytest.mark.parametrize(("name", "good", "bad"), BAD_ROWS)
def test_a_bad_row_is_left_out_alone_unless_the_file_says_version_2(name, good, bad):
    case = read(**{name: [*good, bad]})
    assert meaning(case) == meaning(read(**{name: good})) != meaning(read())
    (warning,) = case.left_out
    assert warning.message.startswith("The row") and warning.place.cell[1:] == str(len(good) + 1)
    assert errors(**{name: [*good, bad]}, Settings=VERSION_2)


def test_a_bad_cell_of_a_grid_leaves_the_rest_of_its_row():
    case = read(Stock=[["Site", "Rohu", "Katle"], ["DC 1", 5, "some"], ["RO 2", 1, 2]])
    assert case.tables["Stock"]["quantity"].tolist() == [5, 1, 2] and case.left_out[0].place.cell == "C2"


def test_a_bad_cell_of_a_new_column_leaves_the_rest_of_its_row_and_of_its_column():
    case = read(Products=[["Product", "Weight", "Shelf life"], ["Rohu", 3, "short"], ["Katle", 2, 4]])
    assert values(case, "Products", "shelf_life") == {"Katle": 4}
    assert values(case, "Products", "weight") == {"Rohu": 3, "Katle": 2}
    assert warnings(case)[0].startswith("Products!C2: The cell 'short' is left out, since it cannot be used as Shelf")


def test_a_sheet_that_is_mostly_bad_is_left_out_whole():
    case = read(Stock=[*STOCK, ["Shed", "Rohu", 1], ["DC 1", "Pike", 1], ["DC 1", "Rohu", "lots"]])
    assert meaning(case) == meaning(read())
    assert [problem.message[:22] for problem in case.left_out] == ["This sheet is left out"]


def test_many_bad_rows_are_left_out_in_one_more_reading_and_with_few_warnings(monkeypatch):
    readings, once = [], reader._read
    monkeypatch.setattr(reader, "_read", lambda *arguments: readings.append(1) or once(*arguments))
    rows = [["DC 1", "Rohu", 1], ["DC 1", "Pike", 1], ["RO 1", "Rohu", 1]] * 100
    case = read_case(csv_files(sheets(Stock=[STOCK[0], *rows])))
    assert case.tables["Stock"]["quantity"].sum() == 200 and len(readings) == 2
    assert len(case.left_out) == 11 and "Each further row" in case.left_out[-1].message


@pytest.mark.slow
def test_what_is_on_order_is_not_bought_again_and_the_warning_reaches_the_orders(tmp_path):
    case, plan, orders = (tmp_path / f"{name}.xlsx" for name in ("case", "plan", "orders"))
    late = ["Asha", "Rohu", "PP 1", 9, 50]
    case.write_bytes(xlsx(sheets(Open_orders=[*ORDERS, late], Settings=[["Method", "cheapest"]])))
    told = "Open orders!D3: The row 'Asha, Rohu, PP 1, 9, 50' is left out"

    status, _, err = run("solve", case, "--out", plan)
    assert status == 0 and told in err
    status, answer = run_json("orders", plan, "--out", orders)
    assert {line["product"]: line["quantity"] for line in answer["lines"]} == {"Rohu": 40, "Katle": 150}
    assert status == 0 and told in answer["problems"][0]["message"]
    assert told in run("roll", plan, "--extend", "--repeat-demand", "--out", tmp_path / "next.xlsx")[2]
    overview, to_send = (str(list(sheet.values)) for sheet in openpyxl.load_workbook(orders).worksheets[:2])
    assert "Asha, Rohu, PP 1, 9, 50" in overview and "left out" not in to_send


@pytest.mark.slow
def test_the_warning_is_the_same_from_workbook_to_workbook_until_its_row_is_deleted():
    first = read_case(upload(Stock=[*STOCK, ["Shed", "Rohu", 1]]))
    second = engine.read_case([("second.xlsx", case_workbook(first))])
    third = engine.read_case([("third.xlsx", case_workbook(second))])
    assert [problem.message for problem in third.warnings] == [str(problem) for problem in first.left_out] != []

    book, mended = openpyxl.load_workbook(io.BytesIO(case_workbook(third))), io.BytesIO()
    book["Left out"].delete_rows(book["Left out"].max_row)
    book.save(mended)
    assert not read_case([("mended.xlsx", mended.getvalue())]).warnings
