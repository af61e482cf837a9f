"""Past sales, the forecast that was tried on them, and the forecast to come, on one line of time."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.case.defaults import crisp
from engine.case.table import Array
from engine.history.forecast import Forecast
from engine.history.model import SIDES
from engine.history.sales import DAYS_IN, Step, edges
from engine.wording import some
from ui import charts, theme
from ui.text import label

_PERIODS_SHOWN: dict[Step, int] = {"day": 70, "week": 56, "month": 36}
_BAND = "rgba(11, 100, 112, 0.16)"
_HOVER = "%{y:,.1~f}"


def history_chart(forecast: Forecast, rows: pd.DataFrame, series: Array) -> go.Figure:
    """For one of the history's series, or for the sum of several. Ranges do not add up, so a sum shows none."""
    sales, tried = forecast.model.sales, forecast.backtest
    size = round(DAYS_IN[tried.by] / DAYS_IN[sales.step])
    first = sales.length - size * min(sales.length // size, _PERIODS_SHOWN[tried.by])
    sold = sales.sold[series, first:].clip(min=0)
    total = np.where(np.isnan(sold).all(axis=0), np.nan, np.nansum(sold, axis=0))
    scale = DAYS_IN[forecast.by] / (size * DAYS_IN[sales.step])
    coming = rows.groupby("period", sort=False)[list(SIDES)].sum()
    low, likely, high = (coming[side].to_numpy() for side in SIDES)
    days = forecast.starts.astype(str)
    past, units = sales.starts[first::size], scale * total.reshape(-1, size).sum(axis=1)
    traces = [
        _line("Sold", past, units, theme.MUTED, width=1.5),
        _line(
            "Tried on the past", tried.starts, scale * tried.expected[series].sum(axis=0), theme.SERIES[1], dash="dot"
        ),
        _line("Forecast", forecast.starts, crisp(low, likely, high), theme.ACCENT, width=2.5),
    ]
    if len(series) == 1:
        edge = {"x": days, "mode": "lines", "line": {"width": 0}, "hovertemplate": _HOVER, "legendgroup": "range"}
        traces += [
            go.Scatter(y=high, name="High", showlegend=False, **edge),
            go.Scatter(y=low, name="Low", showlegend=False, **edge),
            go.Scatter(
                x=[*days, *days[::-1]],
                y=[*high, *low[::-1]],
                name="Low to high",
                mode="lines",
                line={"width": 0 if len(days) > 1 else 8, "color": _BAND},
                fill="toself",
                fillcolor=_BAND,
                hoverinfo="skip",
            ),
        ]
    if sales.sold_out is not None:
        is_out = sales.sold_out[series, first:].reshape(len(series), -1, size).any(axis=2).sum(axis=0)
        texts = [f"{count} of {len(series)}" if len(series) > 1 else "demand was at least this" for count in is_out]
        traces += _marks("Sold out", past, units, np.where(is_out > 0, texts, ""), "x", theme.INK)
    spans = (
        np.append(past, forecast.starts),
        np.append(edges(past[0], sales.step, size * len(past))[size::size], forecast.ends),
    )
    heights = np.append(units, crisp(low, likely, high))
    traces += _marks("Event", spans[0], heights, _event_names(forecast, series, *spans), "diamond", theme.HIGHLIGHT)
    shown = "%b %Y" if forecast.by == "month" else "%a %-d %b %Y"
    axis = {"type": "date", "showgrid": False, "hoverformat": shown}
    return charts.figure(
        traces, height=340, y=f"Units a {forecast.by}", xaxis=axis, yaxis={"rangemode": "tozero"}, hovermode="x unified"
    )


def _event_names(forecast: Forecast, series: Array, starts: Array, ends: Array) -> Array:
    """For each span, the events that touch any of these series in it."""
    names: list[list[str]] = [[] for _ in starts]
    for event, rows in forecast.model.events.within(forecast.model.sales, starts[0], ends[-1]):
        if event.kind != "near" and np.isin(rows, series).any():
            for at in np.flatnonzero((starts < np.datetime64(event.end)) & (ends > np.datetime64(event.start))):
                names[at].append(event.name)
    return np.array([label(some(own)) if own else "" for own in names])


def _marks(name: str, days: Array, units: Array, texts: Array, symbol: str, colour: str) -> list[go.Scatter]:
    """A marker on each day that has a text, if any has."""
    has = texts != ""
    marker = {"symbol": symbol, "color": colour, "size": 9}
    points = {"x": days[has].astype(str), "y": np.nan_to_num(units[has]), "text": texts[has]}
    return (
        [go.Scatter(name=name, mode="markers", marker=marker, hovertemplate="%{text}", **points)] if has.any() else []
    )


def _line(name: str, days: Array, units: Array, colour: str, **line: object) -> go.Scatter:
    mode = "lines+markers" if len(days) <= 6 else "lines"
    style = {"color": colour, **line}
    return go.Scatter(x=days.astype(str), y=units, name=name, mode=mode, line=style, hovertemplate=_HOVER)
