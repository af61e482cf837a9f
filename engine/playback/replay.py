"""The last periods of a sales history, played by Freshplan, by a rule of thumb and by the manager's own orders."""

import copy
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.supply import OFFER
from engine.case.problem_log import ProblemLog
from engine.case.table import MISSING, Array, Table
from engine.history.demand import in_names_of
from engine.history.model import fit
from engine.history.sales import DAYS_IN, Sales, edges, read_sales
from engine.playback.season import Policy, Season, Triples
from engine.playback.terms import Terms
from engine.problems import FreshplanError, Problem
from engine.reading.history.orders import order_rows
from engine.reading.history.tables import Export
from engine.reading.sources import Source
from engine.simulation.business import Business
from engine.solving.control import Control, Progress
from engine.wording import counted, money, percent

NAMES = {"freshplan": "Freshplan", "rule": "The rule of thumb", "own": "Your own orders"}
_LEAST_HISTORY = {"day": 14, "week": 6, "month": 4}
_TUNING = {"day": 56, "week": 26, "month": 12}
"""The most periods before the replay on which the rule's buffers are tuned."""
_LONGEST_PLAN = 14
_FLOOR = Problem(
    "info",
    "Sales stand in for demand. Where a product sold out they are only a floor under it, so a way of ordering that "
    "would have had more on the shelf gets no credit for that.",
)


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """How each way of ordering fared over the `periods` that were played. There are fewer than asked if it `stopped`.

    - `policies` has each one's `name`, `cost`, `margin`, `fill_rate`, `waste_share`, `sales` and `waste_cost`. Its
      cost includes lost sales, and the stock that it started with less what it has left. Margin and sales are NaN
      without selling prices.
    - `by_period` has the same for each `period` by itself.
    """

    case: Case
    periods: tuple[str, ...]
    policies: pd.DataFrame
    by_period: pd.DataFrame
    stopped: bool = False
    problems: tuple[Problem, ...] = field(default=())

    @property
    def measure(self) -> str:
        """What the ways of ordering are judged by: 'margin', or 'cost' where there are no selling prices."""
        return "cost" if self.policies["margin"].isna().any() else "margin"

    @property
    def verdict(self) -> str:
        """Freshplan against each of the others, a loss as plainly as a gain."""
        if not self.periods:
            return "The replay was stopped before its first period."
        figures, currency = self.policies.set_index("name")[self.measure], self.case.settings.currency
        verb, sentences = "earned" if self.measure == "margin" else "cost", []
        for name, other in figures.drop("freshplan").items():
            more = figures["freshplan"] - other
            share = f" ({percent(abs(more / other))})" if other > 0 else ""
            amount = f"{money(abs(more), currency)}{share} {'more' if more > 0 else 'less'} than"
            sentences.append(f"{verb} {amount if round(more, 2) else 'the same as'} {NAMES[str(name)].lower()}")
        return f"Over {counted(len(self.periods), 'period')}, Freshplan would have {', and '.join(sentences)}."

    def __repr__(self) -> str:
        return f"Replay({self.verdict!r})"


