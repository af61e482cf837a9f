"""Read a long column of cells as names or quantities, working each distinct cell out once."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from engine.case.limits import MAX_VALUE
from engine.case.problem_log import ProblemLog
from engine.case.spelling import identity, is_all, quoted, trimmed
from engine.case.table import Array
from engine.problems import Place
from engine.reading import synonyms
from engine.reading.cells import Broken, Value, as_text
from engine.reading.layout.marks import answer
from engine.reading.layout.table import Layout
from engine.reading.values.figures import COMMA, POINT, Convention, Evidence, is_dash
from engine.reading.values.numbers import LARGE_QUANTITY, Fault, amounts, either_way
from engine.reading.values.units import has_currency
from engine.reading.vocabulary import is_among
from engine.wording import some

_TRAILING_MINUS = re.compile(r"^([\d.,]*\d) ?-$")
_ROWS_SEARCHED = 50


@dataclass(frozen=True, eq=False)
class Cells:
    """One field of a table. `codes` gives each record's value as a position in `distinct`.

    If it `is_strict`, a cell that cannot be read is an error.
    """

    layout: Layout
    name: str
    rows: Array
    columns: Array
    codes: Array
    distinct: Sequence[Value | None]
    is_strict: bool = False

    @classmethod
    def of(cls, layout: Layout, name: str, rows: Array, columns: Array, values: Sequence[Value | None]) -> "Cells":
        positions = {value: at for at, value in enumerate(dict.fromkeys(values))}
        codes = np.fromiter(map(positions.__getitem__, values), dtype=np.int32, count=len(values))
        return cls(layout, name, rows, columns, codes, list(positions))

    def place(self, record: int) -> Place:
        return self.layout.place(int(self.rows[record]), int(self.columns[record]))

    def first_place(self, code: int) -> Place:
        return self.place(int(np.argmax(self.codes == code)))

    def shown(self, record: int) -> str:
        value = self.distinct[self.codes[record]]
        return quoted("" if value is None else as_text(value))

    @property
    def is_empty(self) -> Array:
        return np.array([value is None for value in self.distinct], dtype=bool)[self.codes]

    def flag(self, log: ProblemLog, where: Array, verdict: str) -> None:
        """Warn of each of these records: the cell's value, and then the verdict."""
        self.warn(log, where, lambda at: f"{self.name} is {self.shown(at)}, {verdict}", verdict)

    def warn(self, log: ProblemLog, where: Array, message: Callable[[int], str], kind: Hashable) -> None:
        log.add_each("warning", np.flatnonzero(where).tolist(), message, self.place, (self.name, kind))

    def report(self, log: ProblemLog, faults: Mapping[int, str], outcome: str) -> None:
        """Warn of every cell whose value has a fault. `faults` is by position in `distinct`."""
        where = np.isin(self.codes, list(faults))
        if self.is_strict:
            self.refuse(log, where, lambda at: faults[self.codes[at]], "fault")
        else:
            self.warn(log, where, lambda at: f"{faults[self.codes[at]]} {outcome}", "fault")

    def refuse(self, log: ProblemLog, where: Array, message: Callable[[int], str], kind: Hashable) -> None:
        log.add_each("error", np.flatnonzero(where).tolist(), message, self.place, (self.name, kind))


def read_names(cells: Cells, log: ProblemLog, outcome: str, may_be_empty: bool = False) -> pd.Categorical:
    """Spellings that differ only in letter case, spacing or a last full stop are one name."""
    names: dict[str, str] = {}
    read: list[str | None] = []
    faults = {}
    for at, value in enumerate(cells.distinct):
        if isinstance(value, Broken):
            faults[at] = value.fault
        elif value is None and not may_be_empty:
            faults[at] = f"{cells.name} is empty. Type a name."
        elif isinstance(value, str) and is_all(value):
            faults[at] = f"{cells.name} is {quoted(value)}, but a row is for one {cells.name.lower()}. Type its name."
        text = "" if value is None or at in faults else as_text(value)
        read.append(names.setdefault(identity(text), trimmed(text)) if text else None)
    cells.report(log, faults, outcome)
    slips = {name: names[key[:-1]] for key, name in names.items() if key.endswith(".") and key[:-1] in names}
    kept = [name for name in names.values() if name not in slips]
    return pd.Categorical([slips.get(name or "", name) for name in read], kept)[cells.codes]


