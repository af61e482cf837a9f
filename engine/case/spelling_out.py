"""An expanded sheet as rows that mean the same when they are read again."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.table import Table
from engine.case.trade_tables import typed_rows


def spelt_out(case: Case, sheet: schema.Sheet, table: Table) -> pd.DataFrame:
    """`table` is the case's expanded sheet, perhaps with other values.

    A contract for `All` passes over a supplier who has no offer. With the name spelt out, its minimums would be errors.
    """
    if sheet is schema.CONTRACTS:
        holds = np.isin(np.arange(len(table)), case.network.contracts["row"])
        minimums = ("minimum_quantity", "minimum_share")
        table = table.assign(**{field: np.where(holds, table[field], np.nan) for field in minimums})
    return typed_rows(sheet, table)
