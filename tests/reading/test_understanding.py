"""What each sheet and column became, and the user's own word on it."""

import json

import engine
from engine.cli import run
from engine.reading import Choices, read_case, read_files
from engine.reporting.case_workbook import case_workbook
from scripts.reading_reference import PAGE, reference
from tests.reading.books import lines, meaning, read, sheets, upload, values, warnings, xlsx

SALES = [
    ["Invoice", "Store", "Item", "Sales date", "Qty"],
    ["A1", "RO 1", "Rohu", "2026-01-06", 5],
    ["A2", "ro 1", "Rohu", "6 Jan 2026", 7],
    ["A3", "RO 2", "Katle", "2026-01-05", 1200],
]


def checked(tmp_path, capsys, *flags, **changes):
    (tmp_path / "case.xlsx").write_bytes(xlsx(sheets(**changes)))
    return run(["check", str(tmp_path / "case.xlsx"), *flags]), capsys.readouterr().out


def test_repeated_demand_is_an_error_until_it_is_added_up_and_then_downloads_clean():
    (error,) = lines(read_files(upload(Demand=SALES)).problems, "error")
    assert error.startswith("Demand!E3: This repeats") and "--add-up" in error
    case = engine.read_case(upload(Demand=SALES), add_up=True)
    assert values(case, "Demand", "demand") == {"RO 1, Rohu, 2026-01-06": 12, "RO 2, Katle, 2026-01-05": 1200}
    again = read_case([("clean.xlsx", case_workbook(case))])
    assert meaning(again) == meaning(case) and not again.warnings


def test_a_sheet_and_columns_that_are_not_recognised_can_be_given_their_meaning():
    source = upload(Offers=None, Lieferanten=[["Firma", "Ware", "Preis"], *sheets()["Offers"][1:]])
    assert [sheet.name for sheet in read_files(source).sheets if sheet.meaning is None] == ["Lieferanten"]
    named = {("case.xlsx", "Lieferanten"): "Offers"}
    refused = read_files(source, Choices(named))
    assert [column.meaning for column in refused.sheets[-1].columns] == [None, "Product", None]
    columns = {("case.xlsx", "Lieferanten", 1): "supplier", ("case.xlsx", "Lieferanten", 3): "price"}
    assert meaning(read_files(source, Choices(named, columns)).case) == meaning(read())


def test_the_users_word_overrules_a_header_and_a_guess():
    rows = [["Outlet", "Demand", "Order qty", "Shipped (cases)"], ["All", 1, 2, 3]]
    case = read_files(upload(Demand=rows), Choices(columns={("case.xlsx", "Demand", 4): "demand"})).case
    assert case.tables["Demand"]["demand"].tolist() == [3] and "'cases'" in warnings(case)[-1]
    choices = Choices(columns={("case.xlsx", "Demand", 2): None, ("case.xlsx", "Demand", 3): "demand"})
    assert read_files(upload(Demand=rows), choices).case.tables["Demand"]["demand"].tolist() == [2]


def test_check_shows_the_columns_the_periods_in_order_and_the_demand(tmp_path, capsys):
    status, out = checked(tmp_path, capsys, "--add-up", Demand=SALES, Scribbles=[["x"]])
    shown = [" ".join(line.split()) for line in out.splitlines()]
    assert status == 0
    assert "Store → Outlet | Item → Product | Sales date → Period (assumed) | Qty → Demand" in shown
    assert {"Not used: Invoice", "Scribbles → not used", "2 periods of 1 day: Mon 5 Jan, Tue 6 Jan."} <= set(shown)
    assert "Katle 1,200 at 1 outlet, in 1 period" in shown


def test_check_gives_the_same_as_json_with_a_grid_named_as_one(tmp_path, capsys):
    grid = [["Outlet", "Product", "W2", "W1"], ["All", "Rohu", 20, 10]]
    understood = json.loads(checked(tmp_path, capsys, "--json", Demand=grid)[1])["understood"]
    assert understood["periods"] == ["W1", "W2"]
    assert understood["demand"] == [
        {"product": "Rohu", "demand": 60, "outlets": 2, "periods": 2},
        {"product": "Katle", "demand": 0, "outlets": 0, "periods": 0},
    ]
    column = {"column": "C", "header": "W2", "read_as": "Demand", "across": "Period", "assumed": False}
    assert understood["sheets"][-1]["columns"][2] == column


def test_check_shows_the_columns_of_a_case_that_it_refuses(tmp_path, capsys):
    status, out = checked(tmp_path, capsys, "--json", Demand=SALES)
    answer = json.loads(out)
    assert (status, answer["status"], answer["understood"]["periods"]) == (2, "invalid", None)
    assert answer["understood"]["sheets"][-1]["columns"][4]["read_as"] == "Demand"


def test_the_list_of_other_names_in_the_manual_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "Run: python -m scripts.reading_reference"