def replay(
    case: Case, history: Export | Sales, periods: int, orders: Source | None = None, control: Control | None = None
) -> Replay:
    """Play the last `periods` of a sales history on the case's terms, and with the manager's own `orders` if given.

    Each morning it forecasts from what was known then, plans, places what is due, and sells against the real sales.
    All start from the stock and the open orders that the rule would have had. Raises FreshplanError or CaseError.
    """
    control, sales = (
        control or Control(),
        _in_periods_of(case, history if isinstance(history, Sales) else read_sales(history)),
    )
    if case.network.paper_rules:
        raise FreshplanError("Paper rules carry no stock from day to day. Use standard rules for a replay.")
    most = sales.length - _LEAST_HISTORY[sales.step]
    if periods not in range(1, most + 1):
        raise FreshplanError(
            f"Cannot replay {periods} {sales.step}s. The history has {sales.length}, and the first forecast needs "
            f"{_LEAST_HISTORY[sales.step]} of those. {f'Choose from 1 to {most}.' if most > 0 else 'Use a longer one.'}"
        )
    sales, notes = _under_names_of(case, sales)
    first = sales.length - int(periods) - min(most - int(periods), _TUNING[sales.step])
    start, end = sales.length - int(periods) - first, sales.length - first
    horizon = max(min(case.network.periods, _LONGEST_PLAN), _longest_wait(case) + 3)
    days = edges(sales.starts[first], sales.step, end + horizon)

    def forecast(today: int) -> Triples:
        return fit(sales.between(0, first + today)).over(days[today : today + horizon], days[today + 1 :][:horizon])

    control.on_progress(Progress("Tuning the rule of thumb", done=0, total=int(periods)))
    terms = Terms(case, sales.step)
    season = Season(terms, [str(day) for day in days[:-1]], sales.series, forecast)
    sold = np.nan_to_num(sales.sold[:, first:]).clip(min=0)
    buffers = (
        season.tuned_buffers(sold[:, :start], range(min(horizon, start // 2), start))
        if start
        else np.ones((season.supply.count, 1))
    )
    policies = {"freshplan": season.by_freshplan(control), "rule": season.by_rule(buffers)}
    if orders is not None:
        policies["own"], on_orders = _own_orders(season, orders, range(start, end), season.by_rule(buffers, buys=False))
        notes += on_orders
    played = contest(season, policies, sold, range(start, end), control)
    return _report(case, season, played, range(start, end), (*terms.notes(), *sales.warnings, *notes, _FLOOR))


def contest(
    season: Season, policies: dict[str, Policy], sold: Array, periods: range, control: Control
) -> dict[str, Business]:
    """Each policy's business after these periods, or as many as there was time for. The rule plays those before."""
    business = Business(season.network, 1)
    list(season.play(business, policies["rule"], sold, periods.start))
    played = {name: copy.deepcopy(business, {id(season.network): season.network}) for name in policies}
    runs = [season.play(played[name], policy, sold, periods.stop) for name, policy in policies.items()]
    for period, *_ in zip(*runs, strict=True):
        if control.is_over:  # This morning's plan may have been cut short.
            for each in played.values():
                each.period = period
            break
        control.on_progress(
            Progress(f"Playing {season.labels[period]}", done=period + 1 - periods.start, total=len(periods))
        )
    return played


def _in_periods_of(case: Case, sales: Sales) -> Sales:
    """A daily history is added up to the weeks of a weekly case, counting back from its end."""
    days = case.calendar.days or case.calendar.spacing or DAYS_IN[sales.step]
    if sales.step == "day" and days == DAYS_IN["week"] and sales.length >= days:
        whole = sales.between(sales.length % 7, sales.length)
        return replace(whole, step="week", sold=np.nansum(whole.sold.reshape(len(whole.sold), -1, 7), axis=2))
    if abs(np.log(days / DAYS_IN[sales.step])) > 0.1:
        raise FreshplanError(
            f"The history is by {sales.step}, and the case's periods last {counted(round(days), 'day')}. "
            "A replay needs periods of a day, a week or a month, and a history to match."
        )
    return sales


def _under_names_of(case: Case, sales: Sales) -> tuple[Sales, list[Problem]]:
    """The series that the case has names for. Sales under a name and under its Code add up."""
    rows = sales.series.assign(period=np.arange(len(sales.series)).astype(str), low=0.0, likely=0.0, high=0.0)
    rows, notes = in_names_of(case, rows)
    series, keys = pd.MultiIndex.from_frame(rows[["outlet", "product"]]).factorize()
    sold = np.zeros((len(keys), sales.length))
    np.add.at(sold, series, sales.sold[rows["period"].astype(int)])
    notes = [note.replace("that Demand is left as it is", "that is left out") for note in notes]
    named = pd.DataFrame(list(keys), columns=["outlet", "product"])
    return replace(sales, series=named, sold=sold), [Problem("warning", note) for note in notes]


def _longest_wait(case: Case) -> int:
    """About the most periods from a morning to the shelf, with a weekend for a Lead time in working days."""
    offers = case.sheet(schema.OFFERS)
    lead_time = np.nanmax(offers["lead_time"] + 2 * (offers["working_days"] == "yes"), initial=0)
    between = np.max(np.arange(case.network.periods) - case.network.planned_in)
    return int(min(lead_time + case.network.longest_transit + between, 2 * _LONGEST_PLAN))


def _own_orders(season: Season, source: Source, periods: range, sending: Policy) -> tuple[Policy, list[Problem]]:
    """They arrive as given, whatever the terms. Goods are sent on from the centres as the rule would."""
    log, offers = ProblemLog(), season.network.offers
    rows = order_rows(source, season.case, log, may_be_outside=True)
    columns = {key: rows[field].to_numpy() for key, field in zip(OFFER, schema.OFFERS.key_fields, strict=True)}
    lines = Table(offers.names, OFFER, columns).assign(quantity=rows["quantity"].to_numpy(float))
    is_played = (periods.start <= lines["period"]) & (lines["period"] < periods.stop)
    for row in np.flatnonzero(is_played & (offers.find(lines) == MISSING)).tolist():
        message = "The case has no offer that can arrive like this, so this order has no price. Add one, or correct it."
        log.add("error", message, rows["place"].iloc[row], "no offer")
    log.raise_if_failed()
    if not is_played.any():
        first, last = season.labels[periods.start], season.labels[periods.stop - 1]
        raise FreshplanError(f"None of your own orders arrives from {first} to {last}. Give each its date of arrival.")
    quantities = offers.total(lines, lines["quantity"])
    is_before = (offers["due"] < periods.start) & (offers["period"] >= periods.start) & (quantities > 0)

    def decide(business: Business) -> None:
        due = np.flatnonzero((offers["due"] == business.period) & (quantities > 0))
        business.order(due, quantities[due, np.newaxis])
        sending(business)

    message = (
        f"{counted(int(is_before.sum()), 'line')} of your own had to be ordered before the replay starts. The open "
        "orders that all start with stand in for that."
    )
    return decide, [*log.problems, *([Problem("info", message)] if is_before.any() else [])]


def _report(
    case: Case, season: Season, played: dict[str, Business], asked: range, problems: tuple[Problem, ...]
) -> Replay:
    periods = range(asked.start, played["freshplan"].period)

    def rows(span: range) -> Iterator[dict[str, object]]:
        for name, business in played.items():
            figures = business.figures(span)
            shown = {
                key: getattr(figures, key) for key in ("margin", "fill_rate", "waste_share", "sales", "waste_cost")
            }
            yield {"name": name, "cost": figures.cost + figures.stock_used} | {
                key: np.nan if value is None else value for key, value in shown.items()
            }

    policies = pd.DataFrame(rows(periods))
    days = [{"period": season.labels[period]} | row for period in periods for row in rows(range(period, period + 1))]
    labels = tuple(season.labels[periods.start : periods.stop])
    return Replay(case, labels, policies, pd.DataFrame(days, columns=["period", *policies]), periods != asked, problems)
