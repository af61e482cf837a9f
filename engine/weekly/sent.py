"""Orders that have been sent, as rows of the case's Open orders."""

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network import build_network
from engine.case.network.network import IN_THIS_PLAN
from engine.case.problem_log import ProblemLog
from engine.case.rebuilding import rebuilt
from engine.case.table import MISSING
from engine.reading.history.orders import order_table
from engine.reading.history.tables import Export
from engine.weekly.purchase_orders import numbered, po_lines
from engine.weekly.rows import sheet_rows
from engine.weekly.terms import subject
from engine.wording import some

_OPEN = schema.OPEN_ORDERS.name


def with_open_orders(case: Case, *rows: pd.DataFrame) -> Case:
    return rebuilt(case, {_OPEN: pd.concat(rows, ignore_index=True)})


def number_of(po_line: pd.Series) -> pd.Series:
    """The order's number in each cell of PO line, or ''."""
    return po_line.map(lambda text: text.rpartition("/")[0] if isinstance(text, str) else "")


def with_sent(case: Case, lines: pd.DataFrame) -> Case:
    """The case with these rows as Open orders of this plan, in place of any that it has under their numbers."""
    rows = case.tables[_OPEN]
    is_replaced = (rows["in_this_plan"] == IN_THIS_PLAN) & number_of(rows["po_line"]).isin(number_of(lines["po_line"]))
    return with_open_orders(case, rows[~is_replaced], lines.assign(in_this_plan=IN_THIS_PLAN)) if len(lines) else case


def without_sent(case: Case) -> Case:
    """The case as if nothing had been sent in its first period."""
    rows = case.tables[_OPEN]
    return with_open_orders(case, rows[rows["in_this_plan"] != IN_THIS_PLAN]) if case.network.is_sent else case


def read_sent(source: Export, case: Case, log: ProblemLog) -> pd.DataFrame:
    """Rows for `with_sent`, from a list of orders. They are facts, so no term of buying applies. Raises CaseError."""
    network, lines = case.network, order_table(source, case, log)
    free = without_sent(case)
    offers = build_network(free.expanded, free.settings, with_barred=True).offers
    faults = {
        "the site is closed then, so nothing can arrive. Correct the date": network.closures.of_site(lines),
        "Processing has no row for this there and then. Correct the line": ~network.nodes.lookup(
            "handles", lines, True
        ),
    }
    for fault, is_faulty in faults.items():
        for row in np.flatnonzero(is_faulty).tolist():
            log.add("error", f"{subject(case, lines.label(row).values())}: {fault}.", lines["place"][row], fault)
    log.raise_if_failed()
    for row in np.flatnonzero(offers.find(lines) == MISSING).tolist():
        message = f"{subject(case, lines.label(row).values())}: there is no such offer. It is on order, with no price."
        log.add("warning", message, lines["place"][row], "no offer")

    own = numbered(case, lines.assign(due=offers.lookup("due", lines, 0)))["number"]
    numbers = pd.Series(np.where(pd.isna(lines["number"]), own, lines["number"]), dtype=object)
    lines = lines.assign(po_line=po_lines(numbers, numbers.groupby(numbers).cumcount() + 1))
    earlier = free.tables[_OPEN]["po_line"]
    if (is_known := numbers.isin(number_of(earlier)).to_numpy()).any():
        message = (
            f"Open orders has {some(numbers[is_known])} already, so those rows are passed over. Correct them there."
        )
        log.add("warning", message, lines["place"][is_known][0])
    return sheet_rows(network, lines.take(~is_known), schema.OPEN_ORDERS, "quantity", "po_line")
