"""Demand rows for the same names. They may be meant to add up or may be a mistake, so the user has to say."""

from collections.abc import Hashable

import numpy as np

from engine.case import schema
from engine.case.calendar.labels import senses
from engine.case.calendar.series import plain_identity
from engine.case.spelling import quoted, trimmed
from engine.case.table import Array
from engine.case.typed import Typed
from engine.wording import counted

ADD_UP_REMEDY = "Keep one row, or have the rows added up: on the Data page, or with --add-up."
_DEMAND = schema.DEMAND.columns[0]


def settle_repeats(typed: Typed, add_up: bool) -> Typed:
    """Demand with one row for each set of names.

    Rows that share a period only through the calendar, as two times of one day do, are added up unasked.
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


def _report(typed: Typed, first: Array) -> None:
    spelt = typed.periods_as_typed
    spellings = {label: _spelling(label) for label in set(spelt)}
    seen: dict[Hashable, int] = {}
    twins = np.array([seen.setdefault((first[row], spellings[label]), row) for row, label in enumerate(spelt)])
    rows = np.arange(len(typed))
    typed.flag(
        twins != rows,
        _DEMAND.field,
        lambda row: f"This repeats the demand in {typed.address(twins[row], _DEMAND.field, row)}. {ADD_UP_REMEDY}",
    )
    typed.flag(
        (twins == rows) & (first != rows),
        _DEMAND.field,
        lambda row: (
            f"{quoted(spelt[row])} and {quoted(spelt[first[row]])} are one period, so this is added to the demand in "
            f"{typed.address(first[row], _DEMAND.field, row)}. If only one of them counts, remove the other."
        ),
        "warning",
    )


def _spelling(label: str) -> Hashable:
    """What tells two labels of one period apart: the time, for a date, and otherwise the words."""
    times = (sense.time for sense in senses(trimmed(label)) if sense.moment.day and sense.moment.year)
    return next(times, plain_identity(label))


def _added_up(typed: Typed, first: Array) -> Typed:
    """A low or high value that is empty counts as the row's likely one."""
    likely = typed[_DEMAND.field]
    for field in _DEMAND.fields:
        values = np.where(np.isnan(typed[field]), likely, typed[field])
        is_given = np.bincount(first, ~np.isnan(typed[field]), len(typed)) > 0
        typed.columns[field] = np.where(is_given, np.bincount(first, values, len(typed)), np.nan)
    return typed.take(first == np.arange(len(typed)))
