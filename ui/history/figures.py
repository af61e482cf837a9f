"""The forecast's figures, for the manager to type over.

What is typed is kept with the case, by series and days. A figure for Christmas thus outlasts next week's export.
"""

from collections.abc import Mapping
from functools import partial

import numpy as np
import pandas as pd
import streamlit as st

from engine.case.calendar import Calendar
from engine.case.defaults import crisp
from engine.case.spelling import folded
from engine.history.forecast import Forecast
from engine.history.model import SIDES
from engine.wording import counted
from ui import widgets
from ui.workspace import Workspace

TYPED, _RESETS = "typed demand", "typed demand resets"

Cell = tuple[str, str, str, str]
"""Outlet, product, the first day and the day after the last."""
Typed = dict[Cell, dict[str, float]]


class Figures:
    """`rows` is the forecast's demand with what has been typed over it."""

    def __init__(self, workspace: Workspace, forecast: Forecast) -> None:
        self.workspace, self.forecast = workspace, forecast
        pairs = forecast.model.sales.series.itertuples(index=False)
        self._series = [(folded(outlet or ""), folded(product)) for outlet, product in pairs]
        self._spans = list(zip(forecast.starts.astype(str).tolist(), forecast.ends.astype(str).tolist(), strict=True))
        self._typed = {row: own for cell, own in self.kept().items() if (row := self._row(cell)) is not None}
        self.rows = overridden(forecast.demand, self._typed)

    def editor(self, chosen: np.ndarray) -> None:
        widgets.section(
            "Check the figures",
            "Double-click a figure to type over it, as for a holiday or a promotion. Low and High move with Likely. "
            "The plan is made for the planning figure, (low + 2 × likely + high) ÷ 4.",
        )
        rows = self.rows[chosen]
        resets = self.workspace.scratch.get(_RESETS, 0)
        key = f"forecast-{id(self.forecast)}-{resets}-{rows.index[0]}-{len(rows)}"
        shown = rows.assign(
            period=rows["period"].map(Calendar.of(list(rows["period"].unique())).short),
            planned=crisp(*(rows[side].to_numpy() for side in SIDES)).round(2),
            source=np.where(rows.index.isin(list(self._typed)), "You", "Forecast"),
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
        if self._typed:
            st.button(f"Undo my {counted(len(self._typed), 'change')}", on_click=self._undo, type="tertiary")

    def kept(self) -> Typed:
        return self.workspace.kept(TYPED, Typed) or {}

    def _row(self, cell: Cell) -> int | None:
        if cell[:2] not in self._series or cell[2:] not in self._spans:
            return None
        row = self._series.index(cell[:2]) * len(self._spans) + self._spans.index(cell[2:])
        return row if row in self.forecast.demand.index else None

    def _note_edits(self, key: str, labels: pd.Index) -> None:
        """A cell that is cleared goes back to the forecast."""
        kept = dict(self.kept())
        for position, entered in st.session_state[key]["edited_rows"].items():
            series, span = divmod(int(labels[int(position)]), len(self._spans))
            cell = self._series[series] + self._spans[span]
            own = kept.pop(cell, {}) | entered
            if figures := {side: float(value) for side, value in own.items() if value is not None}:
                kept[cell] = figures
            if None in entered.values():
                self._redraw_editor()
        self.workspace.keep(TYPED, kept)

    def _undo(self) -> None:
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
