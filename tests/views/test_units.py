"""Each product's own unit."""

import pandas as pd

from engine.views.listings import key_columns, product_listing
from engine.views.units import common_unit, counted_products, in_units
from tests.cases import chain

ROWS = pd.DataFrame({"product": ["Plums", "Melon", "Pears"], "quantity": [1.5, 4, 2]})
COLUMNS = key_columns("product") | {"quantity": ("Bought", "quantity")}


def fruit(*units):
    return chain(products=[dict(product=name, unit=unit) for name, unit in zip(ROWS["product"], units, strict=True)])


def test_only_quantities_in_one_unit_are_added_up_or_share_a_header():
    case = fruit("kg", None, "KG")
    assert (common_unit(case), counted_products(case).tolist()) == (None, [False, True, False])
    assert in_units(case, ROWS, ROWS["quantity"]) == "3.5 kg and 4 units"
    assert product_listing(case, ROWS, COLUMNS).frame.iloc[1].to_dict() == dict(Product="Melon", Bought=4, Unit="units")


def test_a_unit_that_every_product_has_stands_in_for_the_cases():
    case = fruit("kg", "kg", "kg")
    assert in_units(case, ROWS, ROWS["quantity"]) == "7.5 kg"
    assert list(product_listing(case, ROWS, COLUMNS).frame) == ["Product", "Bought (kg)"]
