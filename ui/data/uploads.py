"""An upload, and what came of it. It can be read again once the user has said what its columns mean."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import PurePath

import streamlit as st

from engine.case.settings import Settings
from engine.problems import FreshplanError, Problem
from engine.reading import Choices, ReadOutcome
from engine.reading.reader import SheetReading
from engine.reading.sources import File
from engine.reporting.saved_plan import SavedPlan, read_upload
from ui import files
from ui.workspace import Workspace

UNDERSTOOD = "How it was read"
"""The tab that an upload opens on."""
_OPEN, _REFUSED = "open upload", "refused upload"


@dataclass(frozen=True)
class Upload:
    """`settings` are those that the files gave, and None if they were refused.

    `problems` are then the reasons. Otherwise they concern only the plan that a solution workbook holds.
    """

    sources: Sequence[File]
    choices: Choices
    sheets: tuple[SheetReading, ...]
    problems: tuple[Problem, ...]
    settings: Settings | None


def opened(workspace: Workspace) -> Upload | None:
    """The upload that the open case came from."""
    upload: Upload | None = workspace.scratch.get(_OPEN)
    return upload


def refused(workspace: Workspace) -> Upload | None:
    upload: Upload | None = workspace.scratch.get(_REFUSED)
    return upload


def dismiss_refusal(workspace: Workspace) -> None:
    workspace.scratch.pop(_REFUSED, None)


def take(workspace: Workspace, sources: Sequence[File], choices: Choices, former: Settings | None = None) -> None:
    """Open these files, or keep them as refused and change nothing else.

    `former` are the settings that the same files gave when they became the open case, which they now replace.
    """
    try:
        reading, saved = files.convert(partial(read_upload, sources, choices), files.is_large(sources))
    except FreshplanError as error:
        reading, saved = ReadOutcome(None, (Problem("error", str(error)),)), SavedPlan()
    workspace.uploads += 1
    upload, case = Upload(sources, choices, reading.sheets, reading.problems, None), reading.case
    if case is None:
        workspace.scratch[_REFUSED] = upload
        return
    if len(sources) == 1 and not case.settings.name:
        case = case.with_settings(name=PurePath(sources[0][0]).stem)
    if former is None:
        workspace.open_case(case, saved.plan)
        st.session_state["data"] = UNDERSTOOD
    else:
        changed = asdict(workspace.case.settings).items() - asdict(former).items()
        workspace.replace_case(case.with_settings(**dict(changed)))
        dismiss_refusal(workspace)
    workspace.scratch[_OPEN] = replace(upload, problems=saved.problems, settings=case.settings)


def read_again(workspace: Workspace, upload: Upload, choices: Choices) -> None:
    take(workspace, upload.sources, choices, upload.settings)
