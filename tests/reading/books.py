"""Spreadsheets for tests, written as rows of cells."""

import csv
import io
import zipfile
from dataclasses import dataclass

import numpy as np
import openpyxl
import pytest

from engine.problems import CaseError
from engine.reading import read_case


@dataclass(frozen=True)
class Formatted:
    """A cell with a number format."""

    value: object
    format: str


def sheets(**changes):
    """A small clean case. A keyword replaces a sheet (`Truck_lanes` is 'Truck lanes'), and None removes it."""
    base = {
        "Products": [["Product", "Weight"], ["Rohu", 1], ["Katle", 2]],
        "Offers": [
            ["Supplier", "Product", "Price"],
            ["Asha", "Rohu", 134],
            ["Asha", "Katle", 90],
            ["Bose", "Rohu", 185],
        ],
        "Processing": [["Processing point"], ["PP 1"]],
        "Truck lanes": [["Processing point", "Distribution centre", "LTL rate"], ["PP 1", "DC 1", 9]],
        "Delivery lanes": [
            ["Distribution centre", "Outlet", "Delivery cost"],
            ["DC 1", "RO 1", 2],
            ["DC 1", "RO 2", 3],
        ],
        "Demand": [["Outlet", "Product", "Demand"], ["RO 1", "Rohu", 100], ["RO 2", "Katle", 150]],
    } | {name.replace("_", " "): rows for name, rows in changes.items()}
    return {name: rows for name, rows in base.items() if rows is not None}


def xlsx(tables, merges=(), touch=None):
    """`merges` are like 'Offers!A2:A3'. `touch` may change the openpyxl workbook before it is saved."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in tables.items():
        page = book.create_sheet(name)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values, 1):
                if isinstance(value, Formatted):
                    page.cell(row, column, value.value).number_format = value.format
                elif value is not None:
                    page.cell(row, column, value)
    for merge in merges:
        name, cells = merge.split("!")
        book[name].merge_cells(cells)
    if touch:
        touch(book)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def csv_files(tables, delimiter=",", encoding="utf-8"):
    files = []
    for name, rows in tables.items():
        text = io.StringIO()
        csv.writer(text, delimiter=delimiter).writerows(rows)
        files.append((f"{name}.csv", text.getvalue().encode(encoding)))
    return files


def zipped(files):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files:
            archive.writestr(name, content)
    return stream.getvalue()


def patched(content, part, old, new):
    """A zip file with some bytes of one part replaced."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        assert old in archive.read(part)
        parts = {name: archive.read(name) for name in archive.namelist()}
    return zipped((parts | {part: parts[part].replace(old, new)}).items())


def upload(merges=(), touch=None, **changes):
    return [("case.xlsx", xlsx(sheets(**changes), merges, touch))]


def read(**changes):
    return read_case(upload(**changes))


def refusal(source):
    with pytest.raises(CaseError) as caught:
        read_case(source)
    return caught.value.problems


def lines(problems, severity):
    return [str(problem) for problem in problems if problem.severity == severity]


def errors(**changes):
    return lines(refusal(upload(**changes)), "error")


def warnings(case):
    return lines(case.warnings, "warning")


def values(case, sheet, field):
    """A field's given values after expansion, by the names of the keys that have more than one."""
    table = case.expanded[sheet]
    keys = [key for key in table.keys if len(case.names[key]) > 1]
    found = {", ".join(table.label(row)[key] for key in keys): table[field][row] for row in range(len(table))}
    return {names: value for names, value in found.items() if value == value}


def meaning(case):
    """All that a case says, whatever the order of its rows and of its names other than periods."""
    said = {"periods": case.names["period"], "settings": case.settings}
    for name, table in case.expanded.items():
        for row in range(len(table)):
            given = {field: table[field][row] for field in table.columns if field not in table.keys}
            said[name, *table.label(row).values()] = {
                field: value for field, value in given.items() if isinstance(value, str) or not np.isnan(value)
            }
    return said
