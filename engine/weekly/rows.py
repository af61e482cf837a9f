"""Write figures into a sheet whose rows override one another."""

import pandas as pd

from engine.case.schema import Sheet


def with_rows(sheet: Sheet, typed: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The typed rows and then these. Where both have the very same keys, they are one row with the new figures."""
    if rows.empty:
        return typed
    keys = list(sheet.key_fields)
    both = pd.concat([typed, rows.astype(dict.fromkeys(keys, object))], ignore_index=True)
    return both.groupby(keys, sort=False, as_index=False).last()
