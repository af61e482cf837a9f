"""A figure that is marked with a currency must be in the case's or, for what a supplier charges, in the supplier's."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.currencies import currency_code, may_be_same
from engine.case.problem_log import ProblemLog
from engine.case.settings import Settings
from engine.case.spelling import is_all, quoted
from engine.case.typed import Origin
from engine.problems import Place, Severity
from engine.reading.values.units import parse_unit

CHARGES = ("price", "order_cost", "delivery_fee", "minimum_order_value", "free_from")
"""The fields that are in the supplier's currency."""


class Mark(NamedTuple):
    """A currency's sign. On one of CHARGES it has a `supplier`, which is '' if the row names none."""

    sign: str
    supplier: str | None
    place: Place


def check_marks(
    marks: Iterable[Mark], currency: str, currencies: Mapping[str, str], log: ProblemLog, severity: Severity
) -> None:
    """`currencies` has those that suppliers state. Where the case states none, the first mark is taken for it."""
    own, source = parse_unit(currency).sign, "the case's Currency is"
    told: set[tuple[str, str | None]] = set()
    for sign, supplier, place in marks:
        theirs = currencies.get(supplier or "", "")
        if theirs:
            expected, whose = parse_unit(theirs).sign or sign, f"{quoted(supplier)} charges in"
            remedy = f"Give it in {currency_code(theirs)}, or correct Supplier details."
        elif supplier == "" and any(may_be_same(sign, other) for other in currencies.values()):
            continue
        else:
            own, source = (own, source) if own else (sign, f"{place} is in")
            expected, whose, remedy = own, source, "Use one currency, and say which in Settings."
            if supplier is not None:
                remedy += " For a supplier's own, give its Currency and Exchange rate in Supplier details."
        if not may_be_same(sign, expected) and (sign, supplier) not in told:
            told.add((sign, supplier))
            fault = f"This is in {currency_code(sign)}, but {whose} {currency_code(expected)}. Nothing is converted."
            log.add("warning" if supplier is None else severity, f"{fault} {remedy}", place, "currency")


def assume_rates(details: pd.DataFrame, origin: Origin, settings: Settings, log: ProblemLog) -> None:
    """Below format 3 a missing Exchange rate is 1. It is filled in, so that the case is still one when it is saved."""
    cells = details.reindex(columns=list(schema.SUPPLIER_DETAILS.fields))
    is_lacking = cells["exchange_rate"].isna().to_numpy()
    if any(is_all(str(name)) for name in cells["supplier"][~is_lacking]):
        return
    stated = {row: currency_code(text) for row, text in enumerate(cells["currency"]) if isinstance(text, str)}
    stated = {row: code for row, code in stated.items() if is_lacking[row]}
    own = currency_code(settings.currency) or next(iter(stated.values()), "")
    rows = [row for row, code in stated.items() if code != own]
    details["exchange_rate"] = np.where(np.isin(np.arange(len(cells)), rows), 1.0, cells["exchange_rate"])
    for row in rows:
        message = (
            f"{quoted(cells['supplier'][row])} charges in {stated[row]} and has no Exchange rate, so nothing is "
            f"converted: one {stated[row]} is taken to cost one {own}. Give the rate in Supplier details."
        )
        log.add("warning", message, origin.place(row, "currency"), code="left_out")
