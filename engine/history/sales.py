"""Past sales as one table: a row for each outlet and product, and a column for each day, week or month."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np
import pandas as pd

from engine.case.problem_log import ProblemLog
from engine.case.table import Array
from engine.problems import FreshplanError, Place, Problem
from engine.reading.history.dates import DAY, MONTH
from engine.reading.history.exports import sales_rows
from engine.reading.history.tables import Export, Reading, joined, require_few_pairs
from engine.wording import counted, some

Step = Literal["day", "week", "month"]
STEPS: tuple[Step, ...] = ("day", "week", "month")
DAYS_IN: dict[Step, float] = {"day": 1, "week": 7, "month": 365.25 / 12}
YEARS_USED: dict[Step, int] = {"day": 4, "week": 5, "month": 8}
_MOST_FIGURES = 5_000_000


@dataclass(frozen=True, eq=False)
class Sales:
    """`series` has the outlet and product of each row of `sold`. The outlet is None if the export names none.

    `first_day` is the day on which the first period starts. `sold` is 0 where the export has no row, and NaN where
    a quantity could not be read. `sold_out` is shaped like it, and None if the export does not say what was in stock.
    """

    series: pd.DataFrame
    step: Step
    first_day: date
    sold: Array
    warnings: tuple[Problem, ...] = ()
    sold_out: Array | None = None

    @property
    def first(self) -> np.datetime64:
        return np.datetime64(self.first_day)

    @property
    def length(self) -> int:
        return self.sold.shape[1]

    @property
    def starts(self) -> Array:
        return edges(self.first, self.step, self.length)[:-1]

    @property
    def end(self) -> np.datetime64:
        """The first day after the history."""
        return edges(self.first, self.step, self.length)[-1]

    @property
    def outlets(self) -> Array:
        """The number of each series' outlet."""
        return pd.factorize(self.series["outlet"], use_na_sentinel=False)[0]

    @property
    def products(self) -> Array:
        """The number of each series' product."""
        return pd.factorize(self.series["product"], use_na_sentinel=False)[0]

    def named(self, which: Array) -> str:
        """'Milk at Ashby and Eggs at 7 outlets', for the series that a mask picks."""
        outlets = self.series[which].groupby("product", sort=False)["outlet"].agg(list)
        return some(
            series_name(own[0] if len(own) == 1 else counted(len(own), "outlet"), str(product))
            for product, own in outlets.items()
        )

    def between(self, start: int, stop: int) -> "Sales":
        sold_out = None if self.sold_out is None else self.sold_out[:, start:stop]
        return replace(self, first_day=self.starts[start].item(), sold=self.sold[:, start:stop], sold_out=sold_out)


def series_name(outlet: str | None, product: str) -> str:
    return f"{product} at {outlet}" if isinstance(outlet, str) else product


def in_words(day: np.datetime64) -> str:
    """'21 Dec 2026'."""
    return f"{day.item():%d %b %Y}".lstrip("0")


def edges(first: np.datetime64, step: Step, periods: int) -> Array:
    """The first day of each period, and then the day after the last."""
    counts = np.arange(periods + 1)
    if step == "month":
        return (first.astype("datetime64[M]") + counts * MONTH).astype("datetime64[D]")
    return first + counts * int(DAYS_IN[step]) * DAY


def weekdays(days: Array) -> Array:
    """0 for Monday, to 6 for Sunday."""
    return (days.astype("datetime64[D]") - np.datetime64("2024-01-01")).astype(int) % 7


def read_sales(source: Export, reading: Reading | None = None) -> Sales:
    """Read a sales export, or the Sales history sheet of a case. Raises CaseError if it cannot be used.

    Its rows are added up. The spacing of their dates tells days from weeks and months.
    """
    reading = reading or Reading()
    rows, log = sales_rows(source, reading), reading.log
    days = rows["date"].to_numpy().astype("datetime64[D]")
    distinct = np.unique(days)
    step, first = _spacing(distinct)
    _check_rhythm(np.diff(distinct).astype(int), step, log)
    if step == "month":
        columns = (days.astype("datetime64[M]") - first.astype("datetime64[M]")).astype(int)
    else:
        columns = np.rint((days - first).astype(int) / DAYS_IN[step]).astype(int)
    series, numbers = _series_of(rows)
    skipped = _periods_skipped(len(series), int(columns.max()) + 1, step, log)
    shape, is_kept = (len(series), columns.max() + 1 - skipped), columns >= skipped
    cells = np.ravel_multi_index((numbers[is_kept], columns[is_kept] - skipped), shape)
    sold = np.bincount(cells, rows["quantity"].to_numpy()[is_kept], np.prod(shape)).reshape(shape)
    sold_out = None
    if "sold_out" in rows:
        sold_out = np.zeros(shape, dtype=bool)
        sold_out.flat[cells[rows["sold_out"].eq(True).to_numpy()[is_kept]]] = True
    start = edges(first, step, skipped)[-1].item()
    return Sales(series, step, start, sold, log.problems, sold_out)


