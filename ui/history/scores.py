"""From a delivery export to the On-time and Acceptance of Offers."""

import pandas as pd
import streamlit as st

from engine.case import schema
from engine.history.scores import ENOUGH_DELIVERIES, TRIPLES, Scores, added_scores, read_scores
from engine.problems import FreshplanError, Problem
from engine.reporting.history import scores_workbook
from engine.wording import percent
from ui import ROOT, shell, widgets
from ui.history import intake
from ui.workspace import Workspace

TAB = "Scores from deliveries"
EXPORT = intake.Export(
    "delivery history",
    "A delivery export with Supplier, Due, Received and, if you know them, Product, Quantity and Rejected.",
    ROOT / "sample_data" / "dairy_deliveries.csv",
    Scores,
    read_scores,
    added_scores,
)
_APPLIED = "applied scores"


def show(workspace: Workspace) -> None:
    scores = workspace.kept(EXPORT.name, Scores)
    if scores is None:
        widgets.section(
            "Upload your deliveries", "Freshplan works out how punctual each supplier is, and how much passes."
        )
    else:
        widgets.section(
            "Supplier scores",
            "The true rate lies in its range nine times in ten, so few deliveries give a wide one. A product has "
            f"its own score from {ENOUGH_DELIVERIES} deliveries on, and otherwise takes its supplier's.",
        )
    intake.uploader(workspace, EXPORT, is_first=scores is None)
    if scores is None:
        return
    unmatched: tuple[Problem, ...]
    try:
        fits, unmatched = True, scores.in_names_of(workspace.case)[1]
    except FreshplanError as error:
        fits, unmatched = False, (Problem("warning", str(error)),)
    intake.messages((*unmatched, *scores.problems))
    widgets.table(_listing(scores.table), {"On-time": "%.1f%%", "Acceptance": "%.1f%%"}, height="content")
    applied, offers = workspace.scratch.get(_APPLIED, (None, None))
    is_applied = applied is scores and offers.equals(workspace.case.tables[schema.OFFERS.name])
    with st.container(horizontal=True, gap="xsmall"):
        apply = st.button("Apply to Offers", type="primary", disabled=is_applied or not fits)
        widgets.download("Scores", lambda: scores_workbook(scores), "scores.xlsx")
    if is_applied:
        st.success("The case's Offers now have these scores.", icon=":material/check:")
        shell.link("Overview", "See the plan", icon=":material/arrow_forward:")
    if apply:
        try:
            workspace.replace_case(scores.apply(workspace.case))
        except FreshplanError as error:
            widgets.problems(intake.problems_of(error))
        else:
            workspace.scratch[_APPLIED] = (scores, workspace.case.tables[schema.OFFERS.name])
            st.rerun()


def _listing(table: pd.DataFrame) -> pd.DataFrame:
    listing = pd.DataFrame({"Supplier": table["supplier"], "Product": table["product"].fillna("All products")})
    counts = ({"Deliveries": table["deliveries"], "Late": table["late"]}, {"Inspected": table["inspected"]})
    for (low, likely, high), behind in zip(TRIPLES, counts, strict=True):
        if table[likely].notna().any():
            name = schema.OFFERS.headers[likely]
            ranges = table.dropna(subset=likely).apply(_range, axis="columns", args=(low, high))
            listing = listing.assign(**behind, **{name: 100 * table[likely], f"{name} range": ranges})
    return listing


def _range(row: pd.Series, low: str, high: str) -> str:
    return f"{percent(row[low])} to {percent(row[high])}"
