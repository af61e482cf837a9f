"""Corners of the file formats, each of which once gave a wrong cell or a damaged copy."""

import io
import math
import posixpath
import re
import struct
import zipfile
from datetime import datetime

import openpyxl
import pytest
import xlwt

from engine.case.problem_log import ProblemLog
from engine.reading import read_case
from engine.reading.cells import Percent, error_cell, formatter
from engine.reading.sources import open_tabs
from engine.reporting.marked import marked_workbook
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
    values,
    xlsx,
    zipped,
)

OFFERS_PART = "xl/worksheets/sheet2.xml"
FIRST_PRICE = b'<c r="C2" t="n"><v>134</v></c>'
LINK = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"


def first_tab(name, content):
    log = ProblemLog()
    tabs = open_tabs([(name, content)], lambda *_: True, log)
    log.raise_if_failed()
    return tabs[0]


@pytest.mark.parametrize(
    "inside",
    [
        b"<v>134</v><is><t>134</t></is>",
        b"<is><t>134</t></is><v>134</v>",
        b"<v>0</v><is><r><t>1</t></r><r><t>34</t></r></is>",
        b"<v>134</v>",
    ],
)
def test_an_inline_string_is_not_joined_to_the_value_beside_it(inside):
    content = patched(xlsx(sheets()), OFFERS_PART, FIRST_PRICE, b'<c r="C2" t="inlineStr">%s</c>' % inside)
    assert meaning(read_case([("case.xlsx", content)])) == meaning(read())


@pytest.mark.parametrize("shape", ["draw:custom-shape", "draw:rect", "draw:g", "draw:line", "office:annotation"])
def test_the_words_in_a_drawn_shape_are_not_those_of_the_cell_beneath(shape):
    cell = f"<table:table-cell><text:p>Asha</text:p><{shape}><text:p>Check this</text:p></{shape}></table:table-cell>"
    assert first_tab("case.ods", ods(cell)).rows == {1: {1: "Asha"}}


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls"])
@pytest.mark.parametrize("format", [14, 27, 31, 36, 57, 71])
def test_built_in_date_formats_of_any_country_give_dates(kind, format):
    assert lone_cell(kind, 46023, format) == datetime(2026, 1, 1)


@pytest.mark.parametrize(
    ("code", "unit"),
    [
        ('0 "days"', "days"),
        ('#,##0.0" Pallets"', "pallets"),
        (r"0\ \k\g", "kg"),
        ('General" h"', "h"),
        ("[h]:mm", "hours"),
        ("[mm]:ss", "hours"),
    ],
)
def test_a_unit_in_a_number_format_stays_with_the_number(code, unit):
    assert formatter(code, False)(2.0).unit == unit


@pytest.mark.parametrize("code", ['"Rs "0', '#,##0,"k"', '#,##0.00\\ "€"', "0.00", '"Week "0'])
def test_other_number_formats_mean_nothing(code):
    assert formatter(code, False) is None