def added_sales(saved: Sales, new: Sales) -> Sales:
    """One history of both. Where both have a series and a period, `new` counts. Raises FreshplanError or CaseError.

    A period is unknown at an outlet for which neither has it.
    """
    step, log = saved.step, ProblemLog()
    if new.step != step and new.length > 1:
        raise FreshplanError(f"The saved history is by {step} and this export by {new.step}, so it cannot be added.")
    if saved.series["outlet"].isna().all() != new.series["outlet"].isna().all():
        raise FreshplanError("Only one of the saved history and this export names outlets, so it cannot be added.")
    own = new.first.astype("datetime64[M]").astype("datetime64[D]") if step == "month" else new.first
    if step == "week" and weekdays(np.array([own]))[0] != weekdays(saved.starts)[0]:
        raise FreshplanError("The saved history's weeks start on another day, so this export cannot be added.")
    first = min(saved.first, own)
    starts = [round((day - first).astype(int) / DAYS_IN[step]) for day in (saved.first, own)]
    length = max(starts[0] + saved.length, starts[1] + new.length)
    series, numbers = _series_of(joined([part.series.astype("category") for part in (saved, new)]))
    outlets = pd.factorize(series["outlet"], use_na_sentinel=False)[0]
    skipped = _periods_skipped(len(series), length, step, log)
    sold = np.full((len(series), length - skipped), np.nan)
    sold_out, known = np.zeros(sold.shape, dtype=bool), np.zeros(sold.shape, dtype=bool)
    for part, rows, start in zip((saved, new), np.split(numbers, [len(saved.series)]), starts, strict=True):
        cut, span = max(skipped - start, 0), slice(max(start - skipped, 0), max(start + part.length - skipped, 0))
        sold[rows, span], known[rows, span] = part.sold[:, cut:], True
        sold_out[rows, span] = False if part.sold_out is None else part.sold_out[:, cut:]
        is_unsold = np.isin(outlets, outlets[rows])[:, None] & ~known[:, span]
        sold[:, span][is_unsold] = 0
    if (shared := saved.length + new.length - length) < 0:
        message = f"No export covers the {counted(-shared, step)} between this one and the saved history."
        log.add("warning", f"{message} Those sales count as unknown.", Place())
    elif shared:
        log.add("info", f"The saved history had {counted(shared, step)} of this export. Those count once.", Place())
    flags = None if saved.sold_out is None and new.sold_out is None else sold_out
    return Sales(series, step, edges(first, step, skipped)[-1].item(), sold, (*log.problems, *new.warnings), flags)


def _series_of(rows: pd.DataFrame) -> tuple[pd.DataFrame, Array]:
    """The distinct pairs of outlet and product, and the number of each row's."""
    groups = rows.groupby(["outlet", "product"], sort=False, dropna=False, observed=True)
    series = groups.head(1)[["outlet", "product"]].astype(object).reset_index(drop=True)
    return series.where(series.notna(), None), groups.ngroup().to_numpy()


def _check_rhythm(gaps: Array, step: Step, log: ProblemLog) -> None:
    """Totals for fortnights or quarters would pass for rare sales."""
    if len(gaps) >= 3 and np.ptp(gaps) <= gaps.min() / 14 and gaps.min() >= 2 * DAYS_IN[step]:
        rhythm = f"The dates are about {round(gaps.mean())} days apart"
        if gaps.min() > DAYS_IN["month"]:
            log.add("error", f"{rhythm}. Export the sales by day, week or month.", Place())
            log.raise_if_failed()
        log.add("warning", f"{rhythm}, so the forecast is an average over the {step}s with and without a row.", Place())


def _periods_skipped(series: int, periods: int, step: Step, log: ProblemLog) -> int:
    """How many of the oldest periods are of no use, or too many to hold."""
    require_few_pairs(series, "outlet", log.problems)
    most = min(round(YEARS_USED[step] * 365.25 / DAYS_IN[step]), _MOST_FIGURES // series)
    if periods > most:
        log.add("info", f"Only the last {counted(most, step)} of the history are used.", Place())
    return max(periods - most, 0)


def _spacing(days: Array) -> tuple[Step, np.datetime64]:
    """The length of a period, and the start of the first. A weekly figure may be booked a day early or late."""
    gaps = np.diff(days).astype(int)
    months = days.astype("datetime64[M]")
    if len(days) > 1 and len(np.unique(months)) == len(days) and gaps.min() >= 25 and np.median(gaps) <= 31:
        return "month", months[0].astype("datetime64[D]")
    on_usual_day = days[weekdays(days) == np.bincount(weekdays(days)).argmax()]
    if len(days) > 1 and len(on_usual_day) >= 0.8 * len(days) and gaps.min() >= 4:
        weeks_before = round((on_usual_day[0] - days[0]).astype(int) / 7)
        return "week", on_usual_day[0] - 7 * weeks_before * DAY
    return "day", days[0]
