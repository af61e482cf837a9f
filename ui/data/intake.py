"""The ways in: an upload, a sample, the template or an empty case. A refused upload changes nothing."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import PurePath

import streamlit as st

from engine.case import schema
from engine.case.spelling import quoted
from engine.problems import FreshplanError
from engine.reading import FILE_TYPES, Choices
from engine.reading.history.exports import SALES, kind_of_export
from engine.reading.sources import File
from engine.reporting.marked import marked_workbook
from engine.reporting.template import template
from engine.wording import counted, listed
from ui import detour, edits, files, no_plan, shell, widgets
from ui.data import correcting, editor, understanding, uploads
from ui.history import demand, scores
from ui.history import intake as history
from ui.samples import SAMPLES, Sample, blank_case, sample_case
from ui.text import file_name
from ui.workspace import Workspace, current


def uploader(workspace: Workspace) -> None:
    widgets.section("Upload your case")
    chosen = st.file_uploader(
        "A workbook, a zip, or several CSV files chosen together. A downloaded plan or a sales export works too.",
        help=f"The file types are {listed(FILE_TYPES)}.",
        accept_multiple_files=True,
        key=f"upload-{workspace.uploads}",
    )
    if chosen:
        sources = [(file.name, file.getvalue()) for file in chosen]
        files.forget(chosen)
        with st.spinner("Reading and checking"):
            uploads.take(workspace, sources, Choices())
            refused = uploads.refused(workspace)
            if refused and refused.sources is sources:
                _take_as_history(workspace, sources)
        st.rerun()


def _take_as_history(workspace: Workspace, sources: Sequence[File]) -> None:
    """What is no case may be an export of sales or deliveries, which belongs on the History page."""
    with suppress(FreshplanError):
        if sheet := files.convert(partial(kind_of_export, sources), files.is_large(sources)):
            page = demand if sheet.name == SALES.name else scores
            uploads.dismiss(workspace)
            history.take(workspace, page.EXPORT, sources)
            st.session_state["history tabs"] = page.TAB
            st.switch_page(shell.PAGES["History"])


def refusal(workspace: Workspace) -> None:
    refused = uploads.refused(workspace)
    if refused is None:
        return
    names = [name for name, _ in refused.sources]
    with st.container(border=True, key="refusal"):
        widgets.section(
            f"{names[0] if len(names) == 1 else 'Your upload'} has errors, and was not used",
            "Your case and plan are as they were. Correct the file and upload it again.",
        )
        with st.container(horizontal=True):
            understanding.offer_to_add_up(workspace, refused)
            mark = partial(marked_workbook, refused.sources, refused.problems)
            content = partial(files.convert, mark, files.is_large(refused.sources))
            name = file_name(PurePath(names[0]).stem, "marked")
            widgets.download("Download with the cells marked", content, name)
            st.button("Dismiss", on_click=uploads.dismiss, args=(workspace,), type="tertiary")
        widgets.problems(refused.problems)
        understanding.meanings(workspace, refused)
        if refused.sheets:
            with st.expander("How its sheets and columns were read", type="compact"):
                understanding.sheets_table(refused)


def question(workspace: Workspace) -> None:
    upload = uploads.undecided(workspace)
    if upload is None or upload.case is None:
        return
    other = None if correcting.is_of_open_case(workspace, upload.case) else correcting.namesake(workspace, upload.case)
    effect = "Updating replaces its tables with those of the file."
    if other is None:
        changed = edits.differences(workspace.case, uploads.as_correction(workspace, upload)) or ["tables"]
        effect = f"Updating replaces its {listed(changed)}, with any changes that you made to them here."
        first, now = (case.calendar.starts for case in (upload.case, workspace.case))
        if first and now and first[0] < now[0]:
            effect += (
                f" The file starts on {upload.case.calendar.short_label(0)}, and your case has moved on since, so that "
                "would bring back the old dates and stock. To change only terms, correct the file from Download case."
            )
    with st.container(border=True, key="question"):
        widgets.section(
            f"Is this a corrected copy of {quoted(other.name if other else workspace.case.settings.name)}?",
            f"{effect} Its history and earlier plans stay, and Undo takes the update back.",
        )
        with st.container(horizontal=True):
            update = partial(uploads.correct, workspace, upload, other.link if other else None)
            st.button("Update that case", on_click=update, type="primary")
            st.button("Open as a separate case", on_click=uploads.open_apart, args=(workspace, upload))
            st.button("Cancel", on_click=uploads.dismiss, args=(workspace,), type="tertiary")


def _open_sample(sample: Sample) -> None:
    current().open_case(sample_case(sample))


def _start_blank() -> None:
    current().open_case(blank_case())
    st.session_state["data"] = "Tables"


def starting_points() -> None:
    widgets.section("Or start here")
    with st.container(horizontal=True, gap="xsmall"):
        widgets.download("Template", template, "freshplan-template.xlsx", help="An empty workbook to fill in.")
        with st.popover("Samples", icon=":material/folder_open:", key=f"samples-{current().edition}"):
            for sample in SAMPLES:
                with st.container(gap="xxsmall", key=f"sample-{sample.path.stem}"):
                    st.markdown(f"**{sample.title}**  \n{sample.about}")
                    with st.container(horizontal=True, gap="xsmall"):
                        st.button("Open", f"open-{sample.file}", on_click=_open_sample, args=(sample,))
                        widgets.download("Download", sample.path.read_bytes, sample.file, key=f"get-{sample.file}")
        st.button(
            "New case",
            on_click=_start_blank,
            icon=":material/add:",
            help="Three tables to type over: Products, Offers and Demand.",
        )
    if not current().keeper.is_on:
        st.caption("A sample or a new case replaces the one that is open. Undo brings it back, until you reload.")
    shell.link("History", "Have only an export of your sales? Start from that", icon=":material/history:")


def summary(workspace: Workspace) -> None:
    case = workspace.case
    sizes = [counted(len(case.names[key.field]), key.name.lower()) for key in schema.KEYS if case.names[key.field]]
    with st.container(horizontal=True, vertical_alignment="center", key="case-summary"):
        widgets.section(case.settings.name or "Your case", f"{listed(sizes)}.")
        if workspace.result.plan:
            shell.link("Overview", "See the plan", icon=":material/arrow_forward:")
        widgets.download("Download case", editor.workbook_with_edits(workspace), file_name(case.settings.name, "case"))
    upload = uploads.opened(workspace)
    found = [*(upload.problems if upload else ()), *detour.data_warnings(workspace), *case.network.warnings]
    widgets.problems([problem for problem in found if problem.severity != "info"])
    understanding.offer_to_fill_gaps(workspace)
    if notes := [problem for problem in found if problem.severity == "info"]:
        with st.expander(f"{counted(len(notes), 'note')} on how it was read", type="compact"):
            widgets.problems(notes)
    if workspace.result.plan is None and not workspace.is_answering:
        no_plan.explain(workspace)
