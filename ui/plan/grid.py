"""A timetable: a coloured cell for each row and period.

It is an HTML table and not a chart, so that the names stay beside their rows on a phone, and it is drawn at once.
"""

from collections.abc import Mapping, Sequence
from html import escape

import pandas as pd
import streamlit as st

from engine.case.case import Case
from ui import theme
from ui.text import period_labels

_DARK = 150
"""Of 255. A colour that is less bright takes white text."""


def show(case: Case, cells: pd.DataFrame, periods: Sequence[str], colours: Mapping[str, str], key: str) -> None:
    """Each of the `cells` has a `row`, a `period`, the `kind` that gives it its colour, a short `text` and a `hover`.

    They are all plain text. Rows are drawn in the order they come.
    """
    rows: dict[str, dict[str, str]] = {}
    fields = (cells[field].astype(str).tolist() for field in ("row", "period", "kind", "text", "hover"))
    for row, period, kind, text, hover in zip(*fields, strict=True):
        look = f'style="{_style(colours[kind])}" title="{escape(hover)}"'
        rows.setdefault(row, {})[period] = f"<td {look}>{escape(text)}</td>"
    kinds, labels = set(cells["kind"]), period_labels(case)
    key_line = "".join(
        f'<span><i style="{_style(colours[kind])}"></i>{escape(kind)}</span>' for kind in colours if kind in kinds
    )
    head = "".join(f'<th scope="col">{escape(_unbroken(labels[period]))}</th>' for period in periods)
    body = "".join(
        f'<tr><th scope="row">{escape(row)}</th>{"".join(own.get(period, "<td></td>") for period in periods)}</tr>'
        for row, own in rows.items()
    )
    table = f"<table><tr><th>{'' if case.calendar.starts else 'Period'}</th>{head}</tr>{body}</table>"
    st.container(key=key).html(f'<div class="timetable"><p>{key_line}</p><div tabindex="0">{table}</div></div>')


def _unbroken(day: str) -> str:
    """'Mon 11 Jan' may wrap after its weekday only."""
    return "\u00a0".join(day.rsplit(" ", 1))


def _style(colour: str) -> str:
    red, green, blue = bytes.fromhex(colour.lstrip("#"))
    return f"background:{colour};color:{'white' if 0.3 * red + 0.59 * green + 0.11 * blue < _DARK else theme.INK}"
