"""Widgets that show a value kept elsewhere, so that it survives tabs and page changes.

Streamlit's own `persist_state` is not enough: after a page that ends with `st.stop()`, a widget comes back in the
browser at its default, and then reports that as the user's choice. The same happens if a second redraw arrives while
the browser is still loading the widget's code, so a widget that changes the case also has its value as its default.
"""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

_REPEATING = 4.0
"""Seconds for which every redraw sends a widget its new value. A redraw that is followed at once by another may never
be shown, and the widget would then report its old value as the user's choice.
"""


class _Replaced(NamedTuple):
    former: Any
    until: float


@dataclass
class _Redraw:
    page: str
    before: set[str]
    """The keys of the widgets that the browser is known to have."""
    drawn: set[str] = field(default_factory=set)
    was_sent: bool = False


@contextmanager
def redrawing(page: str) -> Iterator[None]:
    """Wraps the frame of a page. A redraw that is cut short inside it may never have reached the browser."""
    last: _Redraw | None = st.session_state.get("redraw")
    redraw = _Redraw(page, last.drawn if last and last.was_sent and last.page == page else set())
    st.session_state.redraw = redraw
    yield
    redraw.was_sent = True


def is_appearing(key: str) -> bool:
    """Whether a widget that is about to be drawn was not on the screen."""
    redraw: _Redraw = st.session_state.redraw
    redraw.drawn.add(key)
    return key not in redraw.before


def bound(key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """The arguments of a slider or a field that shows `value`, and calls `apply` with what the user enters."""
    return _following(key, value, apply) | {"value": value}


def bound_choice(key: str, options: Iterable[Any], value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    """The same for a drop-down list or radio buttons."""
    options = list(options)
    return _following(key, value, apply) | {"options": options, "index": options.index(value)}


def remembered(memory: dict[str, Any], key: str, default: Any) -> dict[str, Any]:
    """The arguments of a widget of any kind that only chooses what to show, and whose value is kept in `memory`."""
    return _following(key, memory.get(key, default), lambda entered: memory.update({key: entered}))


def _following(key: str, value: Any, apply: Callable[[Any], None]) -> dict[str, Any]:
    replaced: dict[str, _Replaced] = st.session_state.setdefault("replaced", {})
    if key in st.session_state and st.session_state[key] != value:
        replaced[key] = _Replaced(st.session_state[key], time.monotonic() + _REPEATING)
    # Writing on every redraw would pull the widget out from under the user's hand.
    is_news = key in replaced and time.monotonic() < replaced[key].until
    if is_appearing(key) or key not in st.session_state or is_news:
        st.session_state[key] = value

    def changed() -> None:
        entered, context = st.session_state[key], get_script_run_ctx()
        # A page that polls sends every widget's value along, also while the browser has yet to show the new one.
        is_echo = key in replaced and entered == replaced[key].former and context and context.fragment_ids_this_run
        if entered != value and not is_echo:
            replaced.pop(key, None)
            apply(entered)

    return {"key": key, "on_change": changed}
