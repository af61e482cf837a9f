"""Refuse a case that would be too large once `All` is spelt out, before any memory is spent on it."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from engine.case import schema
from engine.case.axes import Axis
from engine.case.limits import MAX_COMBINATIONS, MAX_FLOWS
from engine.case.problem_log import ProblemLog
from engine.case.schema import Sheet
from engine.case.table import Names, Table
from engine.problems import Place

_REMEDY = "Name only the offers and lanes that exist instead of All, or plan fewer periods or products at a time."


def check_coverage(axes: Mapping[Sheet, Sequence[Axis]], names: Names, log: ProblemLog) -> bool:
    """Whether the sheets can be expanded at all."""
    covered = {sheet: _covered(own) for sheet, own in axes.items()}
    largest = max(covered, key=covered.__getitem__)
    if covered[largest] > MAX_COMBINATIONS:
        message = (
            f"With All spelt out, the rows of {largest.name} cover {covered[largest]:,.0f} combinations of names. "
            f"The limit is {MAX_COMBINATIONS:,}. {_REMEDY}"
        )
        log.add("error", message, Place(sheet=largest.name))
        return False
    at_least = {sheet: min(covered[sheet], _grid(sheet, names)) for sheet in schema.NETWORK_SHEETS}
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


def _covered(axes: Sequence[Axis]) -> float:
    return float(np.prod([axis.sizes for axis in axes], axis=0, dtype=float).sum())
