"""The flow diagram, with a column for each tier that the network has.

Goods flow only from left to right. Those that go sideways or back leave as transfers, and come in again as such.
"""

import textwrap
from collections import defaultdict
from typing import Any, NamedTuple

import pandas as pd
import plotly.graph_objects as go

from engine.case.case import Case
from engine.case.network.sites import CENTRE
from engine.views.frames import SITE_TYPES
from engine.wording import number
from ui import charts, theme
from ui.plan.chart_data import ENDS, SINKS
from ui.plan.plots import faded
from ui.text import label, shortened

MOST_SITES = 8
"""In one tier. The rest are merged."""

_HEADINGS = dict(zip(SITE_TYPES, ("Suppliers", "Processing", "Centres", "Outlets"), strict=True))
_TRANSFERS = {"transfer_in": "Transfers in", "transfer_out": "Transfers out"}
_PLACED = ("on_order", "standing")
_LAST_GAP = 1.17
"""Between the last two columns, where labels face each other, as a multiple of the others."""
_COLOURS = {end: theme.NEUTRAL for end in ENDS if end != "sold"} | dict.fromkeys(_TRANSFERS, theme.INK)
_COLOURS |= dict.fromkeys(("rejected", "spoiled", "expired"), theme.HIGHLIGHT)
_TOP, _BOTTOM = 30, 16
_LINE, _LETTERS = 14, 14
"""A label's line, in pixels and in letters. That many fit between two columns on a tablet."""


class _Node(NamedTuple):
    column: int
    kind: str
    name: str


_Flows = dict[tuple[_Node, _Node], float]


def sankey(case: Case, links: pd.DataFrame, unit: str) -> go.Figure:
    """A diagram of `flow_links`."""
    flows = _in_columns(_merged(links))
    nodes = _in_order(case, flows)
    last = nodes[-1].column
    xs = [*(0.005 + 0.99 * column / (last - 1 + _LAST_GAP) for column in range(last)), 0.995]
    headings = {node.column: _HEADINGS[node.kind] for node in nodes if node.kind in _HEADINGS}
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
        "x": [xs[node.column] for node in nodes],
        "y": _middles(sizes, flows, pad / height),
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
        annotations=[_heading(text, xs[column]) for column, text in headings.items()],
        margin={"t": _TOP, "b": _BOTTOM, "l": 8},
    )


def _lines(name: str) -> list[str]:
    first, *rest = textwrap.wrap(name, _LETTERS, break_on_hyphens=False)
    return [first, shortened(" ".join(rest), _LETTERS)] if rest else [first]


def _heading(text: str, x: float) -> dict[str, Any]:
    place = {"xref": "paper", "x": x, "xanchor": "left", "xshift": -8, "yref": "paper", "y": 1.02, "yanchor": "bottom"}
    return place | {"text": text, "showarrow": False, "font": {"color": theme.MUTED}}


def _merged(links: pd.DataFrame) -> pd.DataFrame:
    """The links, with the smaller sites of a crowded tier as one."""
    names: dict[tuple[str, str], str] = {}
    for kind in SITE_TYPES:
        sizes = links[links["source_type"] == kind].groupby("source")["quantity"].sum()
        if len(sizes) > MOST_SITES + 1:
            rest = sizes.index.difference(sizes.nlargest(MOST_SITES).index)
            names |= {(kind, name): f"{len(rest):,} others" for name in rest}
    ends = {
        end: [names.get(site, site[1]) for site in zip(links[f"{end}_type"], links[end], strict=True)]
        for end in ("source", "target")
    }
    return links.assign(**ends)


