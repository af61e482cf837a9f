"""Columns that mark rows as void, cancelled or refunded, by their header or by what they hold."""

import math
from collections.abc import Iterable
from datetime import datetime
from typing import Literal

from engine.case.calendar import shape
from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.reading import synonyms
from engine.reading.cells import Value, as_text
from engine.reading.layout.table import Heading, Layout
from engine.reading.values.figures import figures, is_dash, is_number
from engine.reading.vocabulary import has_word, is_among
from engine.wording import counted, some

Mark = Literal["void", "refund"]

_CANCELLED = (
    "Void, Voided, Cancel, Cancelled, Canceled, Cancellation, Deleted, Deletion, Storno, Storniert, Stornierung, "
    "Stornokennzeichen, Löschkennzeichen, Abgebrochen, Annulé, Annulée, Annulation, Anulado, Cancelado"
)
_UNSOLD = "Refunded, Fully refunded, Failed, Declined, Draft, Quotation, Quotation sent, Training, Erstattet, Remboursé"
"""States of a sale that brought nothing in."""
_REFUNDS = (
    "Refund, Return, Credit note, Credit memo, Retoure, Rückgabe, Erstattung, Rückerstattung, Gutschrift, Retour, "
    "Remboursement, Avoir, Devolución"
)
_LINES = "Sale line, Item line"
"""Where rows are so marked, the others are the totals and payments of receipts."""
_STATUS = "Status, State, Type, Event, Typ, Art, Vorgang, Buchungsart, Belegart, Statut, État"
_NO_MARK = "Qty, Quantity, Count, Items, Units, Policy, Non, Not, Partially, Partial, Partly, Menge, Anzahl"
_MOST_STATES = 30


def answer(value: Value | None) -> float:
    """1 for yes or a figure above 0, 0 for no or any other figure, and otherwise NaN."""
    text = "" if value is None else as_text(value)
    if is_number(text):
        return float(figures(text)[0][0].value() > 0)
    return 1.0 if is_among(text, synonyms.YES) else 0.0 if is_among(text, synonyms.NO) else math.nan


def speaks_of_status(heading: Heading) -> bool:
    return has_word(heading.text, f"{_STATUS}, {_CANCELLED}, {_REFUNDS}, Refunded")


def marked_rows(layout: Layout, heading: Heading) -> dict[int, Mark]:
    """The rows that this column marks. A void row did not happen, and a refund takes back an earlier row."""
    values = layout.values(heading.column)
    marks = _marks(heading, set(values) - {None}, layout.sheet.name == synonyms.SALES)
    return (
        {row: marks[value] for row, value in zip(layout.body, values, strict=True) if value in marks} if marks else {}
    )


def _marks(heading: Heading, values: set[Value | None], are_sales: bool) -> dict[Value | None, Mark]:
    texts = {value: as_text(value) for value in values if value is not None}
    voids = f"{_CANCELLED}, {_UNSOLD}, Returned" if are_sales else _CANCELLED
    marks: dict[Value | None, Mark] = {}
    if len(texts) <= _MOST_STATES:
        has_lines = are_sales and any(is_among(text, _LINES) for text in texts.values())
        is_status = heading.is_chosen or speaks_of_status(heading)
        says = has_word if is_status else is_among
        for value, text in texts.items():
            if (has_lines and is_among(text, _LINES)) or has_word(text, _NO_MARK):
                continue
            if has_lines or says(text, _CANCELLED) or (is_status and is_among(text, voids)):
                marks[value] = "void"
            elif is_among(text, _REFUNDS) or (says(text, _REFUNDS) and len(text.replace("_", " ").split()) == 2):
                marks[value] = "refund"
    is_refund, is_void = has_word(heading.text, _REFUNDS), has_word(heading.text, voids)
    is_tally = has_word(heading.text, f"{_NO_MARK}, {synonyms.MONEY_WORDS}") or heading.text.lower().endswith("s")
    if marks or not (heading.is_chosen or ((is_refund or is_void) and not is_tally)):
        return marks
    if any(is_number(text) and text not in ("0", "1") and len(text) != len("20260131") for text in texts.values()):
        return {}
    any_text = is_void and has_word(heading.text, "Reason, By, Indicator, Löschkennzeichen, Grund, Motif")
    return {value: "refund" if is_refund else "void" for value in texts if _is_set(value, any_text)}


def _is_set(value: Value, any_text: bool) -> bool:
    """Whether a cell under a header such as Void or Cancelled at says that it was."""
    text = as_text(value)
    if not math.isnan(said := answer(value)):
        return bool(said)
    is_nothing = is_dash(text) or is_among(text, "None, Null, NA")
    return not is_nothing and (any_text or isinstance(value, datetime) or shape(text[:10].strip()) == "date")


def report_marked(layout: Layout, heading: Heading, rows: Iterable[int], outcome: str, log: ProblemLog) -> None:
    if rows := list(rows):
        said = dict.fromkeys(quoted(as_text(layout.tab.rows[row][heading.column])) for row in rows[:1000])
        message = f"{quoted(heading.text)} is {some(said, 3)} in {counted(len(rows), 'row')}, from here on. {outcome}"
        log.add("warning", message, layout.place(rows[0], heading.column))
