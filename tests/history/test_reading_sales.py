"""Sales exports as people have them, and what each kind of bad cell is told."""

from datetime import datetime

import numpy as np
import pandas as pd
import pytest

from engine import CaseError
from engine.history.sales import read_sales
from tests.history.exports import at_cells, csv, sales, workbook


def table(source):
    read = read_sales(source)
    return str(read.first), dict(zip(read.series["product"], read.sold.tolist(), strict=True))


@pytest.mark.parametrize(
    "source",
    [
        csv("Date,Product,Quantity", "2026-01-13,Milk,1", "2026-01-15,Milk,2.5", "2026-01-13, milk ,2"),
        csv("Shop sales", "", "Datum;Artikel;Menge", "13.01.2026;Milk;3", "15.01.2026;Milk;2,5", "Total;;5,5"),
        csv("Timestamp\tSKU\tSales\tQty", "1/13/2026 9:15 AM\tMilk\t4.2\t3", "1/15/2026 23:59\tMilk\t1\t2.5"),
        csv("Day,Item,Units sold", "20260113,Milk,3", "Day,Item,Units sold", "20260115,Milk,2.5"),
        csv("Date,Product,Quantity", "2026-01-13T08:00:00Z,Milk,3", '"Thu, 15 Jan 2026",Milk,2.5'),
        workbook(Sheet1=[["Date", "Product", "Qty"], [datetime(2026, 1, 13, 17, 5), "Milk", 3], [46037, "Milk", 2.5]]),
        workbook(
            Demand=[["Period", "Product", "Demand"], ["2026-01-20", "Milk", 99]],
            Sales_history=[["Date", "Product", "Quantity"], ["2026-01-13", "Milk", 3], ["2026-01-15", "Milk", 2.5]],
        ),
        csv("Date,Product,Quantity", "2026-01-13,Milk,3") + csv("Date,Item,Qty", "2026-01-15,MILK,2.5", name="b.csv"),
        pd.DataFrame({"date": pd.to_datetime(["2026-01-13", "2026-01-15"]), "item": "Milk", "qty": [3, 2.5]}),
        csv("Product,2026-01-13,2026-01-14,2026-01-15,Total", "Milk,3,,2.5,5.5"),
    ],
)
def test_every_spelling_gives_the_same_sales(source):
    assert table(source) == ("2026-01-13", {"Milk": [3, 0, 2.5]})


def test_a_column_for_each_product():
    assert table(csv("Date,Milk,Eggs", "2026-01-13,3,1", "2026-01-14,,2"))[1] == {"Milk": [3, 0], "Eggs": [1, 2]}


@pytest.mark.parametrize(
    ("header", "dates", "step", "first"),
    [
        ("Week", ("2026-W01", "2026-W02", "2026-W04"), "week", "2025-12-29"),
        ("Week ending", ("2026-01-04", "2026-01-11", "2026-01-18"), "week", "2025-12-29"),
        ("Date", ("2026-01-05", "2026-01-13", "2026-01-19", "2026-01-26", "2026-02-02"), "week", "2026-01-05"),
        ("Month", ("Nov 2025", "Dec 2025", "Jan 2026"), "month", "2025-11-01"),
        ("Date", ("01/01/2026", "01/02/2026", "01/03/2026", "01/13/2026"), "day", "2026-01-01"),
    ],
)
def test_the_dates_tell_the_length_of_a_period(header, dates, step, first):
    read = read_sales(csv(f"{header},Product,Quantity", *(f"{day},Milk,5" for day in dates)))
    assert (read.step, str(read.first), read.sold.sum()) == (step, first, 5 * len(dates))


@pytest.mark.parametrize(
    ("line", "cell", "words"),
    [
        ("2025-01-08,O,Eggs,ten", "D32", "not a number"),
        ("2025-01-08,O,Eggs,#N/A", "D32", "#N/A"),
        ("2025-01-08,O,Eggs,$4", "D32", "not a number of units"),
        ("2025-01-08,O,Eggs,", "D32", "empty"),
        ("2025-01-08,O,,4", "C32", "empty"),
        ("2025-01-08,,Milk,4", "B32", "empty"),
        ("2025-01-08,O,All,4", "C32", "one product"),
        ("2025-02-30,O,Milk,4", "A32", "not a date"),
        ("1900-01-01,O,Milk,4", "A32", "out of range"),
        ("1970-01-01,O,Milk,4", "A32", "far from"),
        ("2052-01-08,O,Milk,4", "A32", "far from"),
        ("2025-04-08,O,Milk,4", "A32", "far from"),
    ],
)
def test_a_bad_cell_is_named_and_the_rest_is_kept(line, cell, words):
    read = read_sales(sales(line, Milk=[5] * 30))
    assert words in at_cells(read.warnings)[cell]
    assert read.sold[0].tolist() == [5] * 30


