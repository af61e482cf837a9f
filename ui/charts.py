"""The frame that every chart is drawn in."""

from collections.abc import Iterable
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.case.case import Case
from ui import theme
from ui.text import label, period_labels, shortened

_AXIS = {
    "automargin": True,
    "autotickangles": [0, -90],  # A slanted label seems to stand over its neighbour's column.
    "gridcolor": theme.GRID,
    "zerolinecolor": theme.NEUTRAL,
    "tickfont": {"color": theme.MUTED},
    "title": {"font": {"color": theme.MUTED, "size": 13}, "standoff": 10},
    "fixedrange": True,
    "exponentformat": "B",
    "minexponent": 6,
    "separatethousands": True,
}
_LOOK = {
    "font": {"family": '"Source Sans", sans-serif', "size": 13, "color": theme.INK},
    "colorway": theme.SERIES,
    "hoverlabel": {"bgcolor": "white", "font": {"color": theme.INK}, "namelength": -1},
    "legend": {"orientation": "h", "x": 0, "y": 1, "yref": "container", "yanchor": "top", "traceorder": "normal"},
    "xaxis": _AXIS,
    "yaxis": _AXIS,
}
_CLEAR = "rgba(255, 255, 255, 0)"
_FRAME = {
    "margin": {"l": 4, "r": 12, "t": 8, "b": 4},
    "plot_bgcolor": _CLEAR,
    "paper_bgcolor": _CLEAR,
    "dragmode": False,  # Otherwise a chart takes a swipe for itself, and the page does not scroll.
}
_MOST_LEVEL_LABELS = 16


def figure(traces: Iterable[Any] = (), *, height: int = 320, x: str = "", y: str = "", **layout: Any) -> go.Figure:
    """A figure in the house style. `x` and `y` title the axes, and are escaped here."""
    chart = go.Figure(list(traces), {"template": {"layout": _LOOK}, "height": height, **_FRAME})
    titles = {f"{axis}axis_title_text": label(title) for axis, title in (("x", x), ("y", y)) if title}
    return chart.update_layout(**titles, **layout)


def show(chart: go.Figure, key: str, **options: Any) -> Any:
    """Draw a figure across its column. Tests find it by the class `st-key-<key>`."""
    return st.plotly_chart(chart, key=key, theme=None, config={"displayModeBar": False}, **options)


def categories(names: Iterable[object], longest: int = 24) -> dict[str, Any]:
    """Settings for an axis of names, in this order, whose traces give `label(name)`. Long names are shortened."""
    texts = [str(name) for name in names]
    axis: dict[str, Any] = {"type": "category", "categoryarray": list(map(label, texts)), "showgrid": False}
    if any(len(text) > longest for text in texts):
        axis["labelalias"] = {label(text): label(shortened(text, longest)) for text in texts}
    return axis


def periods(case: Case, names: Iterable[str] | None = None) -> dict[str, Any]:
    """Settings for an axis of the case's periods, or of these, whose traces give `label(name)`.

    A day reads as 'Mon 21 Dec', on two lines where that lets the labels stand level.
    """
    shown, labels = list(case.names["period"] if names is None else names), period_labels(case)
    aliases = {label(name): label(shortened(labels[name])) for name in shown}
    if len(shown) <= _MOST_LEVEL_LABELS:
        aliases = {name: text if text == name else text.replace(" ", "<br>", 1) for name, text in aliases.items()}
    return categories(shown) | {"labelalias": aliases}


def top_n(frame: pd.DataFrame, key: str, by: str, count: int = 10) -> pd.DataFrame:
    """The same rows, with all but the `count` names of largest total `by` renamed Other.

    `key` becomes a category that runs from the largest to the smallest, then Other. Group by it afterwards.
    """
    totals = frame.groupby(key, observed=True)[by].sum().sort_values(ascending=False, kind="stable")
    kept = list(totals.index)
    if len(kept) > count + 1:
        kept = [*(name for name in kept[:count] if name != theme.OTHER), theme.OTHER]
    names = frame[key].astype(object)
    return frame.assign(**{key: pd.Categorical(names.where(names.isin(kept), theme.OTHER), categories=kept)})
