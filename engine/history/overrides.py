"""A forecast with the figures that the manager has typed over it."""

from collections.abc import Mapping

import pandas as pd

from engine.history.model import SIDES

Typed = Mapping[int, Mapping[str, float]]
"""Low, likely or high, by the label of the row."""


def overridden(demand: pd.DataFrame, typed: Typed) -> pd.DataFrame:
    """Typed figures stand. The others move in proportion to a typed likely, and give way to any typed one."""
    changed = demand.copy()
    for row, own in typed.items():
        low, likely, high = (float(demand[side][row]) for side in SIDES)
        if "likely" in own:
            scale = own["likely"] / likely if likely else 0.0
            low, likely, high = _rounded(low * scale), own["likely"], _rounded(high * scale)
        else:
            likely = min(max(likely, own.get("low", 0.0)), own.get("high", float("inf")))
        changed.loc[row, list(SIDES)] = [own.get("low", min(low, likely)), likely, own.get("high", max(high, likely))]
    return changed


def _rounded(figure: float) -> float:
    return round(figure) if figure >= 100 else float(f"{figure:.3g}")


def out_of_order(demand: pd.DataFrame) -> pd.DataFrame:
    return demand[(demand["low"] > demand["likely"]) | (demand["likely"] > demand["high"])]
