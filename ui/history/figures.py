"""The forecast's figures, for the manager to type over.

What is typed becomes an event of the case, and so outlasts next week's export. Until the forecast has a case, or while
low, likely and high are out of order, it is kept aside by series and days.
"""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.calendar.events import as_cell, days_in
from engine.case.case import Case
from engine.case.defaults import crisp
from engine.case.rebuilding import rebuilt
from engine.case.spelling import folded
from engine.history.demand import FIELDS
from engine.history.events import Event
from engine.history.forecast import Forecast
from engine.history.model import SIDES, Model
from engine.history.sales import DAYS_IN, Step
from engine.problems import CaseError
from engine.reading.history.dates import DAY
from engine.reading.values.numbers import Fault
from engine.wording import counted
from ui import entry, widgets
from ui.edits import cell_text
from ui.workspace import Workspace

TYPED, _RESETS = "typed demand", "typed demand resets"
_EVENT = "Typed over the forecast"

Cell = tuple[str, str, str, str]
"""Outlet, product, the first day and the day after the last."""
Typed = dict[Cell, dict[str, float]]


class Figures:
    """`rows` is the forecast's demand with what has been typed over it. `case` is the open one, if it is for that."""

    def __init__(self, workspace: Workspace, forecast: Forecast, case: Case | None) -> None:
        self.workspace, self.forecast, self.case = workspace, forecast, case
        self._series = _series(forecast.model)
        self._spans = list(zip(forecast.starts.astype(str).tolist(), forecast.ends.astype(str).tolist(), strict=True))
        self._typed = {row: own for cell, own in self.kept().items() if (row := self._row(cell)) is not None}
        self.rows = overridden(forecast.demand, self._typed)
        self._events = self._typed_events(case) if case else {}

    def settle(self) -> bool:
        """Turn what has been typed into events of the case. Says whether that changed it."""
        ready = self.rows.loc[list(self._typed)]
        ready = ready.drop(out_of_order(ready).index)
        if self.case is None or ready.empty:
            return False
        try:
            self.workspace.replace_case(self._with_events(self.case, ready))
        except CaseError:  # Using the figures reports it.
            return False
        self.workspace.keep(
            TYPED, {cell: own for cell, own in self.kept().items() if self._row(cell) not in ready.index}
        )
        self._redraw_editor()
        return True

    def new_events(self) -> pd.DataFrame:
        """The Events of a case that starts from this forecast: all that the forecast heeds, and all that is typed."""
        own = self.workspace.case.tables[schema.EVENTS.name]
        for field in ("outlet", "product"):
            own = own[own[field].isin([schema.ALL, *self.rows[field].unique()])]
        calendar = Calendar.of(list(self.rows["period"].unique()), self.forecast.by)
        typed = _typed_rows(self.forecast.model, self.kept())
        periods = (typed["days"] / DAYS_IN[self.forecast.by]).round().clip(lower=1)  # An event's Demand is for each.
        typed = typed.assign(**{side: (typed[side] / periods).round(2) for side in SIDES})
        cells = [as_cell((row["start"], row["end"] - timedelta(1)), calendar) for row in typed.to_dict("records")]
        typed = typed.rename(columns=FIELDS).assign(event=_EVENT, period=cells).fillna({"outlet": schema.ALL})
        both = pd.concat([own[own["period"].map(days_in).notna()], typed.reindex(columns=own.columns)])
        return both.drop_duplicates(list(schema.EVENTS.key_fields), keep="last")

    def _with_events(self, case: Case, rows: pd.DataFrame) -> Case:
        """The case with an event for each of these rows, in place of any earlier one."""
        new = rows.rename(columns=FIELDS).assign(event=_EVENT, period=self._days(case, rows))
        kept = self._other_events(case, list(rows.index))
        return rebuilt(case, {schema.EVENTS.name: pd.concat([kept, new], ignore_index=True)})

    def _days(self, case: Case, rows: pd.DataFrame) -> list[str]:
        forecast = self.forecast
        spans = zip(
            forecast.starts.clip(min=forecast.model.sales.end).tolist(), (forecast.ends - DAY).tolist(), strict=True
        )
        cells = [as_cell(days, case.calendar) for days in spans]
        return [cells[row % len(cells)] for row in rows.index]

    def _typed_events(self, case: Case) -> dict[int, int]:
        """By row of the forecast, the row of Events that was typed over it."""
        events = case.tables[schema.EVENTS.name]
        events = events[events["event"] == _EVENT]
        rows = self.rows.assign(period=self._days(case, self.rows)).reset_index(names="row")
        both = rows.merge(events.reset_index(names="at"), on=list(schema.DEMAND.key_fields))
        return dict(zip(both["row"], both["at"], strict=True))

    def _other_events(self, case: Case, rows: list[int]) -> pd.DataFrame:
        return case.tables[schema.EVENTS.name].drop([self._events[row] for row in rows if row in self._events])

    def _forget(self, rows: list[int]) -> None:
        if self.case and self._events.keys() & rows:
            case = self.workspace.case
            self.workspace.replace_case(rebuilt(case, {schema.EVENTS.name: self._other_events(case, rows)}))

    def editor(self, chosen: np.ndarray) -> None:
        widgets.section(
            "Check the figures",
            "Double-click a figure to type over it, as for a holiday or a promotion. Low and High move with Likely. "
            "It becomes a row of the case's Events, so it outlasts the next forecast. "
            "The plan is made for the planning figure, (low + 2 × likely + high) ÷ 4.",
        )
        rows = self.rows[chosen]
        resets = self.workspace.scratch.get(_RESETS, 0)
        key = f"forecast-{id(self.forecast)}-{resets}-{rows.index[0]}-{len(rows)}"
        shown = rows.assign(
            period=rows["period"].map(Calendar.of(list(rows["period"].unique())).short),
            planned=crisp(*(rows[side].to_numpy() for side in SIDES)).round(2),
            source=np.where(rows.index.isin([*self._typed, *self._events]), "You", "Forecast"),
        )
        names = [name for name in ("outlet", "product") if rows[name].nunique() > 1]
        shown = shown.assign(**{name: shown[name].astype(float).map(cell_text) for name in (*SIDES, "planned")})
        st.data_editor(
            shown.reset_index(drop=True),
            key=key,
            on_change=self._note_edits,
            args=(key, rows.index),
            hide_index=True,
            height="content" if len(rows) <= 14 else "auto",
            disabled=[name for name in shown.columns if name not in SIDES],
            column_order=[*names, "period", *SIDES, "planned", "source"],
            column_config={name: name.title() for name in (*names, "period")}
            | {side: widgets.figure_column(side.title()) for side in SIDES}
            | {"planned": widgets.figure_column("Planning figure"), "source": "From"},
        )

    def undo_button(self) -> None:
        if changes := len(self._typed | self._events):
            st.button(f"Undo my {counted(changes, 'change')}", on_click=self._undo, type="tertiary")

    def kept(self) -> Typed:
        return self.workspace.kept(TYPED, Typed) or {}

    def _row(self, cell: Cell) -> int | None:
        if cell[:2] not in self._series or cell[2:] not in self._spans:
            return None
        row = self._series.index(cell[:2]) * len(self._spans) + self._spans.index(cell[2:])
        return row if row in self.forecast.demand.index else None

    def _note_edits(self, key: str, labels: pd.Index) -> None:
        """A cell that is cleared goes back to the forecast."""
        kept, cleared = dict(self.kept()), []
        for position, typed in st.session_state[key]["edited_rows"].items():
            series, span = divmod(int(labels[int(position)]), len(self._spans))
            cell = self._series[series] + self._spans[span]
            try:
                entered = {side: entry.Wanted(side.title()).read(text) for side, text in typed.items()}
            except Fault as fault:
                entry.refuse(fault)
                self._redraw_editor()
                continue
            own = kept.pop(cell, {}) | entered
            if figures := {side: value for side, value in own.items() if value is not None}:
                kept[cell] = figures
            if None in entered.values():
                cleared.append(int(labels[int(position)]))
                self._redraw_editor()
        self._forget(cleared)
        self.workspace.keep(TYPED, kept)

    def _undo(self) -> None:
        self._forget(list(self._events))
        self.workspace.keep(TYPED, {cell: own for cell, own in self.kept().items() if self._row(cell) is None})
        self._redraw_editor()

    def _redraw_editor(self) -> None:
        self.workspace.scratch[_RESETS] = self.workspace.scratch.get(_RESETS, 0) + 1


