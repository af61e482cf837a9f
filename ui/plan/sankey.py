"""The flow diagram, with a column for each tier of the network."""

import textwrap
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from engine.case.case import Case
from engine.views.frames import SITE_TYPES
from engine.wording import number
from ui import charts, theme
from ui.plan.chart_data import ENDS, SINKS
from ui.plan.plots import faded
from ui.text import label, shortened

MOST_SITES = 8
"""In one tier. The rest are merged."""

_HEADINGS = ("Suppliers", "Processing", "Centres", "Outlets")
_COLUMNS = {kind: at for at, kind in enumerate(SITE_TYPES)} | dict.fromkeys(SINKS, 4) | {"rejected": 2}
_X = (0.005, 0.26, 0.5, 0.72, 0.995)
_COLOURS = {end: theme.NEUTRAL for end in ENDS if end != "sold"}
_COLOURS |= dict.fromkeys(("rejected", "spoiled", "expired"), theme.HIGHLIGHT)
_TOP, _BOTTOM = 30, 16
_LINE, _LETTERS = 14, 14
"""A label's line, in pixels and in letters. That many fit between two columns on a tablet."""


class _Node(NamedTuple):
    column: int
    kind: str
    name: str


_Flows = dict[tuple[_Node, _Node], float]


def sankey(case: Case, links: pd.DataFrame) -> go.Figure:
    """A diagram of `flow_links`."""
    flows, unit = _merged(links), case.settings.unit
    nodes = _in_order(case, flows)
    sizes = {node: max(sum(q for ends, q in flows.items() if ends[side] == node) for side in (0, 1)) for node in nodes}
    colours = {node: _colour(case, node) for node in nodes}
    pairs = sorted(flows, key=lambda ends: [nodes.index(end) for end in ends])
    names = [_lines(node.name) for node in nodes]
    pad = _LINE * max(map(len, names))
    height = 300 + 7 * pad
    common = {"sort": "input", "hovertemplate": "%{customdata}<extra></extra>"}
    node = {
        "label": ["<br>".join(map(label, lines)) for lines in names],
        "color": list(colours.values()),
        "x": [_X[node.column] for node in nodes],
        "y": _middles(sizes, pad / height),
        "pad": pad,
        "thickness": 12,
        "line": {"width": 0},
        "customdata": [label(f"{node.name}: {number(sizes[node])} {unit}") for node in nodes],
    }
    link = {
        "source": [nodes.index(source) for source, _ in pairs],
        "target": [nodes.index(target) for _, target in pairs],
        "value": [flows[ends] for ends in pairs],
        "color": [_link_colour(*ends, colours) for ends in pairs],
        "customdata": [label(f"{a.name} → {b.name}: {number(flows[a, b])} {unit}") for a, b in pairs],
    }
    return charts.figure(
        [go.Sankey(node=node | common, link=link | common, arrangement="fixed", textfont={"size": 12})],
        height=height + _TOP + _BOTTOM,
        annotations=[_heading(text, x) for text, x in zip(_HEADINGS, _X, strict=False)],
        margin={"t": _TOP, "b": _BOTTOM, "l": 8},
    )


def _lines(name: str) -> list[str]:
    first, *rest = textwrap.wrap(name, _LETTERS, break_on_hyphens=False)
    return [first, shortened(" ".join(rest), _LETTERS)] if rest else [first]


def _heading(text: str, x: float) -> dict[str, Any]:
    place = {"xref": "paper", "x": x, "xanchor": "left", "xshift": -8, "yref": "paper", "y": 1.02, "yanchor": "bottom"}
    return place | {"text": text, "showarrow": False, "font": {"color": theme.MUTED}}


def _merged(links: pd.DataFrame) -> _Flows:
    """The links between nodes, with the smaller sites of a crowded tier as one. Stock joins just before its site."""
    names: dict[tuple[str, str], str] = {}
    for kind in SITE_TYPES:
        sizes = links[links["source_type"] == kind].groupby("source")["quantity"].sum()
        if len(sizes) > MOST_SITES + 1:
            rest = sizes.index.difference(sizes.nlargest(MOST_SITES).index)
            names |= {(kind, name): f"{len(rest):,} others" for name in rest}
    flows: _Flows = defaultdict(float)
    for source_kind, source, target_kind, target, quantity in links.itertuples(index=False):
        end = _Node(_COLUMNS[target_kind], target_kind, names.get((target_kind, target), target))
        start = _Node(_COLUMNS.get(source_kind, end.column - 1), source_kind, names.get((source_kind, source), source))
        flows[start, end] += quantity
    return flows


def _in_order(case: Case, flows: _Flows) -> list[_Node]:
    """By column, then from the top. A site stands level with what feeds it, so that few links cross."""
    kinds, placed = list(_COLUMNS | ENDS), list[_Node]()

    def rank(node: _Node) -> tuple[int, bool, float, int]:
        names = case.names.get(node.kind, ())
        feeds = {placed.index(a): q for (a, b), q in flows.items() if b == node and a.kind in SITE_TYPES}
        level = sum(at * q for at, q in feeds.items()) / sum(feeds.values()) if feeds and node.column > 1 else 0.0
        is_named = node.name in names
        return kinds.index(node.kind), not is_named, level, names.index(node.name) if is_named else 0

    for column in range(len(_X)):
        placed += sorted(dict.fromkeys(node for ends in flows for node in ends if node.column == column), key=rank)
    return placed


def _middles(sizes: dict[_Node, float], pad: float) -> list[float]:
    """The middle of each node as a share of the height, with each column spread from top to bottom."""
    columns = [[size for node, size in sizes.items() if node.column == column] for column in range(len(_X))]
    scale = min((1 - pad * (len(column) - 1)) / sum(column) for column in columns if column)
    middles = []
    for column in filter(None, columns):
        spare = 1 - scale * sum(column)
        gap, top = (spare / (len(column) - 1), 0.0) if len(column) > 1 else (0.0, spare / 2)
        for size in column:
            middles.append(max(top + scale * size / 2, 0.001))  # Plotly takes 0 for no position at all.
            top += scale * size + gap
    return middles


def _colour(case: Case, node: _Node) -> str:
    if node.kind == "supplier":
        return theme.colours(case, node.kind).get(node.name, theme.NEUTRAL)
    return _COLOURS.get(node.kind, theme.ACCENT)


def _link_colour(source: _Node, target: _Node, colours: dict[_Node, str]) -> str:
    if target.kind in _COLOURS:
        return faded(colours[target], 0.55)
    return faded(colours[source], 0.16 if colours[source] == theme.ACCENT else 0.4)
