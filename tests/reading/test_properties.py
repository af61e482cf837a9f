"""Seeded properties: ordinary spellings never change a case, and damage never gives a traceback."""

import random
from datetime import datetime

import openpyxl
import pytest

from engine.case import schema
from engine.case.build import build_case
from engine.case.schema import Kind
from engine.problems import CaseError
from engine.reading import read_case, synonyms
from engine.reading.vocabulary import column_spellings, listed
from engine.reporting.case_workbook import case_workbook
from engine.reporting.marked import marked_workbook
from tests.reading.books import Formatted, csv_files, meaning, xlsx, zipped
from tests.reading.test_writing import FROZEN_3

NAMES = {
    "product": ["Rohu", "Bhetki fillet", "मछली", "NA"],
    "supplier": ["Müller & Söhne", "007", "None"],
    "processing_point": ["PP 1", "PP 2"],
    "distribution_centre": ["North, upper", "東京"],
    "outlet": ["RO 1", "RO 2", "Store T"],
}
PERIODS = (["1", "2", "10"], ["W1", "W2", "W10"], ["2026-01-05", "2026-01-12"])
FULL = (schema.PRODUCTS, schema.TRUCK_LANES)
JUNK = [
    None,
    "",
    "abc",
    -1,
    1e300,
    "#REF!",
    "=A1",
    True,
    datetime(2026, 1, 1),
    "All",
    "Total",
    "(3, 2, 1)",
    "1,234",
    "2,5",
]
JUNK += [
    "150%",
    "Product",
    "Demand",
    "Low",
    "%",
    "Rohu",
    "W1",
    0,
    "\u200b",
    "x" * 500,
    Formatted(0.5, "0%"),
    "No limit",
]


def random_tables(rng):
    """A four-stage case with every column of numbers, as rows by field."""
    names = NAMES | {"period": rng.choice(PERIODS)}
    tables = {"Periods": [{"period": name} for name in names["period"]]}
    for sheet in (sheet for sheet in schema.NETWORK_SHEETS if sheet.since == 1):
        rows = [{}]
        for key in sheet.keys:
            if key is sheet.keys[0] or key in sheet.required_keys or rng.random() < 0.4:
                rows = [row | {key.field: name} for row in rows for name in names[key.field]]
        numbers = [one for one in sheet.columns if one.kind is not Kind.TEXT]
        for column in [one for one in numbers if one.required or sheet in FULL or rng.random() < 0.7] or numbers:
            is_fuzzy = column.fuzzy and rng.random() < 0.4
            for row in rows:
                triple = sorted(random_value(rng, column) for _ in range(3))
                row |= dict(zip(column.fields[: 3 if is_fuzzy else 1], (triple[1], triple[0], triple[2]), strict=False))
        tables[sheet.name] = rows
    return tables


def random_value(rng, column):
    if column.kind is Kind.RATE:
        return rng.randint(21, 999) / 1000
    if column.is_life or column.kind is Kind.COUNT:
        return float(rng.randint(1, 9))
    if column.kind is Kind.PERIODS:
        return float(rng.randint(0, 1))
    return rng.choice([rng.randint(1, 999), rng.randint(1000, 250_000), rng.randint(101, 999_999) / 100]) + 0.0


