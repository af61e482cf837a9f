"""The case: bring one in, see what was read, change it, and take it away."""

import streamlit as st

from ui import shell, widgets
from ui.data import editor, intake, network, renaming, understanding, uploads

workspace = shell.open_page("Data", shows_edits=st.session_state.get("data") == "Tables")

left, right = st.columns([3, 2], gap="large")
with left:
    intake.uploader(workspace)
with right:
    intake.starting_points()
intake.refusal(workspace)
intake.question(workspace)
intake.summary(workspace)


def names_and_units() -> None:
    editor.name_and_units(workspace)
    renaming.form(workspace)


widgets.tabs(
    "data",
    {
        "Network": lambda: network.picture(workspace.case),
        uploads.UNDERSTOOD: lambda: understanding.show(workspace),
        "Tables": lambda: editor.tables(workspace),
        "Name and units": names_and_units,
    },
)
