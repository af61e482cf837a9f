"""The workbooks that carry a case: the toolkit, the template, the marked upload, and the frozen formats."""

import io
import math
from datetime import datetime
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import engine
from engine.case import schema
from engine.case.glossary import open_headers
from engine.case.network.sites import KINDS
from engine.problems import FreshplanError
from engine.reading import read_case, read_tables
from engine.reporting.case_workbook import case_workbook, input_frames
from engine.reporting.marked import marked_workbook
from engine.reporting.template import template
from engine.reporting.workbook import PERCENT, Book, put, save
from scripts.workbook_reference import PAGE, reference
from tests.cases import chain
from tests.reading.books import csv_files, lines, refusal, sheets, upload, values, xlsx

FROZEN = Path(__file__).resolve().parents[1] / "frozen" / "case_v1.xlsx"
FROZEN_2, FROZEN_3 = FROZEN.with_name("case_v2.xlsx"), FROZEN.with_name("case_v3.xlsx")
OFFERED = [sheet for sheet in schema.SHEETS.values() if sheet.name not in ("Truck lanes", "Delivery lanes")]
AWKWARD = ["=1+1", "#N/A", "+7", "<b>x</b> & y", "_x0041_", "007"]
BAD_OFFERS = [["Supplier", "Price", "Capacty"], ["Asha", "cheap", 5], ["Bose", 7, 5]]


def opened(content):
    return openpyxl.load_workbook(io.BytesIO(content))


def saved(book):
    stream = io.BytesIO()
    book.save(stream)
    return [("again.xlsx", stream.getvalue())]


def test_text_stays_text_and_illegal_characters_do_no_harm():
    book = Book()
    block = book.table("a/b", pd.DataFrame({"Name": ["=1+1", "#N/A", "a\x00\uffff\ud800"]}, dtype=object))
    put(block.sheet, block.bottom + 2, 1, "=2+2")
    cells = [cell for (cell,) in opened(book.to_bytes())["a b"].iter_rows(min_row=2) if cell.value]
    assert [cell.value for cell in cells] == ["=1+1", "#N/A", "a\ufffd\ufffd\ufffd", "=2+2"]
    assert {cell.data_type for cell in cells} == {"s"}


def test_a_table_keeps_every_digit_and_has_formats_a_filter_and_a_frozen_header():
    book = Book()
    book.table("T", pd.DataFrame({"Share": [0.1 + 0.2, math.nan, math.inf]}), {"Share": PERCENT}, title="Title")
    page = opened(book.to_bytes())["T"]
    assert [cell.value for cell in page["A"]] == ["Title", None, "Share", 0.1 + 0.2, None, "No limit"]
    assert (page["A4"].number_format, page.freeze_panes, page.auto_filter.ref) == (PERCENT, "A4", "A3:A6")


def test_a_failed_save_is_explained_and_keeps_the_earlier_file(tmp_path, monkeypatch):
    def disk_full(path, content):
        path.write_text("half")
        raise OSError(28, "No space left on device")

    save(b"earlier", tmp_path / "plan.xlsx")
    monkeypatch.setattr(Path, "write_bytes", disk_full)
    with pytest.raises(FreshplanError, match=r"Could not write .*plan\.xlsx: No space"):
        save(b"later", tmp_path / "plan.xlsx")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"earlier"]


def test_a_case_comes_back_from_its_workbook_and_from_the_editors_frames():
    case = chain(
        dict(name="=A1", cost_aspiration=0.1 + 0.2, currency="€"),
        offers=[dict(supplier=name, price=1 / 7, capacity=math.inf) for name in AWKWARD],
        decisions=[dict(supplier="=1+1", decision="forbid")],
        scenarios=[dict(scenario="+1", sheet="Offers", column="On-time", change=change) for change in ("-5%", "0.125")],
    )
    for again in (read_case([("case.xlsx", case_workbook(case))]), read_tables(input_frames(case), case.settings)):
        assert again.settings == case.settings and not again.warnings
        assert all(again.tables[name].equals(table) for name, table in case.tables.items())


