"""Tables as people read them."""

import math

import pandas as pd
import pytest

from engine.case.calendar import Calendar
from engine.case.settings import Settings
from engine.views.listings import decimals, listing


@pytest.mark.parametrize(
    ("values", "measure", "places"),
    [
        ([40_200.4, 2_871.3], "money", 0),
        ([12.5, 48.25], "money", 2),
        ([134, 90], "price", 2),
        ([0.000134, 0.00009], "price", 6),
        ([300, 120], "quantity", 0),
        ([300, 2_121.43], "quantity", 1),
        ([0.0031, 0.0042], "quantity", 5),
        ([math.nan, math.inf], "weight", 0),
        ([], "price", 2),
    ],
)
def test_a_typical_value_keeps_its_digits_whatever_the_unit(values, measure, places):
    assert decimals(pd.Series(values, dtype=float), measure) == places


def test_headers_carry_the_units_that_the_case_names():
    rows = pd.DataFrame({"a": [1.0], "b": [2.0], "c": [0.5]})
    columns = {"a": ("Spend", "money"), "b": ("Bought", "quantity"), "c": ("Fill", "share")}
    named = listing(rows, columns, Settings(currency="€", unit="boxes"))
    assert (list(named.frame), named.shares) == (["Spend (€)", "Bought (boxes)", "Fill"], ("Fill",))
    assert listing(rows, columns, Settings()).frame.columns[0] == "Spend"


def test_periods_are_named_or_dated_also_past_the_end_of_the_plan():
    rows = pd.DataFrame({"a": ["2027-01-11", "2027-01-12"], "b": [3, math.nan]})
    table = listing(rows, {"a": ("Period", "period"), "b": ("Use by", "position")}, Settings())
    calendar = Calendar.of(["2027-01-11", "2027-01-12"])
    assert table.named(calendar).iloc[0].tolist() == ["2027-01-11", "2027-01-14"]
    assert table.dated(calendar).iloc[0].tolist() == ["Mon 11 Jan", "Thu 14 Jan"]
    assert pd.isna(table.dated(calendar)["Use by"][1])


def test_a_change_is_worded_with_its_sign_unless_it_reads_as_zero():
    rows = pd.DataFrame({"a": [1200.0, -5.0, math.nan], "b": [0.0125, -1e-9, 0.0]})
    table = listing(rows, {"a": ("Cost", "money change"), "b": ("Gain", "points")}, Settings())
    assert table.worded("£").to_numpy().tolist() == [
        ["+£1,200", "+1.25 points"],
        ["−£5.00", "0.00 points"],
        ["", "0.00 points"],
    ]
