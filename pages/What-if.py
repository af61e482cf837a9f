"""What happens if a figure is wrong, a supplier is lost, or demand is not what was planned for."""

from functools import partial

import streamlit as st

from engine.reporting.comparison.workbook import comparison_workbook
from ui import ROOT, files, shell, text, widgets
from ui.what_if import decisions, dependence, runs, scenarios, stress

TABS = {
    "Scenarios": scenarios.tab,
    "Dependence": dependence.tab,
    "Your decisions": decisions.tab,
    "Stress test": stress.stress_tab,
}

workspace = shell.open_page("What if")
st.html(ROOT / "ui" / "what_if" / "style.css")
download = st.container(horizontal_alignment="right", key="comparison-download")
last = {"Buffers": stress.buffers_tab} if workspace.case.settings.is_uncertain else {"Caution": stress.caution_tab}
widgets.tabs("what-if", {title: partial(draw, workspace) for title, draw in (TABS | last).items()})

case = workspace.case
found = [run.answer(workspace) for run in (runs.SCENARIOS, runs.DEPENDENCE, runs.DECISIONS, runs.CAUTION)]
studies = [study for study in (*found, stress.current_test(workspace)) if study]
with download:
    widgets.download(
        "Download comparison",
        partial(files.convert, partial(comparison_workbook, case, *studies), files.is_large(case)),
        text.file_name(case.settings.name, "comparison"),
        help="One workbook with all that you have run on this page, and the case.",
        type="tertiary",
        disabled=not studies,
    )