@pytest.mark.slow
def test_the_template_explains_and_validates_every_column():
    book = opened(template())
    for sheet in OFFERED:
        page = book[sheet.name]
        assert [cell.value for cell in page[1]] == list(open_headers(sheet).values())
        assert all("Example: " in cell.comment.text for cell in page[1])
        assert len(page.data_validations.dataValidation) == len(sheet.headers)
    assert "separately at each site" in book["Offers"]["F1"].comment.text
    assert "If empty: shortages are not allowed" in str([cell.comment.text for cell in book["Outlets"][1]])
    assert "Unit: money per unit" in book["Offers"]["E1"].comment.text
    assert '"forbid,require"' in [rule.formula1 for rule in book["Decisions"].data_validations.dataValidation]


def test_the_template_opens_on_the_needed_sheets_and_asks_about_the_others():
    book = opened(template())
    needed = ["Products", "Offers", "Demand"]
    assert [page.title for page in book if page.sheet_state == "visible"] == ["Guide", *needed, "Settings"]
    guide = {row[:2] for row in book["Guide"].values}
    assert all((sheet.name, sheet.question) in guide for sheet in OFFERED if sheet.name not in needed)
    assert "Truck lanes" not in book and "Delivery lanes" not in book


def test_rows_given_to_the_template_are_filled_in_and_shown():
    rows = pd.DataFrame({"site": ["Shop"], "quantity": [5.0], "use_by": ["2027-01-08"]})
    page = opened(template({"Stock": rows}))["Stock"]
    assert [cell.value for cell in page[2]] == ["Shop", "All", 5, None, None, datetime(2027, 1, 8), None]
    assert page.sheet_state == "visible"


@pytest.mark.slow
def test_the_template_once_filled_in_is_a_clean_case():
    assert "names no product" in lines(refusal([("empty.xlsx", template())]), "error")[0]
    book = opened(template())
    shop = {
        "Products": [{"Product": "Milk"}],
        "Offers": [{"Supplier": "Farm", "Product": "Milk", "Price": 9.6, "Price per": 12}],
        "Demand": [{"Product": "Milk", "Period": day, "Demand": 10} for day in ("Mon", "Tue")],
    }
    for name, rows in shop.items():
        for row in rows:
            book[name].append([row.get(header.value) for header in book[name][1]])
    case = read_case(saved(book))
    assert not lines(case.warnings, "warning") and engine.solve(case).plan.cost == pytest.approx(16)


@pytest.mark.parametrize(
    "source", [upload(Offers=BAD_OFFERS), csv_files(sheets(Offers=BAD_OFFERS), ";")], ids=["xlsx", "csv"]
)
def test_a_marked_workbook_shows_each_bad_cell_and_can_be_corrected_and_uploaded(source):
    book = opened(marked_workbook(source, refusal(source)))
    offers = book["Offers"]
    assert [offers[cell].fill.fgColor.rgb[2:] for cell in ("B2", "C1", "B3")] == ["FFC7CE", "FFEB9C", "000000"]
    assert "not a number" in offers["B2"].comment.text
    assert book.sheetnames[0] == "Problems" and book["Problems"]["D5"].hyperlink.location == "'Offers'!B2"
    offers["B2"], offers["C1"] = 6, "Capacity"
    case = read_case(saved(book))
    assert case.tables["Offers"]["price"].tolist() == [6, 7] and not case.warnings


def test_marking_keeps_formulas_covers_grouped_problems_and_clears_earlier_marks():
    source = upload(Offers=[["Supplier", "Price"], *([f"S{at}", "=1+1"] for at in range(60))])
    book = opened(marked_workbook(source, refusal(source)))
    assert (book["Offers"]["B61"].value, book["Offers"]["B61"].fill.fill_type) == ("=1+1", "solid")
    book["Offers"]["B2"] = 5
    again = opened(marked_workbook(saved(book), refusal(saved(book))))
    assert again["Offers"]["B2"].comment is None and again["Offers"]["B2"].fill.fill_type is None
    assert again.sheetnames == book.sheetnames


def test_an_unreadable_upload_still_gets_its_list_of_problems():
    source = [("case.xlsx", xlsx(sheets())[:500])]
    assert "damaged" in opened(marked_workbook(source, refusal(source)))["Problems"]["E5"].value


