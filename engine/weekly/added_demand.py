"""Demand for the periods that a roll adds: forecast, repeated, or known to be missing."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.history.demand import FIELDS
from engine.history.forecast import Forecast
from engine.problems import Place, Problem
from engine.weekly.horizon import Horizon

_KEYS = list(schema.DEMAND.key_fields)
_PLACE = Place(sheet=schema.DEMAND.name)


def forecast_rows(horizon: Horizon, rolled: Case, forecast: Forecast) -> tuple[pd.DataFrame, list[Problem]]:
    """Demand rows for the added periods. The periods that were there keep the manager's figures."""
    fitted = forecast.for_case(rolled)
    rows = fitted.demand[fitted.demand["period"].isin(horizon.added)].rename(columns=FIELDS)
    note = Problem("info", f"Demand for {horizon.span(horizon.added)} is forecast from the sales history.", _PLACE)
    return rows[list(schema.DEMAND.fields)], [note, *fitted.notes] if len(rows) else list(fitted.notes)


def missing_rows(horizon: Horizon, rolled: Case) -> pd.DataFrame:
    """A Demand row with no figures for each added period in which an outlet has none for a product that it sold."""
    before, after = (_demand(case) for case in (horizon.case, rolled))
    wanted = before[_KEYS[:2]].drop_duplicates().merge(pd.DataFrame({"period": horizon.added}, dtype=object), "cross")
    rows = wanted.merge(after, how="left")
    # A pattern of weekdays that leaves out Sunday says that nothing is sold then.
    typed = horizon.case.tables[schema.DEMAND.name]
    by_weekday = ~typed["period"].isin(horizon.case.names["period"])
    is_missing = rows["demand"].isna() & (not by_weekday.all())
    return rows[is_missing].reset_index(drop=True)


def repeated_rows(horizon: Horizon, missing: pd.DataFrame) -> pd.DataFrame:
    """The missing rows with the figures of the old period that is most like theirs, where no row means 0."""
    models = {label: label if label in horizon.gone else model for label, model in horizon.models.items()}
    rows = missing[_KEYS].assign(period=missing["period"].map(models).astype(object))
    rows = rows.merge(_demand(horizon.case), how="left")
    return rows.assign(period=missing["period"].to_numpy(), demand=np.nan_to_num(rows["demand"]))


def _demand(case: Case) -> pd.DataFrame:
    return case.expanded[schema.DEMAND.name].frame(schema.DEMAND.fields).astype(dict.fromkeys(_KEYS, object))
