"""The forecast's figures, for the manager to type over.

What is typed becomes an event of the case, and so outlasts next week's export. Until the forecast has a case, or while
low, likely and high are out of order, it is kept aside by series and days.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.calendar import Calendar
from engine.case.calendar.events import as_cell
from engine.case.case import Case
from engine.case.defaults import crisp
from engine.case.rebuilding import rebuilt
from engine.case.spelling import folded
from engine.history.demand import FIELDS
from engine.history.forecast import Forecast
from engine.history.model import SIDES
from engine.problems import CaseError
from engine.reading.history.dates import DAY
from engine.wording import counted
from ui import widgets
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
        pairs = forecast.model.sales.series.itertuples(index=False)
        self._series = [(folded(outlet or ""), folded(product)) for outlet, product in pairs]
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
            self.workspace.replace_case(self.with_events(self.case, ready))
        except CaseError:  # Using the figures reports it.
            return False
        self.workspace.keep(
            TYPED, {cell: own for cell, own in self.kept().items() if self._row(cell) not in ready.index}
        )
        self._redraw_editor()
        return True

    def with_events(self, case: Case, rows: pd.DataFrame | None = None) -> Case:
        """The case with an event for each of these rows, or for all that is typed, in place of any earlier one."""
        rows = self.rows.loc[list(self._typed)] if rows is None else rows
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
        figure = partial(st.column_config.NumberColumn, format="localized", min_value=0.0)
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
            | {side: figure(side.title()) for side in SIDES}
            | {"planned": figure("Planning figure"), "source": "From"},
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
        for position, entered in st.session_state[key]["edited_rows"].items():
            series, span = divmod(int(labels[int(position)]), len(self._spans))
            cell = self._series[series] + self._spans[span]
            own = kept.pop(cell, {}) | entered
            if figures := {side: float(value) for side, value in own.items() if value is not None}:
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


def overridden(demand: pd.DataFrame, typed: Mapping[int, Mapping[str, float]]) -> pd.DataFrame:
    """`typed` has low, likely or high, by the label of the row.

    Typed figures stand. The others move in proportion to a typed likely, and give way to any typed one.
    """
    changed = demand.copy()
    for row, own in typed.items():
        low, likely, high = (float(demand[side][row]) for side in SIDES)
        if "likely" in own:
            scale = own["likely"] / likely if likely else 0.0
            low, likely, high = _rounded(low * scale), own["likely"], _rounded(high * scale)
        else:
            likely = min(max(likely, own.get("low", 0.0)), own.get("high", float("inf")))
        changed.loc[row, list(SIDES)] = [own.get("low", min(low, likely)), likely, own.get("high", max(high, likely))]
    return changed


def _rounded(figure: float) -> float:
    return round(figure) if figure >= 100 else float(f"{figure:.3g}")


def out_of_order(demand: pd.DataFrame) -> pd.DataFrame:
    return demand[(demand["low"] > demand["likely"]) | (demand["likely"] > demand["high"])]
