"""The case as it stands after the first periods of a plan."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.build import build_case
from engine.case.calendar import Calendar
from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.settings import LEVEL_FIELDS, SETTINGS_SHEET, Settings
from engine.history.forecast import Forecast
from engine.history.sales import read_sales
from engine.plan.plan import Plan
from engine.problems import CaseError, FreshplanError, Place, Problem
from engine.reading.history.headings import Columns
from engine.reading.history.tables import Export, Reading
from engine.reporting.case_workbook import case_workbook
from engine.views.units import in_units
from engine.weekly.carried import MINIMUMS, Carried, contracts_left, with_deadlines
from engine.weekly.closing_stock import cover_of, with_closing_stock
from engine.weekly.counts import read_counts, with_counts
from engine.weekly.horizon import Horizon, Sheets, added_demand, keep_names, missing_links, moved_sheets
from engine.weekly.outturn import Facts, Outturn, outturn_of
from engine.weekly.rows import with_rows
from engine.weekly.sent import read_sent, with_sent
from engine.wording import LEVEL_NAMES, counted, listed, money, some

_MONEY_GOALS = {field: LEVEL_NAMES[field] for field in LEVEL_FIELDS[:2]} | {"budget": "Budget"}
_COUNT_IT = Problem(
    "info",
    "Demand is uncertain, so this stock is only what the plan expected to be left. Count it and correct it.",
    Place(sheet=schema.STOCK.name),
)


@dataclass(frozen=True, eq=False, repr=False)
class Roll:
    """The next case, and what the manager should know about it.

    - `missing` has a Demand row without figures wherever an added period has none. `case` would plan nothing there.
    - `spent` is the part of the old plan's cost that `case` does not count again.
    """

    case: Case
    missing: pd.DataFrame
    spent: float
    summary: str
    problems: tuple[Problem, ...]

    def workbook(self) -> bytes:
        """The case, with an empty cell for each missing Demand, so that it cannot be solved until they are filled."""
        demand = pd.concat([self.missing, self.case.tables[schema.DEMAND.name]], ignore_index=True)
        return case_workbook(replace(self.case, tables={**self.case.tables, schema.DEMAND.name: demand}))

    def counted(self, counts: pd.DataFrame) -> "Roll":
        """With these counts, as `read_counts` gives them, in place of the stock that was expected."""
        is_known = counts["site"].isin(self.case.network.sites.names) & counts["product"].isin(
            self.case.names["product"]
        )
        case, lost = with_counts(self.case, counts[is_known]), counts[~is_known]
        problems = tuple(problem for problem in self.problems if problem is not _COUNT_IT)
        if len(lost):
            message = (
                f"The case no longer has {some(lost['product'] + ' at ' + lost['site'])}, so that count is not used."
            )
            problems = (Problem("warning", message), *problems)
        return replace(self, case=case, summary=summary_of(case), problems=problems)

    def noting(self, *problems: Problem) -> "Roll":
        return replace(
            self, problems=tuple(sorted((*problems, *self.problems), key=lambda one: one.severity == "info"))
        )

    def __repr__(self) -> str:
        return f"Roll({self.case!r}, missing={len(self.missing)})"


def roll(
    case: Case,
    plan: Plan,
    periods: int = 1,
    *,
    extend: bool = False,
    forecast: Forecast | None = None,
    repeat_demand: bool = False,
    sent: Export | None = None,
    sold: Export | None = None,
    counts: Export | None = None,
    columns: Columns | None = None,
) -> Roll:
    """Carry stock, goods on the road, placed orders and contracts past the first `periods` of a plan.

    With `extend`, as many periods are added at the end. Their demand comes from the `forecast` as far as that goes,
    and then with `repeat_demand` from the latest periods like them. The orders that were `sent`, what was `sold` and
    the `counts` take the place of the plan's own figures. Each is a file or a data frame. `columns` says which header
    of the sales holds a column, as in `forecast`.

    Raises FreshplanError if the plan is too short, or if one of those has a bad row.
    """
    check_roll(case, periods, extend, wants_demand=bool(forecast) or repeat_demand)
    log, facts = ProblemLog(), Facts()
    if sent is not None:
        facts = replace(facts, with_sent=with_sent(case, read_sent(sent, case, log)))
    if sold is not None:
        facts = replace(facts, sales=read_sales(sold, Reading(columns, is_strict=True)))
    notes = facts.sales.warnings if facts.sales else ()
    outturn = outturn_of(case, plan, int(periods), facts)
    rolled = moved_on(outturn, int(periods) if extend else 0, forecast, repeat_demand)
    if counts is not None:
        rolled = rolled.counted(read_counts(counts, rolled.case, log))
    return rolled.noting(*log.problems, *notes)


def moved_on(outturn: Outturn, extra: int, forecast: Forecast | None, repeat_demand: bool) -> Roll:
    """The next case, with `extra` periods at its end."""
    case = outturn.case
    horizon = Horizon(case, outturn.periods, extra)
    carried = Carried(horizon, outturn)
    sheets, notes = moved_sheets(horizon)
    _append(sheets, schema.STOCK, carried.stock)
    _append(sheets, schema.OPEN_ORDERS, carried.open_orders)
    terms = schema.ORDER_TERMS
    sheets[terms.name] = with_rows(terms, sheets[terms.name], carried.order_terms)
    notes += [*case.left_out, *outturn.problems, *carried.notes(), *keep_names(sheets, horizon)]

    settings, contracts = _with_calendar(horizon), with_deadlines(sheets[schema.CONTRACTS.name], horizon)
    no_minimums = contracts.assign(**dict.fromkeys(MINIMUMS, np.nan))
    draft = _built(sheets | {schema.CONTRACTS.name: no_minimums}, settings)
    sheets[schema.CONTRACTS.name], on_contracts = contracts_left(contracts, draft, carried)
    demand = added_demand(horizon, draft, forecast, repeat_demand)
    _append(sheets, schema.DEMAND, demand.known)
    settings, on_goals = _goals(settings, horizon, draft, carried.spent)
    rolled = _built(sheets, settings)
    if extra and (cover := cover_of(case)):
        rolled = with_closing_stock(rolled, cover)
    if demand.warning:  # It takes the place of the general one about periods with no demand.
        others = (problem for problem in rolled.warnings if problem.place.sheet != schema.PERIODS.name)
        rolled = replace(rolled, warnings=(demand.warning, *others))

    notes += [*rolled.warnings, *demand.notes, *missing_links(horizon, rolled), *on_contracts, *on_goals]
    notes += [*_on_lead_times(horizon, rolled), *_on_free_shortages(rolled), *_on_chance(horizon, outturn.has_sales)]
    return Roll(rolled, demand.missing, carried.spent, summary_of(rolled), ()).noting(*notes)


def check_roll(case: Case, periods: int, extend: bool, wants_demand: bool) -> None:
    length = len(case.names["period"])
    if case.network.paper_rules:
        raise FreshplanError("Paper rules carry no stock or orders forward. Solve the case under standard rules first.")
    if periods not in range(1, length + 1):
        raise FreshplanError(
            f"Cannot move on by {periods} periods, since the plan has {length}. Choose from 1 to {length}."
        )
    if periods == length and not extend:
        raise FreshplanError(f"No period would be left of the plan's {length}. Add periods at the end, with --extend.")
    if wants_demand and not extend:
        raise FreshplanError("A sales history or repeated demand is for added periods. Add some, with --extend.")


def _built(sheets: Sheets, settings: Settings) -> Case:
    """Rows that lay outside the old plan are checked only now."""
    try:
        return build_case(sheets, settings)
    except CaseError as error:
        lead = Problem("error", "The next case would have errors. Correct them in this one, and then move on.")
        raise CaseError([lead, *(problem for problem in error.problems if problem.severity == "error")]) from None


def _append(sheets: Sheets, sheet: schema.Sheet, rows: pd.DataFrame) -> None:
    if len(rows):
        sheets[sheet.name] = pd.concat([sheets[sheet.name], rows], ignore_index=True)


def _with_calendar(horizon: Horizon) -> Settings:
    """Too few dates may be left to show how long a period is, and names may have come round again."""
    settings, days = horizon.case.settings, horizon.case.calendar.days
    settings = replace(settings, round=settings.round + horizon.case.calendar.rounds(horizon.passed))
    is_lost = days and Calendar.of(horizon.labels, settings.period_length).days != days
    return replace(settings, period_length=f"{days:g}") if is_lost else settings


def _goals(settings: Settings, horizon: Horizon, draft: Case, spent: float) -> tuple[Settings, list[Problem]]:
    """Typed performance levels keep their percentage. Sums of money shrink with a plan that gets shorter."""
    slots, before = draft.network.slots, horizon.case.network.slots
    scores = {field: level for field in LEVEL_FIELDS[2:] if (level := getattr(settings, field)) is not None}
    changes: dict[str, float | None] = {
        field: level * (slots / before) if slots and before else None for field, level in scores.items()
    }
    sums = {field: amount for field in _MONEY_GOALS if (amount := getattr(settings, field)) is not None}
    if not sums:
        return replace(settings, **changes), []  # type: ignore[arg-type]
    names = listed([_MONEY_GOALS[field] for field in sums])
    if horizon.extra:
        message = f"{names}: kept as typed, since the plan is as long as before. Open orders do not count as cost."
    else:
        changes |= {field: max(amount - spent, 0.0) for field, amount in sums.items()}
        message = f"{names}: lowered by the {money(spent, settings.currency)} that is spent or committed."
    return replace(settings, **changes), [Problem("info", message, Place(sheet=SETTINGS_SHEET))]  # type: ignore[arg-type]


def _on_lead_times(horizon: Horizon, rolled: Case) -> Iterator[Problem]:
    closures, first_added = rolled.network.closures, len(horizon.labels) - horizon.extra
    offers = closures.with_due_dates(rolled.sheet(schema.OFFERS), rolled.calendar.days_of_week)
    is_open = ~closures.of_supplier(offers) & ~closures.of_site(offers)
    if ((offers["period"] >= first_added) & offers["too_early"] & is_open).any():
        message = (
            "Some orders for the added periods had to be placed already, and the old plan did not reach that far. "
            "List any that you placed. To avoid this, plan further ahead than you move on, or keep a closing stock."
        )
        yield Problem("warning", message, Place(sheet=schema.OPEN_ORDERS.name))


def _on_chance(horizon: Horizon, has_sales: bool) -> Iterator[Problem]:
    network, passed = horizon.case.network, horizon.passed
    if network.uncertain and not has_sales:
        yield _COUNT_IT
    if horizon.case.settings.order_days and passed < network.periods and network.planned_in[passed] != passed:
        message = (
            "The next plan does not start on one of your Order days, but a plan's first period always counts as one."
        )
        yield Problem("info", message, Place(sheet=SETTINGS_SHEET))


def _on_free_shortages(rolled: Case) -> Iterator[Problem]:
    """A plan with shortages has them written into its case, where they would outlive their cause."""
    rows = rolled.tables[schema.OUTLETS.name]
    if ((rows["shortage_cost"] == 0) & rows["period"].isin(rolled.names["period"])).any():
        message = (
            "Some periods have a Shortage cost of 0, as a plan with shortages leaves behind. The next plan will run "
            "short there too, even if it need not. Clear those cells to plan for all demand again."
        )
        yield Problem("warning", message, Place(sheet=schema.OUTLETS.name))


def summary_of(rolled: Case) -> str:
    typed, orders = (rolled.tables[sheet.name] for sheet in (schema.STOCK, schema.OPEN_ORDERS))
    is_there, is_general = typed["arrives"].isna(), typed["product"] == schema.ALL
    stock = typed[is_there], typed[~is_there & ~is_general]
    on_hand, on_the_road = (in_units(rolled, rows, rows["quantity"].round(1)) for rows in stock)
    span = Horizon(rolled, 0, 0).span(rolled.names["period"])
    return (
        f"The next plan is for {span}. It starts with {on_hand} in stock, "
        f"{on_the_road} on the road, and {counted(len(orders), 'order line')} placed and still to arrive."
    )
