"""Find dates that lie far outside the rest of a history, such as a mistyped year."""

import numpy as np

from engine.case.problem_log import ProblemLog
from engine.case.table import Array
from engine.reading.history.columns import Cells

A_YEAR_OFF = 300
"""A date that is this many days from where it belongs has most likely the wrong year."""
_MOST_STRAY_DATES = 3
_FEW = 0.01


def drop_strays(columns: list[Cells], days: list[Array], least_gap: int, log: ProblemLog, outcome: str) -> None:
    """Report each stray among the days of these columns, and blank it."""
    known = np.concatenate(days)
    known = known[~np.isnat(known)]
    if not len(known):
        return
    first, last = _bulk(known, least_gap)
    for cells, column in zip(columns, days, strict=True):
        is_stray = (column < first) | (column > last)
        cells.flag(log, is_stray, f"far from the other dates, which run from {first} to {last}. Mend it. {outcome}")
        column[is_stray] = np.datetime64("NaT", "D")


def _bulk(known: Array, least_gap: int) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day, less a few rows at either end that a long gap sets apart."""
    days, rows = np.unique(known, return_counts=True)
    few = max(2, _FEW * len(known))
    if len(days) <= _MOST_STRAY_DATES:
        return days[0], days[-1]
    gaps = np.diff(days).astype(int)
    usual = np.quantile(gaps, 0.75, method="lower")
    is_cut = gaps > max(least_gap, 8 * usual)
    cuts = np.flatnonzero(is_cut) + 1
    groups = np.split(np.arange(len(days)), cuts)
    apart = np.concatenate([[np.inf], gaps[cuts - 1], [np.inf]])
    kept = [
        group
        for group, distance in zip(groups, np.minimum(apart[:-1], apart[1:]), strict=True)
        if len(group) > _MOST_STRAY_DATES or (rows[group].sum() > few and distance < A_YEAR_OFF)
    ]
    return (days[kept[0][0]], days[kept[-1][-1]]) if kept else (days[0], days[-1])
