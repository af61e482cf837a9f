"""A case's events and its country's holidays, and which series and periods each of them covers."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar.countries import public_holidays
from engine.case.calendar.events import Days, days_in
from engine.case.case import Case
from engine.case.spelling import identity
from engine.case.table import Array
from engine.history.sales import Sales
from engine.problems import FreshplanError

Kind = Literal["own", "holiday", "near"]
_NEAR = {-1: "the day before", -2: "two days before", 1: "the day after", 2: "two days after"}
"""Trade moves to the days around a holiday. These also find Easter Sunday, which few countries list."""
_MOST_CELLS = 20_000_000


class Event(NamedTuple):
    """From `start` to the day before `end`. An outlet or product is an identity, or '' for all.

    `daily` is the low, likely and high Demand of each day.
    """

    name: str
    start: date
    end: date
    outlet: str = ""
    product: str = ""
    uplift: float | None = None
    daily: tuple[float, ...] | None = None
    kind: Kind = "own"


class Cover(NamedTuple):
    """The cells that one name covers: each one's series, its period, the share of its days, and any typed Uplift."""

    name: str
    kind: Kind
    rows: Array
    columns: Array
    share: Array
    uplift: Array

    @property
    def cells(self) -> tuple[Array, Array]:
        return self.rows, self.columns


@dataclass(frozen=True)
class Events:
    """`own` has the general events before those that override them. `codes` has a field, a Code and its name."""

    own: tuple[Event, ...] = ()
    country: str = ""
    codes: tuple[tuple[str, str, str], ...] = ()

    def before(self, day: np.datetime64) -> "Events":
        """All that bears on a history that ends then."""
        own = tuple(event for event in self.own if event.start < day.astype(date))
        return replace(self, own=own, codes=self.codes if own else ())

    def within(self, sales: Sales, start: np.datetime64, stop: np.datetime64) -> Iterator[tuple[Event, Array]]:
        """The events on these days, each with the series that it covers. A month's season has its holidays already."""
        first, end = np.array([start, stop]).tolist()
        every = np.arange(len(sales.series))
        if own := [event for event in self.own if event.start < end and event.end > first]:
            rows = defaultdict(list)
            for row, (outlet, product) in enumerate(self.pairs(sales)):
                for pair in {(outlet, product), (outlet, ""), ("", product), ("", "")}:
                    rows[pair].append(row)
            has_outlets = sales.series["outlet"].notna().any()
            for event in own:
                yield event, np.array(rows[event.outlet if has_outlets else "", event.product], dtype=int)
        if self.country and sales.step != "month":
            for event in _holidays(self.country, range(first.year - 1, end.year + 2)):
                if first <= event.start < end and (sales.step == "day" or event.kind == "holiday"):
                    yield event, every

    def pairs(self, sales: Sales) -> list[tuple[str, str]]:
        """The outlet and product of each series, as events name them."""
        names = {(field, code): name for field, code, name in self.codes}
        outlets, products = (
            [names.get((field, own), own) for own in map(identity, sales.series[field].fillna("").astype(str))]
            for field in ("outlet", "product")
        )
        return list(zip(outlets, products, strict=True))

    def covers(self, sales: Sales, bounds: Array) -> list[Cover]:
        """For the periods between these days. Raises FreshplanError if there is too much to hold."""
        days, cells = bounds.astype(int), 0
        parts: dict[tuple[str, Kind], list[tuple[Array, Array, Array]]] = defaultdict(list)
        for event, rows in self.within(sales, bounds[0], bounds[-1]):
            start, end = np.array([event.start, event.end], dtype="datetime64[D]").astype(int)
            shares = (np.minimum(days[1:], end) - np.maximum(days[:-1], start)) / np.diff(days)
            columns = np.flatnonzero(shares > 0)
            if (cells := cells + len(rows) * len(columns)) > _MOST_CELLS:
                raise FreshplanError(f"The events cover over {_MOST_CELLS:,} figures. Remove the oldest from Events.")
            at = (rows[:, None] * len(days) + columns).ravel()
            uplift = np.full(len(at), np.nan if event.uplift is None else event.uplift)
            parts[event.name, event.kind].append((at, np.tile(shares[columns], len(rows)), uplift))
        found = []
        for (name, kind), own in parts.items():
            at, shares, typed = map(np.concatenate, zip(*own, strict=True))
            at, same = np.unique(at, return_inverse=True)
            uplift = np.full(len(at), np.nan)
            uplift[same[~np.isnan(typed)]] = typed[~np.isnan(typed)]
            if len(at):
                found.append(Cover(name, kind, *np.divmod(at, len(days)), np.bincount(same, shares).clip(0, 1), uplift))
        return found


NO_EVENTS = Events()


def events_of(case: Case, country: str = "", periods: Mapping[str, Days] | None = None) -> Events:
    """`country` stands in for a Country that the case lacks, and `periods` has the days of labels that are no dates."""
    own, length = [], case.calendar.days
    is_unnamed = case.names["outlet"] == (schema.ONLY_OUTLET,)
    for row in case.tables[schema.EVENTS.name].to_dict("records"):
        if not (days := days_in(row["period"]) or (periods or {}).get(row["period"])):
            continue
        count = (days[1] - days[0]).days + 1
        spread = count / max(round(count / length), 1) if length else count
        sides = (row[field] for field in ("demand_low", "demand", "demand_high"))
        daily = tuple((row["demand"] if pd.isna(side) else side) / spread for side in sides)
        outlet, product = ("" if row[key] == schema.ALL else identity(row[key]) for key in ("outlet", "product"))
        figures = None if pd.isna(row["uplift"]) else row["uplift"], None if pd.isna(row["demand"]) else daily
        own.append(
            Event(row["event"], days[0], days[1] + timedelta(1), "" if is_unnamed else outlet, product, *figures)
        )
    own.sort(key=lambda event: (bool(event.outlet) + bool(event.product), event.start - event.end))
    keys = (schema.OUTLET, schema.PRODUCT) if own else ()
    codes = tuple((key.field, code, identity(name)) for key in keys for code, name in case.by_code(key).items())
    return Events(tuple(own), case.settings.country or country, codes)


def _holidays(country: str, years: range) -> list[Event]:
    names = {day: name for year in years for day, name in public_holidays(country, year).items()}
    days: dict[date, tuple[str, Kind]] = {day: (name, "holiday") for day, name in names.items()}
    for offset, words in _NEAR.items():
        for day, name in names.items():
            days.setdefault(day + timedelta(offset), (f"{words} {name}", "near"))
    return [Event(name, day, day + timedelta(1), kind=kind) for day, (name, kind) in sorted(days.items())]
