"""Move a case's sheets along the calendar: drop what is for the periods that are gone, and provide for added ones.

Their demand is forecast, repeated, or known to be missing.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar.cells import periods_named
from engine.case.calendar.reading import read_labels, weekdays_named
from engine.case.calendar.words import name_of
from engine.case.case import Case
from engine.case.names import OWN_SHEETS
from engine.case.network.sites import CENTRE, OUTLET, POINT
from engine.case.schema import Overlap, Sheet
from engine.case.table import Array
from engine.history.demand import FIELDS
from engine.history.forecast import Forecast
from engine.problems import Place, Problem
from engine.weekly.closing_stock import is_closing_stock
from engine.wording import counted, listed, period_prefix, some

Sheets = dict[str, pd.DataFrame]

_TERMS = [
    sheet
    for sheet in (*schema.NUMBER_SHEETS, schema.DECISIONS, schema.CLOSED)
    if schema.PERIOD in sheet.keys and sheet is not schema.DEMAND and sheet.overlap is not Overlap.ADD_UP
]
"""The sheets that say how things are done in a period, as against what happens in it."""
_LINKS = {
    schema.OFFERS: ("supplier", "product"),
    schema.PROCESSING: ("processing_point", "product"),
    schema.TRUCK_LANES: ("processing_point", "distribution_centre"),
    schema.DELIVERY_LANES: ("distribution_centre", "outlet"),
    schema.LANES: ("from", "to"),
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
    for sheet, field in ((schema.STOCK, schema.ARRIVES.field), (schema.OPEN_ORDERS, schema.PERIOD.field)):
        sheets[sheet.name] = _arriving_once(sheets[sheet.name], field, horizon.case)
    sheets[schema.OPEN_ORDERS.name] = sheets[schema.OPEN_ORDERS.name].assign(in_this_plan=np.nan)
    sheets[schema.OFFERS.name] = _still_valid(sheets[schema.OFFERS.name], horizon)
    if horizon.extra:
        notes += _move_closing_stock(sheets, horizon)
        notes += _continue_terms(sheets, horizon)
    for name, rows in sheets.items():
        rows = rows[~_is_past(schema.SHEETS[name], rows, horizon)]
        sheets[name] = rows.assign(opening_stock=np.nan) if _OPENING in rows else rows
    sheets[schema.PERIODS.name] = pd.DataFrame({"period": horizon.labels})
    notes += _drop_idle_scenarios(sheets, horizon.case)
    return sheets, notes


def _arriving_once(rows: pd.DataFrame, field: str, case: Case) -> pd.DataFrame:
    """Goods that are due on a weekday, or in All periods, get the plan's own dates, and so do not come again.

    A weekday that the plan has not reached yet stays one.
    """
    calendar = case.calendar
    cells = sorted(set(rows[field].dropna()) - set(calendar.labels))
    senses, dates = read_labels(cells).senses, {schema.ALL: list(calendar.labels)}
    for cell in cells if calendar.weekdays else ():
        if days := weekdays_named(cell, senses):
            dates[cell] = [calendar.labels[at] for at in calendar.positions(cell, senses)]
            dates[cell] += [name_of("weekday", day) for day in days if day not in (calendar.weekdays or ())]
    periods = pd.Series([dates.get(cell, [cell]) for cell in rows[field]], rows.index, dtype=object)
    return rows.assign(**{field: periods}).explode(field, ignore_index=True)


def _still_valid(offers: pd.DataFrame, horizon: Horizon) -> pd.DataFrame:
    """The rows whose Valid to has not gone by. One that names a period that is gone is valid from the new first."""
    calendar, (first, last) = horizon.case.calendar, (schema.VALID_FROM.field, schema.VALID_TO.field)
    if start := calendar.start(horizon.passed):
        return offers[~(offers[last].fillna(str(start)).astype(str) < str(start))]
    offers = offers[~offers[last].isin(horizon.gone)]
    return offers.assign(**{first: offers[first].mask(offers[first].isin(horizon.gone), horizon.labels[0])})


def _is_past(sheet: Sheet, rows: pd.DataFrame, horizon: Horizon) -> pd.Series:
    if sheet is schema.STOCK:
        return rows["arrives"].isna() | rows["arrives"].isin(horizon.gone)
    if sheet is schema.EVENTS:  # The forecast learns from past ones, unless they have no dates.
        return rows["period"].isin([] if horizon.case.calendar.starts else horizon.gone)
    if schema.PERIOD not in sheet.keys:
        return pd.Series(False, rows.index)
    is_gone, comes_again = rows["period"].isin(horizon.gone), rows["period"].isin(horizon.added)
    if start := horizon.case.calendar.start(horizon.passed):
        days = horizon.case.calendar.dates_of(sorted(set(rows["period"]) - set(horizon.case.names["period"])))
        is_gone |= rows["period"].isin([cell for cell, day in days.items() if day < start])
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
        if sheet in (schema.STANDING_ORDERS, schema.CLOSED):
            continue
        keys = [key for key in sheet.row_keys if key != "period"]
        regular = dated[2 * dated.groupby(keys, dropna=False)["period"].transform("nunique") > len(old)]
        copies = [
            regular[regular["period"] == model].assign(period=label)
            for label, model in horizon.models.items()
            if label not in old
        ]
        if not any(map(len, copies)):
            continue
        # A row that was typed ahead for an added period stands.
        labels = periods_named(horizon.labels, set(rows["period"]) - set(old))
        both = pd.concat([rows.replace({"period": labels}), *copies], ignore_index=True)
        both = both[(both.index < len(rows)) | ~both.duplicated(list(sheet.row_keys))]
        if len(both) > len(rows):
            sheets[sheet.name] = both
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
        gone = _named(horizon.case.tables, key) - _named(sheets, key)
        if not (lost := [name for name in horizon.case.names[key.field] if name in gone]):
            continue
        rows = pd.DataFrame(dict.fromkeys(own.key_fields, schema.ALL) | {key.field: lost})
        if key is schema.SUPPLIER:
            last = horizon.case.tables[own.name].dropna(subset="price").drop_duplicates(key.field, keep="last")
            rows = rows[[key.field]].merge(last, how="left").fillna(dict.fromkeys(own.key_fields, schema.ALL))
            rows = rows.assign(period=horizon.labels[0], capacity=0.0, price=rows["price"].fillna(0.0))
            rows = rows.assign(valid_from=np.nan, valid_to=np.nan)
            message = f"No offer is left from {some(lost)}. A row with a Capacity of 0 keeps the name in the case."
            notes.append(Problem("info", message, Place(sheet=own.name)))
        if key is schema.POINT:
            rows = rows.assign(period=horizon.labels[0], receiving_capacity=0.0)
        sheets[own.name] = pd.concat([sheets[own.name], rows], ignore_index=True)
    return notes


def _named(sheets: Mapping[str, pd.DataFrame], key: schema.Key) -> set[str]:
    """The cells by which a name of this kind comes to be in a case. A site that only lanes name is a centre."""
    naming = schema.NETWORK_SHEETS + (schema.GOODS_SHEETS if key is schema.SUPPLIER else ())
    fields = (CENTRE, POINT, "from", "to") if key is schema.CENTRE else (key.field,)
    return {name for sheet in naming for field in fields for name in sheets[sheet.name].get(field, ())}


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
    general = {schema.ALL, schema.ALL_CENTRES, schema.ALL_OUTLETS}
    return all(ours == theirs or general & {ours, theirs} for ours, theirs in zip(pair, other, strict=True))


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
    is_closed = np.array(
        [
            _closed(draft, outlet)[horizon.labels.index(period)]
            for outlet, _, period in missing[_DEMAND_KEYS].to_numpy()
        ],
        dtype=bool,
    )
    known, missing = (
        pd.concat([known, missing[is_closed].assign(demand=0.0)]),
        missing[~is_closed].reset_index(drop=True),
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
    """The missing rows with the figures of the old period that is most like theirs, where no row means 0.

    A period in which the outlet was closed gives way to the same weekday before it, or else to the last open period.
    """
    old = horizon.case.names["period"]

    @cache
    def model(outlet: str, label: str) -> str:
        usual, is_closed = (
            old.index(label if label in horizon.gone else horizon.models[label]),
            _closed(horizon.case, outlet),
        )
        earlier = range(usual, -1, -7 if horizon.case.calendar.days == 1 else -1)
        return old[next((at for at in (*earlier, *reversed(range(len(old)))) if not is_closed[at]), usual)]

    models = pd.Series(list(map(model, missing["outlet"], missing["period"])), missing.index, dtype=object)
    rows = missing[_DEMAND_KEYS].assign(period=models)
    rows = rows.merge(_demand(horizon.case), how="left")
    return rows.assign(period=missing["period"].to_numpy(), demand=np.nan_to_num(rows["demand"]))


def _closed(case: Case, outlet: str) -> Array:
    """By period, whether an outlet is closed."""
    network = case.network
    return network.closures.sites[network.sites.are(OUTLET)][case.names[OUTLET].index(outlet)]


def _demand(case: Case) -> pd.DataFrame:
    return case.expanded[schema.DEMAND.name].frame(schema.DEMAND.fields).astype(dict.fromkeys(_DEMAND_KEYS, object))
