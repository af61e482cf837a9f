"""Which names each key cell of a sheet stands for: one, all of them, or some, as a weekday does among days."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.checks.values import figure
from engine.case.schema import ALL, TOGETHER, Key
from engine.case.sites import site_positions
from engine.case.spelling import identity
from engine.case.table import Array, Names
from engine.case.typed import Typed

Groups = Mapping[str, Sequence[int]]
"""The positions of the names that each of some words stands for."""
Cover = tuple[Sequence[int], float]
"""The positions that a cell stands for, and how general the cell is."""

_ONE, _SOME, _EVERY = 0.0, 0.25, 1.0
"""How general a cell is. A row is as general as the sum of its cells."""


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


def axes_of(typed: Typed, names: Names, weekdays: Groups) -> list[Axis]:
    """An axis for each key of a sheet, and for each column that acts as one."""
    axes = [_key_axis(typed, key, names, weekdays) for key in typed.sheet.keys]
    if schema.ARRIVES in typed.sheet.columns:
        periods, arrives = names[schema.PERIOD.field], typed[schema.ARRIVES.field]
        axes.append(
            _named_axis(schema.PERIOD.field, np.where(pd.isna(arrives), periods[0], arrives), periods, weekdays)
        )
    if schema.FROM_QUANTITY in typed.sheet.columns:
        quantities = typed[schema.FROM_QUANTITY.field]
        steps = {step: at for at, step in enumerate(np.unique(quantities[quantities >= 0]).tolist())}
        labels = tuple(f"from {figure(step)}" for step in steps)
        cells = np.where(quantities >= 0, quantities, -1).tolist()
        axes.append(_axis(schema.FROM_QUANTITY.field, labels, cells, lambda step: _one(steps.get(step))))
    return axes


def _key_axis(typed: Typed, key: Key, names: Names, weekdays: Groups) -> Axis:
    cells = typed[key.field]
    if key is schema.SITE:
        return _site_axis(typed, names)
    if key is schema.VEHICLE:
        return _named_axis(key.field, cells, tuple(name for name in dict.fromkeys(cells) if name != ALL), {})
    groups = weekdays if key is schema.PERIOD else {}
    return _named_axis(key.field, cells, names[key.field], groups, has_together=typed.sheet is schema.CONTRACTS)


def _named_axis(field: str, cells: Array, names: tuple[str, ...], groups: Groups, has_together: bool = False) -> Axis:
    """`Together` counts as one more name, after the others, which `All` does not cover."""
    with_together = (*names, TOGETHER) if has_together else names
    positions = {name: position for position, name in enumerate(with_together)}

    def cover(cell: str) -> Cover:
        if cell == ALL:
            return range(len(names)), _EVERY
        return (groups[cell], _SOME) if cell in groups else _one(positions.get(cell))

    return _axis(field, with_together, cells, cover)


def _site_axis(typed: Typed, names: Names) -> Axis:
    """The centres and then the outlets."""
    meant = site_positions(names)
    types = [site_type if isinstance(site_type, str) else "" for site_type in typed[schema.SITE_TYPE.field]]

    def cover(cell: tuple[str, str]) -> Cover:
        site, site_type = cell
        positions = meant.get((identity(site), site_type), [])
        if site == ALL:
            return positions, _SOME if site_type else _EVERY
        return positions, _ONE

    sites = (*names[schema.CENTRE.field], *names[schema.OUTLET.field])
    return _axis(schema.SITE.field, sites, zip(typed[schema.SITE.field], types, strict=True), cover)


def _one(position: int | None) -> Cover:
    return () if position is None else (position,), _ONE


def _axis(field: str, names: tuple[str, ...], cells: Iterable[Hashable], cover: Callable[[Any], Cover]) -> Axis:
    seen: dict[Hashable, int] = {}
    numbered = np.array([seen.setdefault(cell, len(seen)) for cell in cells], dtype=np.int64)
    return Axis(field, names, [cover(cell) for cell in seen], numbered)
