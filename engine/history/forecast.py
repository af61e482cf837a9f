"""Low, likely and high demand for the periods after a sales history, and what a manager should know before trusting
it: where the history is thin, and what was read into its gaps.
"""

import calendar
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.settings import Settings
from engine.case.table import Array
from engine.history.arrays import count, mean
from engine.history.backtest import Backtest, backtest
from engine.history.demand import Spans, awaits_periods, coming_spans, in_names_of, replaced_figures, with_demand
from engine.history.events import Events, events_of
from engine.history.model import Model, fit
from engine.history.recurring import OffSeason, out_of_season, years_closed
from engine.history.sales import DAYS_IN, STEPS, Sales, Step, edges, in_words, read_sales, weekdays
from engine.problems import FreshplanError, Place, Problem, Severity
from engine.reading.history.dates import DAY
from engine.reading.history.headings import Columns
from engine.reading.history.tables import Export, Reading
from engine.wording import counted, listed, some

_MOST_ROWS = 1_200_000
MOST_PERIODS: dict[Step, int] = {"day": 366, "week": 106, "month": 36}
_ENOUGH_PERIODS: dict[Step, int] = {"day": 21, "week": 8, "month": 6}
_ENOUGH_SALES = 10
_MOST_WEEKS_LISTED = 8
_MESSAGES: dict[str, tuple[Severity, str]] = {
    "no sales": ("warning", "There is no sale of {}, so the forecast is 0. Type your own figures if it will sell."),
    "stopped": (
        "warning",
        "Sales of {} have stopped, so the forecast is 0. Type your own figures if it was only out of stock.",
    ),
    "paused": (
        "warning",
        "There are no sales of {} at the very end of the history. The forecast takes it to come back on sale.",
    ),
    "short history": ("warning", "The history is too short to rely on for {}. Check these figures."),
    "few sales": (
        "warning",
        f"The history is too thin to rely on for {{}}, with under {_ENOUGH_SALES} sales on record.",
    ),
    "slow seller": (
        "info",
        "Most periods have no sale of {}. Such a forecast is an average rate, and can be a fraction of a unit.",
    ),
}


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
        """Outlet, product, how many periods of history count, and the first remark that applies, or None."""
        observed, sales = self.model.observed, self.model.sales
        periods, selling = count(observed.sold), np.sum(observed.sold > 0, axis=1)
        conditions = [
            selling == 0,
            observed.has_stopped,
            (observed.is_off_sale | observed.is_closed)[:, -2:].any(axis=1) & ~(observed.sold[:, -1] > 0),
            periods < _ENOUGH_PERIODS[sales.step],
            (selling < _ENOUGH_SALES) & (selling < periods / 2),
            selling < periods / 2,
        ]
        remarks = np.select(conditions, [np.array(remark, dtype=object) for remark in _MESSAGES], np.array(None))
        return sales.series.assign(periods=periods, remark=pd.Series(remarks, dtype=object))

    @cached_property
    def backtest(self) -> Backtest:
        return backtest(self.model.sales, self.model.events, self.by, len(self.starts))

    @cached_property
    def problems(self) -> tuple[Problem, ...]:
        found = (*self.model.sales.warnings, *self.notes, *_remarks(self))
        return tuple(sorted(found, key=lambda problem: problem.severity == "info"))

    def for_case(self, case: Case) -> "Forecast":
        """The forecast under the case's names, for those of its periods that come after the history.

        It has the case's events and Country. A case with neither periods nor Demand takes this forecast's periods.
        Raises FreshplanError if nothing fits.
        """
        if awaits_periods(case):
            spans = Spans(list(self.demand["period"].unique()), self.starts, self.ends, [])
        else:
            spans = coming_spans(case.calendar, self.model.sales, self.by)
        periods = zip(spans.labels, spans.starts.tolist(), (spans.ends - DAY).tolist(), strict=True)
        events = events_of(case, self.model.events.country, {label: (first, last) for label, first, last in periods})
        model = self.model.with_events(events)
        demand, unmatched = in_names_of(case, model.table(spans.starts, spans.ends, spans.labels))
        notes = [Problem("warning", note, Place(sheet=schema.DEMAND.name)) for note in (*spans.notes, *unmatched)]
        notes += _on_events(model, spans.starts[0], spans.ends[-1])
        days = np.median((spans.ends - spans.starts).astype(int))
        by = min(STEPS, key=lambda step: abs(np.log(DAYS_IN[step] / days)))
        return Forecast(model, by, spans.starts, spans.ends, demand, tuple(notes))

    def apply(self, case: Case) -> Case:
        """The case with Demand forecast for its own periods. Its `warnings` say what did not match or was replaced."""
        fitted = self.for_case(case)
        return with_demand(case, fitted.demand, (*replaced_figures(case, fitted.demand), *fitted.notes))