def read_answers(cells: Cells, log: ProblemLog, outcome: str) -> Array:
    """The `answer` of each cell, where a column may also answer in its own words, such as 'Sold out'."""
    stocked = float(cells.name == "In stock")
    words = ((synonyms.IN_STOCK, stocked), (synonyms.SOLD_OUT, 1 - stocked))
    texts = ["" if value is None else as_text(value) for value in cells.distinct]
    said = [next((sign for own, sign in words if is_among(text, own)), answer(text)) for text in texts]
    is_blank = np.array([not text or is_dash(text) for text in texts], dtype=bool)
    cells.flag(log, (np.isnan(said) & ~is_blank)[cells.codes], f"which is neither yes nor no. Type one. {outcome}")
    return np.array(said)[cells.codes]


def read_quantities(cells: Cells, log: ProblemLog, outcome: str, may_be_empty: bool = False) -> Array:
    """NaN for a cell that is empty or holds no quantity. A dash is 0, and a minus may follow its figure."""
    values = [_TRAILING_MINUS.sub(r"-\1", value) if isinstance(value, str) else value for value in cells.distinct]
    convention = _convention(cells.layout, values)
    numbers, otherwise = np.full((2, len(values)), np.nan)
    faults: dict[int, str] = {}
    doubts: dict[int, str] = {}
    units: dict[str, int] = {}
    for at, value in enumerate(values):
        if value is None:
            if not may_be_empty:
                faults[at] = f"{cells.name} is empty. Type a number."
            continue
        try:
            is_none = isinstance(value, str) and not value[-1].isdigit() and is_dash(value)
            (amount,) = amounts(0.0 if is_none else value, cells.name, convention, any_unit=True)
        except Fault as fault:
            faults[at] = str(fault).replace(", or leave the cell empty", "")
            continue
        if amount.is_percent or has_currency(amount.unit) or not abs(amount.number) < MAX_VALUE:
            faults[at] = f"{cells.name} is {quoted(as_text(value))}, which is not a number of units. Type one."
            continue
        numbers[at], otherwise[at] = amount.number, amount.otherwise
        if amount.doubt:
            doubts[at] = amount.doubt
        if amount.unit:
            units[amount.unit] = at
    cells.report(log, faults, outcome)
    if not convention.is_shown and not np.isnan(otherwise).all():
        doubts = _settle_marks(cells, numbers, otherwise, convention)
    if doubts:
        log.add("warning", doubts[min(doubts)], cells.first_place(min(doubts)))
    if len(units) > 1:
        message = f"{cells.name} is given in {some(units)}. Nothing is converted: keep each product to one unit."
        log.add("warning", message, cells.first_place(max(units.values())))
    return numbers[cells.codes]


def _convention(layout: Layout, values: Sequence[Value | None]) -> Convention:
    """The decimal mark that these values show, or else the one that the other columns do."""
    own, beside, tab = Evidence(), Evidence(), layout.tab
    own.add(tab, values)
    beside.add(tab, (value for row in layout.body[:_ROWS_SEARCHED] for value in tab.rows[row].values()))
    first, second = own.convention(tab), beside.convention(tab)
    return second if second.is_shown and first.mark == POINT and not first.is_shown else first


def _settle_marks(cells: Cells, numbers: Array, otherwise: Array, convention: Convention) -> dict[int, str]:
    """Choose between 1.25 and 1250 for figures such as 1,250, where no figure shows the mark. Returns any doubt."""
    unclear, delimiter = ~np.isnan(otherwise), cells.layout.tab.delimiter
    at, clear = int(unclear.argmax()), np.abs(numbers[~unclear & (np.abs(numbers) > 0)])
    readings = (numbers[at], otherwise[at])
    are_thousands = abs(numbers[at]) > abs(otherwise[at])
    are_large = bool(len(clear) and np.median(clear) >= LARGE_QUANTITY and (clear % 1 == 0).all())
    if are_large or delimiter == ";":
        is_wrong = unclear & ((np.abs(numbers) > np.abs(otherwise)) != are_large)
        numbers[is_wrong] = otherwise[is_wrong]
    is_sure = are_large if are_thousands else not are_large and (convention.mark == COMMA or delimiter == COMMA)
    return {} if is_sure else {at: either_way(cells.distinct[at], readings, numbers[at])}
