"""File formats, encodings, damaged files and the size limits."""

import io
import shutil
import subprocess
from datetime import datetime
from pathlib import Path

import pytest
import xlwt

from engine.case import names
from engine.case.problem_log import ProblemLog
from engine.problems import CaseError
from engine.reading import read_case, sources
from engine.reading.cells import UNSAVED, Limits, as_text
from tests.reading.books import (
    Formatted,
    csv_files,
    lines,
    meaning,
    patched,
    read,
    refusal,
    sheets,
    upload,
    warnings,
    xlsx,
    zipped,
)

SHARED = Path(__file__).resolve().parents[3] / "shared"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="needs the shared test files beside the checkout")
OFFERS_PART = "xl/worksheets/sheet2.xml"
FIRST_PRICE = b'<c r="C2" t="n"><v>134</v></c>'
RICH = dict(
    Offers=[
        ["Supplier", "Product", "Price", "On-time %"],
        [Formatted(7, "000"), "Rohu", 134.5, Formatted(0.95, "0%")],
        [None, "Katle", 90, 98],
    ],
    Demand=[["Outlet", "Period", "Demand"], ["All", Formatted(datetime(2026, 1, 5), "yyyy-mm-dd"), 7]],
)


def only_error(source):
    (error,) = lines(refusal(source), "error")
    return error


def supplier_named(name):
    return sheets(Offers=[["Supplier", "Price"], [name, 1]])


def ods(rows):
    namespaces = " ".join(f'xmlns:{prefix}="urn:{prefix}"' for prefix in ("office", "table", "text"))
    content = f'<office:document {namespaces}><table:table table:name="Demand">{rows}</table:table></office:document>'
    return [*upload(Demand=None), ("more.ods", zipped([("content.xml", content)]))]


def ods_row(*texts, repeated=1):
    line = "".join(f"<table:table-cell><text:p>{text}</text:p></table:table-cell>" for text in texts)
    return f'<table:table-row table:number-rows-repeated="{repeated}">{line}</table:table-row>'


@pytest.mark.parametrize("delimiter", ",;\t|")
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_text_files_give_the_same_case_in_each_unicode_encoding_and_delimiter(delimiter, encoding):
    tables = supplier_named('Ré, "魚"; Co')
    case = read_case(csv_files(tables, delimiter, encoding))
    assert meaning(case) == meaning(read(**tables)) and not case.warnings


@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Café Müller", "cp1252"),
        ("Рыбный завод Мурманск", "cp1251"),
        ("東京の魚市場サービス", "cp932"),
        ("Łódź Świeże", "cp1250"),
    ],
)
def test_a_legacy_code_page_is_read_with_a_warning_that_shows_the_result(name, encoding):
    case = read_case(csv_files(supplier_named(name), encoding=encoding))
    assert case.names["supplier"] == (name,)
    assert name in warnings(case)[0]


def test_a_folder_a_zip_and_several_workbooks_give_the_same_case(tmp_path):
    files = csv_files(sheets())
    for name, content in [*files, ("~$Demand.xlsx", b"lock"), (".DS_Store", b"\0")]:
        (tmp_path / name).write_bytes(content)
    exported = [(f"case/Fish - {name.upper()}", content) for name, content in files]
    by_file_name = [*upload(Demand=None), ("demand.xlsx", xlsx({"Sheet1": sheets()["Demand"]}))]
    for source in (tmp_path, [("case.zip", zipped([*exported, ("__MACOSX/._x.csv", b"\0")]))], by_file_name):
        case = read_case(source)
        assert meaning(case) == meaning(read()) and not case.warnings


def test_a_declared_separator_and_a_one_column_file_with_commas_are_understood():
    files = dict(csv_files(sheets())) | {
        "Offers.csv": b"sep=;\r\nSupplier;Price\r\nAsha, Ltd;2,5\r\n",
        "Periods.csv": b"Period\nJan 5, 2026\nJan 12, 2026\n",
    }
    case = read_case(list(files.items()))
    assert case.names["supplier"] == ("Asha, Ltd",) and case.names["period"] == ("Jan 5, 2026", "Jan 12, 2026")


