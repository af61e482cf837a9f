"""Make a checked case from tables of typed values. Files, the table editor and scenarios all come this way."""

from collections.abc import Mapping
from dataclasses import replace

import pandas as pd

from engine.case import schema
from engine.case.axes import Groups, axes_of
from engine.case.calendar import Calendar
from engine.case.calendar.cells import settle_unknown_periods
from engine.case.calendar.durations import convert_durations, with_lives
from engine.case.calendar.horizon import settle_periods, weekday_cells
from engine.case.case import Case
from engine.case.checks.completeness import check_expansion, check_lanes
from engine.case.checks.edits import check_edits
from engine.case.checks.effects import warn_of_idle_input, warn_of_idle_periods
from engine.case.checks.loose_ends import check_loose_ends
from engine.case.checks.repeats import settle_repeats, settle_respelt
from engine.case.checks.size import check_coverage, check_flows
from engine.case.checks.trade import check_trade
from engine.case.checks.values import check_values
from engine.case.expansion import Expansion, expand
from engine.case.joining import complete_triples, joined_rows, warn_of_unmatched
from engine.case.names import OWN_SHEETS, check_name_counts, settle_names
from engine.case.problem_log import ProblemLog
from engine.case.settings import Settings
from engine.case.sites import check_site_types
from engine.case.spelling import did_you_mean, quoted
from engine.case.table import Names
from engine.case.trade_tables import trade_tables, with_one_price
from engine.case.typed import Origin, Typed, typed_from
from engine.case.typed import Rows as Rows
from engine.problems import Place

_EXPANDED = (*schema.NUMBER_SHEETS, schema.DECISIONS)


def build_case(
    tables: Mapping[str, Rows],
    settings: Settings | None = None,
    origins: Mapping[str, Origin] | None = None,
    log: ProblemLog | None = None,
    add_up: bool = False,
) -> Case:
    """Build a case from rows by sheet name, keyed by the schema's fields. A key left out means `All`.

    A duration is a number of periods or a `timedelta`. With `add_up`, Demand rows for the same names are summed.
    Raises CaseError with every problem. A reader passes where the rows came from, and what it has found so far.
    """
    settings, log = settings or Settings(), log or ProblemLog()
    _check_sheets(tables, log)
    typed = {
        name: typed_from(sheet, tables.get(name, []), (origins or {}).get(name), log)
        for name, sheet in schema.SHEETS.items()
    }
    check_name_counts(typed)
    calendar = settle_periods(typed, settings)
    weekdays = weekday_cells(typed, calendar)
    names = settle_names(typed, calendar.labels)
    check_loose_ends(typed, names)
    settle_unknown_periods(typed, calendar, weekdays)
    typed = _with_rows_checked(typed, names, calendar, add_up)

    expansions = _expand(typed, names, calendar, weekdays, log)
    expanded = {name: expansion.table for name, expansion in expansions.items()} | trade_tables(
        typed, expansions, names
    )
    check_flows(expanded, names, log)
    log.raise_if_failed()

    warn_of_idle_input(typed, expansions)
    if settings.fill_gaps == "no":
        warn_of_idle_periods(typed[schema.PERIODS.name], expanded[schema.DEMAND.name])
    clean = {name: table.frame() for name, table in typed.items()}
    clean[schema.PERIODS.name] = pd.DataFrame({schema.PERIOD.field: calendar.labels}, dtype=object)
    if joined := [name for name in expansions if typed[name].origin.joined.any()]:
        clean |= {name: joined_rows(typed[name], expansions[name]) for name in joined}
        return replace(build_case(clean, settings), warnings=log.problems)
    return Case(clean, settings, names, expanded, log.problems)


def _check_sheets(tables: Mapping[str, Rows], log: ProblemLog) -> None:
    for name in tables.keys() - schema.SHEETS.keys():
        remedy = did_you_mean(name, schema.SHEETS, f"The tables are {', '.join(schema.SHEETS)}.")
        log.add("error", f"There is no table {quoted(name)}. {remedy}", Place(sheet=name))
    for name, sheet in schema.SHEETS.items():
        if name not in tables and not sheet.optional:
            message = f"The sheet {name} is missing. Add it, with columns such as {sheet.example_headers}."
            log.add("error", message, Place(sheet=name))


def _with_rows_checked(typed: Mapping[str, Typed], names: Names, calendar: Calendar, add_up: bool) -> dict[str, Typed]:
    """Make the checks that need only the rows as typed."""
    checked = {}
    for name, table in typed.items():
        convert_durations(table, calendar)
        checked[name] = complete_triples(table)
        check_values(checked[name])
        if table.sheet.since == 1 and table.sheet in _EXPANDED and table.sheet is not schema.DEMAND:
            settle_respelt(checked[name])
        if schema.SITE_TYPE in table.sheet.columns:
            check_site_types(checked[name], names)
    checked[schema.DEMAND.name] = settle_repeats(checked[schema.DEMAND.name], add_up)
    check_edits(checked[schema.SCENARIOS.name])
    return checked


def _expand(
    typed: Mapping[str, Typed], names: Names, calendar: Calendar, weekdays: Groups, log: ProblemLog
) -> dict[str, Expansion]:
    """Spell out `All`, and make the checks that need that."""
    if not _check_named(names, log):
        log.raise_if_failed()
    axes = {sheet: axes_of(typed[sheet.name], names, weekdays) for sheet in _EXPANDED}
    if not check_coverage(axes, names, log):
        log.raise_if_failed()
    expansions: dict[str, Expansion] = {}
    for sheet in _EXPANDED:
        host = expansions[sheet.host.name].table if sheet.host else None
        expansions[sheet.name] = expand(typed[sheet.name], axes[sheet], names, host)
    expansions[schema.PRICE_BREAKS.name] = with_one_price(expansions[schema.PRICE_BREAKS.name])
    for name, expansion in expansions.items():
        check_expansion(typed[name], expansion)
        warn_of_unmatched(typed[name], expansion)
        if schema.USE_BY in typed[name].sheet.columns:
            expansions[name] = with_lives(typed[name], expansion, calendar)
    check_lanes(typed[schema.TRUCK_LANES.name], expansions)
    check_trade(typed, expansions)
    return expansions


def _check_named(names: Names, log: ProblemLog) -> bool:
    """Whether every key has a name. Without one, `All` would stand for nothing."""
    lacking = [key for key in schema.KEYS if not names[key.field]]
    if not log.failed:
        for key in lacking:
            message = f"The case names no {key.name.lower()}. Add at least one, such as '{key.example}'."
            log.add("error", message, Place(sheet=OWN_SHEETS[key].name))
    return not lacking
