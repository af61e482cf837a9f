"""The two ways in: from files, and from the data frames of a table editor.

What comes of files also says how they were understood, in a form that shows a misreading at a glance.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from copy import deepcopy
from dataclasses import dataclass, replace
from datetime import date, datetime
from functools import partial
from itertools import islice
from numbers import Real
from typing import Any

import pandas as pd

from engine.case import schema
from engine.case.build import build_case
from engine.case.case import Case
from engine.case.problem_log import ProblemLog, places_of
from engine.case.settings import SETTINGS_SHEET, Settings
from engine.problems import CaseError, Place, Problem
from engine.reading.assembly import Assembly
from engine.reading.attempt import Attempt, Choices, Scope, Trial
from engine.reading.cells import Allowance, Tab, Value, as_text, text_or_none
from engine.reading.layout.table import Heading, Layout
from engine.reading.roles import (
    admitted,
    assign_roles,
    has_old_network,
    is_aside,
    is_wanted,
    namesakes,
    report_left_out,
    report_unused,
)
from engine.reading.settings_sheet import files_with_version, find_entries, read_settings, version_of, with_shares
from engine.reading.sources import Source, load_files, open_tabs, refusing
from engine.reading.values.currency_checks import assume_rates
from engine.reading.values.sheet_rows import combine
from engine.reading.values.unit_checks import UnitChecks
from engine.reading.vocabulary import SheetRole

_EXAMPLES = 3
_MOST_COLUMNS = 1000
_NO_CHOICES = Choices()


@dataclass(frozen=True)
class ColumnReading:
    """One column of a sheet. `meaning` is None if it is not used.

    A column of a grid has no `field`, and `across` names the key whose names head such columns.
    """

    number: int
    header: str
    field: str | None
    meaning: str | None
    across: str | None
    is_assumed: bool
    examples: tuple[str, ...]


@dataclass(frozen=True)
class SheetReading:
    """One sheet of a file. `meaning` is a table or one of its values, and None if the sheet is not used."""

    file: str | None
    name: str
    meaning: str | None
    table: str | None = None
    rows: int = 0
    columns: tuple[ColumnReading, ...] = ()

    @property
    def is_unknown(self) -> bool:
        """Whether it is left out, and is not plainly prose or a history."""
        return self.meaning is None and not is_aside(self.name)


def sheet_readings(tabs: Sequence[Tab], assembly: Assembly) -> tuple[SheetReading, ...]:
    """Every sheet that has something in it, but for those that Freshplan writes beside the inputs."""
    readings = []
    for tab in (tab for tab in tabs if tab.rows and (tab in assembly.roles or not schema.is_output_sheet(tab.name))):
        meaning = assembly.roles[tab].name if tab in assembly.roles else None
        if layout := assembly.layouts.get(tab):
            columns = tuple(_column(layout, heading) for heading in layout.headings[:_MOST_COLUMNS])
            readings.append(SheetReading(tab.file, tab.name, meaning, layout.sheet.name, len(layout.body), columns))
        else:
            readings.append(SheetReading(tab.file, tab.name, meaning))
    return tuple(readings)


def _column(layout: Layout, heading: Heading) -> ColumnReading:
    field = layout.main if heading.across else heading.field or heading.joins
    cells = (layout.tab.rows[row].get(heading.column) for row in layout.body[:200])
    examples = dict.fromkeys(as_text(value) for value in cells if value is not None)
    return ColumnReading(
        heading.column,
        heading.text,
        heading.names,
        (heading.any_site.name if heading.any_site else layout.sheet.headers[field]) if field else None,
        heading.across.name if heading.across else None,
        heading.is_assumed,
        tuple(islice(examples, _EXAMPLES)),
    )


@dataclass(frozen=True)
class ReadOutcome:
    """What came of some files: a case unless there were errors, every problem, and what each sheet became."""

    case: Case | None
    problems: tuple[Problem, ...]
    sheets: tuple[SheetReading, ...] = ()

    def checked_case(self) -> Case:
        """Raises CaseError if there is none."""
        if self.case is None:
            raise CaseError(self.problems)
        return self.case


def read_case(source: Source, *, add_up: bool = False) -> Case:
    """Read a case from a workbook, a folder, a zip, or a list of paths and (file name, content) pairs.

    Raises CaseError with every problem found. What is only worth knowing is in the case's `warnings`.
    Rows of Demand that repeat an outlet, product and period are an error, unless `add_up` asks for their sum.
    """
    return read_files(source, Choices(add_up=add_up)).checked_case()


def read_files(source: Source, choices: Choices = _NO_CHOICES) -> ReadOutcome:
    """The same, for those who show how the files were understood. Bad input raises nothing."""
    log = ProblemLog()
    try:
        files = load_files(source, log)
        tabs = open_tabs(files, partial(is_wanted, choices), log)
    except CaseError as error:
        return ReadOutcome(None, error.problems)
    file = files[0][0] if len(files) == 1 else None
    return _with_trials(partial(_read, tabs, None, file), Attempt(choices, log=log))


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
    start = Attempt(log=log, version=schema.FORMAT_VERSION)
    return _with_trials(partial(_read, tabs, settings, None), start).checked_case()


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


def _with_trials(read: Callable[[Attempt], ReadOutcome], start: Attempt) -> ReadOutcome:
    """Give up the trials that cause errors, or failing that the newest in an old workbook, until the case can be built.

    A sheet or column is first tried without the rows at fault, and is given up once an error comes again. If the case
    never can be built, the errors shown are those from before any guess or blameless trial was given up.
    """
    withdrawn: dict[Trial, Problem] = {}
    faults: dict[Trial, dict[Place, Problem]] = {}
    refusal: ReadOutcome | None = None
    while True:
        attempt = replace(start, withdrawn=withdrawn, faults=faults, log=deepcopy(start.log), trials=[])
        reading = read(attempt)
        if reading.case is not None:
            return reading
        if start.log.failed or not attempt.trials:
            return refusal or reading
        errors = [problem for problem in reading.problems if problem.severity == "error"]
        blamed = {trial: error for error in errors[::-1] for trial in attempt.trials if trial.is_cause_of(error)}
        newcomers = {trial: error for trial, error in blamed.items() if trial.scope is not Scope.GUESS}
        for trial, first in newcomers.items():
            own = {place: error for error in errors if trial.is_cause_of(error) for place in places_of(error)}
            if faults.setdefault(trial, {}).keys() & own or not all(place.cell for place in own):
                withdrawn[trial] = first
            faults[trial] |= own
        if not newcomers:
            refusal = refusal or reading
            guesses = [trial for trial in attempt.trials if trial.scope is Scope.GUESS]
            if not (guesses or attempt.is_old):
                return refusal
            newest = max(trial.since for trial in attempt.trials)
            suspects = guesses or [trial for trial in attempt.trials if trial.since == newest]
            withdrawn |= blamed or dict.fromkeys(suspects, errors[0])


def _read(tabs: list[Tab], settings: Settings | None, file: str | None, attempt: Attempt) -> ReadOutcome:
    assembly = Assembly(attempt)
    try:
        case = _case(tabs, settings, file, assembly)
    except CaseError as error:
        return ReadOutcome(None, error.problems, sheet_readings(tabs, assembly))
    return ReadOutcome(case, case.warnings, sheet_readings(tabs, assembly))


def _case(tabs: list[Tab], settings: Settings | None, file: str | None, assembly: Assembly) -> Case:
    attempt, log = assembly.attempt, assembly.attempt.log
    has_unread_files = log.failed
    roles, passed_over = assign_roles(tabs, log, attempt.choices)
    entries = find_entries([tab for tab in roles if roles[tab].name == SETTINGS_SHEET and tab.rows], log)
    attempt.version = max(attempt.version, version_of(entries))
    attempt.is_old = attempt.version < 3 and has_old_network(roles)
    for tab in namesakes(roles, attempt):
        passed_over.append(tab)
        del roles[tab]
    report_left_out(passed_over, log)
    report_unused(passed_over, files_with_version(entries), attempt)
    roles = admitted(roles, attempt)
    _check_for_tables(roles, file, log)

    assembly.lay_out(roles)
    for entry in entries:
        assembly.evidence.add(entry.tab, [entry.value])
    settings, shares = (settings, {}) if settings else read_settings(entries, assembly.evidence, attempt)
    units = UnitChecks(settings, log, attempt.version)
    sheet_rows = assembly.rows_by_table(units)
    # A sheet that seems to be missing may well be in the file that could not be read.
    tables = {name: combine(sheet_rows.get(name, [])) for name in (schema.SHEETS if has_unread_files else sheet_rows)}
    log.file = file
    if attempt.version < 3 and schema.SUPPLIER_DETAILS.name in tables:
        assume_rates(*tables[schema.SUPPLIER_DETAILS.name], settings, log)
    case = build_case(
        {name: rows for name, (rows, _) in tables.items()},
        settings,
        {name: origin for name, (_, origin) in tables.items()},
        log,
        add_up=attempt.choices.add_up,
    )
    units.report(case)
    log.raise_if_failed()
    return with_shares(replace(case, warnings=log.problems), shares)


def _check_for_tables(roles: Mapping[Tab, SheetRole], file: str | None, log: ProblemLog) -> None:
    if any(role.tables for role in roles.values()):
        return
    if not log.failed:
        required = ", ".join(name for name, sheet in schema.SHEETS.items() if not sheet.optional)
        log.add(
            "error", f"No case was found here. It needs the sheets {required}. The template has them all.", Place(file)
        )
    log.raise_if_failed()
