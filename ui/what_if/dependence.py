"""The Dependence tab: the cost of each loss, and the tornado."""

import streamlit as st

from engine.analysis.what_if.comparison import Comparison
from engine.analysis.what_if.dependence import Dependence, dependence
from engine.analysis.what_if.variants import ScenarioResult
from engine.reporting.comparison import tables
from engine.wording import money, some
from ui import charts, widgets
from ui.binding import remembered
from ui.text import plain
from ui.what_if import plots, results, runs
from ui.workspace import Workspace

_OWN_HELP = (
    "Cheapest plans give the clearest ranking. With your own weights, losing a good but dear supplier "
    "can lower the cost, and the harm shows in performance instead."
)
_MOST_NAMED = 5


def tab(workspace: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        own = workspace.scratch.get("own-method")
        method = workspace.case.settings.method if own else "cheapest"
        baseline = runs.on_screen(workspace, method)
        runs.DEPENDENCE.button(workspace, "Find what the plan depends on", dependence, method=method, baseline=baseline)
        text = "Use my method and weights, not the cheapest plans"
        st.toggle(text, help=_OWN_HELP, **remembered(workspace.scratch, "own-method", False))
    if study := runs.DEPENDENCE.show_state(workspace):
        runs.note_if_bettered(study.losses.baseline, baseline)
        _results(study)
    else:
        sites = "each processing point" if workspace.case.network.has_four_stages else "any point or centre"
        st.caption(
            f"Plans again without each supplier and {sites}, and with prices, demand, "
            "freight, holding, spoilage and exchange rates 10% lower and higher."
        )


def _results(study: Dependence) -> None:
    losses = study.losses
    if losses.baseline.plan is None:
        widgets.problems(losses.baseline.problems)
        return
    widgets.section("The cost of losing a supplier or site", " ".join(study.loss_notes[:2]))
    results.warn_of_unmet_demand(losses)
    if headline := _headline(study):
        st.markdown(plain(headline))
    charts.show(plots.losses(losses), "losses")
    results.side_by_side(losses, "losses-table")
    results.reasons(losses)
    if study.factors:
        swings = tables.tornado(study)
        widgets.section("The cost of a 10% swing", " ".join(study.swing_notes))
        results.warn_of_unmet_demand(study.swings)
        charts.show(plots.tornado(study), "tornado")
        results.notes(f"≈ {note}" for note in tables.marks_explained(swings))
        results.reasons(study.swings, with_baseline=False)
    results.moves(losses)
    if losses.basis[1:]:
        results.like_with_like(losses)


def _is_vital(losses: Comparison, result: ScenarioResult) -> bool:
    return result.status == "infeasible" or losses.falls_short(result)


def _headline(study: Dependence) -> str:
    losses = study.losses
    vital = [result.name.removeprefix("Without ") for result in losses.results if _is_vital(losses, result)]
    sentences = [f"{some(vital, _MOST_NAMED)} cannot be spared: some demand would go unmet."] if vital else []
    dearest = next((result for result in losses.results[1:] if result.plan and not _is_vital(losses, result)), None)
    if dearest and (difference := losses.difference(dearest)) and difference.cost > difference.margin:
        amount = money(difference.cost, losses.case.settings.currency)
        name = dearest.name.removeprefix("Without ")
        is_partial = any(result.status == "no_plan" for result in losses.results)
        lead = "Of those solved, losing" if is_partial else "Of the rest, losing" if vital else "Losing"
        sentences.append(f"{lead} {name} costs most: {amount} more.")
    return " ".join(sentences)