def _in_columns(links: pd.DataFrame) -> _Flows:
    """A centre that other centres feed has a column after theirs. Stock joins just before its site, and
    orders that were placed earlier start beside the suppliers.
    """
    between = links[(links["source_type"] == CENTRE) & (links["target_type"] == CENTRE)]
    sent, got = (between.groupby(end)["quantity"].sum() for end in ("source", "target"))
    kinds = list(SITE_TYPES)

    def tier(kind: str, name: str) -> tuple[int, bool]:
        return kinds.index(kind), kind == CENTRE and got.get(name, 0) > sent.get(name, 0)

    rows = list(links.itertuples(index=False))
    tiers = sorted({(0, False), *(tier(*end) for row in rows for end in (row[:2], row[2:4]) if end[0] in kinds)})
    flows: _Flows = defaultdict(float)
    for source_kind, source, target_kind, target, quantity in rows:
        right = tiers.index(tier(target_kind, target)) if target_kind in kinds else len(tiers)
        left = (
            tiers.index(tier(source_kind, source))
            if source_kind in kinds
            else 0
            if source_kind in _PLACED
            else right - 1
        )
        start = _Node(left, source_kind, source)
        end = _Node(left + 1 if target_kind == "rejected" else right, target_kind, target)
        if left < right:
            flows[start, end] += quantity
        else:
            coming, going = _TRANSFERS.items()
            flows[start, _Node(left + 1, *going)] += quantity
            flows[_Node(right - 1, *coming), end] += quantity
    return flows


def _passing(flows: _Flows) -> _Flows:
    """The links that skip a tier on their way to a site."""
    return {(a, b): q for (a, b), q in flows.items() if b.kind in SITE_TYPES and b.column > a.column + 1}


def _in_order(case: Case, flows: _Flows) -> list[_Node]:
    """By column, then from the top. A site stands level with what feeds it, so that few links cross, and one that
    skips a tier stands low, where there is room to pass.
    """
    kinds, placed, passing = list(SITE_TYPES | SINKS | ENDS | _TRANSFERS), list[_Node](), _passing(flows)

    def rank(node: _Node) -> tuple[int, bool, bool, float, int]:
        names = case.names.get(node.kind, ())
        feeds = {placed.index(a): q for (a, b), q in flows.items() if b == node and a.kind in SITE_TYPES}
        level = sum(at * q for at, q in feeds.items()) / sum(feeds.values()) if feeds and node.column > 1 else 0.0
        is_named, skips = node.name in names, any(source == node for source, _ in passing)
        return kinds.index(node.kind), skips, not is_named, level, names.index(node.name) if is_named else 0

    for column in range(max(end.column for _, end in flows) + 1):
        placed += sorted(dict.fromkeys(node for ends in flows for node in ends if node.column == column), key=rank)
    return placed


def _middles(sizes: dict[_Node, float], flows: _Flows, pad: float) -> list[float]:
    """The middle of each node as a share of the height, with each column spread from top to bottom."""
    columns, passing = defaultdict(list), _passing(flows)
    for node, size in sizes.items():
        columns[node.column].append(size)
    room = {at: [sum(q for (a, b), q in passing.items() if a.column < at < b.column)] for at in columns}
    stacks = [(own, [*own, *filter(None, room[at])]) for at, own in columns.items()]
    scale = min((1 - pad * (len(stack) - 1)) / sum(stack) for _, stack in stacks)
    middles = []
    for own, stack in stacks:
        spare = 1 - scale * sum(stack)
        gap, top = (spare / (len(stack) - 1), 0.0) if len(stack) > 1 else (0.0, spare / 2)
        for size in own:
            middles.append(max(top + scale * size / 2, 0.001))  # Plotly takes 0 for no position at all.
            top += scale * size + gap
    return middles


def _colour(case: Case, node: _Node) -> str:
    if node.kind == "supplier":
        return theme.colours(case, node.kind).get(node.name, theme.NEUTRAL)
    return _COLOURS.get(node.kind, theme.ACCENT)


def _link_colour(source: _Node, target: _Node, colours: dict[_Node, str]) -> str:
    if source.kind in _TRANSFERS or target.kind in _TRANSFERS:
        return faded(theme.INK, 0.3)
    if target.kind in _COLOURS:
        return faded(colours[target], 0.55)
    return faded(colours[source], 0.16 if colours[source] == theme.ACCENT else 0.4)
