"""An upload, and what came of it. It can be read again once the user has said what its columns mean."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import PurePath

import streamlit as st

from engine.case.case import Case
from engine.plan.plan import Plan
from engine.problems import CaseError, FreshplanError, Problem
from engine.reading import Choices, ReadOutcome
from engine.reading.reader import SheetReading
from engine.reading.sources import File
from engine.reporting.saved_plan import SavedPlan, read_upload
from ui import detour, edits, files
from ui.data import correcting
from ui.history import belonging
from ui.workspace import Workspace

UNDERSTOOD = "How it was read"
"""The tab that an upload opens on."""
_OPEN, _REFUSED, _UNDECIDED = "open upload", "refused upload", "undecided upload"


@dataclass(frozen=True)
class Upload:
    """`case` is what the files gave, and None if they were refused.

    `problems` are then the reasons. Otherwise they concern only the `plan` that a solution workbook holds.
    """

    sources: Sequence[File]
    choices: Choices
    sheets: tuple[SheetReading, ...]
    problems: tuple[Problem, ...]
    case: Case | None
    plan: Plan | None


def opened(workspace: Workspace) -> Upload | None:
    """The upload that the open case came from."""
    upload: Upload | None = workspace.scratch.get(_OPEN)
    return upload


def refused(workspace: Workspace) -> Upload | None:
    upload: Upload | None = workspace.scratch.get(_REFUSED)
    return upload


def undecided(workspace: Workspace) -> Upload | None:
    """One that was read, and waits for the user to say whether it corrects a case or starts another."""
    upload: Upload | None = workspace.scratch.get(_UNDECIDED)
    return upload


def dismiss(workspace: Workspace) -> None:
    for name in (_REFUSED, _UNDECIDED):
        workspace.scratch.pop(name, None)


def _read(workspace: Workspace, sources: Sequence[File], choices: Choices) -> Upload:
    """Files that are refused are kept as such, and change nothing else."""
    try:
        reading, saved = files.convert(partial(read_upload, sources, choices), files.is_large(sources))
    except FreshplanError as error:
        reading, saved = ReadOutcome(None, (Problem("error", str(error)),)), SavedPlan()
    workspace.uploads += 1
    dismiss(workspace)
    case = reading.case
    if case and len(sources) == 1 and not case.settings.name:
        case = case.with_settings(name=PurePath(sources[0][0]).stem)
    upload = Upload(sources, choices, reading.sheets, saved.problems if case else reading.problems, case, saved.plan)
    if case is None:
        workspace.scratch[_REFUSED] = upload
    return upload


def take(workspace: Workspace, sources: Sequence[File], choices: Choices) -> None:
    """Open these files as a case of their own, unless they may correct one. Then it asks, if anything is at stake."""
    upload = _read(workspace, sources, choices)
    if (case := upload.case) is None:
        return
    is_of_open_case = correcting.is_of_open_case(workspace, case)
    at_stake = edits.changed_tables if upload.plan else edits.differences
    if is_of_open_case and not at_stake(workspace.case, as_correction(workspace, upload)):
        correct(workspace, upload)
    elif is_of_open_case or correcting.namesake(workspace, case):
        workspace.scratch[_UNDECIDED] = upload
    else:
        _open(workspace, upload, case)


def open_apart(workspace: Workspace, upload: Upload) -> None:
    assert upload.case
    _open(workspace, upload, correcting.named_apart(workspace, upload.case))


def _open(workspace: Workspace, upload: Upload, case: Case) -> None:
    workspace.open_case(case, upload.plan, belonging.waiting_for(workspace, case))
    _show(workspace, upload)


def as_correction(workspace: Workspace, upload: Upload) -> Case:
    """What the open case would become. A plan is of its own workbook's case, just as that is."""
    assert upload.case
    return upload.case if upload.plan else correcting.corrected(workspace.case, upload.case)


def correct(workspace: Workspace, upload: Upload, link: str | None = None) -> None:
    """Put the upload in place of the open case's tables, or of those of the saved case with this link."""
    if link:
        workspace.open_saved(link)
        if workspace.keeper.link != link:
            return
    workspace.keeper.mark("Before the upload")
    workspace.replace_case(as_correction(workspace, upload), upload.plan)
    detour.end(workspace)
    _show(workspace, upload)


def _show(workspace: Workspace, upload: Upload) -> None:
    dismiss(workspace)
    workspace.scratch[_OPEN] = upload
    st.session_state["data"] = UNDERSTOOD


def read_again(workspace: Workspace, upload: Upload, choices: Choices) -> None:
    """What has been changed since the files were first read is changed again."""
    if upload.case is None:
        take(workspace, upload.sources, choices)
    elif (again := _read(workspace, upload.sources, choices)).case:
        try:
            workspace.replace_case(edits.made_again(upload.case, workspace.case, again.case))
        except CaseError:
            workspace.scratch[_UNDECIDED] = again
        else:
            workspace.scratch[_OPEN] = again
