"""The result sheets of a solution workbook as tables again, with a warning at each cell that cannot be used."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

import numpy as np

from engine.case import schema
from engine.case.case import Case
from engine.case.network.sites import KINDS, POINT, site_keys
from engine.case.problem_log import ProblemLog
from engine.case.spelling import identity, quoted
from engine.case.table import MISSING, Table
from engine.problems import Place
from engine.reading.cells import Percent, Tab, Value, as_text
from engine.views.flows import SITE_TYPES
from engine.views.listings import Columns

TOTAL_ROW = "Total cost"
SERVED_ROW = "Share of demand"
PLAN_COLUMN = "This plan"
"""Where the Summary has the two figures that are read back."""

_Cells = Mapping[int, Value]
_KINDS = {identity(SITE_TYPES[kind]): kind for kind in KINDS}


class SavedSheets:
    """The Summary and the plan's sheets of one workbook, whose names are looked up in `case`."""

    def __init__(self, case: Case, tabs: Sequence[Tab], log: ProblemLog) -> None:
        self._case, self._log = case, log
        self._tabs = {tab.name.removeprefix(schema.RESULT_PREFIX): tab for tab in tabs}

    def has(self, name: str) -> bool:
        return name in self._tabs

    def require(self, name: str) -> None:
        if not self.has(name):
            self._log.add("warning", f"The sheet '{schema.RESULT_PREFIX}{name}' is missing.", Place())

    def stated(self, label: str, header: str = "") -> float | None:
        """The Summary's figure beside this label, or in its row and under this header."""
        rows = list(self._tabs[schema.SUMMARY_SHEET].rows.values()) if self.has(schema.SUMMARY_SHEET) else []
        column = next((at for cells in rows for at, value in cells.items() if value == header), 2)
        value = next((cells.get(column) for cells in rows if cells.get(1) == label), None)
        return value.share if isinstance(value, Percent) else value if isinstance(value, float) else None

    def rows(self, name: str, columns: Columns, among: Table, noun: str, *more: str, amount: str = "quantity") -> Table:
        """A sheet's rows that have an `amount`, as `quantity`, with their `use_by`. A missing sheet has none.

        They have the keys of `among` and any `more`, and each must match a row of `among`, which holds `noun`s.
        """
        keys = (*more, *among.keys)
        found = list(self._read(self._tabs[name], columns, keys, amount)) if self.has(name) else []
        values = np.array(found, dtype=float).reshape(-1, len(keys) + 3).T
        positions = dict(zip(("row", *keys), values[:-2].astype(np.int64), strict=True))
        table = Table(self._case.network.names, keys, positions | {"quantity": values[-2], "use_by": values[-1]})
        is_known = among.find(table) != MISSING
        for row in np.flatnonzero(~is_known).tolist():
            names = ", ".join(map(self._case.calendar.short, table.label(row).values()))
            place = self._tabs[name].place(int(table["row"][row]), 1)
            self._log.add("warning", f"The case has no {noun} for this row ({names}).", place, kind=noun)
        return table.take(is_known)

    def _read(self, tab: Tab, columns: Columns, keys: Sequence[str], amount: str) -> Iterator[tuple[float, ...]]:
        """For each usable row: its number, the positions of its names, its amount and its Use by."""
        headers = {key: header for header, key in site_keys(columns).items()}
        fields = [headers.get(key, key) for key in keys]
        top, at = self._header(tab, columns, [*fields, amount, *({"site_type"} & columns.keys())])
        for row, cells in tab.rows.items():
            if not at or row <= top or sum(at[field] in cells for field in fields) <= 1:
                continue  # A note or a total has at most one of the names.
            kind = _KINDS.get(identity(as_text(cells.get(at.get("site_type", 0), ""))), "site")
            if kind == POINT:
                continue  # The paper's rejects follow from the orders.
            cells_of_names = [(at[field], kind if field == "site" else field) for field in fields]
            quantity = self._amount(tab, row, at[amount], is_whole=amount == "trucks")
            if quantity and MISSING not in (names := [self._name(tab, row, *cell) for cell in cells_of_names]):
                use_by = identity(as_text(cells.get(at.get("use_by", 0), "")))
                yield row, *names, quantity, self._last_periods.get(use_by, math.inf)

    def _header(self, tab: Tab, columns: Columns, needed: Sequence[str]) -> tuple[int, dict[str, int]]:
        """The row of the headers, and the column of each field in it."""
        most: dict[str, int] = {}
        for row, cells in tab.rows.items():
            found = _columns_in(cells, columns)
            if found.keys() >= set(needed):
                return row, found
            most = max(most, found, key=len)
        for field in (field for field in needed if field not in most):
            self._log.add("warning", f"The column '{columns[field][0]}' is missing.", tab.place())
        return 0, {}

    def _amount(self, tab: Tab, row: int, column: int, is_whole: bool) -> float:
        value = tab.rows[row].get(column, 0.0)
        if isinstance(value, float) and 0 <= value < 1e15 and (value.is_integer() or not is_whole):
            return value
        message = f"{quoted(as_text(value))} is not a {'whole ' if is_whole else ''}number of 0 or more."
        self._log.add("warning", message, tab.place(row, column), kind="amount")
        return 0.0

    def _name(self, tab: Tab, row: int, column: int, key: str) -> int:
        text = as_text(tab.rows[row].get(column, ""))
        position = self._positions[key].get(identity(text), MISSING)
        if position == MISSING:
            noun = key.replace("_", " ")
            message = f"The case has no {noun} {quoted(text)}." if text else f"This cell needs the {noun}."
            self._log.add("warning", message, tab.place(row, column), kind=key)
        return position

    @cached_property
    def _positions(self) -> dict[str, dict[str, int]]:
        names, sites = self._case.network.names, self._case.network.sites
        found = {key: {identity(name): at for at, name in enumerate(names[key])} for key in names}
        return found | {
            kind: {identity(sites.names[at]): at for at in np.flatnonzero(sites.are(kind)).tolist()} for kind in KINDS
        }

    @cached_property
    def _last_periods(self) -> dict[str, float]:
        """The periods that name a batch. Goods with any other Use by outlast the plan."""
        batches = len(self._case.network.names["batch"]) - 1
        return {identity(self._case.calendar.label(position)): position for position in range(batches)}


def _columns_in(cells: _Cells, columns: Columns) -> dict[str, int]:
    """The fields whose headers are in this row, with any unit after them."""
    headers = {as_text(value).partition(" (")[0]: column for column, value in sorted(cells.items(), reverse=True)}
    return {field: headers[header] for field, (header, _) in columns.items() if header in headers}
