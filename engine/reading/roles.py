"""Decide which sheets make up the case, and list those that are not used."""

import math
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.problems import Severity
from engine.reading import synonyms
from engine.reading.attempt import Attempt, Choices, Scope
from engine.reading.cells import Tab, as_text
from engine.reading.sources import stem
from engine.reading.vocabulary import SheetRole, is_among, likely_sheet, plain, role_of


def is_wanted(choices: Choices, file: str, title: str) -> bool:
    """Whether a sheet may be an input: by the user's word, by its own name, or by its file's."""
    if (file, title) in choices.sheets:
        return choices.sheets[file, title] is not None
    if title == schema.LEFT_OUT_SHEET:
        return True
    is_named = role_of(title) or role_of(stem(file), is_file_name=True)
    return bool(is_named) and not schema.is_output_sheet(title) and not _history_in(title)


def assign_roles(tabs: Sequence[Tab], log: ProblemLog, choices: Choices) -> tuple[dict[Tab, SheetRole], list[Tab]]:
    """The sheets to read, and those whose names mean nothing.

    'Demand (2)' gives way to 'Demand'. Otherwise, sheets of one role are read together.
    """
    inputs = [tab for tab in tabs if not schema.is_output_sheet(tab.name) and not _history_in(tab.name)]
    roles = {tab: role for tab in inputs if (role := role_of(tab.name))}
    for file in {tab.file for tab in tabs} - {tab.file for tab in roles}:
        filled = [tab for tab in inputs if tab.file == file and (tab.rows or tab.delimiter) and not is_aside(tab.name)]
        if len(filled) == 1 and (role := role_of(stem(file or ""), is_file_name=True)):
            roles[filled[0]] = role
    for tab in (tab for tab in tabs if (tab.file, tab.name) in choices.sheets):
        roles.pop(tab, None)
        if role := role_of(choices.sheets[tab.file, tab.name] or ""):
            roles[tab] = role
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


def has_old_network(roles: Mapping[Tab, SheetRole]) -> bool:
    """Whether there are the sheets that no case of format 1 or 2 could do without."""
    given = {sheet.name for role in roles.values() for sheet in role.tables}
    return given >= {sheet.name for sheet in (schema.PROCESSING, schema.TRUCK_LANES, schema.DELIVERY_LANES)}


def namesakes(roles: Mapping[Tab, SheetRole], attempt: Attempt) -> list[Tab]:
    """In an old workbook, a sheet such as 'Routes' is the user's own: only its very name makes one of format 3."""
    new = [tab for tab, role in roles.items() if attempt.is_old and role.since > 2 and role.rank]
    return [tab for tab in new if (tab.file, tab.name) not in attempt.choices.sheets and not _is_exported(tab, roles)]


def _is_exported(tab: Tab, roles: Mapping[Tab, SheetRole]) -> bool:
    """As 'Fish - Lanes.csv' is."""
    return plain(stem(tab.file or "")).endswith(plain(roles[tab].name))


def admitted(roles: Mapping[Tab, SheetRole], attempt: Attempt) -> dict[Tab, SheetRole]:
    """These roles, less the sheets of a later format that turned out to hold something else."""
    return {
        tab: role
        for tab, role in roles.items()
        if (tab.file, tab.name) in attempt.choices.sheets
        or attempt.admits(role.since, Scope.SHEET, tab.place(), role.name)
    }


def report_left_out(tabs: Sequence[Tab], log: ProblemLog) -> None:
    """Repeat what an earlier reading left out, as Freshplan lists it in a workbook that it writes."""
    for tab in (tab for tab in tabs if tab.name == schema.LEFT_OUT_SHEET):
        texts = {row: as_text(cells[1]) for row, cells in tab.rows.items() if 1 in cells}
        top = next((row for row, text in texts.items() if text == schema.LEFT_OUT_HEADER), math.inf)
        for row in (row for row in texts if row > top):
            log.add("warning", texts[row], tab.place(row, 1), code="left_out")


def report_unused(tabs: Sequence[Tab], own_files: Collection[str | None], attempt: Attempt) -> None:
    """List sheets that have no role. Freshplan's own result sheets, in a workbook that it wrote, need no mention."""
    for tab in tabs:
        is_output = schema.is_output_sheet(tab.name)
        if not tab.rows or tab.name == schema.PROBLEMS_SHEET or (is_output and tab.file in own_files):
            continue
        message = f"The sheet {quoted(tab.name)} is not used."
        severity: Severity = "info"
        if command := _history_in(tab.name):
            message = (
                f"The sheet {quoted(tab.name)} is for the History page and 'freshplan {command}', not for the plan."
            )
        elif not is_aside(tab.name) and (tab.file, tab.name) not in attempt.choices.sheets:
            near = likely_sheet(tab.name)
            remedy = f"Did you mean '{near}'?" if near else f"The sheets of a case are {', '.join(synonyms.SHEETS)}."
            severity, message = "warning", f"{message} {remedy}"
        attempt.log.add(severity, message, tab.place(), kind="unused sheet")


def is_aside(title: str) -> bool:
    """Whether a sheet of this name is known not to be part of a case."""
    return is_among(title, synonyms.PROSE_SHEETS) or schema.is_output_sheet(title) or bool(_history_in(title))


def _history_in(title: str) -> str | None:
    """The command that reads a sheet of this name, if it is a history of sales or deliveries."""
    commands = {synonyms.SALES: "forecast", synonyms.DELIVERIES: "score"}
    names = (name for name, others in synonyms.EXPORTS.items() if is_among(title, f"{name}, {others}"))
    return next(map(commands.get, names), None)
