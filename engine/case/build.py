"""Make a checked case from tables of typed values. Files, the table editor and scenarios all come this way."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial

import pandas as pd

from engine.case import schema
from engine.case.axes import Groups, axes_of
from engine.case.calendar import Calendar
from engine.case.calendar.cells import read_validity, settle_unknown_periods
from engine.case.calendar.durations import convert_durations, with_lives
from engine.case.calendar.events import with_days
from engine.case.calendar.horizon import settle_periods, weekday_cells
from engine.case.calendar.lists import with_lists_spelt_out
from engine.case.case import Case
from engine.case.checks.completeness import check_expansion
from engine.case.checks.edits import check_edits
from engine.case.checks.effects import warn_of_idle_input, warn_of_idle_periods
from engine.case.checks.lanes import check_lanes, may_be_lanes
from engine.case.checks.loose_ends import check_dead_ends, check_loose_ends
from engine.case.checks.repeats import settle_repeats, settle_respelt
from engine.case.checks.size import check_coverage, check_flows
from engine.case.checks.trade import check_currencies, check_trade
from engine.case.checks.values import check_values
from engine.case.expansion import Expansion, expand
from engine.case.joining import complete_triples, joined_rows, warn_of_unmatched
from engine.case.names import OWN_SHEETS, check_name_counts, settle_names
from engine.case.network.sites import Sites
from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL
from engine.case.settings import Settings
from engine.case.sites import check_site_types, is_paper_chain, unlisted_centres
from engine.case.spelling import did_you_mean, quoted
from engine.case.table import MISSING, Array, Names, Table
from engine.case.trade_tables import trade_tables, with_one_price, with_own_lead_times
from engine.case.typed import Origin, Typed, typed_from
from engine.case.typed import Rows as Rows
from engine.problems import Place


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
    typed = with_lists_spelt_out(typed, settings)
    calendar = settle_periods(typed, settings)
    weekdays = weekday_cells(typed, calendar)
    names = settle_names(typed, calendar.labels)
    is_chain = is_paper_chain(typed, names)
    for sheet in needed_sheets(names, is_chain):
        if sheet.name not in tables:
            _report_missing(sheet, log)
    check_loose_ends(typed, names, is_chain)
    settle_unknown_periods(typed, calendar, weekdays)
    typed = _with_rows_checked(typed, names, calendar, add_up)

    expansions = _expand(typed, names, calendar, weekdays, log)
    check_currencies(typed[schema.SUPPLIER_DETAILS.name], expansions[schema.SUPPLIER_DETAILS.name], settings.currency)
    if not is_chain:
        check_dead_ends(typed, expansions, names)
    expanded = {name: expansion.table for name, expansion in expansions.items()} | trade_tables(
        typed, expansions, names
    )
    check_flows(expanded, names, log)
    log.raise_if_failed()

    warn_of_idle_input(typed, expansions, needed_sheets(names, is_chain))
    if settings.fill_gaps == "no":
        warn_of_idle_periods(typed[schema.PERIODS.name], expanded[schema.DEMAND.name])
    clean = {name: table.frame() for name, table in typed.items()}
    clean[schema.PERIODS.name] = pd.DataFrame({schema.PERIOD.field: calendar.labels}, dtype=object)
    if depots := unlisted_centres(typed, names):
        listed = [
            clean[schema.CENTRES.name],
            pd.DataFrame({schema.CENTRE.field: depots, "product": ALL, "period": ALL}),
        ]
        clean[schema.CENTRES.name] = pd.concat(listed, ignore_index=True).astype(listed[0].dtypes)
    if joined := [name for name in expansions if typed[name].origin.joined.any()]:
        clean |= {name: joined_rows(typed[name], expansions[name]) for name in joined}
        return replace(build_case(clean, settings), warnings=log.problems)
    return Case(clean, settings, names, expanded, log.problems).checked_for_rules()


def needed_sheets(names: Names, is_chain: bool) -> tuple[schema.Sheet, ...]:
    """The optional sheets that a case with these sites cannot do without."""
    lanes = (schema.TRUCK_LANES, schema.DELIVERY_LANES) if is_chain else ()
    return (schema.PROCESSING, *lanes) if names[schema.POINT.field] else ()


def _check_sheets(tables: Mapping[str, Rows], log: ProblemLog) -> None:
    for name in tables.keys() - schema.SHEETS.keys():
        remedy = did_you_mean(name, schema.SHEETS, f"The tables are {', '.join(schema.SHEETS)}.")
        log.add("error", f"There is no table {quoted(name)}. {remedy}", Place(sheet=name))
    for name, sheet in schema.SHEETS.items():
        if name not in tables and not sheet.optional:
            _report_missing(sheet, log)


def _report_missing(sheet: schema.Sheet, log: ProblemLog) -> None:
    message = f"The sheet {sheet.name} is missing. Add it, with columns such as {sheet.example_headers}."
    if sheet is schema.PROCESSING:
        message += " If goods are not bought for a processing point, head that column of Offers 'Deliver to'."
    elif sheet in schema.LANE_SHEETS:
        message += " Or give every route in a sheet named Lanes."
    log.add("error", message, Place(sheet=sheet.name))


def _with_rows_checked(typed: Mapping[str, Typed], names: Names, calendar: Calendar, add_up: bool) -> dict[str, Typed]:
    """Make the checks that need only the rows as typed."""
    checked = {}
    read_validity(typed[schema.OFFERS.name], calendar)
    for name, table in typed.items():
        convert_durations(table, calendar)
        checked[name] = complete_triples(table)
        check_values(checked[name])
        if table.sheet.since == 1 and table.sheet in schema.EXPANDED_SHEETS and table.sheet is not schema.DEMAND:
            settle_respelt(checked[name])
        if schema.SITE_TYPE in table.sheet.columns:
            check_site_types(checked[name], names)
    checked[schema.DEMAND.name] = settle_repeats(checked[schema.DEMAND.name], add_up)
    checked[schema.EVENTS.name] = with_days(checked[schema.EVENTS.name], calendar)
    check_edits(checked[schema.SCENARIOS.name])
    return checked


def _expand(
    typed: Mapping[str, Typed], names: Names, calendar: Calendar, weekdays: Groups, log: ProblemLog
) -> dict[str, Expansion]:
    """Spell out `All`, and make the checks that need that."""
    if not _check_named(typed, names, log):
        log.raise_if_failed()
    axes = axes_of(typed, names, calendar, weekdays)
    if not check_coverage(axes, names, log):
        log.raise_if_failed()
    expansions: dict[str, Expansion] = {}
    for sheet in schema.EXPANDED_SHEETS:
        may_be = partial(may_be_lanes if sheet is schema.LANES else _has_host, sheet, names, expansions)
        is_bound = sheet.hosts or sheet is schema.LANES
        expansions[sheet.name] = expand(typed[sheet.name], axes[sheet], names, may_be if is_bound else None)
    expansions[schema.PRICE_BREAKS.name] = with_one_price(expansions[schema.PRICE_BREAKS.name])
    expansions[schema.OFFERS.name] = with_own_lead_times(typed[schema.OFFERS.name], expansions[schema.OFFERS.name])
    check_lanes(typed, expansions, axes[schema.LANES], names)
    for name, expansion in expansions.items():
        check_expansion(typed[name], expansion)
        warn_of_unmatched(typed[name], expansion)
        if schema.USE_BY in typed[name].sheet.columns:
            expansions[name] = with_lives(typed[name], expansion, calendar)
    check_trade(typed, expansions, calendar)
    return expansions


def _has_host(sheet: schema.Sheet, names: Names, expansions: Mapping[str, Expansion], rows: Table) -> Array:
    """Which of these rows are for an offer, or a lane, that there is."""
    sites = Sites(names)
    rows, hosts = (
        sites.from_sheet(sheet, rows),
        [sites.from_sheet(each, expansions[each.name].table) for each in sheet.hosts],
    )
    return Table.distinct(hosts[0].names, hosts[0].keys, hosts).find(rows) != MISSING


def _check_named(typed: Mapping[str, Typed], names: Names, log: ProblemLog) -> bool:
    """Whether every key that is in use has a name. Without one, `All` would stand for nothing."""
    stages = {
        schema.POINT: (schema.PROCESSING, schema.TRUCK_LANES),
        schema.CENTRE: (schema.TRUCK_LANES, schema.DELIVERY_LANES),
    }
    unused = [key for key, sheets in stages.items() if not any(len(typed[sheet.name]) for sheet in sheets)]
    lacking = [key for key in schema.KEYS if not names[key.field] and key not in unused]
    if not log.failed:
        for key in lacking:
            message = f"The case names no {key.name.lower()}. Add at least one, such as '{key.example}'."
            log.add("error", message, Place(sheet=OWN_SHEETS[key].name))
    return not lacking
