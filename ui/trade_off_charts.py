"""The frontier, and the two membership functions."""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import plotly.graph_objects as go

from engine.case.case import Case
from engine.model.goals import Levels
from engine.plan.plan import Plan
from engine.wording import money, number, percent
from ui import charts, theme
from ui.text import in_currency, label

_BANDS = {"x": "rgba(230, 159, 0, 0.06)", "y": "rgba(0, 114, 178, 0.05)"}
_BAND_INKS = {"x": "#8A5F00", "y": "#005A8D"}
_MARGIN = 0.09
_NEAR = 1.0
"""A level further from the plans than this many times their spread is left off, or it would squash them together."""


class _Goal(NamedTuple):
    """One goal along one axis."""

    axis: str
    aim: float
    limit: float
    aim_name: str
    limit_name: str


def frontier_chart(case: Case, plans: Sequence[Plan], current: Plan | None, levels: Levels | None) -> go.Figure:
    def share(performance: float) -> float:
        return 100 * case.network.performance_share(performance)

    def points(shown: Sequence[Plan], **style: Any) -> go.Scatter:
        hints = [
            f"{label(money(plan.cost, case.settings.currency))}<br>{share(plan.performance):.2f}%" for plan in shown
        ]
        x, y = [plan.cost for plan in shown], [share(plan.performance) for plan in shown]
        return go.Scatter(x=x, y=y, hovertext=hints, hoverinfo="text", unselected={"marker": {"opacity": 1}}, **style)

    line = sorted({*plans, *([current] if current and current.served == 1 else [])}, key=lambda plan: plan.cost)
    dots = {"size": 10, "color": "white", "line": {"color": theme.ACCENT, "width": 2}}
    traces = [points(line, name="Plans found", mode="lines+markers", marker=dots, line={"color": theme.ACCENT})]
    if current:
        mark = {"size": 17, "color": theme.HIGHLIGHT, "symbol": "diamond", "line": {"color": "white", "width": 1.5}}
        traces.append(points([current], name="This plan", mode="markers", marker=mark))
    goals = []
    if levels:
        aim, limit = share(levels.performance_aspiration), share(levels.performance_tolerance)
        goals = [
            _Goal("x", levels.cost_aspiration, levels.cost_tolerance, "Aim (C0)", "Limit (C0*)"),
            _Goal("y", aim, limit, "Aim (PR0)", "Limit (PR0*)"),
        ]
    spans = {axis: _span([value for trace in traces for value in trace[axis]], goals, axis) for axis in "xy"}
    return charts.figure(
        traces + [_band_key(goal) for goal in goals if _overlaps(goal, spans[goal.axis])],
        height=400,
        x=in_currency("Total cost", case),
        y="Supplier performance",
        xaxis={
            "range": spans["x"],
            "tickformat": ",~f",
            "showgrid": False,
            "nticks": 5,
            "tickangle": 0,
            "zeroline": False,
        },
        yaxis={"range": spans["y"], "ticksuffix": "% ", "showgrid": False, "zeroline": False},
        shapes=[_band(goal, spans) for goal in goals],
        annotations=[note for goal in goals for note in _level_names(goal, spans[goal.axis])],
        legend={"itemclick": False, "itemdoubleclick": False},
        hovermode="closest",
    )


def _span(values: list[float], goals: Sequence[_Goal], axis: str) -> tuple[float, float]:
    low, high = min(values), max(values)
    spread = (high - low) or 0.02 * abs(high) or 1.0
    levels = [level for goal in goals if goal.axis == axis for level in (goal.aim, goal.limit)]
    shown = [low, high, *(level for level in levels if low - _NEAR * spread <= level <= high + _NEAR * spread)]
    margin = _MARGIN * max(max(shown) - min(shown), spread)
    return min(shown) - margin, max(shown) + margin


def _overlaps(goal: _Goal, span: tuple[float, float]) -> bool:
    return min(goal.aim, goal.limit) < span[1] and max(goal.aim, goal.limit) > span[0]


def _across(goal: _Goal) -> str:
    return "y" if goal.axis == "x" else "x"


