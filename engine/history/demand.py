"""Put a forecast into a case's Demand, under the case's own names."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import rebuilt
from engine.history.matching import matched
from engine.history.sales import series_name
from engine.problems import FreshplanError, Problem
from engine.wording import some

FIELDS = {"likely": "demand", "low": "demand_low", "high": "demand_high"}
"""The field of the Demand sheet that each figure of a forecast goes to."""
_KEYS = list(schema.DEMAND.key_fields)


def with_demand(case: Case, rows: pd.DataFrame, problems: Iterable[Problem] = ()) -> Case:
    """The case with these rows in its Demand, which keeps its other rows. Raises CaseError for a bad figure."""
    old, new = case.tables[schema.DEMAND.name], rows.rename(columns=FIELDS)[list(schema.DEMAND.fields)]
    is_replaced = pd.MultiIndex.from_frame(old[_KEYS]).isin(pd.MultiIndex.from_frame(new[_KEYS]))
    sheets = {schema.DEMAND.name: pd.concat([new, old[~is_replaced]], ignore_index=True)}
    if awaits_periods(case):
        sheets[schema.PERIODS.name] = new[["period"]].drop_duplicates()
    changed = rebuilt(case, sheets, rechecking=schema.DEMAND.name)
    return replace(changed, warnings=(*problems, *changed.warnings))


def has_demand(case: Case, rows: pd.DataFrame) -> bool:
    """Whether `with_demand` would change no figure."""
    new = rows.rename(columns=FIELDS)
    return len(new.merge(case.tables[schema.DEMAND.name], on=list(schema.DEMAND.fields))) == len(new)


def awaits_periods(case: Case) -> bool:
    """Whether this is a template that was filled in but for its Periods and Demand."""
    return case.tables[schema.DEMAND.name].empty and len(case.calendar.labels) == 1 and not case.calendar.starts


def in_names_of(case: Case, rows: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The rows of a forecast that the case has names for, and sentences on the rest."""
    outlets = case.names["outlet"]
    if rows["outlet"].isna().all():
        if len(outlets) > 1:
            raise FreshplanError(
                f"The history names no outlet, and the case has {len(outlets):,}. Add an Outlet column to the export."
            )
        rows = rows.assign(outlet=outlets[0])
    notes = []
    for key in (schema.OUTLET, schema.PRODUCT):
        names, note = matched(rows[key.field], case, key)
        rows = rows.assign(**{key.field: names})
        notes += [note] if note else []
    rows = rows.dropna(subset=_KEYS)
    if rows.empty:
        raise FreshplanError(f"Nothing in the history matches the case. {' '.join(notes[-1:])}")
    return rows, [*notes, *_without_history(rows, case)]


def _without_history(rows: pd.DataFrame, case: Case) -> Iterator[str]:
    pairs = ["outlet", "product"]
    forecast = set(rows[pairs].drop_duplicates().itertuples(index=False, name=None))
    demanded = case.expanded[schema.DEMAND.name].frame(pairs).drop_duplicates().itertuples(index=False, name=None)
    if lacking := [series_name(*pair) for pair in demanded if pair not in forecast]:
        yield f"The history has no sales of {some(lacking)}, so that Demand is left as it is."
