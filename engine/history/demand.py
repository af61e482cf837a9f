"""Put a forecast into a case's Demand: under the case's own names, and added up to fit its periods."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar, shape
from engine.case.case import Case
from engine.case.rebuilding import rebuilt
from engine.case.schema import Key
from engine.case.spelling import identity, nearest, quoted
from engine.case.table import Array, Names
from engine.history.sales import DAYS_IN, Sales, Step, edges, in_words, series_name, weekdays
from engine.problems import FreshplanError, Place, Problem
from engine.reading.history.dates import DAY, MONTH
from engine.wording import counted, number, some

FIELDS = {"likely": "demand", "low": "demand_low", "high": "demand_high"}
"""The field of the Demand sheet that each figure of a forecast goes to."""
_KEYS = list(schema.DEMAND.key_fields)
_SUGGESTIONS = 4
_STALE_DAYS = 28
_FURTHEST_DAYS = 1100


def with_demand(case: Case, rows: pd.DataFrame, problems: Iterable[Problem] = ()) -> Case:
    """The case with these rows in its Demand, which keeps its other rows. Raises CaseError for a bad figure."""
    old, new = case.tables[schema.DEMAND.name], rows.rename(columns=FIELDS)[list(schema.DEMAND.fields)]
    outlets = case.names["outlet"]
    named = old.replace({"outlet": {schema.ALL: outlets[0]}}) if len(outlets) == 1 else old
    is_replaced = pd.MultiIndex.from_frame(named[_KEYS]).isin(pd.MultiIndex.from_frame(new[_KEYS]))
    sheets = {schema.DEMAND.name: pd.concat([new, old[~is_replaced]], ignore_index=True)}
    if awaits_periods(case):
        sheets[schema.PERIODS.name] = new[["period"]].drop_duplicates()
    changed = rebuilt(case, sheets, rechecking=schema.DEMAND.name)
    return replace(changed, warnings=(*problems, *changed.warnings))


def replaced_figures(case: Case, rows: pd.DataFrame) -> tuple[Problem, ...]:
    """Warn of the figures for single periods that these rows would replace, and that look typed: they have no range,
    or lie outside the new one. A forecast leaves no other mark on a figure.
    """
    old, found = case.tables[schema.DEMAND.name], []
    for keys in (_KEYS, ["product", "period"], ["outlet", "period"], ["period"]):
        general = [key for key in _KEYS if key not in keys]
        found.append(rows.merge(old[(old[general] == schema.ALL).all(axis=1)].drop(columns=general), on=keys))
    both = pd.concat(found).drop_duplicates(_KEYS)
    was, low, high = (both[field].fillna(both["demand"]) for field in FIELDS.values())
    is_typed = (low == high) | (was < both["low"]) | (was > both["high"])
    both = both.assign(change=(was - both["likely"]).abs())[is_typed].sort_values("change", ascending=False)
    figures = [
        f"{number(row['demand'])} with {number(row['likely'])} for {series_name(row['outlet'], row['product'])} "
        f"in {case.calendar.short(row['period'])}"
        for row in both[both["change"] > 0.05].to_dict("records")
    ]
    message = (
        f"The forecast replaces figures in Demand that look typed: {some(figures, 8)}. "
        "To keep a figure through every forecast, give it as the Demand of a row in Events."
    )
    return (Problem("warning", message, Place(sheet=schema.DEMAND.name)),) if figures else ()


def awaits_periods(case: Case) -> bool:
    """Whether this is a template that was filled in but for its Periods and Demand."""
    return case.tables[schema.DEMAND.name].empty and len(case.calendar.labels) == 1 and not case.calendar.starts


def in_names_of(case: Case, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows of a forecast that the case has names for, and sentences on the rest.

    Sales under a name and under its Code add up.
    """
    rows, notes = with_outlet(case, rows), []
    for key in (schema.OUTLET, schema.PRODUCT):
        names, note = matched(rows[key.field], case, key, case.expanded[schema.DEMAND.name].names)
        rows = rows.assign(**{key.field: names})
        notes += [note] if note else []
    rows = rows.dropna(subset=_KEYS)
    if rows.empty:
        raise FreshplanError(f"Nothing in the history matches the case. {' '.join(notes[-1:])}")
    rows = rows.assign(**rows.groupby(_KEYS)[list(FIELDS)].transform("sum")).drop_duplicates(_KEYS)
    return rows, [*notes, *_without_history(rows, case)]


def with_outlet(case: Case, rows: pd.DataFrame) -> pd.DataFrame:
    """A history that names no outlet is of the case's only one. A case that names none takes a history's only one."""
    outlets = case.names["outlet"]
    if not (rows["outlet"].isna().all() or (outlets == (schema.ONLY_OUTLET,) and rows["outlet"].nunique() == 1)):
        return rows
    if len(outlets) > 1:
        raise FreshplanError(
            f"The history names no outlet, and the case has {len(outlets):,}. Add an Outlet column to the export."
        )
    return rows.assign(outlet=outlets[0])


