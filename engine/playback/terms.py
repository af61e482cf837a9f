"""A case's terms, laid over other dates than its own."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.build import Rows, build_case
from engine.case.calendar.reading import weekdays_named
from engine.case.calendar.words import name_of
from engine.case.case import Case
from engine.case.settings import LEVEL_FIELDS
from engine.problems import CaseError, FreshplanError, Place, Problem

_OF_THE_MOMENT = (
    schema.PERIODS,
    schema.DEMAND,
    schema.STOCK,
    schema.OPEN_ORDERS,
    schema.BOOKINGS,
    schema.EVENTS,
    schema.SCENARIOS,
)
_LINKS = (schema.OFFERS, schema.PROCESSING, *schema.LANE_SHEETS)
"""The sheets in which no row means no way through."""
_VALIDITY = [schema.VALID_FROM.field, schema.VALID_TO.field]


class Terms:
    """Rows for All periods or a weekday hold throughout, and a row for a date on that date. An offer or a lane that is
    given only for the plan's own periods holds as it does in the first week of those.
    """

    def __init__(self, case: Case, period_length: str) -> None:
        self.case = case
        method = "cheapest" if case.settings.method == "budget" else case.settings.method
        changes: dict[str, Any] = {"method": method, "period_length": period_length, "fill_gaps": "no"}
        changes |= dict.fromkeys(LEVEL_FIELDS)
        self.settings = replace(case.settings, **changes)

    def over(self, labels: Sequence[str], sheets: Mapping[str, Rows], **settings: Any) -> Case:
        """A case for these periods, with these `sheets` for its demand and its goods. Raises FreshplanError."""
        tables = {
            name: rows[rows["period"].isin([*labels, *self._recurring])] if "period" in rows else rows
            for name, rows in self._lasting.items()
        }
        supplying = (set(tables[sheet.name]["supplier"]) for sheet in (schema.OFFERS, schema.STANDING_ORDERS))
        gone = set(self.case.names["supplier"]).difference(*supplying)
        for name, rows in tables.items():
            tables[name] = rows[~rows.filter(["supplier", "name"]).isin(gone).any(axis=1)]
        periods = {schema.PERIODS.name: pd.DataFrame({"period": labels})}
        try:
            return build_case({**tables, **periods, **sheets}, replace(self.settings, **settings))
        except CaseError as error:
            reason = next(each for each in error.problems if each.severity == "error")
            raise FreshplanError(
                f"The case's terms do not hold from {labels[0]} to {labels[-1]}. Give them for All periods or by "
                f"weekday. On the sheet {reason.place.sheet}: {reason.message}"
            ) from error

    @cached_property
    def _lasting(self) -> dict[str, pd.DataFrame]:
        sheets = (sheet for sheet in schema.SHEETS.values() if sheet not in (*_OF_THE_MOMENT, schema.CONTRACTS))
        tables = {sheet.name: self._in_general(sheet, self.case.tables[sheet.name]) for sheet in sheets}
        for sheet, key in ((schema.PRODUCTS, "product"), (schema.OUTLETS, "outlet")):  # Only Demand may name them.
            every = pd.DataFrame(dict.fromkeys(sheet.key_fields, schema.ALL) | {key: self.case.names[key]})
            tables[sheet.name] = pd.concat([tables[sheet.name], every], ignore_index=True)
        return {name: rows.drop(columns="opening_stock", errors="ignore") for name, rows in tables.items()}

    @cached_property
    def _recurring(self) -> set[str]:
        cells = {cell for rows in self._lasting.values() if "period" in rows for cell in rows["period"]}
        return {cell for cell in cells if cell == schema.ALL or weekdays_named(cell, {})}

    def _in_general(self, sheet: schema.Sheet, rows: pd.DataFrame) -> pd.DataFrame:
        if sheet not in _LINKS:
            return rows
        calendar, keys = self.case.calendar, [key for key in sheet.key_fields if key != "period"]
        if sheet is schema.OFFERS:
            ends = rows[_VALIDITY].fillna("").astype(str).itertuples(index=False)
            holds_now = np.array([0 in calendar.between(*pair) for pair in ends], dtype=bool)
            is_dated = rows[_VALIDITY].notna().any(axis=1)
            is_general = holds_now & is_dated.groupby([rows[key] for key in (*keys, "period")]).transform("all")
            rows = rows.assign(**{end: rows[end].mask(is_general) for end in _VALIDITY})[
                is_general | ~is_dated | bool(calendar.starts)
            ]
        weekdays = [name_of("weekday", day) for day in (calendar.days_of_week or ())[:7]]
        general = dict(zip(calendar.labels, weekdays if len(weekdays) == 7 else [schema.ALL], strict=False))
        is_own = rows["period"].isin([label for label in calendar.labels if not weekdays_named(label, {})])
        is_only = is_own.groupby([rows[key] for key in keys]).transform("all").astype(bool)
        return rows.assign(
            period=rows["period"].mask(is_only & rows["period"].isin(general), rows["period"].map(general))
        )

    def notes(self) -> Iterator[Problem]:
        if len(self.case.tables[schema.CONTRACTS.name]):
            message = "Contracts are left out of a replay, for every way of ordering alike."
            yield Problem("warning", message, Place(sheet=schema.CONTRACTS.name))
        if self.settings.method != "cheapest" and self.case.network.offers["loss"].any():
            message = (
                "Every order arrives on time here, so what Freshplan pays for better suppliers shows only as a cost. "
                "The method 'cheapest' leaves that out."
            )
            yield Problem("info", message)
        if not self.settings.is_uncertain:
            message = "Uncertain demand is off, so Freshplan buys no buffer here. Turn it on to see what that changes."
            yield Problem("warning", message)
