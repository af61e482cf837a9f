"""The manager's own orders and counts, under the names of a case. Unlike a history, one bad cell refuses them."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case import table as keyed
from engine.case.calendar import Calendar, read_dates
from engine.case.calendar.series import plain_identity
from engine.case.case import Case
from engine.case.network.sites import POINT
from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Key, Kind, Sheet
from engine.case.spelling import did_you_mean, folded, identity, is_all, quoted
from engine.reading import synonyms
from engine.reading.history.columns import Cells, read_names, read_quantities
from engine.reading.history.dates import read_days
from engine.reading.history.tables import STATUS, Export, Reading, Table, find_tables

T = TypeVar("T")

PLANNED = Column("Planned quantity", Kind.QUANTITY, "units", "A plan's own figure, before it was rounded.", 119.4)
NUMBER = Column("PO number", Kind.TEXT, "text", "The order's number.", "PO-270111-RRVE4N")
SHEET = Sheet(
    synonyms.ORDERS,
    "What to buy. Period is the period of arrival, and rows add up.",
    schema.OFFERS.keys,
    (schema.SUPPLIER,),
    (Column("Quantity", Kind.QUANTITY, "units", "The units ordered.", 120, required=True), PLANNED, NUMBER, STATUS),
)

COUNTS = Sheet(
    synonyms.COUNTS,
    "What is in stock. Rows add up, and one with no Quantity was not counted.",
    (schema.SITE, schema.PRODUCT),
    (schema.PRODUCT,),
    (
        Column("Quantity", Kind.QUANTITY, "units", "The units counted.", 12, required=True),
        schema.PRODUCTS.column("unit"),
        schema.USE_BY,
        schema.SITE_TYPE,
    ),
)


def order_table(source: Export, case: Case, log: ProblemLog, *, may_be_outside: bool = False) -> keyed.Table:
    """Each row under the keys of the network's offers, with `quantity`, `planned`, `number` and `place`.

    Raises CaseError. A key's column may be left out if the case has only one such name, or buys for one site. All
    or a weekday repeats an order. If orders `may_be_outside` the plan, those on such dates are passed over.
    """
    frames = [_rows(table, case, log, may_be_outside) for table in _tables(source, SHEET, log)]
    log.raise_if_failed()
    rows = pd.concat(frames, ignore_index=True).explode("period", ignore_index=True)
    rows = rows[(rows["quantity"] > 0) & rows["period"].notna()].astype(dict.fromkeys(SHEET.key_fields, int))
    columns = {str(field): values.to_numpy() for field, values in rows.items()}
    typed = keyed.Table(case.expanded[schema.OFFERS.name].names, SHEET.key_fields, columns)
    return case.network.sites.from_sheet(schema.OFFERS, typed)


def count_rows(source: Export, case: Case, log: ProblemLog) -> pd.DataFrame:
    """The `site` and `product` as positions in the network, `quantity`, `unit`, the day of `use_by`, and `place`.

    Raises CaseError.
    """
    frames = [_counts(table, case, log) for table in _tables(source, COUNTS, log)]
    log.raise_if_failed()
    return pd.concat(frames, ignore_index=True).dropna(subset="quantity").astype({"site": int, "product": int})


def _tables(source: Export, sheet: Sheet, log: ProblemLog) -> list[Table]:
    tables = find_tables(source, sheet, Reading(log=log, is_strict=True))
    first, *others = (table["quantity"].layout.tab for table in tables)
    for tab in others:
        message = f"This sheet and {quoted(first.name)} are read together. Remove it if it repeats those rows."
        log.add("warning", message, tab.place(), "read together")
    return tables


def _quantities(cells: Cells, log: ProblemLog, may_be_empty: bool = False) -> dict[str, Any]:
    quantity = read_quantities(cells, log, "", may_be_empty)
    cells.refuse(log, quantity < 0, lambda at: f"Quantity is {cells.shown(at)}. It must be 0 or more.", "negative")
    return {"quantity": quantity, "place": [cells.place(record) for record in range(len(quantity))]}


def _texts(table: Table, column: Column, log: ProblemLog) -> pd.Categorical | None:
    return read_names(table[column.field], log, "", may_be_empty=True) if column.field in table else None


def _rows(table: Table, case: Case, log: ProblemLog, may_be_outside: bool) -> pd.DataFrame:
    planned = read_quantities(table[PLANNED.field], log, "", may_be_empty=True) if PLANNED.field in table else np.nan
    keys = {key.field: _positions(table, key, case, log, may_be_outside) for key in SHEET.keys}
    others = {"planned": planned, "number": _texts(table, NUMBER, log)}
    return pd.DataFrame(keys | _quantities(table["quantity"], log) | others)


def _counts(table: Table, case: Case, log: ProblemLog) -> pd.DataFrame:
    rows = pd.DataFrame(_quantities(table["quantity"], log, may_be_empty=True))
    rows["product"] = _positions(table, schema.PRODUCT, case, log, may_be_outside=False)
    rows["unit"], rows["use_by"] = _texts(table, COUNTS.column("unit"), log), np.datetime64("NaT", "s")
    if cells := table.get(schema.USE_BY.field):
        rows["use_by"] = read_days([cells], log, "", may_be_empty=True)[0]
        message = "Use by needs periods that are dates. Clear it, and the expected ages are kept."
        cells.refuse(log, ~cells.is_empty & (not case.calendar.starts), lambda _: message, "undated")
    return rows.assign(site=_sites(table, case, log))


def _sites(table: Table, case: Case, log: ProblemLog) -> list[Any]:
    """Where a centre and an outlet share a name, Site type says which is meant."""
    sites = case.network.sites
    stores = np.flatnonzero(~sites.are(POINT))
    names, types = [sites.names[site] for site in stores], sites.types(stores)
    if schema.SITE.field not in table:
        return _only_name(table, schema.SITE.name, stores.tolist(), log)
    cells, kinds = table[schema.SITE.field], _texts(table, schema.SITE_TYPE, log)
    typed = read_names(cells, log, "")
    found = _found(cells, typed, _names(list(typed.categories), names, [], case.by_code(schema.SITE)), names, log)
    by_kind = dict(zip(zip(names, types, strict=True), stores.tolist(), strict=True))
    said = [""] * len(found) if kinds is None else [folded(str(kind)) for kind in kinds]
    own = [
        None if at is None else by_kind.get((names[at], types[at] and kind))
        for at, kind in zip(found, said, strict=True)
    ]
    is_unclear = np.array([at is not None and site is None for at, site in zip(found, own, strict=True)], dtype=bool)
    remedy = "Give its Site type: 'distribution centre' or 'outlet'."
    cells.refuse(
        log, is_unclear, lambda at: f"A centre and an outlet are both named {cells.shown(at)}. {remedy}", "kind"
    )
    return own


def _only_name(table: Table, header: str, in_use: list[int], log: ProblemLog) -> list[Any]:
    layout = table["quantity"].layout
    if len(in_use) > 1:
        message = f"There is no column for {header}, and the case has {len(in_use):,} of them. Add one."
        log.add("error", message, layout.place_of(layout.headings[0]))
    return in_use[:1] * len(table["quantity"].codes)


def _positions(table: Table, key: Key, case: Case, log: ProblemLog, may_be_outside: bool) -> list[Any]:
    """For each row its name's position, or for a period a list of them. None where there is an error."""
    offers = case.expanded[schema.OFFERS.name]
    names, is_site = offers.names[key.field], key is schema.POINT
    in_use = np.unique(offers[key.field]).tolist() if is_site and len(offers) else list(range(len(names)))
    if key.field not in table:
        return _only_name(table, case.delivery_key.name if is_site else key.name, in_use, log)
    cells = table[key.field]
    typed = read_names(cells, log, "")
    texts = list(typed.categories)
    if key is schema.PERIOD:
        span = f"The plan runs from {quoted(names[0])} to {quoted(names[-1])}. Give the period of arrival."
        return _found(cells, typed, _periods(texts, case.calendar, may_be_outside), names, log, span)
    if is_site and case.delivery_key is schema.DELIVER_TO:
        cells = replace(cells, name=schema.SITE.name)
    return _found(cells, typed, _names(texts, names, in_use, case.by_code(key)), names, log)


def _found(
    cells: Cells,
    typed: pd.Categorical,
    found: Sequence[T | None],
    names: Sequence[str],
    log: ProblemLog,
    remedy: str = "",
) -> list[T | None]:
    """What was `found` for each row's text. Where that is nothing, it is an error."""

    def unknown(at: int) -> str:
        hint = remedy or did_you_mean(str(typed[at]), names, "Spell it as the case does.")
        return f"The case has no {cells.name.lower()} {cells.shown(at)}. {hint}"

    cells.refuse(log, np.array([code >= 0 and found[code] is None for code in typed.codes], bool), unknown, "unknown")
    return [found[code] if code >= 0 else None for code in typed.codes]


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
