"""The last periods of a sales history, played by Freshplan, by a rule of thumb and by the manager's own orders."""

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.settings import Settings
from engine.case.table import Array
from engine.history.events import events_of
from engine.history.model import fit
from engine.history.sales import Sales, Step, edges, read_sales
from engine.playback.history import LEAST_HISTORY, fitted_to, own_orders
from engine.playback.season import Policy, Season, Triples
from engine.playback.terms import Terms
from engine.problems import FreshplanError, Problem
from engine.reading.history.tables import Export
from engine.reading.sources import Source
from engine.simulation.business import Business
from engine.solving.control import Control, Progress
from engine.wording import counted, money, percent

NAMES = {"freshplan": "Freshplan", "rule": "The rule of thumb", "own": "Your own orders"}
_FIGURES = ("cost", "margin", "fill_rate", "waste_share", "sales", "waste_cost")
_TUNING: dict[Step, int] = {"day": 112, "week": 26, "month": 12}
"""The most periods before the replay on which the rule is tuned."""
_WEEK, _LONGEST_PLAN = 7, 14
_GAP = 0.01
"""In place of the default Gap. Most of a closer proof is about the packs of later days, which are planned again."""
_FLOOR = Problem(
    "info",
    "Sales stand in for demand. Where a product sold out they are only a floor under it, so a way of ordering that "
    "would have had more on the shelf gets no credit for that.",
)
Played = dict[str, Business]


