"""Read a long column of cells as names or quantities, working each distinct cell out once."""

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
from engine.reading.layout.table import Layout
from engine.reading.values.figures import Evidence, figures, is_dash
from engine.reading.values.numbers import Fault, amounts
from engine.reading.values.units import has_currency
from engine.reading.vocabulary import is_among
from engine.wording import some


@dataclass(frozen=True, eq=False)
class Cells:
    """One field of a table. `codes` gives each record's value as a position in `distinct`."""

    layout: Layout
    name: str
    rows: Array
    columns: Array
    codes: Array
    distinct: Sequence[Value | None]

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
        self.warn(log, np.isin(self.codes, list(faults)), lambda at: f"{faults[self.codes[at]]} {outcome}", "fault")


def read_names(cells: Cells, log: ProblemLog, outcome: str, may_be_empty: bool = False) -> pd.Categorical:
    """Spellings that differ only in letter case or spacing are one name."""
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
    return pd.Categorical(read, list(names.values()))[cells.codes]


def answer(value: Value | None) -> float:
    """1 for yes or a figure above 0, 0 for no or any other figure, and otherwise NaN."""
    text = "" if value is None else as_text(value)
    if ways := figures(text):
        return float(ways[0][0].value() > 0)
    return 1.0 if is_among(text, synonyms.YES) else 0.0 if is_among(text, synonyms.NO) else np.nan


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
    """NaN for a cell that is empty or holds no quantity."""
    evidence = Evidence()
    evidence.add(cells.layout.tab, cells.distinct)
    convention = evidence.convention(cells.layout.tab)
    numbers = np.full(len(cells.distinct), np.nan)
    faults: dict[int, str] = {}
    doubts: dict[int, str] = {}
    units: dict[str, int] = {}
    for at, value in enumerate(cells.distinct):
        if value is None:
            if not may_be_empty:
                faults[at] = f"{cells.name} is empty. Type a number."
            continue
        try:
            (amount,) = amounts(value, cells.name, convention)
        except Fault as fault:
            faults[at] = str(fault).replace(", or leave the cell empty", "")
            continue
        if amount.is_percent or has_currency(amount.unit) or not abs(amount.number) < MAX_VALUE:
            faults[at] = f"{cells.name} is {quoted(as_text(value))}, which is not a number of units. Type one."
            continue
        numbers[at] = amount.number
        if amount.doubt:
            doubts[at] = amount.doubt
        if amount.unit:
            units[amount.unit] = at
    cells.report(log, faults, outcome)
    if doubts:
        log.add("warning", doubts[min(doubts)], cells.first_place(min(doubts)))
    if len(units) > 1:
        message = f"{cells.name} is given in {some(units)}. Nothing is converted: keep each product to one unit."
        log.add("warning", message, cells.first_place(max(units.values())))
    return numbers[cells.codes]