@pytest.mark.parametrize("rest", [b"B,2\nC,3\n", b'B,2\n"C",3\n'])
def test_an_unclosed_quotation_mark_does_not_swallow_rows(rest):
    files = dict(csv_files(sheets())) | {"Offers.csv": b'Supplier,Price\n"A,1\n' + rest}
    assert only_error(list(files.items())).startswith("Offers.csv: Line 2 opens a quotation mark")


def test_xls_keeps_percentages_dates_and_merged_cells():
    book = xlwt.Workbook()
    for name, rows in sheets(**RICH).items():
        page = book.add_sheet(name)
        for row, values in enumerate(rows):
            for column, value in enumerate(values):
                if isinstance(value, Formatted):
                    page.write(row, column, value.value, xlwt.easyxf(num_format_str=value.format))
                elif value is not None:
                    page.write(row, column, value)
        page.merged_ranges.extend([(1, 2, 0, 0)] * (name == "Offers"))
    stream = io.BytesIO()
    book.save(stream)
    assert meaning(read_case([("case.xls", stream.getvalue())])) == meaning(read(**RICH, merges=["Offers!A2:A3"]))


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_ods_saved_by_libreoffice_keeps_percentages_dates_merged_cells_and_formulas(tmp_path):
    lanes = [["PP", "DC", "LTL rate"], ["PP 1", "DC 1", "=4+5"]]
    (tmp_path / "case.xlsx").write_bytes(xlsx(sheets(**RICH, Truck_lanes=lanes), ["Offers!A2:A3"]))
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    subprocess.run(["soffice", profile, "--headless", "--convert-to", "ods", "case.xlsx"], cwd=tmp_path, check=True)
    assert meaning(read_case(tmp_path / "case.ods")) == meaning(read(**RICH, merges=["Offers!A2:A3"]))


def test_ods_counts_repeated_empty_rows_and_refuses_repeated_full_ones():
    header = ods_row("Outlet", "Demand")
    assert only_error(ods(header + ods_row(repeated=10**6) + ods_row("All", "x"))).startswith("Demand!B1000002: ")
    assert "rows, which is the limit" in only_error(ods(header + ods_row("All", "1", repeated=10**9)))


def test_a_formula_is_read_by_its_saved_value_unless_that_is_only_a_placeholder():
    def with_result(result):
        formula = b'<c r="C2"><f>X1</f><v>%d</v></c>' % result
        return [("case.xlsx", patched(xlsx(sheets()), OFFERS_PART, FIRST_PRICE, formula))]

    assert meaning(read_case(with_result(134))) == meaning(read())
    assert only_error(with_result(0)).startswith("Offers!C2: This formula has no saved value")


