"""Stock and Open orders as an ERP lists them, with lines that are cancelled or have partly come."""

import re

from engine.case import schema
from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.reading import synonyms
from engine.reading.cells import Value, as_text
from engine.reading.layout.marks import answer, marked_rows, report_marked, speaks_of_status
from engine.reading.layout.table import Heading, Layout
from engine.reading.vocabulary import is_among

_PLAIN = re.compile(r"\d+([.,](\d\d?|\d{4,}))?")


def outstanding(layout: Layout, log: ProblemLog) -> dict[int, Value]:
    """Take out the rows that hold nothing any more. Returns, by row, what is left of orders that have partly come."""
    if layout.sheet not in (schema.STOCK, schema.OPEN_ORDERS):
        return {}
    free = [one for one in layout.headings if not (one.field or one.is_reported)]
    for heading in filter(speaks_of_status, free):
        if void := dict.fromkeys(row for row, mark in marked_rows(layout, heading).items() if mark == "void"):
            report_marked(layout, heading, void, "Those are left out.", log)
            layout.body, heading.is_reported = [row for row in layout.body if row not in void], True
    units = next((one for one in layout.headings if one.field == "quantity"), None)
    if layout.sheet is schema.STOCK or units is None:
        return {}
    received = next((one for one in free if is_among(one.text, f"Received, {synonyms.RECEIVED_UNITS}")), None)
    if is_among(units.text, synonyms.OUTSTANDING):
        layout.body = [row for row in layout.body if answer(layout.tab.rows[row].get(units.column)) != 0]
        if received:
            received.is_reported = True
        return {}
    return _less_received(layout, units, received, log) if received else {}


def _less_received(layout: Layout, units: Heading, received: Heading, log: ProblemLog) -> dict[int, Value]:
    left: dict[int, Value] = {}
    for row in layout.body:
        ordered, come = (layout.tab.rows[row].get(one.column) for one in (units, received))
        if ordered is None or come is None or answer(come) != 1:
            continue
        whole, part = _number(ordered), _number(come)
        if whole is None or part is None:
            message = f"{quoted(received.text)} cannot be taken off {quoted(units.text)} here. Give what is to come."
            log.add("warning", message, layout.place(row, received.column), "part received")
        else:
            left[row] = max(whole - part, 0.0)
    if left:
        message = f"{quoted(received.text)} is taken off {quoted(units.text)}, since those goods have come."
        log.add("warning", f"{message} They belong in Stock.", layout.place_of(received))
        layout.body, received.is_reported = [row for row in layout.body if left.get(row) != 0], True
    return left


def _number(value: Value) -> float | None:
    """None unless it reads the same in every country."""
    if isinstance(value, float):
        return value
    text = as_text(value)
    return float(text.replace(",", ".")) if _PLAIN.fullmatch(text) else None
