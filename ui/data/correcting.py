"""An upload that may be a corrected copy of a case that the user has. The page asks, since it replaces tables."""

import re
from contextlib import suppress
from dataclasses import asdict
from itertools import count

from engine.case import schema
from engine.case.case import Case
from engine.case.rebuilding import rebuilt
from engine.case.settings import Settings
from engine.case.spelling import folded
from engine.problems import CaseError
from engine.store.database import StoreError
from engine.store.shelf import SavedCase
from ui.history import belonging
from ui.workspace import Workspace

_MADE_ON_PAGES = (schema.SCENARIOS.name, schema.DECISIONS.name, schema.EVENTS.name)


def _stem(name: str) -> str:
    """A browser numbers a file that is downloaded twice."""
    return folded(re.sub(r" ?\(\d+\)$", "", name))


def _saved(workspace: Workspace) -> list[SavedCase]:
    with suppress(StoreError):
        return workspace.reachable()
    return []


def is_of_open_case(workspace: Workspace, case: Case) -> bool:
    """A sample that was only looked at is nobody's case."""
    is_own = workspace.keeper.link or workspace.steps.back
    has_name = case.settings.name and _stem(case.settings.name) == _stem(workspace.case.settings.name)
    return bool(is_own and (has_name or belonging.is_shared(workspace, case)))


def namesake(workspace: Workspace, case: Case) -> SavedCase | None:
    """The latest saved case of the same name."""
    name = case.settings.name
    return next((saved for saved in _saved(workspace) if name and folded(saved.name) == folded(name)), None)


def named_apart(workspace: Workspace, case: Case) -> Case:
    taken, name = {workspace.case.settings.name, *(saved.name for saved in _saved(workspace))}, case.settings.name
    if name not in taken:
        return case
    return case.with_settings(name=next(free for at in count(2) if (free := f"{name} {at}".strip()) not in taken))


def corrected(old: Case, new: Case) -> Case:
    """The new case, with what the pages add and its file lacks: scenarios, decisions, events and settings."""
    for name in _MADE_ON_PAGES:
        if new.tables[name].empty and len(old.tables[name]):
            with suppress(CaseError):  # It names something that has gone, and so counts among the tables that differ.
                new = rebuilt(new, {name: old.tables[name]})
    unset = asdict(new.settings).items() & asdict(Settings()).items()
    with suppress(CaseError):
        return new.with_settings(**{field: getattr(old.settings, field) for field, _ in unset})
    return new
