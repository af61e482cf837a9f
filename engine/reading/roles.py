"""Decide which sheets make up the case, and list those that are not used."""

import re
from collections import defaultdict
from collections.abc import Collection, Sequence

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.reading import synonyms
from engine.reading.cells import Tab
from engine.reading.sources import stem
from engine.reading.vocabulary import Role, is_among, role_of, sheet_names, suggestion


def is_wanted(file: str, title: str) -> bool:
    """Whether a sheet may be an input: by its own name, or by its file's."""
    return not schema.is_output_sheet(title) and bool(role_of(title) or role_of(stem(file), is_file_name=True))


def assign_roles(tabs: Sequence[Tab], log: ProblemLog) -> tuple[dict[Tab, Role], list[Tab]]:
    """The sheets to read, and those whose names mean nothing.

    'Demand (2)' gives way to 'Demand'. Otherwise, sheets of one role are read together.
    """
    roles = {tab: role for tab in tabs if not schema.is_output_sheet(tab.name) and (role := role_of(tab.name))}
    for file in {tab.file for tab in tabs} - {tab.file for tab in roles}:
        filled = [tab for tab in tabs if tab.file == file and (tab.rows or tab.delimiter) and not _is_prose(tab)]
        if len(filled) == 1 and (role := role_of(stem(file or ""), is_file_name=True)):
            roles[filled[0]] = role
    passed_over = [tab for tab in tabs if tab not in roles]
    rivals = defaultdict(list)
    for tab in tabs:
        if tab in roles and tab.rows:
            rivals[roles[tab].name].append(tab)
    for name, group in rivals.items():
        first = min(group, key=lambda tab: roles[tab].rank)
        for tab in (tab for tab in group if tab is not first):
            other = f"{quoted(first.name)}{'' if first.file == tab.file else f' in {first.file}'}"
            if roles[tab].rank == 2 > roles[first].rank:
                del roles[tab]
                log.add("warning", f"This sheet is not used, since {other} holds {name}.", tab.place())
            else:
                log.add("warning", f"This sheet and {other} are read together as {name}.", tab.place())
    return {tab: roles[tab] for tab in tabs if tab in roles}, passed_over


def report_unused(tabs: Sequence[Tab], own_files: Collection[str | None], log: ProblemLog) -> None:
    """List sheets that have no role. Freshplan's own result sheets, in a workbook that it wrote, need no mention."""
    for tab in tabs:
        is_output = schema.is_output_sheet(tab.name)
        if not tab.rows or tab.name == schema.PROBLEMS_SHEET or (is_output and tab.file in own_files):
            continue
        message = f"The sheet {quoted(tab.name)} is not used."
        if _is_prose(tab):
            log.add("info", message, tab.place(), kind="unused sheet")
            continue
        near = suggestion(re.sub(r"^.* - ", "", tab.name), sheet_names()) or _contained(tab.name)
        remedy = f"Did you mean '{near}'?" if near else f"The sheets of a case are {', '.join(synonyms.SHEETS)}."
        log.add("warning", f"{message} {remedy}", tab.place(), kind="unused sheet")


def _is_prose(tab: Tab) -> bool:
    return is_among(tab.name, synonyms.PROSE_SHEETS) or schema.is_output_sheet(tab.name)


def _contained(title: str) -> str | None:
    return next((role.name for word in re.findall(r"[^\W_]{3,}", title) if (role := role_of(word))), None)
