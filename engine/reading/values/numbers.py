"""Read cells as the numbers that their column calls for, or say why they are not."""

import math
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from engine.case.problem_log import ProblemLog
from engine.case.schema import Column, Kind
from engine.case.spelling import folded, quoted
from engine.case.table import Array
from engine.case.typed import UNREADABLE
from engine.case.values import figure as shown
from engine.reading.cells import Broken, Percent, Value, as_text, hundredth
from engine.reading.layout.field_cells import FieldCells
from engine.reading.values.decimals import Convention
from engine.reading.values.figures import COMMA, POINT, Figure, figures
from engine.reading.values.units import Units, has_currency, measure_in

NO_LIMIT_WORDS = ("no limit", "unlimited", "infinite", "infinity", "inf", "∞")
_LIKELY = 1
_SMALLEST_PERCENTAGE = 0.2


class Fault(Exception):
    """What is wrong with one cell, and what to do."""


@dataclass(frozen=True)
class Amount:
    """A number from a cell. A percentage is already a share. `doubt` is set if its decimal mark was a guess."""

    number: float
    is_percent: bool = False
    is_signed: bool = False
    unit: str = ""
    doubt: str = ""


def amounts(value: Value, name: str, convention: Convention, may_be_triple: bool = False) -> list[Amount]:
    """One amount, or three for a triple. Raises Fault."""
    if isinstance(value, float):
        return [Amount(value)]
    if isinstance(value, Percent):
        return [Amount(value.share, is_percent=True)]
    if isinstance(value, Broken):
        raise Fault(value.fault)
    if isinstance(value, datetime):
        raise Fault(f"{name} is the date {as_text(value)}. Format the cell as a number, and type the value again.")
    ways = figures(value, may_be_triple)
    if not ways:
        raise Fault(f"{name} is {quoted(value)}, which is not a number. Type a number, or leave the cell empty.")
    if len(ways) > 1:
        raise Fault(f"{quoted(value)} could be one number or three. Drop the separators, or write (low; likely; high).")
    if len(ways[0]) > 1 and not may_be_triple:
        raise Fault(f"{name} is {quoted(value)}, but it takes one number only. Type the likely value.")
    return [_amount(one, value, convention) for one in ways[0]]


def _amount(one: Figure, text: str, convention: Convention) -> Amount:
    doubt = ""
    if one.is_ambiguous and convention.doubt:
        either = " or ".join(f"{one.value(mark):.12g}" for mark in (POINT, COMMA))
        if convention.mark is None:
            raise Fault(f"{quoted(text)} could be {either}: {convention.doubt}. Use one decimal mark throughout.")
        doubt = (
            f"{quoted(text)} could be {either}. It is read as {one.value(convention.mark):.12g}, as are others like "
            f"it, since {convention.doubt}. Write thousands without a separator to be sure."
        )
    number = one.value(convention.mark or POINT)
    return Amount(hundredth(number) if one.is_percent else number, one.is_percent, one.is_signed, one.unit, doubt)


