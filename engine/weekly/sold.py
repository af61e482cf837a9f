"""The real sales of a plan's first periods, from an export."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.sales import in_products
from engine.case.table import Array, Table
from engine.history.demand import dated_periods, matched, with_outlet
from engine.history.sales import DAYS_IN, Sales, edges, series_name
from engine.problems import FreshplanError, Place, Problem
from engine.reading.history.dates import DAY
from engine.views.frames import period_name
from engine.wording import some

_PAIR = ["outlet", "product"]
_PLANNED = "so the planning figures come off the stock there"


def periods_covered(case: Case, sales: Sales) -> int:
    """How many of the case's periods have begun by the end of the sales. It is 0 if the periods have no dates."""
    return int(np.sum(np.array(case.calendar.starts or (), dtype="datetime64[D]") < sales.end))


def _spans(case: Case, sales: Sales, periods: int) -> tuple[Array, Array]:
    """The first day of each period gone by, and the day after its last. With no dates, they end the export."""
    starts, ends, _ = dated_periods(case.calendar, sales, sales.step)
    starts, ends = starts[:periods], ends[:periods]
    if case.calendar.starts:
        return starts, ends
    step = 7 * DAY if case.calendar.days_of_week else DAY
    back = -((sales.end - ends[-1]) // step) * step
    return starts - back, ends - back


def real_sales(case: Case, sales: Sales, periods: int) -> tuple[Array, list[Problem]]:
    """By node, what was sold in the first periods, or the planning figure where the export cannot tell.

    Raises FreshplanError if it has nothing for these periods.
    """
    network, labels = case.network, [period_name(case, label) for label in case.names["period"][:periods]]
    starts, ends = _spans(case, sales, periods)
    bounds = edges(sales.first, sales.step, sales.length)
    inside = (starts[:, np.newaxis] <= bounds[:-1]) & (bounds[1:] <= ends[:, np.newaxis])
    if not inside.any():
        raise FreshplanError(
            f"The sales run by {sales.step} from {bounds[0]} to {bounds[-1] - DAY}, and have nothing for "
            f"{some(labels)}. Export the sales of the periods that have gone by."
        )
    series, notes = _in_names_of(case, sales)
    figures = np.stack([sales.sold[:, columns].clip(min=0).sum(axis=1) for columns in inside], axis=1)
    figures[:, ~inside.any(axis=1)] = np.nan
    rows = series.loc[series.index.repeat(periods)].assign(period=list(case.names["period"][:periods]) * len(series))
    names = case.expanded[schema.DEMAND.name].names
    typed = Table.from_frame(names, schema.DEMAND.key_fields, rows.assign(sold=figures[series.index].ravel()))
    sold = in_products(network.sites.from_sheet(schema.DEMAND, typed), case.sheet(schema.RECIPES))

    nodes = network.nodes
    totals = nodes.total(sold, sold["per"] * sold["sold"])
    is_gone, is_wanted = nodes["period"] < periods, nodes["demand"] > 0
    is_absent = is_gone & ~np.isin(nodes["site"], sold["site"])
    is_unknown = (
        is_gone & ~is_absent & (np.isnan(totals) | ~np.isin(nodes["period"], np.flatnonzero(inside.any(axis=1))))
    )
    if len(absent := nodes.take(is_absent & is_wanted)):
        notes.append(f"The sales have nothing from {some(absent.frame(['site'])['site'])}, {_PLANNED}.")
    if len(unknown := nodes.take(is_unknown & is_wanted)):
        notes.append(f"Sales are missing for {some(labels[at] for at in np.unique(unknown['period']))}, {_PLANNED}.")
    if len(unsold := nodes.take(is_gone & is_wanted & ~is_absent & ~is_unknown & (nodes.count(sold) == 0))):
        shelves = some(series_name(*pair) for pair in unsold.frame(["site", "product"]).to_numpy())
        notes.append(f"The sales have no row for {shelves}, so none is taken as sold.")
    is_partial = inside.any(axis=1) & (inside.sum(axis=1) * DAYS_IN[sales.step] < (ends - starts) / DAY - 2)
    if is_partial.any():
        notes.append(f"The sales cover only a part of {some(np.array(labels)[is_partial])}. No more is taken as sold.")
    problems = [Problem("warning", note, Place(sheet=schema.STOCK.name)) for note in notes]
    return np.where(is_absent | is_unknown, nodes["demand"], totals), problems


def _in_names_of(case: Case, sales: Sales) -> tuple[pd.DataFrame, list[str]]:
    """The series that the case has names for, and sentences on the rest."""
    series, notes = with_outlet(case, sales.series), list[str]()
    for key in (schema.OUTLET, schema.PRODUCT):
        names, note = matched(series[key.field], case, key, case.expanded[schema.DEMAND.name].names)
        series, notes = series.assign(**{key.field: names}), notes + [note] * bool(note)
    if series.dropna().empty:
        raise FreshplanError(f"Nothing in the sales matches the case. {' '.join(notes)}")
    return series.dropna(), notes
