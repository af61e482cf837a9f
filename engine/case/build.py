"""Make a checked case from tables of typed values. Files, the table editor and scenarios all come this way."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.axes import axes_of
from engine.case.case import Case
from engine.case.completeness import check_expansion, check_lanes
from engine.case.edits import check_edits
from engine.case.effects import warn_of_idle_input
from engine.case.expansion import expand
from engine.case.joining import complete_triples, joined_rows, warn_of_unmatched
from engine.case.names import OWN_SHEETS, settle_names
from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL, Kind, Sheet
from engine.case.settings import Settings
from engine.case.sites import check_site_types
from engine.case.size import check_coverage, check_flows
from engine.case.spelling import did_you_mean, quoted
from engine.case.table import Names
from engine.case.trade_tables import narrowed, trade_tables
from engine.case.typed import UNREADABLE, Origin, Typed
from engine.case.values import check_repeats, check_values
from engine.problems import Place

Rows = pd.DataFrame | Sequence[Mapping[str, Any]]

_ALL = np.array(ALL, dtype=object)
_EXPANDED = (*schema.NUMBER_SHEETS, schema.DECISIONS)


def build_case(
    tables: Mapping[str, Rows],
    settings: Settings | None = None,
    origins: Mapping[str, Origin] | None = None,
    log: ProblemLog | None = None,
) -> Case:
    """Build a case from rows by sheet name, keyed by the schema's fields. A key left out means `All`.

    Raises CaseError with every problem. A reader passes where the rows came from, and what it has found so far.
    """
    log = log or ProblemLog()
    _check_sheets(tables, log)
    typed = {
        name: _typed(sheet, tables.get(name, []), (origins or {}).get(name), log)
        for name, sheet in schema.SHEETS.items()
    }
    names = settle_names(typed)
    typed = {name: complete_triples(table) for name, table in typed.items()}
    for table in typed.values():
        check_values(table)
    for sheet in (schema.STOCK, schema.SPACE):
        check_site_types(typed[sheet.name], names)
    check_repeats(typed[schema.DEMAND.name])
    check_edits(typed[schema.SCENARIOS.name])
    axes = {sheet: axes_of(typed[sheet.name], names, {}) for sheet in _EXPANDED}
    if not (_check_named(names, log) and check_coverage(axes, names, log)):
        log.raise_if_failed()

    expansions = narrowed({sheet.name: expand(typed[sheet.name], axes[sheet], names) for sheet in _EXPANDED})
    for name, expansion in expansions.items():
        check_expansion(typed[name], expansion)
        warn_of_unmatched(typed[name], expansion)
    check_lanes(typed[schema.TRUCK_LANES.name], expansions)
    expanded = {name: expansion.table for name, expansion in expansions.items()} | trade_tables(
        typed, expansions, names
    )
    check_flows(expanded, names, log)
    log.raise_if_failed()

    _warn_of_empty_sheets(typed, log)
    warn_of_idle_input(typed, expansions)
    clean = {name: table.frame() for name, table in typed.items()}
    clean[schema.PERIODS.name] = pd.DataFrame({schema.PERIOD.field: names[schema.PERIOD.field]}, dtype=object)
    if joined := [name for name in expansions if typed[name].origin.joined.any()]:
        clean |= {name: joined_rows(typed[name], expansions[name]) for name in joined}
        return replace(build_case(clean, settings), warnings=log.problems)
    return Case(clean, settings or Settings(), names, expanded, log.problems)


def _check_sheets(tables: Mapping[str, Rows], log: ProblemLog) -> None:
    for name in tables.keys() - schema.SHEETS.keys():
        remedy = did_you_mean(name, schema.SHEETS, f"The tables are {', '.join(schema.SHEETS)}.")
        log.add("error", f"There is no table {quoted(name)}. {remedy}", Place(sheet=name))
    for name, sheet in schema.SHEETS.items():
        if name not in tables and not sheet.optional:
            message = f"The sheet {name} is missing. Add it, with columns such as {sheet.example_headers}."
            log.add("error", message, Place(sheet=name))


def _typed(sheet: Sheet, rows: Rows, origin: Origin | None, log: ProblemLog) -> Typed:
    frame = rows if isinstance(rows, pd.DataFrame) else pd.DataFrame(rows, dtype=object)
    origin = origin or Origin(lambda *_: Place(sheet=sheet.name), np.zeros(len(frame), dtype=bool))
    typed = Typed(sheet, {}, origin, log)
    given = {str(field): values.to_numpy() for field, values in frame.items()}
    for field in sheet.fields:
        values = given.pop(field) if field in given else np.full(len(frame), np.nan)
        if field in sheet.key_fields:
            typed.columns[field] = np.array([str(name) for name in np.where(pd.isna(values), _ALL, values)], object)
        elif sheet.column(field) in (schema.ARRIVES, schema.USE_BY):
            typed.columns[field] = np.array([_as_label(value) for value in values], dtype=object)
        elif sheet.column(field).kind is Kind.TEXT:
            typed.columns[field] = np.where(pd.isna(values), np.nan, values.astype(object))
        else:
            typed.columns[field] = np.array(pd.to_numeric(values, errors="coerce"), dtype=float)
            is_text = np.isnan(typed[field]) & pd.notna(values)
            typed.flag(is_text, field, f"{sheet.headers[field]} must be a number.")
            typed[field][is_text] = UNREADABLE
    for field in given:
        remedy = did_you_mean(field, sheet.fields, f"Its fields are {', '.join(sheet.fields)}.")
        log.add("error", f"{sheet.name} has no field {quoted(field)}. {remedy}", Place(sheet=sheet.name))
    return typed


def _as_label(value: Any) -> str | float:
    if pd.isna(value):
        return np.nan
    return UNREADABLE if isinstance(value, float) and value == UNREADABLE else str(value)


def _check_named(names: Names, log: ProblemLog) -> bool:
    """Whether every key has a name. Without one, `All` would stand for nothing."""
    lacking = [key for key in schema.KEYS if not names[key.field]]
    if not log.failed:
        for key in lacking:
            message = f"The case names no {key.name.lower()}. Add at least one, such as '{key.example}'."
            log.add("error", message, Place(sheet=OWN_SHEETS[key].name))
    return not lacking


def _warn_of_empty_sheets(tables: Mapping[str, Typed], log: ProblemLog) -> None:
    for name, typed in tables.items():
        if not len(typed) and not typed.sheet.optional and typed.sheet is not schema.PRODUCTS:
            log.add("warning", f"{name} has no rows. {typed.sheet.help}", Place(sheet=name))
