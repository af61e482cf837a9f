"""Period cells that name none of the case's periods."""

import re
from collections.abc import Collection
from functools import partial

from engine.case import schema
from engine.case.calendar import Calendar, read_dates, shape
from engine.case.names import flag_unknown
from engine.case.schema import PERIOD
from engine.case.spelling import did_you_mean, quoted
from engine.case.typed import Tables, Typed

_GOODS = (schema.STOCK, schema.OPEN_ORDERS)
_LIST_MARK = re.compile(r"[,;/&+–-]| and | to ")


def settle_unknown_periods(tables: Tables, calendar: Calendar, weekdays: Collection[str]) -> None:
    """Goods that are due on a day arrive in that day's week or month. Any other unknown period is an error."""
    known = {*calendar.labels, *weekdays}
    for typed in tables.values():
        if typed.field_of(PERIOD) and (unknown := [name for name in typed.named(PERIOD) if name not in known]):
            positions = _positions(unknown, calendar)
            if typed.sheet in _GOODS:
                _move_into_periods(typed, positions, calendar)
            flag_unknown(typed, PERIOD, known, partial(_advice, typed, calendar, positions))


def _positions(names: list[str], calendar: Calendar) -> dict[str, int]:
    """The period in which each day among these names falls, counting on past both ends of the plan."""
    if not (calendar.starts and calendar.days):
        return {}
    days = read_dates([*calendar.labels, *names]).dates
    return {name: calendar.position_on(days[name]) for name in names if name in days and shape(name) == "date"}


def _move_into_periods(typed: Typed, positions: dict[str, int], calendar: Calendar) -> None:
    labels = {
        name: calendar.labels[at]
        for name, at in positions.items()
        if 0 <= at < len(calendar.labels) and not calendar.missing
    }
    cells = typed[typed.field_of(PERIOD)]
    typed.flag(
        [row for row, name in enumerate(cells) if name in labels],
        typed.field_of(PERIOD),
        lambda row: (
            f"{quoted(cells[row])} falls in the period {quoted(labels[cells[row]])}, so these goods count for all of "
            "it. If they come too late for that, write the next period."
        ),
        "warning",
    )
    typed.respell(PERIOD, labels)


def _advice(typed: Typed, calendar: Calendar, positions: dict[str, int], name: str) -> str:
    """One date is never a slip for another, so a label that is a period in itself is told the plan's span instead."""
    first, last = quoted(calendar.labels[0]), quoted(calendar.labels[-1])
    span = f"The plan runs from {first} to {last}." if first != last else f"The only one is {first}."
    remedy = f"{span} Correct it, or list every period in a Periods sheet."
    if (position := positions.get(name)) is not None:
        if 0 <= position < len(calendar.labels):
            return f"That day falls in the period {quoted(calendar.labels[position])}. Write that instead."
        if typed.sheet in _GOODS and position < 0:
            return f"{span} If these goods are overdue, write when they will come. If they came, count them in Stock."
        if typed.sheet in _GOODS:
            return f"{span} If these goods come after that, remove the row until the plan reaches them."
    if shape(name) == "weekday" and calendar.weekdays is None:
        return f"A weekday stands for each such day only where the periods are days with dates. {remedy}"
    parts = _LIST_MARK.split(name)
    if len(parts) > 1 and all(shape(part) == "weekday" for part in parts):
        return "A cell holds one weekday. Give each day a row of its own."
    return remedy if shape(name) else did_you_mean(name, calendar.labels, remedy)
