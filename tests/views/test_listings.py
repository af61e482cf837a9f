"""Tables as people read them."""

import math

import pandas as pd
import pytest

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
