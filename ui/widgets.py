"""Small things that several pages show. Each takes plain text, and escapes it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.case.case import Case
from engine.problems import Problem
from ui import downloads
from ui.binding import remembered
from ui.text import period_labels, plain
from ui.workspace import current

_ALERTS = {"error": st.error, "warning": st.warning, "info": st.info}
_ICONS = {"error": ":material/error:", "warning": ":material/warning:", "info": ":material/info:"}
_MOST_ALERTS = 6
_FIT_A_PHONE = 3
"""Columns of a table."""
_KEY_NAMES = {key.field: key.name for key in schema.KEYS}

WHOLE, DECIMAL, PERCENT = "%,.0f", "%,.2f", "percent"
"""Formats for `table`."""


class Figure(NamedTuple):
    """A headline number, already worded, with a line beneath it."""

    label: str
    value: str
    note: str = ""
    help: str = ""


def figures(items: Iterable[Figure]) -> None:
    """A row of cards, which wraps on a narrow screen."""
    with st.container(horizontal=True):
        for item in items:
            st.metric(
                plain(item.label),
                plain(item.value),
                delta_description=plain(item.note) or None,
                help=plain(item.help) or None,
                border=True,
                height="stretch",
            )


def section(title: str, note: str = "", help: str = "") -> None:
    with st.container(gap=None):
        st.subheader(plain(title), anchor=False, help=plain(help) or None)
        if note:
            st.caption(plain(note))


def bullets(sentences: Iterable[str]) -> None:
    st.markdown("\n".join(f"- {plain(sentence)}" for sentence in sentences))


def tabs(key: str, contents: Mapping[str, Callable[[], None]]) -> None:
    """Only the open tab is worked out and drawn."""
    for tab, draw in zip(st.tabs(list(contents), key=key, on_change="rerun"), contents.values(), strict=True):
        if tab.open:
            with tab:
                draw()


def amount_format(values: pd.Series) -> str:
    """Whole numbers for a column of money or quantities, unless they are small enough for decimals to matter."""
    return WHOLE if values.abs().median() >= 100 else DECIMAL


def table(frame: pd.DataFrame, formats: Mapping[str, str] | None = None, **options: Any) -> None:
    """A table under the frame's own headers. Numbers not in `formats` get grouped thousands and two decimals."""
    numbers = {str(name): WHOLE for name in frame.select_dtypes("integer")}
    numbers |= {str(name): DECIMAL for name in frame.select_dtypes("float")} | dict(formats or {})
    columns = {name: st.column_config.NumberColumn(format=format) for name, format in numbers.items()}
    st.dataframe(frame, hide_index=True, column_config=pinned(frame) | columns, placeholder="", **options)


def pinned(frame: pd.DataFrame) -> dict[str, Any]:
    """The setting that keeps one column of names in view while the rest scroll: what is bought, or else the first."""
    names = [str(name) for name in frame.select_dtypes(exclude="number")]
    wanted = [name for name in ("Product", "Supplier") if name in names[:2]]
    leading = next((name for name in (*wanted, *map(str, frame.columns[:1])) if name in names), None)
    return {leading: st.column_config.Column(pinned=True)} if leading and len(frame.columns) > _FIT_A_PHONE else {}


def figure_column(label: str | None = None, **options: Any) -> Any:
    """A column of an editor for figures to be typed in. It holds text, for the reader, as a number column misreads."""
    return st.column_config.TextColumn(label, alignment="right", **options)


def dated(case: Case, frame: pd.DataFrame, *columns: str) -> pd.DataFrame:
    """The frame with the periods in these columns as they are shown. Anything else in them is left as it is."""
    labels = period_labels(case)
    return frame.assign(**{column: frame[column].map(lambda name: labels.get(name, name)) for column in columns})


def filters(
    case: Case, keys: Sequence[str], page: str, **sites: tuple[str, Sequence[str]]
) -> Callable[[pd.DataFrame], pd.DataFrame]:
    """A row of filters on these key fields. Returns what applies them to any frame, by the columns that it has.

    `sites` has the title and the names for a field that may hold any kind of site.
    """
    chosen: dict[str, list[str]] = {}
    options = {key: sites.get(key) or (_KEY_NAMES[key], case.names[key]) for key in keys}
    if options := {key: (title, names) for key, (title, names) in options.items() if len(names) > 1}:
        with st.container(horizontal=True):
            for key, (title, names) in options.items():
                entry = remembered(current().scratch, f"filter-{page}-{key}-{hash(tuple(names))}", [])
                shown = period_labels(case).__getitem__ if key == "period" else str
                chosen[key] = st.multiselect(title, names, format_func=shown, placeholder="All", **entry)

    def narrow(frame: pd.DataFrame) -> pd.DataFrame:
        for key, names in chosen.items():
            if names and key in frame:
                frame = frame[frame[key].isin(names)]
        return frame

    return narrow


def problems(found: Sequence[Problem]) -> None:
    """The first few as alerts, each with its place, and all of them in a table if there are more."""
    several_files = len({problem.place.file for problem in found} - {None}) > 1
    for problem in found[:_MOST_ALERTS]:
        place = str(problem.place)
        if several_files and problem.place.file not in (None, place):
            place = f"{problem.place.file}, {place}"
        text = f"**{plain(place)}**&ensp;{plain(problem.message)}" if place else plain(problem.message)
        _ALERTS[problem.severity](text, icon=_ICONS[problem.severity])
    if len(found) > _MOST_ALERTS:
        with st.expander(f"All {len(found):,} messages"):
            rows = [(p.severity.capitalize(), p.place.file, p.place.sheet, p.place.cell, p.message) for p in found]
            frame = pd.DataFrame(rows, columns=["Kind", "File", "Sheet", "Cell", "What is wrong, and what to do"])
            table(frame.dropna(axis="columns", how="all"), row_height=56)


def download(text: str, content: Callable[[], bytes], name: str, **options: Any) -> None:
    """A download that is made when it is clicked. `content` cannot see the session, so bind its inputs first."""
    downloads.protect()
    st.download_button(plain(text), content, name, on_click="ignore", icon=":material/download:", **options)
