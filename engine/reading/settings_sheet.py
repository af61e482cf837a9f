"""Read the Settings sheet."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, cast

from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.schema import FORMAT_VERSION, VERSION_HELP, VERSION_SETTING
from engine.case.settings import LEVEL_FIELDS, SETTINGS, Setting, Settings
from engine.case.spelling import quoted, trimmed
from engine.problems import CaseError, Place, Problem
from engine.reading import synonyms
from engine.reading.attempt import Attempt, Scope
from engine.reading.cells import Broken, Measured, Percent, Tab, Value, as_text, hundredth
from engine.reading.values.figures import Convention, Evidence, is_figure
from engine.reading.values.numbers import Fault, amounts, scaled
from engine.reading.values.sheet_rows import choice
from engine.reading.values.units import parse_unit, scale_in
from engine.reading.vocabulary import is_among, listed, match, misspelt, plain
from engine.wording import LEVEL_NAMES

_VERSION = "format_version"
_DECLARED = SETTINGS | {_VERSION: Setting(VERSION_SETTING, int, VERSION_HELP, lowest=1)}
_PERFORMANCE_LEVELS = ("performance_aspiration", "performance_tolerance")
_NAME_HEADERS = "Setting, Parameter, Option, Key, Name, Item"
_VALUE_HEADERS = "Value, Setting value, Choice"


def _starred(text: str) -> str:
    """C0 and C0* differ only by punctuation, which headers otherwise lose."""
    return text.replace("*", "star").replace("∗", "star")


def spellings(setting: Setting) -> list[str]:
    return [setting.name, *filter(None, [setting.symbol]), *listed(synonyms.SETTINGS.get(setting.name, ""))]


_FIELDS = {plain(_starred(name)): field for field, setting in _DECLARED.items() for name in spellings(setting)}


@dataclass(frozen=True)
class Entry:
    """One setting as it was typed."""

    name: Value
    field: str
    value: Value
    unit: str
    tab: Tab
    place: Place

    @property
    def since(self) -> int:
        """The format version that brought this setting, or this name for it."""
        is_new_name = is_among(as_text(self.name), ", ".join(LEVEL_NAMES.values()))
        return 2 if is_new_name else _DECLARED[self.field].since


def find_entries(tabs: Sequence[Tab], log: ProblemLog) -> list[Entry]:
    """The settings that have a value. Raises CaseError at once for a workbook of a newer format."""
    entries: list[Entry] = []
    for tab in tabs:
        entries += _entries_across(tab, log) if _lies_across(tab) else _entries_down(tab, log)
    for entry in entries:
        if entry.field == _VERSION and _major_version(entry.value) > FORMAT_VERSION:
            message = (
                f"This workbook has Format version {as_text(entry.value)}, from a newer Freshplan. "
                f"This one reads version {FORMAT_VERSION}. Update Freshplan to open it."
            )
            raise CaseError([Problem("error", message, entry.place)])
    return entries


def files_with_version(entries: Sequence[Entry]) -> set[str | None]:
    """The files that Freshplan wrote, going by their Format version."""
    return {entry.tab.file for entry in entries if entry.field == _VERSION}


def version_of(entries: Sequence[Entry]) -> int:
    return max([1, *(_major_version(entry.value) for entry in entries if entry.field == _VERSION)])


def read_settings(entries: Sequence[Entry], evidence: Evidence, attempt: Attempt) -> tuple[Settings, dict[str, float]]:
    """The settings, and apart from them the performance levels that are typed as percentages, for `with_shares`."""
    log = attempt.log
    chosen: dict[str, Any] = {}
    places: dict[str, Place] = {}
    for entry in entries:
        setting = _DECLARED[entry.field]
        if not attempt.admits(entry.since, Scope.CELL, entry.place, setting.name):
            continue
        try:
            value = _value(entry, setting, evidence.convention(entry.tab), log)
        except Fault as fault:
            log.add("error", str(fault), entry.place)
            continue
        if chosen.setdefault(entry.field, value) != value:
            message = f"{setting.name} is set to something else in {places[entry.field]}. Keep one of them."
            log.add("error", message, entry.place)
        places.setdefault(entry.field, entry.place)
    chosen.pop(_VERSION, None)
    shares = {field: chosen.pop(field).share for field, value in list(chosen.items()) if isinstance(value, Percent)}
    try:
        return Settings(**chosen), shares
    except CaseError as error:
        for problem in error.problems:
            log.add(problem.severity, problem.message, places.get("method", problem.place))
        return Settings(), {}


def with_shares(case: Case, shares: Mapping[str, float]) -> Case:
    """A percentage is of a perfect record, whose score depends on the case."""
    if not shares:
        return case
    perfect = 2 * case.network.slots
    return case.with_settings(**{field: share * perfect for field, share in shares.items()})


def _major_version(value: Value) -> int:
    digits = as_text(value).lower().lstrip("version ").partition(".")[0]
    return int(digits) if digits.isdecimal() and len(digits) < 20 else 0


def _field(value: Value) -> tuple[str | None, str]:
    return match(_starred(as_text(value)), _FIELDS)


def _columns(tab: Tab) -> tuple[int, int, int]:
    """The header row (0 if there is none), the column of names and the column of values."""
    for row in sorted(tab.rows):
        cells = {column: as_text(value) for column, value in tab.rows[row].items()}
        names = [column for column, text in cells.items() if is_among(text, _NAME_HEADERS)]
        values = [column for column, text in cells.items() if is_among(text, _VALUE_HEADERS)]
        if names and values:
            return row, names[0], values[0]
    name_columns = [column for cells in tab.rows.values() for column, value in cells.items() if _field(value)[0]]
    first = min(name_columns, default=min(min(cells) for cells in tab.rows.values()))
    return 0, first, first + 1


def _lies_across(tab: Tab) -> bool:
    """Whether the sheet is one row of settings' names with their values beneath."""
    if len(tab.rows) != 2:
        return False
    top, bottom = ([_field(cells[at])[0] is not None for at in sorted(cells)] for _, cells in sorted(tab.rows.items()))
    return sum(top) > 1 and not bottom[0]


