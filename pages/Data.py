"""The case: bring one in, see what was read, change it, and take it away."""

import streamlit as st

from ui import shell
from ui.data import editor, intake, network

workspace = shell.open_page("Data")

left, right = st.columns([3, 2], gap="large")
with left:
    intake.uploader(workspace)
with right:
    intake.starting_points()
intake.refusal(workspace)
intake.summary(workspace)

picture, tables, labels = st.tabs(["Network", "Tables", "Name and units"], key="data", on_change="rerun")
if picture.open:
    with picture:
        network.picture(workspace.case)
if tables.open:
    with tables:
        editor.tables(workspace)
if labels.open:
    with labels:
        editor.name_and_units(workspace)