def _band(goal: _Goal, spans: dict[str, tuple[float, float]]) -> dict[str, Any]:
    """It runs off the chart at both ends, so that only the two levels show as edges."""
    along, across = goal.axis, _across(goal)
    low, high = spans[across]
    edges = {f"{along}0": goal.aim, f"{along}1": goal.limit, f"{across}0": 2 * low - high, f"{across}1": 2 * high - low}
    edge = {"width": 1, "dash": "dot", "color": _BAND_INKS[along]}
    return {"type": "rect", "fillcolor": _BANDS[along], "line": edge, "layer": "below", **edges}


def _band_key(goal: _Goal) -> go.Scatter:
    name = "Cost: aim to limit" if goal.axis == "x" else "Performance: limit to aim"
    swatch = {
        "symbol": "square",
        "size": 14,
        "color": _BANDS[goal.axis],
        "line": {"color": _BAND_INKS[goal.axis], "width": 0.6},
    }
    return go.Scatter(x=[None], y=[None], name=name, mode="markers", marker=swatch)


def _level_names(goal: _Goal, span: tuple[float, float]) -> list[dict[str, Any]]:
    """Cost levels are named in the corners that the frontier leaves empty, and the others outside their band."""
    if goal.axis == "x":
        places = ({"y": 1, "xanchor": "left", "yanchor": "top"}, {"y": 0, "xanchor": "right", "yanchor": "bottom"})
    else:
        places = ({"x": 0.5, "yanchor": "bottom"}, {"x": 0.5, "yanchor": "top"})
    style = {f"{_across(goal)}ref": "paper", "showarrow": False, "font": {"size": 12, "color": _BAND_INKS[goal.axis]}}
    named = zip((goal.aim, goal.limit), (goal.aim_name, goal.limit_name), places, strict=True)
    return [
        {goal.axis: level, "text": name, **place, **style} for level, name, place in named if span[0] < level < span[1]
    ]


def membership_chart(case: Case, plan: Plan, levels: Levels) -> go.Figure:
    """μ_C and μ_PR side by side, with the plan on each."""
    share = case.network.performance_share
    aim, limit = share(levels.performance_aspiration), share(levels.performance_tolerance)
    goals = {
        _Goal("x", levels.cost_aspiration, levels.cost_tolerance, "C0", "C0*"): plan.cost,
        _Goal("x2", aim, limit, "PR0", "PR0*"): share(plan.performance),
    }
    memberships = levels.cost_membership(plan.cost), levels.performance_membership(plan.performance)
    titles = label(in_currency("Total cost", case)), "Supplier performance"
    traces, axes = [], []
    for (goal, value), met, title, domain in zip(
        goals.items(), memberships, titles, ([0, 0.46], [0.54, 1]), strict=True
    ):
        traces += _membership(goal, value, min(max(met, 0.0), 1.0))
        worded = number if goal.axis == "x" else partial(percent, decimals=2)
        ticks = [f"{worded(goal.aim)}<br>aim ({goal.aim_name})", f"{worded(goal.limit)}<br>limit ({goal.limit_name})"]
        ticking = {"tickvals": [goal.aim, goal.limit], "ticktext": ticks, "tickangle": 0}
        axes.append({"domain": domain, "title": {"text": title}, "anchor": "y", **ticking})
    shares = {"tickformat": ".0%", "range": [-0.05, 1.22], "tickvals": [0, 0.5, 1]}
    return charts.figure(
        traces,
        height=260,
        y="Goal met",
        xaxis=axes[0],
        xaxis2=axes[1],
        yaxis=shares,
        showlegend=False,
        hovermode=False,
    )


def _membership(goal: _Goal, value: float, met: float) -> list[go.Scatter]:
    margin = 0.2 * (goal.limit - goal.aim)
    first, *_, last = sorted((goal.aim, goal.limit, value), reverse=margin < 0)
    x = [first - margin, goal.aim, goal.limit, last + margin]
    return [
        go.Scatter(x=x, y=[1, 1, 0, 0], xaxis=goal.axis, mode="lines", line={"color": theme.ACCENT}),
        go.Scatter(
            x=[value],
            y=[met],
            xaxis=goal.axis,
            mode="markers+text",
            text=[percent(met, 0)],
            textposition="top right" if margin > 0 else "top left",
            marker={"size": 14, "color": theme.HIGHLIGHT, "symbol": "diamond"},
            cliponaxis=False,
        ),
    ]