def _entries_across(tab: Tab, log: ProblemLog) -> Iterator[Entry]:
    top, bottom = sorted(tab.rows)
    for column, value in tab.rows[bottom].items():
        name = tab.rows[top].get(column, "")
        field, unit = _field(name)
        if field:
            yield Entry(name, field, value, unit, tab, tab.place(bottom, column))
        else:
            _report_unknown(name, value, tab.place(top, column), log)


def _entries_down(tab: Tab, log: ProblemLog) -> Iterator[Entry]:
    header, names, values = _columns(tab)
    for row, cells in sorted(tab.rows.items()):
        name, value = cells.get(names), cells.get(values)
        field, unit = _field(name) if name is not None else (None, "")
        strays = [at for at in cells if at not in (names, values) and at not in tab.rows.get(header, {})]
        if row == header:
            continue
        if field and value is not None:
            yield Entry(name or "", field, value, unit, tab, tab.place(row, values))
        if strays and row > header:
            message = f"{quoted(as_text(cells[strays[0]]))} is not used. Settings has the columns Setting and Value."
            log.add("warning", message, tab.place(row, strays[0]), kind="stray setting")
        if not field and row > header and (name is not None or value is not None):
            _report_unknown(name, value, tab.place(row, names), log)


def _report_unknown(name: Value | None, value: Value | None, place: Place, log: ProblemLog) -> None:
    text = as_text(name) if name is not None else ""
    near = misspelt(_starred(text), _FIELDS)
    remedy = f"The settings are {', '.join(setting.name for setting in _DECLARED.values())}."
    if near:
        remedy = f"Did you mean '{_DECLARED[near].name}'?"
    message = f"There is no setting {quoted(text)}, so it is not used. {remedy}"
    log.add("info" if value is None else "warning", message, place, kind="unknown setting")


def _value(entry: Entry, setting: Setting, convention: Convention, log: ProblemLog) -> Any:
    if isinstance(entry.value, Broken):
        raise Fault(entry.value.fault)
    text = trimmed(as_text(entry.value))
    if entry.field in LEVEL_FIELDS and is_among(text, "Auto, Automatic"):
        return None
    if entry.field == "period_length" and is_figure(entry.value) and text[-1].isdigit():
        text = f"{text} {entry.value.unit if isinstance(entry.value, Measured) else entry.unit}".strip()
    value = choice(text, setting.choices) if setting.type is str else _number(entry, setting, convention, log)
    if entry.field in _PERFORMANCE_LEVELS and "%" in f"{text}{entry.unit}":
        if not 0 <= cast(float, value) <= 1:
            raise Fault(f"{setting.name} is {quoted(text)}. As a percentage, it must be from 0% to 100%.")
        return Percent(cast(float, value))
    if complaint := setting.complaint(value):
        raise Fault(complaint)
    return setting.type(value)


def _number(entry: Entry, setting: Setting, convention: Convention, log: ProblemLog) -> float:
    (amount,) = amounts(entry.value, setting.name, convention, any_unit=True)
    is_share = setting.highest == 1 or entry.field in _PERFORMANCE_LEVELS
    stated = f"{entry.unit} {amount.unit}".strip()
    if scale := scale_in(entry.unit):
        raise Fault(scaled(setting.name, scale))
    if (amount.is_percent or "%" in entry.unit) and not is_share:
        raise Fault(f"{setting.name} is not a percentage. Give the figure itself, in a cell formatted as a number.")
    unit, own = parse_unit(stated), parse_unit(f"{setting.name} {setting.symbol} {setting.help} s sec")
    if unit.time or unit.measures - own.measures:
        log.add("warning", f"{setting.name} is marked {quoted(stated)}, which is not used. {setting.help}", entry.place)
    if amount.doubt:
        log.add("warning", amount.doubt, entry.place)
    if "%" not in entry.unit or amount.is_percent:
        return int(amount.number) if amount.number.is_integer() else amount.number
    if 0 < amount.number < 1:
        raise Fault(f"Beside a % sign, {amount.number:g} could be {amount.number:g}% or a share. Add the % sign to it.")
    return hundredth(amount.number)