def test_a_wrong_dimension_and_a_cell_in_the_far_corner_change_nothing():
    content = xlsx(sheets(), touch=lambda book: book["Offers"].cell(1_048_576, 16_384, "stray"))
    case = read_case([("case.xlsx", patched(content, OFFERS_PART, b"A1:XFD1048576", b"A1"))])
    assert meaning(case) == meaning(read())
    assert warnings(case) == [
        "Offers!XFD1048576: Column XFD has no header, so it is not used. Add one if it should be."
    ]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("case.xlsx", b"", "is empty"),
        ("case.xlsx", xlsx(sheets())[:2000], "damaged"),
        ("case.xlsx", b"not a workbook", "damaged"),
        ("case.xlsx", patched(xlsx(sheets()), OFFERS_PART, b"</sheetData>", b""), "damaged"),
        ("case.xlsx", patched(xlsx(sheets()), OFFERS_PART, b"<worksheet ", b"<!DOCTYPE a []><worksheet "), "damaged"),
        ("case.xls", b"\xd0\xcf\x11\xe0" + bytes(600), "damaged"),
        ("case.xlsx", b"\xd0\xcf\x11\xe0" + "EncryptedPackage".encode("utf-16-le"), "password"),
        ("case.pdf", b"%PDF-1.7", "not a spreadsheet"),
        ("Demand.xls", b"<html><table>", "not a spreadsheet"),
        ("case.xlsx", xlsx({"Sheet1": [[1]]}), "No case was found"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_gets_one_clear_refusal(name, content, cause):
    error = only_error([(name, content)])
    assert error.startswith(f"{name}: ") and cause in error


def test_a_failed_export_is_refused():
    stray_byte = "Outlet,Demand\nZürich Süd,1\nMöwenstraße".encode() + b"\xeb,2\n"
    for content, cause in ((b"", "Demand: This sheet is empty"), (stray_byte, "Line 3 is not valid UTF-8")):
        assert cause in only_error([*upload(Demand=None), ("Demand.csv", content)])


def test_a_missing_file_is_named(tmp_path):
    assert "nowhere.xlsx: This file cannot be opened" in only_error(tmp_path / "nowhere.xlsx")


@pytest.mark.parametrize("limits", [Limits(rows=3), Limits(cells=20), Limits(unpacked_mb=0), Limits(upload_mb=0)])
def test_each_size_limit_stops_the_reading(limits):
    for source in (upload(), [("case.zip", zipped(csv_files(sheets())))]):
        with pytest.raises(CaseError, match="which is the limit"):
            sources.open_tabs(sources.load_files(source, ProblemLog(), limits), lambda *_: True, ProblemLog(), limits)


@pytest.mark.parametrize(("module", "limit", "value"), [(sources, "MAX_FILES", 0), (names, "MAX_NAMES", 1)])
def test_too_many_files_or_names_are_refused(monkeypatch, module, limit, value):
    monkeypatch.setattr(module, limit, value)
    for source in (upload(), [("case.zip", zipped(csv_files(sheets())))]):
        assert "the limit" in only_error(source).lower()


def public_tabs(name):
    log = ProblemLog()
    tabs = sources.open_tabs(sources.load_files(SHARED / "spreadsheets" / name, log), lambda *_: True, log)
    assert not log.failed
    return tabs


@needs_shared
def test_no_public_spreadsheet_is_taken_for_a_case():
    for path in (SHARED / "spreadsheets").glob("*.[xo]*"):
        assert ("password" if "protected" in path.name else "No case was found") in only_error(path)


@needs_shared
@pytest.mark.parametrize(
    ("name", "row", "column", "expected"),
    [
        ("errors.xlsx", 7, 1, "#N/A"),
        ("date_1904.xlsx", 1, 1, "2021-01-01"),
        ("date.xlsb", 1, 1, "2021-01-01"),
        ("deaths.xlsx", 6, 5, "1947-01-08"),
        ("iris-google-doc.xlsx", 2, 1, "5.1"),
    ],
)
def test_public_spreadsheets_give_their_cells(name, row, column, expected):
    assert as_text(public_tabs(name)[0].rows[row][column]) == expected


@needs_shared
def test_public_spreadsheets_keep_their_structure():
    assert [tab.rows for tab in public_tabs("deaths.xls")] == [tab.rows for tab in public_tabs("deaths.xlsx")]
    assert [tab.is_hidden for tab in public_tabs("any_sheets.xlsx")] == [False, True, True]
    assert max(public_tabs("Test_git_issue_271_InvalidDimension.xlsx")[0].rows) == 9
    assert max(public_tabs("Test_git_issue_694_TimeSpan.xlsx")[0].rows) == 53
    assert any(UNSAVED in row.values() for row in public_tabs("missing-v-node-xlsx.xlsx")[0].rows.values())
    assert public_tabs("merged_range.xlsx")[0].merges and public_tabs("merged_cells.ods")[0].merges
    assert public_tabs("strict_iso_paths.xlsx")[0].rows and public_tabs("nonstandard-xml-ns-prefix.xlsx")[0].rows


@needs_shared
def test_the_fish_case_as_a_manager_typed_it_is_the_same_network():
    typed, clean = (read_case(SHARED / "cases" / name) for name in ("fish_as_typed.xlsx", "fish.xlsx"))
    assert typed.names == clean.names and not warnings(typed)
    for name in ("products", "offers", "nodes", "lanes", "freight", "vehicles"):
        one, other = (getattr(case.network, name).frame().filter(regex="^(?!demand_)") for case in (typed, clean))
        assert one.equals(other)