def test_an_unreadable_quantity_is_unknown_rather_than_none_and_a_return_is_netted():
    read = read_sales(sales("2025-01-07,O,Milk,lots", "2025-01-08,O,Milk,-2", Milk=[5, 0, 5, 5]))
    np.testing.assert_array_equal(read.sold, [[5, np.nan, 3, 5]])
    assert "return" in at_cells(read.warnings)["D6"]


def test_dates_that_excel_half_converted_are_swapped_back():
    days = pd.date_range("2026-01-01", periods=90)
    cells = [datetime(day.year, day.day, day.month) if day.day <= 12 else f"{day:%d/%m/%Y}" for day in days]
    read = read_sales(workbook(Sales=[["Date", "Product", "Quantity"], *([cell, "Milk", 5] for cell in cells)]))
    assert read.sold.tolist() == [[5] * 90]
    assert "2026-02-01 is read as 2026-01-02" in at_cells(read.warnings)["A3"]


def test_totals_are_left_out_of_a_long_export_too(monkeypatch):
    monkeypatch.setattr("engine.reading.history.tables._LONG", 0)
    assert table(sales("2025-01-06,O,Total,5", Milk=[5, 5]))[1] == {"Milk": [5, 5]}


def test_dates_that_read_both_ways_are_reported():
    read = read_sales(csv("Date,Product,Quantity", "03/03/2026,Milk,1", "04/03/2026,Milk,1", "03/04/2026,Milk,1"))
    assert "It is read as 4 March 2026" in at_cells(read.warnings)["A3"]


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (csv("Date,Product,Revenue", "2026-01-13,Milk,3"), "no column for Quantity"),
        (csv("Date,Product,Sales ($)", "2026-01-13,Milk,3"), "not in single units"),
        (csv("Date,Product,Quantity"), "no rows"),
        (csv("Date,Product,Quantity", *(f"2025-{month}-01,Milk,3" for month in (1, 4, 7, 10))), "91 days apart"),
        (csv(""), "No sales history"),
        (sales(*["soon,O,Milk,1"] * 9, Milk=[5] * 9), "Only 9 of 18 rows"),
        (workbook(Products=[["Product"]], Offers=[["Supplier"]], Demand=[["Period", "Product", "Demand"]]), "name its"),
    ],
)
def test_a_file_that_cannot_be_used_is_refused(source, words):
    with pytest.raises(CaseError, match=words):
        read_sales(source)


@pytest.mark.parametrize("header", ["Created at,Lineitem name,Basket quantity", "Till date,Menu item,Till qty"])
def test_a_quantity_named_among_other_words_is_no_product(header):
    source = csv(f"{header},Lineitem price", "2026-01-13,Milk,3,1.2", "2026-01-14,Milk,2,1.2")
    assert table(source) == ("2026-01-13", {"Milk": [3, 2]})
    assert any("is read as Quantity" in problem.message for problem in read_sales(source).warnings)


def test_a_product_across_the_top_may_have_a_word_for_quantity_in_its_name():
    assert table(csv("Date,Milk,Cheese pieces", "2026-01-13,3,1"))[1] == {"Milk": [3], "Cheese pieces": [1]}


def test_a_column_of_units_is_no_quantity_and_several_units_are_named():
    source = csv("Date,Product,Unit,Sold", "2026-01-13,Milk,case,3", "2026-01-13,Eggs,tray,2")
    assert table(source)[1] == {"Milk": [3], "Eggs": [2]}
    assert any("'Unit' holds 'case' and 'tray'" in problem.message for problem in read_sales(source).warnings)


@pytest.mark.parametrize(
    ("header", "cells"),
    [("In stock", ("1", "0", "")), ("Sold out", ("no", "Yes", "-")), ("Availability", ("In stock", "Sold out", "12"))],
)
def test_a_sell_out_is_marked(header, cells):
    lines = (f"2026-01-1{day},Milk,5,{cell}" for day, cell in enumerate(cells, 3))
    read = read_sales(csv(f"Date,Product,Quantity,{header}", *lines))
    assert (read.sold_out.tolist(), read.warnings) == ([[False, True, False]], ())
    assert read.between(1, 3).sold_out.tolist() == [[True, False]]
    assert read_sales(sales(Milk=[5])).sold_out is None
