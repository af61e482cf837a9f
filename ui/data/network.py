"""A picture of the network: who can send to whom, with a column for each kind of place that the case has."""

from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.case.network.sites import OUTLET
from engine.case.table import Array
from engine.views.frames import SITE_TYPES
from ui import charts, theme
from ui.text import label, shortened

_MOST_SITES = 15
_ROW_HEIGHT = 30
_LOOKS = {
    "next": {"color": theme.NEUTRAL, "width": 1},
    "skipping": {"color": theme.ACCENT, "width": 1, "dash": "dot"},
    "sideways": {"color": theme.SERIES[1], "width": 1.5},
}
_NOTES = {
    "next": "A line is an offer or a lane in your data, whether or not the plan uses it.",
    "skipping": "A dotted one skips a stage.",
    "sideways": "An orange one goes sideways or back.",
}
_ALONG = np.linspace(0, 1, 17)


class _Node(NamedTuple):
    column: int
    height: float
    kind: str
    name: str


def picture(case: Case) -> None:
    chart = network_chart(case)
    charts.show(chart, "network")
    st.caption(" ".join(_NOTES[lines.name] for lines in chart.data))


def network_chart(case: Case) -> go.Figure:
    links, stages = _links(case), [kind for kind in SITE_TYPES if case.names[kind]]
    nodes = _nodes(case, stages, links)
    points: dict[str, list[tuple[float | None, float | None]]] = {look: [] for look in _LOOKS}
    for start, end in dict.fromkeys((nodes[start], nodes[end]) for start, end in links.tolist()):
        if start != end:
            look, line = _line(start, end)
            points[look] += [*line, (None, None)]
    lines = [
        go.Scatter(
            x=[x for x, _ in own], y=[y for _, y in own], name=look, mode="lines", line=_LOOKS[look], opacity=0.7
        )
        for look, own in points.items()
        if own or look == "next"
    ]
    shown = list(dict.fromkeys(nodes))
    titles = [f"<b>{SITE_TYPES[kind].replace(' ', '<br>')}s</b>" for kind in stages]
    return charts.figure(
        lines,
        height=max(240, 50 + _ROW_HEIGHT * int(np.bincount([node.column for node in shown]).max())),
        xaxis={"side": "top", "tickvals": list(range(len(stages))), "ticktext": titles, "tickangle": 0}
        | {"range": [-0.4, len(stages) - (0.5 if points["sideways"] else 0.6)], "showgrid": False, "zeroline": False},
        yaxis={"visible": False, "range": [1, 0]},
        annotations=[_tag(case, node) for node in shown],
        showlegend=False,
        hovermode=False,
    )


def _links(case: Case) -> Array:
    """Each pair of places that an offer, an order or a lane joins. The suppliers are numbered before the sites."""
    first_site = len(case.names["supplier"])
    goods, lanes = (map(case.sheet, sheets) for sheets in (schema.GOODS_SHEETS, schema.LANE_SHEETS))
    ends = [np.column_stack([rows["supplier"], first_site + rows["site"]]) for rows in goods]
    ends += [first_site + np.column_stack([rows["origin"], rows["destination"]]) for rows in lanes]
    return pd.DataFrame(np.concatenate(ends)).drop_duplicates().to_numpy()


def _nodes(case: Case, stages: list[str], links: Array) -> list[_Node]:
    """The node of each place: its own, or one for all the outlets with least demand, or others with fewest links."""
    outlets, first_site = case.network.outlets, len(case.names["supplier"])
    count = first_site + len(case.network.sites.names)
    degrees, demands = (
        np.bincount(links.ravel(), None, count),
        np.bincount(first_site + outlets["site"], outlets["demand"], count),
    )
    nodes: list[_Node] = []
    for column, kind in enumerate(stages):
        names = case.names[kind]
        sizes = (demands if kind == OUTLET else degrees)[len(nodes) : len(nodes) + len(names)]
        shown = np.sort(np.argsort(-sizes, kind="stable")[: _MOST_SITES + (len(names) == _MOST_SITES + 1)]).tolist()
        rows = len(shown) + (len(shown) < len(names))
        own = {at: _Node(column, (row + 0.5) / rows, kind, names[at]) for row, at in enumerate(shown)}
        others = _Node(column, 1 - 0.5 / rows, kind, f"{len(names) - len(shown):,} other {kind.replace('_', ' ')}s")
        nodes += [own.get(at, others) for at in range(len(names))]
    return nodes


def _line(start: _Node, end: _Node) -> tuple[str, list[tuple[float, float]]]:
    """Its look and its points. One that does not go to the next column is bowed, to keep clear of what lies between."""
    steps, rise = end.column - start.column, end.height - start.height
    if steps == 1:
        return "next", [(start.column, start.height), (end.column, end.height)]
    x, y, bow = start.column + steps * _ALONG, start.height + rise * _ALONG, 4 * _ALONG * (1 - _ALONG)
    if steps:
        y = y + bow * (0.14 if start.height + end.height >= 1 else -0.14)
    else:
        x = x + np.sqrt(bow) * (0.25 + 0.2 * abs(rise))
    return "skipping" if steps > 1 else "sideways", list(zip(x.tolist(), y.clip(0.01, 0.99).tolist(), strict=True))


def _tag(case: Case, node: _Node) -> dict[str, object]:
    own = theme.colours(case, node.kind).get(node.name) if node.kind == schema.SUPPLIER.field else None
    swatch = f'<span style="color:{own}">●</span> ' if own else ""
    box = {"bgcolor": "white", "bordercolor": theme.NEUTRAL, "borderpad": 3, "showarrow": False, "font": {"size": 12}}
    return {"x": node.column, "y": node.height, "text": f"{swatch}{label(shortened(node.name))}", **box}