def test_the_frozen_workbook_of_format_version_1_keeps_its_meaning():
    """Never regenerate this file: workbooks like it are in users' hands."""
    case = read_case(FROZEN)
    assert not case.warnings
    assert (case.settings.method, case.settings.cost_weight, case.settings.max_suppliers) == ("weighted", 0.7, 2)
    assert case.names["period"] == ("Week 1", "Week 2")
    for sheet in (sheet for sheet in schema.NETWORK_SHEETS if sheet.since == 1):
        stored = pd.read_excel(FROZEN, sheet.name, engine="openpyxl").rename(columns=schema.field_name)
        assert stored.notna().any().all()
        pd.testing.assert_frame_equal(case.tables[sheet.name][list(stored)], stored, check_dtype=False)
    assert values(case, "Offers", "price")["Supplier 2, Week 2"] == 150
    assert case.network.outlets["demand"].tolist() == [100, 100]
    assert case.tables["Scenarios"]["change"].tolist() == ["+10%", "0"]
    assert values(case, "Decisions", "decision") == {"Supplier 2, Week 1": "forbid"}


def test_the_frozen_workbook_of_format_version_2_keeps_its_meaning():
    """Never regenerate this file either. It is synthetic, and has a value in every column of format 2."""
    case = read_case(FROZEN_2)
    assert not case.warnings
    assert (case.settings.acceptance_losses, case.settings.period_length) == ("yes", "day")
    assert case.names["period"] == ("2027-01-11", "2027-01-12", "2027-01-13")
    for sheet in (sheet for sheet in schema.NUMBER_SHEETS if sheet.since <= 2):
        stored = pd.read_excel(FROZEN_2, sheet.name, engine="openpyxl").rename(columns=schema.field_name)
        assert all(stored[column.field].notna().any() for column in sheet.columns if column.since == 2)
        figures = list(stored.select_dtypes("number").dropna(axis=1, how="all"))
        pd.testing.assert_frame_equal(case.tables[sheet.name][figures], stored[figures], check_dtype=False)
    stock, contracts = case.expanded["Stock"], case.expanded["Contracts"]
    assert (stock["period"].tolist(), stock["life_left"].tolist()) == ([0, 1], [2, 3])
    assert (stock["distribution_centre"].tolist(), stock["outlet"].tolist()) == ([-1, 0], [0, -1])
    assert case.expanded["Open orders"]["life_left"].tolist() == [3, 2]
    assert case.expanded["Offers"]["price"].tolist() == [10, 11, 10, 9, 9, 9]
    assert case.expanded["Price breaks"]["applies_to"].tolist() == ["all units"] * 3 + ["extra units"] * 3
    assert contracts["supplier"].tolist() == [0, 0, 1, *[schema.TOGETHER_CODE] * 3]


def test_the_frozen_workbook_of_format_version_3_keeps_its_meaning():
    """Never regenerate this one. It is synthetic, and has a value in each column of its network and calendar."""
    case = read_case(FROZEN_3)
    assert not case.warnings and case.settings.company == "Quay Stores"
    assert [case.names[kind] for kind in KINDS] == [("Packhouse",), ("Depot",), ("Quay", "Hill")]
    for name, stored in pd.read_excel(FROZEN_3, None, engine="openpyxl").items():
        figures = stored.select_dtypes("number").dropna(axis=1, how="all").rename(columns=schema.field_name)
        for field in figures.columns.drop("code", errors="ignore"):
            assert set(case.tables[name][field].dropna()) == set(figures[field].dropna()), (name, field)
    assert case.tables["Products"]["code"].tolist() == ["1042", "007"]
    assert engine.solve(case).plan.cost == pytest.approx(178.115)


@pytest.mark.parametrize("path", [FROZEN_3, FROZEN_2, FROZEN], ids=["3", "2", "1"])
def test_each_version_is_written_as_version_3_with_nothing_lost_and_no_empty_sheet(path):
    case = read_case(path)
    content = case_workbook(case)
    book, again = opened(content), read_case([("case.xlsx", content)])
    assert ("Format version", 3) in [row[:2] for row in book["Settings"].values]
    assert all(page.max_row > 1 for page in book)
    assert again.settings == case.settings and not again.warnings
    assert all(again.tables[name].equals(table) for name, table in case.tables.items())


def test_the_workbook_reference_is_current():
    assert PAGE.read_text(encoding="utf-8") == reference(), "Run: python -m scripts.workbook_reference"