def record(kind, *parts):
    data = b"".join(wide(part) if isinstance(part, str) else part for part in parts)
    return bytes([kind] if kind < 128 else [128 + kind % 128, kind // 128]) + bytes([len(data)]) + data


def wide(text):
    return struct.pack("<I", len(text)) + text.encode("utf-16-le")


def relationships(*links):
    listed = (f'<Relationship Id="{id}" Type="{LINK}/{kind}" Target="{part}"/>' for id, kind, part in links)
    return f"<Relationships>{''.join(listed)}</Relationships>"


def cell(kind, column, style, data):
    return record(kind, struct.pack("<2I", column, style), data)


def xlsb(sheet, formats):
    styles = [record(47, struct.pack("<2H", 0, number), bytes(12)) for number in formats]
    parts = {
        "xl/workbook.bin": record(156, bytes(8), "a", "Offers"),
        "xl/_rels/workbook.bin.rels": relationships(
            ("a", "worksheet", "one.bin"), ("b", "styles", "styles.bin"), ("c", "sharedStrings", "texts.bin")
        ),
        "xl/one.bin": b"".join(sheet),
        "xl/texts.bin": record(19, b"\0", "Asha"),
        "xl/styles.bin": b"".join([record(44, struct.pack("<H", 164), "d.m.yy"), styles[-1], record(617), *styles]),
    }
    return zipped(parts.items())


def lone_cell(kind, number, format=0):
    """What is read from a file of this kind that holds one number, in one of Excel's built-in formats."""
    if kind == "xlsx":
        content = xlsx({"Offers": [[Formatted(7, "0.00E+00")]]})
        content = patched(content, "xl/styles.xml", b'numFmtId="11"', b'numFmtId="%d"' % format)
        content = patched(content, "xl/worksheets/sheet1.xml", b"<v>7</v>", b"<v>%f</v>" % number)
    elif kind == "xlsb":
        content = xlsb([record(0, bytes(17)), cell(5, 0, 0, struct.pack("<d", number))], [format])
    elif kind == "ods":
        content = ods(f'<table:table-cell office:value-type="float" office:value="{number}"/>')
    else:
        book, stream = xlwt.Workbook(), io.BytesIO()
        book.add_sheet("Offers").write(0, 0, 0.123456789, xlwt.easyxf(num_format_str="0.00E+00"))
        book.save(stream)
        content = stream.getvalue().replace(struct.pack("<d", 0.123456789), struct.pack("<d", number))
        content = re.sub(rb"(?s)(\xe0\0\x14\0..)\x0b\0", lambda style: style[1] + struct.pack("<H", format), content)
    return first_tab(f"case.{kind}", content).rows[1][1]


def ods(cells):
    table = f'<table:table table:name="Offers"><table:table-row>{cells}</table:table-row></table:table>'
    return zipped([("content.xml", table)])


@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls", "ods"])
def test_a_cell_that_holds_nan_is_an_error_cell(kind):
    assert (lone_cell(kind, 2.5), lone_cell(kind, math.nan)) == (2.5, error_cell("#NUM!"))


@pytest.mark.parametrize("format", [46, 79])
@pytest.mark.parametrize("kind", ["xlsx", "xlsb", "xls"])
def test_the_built_in_format_of_elapsed_hours_gives_a_duration(kind, format):
    hours = lone_cell(kind, 1.5, format)
    assert (hours, hours.unit) == (36, "hours")


def test_a_time_of_a_day_or_more_is_a_duration_in_ods_however_it_is_shown():
    cell = '<table:table-cell office:value-type="time" office:time-value="{}"><text:p>12:30</text:p></table:table-cell>'
    long, short = first_tab("case.ods", ods(cell.format("PT36H30M00S") + cell.format("PT12H30M00S"))).rows[1].values()
    assert (long, long.unit, short) == (36.5, "hours", "12:30")


def test_xlsb_keeps_percentages_dates_errors_merges_and_hidden_rows():
    sheet = [
        record(0, bytes(17)),
        cell(7, 0, 0, struct.pack("<I", 0)),
        cell(6, 1, 0, "Köln"),
        cell(5, 2, 1, struct.pack("<d", 0.95)),
        cell(2, 3, 2, struct.pack("<i", 46023 * 4 + 2)),
        record(0, struct.pack("<I", 4), bytes(7), b"\x10", bytes(5)),
        cell(2, 0, 0, struct.pack("<i", -1234 * 4 + 3)),
        cell(2, 1, 0, struct.pack("<d", 2.5)[4:]),
        cell(11, 2, 0, b"\x07"),
        record(16, bytes(4), struct.pack("<d", 7)),
        record(176, struct.pack("<4I", 0, 4, 4, 4)),
    ]
    tab = first_tab("case.xlsb", xlsb(sheet, (0, 9, 164)))
    assert tab.rows == {
        1: {1: "Asha", 2: "Köln", 3: Percent(0.95), 4: datetime(2026, 1, 1)},
        5: {1: -12.34, 2: 2.5, 3: error_cell("#DIV/0!"), 4: 7},
    }
    assert (tab.name, tab.merges, tab.hidden_rows) == ("Offers", [(1, 5, 5, 5)], [range(5, 6)])


@pytest.mark.parametrize("note", ["Plot 4,12\nMain Road", "a,1\r\nb,2\r\nc", 'said "9,5\n" twice'])
def test_a_quoted_field_may_hold_commas_figures_and_line_breaks(note):
    demand = [["Outlet", "Demand", "Notes"], ["RO 1", 10, note], ["RO 2", 5, "x"]]
    case = read_case(csv_files(sheets(Demand=demand)))
    assert set(values(case, "Demand", "demand").values()) == {10, 5}


@pytest.mark.parametrize("lock", ["~$case.xlsx", ".~lock.case.xlsx#", "._case.xlsx"])
def test_a_lock_file_among_the_arguments_is_passed_over(tmp_path, lock):
    (tmp_path / lock).write_bytes(b"\x05Asha")
    case = read_case([*upload(), tmp_path / lock])
    assert meaning(case) == meaning(read()) and not case.warnings


def test_a_lock_file_alone_is_called_one():
    assert "only the lock file" in refusal([("~$case.xlsx", b"\x05Asha")])[0].message


@pytest.mark.parametrize("name", ["case.numbers", "Case.NUMBERS", "case.zip"])
def test_a_numbers_file_gets_the_way_to_export_it(name):
    (error,) = lines(refusal([(name, zipped([("Index/Document.iwa", b"\0")]))]), "error")
    assert "Export To > Excel" in error


def dangling_links(content):
    """The ids that a part uses and its list of relationships lacks, and the parts that are listed but absent."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = {name: archive.read(name).decode(errors="ignore") for name in archive.namelist()}
    missing = []
    for name, xml in parts.items():
        folder, file = posixpath.split(name)
        listed = parts.get(f"{folder}/_rels/{file}.rels", "")
        missing += [id for id in re.findall(r' r:id="([^"]+)"', xml) if f'Id="{id}"' not in listed]
    return missing


@pytest.mark.parametrize(
    ("kind", "keeps_formulas"),
    [
        ("externalLink", False),
        ("connections", False),
        ("queryTable", False),
        ("slicerCache", False),
        ("printerSettings", True),
    ],
)
def test_the_marked_copy_has_only_values_where_parts_of_the_workbook_would_be_lost(kind, keeps_formulas):
    content = xlsx(sheets(Products=[["Product", "Weight"], ["Rohu", -1], ["Katle", 2]]))
    content = patched(content, OFFERS_PART, FIRST_PRICE, b'<c r="C2"><f>130+4</f><v>134</v></c>')
    setup = f'<pageSetup xmlns:r="{LINK}" orientation="portrait" r:id="z"/></worksheet>'
    content = patched(content, OFFERS_PART, b"</worksheet>", setup.encode())
    link = f'<Relationship Id="y" Type="{LINK}/{kind}" Target="other.xml"/></Relationships>'
    source = [("case.xlsx", patched(content, "xl/_rels/workbook.xml.rels", b"</Relationships>", link.encode()))]
    marked = marked_workbook(source, refusal(source))
    book = openpyxl.load_workbook(io.BytesIO(marked))
    assert book["Offers"]["C2"].value == ("=130+4" if keeps_formulas else 134)
    assert "negative" in book["Products"]["B2"].comment.text and not dangling_links(marked)
