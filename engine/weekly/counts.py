"""Counting the stock: the sheet to count on, and the case with the counts in place of what was expected."""

import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from engine.case import schema
from engine.case.case import Case
from engine.case.network.lanes import arriving
from engine.case.network.shelf import Shelf
from engine.case.network.sites import POINT
from engine.case.network.uncertain import PAIR
from engine.case.problem_log import ProblemLog
from engine.case.rebuilding import rebuilt
from engine.case.spelling import quoted
from engine.case.table import Table
from engine.case.units import is_counted
from engine.reading.history.orders import COUNTS, count_rows
from engine.reading.history.tables import Export
from engine.reporting.workbook import Book
from engine.views.units import units_of
from engine.weekly.rows import DECIMALS

SHELF = ["site", "site_type", "product"]
"""The columns that name what is counted. `site_type` is '' unless a centre and an outlet share the name."""
_HOW = (
    "Count before the day's deliveries are put away. Leave Quantity empty for what you did not count.",
    "To give dates, write a row for each Use by.",
)


def _shelves(case: Case, rows: Table) -> pd.DataFrame:
    types = [kind or "" for kind in case.network.sites.types(rows["site"])]
    return rows.frame(PAIR).astype(object).assign(site_type=types)[SHELF]


def _on_hand(case: Case) -> pd.DataFrame:
    rows = case.tables[schema.STOCK.name]
    return rows[rows["arrives"].isna()].fillna({"site_type": ""}).astype(dict.fromkeys(SHELF, object))


def expected_stock(case: Case) -> pd.DataFrame:
    """Each product that can be at a centre or an outlet, with its `unit` and what is `expected` before any delivery."""
    network = case.network
    there = [network.offers, network.receipts, arriving(network.lanes), network.nodes.take(network.nodes["demand"] > 0)]
    pairs = Table.distinct(network.names, PAIR, there)
    pairs = pairs.take(~network.sites.are(POINT)[pairs["site"]])
    totals = _on_hand(case).groupby(SHELF)["quantity"].sum().rename("expected")
    return _shelves(case, pairs).assign(unit=units_of(case, pairs)).join(totals, on=SHELF).fillna({"expected": 0.0})


def count_sheet(case: Case) -> bytes:
    """A workbook that `read_counts` takes back. It does not say what is expected, so that nobody copies that."""
    rows = expected_stock(case).assign(quantity=np.nan, use_by=np.nan)
    fields = ["site", *["site_type"] * bool(rows["site_type"].any()), "product", "quantity", "unit"]
    book, is_dated = Book(), bool(case.calendar.starts) and case.network.has_shelf_life
    frame = rows[fields + ["use_by"] * is_dated].rename(columns=COUNTS.headers)
    book.table(COUNTS.name, frame, {}, COUNTS.name, _HOW[: 1 + is_dated])
    return book.to_bytes()


def read_counts(source: Export, case: Case, log: ProblemLog) -> pd.DataFrame:
    """The SHELF, `quantity` and `life_left` of each row that was counted, in this case's first period.

    Raises CaseError.
    """
    rows, calendar = count_rows(source, case, log), case.calendar
    counted = Table(case.network.names, PAIR, {key: rows[key].to_numpy() for key in PAIR})
    for unit, own, place in zip(rows["unit"], units_of(case, counted), rows["place"], strict=True):
        if isinstance(unit, str) and is_counted(unit) != is_counted(own):
            log.add(
                "error", f"This is counted in {quoted(unit)}, but the case has it in {own}. Convert it.", place, "unit"
            )
    log.raise_if_failed()
    life = np.array([math.nan if pd.isna(day) else calendar.position_on(day.date()) + 1 for day in rows["use_by"]])
    for place in rows["place"][life < 1]:
        log.add("warning", "These goods are past their Use by, so they count as 0.", place, "past")
    quantity = np.where(life < 1, 0.0, rows["quantity"])
    return _shelves(case, counted).assign(quantity=quantity, life_left=np.where(life < 1, np.nan, life))


def with_counts(case: Case, counts: pd.DataFrame) -> Case:
    """A case that has just been rolled, with each count in place of the stock of its site and product."""
    if counts.empty:
        return case
    stock, on_hand = case.tables[schema.STOCK.name], _on_hand(case)
    replaced = on_hand[on_hand.set_index(SHELF).index.isin(counts.set_index(SHELF).index)]
    expected = dict(iter(replaced.groupby(SHELF)))
    rows = [
        (*shelf, life, quantity)
        for shelf, own in counts.groupby(SHELF, sort=False)
        for life, quantity in _by_age(own, expected.get(shelf, replaced[:0]))
    ]
    found = pd.DataFrame(rows, columns=[*SHELF, "life_left", "quantity"]).round(DECIMALS)
    found = found.assign(site_type=found["site_type"].mask(found["site_type"] == ""))[found["quantity"] > 0]
    return rebuilt(case, {schema.STOCK.name: pd.concat([stock.drop(replaced.index), found], ignore_index=True)})


def _by_age(counts: pd.DataFrame, expected: pd.DataFrame) -> Iterator[tuple[float, float]]:
    """What was counted with no date keeps the expected ages: a shortfall comes off the oldest, and a surplus joins the
    freshest. Where nothing was expected, it has its whole life before it.
    """
    dated, shelf = counts.dropna(subset="life_left"), Shelf()
    yield from zip(dated["life_left"], dated["quantity"], strict=True)
    for life, quantity in zip(expected["life_left"].fillna(math.inf), expected["quantity"], strict=True):
        shelf.put(life, quantity)
    for life, quantity in zip(dated["life_left"], dated["quantity"], strict=True):
        shelf.put(life, -min(quantity, shelf.batches.get(life, 0.0)))
    found, surplus = shelf.take(counts["quantity"].sum() - dated["quantity"].sum(), freshest=True)
    freshest = expected["life_left"].fillna(math.inf).max() if len(expected) else math.inf
    for life, quantity in (found | {freshest: found.get(freshest, 0.0) + surplus}).items():
        yield life if life < math.inf else math.nan, float(quantity)