def forecast(
    sales: Export | Sales, periods: int, by: Step | None = None, *, country: str = "", columns: Columns | None = None
) -> Forecast:
    """Forecast from a sales export. `by` is 'day', 'week' or 'month', and by default that of the history.

    The public holidays of a `country`, such as 'GB' or 'DE-BY', count as events. `columns` says which header holds a
    column, as in {"Product": "Description"}.
    """
    if by is not None and by not in STEPS:
        raise FreshplanError(f"A forecast is by day, week or month, and not by {by!r}.")
    events = Events(country=Settings(country=country).country)
    history = sales if isinstance(sales, Sales) else read_sales(sales, Reading(columns))
    _check_horizon(history, periods, by or history.step)
    return from_model(fit(history, events), periods, by or history.step)


def most_periods(sales: Sales, by: Step) -> int:
    return min(MOST_PERIODS[by], _MOST_ROWS // len(sales.series))


def _check_horizon(sales: Sales, periods: int, by: Step) -> None:
    if periods not in range(1, MOST_PERIODS[by] + 1):
        raise FreshplanError(f"Cannot forecast {periods} {by}s. Choose from 1 to {MOST_PERIODS[by]}.")
    if (most := most_periods(sales, by)) < periods:
        raise FreshplanError(
            f"A forecast may have {_MOST_ROWS:,} rows, so for {len(sales.series):,} pairs of outlet and product "
            f"it goes up to {most} {by}s. Choose fewer, or export it in parts."
        )


def from_model(model: Model, periods: int, by: Step) -> Forecast:
    _check_horizon(model.sales, periods, by)
    bounds = edges(_first_day(model.sales, by), by, int(periods))
    starts, ends = bounds[:-1], bounds[1:]
    late = f"The history ends part-way through a {by}, so the forecast starts with the next, on {in_words(starts[0])}."
    notes: tuple[Problem, ...] = (Problem("info", late),) if starts[0] > model.sales.end else ()
    notes = (*notes, *_on_events(model, starts[0], ends[-1]))
    return Forecast(model, by, starts, ends, model.table(starts, ends, [str(day) for day in starts]), notes)


def _on_events(model: Model, first: np.datetime64, end: np.datetime64) -> Iterator[Problem]:
    """Say of each coming event that has no figure what was learnt of it, or that nothing was."""
    idle, unknown, learnt, closed = [], [], {}, {}
    for event, rows in model.events.within(model.sales, max(first, model.sales.end), end):
        if not len(rows):
            idle.append(event.name)
        if event.uplift is not None or event.daily or not len(rows):
            continue
        when = f"{event.name} on {in_words(np.datetime64(event.start))}"
        effect = model.effects.get((event.name, event.kind))
        if effect and effect.was_closed.any():
            closed[when] = effect.was_closed
        elif event.kind == "near":
            continue
        elif not effect:
            unknown.append(when)
        else:
            uplift = mean(effect.uplift[rows], np.nan_to_num(model.path.level[rows, -1]), 0.0)
            learnt[event.name] = f"{event.name} {max(float(uplift), -1):+.0%}"
    place = Place(sheet=schema.EVENTS.name)
    if idle:
        message = f"Part of {some(idle)} is for what the history has no sales of. Type those figures into Demand."
        yield Problem("warning", message, place)
    if unknown:
        message = (
            f"The history has no past event to learn from for {some(unknown)}, so the forecast there is the ordinary "
            "one. Give an Uplift or a Demand in Events, or add the dates of past ones."
        )
        yield Problem("warning", message, place)
    for when, which in closed.items():
        yield Problem("warning", f"The forecast for {when} is 0, as {_outlets(model, which)} closed last time.", place)
    if learnt:
        message = f"Going by past sales, coming events change demand so: {some(learnt.values(), 8)}."
        yield Problem("info", message, place)


def _first_day(sales: Sales, by: Step) -> np.datetime64:
    """Weeks that are added up from days start on a Monday, and months on their first."""
    if DAYS_IN[by] <= DAYS_IN[sales.step]:
        return sales.end
    if by == "week":
        return sales.end + int(-weekdays(np.array(sales.end)) % 7) * DAY
    return edges(sales.end - DAY, "month", 1)[-1]


def _remarks(found: Forecast) -> Iterator[Problem]:
    model, sales, end, remarks = found.model, found.model.sales, found.ends[-1], found.series["remark"].to_numpy()
    season = out_of_season(sales, model.observed, _coming(sales, end))
    is_back = model.observed.has_stopped & season.comeback.any(axis=1)
    is_seasonal = is_back | ((remarks == "paused") & (season.years_off[:, 0] > 1))
    for remark, (severity, message) in _MESSAGES.items():
        if (which := (remarks == remark) & ~is_seasonal).any():
            yield Problem(severity, message.format(sales.named(which)))
    for message in (*_doubts(model, found.by, end, is_back), *_seasons(model, season, is_back)):
        yield Problem("warning", message)
    yield from (Problem("info", message) for message in _closures(model))


def _coming(sales: Sales, end: np.datetime64) -> Array:
    """The first day of each of the history's periods from its end up to this day."""
    starts = edges(sales.end, sales.step, int((end - sales.end).astype(int) / DAYS_IN[sales.step]) + 1)
    return starts[starts < end]


def _seasons(model: Model, season: OffSeason, is_back: Array) -> Iterator[str]:
    named, years = model.sales.named, season.years_off.max(axis=1) * ~model.observed.has_stopped
    if is_back.any():
        yield f"In past years {named(is_back)} came back on sale in these periods, and the forecast does the same."
    if (years > 1).any():
        yield f"In past years {named(years > 1)} went out of season in these periods, so the forecast then is 0."
    if (years == 1).any():
        yield f"A year ago, {named(years == 1)} was off sale in these periods. If it will be again, add an event."


def _doubts(model: Model, by: Step, end: np.datetime64, is_back: Array) -> Iterator[str]:
    sales = model.sales
    if DAYS_IN[by] < DAYS_IN[sales.step]:
        yield f"The history is by {sales.step}, so each {sales.step}'s forecast is spread evenly over its days."
    if end - sales.end > sales.end - sales.first:
        yield f"The forecast looks further ahead than the {counted(sales.length, sales.step)} of history go back."
    a_year_before = (sales.starts >= sales.end - 365 * DAY) & (sales.starts < end - 365 * DAY)
    had_sold = sales.sold[:, a_year_before] > 0
    came_back = had_sold.any(axis=1) & ~had_sold[:, :1].any(axis=1)
    if (is_seasonal := model.observed.has_stopped & ~is_back & came_back).any():
        yield f"A year ago, {sales.named(is_seasonal)} came on sale in these periods. Type figures if it will again."
    if sales.step == "day":
        days = _coming(sales, end)
        years = years_closed(sales, model.observed, model.events, days)
        if (once := (years == 1).any(axis=0)).any():
            yield (
                f"{_outlets(model, years == 1)} closed a year before {some(map(_anniversary, days[once]))}. "
                "The forecast is for an open day. If you will be closed again, add an event of -100%"
                f"{'' if model.events.country else ', or set Country for public holidays'}."
            )
        if (always := (years > 1).any(axis=0)).any():
            yield (
                f"{_outlets(model, years > 1)} closed in each past year on the date of "
                f"{some(map(in_words, days[always]))}, so the forecast there is 0."
            )


def _anniversary(day: np.datetime64) -> str:
    """A closure on a Monday is most often a holiday that keeps to its Monday."""
    since_monday = int(weekdays(np.array(day)))
    was_monday = (pd.Timestamp(day) - pd.DateOffset(years=1)).day_of_week == 0
    is_fixed = str(day)[5:] in ("01-01", "05-01", "12-24", "12-25", "12-26", "12-31")
    return f"Monday {in_words(day - since_monday * DAY)}" if was_monday and not is_fixed else in_words(day)


def _closures(model: Model) -> Iterator[str]:
    sales, observed = model.sales, model.observed
    is_selling = (observed.sold > 0).any(axis=1) & ~observed.has_stopped
    weeks, kinds = np.unique(observed.open_on, axis=0, return_inverse=True)
    for kind, week in enumerate(weeks[:_MOST_WEEKS_LISTED]):
        if not week.all() and (which := (kinds.ravel() == kind) & is_selling).any():
            days = listed([f"{name}s" for name, is_open in zip(calendar.day_name, week, strict=True) if not is_open])
            if np.isin(sales.outlets[is_selling & ~which], sales.outlets[which]).any():
                yield f"There are no sales of {sales.named(which)} on {days}, so the forecast for those days is 0."
            else:
                yield f"{_outlets(model, which)} closed on {days}, so the forecast for those days is 0."
    if (closed := observed.is_closed.any(axis=0)).any():
        yield (
            f"{_outlets(model, observed.is_closed)} taken to have been closed where nothing at all sold: "
            f"{some(map(in_words, sales.starts[closed][::-1]))}. Those {sales.step}s do not lower the forecast."
        )
    if sales.sold_out is not None and (which := sales.sold_out.any(axis=1)).any():
        yield f"Where {sales.named(which)} sold out, demand is taken to have been at least the sales."
    if (which := observed.is_off_sale.any(axis=1) & is_selling).any():
        yield f"A break in the sales of {sales.named(which)} counts as time off sale, not as low demand."


def _outlets(model: Model, which: Array) -> str:
    """'Ashby was', or 'Ashby and Bourne were', for any series that has a mark in `which`."""
    names = list(model.sales.series["outlet"].iloc[np.nonzero(which)[0]].dropna().unique())
    return f"{some(names) or 'The outlet'} {'were' if len(names) > 1 else 'was'}"
