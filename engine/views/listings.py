"""Tables for people to read: headers in words, with units, and a sensible number of decimals."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.case import Case
from engine.case.settings import Settings
from engine.views.units import common_unit, units_of
from engine.wording import money, percent

Measure = Literal[
    "text",
    "period",
    "position",
    "count",
    "quantity",
    "weight",
    "volume",
    "money",
    "money change",
    "price",
    "share",
    "small share",
    "share change",
    "points",
    "score",
]
"""What a column holds. A 'period' is a name, and a 'position' counts periods from 0, also past the plan's end.

'points' is a difference of two shares. Like the two changes, it is shown with its sign.
"""
Columns = Mapping[str, tuple[str, Measure]]
"""The header and the measure of each field, in the order shown."""

CHANGES = ("money change", "share change", "points")
_TIMES = ("period", "position")
_WORDS = ("text", *_TIMES)
_SHARE_DECIMALS = {"share": 1, "small share": 2, "share change": 2, "points": 2}


@dataclass(frozen=True, eq=False)
class Listing:
    """A table under its headers. `measures` has each header's, and `decimals` the places to show for numbers."""

    frame: pd.DataFrame
    measures: Mapping[str, Measure] = field(default_factory=dict)
    decimals: Mapping[str, int] = field(default_factory=dict)

    @property
    def shares(self) -> tuple[str, ...]:
        """The headers of what is shown as a percentage."""
        return tuple(header for header, measure in self.measures.items() if measure in _SHARE_DECIMALS)

    @property
    def periods(self) -> tuple[str, ...]:
        return tuple(header for header, measure in self.measures.items() if measure in _TIMES)

    def named(self, calendar: Calendar) -> pd.DataFrame:
        """The frame with every period under its name, as the case spells it."""
        return self._with_periods(str, calendar.label)

    def dated(self, calendar: Calendar) -> pd.DataFrame:
        """The frame with every period as it is shown, such as 'Mon 21 Dec'."""
        return self._with_periods(calendar.short, calendar.short_label)

    def _with_periods(self, by_name: Callable[[str], str], by_position: Callable[[int], str]) -> pd.DataFrame:
        frame = self.frame.copy(deep=False)
        for header in self.periods:
            periods = frame[header].dropna().unique()
            is_named = self.measures[header] == "period"
            labels = {period: by_name(period) if is_named else by_position(int(period)) for period in periods}
            frame[header] = frame[header].astype(object).map(labels)
        return frame

    def worded(self, currency: str) -> pd.DataFrame:
        """Every cell as text, and empty where there is no figure."""
        return pd.DataFrame(
            {
                header: [word(value, self.measures.get(str(header), "text"), currency) for value in values]
                for header, values in self.frame.items()
            }
        )


def key_columns(*fields: str) -> dict[str, tuple[str, Measure]]:
    """The columns of these keys, under the case's own headers."""
    headers = {key.field: key.name for key in (*schema.KEYS, schema.SITE, schema.VEHICLE)}
    return {field: (headers[field], "period" if field == schema.PERIOD.field else "text") for field in fields}


def in_use(columns: Columns, rows: pd.DataFrame, *optional: str) -> Columns:
    """The columns without those of the `optional` fields that hold nothing but zeros and blanks."""
    return {field: column for field, column in columns.items() if field not in optional or rows[field].any()}


def without(columns: Columns, *fields: str) -> Columns:
    return {field: column for field, column in columns.items() if field not in fields}


def listing(rows: pd.DataFrame, columns: Columns, settings: Settings) -> Listing:
    """Sums of money all take the decimals of the first, and quantities the most that any needs."""
    headers = {field: titled(header, measure, settings) for field, (header, measure) in columns.items()}
    measures = {field: measure for field, (_, measure) in columns.items()}
    places = {field: decimals(rows[field], measure) for field, measure in measures.items() if measure not in _WORDS}
    for alike in "money", "quantity":
        if shown := {field: places[field] for field in measures if measures[field] == alike}:
            places |= dict.fromkeys(shown, next(iter(shown.values())) if alike == "money" else max(shown.values()))
            if alike == "quantity" and settings.is_uncertain:  # Every column may hold tiny means.
                places |= dict.fromkeys(shown, min(max(shown.values()), max(next(iter(shown.values())), 1)))
    return Listing(
        rows[list(columns)].rename(columns=headers),
        {headers[field]: measure for field, measure in measures.items()},
        {headers[field]: count for field, count in places.items()},
    )


def product_listing(case: Case, rows: pd.DataFrame, columns: Columns) -> Listing:
    """A listing in the products' own units. Where those differ, a column after the first quantity has each row's, and
    rows that are not of one `product` show no quantities.
    """
    unit, quantities = common_unit(case), [field for field, (_, measure) in columns.items() if measure == "quantity"]
    if unit is None and quantities and "unit" not in columns:
        if "product" in rows:
            rows, columns = rows.assign(unit=units_of(case, rows)), beside(columns, quantities[0], "unit", "Unit")
        else:
            columns = without(columns, *quantities)
    return listing(rows, columns, replace(case.settings, unit=unit or ""))


def beside(columns: Columns, field: str, new: str, header: str) -> Columns:
    """The columns with a new one of text after this field."""
    items, at = list(columns.items()), list(columns).index(field) + 1
    return dict([*items[:at], (new, (header, "text")), *items[at:]])


def titled(header: str, measure: Measure, settings: Settings) -> str:
    """'Spend (Rs)', or the bare header where the case names no such unit."""
    units = {"quantity": settings.unit, "weight": settings.weight_unit}
    units |= dict.fromkeys(("money", "money change", "price"), settings.currency)
    return f"{header} ({units[measure]})" if units.get(measure) else header


def decimals(values: pd.Series, measure: Measure) -> int:
    """Enough for three digits of a typical value. Prices and scores have at least 2, and whole numbers none."""
    if measure in _SHARE_DECIMALS:
        return _SHARE_DECIMALS[measure]
    sizes = np.abs(values.to_numpy(dtype=float, na_value=0.0))
    sizes = sizes[np.isfinite(sizes) & (sizes > 0)]
    least = 2 if measure in ("price", "score") else 0
    if np.allclose(sizes, np.round(sizes, least), rtol=1e-9, atol=0):
        return least
    needed = 2 - math.floor(math.log10(np.median(sizes))) if len(sizes) else 0
    if measure in ("money", "money change") and needed == 1:
        return 2
    return min(max(needed, least, 1 if measure in ("quantity", "weight", "volume") else 0), 9)


def word(value: Any, measure: Measure, currency: str = "") -> str:
    """One cell as text. A change carries its sign, unless it reads as zero."""
    if pd.isna(value):
        return ""
    if measure in _WORDS:
        return str(value)
    text = _figure(abs(value), measure, currency)
    if text == _figure(0.0, measure, currency):
        return text
    return ("−" if value < 0 else "+" if measure in CHANGES else "") + text


def _figure(size: float, measure: Measure, currency: str) -> str:
    if measure in ("money", "money change", "price"):
        return money(size, currency)
    if measure == "points":
        return f"{100 * size:.2f} points"
    if measure in _SHARE_DECIMALS:
        return percent(size, _SHARE_DECIMALS[measure])
    places = {"count": 0, "score": 2}.get(measure, 1)
    return f"{size:,.{places}f}"
