"""A picture of the network: who can send to whom."""

from itertools import pairwise

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from ui import charts, theme
from ui.text import label, shortened

_STAGES = (schema.SUPPLIER, schema.POINT, schema.CENTRE, schema.OUTLET)
_LINKS = (schema.OFFERS, schema.TRUCK_LANES, schema.DELIVERY_LANES)
_MOST_SITES = 15
_ROW_HEIGHT = 30


def picture(case: Case) -> None:
    charts.show(network_chart(case), "network")
    st.caption("A line is an offer or a lane in your data, whether or not the plan uses it.")


def network_chart(case: Case) -> go.Figure:
    nodes = {stage.field: _nodes(case, stage.field) for stage in _STAGES}
    heights = {key: _heights(names) for key, names in nodes.items()}
    x: list[float | None] = []
    y: list[float | None] = []
    for column, (sheet, (source, target)) in enumerate(zip(_LINKS, pairwise(nodes), strict=True)):
        rows = case.expanded[sheet.name]
        ends = pd.DataFrame({key: nodes[key].map(heights[key]).to_numpy()[rows[key]] for key in (source, target)})
        for start, end in ends.drop_duplicates().itertuples(index=False):
            x += [column, column + 1, None]
            y += [start, end, None]
    lines = go.Scatter(x=x, y=y, mode="lines", line={"color": theme.NEUTRAL, "width": 1}, opacity=0.7)
    tags = [
        _tag(case, key, column, name, height)
        for column, key in enumerate(nodes)
        for name, height in heights[key].items()
    ]
    titles = [f"<b>{stage.name.replace(' ', '<br>')}s</b>" for stage in _STAGES]
    return charts.figure(
        [lines],
        height=max(240, 50 + _ROW_HEIGHT * max(map(len, heights.values()))),
        xaxis={"side": "top", "tickvals": [0, 1, 2, 3], "ticktext": titles, "range": [-0.4, 3.4], "tickangle": 0}
        | {"showgrid": False, "zeroline": False},
        yaxis={"visible": False, "range": [1, 0]},
        annotations=tags,
        showlegend=False,
        hovermode=False,
    )


def _nodes(case: Case, key: str) -> pd.Series:
    """The node of each name: its own, or one for all the outlets with least demand, or sites with fewest links."""
    if key == schema.OUTLET.field:
        rows, weights = (
            case.network.sites.as_sheet(schema.OUTLETS, case.network.outlets),
            case.network.outlets["demand"],
        )
    else:
        rows, weights = next(case.expanded[sheet.name] for sheet in _LINKS if key in sheet.key_fields), None
    sites = pd.DataFrame({key: case.names[key], "size": np.bincount(rows[key], weights, len(case.names[key]))})
    is_shown = charts.top_n(sites, key, "size", _MOST_SITES)[key].astype(str) == sites[key]
    others = [] if is_shown.all() else [f"{(~is_shown).sum():,} other {key.replace('_', ' ')}s"]
    nodes = pd.CategoricalDtype(list(dict.fromkeys([*sites[key][is_shown], *others])))
    return sites[key].where(is_shown, nodes.categories[-1]).astype(nodes)


def _heights(nodes: pd.Series) -> dict[str, float]:
    names = nodes.cat.categories
    return {name: (place + 0.5) / len(names) for place, name in enumerate(names)}


def _tag(case: Case, key: str, column: int, name: str, height: float) -> dict[str, object]:
    own = theme.colours(case, key).get(name) if key == schema.SUPPLIER.field else None
    swatch = f'<span style="color:{own}">●</span> ' if own else ""
    box = {"bgcolor": "white", "bordercolor": theme.NEUTRAL, "borderpad": 3, "showarrow": False, "font": {"size": 12}}
    return {"x": column, "y": height, "text": f"{swatch}{label(shortened(name))}", **box}
