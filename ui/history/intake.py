"""Take in an export, show how it was read, and let the user say which column is which.

It adds to the history that is kept with the case. One that is refused changes nothing.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import Any

import streamlit as st

from engine.history.sales import Sales
from engine.problems import CaseError, FreshplanError, Problem
from engine.reading import FILE_TYPES, Source
from engine.reading.history.tables import Reading, tried
from engine.reading.sources import File
from engine.wording import counted, some
from ui import files, widgets
from ui.samples import SAMPLES, Sample, sample_case
from ui.text import plain
from ui.workspace import Workspace

_DAIRY = next(sample for sample in SAMPLES if sample.file == "dairy.xlsx")
_NO_COLUMN = ""


@dataclass(frozen=True)
class Export:
    """A kind of export. What `read` makes of it is a `kind`, which is kept with the case under `name`."""

    name: str
    columns: str
    example: Path
    kind: type
    read: Callable[[Source, Reading], Any]
    add: Callable[[Any, Any], Any]
    sample: Sample = _DAIRY
    after_example: Callable[[Workspace], None] = lambda workspace: None

    @property
    def memory_name(self) -> str:
        return f"{self.name} columns"


@dataclass(frozen=True)
class Memory:
    """The columns that the user chose for each layout, and whether the history is only the example."""

    by_headers: Mapping[tuple[str, ...], Mapping[str, str | None]] = field(default_factory=dict)
    is_example: bool = False


@dataclass(frozen=True, eq=False)
class _Upload:
    """The last export. It is added to the history that came `before`, unless it is used alone."""

    sources: Sequence[File]
    before: object = None
    is_example: bool = False
    is_alone: bool = False
    reading: Reading = field(default_factory=Reading)
    refusal: tuple[Problem, ...] = ()
    is_readable: bool = False


def memory(workspace: Workspace, export: Export) -> Memory:
    return workspace.kept(export.memory_name, Memory) or Memory()


def remember(workspace: Workspace, export: Export, remembered: Memory) -> None:
    workspace.keep(export.memory_name, remembered)


def take(workspace: Workspace, export: Export, sources: Sequence[File]) -> None:
    _read(workspace, export, _Upload(sources, own_history(workspace, export)))


def refusal_of(workspace: Workspace, export: Export) -> tuple[Problem, ...]:
    last: _Upload | None = workspace.scratch.get(f"last {export.name}")
    return last.refusal if last else ()


def add(workspace: Workspace, export: Export, history: object) -> None:
    """Add what is not from a file. Raises FreshplanError if the saved history cannot be added to."""
    before = own_history(workspace, export)
    workspace.keep(export.name, export.add(before, history) if before else history)
    remember(workspace, export, replace(memory(workspace, export), is_example=False))


def _read(workspace: Workspace, export: Export, upload: _Upload) -> None:
    known = memory(workspace, export)
    work = partial(tried, export.read, upload.sources, Reading(by_headers=known.by_headers))
    reading, history, refusal = upload.reading, None, tuple[Problem, ...]()
    try:
        reading, history = files.convert(work, files.is_large(upload.sources))
        if isinstance(history, FreshplanError):
            raise history
        is_added = upload.before is not None and not upload.is_alone
        workspace.keep(export.name, export.add(upload.before, history) if is_added else history)
        remember(workspace, export, replace(known, is_example=upload.is_example))
    except FreshplanError as error:
        refusal = problems_of(error)
        if upload.is_readable:
            workspace.keep(export.name, upload.before)
    workspace.uploads += 1
    is_readable = isinstance(history, export.kind)
    workspace.scratch[f"last {export.name}"] = replace(
        upload, reading=reading, refusal=refusal, is_readable=is_readable
    )


def uploader(workspace: Workspace, export: Export, is_first: bool) -> None:
    """Once there is an export, the way to another is folded away."""
    last: _Upload | None = workspace.scratch.get(f"last {export.name}")
    with st.container() if is_first else st.expander("Add another export", expanded=bool(last and last.refusal)):
        uploads = st.file_uploader(
            f"{export.columns} A case with a sheet named {export.name.capitalize()} works too.",
            FILE_TYPES,
            accept_multiple_files=True,
            key=f"upload-{export.name}-{workspace.uploads}",
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            tries_example = st.button("Try the example")
            widgets.download("Download the example", export.example.read_bytes, export.example.name)
            st.caption(f"The example is made up. It opens with the {export.sample.title} sample. Your case is kept.")
    if tries_example:
        sample = sample_case(export.sample)
        if workspace.case.names != sample.names or own_history(workspace, export) is not None:
            workspace.open_case(sample)
        export.after_example(workspace)
        _read(workspace, export, _Upload([(export.example.name, export.example.read_bytes())], is_example=True))
        st.rerun()
    if uploads:
        sources = [(upload.name, upload.getvalue()) for upload in uploads]
        files.forget(uploads)
        with st.spinner("Reading"):
            take(workspace, export, sources)
        st.rerun()
    if last and last.refusal:
        with st.container(border=True, key="refusal"):
            widgets.section("That export was not used", "Nothing has changed. Choose its columns, or correct the file.")
            widgets.problems(last.refusal)
            _understood(workspace, export, last)
    elif last:
        with st.expander(plain(f"How {some(name for name, _ in last.sources)} was read"), expanded=not last.is_example):
            _understood(workspace, export, last)


def _understood(workspace: Workspace, export: Export, upload: _Upload) -> None:
    """The first rows, a list to pick each column from, and what else can be done with the export."""
    reading, known = upload.reading, memory(workspace, export)
    chosen = known.by_headers.get(reading.headers, {})
    if reading.headers:
        days = {str(name): reading.rows[name].dt.date for name in reading.rows.select_dtypes("datetime")}
        widgets.table(reading.rows.assign(**days))
        with st.container(horizontal=True):
            for name, header in reading.found.items():
                options, now = [*reading.headers, _NO_COLUMN], header or (_NO_COLUMN if name in chosen else None)
                picked = st.selectbox(
                    name,
                    options,
                    None if now is None else options.index(now),
                    partial(_option, name, export),
                    key=f"column-{export.name}-{name}-{workspace.uploads}",
                    placeholder="Not found",
                    width=150,
                )
                if picked is not None and picked != now:
                    others = {own: text for own, text in chosen.items() if text != picked}
                    _choose(workspace, export, upload, {**others, name: picked or None})
        st.caption("The columns that you choose are remembered for the next export with the same headers.")
    with st.container(horizontal=True, gap="xsmall"):
        may_replace = upload.before is not None and upload.is_readable and not upload.is_alone
        if may_replace and st.button("Use this export alone", help="It replaces the saved history."):
            _read(workspace, export, replace(upload, is_alone=True))
            st.rerun()
        if chosen and st.button("Forget my choices"):
            _choose(workspace, export, upload, {})
        if st.button("Dismiss" if upload.refusal else "Undo this upload", type="tertiary"):
            if not upload.refusal:
                workspace.keep(export.name, upload.before)
                remember(workspace, export, replace(known, is_example=False))
            del workspace.scratch[f"last {export.name}"]
            st.rerun()


def _option(name: str, export: Export, header: str) -> str:
    return header or ("One unit a row" if (name, export.kind) == ("Quantity", Sales) else "No column")


def _choose(workspace: Workspace, export: Export, upload: _Upload, columns: Mapping[str, str | None]) -> None:
    known = memory(workspace, export)
    remember(workspace, export, replace(known, by_headers={**known.by_headers, upload.reading.headers: columns}))
    with st.spinner("Reading"):
        _read(workspace, export, upload)
    st.rerun()


def own_history(workspace: Workspace, export: Export) -> object:
    return None if memory(workspace, export).is_example else workspace.kept(export.name, export.kind)


def problems_of(error: FreshplanError) -> tuple[Problem, ...]:
    return error.problems if isinstance(error, CaseError) else (Problem("error", str(error)),)


def messages(problems: tuple[Problem, ...]) -> None:
    widgets.problems([problem for problem in problems if problem.severity != "info"])
    if notes := [problem for problem in problems if problem.severity == "info"]:
        with st.expander(f"{counted(len(notes), 'note')} on how it was read", type="compact"):
            widgets.problems(notes)
