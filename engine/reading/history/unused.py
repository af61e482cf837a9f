"""What the columns that are not read still say: that a row is void or a refund, or is not like one it is added to."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from engine.case.problem_log import ProblemLog
from engine.case.spelling import quoted
from engine.reading import synonyms
from engine.reading.cells import Value, as_text
from engine.reading.history.columns import Cells
from engine.reading.history.headings import Headings
from engine.reading.layout.marks import answer, marked_rows, report_marked, speaks_of_status
from engine.reading.layout.table import Heading
from engine.reading.vocabulary import has_word
from engine.wording import counted, some

_FEW_STATES = 12
_FEW_ROWS = 3
_ROWS_COMPARED = 2000
_RETURNS = "Returned, Refunded, Return, Refund"
_HARMLESS = (
    f"{synonyms.MONEY_WORDS}, {synonyms.RECEIPT_WORDS}, {synonyms.BUYERS}, Sales, Qty, Quantity, Count, Payment, Card, "
    "Staff, Server, Cashier, Employee, Note, Line, Packs, Date, Zahlungsart, Bediener, Paiement, Vendeur"
)
"""Rows that differ only in such a column are rightly added up."""


def apply_marks(found: Headings, log: ProblemLog) -> set[int]:
    """Take the void rows out of the table, and return those that are refunds of sales.

    A till either marks the line that was voided, or adds a negative one. Those are kept, to cancel their sales.
    """
    layout, refunds = found.layout, set[int]()
    are_sales, units = layout.sheet.name == synonyms.SALES, found.chosen.get("quantity")
    columns = [one for one in found.unused if _may_mark(found, one)]
    for heading in filter(None, [found.picks["status"]]) if "status" in found.picks else columns:
        if not (marks := marked_rows(layout, heading)):
            continue
        heading.field = "status"
        void = dict.fromkeys(row for row, mark in marks.items() if mark == "void" or not are_sales)
        if are_sales and units and all(_is_negative(layout.tab.rows[row].get(units.column)) for row in void):
            void = {}
        taken_off = [row for row in marks if row not in void]
        report_marked(layout, heading, void, "Those are left out.", log)
        report_marked(layout, heading, taken_off, "Those are taken off the sales.", log)
        refunds.update(taken_off)
        layout.body = [row for row in layout.body if row not in void]
    if are_sales and units and "product" in found.chosen:
        _drop_charges(found, found.chosen["product"].column, units.column, log)
    return refunds


def _may_mark(found: Headings, heading: Heading) -> bool:
    holds = found.holds[heading.column]
    has_states = len(holds.texts) <= _FEW_STATES and holds.has_names and not has_word(heading.text, "Note, Comment")
    return bool(holds.values) and (has_states or speaks_of_status(heading))


def _is_negative(value: Value | None) -> bool:
    text = "" if value is None else as_text(value)
    return text.startswith(("-", "−", "(")) or text.endswith("-")


def _drop_charges(found: Headings, names: int, units: int, log: ProblemLog) -> None:
    """Shipping, tips and payments have rows with no product and no units."""
    layout, rows = found.layout, found.layout.tab.rows
    nameless = [row for row in layout.body if names not in rows[row]] if found.holds[names].filled < 1 else []
    idle = {row for row in nameless if answer(rows[row].get(units)) != 1 and not _is_negative(rows[row].get(units))}
    if len(idle) > _FEW_ROWS:
        message = f"There is no product and no quantity in {counted(len(idle), 'row')}, which are left out."
        log.add("info", message, layout.place(min(idle), names))
        layout.body = [row for row in layout.body if row not in idle]


def report_unused(found: Headings, table: Mapping[str, Cells], log: ProblemLog) -> list[Heading]:
    """Warn of those that bear on the sums. Returns the columns that nothing has been said of."""
    layout = found.layout
    for heading in found.unused:
        if found.holds[heading.column].has_units and len(units := set(layout.values(heading.column)) - {None}) > 1:
            products = table["product"].codes.tolist() if "product" in table and not found.across else []
            pairs = set(zip(products, layout.values(heading.column), strict=False))
            if layout.sheet.name != synonyms.ORDERS or not products or len(pairs) > len(set(products)):
                named = some(sorted(quoted(as_text(unit)) for unit in units if unit))
                message = f"{quoted(heading.text)} holds {named}. Nothing is converted: keep each product to one unit."
                log.add("warning", message, layout.place_of(heading))
    is_net = "quantity" in found.chosen and has_word(found.chosen["quantity"].text, "Net")
    for one in found.unused if layout.sheet.name == synonyms.SALES and not is_net else ():
        is_count = has_word(one.text, _RETURNS) and has_word(one.text, "Qty, Quantity, Items")
        if is_count and any(answer(text.strip("-")) == 1 for text in found.holds[one.column].texts):
            message = f"{quoted(one.text)} is not taken off the sales. If it should be, export the net quantity."
            log.add("warning", message, layout.place_of(one))
    if layout.sheet.name != synonyms.DELIVERIES and found.unused and layout.body:
        _report_pooling(found, table, log)
    return [one for one in found.unused if not one.is_reported and found.holds[one.column].texts]


def _report_pooling(found: Headings, table: Mapping[str, Cells], log: ProblemLog) -> None:
    """Warn of a column whose few values are all that tells apart the rows of one product, place and date."""
    layout = found.layout
    keys = pd.DataFrame({name: table[name].codes for name in (*layout.sheet.key_fields, "variant") if name in table})
    groups = keys.groupby(list(keys), sort=False).ngroup().to_numpy()
    repeated = np.flatnonzero(np.bincount(groups)[groups] > 1)
    records = repeated[np.argsort(groups[repeated], kind="stable")][:_ROWS_COMPARED]
    rows = table["quantity"].rows[records].tolist()
    for one in found.unused if rows else ():
        values = [layout.tab.rows[row].get(one.column) for row in rows]
        pairs, distinct = set(zip(groups[records].tolist(), values, strict=True)), dict.fromkeys(values)
        is_code = has_word(one.text, f"SKU, {synonyms.BARCODES}") and not has_word(one.text, _HARMLESS)
        is_split = len(pairs) > len(set(groups[records])) and None not in distinct
        is_key = len(pairs) >= 0.9 * len(rows) and 2 * len(distinct) <= len(rows)
        holds = found.holds[one.column]
        if ((is_split and is_code) or is_key) and not (has_word(one.text, _HARMLESS) or holds.has_money):
            named = some((quoted(as_text(value)) for value in distinct if value is not None), 3)
            are_sales = layout.sheet.name == synonyms.SALES
            remedy = "choose it as Outlet, Product or Variant" if are_sales else "remove the rows that do not belong"
            fault = f"Rows that differ only in {quoted(one.text)} ({named}) are added up."
            log.add("warning", f"{fault} If they should not be, {remedy}.", layout.place_of(one))
            return
