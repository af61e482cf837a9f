"""Take in an export. One that is refused changes nothing."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from engine.case.case import Case
from engine.problems import CaseError, FreshplanError, Problem
from engine.reading import FILE_TYPES, Source
from engine.reading.history.tables import LIMITS
from engine.wording import counted
from ui import files, widgets
from ui.samples import SAMPLES, Sample, sample_case
from ui.text import plain
from ui.workspace import Workspace

_DAIRY = next(sample for sample in SAMPLES if sample.file == "dairy.xlsx")


@dataclass(frozen=True)
class Export:
    """A kind of export. What `read` makes of it is kept with the case, under `name`."""

    name: str
    columns: str
    example: Path
    read: Callable[[Source], Any]
    sample: Sample = _DAIRY
    after_example: Callable[[Workspace], None] = lambda workspace: None


def uploader(workspace: Workspace, export: Export, is_first: bool) -> None:
    """Once there is an export, the way to another is folded away."""
    refusal = f"refused {export.name}"
    with st.container() if is_first else st.expander("Use another export", expanded=refusal in workspace.scratch):
        uploads = st.file_uploader(
            plain(f"{export.columns} A case with a sheet named {export.name.capitalize()} works too."),
            FILE_TYPES,
            accept_multiple_files=True,
            max_upload_size=LIMITS.upload_mb,
            key=f"upload-{export.name}-{workspace.uploads}",
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            tries_example = st.button("Try the example")
            widgets.download("Download the example", export.example.read_bytes, export.example.name)
            title = export.sample.title
            st.caption(f"The example is made up. It fits the {title} sample, which opens in place of any other sample.")
    sources = [(upload.name, upload.getvalue()) for upload in uploads or ()]
    if tries_example:
        if _is_another_sample(workspace.case, export.sample):
            workspace.open_case(sample_case(export.sample))
        export.after_example(workspace)
        sources = [(export.example.name, export.example.read_bytes())]
    if sources:
        try:
            with st.spinner("Reading"):
                workspace.keep(export.name, files.convert(partial(export.read, sources), files.is_large(sources)))
            workspace.scratch.pop(refusal, None)
        except FreshplanError as error:
            workspace.scratch[refusal] = problems_of(error)
        finally:
            workspace.uploads += 1
            files.forget(uploads or ())
        st.rerun()
    if refusal in workspace.scratch:
        with st.container(border=True, key="refusal"):
            widgets.section("That export was not used", "Nothing has changed. Correct the file and upload it again.")
            widgets.problems(workspace.scratch[refusal])
            st.button("Dismiss", on_click=workspace.scratch.pop, args=(refusal, None), type="tertiary")


def _is_another_sample(case: Case, wanted: Sample) -> bool:
    return any(case.names == sample_case(sample).names for sample in SAMPLES if sample is not wanted)


def problems_of(error: FreshplanError) -> tuple[Problem, ...]:
    return error.problems if isinstance(error, CaseError) else (Problem("error", str(error)),)


def messages(problems: tuple[Problem, ...]) -> None:
    widgets.problems([problem for problem in problems if problem.severity != "info"])
    if notes := [problem for problem in problems if problem.severity == "info"]:
        with st.expander(f"{counted(len(notes), 'note')} on how it was read", type="compact"):
            widgets.problems(notes)
