"""Find dates that lie far outside the rest of a history, such as a mistyped year."""

from datetime import date

import numpy as np

from engine.case.problem_log import ProblemLog
from engine.case.table import Array
from engine.reading.history.columns import Cells

_SHORTEST_GAP = 21
_MOST_STRAY_DATES = 3
_FEW = 0.01


def drop_strays(columns: list[Cells], days: list[Array], log: ProblemLog, outcome: str) -> None:
    """Report each stray among the days of these columns, and blank it."""
    known = np.concatenate(days)
    known = known[~np.isnat(known)]
    if not len(known):
        return
    first, last = _bulk(known)
    for cells, column in zip(columns, days, strict=True):
        is_stray = (column < first) | (column > last)
        cells.flag(log, is_stray, f"far from the other dates, which run from {first} to {last}. Mend it. {outcome}")
        column[is_stray] = np.datetime64("NaT")


def _bulk(known: Array) -> tuple[np.datetime64, np.datetime64]:
    """The first and last day, less a few rows at either end that a long gap sets apart, or that lie in the future."""
    days, rows = np.unique(known, return_counts=True)
    few = max(2, _FEW * len(known))
    is_future = days > np.datetime64(date.today()) + 1
    if len(days) <= _MOST_STRAY_DATES:
        return days[0], days[-1]
    gaps = np.diff(days).astype(int)
    usual = np.quantile(gaps, 0.75, method="lower")
    is_cut = (gaps > max(_SHORTEST_GAP, 8 * usual)) | (np.diff(is_future) & (gaps > 2 * usual))
    cuts = np.flatnonzero(is_cut) + 1
    groups = np.split(np.arange(len(days)), cuts)
    apart = np.concatenate([[np.inf], gaps[cuts - 1], [np.inf]])
    kept = [
        group
        for group, distance in zip(groups, np.minimum(apart[:-1], apart[1:]), strict=True)
        if len(group) > _MOST_STRAY_DATES or (rows[group].sum() > few and distance < 300)
    ]
    return (days[kept[0][0]], days[kept[-1][-1]]) if kept else (days[0], days[-1])
