"""Move a case's sheets along the calendar: drop what is for the periods that are gone, and provide for added ones.

Their demand is forecast, repeated, or known to be missing.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.names import OWN_SHEETS
from engine.case.schema import Overlap, Sheet
from engine.history.demand import FIELDS
from engine.history.forecast import Forecast
from engine.problems import Place, Problem
from engine.weekly.closing_stock import is_closing_stock
from engine.wording import counted, listed, period_prefix, some

Sheets = dict[str, pd.DataFrame]

_TERMS = [
    sheet
    for sheet in (*schema.NUMBER_SHEETS, schema.DECISIONS)
    if schema.PERIOD in sheet.keys and sheet is not schema.DEMAND and sheet.overlap is not Overlap.ADD_UP
]
"""The sheets that say how things are done in a period, as against what happens in it."""
_LINKS = {
    schema.OFFERS: ("supplier", "product"),
    schema.PROCESSING: ("processing_point", "product"),
    schema.TRUCK_LANES: ("processing_point", "distribution_centre"),
    schema.DELIVERY_LANES: ("distribution_centre", "outlet"),
}
"""The sheets in which no row means no way through, and the keys that a message names their rows by."""
_OPENING = "opening_stock"
_DEMAND_KEYS = list(schema.DEMAND.key_fields)
_ON_DEMAND = Place(sheet=schema.DEMAND.name)


@dataclass(frozen=True, eq=False)
class Horizon:
    """The periods of `case`, of which the first `passed` are gone, and after which `extra` are added."""

    case: Case
    passed: int
    extra: int

    @property
    def gone(self) -> tuple[str, ...]:
        return self.case.names["period"][: self.passed]

    @cached_property
    def added(self) -> tuple[str, ...]:
        """Where labels go round, as Mon to Sun do, a label that is gone is used again."""
        again = {f"{label} (+1)": label for label in self.gone} if self.case.calendar.timeline else {}
        return tuple(again.get(label, label) for label in self.case.calendar.after(self.extra))

    @property
    def labels(self) -> tuple[str, ...]:
        return (*self.case.names["period"][self.passed :], *self.added)

    @cached_property
    def models(self) -> dict[str, str]:
        """For each added period, the old one that is most like it: the last such weekday, or else the last."""
        old = self.case.names["period"]
        has_weeks = self.case.calendar.days == 1 and len(old) >= 7
        return {label: old[ahead % 7 - 7 if has_weeks else -1] for ahead, label in enumerate(self.added)}

    def span(self, labels: tuple[str, ...]) -> str:
        """'Mon 11 Jan', or 'Mon 11 Jan to Sun 17 Jan'."""
        calendar = self.case.calendar
        shown = {
            label: calendar.short_label(at) for at, label in enumerate(self.labels, self.passed) if calendar.starts
        }
        ends = [shown.get(label, calendar.short(label)) for label in dict.fromkeys((labels[0], labels[-1]))]
        return period_prefix(ends) + " to ".join(ends)


def moved_sheets(horizon: Horizon) -> tuple[Sheets, list[Problem]]:
    """The sheets without the past or any opening stock, and what there is to say about that."""
    sheets, notes = dict(horizon.case.tables), []
    if horizon.extra:
        notes += _move_closing_stock(sheets, horizon)
        notes += _continue_terms(sheets, horizon)
    for name, rows in sheets.items():
        rows = rows[~_is_past(schema.SHEETS[name], rows, horizon)]
        sheets[name] = rows.assign(opening_stock=np.nan) if _OPENING in rows else rows
    sheets[schema.PERIODS.name] = pd.DataFrame({"period": horizon.labels})
    notes += _drop_idle_scenarios(sheets, horizon.case)
    return sheets, notes


def _is_past(sheet: Sheet, rows: pd.DataFrame, horizon: Horizon) -> pd.Series:
    if sheet is schema.STOCK:
        return rows["arrives"].isna() | rows["arrives"].isin(horizon.gone)
    if schema.PERIOD not in sheet.keys:
        return pd.Series(False, rows.index)
    is_gone, comes_again = rows["period"].isin(horizon.gone), rows["period"].isin(horizon.added)
    if sheet is schema.ORDER_TERMS:  # A fee of 0 for one drop is what an earlier roll left of a fee that was paid.
        comes_again &= (rows["delivery_fee"] != 0) | (rows["processing_point"] == schema.ALL)
    return is_gone & ~comes_again if sheet in _TERMS else is_gone


def _move_closing_stock(sheets: Sheets, horizon: Horizon) -> list[Problem]:
    outlets, is_closing = sheets[schema.OUTLETS.name], is_closing_stock(horizon.case)
    if not is_closing.any():
        return []
    sheets[schema.OUTLETS.name] = outlets.assign(period=outlets["period"].mask(is_closing, horizon.labels[-1]))
    message = f"The closing stock moves to the new last period, {horizon.span(horizon.labels[-1:])}."
    return [Problem("info", message, Place(sheet=schema.OUTLETS.name))]


def _continue_terms(sheets: Sheets, horizon: Horizon) -> list[Problem]:
    """Terms that are typed for most periods, one by one, go on. Those for only a few are taken as exceptions."""
    old, notes = horizon.case.names["period"], []
    for sheet in _TERMS:
        rows, place = sheets[sheet.name], Place(sheet=sheet.name)
        dated = rows[rows["period"].isin(old)]
        if again := tuple(label for label in horizon.added if label in set(dated["period"])):
            message = f"The rows for {listed(again)} now stand for the next such period. Check that they still hold."
            notes.append(Problem("warning", message, place))
        keys = [key for key in sheet.key_fields if key != "period"]
        keys += [column.field for column in sheet.columns if column.is_key]
        regular = dated[2 * dated.groupby(keys, dropna=False)["period"].transform("nunique") > len(old)]
        copies = [
            regular[regular["period"] == model].assign(period=label)
            for label, model in horizon.models.items()
            if label not in old
        ]
        if any(map(len, copies)):
            sheets[sheet.name] = pd.concat([rows, *copies], ignore_index=True)
            source = horizon.span(tuple(dict.fromkeys(horizon.models.values())))
            message = f"Rows are typed period by period here, so the added periods have a copy of those for {source}."
            notes.append(Problem("warning", f"{message} Check them.", place))
    return notes


def _drop_idle_scenarios(sheets: Sheets, case: Case) -> list[Problem]:
    """An edit of Opening stock is about the old first period, and one of a vehicle that is gone has nothing to edit."""
    name = schema.SCENARIOS.name
    edits, vehicles = sheets[name], {schema.ALL, *sheets[schema.VEHICLES.name]["vehicle"]}
    is_opening = edits["column"].map(schema.field_name) == _OPENING
    sheets[name] = edits = edits[~is_opening & edits["vehicle"].isin(vehicles)]
    if not (lost := case.tables[name].drop(edits.index)["scenario"].tolist()):
        return []
    return [Problem("info", f"The rows of {some(lost)} that were about the past are dropped.", Place(sheet=name))]


def keep_names(sheets: Sheets, horizon: Horizon) -> list[Problem]:
    """Give a row that allows nothing to each name that only the past mentioned, since other sheets may refer to it."""
    notes = []
    for key in (schema.PRODUCT, schema.SUPPLIER, schema.POINT, schema.CENTRE, schema.OUTLET):
        own = OWN_SHEETS[key]
        naming = [sheet for sheet in (*schema.NETWORK_SHEETS, schema.OPEN_ORDERS) if key in sheet.keys]
        named = {name for sheet in naming for name in sheets[sheet.name][key.field]}
        if not (lost := [name for name in horizon.case.names[key.field] if name not in named]):
            continue
        rows = pd.DataFrame(dict.fromkeys(own.key_fields, schema.ALL) | {key.field: lost})
        if key is schema.SUPPLIER:
            last = horizon.case.tables[own.name].dropna(subset="price").drop_duplicates(key.field, keep="last")
            rows = rows[[key.field]].merge(last, how="left").fillna(dict.fromkeys(own.key_fields, schema.ALL))
            rows = rows.assign(period=horizon.labels[0], capacity=0.0, price=rows["price"].fillna(0.0))
            message = f"No offer is left from {some(lost)}. A row with a Capacity of 0 keeps the name in the case."
            notes.append(Problem("info", message, Place(sheet=own.name)))
        if key is schema.POINT:
            rows = rows.assign(period=horizon.labels[0], receiving_capacity=0.0)
        sheets[own.name] = pd.concat([sheets[own.name], rows], ignore_index=True)
    return notes


def missing_links(horizon: Horizon, rolled: Case) -> Iterator[Problem]:
    """Warn of the offers and lanes that were typed only for periods by name, and are in none of the added ones."""
    for sheet, keys in _LINKS.items() if horizon.added else ():
        typed, after = horizon.case.tables[sheet.name], rolled.expanded[sheet.name].frame([*keys, "period"])
        is_dated = typed["period"].isin(horizon.case.names["period"])
        going_on = [*_pairs(after[after["period"].isin(horizon.added)], keys), *_pairs(typed[~is_dated], keys)]
        ended = [pair for pair in _pairs(typed[is_dated], keys) if not any(_overlap(pair, other) for other in going_on)]
        if names := [" / ".join(name for name in pair if name != schema.ALL) for pair in ended]:
            message = (
                f"{some(names)} had rows for certain periods only, and none for "
                f"{horizon.span(horizon.added)}. Add a row if that goes on. With All or a weekday as its Period, it "
                "carries forward by itself."
            )
            yield Problem("warning", message, Place(sheet=sheet.name))


def _pairs(rows: pd.DataFrame, keys: Sequence[str]) -> list[tuple[str, ...]]:
    return list(rows[list(keys)].drop_duplicates().itertuples(index=False, name=None))


def _overlap(pair: tuple[str, ...], other: tuple[str, ...]) -> bool:
    return all(ours == theirs or schema.ALL in (ours, theirs) for ours, theirs in zip(pair, other, strict=True))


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
    missing = missing[~missing.set_index(_DEMAND_KEYS).index.isin(known.set_index(_DEMAND_KEYS).index)].reset_index(
        drop=True
    )
    if missing.empty:
        return AddedDemand(known, missing, notes)
    figures, span = counted(len(missing), "figure"), horizon.span(horizon.added)
    if not repeat:
        message = f"Demand for {span} is missing: {figures}. Fill in each, with 0 where nothing is sold."
        return AddedDemand(known, missing, notes, Problem("warning", message, _ON_DEMAND))
    message = f"Demand for {span} is copied from earlier periods ({figures}). Correct what will differ."
    known = pd.concat([known, _repeated_rows(horizon, missing)])
    return AddedDemand(known, missing.iloc[:0], [*notes, Problem("warning", message, _ON_DEMAND)])


def _forecast_rows(horizon: Horizon, rolled: Case, forecast: Forecast) -> tuple[pd.DataFrame, list[Problem]]:
    """Demand rows for the added periods. The periods that were there keep the manager's figures."""
    fitted = forecast.for_case(rolled)
    rows = fitted.demand[fitted.demand["period"].isin(horizon.added)].rename(columns=FIELDS)
    note = Problem("info", f"Demand for {horizon.span(horizon.added)} is forecast from the sales history.", _ON_DEMAND)
    return rows[list(schema.DEMAND.fields)], [note, *fitted.notes] if len(rows) else list(fitted.notes)