def _without_history(rows: pd.DataFrame, case: Case) -> Iterator[str]:
    pairs = ["outlet", "product"]
    forecast = set(rows[pairs].drop_duplicates().itertuples(index=False, name=None))
    demanded = case.expanded[schema.DEMAND.name].frame(pairs).drop_duplicates().itertuples(index=False, name=None)
    if lacking := [series_name(*pair) for pair in demanded if pair not in forecast]:
        yield f"The history has no sales of {some(lacking)}, so that Demand is left as it is."


def matched(names: pd.Series, case: Case, key: Key, known: Names | None = None) -> tuple[pd.Series, str]:
    """Each name as the case spells it, or NaN if it has none such, and a sentence on those. A near miss is no match.

    A Code stands for its name. `known` may have more names than the case, as Demand has the recipes.
    """
    own = {identity(name): name for name in (known or case.names)[key.field]}
    own = {code: name for code, name in case.by_code(key).items() if identity(name) in own} | own
    spelt = {name: own.get(identity(name)) for name in names.dropna().unique()}
    unknown = [name for name, spelling in spelt.items() if spelling is None]
    unclaimed = set(own.values()) - set(spelt.values())
    hints = {name: nearest(name, sorted(unclaimed)) for name in unknown[:_SUGGESTIONS]}
    shown = [f"{quoted(name)} (is it {quoted(hints[name])}?)" if hints.get(name) else quoted(name) for name in unknown]
    note = f"The case has no {key.name.lower()} {some(shown)}, so that history is not used. Spell the names alike."
    return names.map(spelt), note if unknown else ""


class Spans(NamedTuple):
    """Each period's label, its first day and the day after its last. `notes` says what was assumed or left out."""

    labels: list[str]
    starts: Array
    ends: Array
    notes: list[str]


def coming_spans(calendar: Calendar, sales: Sales, by: Step) -> Spans:
    """The periods that the history does not already cover. Raises FreshplanError if there are none.

    Periods without dates are taken to follow the history, and to last one `by` if the case does not say how long.
    """
    starts, ends, notes = dated_periods(calendar, sales, by)
    notes += _timing_notes(calendar.labels, starts, ends, sales)
    coming = np.flatnonzero(ends > sales.end)
    return Spans([calendar.labels[at] for at in coming], starts[coming], ends[coming], notes)


def dated_periods(calendar: Calendar, sales: Sales, by: Step) -> tuple[Array, Array, list[str]]:
    """The first day of each period, the day after its last, and what was assumed."""
    count, days = len(calendar.labels), calendar.days or calendar.spacing
    notes = [] if days else [f"Each period is taken to be one {by}. Set Period length if it is not."]
    days = days or DAYS_IN[by]
    if days < 1:
        raise FreshplanError("The case's periods are shorter than a day, and a forecast is by whole days.")
    is_monthly = round(days) % 30 == 0
    if calendar.starts:
        starts = np.array(calendar.starts, dtype="datetime64[D]")
        if is_monthly:
            months = starts.astype("datetime64[M]")
            return starts, (months + round(days / 30) * MONTH) + (starts - months), notes
        return starts, starts + round(days) * DAY, notes
    first = sales.end
    if named_days := _weekdays(calendar):
        steps = (np.diff(named_days, prepend=weekdays(np.array(first))) - 1) % 7 + 1
        starts = first + (np.cumsum(steps) - 1) * DAY
        ends = starts + DAY
    else:
        bounds = first + np.rint(np.arange(count + 1) * days).astype(int) * DAY
        if is_monthly:
            bounds = edges(edges(first - DAY, "month", 1)[-1], "month", count * round(days / 30))[:: round(days / 30)]
        starts, ends = bounds[:-1], bounds[1:]
    notes.append(f"The periods have no dates, so {calendar.labels[0]} is taken to start on {in_words(starts[0])}.")
    return starts, ends, notes


def _weekdays(calendar: Calendar) -> Sequence[int] | None:
    """From 1 for Monday, for periods such as 'Mon' or 'Mon 21 Dec'."""
    if all(shape(label) == "weekday" for label in calendar.labels):
        return [calendar.senses[label].moment.number for label in calendar.labels]
    return calendar.weekdays


def _timing_notes(labels: Sequence[str], starts: Array, ends: Array, sales: Sales) -> Iterator[str]:
    last = in_words(sales.end - DAY)
    if ends[-1] <= sales.end:
        raise FreshplanError(
            f"The case's periods end on {in_words(ends[-1] - DAY)}, and the history runs to {last}, so there is "
            "nothing to forecast. Move the periods on first."
        )
    if (ends[-1] - sales.end).astype(int) > _FURTHEST_DAYS:
        raise FreshplanError(
            f"The case's periods end over three years after the history, on {last}. Use a newer export."
        )
    if past := [label for label, end in zip(labels, ends, strict=True) if end <= sales.end]:
        yield f"The history runs to {last}, so Demand is left as it is for {some(past)}."
    for at in np.flatnonzero((starts < sales.end) & (ends > sales.end)).tolist():
        yield f"The history runs to {last}, so the forecast for {labels[at]} is for the rest of it only."
    if (wait := int((starts[0] - sales.end).astype(int))) > max(_STALE_DAYS, 2 * DAYS_IN[sales.step]):
        yield f"The history ends on {last}, {counted(wait, 'day')} before the case starts. Use a newer export."