def _series(model: Model) -> list[tuple[str, str]]:
    return [(folded(outlet or ""), folded(product)) for outlet, product in model.sales.series.itertuples(index=False)]


def _typed_rows(model: Model, typed: Typed) -> pd.DataFrame:
    """Each typed figure that is in order and still to come, with all three of its sides, and its days."""
    series = {names: at for at, names in enumerate(_series(model))}
    cells = [cell for cell in typed if cell[:2] in series and np.datetime64(cell[3]) > model.sales.end]
    rows = model.sales.series.iloc[[series[cell[:2]] for cell in cells]].reset_index(names="series")
    starts, ends = (np.array([cell[at] for cell in cells], dtype="datetime64[D]") for at in (2, 3))
    starts = starts.clip(min=model.sales.end)
    sides = np.array(model.over(starts, ends))[:, rows["series"], rows.index] if cells else np.empty((len(SIDES), 0))
    rows = rows.assign(start=starts.tolist(), end=ends.tolist(), days=(ends - starts).astype(int))
    rows = overridden(
        rows.assign(**dict(zip(SIDES, sides, strict=True))), dict(enumerate(typed[cell] for cell in cells))
    )
    return rows.drop(out_of_order(rows).index)


def heeding(model: Model, typed: Typed) -> Model:
    """The model with an event for each of these figures, so that a week counts its typed days."""
    pairs, others = model.events.pairs(model.sales), []
    for row in _typed_rows(model, typed).sort_values("days")[::-1].to_dict("records"):
        (outlet, product), daily = pairs[row["series"]], tuple(row[side] / row["days"] for side in SIDES)
        others.append(Event(_EVENT, row["start"], row["end"], outlet, product, daily=daily))
    return model.with_events(replace(model.events, own=(*model.events.own, *others))) if others else model


