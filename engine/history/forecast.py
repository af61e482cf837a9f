"""Low, likely and high demand for the periods after a sales history, and the figures that are typed over it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.table import Array
from engine.history.backtest import Backtest, backtest
from engine.history.demand import Spans, awaits_periods, coming_spans, in_names_of, with_demand
from engine.history.model import SIDES, Model, fit
from engine.history.remarks import remarks, series_table
from engine.history.sales import DAYS_IN, STEPS, Sales, Step, edges, in_words, read_sales, weekdays
from engine.problems import FreshplanError, Place, Problem
from engine.reading.history.dates import DAY
from engine.reading.history.tables import Export

MOST_PERIODS: dict[Step, int] = {"day": 366, "week": 106, "month": 36}
Typed = Mapping[int, Mapping[str, float]]
"""Low, likely or high, by the label of the row."""


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """`demand` has outlet, product, period, low, likely and high. Its index counts the periods of each series in turn.

    Each period runs from its day in `starts` to the day before that in `ends`. `notes` says how they were chosen.
    """

    model: Model
    by: Step
    starts: Array
    ends: Array
    demand: pd.DataFrame
    notes: tuple[Problem, ...] = ()

    @cached_property
    def series(self) -> pd.DataFrame:
        return series_table(self.model)

    @cached_property
    def backtest(self) -> Backtest:
        return backtest(self.model.sales, self.by, len(self.starts))

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        found = (*self.model.sales.warnings, *self.notes, *remarks(self.model, self.by, self.ends[-1]))
        return tuple(sorted(found, key=lambda problem: problem.severity == "info"))

    def for_case(self, case: Case) -> "Forecast":
        """The forecast under the case's names, for those of its periods that come after the history.

        A case with neither periods nor Demand takes this forecast's periods. Raises FreshplanError if nothing fits.
        """
        if awaits_periods(case):
            spans = Spans(list(self.demand["period"].unique()), self.starts, self.ends, [])
        else:
            spans = coming_spans(case.calendar, self.model.sales, self.by)
        demand, unmatched = in_names_of(case, self.model.table(spans.starts, spans.ends, spans.labels))
        notes = (Problem("warning", note, Place(sheet=schema.DEMAND.name)) for note in (*spans.notes, *unmatched))
        days = np.median((spans.ends - spans.starts).astype(int))
        by = min(STEPS, key=lambda step: abs(np.log(DAYS_IN[step] / days)))
        return Forecast(self.model, by, spans.starts, spans.ends, demand, tuple(notes))

    def apply(self, case: Case) -> Case:
        """The case with Demand forecast for its own periods. Its `warnings` say what did not match."""
        fitted = self.for_case(case)
        return with_demand(case, fitted.demand, fitted.notes)


def forecast(sales: Export | Sales, periods: int, by: Step | None = None) -> Forecast:
    """Forecast from a sales export. `by` is 'day', 'week' or 'month', and by default that of the history."""
    if by is not None and by not in STEPS:
        raise FreshplanError(f"A forecast is by day, week or month, and not by {by!r}.")
    history = sales if isinstance(sales, Sales) else read_sales(sales)
    return from_model(fit(history), periods, by or history.step)


def from_model(model: Model, periods: int, by: Step) -> Forecast:
    if periods not in range(1, MOST_PERIODS[by] + 1):
        raise FreshplanError(f"Cannot forecast {periods} {by}s. Choose from 1 to {MOST_PERIODS[by]}.")
    bounds = edges(_first_day(model.sales, by), by, int(periods))
    starts, ends = bounds[:-1], bounds[1:]
    late = f"The history ends part-way through a {by}, so the forecast starts with the next, on {in_words(starts[0])}."
    notes = (Problem("info", late),) if starts[0] > model.sales.end else ()
    return Forecast(model, by, starts, ends, model.table(starts, ends, [str(day) for day in starts]), notes)


def _first_day(sales: Sales, by: Step) -> np.datetime64:
    """Weeks that are added up from days start on a Monday, and months on their first."""
    if DAYS_IN[by] <= DAYS_IN[sales.step]:
        return sales.end
    if by == "week":
        return sales.end + int(-weekdays(np.array(sales.end)) % 7) * DAY
    return edges(sales.end - DAY, "month", 1)[-1]


def overridden(demand: pd.DataFrame, typed: Typed) -> pd.DataFrame:
    """Typed figures stand. The others move in proportion to a typed likely, and give way to any typed one."""
    changed = demand.copy()
    for row, own in typed.items():
        low, likely, high = (float(demand[side][row]) for side in SIDES)
        if "likely" in own:
            scale = own["likely"] / likely if likely else 0.0
            low, likely, high = _rounded(low * scale), own["likely"], _rounded(high * scale)
        else:
            likely = min(max(likely, own.get("low", 0.0)), own.get("high", float("inf")))
        changed.loc[row, list(SIDES)] = [own.get("low", min(low, likely)), likely, own.get("high", max(high, likely))]
    return changed


def _rounded(figure: float) -> float:
    return round(figure) if figure >= 100 else float(f"{figure:.3g}")


def out_of_order(demand: pd.DataFrame) -> pd.DataFrame:
    return demand[(demand["low"] > demand["likely"]) | (demand["likely"] > demand["high"])]
