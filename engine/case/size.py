"""Refuse a case that would be too large once `All` is spelt out, before any memory is spent on it."""

import math
from collections.abc import Mapping

import numpy as np

from engine.case import schema
from engine.case.limits import MAX_COMBINATIONS, MAX_FLOWS
from engine.case.problem_log import ProblemLog
from engine.case.schema import ALL, Sheet
from engine.case.table import Names, Table
from engine.case.typed import Typed
from engine.problems import Place

_REMEDY = "Name only the offers and lanes that exist instead of All, or plan fewer periods or products at a time."


def check_coverage(tables: Mapping[str, Typed], names: Names, log: ProblemLog) -> bool:
    """Whether the sheets can be expanded at all."""
    covered = {typed.sheet: _covered(typed, names) for typed in tables.values() if typed.sheet is not schema.SCENARIOS}
    largest = max(covered, key=covered.__getitem__)
    if covered[largest] > MAX_COMBINATIONS:
        message = (
            f"With All spelt out, the rows of {largest.name} cover {covered[largest]:,.0f} combinations of names. "
            f"The limit is {MAX_COMBINATIONS:,}. {_REMEDY}"
        )
        log.add("error", message, Place(sheet=largest.name))
        return False
    at_least = {sheet: min(count, _grid(sheet, names)) for sheet, count in covered.items()}
    return _fits(at_least, names, log, slack=2)


def check_flows(expanded: Mapping[str, Table], names: Names, log: ProblemLog) -> None:
    _fits({schema.SHEETS[name]: len(table) for name, table in expanded.items()}, names, log)


def _fits(rows: Mapping[Sheet, float], names: Names, log: ProblemLog, slack: int = 1) -> bool:
    flows = {sheet: rows[sheet] for sheet in (schema.OFFERS, schema.DELIVERY_LANES)}
    flows[schema.TRUCK_LANES] = rows[schema.TRUCK_LANES] * len(names[schema.PRODUCT.field])
    flows |= {sheet: _grid(sheet, names) for sheet in (schema.CENTRES, schema.OUTLETS)}
    total = sum(flows.values())
    if total <= slack * MAX_FLOWS:
        return True
    message = (
        f"With All spelt out, the case has about {total:,.0f} possible orders, shipments, deliveries and stocks. "
        f"The limit is {MAX_FLOWS:,}. {_REMEDY}"
    )
    log.add("error", message, Place(sheet=max(flows, key=flows.__getitem__).name))
    return False


def _grid(sheet: Sheet, names: Names) -> int:
    return math.prod(max(len(names[key]), 1) for key in sheet.key_fields)


def _covered(typed: Typed, names: Names) -> float:
    counts = np.ones(len(typed))
    for key in typed.sheet.key_fields:
        counts *= np.where(typed[key] == ALL, len(names[key]), 1)
    return float(counts.sum())
