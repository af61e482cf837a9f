"""A sales history and the manager's own orders, in the periods and under the names of a case."""

from dataclasses import replace

import numpy as np
import pandas as pd

from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.table import MISSING, Array
from engine.history.arrays import group_sums
from engine.history.demand import in_names_of
from engine.history.sales import DAYS_IN, Sales, Step
from engine.problems import FreshplanError, Problem
from engine.reading.history.orders import order_table
from engine.reading.sources import Source
from engine.wording import counted

LEAST_HISTORY: dict[Step, int] = {"day": 14, "week": 6, "month": 4}
"""The periods that the first forecast needs."""


def fitted_to(case: Case, sales: Sales) -> Sales:
    """The series that the case has names for, with warnings on the rest. Raises FreshplanError."""
    if case.network.paper_rules:
        raise FreshplanError("Paper rules carry no stock from day to day. Use standard rules for a replay.")
    rows = sales.series.assign(period=np.arange(len(sales.series)).astype(str), low=0.0, likely=0.0, high=0.0)
    rows, notes = in_names_of(case, rows)
    series, keys = pd.MultiIndex.from_frame(rows[["outlet", "product"]]).factorize()
    sold = np.zeros((len(keys), sales.length))
    np.add.at(sold, series, sales.sold[rows["period"].astype(int)])  # Sales under a name and under its Code add up.
    if sales.sold_out is not None:
        sales = replace(sales, sold_out=group_sums(sales.sold_out[rows["period"].astype(int)], series) > 0)
    warnings = [Problem("warning", note.replace("Demand is left as it is", "is left out")) for note in notes]
    named = pd.DataFrame(list(keys), columns=["outlet", "product"])
    sales = _in_periods_of(case, replace(sales, series=named, sold=sold, warnings=(*sales.warnings, *warnings)))
    if sales.length <= (least := LEAST_HISTORY[sales.step]):
        raise FreshplanError(
            f"The history has {counted(sales.length, sales.step)}, and the first forecast needs {least} before "
            "the replay starts. Export a longer one."
        )
    return sales


def _in_periods_of(case: Case, sales: Sales) -> Sales:
    """A daily history is added up to the weeks of a weekly case, counting back from its end."""
    days = case.calendar.days or case.calendar.spacing or DAYS_IN[sales.step]
    if sales.step == "day" and days == DAYS_IN["week"]:
        whole = sales.between(sales.length % 7, sales.length) if sales.length >= days else sales.between(0, 0)
        weeks = whole.sold.reshape(len(whole.sold), whole.length // 7, 7)
        sold_out = None if whole.sold_out is None else whole.sold_out.reshape(weeks.shape).sum(axis=2) > 0
        return replace(whole, step="week", sold=np.nansum(weeks, axis=2), sold_out=sold_out)
    if abs(np.log(days / DAYS_IN[sales.step])) > 0.1:
        raise FreshplanError(
            f"The history is by {sales.step}, and the case's periods last {counted(round(days), 'day')}. "
            "A replay needs periods of a day, a week or a month, and a history to match."
        )
    return sales


def own_orders(case: Case, source: Source, periods: range) -> tuple[Array, list[Problem]]:
    """The quantity on each offer of the case, which has the dates that are played. Raises FreshplanError."""
    log, offers, labels = ProblemLog(), case.network.offers, case.names["period"]
    lines = order_table(source, case, log, may_be_outside=True)
    lines = lines.take(np.isin(lines["period"], periods))
    if not len(lines):
        span = f"from {labels[periods[0]]} to {labels[periods[-1]]}"
        raise FreshplanError(f"None of your own orders arrives {span}. Give each its date of arrival.")
    for row in np.flatnonzero(offers.find(lines) == MISSING).tolist():
        message = (
            f"The case has no offer of this supplier and product that can arrive on {labels[lines['period'][row]]}, "
            "so the order has no price. Add the offer, or correct the order. Leave out standing orders."
        )
        log.add("error", message, lines["place"][row], "no offer")
    log.raise_if_failed()
    quantities, notes = offers.total(lines, lines["quantity"]), list(log.problems)
    if early := int(np.count_nonzero(quantities[offers["due"] < periods.start])):
        message = "had to be ordered before the replay starts. The open orders that all start with stand in for that."
        notes.append(Problem("info", f"{counted(early, 'line')} of your own {message}"))
    first, last = lines["period"].min(), lines["period"].max()
    if max(first - periods[0], periods[-1] - last) >= max(len(periods) / 4, 3):
        message = f"Your own orders arrive only from {labels[first]} to {labels[last]}. If you placed others, add them."
        notes.append(Problem("warning", message))
    return quantities, notes
