"""Demand for the periods that a roll adds: forecast, repeated, or known to be missing."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.history.demand import FIELDS
from engine.history.forecast import Forecast
from engine.problems import Place, Problem
from engine.weekly.horizon import Horizon
from engine.wording import counted

_KEYS = list(schema.DEMAND.key_fields)
_PLACE = Place(sheet=schema.DEMAND.name)


@dataclass(frozen=True, eq=False)
class AddedDemand:
    """Demand rows that are `known`, and rows without figures for what is `missing`, which the `warning` is about."""

    known: pd.DataFrame
    missing: pd.DataFrame
    notes: list[Problem]
    warning: Problem | None = None


def added_demand(horizon: Horizon, draft: Case, forecast: Forecast | None, repeat: bool) -> AddedDemand:
    """`draft` is the next case, with only the Demand rows that the old one had."""
    missing = _missing_rows(horizon, draft)
    known, notes = _forecast_rows(horizon, draft, forecast) if forecast else (missing.iloc[:0], [])
    missing = missing[~missing.set_index(_KEYS).index.isin(known.set_index(_KEYS).index)].reset_index(drop=True)
    if missing.empty:
        return AddedDemand(known, missing, notes)
    figures, span = counted(len(missing), "figure"), horizon.span(horizon.added)
    if not repeat:
        message = f"Demand for {span} is missing: {figures}. Fill in each, with 0 where nothing is sold."
        return AddedDemand(known, missing, notes, Problem("warning", message, _PLACE))
    message = f"Demand for {span} is copied from earlier periods ({figures}). Correct what will differ."
    known = pd.concat([known, _repeated_rows(horizon, missing)])
    return AddedDemand(known, missing.iloc[:0], [*notes, Problem("warning", message, _PLACE)])


def _forecast_rows(horizon: Horizon, rolled: Case, forecast: Forecast) -> tuple[pd.DataFrame, list[Problem]]:
    """Demand rows for the added periods. The periods that were there keep the manager's figures."""
    fitted = forecast.for_case(rolled)
    rows = fitted.demand[fitted.demand["period"].isin(horizon.added)].rename(columns=FIELDS)
    note = Problem("info", f"Demand for {horizon.span(horizon.added)} is forecast from the sales history.", _PLACE)
    return rows[list(schema.DEMAND.fields)], [note, *fitted.notes] if len(rows) else list(fitted.notes)


def _missing_rows(horizon: Horizon, rolled: Case) -> pd.DataFrame:
    """A Demand row with no figures for each added period in which an outlet has none for a product that it sold."""
    before, after = (_demand(case) for case in (horizon.case, rolled))
    wanted = before[_KEYS[:2]].drop_duplicates().merge(pd.DataFrame({"period": horizon.added}, dtype=object), "cross")
    rows = wanted.merge(after, how="left")
    if not horizon.case.tables[schema.DEMAND.name]["period"].isin(horizon.case.names["period"]).any():
        return rows.iloc[:0]  # Demand that is all by weekday, and leaves out Sunday, says that nothing is sold then.
    return rows[rows["demand"].isna()]


def _repeated_rows(horizon: Horizon, missing: pd.DataFrame) -> pd.DataFrame:
    """The missing rows with the figures of the old period that is most like theirs, where no row means 0."""
    models = {label: label if label in horizon.gone else model for label, model in horizon.models.items()}
    rows = missing[_KEYS].assign(period=missing["period"].map(models).astype(object))
    rows = rows.merge(_demand(horizon.case), how="left")
    return rows.assign(period=missing["period"].to_numpy(), demand=np.nan_to_num(rows["demand"]))


def _demand(case: Case) -> pd.DataFrame:
    return case.expanded[schema.DEMAND.name].frame(schema.DEMAND.fields).astype(dict.fromkeys(_KEYS, object))
