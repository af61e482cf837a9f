"""Goods and figures as rows for the sheets of a case."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from engine.case.network import Network
from engine.case.schema import Sheet
from engine.case.table import Array, Table

DECIMALS = 7
"""Of a quantity that is written into a case."""


def life_left(goods: Table) -> Array:
    return np.where(np.isinf(goods["use_by"]), np.nan, goods["use_by"] - goods["period"] + 1)


def stock_rows(network: Network, goods: Table, labels: Sequence[str]) -> pd.DataFrame:
    """Rows of Stock, by site, product, arrival and age. Only what `is_coming` has an `arrives`."""
    rows = goods.frame(["site", "product", "quantity"]).astype({"site": object, "product": object})
    rows = rows.assign(
        site_type=network.sites.types(goods["site"]),
        arrives=np.where(goods["is_coming"], np.array(labels, dtype=object)[goods["period"]], np.array(None)),
        life_left=life_left(goods),
    )
    keys = ["site", "site_type", "product", "arrives", "life_left"]
    rows = rows.groupby(keys, sort=False, dropna=False, as_index=False)[["quantity"]].sum().round(DECIMALS)
    return rows[rows["quantity"] > 0]


def sheet_rows(network: Network, rows: Table, sheet: Sheet, *fields: str) -> pd.DataFrame:
    return network.frame(rows, sheet, *fields).astype(dict.fromkeys(sheet.key_fields, object))


def with_rows(sheet: Sheet, typed: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The typed rows and then these. Where both have the very same keys, they are one row with the new figures."""
    if rows.empty:
        return typed
    keys = list(sheet.key_fields)
    both = pd.concat([typed, rows.astype(dict.fromkeys(keys, object))], ignore_index=True)
    return both.groupby(keys, sort=False, as_index=False).last()
