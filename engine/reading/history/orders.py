"""The manager's own orders, under the names of a case. Unlike a history, they are refused for any bad cell."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.calendar import Calendar, read_dates
from engine.case.calendar.series import plain_identity
from engine.case.case import Case
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Key, Kind, Sheet
from engine.case.spelling import did_you_mean, identity, is_all, quoted
from engine.case.table import Array
from engine.reading import synonyms
from engine.reading.history.columns import Cells, read_names, read_quantities
from engine.reading.history.tables import STATUS, Reading, Table, find_tables
from engine.reading.sources import Source

PLANNED = Column("Planned quantity", Kind.QUANTITY, "units", "A plan's own figure, before it was rounded.", 119.4)
SHEET = Sheet(
    synonyms.ORDERS,
    "What to buy. Period is the period of arrival, and rows add up.",
    schema.OFFERS.keys,
    (schema.SUPPLIER,),
    (Column("Quantity", Kind.QUANTITY, "units", "The units ordered.", 120, required=True), PLANNED, STATUS),
)
_REFUSED = "No order is priced until this is mended."


@dataclass(frozen=True, eq=False)
class _StrictCells(Cells):
    def warn(self, log: ProblemLog, where: Array, message: Callable[[int], str], kind: Hashable) -> None:
        log.add_each("error", np.flatnonzero(where).tolist(), message, self.place, (self.name, kind))


def order_rows(source: Source, case: Case, log: ProblemLog, *, may_be_outside: bool = False) -> pd.DataFrame:
    """The keys of Offers as positions in that sheet's expanded names, `quantity`, `planned` and `place`.

    Raises CaseError. A key's column may be left out if the case has only one such name, or buys for one site. All
    or a weekday repeats an order. If orders `may_be_outside` the plan, those on such dates are passed over.
    """
    tables = [
        {field: _StrictCells(**vars(cells)) for field, cells in table.items()}
        for table in find_tables(source, SHEET, Reading(log=log))
    ]
    first, *others = (table["quantity"].layout.tab for table in tables)
    for tab in others:
        message = f"This sheet and {quoted(first.name)} are read together. Remove it if it repeats those rows."
        log.add("warning", message, tab.place(), "read together")
    frames = [_rows(table, case, log, may_be_outside) for table in tables]
    log.raise_if_failed()
    rows = pd.concat(frames, ignore_index=True).explode("period", ignore_index=True)
    return rows[(rows["quantity"] > 0) & rows["period"].notna()].astype(dict.fromkeys(SHEET.key_fields, int))


def _rows(table: Table, case: Case, log: ProblemLog, may_be_outside: bool) -> pd.DataFrame:
    cells = table["quantity"]
    quantity = read_quantities(cells, log, _REFUSED)
    cells.warn(log, quantity < 0, lambda at: f"Quantity is {cells.shown(at)}. It must be 0 or more.", "negative")
    planned = (
        read_quantities(table[PLANNED.field], log, _REFUSED, may_be_empty=True) if PLANNED.field in table else np.nan
    )
    keys = {key.field: _positions(table, key, case, log, may_be_outside) for key in SHEET.keys}
    places = [cells.place(record) for record in range(len(quantity))]
    return pd.DataFrame({**keys, "quantity": quantity, "planned": planned, "place": places})


def _positions(table: Table, key: Key, case: Case, log: ProblemLog, may_be_outside: bool) -> Sequence[object]:
    """For each row its name's position, or for a period a list of them. None where there is an error."""
    offers, quantities = case.expanded[schema.OFFERS.name], table["quantity"]
    names, is_site = offers.names[key.field], key is schema.POINT
    in_use = np.unique(offers[key.field]).tolist() if is_site and len(offers) else list(range(len(names)))
    header = case.delivery_key.name if is_site else key.name
    if key.field not in table:
        if len(in_use) > 1:
            message = f"There is no column for {header}, and the case has {len(in_use):,} of them. Add one."
            log.add("error", message, quantities.layout.place_of(quantities.layout.headings[0]))
        return in_use[:1] * len(quantities.codes)
    cells = table[key.field]
    typed = read_names(cells, log, _REFUSED)
    texts = list(typed.categories)
    found = (
        _periods(texts, case.calendar, may_be_outside)
        if key is schema.PERIOD
        else _names(texts, names, in_use, case.by_code(key))
    )
    what = "site" if header == schema.DELIVER_TO.name else header.lower()
    span = f"The plan runs from {quoted(names[0])} to {quoted(names[-1])}. Give the period of arrival."

    def unknown(at: int) -> str:
        remedy = span if key is schema.PERIOD else did_you_mean(str(typed[at]), names, "Spell it as the case does.")
        return f"The case has no {what} {cells.shown(at)}. {remedy}"

    positions = [found[code] if code >= 0 else None for code in typed.codes]
    is_unknown = np.array([code >= 0 and found[code] is None for code in typed.codes], dtype=bool)
    cells.warn(log, is_unknown, unknown, "unknown")
    return positions


def _names(texts: Sequence[str], names: Sequence[str], in_use: list[int], coded: Mapping[str, str]) -> list[int | None]:
    """Of two sites with one name, the one `in_use` is meant. A CSV file has an apostrophe before a would-be formula."""
    positions = {identity(names[at]): at for at in (*range(len(names)), *reversed(in_use))}
    positions = {code: positions[identity(name)] for code, name in coded.items()} | positions
    return [positions.get(identity(text), positions.get(identity(text.removeprefix("'")))) for text in texts]


def _periods(texts: Sequence[str], calendar: Calendar, may_be_outside: bool) -> list[list[int] | None]:
    """A cell is a period's name, a date within it, a weekday or All."""
    labels = calendar.labels
    spellings = (*enumerate(calendar.short_labels), *enumerate(labels))
    by_name = {plain_identity(label): position for position, label in spellings}
    dates = read_dates([*labels, *texts]).dates if calendar.starts else {}

    def positions(text: str) -> list[int]:
        if is_all(text):
            return list(range(len(labels)))
        if (name := plain_identity(text.removeprefix("'"))) in by_name:
            return [by_name[name]]
        if text not in dates:
            return calendar.positions(text)
        position = calendar.position_on(dates[text])
        return [position] if not calendar.missing or calendar.start(position) == dates[text] else []

    inside = {text: [at for at in positions(text) if 0 <= at < len(labels)] for text in texts}
    return [inside[text] if inside[text] or (may_be_outside and text in dates) else None for text in texts]
