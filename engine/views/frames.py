"""Small operations that several views share."""

from typing import Any

import numpy as np
import pandas as pd

from engine.case.table import Array


def ratio(part: Any, whole: Any) -> Array:
    """part / whole, and NaN where there is no whole to speak of."""
    part, whole = np.asarray(part, dtype=float), np.asarray(whole, dtype=float)
    return np.divide(part, whole, out=np.full(np.broadcast(part, whole).shape, np.nan), where=whole > 0)


def narrowed(frame: pd.DataFrame, **names: str | None) -> pd.DataFrame:
    """The rows with these names, as in `narrowed(orders, product="Rohu")`. None stands for every name."""
    for key, name in names.items():
        if name is not None:
            frame = frame[frame[key] == name]
    return frame


def keep_top(names: pd.Series, sizes: pd.Series, count: int, plural: str = "") -> pd.Series:
    """`names`, with all but the `count` largest merged into a last category such as '12 other outlets'."""
    totals = sizes.groupby(names).sum()
    if len(totals) <= count + 1:
        return names
    top = set(totals.nlargest(count).index)
    kept = [name for name in totals.index if name in top]
    other = f"{len(totals) - count:,} {f'other {plural}' if plural else 'others'}"
    while other in totals.index:
        other += " "
    merged = names.astype(object).where(names.isin(kept), other)
    return merged.astype(pd.CategoricalDtype([*kept, other]))