def of_other_steps(typed: Typed, by: Step) -> Typed:
    def days(cell: Cell) -> int:
        return (date.fromisoformat(cell[3]) - date.fromisoformat(cell[2])).days

    return {cell: own for cell, own in typed.items() if abs(days(cell) - DAYS_IN[by]) > DAYS_IN[by] / 7}


def overridden(demand: pd.DataFrame, typed: Mapping[int, Mapping[str, float]]) -> pd.DataFrame:
    """`typed` has low, likely or high, by the label of the row.

    Typed figures stand. The others move in proportion to a typed likely, and give way to any typed one.
    """
    changed = demand.copy()
    for row, own in typed.items():
        low, likely, high = (float(demand[side][row]) for side in SIDES)
        if "likely" in own:
            low, high = (_rounded(side * own["likely"] / likely) if likely else own["likely"] for side in (low, high))
            likely = own["likely"]
        else:
            likely = min(max(likely, own.get("low", 0.0)), own.get("high", float("inf")))
        changed.loc[row, list(SIDES)] = [own.get("low", min(low, likely)), likely, own.get("high", max(high, likely))]
    return changed


def _rounded(figure: float) -> float:
    return round(figure) if figure >= 100 else float(f"{figure:.3g}")


def out_of_order(demand: pd.DataFrame) -> pd.DataFrame:
    return demand[(demand["low"] > demand["likely"]) | (demand["likely"] > demand["high"])]
