"""The bars and grids that the plan's pages draw."""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from engine.case.case import Case
from engine.views.listings import Measure, decimals
from engine.wording import percent
from ui import charts, theme
from ui.text import label, shortened

KEY_ONLY = {"itemclick": False, "itemdoubleclick": False}
"""For a legend of `legend_entry` traces, which have nothing to hide or show."""

_ABOVE = {"xref": "container", "x": 0, "yref": "container", "y": 1, "yanchor": "top"}
_LONGEST_SHARE = 1.5
"""A bar against a limit stops here, so that one far above its minimum does not flatten the rest."""
_LIMIT = {"color": theme.NEUTRAL, "width": 1, "dash": "dot"}
_FROM_THE_TOP = {"autorange": "reversed", "ticksuffix": " ", "dtick": 1}


class Series(NamedTuple):
    name: str
    values: pd.Series
    colour: str | Sequence[str]


def bars(
    names: Iterable[object],
    series: Sequence[Series],
    title: str,
    measure: Measure,
    upright: bool = False,
    **layout: Any,
) -> go.Figure:
    """Stacked bars that lie flat and read from the top, or `upright` columns. `title` is that of the amounts."""
    names = list(names)
    along, across = "xy" if upright else "yx"
    total = pd.concat([one.values for one in series], axis=1).sum(axis=1)
    format = ".1%" if measure == "share" else f",.{decimals(total, measure)}f"
    traces = [
        go.Bar(
            {along: [label(name) for name in names], across: one.values.tolist()},
            name=label(shortened(one.name)),
            orientation="v" if upright else "h",
            marker={"color": one.colour},
            hovertemplate=f"%{{{along}}}<br>{label(title)}: %{{{across}:{format}}}",
        )
        for one in series
    ]
    settings: dict[str, Any] = {
        "height": 340 if upright else 100 + (36 if len(names) <= 8 else 24) * len(names) + 20 * (len(series) // 4),
        across: title,
        f"{along}axis": charts.categories(names, 24 if upright else 34) | ({} if upright else _FROM_THE_TOP),
        f"{across}axis": {"tickformat": ".0%"} if measure == "share" else {},
        "barmode": "stack",
        "bargap": 0.3,
        "legend": _ABOVE,
        "showlegend": any(one.name for one in series),
    }
    return charts.figure(traces, **settings | layout)


def by_period(case: Case, series: Sequence[Series], title: str, measure: Measure, **layout: Any) -> go.Figure:
    """Stacked columns, with a value in each series for every period of the case."""
    return bars(case.names["period"], series, title, measure, upright=True, xaxis=charts.periods(case), **layout)


def captioned_bars(names: Sequence[str], shares: Series, title: str) -> go.Figure:
    """Flat bars against a line at 100%, each under its name. That suits long names, and ones that repeat."""
    look = {"xref": "paper", "x": 0, "xanchor": "left", "yanchor": "bottom", "yshift": 6, "showarrow": False}
    lengths, texts = shares.values.clip(upper=_LONGEST_SHARE), [percent(share, 0) for share in shares.values]
    trace = go.Bar(x=lengths.tolist(), text=texts, orientation="h", width=0.3, marker_color=shares.colour)
    return charts.figure(
        [trace.update(textposition="outside", constraintext="none", cliponaxis=False, hoverinfo="skip")],
        height=70 + 44 * len(names),
        x=title,
        xaxis={"tickformat": ".0%", "range": [0, 1.15 * max(lengths.max(), 1)], "showgrid": False},
        yaxis={"visible": False, "range": [len(names) - 0.6, -0.8]},
        annotations=[look | {"y": at, "text": label(shortened(name, 60))} for at, name in enumerate(names)],
        shapes=[
            {"type": "line", "x0": 1, "x1": 1, "yref": "paper", "y0": 0, "y1": 1, "line": _LIMIT, "layer": "below"}
        ],
    )


def legend_entry(name: str, colour: str) -> go.Scatter:
    marker = {"color": colour, "symbol": "square", "size": 12}
    return go.Scatter(x=[None], y=[None], mode="markers", marker=marker, name=label(shortened(name)))


def with_values(chart: go.Figure, format: str) -> go.Figure:
    """Write each flat bar's value at its end."""
    return chart.update_traces(texttemplate=f"%{{x:{format}}}", textposition="outside", cliponaxis=False)


def brief(value: float) -> str:
    """A figure short enough for a grid's cell: 0.25, 48, 1,175, 38k or 1.2M."""
    if value >= 1e4:
        return f"{value / 1e6:,.1f}M" if value >= 999_500 else f"{value / 1e3:.0f}k"
    return f"{value:,.0f}" if value >= 10 else f"{value:.2g}"


def faded(colour: str, opacity: float = 0.28) -> str:
    red, green, blue = bytes.fromhex(colour.lstrip("#"))
    return f"rgba({red},{green},{blue},{opacity})"
