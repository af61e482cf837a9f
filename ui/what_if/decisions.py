"""The Decisions tab: require or forbid a supplier, and see what that costs."""

import streamlit as st

from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.decisions import Decision, cost_of_decisions, deciding, decisions_of, with_decisions
from engine.case import schema
from engine.case.case import Case
from engine.reporting.comparison import tables
from engine.views.listings import word
from ui import widgets
from ui.what_if import forms, results, runs
from ui.workspace import Workspace

_SHEET = schema.DECISIONS
_MEANING = (
    "Every plan on every page follows your decisions, and every workbook saves them. "
    "'Require' shuts the other suppliers out, but does not force an order. Open and standing orders still come."
)


def tab(workspace: Workspace) -> None:
    case = workspace.case
    decisions = decisions_of(case)
    if decisions:
        runs.DECISIONS.button(workspace, "Show what they cost", cost_of_decisions, decided=runs.on_screen(workspace))
    comparison = runs.DECISIONS.show_state(workspace)

    def without(at: int) -> Case:
        return with_decisions(case, decisions[:at] + decisions[at + 1 :])

    with st.expander(f"Your decisions ({len(decisions):,})", expanded=not comparison, icon=":material/edit:"):
        forms.listing(workspace, [(str(one), "") for one in decisions], without, "decision")
        _form(workspace)
    if comparison:
        runs.note_if_bettered(comparison.results[1], runs.on_screen(workspace))
        _results(comparison)


def _form(workspace: Workspace) -> None:
    case, suppliers = workspace.case, workspace.case.names["supplier"]
    widgets.section("Add a decision", _MEANING)
    with st.container(horizontal=True):
        decision = st.selectbox("Decision", _SHEET.columns[0].choices, format_func=str.capitalize, filter_mode=None)
        where = {"supplier": st.selectbox("Supplier", suppliers, key=f"decide-{hash(suppliers)}")}
        where |= forms.narrowing(case, _SHEET, _SHEET.keys[1:], "decide")
    forms.change_button(workspace, "Add decision", lambda: deciding(case, Decision(decision, where)))


def _results(comparison: Comparison) -> None:
    currency, decided = comparison.case.settings.currency, comparison.results[1]
    results.warn_of_unmet_demand(comparison)
    if difference := comparison.difference(decided):
        share = tables.WITHIN_GAP if difference.within_gap else word(difference.cost_share, "share change")
        cards = [
            widgets.Figure("Cost against a free choice", word(difference.cost, "money change", currency), share),
            widgets.Figure(
                "Supplier performance",
                word(difference.performance, "points"),
                f"From {word(comparison.baseline.performance_share, 'small share')} "
                f"to {word(decided.performance_share, 'small share')}",
            ),
        ]
        if difference.lowest_cost is not None:
            lowest = word(difference.lowest_cost, "money change", currency)
            cards.append(widgets.Figure("Lowest possible cost", lowest, "The cheapest plan, with and without them"))
        widgets.figures(cards)
    results.side_by_side(comparison, "decisions")
    results.reasons(comparison)
    results.moves(comparison)
    results.like_with_like(comparison)
