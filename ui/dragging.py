"""Whether a slider is being held. Streamlit reports a slider only on its release, so the browser has to say."""

import streamlit as st

from ui import ROOT

_KEY = "dragging"


def watch() -> None:
    """Draws nothing. While it is on the page, `is_held` is kept up to date."""
    script = (ROOT / "ui" / "dragging.js").read_text()
    st.components.v2.component("dragging", js=script)(key=_KEY, on_held_change=lambda: None)


def is_held() -> bool:
    return bool(st.session_state.get(_KEY, {}).get("held"))
