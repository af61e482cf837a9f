"""Which names each key cell of a sheet stands for: one, all of them, or some, as a weekday does among days."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.checks.values import figure
from engine.case.network.sites import KINDS, POINT, Sites
from engine.case.schema import ALL, PERIOD, TOGETHER, Key, Sheet
from engine.case.sites import GROUPS, Choice, choice_in, kind_meant
from engine.case.spelling import identity
from engine.case.table import Array, Names
from engine.case.typed import Tables, Typed

Groups = Mapping[str, Sequence[int]]
"""The positions of the names that each of some words stands for."""
Cover = tuple[Sequence[int], float]
"""The positions that a cell stands for, and how general the cell is."""

_ONE, _SOME, _EVERY, _DATED = 0.0, 1 / 4, 1.0, -1 / 64
"""How general a cell is. A row is as general as the sum of its cells, and a little less if it has dates of its own."""


@dataclass(frozen=True)
class Axis:
    """One key of a sheet. `covers` has an entry for each different cell, and `cells` says which each row has."""

    field: str
    names: tuple[str, ...]
    covers: Sequence[Cover]
    cells: Array

    @cached_property
    def _lengths(self) -> Array:
        return np.array([len(positions) for positions, _ in self.covers], dtype=np.int64)

    @property
    def sizes(self) -> Array:
        """How many names each row covers. A cell with an unknown name covers none."""
        return self._lengths[self.cells]

    @property
    def breadth(self) -> Array:
        return np.array([breadth for _, breadth in self.covers])[self.cells]

    def positions(self, rows: Array) -> Array:
        """The positions that each of these rows covers, one row after another."""
        every = np.array([position for positions, _ in self.covers for position in positions], dtype=np.int64)
        cells = self.cells[rows]
        sizes = self._lengths[cells]
        shifts = np.cumsum(self._lengths)[cells] - np.cumsum(sizes)
        return every[np.arange(sizes.sum()) + np.repeat(shifts, sizes)]


def axes_of(tables: Tables, names: Names, calendar: Calendar, weekdays: Groups) -> dict[Sheet, list[Axis]]:
    """For each sheet that is expanded, an axis for each key and for each column that acts as one.

    A column that may name several kinds of site has all those sites for its names, and sales have the recipes too.
    """
    builder = _Builder(tables, names, calendar, weekdays)
    return {sheet: builder.axes(tables[sheet.name]) for sheet in schema.EXPANDED_SHEETS}


@dataclass(frozen=True)
class _Builder:
    tables: Tables
    names: Names
    calendar: Calendar
    weekdays: Groups

    def axes(self, typed: Typed) -> list[Axis]:
        axes = [self._key_axis(typed, key) for key in typed.sheet.keys]
        if schema.ARRIVES in typed.sheet.columns:
            periods, arrives = self.names[PERIOD.field], typed[schema.ARRIVES.field]
            cells = np.where(pd.isna(arrives), periods[0], arrives)
            axes.append(_named_axis(PERIOD.field, cells, periods, self.weekdays))
        if schema.FROM_QUANTITY in typed.sheet.columns:
            quantities = typed[schema.FROM_QUANTITY.field]
            steps = {step: at for at, step in enumerate(np.unique(quantities[quantities >= 0]).tolist())}
            labels = tuple(f"from {figure(step)}" for step in steps)
            sizes = np.where(quantities >= 0, quantities, -1).tolist()
            axes.append(_axis(schema.FROM_QUANTITY.field, labels, sizes, lambda step: _one(steps.get(step))))
        return axes

    def _key_axis(self, typed: Typed, key: Key) -> Axis:
        cells, sheet = typed[key.field], typed.sheet
        if choice := choice_in(sheet, key):
            return self._mixed_axis(typed, key, choice)
        if key in (schema.VEHICLE, schema.SOLD_AS):
            return _named_axis(key.field, cells, tuple(typed.named(key)), {})
        beyond_all: tuple[str, ...] = (TOGETHER,) if sheet is schema.CONTRACTS else ()
        if key is schema.PRODUCT and sheet in (schema.DEMAND, schema.BOOKINGS):
            beyond_all = tuple(self.tables[schema.RECIPES.name].named(schema.SOLD_AS))
        axis = _named_axis(key.field, cells, self.names[key.field], self.weekdays if key is PERIOD else {}, beyond_all)
        return self._within_dates(axis, typed) if key is PERIOD and schema.VALID_FROM in sheet.columns else axis

    def _within_dates(self, periods: Axis, offers: Typed) -> Axis:
        ends = [offers[column.field] for column in (schema.VALID_FROM, schema.VALID_TO)]
        if all(pd.isna(cells).all() for cells in ends):
            return periods

        def cover(cell: tuple[int, str, str]) -> Cover:
            (positions, breadth), valid = periods.covers[cell[0]], self.calendar.between(*cell[1:])
            return [at for at in positions if at in valid], breadth + _DATED * any(cell[1:])

        texts = ([cell if isinstance(cell, str) else "" for cell in cells] for cells in ends)
        return _axis(periods.field, periods.names, zip(periods.cells.tolist(), *texts, strict=True), cover)

    def _mixed_axis(self, typed: Typed, key: Key, choice: Choice) -> Axis:
        sheet, sites = typed.sheet, choice.names(self.names)
        meant = choice.positions(self.names) if len(typed) else {}
        own = choice.own or (schema.CENTRE.field if key is schema.TO else "")
        by_supplier = sheet in schema.BUYING_SHEETS and sheet not in schema.GOODS_SHEETS

        def cover(cell: tuple[str, str, str]) -> Cover:
            name, kind, supplier = cell
            if name == TOGETHER and sheet is schema.CONTRACTS:
                return _one(len(sites))
            positions = meant.get((identity(name), kind), [])
            if name == ALL:
                return self._all(sheet, key, supplier) or positions, _SOME if kind else _EVERY
            if name in GROUPS and name not in sites:
                return positions, _SOME
            return meant.get((identity(name), kind or own)) or positions[-1:], _ONE

        suppliers = typed[schema.SUPPLIER.field] if by_supplier else [""] * len(typed)
        cells = zip(typed[key.field], kind_meant(typed, key), suppliers, strict=True)
        return _axis(key.field, (*sites, TOGETHER) if sheet is schema.CONTRACTS else sites, cells, cover)

    def _all(self, sheet: Sheet, key: Key, supplier: str) -> Sequence[int]:
        """The sites that `All` stands for, where that is not every one."""
        if sheet is schema.VEHICLES and not len(self.tables[schema.LANES.name]):
            return self._of_kind(key.field)
        if sheet not in schema.BUYING_SHEETS:
            return ()
        first_kind = next(filter(None, map(self._of_kind, KINDS)))
        if sheet in schema.GOODS_SHEETS:
            return first_kind
        # A 'require' shuts the others out of every processing point, even one that its own supplier does not serve.
        always = self._of_kind(POINT) if sheet is schema.DECISIONS else ()
        offered = self._offered.values() if supplier in (ALL, TOGETHER) else (self._offered[supplier],)
        return sorted(self._offered[ALL].union(always, *offered)) or first_kind

    def _of_kind(self, kind: str) -> list[int]:
        return np.flatnonzero(self._sites.are(kind)).tolist()

    @cached_property
    def _sites(self) -> Sites:
        return Sites(self.names)

    @cached_property
    def _offered(self) -> dict[str, set[int]]:
        """The sites at which each cell under Supplier in Offers has an offer."""
        offers, sites = self.tables[schema.OFFERS.name], defaultdict(set)
        axis, is_own = self._key_axis(offers, schema.POINT), ~offers.origin.joined
        for supplier, cell in set(zip(offers["supplier"][is_own], axis.cells[is_own].tolist(), strict=True)):
            sites[supplier].update(axis.covers[cell][0])
        return sites


def _named_axis(
    field: str, cells: Array, names: tuple[str, ...], groups: Groups, beyond_all: tuple[str, ...] = ()
) -> Axis:
    """The names `beyond_all` come after the others, and `All` does not cover them."""
    positions = {name: position for position, name in enumerate((*names, *beyond_all))}

    def cover(cell: str) -> Cover:
        if cell == ALL:
            return range(len(names)), _EVERY
        return (groups[cell], _SOME) if cell in groups else _one(positions.get(cell))

    return _axis(field, (*names, *beyond_all), cells, cover)


def _one(position: int | None) -> Cover:
    return () if position is None else (position,), _ONE


def _axis(field: str, names: tuple[str, ...], cells: Iterable[Hashable], cover: Callable[[Any], Cover]) -> Axis:
    seen: dict[Hashable, int] = {}
    numbered = np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int64)
    return Axis(field, names, [cover(cell) for cell in seen], numbered)
