"""Made-up exports for tests."""

import io
from datetime import date, timedelta

import numpy as np
import openpyxl

import engine

MONDAY = date(2025, 1, 6)
WEEK = np.array([0.8, 0.8, 0.9, 1.0, 1.2, 1.6, 0.7])


def csv(*lines, name="export.csv"):
    return [(name, "\n".join(lines).encode())]


def workbook(**sheets):
    """A keyword's underscores are spaces in its sheet's name."""
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    book.save(content)
    return [("export.xlsx", content.getvalue())]


def sales_lines(first=MONDAY, days_apart=1, outlet="O", **products):
    """A till's export, which has no row where nothing sold."""
    return [
        f"{first + timedelta(days=days_apart * at)},{outlet},{product},{sold}"
        for product, series in products.items()
        for at, sold in enumerate(series)
        if sold
    ]


def sales(*more_lines, **arguments):
    return csv("Date,Outlet,Product,Quantity", *sales_lines(**arguments), *more_lines)


def noisy(expected, seed=0):
    return np.random.default_rng(seed).poisson(expected)


def weeks(count, level=100):
    return level * np.tile(WEEK, count)


def planned(demand, product=None):
    """The crisp values of a forecast's rows."""
    rows = demand[demand["product"] == product] if product else demand
    return ((rows["low"] + 2 * rows["likely"] + rows["high"]) / 4).to_numpy()


def expected(periods=7, by=None, **arguments):
    """The crisp forecast of the first product."""
    demand = engine.forecast(sales(**arguments), periods, by).demand
    return planned(demand, demand["product"].iloc[0])


def at_cells(problems):
    return {problem.place.cell: problem.message for problem in problems if problem.place.cell}