@dataclass(frozen=True, eq=False, repr=False)
class Replay:
    """How each way of ordering fared over the `periods` that were played. There are fewer than asked if it `stopped`.

    - `policies` has each one's `name`, `cost`, `margin`, `fill_rate`, `waste_share`, `sales` and `waste_cost`. Its
      cost includes lost sales, and the stock that it started with less what it has left. Margin and sales are NaN
      without selling prices.
    - `by_period` has the same for each `period` by itself.
    """

    settings: Settings
    by: Step
    periods: tuple[str, ...]
    policies: pd.DataFrame
    by_period: pd.DataFrame
    stopped: bool
    problems: tuple[Problem, ...]

    @property
    def measure(self) -> str:
        """What the ways of ordering are judged by: 'margin', or 'cost' where there are no selling prices."""
        return "cost" if self.policies["margin"].isna().any() else "margin"

    @property
    def gains(self) -> pd.DataFrame:
        """By period, how much better off Freshplan has been so far than each of the others."""
        figures = self.by_period.pivot_table(self.measure, "period", "name", sort=False).cumsum()
        figures = figures.reindex(columns=self.policies["name"]) * (1 if self.measure == "margin" else -1)
        return figures.rsub(figures["freshplan"], axis="index").drop(columns="freshplan")

    @property
    def verdict(self) -> str:
        """Freshplan against each of the others, a loss as plainly as a gain."""
        if not self.periods:
            return f"The replay was stopped before its first {self.by}."
        figures = self.policies.set_index("name")[self.measure]
        verb, sentences = "earned" if self.measure == "margin" else "cost", []
        for name, other in figures.drop("freshplan").items():
            more = figures["freshplan"] - other
            share = f" ({percent(abs(more / other))})" if other > 0 else ""
            amount = f"{money(abs(more), self.settings.currency)}{share} {'more' if more > 0 else 'less'} than"
            sentences.append(f"{amount if round(more, 2) else 'the same as'} {NAMES[str(name)].lower()}")
        return f"Over {counted(len(self.periods), self.by)}, Freshplan would have {verb} {', and '.join(sentences)}."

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
        fitted_to(case, history if isinstance(history, Sales) else read_sales(history)),
    )
    most = sales.length - LEAST_HISTORY[sales.step]
    if periods not in range(1, most + 1):
        raise FreshplanError(
            f"Cannot replay {periods} {sales.step}s. The history has {sales.length}, and the first forecast needs "
            f"{LEAST_HISTORY[sales.step]} of those. Choose from 1 to {most}."
        )
    start = min(most - int(periods), _TUNING[sales.step])
    asked, first = range(start, start + int(periods)), sales.length - int(periods) - start
    season, sold = _season(case, sales, first), np.nan_to_num(sales.sold[:, first:]).clip(min=0)
    own, on_own = own_orders(season.case, orders, asked) if orders is not None else (None, [])
    notes = (*season.terms.notes(), *sales.warnings, *on_own, *_assumptions(season, start, sales.step))

    control.on_progress(Progress("Tuning the rule of thumb"))
    buffers = season.tuned_buffers(sold[:, :start], range(min(_WEEK, start // 2), start), control)
    policies = {"freshplan": season.by_freshplan(control), "rule": season.by_rule(buffers)}
    if own is not None:
        policies["own"] = season.by_list(own, buffers)
    report = _reporter(season, asked, sales.step, notes)
    return report(contest(season, policies, sold, asked, control, report))


def contest(
    season: Season,
    policies: dict[str, Policy],
    sold: Array,
    periods: range,
    control: Control,
    so_far: Callable[[Played], object] = lambda _: None,
) -> Played:
    """Each policy's business after these periods, or as many as there was time for. The rule plays those before."""
    business = Business(season.network, 1)
    season.play(business, policies["rule"], sold, periods.start, control)
    played = {name: copy.deepcopy(business, {id(season.network): season.network}) for name in policies}
    for done, period in enumerate(periods, 1):
        for name, policy in policies.items():
            season.play(played[name], policy, sold, period + 1, control)
        if control.is_over:  # This morning's plan may have been cut short.
            for each in played.values():
                each.period = period
            break
        control.on_progress(Progress("Replaying", done=done, total=len(periods), partial=so_far(played)))
    return played


def _season(case: Case, sales: Sales, first: int) -> Season:
    """From the `first` period of the history to its end. A plan is as long as the case's own, within reason."""
    offers, network = case.sheet(schema.OFFERS), case.network
    lead_time = np.nanmax(offers["lead_time"] + 2 * (offers["working_days"] == "yes"), initial=0)
    wait = lead_time + network.longest_transit + np.max(np.arange(network.periods) - network.planned_in)
    week = _WEEK if sales.step == "day" else 0
    horizon = int(max(min(network.periods, _LONGEST_PLAN), min(wait, 2 * _LONGEST_PLAN) + 3, week))
    ahead = horizon + week  # The rule must see as far as the delivery after a weekly one.
    days = edges(sales.starts[first], sales.step, sales.length - first + ahead)

    events = events_of(case)

    def forecast(today: int) -> Triples:
        return fit(sales.between(0, first + today), events).over(days[today:][:ahead], days[today + 1 :][:ahead])

    if case.settings.gap == Settings().gap:
        case = case.with_settings(gap=_GAP)
    return Season(Terms(case, sales.step), [str(day) for day in days[:-1]], sales.series, forecast, horizon)


def _assumptions(season: Season, tuned_on: int, step: Step) -> Iterator[Problem]:
    nodes = season.network.outlets
    if (nodes["service_penalty"] * nodes["demand"]).any():
        message = (
            "Some sales have no Selling price or Shortage cost, so losing one costs only what its goods would have. "
            "Weigh the cost against the demand met, or add the prices."
        )
        yield Problem("warning", message)
    if tuned_on < LEAST_HISTORY[step]:
        message = (
            f"There is little history before the replay, so the rule was tuned on {counted(tuned_on, step)} and may be "
            f"a weak rival. Replay fewer {step}s, or export more."
        )
        yield Problem("warning", message)
    else:
        yield Problem("info", f"The rule has the buffers that did best in the {counted(tuned_on, step)} before.")
    yield _FLOOR


def _reporter(season: Season, asked: range, step: Step, problems: tuple[Problem, ...]) -> Callable[[Played], Replay]:
    @cache
    def row(name: str, business: Business, span: range) -> dict[str, object]:
        figures = business.figures(span)
        figures = replace(figures, cost=figures.cost + figures.stock_used)
        return {"name": name} | {key: getattr(figures, key) for key in _FIGURES}

    def report(played: Played) -> Replay:
        periods, numbers = range(asked.start, played["freshplan"].period), dict.fromkeys(_FIGURES, float)
        totals = pd.DataFrame([row(*each, periods) for each in played.items()]).astype(numbers)
        days = [
            {"period": season.labels[period]} | row(*each, range(period, period + 1))
            for period in periods
            for each in played.items()
        ]
        labels, by_period = season.labels[periods.start : periods.stop], pd.DataFrame(days, columns=["period", *totals])
        settings = season.terms.case.settings
        return Replay(settings, step, tuple(labels), totals, by_period.astype(numbers), periods != asked, problems)

    return report
