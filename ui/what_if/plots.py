"""The charts of the What-if page."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from engine.analysis.what_if.caution import CautionSteps
from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.dependence import Dependence
from engine.case.case import Case
from engine.reporting.comparison.tables import VERDICTS, shortage_verdict
from engine.views.costs import PART_LABELS, part_labels
from engine.views.listings import word
from engine.wording import percent
from ui import charts, theme
from ui.text import in_currency, label

MOST_BARS = 24
_BINS = 30
_LONG_BAR = 0.3
"""A bar longer than this share of the longest has its label inside, where that fits."""


def cost_part_changes(comparison: Comparison) -> go.Figure:
    """For each plan, how each cost part differs from the baseline's."""
    rows, currency = comparison.table(), comparison.case.settings.currency
    changes = (rows[list(PART_LABELS)] - rows[list(PART_LABELS)].iloc[0])[1:].dropna()
    changes = changes.loc[changes.abs().sum(axis=1).nlargest(MOST_BARS).index].sort_index()
    names = rows.loc[changes.index, "name"]
    bars = [
        go.Bar(
            x=changes[part],
            y=[label(name) for name in names],
            name=text,
            orientation="h",
            marker_color=theme.COST_COLOURS[part],
            customdata=[label(word(value, "money change", currency)) for value in changes[part]],
            hovertemplate="%{y}: %{customdata}",
        )
        for part, text in part_labels(comparison.case.network).items()
        if not np.allclose(changes[part], 0)
    ]
    return _by_name(bars, names.tolist(), comparison.case, barmode="relative", showlegend=True)


def losses(comparison: Comparison) -> go.Figure:
    rows, case = comparison.table()[1:].head(MOST_BARS), comparison.case
    colours = np.where(rows["within_gap"], theme.NEUTRAL, theme.HIGHLIGHT)
    bar = _labelled(rows["name"], rows["cost_change"], rows, case, colours)
    bar.text = [
        label(shortage_verdict(case, short)) if (short := comparison.results[at].with_shortages) else text
        for text, at in zip(bar.text, rows.index, strict=True)
    ]
    return _by_name([bar], rows["name"].tolist(), case, xaxis_range=_room_for_labels(rows["cost_change"]))


def tornado(dependence: Dependence) -> go.Figure:
    rows, case = dependence.tornado(), dependence.swings.case
    bars = [
        _labelled(rows["factor"], rows[side], rows, case, colour, f"{side}_").update(name=name)
        for side, name, colour in (("down", "10% lower", theme.ACCENT), ("up", "10% higher", theme.HIGHLIGHT))
    ]
    # Two bars on one side would hide each other, so such a pair stands side by side in its row.
    clash = (rows["down"].fillna(0) >= 0) == (rows["up"].fillna(0) >= 0)
    clash &= rows["down"].ne(0) | rows["up"].ne(0)
    for bar, offset in zip(bars, (-0.4, 0.0), strict=True):
        bar.update(width=np.where(clash, 0.4, 0.6), offset=np.where(clash, offset, -0.3))
    bars[0].text = np.where(rows["down"].eq(0) & rows["up"].eq(0), "", bars[0].text)
    reach = _room_for_labels(pd.concat([rows["down"], rows["up"]]))
    return _by_name(bars, rows["factor"].tolist(), case, row=44, barmode="overlay", xaxis_range=reach)


def spread_of(values: pd.Series, title: str, marked: float | None = None, ticks: str = "") -> go.Figure:
    """How the draws fall, with the planned figure marked."""
    low, high = values.min(), values.max()
    room = 0.0 if high - low > 1e-9 * abs(high) else max(abs(high) * 0.001, 1e-3)
    counts, edges = np.histogram(values, _BINS, (low - room, high + room))
    bar = go.Bar(
        x=(edges[1:] + edges[:-1]) / 2,
        y=counts / len(values),
        marker_color=theme.ACCENT,
        hovertemplate="%{y:.1%} of draws<extra></extra>",
    )
    chart = charts.figure([bar], x=title, y="Share of draws", height=250, bargap=0.08, yaxis_tickformat=".0%")
    if marked is not None:
        chart.add_vline(marked, line={"color": theme.INK, "dash": "dot", "width": 1.5})
        chart.add_annotation(x=marked, y=1, yref="paper", text="As planned", showarrow=False, yanchor="bottom")
        chart.update_layout(margin_t=22)
    return chart.update_xaxes(tickformat=ticks or ",.0f", nticks=6)


def caution(steps: CautionSteps) -> go.Figure:
    rows, case = steps.table().dropna(subset="cost"), steps.comparison.case
    line = go.Scatter(
        x=rows["cost"],
        y=rows["fill_rate"],
        mode="lines+markers+text",
        text=[percent(step, 0) if step else "Caution 0%" for step in rows["caution"]],
        textposition="bottom right",
        cliponaxis=False,
        line_color=theme.ACCENT,
        marker_size=10,
        hovertemplate="%{text}: %{x:,.0f}, fill rate %{y:.2%}<extra></extra>",
    )
    axes = {"yaxis_tickformat": ".1%", "xaxis_tickformat": ",.0f", "margin_r": 30}
    return charts.figure([line], x=in_currency("Planned cost", case), y="Fill rate", height=290, **axes)


def _labelled(
    names: pd.Series, changes: pd.Series, rows: pd.DataFrame, case: Case, colour: object, side: str = ""
) -> go.Bar:
    """Bars with their figure at the end, or the reason why there is none. '≈' marks one that is within the gap."""
    texts = [
        (f"{percent(row[f'{side}unmet_share'])} unmet; " if row[f"{side}falls_short"] else "")
        + _bar_text(change, row[f"{side}status"], row[f"{side}within_gap"], case.settings.currency)
        for change, row in zip(changes, rows.to_dict("records"), strict=True)
    ]
    return go.Bar(
        x=changes.fillna(0),
        y=[label(name) for name in names],
        text=[label(text) for text in texts],
        orientation="h",
        textposition=np.where(changes.abs() > _LONG_BAR * changes.abs().max(), "auto", "outside").tolist(),
        constraintext="none",
        textangle=0,
        cliponaxis=False,
        marker_color=colour,
        hovertemplate="%{y}: %{text}<extra></extra>",
    )


def _bar_text(change: float, status: Any, is_small: bool, currency: str) -> str:
    if pd.isna(change):
        return VERDICTS[status]
    return f"{'≈ ' if is_small else ''}{word(change, 'money change', currency)}"


def _room_for_labels(changes: pd.Series) -> list[float]:
    low, high = changes.fillna(0).clip(upper=0).min(), changes.fillna(0).clip(lower=0).max()
    room = 0.15 * (max(high, -low) or 1.0)
    return [low - room if low else 0.0, high + room]


def _by_name(bars: list[go.Bar], names: Sequence[str], case: Case, row: int = 34, **layout: object) -> go.Figure:
    axis = charts.categories(names, 32) | {"autorange": "reversed", "ticklabelstandoff": 6}
    title = in_currency("Change in cost", case)
    chart = charts.figure(bars, x=title, height=90 + row * len(names), yaxis=axis, bargap=0.35)
    return chart.update_layout(xaxis_tickformat=",.0f", xaxis_nticks=7, **layout)