def _missing_rows(horizon: Horizon, rolled: Case) -> pd.DataFrame:
    """A Demand row with no figures for each added period in which an outlet has none for a product that it sold."""
    before, after = (_demand(case) for case in (horizon.case, rolled))
    wanted = (
        before[_DEMAND_KEYS[:2]].drop_duplicates().merge(pd.DataFrame({"period": horizon.added}, dtype=object), "cross")
    )
    rows = wanted.merge(after, how="left")
    if not horizon.case.tables[schema.DEMAND.name]["period"].isin(horizon.case.names["period"]).any():
        return rows.iloc[:0]  # Demand that is all by weekday, and leaves out Sunday, says that nothing is sold then.
    return rows[rows["demand"].isna()]


def _repeated_rows(horizon: Horizon, missing: pd.DataFrame) -> pd.DataFrame:
    """The missing rows with the figures of the old period that is most like theirs, where no row means 0."""
    models = {label: label if label in horizon.gone else model for label, model in horizon.models.items()}
    rows = missing[_DEMAND_KEYS].assign(period=missing["period"].map(models).astype(object))
    rows = rows.merge(_demand(horizon.case), how="left")
    return rows.assign(period=missing["period"].to_numpy(), demand=np.nan_to_num(rows["demand"]))


def _demand(case: Case) -> pd.DataFrame:
    return case.expanded[schema.DEMAND.name].frame(schema.DEMAND.fields).astype(dict.fromkeys(_DEMAND_KEYS, object))