class Typist:
    """Writes tables as one person might, with one decimal mark throughout."""

    def __init__(self, rng):
        self.rng = rng
        self.is_text = rng.random() < 0.5
        self.has_commas = rng.random() < 0.4
        self.merges = []

    def restyled(self, text):
        styles = [
            str,
            str.upper,
            str.lower,
            lambda t: f" {t} ",
            lambda t: t.replace(" ", "_"),
            lambda t: t.replace("centre", "center"),
        ]
        return self.rng.choice(styles)(text)

    def name(self, name, is_first):
        if not self.is_text and name.startswith("2026"):
            return datetime.fromisoformat(name)
        if name.isdigit() and name[0] != "0":
            return int(name)
        return name if is_first else self.rng.choice([name, name.upper(), f"{name} ", name.replace(" ", "\u00a0 ")])

    def figure(self, value, grouped=False):
        text = f"{value:{',' * grouped}.12g}"
        return text.translate(str.maketrans(".,", ",.")) if self.has_commas else text

    def value(self, value, column, under_percent=False):
        if column.kind is Kind.RATE:
            ways = [f"{self.figure(100 * value)}%", self.figure(100 * value if under_percent else value)]
            return self.rng.choice(ways if self.is_text else [*ways, Formatted(value, "0.0%")])
        signs = ["", "Rs. ", "₹", "INR "] if column.kind is Kind.MONEY else [""]
        text = self.rng.choice(signs) + self.figure(value, grouped=self.rng.random() < 0.5)
        return text if self.is_text or self.rng.random() < 0.5 else value

    def cell(self, row, column, under_percent=False):
        if column.fuzzy and column.fields[1] in row:
            likely, low, high = (self.value(row[field], column, under_percent) for field in column.fields)
            parts = [
                f"{self.figure(100 * one.value)}%" if isinstance(one, Formatted) else one for one in (low, likely, high)
            ]
            return f"({'; '.join(one if isinstance(one, str) else self.figure(one) for one in parts)})"
        return self.value(row[column.field], column, under_percent)

    def header(self, sheet, name):
        return self.restyled(self.rng.choice([one for one in column_spellings(sheet, name) if one.isascii()]))

    def table(self, sheet, rows):
        keys = [key for key in sheet.keys if key.field in rows[0]]
        columns = [column for column in sheet.columns if column.field in rows[0]]
        named = [[self.name(row[key.field], key is sheet.keys[0]) for key in keys] for row in rows]
        headers = [self.header(sheet, key.name) for key in keys]
        may_be_grid = sheet in (schema.DEMAND, schema.DELIVERY_LANES) and len(keys) > 1 and len(columns) == 1
        if may_be_grid and self.rng.random() < 0.6:
            count = len({row[keys[-1].field] for row in rows})
            cells = [self.cell(row, columns[0]) for row in rows]
            lines = [named[at][:-1] + cells[at : at + count] for at in range(0, len(rows), count)]
            return [headers[:-1] + [names[-1] for names in named[:count]], *lines]
        marks = [column.kind is Kind.RATE and self.rng.random() < 0.5 for column in columns]
        headers += [self.header(sheet, one.name) + " (%)" * mark for one, mark in zip(columns, marks, strict=True)]
        cells = [[self.cell(row, *pair) for pair in zip(columns, marks, strict=True)] for row in rows]
        return [headers, *(one + other for one, other in zip(named, cells, strict=True))]

    def dressed(self, title, lines):
        """The same table with a title, margins, notes, a total and merged cells, each by chance."""
        rng, width = self.rng, len(lines[0])
        top, left = [["Plan for the spring"], []] * (rng.random() < 0.5), rng.choice([0, 2])
        if not self.is_text and len(lines) > 2 and lines[1][0] == lines[2][0]:
            letter, lines[2][0] = "ABC"[left], None
            self.merges.append(f"{title}!{letter}{len(top) + 2}:{letter}{len(top) + 3}")
        if width > 1 and rng.random() < 0.3:
            lines = [[*line, "Notes" if at == 0 else "checked, twice"] for at, line in enumerate(lines)]
        if width > 1 and rng.random() < 0.3:
            lines += [[], ["Total", *[None] * (width - 1)]]
        return top + [[None] * left + line for line in lines]

    def sheets(self, tables):
        found = {}
        for name, rows in tables.items():
            title = self.restyled(self.rng.choice([name, *listed(synonyms.SHEETS[name])])).strip()
            found[title] = self.dressed(title, self.table(schema.SHEETS[name], rows))
        return found

    def files(self, sheets):
        if not self.is_text:
            return [("case.xlsx", xlsx(sheets, self.merges))]
        delimiter = ";" if self.has_commas else self.rng.choice(",\t")
        files = csv_files(sheets, delimiter, self.rng.choice(["utf-8", "utf-8-sig", "utf-16"]))
        return self.rng.choice([files, [("case.zip", zipped(files))]])


@pytest.mark.parametrize("seed", range(24))
def test_a_case_in_random_ordinary_spellings_reads_back_the_same(seed):
    rng = random.Random(seed)
    tables, typist = random_tables(rng), Typist(rng)
    case = read_case(typist.files(typist.sheets(tables)))
    assert meaning(case) == meaning(build_case(tables))


@pytest.mark.parametrize("seed", range(5))
def test_a_written_case_reads_back_exactly(seed):
    case = build_case(random_tables(random.Random(seed)))
    again = read_case([("case.xlsx", case_workbook(case))])
    assert again.names == case.names and all(again.tables[name].equals(case.tables[name]) for name in case.tables)


def outcome(files):
    """A case that can be planned with, or errors that say where they are and can be marked."""
    try:
        return read_case(files).network.total_demand >= 0
    except CaseError as error:
        found = [problem for problem in error.problems if problem.severity == "error"]
        return found and all(one.message and str(one.place) for one in found) and marked_workbook(files, error.problems)


@pytest.mark.parametrize("seed", range(20))
def test_damaged_cells_never_give_a_traceback(seed):
    rng = random.Random(seed)
    typist = Typist(rng)
    sheets = typist.sheets(random_tables(rng))
    for _ in range(rng.choice([1, 3, 20])):
        lines = rng.choice(list(sheets.values()))
        line = rng.choice(lines[: rng.choice([3, len(lines)])])
        at = rng.randint(0, len(line))
        line[at : at + rng.choice([0, 1, 1, 9])] = [rng.choice(JUNK)]
    assert outcome(typist.files(sheets))


@pytest.mark.parametrize("seed", range(20))
def test_damaged_cells_of_format_3_never_give_a_traceback_whatever_the_version_says(seed):
    rng = random.Random(seed)
    sheets = {page.title: [list(line) for line in page.values] for page in openpyxl.load_workbook(FROZEN_3)}
    sheets["Settings"] = [["Currency", "£"], ["Format version", rng.randint(1, 3)]]
    for _ in range(rng.choice([1, 2, 8])):
        line = rng.choice(rng.choice(list(sheets.values()))[:4])
        line[rng.randrange(len(line))] = rng.choice([*JUNK, "All outlets", "Mon-Fri", "€5", "2 working days", "Depot"])
    assert outcome([("case.xlsx", xlsx(sheets))])


@pytest.mark.parametrize("seed", range(15))
def test_damaged_bytes_never_give_a_traceback(seed):
    rng = random.Random(seed)
    typist = Typist(rng)
    files = typist.files(typist.sheets(random_tables(rng)))
    name, content = files.pop(rng.randrange(len(files)))
    at = rng.randrange(len(content))
    assert outcome([*files, (name, content[:at] + rng.randbytes(3) + content[at + rng.choice([3, 10**6]) :])])
