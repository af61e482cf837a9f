"""Rows for the same names. In Demand they may be meant to add up or may be a mistake, so the user has to say."""

from collections.abc import Hashable, Mapping

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar.labels import senses
from engine.case.calendar.series import plain_identity
from engine.case.schema import Column, Key
from engine.case.spelling import folded, quoted, trimmed
from engine.case.table import Array
from engine.case.typed import Typed
from engine.wording import counted

_ADD_UP_REMEDY = "Keep one row, or have the rows added up: on the Data page, or with --add-up."
_DEMAND = schema.DEMAND.columns[0]


def settle_repeats(typed: Typed, add_up: bool) -> Typed:
    """Demand with one row for each set of names.

    Rows that meet only through their spellings, as two times of one day do, are added up unasked.
    """
    first, rows = typed.same_keys(), np.arange(len(typed))
    repeats = np.flatnonzero(first != rows)
    if not len(repeats):
        return typed
    if add_up:
        message = f"{counted(len(repeats), 'repeated row')} of Demand, from here on, added to the first of its names."
        typed.flag(repeats[:1], _DEMAND.field, message, "info")
    else:
        _report(typed, first)
    return typed if typed.log.failed else _added_up(typed, first)


def settle_respelt(typed: Typed) -> None:
    """Of rows that differ only in how they spell a name, as 'Dec' and 'December' do, the first to give a value counts.

    Format 1 held such rows apart, so their disagreement must not refuse the workbook.
    """
    first = typed.same_keys()
    if (first == np.arange(len(typed))).all():
        return
    twins = _spelt_alike(typed, first)
    for column in typed.sheet.value_columns:
        givers: dict[int, int] = {}
        rivals = {}
        for row in np.flatnonzero(pd.notna(typed[column.field])).tolist():
            giver = givers.setdefault(first[row], row)
            if twins[row] != twins[giver] and not all(_agree(typed[field], row, giver) for field in column.fields):
                rivals[row] = giver
        _give_way(typed, column, rivals)


def _agree(values: Array, row: int, other: int) -> bool:
    return bool(values[row] == values[other] or pd.isna(values[[row, other]]).all())


def _give_way(typed: Typed, column: Column, rivals: Mapping[int, int]) -> None:
    typed.flag(
        list(rivals),
        column.field,
        lambda row: (
            f"{_are_one(typed, row, rivals[row])}, so the {column.name} in "
            f"{typed.address(rivals[row], column.field, row)} is used, and this one is not. Remove one, or rename it."
        ),
        "warning",
    )
    for field in column.fields:
        typed[field][list(rivals)] = typed[field][list(rivals.values())]


def _report(typed: Typed, first: Array) -> None:
    twins, rows = _spelt_alike(typed, first), np.arange(len(typed))
    typed.flag(
        twins != rows,
        _DEMAND.field,
        lambda row: f"This repeats the demand in {typed.address(twins[row], _DEMAND.field, row)}. {_ADD_UP_REMEDY}",
        code="repeated_demand",
    )
    typed.flag(
        (twins == rows) & (first != rows),
        _DEMAND.field,
        lambda row: (
            f"{_are_one(typed, row, first[row])}, so this is added to the demand in "
            f"{typed.address(first[row], _DEMAND.field, row)}. If only one of them counts, remove the other."
        ),
        "warning",
    )


def _spelt_alike(typed: Typed, first: Array) -> Array:
    """For each row, the first that has the same keys and also spells them in the same way."""
    spellings = []
    for key in typed.sheet.keys:
        cells = typed.keys_as_typed[key.field]
        spellings.append(map({name: _spelling(key, name) for name in set(cells)}.__getitem__, cells))
    seen: dict[Hashable, int] = {}
    return np.array([seen.setdefault(spelt, row) for row, spelt in enumerate(zip(first, *spellings, strict=True))])


def _are_one(typed: Typed, row: int, other: int) -> str:
    spelt = typed.keys_as_typed
    pairs = ((key, spelt[key.field][row], spelt[key.field][other]) for key in typed.sheet.keys)
    return next(
        f"{quoted(one)} and {quoted(two)} are one {key.name.lower()}"
        for key, one, two in pairs
        if _spelling(key, one) != _spelling(key, two)
    )


def _spelling(key: Key, name: str) -> Hashable:
    """What tells two spellings of one name apart: the time, for a date, and otherwise the words."""
    if key is not schema.PERIOD:
        return folded(name)
    times = (sense.time for sense in senses(trimmed(name)) if sense.moment.day and sense.moment.year)
    return next(times, plain_identity(name))


def _added_up(typed: Typed, first: Array) -> Typed:
    """A low or high value that is empty counts as the row's likely one."""
    likely = typed[_DEMAND.field]
    for field in _DEMAND.fields:
        values = np.where(np.isnan(typed[field]), likely, typed[field])
        is_given = np.bincount(first, ~np.isnan(typed[field]), len(typed)) > 0
        typed.columns[field] = np.where(is_given, np.bincount(first, values, len(typed)), np.nan)
    return typed.take(first == np.arange(len(typed)))
