"""The two ways in: from files, and from the data frames of a table editor."""

import math
from collections.abc import Mapping
from datetime import date, datetime
from numbers import Real
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.build import build_case
from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.problems import Place
from engine.reading.assembly import Assembly
from engine.reading.cells import Allowance, Tab, Value, text_or_none
from engine.reading.roles import assign_roles, is_wanted, report_unused
from engine.reading.settings_sheet import files_with_version, find_entries, read_settings
from engine.reading.sources import Source, load_files, open_tabs, refusing
from engine.reading.values.sheet_rows import combine


def read_case(source: Source) -> Case:
    """Read a case from a workbook, a folder, a zip, or a list of paths and (file name, content) pairs.

    Raises CaseError with every problem found. What is only worth knowing is in the case's `warnings`.
    """
    log = ProblemLog()
    files = load_files(source, log)
    tabs = open_tabs(files, is_wanted, log)
    return _case(tabs, None, log, files[0][0] if len(files) == 1 else None)


def read_tables(frames: Mapping[str, pd.DataFrame], settings: Settings | None = None) -> Case:
    """Read a case from data frames by sheet name, whose headers and cells may be anything that a file's may be.

    A problem's cell counts the header as row 1.
    """
    log, allowance, tabs = ProblemLog(), Allowance(), []
    for name, frame in frames.items():
        tabs.append(Tab(None, name))
        with refusing(name, log):
            for row, values in enumerate([frame.columns, *frame.to_numpy(dtype=object)], 1):
                cells = {at: cell for at, value in enumerate(values, 1) if (cell := _cell(value)) is not None}
                allowance.add_row(tabs[-1], row, cells)
    return _case(tabs, settings, log, None)


def _cell(value: Any) -> Value | None:
    if isinstance(value, str):
        return text_or_none(value)
    if isinstance(value, float | int | Real) and not isinstance(value, bool):
        return None if math.isnan(value) else float(value)
    if pd.isna(value) is True:
        return None
    if isinstance(value, date):
        return datetime(*value.timetuple()[:6])
    return text_or_none(str(value))


def _case(tabs: list[Tab], settings: Settings | None, log: ProblemLog, file: str | None) -> Case:
    has_unread_files = log.failed
    roles, passed_over = assign_roles(tabs, log)
    entries = find_entries([tab for tab in roles if roles[tab].name == SETTINGS_SHEET and tab.rows], log)
    report_unused(passed_over, files_with_version(entries), log)
    if not any(role.tables for role in roles.values()):
        if not has_unread_files:
            required = ", ".join(name for name, sheet in schema.SHEETS.items() if not sheet.optional)
            message = f"No case was found here. It needs the sheets {required}. The template has them all."
            log.add("error", message, Place(file))
        log.raise_if_failed()

    assembly = Assembly(log)
    assembly.lay_out(roles)
    for entry in entries:
        assembly.evidence.add(entry.tab, [entry.value])
    settings = settings or read_settings(entries, assembly.evidence, log)
    sheet_rows = assembly.rows_by_table(settings.weight_unit)
    # A sheet that seems to be missing may well be in the file that could not be read.
    tables = {name: combine(sheet_rows.get(name, [])) for name in (schema.SHEETS if has_unread_files else sheet_rows)}
    log.file = file
    return build_case(
        {name: rows for name, (rows, _) in tables.items()},
        settings,
        {name: origin for name, (_, origin) in tables.items()},
        log,
    )