@dataclass
class NumberReader:
    """Reads the numbers of one sheet."""

    convention: Convention
    units: Units
    log: ProblemLog

    def read(self, cells: FieldCells, column: Column, name: str) -> Array:
        """A row of low, likely and high for each cell. A cell with one number has only the likely value."""
        numbers = np.full((len(cells.values), 3), np.nan)
        is_percent = np.zeros(numbers.shape, dtype=bool)
        numbers[:, _LIKELY] = [value if type(value) is float else np.nan for value in cells.values]
        spots: dict[Value, list[int]] = {}
        for at, value in enumerate(cells.values):
            if value is not None and type(value) is not float:
                spots.setdefault(value, []).append(at)
        measured = []
        for value, rows in spots.items():
            found = self._cell(value, cells, rows, column, name)
            measured += rows if measure_in(found[-1].unit) else []
            sides = slice(0, 3) if len(found) == 3 else slice(_LIKELY, _LIKELY + 1)
            numbers[rows, sides] = [amount.number for amount in found]
            is_percent[rows, sides] = [amount.is_percent for amount in found]
        is_mixed = 0 < len(measured) < np.isfinite(numbers[:, _LIKELY]).sum()
        if is_mixed and not any(measure_in(heading.unit) for heading in cells.headings):
            message = f"This {name} states a unit and others do not. Nothing is converted: check that all are alike."
            self.log.add("warning", message, cells.place(measured[0]))
        self._apply_headers(cells, column, numbers, is_percent)
        return numbers

    def _cell(self, value: Value, cells: FieldCells, rows: list[int], column: Column, name: str) -> list[Amount]:
        if column.is_limit and isinstance(value, str) and folded(value) in NO_LIMIT_WORDS:
            return [Amount(math.inf)]
        try:
            found = amounts(value, name, self.convention, column.fuzzy and name == column.name)
            for amount in found:
                _check_kind(amount, value, column, name)
        except Fault as fault:
            message = str(fault)
            self.log.add_each("error", rows, lambda _: message, cells.place, (cells.layout.tab, name))
            return [Amount(UNREADABLE)]
        for amount in found:
            if amount.unit:
                self.units.note(column, amount.unit, cells.place(rows[0]))
            if amount.doubt:
                self.log.add("warning", amount.doubt, cells.place(rows[0]), ("doubt", cells.layout.tab))
        return found

    def _apply_headers(self, cells: FieldCells, column: Column, numbers: Array, is_percent: Array) -> None:
        if np.isnan(numbers).all():
            return
        for heading in cells.headings:
            if heading.unit:
                self.units.note(column, heading.unit, cells.layout.place_of(heading))
        marked = [heading for heading in cells.headings if "%" in heading.unit]
        if marked and column.kind is not Kind.RATE:
            message = f"The header says %, but {column.name} is in {column.unit}. Give the amount itself."
            self.log.add("error", message, cells.layout.place_of(marked[0]))
        elif marked:
            under = np.isin(cells.columns, [heading.column for heading in marked])[:, None]
            self._scale_percentages(cells, column, numbers, under & ~is_percent & (numbers > 0))

    def _scale_percentages(self, cells: FieldCells, column: Column, numbers: Array, bare: Array) -> None:
        """Under a % header 95 is 95%. Small figures may be shares already, so the choice made is reported."""
        is_score = column.default == 1
        top = numbers[bare].max(initial=0)
        are_shares = top <= 1 if is_score else top < _SMALLEST_PERCENTAGE
        small = bare & (numbers <= 1 if is_score or top < 1 else numbers < _SMALLEST_PERCENTAGE)
        if small.any():
            at, side = (int(index[0]) for index in np.nonzero(small))
            number = numbers[at, side]
            either = f"Under a % header, {shown(number)} could be {shown(number)}% or {shown(100 * number)}%."
            if is_score and not are_shares:
                self.log.add("error", f"{either} Write it like the others in its column.", cells.place(at))
            else:
                taken = f"It is read as {shown(100 * number if are_shares else number)}%, and others like it too."
                self.log.add("warning", f"{either} {taken} Add the % sign to be sure.", cells.place(at))
        if not are_shares:
            numbers[bare] = [hundredth(number) for number in numbers[bare].tolist()]


def _check_kind(amount: Amount, value: Value, column: Column, name: str) -> None:
    if amount.is_percent and column.kind is not Kind.RATE:
        how = "Format the cell as a number" if isinstance(value, Percent) else "Give the amount itself"
        raise Fault(f"{name} is {quoted(as_text(value))}, but it is in {column.unit}, not a percentage. {how}.")
    if has_currency(amount.unit) and column.kind is not Kind.MONEY:
        raise Fault(f"{name} is {quoted(as_text(value))}, but it is not money. Check the column, or remove the sign.")
