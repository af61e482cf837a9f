"""Small operations that several views share."""

from collections.abc import Collection
from typing import Any

import numpy as np

from engine.case.table import Array, Table


def ratio(part: Any, whole: Any) -> Array:
    """part / whole, and NaN where there is no whole to speak of."""
    part, whole = np.asarray(part, dtype=float), np.asarray(whole, dtype=float)
    return np.divide(part, whole, out=np.full(np.broadcast(part, whole).shape, np.nan), where=whole > 0)


def among(rows: Table, key: str, names: Collection[str]) -> Array:
    """Which rows have one of these names. No names at all stands for every name."""
    return np.array([not names or name in names for name in rows.names[key]], dtype=bool)[rows[key]]
