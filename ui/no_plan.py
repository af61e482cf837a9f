"""What a page shows when there is no plan: why, and the ways forward."""

from dataclasses import replace
from functools import partial

import streamlit as st

from engine.analysis.diagnosis import Diagnosis, allow_shortages, apply_changes
from engine.live.tasks import within_time_limit
from engine.problems import CaseError
from engine.views.frames import with_short_dates
from engine.views.proof import STATUS_LABELS, status_sentence
from engine.wording import counted
from ui import controls, detour, status, widgets
from ui.text import capitalised
from ui.workspace import Workspace

_SHORTAGES = "allow shortages"


def explain(workspace: Workspace) -> None:
    result = workspace.result
    if result.status == "no_plan" and workspace.is_answering:
        st.info("Looking for a first plan. It will appear here.", icon=":material/hourglass_top:")
        return
    if result.status == "no_plan" and workspace.live.halted:
        st.info("The search ended before it found a plan. Choose **Search on** to continue.", icon=":material/info:")
        return
    widgets.section(STATUS_LABELS[result.status], status_sentence(result))
    found = [problem for problem in result.problems if problem not in result.case.warnings]
    reasons = (problem for problem in found if problem.severity != "info")
    widgets.problems([replace(one, message=with_short_dates(result.case, one.message)) for one in reasons])
    if any(problem.code == "caution" for problem in found):
        st.button("Plan without Caution", on_click=partial(controls.change, caution=0.0))
    if workspace.diagnosis:
        _ways_forward(workspace, workspace.diagnosis)
    elif result.status != "no_plan" and result.method == "budget":
        st.button("Drop the budget", on_click=partial(controls.change, method="fgp"), type="primary")
    elif result.status != "no_plan":
        st.button("Use levels that work", on_click=controls.clear_levels, type="primary")


def _ways_forward(workspace: Workspace, diagnosis: Diagnosis) -> None:
    fix, shortages = st.columns([3, 2], gap="large")
    with fix:
        widgets.section("The smallest change that gives a plan")
        remedies = (p.message.removeprefix("To get a plan: ") for p in diagnosis.problems if p.severity == "info")
        widgets.bullets(capitalised(with_short_dates(workspace.case, remedy)) for remedy in remedies)
        if diagnosis.changes:
            with st.expander(f"{counted(len(diagnosis.changes), 'change')} in detail"):
                widgets.table(diagnosis.table())
            if st.button("Make these changes", type="primary"):
                _make_changes(workspace, diagnosis)
        else:
            st.caption("It is being worked out." if workspace.is_answering else "None was found.")
    with shortages:
        widgets.section("Or live with the limits", "Supply as much as they allow, and see where you would fall short.")
        _offer_shortages(workspace)


def _make_changes(workspace: Workspace, diagnosis: Diagnosis) -> None:
    try:
        changed = apply_changes(workspace.case, diagnosis.changes)
    except CaseError as error:
        widgets.problems(error.problems)
    else:
        changes = counted(len(diagnosis.changes), "change")
        detour.take(workspace, changed, f"This is your case with {changes} that Freshplan suggested.")
        st.rerun()


def _offer_shortages(workspace: Workspace) -> None:
    job = workspace.jobs.get(_SHORTAGES)
    if job and job.is_over and job.value and not job.error:
        del workspace.jobs[_SHORTAGES]
        detour.take(workspace, job.value, job.value.warnings[0].message if job.value.warnings else "")
        st.rerun()
    if (job is None or job.is_over) and st.button("Show the best plan with shortages"):
        workspace.start(_SHORTAGES, partial(within_time_limit, allow_shortages, workspace.case))
        st.rerun()
    if job:
        status.watch(job, "Finding the least shortage")
